//! The backward analysis: what the outputs and effects need. It starts from nothing, so code that only feeds itself
//! is never needed.

mod decide;
mod links;

use crate::facts::Facts;
use crate::graph::{Node, Way};
use crate::ids::{Ids, LaneId, NodeId, OperandId, ProcId, SiteId, StmtId};
use index_vec::{IndexVec, index_vec};
use links::Links;
use pcc_ir::Op;

/// Why a value is needed. A shared cell that a callee only hands back need be fresh only if the caller needs it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Level {
    Read = 1,
    Return = 2,
}

#[derive(Clone, Copy)]
pub enum Need {
    Value(NodeId, Level),
    Statement(StmtId),
    /// The statement stays, and so does every call that leads to it.
    Effect(StmtId),
    /// The same, for its check alone.
    Check(StmtId),
    /// Every call of the procedure stays.
    Pin(ProcId),
    /// The variables of an operand.
    Uses(OperandId),
    /// What this operand passes on is needed: a write, an argument or a result.
    Wanted(OperandId),
    /// The same, by a fixed cell, which cannot be stale after just some calls.
    WriteToFixed(OperandId),
    Lane(LaneId),
    AcrossCall(NodeId),
}

#[derive(Clone, Copy, Default)]
struct Operand {
    is_wanted: bool,
    /// If its staleness were held against its path, that would reach something needed.
    is_exposed: bool,
    writes_fixed_cell: bool,
    is_used: bool,
}

pub struct Liveness {
    /// The levels at which each node is needed.
    levels: IndexVec<NodeId, u8>,
    operands: IndexVec<OperandId, Operand>,
    stays: IndexVec<StmtId, bool>,
    keeps_result: IndexVec<StmtId, bool>,
    procedure_stays: IndexVec<ProcId, bool>,
    is_pinned: IndexVec<ProcId, bool>,
    site_stays: IndexVec<SiteId, bool>,
}

impl Liveness {
    pub fn new(facts: Facts<'_>) -> Self {
        let (links, outline) = (Links::new(facts), facts.outline);
        let live = Self {
            levels: index_vec![0; facts.graph.nodes.len()],
            operands: Ids::first(outline.operand_count())
                .map(|at| Operand { is_exposed: !facts.graph.can_hold(at), ..Operand::default() })
                .collect(),
            stays: index_vec![false; outline.len()],
            keeps_result: index_vec![false; outline.len()],
            procedure_stays: index_vec![false; outline.procedures().len()],
            site_stays: index_vec![false; facts.domain.sites.list.len()],
            is_pinned: index_vec![false; outline.procedures().len()],
        };
        let mut search = Search { facts, links: &links, live, stack: links.roots.clone() };
        while let Some(need) = search.stack.pop() {
            search.meet(need);
        }
        search.live
    }

    pub fn stays(&self, statement: StmtId) -> bool {
        self.stays[statement]
    }

    /// Whether what an operand passes on is needed.
    pub fn wants(&self, operand: OperandId) -> bool {
        self.operands[operand].is_wanted
    }

    pub fn needs(&self, node: NodeId) -> bool {
        self.levels[node] != 0
    }
}

struct Search<'a> {
    facts: Facts<'a>,
    links: &'a Links,
    live: Liveness,
    stack: Vec<Need>,
}

/// Sets a flag, and tells whether that is news.
fn raise(flag: &mut bool) -> bool {
    !std::mem::replace(flag, true)
}

