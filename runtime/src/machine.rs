//! The loop that runs register code.

use crate::heap::{ByteHeap, CellHeap};
use crate::inst::{Code, Inst};
use crate::meter::Meter;
use pcc_engine::Stop;
use crate::stack::Stack;
use crate::translate::Translation;
use crate::word::Word;
use crate::{Cause, Host, Limit, float};
use alloc::boxed::Box;
use core::hint::cold_path;
use pcc_format::instruction::Heap;
use pcc_format::operator::{Binary, FloatBinary, FloatUnary, Unary};

/// The state of a run, but for its frames.
pub struct Machine<'a> {
    pub program: &'a Translation,
    pub heap: Heap,
    pub host: &'a mut dyn Host,
    pub meter: Meter,
    pub globals: Box<[Word]>,
    pub cells: CellHeap,
    pub bytes: ByteHeap,
}

/// Where and why the machine stopped.
pub struct Halt {
    pub stop: Stop,
    pub statement: i32,
    /// Negative if the statement lies beyond the step limit.
    pub steps_left: i64,
}

impl Machine<'_> {
    /// Runs from `entry`. `fuel` is the step limit less the clock: the highest statement number that may run.
    pub fn run(&mut self, stack: &mut Stack, entry: usize, mut fuel: i64) -> Halt {
        let code = &self.program.code[..];
        let (mut next, mut base) = (entry, 0);
        let mut frame = &mut stack.slots[..];
        loop {
            let inst = &code[next];
            next += 1;

            macro_rules! reg {
                ($field:ident) => {
                    frame[inst.$field as usize]
                };
            }
            // The second operand: a register, or a constant.
            macro_rules! right {
                (c) => {
                    reg!(c)
                };
                (k) => {
                    Word::int(inst.constant())
                };
            }
            macro_rules! attempt {
                ($result:expr) => {
                    match $result {
                        Ok(value) => value,
                        Err(stop) => {
                            cold_path();
                            let steps_left = fuel - i64::from(inst.step);
                            return Halt { stop: stop.into(), statement: inst.step, steps_left };
                        }
                    }
                };
            }
            macro_rules! within_steps {
                () => {
                    attempt!(if i64::from(inst.step) <= fuel { Ok(()) } else { Err(Limit::Steps) })
                };
            }
            macro_rules! jump {
                () => {{
                    next = inst.wide();
                    fuel -= i64::from(inst.step);
                    if fuel < 0 {
                        cold_path();
                        return Halt { stop: Limit::Steps.into(), statement: 0, steps_left: fuel };
                    }
                }};
                ($test:expr) => {
                    if u8::from($test) == inst.variant {
                        jump!()
                    }
                };
            }
            macro_rules! binary {
                ($operator:ident, $right:tt $(, $narrowing:ident)?) => {
                    reg!(a) = reg!(b).binary(Binary::$operator, right!($right))$(.unary(Unary::$narrowing))?
                };
            }
            // For operators that give no integer from an address.
            macro_rules! narrowed {
                ($operator:ident, $right:tt, $narrowing:ident) => {
                    reg!(a) = reg!(b).ints(right!($right), |a, b| {
                        Binary::$operator.apply(a, b).map(|result| Unary::$narrowing.apply(result))
                    })
                };
            }
            macro_rules! floating {
                ($operator:ident, $right:tt) => {
                    reg!(a) = reg!(b).ints(right!($right), |a, b| Some(float::binary(FloatBinary::$operator, a, b)))
                };
            }
            // How far from `b` a load or store reaches.
            macro_rules! delta {
                () => {
                    i64::from(inst.imm)
                };
                (at) => {
                    attempt!(indexed(inst, reg!(c)))
                };
            }
            macro_rules! load {
                ($integer:ty $(, $at:tt)?) => {{
                    let bytes = attempt!(self.bytes.load(reg!(b), delta!($($at)?)));
                    reg!(a) = Word::int(<$integer>::from_le_bytes(bytes).into());
                }};
            }
            macro_rules! store {
                ($width:literal $(, $at:tt)?) => {
                    attempt!(self.bytes.store::<$width>(reg!(b), delta!($($at)?), reg!(a)))
                };
            }
            macro_rules! store_pointer {
                ($($at:tt)?) => {
                    attempt!(self.bytes.store_pointer(reg!(b), delta!($($at)?), reg!(a), &mut self.meter))
                };
            }

            match inst.code {
                Code::Jump => jump!(),
                Code::IfTrue => jump!(reg!(a).is_true()),
                Code::IfEq => jump!(reg!(a).equals(reg!(imm))),
                Code::IfEqK => jump!(reg!(a).equals(Word::int(inst.imm.into()))),
                Code::IfLt => jump!(reg!(a).is_less(reg!(imm))),
                Code::IfLtK => jump!(reg!(a).is_less(Word::int(inst.imm.into()))),
                Code::IfULt => jump!(reg!(a).binary(Binary::ULt, reg!(imm)).bits != 0),
                Code::IfULtK => jump!(reg!(a).binary(Binary::ULt, Word::int(inst.imm.into())).bits != 0),

                Code::Move => reg!(a) = reg!(b),
                Code::Int => reg!(a) = right!(k),
                Code::Nil => reg!(a) = Word::NIL,
                Code::GetGlobal => reg!(a) = self.globals[inst.wide()],
                Code::SetGlobal => self.globals[inst.wide()] = reg!(a),
                Code::GetFar => reg!(a) = frame[inst.wide()],
                Code::SetFar => frame[inst.wide()] = reg!(a),

                Code::Unary => reg!(a) = any_unary(inst.variant, reg!(b)),
                Code::FloatUnary => reg!(a) = any_float_unary(inst.variant, reg!(b)),
                Code::FloatBinary => reg!(a) = any_float_binary(inst.variant, reg!(b), reg!(c)),
                Code::Not => reg!(a) = reg!(b).unary(Unary::Not),
                Code::I32 => reg!(a) = reg!(b).unary(Unary::I32),
                Code::U32 => reg!(a) = reg!(b).unary(Unary::U32),
                Code::Add => binary!(Add, c),
                Code::AddK => binary!(Add, k),
                Code::Sub => binary!(Sub, c),
                Code::Mul => binary!(Mul, c),
                Code::MulK => binary!(Mul, k),
                Code::Div => binary!(Div, c),
                Code::DivK => binary!(Div, k),
                Code::Rem => binary!(Rem, c),
                Code::RemK => binary!(Rem, k),
                Code::UDiv => binary!(UDiv, c),
                Code::UDivK => binary!(UDiv, k),
                Code::URem => binary!(URem, c),
                Code::URemK => binary!(URem, k),
                Code::BitAnd => binary!(BitAnd, c),
                Code::BitAndK => binary!(BitAnd, k),
                Code::BitOr => binary!(BitOr, c),
                Code::BitOrK => binary!(BitOr, k),
                Code::BitXor => binary!(BitXor, c),
                Code::BitXorK => binary!(BitXor, k),
                Code::Shl => binary!(Shl, c),
                Code::ShlK => binary!(Shl, k),
                Code::Shr => binary!(Shr, c),
                Code::ShrK => binary!(Shr, k),
                Code::UShr => binary!(UShr, c),
                Code::UShrK => binary!(UShr, k),
                Code::And => binary!(And, c),
                Code::Or => binary!(Or, c),
                Code::ULt => binary!(ULt, c),
                Code::ULtK => binary!(ULt, k),
                Code::ULe => binary!(ULe, c),
                Code::FAdd => floating!(Add, c),
                Code::FAddK => floating!(Add, k),
                Code::FSub => floating!(Sub, c),
                Code::FMul => floating!(Mul, c),
                Code::FMulK => floating!(Mul, k),
                Code::FDiv => floating!(Div, c),
                Code::AddI32 => narrowed!(Add, c, I32),
                Code::AddI32K => narrowed!(Add, k, I32),
                Code::SubI32 => binary!(Sub, c, I32),
                Code::MulI32 => narrowed!(Mul, c, I32),
                Code::MulI32K => narrowed!(Mul, k, I32),
                Code::ShlI32K => narrowed!(Shl, k, I32),
                Code::AddU32 => narrowed!(Add, c, U32),
                Code::AddU32K => narrowed!(Add, k, U32),
                Code::SubU32 => binary!(Sub, c, U32),
                Code::MulU32 => narrowed!(Mul, c, U32),
                Code::MulU32K => narrowed!(Mul, k, U32),
                Code::ShlU32K => narrowed!(Shl, k, U32),
                Code::Compare => reg!(a) = compare(inst.variant, reg!(b), right!(c)),
                Code::CompareK => reg!(a) = compare(inst.variant, reg!(b), right!(k)),
                Code::Index => reg!(a) = reg!(b).index(reg!(c), inst.imm.into()),
                Code::Window => reg!(a) = reg!(b).add(Word::int(inst.imm.into())).window(inst.c.into()),

                Code::LoadCell => reg!(a) = *attempt!(self.cells.cell(reg!(b), delta!())),
                Code::LoadI8 => load!(i8),
                Code::LoadI16 => load!(i16),
                Code::LoadI32 => load!(i32),
                Code::LoadI64 => load!(i64),
                Code::LoadPointer => reg!(a) = attempt!(self.bytes.load_pointer(reg!(b), delta!())),
                Code::LoadU8 => load!(u8),
                Code::LoadU16 => load!(u16),
                Code::LoadU32 => load!(u32),
                Code::StoreCell => *attempt!(self.cells.cell(reg!(b), delta!())) = reg!(a),
                Code::Store8 => store!(1),
                Code::Store16 => store!(2),
                Code::Store32 => store!(4),
                Code::Store64 => store!(8),
                Code::StorePointer => store_pointer!(),
                Code::LoadI8At => load!(i8, at),
                Code::LoadI16At => load!(i16, at),
                Code::LoadI32At => load!(i32, at),
                Code::LoadI64At => load!(i64, at),
                Code::LoadPointerAt => reg!(a) = attempt!(self.bytes.load_pointer(reg!(b), delta!(at))),
                Code::LoadU8At => load!(u8, at),
                Code::LoadU16At => load!(u16, at),
                Code::LoadU32At => load!(u32, at),
                Code::Store8At => store!(1, at),
                Code::Store16At => store!(2, at),
                Code::Store32At => store!(4, at),
                Code::Store64At => store!(8, at),
                Code::StorePointerAt => store_pointer!(at),

                Code::Call => {
                    within_steps!();
                    let callee = &self.program.procedures[inst.imm as usize];
                    base += inst.wide();
                    attempt!(stack.push(next - 1, base + callee.frame as usize, &mut self.meter));
                    frame = &mut stack.slots[base..];
                    frame[callee.zeroed.0 as usize..callee.zeroed.1 as usize].fill(Word::ZERO);
                    fuel -= i64::from(inst.step - callee.step);
                    next = callee.entry as usize;
                }
                Code::Return => {
                    let result = reg!(a);
                    let at = attempt!(stack.calls.pop().ok_or(Stop::End)) as usize;
                    let call = &code[at];
                    base -= call.wide();
                    frame = &mut stack.slots[base..];
                    frame[usize::from(call.a)] = result;
                    fuel -= i64::from(inst.step - call.step);
                    next = at + 1;
                }
                Code::Effect => {
                    within_steps!();
                    attempt!(self.effect(inst, frame));
                }
            }
        }
    }
}

#[inline(always)]
fn indexed(inst: &Inst, index: Word) -> Result<i64, Cause> {
    let index = index.integer().map_err(|_| Cause::NotAnAddress)?;
    let distance = index.checked_mul((inst.imm >> 16).into()).ok_or(Cause::OutOfBounds)?;
    Ok(distance.wrapping_add((inst.imm as u16).into()))
}

#[inline(always)]
fn compare(accepted: u8, a: Word, b: Word) -> Word {
    Word::int(i64::from(accepted >> (a.compare(b) as i8 + 1) & 1))
}

#[inline(never)]
fn any_unary(operator: u8, a: Word) -> Word {
    a.unary(Unary::ALL[usize::from(operator)])
}

#[inline(never)]
fn any_float_unary(operator: u8, a: Word) -> Word {
    a.ints(Word::ZERO, |a, _| Some(float::unary(FloatUnary::ALL[usize::from(operator)], a)))
}

#[inline(never)]
fn any_float_binary(operator: u8, a: Word, b: Word) -> Word {
    a.ints(b, |a, b| Some(float::binary(FloatBinary::ALL[usize::from(operator)], a, b)))
}
