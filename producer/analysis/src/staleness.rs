//! Where the optimized program may disagree with the source, under any plan. These are the checker's marks.

use crate::domain::Lane;
use crate::facts::Facts;
use crate::graph::{Node, Way};
use crate::ids::{CellId, GroupId, Ids, NodeId, OperandId, ProcId, StmtId};
use crate::plan::{Fate, Plan};
use crate::worklist::Worklist;
use index_vec::{IndexVec, index_vec};
use pcc_format::certificate::Tag;
use pcc_ir::Op;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mark {
    Fresh,
    /// For a shared cell in a procedure: fresh if it was at the call.
    Inherited,
    Stale,
}

impl Mark {
    fn stale_if(is_stale: bool) -> Self {
        if is_stale { Self::Stale } else { Self::Fresh }
    }
}

pub struct Staleness {
    pub marks: IndexVec<NodeId, Mark>,
    /// For each group, the shared cells that must be fresh at a call.
    pub reads: IndexVec<GroupId, u64>,
}

impl Staleness {
    pub fn new(facts: Facts<'_>, plan: &Plan) -> Self {
        let marks = index_vec![Mark::Fresh; facts.graph.nodes.len()];
        let is_skipped = sometimes_skipped(facts, plan);
        let mut flow = Flow { facts, plan, marks, is_skipped, worklist: Worklist::new(facts.graph) };
        facts.graph.ids().for_each(|node| flow.worklist.push(node));
        while let Some(node) = flow.worklist.pop() {
            flow.visit(node);
        }
        Self { reads: flow.reads(), marks: flow.marks }
    }
}

/// The procedures that a removed call runs in the source. What they store to fixed cells is stale.
fn sometimes_skipped(facts: Facts<'_>, plan: &Plan) -> IndexVec<ProcId, bool> {
    let mut is_skipped = index_vec![false; facts.outline.procedures().len()];
    for statement in facts.outline.statements().rev().filter(|&statement| facts.solution.is_reached(statement)) {
        if let Some(callee) = facts.outline.callee(statement) {
            is_skipped[callee] |= plan.tag(statement).removes() || is_skipped[facts.outline.procedure(statement)];
        }
    }
    is_skipped
}

struct Flow<'a> {
    facts: Facts<'a>,
    plan: &'a Plan,
    marks: IndexVec<NodeId, Mark>,
    is_skipped: IndexVec<ProcId, bool>,
    worklist: Worklist<'a>,
}

