//! `pcc-check`: verifies bundles against pins.

use pcc_checker::Verified;
use pcc_checker::cli::{promise_json, promise_text, refused, verify_file};
use pcc_cli::clap::{self, Parser};
use pcc_cli::serde_json::json;
use pcc_cli::{
    Console, Exit, Expected, Failure, PinArgs, Pins, Refused, RequireArgs, Tone, is_standard_stream, printable,
};
use std::io::{self, IsTerminal};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

const EXAMPLES: &str = "\
Examples:
  pcc-check sensor.pcc --pin \"$(pcc-produce pin sensor.c)\"
  pcc-check *.pcc --pins audited.pins --json
  pcc-check sensor.pcc --pins audited.pins --max-memory 32K --emit sensor.pci
  pcc-check module.pcc --pins audited.pins --signers auditors.pub --device meter --min-sequence 7
  pcc-check module.pcu --signers auditors.pub --threshold 2 --require safe --require bounded

Exit codes:
  0  every bundle is accepted
  1  a bundle is rejected, does not match its pin, or misses a policy
  2  the call is wrong, or a file cannot be read or written
  3  a limit was reached, so there is no verdict";

/// Verify that each bundle's optimized program means the same as the source that its pin names
#[derive(Parser)]
#[command(name = "pcc-check", version, after_help = EXAMPLES, arg_required_else_help = true)]
struct Args {
    /// The bundles, or containers from `pcc-produce pack`; `-` is standard input
    #[arg(value_name = "BUNDLE", required = true)]
    bundles: Vec<PathBuf>,
    #[command(flatten)]
    require: RequireArgs,
    /// Once the bundle is accepted, write its optimized program here for `pcc-run --installed`
    #[arg(long, value_name = "FILE", value_parser = pcc_cli::parse_output())]
    emit: Option<PathBuf>,
    /// The most heap that checking one bundle may hold, such as 20000, 32K or 1M
    #[arg(long, value_name = "BYTES", value_parser = pcc_cli::parse_size)]
    max_memory: Option<u64>,
    /// How many bundles to check at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    #[command(flatten)]
    pins: PinArgs,
}

fn main() -> ExitCode {
    pcc_cli::main(|args: Args, console| {
        args.validate(console)?;
        let pins = args.pins.load();
        if pins.as_ref().map_or_else(|refused| refused.exit == Exit::Usage, Pins::is_missing) && !console.json {
            // The same message for every bundle would help nobody.
            let refusal = args.check(&args.bundles[0], &pins, console).err();
            return Ok(refusal.map_or(Exit::Usage, |refusal| refusal.report(&args.bundles[0], console)));
        }
        let mut exit = Exit::Done;
        let check = |bundle: &PathBuf| args.check(bundle, &pins, console);
        pcc_cli::in_parallel(console, args.jobs, &args.bundles, check, |bundle, verdict| match verdict {
            Ok((verified, expected)) => args.report(bundle, &verified, &expected, console),
            Err(refusal) => exit = exit.max(refusal.report(bundle, console)),
        });
        Ok(exit)
    })
}

impl Args {
    fn validate(&self, console: &Console) -> Result<(), Failure> {
        let refuse_if = |wrong: bool, reason: &str| if wrong { Err(Failure::usage(reason)) } else { Ok(()) };
        pcc_cli::one_standard_input(self.bundles.iter().map(PathBuf::as_path).chain(self.pins.files()))?;
        let Some(emit) = &self.emit else { return Ok(()) };
        refuse_if(self.bundles.len() > 1, "--emit takes one bundle")?;
        refuse_if(pcc_cli::is_same_file(emit, &self.bundles[0]), "--emit would overwrite the bundle")?;
        refuse_if(self.pins.files().any(|pins| pcc_cli::is_same_file(emit, pins)), "--emit would overwrite the pins")?;
        refuse_if(self.emits_to_output() && console.json, "`--emit -` and --json both need standard output")?;
        refuse_if(self.emits_to_output() && io::stdout().is_terminal(), "`--emit -` would write binary to the terminal")
    }

    fn emits_to_output(&self) -> bool {
        self.emit.as_deref().is_some_and(is_standard_stream)
    }

    fn check(
        &self,
        bundle: &Path,
        pins: &Result<Pins, Refused>,
        console: &Console,
    ) -> Result<(Verified, Expected), Refused> {
        let max_memory = self.max_memory.and_then(|bytes| bytes.try_into().ok()).unwrap_or(usize::MAX);
        let (verified, expected) =
            verify_file(bundle, pins.as_ref().map_err(Refused::clone)?, &self.require, max_memory)?;
        if let Some(emit) = &self.emit {
            let installed = verified.to_installed().map_err(|refusal| refused(&refusal))?;
            if self.emits_to_output() {
                console.write(installed);
            } else {
                pcc_cli::write_atomically(emit, &installed)
                    .map_err(|failure| Refused { pin: Some(verified.pin()), ..failure.into() })?;
            }
        }
        Ok((verified, expected))
    }

    fn report(&self, bundle: &Path, verified: &Verified, expected: &Expected, console: &Console) {
        let (file, pin, peak) = (bundle.to_string_lossy(), verified.pin().to_string(), verified.peak_memory());
        if console.json {
            let mut object = promise_json(verified);
            (object["file"], object["verdict"]) = (json!(file), json!("accepted"));
            (object["pin"], object["peak_memory"]) = (json!(pin), json!(peak));
            expected.endorsement.iter().for_each(|endorsement| endorsement.add_to(&mut object));
            console.print_json(&object);
        } else if !console.quiet && !self.emits_to_output() {
            let verdict = console.paint(&io::stdout(), Tone::Good, "accepted");
            let caveat = if expected.pin.is_none() { ", compared with no pin" } else { "" };
            let signers = expected.endorsement.iter().map(|it| format!("; {}", printable(&it.describe())));
            let details: String = [promise_text(verified)].into_iter().chain(signers).collect();
            console.write(format!(
                "{verdict}: {}: {pin} (peak memory {peak} bytes{caveat}); {details}\n",
                printable(&file)
            ));
        }
    }
}
