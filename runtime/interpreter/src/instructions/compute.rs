//! Operators and moves.

use super::*;
use crate::dispatch::{At, Core, Flow, Instruction, read, write};
use crate::operator::*;
use crate::word::Word;

/// `a := NARROWING(b OPERATOR c)`
pub struct Compute<const OPERATOR: u8, const NARROWING: u8, const MODES: u8, const IS_WIDE: u8>;

impl<const OPERATOR: u8, const NARROWING: u8, const MODES: u8, const IS_WIDE: u8> Instruction
    for Compute<OPERATOR, NARROWING, MODES, IS_WIDE>
{
    #[inline(always)]
    fn run<'r>(_: &mut Core<'r, '_>, at: At<'r>) -> Flow<'r> {
        let (b, c) = at.operands(MODES);
        let result = const { Operator::from_code(OPERATOR) }.apply(b, c);
        at.give(const { Operator::from_code(NARROWING) }.apply(result, Word::ZERO), IS_WIDE == YES)
    }
}

pub fn compute(operator: u8, narrowing: u8, modes: u8, is_wide: u8) -> Option<Handler> {
    macro_rules! forms {
        ($operators:tt, $narrowings:tt, $modes:tt, $is_wide:tt) => {
            offer!(Compute<O, N, M, W> where [
                W = is_wide in $is_wide, N = narrowing in $narrowings, O = operator in $operators, M = modes in $modes
            ])
        };
    }
    forms!([SAME], [SAME], [INT_NONE, LONG_NONE], [NO, YES]);
    forms!([SAME], [SAME], [WIDE_NONE, STATIC_NONE], [YES]);
    forms!([I32, U32, U8], [SAME], [INT_NONE], [NO]);
    forms!([ADD, MUL, BIT_AND, BIT_OR, XOR, SHL, SHR, USHR], [SAME], [INT_INT, INT_LONG], [NO]);
    forms!([ADD], [I32, U32], [INT_INT, INT_LONG], [NO]);
    forms!([SUB], [SAME], [INT_INT], [NO]);
    forms!([SADD, SMUL], [SAME], [INT_INT], [NO]);
    forms!([ADD], [SAME], [WIDE_LONG], [YES]);
    if cfg!(not(threaded)) {
        return None;
    }
    forms!([SAME], [SAME], [LAST_NONE], [NO, YES]);
    forms!([NEG, NOT, I8, U8, I16, U16, I32, U32], [SAME], [INT_NONE, LAST_NONE], [NO]);
    forms!([ITOF, FTOI, ITOS, STOI, F32, F32_BITS, F32_VALUE], [SAME], [INT_NONE, LAST_NONE], [NO]);
    forms!([ADD, MUL, BIT_AND, BIT_OR, XOR], [SAME, I32, U32], [INT_INT, LAST_INT, INT_LONG, LAST_LONG], [NO]);
    forms!([SUB, SHL], [SAME, I32, U32], [INT_INT, LAST_INT, INT_LAST, INT_LONG, LAST_LONG, LONG_INT, LONG_LAST], [NO]);
    forms!([SHR, USHR, DIV, REM, UDIV, UREM], [SAME], [INT_INT, LAST_INT, INT_LAST, INT_LONG, LAST_LONG], [NO]);
    forms!([SHR, USHR], [I32, U8], [INT_LONG, LAST_LONG], [NO]);
    forms!([ULT, ULE], [SAME], [LONG_INT], [NO]);
    forms!([AND, OR], [SAME], [INT_LONG, LAST_INT], [NO]);
    forms!([ADD], [U8, U16, I16], [INT_INT, LAST_INT, INT_LONG], [NO]);
    forms!([EQ, NE, LT, LE, GT, GE, ULT, ULE], [SAME], [INT_INT, INT_LONG, LAST_LONG], [NO]);
    forms!([AND, OR, FEQ, FLT, FLE, SEQ, SLT, SLE], [SAME], [INT_INT], [NO]);
    forms!([FADD, FSUB, FMUL, FDIV], [SAME], [INT_INT, LAST_INT, INT_LAST, INT_LONG, LAST_LONG, LONG_INT], [NO]);
    forms!([SADD, SSUB, SMUL, SDIV], [SAME], [INT_INT, LAST_INT, INT_LAST, INT_LONG, LAST_LONG, LONG_INT], [NO]);
    forms!([ADD], [SAME], [STATIC_LONG], [YES]);
    forms!([DIV, REM, UDIV, UREM], [SAME], [INT_INT], [YES]);
    forms!([ADD, SUB, MUL, BIT_AND], [SAME], [WIDE_WIDE, WIDE_INT, INT_WIDE, WIDE_LONG], [YES]);
    forms!([DIV, REM, SHR], [SAME], [WIDE_LONG], [YES]);
    forms!([I32, U32, WIDEN], [SAME], [WIDE_NONE], [YES]);
    forms!([EQ, NE], [SAME], [WIDE_LONG], [NO]);
    forms!([EQ, NE, LT, LE, GT, GE], [SAME], [WIDE_WIDE], [NO]);
    forms!([ULT], [SAME], [WIDE_WIDE, WIDE_INT, INT_WIDE, WIDE_LONG], [YES]);
    None
}

