//! Runs a program, or calls a module's exports in a random order, and compares what two runs show.

use fastrand::Rng;
use pcc_format::note::Note;
use pcc_runtime::observe::audit;
use pcc_runtime::{
    Argument, Function, Host, Instance, Interrupt, Limits, Module, Number, Status, Value, VolatileStore,
};

const INPUTS: [[i64; 2]; 4] = [[0, 0], [1, 1], [2, 2], [3, -5]];
const CALLS: usize = 6;
const MAX_STEPS: u64 = 5_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Normal,
    Abort(&'static str),
    Limit,
}

#[derive(Debug)]
pub struct Run {
    pub ending: Ending,
    /// All that it showed, its outputs and status last.
    events: Vec<String>,
    steps: u64,
    peak_cells: u64,
}

impl Run {
    pub fn ended(&self) -> bool {
        self.ending == Ending::Normal
    }

    /// How this run of an optimized program breaks the promise, if it does.
    pub fn breach(&self, source: &Self, keeps_aborts: bool) -> Option<&'static str> {
        match source.ending {
            Ending::Abort(_) if !keeps_aborts => None,
            Ending::Limit => {
                (!self.events.starts_with(&source.events)).then_some("it shows other events before the limit")
            }
            _ if self.ending != source.ending => Some("it ends in another way"),
            _ if self.events != source.events => Some("it shows other events"),
            _ if self.steps > source.steps => Some("it runs more statements"),
            _ => (self.peak_cells > source.peak_cells).then_some("it holds more cells"),
        }
    }
}

/// A run for each input. Every check runs, and one that fails though `notes` call it proved is an abort of its own.
pub fn runs(encoding: &[u8], notes: &[Note], seed: u64) -> Vec<Run> {
    let (module, limits) = (audit(encoding, notes).unwrap(), Limits::new(MAX_STEPS, 1 << 24, 100_000, 1 << 29));
    let run = |(index, inputs): (usize, &[i64; 2])| match module.functions().next() {
        None => run_program(&module, &limits, inputs),
        Some(_) => call_exports(&module, &limits, &mut Rng::with_seed(seed + index as u64)),
    };
    INPUTS.iter().enumerate().map(run).collect()
}

fn run_program(module: &Module<'_>, limits: &Limits, inputs: &[i64]) -> Run {
    let mut world = World::default();
    let outcome = module.run(&inputs[..module.inputs().len()], limits, &mut world).unwrap();
    let ending = match outcome.status {
        Status::Abort { cause, .. } => Ending::Abort(cause.code()),
        Status::Limit(_) => Ending::Limit,
        status => {
            world.events.push(format!("{status:?} {:?} {:?}", outcome.outputs, outcome.blocks));
            Ending::Normal
        }
    };
    Run { ending, events: world.events, steps: outcome.steps, peak_cells: outcome.peak_cells }
}

fn call_exports(module: &Module<'_>, limits: &Limits, rng: &mut Rng) -> Run {
    let ending_of = |error: pcc_runtime::Error| match error.code() {
        _ if error.is_limit() => Ending::Limit,
        "exit" => Ending::Normal,
        code => Ending::Abort(code),
    };
    let mut instance = Instance::new(module, limits, World::default()).expect("a module's start does not abort");
    let (mut ending, mut steps) = (Ending::Normal, 0);
    for _ in 0..CALLS {
        let (number, mut buffer) = (Argument::Number(Number::Int(rng.i64(-1..4))), [0; 24]);
        buffer[16] = rng.u8(..3);
        let result = match rng.u8(..3) {
            0 => instance.call("plain", &mut [number]),
            1 => instance.call("lend", &mut [number, Argument::BytesMut(&mut buffer)]),
            _ => instance.call("show", &mut [number, Argument::Bytes(&buffer)]),
        };
        steps += instance.usage().steps;
        match result {
            Ok(result) => instance.host_mut().events.push(format!("{result:?} {buffer:?}")),
            Err(error) => {
                ending = ending_of(error);
                break;
            }
        }
    }
    Run {
        ending,
        steps,
        peak_cells: instance.usage().peak_cells,
        events: std::mem::take(&mut instance.host_mut().events),
    }
}

/// Records all that it is shown. Its answers depend on how much that was.
#[derive(Default)]
struct World {
    events: Vec<String>,
    /// The blocks that volatile stores have named, in order.
    blocks: Vec<u64>,
}

impl World {
    fn answer(&mut self, event: String) -> u8 {
        self.events.push(event);
        (self.events.len() % 3) as u8
    }

    fn rename(&mut self, block: &mut u64) {
        if !self.blocks.contains(block) {
            self.blocks.push(*block);
        }
        *block = self.blocks.iter().position(|known| known == block).unwrap() as u64;
    }
}

impl Host for World {
    fn read(&mut self) -> Result<Option<u8>, Interrupt> {
        Ok(Some(self.answer("read".into())))
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        self.events.extend(bytes.escape_ascii().map(|byte| char::from(byte).into()));
        Ok(())
    }

    fn volatile_store(&mut self, mut store: VolatileStore) {
        self.rename(&mut store.block);
        if let Value::Address { block, .. } = &mut store.value {
            self.rename(block);
        }
        self.events.push(format!("{store:?}"));
    }

    fn flush_output(&mut self) -> Result<(), Interrupt> {
        self.events.push("flush".into());
        Ok(())
    }

    fn unix_time(&mut self) -> Option<i64> {
        Some(self.answer("time".into()).into())
    }

    fn processor_microseconds(&mut self) -> Option<i64> {
        Some(self.answer("clock".into()).into())
    }

    fn next_argument_byte(&mut self) -> Option<u8> {
        Some(self.answer("argument".into()))
    }

    fn resolve_import(&mut self, import: Function<'_>) -> Option<u32> {
        Some(import.index())
    }

    fn call_import(&mut self, number: u32, arguments: &mut [Argument<'_>]) -> Result<Number, Interrupt> {
        let answer = self.answer(format!("import {number} {arguments:?}"));
        if let [Argument::BytesMut([first, ..])] = arguments {
            *first = answer;
        }
        Ok(Number::Int(answer.into()))
    }
}
