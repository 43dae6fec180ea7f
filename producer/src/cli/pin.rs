//! `pcc-produce pin`

use super::diagnostics::report_error;
use super::sources::{SourceArgs, Unit, units};
use crate::Error;
use crate::produce::SHOWS_NOTHING;
use pcc_cli::serde_json::json;
use pcc_cli::{Console, Exit, Failure, clap, in_parallel, parse_count, printable};
use pcc_format::Pin;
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
    /// Link the sources and name the pin as producing this bundle would. No file is written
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
    source: SourceArgs,
}

pub fn run(args: &Args, console: &Console) -> Result<Exit, Failure> {
    if args.bundle.as_ref().is_some_and(|bundle| bundle.extension().is_none_or(|ending| ending != "pcc")) {
        return Err(Failure::usage("here -o names the bundle, NAME.pcc; to save pins, redirect standard output"));
    }
    let pin = |unit: &Unit<'_>| -> Result<(Pin, bool), Error> {
        args.source.read(unit.paths).map(|source| (source.pin(), source.shows_nothing()))
    };
    let sequence = args.sequence.map(|number| format!("# sequence: {number}\n"));
    let device = args.device.as_ref().map(|name| format!("# device: {name}\n"));
    // It waits for the first pin, so that a call that fails leaves nothing to sign.
    let mut heading: String = sequence.into_iter().chain(device).collect();
    let mut exit = Exit::Done;
    in_parallel(console, args.jobs, &units(&args.paths, args.bundle.as_deref())?, pin, |unit, pinned| {
        let (file, name) = (unit.paths[0].to_string_lossy(), unit.name.to_string_lossy());
        match pinned {
            Ok((pin, _)) if console.json => {
                let mut object = json!({"file": file, "name": name, "pin": pin.to_string()});
                args.sequence.inspect(|&number| object["sequence"] = number.into());
                args.device.as_deref().inspect(|&name| object["device"] = name.into());
                console.print_json(&object);
            }
            Ok((pin, shows_nothing)) => {
                if shows_nothing {
                    console.warn(&format!("{file}: {SHOWS_NOTHING}"));
                }
                console.write(format!("{}{pin}  {}\n", std::mem::take(&mut heading), printable(&name)));
            }
            Err(error) => exit = exit.max(report_error(&error, &unit.paths[0], console)),
        }
    });
    Ok(exit)
}

fn parse_device(name: &str) -> Result<String, &'static str> {
    let is_plain = !name.is_empty() && name.trim() == name && printable(name) == name;
    if is_plain { Ok(name.into()) } else { Err("a device's name is printable, and has no space at either end") }
}
