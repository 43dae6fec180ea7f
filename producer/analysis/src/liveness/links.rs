//! The edges of liveness that the graph does not have, because they depend on the solution.

use super::{Level, Need};
use crate::domain::Lane;
use crate::facts::Facts;
use crate::graph::Node;
use crate::ids::{CellId, LaneId, NodeId, ProcId, SiteId, StmtId};
use crate::lists::Lists;
use index_vec::IndexVec;
use pcc_ir::Op;

pub struct Links {
    /// What is needed whatever else is.
    pub roots: Vec<Need>,
    /// What a node that others add to needs. For an entry node, these are the calls that it comes from.
    pub of_node: Lists<NodeId, Need>,
    /// The jumps that stay with a construct, and the cells that a statement hands to the firmware.
    pub of_statement: Lists<StmtId, Need>,
    /// The releases that stay with any of a site's allocations.
    pub of_site: Lists<SiteId, Need>,
    pub calls: Lists<ProcId, StmtId>,
    pub returns: Lists<ProcId, StmtId>,
    /// The cells that each lane of each `@copy` reads.
    pub lanes: IndexVec<LaneId, Vec<CellId>>,
}

#[derive(Default)]
struct Pairs {
    roots: Vec<Need>,
    of_node: Vec<(NodeId, Need)>,
    of_statement: Vec<(StmtId, Need)>,
    of_site: Vec<(SiteId, Need)>,
    calls: Vec<(ProcId, StmtId)>,
    returns: Vec<(ProcId, StmtId)>,
    lanes: IndexVec<LaneId, Vec<CellId>>,
}

impl Links {
    pub fn new(facts: Facts<'_>) -> Self {
        let mut pairs = Pairs::default();
        pairs.roots.extend(facts.shown_at_end().into_iter().map(|node| Need::Value(node, Level::Read)));
        facts.solution.reached().for_each(|statement| pairs.add_statement(facts, statement));
        facts.graph.ids().for_each(|node| pairs.add_node(facts, node));
        let procedures = facts.outline.procedures().len();
        pairs.roots.extend(facts.outline.procedures().filter(|&at| facts.outline.is_recursive(at)).map(Need::Pin));
        Self {
            of_node: Lists::new(facts.graph.nodes.len(), &pairs.of_node),
            of_statement: Lists::new(facts.outline.len(), &pairs.of_statement),
            of_site: Lists::new(facts.domain.sites.list.len(), &pairs.of_site),
            calls: Lists::new(procedures, &pairs.calls),
            returns: Lists::new(procedures, &pairs.returns),
            roots: pairs.roots,
            lanes: pairs.lanes,
        }
    }
}

impl Pairs {
    fn link(&mut self, node: NodeId, need: Need) {
        self.of_node.push((node, need));
    }

    fn add_statement(&mut self, facts: Facts<'_>, statement: StmtId) {
        let Facts { outline, domain, solution, graph } = facts;
        let (first, procedure) = (outline.first_operand(statement), outline.procedure(statement));
        for write in outline.writes(statement) {
            for cell in solution.fixed_cells(domain, write) {
                self.link(NodeId::of_cell(cell), Need::WriteToFixed(write));
                self.roots.extend(facts.may_cut(write, NodeId::of_cell(cell)).then_some(Need::Effect(statement)));
            }
        }
        self.roots.extend((outline.mode.always_needs)(facts, statement));
        let is_root = match outline.op(statement) {
            Op::While => solution.takes(statement, true) && !solution.verdicts[statement].is_bounded,
            Op::Import { .. } | Op::GiveBack(_) => {
                let cells = outline.operands(statement).flat_map(|operand| &facts.extent(operand).cells);
                self.of_statement
                    .extend(cells.map(|&cell| (statement, Need::Value(NodeId::of_cell(cell), Level::Read))));
                true
            }
            Op::Dispose { .. } | Op::Free => {
                self.of_site.extend(facts.sites_of(first).map(|site| (site, Need::Effect(statement))));
                facts.sites_of(first).any(|site| domain.sites.is_permanent(site))
            }
            Op::Break(_) | Op::Continue(_) => {
                self.of_statement.push((outline.partner(statement), Need::Statement(statement)));
                false
            }
            Op::Call { procedure: callee, .. } => {
                let callee = ProcId::from_raw(callee);
                self.calls.push((callee, statement));
                for (index, operand) in outline.operands(statement).enumerate() {
                    self.link(graph.interfaces[callee].first_parameter + index, Need::Wanted(operand));
                }
                false
            }
            Op::Return => {
                self.returns.push((procedure, statement));
                self.link(graph.interfaces[procedure].result, Need::Wanted(first));
                false
            }
            Op::Copy => {
                let is_whole = facts.extent(first).is_words && facts.extent(first + 1).is_words;
                for Lane { from, to } in solution.lanes(domain, first) {
                    let lane = Need::Lane(statement, self.lanes.next_idx());
                    to.iter().for_each(|&cell| self.link(NodeId::of_cell(cell), lane));
                    let moves_address = from.iter().any(|&cell| facts.may_hold_address(NodeId::of_cell(cell)));
                    self.roots.extend((outline.program.is_numbered && !is_whole && moves_address).then_some(lane));
                    self.lanes.push(from);
                }
                facts.extent(first).cells.iter().any(|&cell| facts.may_cut(first, NodeId::of_cell(cell)))
            }
            op => is_effect(op),
        };
        if is_root || facts.may_expose(statement) {
            self.roots.push(Need::Effect(statement));
        } else if facts.owes_check(statement) {
            self.roots.push(if facts.can_leave_check(statement) {
                Need::Check(statement)
            } else {
                Need::Effect(statement)
            });
        }
    }

    fn add_node(&mut self, facts: Facts<'_>, node: NodeId) {
        let Facts { outline, domain, solution, graph } = facts;
        match graph.nodes[node] {
            Node::Global { statement, .. } if solution.completes(outline, statement) => {
                if let Some(cell) = facts.fixed_target(statement) {
                    self.link(cell, Need::Value(node, Level::Read));
                    self.link(cell, Need::Effect(statement));
                }
            }
            Node::Update { write, cell, before }
                if facts.extent(write).contains(cell) && facts.may_cut(write, before) =>
            {
                self.roots.push(Need::Effect(outline.owner(write)));
            }
            Node::Settle { write, held } if solution.reaches(held.reach) => {
                for cell in solution.fixed_cells(domain, write) {
                    self.link(NodeId::of_cell(cell), Need::Value(held.value, Level::Read));
                }
            }
            Node::Leave { way, summary, .. } if solution.reaches(way.reach) => {
                self.link(summary, Need::Value(way.value, Level::Return));
            }
            Node::AcrossCall { statement, entry, .. } if solution.is_reached(statement) => {
                self.link(entry, Need::AcrossCall(node));
            }
            _ => {}
        }
    }
}

/// Whether the world outside sees the statement run.
pub fn is_effect(op: Op) -> bool {
    match op {
        Op::Store { volatile, .. } | Op::Fill { volatile } => volatile,
        Op::Print | Op::Putc | Op::PutError | Op::Getc(_) | Op::Assert | Op::Exit => true,
        Op::Ask { .. } | Op::Borrow { .. } | Op::Reply | Op::Import { .. } | Op::GiveBack(_) => true,
        _ => false,
    }
}
