//! Statements that always abort.

use crate::domain::Value;
use crate::facts::Facts;
use crate::graph::Node;
use crate::ids::{NodeId, OperandId, StmtId};
use pcc_ir::{Heap, Op};
use rustc_hash::FxHashSet;
use std::cell::LazyCell;

/// A statement that aborts whenever it is reached. It is corrected if the plan removes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault {
    /// The statement.
    pub statement: usize,
    /// Why it aborts.
    pub reason: &'static str,
}

/// How many assignments may lie between a literal and the fault that it evidently causes.
const MAX_ASSIGNMENTS: u32 = 4;

/// A C library is full of code that would fault in this program but never runs, such as a loop over a null buffer of
/// length 0. So in C a fault counts only if its own function shows it, or if nothing can steer a run around it.
pub fn faults(facts: Facts<'_>) -> Vec<Fault> {
    let unavoidable = LazyCell::new(|| unavoidable(facts));
    let is_believable = |statement| {
        facts.outline.program.heap != Heap::Bytes
            || is_evident(facts, facts.outline.first_operand(statement), MAX_ASSIGNMENTS)
            || unavoidable.contains(&statement)
    };
    let found = facts.solution.reached().filter_map(|statement| Some((statement, fault(facts, statement)?)));
    let believed = found.filter(|&(statement, _)| is_believable(statement));
    believed.map(|(statement, reason)| Fault { statement: statement.index(), reason }).collect()
}

/// Whether an operand comes from literals and allocations of its own procedure, by one way.
fn is_evident(facts: Facts<'_>, operand: OperandId, assignments: u32) -> bool {
    let Facts { outline, graph, .. } = facts;
    graph.uses(outline, operand).iter().all(|&node| match graph.nodes[node] {
        Node::Statement(origin) if matches!(outline.op(origin), Op::Assign(_)) => {
            assignments > 0 && is_evident(facts, outline.first_operand(origin), assignments - 1)
        }
        Node::Statement(origin) => outline.allocates(origin),
        _ => node == NodeId::ZERO,
    })
}

/// The statements that no guard decides, in the main program and in what it calls from those.
fn unavoidable(facts: Facts<'_>) -> FxHashSet<StmtId> {
    let outline = facts.outline;
    let (mut found, mut pending) = (FxHashSet::default(), vec![outline.main()]);
    while let Some(procedure) = pending.pop() {
        let mut skipped_until = outline.body(procedure).start;
        for statement in outline.body(procedure).filter(|&statement| facts.solution.is_reached(statement)) {
            match outline.op(statement) {
                Op::Return | Op::Exit => break,
                Op::If if facts.solution.only_way(statement).is_some() => {}
                Op::If | Op::While => skipped_until = skipped_until.max(outline.partner(statement)),
                Op::Break(_) => skipped_until = skipped_until.max(outline.partner(outline.partner(statement))),
                _ if statement >= skipped_until && found.insert(statement) => pending.extend(outline.callee(statement)),
                _ => {}
            }
        }
    }
    found
}

fn fault(facts: Facts<'_>, statement: StmtId) -> Option<&'static str> {
    let Facts { outline, domain, solution, .. } = facts;
    let first = outline.operands(statement).next()?;
    // An operand with no value is never reached: the fault lies earlier.
    let operand = Some(solution.operands[first]).filter(|&operand| operand != Value::NOTHING)?;
    let (addresses, is_c) = (domain.sets.members(operand.set), outline.program.heap == Heap::Bytes);
    let misses = |offset: i32| {
        addresses
            .iter()
            .all(|&at| domain.sites.locate(domain.sites.moved(at, Some(offset.into()), 1), Some(1)).cells.len() == 0)
    };
    Some(match outline.op(statement) {
        Op::Load { .. } | Op::Store { .. } | Op::Dispose { .. } if addresses.is_empty() => {
            "its operand is never an address"
        }
        Op::Load { offset, .. } | Op::Store { offset, .. } | Op::Dispose { offset } if misses(offset) => {
            "its address is always outside the block"
        }
        Op::Free if is_c && operand.may_be(false) => return None,
        Op::Free
            if addresses.iter().all(|address| address.offset.is_some_and(|offset| offset != 0))
                && !(is_c && operand.may_be_address()) =>
        {
            "its operand is never the start of a block"
        }
        Op::Alloc { .. } if !operand.is_any() && operand.constant().is_none_or(|size| size < 0) => {
            "its size is never an integer of at least 0"
        }
        Op::Putc if !operand.may_be_int() => "its operand is never an integer",
        // C's `abort` and failed `assert`s are lowered to a literal one.
        Op::Assert if !operand.may_be(true) && (!is_c || outline.as_int(first).is_none()) => {
            "its condition is never true"
        }
        _ => return None,
    })
}
