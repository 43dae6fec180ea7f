//! Getting from one instruction to the next, in one of two forms that `build.rs` chooses.
//!
//! - *Threaded*, for speed: each instruction ends by calling the next, which the compiler turns into a jump, and passes
//!   on its result. Should a call stay a call, the machine's short slices of fuel keep the native stack small. A frame
//!   is an array that any register can index, so none needs a test.
//! - *Compact*, for size: each instruction returns to a loop, and few forms of each are built.

use crate::code::{Fields, Inst, Library, mode};
use crate::heap::FIRST_IDENTITY;
use crate::instructions::{Jump, Shape};
use crate::store::Store;
use crate::word::Word;
use core::cell::Cell;

pub type Slot = Cell<i64>;

/// The slots that registers can name: a wide one may be the last.
pub const WINDOW: usize = 257;

#[cfg(threaded)]
pub type Frame = [Slot; WINDOW];
#[cfg(not(threaded))]
pub type Frame = [Slot];

/// `Some` if a fast path may go on. It keeps the compiler from merging tests that are best left as branches.
#[inline(always)]
pub fn likely(holds: bool) -> Option<()> {
    if holds {
        Some(())
    } else {
        core::hint::cold_path();
        None
    }
}

/// The machine, as instructions see it.
pub struct Core<'r, 'm> {
    /// The highest position that may run.
    pub fuel: i32,
    /// The clock of the checks.
    pub checks: i32,
    pub code: &'r [Inst],
    pub stack: &'r [Slot],
    /// Where the frame starts.
    pub base: usize,
    #[cfg(not(threaded))]
    pub window: usize,
    /// Where each call in progress stands in the code, and room for as many more as are allowed.
    pub calls: &'r mut [u32],
    pub depth: usize,
    #[cfg(threaded)]
    pub max_depth: usize,
    /// Whether the host wants to learn of volatile stores.
    pub is_watched: bool,
    pub store: &'r mut Store<'m>,
    pub library: Option<Library>,
    /// What the instruction that left needs.
    pub need: Need,
    /// The index of the instruction to run first, and then of the one that left.
    pub target: usize,
}

/// What an instruction leaves to the machine. It has changed nothing yet.
#[derive(Clone, Copy, Debug)]
pub enum Need {
    /// More fuel, and then to be run again.
    Fuel,
    /// Only that the machine goes on with the next instruction.
    Nothing,
    /// The task `y`.
    Task,
    /// The whole meaning of a load or store.
    Access(Shape),
    /// Room for one more call, and then to be run again.
    Call,
    /// A frame of `x` slots, and then to be run again.
    Slots,
    /// That the run ends at the limit on calls.
    #[cfg(threaded)]
    Depth,
    /// That the host learns of the store before, whose shape is `x`.
    Report,
}

/// What comes after an instruction.
#[cfg_attr(not(threaded), expect(dead_code, reason = "results and frames are passed on only when threaded"))]
pub enum Flow<'r> {
    /// The next one, which may take this result.
    Next(i64),
    /// The one after this index, in this frame, which may take this result.
    After(usize, &'r Frame, i64),
    /// What [`Jump`] does with the same fields.
    Jump,
    Leave(Need),
}

pub trait Instruction {
    fn run<'r>(core: &mut Core<'r, '_>, at: At<'r>) -> Flow<'r>;
}

/// An instruction that is running.
#[derive(Clone, Copy)]
pub struct At<'r> {
    pub fields: &'r Fields,
    pub frame: &'r Frame,
    /// The result of the instruction before.
    pub last: i64,
    /// How many instructions come after it.
    pub after: usize,
}

impl<'r> At<'r> {
    /// The operand in `mode` that `field` names.
    #[inline(always)]
    pub fn read(self, mode: u8, field: u8) -> Word {
        let slot = usize::from(field);
        match mode {
            mode::INT => Word::int(get(self.frame, slot)),
            mode::WIDE | mode::PROVED => Word { bits: get(self.frame, slot), block: get(self.frame, slot + 1) },
            mode::LAST => Word::int(self.last),
            mode::LONG => Word::int(self.fields.long()),
            mode::SHORT => Word::int(self.fields.x.into()),
            mode::TINY => Word::int((field as i8).into()),
            mode::STATIC => Word::start_of(FIRST_IDENTITY + i64::from(field)),
            mode::NIL => Word::NIL,
            _ => Word::ZERO,
        }
    }

    /// The operands `b` and `c`.
    #[inline(always)]
    pub fn operands(self, modes: u8) -> (Word, Word) {
        (self.read(mode::left(modes), self.fields.b), self.read(mode::right(modes), self.fields.c))
    }

    /// Puts the result in `a`, and goes on.
    #[inline(always)]
    pub fn give(self, result: Word, is_wide: bool) -> Flow<'r> {
        write(self.frame, self.fields.a.into(), result, is_wide);
        Flow::Next(result.bits)
    }
}

#[inline(always)]
pub fn get(slots: &[Slot], index: usize) -> i64 {
    // A build for size would leave a call to `map_or` here.
    if let Some(()) = likely(index < slots.len()) { slots[index].get() } else { 0 }
}

#[inline(always)]
pub fn read(slots: &[Slot], index: usize, is_wide: bool) -> Word {
    Word { bits: get(slots, index), block: if is_wide { get(slots, index + 1) } else { 0 } }
}

#[inline(always)]
pub fn write(slots: &[Slot], index: usize, value: Word, is_wide: bool) {
    if likely(index < slots.len()).is_some() {
        slots[index].set(value.bits);
    }
    if is_wide && likely(index + 1 < slots.len()).is_some() {
        slots[index + 1].set(value.block);
    }
}

