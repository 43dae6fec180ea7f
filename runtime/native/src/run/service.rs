//! What compiled code asks for when a statement is rare, reaches the host, or fails a quick test. A service carries out
//! the whole statement by the language's exact rules, so the quick tests may err towards asking.

use super::datum::{Address, Datum, Word};
use super::heap::{Heap, Purpose};
use super::layout::NIL_BITS;
use crate::graph::Storage;
use pcc_engine::{Cause, Stop, Value, VolatileStore, World};
use pcc_format::instruction::{Access, Check, Op};
use pcc_format::operator::Unary;
use std::ops::Range;

pub struct Service {
    pub task: Task,
    /// What has run since the code last updated its counts.
    pub steps: u32,
    pub checks: u32,
}

pub enum Task {
    Stop(Stop),
    /// A block in a frame took the cells beyond their peak.
    RaisePeak,
    Perform(Performance),
}

/// One statement.
pub struct Performance {
    pub op: Op,
    pub number: u32,
    pub data: Range<usize>,
    /// Where the block goes, if it makes one.
    pub storage: Storage,
    pub operands: Vec<Operand>,
}

/// An integer that the compiler knew, or one of the context's slots.
#[derive(Clone, Copy)]
pub enum Part {
    Constant(i64),
    Slot(usize),
}

pub struct Operand {
    pub root: Root,
    pub steps: Vec<Step>,
}

pub enum Root {
    Word {
        bits: Part,
        tag: Part,
    },
    /// An offset that is [`NIL_BITS`] stands for `nil`.
    InBlock {
        tag: Part,
        offset: Part,
    },
    InFrame {
        origin: Part,
        offset: Part,
        length: u32,
        has_shadows: bool,
    },
}

pub enum Step {
    Move { count: Part, stride: i64 },
    Window(u32),
}

/// What services work on.
pub struct Servant<'a, 'w, 'b> {
    pub heap: &'a mut Heap,
    pub world: &'a mut World<'w, 'b>,
    pub data: &'a [u8],
    pub constants: &'a [u8],
    /// The read-only blocks that the firmware has lent.
    pub borrowed: &'a mut Vec<u32>,
}

