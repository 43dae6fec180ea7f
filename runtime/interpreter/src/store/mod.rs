//! What each statement that touches the heap or the host means.

mod boundary;

use crate::heap::{ByteHeap, CellHeap, Span, Use};
use crate::meter::Meter;
use crate::word::Word;
use core::num::NonZeroI64;
use pcc_engine::{Cause, Stop, VolatileStore, World};
use pcc_format::instruction::{Access, Check, Heap, Op};
use pcc_format::operator::Unary;

/// A statement's operands, by position.
pub type Operands<'a> = &'a dyn Fn(usize) -> Word;

/// The heap of a run.
pub struct Store<'m> {
    pub heap: Heap,
    pub meter: Meter,
    pub cells: CellHeap,
    pub bytes: ByteHeap<'m>,
    /// [`make_or_end_cells`], where whilep programs can be run. Firmware that only calls modules does not link it.
    pub on_cells: Option<OnCells>,
}

type OnCells = fn(&mut Store<'_>, Op, Operands<'_>) -> Result<Word, Stop>;

/// `cons`, `alloc`, `dispose` and `free`, on a heap of cells.
pub fn make_or_end_cells(store: &mut Store<'_>, op: Op, operand: Operands<'_>) -> Result<Word, Stop> {
    let (a, Store { cells, meter, .. }) = (operand(0), store);
    match op {
        Op::Cons { fields, .. } => return cells.cons(fields as usize, operand, meter),
        Op::Alloc { .. } => return Ok(cells.alloc(a.size()?, meter)?),
        Op::Dispose { offset } => cells.dispose(a, offset.into(), meter)?,
        _ => cells.free(a, meter)?,
    }
    Ok(Word::ZERO)
}

impl<'m> Store<'m> {
    /// Runs a statement that has no instruction of its own, and gives the value for its target.
    /// `data` is its own bytes.
    pub fn perform(
        &mut self,
        op: Op,
        data: &'m [u8],
        operand: Operands<'_>,
        world: &mut World<'_, '_>,
    ) -> Result<Word, Stop> {
        let (a, meter) = (operand(0), &mut self.meter);
        match op {
            Op::Alloc { .. } if self.heap == Heap::Bytes => return Ok(self.bytes.alloc(a.size()?, meter)?),
            Op::Constant { .. } => return Ok(self.bytes.constant(data, meter)?),
            Op::Size(_) => return Ok(Word::int(self.bytes.whole(a, Use::Read)?.range.end as i64)),
            Op::Number(_) => return self.bytes.number(a, meter).map(Word::int),
            Op::Address(_) => return Ok(a.integer().map_or(a, |number| self.bytes.recover(number))),
            Op::Getc(_) => return Ok(Word::int(world.host.read()?.map_or(-1, i64::from))),
            Op::Ask { question, .. } => return Ok(Word::int(world.ask(question)?)),
            Op::Import { function, .. } => return self.import(function, operand, world).map(Word::int),
            Op::Borrow { argument, is_writable, .. } => return self.borrow(world.lent(argument), a, is_writable),

            Op::Free if self.heap == Heap::Bytes => self.free(a)?,
            Op::Cons { .. } | Op::Alloc { .. } | Op::Dispose { .. } | Op::Free => {
                return self.on_cells.ok_or(Stop::Interrupted)?(self, op, operand);
            }
            Op::Copy => self.copy(a, operand(1), operand(2))?,
            Op::Fill { volatile } => {
                let byte = operand(1).integer()? as u8;
                if let Some(span) = self.sized(a, operand(2), Use::Write)? {
                    self.bytes.overwrite(&span).fill(byte);
                    if volatile {
                        report(world, a, 0, span.range.len() as u32, Word::int(byte.into()), true);
                    }
                }
            }
            Op::Data { .. } => {
                let span = self.bytes.span(a, 0, data.len() as u64, Use::Write)?;
                self.bytes.overwrite(&span).copy_from_slice(data);
            }
            Op::Check(check) => self.check(check, operand)?,
            Op::Print => world.print(a.into())?,
            Op::Putc => world.host.write(&[a.integer()? as u8])?,
            Op::PutError => world.host.write_error(&[a.integer()? as u8])?,
            Op::Assert if !a.is_true() => return Err(Cause::Assertion.into()),
            Op::Exit => return Err(Stop::Exit(a.integer()? as u8)),
            Op::GiveBack(argument) => self.give_back(a, world.lent_mut(argument))?,
            Op::Reply => world.reply(a.integer()?),
            // Only the main program's gets here.
            Op::End => return Err(if self.heap == Heap::Bytes { Stop::Exit(0) } else { Stop::End }),
            Op::Assert | Op::Assign(_) | Op::Load { .. } | Op::Store { .. } | Op::Call { .. } | Op::Return => {}
            Op::If | Op::Else | Op::Loop | Op::While | Op::Block | Op::Break(_) | Op::Continue(_) => {}
        }
        Ok(Word::ZERO)
    }

