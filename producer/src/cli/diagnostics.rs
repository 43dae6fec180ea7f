//! Errors and warnings, with the line that they are about.

use crate::error::{Cause, Error};
use crate::place::{Place, Places};
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use pcc_cli::serde_json::json;
use pcc_cli::{Console, Exit, Tone, printable};
use pcc_ir::{Diagnostic, Sources, Span};
use serde::Serialize;
use std::io;
use std::path::Path;

/// How many items of a list a person is shown. `--json` has them all.
pub const MOST_SHOWN: usize = 20;

/// Of a longer line, only this many bytes on each side of the place are shown.
const CONTEXT_BYTES: usize = 400;

/// An error or a warning in `--json`.
#[derive(Serialize)]
pub struct Message<'a> {
    #[serde(flatten)]
    pub place: Place<'a>,
    pub message: &'a str,
}

/// Prints why the program whose first file is `file` came to nothing, and gives the exit code.
pub fn report_error(error: &Error, file: &Path, console: &Console) -> Exit {
    let (file, code) = (file.to_string_lossy(), error.code());
    match &error.0 {
        Cause::Invalid { sources, errors } if console.json => {
            let mut places = Places::new(sources);
            let listed = errors.iter().map(|error| Message { place: places.of(error.span), message: &error.message });
            console.print_json(&json!({"file": file, "code": code, "errors": listed.collect::<Vec<_>>()}));
        }
        Cause::Invalid { sources, errors } => print_errors(sources, errors, console),
        _ if console.json => console.print_json(&json!({"file": file, "code": code, "reason": error.to_string()})),
        Cause::Call(failure) => console.error(&failure.reason),
        Cause::Refused(_) => console.error(&format!("{file}: {error} [{code}]")),
    }
    match &error.0 {
        Cause::Call(_) => Exit::Usage,
        Cause::Refused(refusal) if refusal.is_limit() => Exit::Limit,
        Cause::Refused(_) | Cause::Invalid { .. } => Exit::Rejected,
    }
}

fn print_errors(sources: &Sources, errors: &[Diagnostic], console: &Console) {
    for error in errors.iter().take(MOST_SHOWN) {
        print(Level::ERROR, &error.message, sources, error.span, console);
    }
    if errors.len() > MOST_SHOWN {
        console.labelled(Tone::Bad, "error", &format!("{} more; --json lists all", errors.len() - MOST_SHOWN));
    }
}

/// Prints a message on standard error, with a caret under the first line of `span`.
pub fn print(level: Level<'_>, message: &str, sources: &Sources, span: Span, console: &Console) {
    let (file, message) = (sources.file(span), printable(message));
    let (name, title) = (printable(&file.name), Group::with_title(level.primary_title(&message)));
    let position = sources.position(span);
    let (line, marked, is_cut) = excerpt(&file.text, span);
    let snippet = Snippet::source(&line).line_start(position.line as usize);
    let snippet = snippet.annotation(AnnotationKind::Primary.span(marked));
    let group = if span.end == 0 {
        // It is about the whole file.
        title.element(Origin::path(&name))
    } else if is_cut {
        title
            .element(Origin::path(&name).line(position.line as usize).char_column(position.column as usize))
            .element(snippet)
    } else {
        title.element(snippet.path(&name))
    };
    let renderer = if console.has_color(&io::stderr()) { Renderer::styled() } else { Renderer::plain() };
    console.write_error(renderer.render(&[group]) + "\n\n");
}

/// The line on which `span` starts, the part of it to mark, and whether its beginning is left out.
fn excerpt(text: &str, span: Span) -> (String, std::ops::Range<usize>, bool) {
    let start = text.floor_char_boundary(span.start as usize);
    let earliest = text.floor_char_boundary(start.saturating_sub(CONTEXT_BYTES));
    let line_start = text[earliest..start].rfind('\n').map(|at| earliest + at + 1);
    let rest = text[start..text.floor_char_boundary(start + CONTEXT_BYTES)].split('\n').next().unwrap_or_default();
    let (marked, after) = rest.split_at(rest.floor_char_boundary((span.end as usize).saturating_sub(start)));
    let [before, marked, after] = [&text[line_start.unwrap_or(earliest)..start], marked, after].map(harmless);
    let range = before.len()..before.len() + marked.len();
    (before + &marked + &after, range, line_start.is_none() && earliest > 0)
}

/// One character for each of `text`, so that columns stay right, and none that could steer a terminal.
fn harmless(text: &str) -> String {
    let is_safe = |c: char| c == '\t' || printable(c.encode_utf8(&mut [0; 4])).starts_with(c);
    text.chars().map(|c| if is_safe(c) { c } else { char::REPLACEMENT_CHARACTER }).collect()
}
