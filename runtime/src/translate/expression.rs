//! Expressions. They have no effects, so a variable or a constant is fetched only when an instruction needs it.

use super::{Translator, push};
use crate::inst::{Code, Inst, Reg, SCRATCH};
use pcc_format::error::Result;
use pcc_format::instruction::{Term, Var};
use pcc_format::operator::{Binary, FloatBinary, Unary};

/// The bits of a comparison's `variant`.
pub const LESS: u8 = 1;
pub const EQUAL: u8 = 2;
pub const GREATER: u8 = 4;

/// Where a value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Slot(u32),
    Global(u32),
    Int(i64),
    Nil,
}

impl From<Var> for Operand {
    fn from(var: Var) -> Self {
        match var {
            Var::Local(index) => Self::Slot(SCRATCH + index),
            Var::Global(index) => Self::Global(index),
        }
    }
}

impl Operand {
    fn as_register(self) -> Option<Reg> {
        if let Self::Slot(slot) = self { slot.try_into().ok() } else { None }
    }
}

impl Translator {
    pub(super) fn term(&mut self, term: Term) -> Result<()> {
        let operand = match term {
            Term::Int(value) => Operand::Int(value),
            Term::Nil => Operand::Nil,
            Term::Var(var) => {
                if let Var::Local(local) = var {
                    self.note_read(local);
                }
                var.into()
            }
            Term::Unary(operator) => self.unary(operator)?,
            Term::Binary(operator) => self.binary(operator)?,
            Term::FloatBinary(operator) => self.float_binary(operator)?,
            Term::FloatUnary(operator) => {
                let b = self.pop_register(0)?;
                self.compute(Inst { variant: operator as u8, b, ..Inst::new(Code::FloatUnary) })?
            }
            Term::Index(stride) => {
                let (index, base) = (self.pop()?, self.pop()?);
                self.two_operands(Inst { imm: stride as i32, ..Inst::new(Code::Index) }, None, base, index)?
            }
            Term::Window(length) => {
                let address = self.pop()?;
                let small_sum = |sum: &Inst| sum.code == Code::AddK && sum.constant() == i64::from(sum.imm);
                let (b, imm) = match self.take_producer(address, small_sum) {
                    Some(sum) => (sum.b, sum.imm),
                    None => (self.register(address, 0)?, 0),
                };
                self.compute(Inst { b, c: length as Reg, imm, ..Inst::new(Code::Window) })?
            }
            _ => todo!(),
        };
        push(&mut self.operands, operand)
    }

    fn unary(&mut self, operator: Unary) -> Result<Operand> {
        let operand = self.pop()?;
        if let Operand::Int(value) = operand {
            return Ok(Operand::Int(operator.apply(value)));
        }
        if let Some(code) = self.producer(operand).and_then(|inst| narrowed(inst.code, operator))
            && let Some(inst) = self.out.code.last_mut()
        {
            inst.code = code;
            return Ok(operand);
        }
        let inst = match operator {
            Unary::Not => Inst::new(Code::Not),
            Unary::I32 => Inst::new(Code::I32),
            Unary::U32 => Inst::new(Code::U32),
            Unary::U8 => Inst::new(Code::BitAndK).with_constant(0xff),
            Unary::U16 => Inst::new(Code::BitAndK).with_constant(0xffff),
            Unary::Neg => Inst::new(Code::MulK).with_constant(-1),
            _ => Inst { variant: operator as u8, ..Inst::new(Code::Unary) },
        };
        let b = self.register(operand, 0)?;
        self.compute(Inst { b, ..inst })
    }

    fn binary(&mut self, operator: Binary) -> Result<Operand> {
        let (right, left) = (self.pop()?, self.pop()?);
        let (operator, left, right) = match (left, right) {
            (Operand::Int(a), Operand::Int(b)) => return Ok(operator.apply(a, b).map_or(Operand::Nil, Operand::Int)),
            (_, Operand::Int(b)) if operator == Binary::Sub => (Binary::Add, left, Operand::Int(b.wrapping_neg())),
            (Operand::Int(_), _) if let Some(mirrored) = mirrored(operator) => (mirrored, right, left),
            _ => (operator, left, right),
        };
        let (code, with_constant) = match operator {
            Binary::Add => (Code::Add, Some(Code::AddK)),
            Binary::Sub => (Code::Sub, None),
            Binary::Mul => (Code::Mul, Some(Code::MulK)),
            Binary::Div => (Code::Div, Some(Code::DivK)),
            Binary::Rem => (Code::Rem, Some(Code::RemK)),
            Binary::UDiv => (Code::UDiv, Some(Code::UDivK)),
            Binary::URem => (Code::URem, Some(Code::URemK)),
            Binary::BitAnd => (Code::BitAnd, Some(Code::BitAndK)),
            Binary::BitOr => (Code::BitOr, Some(Code::BitOrK)),
            Binary::BitXor => (Code::BitXor, Some(Code::BitXorK)),
            Binary::Shl => (Code::Shl, Some(Code::ShlK)),
            Binary::Shr => (Code::Shr, Some(Code::ShrK)),
            Binary::UShr => (Code::UShr, Some(Code::UShrK)),
            Binary::And => (Code::And, None),
            Binary::Or => (Code::Or, None),
            Binary::ULt => (Code::ULt, Some(Code::ULtK)),
            Binary::ULe => (Code::ULe, None),
            Binary::Eq | Binary::Ne | Binary::Lt | Binary::Le | Binary::Gt | Binary::Ge => {
                (Code::Compare, Some(Code::CompareK))
            }
        };
        let variant = match operator {
            Binary::Eq => EQUAL,
            Binary::Ne => LESS | GREATER,
            Binary::Lt => LESS,
            Binary::Le => LESS | EQUAL,
            Binary::Gt => GREATER,
            Binary::Ge => GREATER | EQUAL,
            _ => 0,
        };
        self.two_operands(Inst { variant, ..Inst::new(code) }, with_constant, left, right)
    }

