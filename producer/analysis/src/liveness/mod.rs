//! The backward analysis: what the outputs and effects need. It starts from nothing, so code that only feeds itself
//! is never needed.
//!
//! On the paper's heap it follows the paper's rules instead: every `cons`, `dispose`, guard and address of a store
//! is needed, and no store ends a cell's life.

mod decide;
mod links;

use crate::facts::Facts;
use crate::graph::{Node, NodeId, Way};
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
    Statement(u32),
    /// The statement stays, and so does every call that leads to it.
    Effect(u32),
    /// The same, for its check alone.
    Check(u32),
    /// Every call of the procedure stays.
    Pin(u32),
    /// The variables of an operand.
    Uses(u32),
    /// What this operand passes on is needed: a write, an argument or a result.
    Wanted(u32),
    /// The same, by a fixed cell, which cannot be stale after just some calls.
    WriteToFixed(u32),
    Lane(u32),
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
    levels: Vec<u8>,
    operands: Vec<Operand>,
    stays: Vec<bool>,
    keeps_result: Vec<bool>,
    procedure_stays: Vec<bool>,
    is_pinned: Vec<bool>,
    site_stays: Vec<bool>,
}

impl Liveness {
    pub fn new(facts: Facts<'_>) -> Self {
        let (links, outline) = (Links::new(facts), facts.outline);
        let live = Self {
            levels: vec![0; facts.graph.nodes.len()],
            operands: (0..outline.operand_count())
                .map(|at| Operand { is_exposed: !facts.graph.can_hold(at), ..Operand::default() })
                .collect(),
            stays: vec![false; outline.len()],
            keeps_result: vec![false; outline.len()],
            procedure_stays: vec![false; outline.bodies.len()],
            site_stays: vec![false; facts.domain.sites.list.len()],
            is_pinned: vec![false; outline.bodies.len()],
        };
        let mut search = Search { facts, links: &links, live, stack: links.roots.clone() };
        while let Some(need) = search.stack.pop() {
            search.meet(need);
        }
        search.live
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
            Need::Statement(statement) => self.keep(statement as usize),
            Need::Effect(statement) => self.keep_and_pin(statement as usize),
            Need::Check(statement) => self.keep_check(statement as usize),
            Need::Pin(procedure) => self.pin(procedure as usize),
            Need::Uses(operand) => self.uses(operand as usize),
            Need::Wanted(operand) => self.want(operand as usize),
            Need::WriteToFixed(write) => {
                self.live.operands[write as usize].writes_fixed_cell = true;
                self.want(write as usize);
            }
            Need::Lane(lane) => {
                let (statement, from) = &self.links.lanes[lane as usize];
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
            Node::Statement(statement) => self.keep(statement as usize),
            Node::Join(ways) => ways.into_iter().for_each(|way| self.push_way(way, level)),
            Node::Head { entry, back, .. } => {
                self.push(entry, level);
                self.push_way(back, level);
            }
            Node::Global { value, .. } => self.push(value, Level::Read),
            Node::Update { write, cell, before } => {
                let is_touched = self.facts.extent(write as usize).contains(cell);
                if is_touched {
                    self.want(write as usize);
                }
                if !is_touched || !self.facts.overwrites(write as usize) || outline.is_paper() {
                    self.push(before, level);
                }
            }
            Node::CallResult(statement) => {
                let callee = outline.callee(statement as usize).expect("the statement is a call");
                self.live.keeps_result[statement as usize] = true;
                self.push(graph.interfaces[callee].result, Level::Read);
                self.keep(statement as usize);
            }
            Node::AcrossCall { .. } => self.across_call(node),
            Node::Held(write) => {
                self.live.operands[write as usize].is_exposed = true;
                self.pass_on(write as usize);
            }
            Node::Settle { held, .. } => self.push_way(held, Level::Read),
            Node::Settled { write, cell, before, settle } => {
                self.push(before, level);
                if self.facts.extent(write as usize).contains(cell) {
                    self.push(settle, Level::Read);
                }
            }
            _ => self.stack.extend_from_slice(&self.links.of_node[node.index()]),
        }
    }

    /// Draws all that follows for a shared cell from what is known of the call, the callee and the cell after it.
    fn across_call(&mut self, node: NodeId) {
        let Facts { outline, solution, graph, .. } = self.facts;
        let Node::AcrossCall { statement, before, entry, .. } = graph.nodes[node] else { return };
        if self.live.stays[statement as usize] && self.has(entry, Level::Read) {
            self.push(before, Level::Read);
        }
        let is_recursive = outline.callee(statement as usize).is_some_and(|callee| outline.is_recursive(callee));
        for level in [Level::Read, Level::Return] {
            if !self.has(node, level) {
                continue;
            }
            if solution.is_written(entry) {
                self.push(entry.plus(1), Level::Read);
            }
            if solution.is_stored(entry) {
                self.stack.push(Need::Statement(statement));
            }
            if !solution.is_stored(entry) || is_recursive || self.has(entry, Level::Return) {
                self.push(before, level);
            }
        }
    }

    fn want(&mut self, operand: usize) {
        self.live.operands[operand].is_wanted = true;
        self.pass_on(operand);
    }

    /// A store stays for what it writes. Fields, arguments and results count only if their statement stays anyway.
    fn pass_on(&mut self, operand: usize) {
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

    fn uses(&mut self, operand: usize) {
        if raise(&mut self.live.operands[operand].is_used) {
            self.facts.graph.uses(self.facts.outline, operand).iter().for_each(|&used| self.push(used, Level::Read));
        }
    }

    fn keep_and_pin(&mut self, statement: usize) {
        self.keep(statement);
        self.pin(self.facts.outline.procedure(statement));
    }

    fn keep_check(&mut self, statement: usize) {
        let outline = self.facts.outline;
        self.stack.extend(outline.parent(statement).map(|parent| Need::Statement(parent as u32)));
        outline.checked_operands(statement).for_each(|operand| self.uses(operand));
        self.pin(outline.procedure(statement));
    }

    fn pin(&mut self, procedure: usize) {
        if raise(&mut self.live.is_pinned[procedure]) {
            self.stack.extend(self.links.calls[procedure].iter().map(|&call| Need::Effect(call)));
        }
    }

    fn keep(&mut self, statement: usize) {
        if !raise(&mut self.live.stays[statement]) {
            return;
        }
        let Facts { outline, domain, solution, graph } = self.facts;
        self.stack.extend(outline.parent(statement).map(|parent| Need::Statement(parent as u32)));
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
