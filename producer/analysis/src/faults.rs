//! What the user should hear of: statements that always abort, and removed stores that look like wipes.

use crate::domain::Value;
use crate::facts::Facts;
use crate::ids::{Ids, SiteId, StmtId};
use crate::plan::Plan;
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

/// How many statements may stand between a wipe and the end of its block.
const WIPE_DISTANCE: usize = 32;

/// The removed stores of 0 that come just before the release of a block that the optimized program still has.
pub fn wipes(facts: Facts<'_>, plan: &Plan) -> Vec<usize> {
    let Facts { outline, solution, .. } = facts;
    let is_removed_zeroing = |&statement: &StmtId| {
        let is_store = matches!(outline.op(statement), Op::Store { .. } | Op::Fill { .. });
        is_store && plan.tag(statement).drops_work() && outline.as_int(outline.first_operand(statement) + 1) == Some(0)
    };
    let is_kept = facts.kept_sites(plan);
    let precedes_release = |&store: &StmtId| {
        let written: Vec<SiteId> = facts.sites_of(outline.first_operand(store)).filter(|&site| is_kept[site]).collect();
        let mut later = Ids { start: store + 1, ..outline.body(outline.procedure(store)) }.take(WIPE_DISTANCE);
        later.any(|statement| {
            matches!(outline.op(statement), Op::Dispose { .. } | Op::Free)
                && facts.sites_of(outline.first_operand(statement)).any(|site| written.contains(&site))
        })
    };
    solution.reached().filter(is_removed_zeroing).filter(precedes_release).map(StmtId::index).collect()
}
