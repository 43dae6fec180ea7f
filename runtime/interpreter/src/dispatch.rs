//! Getting from one instruction to the next, in one of two forms that `build.rs` chooses.
//!
//! - *Threaded*, for speed: each instruction ends by calling the next, which the compiler turns into a jump, and passes
//!   on its result. Should a call stay a call, the machine's short slices of fuel keep the native stack small. A frame
//!   is an array that any register can index, so none needs a test.
//! - *Compact*, for size: each instruction returns to a loop, and few forms of each are built.

use crate::code::{Fields, Inst, Library, mode};
use crate::heap::FIRST_IDENTITY;
use crate::instructions::Shape;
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
    #[cfg_attr(threaded, expect(dead_code))]
    pub window: usize,
    /// Where each call in progress stands in the code, and room for as many more as are allowed.
    pub calls: &'r mut [u32],
    pub depth: usize,
    pub store: &'r mut Store<'m>,
    pub library: Option<Library>,
    /// What the instruction that left needs.
    pub need: Need,
    #[cfg(not(threaded))]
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
    /// A stack of so many slots, and then to be run again.
    Slots(usize),
}

/// What comes after an instruction.
pub enum Flow<'r> {
    /// The next one, which may take this result.
    Next(i64),
    /// The one at this index, in this frame, which may take this result.
    Goto(usize, &'r Frame, i64),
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
    /// How many instructions there are from here to the end of the code.
    pub remaining: usize,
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
    slots.get(index).map_or(0, Cell::get)
}

#[inline(always)]
pub fn read(slots: &[Slot], index: usize, is_wide: bool) -> Word {
    Word { bits: get(slots, index), block: if is_wide { get(slots, index + 1) } else { 0 } }
}

#[inline(always)]
pub fn write(slots: &[Slot], index: usize, value: Word, is_wide: bool) {
    if let Some(slot) = slots.get(index) {
        slot.set(value.bits);
    }
    if is_wide && let Some(slot) = slots.get(index + 1) {
        slot.set(value.block);
    }
}

impl<'r> Core<'r, '_> {
    /// The frame that starts at `base`, if the stack is long enough.
    #[inline(always)]
    pub fn frame(&self, base: usize) -> Option<&'r Frame> {
        #[cfg(threaded)]
        return self.stack.get(base..)?.first_chunk();
        #[cfg(not(threaded))]
        return self.stack.get(base..)?.get(..self.window);
    }
}

#[cfg(not(threaded))]
pub use compact::{Handler, handler, run};
#[cfg(threaded)]
pub use threaded::{Handler, handler, run};

#[cfg(threaded)]
mod threaded {
    use super::{At, Core, Flow, Frame, Inst, Instruction, get};
    use core::hint::cold_path;

    /// Runs the first instruction of the code and those after it, and gives `remaining` of the one that left.
    pub type Handler = for<'r, 'm> fn(&mut Core<'r, 'm>, &'r [Inst], i64, &'r Frame) -> usize;

    pub fn handler<'r, I: Instruction>(
        core: &mut Core<'r, '_>,
        code: &'r [Inst],
        last: i64,
        frame: &'r Frame,
    ) -> usize {
        // The code ends with an instruction that never runs.
        let Some((inst, rest @ [next, ..])) = code.split_first() else {
            cold_path();
            return 0;
        };
        match I::run(core, At { fields: &inst.fields, frame, last, remaining: code.len() }) {
            Flow::Next(result) => (next.run)(core, rest, result, frame),
            Flow::Goto(index, frame, result) => goto(core, index, result, frame),
            Flow::Leave(need) => {
                cold_path();
                core.need = need;
                code.len()
            }
        }
    }

    #[inline(always)]
    fn goto<'r>(core: &mut Core<'r, '_>, index: usize, last: i64, frame: &'r Frame) -> usize {
        let code = core.code;
        let Some(inst) = code.get(index) else {
            cold_path();
            return 0;
        };
        (inst.run)(core, &code[index..], last, frame)
    }

    /// Runs from the instruction at `index`, and gives the index of the one that left.
    pub fn run<'r>(core: &mut Core<'r, '_>, index: usize, frame: &'r Frame) -> usize {
        let last = core.code.get(index.wrapping_sub(1)).map_or(0, |before| get(frame, before.fields.a.into()));
        core.code.len() - goto(core, index, last, frame)
    }
}

#[cfg(not(threaded))]
mod compact {
    use super::{At, Core, Fields, Flow, Frame, Instruction};

    pub enum Step {
        Next,
        Goto,
        Leave,
    }

    pub type Handler = for<'r, 'm> fn(&mut Core<'r, 'm>, &'r Fields, &'r Frame) -> Step;

    pub fn handler<'r, I: Instruction>(core: &mut Core<'r, '_>, fields: &'r Fields, frame: &'r Frame) -> Step {
        match I::run(core, At { fields, frame, last: 0, remaining: core.code.len() - core.target }) {
            Flow::Next(_) => Step::Next,
            Flow::Goto(index, ..) => {
                core.target = index;
                Step::Goto
            }
            Flow::Leave(need) => {
                core.need = need;
                Step::Leave
            }
        }
    }

    /// Runs from the instruction at `index`, and gives the index of the one that left.
    pub fn run<'r>(core: &mut Core<'r, '_>, index: usize, mut frame: &'r Frame) -> usize {
        core.target = index;
        while let Some(inst) = core.code.get(core.target) {
            match (inst.run)(core, &inst.fields, frame) {
                Step::Next => core.target += 1,
                Step::Goto => frame = core.frame(core.base).unwrap_or_default(),
                Step::Leave => break,
            }
        }
        core.target
    }
}