impl Search<'_> {
    fn meet(&mut self, need: Need) {
        match need {
            Need::Value(node, level) if !self.has(node, level) => {
                self.live.levels[node] |= level as u8;
                self.value(node, level);
            }
            Need::Value(..) => {}
            Need::Statement(statement) => self.keep(statement),
            Need::Effect(statement) => self.keep_and_pin(statement),
            Need::Check(statement) => self.keep_check(statement),
            Need::Pin(procedure) => self.pin(procedure),
            Need::Uses(operand) => self.uses(operand),
            Need::Wanted(operand) => self.want(operand),
            Need::WriteToFixed(write) => {
                self.live.operands[write].writes_fixed_cell = true;
                self.want(write);
            }
            Need::Lane(lane) => {
                let (statement, from) = &self.links.lanes[lane];
                from.iter().for_each(|&cell| self.push(NodeId::of_cell(cell), Level::Read));
                self.keep_and_pin(*statement);
            }
            Need::AcrossCall(node) => self.across_call(node),
        }
    }

    fn has(&self, node: NodeId, level: Level) -> bool {
        self.live.levels[node] & level as u8 != 0
    }

    fn push(&mut self, node: NodeId, level: Level) {
        if !self.has(node, level) {
            self.stack.push(Need::Value(node, level));
        }
    }

    fn push_way(&mut self, way: Way, level: Level) {
        if self.facts.solution.reaches(way.reach) {
            self.push(way.value, level);
        }
    }

    fn value(&mut self, node: NodeId, level: Level) {
        let Facts { outline, graph, .. } = self.facts;
        match graph.nodes[node] {
            Node::Statement(statement) => self.keep(statement),
            Node::Join(ways) => ways.into_iter().for_each(|way| self.push_way(way, level)),
            Node::Head { entry, back, .. } => {
                self.push(entry, level);
                self.push_way(back, level);
            }
            Node::Global { value, .. } => self.push(value, Level::Read),
            Node::Update { write, cell, before } => {
                let is_touched = self.facts.extent(write).contains(cell);
                if is_touched {
                    self.want(write);
                }
                if !is_touched || !self.facts.overwrites(write) || !outline.mode.overwrites {
                    self.push(before, level);
                }
            }
            Node::CallResult(statement) => {
                let callee = outline.callee(statement).expect("the statement is a call");
                self.live.keeps_result[statement] = true;
                self.push(graph.interfaces[callee].result, Level::Read);
                self.keep(statement);
            }
            Node::AcrossCall { .. } => self.across_call(node),
            Node::Held(write) => {
                self.live.operands[write].is_exposed = true;
                self.pass_on(write);
            }
            Node::Settle { held, .. } => self.push_way(held, Level::Read),
            Node::Settled { write, cell, before, settle } => {
                self.push(before, level);
                if self.facts.extent(write).contains(cell) {
                    self.push(settle, Level::Read);
                }
            }
            _ => self.stack.extend_from_slice(&self.links.of_node[node]),
        }
    }

    /// Draws all that follows for a shared cell from what is known of the call, the callee and the cell after it.
    fn across_call(&mut self, node: NodeId) {
        let Facts { outline, solution, graph, .. } = self.facts;
        let Node::AcrossCall { statement, before, entry, .. } = graph.nodes[node] else { return };
        if self.live.stays[statement] && self.has(entry, Level::Read) {
            self.push(before, Level::Read);
        }
        let is_recursive = outline.callee(statement).is_some_and(|callee| outline.is_recursive(callee));
        for level in [Level::Read, Level::Return] {
            if !self.has(node, level) {
                continue;
            }
            if solution.is_written(entry) {
                self.push(entry + 1, Level::Read);
            }
            if solution.is_stored(entry) {
                self.stack.push(Need::Statement(statement));
            }
            if !solution.is_stored(entry) || is_recursive || self.has(entry, Level::Return) {
                self.push(before, level);
            }
        }
    }

    fn want(&mut self, operand: OperandId) {
        self.live.operands[operand].is_wanted = true;
        self.pass_on(operand);
    }

    /// A store stays for what it writes. Fields, arguments and results count only if their statement stays anyway.
    fn pass_on(&mut self, operand: OperandId) {
        let Operand { is_wanted, is_exposed, writes_fixed_cell, .. } = self.live.operands[operand];
        let statement = self.facts.outline.owner(operand);
        match self.facts.outline.op(statement) {
            _ if !is_wanted || !is_exposed => {}
            Op::Store { .. } | Op::Fill { .. } | Op::Data { .. } if writes_fixed_cell => self.keep_and_pin(statement),
            Op::Store { .. } | Op::Fill { .. } | Op::Data { .. } => self.keep(statement),
            _ if self.live.stays[statement] => self.uses(operand),
            _ => {}
        }
    }

    fn uses(&mut self, operand: OperandId) {
        if raise(&mut self.live.operands[operand].is_used) {
            self.facts.graph.uses(self.facts.outline, operand).iter().for_each(|&used| self.push(used, Level::Read));
        }
    }

    fn keep_and_pin(&mut self, statement: StmtId) {
        self.keep(statement);
        self.pin(self.facts.outline.procedure(statement));
    }

    fn keep_check(&mut self, statement: StmtId) {
        let outline = self.facts.outline;
        self.stack.extend(outline.parent(statement).map(Need::Statement));
        outline.checked_operands(statement).for_each(|operand| self.uses(operand));
        self.pin(outline.procedure(statement));
    }

    fn pin(&mut self, procedure: ProcId) {
        if raise(&mut self.live.is_pinned[procedure]) {
            self.stack.extend(self.links.calls[procedure].iter().map(|&call| Need::Effect(call)));
        }
    }

    fn keep(&mut self, statement: StmtId) {
        if !raise(&mut self.live.stays[statement]) {
            return;
        }
        let Facts { outline, domain, solution, graph } = self.facts;
        self.stack.extend(outline.parent(statement).map(Need::Statement));
        self.stack.extend_from_slice(&self.links.of_statement[statement]);
        match outline.op(statement) {
            Op::Cons { .. } | Op::Return | Op::Call { .. } => {
                outline.operands(statement).for_each(|at| self.pass_on(at))
            }
            Op::If if solution.only_way(statement).is_some() => {}
            _ => outline.operands(statement).for_each(|operand| self.uses(operand)),
        }
        if outline.allocates(statement) && raise(&mut self.live.site_stays[domain.sites.of_statement(statement)]) {
            self.stack.extend_from_slice(&self.links.of_site[domain.sites.of_statement(statement)]);
        }
        if let Op::Load { .. } = outline.op(statement) {
            let sources = solution.sources(domain, statement, outline.first_operand(statement));
            sources.for_each(|source| self.push(source, Level::Read));
        }
        if let Some(callee) = outline.callee(statement) {
            self.stack.extend(graph.across_call(statement).map(Need::AcrossCall));
            if raise(&mut self.live.procedure_stays[callee]) {
                self.stack.extend(self.links.returns[callee].iter().map(|&at| Need::Statement(at)));
            }
        }
    }
}
