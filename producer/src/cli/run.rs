//! `pcc-produce run`

use super::sources::SourceArgs;
use crate::place::Places;
use pcc_cli::{Console, Exit, Failure, Refused, clap};
use pcc_runtime::Program;
use pcc_runtime::cli::{Place, RunArgs};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  pcc-produce run sum.wp n=10
  pcc-produce run sensor.c filter.c --stats < samples.txt";

/// Run a source as it is, without optimizing it
#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A whilep or C file; `-` is standard input, which leaves none for the program
    #[arg(value_name = "SRC")]
    path: PathBuf,
    /// More C files to link, and a value for each of the program's inputs, in decimal or after 0x
    #[arg(value_name = "FILE.c|NAME=VALUE")]
    rest: Vec<OsString>,
    #[command(flatten)]
    run: RunArgs,
    #[command(flatten)]
    source: SourceArgs,
}

pub fn run(args: &Args, console: &Console) -> Result<Exit, Failure> {
    let (mut paths, mut inputs) = (vec![args.path.clone()], Vec::new());
    for word in &args.rest {
        let (path, text) = (Path::new(word), word.to_string_lossy());
        if path.extension().is_some_and(|ending| ending == "c") || !text.contains('=') && path.is_file() {
            paths.push(path.into());
        } else {
            inputs.push(text.into_owned());
        }
    }
    Ok(args.source.with_source(&paths, console, |source| {
        let program = match Program::from_encoded(&source.program.encode()) {
            Ok(program) => program,
            Err(error) => {
                let exit = if error.is_limit() { Exit::Limit } else { Exit::Rejected };
                return Ok(Refused::new(exit, error.code(), error.to_string()).report(&args.path, console));
            }
        };
        let locate = |number| {
            let place = Places::new(&source.sources).of(source.program.statement(number)?.span);
            Some(Place { file: place.file.into(), line: place.line, column: place.column })
        };
        Ok(args.run.run(&program, &args.path.to_string_lossy(), &inputs, console, locate)?)
    }))
}
