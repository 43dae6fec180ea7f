//! Why each statement stays: shortest chains through the record of which need led to which.
//!
//! A chain's length is the number of source lines that it passes. Weaker reasons are tried only for what the outputs
//! and effects leave unexplained.

use super::links::Links;
use super::{Liveness, Need};
use crate::facts::Facts;
use crate::graph::Node;
use crate::ids::{OperandId, StmtId};
use pcc_ir::Op;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// How one statement of a chain serves the next, or why the last one has to stay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Because {
    /// It assigns a variable that the next reads, or else an output.
    Assigns,
    /// It writes a cell that the next may read, or else that an output may reach. A `cons` does so by this operand.
    Writes(usize),
    /// It is a call, and passes the parameter with this index.
    Passes(usize),
    /// The next is a call that receives what this returns.
    Returns,
    /// The next is inside it.
    Encloses,
    /// It jumps out of the next or of a block around that, or returns to it.
    Jumps,
    /// It calls the procedure that holds the next.
    Calls,
    /// It calls a procedure that writes what the next may read, or else what an output shows.
    CallsWriter,
    /// It releases a block that the next allocates.
    Releases,
    /// It is an effect.
    Effect,
    /// It may give a block its number, or write over part of an address.
    Exposes,
    /// Its check is not proved, and the program keeps its aborts.
    MayAbort,
    /// It is a loop or a recursive call.
    MayNotEnd,
    /// The rules in use keep it, needed or not.
    Rule,
}

/// One statement of a chain.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// The statement.
    pub statement: usize,
    /// Its part in the chain.
    pub because: Because,
    /// The next link's index.
    pub rest: Option<usize>,
    /// The number of source lines from here to the chain's end.
    pub length: usize,
    /// Whether the chain ends at something other than an output or an effect.
    pub is_weak: bool,
}

/// What the backward analysis found, for people.
#[derive(Clone, Debug, Default)]
pub struct Reasons {
    /// The links of all chains.
    pub links: Vec<Link>,
    /// For each statement that is needed, the first link of its shortest chain.
    pub chains: FxHashMap<usize, usize>,
    /// The operands whose variables are needed, each as its statement and its index there.
    pub used_operands: Vec<(usize, usize)>,
}

/// A need that the search has come to.
#[derive(Clone, Copy)]
struct Visit {
    need: Need,
    /// The need before it, which says how the two serve each other.
    cause: Option<Need>,
    /// The link of the nearest statement that it serves.
    served: Option<usize>,
}

struct Walk<'a> {
    facts: Facts<'a>,
    line: &'a dyn Fn(usize) -> Option<u64>,
    consequences: FxHashMap<Need, Vec<Need>>,
    seen: FxHashSet<Need>,
    queue: VecDeque<Visit>,
    is_weak: bool,
    reasons: Reasons,
}

impl Reasons {
    /// `line` tells the lines of statements apart. Those without one, as in the C library, add nothing to a length.
    pub(crate) fn new(facts: Facts<'_>, line: &dyn Fn(usize) -> Option<u64>) -> Self {
        let (links, mut consequences) = (Links::new(facts), FxHashMap::<Need, Vec<Need>>::default());
        let live = Liveness::search(facts, &links, |cause, need| consequences.entry(cause).or_default().push(need));
        let (seen, queue, reasons) = Default::default();
        let mut walk = Walk { facts, line, consequences, seen, queue, is_weak: false, reasons };
        for tier in [Because::Effect, Because::MayAbort, Because::Exposes, Because::MayNotEnd, Because::Rule] {
            walk.is_weak = tier != Because::Effect;
            for &need in links.roots.iter().filter(|&&root| why_root(facts, root) == tier) {
                walk.enqueue(Visit { need, cause: None, served: None });
            }
            walk.drain();
        }
        let used = live.operands.iter_enumerated().filter(|(_, operand)| operand.is_used);
        let used_operands = used.map(|(at, _)| (facts.outline.owner(at).index(), position(facts, at))).collect();
        Self { used_operands, ..walk.reasons }
    }
}

fn position(facts: Facts<'_>, operand: OperandId) -> usize {
    operand.index() - facts.outline.first_operand(facts.outline.owner(operand)).index()
}

