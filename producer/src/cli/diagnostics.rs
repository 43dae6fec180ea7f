//! Errors and warnings, with the line that they are about.

use crate::doubts::Finding;
use crate::error::{Cause, Error};
use crate::place::{Place, Places};
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet, Title};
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

/// A check that stays, or a loop without a bound, in `--json`.
#[derive(Serialize)]
pub struct FindingJson<'a> {
    #[serde(flatten)]
    message: Message<'a>,
    code: &'static str,
    known: &'a [String],
    needed: Option<&'a str>,
    help: Option<&'a str>,
}

impl<'a> FindingJson<'a> {
    pub fn new(Finding { policy, span, words, .. }: &'a Finding, places: &mut Places<'a>) -> Self {
        let message = Message { place: places.of(*span), message: &words.message };
        Self { message, code: policy.code(), known: &words.known, needed: words.needed.as_deref(), help: words.help }
    }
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
        Cause::Unmet { sources, findings, notices, .. } if console.json => {
            let mut places = Places::new(sources);
            let listed: Vec<_> = findings.iter().map(|finding| FindingJson::new(finding, &mut places)).collect();
            console.print_json(&json!({"file": file, "code": code, "errors": listed, "notices": notices}));
        }
        Cause::Unmet { sources, findings, notices, .. } => {
            findings.iter().take(MOST_SHOWN).for_each(|finding| print_finding(finding, sources, console));
            notices.iter().for_each(|notice| console.labelled(Tone::Warning, "notice", notice));
            let more = findings.len().saturating_sub(MOST_SHOWN);
            let rest = if more > 0 { format!(", at {more} more places too (--json lists all)") } else { String::new() };
            console.error(&format!("{file}: {error}{rest}, so nothing is written [{code}]"));
        }
        _ if console.json => console.print_json(&json!({"file": file, "code": code, "reason": error.to_string()})),
        Cause::Call(failure) => console.error(&failure.reason),
        Cause::Refused(_) => console.error(&format!("{file}: {error} [{code}]")),
    }
    match &error.0 {
        Cause::Call(_) => Exit::Usage,
        Cause::Refused(refusal) if refusal.is_limit() => Exit::Limit,
        Cause::Refused(_) | Cause::Invalid { .. } | Cause::Unmet { .. } => Exit::Rejected,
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
    render(&[located(level.primary_title(printable(message)), sources, span)], console);
}

fn print_finding(finding: &Finding, sources: &Sources, console: &Console) {
    let title = Level::ERROR.primary_title(printable(&finding.words.message)).id(finding.policy.code());
    let notes = finding.words.notes().map(|(label, note)| Level::NOTE.with_name(label).message(printable(&note)));
    let origin =
        |(span, remark): &(Span, String)| located(Level::NOTE.secondary_title(printable(remark)), sources, *span);
    let groups =
        [located(title, sources, finding.span).elements(notes)].into_iter().chain(finding.origins.iter().map(origin));
    render(&groups.collect::<Vec<_>>(), console);
}

fn located<'a>(title: Title<'a>, sources: &Sources, span: Span) -> Group<'a> {
    let (file, position) = (sources.file(span), sources.position(span));
    let (name, group) = (printable(&file.name), Group::with_title(title));
    let (line, marked, is_cut) = excerpt(&file.text, span);
    let snippet = Snippet::source(line).line_start(position.line as usize);
    let snippet = snippet.annotation(AnnotationKind::Primary.span(marked));
    if span.end == 0 {
        // It is about the whole file.
        group.element(Origin::path(name))
    } else if is_cut {
        group
            .element(Origin::path(name).line(position.line as usize).char_column(position.column as usize))
            .element(snippet)
    } else {
        group.element(snippet.path(name))
    }
}

fn render(groups: &[Group<'_>], console: &Console) {
    let renderer = if console.has_color(&io::stderr()) { Renderer::styled() } else { Renderer::plain() };
    console.write_error(renderer.render(groups) + "\n\n");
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