impl Flow<'_> {
    fn raise(&mut self, node: NodeId, mark: Mark) {
        if mark > self.marks[node] {
            self.marks[node] = mark;
            self.worklist.push_users(node);
            if let Node::Cell(cell) = self.facts.graph.nodes[node] {
                self.facts.solution.readers[cell].iter().for_each(|&reader| self.worklist.push(reader));
            }
        }
    }

    fn arriving(&self, way: Way) -> Mark {
        if self.facts.solution.reaches(way.reach) { self.marks[way.value] } else { Mark::Fresh }
    }

    fn any_is_stale(&self, mut nodes: impl Iterator<Item = NodeId>) -> bool {
        nodes.any(|node| self.marks[node] == Mark::Stale)
    }

    fn is_stale(&self, operand: OperandId) -> bool {
        self.any_is_stale(self.facts.graph.uses(self.facts.outline, operand).iter().copied())
    }

    fn fate(&self, operand: OperandId) -> Fate {
        let statement = self.facts.outline.owner(operand);
        self.plan.fate(statement, (operand - self.facts.outline.first_operand(statement)).index())
    }

    fn is_skipped(&self, statement: StmtId) -> bool {
        self.is_skipped[self.facts.outline.procedure(statement)]
    }

    fn visit(&mut self, node: NodeId) {
        let Facts { outline, domain, solution, graph } = self.facts;
        let mark = match graph.nodes[node] {
            Node::Statement(at) if solution.is_reached(at) => Mark::stale_if(self.statement(at)),
            Node::Join([a, b]) => self.arriving(a).max(self.arriving(b)),
            Node::Head { entry, back, .. } => self.marks[entry].max(self.arriving(back)),
            Node::Global { statement, value } if solution.completes(outline, statement) => {
                let mark = self.marks[value].max(Mark::stale_if(self.is_skipped(statement)));
                self.facts.fixed_target(statement).into_iter().for_each(|cell| self.raise(cell, mark));
                self.marks[value]
            }
            Node::Update { write, cell, before } if self.facts.extent(write).contains(cell) => {
                let kept = if self.facts.overwrites(write) { Mark::Fresh } else { self.marks[before] };
                kept.max(Mark::stale_if(self.writes_stale(write)))
            }
            Node::Settled { write, cell, before, settle } if self.facts.extent(write).contains(cell) => {
                self.marks[before].max(self.marks[settle])
            }
            Node::Update { before, .. } | Node::Settled { before, .. } => self.marks[before],
            Node::CallResult(statement) => {
                let decision = self.plan.decisions[statement];
                let callee = outline.callee(statement).expect("the statement is a call");
                self.marks[graph.interfaces[callee].result]
                    .max(Mark::stale_if(decision.tag.removes() || decision.drops_result))
            }
            Node::AcrossCall { statement, before, entry, .. } => self.across_call(statement, before, entry),
            Node::Entry(_) => Mark::Inherited,
            Node::Leave { way, summary, .. } => return self.raise(summary, self.arriving(way)),
            Node::Held(write) => {
                let is_held = self.plan.tag(outline.owner(write)).holds();
                Mark::stale_if(is_held || self.fate(write) == Fate::Held)
            }
            Node::Settle { write, held } => {
                let mark = self.arriving(held);
                solution.fixed_cells(domain, write).for_each(|cell| self.raise(NodeId::of_cell(cell), mark));
                mark
            }
            _ => return,
        };
        self.raise(node, mark);
    }

    fn across_call(&self, statement: StmtId, before: NodeId, entry: NodeId) -> Mark {
        let Facts { outline, solution, .. } = self.facts;
        let is_recursive = outline.callee(statement).is_some_and(|callee| outline.is_recursive(callee));
        match self.marks[entry + 1] {
            _ if self.plan.tag(statement).removes() => {
                self.marks[before].max(Mark::stale_if(solution.is_stored(entry)))
            }
            _ if !solution.is_written(entry) => self.marks[before],
            Mark::Fresh if !is_recursive => Mark::Fresh,
            Mark::Fresh | Mark::Inherited => self.marks[before],
            Mark::Stale => Mark::Stale,
        }
    }

    fn writes_stale(&self, write: OperandId) -> bool {
        let statement = self.facts.outline.owner(write);
        match (self.facts.outline.op(statement), self.plan.tag(statement)) {
            (Op::Cons { .. }, Tag::Keep | Tag::Zero) => match self.fate(write) {
                Fate::Kept => self.is_stale(write),
                fate => fate == Fate::Zeroed,
            },
            (_, tag) if tag.holds() || self.facts.outline.allocates(statement) => false,
            (Op::Store { .. }, Tag::Keep) => self.is_stale(write + 1),
            (_, tag) => tag.drops_work(),
        }
    }

    /// Tells whether what the statement assigns is stale.
    fn statement(&mut self, statement: StmtId) -> bool {
        let Facts { outline, domain, solution, graph } = self.facts;
        let (first, tag) = (outline.first_operand(statement), self.plan.tag(statement));
        let is_skipped = self.is_skipped(statement) && !outline.allocates(statement) && !tag.drops_work();
        for write in outline.writes(statement) {
            if is_skipped || self.writes_stale(write) {
                solution.fixed_cells(domain, write).for_each(|cell| self.raise(NodeId::of_cell(cell), Mark::Stale));
            }
            if write == first {
                self.worklist.push_users(graph.points[statement].node);
            }
        }
        match outline.op(statement) {
            Op::Assign(_) | Op::Address(_) => return tag.removes() || self.is_stale(first),
            Op::Load { .. } => {
                return tag.drops_work() || self.any_is_stale(solution.sources(domain, statement, first));
            }
            Op::Copy => {
                for Lane { from, to } in solution.lanes(domain, first) {
                    if tag.drops_work() || is_skipped || self.any_is_stale(from.into_iter().map(NodeId::of_cell)) {
                        to.into_iter().for_each(|cell| self.raise(NodeId::of_cell(cell), Mark::Stale));
                    }
                }
            }
            Op::Call { procedure, .. } if !tag.removes() => {
                for (index, operand) in outline.operands(statement).enumerate() {
                    let mark = Mark::stale_if(self.fate(operand) != Fate::Kept || self.is_stale(operand));
                    self.raise(graph.interfaces[ProcId::from_raw(procedure)].first_parameter + index, mark);
                }
            }
            Op::Return => {
                let result = graph.interfaces[outline.procedure(statement)].result;
                self.raise(result, Mark::stale_if(tag != Tag::Keep || self.is_stale(first)));
            }
            _ => {}
        }
        tag.drops_work()
    }

    /// Only recursive groups declare these, but theirs include their callees'.
    fn reads(&self) -> IndexVec<GroupId, u64> {
        let Facts { outline, domain, solution, graph } = self.facts;
        let mut reads = index_vec![0; outline.groups.len()];
        if solution.tracking.shared.is_empty() || outline.groups.iter().all(|group| !group.is_recursive) {
            return reads;
        }
        let bit_if_inherited = |cell: CellId, node: NodeId| match self.marks[node] {
            Mark::Inherited => 1 << solution.tracking.bit(cell),
            _ => 0,
        };
        for statement in solution.reached().filter(|&statement| !self.plan.tag(statement).removes()) {
            let (op, mut read) = (outline.op(statement), 0);
            let is_folded = op == Op::If && self.plan.tag(statement) != Tag::Keep;
            let is_whole = !self.plan.tag(statement).leaves_check();
            let is_read =
                |&operand: &OperandId| is_whole || outline.checked_operands(statement).any(|at| at == operand);
            for operand in outline.operands(statement).filter(is_read) {
                let vars = &outline.vars[outline.occurrences(Ids::new(operand, 1))];
                for (&var, &node) in vars.iter().zip(graph.uses(outline, operand)) {
                    if let Some(cell) = CellId::of(var)
                        && !is_folded
                        && self.fate(operand) == Fate::Kept
                    {
                        read |= bit_if_inherited(cell, node);
                    }
                }
            }
            if is_whole && matches!(op, Op::Load { .. }) {
                for &cell in &solution.extent(domain, outline.first_operand(statement)).cells {
                    read |= bit_if_inherited(cell, graph.source(statement, cell));
                }
            }
            if let Some(callee) = outline.callee(statement) {
                for node in graph.across_call(statement) {
                    if let Node::AcrossCall { cell, before, .. } = graph.nodes[node] {
                        read |= bit_if_inherited(cell, before) & reads[outline.group_of[callee]];
                    }
                }
            }
            reads[outline.group(statement)] |= read;
        }
        reads
    }
}