fn why_root(facts: Facts<'_>, root: Need) -> Because {
    match root {
        Need::Value(..) => Because::Effect,
        Need::Pin(_) => Because::MayNotEnd,
        Need::Check(_) => Because::MayAbort,
        Need::Lane(..) => Because::Exposes,
        Need::Effect(statement) => match facts.outline.op(statement) {
            op if super::links::is_effect(op) => Because::Effect,
            Op::While => Because::MayNotEnd,
            _ if facts.may_expose(statement) => Because::Exposes,
            _ if facts.owes_check(statement) => Because::MayAbort,
            Op::Store { .. } | Op::Fill { .. } | Op::Data { .. } | Op::Copy => Because::Exposes,
            _ => Because::Rule,
        },
        _ => Because::Rule,
    }
}

impl Walk<'_> {
    /// What costs no line goes to the front, so the first visit of a need is by a shortest chain.
    fn enqueue(&mut self, visit: Visit) {
        if self.seen.contains(&visit.need) {
            return;
        }
        match self.link(visit) {
            Some(link) if link.length > link.rest.map_or(0, |rest| self.reasons.links[rest].length) => {
                self.queue.push_back(visit);
            }
            _ => self.queue.push_front(visit),
        }
    }

    fn drain(&mut self) {
        while let Some(visit) = self.queue.pop_front() {
            if !self.seen.insert(visit.need) {
                continue;
            }
            let served = self.link(visit).map(|link| self.record(link)).or(visit.served);
            for need in self.consequences.remove(&visit.need).unwrap_or_default() {
                self.enqueue(Visit { need, cause: Some(visit.need), served });
            }
        }
    }

    fn record(&mut self, link: Link) -> usize {
        let index = self.reasons.links.len();
        self.reasons.links.push(link);
        let first = self.reasons.chains.entry(link.statement).or_insert(index);
        // Of two chains that are as short, the value of a `return` says more than its jump.
        if link.because == Because::Returns && self.reasons.links[*first].length >= link.length && !link.is_weak {
            *first = index;
        }
        index
    }

    /// The link that a visit adds to its chain, if it comes to a statement.
    fn link(&self, visit: Visit) -> Option<Link> {
        let (statement, because) = self.role(visit)?;
        let (statement, next) = (statement.index(), visit.served.map(|rest| self.reasons.links[rest]));
        let line = (self.line)(statement);
        let is_free = line.is_none() || next.is_some_and(|next| (self.line)(next.statement) == line);
        let length = next.map_or(0, |next| next.length) + usize::from(!is_free);
        Some(Link { statement, because, rest: visit.served, length, is_weak: self.is_weak })
    }

    fn role(&self, Visit { need, cause, served }: Visit) -> Option<(StmtId, Because)> {
        let Facts { outline, graph, .. } = self.facts;
        let statement = match need {
            Need::Statement(statement) | Need::Effect(statement) | Need::Check(statement) => statement,
            Need::Lane(statement, _) => statement,
            // These serve a statement only if it stays anyway, and then by one operand.
            Need::Uses(operand) => match (cause, outline.op(outline.owner(operand))) {
                (Some(Need::Wanted(_)), op) => {
                    let because = match op {
                        Op::Call { .. } => Because::Passes(position(self.facts, operand)),
                        Op::Return => Because::Returns,
                        _ => Because::Writes(position(self.facts, operand)),
                    };
                    return Some((outline.owner(operand), because));
                }
                (None, _) => outline.owner(operand),
                _ => return None,
            },
            _ => return None,
        };
        let because = match (cause, outline.op(statement)) {
            (None, _) => why_root(self.facts, need),
            (Some(Need::Effect(_) | Need::Lane(..)), _) | (_, Op::Block) => return None,
            (Some(Need::Pin(_)), _) if served.is_none() => Because::MayNotEnd,
            (Some(Need::Pin(_)), _) => Because::Calls,
            (Some(Need::Value(node, _)), _) if matches!(graph.nodes[node], Node::AcrossCall { .. }) => {
                Because::CallsWriter
            }
            (_, Op::Store { .. } | Op::Fill { .. } | Op::Data { .. } | Op::Copy) => Because::Writes(0),
            (_, Op::If | Op::While) => Because::Encloses,
            (_, Op::Break(_) | Op::Continue(_) | Op::Return) => Because::Jumps,
            (_, Op::Free | Op::Dispose { .. }) => Because::Releases,
            _ => Because::Assigns,
        };
        Some((statement, because))
    }
}
