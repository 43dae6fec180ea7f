//! How a run ended.

use crate::{Limit, Shown, Usage};
use alloc::vec::Vec;
use core::fmt;

/// The result of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// How it ended.
    pub status: Status,
    /// The statements executed, one that aborted included. A `while` counts once per test.
    pub steps: u64,
    /// Those of them that had a check which the certificate did not prove.
    pub checks: u64,
    /// The most bytes that the engine held at once for the heap and the frames. It alone differs between engines.
    pub peak_memory: u64,
    /// The most cells held at once, or bytes for a C program.
    pub peak_cells: u64,
    /// With [`Status::Ok`], the values of the program's outputs.
    pub outputs: Vec<Value>,
    /// The blocks that the outputs reach, numbered in the order first met: outputs first, then block by block.
    /// A disposed cell is `None`, and a block that has ended is empty.
    pub blocks: Vec<Vec<Option<Value>>>,
}

impl Outcome {
    #[doc(hidden)]
    pub fn new(status: Status, usage: Usage, (outputs, blocks): Shown) -> Self {
        let Usage { steps, checks, peak_cells, peak_memory } = usage;
        Self { status, steps, checks, peak_memory, peak_cells, outputs, blocks }
    }
}

/// The way that a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// A whilep program reached its end.
    Ok,
    /// A C program ended with this status.
    Exit(u8),
    /// A statement aborted.
    Abort {
        /// Why it did.
        cause: Cause,
        /// Which it was, counting the statements of the program that ran from 1.
        statement: u32,
    },
    /// A limit was reached.
    Limit(Limit),
    /// The host ended the run.
    Interrupted,
}

/// A value of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// `nil`
    Nil,
    /// An integer.
    Int(i64),
    /// An address.
    Address {
        /// In an [`Outcome`], an index into its `blocks`.
        block: u64,
        /// The distance from the block's start, which may lie outside it.
        offset: i32,
    },
}

/// Why a statement aborted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// An address was needed, and the value is `nil` or an integer.
    NotAnAddress,
    /// An integer was needed, and the value is `nil` or an address.
    NotAnInteger,
    /// The address lies outside its block or array.
    OutOfBounds,
    /// The block has ended.
    Ended,
    /// The cell was disposed.
    Disposed,
    /// The start of a block was needed, and the address has another offset.
    NotABlockStart,
    /// A size or count is negative.
    NegativeSize,
    /// Bytes of an address were read as a number.
    AddressBytes,
    /// An address was stored at an offset that is no multiple of 8.
    Misaligned,
    /// An `assert` failed.
    Assertion,
    /// The block is read-only.
    ReadOnly,
    /// A divisor is 0, or no integer.
    DivisionByZero,
    /// In an audit, a proved check failed or one of the checker's notes is untrue.
    #[doc(hidden)]
    FalseNote,
}

impl Cause {
    /// A short name that stays the same in every release.
    pub const fn code(self) -> &'static str {
        self.texts().0
    }

    const fn texts(self) -> (&'static str, &'static str) {
        match self {
            Self::NotAnAddress => ("not-an-address", "the value is not an address"),
            Self::NotAnInteger => ("not-an-integer", "the value is not an integer"),
            Self::OutOfBounds => ("out-of-bounds", "the address is out of bounds"),
            Self::Ended => ("ended", "the block was freed or has no cell left"),
            Self::Disposed => ("disposed", "the cell was disposed"),
            Self::NotABlockStart => ("not-a-block-start", "the address is not the start of its block"),
            Self::NegativeSize => ("negative-size", "the size is negative"),
            Self::AddressBytes => ("address-bytes", "bytes of an address are read as a number"),
            Self::Misaligned => ("misaligned", "an address is stored at an offset that is not a multiple of 8"),
            Self::Assertion => ("assertion", "the assertion failed"),
            Self::ReadOnly => ("read-only", "the block is read-only"),
            Self::DivisionByZero => ("division-by-zero", "the divisor is zero"),
            Self::FalseNote => ("false-note", "a note is untrue"),
        }
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.texts().1)
    }
}