/// A [`Compute`] of any form without a narrowing. `d` has the modes, and `y` the operator above a bit that says
/// whether the result is wide.
struct Any;

impl Instruction for Any {
    #[inline(always)]
    fn run<'r>(core: &mut Core<'r, '_>, at: At<'r>) -> Flow<'r> {
        Flow::Next(compute_any(core, at.fields, at.frame))
    }
}

#[inline(never)]
fn compute_any(core: &Core<'_, '_>, fields: &Fields, frame: &crate::dispatch::Frame) -> i64 {
    let (b, c) = At { fields, frame, last: 0, after: 0 }.operands(fields.d);
    let operator = Operator::from_code((fields.y >> 1) as u8);
    let result = match (operator.in_library(), core.library) {
        (Some(term), Some(library)) => b.ints(c, |b, c| Some(library(term, b, c))),
        _ => operator.apply(b, c),
    };
    write(frame, fields.a.into(), result, fields.y & 1 == 1);
    result.bits
}

pub fn any(Form { action, modes, fields }: Form) -> Option<(Handler, Fields)> {
    let Action::Compute { operator, narrowing: SAME, is_wide } = action else { return None };
    let shortened = |mode| if mode == LONG { SHORT } else { mode };
    let d = pair(shortened(mode::left(modes)), shortened(mode::right(modes)));
    let fits = d == modes || fields.long() == i64::from(fields.x);
    fits.then_some((handler::<Any>, Fields { d, y: i32::from(operator) << 1 | i32::from(is_wide), ..fields }))
}

/// Reads the slot `y` of the globals, or of a frame that is too long for registers.
pub struct Get<const IS_GLOBAL: u8, const IS_WIDE: u8>;

impl<const IS_GLOBAL: u8, const IS_WIDE: u8> Instruction for Get<IS_GLOBAL, IS_WIDE> {
    #[inline(always)]
    fn run<'r>(core: &mut Core<'r, '_>, at: At<'r>) -> Flow<'r> {
        at.give(read(core.stack, slot(core, at, IS_GLOBAL), IS_WIDE == YES), IS_WIDE == YES)
    }
}

pub fn get(is_global: u8, is_wide: u8) -> Option<Handler> {
    offer!(Get<G, W> where [G = is_global in [NO, YES], W = is_wide in [NO, YES]]);
    None
}

/// Writes `b` to such a slot.
pub struct Set<const IS_GLOBAL: u8, const MODES: u8, const IS_WIDE: u8>;

impl<const IS_GLOBAL: u8, const MODES: u8, const IS_WIDE: u8> Instruction for Set<IS_GLOBAL, MODES, IS_WIDE> {
    #[inline(always)]
    fn run<'r>(core: &mut Core<'r, '_>, at: At<'r>) -> Flow<'r> {
        let (value, _) = at.operands(MODES);
        write(core.stack, slot(core, at, IS_GLOBAL), value, IS_WIDE == YES);
        Flow::Next(value.bits)
    }
}

pub fn set(is_global: u8, modes: u8, is_wide: u8) -> Option<Handler> {
    offer!(Set<G, M, W> where [G = is_global in [NO, YES], M = modes in [INT_NONE], W = is_wide in [NO, YES]]);
    offer!(Set<G, M, W> where [G = is_global in [NO, YES], M = modes in [WIDE_NONE], W = is_wide in [YES]]);
    if cfg!(threaded) {
        offer!(Set<G, M, W> where [G = is_global in [YES], M = modes in [LAST_NONE, SHORT_NONE], W = is_wide in [NO]]);
    }
    None
}

#[inline(always)]
fn slot(core: &Core<'_, '_>, at: At<'_>, is_global: u8) -> usize {
    at.fields.y as u32 as usize + if is_global == YES { 0 } else { core.base }
}

/// Clears the slots of the frame from `x` up to `y`.
pub struct Zero;

impl Instruction for Zero {
    #[inline(always)]
    fn run<'r>(core: &mut Core<'r, '_>, at: At<'r>) -> Flow<'r> {
        let range = core.base + at.fields.x as usize..core.base + at.fields.y as usize;
        core.stack.get(range).unwrap_or_default().iter().for_each(|slot| slot.set(0));
        Flow::Next(0)
    }
}
