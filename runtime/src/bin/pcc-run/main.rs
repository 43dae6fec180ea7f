//! `pcc-run`: verifies a bundle, then runs its optimized program.

use pcc_checker::cli::verify_file;
use pcc_cli::clap::{self, Parser};
use pcc_cli::{Console, Exit, Expected, Failure, PinArgs, Refused, RequireArgs};
use pcc_format::Pin;
use pcc_format::limits::Limit;
use pcc_runtime::Module;
use pcc_runtime::cli::{Origin, RunArgs};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

const USAGE: &str = "\
pcc-run [OPTIONS] <BUNDLE> <--pin <PIN>|--pins <FILE>|--signers <FILE>|--no-pin> [NAME=VALUE]... [-- <ARG>...]
       pcc-run [OPTIONS] --installed <FILE> [NAME=VALUE]... [-- <ARG>...]";

const EXAMPLES: &str = "\
Examples:
  pcc-run sensor.pcc --pins audited.pins < samples.txt
  pcc-run sum.pcc --pin \"$(pcc-produce pin sum.wp)\" n=10 --json
  pcc-run lua.pcc --pins audited.pins -- -v -
  pcc-run module.pcu --signers auditors.pub --require safe --invoke gain 1.5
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
    /// The bundle or container; `-` is standard input, which leaves none for the program
    #[arg(allow_negative_numbers = true)]
    bundle: Option<PathBuf>,
    /// A value for each of the program's inputs, in decimal or after 0x; with --invoke, the export's arguments
    #[arg(value_name = "NAME=VALUE", allow_negative_numbers = true)]
    inputs: Vec<String>,
    /// Run what `pcc-check --emit` wrote, without verifying it again. A pin, if given, must be the one it records
    #[arg(long, value_name = "FILE")]
    installed: Option<PathBuf>,
    #[command(flatten)]
    require: RequireArgs,
    #[command(flatten)]
    run: RunArgs,
    #[command(flatten)]
    pins: PinArgs,
}

fn main() -> ExitCode {
    pcc_cli::main(|mut args: Args, console| {
        let file = match (&args.installed, args.bundle.take()) {
            (Some(_), _) if !args.require.required.is_empty() => {
                let reason =
                    "an installed program holds no proof: give --require to `pcc-check --emit`, or run the bundle";
                return Err(Failure::usage(reason));
            }
            (Some(installed), first_input) => {
                args.inputs.splice(..0, first_input.map(|input| input.to_string_lossy().into_owned()));
                installed.clone()
            }
            (None, Some(bundle)) => bundle,
            (None, None) if !args.run.arguments.is_empty() => args.run.arguments.remove(0).into(),
            (None, None) => return Err(Failure::usage("name a bundle, or a file with --installed")),
        };
        Ok(args.load_and_run(&file, console).unwrap_or_else(|refused| refused.report(&file, console)))
    })
}

impl Args {
    fn load_and_run(&self, file: &Path, console: &Console) -> Result<Exit, Refused> {
        pcc_cli::one_standard_input(self.pins.files().chain([file]))?;
        let pins = self.pins.load()?;
        let installed;
        let (module, expected) = if self.installed.is_some() {
            let expected = if pins.is_missing() { Expected::default() } else { pins.expected(file, &[".pci"])? };
            installed = pcc_cli::read_file(file, Limit::FileBytes.max())?;
            (self.load_installed(&installed, expected.pin, console)?, expected)
        } else {
            let (verified, expected) = verify_file(file, &pins, &self.require, self.run.max_memory())?;
            (self.run.load(console, |options| Module::with_options(&verified, options))?, expected)
        };
        let origin =
            Origin { file: &file.to_string_lossy(), endorsement: expected.endorsement.as_ref(), locate: &|_| None };
        Ok(self.run.run(&module, &self.inputs, &origin, console).unwrap_or_else(|failure| failure.report(console)))
    }

    fn load_installed<'a>(
        &self,
        file: &'a [u8],
        expected: Option<Pin>,
        console: &Console,
    ) -> Result<Module<'a>, Refused> {
        let mut found = None;
        let module = self.run.load(console, |options| {
            let (module, pin) = Module::from_installed(file, options)?;
            found = Some(pin);
            Ok(module)
        })?;
        match expected.zip(found) {
            Some((expected, found)) if expected != found => {
                let reason = format!("expected pin {expected}, but the source has {found}");
                Err(Refused { pin: Some(found), ..Refused::new(Exit::Rejected, "pin-mismatch", reason) })
            }
            _ => Ok(module),
        }
    }
}
