//! Statements that always abort.

use crate::domain::Value;
use crate::facts::Facts;
use crate::ids::StmtId;
use pcc_ir::{Heap, Op};

/// A statement that aborts whenever it is reached. It is corrected if the plan removes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault {
    /// The statement.
    pub statement: usize,
    /// Why it aborts.
    pub reason: &'static str,
}

pub fn faults(facts: Facts<'_>) -> Vec<Fault> {
    facts
        .solution
        .reached()
        .filter_map(|statement| Some(Fault { statement: statement.index(), reason: fault(facts, statement)? }))
        .collect()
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
