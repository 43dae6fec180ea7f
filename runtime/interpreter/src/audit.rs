//! Tests the checker's notes against a run, for the checker's own tests.

use crate::heap::Use;
use crate::store::{Operands, Store};
use crate::word::Word;
use alloc::vec::Vec;
use pcc_engine::{Cause, Halt, Stop};
use pcc_format::instruction::Op;
use pcc_format::note::Note;
use pcc_format::operator::Unary;

/// What a task tests.
#[derive(Clone, Copy, Debug)]
pub enum Claim {
    /// The note describes its operand.
    Value(Note),
    /// The narrowing leaves its operand as it is.
    Identity(Unary),
    /// Its op, which is about to run, touches no part of an address.
    Plain,
    /// Its operand starts a block that never ends.
    Permanent,
    /// Its op, which is about to run, ends no such block.
    Spares,
}

#[derive(Default)]
pub struct Audit {
    permanent: Vec<i64>,
}

impl Audit {
    pub fn test(
        &mut self,
        claim: Claim,
        op: Op,
        data: &[u8],
        operand: Operands<'_>,
        store: &mut Store<'_>,
    ) -> Result<(), Cause> {
        let a = operand(0);
        let holds = match claim {
            Claim::Value(note) => {
                let is_whole = a.block == 0 || (a.is_address() && a.window_length() <= 0);
                let facts = [(Note::INTEGER, a.block == 0), (Note::ADDRESS, a.is_address()), (Note::WHOLE, is_whole)];
                facts.into_iter().all(|(fact, holds)| holds || !note.has(fact))
            }
            Claim::Identity(narrowing) => a.unary(narrowing).integer() == a.integer() && !a.is_address(),
            Claim::Plain => is_plain(op, data, operand, store),
            Claim::Permanent => {
                self.permanent.extend(a.is_address().then_some(a.block));
                true
            }
            Claim::Spares => !self.permanent.contains(&a.block) || !ends_block(op, a, store),
        };
        if holds { Ok(()) } else { Err(Cause::FalseNote) }
    }
}

fn ends_block(op: Op, address: Word, store: &mut Store<'_>) -> bool {
    let purpose = if op == Op::Free { Use::Write } else { Use::Read };
    store.bytes.whole(address, purpose).is_ok() || store.cells.cell(address, 0).is_ok_and(|_| address.offset() == 0)
}

fn is_plain(op: Op, data: &[u8], operand: Operands<'_>, store: &mut Store<'_>) -> bool {
    let mut is_plain = |address, offset: i32, length: u64| {
        let span = store.bytes.span(address, offset.into(), length, Use::Read);
        length == 0 || !span.is_ok_and(|span| store.bytes.has_address_bytes(&span))
    };
    let (a, length) = (operand(0), operand(2).size().unwrap_or(0));
    match op {
        Op::Load { offset, access, .. } | Op::Store { offset, access, .. } => {
            is_plain(a, offset, access.width().into())
        }
        Op::Copy => is_plain(a, 0, length) && is_plain(operand(1), 0, length),
        Op::Fill { .. } => is_plain(a, 0, length),
        Op::Data { .. } => is_plain(a, 0, data.len() as u64),
        _ => true,
    }
}

/// Tells a proved check that failed from any other abort.
pub fn judge(halt: Halt, proved: &[u32]) -> Halt {
    let is_false = matches!(halt.stop, Stop::Abort(_)) && proved.binary_search(&halt.statement).is_ok();
    if is_false { Halt { stop: Cause::FalseNote.into(), ..halt } } else { halt }
}
