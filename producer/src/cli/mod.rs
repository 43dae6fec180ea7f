//! The `pcc-produce` command. It is not a stable interface.

mod compiler_flags;
mod depfile;
pub(crate) mod diagnostics;
mod forge;
mod glue;
pub(crate) mod line;
pub(crate) mod outputs;
mod pack;
mod pin;
mod produce;
mod report;
mod response_file;
mod run;
pub(crate) mod sources;

use pcc_cli::Failure;
use pcc_cli::clap::{self, Parser, Subcommand};
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

const EXAMPLES: &str = "\
Examples:
  pcc-produce sensor.c filter.c -I include -o sensor.pcc
  pcc-produce *.wp --out-dir bundles
  pcc-produce --paper example.wp --live y
  pcc-produce pin sensor.c > audited.pins
  pcc-produce module.c --interface board.h --require safe $CFLAGS -o module.pcc

A compiler's flags are taken, and @FILE reads more. Those that change no meaning
are ignored, such as -O2, -g and -Wall, and the others are refused by name.

Exit codes:
  0  done
  1  the source has errors
  2  the call is wrong, or a file cannot be read or written
  3  a limit was reached
  4  run: the program aborted
  5  run: a C program ended with a status other than 0";

/// Remove dead code from whilep or C, and write a bundle that proves the result equivalent
#[derive(Parser)]
#[command(name = "pcc-produce", version, propagate_version = true, after_help = EXAMPLES)]
#[command(arg_required_else_help = true, args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
struct Args {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    produce: produce::Args,
}

#[derive(Subcommand)]
enum Command {
    Pin(pin::Args),
    Pack(pack::Args),
    Run(run::Args),
    Forge(forge::Args),
    Explain(crate::explain::Args),
}

/// Does what the command line says.
pub fn main() -> ExitCode {
    let translate = |arguments: &[OsString]| compiler_flags::translate(arguments, Command::has_subcommand);
    pcc_cli::main_with(translate, |args: Args, console| match args.command {
        None => refuse_late_command(&args.produce.paths).and_then(|()| produce::run(&args.produce, console)),
        Some(Command::Pin(args)) => pin::run(&args, console),
        Some(Command::Pack(args)) => Ok(pack::run(&args, console)),
        Some(Command::Run(args)) => run::run(args, console),
        Some(Command::Forge(args)) => forge::run(&args, console),
        Some(Command::Explain(args)) => crate::explain::run(&args, console),
    })
}

/// In `pcc-produce --paper pin a.wp`, the word `pin` is read as a source.
fn refuse_late_command(paths: &[PathBuf]) -> Result<(), Failure> {
    match paths.iter().find(|path| path.to_str().is_some_and(Command::has_subcommand) && !path.is_file()) {
        Some(name) => Err(Failure::usage(format!("the command comes first: `pcc-produce {} …`", name.display()))),
        None => Ok(()),
    }
}
