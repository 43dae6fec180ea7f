//! What a running program can see of the world.

use crate::{Argument, Function, Number, Value};
use alloc::vec::Vec;

/// A host's request to end the run, which then has the status [`Interrupted`](crate::Status::Interrupted).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interrupt;

/// The streams, clocks, arguments and imports of a run. By default the input is empty, all output is dropped, and there
/// is nothing else, which is what `()` does.
pub trait Host {
    /// The next byte of input, or `None` at its end.
    fn read(&mut self) -> Result<Option<u8>, Interrupt> {
        Ok(None)
    }

    /// Takes bytes of output.
    fn write(&mut self, _bytes: &[u8]) -> Result<(), Interrupt> {
        Ok(())
    }

    /// Takes bytes of a C program's error stream.
    fn write_error(&mut self, _bytes: &[u8]) -> Result<(), Interrupt> {
        Ok(())
    }

    /// Learns of a volatile store or fill that has just happened.
    fn volatile_store(&mut self, _store: VolatileStore) {}

    /// Whether it need not learn of volatile stores, which makes them as fast as any other.
    fn ignores_volatile_stores(&self) -> bool {
        false
    }

    /// Passes on the output so far, for C's `fflush`.
    fn flush_output(&mut self) -> Result<(), Interrupt> {
        Ok(())
    }

    /// The seconds since 1970, for C's `time`.
    fn unix_time(&mut self) -> Option<i64> {
        None
    }

    /// The processor time used, for C's `clock`.
    fn processor_microseconds(&mut self) -> Option<i64> {
        None
    }

    /// The next byte of the arguments after `argv[0]`, each of which ends with 0, or `None` after the last.
    fn next_argument_byte(&mut self) -> Option<u8> {
        None
    }

    /// A number of the host's choice for an import, if it offers one of that name and type.
    /// Each import is asked for once, before anything runs.
    fn resolve_import(&mut self, _import: Function<'_>) -> Option<u32> {
        None
    }

    /// Runs the import with that number. The arguments fit its parameters, and each buffer is aligned for its type.
    fn call_import(&mut self, _number: u32, _arguments: &mut [Argument<'_>]) -> Result<Number, Interrupt> {
        Err(Interrupt)
    }
}

impl Host for () {
    fn ignores_volatile_stores(&self) -> bool {
        true
    }
}

/// A volatile store, or a volatile fill of at least one byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct VolatileStore {
    /// The block's identity, as in an address stored by this run. Compare two runs up to renaming.
    pub block: u64,
    /// The first cell or byte written.
    pub offset: u32,
    /// How many cells or bytes were written.
    pub length: u32,
    /// What was written. An integer holds only the bytes that were stored.
    pub value: Value,
    /// Whether `value` is one byte, repeated.
    pub fill: bool,
}

impl VolatileStore {
    #[doc(hidden)]
    pub const fn new(block: u64, offset: u32, length: u32, value: Value, fill: bool) -> Self {
        Self { block, offset, length, value, fill }
    }
}

/// A host that reads from a slice and keeps both output streams. It interrupts the run when it cannot.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Buffers<'a> {
    /// The input not read yet.
    pub input: &'a [u8],
    /// The output so far.
    pub output: Vec<u8>,
    /// The error stream so far.
    pub error: Vec<u8>,
}

impl<'a> Buffers<'a> {
    /// A host with this input.
    pub fn new(input: &'a [u8]) -> Self {
        Self { input, ..Self::default() }
    }
}

impl Host for Buffers<'_> {
    fn read(&mut self) -> Result<Option<u8>, Interrupt> {
        Ok(self.input.split_off_first().copied())
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        append(&mut self.output, bytes)
    }

    fn write_error(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        append(&mut self.error, bytes)
    }

    fn ignores_volatile_stores(&self) -> bool {
        true
    }
}

fn append(buffer: &mut Vec<u8>, bytes: &[u8]) -> Result<(), Interrupt> {
    buffer.try_reserve(bytes.len()).map_err(|_| Interrupt)?;
    buffer.extend_from_slice(bytes);
    Ok(())
}
