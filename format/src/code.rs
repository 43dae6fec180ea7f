//! Reads procedures front to back, and refuses any that is not well formed.
//!
//! Whoever follows the calling order below may rely on this: every variable, procedure and layout exists; every
//! operator and statement has its operands; structure nests; a `Break` leaves a loop or block and a `Continue` names
//! a loop; the main program has no `Return` and is never called, and only it awaits; the heap allows each instruction;
//! an `Import` names an import.
//!
//! ```text
//! for each procedure, the main program last:  begin(), then until !in_procedure():  term() until None, then op()
//! finish()
//! ```

use crate::budget::Budget;
use crate::bytes::Reader;
use crate::error::{Flaw, Result};
use crate::instruction::{Access, Check, Heap, Op, Question, Term, Var};
use crate::limits::{Limit, WINDOW_BYTES};
use crate::opcode as byte;
use crate::operator::{Binary, FloatBinary, FloatUnary, Unary};
use crate::program::Program;
use alloc::vec::Vec;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Open {
    Procedure,
    Then,
    Else,
    Loop,
    Block,
}

/// A cursor over a program's procedures.
#[derive(Debug)]
pub struct Code<'a> {
    program: Program<'a>,
    budget: &'a Budget,
    reader: Reader<'a>,
    begun: usize,
    locals: u32,
    operands: usize,
    open: Vec<Open>,
    in_guard: bool,
    data: &'a [u8],
}

impl<'a> Code<'a> {
    /// Stands before the first procedure.
    pub fn new(program: Program<'a>, budget: &'a Budget) -> Self {
        let reader = Reader::new(program.code);
        Self { program, budget, reader, begun: 0, locals: 0, operands: 0, open: Vec::new(), in_guard: false, data: &[] }
    }

