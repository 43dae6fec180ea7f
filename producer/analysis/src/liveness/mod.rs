//! The backward analysis: what the outputs and effects need. It starts from nothing, so code that only feeds itself
//! is never needed.

mod decide;
mod links;
mod why;

pub use why::{Because, Link, Reasons};

use crate::facts::Facts;
use crate::graph::{Node, Way};
use crate::ids::{Ids, LaneId, NodeId, OperandId, ProcId, SiteId, StmtId};
use index_vec::{IndexVec, index_vec};
use links::Links;
use pcc_ir::Op;

/// Why a value is needed. A shared cell that a callee only hands back need be fresh only if the caller needs it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Level {
    Read = 1,
    Return = 2,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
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
    /// A lane of this `@copy`.
    Lane(StmtId, LaneId),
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
        Self::search(facts, &Links::new(facts), |_, _| ())
    }

    /// `observe` sees each need that leads to another, whether or not that is news.
    fn search(facts: Facts<'_>, links: &Links, observe: impl FnMut(Need, Need)) -> Self {
        let outline = facts.outline;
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
        let mut search = Search { facts, links, live, stack: links.roots.clone(), observe };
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

struct Search<'a, F> {
    facts: Facts<'a>,
    links: &'a Links,
    live: Liveness,
    stack: Vec<Need>,
    observe: F,
}

/// Sets a flag, and tells whether that is news.
fn raise(flag: &mut bool) -> bool {
    !std::mem::replace(flag, true)
}

fn read(node: NodeId) -> Need {
    Need::Value(node, Level::Read)
}

