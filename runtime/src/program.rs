//! Programs that are ready to run.

use crate::heap::{ByteHeap, CellHeap};
use crate::inst::SCRATCH;
use crate::machine::{Halt, Machine};
use crate::meter::Meter;
use pcc_engine::Stop;
use crate::stack::Stack;
use crate::translate::{Translation, translate};
use crate::word::Word;
use crate::{Host, Limit, Limits, Outcome, Status};
use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use pcc_checker::Verified;
use pcc_format::bundle::Installed;
use pcc_format::instruction::{Heap, Var};
use pcc_format::program::{self, Ports};
use pcc_format::{Pin, error};

/// A program, translated for the interpreter. It can be run any number of times, and no run affects another.
#[derive(Clone, Debug)]
pub struct Program {
    translation: Translation,
    heap: Heap,
    globals: usize,
    inputs: Vec<(String, Var)>,
    outputs: Vec<(String, Var)>,
}

impl Program {
    /// The optimized program that the checker accepted. It fails only if memory runs out.
    pub fn new(verified: &Verified) -> Result<Self, Error> {
        Self::from_encoded(verified.program())
    }

    /// Reads what `pcc-check --emit` or `Verified::to_installed` wrote, and gives the pin of its source too.
    ///
    /// The file's digest detects damage, not forgery: keep it where only you can write.
    pub fn from_installed(file: &[u8]) -> Result<(Self, Pin), Error> {
        let installed = Installed::read(file)?;
        Ok((Self::from_encoded(installed.program)?, installed.pin))
    }

    /// Reads any encoded program, verified or not.
    #[doc(hidden)]
    pub fn from_encoded(bytes: &[u8]) -> Result<Self, Error> {
        pcc_format::limits::Limit::FileBytes.check(bytes.len())?;
        let program = program::Program::read(bytes)?;
        Ok(Self {
            translation: translate(program)?,
            heap: program.heap,
            globals: program.globals as usize,
            inputs: owned(program.inputs)?,
            outputs: owned(program.outputs)?,
        })
    }

    /// The names of the inputs, in the order that [`Program::run`] takes their values.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = &str> {
        self.inputs.iter().map(|(name, _)| name.as_str())
    }

    /// The names of the outputs, in the order of [`Outcome::outputs`].
    pub fn outputs(&self) -> impl ExactSizeIterator<Item = &str> {
        self.outputs.iter().map(|(name, _)| name.as_str())
    }

    /// Runs the program. It fails only if `inputs` does not hold one value for each of [`Program::inputs`].
    pub fn run(&self, inputs: &[i64], limits: &Limits, host: &mut dyn Host) -> Result<Outcome, Error> {
        if inputs.len() != self.inputs.len() {
            return Err(Error(Problem::InputCount { expected: self.inputs.len(), given: inputs.len() }));
        }
        let mut machine = Machine {
            program: &self.translation,
            heap: self.heap,
            host,
            meter: Meter::new(limits),
            globals: Box::default(),
            cells: CellHeap::new(self.heap == Heap::Paper),
            bytes: ByteHeap::default(),
        };
        let mut stack = Stack::new(limits.depth);
        // Centuries of steps, and far from overflow.
        let max_steps = limits.steps.min(1 << 62) as i64;
        let halt = self.start(&mut machine, &mut stack, inputs, max_steps);
        let halt = halt.unwrap_or_else(|limit| Halt { stop: limit.into(), statement: 0, steps_left: max_steps });
        let usage = pcc_engine::Usage::new((max_steps - halt.steps_left.max(0)) as u64, 0, machine.meter.peak_cells, 0);
        let mut outcome = Outcome::new(halt.status(), usage, Default::default());
        if outcome.status == Status::Ok {
            let outputs = self.outputs.iter().map(|&(_, var)| match var {
                Var::Local(index) => stack.slots[(SCRATCH + index) as usize],
                Var::Global(index) => machine.globals[index as usize],
            });
            match machine.cells.show(outputs) {
                Ok(shown) => (outcome.outputs, outcome.blocks) = shown,
                Err(limit) => outcome.status = Status::Limit(limit),
            }
        }
        Ok(outcome)
    }

    fn start(&self, machine: &mut Machine, stack: &mut Stack, inputs: &[i64], max_steps: i64) -> Result<Halt, Limit> {
        let main = self.translation.procedures.last().copied().unwrap_or_default();
        machine.globals = machine.meter.slice(self.globals, || Word::ZERO)?;
        stack.extend(main.frame as usize, &mut machine.meter)?;
        for (&(_, var), &value) in self.inputs.iter().zip(inputs) {
            match var {
                Var::Local(index) => stack.slots[(SCRATCH + index) as usize] = Word::int(value),
                Var::Global(index) => machine.globals[index as usize] = Word::int(value),
            }
        }
        Ok(machine.run(stack, main.entry as usize, max_steps + i64::from(main.step)))
    }
}

impl Halt {
    fn status(&self) -> Status {
        match self.stop {
            _ if self.steps_left < 0 => Status::Limit(Limit::Steps),
            Stop::End | Stop::Await => Status::Ok,
            Stop::Exit(status) => Status::Exit(status),
            Stop::Abort(cause) => Status::Abort { cause, statement: self.statement as u32 },
            Stop::Limit(limit) => Status::Limit(limit),
            Stop::Interrupted => Status::Interrupted,
        }
    }
}

fn owned(ports: Ports<'_>) -> error::Result<Vec<(String, Var)>> {
    let mut list = Vec::new();
    list.try_reserve_exact(ports.count()).map_err(|_| error::Error::OutOfMemory)?;
    for (name, var) in ports {
        let mut copy = String::new();
        copy.try_reserve_exact(name.len()).map_err(|_| error::Error::OutOfMemory)?;
        copy.push_str(name);
        list.push((copy, var));
    }
    Ok(list)
}

/// Why a program could not be loaded or started.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Error(Problem);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Problem {
    Format(error::Error),
    InputCount { expected: usize, given: usize },
}

impl Error {
    /// A short name that stays the same in every release.
    pub const fn code(&self) -> &'static str {
        match self.0 {
            Problem::Format(error::Error::WrongMagic) => "not-installed",
            Problem::Format(error::Error::Damaged) => "damaged",
            Problem::Format(error::Error::NewerVersion(_)) => "newer-version",
            Problem::Format(error::Error::Malformed(_)) => "malformed",
            Problem::Format(error::Error::Limit(_) | error::Error::OutOfWork) => "size-limit",
            Problem::Format(error::Error::OutOfMemory) => "memory-limit",
            Problem::InputCount { .. } => "input-count",
        }
    }

    /// Whether memory ran out or the program is too large, which says nothing against the file.
    pub const fn is_limit(&self) -> bool {
        matches!(self.0, Problem::Format(error::Error::Limit(_) | error::Error::OutOfMemory))
    }
}

#[doc(hidden)]
impl From<error::Failure> for Error {
    fn from(failure: error::Failure) -> Self {
        Self(Problem::Format(failure.into()))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Problem::Format(error) => error.fmt(f),
            Problem::InputCount { expected, given } => write!(f, "the program has {expected} inputs, not {given}"),
        }
    }
}

impl core::error::Error for Error {}
