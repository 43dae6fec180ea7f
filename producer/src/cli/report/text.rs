//! The report for people.

use super::{Report, action_name};
use crate::cli::diagnostics::{self, MOST_SHOWN};
use crate::cli::produce::Job;
use crate::place::Places;
use annotate_snippets::Level;
use pcc_checker::cli::promise_text;
use pcc_cli::{Console, Tone, is_standard_stream, printable};
use pcc_ir::{Heap, Span};
use std::io;

/// The most characters of a statement that are quoted.
const QUOTE_LENGTH: usize = 48;

type Remark = (Level<'static>, String, Span);

impl Report {
    /// Warnings go to standard error, and so does the rest if the bundle has standard output.
    pub fn print(&self, job: &Job<'_>, is_verbose: bool, console: &Console) {
        let most = most_shown(is_verbose);
        self.print_warnings(most, console);
        for notice in &self.notices {
            console.labelled(Tone::Warning, "notice", &format!("{}: {notice}", job.unit.paths[0].display()));
        }
        if is_standard_stream(&job.bundle) {
            console.write_error(self.change_list(most) + &self.summary(job, "verified"));
        } else {
            let verified = console.paint(&io::stdout(), Tone::Good, "verified");
            console.write(self.change_list(most) + &self.summary(job, &verified));
        }
    }

    /// A bundle that runs on where its source aborts is news even to one who asked for quiet.
    pub fn print_corrections(&self, is_verbose: bool, console: &Console) {
        self.print_each(
            self.faults().filter(|(is_corrected, _)| *is_corrected).map(|(_, it)| it),
            most_shown(is_verbose),
            console,
        );
    }

    fn print_warnings(&self, most: usize, console: &Console) {
        let wipes = self.changes.wipes.iter().map(|&span| (Level::WARNING, self.wipe_warning(), span));
        self.print_each(wipes.chain(self.faults().map(|(_, it)| it)), most, console);
    }

    fn faults(&self) -> impl Iterator<Item = (bool, Remark)> {
        self.changes.faults.iter().map(|fault| {
            let (level, fate) = match fault.is_corrected {
                true => (Level::NOTE.with_name("corrected"), "is removed"),
                false => (Level::WARNING, "stays"),
            };
            let message = format!("this aborts whenever it is reached, and {fate}: {}", fault.reason);
            (fault.is_corrected, (level, message, fault.span))
        })
    }

    fn print_each(&self, mut remarks: impl Iterator<Item = Remark>, most: usize, console: &Console) {
        for (level, message, span) in remarks.by_ref().take(most) {
            diagnostics::print(level, &message, &self.sources, span, console);
        }
        if let more @ 1.. = remarks.count() {
            console.labelled(Tone::Warning, "warning", &format!("{more} more; --verbose lists all"));
        }
    }

    fn change_list(&self, most: usize) -> String {
        let mut places = Places::new(&self.sources);
        let rows = self.changes.changes.iter().take(most).map(|change| {
            let action = if change.is_partial { "trimmed" } else { action_name(change.action) };
            let place = printable(&format!("{}:", places.of(change.span)));
            (place, action, self.quote(change.span), change.rule.name())
        });
        let rows: Vec<_> = rows.collect();
        let place_width = rows.iter().map(|row| row.0.chars().count()).max().unwrap_or(0);
        let quote_width = rows.iter().map(|row| row.2.chars().count()).max().unwrap_or(0);
        let mut text = String::new();
        for (place, action, quote, rule) in rows {
            text += &format!("{place:place_width$} {action:7}  {quote:quote_width$}  ({rule})\n");
        }
        if let more @ 1.. = self.changes.changes.len().saturating_sub(most) {
            text += &format!("and {more} more; --verbose lists all\n");
        }
        text
    }

    /// The start of a statement, on one line.
    fn quote(&self, span: Span) -> String {
        let text = self.sources.file(span).text.get(span.start as usize..span.end as usize).unwrap_or_default();
        let start: String = text.chars().take_while(|&c| c != '\n').take(QUOTE_LENGTH).collect();
        printable(&start.replace('\t', " ")) + if start.len() < text.len() { "…" } else { "" }
    }

    fn summary(&self, job: &Job<'_>, verified: &str) -> String {
        let Self { pin, bundle_bytes, program_bytes, certificate_bytes, .. } = self;
        let (kept, all) = (self.changes.statements_kept, self.changes.statements);
        let promise = if self.verified.keeps_aborts() { promise_text(&self.verified) + "\n" } else { String::new() };
        let unit = if self.heap == Heap::Bytes { "lowered statements" } else { "statements" };
        let [bundle, name] = [job.bundle.as_os_str(), job.unit.name].map(|name| printable(&name.to_string_lossy()));
        format!(
            "{bundle}: {verified}; {kept} of {all} {unit} kept; \
             {bundle_bytes} bytes (program {program_bytes}, certificate {certificate_bytes})\n{promise}{pin}  {name}\n"
        )
    }
}

fn most_shown(is_verbose: bool) -> usize {
    if is_verbose { usize::MAX } else { MOST_SHOWN }
}