    /// The bytes not read yet.
    #[inline]
    pub const fn rest(&self) -> &'a [u8] {
        self.reader.rest()
    }

    /// The bytes of the latest [`Op::Data`] or [`Op::Constant`].
    pub const fn data(&self) -> &'a [u8] {
        self.data
    }

    /// Enters the next procedure and gives its number of locals, parameters included.
    pub fn begin(&mut self) -> Result<u32> {
        self.locals = self.reader.count(Limit::Variables)?;
        let needed = self.program.arities.get(self.begun).map_or(self.program.port_locals, |&arity| arity.into());
        Flaw::OutOfRange.unless(needed <= self.locals)?;
        self.begun += 1;
        self.budget.push(&mut self.open, Open::Procedure)?;
        Ok(self.locals)
    }

    /// Whether the procedure's last `End` is still to come.
    #[inline]
    pub fn in_procedure(&self) -> bool {
        !self.open.is_empty()
    }

    /// Confirms that nothing follows the main program.
    pub fn finish(&self) -> Result<()> {
        Flaw::TrailingBytes.unless(self.rest().is_empty())
    }

    /// The next term, or `None` if an op comes next.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn term(&mut self) -> Result<Option<Term>> {
        if self.rest().first().is_none_or(|&opcode| opcode < byte::FIRST_TERM) {
            return Ok(None);
        }
        let opcode = self.reader.byte()?;
        let term = match opcode {
            byte::SHORT_VAR.. => Term::Var(self.declared(u32::from(opcode - byte::SHORT_VAR))?),
            byte::SHORT_INT.. => Term::Int(i64::from(opcode - byte::SHORT_INT)),
            byte::BINARY.. => Term::Binary(pick(Binary::ALL, opcode - byte::BINARY)?),
            byte::UNARY.. => Term::Unary(pick(Unary::ALL, opcode - byte::UNARY)?),
            _ => self.long_term(opcode)?,
        };
        self.operands = self.operands.checked_sub(term.arity()).ok_or(Flaw::OperandCount)? + 1;
        Limit::Operands.check(self.operands)?;
        Ok(Some(term))
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn long_term(&mut self, opcode: u8) -> Result<Term> {
        Ok(match opcode {
            byte::NIL => Term::Nil,
            byte::INT => {
                let value = self.reader.signed()?;
                Flaw::NonMinimal.unless(!(0..byte::SHORT_INTS).contains(&value))?;
                Term::Int(value)
            }
            byte::VAR => {
                let var = self.var()?;
                Flaw::NonMinimal.unless(var.code() >= byte::SHORT_VARS)?;
                Term::Var(var)
            }
            byte::INDEX => Term::Index(self.byte_length(i32::MAX as u32)?),
            byte::WINDOW => Term::Window(self.byte_length(WINDOW_BYTES)?),
            byte::WIDEN if self.program.is_numbered => Term::Widen,
            byte::FLOAT_UNARY => Term::FloatUnary(pick(FloatUnary::ALL, self.reader.byte()?)?),
            byte::FLOAT_BINARY => Term::FloatBinary(pick(FloatBinary::ALL, self.reader.byte()?)?),
            _ => return Err(Flaw::UnknownOpcode.into()),
        })
    }

    /// The op that takes all the terms read since the last one.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn op(&mut self) -> Result<Op> {
        let (op, operands) = self.decode_op()?;
        Flaw::OperandCount.unless(core::mem::take(&mut self.operands) == operands)?;
        Flaw::WrongHeap.unless(op.is_allowed_on(self.program.heap))?;
        Flaw::Structure
            .unless(core::mem::replace(&mut self.in_guard, matches!(op, Op::Loop)) == (matches!(op, Op::While)))?;
        Ok(op)
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn decode_op(&mut self) -> Result<(Op, usize)> {
        let opcode = self.reader.byte()?;
        Ok(match opcode {
            byte::END => (self.open.pop().map(|_| Op::End).ok_or(Flaw::Structure)?, 0),
            byte::ELSE => {
                *self.open.last_mut().filter(|open| **open == Open::Then).ok_or(Flaw::Structure)? = Open::Else;
                (Op::Else, 0)
            }
            byte::IF => (self.enter(Open::Then, Op::If)?, 1),
            byte::LOOP => (self.enter(Open::Loop, Op::Loop)?, 0),
            byte::WHILE => (Op::While, 1),
            byte::BLOCK => (self.enter(Open::Block, Op::Block)?, 0),
            byte::BREAK => (Op::Break(self.label(&[Open::Loop, Open::Block])?), 0),
            byte::CONTINUE => (Op::Continue(self.label(&[Open::Loop])?), 0),
            byte::CALL | byte::CALL_INTO => {
                let to = if opcode == byte::CALL { None } else { Some(self.var()?) };
                let procedure = self.reader.index()?;
                let arity = self.program.arities.get(procedure as usize).ok_or(Flaw::OutOfRange)?;
                (Op::Call { to, procedure }, usize::from(*arity))
            }
            byte::RETURN => {
                Flaw::Structure.unless(self.begun <= self.program.arities.len())?;
                (Op::Return, 1)
            }
            byte::ASSIGN => (Op::Assign(self.var()?), 1),
            byte::CONS => {
                let (to, fields) = (self.var()?, self.reader.index()?);
                Flaw::OperandCount.unless(fields > 0)?;
                (Op::Cons { to, fields }, fields as usize)
            }
            byte::ALLOC => (Op::Alloc { to: self.var()?, layout: self.layout()? }, 1),
            byte::LOAD..=byte::LAST_LOAD => {
                let access = pick(&Access::ALL, opcode - byte::LOAD)?;
                (Op::Load { to: self.var()?, offset: self.reader.offset()?, access }, 1)
            }
            byte::STORE..=byte::LAST_STORE | byte::VOLATILE_STORE..=byte::LAST_VOLATILE_STORE => {
                let access = pick(&Access::ALL, opcode % 8)?;
                (Op::Store { offset: self.reader.offset()?, access, volatile: opcode >= byte::VOLATILE_STORE }, 2)
            }
            byte::DISPOSE => (Op::Dispose { offset: self.reader.offset()? }, 1),
            byte::FREE => (Op::Free, 1),
            byte::PRINT => (Op::Print, 1),
            byte::PUTC => (Op::Putc, 1),
            byte::GETC => (Op::Getc(self.var()?), 0),
            byte::ASSERT => (Op::Assert, 1),
            byte::COPY => (Op::Copy, 3),
            byte::FILL | byte::VOLATILE_FILL => (Op::Fill { volatile: opcode == byte::VOLATILE_FILL }, 3),
            byte::DATA => {
                let (element, length) = self.elements()?;
                self.data = self.reader.take(length)?;
                (Op::Data { element }, 1)
            }
            byte::SIZE => (Op::Size(self.var()?), 1),
            byte::PUT_ERROR => (Op::PutError, 1),
            byte::EXIT => (Op::Exit, 1),
            byte::CHECK_FILL => (Op::Check(Check::Fill), 2),
            byte::CHECK_COPY => (Op::Check(Check::Copy), 3),
            byte::CHECK_SIZE => (Op::Check(Check::Size), 1),
            byte::CHECK_DIVISOR => (Op::Check(Check::Divisor), 1),
            byte::CHECK_LOAD..=byte::LAST_CHECK_LOAD | byte::CHECK_STORE..=byte::LAST_CHECK_STORE => {
                let (access, offset) = (pick(&Access::ALL, opcode % 8)?, self.reader.offset()?);
                let is_load = opcode < byte::CHECK_STORE;
                (Op::Check(if is_load { Check::Load { offset, access } } else { Check::Store { offset, access } }), 1)
            }
            _ if self.program.is_numbered => self.numbered_op(opcode)?,
            _ => return Err(Flaw::UnknownOpcode.into()),
        })
    }

    fn numbered_op(&mut self, opcode: u8) -> Result<(Op, usize)> {
        Ok(match opcode {
            byte::CONSTANT => {
                let (to, layout, start) = (self.var()?, self.layout()?, self.reader.index()?);
                let (element, length) = self.elements()?;
                let rest = self.program.constants.get(start as usize..);
                self.data = rest.and_then(|rest| rest.get(..length)).ok_or(Flaw::OutOfRange)?;
                (Op::Constant { to, layout, start, element }, 0)
            }
            byte::NUMBER => (Op::Number(self.var()?), 1),
            byte::ADDRESS => (Op::Address(self.var()?), 1),
            byte::ASK => {
                let (to, question) = (self.var()?, pick(&byte::QUESTIONS, self.reader.byte()?)?);
                Flaw::Structure.unless(question != Question::Await || self.begun > self.program.arities.len())?;
                (Op::Ask { to, question }, 0)
            }
            byte::ARGUMENT => (Op::Ask { to: self.var()?, question: Question::Argument(self.argument()?) }, 0),
            byte::IMPORT | byte::IMPORT_INTO => {
                let to = if opcode == byte::IMPORT { None } else { Some(self.var()?) };
                let function = self.reader.index()?;
                let operands = self.program.interface.import(function)?.parameters.count();
                self.budget.spend(function as usize / 8)?;
                (Op::Import { to, function }, operands)
            }
            byte::BORROW | byte::BORROW_CONST => {
                let (to, layout, argument) = (self.var()?, self.layout()?, self.argument()?);
                (Op::Borrow { to, layout, argument, is_writable: opcode == byte::BORROW }, 1)
            }
            byte::GIVE_BACK => (Op::GiveBack(self.argument()?), 1),
            byte::REPLY => (Op::Reply, 1),
            _ => return Err(Flaw::UnknownOpcode.into()),
        })
    }

    fn argument(&mut self) -> Result<u8> {
        Ok(self.reader.count(Limit::Parameters)? as u8)
    }

    fn layout(&mut self) -> Result<u32> {
        let layout = self.reader.index()?;
        Flaw::OutOfRange.unless(layout <= self.program.declared_layouts).map(|()| layout)
    }

    /// The type of a statement's own bytes, and how many there are.
    fn elements(&mut self) -> Result<(Access, usize)> {
        let element = pick(&Access::ALL, self.reader.byte()?)?;
        let length = self.byte_length(i32::MAX as u32)?;
        Flaw::OutOfRange.unless(!matches!(element, Access::Cell | Access::Pointer) && length % element.width() == 0)?;
        Ok((element, length as usize))
    }

    #[inline]
    fn enter(&mut self, open: Open, op: Op) -> Result<Op> {
        Limit::Nesting.check(self.open.len())?;
        self.budget.push(&mut self.open, open)?;
        Ok(op)
    }

    fn label(&mut self, allowed: &[Open]) -> Result<u32> {
        let depth = self.reader.index()?;
        let open = self.open.iter().nth_back(depth as usize);
        Flaw::Structure.unless(open.is_some_and(|open| allowed.contains(open)))?;
        Ok(depth)
    }

    #[inline]
    fn byte_length(&mut self, max: u32) -> Result<u32> {
        Flaw::WrongHeap.unless(self.program.heap == Heap::Bytes)?;
        let length = self.reader.index()?;
        Flaw::OutOfRange.unless((1..=max).contains(&length))?;
        Ok(length)
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn var(&mut self) -> Result<Var> {
        let code = self.reader.index()?;
        self.declared(code)
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn declared(&self, code: u32) -> Result<Var> {
        let count = if code & 1 == 0 { self.locals } else { self.program.globals };
        Flaw::OutOfRange.unless(code >> 1 < count)?;
        Ok(Var::from_code(code))
    }
}

#[cfg_attr(not(target_os = "none"), inline(always))]
fn pick<T: Copy>(all: &[T], code: u8) -> Result<T> {
    all.get(usize::from(code)).copied().ok_or(Flaw::UnknownOpcode.into())
}