    fn float_binary(&mut self, operator: FloatBinary) -> Result<Operand> {
        let (right, left) = (self.pop()?, self.pop()?);
        let (code, with_constant) = match operator {
            FloatBinary::Add => (Code::FAdd, Some(Code::FAddK)),
            FloatBinary::Sub => (Code::FSub, None),
            FloatBinary::Mul => (Code::FMul, Some(Code::FMulK)),
            FloatBinary::Div => (Code::FDiv, None),
            _ => (Code::FloatBinary, None),
        };
        self.two_operands(Inst { variant: operator as u8, ..Inst::new(code) }, with_constant, left, right)
    }

    fn two_operands(&mut self, inst: Inst, with_constant: Option<Code>, b: Operand, c: Operand) -> Result<Operand> {
        let b = self.register(b, 0)?;
        let inst = match (with_constant, c) {
            (Some(code), Operand::Int(constant)) => Inst { code, b, ..inst }.with_constant(constant),
            _ => Inst { b, c: self.register(c, 1)?, ..inst },
        };
        self.compute(inst)
    }

    /// Emits `inst` into the temporary of the next operand.
    fn compute(&mut self, inst: Inst) -> Result<Operand> {
        let result = self.temporary(self.operands.len());
        self.emit_into(result, inst)?;
        Ok(result)
    }

    pub(super) fn temporary(&mut self, position: usize) -> Operand {
        let slot = self.temporaries + position as u32;
        self.procedure.frame = self.procedure.frame.max(slot + 1);
        Operand::Slot(slot)
    }

    /// The latest instruction, if it computed the temporary `operand`. Nothing else reads that temporary.
    pub(super) fn producer(&self, operand: Operand) -> Option<Inst> {
        let register = operand.as_register().filter(|&register| u32::from(register) >= self.temporaries)?;
        self.out.code.last().copied().filter(|inst| inst.a == register)
    }

    /// Takes back the [`producer`](Self::producer) of `operand`, for the caller to fuse with its own instruction.
    pub(super) fn take_producer(&mut self, operand: Operand, wanted: impl FnOnce(&Inst) -> bool) -> Option<Inst> {
        self.producer(operand).filter(wanted).and_then(|_| self.out.code.pop())
    }

    /// A register that holds `operand`, which is `scratch` if it is in none.
    pub(super) fn register(&mut self, operand: Operand, scratch: Reg) -> Result<Reg> {
        match operand.as_register() {
            Some(register) => Ok(register),
            None => self.emit(Inst { a: scratch, ..fetch(operand) }).map(|()| scratch),
        }
    }

    pub(super) fn assign(&mut self, to: Operand, value: Operand) -> Result<()> {
        match (self.take_producer(value, |_| true), value.as_register()) {
            (Some(inst), _) => self.emit_into(to, inst),
            (None, Some(register)) if to.as_register().is_none() => self.put(to, register),
            (None, _) => self.emit_into(to, fetch(value)),
        }
    }

    pub(super) fn emit_into(&mut self, to: Operand, inst: Inst) -> Result<()> {
        self.emit(Inst { a: to.as_register().unwrap_or(0), ..inst })?;
        if to.as_register().is_none() { self.put(to, 0) } else { Ok(()) }
    }

    fn put(&mut self, to: Operand, a: Reg) -> Result<()> {
        match to {
            Operand::Slot(slot) => self.emit(Inst { a, ..Inst::new(Code::SetFar) }.with_wide(slot)),
            Operand::Global(index) => self.emit(Inst { a, ..Inst::new(Code::SetGlobal) }.with_wide(index)),
            Operand::Int(_) | Operand::Nil => Ok(()),
        }
    }
}

fn fetch(operand: Operand) -> Inst {
    match operand {
        _ if let Some(b) = operand.as_register() => Inst { b, ..Inst::new(Code::Move) },
        Operand::Slot(slot) => Inst::new(Code::GetFar).with_wide(slot),
        Operand::Global(index) => Inst::new(Code::GetGlobal).with_wide(index),
        Operand::Int(value) => Inst::new(Code::Int).with_constant(value),
        Operand::Nil => Inst::new(Code::Nil),
    }
}

/// The operator that gives the same result with its operands swapped.
fn mirrored(operator: Binary) -> Option<Binary> {
    match operator {
        Binary::Add | Binary::Mul | Binary::BitAnd | Binary::BitOr | Binary::BitXor | Binary::Eq | Binary::Ne => {
            Some(operator)
        }
        Binary::Lt => Some(Binary::Gt),
        Binary::Le => Some(Binary::Ge),
        Binary::Gt => Some(Binary::Lt),
        Binary::Ge => Some(Binary::Le),
        _ => None,
    }
}

/// The instruction that does `code` and then `narrowing`.
fn narrowed(code: Code, narrowing: Unary) -> Option<Code> {
    let (signed, unsigned) = match code {
        Code::Add => (Code::AddI32, Code::AddU32),
        Code::AddK => (Code::AddI32K, Code::AddU32K),
        Code::Sub => (Code::SubI32, Code::SubU32),
        Code::Mul => (Code::MulI32, Code::MulU32),
        Code::MulK => (Code::MulI32K, Code::MulU32K),
        Code::ShlK => (Code::ShlI32K, Code::ShlU32K),
        _ => return None,
    };
    match narrowing {
        Unary::I32 => Some(signed),
        Unary::U32 => Some(unsigned),
        _ => None,
    }
}
