//! The register code that programs are translated to.
//!
//! A register is a slot of 64 bits in the frame. A value that is known to be an integer takes one; any other is *wide*,
//! and has the second half of its [`Word`](crate::word::Word) in the next. A callee's frame starts right after its
//! caller's locals, so arguments are computed in place. The globals lie below the first frame.
//!
//! Steps cost nothing to count in straight code. Each instruction has a *position*, which rises by one with each
//! statement of its procedure. The steps so far are a clock plus the current position, and only a jump, a call or a return moves the
//! clock. Those test the step limit first, and so does whatever can be seen from outside; what else runs past the limit
//! leaves no trace. Checks are counted in the same way.

use crate::dispatch::Handler;
use alloc::vec::Vec;
use core::ops::Range;
use pcc_format::instruction::{Heap, Op, Term};

/// The maths library.
pub type Library = fn(Term, i64, i64) -> i64;

/// One instruction.
#[derive(Clone, Copy, Debug)]
pub struct Inst {
    /// The handler of the instruction after it, so that going on takes one test of the code's end.
    pub next: Handler,
    pub fields: Fields,
}

/// Unless an instruction says otherwise, `a` is its result, and `b` and `c` are its operands.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Fields {
    pub x: i32,
    pub y: i32,
    pub position: i32,
    pub a: u8,
    pub b: u8,
    pub c: u8,
    pub d: u8,
}

impl Fields {
    /// `x` and `y` as one constant.
    #[inline(always)]
    pub const fn long(&self) -> i64 {
        (self.y as i64) << 32 | self.x as u32 as i64
    }

    pub const fn with_long(self, constant: i64) -> Self {
        Self { x: constant as i32, y: (constant >> 32) as i32, ..self }
    }
}

/// Where an instruction finds an operand. These are numbers so that they can be constant parameters.
pub mod mode {
    /// There is none.
    pub const NONE: u8 = 0;
    /// An integer, in the register that the field names.
    pub const INT: u8 = 1;
    /// Any value, in that register and the next.
    pub const WIDE: u8 = 2;
    /// As [`INT`], where the instruction before has just computed it and passed it on.
    pub const LAST: u8 = 3;
    /// The constant in `x` and `y`.
    pub const LONG: u8 = 4;
    /// The constant in `x`.
    pub const SHORT: u8 = 5;
    /// The field itself, with a sign.
    pub const TINY: u8 = 6;
    /// The start of the block at the place that the field names.
    pub const STATIC: u8 = 7;
    /// As [`WIDE`], for an access whose check is proved.
    pub const PROVED: u8 = 8;
    pub const NIL: u8 = 9;

    /// The modes of two operands as one number.
    pub const fn pair(left: u8, right: u8) -> u8 {
        left << 4 | right
    }

    pub const fn left(pair: u8) -> u8 {
        pair >> 4
    }

    pub const fn right(pair: u8) -> u8 {
        pair & 15
    }
}

/// Where a value is. The flag says whether it is wide.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Slot(u32, bool),
    Global(u32, bool),
    Static(u8),
    Int(i64),
    Nil,
}

impl Place {
    pub const fn is_wide(self) -> bool {
        !matches!(self, Self::Slot(_, false) | Self::Global(_, false) | Self::Int(_))
    }
}

/// A statement that the machine hands to the store.
#[derive(Clone, Debug)]
pub struct Task {
    pub op: Op,
    /// Among the translation's places: its operands, then its target if it has one.
    pub places: Range<u32>,
    /// Its own bytes, among the translation's data or the program's constants.
    pub data: Range<u32>,
    /// If this is set, the task only tests a note.
    #[cfg(feature = "audit")]
    pub claim: Option<crate::audit::Claim>,
}

/// A program, translated for the interpreter.
#[derive(Clone, Debug)]
pub struct Translation {
    pub(crate) code: Vec<Inst>,
    pub(crate) tasks: Vec<Task>,
    pub(crate) places: Vec<Place>,
    /// The bytes of every `@data`.
    pub(crate) data: Vec<u8>,
    pub(crate) sites: Sites,
    /// Where the main program starts.
    pub(crate) entry: u32,
    /// The places of the inputs, then those of the outputs.
    pub(crate) ports: Vec<Place>,
    pub(crate) inputs: usize,
    pub(crate) global_slots: u32,
    /// How many slots from the start of any frame its registers may reach.
    pub(crate) window: u32,
    pub(crate) statics: u32,
    pub(crate) heap: Heap,
    pub(crate) is_numbered: bool,
    pub(crate) longest_block: u32,
    pub(crate) library: Option<Library>,
    /// In an audit, the statements whose checks are said to be proved, in order.
    #[cfg(feature = "audit")]
    pub(crate) proved: Vec<u32>,
}

/// What is needed of an instruction only when a run stops there.
#[derive(Clone, Debug, Default)]
pub struct Sites {
    /// From this instruction on, a statement's number is its position plus so much.
    pub shifts: Vec<(u32, i32)>,
    /// For each 32 instructions: the checks before them, and a bit for each that is a check.
    pub checks: Vec<(u32, u32)>,
}

impl Sites {
    pub fn statement(&self, at: usize, position: i32) -> u32 {
        let after = self.shifts.partition_point(|&(from, _)| from as usize <= at);
        (position + self.shifts.get(after.wrapping_sub(1)).map_or(0, |&(_, shift)| shift)) as u32
    }

    /// How many of the instructions before `at` are checks.
    pub fn checks_before(&self, at: usize) -> i32 {
        let (before, bits) = self.checks.get(at / 32).copied().unwrap_or_default();
        (before + (bits & ((1 << (at % 32)) - 1)).count_ones()) as i32
    }
}
