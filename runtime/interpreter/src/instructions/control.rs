//! Jumps and calls, which move the clocks, and the instructions that hand work to the machine.

use super::*;
use crate::code::mode::TINY;
use crate::dispatch::{At, Core, Flow, Instruction, Need, likely, write};
use crate::operator::*;
use crate::word::Word;

/// Goes on after `y`, and adds `steps` and `checks` to the clocks.
#[inline(always)]
fn jump<'r>(core: &mut Core<'r, '_>, at: At<'r>, steps: i32, checks: i32) -> Flow<'r> {
    if likely(at.fields.position <= core.fuel).is_none() {
        return Flow::Leave(Need::Fuel);
    }
    core.fuel = core.fuel.wrapping_sub(steps);
    core.checks = core.checks.wrapping_add(checks);
    Flow::After(at.fields.y as u32 as usize, at.frame, at.last)
}

/// A jump whose steps are `a` and whose checks are `d`.
pub struct Jump;

impl Instruction for Jump {
    #[inline(always)]
    fn run<'r>(core: &mut Core<'r, '_>, at: At<'r>) -> Flow<'r> {
        jump(core, at, (at.fields.a as i8).into(), (at.fields.d as i8).into())
    }
}

/// Where a jump goes first if a byte cannot hold its counts. The steps are `x`, and the checks `a` to `d`.
pub struct FarJump;

impl Instruction for FarJump {
    #[inline(always)]
    fn run<'r>(core: &mut Core<'r, '_>, at: At<'r>) -> Flow<'r> {
        let &Fields { x, a, b, c, d, .. } = at.fields;
        jump(core, at, x, i32::from_le_bytes([a, b, c, d]))
    }
}

/// A [`Jump`], if the truth of `b OPERATOR c` is `WHEN`.
pub struct Branch<const OPERATOR: u8, const MODES: u8, const WHEN: u8>;

impl<const OPERATOR: u8, const MODES: u8, const WHEN: u8> Instruction for Branch<OPERATOR, MODES, WHEN> {
    #[inline(always)]
    fn run<'r>(_: &mut Core<'r, '_>, at: At<'r>) -> Flow<'r> {
        let (b, c) = at.operands(MODES);
        let holds = const { Operator::from_code(OPERATOR) }.apply(b, c).is_true();
        if holds == (WHEN == YES) { Flow::Jump } else { Flow::Next(at.last) }
    }
}

/// Each form is built for both values of `WHEN`, so any branch can be turned round.
pub fn branch(operator: u8, modes: u8, when: u8) -> Option<Handler> {
    macro_rules! forms {
        ($operators:tt, $modes:tt) => {
            offer!(Branch<O, M, W> where [O = operator in $operators, M = modes in $modes, W = when in [NO, YES]])
        };
    }
    forms!([SAME], [INT_NONE, WIDE_NONE]);
    forms!([EQ, LT, LE, ULT], [INT_INT, INT_SHORT]);
    if cfg!(threaded) {
        forms!([SAME], [LAST_NONE]);
        forms!([EQ, LT, LE, ULT, ULE, BIT_AND], [INT_INT, LAST_INT, INT_LAST, INT_SHORT, LAST_SHORT]);
        forms!([ULT, ULE], [pair(SHORT, INT)]);
        forms!([AND, OR, FEQ, FLT, FLE, SEQ, SLT, SLE], [INT_INT]);
        forms!([EQ, LT, LE], [WIDE_WIDE, WIDE_INT, INT_WIDE, WIDE_SHORT]);
        forms!([EQ], [pair(WIDE, mode::NIL)]);
    }
    None
}

/// Calls the procedure that starts after `y`, whose frame starts `x` slots further on.
pub struct Call;

impl Instruction for Call {
    #[inline(always)]
    fn run<'r>(core: &mut Core<'r, '_>, at: At<'r>) -> Flow<'r> {
        let (base, index) = (core.base.wrapping_add(at.fields.x as u32 as usize), core.index_before(at.after));
        if likely(at.fields.position <= core.fuel).is_none() {
            return Flow::Leave(Need::Fuel);
        }
        let (Some(frame), Some(record)) = (core.frame(base), core.calls.get_mut(core.depth)) else {
            return Flow::Leave(Need::Call);
        };
        *record = index as u32;
        (core.base, core.depth, core.fuel) = (base, core.depth + 1, core.fuel.wrapping_sub(at.fields.position));
        Flow::After(at.fields.y as u32 as usize, frame, 0)
    }
}

/// Gives `b` to the call's `a`. `y` is the checks of the procedure that come before it.
pub struct Return<const MODES: u8, const IS_WIDE: u8>;

impl<const MODES: u8, const IS_WIDE: u8> Instruction for Return<MODES, IS_WIDE> {
    #[inline(always)]
    fn run<'r>(core: &mut Core<'r, '_>, at: At<'r>) -> Flow<'r> {
        return_to_caller(core, at.fields, at.operands(MODES).0, IS_WIDE == YES).unwrap_or(Flow::Leave(Need::Fuel))
    }
}

