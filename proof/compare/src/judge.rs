//! Puts each case to both checkers, and each run to both the runtime and the semantics.

use crate::certificate::certificate;
use crate::syntax::{Decoded, Outside, list};
use pcc_checker::witness::{Witness, witness};
use pcc_format::note::Note;
use pcc_runtime::observe::{Event, Observation, observe};
use pcc_runtime::{Status, Value};
use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

const INPUTS: [[i64; 2]; 6] = [[0, 0], [1, 1], [2, 2], [3, -5], [8, 7], [255, 16]];
const INPUT_BYTES: &[u8] = b"5 apples, 12 pears\n\x01\x00\x02";

/// Where the two sides differ, in words.
pub type Difference = String;

/// How a case came out, if the two sides do not differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    /// The whole proved checker derives the same program, with the same checks left out.
    Inside {
        has_ranges: bool,
    },
    /// So it does, but the program may take an address for a number, and nothing is proved of a run that does.
    MayExpose,
    /// The proved marks do, but they need a verdict that only the Rust range rules give.
    GivenVerdicts,
    /// The certificate is empty, and so nothing is changed.
    Unchanged,
    Outside(Outside),
    Refused,
}

impl Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Inside { has_ranges: false } => f.write_str("inside the fragment, without ranges"),
            Self::Inside { has_ranges: true } => f.write_str("inside the fragment, with its ranges"),
            Self::MayExpose => f.write_str("the same, but a run may take an address for a number"),
            Self::GivenVerdicts => f.write_str("the same, given verdicts that the proved ranges do not confirm"),
            Self::Unchanged => f.write_str("left as it is"),
            Self::Outside(why) => write!(f, "outside the fragment: {why}"),
            Self::Refused => f.write_str("refused by the Rust checker"),
        }
    }
}

#[derive(Default)]
pub struct Tally {
    pub cases: BTreeMap<Outcome, u64>,
    pub runs: BTreeMap<&'static str, u64>,
    /// How many cases both checkers accepted.
    pub agreed: u64,
    /// The checks that those cases leave out, and how many of them the proved ranges do not confirm.
    pub proved: u64,
    pub unconfirmed: u64,
}

impl Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.cases.iter().try_for_each(|(outcome, count)| writeln!(f, "{count:>8}  cases: {outcome}"))?;
        self.runs.iter().try_for_each(|(outcome, count)| writeln!(f, "{count:>8}  runs: {outcome}"))?;
        writeln!(f, "{:>8}  of {} proved checks are confirmed", self.proved - self.unconfirmed, self.proved)
    }
}

pub struct Judge {
    model: Child,
    answers: BufReader<ChildStdout>,
    /// A longer run is not compared.
    max_steps: u64,
    pub tally: Tally,
}

impl Judge {
    pub fn start(model: &Path, max_steps: u64) -> std::io::Result<Self> {
        let mut model = Command::new(model).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let answers = BufReader::new(model.stdout.take().expect("it is piped"));
        Ok(Self { model, answers, max_steps, tally: Tally::default() })
    }

    fn ask(&mut self, question: &str) -> Result<String, Difference> {
        let mut answer = String::new();
        let asked = writeln!(self.model.stdin.as_mut().expect("it is piped"), "{question}");
        match asked.and_then(|()| self.answers.read_line(&mut answer)) {
            Ok(1..) => Ok(answer.trim_end().into()),
            _ => Err("the model gave no answer".into()),
        }
    }

    /// Whatever the Rust checker accepts within the fragment, the proved one must accept, with the same optimized
    /// program and the same proved checks.
    pub fn check(&mut self, source: &[u8], bits: &[u8], also_runs: bool) -> Result<Outcome, Difference> {
        let outcome = self.outcome(source, bits, also_runs)?;
        *self.tally.cases.entry(outcome).or_default() += 1;
        Ok(outcome)
    }

