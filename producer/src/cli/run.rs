//! `pcc-produce run`

use super::sources::SourceArgs;
use crate::Source;
use crate::place::Places;
use crate::statements::Statements;
use pcc_checker::cli::refused;
use pcc_cli::{Console, Exit, Failure, clap};
use pcc_runtime::Module;
use pcc_runtime::cli::{Origin, Place, RunArgs};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  pcc-produce run sum.wp n=10
  pcc-produce run sensor.c filter.c --stats < samples.txt
  pcc-produce run echo.c -- -n hello
  pcc-produce run module.c --interface board.h --invoke gain 1.5";

/// Run a source as it is, without optimizing it
#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A whilep file or C files to link, where `-` is standard input; then NAME=VALUE for each of the program's inputs,
    /// or with --invoke the export's arguments
    #[arg(value_name = "SRC|NAME=VALUE", allow_negative_numbers = true)]
    words: Vec<OsString>,
    #[command(flatten)]
    run: RunArgs,
    #[command(flatten)]
    source: SourceArgs,
}

pub fn run(mut args: Args, console: &Console) -> Result<Exit, Failure> {
    // Where no source comes before it, `--` just ends the flags.
    let words = if args.words.is_empty() { std::mem::take(&mut args.run.arguments) } else { args.words };
    let (first, rest) = words.split_first().ok_or_else(|| Failure::usage("name a source"))?;
    let (mut paths, mut inputs) = (vec![PathBuf::from(first)], Vec::new());
    for word in rest {
        let (path, text) = (Path::new(word), word.to_string_lossy());
        let is_value = text.contains('=') || text.parse::<f64>().is_ok();
        if path.extension().is_some_and(|ending| ending == "c") || !is_value && path.is_file() {
            paths.push(path.into());
        } else {
            inputs.push(text.into_owned());
        }
    }
    Ok(args.source.with_source(&paths, console, |source| {
        let verified = source.unoptimized().map_err(|refusal| refused(&refusal));
        let load = |verified| args.run.load(console, |options| Module::with_options(&verified, options));
        let module = match verified.and_then(load) {
            Ok(module) => module,
            Err(refused) => return Ok(refused.report(&paths[0], console)),
        };
        let origin =
            Origin { file: &first.to_string_lossy(), endorsement: None, locate: &|number| locate(source, number) };
        Ok(args.run.run(&module, &inputs, &origin, console)?)
    }))
}

/// A statement of the library stands at the user's call, if only one leads there.
fn locate(source: &Source, number: u32) -> Option<Place> {
    let statements = Statements::new(source, |_| true);
    let index = statements.numbered(number)?;
    let own = if let [call] = statements.own(index)[..] { call } else { index };
    let place = Places::new(&source.sources).of(statements[own].span);
    Some(Place { file: place.file.into(), line: place.line, column: place.column })
}
