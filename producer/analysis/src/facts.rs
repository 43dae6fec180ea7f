//! A program with its solution: all that planning and certifying start from.

use crate::domain::{Domain, Extent};
use crate::graph::Graph;
use crate::ids::{CellId, NodeId, OperandId, SiteId, StmtId};
use crate::outline::Outline;
use crate::plan::Plan;
use crate::solution::Solution;
use index_vec::IndexVec;
use pcc_ir::{Access, Check, Heap, Op};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy)]
pub struct Facts<'a> {
    pub outline: &'a Outline<'a>,
    pub domain: &'a Domain,
    pub solution: &'a Solution,
    pub graph: &'a Graph,
}

impl<'a> Facts<'a> {
    pub fn new(outline: &'a Outline<'a>, domain: &'a Domain, solution: &'a Solution) -> Self {
        Self { outline, domain, solution, graph: &solution.graph }
    }

    pub fn extent(self, operand: OperandId) -> &'a Extent {
        self.solution.extent(self.domain, operand)
    }

    /// The sites that an operand may point into.
    pub fn sites_of(self, operand: OperandId) -> impl Iterator<Item = SiteId> + 'a {
        self.domain.sites_of(self.solution.operands[operand].set)
    }

    /// For each site, whether the optimized program may have blocks of it.
    pub fn kept_sites(self, plan: &Plan) -> IndexVec<SiteId, bool> {
        let sites = &self.domain.sites;
        let mut is_kept: IndexVec<SiteId, bool> = sites.list.indices().map(|site| sites.is_permanent(site)).collect();
        for statement in self.allocations().filter(|&statement| !plan.tag(statement).drops_work()) {
            is_kept[sites.of_statement(statement)] = true;
        }
        is_kept
    }

    /// The allocations that are reached.
    pub fn allocations(self) -> impl Iterator<Item = StmtId> + 'a {
        self.outline.statements().filter(move |&at| self.outline.allocates(at) && self.solution.is_reached(at))
    }

    /// The program-wide type of the global that a statement assigns, if that global is fixed.
    pub fn fixed_target(self, statement: StmtId) -> Option<NodeId> {
        let global = self.outline.global_target(statement);
        global.filter(|&cell| !self.solution.tracking.is_tracked(cell)).map(NodeId::of_cell)
    }

    /// Whether a write surely replaces what its one cell held.
    pub fn overwrites(self, write: OperandId) -> bool {
        self.extent(write).is_strong && !self.outline.allocates(self.outline.owner(write))
    }

    /// Whether the optimized program must have a statement's check: it may fail, and aborts are kept.
    pub fn owes_check(self, statement: StmtId) -> bool {
        let is_proved = self.solution.verdicts[statement].proved;
        self.outline.program.keeps_aborts && self.outline.op(statement).has_check() && !is_proved
    }

    /// Whether a statement's check can stay without it.
    pub fn can_leave_check(self, statement: StmtId) -> bool {
        let (program, op) = (self.outline.program, self.outline.op(statement));
        let is_storable =
            !matches!(op, Op::Store { .. } | Op::Fill { .. }) || self.solution.verdicts[statement].is_storable;
        Check::of(op).is_some() && (program.heap == Heap::Cells || (program.is_numbered && is_storable))
    }

    pub fn may_hold_address(self, node: NodeId) -> bool {
        self.solution.values[node].may_be_address()
    }

    /// Whether a load, a store or `@number` may give a block its number.
    pub fn may_expose(self, statement: StmtId) -> bool {
        let first = self.outline.first_operand(statement);
        let is_address = |operand: OperandId| self.solution.operands[operand].may_be_address();
        let is_whole = |access: Access| access == Access::Pointer && self.extent(first).is_words;
        let reads_address = |&cell: &CellId| self.may_hold_address(self.graph.source(statement, cell));
        match self.outline.op(statement) {
            _ if !self.outline.program.is_numbered => false,
            Op::Number(_) => is_address(first),
            Op::Store { access, .. } => !is_whole(access) && is_address(first + 1),
            Op::Load { access, .. } => !is_whole(access) && self.extent(first).cells.iter().any(reads_address),
            _ => false,
        }
    }

    /// Whether a write may go over part of an address in the cell that `before` stands for.
    pub fn may_cut(self, write: OperandId, before: NodeId) -> bool {
        let is_partial = !self.extent(write).is_words && !self.outline.allocates(self.outline.owner(write));
        self.outline.program.is_numbered && is_partial && self.may_hold_address(before)
    }

    /// What the end of a run shows: the outputs, and every cell of every block that they reach.
    pub fn shown_at_end(self) -> Vec<NodeId> {
        let mut shown = if self.solution.reaches(self.graph.end) { self.graph.outputs.clone() } else { Vec::new() };
        let (mut seen, mut next) = (FxHashSet::default(), 0);
        while let Some(&node) = shown.get(next) {
            for site in self.domain.sites_of(self.solution.values[node].set).filter(|&site| seen.insert(site)) {
                shown.extend(self.domain.sites.cells(site).map(|cell| self.graph.cells_at_end[cell]));
            }
            next += 1;
        }
        shown
    }
}
