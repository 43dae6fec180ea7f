//! What a run is given: limits and streams.

use core::ffi::c_void;
use pcc_runtime::{Host, Interrupt, Limits};

/// The bounds of a run, or of an instance. A field that is 0 takes the default.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Bounds {
    /// Statements executed, for an instance in each call; by default no bound.
    pub steps: u64,
    /// Cells held at once, or bytes for a C program; by default 2^30.
    pub cells: u64,
    /// Calls in progress at once; by default a million.
    pub depth: u64,
    /// Bytes for the program's heap and calls; by default 2 GiB.
    pub memory: u64,
}

pub(crate) fn limits(bounds: Option<&Bounds>) -> Limits {
    let (mut limits, bounds) = (Limits::default(), bounds.copied().unwrap_or_default());
    let fields = [&mut limits.steps, &mut limits.cells, &mut limits.depth, &mut limits.memory];
    for (field, given) in fields.into_iter().zip([bounds.steps, bounds.cells, bounds.depth, bounds.memory]) {
        if given != 0 {
            *field = given;
        }
    }
    limits
}

/// What pcc_host's read gives when there is no more input.
pub const PCC_END_OF_INPUT: i32 = -1;
/// What it gives to end the run.
pub const PCC_INTERRUPT: i32 = -2;

/// The streams of a run. Without read the input is empty, and without a writer its bytes are dropped.
/// A callback must return, and must not use the program that is running.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Callbacks {
    /// The first argument of each callback, and of each import.
    pub context: *mut c_void,
    /// Gives a byte, PCC_END_OF_INPUT or PCC_INTERRUPT.
    pub read: Option<extern "C" fn(context: *mut c_void) -> i32>,
    /// Gives false to interrupt the run.
    pub write: Option<extern "C" fn(context: *mut c_void, bytes: *const u8, length: usize) -> bool>,
    /// The same, for the error stream.
    pub write_error: Option<extern "C" fn(context: *mut c_void, bytes: *const u8, length: usize) -> bool>,
}

type Writer = Option<extern "C" fn(*mut c_void, *const u8, usize) -> bool>;

impl Callbacks {
    fn send(&self, writer: Writer, bytes: &[u8]) -> Result<(), Interrupt> {
        let goes_on = writer.is_none_or(|write| write(self.context, bytes.as_ptr(), bytes.len()));
        if goes_on { Ok(()) } else { Err(Interrupt) }
    }
}

impl Host for Callbacks {
    fn read(&mut self) -> Result<Option<u8>, Interrupt> {
        match self.read.map(|read| read(self.context)) {
            None | Some(PCC_END_OF_INPUT) => Ok(None),
            Some(byte) => u8::try_from(byte).map(Some).map_err(|_| Interrupt),
        }
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        self.send(self.write, bytes)
    }

    fn write_error(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        self.send(self.write_error, bytes)
    }
}