#[cfg_attr(threaded, inline(always))]
fn return_to_caller<'r>(core: &mut Core<'r, '_>, fields: &Fields, result: Word, is_wide: bool) -> Option<Flow<'r>> {
    let depth = core.depth.wrapping_sub(1);
    likely(fields.position <= core.fuel)?;
    let index = *core.calls.get(depth)? as usize;
    let call = &core.code.get(index)?.fields;
    let base = core.base.wrapping_sub(call.x as u32 as usize);
    let frame = core.frame(base)?;
    write(frame, call.a.into(), result, is_wide);
    (core.base, core.depth) = (base, depth);
    core.fuel = core.fuel.wrapping_sub(fields.position.wrapping_sub(call.position));
    core.checks = core.checks.wrapping_add(fields.y);
    Some(Flow::After(index, frame, result.bits))
}

pub fn return_(modes: u8, is_wide: u8) -> Option<Handler> {
    offer!(Return<M, W> where [M = modes in [INT_NONE, SHORT_NONE], W = is_wide in [NO, YES]]);
    offer!(Return<M, W> where [M = modes in [WIDE_NONE], W = is_wide in [YES]]);
    if cfg!(threaded) {
        offer!(Return<M, W> where [M = modes in [LAST_NONE], W = is_wide in [NO]]);
    }
    None
}

/// Sees that the frame has `x` slots, where registers do not reach them all.
pub struct Reserve;

impl Instruction for Reserve {
    #[inline(always)]
    fn run<'r>(core: &mut Core<'r, '_>, at: At<'r>) -> Flow<'r> {
        if core.base + at.fields.x as usize <= core.stack.len() { Flow::Next(0) } else { Flow::Leave(Need::Slots) }
    }
}

/// Stands for a call whose procedure is inlined, inside `x` others that are.
#[cfg(threaded)]
pub struct Nest;

#[cfg(threaded)]
impl Instruction for Nest {
    #[inline(always)]
    fn run<'r>(core: &mut Core<'r, '_>, at: At<'r>) -> Flow<'r> {
        let is_allowed = core.depth.wrapping_add(at.fields.x as u32 as usize) < core.max_depth;
        if is_allowed { Flow::Next(at.last) } else { Flow::Leave(Need::Depth) }
    }
}

/// Follows a volatile store, whose shape is `x`.
pub struct Watch;

impl Instruction for Watch {
    #[inline(always)]
    fn run<'r>(core: &mut Core<'r, '_>, at: At<'r>) -> Flow<'r> {
        if core.is_watched { Flow::Leave(Need::Report) } else { Flow::Next(at.last) }
    }
}

/// Breaks up long straight code, as fuel does loops.
pub struct Yield;

impl Instruction for Yield {
    #[inline(always)]
    fn run<'r>(_: &mut Core<'r, '_>, _: At<'r>) -> Flow<'r> {
        Flow::Leave(Need::Nothing)
    }
}

/// Has the task `y` done, whose slots are counted from `d`.
pub struct Task<const SHORTCUT: u8, const MODES: u8>;

const LEAVE: u8 = Shortcut::None as u8;
const NON_ZERO: u8 = Shortcut::NonZero as u8;
const ALLOC: u8 = Shortcut::Alloc as u8;
const FREE: u8 = Shortcut::Free as u8;
const COPY: u8 = Shortcut::Copy as u8;
const FILL: u8 = Shortcut::Fill as u8;

impl<const SHORTCUT: u8, const MODES: u8> Instruction for Task<SHORTCUT, MODES> {
    #[inline(always)]
    fn run<'r>(core: &mut Core<'r, '_>, at: At<'r>) -> Flow<'r> {
        let (b, c) = at.operands(MODES);
        let (store, has_fuel) = (&mut *core.store, at.fields.position <= core.fuel);
        match SHORTCUT {
            NON_ZERO if b.bits != 0 => Flow::Next(0),
            ALLOC if has_fuel && let Some(block) = store.try_alloc(b.bits) => {
                at.give(Word::start_of(block.get()), true)
            }
            FREE if has_fuel && store.free(b).is_ok() => Flow::Next(0),
            COPY if store.try_copy(b, c, length(at)) => Flow::Next(0),
            FILL if store.try_fill(b, c.bits as u8, length(at)) => Flow::Next(0),
            _ => Flow::Leave(Need::Task),
        }
    }
}

/// The third operand: `x`, or if that is negative the register `a`.
#[inline(always)]
fn length(at: At<'_>) -> i64 {
    if at.fields.x < 0 { at.read(INT, at.fields.a).bits } else { at.fields.x.into() }
}

pub fn task(shortcut: Shortcut, modes: u8) -> Option<Handler> {
    let shortcut = shortcut as u8;
    offer!(Task<S, M> where [S = shortcut in [LEAVE], M = modes in [pair(NONE, NONE)]]);
    offer!(Task<S, M> where [S = shortcut in [NON_ZERO], M = modes in [INT_NONE]]);
    offer!(Task<S, M> where [S = shortcut in [ALLOC], M = modes in [INT_NONE, SHORT_NONE]]);
    offer!(Task<S, M> where [S = shortcut in [FREE], M = modes in [WIDE_NONE]]);
    if cfg!(threaded) {
        offer!(Task<S, M> where [
            S = shortcut in [COPY],
            M = modes in [WIDE_WIDE, pair(WIDE, STATIC), pair(STATIC, WIDE), pair(STATIC, STATIC)]
        ]);
        offer!(Task<S, M> where [
            S = shortcut in [FILL], M = modes in [WIDE_INT, STATIC_INT, pair(WIDE, TINY), pair(STATIC, TINY)]
        ]);
    }
    None
}