impl<F: FnMut(Need, Need)> Search<'_, F> {
    /// Records that `cause` leads to each of `needs`.
    fn lead(&mut self, cause: Need, needs: impl IntoIterator<Item = Need>) {
        for need in needs {
            (self.observe)(cause, need);
            if !matches!(need, Need::Value(node, level) if self.has(node, level)) {
                self.stack.push(need);
            }
        }
    }

    fn meet(&mut self, need: Need) {
        let (Facts { outline, graph, .. }, links) = (self.facts, self.links);
        match need {
            Need::Value(node, level) if !self.has(node, level) => {
                self.live.levels[node] |= level as u8;
                self.value(node, level);
            }
            Need::Statement(statement) if raise(&mut self.live.stays[statement]) => self.keep(statement),
            Need::Effect(statement) => self.lead(need, keep_and_pin(self.facts, statement)),
            Need::Check(statement) => {
                self.lead(need, outline.parent(statement).map(Need::Statement));
                self.lead(need, outline.checked_operands(statement).map(Need::Uses));
                self.lead(need, [Need::Pin(outline.procedure(statement))]);
            }
            Need::Pin(procedure) if raise(&mut self.live.is_pinned[procedure]) => {
                self.lead(need, links.calls[procedure].iter().map(|&call| Need::Effect(call)));
            }
            Need::Uses(operand) if raise(&mut self.live.operands[operand].is_used) => {
                self.lead(need, graph.uses(outline, operand).iter().copied().map(read));
            }
            Need::Wanted(operand) => {
                self.live.operands[operand].is_wanted = true;
                self.pass_on(operand);
            }
            Need::WriteToFixed(write) => {
                self.live.operands[write].writes_fixed_cell = true;
                self.lead(need, [Need::Wanted(write)]);
            }
            Need::Lane(statement, lane) => {
                self.lead(need, links.lanes[lane].iter().map(|&cell| read(NodeId::of_cell(cell))));
                self.lead(need, keep_and_pin(self.facts, statement));
            }
            Need::AcrossCall(node) => self.across_call(node),
            Need::Value(..) | Need::Statement(_) | Need::Pin(_) | Need::Uses(_) => {}
        }
    }

    fn has(&self, node: NodeId, level: Level) -> bool {
        self.live.levels[node] & level as u8 != 0
    }

    fn value(&mut self, node: NodeId, level: Level) {
        let Facts { outline, graph, solution, .. } = self.facts;
        let (cause, same) = (Need::Value(node, level), |node| Need::Value(node, level));
        let arriving = |way: Way| solution.reaches(way.reach).then_some(way.value);
        match graph.nodes[node] {
            Node::Statement(statement) => self.lead(cause, [Need::Statement(statement)]),
            Node::Join(ways) => self.lead(cause, ways.into_iter().filter_map(arriving).map(same)),
            Node::Head { entry, back, .. } => self.lead(cause, [entry].into_iter().chain(arriving(back)).map(same)),
            Node::Global { value, .. } => self.lead(cause, [read(value)]),
            Node::Update { write, cell, before } => {
                let is_touched = self.facts.extent(write).contains(cell);
                let is_overwritten = is_touched && self.facts.overwrites(write) && outline.mode.overwrites;
                self.lead(cause, is_touched.then_some(Need::Wanted(write)));
                self.lead(cause, (!is_overwritten).then_some(same(before)));
            }
            Node::CallResult(statement) => {
                let callee = outline.callee(statement).expect("the statement is a call");
                self.live.keeps_result[statement] = true;
                self.lead(cause, [Need::Statement(statement)]);
                self.lead(Need::Statement(statement), [read(graph.interfaces[callee].result)]);
            }
            Node::AcrossCall { .. } => self.across_call(node),
            Node::Held(write) => {
                self.live.operands[write].is_exposed = true;
                self.pass_on(write);
            }
            Node::Settle { held, .. } => self.lead(cause, arriving(held).map(read)),
            Node::Settled { write, cell, before, settle } => {
                self.lead(cause, [same(before)]);
                self.lead(cause, self.facts.extent(write).contains(cell).then_some(read(settle)));
            }
            _ => self.lead(cause, self.links.of_node[node].iter().copied()),
        }
    }

    /// Draws all that follows for a shared cell from what is known of the call, the callee and the cell after it.
    fn across_call(&mut self, node: NodeId) {
        let Facts { outline, solution, graph, .. } = self.facts;
        let Node::AcrossCall { statement, before, entry, .. } = graph.nodes[node] else { return };
        if self.live.stays[statement] && self.has(entry, Level::Read) {
            self.lead(read(entry), [read(before)]);
        }
        let is_recursive = outline.callee(statement).is_some_and(|callee| outline.is_recursive(callee));
        let passes_through = !solution.is_stored(entry) || is_recursive || self.has(entry, Level::Return);
        for level in [Level::Read, Level::Return] {
            if self.has(node, level) {
                let needs = [
                    solution.is_written(entry).then(|| read(entry + 1)),
                    solution.is_stored(entry).then_some(Need::Statement(statement)),
                    passes_through.then_some(Need::Value(before, level)),
                ];
                self.lead(Need::Value(node, level), needs.into_iter().flatten());
            }
        }
    }

    /// A store stays for what it writes. Fields, arguments and results count only if their statement stays anyway.
    fn pass_on(&mut self, operand: OperandId) {
        let Operand { is_wanted, is_exposed, writes_fixed_cell, .. } = self.live.operands[operand];
        let statement = self.facts.outline.owner(operand);
        let need = match self.facts.outline.op(statement) {
            _ if !is_wanted || !is_exposed => None,
            Op::Store { .. } | Op::Fill { .. } | Op::Data { .. } if writes_fixed_cell => Some(Need::Effect(statement)),
            Op::Store { .. } | Op::Fill { .. } | Op::Data { .. } => Some(Need::Statement(statement)),
            _ => self.live.stays[statement].then_some(Need::Uses(operand)),
        };
        self.lead(Need::Wanted(operand), need);
    }

    fn keep(&mut self, statement: StmtId) {
        let (Facts { outline, domain, solution, graph }, links) = (self.facts, self.links);
        let cause = Need::Statement(statement);
        self.lead(cause, outline.parent(statement).map(Need::Statement));
        self.lead(cause, links.of_statement[statement].iter().copied());
        match outline.op(statement) {
            Op::Cons { .. } | Op::Return | Op::Call { .. } => {
                outline.operands(statement).for_each(|at| self.pass_on(at))
            }
            Op::If if solution.only_way(statement).is_some() => {}
            _ => self.lead(cause, outline.operands(statement).map(Need::Uses)),
        }
        if outline.allocates(statement) && raise(&mut self.live.site_stays[domain.sites.of_statement(statement)]) {
            self.lead(cause, links.of_site[domain.sites.of_statement(statement)].iter().copied());
        }
        if let Op::Load { .. } = outline.op(statement) {
            self.lead(cause, solution.sources(domain, statement, outline.first_operand(statement)).map(read));
        }
        if let Some(callee) = outline.callee(statement) {
            self.stack.extend(graph.across_call(statement).map(Need::AcrossCall));
            if raise(&mut self.live.procedure_stays[callee]) {
                self.lead(cause, links.returns[callee].iter().map(|&at| Need::Statement(at)));
            }
        }
    }
}

fn keep_and_pin(facts: Facts<'_>, statement: StmtId) -> [Need; 2] {
    [Need::Statement(statement), Need::Pin(facts.outline.procedure(statement))]
}
