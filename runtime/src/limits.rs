//! What a run may use.

use core::fmt;

/// The bounds of one run. Start from [`Limits::default`] and set the fields that matter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Statements executed. By default there is no bound.
    pub steps: u64,
    /// Cells held at once, or bytes for a C program. The default is 2^30.
    pub cells: u64,
    /// Calls in progress at once. The default is a million.
    pub depth: u64,
    /// Bytes that the interpreter holds for the heap and the frames. The default is 2 GiB.
    pub memory: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { steps: u64::MAX, cells: 1 << 30, depth: 1_000_000, memory: 2 << 30 }
    }
}

/// The bound that ended a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::steps`].
    Steps,
    /// [`Limits::cells`], or a block too long for a 32-bit offset.
    Cells,
    /// [`Limits::depth`].
    Depth,
    /// [`Limits::memory`], or the allocator failed.
    Memory,
}

impl Limit {
    /// The name of the field in [`Limits`].
    pub const fn code(self) -> &'static str {
        match self {
            Self::Steps => "steps",
            Self::Cells => "cells",
            Self::Depth => "depth",
            Self::Memory => "memory",
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the run reached its limit on {}", self.code())
    }
}
