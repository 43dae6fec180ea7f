//! Everything that a run shows, in a form that can be compared. It serves tests, and is not a stable interface.

use crate::module::{copy, split};
use crate::{Error, Host, Interrupt, Limits, Module, Options, Outcome, Program, Status, Value, VolatileStore};
use alloc::borrow::Cow;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use pcc_format::note::Note;

/// One thing that a run showed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// A byte was read, or the end of the input was met.
    Read(Option<u8>),
    /// A byte was written.
    Write(u8),
    /// A byte was written to the error stream.
    WriteError(u8),
    /// A volatile store, with its blocks numbered in the order that these events first name them.
    Volatile(VolatileStore),
}

/// What one run showed and used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Observation {
    /// How it ended.
    pub outcome: Outcome,
    /// What it showed on the way, in order.
    pub events: Vec<Event>,
}

/// Runs any encoded program. Inputs beyond those given are 0, and spare values are ignored.
pub fn observe(encoded: &[u8], inputs: &[i64], input_bytes: &[u8], max_steps: u64) -> Result<Observation, Error> {
    let limits = Limits::new(max_steps, 1 << 24, 100_000, 1 << 29);
    Program::from_encoded(encoded)?.observe(inputs, input_bytes, &limits)
}

/// Loads any encoded program, verified or not.
pub fn load(encoded: &[u8]) -> Result<Module<'static>, Error> {
    load_with(encoded, &[], &Options::default())
}

/// The same, with notes that it takes on trust.
pub fn load_with(encoded: &[u8], notes: &[Note], options: &Options) -> Result<Module<'static>, Error> {
    let (header, code) = split(encoded)?;
    Module::load(Cow::Owned(copy(header)?), code, notes, options)
}

/// Loads it so that every check runs. Where a proved one fails or a note is untrue, it aborts with `Cause::FalseNote`.
#[cfg(feature = "testing")]
pub fn audit(encoded: &[u8], notes: &[Note]) -> Result<Module<'static>, Error> {
    let (header, code) = split(encoded)?;
    let translation = pcc_interpreter::translate_for_audit(&crate::module::source(header, code, notes)?);
    let code = crate::module::Code::Interpreted(translation.map_err(crate::error::Problem::from)?);
    Ok(Module { header: Cow::Owned(copy(header)?), code })
}

impl Program {
    /// Reads any encoded program, verified or not.
    #[doc(hidden)]
    pub fn from_encoded(encoded: &[u8]) -> Result<Self, Error> {
        Self::load(split(encoded)?, &[])
    }

    /// [`observe`], for a program that runs many times or needs other limits.
    #[doc(hidden)]
    pub fn observe(&self, inputs: &[i64], input_bytes: &[u8], limits: &Limits) -> Result<Observation, Error> {
        record(inputs, self.inputs().len(), input_bytes, |inputs, host| self.run(inputs, limits, host))
    }
}

impl Module<'_> {
    /// [`observe`], for a module.
    #[doc(hidden)]
    pub fn observe(&self, inputs: &[i64], input_bytes: &[u8], limits: &Limits) -> Result<Observation, Error> {
        record(inputs, self.inputs().len(), input_bytes, |inputs, host| self.run(inputs, limits, host))
    }
}

fn record(
    inputs: &[i64],
    count: usize,
    input_bytes: &[u8],
    run: impl FnOnce(&[i64], &mut dyn Host) -> Result<Outcome, Error>,
) -> Result<Observation, Error> {
    let inputs: Vec<i64> = inputs.iter().copied().chain(core::iter::repeat(0)).take(count).collect();
    let mut recorder = Recorder { input: input_bytes, events: Vec::new(), numbers: BTreeMap::new() };
    let mut outcome = run(&inputs, &mut recorder)?;
    // It depends on the engine, and is not something that a run shows.
    outcome.peak_memory = 0;
    Ok(Observation { outcome, events: recorder.events })
}

impl Observation {
    /// The bytes written to the output.
    pub fn output(&self) -> Vec<u8> {
        self.events.iter().filter_map(|&event| if let Event::Write(byte) = event { Some(byte) } else { None }).collect()
    }

    /// Whether the program ran to its end.
    pub fn ended(&self) -> bool {
        matches!(self.outcome.status, Status::Ok | Status::Exit(_))
    }

    /// Whether this run of an optimized program keeps the checker's promise, given the run of its `source` with the
    /// same input and limits. If a limit cut the source short, this run must begin with all that the source showed.
    pub fn keeps_promise_of(&self, source: &Self) -> Result<(), &'static str> {
        let require = |holds, broken| if holds { Ok(()) } else { Err(broken) };
        let (ours, theirs) = (&self.outcome, &source.outcome);
        if matches!(theirs.status, Status::Abort { .. }) {
            return Ok(());
        }
        if !source.ended() {
            return require(self.events.starts_with(&source.events), "it shows other events before the limit");
        }
        require(ours.status == theirs.status, "it ends in another way")?;
        require(self.events == source.events, "it shows other events")?;
        require(ours.outputs == theirs.outputs && ours.blocks == theirs.blocks, "its outputs differ")?;
        require(ours.steps <= theirs.steps, "it runs more statements")?;
        require(ours.peak_cells <= theirs.peak_cells, "it holds more cells")
    }
}

struct Recorder<'a> {
    input: &'a [u8],
    events: Vec<Event>,
    numbers: BTreeMap<u64, u64>,
}

impl Recorder<'_> {
    fn rename(&mut self, block: &mut u64) {
        let next = self.numbers.len() as u64;
        *block = *self.numbers.entry(*block).or_insert(next);
    }
}

impl Host for Recorder<'_> {
    fn read(&mut self) -> Result<Option<u8>, Interrupt> {
        let byte = self.input.split_off_first().copied();
        self.events.push(Event::Read(byte));
        Ok(byte)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        self.events.extend(bytes.iter().copied().map(Event::Write));
        Ok(())
    }

    fn write_error(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        self.events.extend(bytes.iter().copied().map(Event::WriteError));
        Ok(())
    }

    fn volatile_store(&mut self, mut store: VolatileStore) {
        self.rename(&mut store.block);
        if let Value::Address { block, .. } = &mut store.value {
            self.rename(block);
        }
        self.events.push(Event::Volatile(store));
    }
}
