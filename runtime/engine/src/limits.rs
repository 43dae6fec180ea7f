//! What a run may use.

use core::fmt;

/// The bounds of one run. Start from [`Limits::default`] and set the fields that matter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Statements executed; for an instance, in each call. By default there is no bound.
    pub steps: u64,
    /// Cells held at once, or bytes for a C program. The default is 2^30.
    pub cells: u64,
    /// Calls in progress at once. The default is a million.
    pub depth: u64,
    /// Bytes that the engine holds for the heap and the frames. The default is 2 GiB.
    pub memory: u64,
}

impl Limits {
    #[doc(hidden)]
    pub const fn new(steps: u64, cells: u64, depth: u64, memory: u64) -> Self {
        Self { steps, cells, depth, memory }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self { steps: u64::MAX, cells: 1 << 30, depth: 1_000_000, memory: 2 << 30 }
    }
}

/// What a run or an instance has used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// The statements executed; for an instance, in its latest call.
    pub steps: u64,
    /// Those of them that had a check which the certificate did not prove.
    pub checks: u64,
    /// The most cells held at once, or bytes for a C program. Constant data and lent buffers do not count.
    pub peak_cells: u64,
    /// The most bytes that the engine held at once for the heap and the frames: what [`Limits::memory`] bounds.
    pub peak_memory: u64,
}

impl Usage {
    #[doc(hidden)]
    pub const fn new(steps: u64, checks: u64, peak_cells: u64, peak_memory: u64) -> Self {
        Self { steps, checks, peak_cells, peak_memory }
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
