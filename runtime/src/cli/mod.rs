//! What `pcc-run` and `pcc-produce run` share: the flags, the inputs, the streams and the report.

mod report;
mod streams;

use crate::{Limits, Program};
use pcc_cli::{Console, Exit, Failure, clap, parse_count, parse_size};
use report::Report;
use std::format;
use std::prelude::rust_2024::*;
use streams::Streams;

/// The flags of a run.
#[derive(clap::Args, Debug)]
#[command(about = None, long_about = None)]
pub struct RunArgs {
    /// The most statements to run [default: no limit]
    #[arg(long, value_name = "N", value_parser = parse_count)]
    max_steps: Option<u64>,
    /// The most cells, or bytes of a C program, to hold at once
    #[arg(long, value_name = "N", value_parser = parse_count, default_value_t = Limits::default().cells)]
    max_cells: u64,
    /// The most calls in progress at once
    #[arg(long, value_name = "N", value_parser = parse_count, default_value_t = Limits::default().depth)]
    max_depth: u64,
    /// The most memory to hold for the program's heap and calls, such as 64K or 1M
    #[arg(long, value_name = "BYTES", value_parser = parse_size, default_value_t = Limits::default().memory)]
    max_memory: u64,
    /// Print the steps and the peak cells on standard error
    #[arg(long)]
    stats: bool,
}

/// Where a statement stands in its source.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Place {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

impl RunArgs {
    /// The bound on memory.
    pub fn max_memory(&self) -> usize {
        self.max_memory.try_into().unwrap_or(usize::MAX)
    }

    /// Runs `program`, which comes from `file`, on the standard streams with inputs such as `x=1`, and reports how it
    /// ended. `locate` finds a statement by its number, if the source is at hand.
    pub fn run(
        &self,
        program: &Program,
        file: &str,
        assignments: &[String],
        console: &Console,
        locate: impl FnOnce(u32) -> Option<Place>,
    ) -> Result<Exit, Failure> {
        let inputs = bind_inputs(program, assignments)?;
        let steps = self.max_steps.unwrap_or(u64::MAX);
        let limits = Limits::new(steps, self.max_cells, self.max_depth, self.max_memory);
        let mut streams = Streams::new(console);
        let outcome = program.run(&inputs, &limits, &mut streams).map_err(|error| Failure::usage(error.to_string()))?;
        let place = match outcome.status {
            crate::Status::Abort { statement, .. } => locate(statement),
            _ => None,
        };
        let report = Report { program, file, outcome: &outcome, streams: streams.finish()?, place };
        if console.json {
            console.print_json(&report.to_json());
        } else {
            report.print(console);
        }
        if self.stats {
            console.write_error(format!("{} steps, at most {} cells\n", outcome.steps, outcome.peak_cells));
        }
        Ok(report.exit())
    }
}

/// A value for each input, in the program's order.
fn bind_inputs(program: &Program, assignments: &[String]) -> Result<Vec<i64>, Failure> {
    let mut values: std::collections::BTreeMap<&str, Option<i64>> = program.inputs().map(|name| (name, None)).collect();
    for assignment in assignments {
        let wrong = |problem: &str| Failure::usage(format!("`{assignment}`: {problem}"));
        let (name, text) = assignment.split_once('=').ok_or_else(|| wrong("an input is given as NAME=VALUE"))?;
        let slot = values.get_mut(name).ok_or_else(|| match program.inputs().collect::<Vec<_>>().join(", ") {
            names if names.is_empty() => wrong("the program has no inputs"),
            names => wrong(&format!("the program has no such input; it has {names}")),
        })?;
        let value = parse_value(text).ok_or_else(|| wrong("a value is a 64-bit integer, in decimal or after 0x"))?;
        if slot.replace(value).is_some() {
            return Err(wrong("this input has a value already"));
        }
    }
    let missing = |name| Failure::usage(format!("the input `{name}` has no value: add {name}=VALUE"));
    program.inputs().map(|name| values[name].ok_or_else(|| missing(name))).collect()
}

/// As in a source, a number of 2^63 or more is read as two's complement.
fn parse_value(text: &str) -> Option<i64> {
    match text.strip_prefix('-') {
        Some(magnitude) => 0_i64.checked_sub_unsigned(parse_count(magnitude).ok()?),
        None => parse_count(text.strip_prefix('+').unwrap_or(text)).ok().map(u64::cast_signed),
    }
}