impl Servant<'_, '_, '_> {
    fn part(&mut self, part: Part) -> i64 {
        match part {
            Part::Constant(value) => value,
            Part::Slot(slot) => self.heap.context().slots[slot],
        }
    }

    pub(super) fn evaluate(&mut self, operand: &Operand) -> Datum {
        let root = match operand.root {
            Root::Word { bits, tag } => {
                let word = Word { bits: self.part(bits), tag: self.part(tag) as u32 };
                self.heap.datum(word)
            }
            Root::InBlock { offset, .. } | Root::InFrame { offset, .. } if self.part(offset) == NIL_BITS => Datum::Nil,
            Root::InBlock { tag, offset } => {
                let (tag, offset) = (self.part(tag) as u32, self.part(offset));
                self.heap.datum(self.heap.start_of(tag)).moved(offset, 1)
            }
            Root::InFrame { origin, offset, length, has_shadows } => Datum::Address(Address {
                tag: 0,
                block: 0,
                origin: self.part(origin) as usize,
                offset: self.part(offset) as i32,
                window: None,
                length: Some(length),
                is_read_only: false,
                has_shadows,
            }),
        };
        operand.steps.iter().fold(root, |datum, step| match *step {
            Step::Move { count, stride } => datum.moved(self.part(count), stride),
            Step::Window(length) => datum.confined(length),
        })
    }

    /// Gives the value for the statement's target.
    pub fn perform(&mut self, statement: &Performance) -> Result<Word, Stop> {
        let mut operands = [Datum::Nil; 3];
        for (datum, operand) in operands.iter_mut().zip(&statement.operands) {
            *datum = self.evaluate(operand);
        }
        let [a, b, c] = operands;
        match statement.op {
            Op::Alloc { .. } => return Ok(self.heap.make(a.size()?, Purpose::ALLOC, statement.storage)?),
            Op::Constant { .. } => {
                let bytes = &self.constants[statement.data.clone()];
                let purpose = Purpose { is_counted: false, is_read_only: true };
                return Ok(self.heap.make_of(bytes, purpose, statement.storage)?);
            }
            Op::Load { offset, access, .. } => return self.load(a, offset, access),
            Op::Size(_) => return Ok(i64::from(a.block(false)?.1).into()),
            Op::Number(_) if let Datum::Address(address) = a => return Ok(self.heap.expose(address.word())?.into()),
            Op::Number(_) => return Ok(a.integer()?.into()),
            Op::Address(_) if let Datum::Integer(number) = a => return Ok(self.heap.recover(number)),
            Op::Address(_) => return Ok(word(a)),
            Op::Getc(_) => return Ok(self.world.host.read()?.map_or(-1, i64::from).into()),
            Op::Ask { question, .. } => return self.ask(question),
            Op::Import { function, .. } => return self.import(function, &statement.operands),
            Op::Borrow { argument, is_writable, .. } => return self.borrow(argument, a.size()?, is_writable),
            Op::GiveBack(argument) => self.give_back(argument, a)?,
            Op::Reply => self.world.reply(a.integer()?),
            Op::Store { offset, access, volatile } => self.store(a, offset, access, b, volatile)?,
            Op::Free if !matches!(a, Datum::Integer(0)) => self.heap.end(a.block(true)?.0.block),
            Op::Copy if let length @ 1.. = c.size()? => {
                let source = b.span(0, length, false)?;
                self.heap.copy(a.span(0, length, true)?, source)?;
            }
            Op::Fill { volatile } => self.fill(a, b.integer()? as u8, c.size()?, volatile)?,
            Op::Data { .. } => {
                let bytes = &self.data[statement.data.clone()];
                self.heap.overwrite(a.span(0, bytes.len() as u64, true)?).copy_from_slice(bytes);
            }
            Op::Check(kind) => check(kind, operands)?,
            Op::Print => self.world.print(self.value(a))?,
            Op::Putc => self.world.host.write(&[a.integer()? as u8])?,
            Op::PutError => self.world.host.write_error(&[a.integer()? as u8])?,
            Op::Assert if !a.is_true() => return Err(Cause::Assertion.into()),
            Op::Exit => return Err(Stop::Exit(a.integer()? as u8)),
            _ => {}
        }
        Ok(Word::default())
    }

    fn load(&mut self, address: Datum, offset: i32, access: Access) -> Result<Word, Stop> {
        let span = address.span(offset, access.width().into(), false)?;
        Ok(match access {
            Access::Pointer => self.heap.load_pointer(span)?,
            Access::I8 => Unary::I8.apply(self.heap.load(span)?).into(),
            Access::I16 => Unary::I16.apply(self.heap.load(span)?).into(),
            Access::I32 => Unary::I32.apply(self.heap.load(span)?).into(),
            _ => self.heap.load(span)?.into(),
        })
    }

    fn store(&mut self, address: Datum, offset: i32, access: Access, value: Datum, volatile: bool) -> Result<(), Stop> {
        let width = access.width();
        let (fits, shown) = match value {
            Datum::Address(_) if access == Access::Pointer => (Ok(()), value),
            _ => (value.integer().map(drop), Datum::Integer(word(value).bits & (u64::MAX >> (64 - 8 * width)) as i64)),
        };
        self.heap.store(address.span_for(offset, width.into(), true, fits)?, word(value))?;
        if volatile {
            self.report(address, offset, width, shown, false);
        }
        Ok(())
    }

    fn fill(&mut self, address: Datum, byte: u8, length: u64, volatile: bool) -> Result<(), Stop> {
        if length > 0 {
            self.heap.overwrite(address.span(0, length, true)?).fill(byte);
            if volatile {
                self.report(address, 0, length as u32, Datum::Integer(byte.into()), true);
            }
        }
        Ok(())
    }

    fn report(&mut self, address: Datum, delta: i32, length: u32, value: Datum, is_fill: bool) {
        if let Value::Address { block, offset } = self.value(address) {
            let store =
                VolatileStore::new(block, offset.wrapping_add(delta) as u32, length, self.value(value), is_fill);
            self.world.host.volatile_store(store);
        }
    }

    fn value(&self, datum: Datum) -> Value {
        match datum {
            Datum::Nil => Value::Nil,
            Datum::Integer(value) => Value::Int(value),
            Datum::Address(Address { block, offset, .. }) => {
                Value::Address { block: self.heap.descriptor(block).age, offset }
            }
        }
    }
}

fn word(datum: Datum) -> Word {
    match datum {
        Datum::Nil => Word { bits: NIL_BITS, tag: super::layout::NIL_TAG },
        Datum::Integer(value) => value.into(),
        Datum::Address(address) => address.word(),
    }
}

fn check(kind: Check, [a, b, c]: [Datum; 3]) -> Result<(), Cause> {
    match kind {
        Check::Load { offset, access } => a.span(offset, access.width().into(), false).map(drop),
        Check::Store { offset, access } => a.span(offset, access.width().into(), true).map(drop),
        Check::Fill if let length @ 1.. = b.size()? => a.span(0, length, true).map(drop),
        Check::Copy if let length @ 1.. = c.size()? => b.span(0, length, false).and(a.span(0, length, true)).map(drop),
        Check::Size => a.size().map(drop),
        Check::Divisor if a.integer().unwrap_or(0) == 0 => Err(Cause::DivisionByZero),
        Check::Fill | Check::Copy | Check::Divisor => Ok(()),
    }
}
