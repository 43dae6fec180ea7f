//! `pcc-run`: verifies a bundle, then runs its optimized program.

use pcc_checker::cli::verify_file;
use pcc_cli::clap::{self, Parser};
use pcc_cli::{Console, Exit, Failure, PinArgs, Pins, Refused};
use pcc_format::limits::Limit;
use pcc_runtime::cli::RunArgs;
use pcc_runtime::{Error, Program};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

const USAGE: &str = "\
pcc-run [OPTIONS] <BUNDLE> <--pin <PIN>|--pins <FILE>|--no-pin> [NAME=VALUE]...
       pcc-run [OPTIONS] --installed <FILE> [NAME=VALUE]...";

const EXAMPLES: &str = "\
Examples:
  pcc-run sensor.pcc --pins audited.pins < samples.txt
  pcc-run sum.pcc --pin \"$(pcc-produce pin sum.wp)\" n=10 --json
  pcc-run --installed sensor.pci --max-steps 1000000

Exit codes:
  0  the program ran to its end
  1  the bundle is rejected, or does not match its pin
  2  the call is wrong, or a file cannot be read or written
  3  a limit was reached
  4  the program aborted
  5  a C program ended with a status other than 0";

/// Verify a bundle against its pin, then run its optimized program
#[derive(Parser)]
#[command(name = "pcc-run", version, override_usage = USAGE, after_help = EXAMPLES, arg_required_else_help = true)]
struct Args {
    /// The bundle; `-` is standard input, which leaves none for the program
    bundle: Option<PathBuf>,
    /// A value for each of the program's inputs, in decimal or after 0x
    #[arg(value_name = "NAME=VALUE")]
    inputs: Vec<String>,
    #[command(flatten)]
    pins: PinArgs,
    /// Run what `pcc-check --emit` wrote, without verifying it again. A pin, if given, must be the one it records
    #[arg(long, value_name = "FILE")]
    installed: Option<PathBuf>,
    #[command(flatten)]
    run: RunArgs,
}

fn main() -> ExitCode {
    pcc_cli::main(|mut args: Args, console| {
        let file = match (&args.installed, args.bundle.take()) {
            (Some(installed), first_input) => {
                args.inputs.splice(..0, first_input.map(|input| input.to_string_lossy().into_owned()));
                installed.clone()
            }
            (None, Some(bundle)) => bundle,
            (None, None) => return Err(Failure::usage("name a bundle, or a file with --installed")),
        };
        Ok(args.load_and_run(&file, console).unwrap_or_else(|refused| refused.report(&file, console)))
    })
}

impl Args {
    fn load_and_run(&self, file: &Path, console: &Console) -> Result<Exit, Refused> {
        pcc_cli::one_standard_input(self.pins.files().chain([file]))?;
        let pins = self.pins.load()?;
        let program = match self.installed {
            Some(_) => load_installed(file, &pins)?,
            None => Program::new(&verify_file(file, &pins, self.run.max_memory())?.0).map_err(refused)?,
        };
        let ran = self.run.run(&program, &file.to_string_lossy(), &self.inputs, console, |_| None);
        Ok(ran.unwrap_or_else(|failure| failure.report(console)))
    }
}

fn load_installed(file: &Path, pins: &Pins) -> Result<Program, Refused> {
    let expected = if pins.is_missing() { None } else { pins.expected(file, &[".pci"])?.pin };
    let (program, found) =
        Program::from_installed(&pcc_cli::read_file(file, Limit::FileBytes.max())?).map_err(refused)?;
    match expected {
        Some(expected) if expected != found => {
            let reason = format!("expected pin {expected}, but the source has {found}");
            Err(Refused { pin: Some(found), ..Refused::new(Exit::Rejected, "pin-mismatch", reason) })
        }
        _ => Ok(program),
    }
}

fn refused(error: Error) -> Refused {
    Refused::new(if error.is_limit() { Exit::Limit } else { Exit::Rejected }, error.code(), error.to_string())
}
