//! What `pcc-run` and `pcc-produce run` share: the flags, the inputs, the streams and the report.

mod report;
mod streams;
mod values;

use crate::{Argument, Engine, Error, Instance, Limits, Module, Options, Outcome, Status};
use pcc_cli::{Console, Endorsement, Exit, Failure, Refused, clap, parse_count, parse_size};
use pcc_format::program::Program as Header;
use report::Report;
use std::ffi::OsString;
use std::format;
use std::prelude::rust_2024::*;
use std::time::Instant;
use streams::Streams;

/// The flags of a run.
#[derive(clap::Args, Debug)]
#[command(about = None, long_about = None)]
pub struct RunArgs {
    /// Call this export of a module, with the numbers that are given in place of inputs
    #[arg(long, value_name = "NAME")]
    invoke: Option<String>,
    /// What runs the program
    #[arg(long, default_value = "auto")]
    engine: EngineArg,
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
    /// Print the steps, the checks and the memory of the run on standard error
    #[arg(long)]
    stats: bool,
    /// Print how long translating or compiling took, and how long the run did, on standard error
    #[arg(long)]
    timings: bool,
    /// The arguments of a C program
    #[arg(last = true, value_name = "ARG")]
    pub arguments: Vec<OsString>,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
enum EngineArg {
    /// The native engine where it is built in and can run, and else the interpreter
    Auto,
    /// The interpreter, as on a microcontroller
    Interpreter,
    /// Machine code, compiled after checking. It takes C; other programs are interpreted
    Native,
}

/// Where a statement stands in its source.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Place {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

/// Where a program comes from, for the report.
pub struct Origin<'a> {
    /// The file's name.
    pub file: &'a str,
    /// Who signed its pin.
    pub endorsement: Option<&'a Endorsement>,
    /// Finds a statement by its number, if the source is at hand.
    pub locate: &'a dyn Fn(u32) -> Option<Place>,
}

impl RunArgs {
    /// The bound on memory.
    pub fn max_memory(&self) -> usize {
        self.max_memory.try_into().unwrap_or(usize::MAX)
    }

    /// Calls `load` with the options that the flags ask for.
    pub fn load<'a>(
        &self,
        console: &Console,
        mut load: impl FnMut(&Options) -> Result<Module<'a>, Error>,
    ) -> Result<Module<'a>, Refused> {
        let counts = console.json || self.stats || self.max_steps.is_some();
        let mut on = |engine| load(&Options { engine, counts });
        let start = Instant::now();
        let loaded = match self.engine {
            EngineArg::Auto => on(Engine::Auto),
            EngineArg::Interpreter => on(Engine::Interpreter),
            EngineArg::Native => on(Engine::Native).or_else(|error| match on(Engine::Interpreter)? {
                module if is_numbered(&module) => Err(error),
                module => Ok(module),
            }),
        };
        self.report_time(console, "loaded", start);
        loaded.map_err(|error| {
            let exit = match error.code() {
                "engine-unavailable" => Exit::Usage,
                _ if error.is_limit() => Exit::Limit,
                _ => Exit::Rejected,
            };
            Refused::new(exit, error.code(), error.to_string())
        })
    }

    /// Runs `module` on the standard streams, and reports how it ended. `words` are inputs such as `x=1`, or the
    /// arguments of an export.
    pub fn run(
        &self,
        module: &Module<'_>,
        words: &[String],
        origin: &Origin<'_>,
        console: &Console,
    ) -> Result<Exit, Failure> {
        let steps = self.max_steps.unwrap_or(u64::MAX);
        let limits = Limits::new(steps, self.max_cells, self.max_depth, self.max_memory);
        // Only a C program has arguments. For any other, `--` just ends the flags.
        let is_c = self.invoke.is_none() && module.inputs().len() == 0 && is_numbered(module);
        let (arguments, more) = if is_c { (&self.arguments[..], &[][..]) } else { (&[][..], &self.arguments[..]) };
        let words: Vec<String> =
            words.iter().cloned().chain(more.iter().map(|word| word.to_string_lossy().into())).collect();
        let mut streams = Streams::new(console, arguments);
        let start = Instant::now();
        let (outcome, result) = match &self.invoke {
            Some(name) => invoke(module, name, &words, &limits, &mut streams)?,
            None if module.functions().next().is_some() => {
                let reason = format!("this is a module, so name an export with --invoke: {}", values::exports(module));
                return Err(Failure::usage(reason));
            }
            None => (module.run(&values::inputs(module, &words)?, &limits, &mut &mut streams).map_err(usage)?, None),
        };
        self.report_time(console, "ran", start);
        let place =
            if let Status::Abort { statement, .. } = outcome.status { (origin.locate)(statement) } else { None };
        let report = Report { module, origin, outcome: &outcome, result, streams: streams.finish()?, place };
        if console.json {
            console.print_json(&report.to_json());
        } else {
            report.print(console);
        }
        if self.stats {
            let Outcome { steps, checks, peak_cells, peak_memory, .. } = outcome;
            console.write_error(format!("{steps} steps, at most {peak_cells} cells\n"));
            console.write_error(format!("{checks} checks, at most {peak_memory} bytes of memory\n"));
        }
        Ok(report.exit())
    }

    fn report_time(&self, console: &Console, what: &str, start: Instant) {
        if self.timings {
            console.write_error(format!("{what} in {:.6} s\n", start.elapsed().as_secs_f64()));
        }
    }
}

/// Starts the module and calls one export. It gives the result too, if the call returns.
fn invoke(
    module: &Module<'_>,
    name: &str,
    words: &[String],
    limits: &Limits,
    streams: &mut Streams<'_>,
) -> Result<(Outcome, Option<values::Returned>), Failure> {
    let missing = || Failure::usage(format!("there is no export `{name}`: {}", values::exports(module)));
    let export = module.export(name).ok_or_else(missing)?;
    let mut arguments: Vec<_> = values::arguments(export, words)?.into_iter().map(Argument::Number).collect();
    let (result, used) = match Instance::new(module, limits, &mut *streams) {
        Ok(mut instance) => (instance.call(name, &mut arguments), instance.usage()),
        Err(error) => (Err(error), Default::default()),
    };
    if let Some(import) = streams.import_called.and_then(|index| module.functions().nth(index as usize)) {
        let reason = format!("`{name}` calls the import `{}`, which only firmware can serve", import.name());
        return Err(Failure { code: "import-called", reason });
    }
    let status = result.map_or_else(|error| error.status().ok_or_else(|| usage(error)), |_| Ok(Status::Ok))?;
    Ok((Outcome::new(status, used, Default::default()), result.ok().map(|it| values::Returned(export.result(), it))))
}

/// Whether it has the heap that C is lowered to.
fn is_numbered(module: &Module<'_>) -> bool {
    Header::read(&module.header).is_ok_and(|header| header.is_numbered)
}

fn usage(error: Error) -> Failure {
    Failure::usage(error.to_string())
}
