//! `pcc-produce pin`

use super::diagnostics::report_error;
use super::sources::{SourceArgs, Unit, units};
use crate::Error;
use crate::produce::SHOWS_NOTHING;
use pcc_cli::serde_json::json;
use pcc_cli::{Console, Exit, Failure, clap, in_parallel, printable};
use pcc_format::Pin;
use std::num::NonZero;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  pcc-produce pin *.wp > audited.pins
  pcc-produce pin sensor.c filter.c -I include -o sensor.pcc >> audited.pins";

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
    let mut exit = Exit::Done;
    in_parallel(console, args.jobs, &units(&args.paths, args.bundle.as_deref())?, pin, |unit, pinned| {
        let (file, name) = (unit.paths[0].to_string_lossy(), unit.name.to_string_lossy());
        match pinned {
            Ok((pin, _)) if console.json => {
                console.print_json(&json!({"file": file, "name": name, "pin": pin.to_string()}));
            }
            Ok((pin, shows_nothing)) => {
                if shows_nothing {
                    console.warn(&format!("{file}: {SHOWS_NOTHING}"));
                }
                console.write(format!("{pin}  {}\n", printable(&name)));
            }
            Err(error) => exit = exit.max(report_error(&error, &unit.paths[0], console)),
        }
    });
    Ok(exit)
}