impl<'r> Core<'r, '_> {
    /// The index of the instruction that has so many after it.
    #[inline(always)]
    pub fn index_before(&self, after: usize) -> usize {
        self.code.len().wrapping_sub(after).wrapping_sub(1)
    }

    /// The frame that starts at `base`, if the stack is long enough.
    #[inline(always)]
    pub fn frame(&self, base: usize) -> Option<&'r Frame> {
        #[cfg(threaded)]
        return self.stack.get(base..base.checked_add(WINDOW)?)?.first_chunk();
        #[cfg(not(threaded))]
        return self.stack.get(base..)?.get(..self.window);
    }
}

#[cfg(not(threaded))]
pub use compact::{Handler, handler, run};
#[cfg(threaded)]
pub use threaded::{Handler, handler, paired, run};

#[cfg(threaded)]
mod threaded {
    use super::{At, Core, Flow, Frame, Inst, Instruction, Jump, Need, get};
    use core::hint::cold_path;

    /// Runs the first instruction of the code and those after it. The one that leaves notes its index as the target.
    pub type Handler = for<'r, 'm> fn(&mut Core<'r, 'm>, &'r [Inst], i64, &'r Frame);

    pub fn handler<'r, I: Instruction>(core: &mut Core<'r, '_>, code: &'r [Inst], last: i64, frame: &'r Frame) {
        let [inst, rest @ ..] = code else { return cold_path() };
        let flow = I::run(core, At { fields: &inst.fields, frame, last, after: rest.len() });
        follow(core, flow, inst, rest, frame);
    }

    /// Runs two instructions that follow each other, with no jump between them.
    pub fn paired<'r, I: Instruction, J: Instruction>(
        core: &mut Core<'r, '_>,
        code: &'r [Inst],
        last: i64,
        frame: &'r Frame,
    ) {
        let [first, second, rest @ ..] = code else { return cold_path() };
        match I::run(core, At { fields: &first.fields, frame, last, after: rest.len() + 1 }) {
            Flow::Next(last) => {
                let flow = J::run(core, At { fields: &second.fields, frame, last, after: rest.len() });
                follow(core, flow, second, rest, frame);
            }
            flow => follow(core, flow, first, &code[1..], frame),
        }
    }

    #[inline(always)]
    fn follow<'r>(core: &mut Core<'r, '_>, flow: Flow<'r>, inst: &'r Inst, rest: &'r [Inst], frame: &'r Frame) {
        let at = At { fields: &inst.fields, frame, last: 0, after: rest.len() };
        match if let Flow::Jump = flow { Jump::run(core, at) } else { flow } {
            Flow::Jump => {}
            Flow::Next(result) => (inst.next)(core, rest, result, frame),
            Flow::After(index, frame, result) => go_after(core, index, result, frame),
            Flow::Leave(need) => leave(core, need, rest.len()),
        }
    }

    #[inline(always)]
    fn go_after<'r>(core: &mut Core<'r, '_>, index: usize, last: i64, frame: &'r Frame) {
        let Some([before, code @ ..]) = core.code.get(index..) else { return cold_path() };
        (before.next)(core, code, last, frame);
    }

    #[inline(always)]
    fn leave(core: &mut Core<'_, '_>, need: Need, after: usize) {
        cold_path();
        (core.need, core.target) = (need, core.index_before(after));
    }

    /// Runs from the target, until an instruction leaves.
    pub fn run<'r>(core: &mut Core<'r, '_>, frame: &'r Frame) {
        let index = core.target.wrapping_sub(1);
        go_after(core, index, core.code.get(index).map_or(0, |before| get(frame, before.fields.a.into())), frame);
    }
}

#[cfg(not(threaded))]
mod compact {
    use super::{At, Core, Fields, Flow, Frame, Instruction, Jump};

    pub enum Step {
        Next,
        Goto,
        Leave,
    }

    pub type Handler = for<'r, 'm> fn(&mut Core<'r, 'm>, &'r Fields, &'r Frame) -> Step;

    pub fn handler<'r, I: Instruction>(core: &mut Core<'r, '_>, fields: &'r Fields, frame: &'r Frame) -> Step {
        match I::run(core, At { fields, frame, last: 0, after: core.code.len() - core.target - 1 }) {
            Flow::Next(_) => Step::Next,
            Flow::Jump => jump(core, fields, frame),
            Flow::After(index, ..) => {
                core.target = index + 1;
                Step::Goto
            }
            Flow::Leave(need) => {
                core.need = need;
                Step::Leave
            }
        }
    }

    #[inline(never)]
    fn jump<'r>(core: &mut Core<'r, '_>, fields: &'r Fields, frame: &'r Frame) -> Step {
        handler::<Jump>(core, fields, frame)
    }

    /// Runs from the target, until an instruction leaves.
    #[inline(never)]
    pub fn run<'r>(core: &mut Core<'r, '_>, mut frame: &'r Frame) {
        'jumps: while let Some([before, code @ ..]) = core.code.get(core.target.wrapping_sub(1)..) {
            let (mut handler, mut rest) = (before.next, code);
            while let [inst, later @ ..] = rest {
                match handler(core, &inst.fields, frame) {
                    Step::Next => (core.target, handler, rest) = (core.target + 1, inst.next, later),
                    Step::Goto => {
                        frame = core.frame(core.base).unwrap_or_default();
                        continue 'jumps;
                    }
                    Step::Leave => return,
                }
            }
            return;
        }
    }
}
