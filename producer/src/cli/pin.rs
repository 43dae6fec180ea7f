//! `pcc-produce pin`

use super::diagnostics::{self, MOST_SHOWN, Message, report_error};
use super::glue::GlueArgs;
use super::outputs::Outputs;
use super::sources::{SourceArgs, Unit, units};
use crate::place::Places;
use crate::produce::SHOWS_NOTHING;
use crate::{Error, Source};
use annotate_snippets::Level;
use pcc_cli::serde_json::{Value, json};
use pcc_cli::{Console, Exit, Failure, clap, in_parallel, parse_count, printable};
use pcc_ir::{Diagnostic, Heap};
use std::num::NonZero;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  pcc-produce pin *.wp > audited.pins
  pcc-produce pin sensor.c filter.c -I include -o sensor.pcc >> audited.pins
  pcc-produce pin module.c --interface board.h -o module.pcc --sequence 7 --device meter > audited.pins";

/// Print each source's pin, the line that an auditor hands to devices
#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// whilep or C files; `-` is standard input
    #[arg(value_name = "SRC", required = true)]
    paths: Vec<PathBuf>,
    /// Link the sources and name the pin as producing this bundle would. The bundle is not written
    #[arg(short = 'o', long = "output", value_name = "NAME.pcc")]
    bundle: Option<PathBuf>,
    /// Add the line `# sequence: N`. A device takes no signed pin file with a lower one than it has seen
    #[arg(long, value_name = "N", value_parser = parse_count)]
    sequence: Option<u64>,
    /// Add the line `# device: NAME`, so that the signed pin file serves only that kind of device
    #[arg(long, value_name = "NAME", value_parser = parse_device)]
    device: Option<String>,
    /// How many sources to work on at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    #[command(flatten)]
    glue: GlueArgs,
    #[command(flatten)]
    source: SourceArgs,
}

pub fn run(args: &Args, console: &Console) -> Result<Exit, Failure> {
    if args.bundle.as_ref().is_some_and(|bundle| bundle.extension().is_none_or(|ending| ending != "pcc")) {
        return Err(Failure::usage("here -o names the bundle, NAME.pcc; to save pins, redirect standard output"));
    }
    let units = units(&args.paths, args.bundle.as_deref())?;
    args.glue.validate(units.len())?;
    if args.glue.path().is_none() && !args.glue.require.required.is_empty() {
        console.warn("--require changes no pin and is not checked here; with --glue, the firmware would enforce it");
    }
    let pin = |unit: &Unit<'_>| -> Result<Source, Error> {
        let source = args.source.read(unit.paths)?;
        if let Some((path, text)) = args.glue.write(&source, unit.name)? {
            let mut outputs = Outputs::new(source.files());
            outputs.add(path, text.as_bytes())?;
            outputs.commit(console)?;
        }
        Ok(source)
    };
    let sequence = args.sequence.map(|number| format!("# sequence: {number}\n"));
    let device = args.device.as_ref().map(|name| format!("# device: {name}\n"));
    // It waits for the first pin, so that a call that fails leaves nothing to sign.
    let mut heading: String = sequence.into_iter().chain(device).collect();
    let mut exit = Exit::Done;
    in_parallel(console, args.jobs, &units, pin, |unit, pinned| match pinned {
        Ok(source) if console.json => console.print_json(&args.json(unit, &source)),
        Ok(source) => {
            if source.shows_nothing() {
                console.warn(&format!("{}: {SHOWS_NOTHING}", unit.paths[0].display()));
            }
            // What could mislead the auditor is shown even with --quiet.
            for warning in warnings(&source).iter().take(MOST_SHOWN) {
                diagnostics::print(Level::WARNING, &warning.message, &source.sources, warning.span, console);
            }
            let name = printable(&unit.name.to_string_lossy());
            console.write(format!("{}{}  {name}\n", std::mem::take(&mut heading), source.pin()));
        }
        Err(error) => exit = exit.max(report_error(&error, &unit.paths[0], console)),
    });
    Ok(exit)
}

impl Args {
    fn json(&self, unit: &Unit<'_>, source: &Source) -> Value {
        let (mut places, warnings) = (Places::new(&source.sources), warnings(source));
        let listed: Vec<_> =
            warnings.iter().map(|it| Message { place: places.of(it.span), message: &it.message }).collect();
        let (file, name) = (unit.paths[0].to_string_lossy(), unit.name.to_string_lossy());
        let mut object = json!({"file": file, "name": name, "pin": source.pin().to_string(), "warnings": listed});
        self.sequence.inspect(|&number| object["sequence"] = number.into());
        self.device.as_deref().inspect(|&name| object["device"] = name.into());
        self.glue.path().inspect(|path| object["glue"] = path.to_string_lossy().into());
        object
    }
}

/// Where C reads differently from how it looks.
fn warnings(source: &Source) -> Vec<Diagnostic> {
    if source.program.heap == Heap::Bytes { pcc_c::warnings(&source.sources) } else { Vec::new() }
}

fn parse_device(name: &str) -> Result<String, &'static str> {
    let is_plain = !name.is_empty() && name.trim() == name && printable(name) == name;
    if is_plain { Ok(name.into()) } else { Err("a device's name is printable, and has no space at either end") }
}
