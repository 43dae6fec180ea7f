//! `pcc-produce explain`
//!
//! The plan says what changes and by which rule. The analysis also gives the chains that keep statements.
//! Points-to sets, and what each statement may read and write, come from replaying the checker on the bundle.

mod abort;
mod derivation;
mod facts;
mod goes;
mod html;
mod json;
mod live;
mod names;
mod notation;
mod outline;
mod rejection;
mod source;
mod stays;
mod subject;
mod terminal;
mod verdict;

use crate::cli::line::{Line, parse_line};
use crate::cli::outputs::Outputs;
use crate::cli::sources::SourceArgs;
use crate::{Error, Source};
use pcc_cli::serde_json::json;
use pcc_cli::{Console, Exit, Failure, clap, is_standard_stream, printable, read_file};
use pcc_format::limits::Limit;
use source::Place;
use std::path::{Path, PathBuf};
use subject::Subject;
use terminal::print;

const EXAMPLES: &str = "\
Examples:
  pcc-produce explain sensor.c
  pcc-produce explain sensor.c filter.c --line filter.c:27
  pcc-produce explain example.wp --paper --derivation
  pcc-produce explain sensor.c --html sensor.html
  pcc-produce explain sensor.c --bundle rejected.pcc
  pcc-produce explain module.c --interface board.h --statement 41";

/// Show why each statement and each check stays or goes
#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A whilep file, or C files to link; `-` is standard input
    #[arg(value_name = "SRC", required = true)]
    paths: Vec<PathBuf>,
    /// Explain one line: the chain of reads that keeps it, or why it goes. FILE:N names a line of a later file
    #[arg(long, value_name = "N", value_parser = parse_line)]
    line: Option<Line>,
    /// Print the type derivation that the certificate stands for; with --line, that line's part of it
    #[arg(long)]
    derivation: bool,
    /// Write one self-contained page; `-` is standard output
    #[arg(long, value_name = "FILE", conflicts_with_all = ["line", "derivation"])]
    html: Option<PathBuf>,
    /// Check this bundle against the source, and show the line at which it is rejected
    #[arg(long, value_name = "FILE", conflicts_with_all = ["line", "derivation", "html"])]
    bundle: Option<PathBuf>,
    /// Show the line behind the statement number of an abort, as `pcc-run` or a device reports it
    #[arg(long, value_name = "N", conflicts_with_all = ["line", "derivation", "html", "bundle"])]
    statement: Option<u32>,
    #[command(flatten)]
    source: SourceArgs,
}

pub fn run(args: &Args, console: &Console) -> Result<Exit, Failure> {
    if console.json && (args.derivation || args.html.as_deref().is_some_and(is_standard_stream)) {
        return Err(Failure::usage("--json goes with neither --derivation nor --html -"));
    }
    if args.bundle.as_deref().is_some_and(is_standard_stream) && args.paths.iter().any(|path| is_standard_stream(path))
    {
        return Err(Failure::usage("standard input cannot be both the source and the bundle"));
    }
    Ok(args.source.with_source(&args.paths, console, |source| explain(args, source, console)))
}

fn explain(args: &Args, source: &Source, console: &Console) -> Result<Exit, Error> {
    if let Some(number) = args.statement {
        abort::show(&source.produce()?, number, console)?;
        return Ok(Exit::Done);
    }
    let (produced, reasons) = source.produce_with_reasons()?;
    let subject = Subject::new(&produced, &reasons)?;
    if let Some(path) = &args.bundle {
        return Ok(judge_bundle(&subject, path, console)?);
    }
    let line = args.line.as_ref().map(|line| find_line(&subject, line)).transpose()?;
    match (&args.html, line) {
        (Some(path), _) => write_page(&subject, source, path, console)?,
        _ if console.json => console.print_json(&json::statements(&subject, line)),
        _ if args.derivation => print(console, |out| subject.write_derivation(line, out)),
        (None, Some(place)) => print(console, |out| subject.write_line(place, out)),
        (None, None) => print(console, |out| subject.write_listing(out)),
    }
    produced.optimization.notices.iter().for_each(|notice| console.warn(notice));
    if subject.is_approximate() {
        console.warn("the program is too large to follow every cell, so some count as live everywhere");
    }
    Ok(Exit::Done)
}

/// The line itself, or the start of the innermost statement that runs over it.
fn find_line(subject: &Subject, line: &Line) -> Result<Place, Failure> {
    let source = &subject.source;
    let file = line.file_index(source.sources)? as u32;
    let (name, count) = (&source.sources.files[file as usize].name, source.file_lines(file).count());
    if line.number > count {
        return Err(Failure::usage(format!("there is no line {}: {name} has {count}", line.number)));
    }
    let place = Place::Line { file, line: line.number as u32 };
    let reaches = |statement: &source::Statement| {
        statement.span.file == file
            && source.sources.file(statement.span).position(statement.span.end).line as usize >= line.number
    };
    let mut earlier = source.lines.range(..=place).rev();
    let found = earlier.find(|&(&start, statements)| start == place || statements.iter().any(reaches));
    let missing = || Failure::usage(format!("line {} of {name} has no statement that the program uses", line.number));
    found.map(|(&start, _)| start).ok_or_else(missing)
}

fn write_page(subject: &Subject, source: &Source, path: &Path, console: &Console) -> Result<(), Failure> {
    if path
        .extension()
        .is_some_and(|ending| ["c", "h", "wp", "pcc"].iter().any(|other| ending.eq_ignore_ascii_case(other)))
    {
        return Err(Failure::usage(format!("--html {}: this names a source or a bundle, not a page", path.display())));
    }
    let page = subject.page();
    let mut outputs = Outputs::new(source.files());
    outputs.add(path, page.as_bytes())?;
    outputs.commit(console)?;
    let name = path.to_string_lossy();
    if console.json {
        console.print_json(&json!({"file": subject.source.sources.files[0].name, "page": name}));
    } else if !console.quiet && !is_standard_stream(path) {
        console.write(format!("wrote {}\n", printable(&name)));
    }
    Ok(())
}

fn judge_bundle(subject: &Subject, path: &Path, console: &Console) -> Result<Exit, Failure> {
    let file = read_file(path, Limit::FileBytes.max())?;
    let rejection = subject.reject(&file);
    match &rejection {
        _ if console.json => console.print_json(&json::bundle(subject, path, rejection.as_ref())),
        Some(rejection) => print(console, |out| subject.write_rejection(rejection, out)),
        None if console.quiet => {}
        None => print(console, |out| writeln!(out, "accepted: the bundle verifies against this source's pin")),
    }
    Ok(rejection
        .map_or(Exit::Done, |rejection| if rejection.refusal.is_limit() { Exit::Limit } else { Exit::Rejected }))
}
