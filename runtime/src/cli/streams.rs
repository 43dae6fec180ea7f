//! The process's standard streams, clocks and arguments as the host of a run.

use crate::{Argument, Function, Host, Interrupt, Number};
use pcc_cli::{Console, Failure};
use std::ffi::OsString;
use std::format;
use std::io::{self, BufRead, BufReader, ErrorKind, IsTerminal, Stdin};
use std::prelude::rust_2024::*;
use std::time::SystemTime;
use std::vec::IntoIter;

/// `--json` has to keep all output until the run ends.
pub const MAX_KEPT_BYTES: usize = 256 << 20;
const BUFFER_BYTES: usize = 8 << 10;

pub struct Streams<'a> {
    console: &'a Console,
    input: BufReader<Stdin>,
    input_error: Option<io::Error>,
    by_line: bool,
    written: Written,
    argument_bytes: IntoIter<u8>,
    /// The index of the import that ended the run.
    pub import_called: Option<u32>,
}

/// What a run has written.
#[derive(Default)]
pub struct Written {
    /// All of the output with `--json`, and otherwise what is not passed on yet.
    pub output: Vec<u8>,
    /// The error stream, with `--json`.
    pub error: Vec<u8>,
    /// Whether the output ends inside a line.
    pub mid_line: bool,
    /// Whether the run was ended for writing more than [`MAX_KEPT_BYTES`].
    pub overflowed: bool,
}

impl<'a> Streams<'a> {
    pub fn new(console: &'a Console, arguments: &[OsString]) -> Self {
        let ended = |argument: &OsString| [argument.as_encoded_bytes(), &[0]].concat();
        let argument_bytes = arguments.iter().flat_map(ended).collect::<Vec<u8>>().into_iter();
        let (input, by_line) = (BufReader::new(io::stdin()), io::stdout().is_terminal());
        Self {
            console,
            input,
            input_error: None,
            by_line,
            written: Written::default(),
            argument_bytes,
            import_called: None,
        }
    }

    pub fn finish(mut self) -> Result<Written, Failure> {
        // The run is over, so there is nothing left to interrupt.
        let _ = self.flush();
        match self.input_error {
            Some(error) => Err(Failure { code: "unreadable", reason: format!("cannot read standard input: {error}") }),
            None => Ok(self.written),
        }
    }

    fn flush(&mut self) -> Result<(), Interrupt> {
        if self.console.json || self.written.output.is_empty() {
            return Ok(());
        }
        let is_read = self.console.write(&self.written.output);
        self.written.output.clear();
        if is_read { Ok(()) } else { Err(Interrupt) }
    }

    fn make_room(&mut self, more: usize) -> Result<(), Interrupt> {
        self.written.overflowed = self.written.output.len() + self.written.error.len() + more > MAX_KEPT_BYTES;
        if self.written.overflowed { Err(Interrupt) } else { Ok(()) }
    }
}

impl Host for &mut Streams<'_> {
    fn ignores_volatile_stores(&self) -> bool {
        true
    }

    fn flush_output(&mut self) -> Result<(), Interrupt> {
        self.flush()
    }

    fn unix_time(&mut self) -> Option<i64> {
        SystemTime::UNIX_EPOCH.elapsed().ok()?.as_secs().try_into().ok()
    }

    fn processor_microseconds(&mut self) -> Option<i64> {
        pcc_cli::ProcessTime::try_now().ok()?.as_duration().as_micros().try_into().ok()
    }

    fn next_argument_byte(&mut self) -> Option<u8> {
        self.argument_bytes.next()
    }

    /// Every import links, so that the exports which reach none can be tried.
    fn resolve_import(&mut self, import: Function<'_>) -> Option<u32> {
        Some(import.index())
    }

    fn call_import(&mut self, index: u32, _: &mut [Argument<'_>]) -> Result<Number, Interrupt> {
        self.import_called = Some(index);
        Err(Interrupt)
    }

    fn read(&mut self) -> Result<Option<u8>, Interrupt> {
        if self.input.buffer().is_empty() {
            // Whoever we are about to wait for may be waiting for a prompt.
            self.flush()?;
        }
        loop {
            match self.input.fill_buf() {
                Ok(bytes) => return Ok(bytes.first().copied().inspect(|_| self.input.consume(1))),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => {
                    self.input_error = Some(error);
                    return Err(Interrupt);
                }
            }
        }
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        self.make_room(bytes.len())?;
        self.written.output.extend_from_slice(bytes);
        self.written.mid_line = !bytes.ends_with(b"\n");
        if self.written.output.len() >= BUFFER_BYTES || self.by_line && !self.written.mid_line {
            self.flush()?;
        }
        Ok(())
    }

    fn write_error(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        if self.console.json {
            self.make_room(bytes.len())?;
            self.written.error.extend_from_slice(bytes);
        } else {
            self.flush()?;
            self.console.write_error(bytes);
        }
        Ok(())
    }
}