    pub fn load(&mut self, address: Word, offset: i32, access: Access) -> Result<Word, Stop> {
        if access == Access::Cell {
            return Ok(*self.cells.cell(address, offset.into())?);
        }
        let span = self.bytes.span(address, offset.into(), access.width().into(), Use::Read)?;
        let value = self.bytes.load(&span, access == Access::Pointer, &mut self.meter)?;
        Ok(Word { bits: extended(value.bits, access), ..value })
    }

    pub fn store(&mut self, address: Word, offset: i32, access: Access, value: Word) -> Result<(), Stop> {
        if access == Access::Cell {
            *self.cells.cell(address, offset.into())? = value;
            return Ok(());
        }
        let kind = (access.width(), access == Access::Pointer);
        self.bytes.store((address, offset.into()), kind, value, &mut self.meter)
    }

    /// The identity of a new block of bytes, unless `alloc` would stop the run.
    #[inline(never)]
    pub fn try_alloc(&mut self, length: i64) -> Option<NonZeroI64> {
        NonZeroI64::new(self.bytes.alloc(length as u64, &mut self.meter).ok()?.block)
    }

    /// Does a `@copy` that touches no address, or says that it has not.
    #[inline(never)]
    pub fn try_copy(&mut self, to: Word, from: Word, length: i64) -> bool {
        self.bytes.copy_plain(to, from, length as u64).is_some()
    }

    /// Does a `@fill`, or says that it has not.
    #[inline(never)]
    pub fn try_fill(&mut self, to: Word, byte: u8, length: i64) -> bool {
        let span = self.bytes.span(to, 0, length as u64, Use::Write).ok().filter(|_| length > 0);
        span.map(|span| self.bytes.overwrite(&span).fill(byte)).is_some()
    }

    /// `free`, on the heap of bytes.
    #[inline(never)]
    pub fn free(&mut self, address: Word) -> Result<(), Cause> {
        if address.integer() != Ok(0) {
            let span = self.bytes.whole(address, Use::Write)?;
            self.bytes.end(&span, &mut self.meter);
        }
        Ok(())
    }

    pub fn copy(&mut self, to: Word, from: Word, length: Word) -> Result<(), Stop> {
        match (self.sized(from, length, Use::Read)?, self.sized(to, length, Use::Write)?) {
            (Some(from), Some(to)) => self.bytes.copy(&to, &from, &mut self.meter),
            _ => Ok(()),
        }
    }

    /// The `length` bytes at `address`, which need not be an address if there are none.
    pub fn sized(&mut self, address: Word, length: Word, purpose: Use) -> Result<Option<Span>, Cause> {
        match length.size()? {
            0 => Ok(None),
            length => self.bytes.span(address, 0, length, purpose).map(Some),
        }
    }

    fn check(&mut self, check: Check, operand: Operands<'_>) -> Result<(), Cause> {
        let a = operand(0);
        match check {
            Check::Load { offset, access: Access::Cell } | Check::Store { offset, access: Access::Cell } => {
                self.cells.cell(a, offset.into()).map(drop)
            }
            Check::Load { offset, access } => {
                let span = self.bytes.span(a, offset.into(), access.width().into(), Use::Read)?;
                self.bytes.check_load(&span, access == Access::Pointer)
            }
            Check::Store { offset, access } => {
                self.bytes.span(a, offset.into(), access.width().into(), Use::Write).map(drop)
            }
            Check::Fill => self.sized(a, operand(1), Use::Write).map(drop),
            Check::Copy => {
                self.sized(operand(1), operand(2), Use::Read)?;
                self.sized(a, operand(2), Use::Write).map(drop)
            }
            Check::Size => a.size().map(drop),
            Check::Divisor if a.integer().is_ok_and(|divisor| divisor != 0) => Ok(()),
            Check::Divisor => Err(Cause::DivisionByZero),
        }
    }
}

/// What a load gives for bytes that were extended with zeros.
#[inline(always)]
pub fn extended(bits: i64, access: Access) -> i64 {
    match access {
        Access::I8 => Unary::I8.apply(bits),
        Access::I16 => Unary::I16.apply(bits),
        Access::I32 => Unary::I32.apply(bits),
        _ => bits,
    }
}

/// Tells the host of a volatile store, and of the part of `value` that it kept.
pub fn report_store(world: &mut World<'_, '_>, address: Word, delta: i32, access: Access, value: Word) {
    let mask = if access == Access::Cell { u64::MAX } else { u64::MAX >> (64 - 8 * access.width()) };
    report(world, address, delta, access.width(), Word { bits: value.bits & mask as i64, ..value }, false);
}

fn report(world: &mut World<'_, '_>, address: Word, delta: i32, length: u32, value: Word, fill: bool) {
    let offset = (address.offset() + i64::from(delta)) as u32;
    world.host.volatile_store(VolatileStore::new(address.block as u64, offset, length, value.into(), fill));
}
