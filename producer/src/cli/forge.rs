//! `pcc-produce forge`

use super::line::{Line, parse_line};
use super::outputs::{Outputs, check_bundle_path};
use super::sources::SourceArgs;
use crate::Source;
use crate::statements::Statements;
use pcc_cli::serde_json::json;
use pcc_cli::{Console, Exit, Failure, clap, is_standard_stream, printable};
use pcc_ir::{Heap, Op, Span};
use std::collections::BTreeSet;
use std::ops::Range;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  pcc-produce forge cipher.c --remove 112 -o forged.pcc
  pcc-produce forge sensor.c filter.c --remove 20,filter.c:7 -o forged.pcc
  pcc-produce forge parser.c --assume 31 -o forged.pcc";

/// Play a dishonest build server: write a bundle that drops the given lines or their checks, to test a consumer
#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A whilep file, or C files to link; `-` is standard input
    #[arg(value_name = "SRC", required = true)]
    paths: Vec<PathBuf>,
    /// Remove the first statement on each of these lines, with all inside it. FILE:LINE names a line of a later file
    #[arg(long, value_name = "LINE", required_unless_present = "assume", value_delimiter = ',', value_parser = parse_line)]
    remove: Vec<Line>,
    /// Claim that every check on each of these lines passes
    #[arg(long, value_name = "LINE", value_delimiter = ',', value_parser = parse_line)]
    assume: Vec<Line>,
    /// The bundle to write; `-` is standard output
    #[arg(short, long, value_name = "OUT.pcc", value_parser = pcc_cli::parse_output())]
    output: PathBuf,
    #[command(flatten)]
    source: SourceArgs,
}

pub fn run(args: &Args, console: &Console) -> Result<Exit, Failure> {
    check_bundle_path(&args.output, console)?;
    Ok(args.source.with_source(&args.paths, console, |source| {
        let mut removed = Vec::new();
        for line in &args.remove {
            removed.extend(first_statement(source, line)?);
        }
        removed.sort_unstable();
        removed.dedup();
        let forged = pcc_analysis::forge_assuming(&source.program, &removed, &checks(source, &args.assume)?)?;
        let mut outputs = Outputs::new(source.files());
        outputs.add(&args.output, &forged.bundle)?;
        outputs.commit(console)?;

        let (bundle, refusal) = (args.output.to_string_lossy(), pcc_checker::verify(&forged.bundle, &forged.pin).err());
        if console.json {
            let (file, pin) = (args.paths[0].to_string_lossy(), forged.pin.to_string());
            console.print_json(&json!({"file": file, "bundle": bundle, "pin": pin, "valid": refusal.is_none()}));
        } else if refusal.is_none() {
            console.warn(&format!("{bundle} is valid: what it claims is true, so a checker will accept it"));
        } else if !console.quiet && !is_standard_stream(&args.output) {
            console.write(format!("{}: forged; a checker must reject it\n", printable(&bundle)));
        }
        Ok(Exit::Done)
    }))
}

/// The indices of what the first statement on `line` lowers to.
fn first_statement(source: &Source, line: &Line) -> Result<Vec<usize>, Failure> {
    let files = &source.sources.files;
    let index = line.file_index(&source.sources)?;
    let bytes = line_bytes(&files[index].text, line.number).unwrap_or_default();
    // In C a labelled block is the front end's own, not a statement of the source.
    let counts = |op: Op| op.is_statement() || op == Op::Block && source.program.heap != Heap::Bytes;
    let is_on_line = |span: Span| span.file as usize == index && bytes.contains(&(span.start as usize));
    let on_line = || source.program.stmts().enumerate().filter(|(_, stmt)| counts(stmt.op) && is_on_line(stmt.span));
    let first = on_line().map(|(_, stmt)| stmt.span.start).min();
    let first = first.ok_or_else(|| {
        Failure::usage(format!("no statement starts on line {} of {}", line.number, files[index].name))
    })?;
    Ok(on_line().filter(|(_, stmt)| stmt.span.start == first).map(|(index, _)| index).collect())
}

/// The indices of the checks on these lines, and of those in the library that their calls lead to.
fn checks(source: &Source, lines: &[Line]) -> Result<Vec<usize>, Failure> {
    if !lines.is_empty() && !source.program.keeps_aborts {
        return Err(Failure::usage("--assume needs --keep-aborts: no other program has proved checks"));
    }
    let (statements, mut found) = (Statements::new(source, |_| true), BTreeSet::new());
    for line in lines {
        let file = line.file_index(&source.sources)?;
        let bytes = line_bytes(&source.sources.files[file].text, line.number).unwrap_or_default();
        let is_on_line = |span: Span| span.file as usize == file && bytes.contains(&(span.start as usize));
        let is_meant = |own: usize| is_on_line(statements[own].span) || is_on_line(statements[own].focus);
        let all = source.program.stmts().enumerate().filter(|(_, stmt)| stmt.op.has_check()).map(|(index, _)| index);
        let meant: Vec<usize> = all.filter(|&index| statements.own(index).into_iter().any(is_meant)).collect();
        if meant.is_empty() {
            return Err(Failure::usage(format!(
                "line {} of {} has no check",
                line.number, source.sources.files[file].name
            )));
        }
        found.extend(meant);
    }
    Ok(found.into_iter().collect())
}

fn line_bytes(text: &str, number: usize) -> Option<Range<usize>> {
    let mut lines = text.split_inclusive('\n');
    let start: usize = lines.by_ref().take(number - 1).map(str::len).sum();
    Some(start..start + lines.next()?.len())
}