    fn outcome(&mut self, source: &[u8], bits: &[u8], also_runs: bool) -> Result<Outcome, Difference> {
        if pcc_checker::derive(source, bits).is_err() {
            return Ok(Outcome::Refused);
        }
        let decoded = Decoded::new(source, &[]);
        let source_text = match decoded.text() {
            Ok(text) => text,
            Err(why) => return Ok(Outcome::Outside(why)),
        };
        let witness = witness(source, bits).map_err(|why| format!("it is accepted, but has no witness: {why}"))?;
        let optimized_text = Decoded::new(&witness.optimized, &witness.notes).text()?;
        let outcome = if witness.steps.is_empty() {
            (source_text == optimized_text).then_some(Outcome::Unchanged).ok_or("the program was changed")?
        } else {
            let question = format!("(check {source_text} {} {optimized_text})", certificate(&decoded, &witness));
            let answer = self.ask(&question)?;
            self.agree(&answer, &witness)?
        };
        if also_runs {
            self.run(source, &source_text, None)?;
        }
        // Where no theorem vouches for a verdict, or for a bound's figure, a run may still show it false.
        if also_runs || outcome == Outcome::GivenVerdicts {
            self.run(&witness.optimized, &optimized_text, witness.bound.map(|bound| bound.steps))?;
        }
        Ok(outcome)
    }

    fn agree(&mut self, answer: &str, witness: &Witness) -> Result<Outcome, Difference> {
        let unconfirmed = answer.strip_prefix("same given verdicts ").and_then(|count| count.parse::<u64>().ok());
        if answer != "same" && unconfirmed.is_none() {
            return Err(format!("the Rust checker accepts, and the proved one says: {answer}"));
        }
        self.tally.agreed += 1;
        self.tally.proved += witness.notes.iter().filter(|note| note.has(Note::PROVED)).count() as u64;
        self.tally.unconfirmed += unconfirmed.unwrap_or(0);
        Ok(match unconfirmed {
            Some(_) => Outcome::GivenVerdicts,
            None if witness.may_expose => Outcome::MayExpose,
            None => Outcome::Inside { has_ranges: witness.has_ranges },
        })
    }

    /// The runtime makes every check here, and the semantics leaves out those that are proved.
    fn run(&mut self, encoded: &[u8], text: &str, bound: Option<u64>) -> Result<(), Difference> {
        let has_inputs = pcc_format::program::Program::read(encoded).is_ok_and(|header| header.inputs.count() > 0);
        for inputs in &INPUTS[..if has_inputs { INPUTS.len() } else { 1 }] {
            let observed = observe(encoded, inputs, INPUT_BYTES, self.max_steps).map_err(|error| error.to_string())?;
            let steps = observed.outcome.steps;
            if let Some(bound) = bound.filter(|&bound| bound < steps) {
                return Err(format!("on {inputs:?} a run takes {steps} steps, but its bound is {bound}"));
            }
            let question = format!("(run {text} {} {} {})", steps + 1, list(inputs), list(INPUT_BYTES));
            let outcome = match describe(&observed) {
                None => "not compared: it meets a limit",
                Some(expected) => match self.ask(&question)?.as_str() {
                    "unmodelled" => "not compared: it takes an address for a number, or the reverse",
                    "floating" => "not compared: it uses a floating operator",
                    "asks" => "not compared: it asks for the time, the arguments or a flush",
                    found if found == expected => "the same",
                    found => {
                        return Err(format!("on {inputs:?} the runtime gives\n{expected}\nand the semantics\n{found}"));
                    }
                },
            };
            *self.tally.runs.entry(outcome).or_default() += 1;
        }
        Ok(())
    }
}

impl Drop for Judge {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        _ = self.model.wait();
    }
}

fn value(value: Value) -> String {
    match value {
        Value::Nil => "nil".into(),
        Value::Int(integer) => integer.to_string(),
        Value::Address { block, offset } => format!("{block}+{offset}"),
    }
}

/// A run that ended or aborted, as `model/runs.ml` describes one.
fn describe(observed: &Observation) -> Option<String> {
    let outcome = &observed.outcome;
    let ending = match outcome.status {
        Status::Ok | Status::Exit(0) => "exit 0".into(),
        Status::Exit(status) => format!("exit {status}"),
        Status::Abort { cause, .. } => cause.code().to_string(),
        _ => return None,
    };
    let events = observed.events.iter().map(|event| match *event {
        Event::Read(_) => "read".into(),
        Event::Write(byte) => format!("out {byte}"),
        Event::WriteError(byte) => format!("error {byte}"),
        Event::Volatile(it) => format!("volatile {}+{} {} {}", it.block, it.offset, it.length, value(it.value)),
    });
    let cells = |block: &Vec<Option<Value>>| list(block.iter().map(|cell| cell.map_or("disposed".into(), value)));
    let (outputs, blocks) = (list(outcome.outputs.iter().copied().map(value)), list(outcome.blocks.iter().map(cells)));
    Some(format!("{ending} after {} {} {outputs} {blocks}", outcome.steps, list(events)))
}
