//! The listing, and the answer for one line.

use super::source::{Place, printable};
use super::subject::Subject;
use super::verdict::{Outcome, Verdict, line_outcome, tally};
use anstream::adapter::StripBytes;
use anstyle::{AnsiColor, Style};
use pcc_cli::Console;
use std::io::{self, BufWriter, ErrorKind, Result, Write};

pub const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();
const WARNING: Style = AnsiColor::Yellow.on_default().bold();
/// Notes stand to the right of the text, in one column as far as the text is no wider than this.
const MAX_ALIGNED_WIDTH: usize = 72;

/// Standard output, with or without its colours.
struct Screen<'a> {
    console: &'a Console,
    stripper: Option<StripBytes>,
}

impl Write for Screen<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<usize> {
        let is_read = match &mut self.stripper {
            Some(stripper) => self.console.write(stripper.strip_next(bytes).collect::<Vec<_>>().concat()),
            None => self.console.write(bytes),
        };
        if is_read { Ok(bytes.len()) } else { Err(ErrorKind::BrokenPipe.into()) }
    }

    fn flush(&mut self) -> Result<()> {
        Ok(())
    }
}

/// Prints what `write` writes, and stops it once nobody reads.
pub fn print(console: &Console, write: impl FnOnce(&mut dyn Write) -> Result<()>) {
    let stripper = (!console.has_color(&io::stdout())).then(StripBytes::new);
    let mut out = BufWriter::new(Screen { console, stripper });
    // The console itself reports any failure that matters.
    drop(write(&mut out).and_then(|()| out.flush()));
}

fn mark_and_style(outcome: Option<Outcome>) -> (char, Style) {
    match outcome {
        None | Some(Outcome::Kept) => (' ', Style::new()),
        Some(Outcome::Removed) => ('-', AnsiColor::Red.on_default()),
        Some(Outcome::Corrected) => ('!', AnsiColor::Magenta.on_default()),
        Some(Outcome::Trimmed | Outcome::Zeroed | Outcome::Folded) => ('~', AnsiColor::Cyan.on_default()),
    }
}

fn shown(text: &str) -> String {
    printable(text.trim_end())
}

impl Subject<'_> {
    pub fn write_listing(&self, out: &mut dyn Write) -> Result<()> {
        let verdicts_at = |place| self.verdicts.get(&place).map_or(&[][..], Vec::as_slice);
        for &file in &self.source.files {
            writeln!(out, "{BOLD}{}{BOLD:#}", self.source.file_name(file))?;
            let lines = || self.source.file_lines(file);
            let noted = lines().filter(|&(place, _)| line_outcome(verdicts_at(place)) > Some(Outcome::Kept));
            let widths = noted.map(|(_, text)| shown(text).chars().count());
            let width = widths.filter(|&width| width <= MAX_ALIGNED_WIDTH).max().unwrap_or(0);
            let digits = lines().count().to_string().len();
            for (number, (place, text)) in (1..).zip(lines()) {
                let (verdicts, text) = (verdicts_at(place), shown(text));
                let (mark, style) = mark_and_style(line_outcome(verdicts));
                write!(out, "{DIM}{number:digits$}{DIM:#} ")?;
                match self.note(place, verdicts) {
                    Some(note) => writeln!(out, "{style}{mark} {text:width$}{style:#}  {BOLD}{note}{BOLD:#}")?,
                    None => writeln!(out, "  {text}")?,
                }
                let findings =
                    verdicts.iter().flat_map(|verdict| &verdict.findings).map(|it| printable(&it.headline()));
                for warning in verdicts.iter().flat_map(|verdict| verdict.warnings.clone()).chain(findings) {
                    writeln!(out, "{:digits$}   {WARNING}^ {warning}{WARNING:#}", "")?;
                }
            }
            writeln!(out)?;
        }
        writeln!(out, "{}. Ask about one with --line N.", tally(self.verdicts.values().flatten()))
    }

    /// What changes on a line. Where not all of it changes alike, each change names its statement.
    fn note(&self, place: Place, verdicts: &[Verdict]) -> Option<String> {
        let first = verdicts.iter().find(|verdict| verdict.outcome != Outcome::Kept)?;
        if verdicts.iter().all(|verdict| (verdict.outcome, verdict.rule) == (first.outcome, first.rule)) {
            return Some(first.headline());
        }
        let changed =
            self.source.lines[&place].iter().zip(verdicts).filter(|(_, verdict)| verdict.outcome != Outcome::Kept);
        let notes = changed.map(|(statement, verdict)| {
            format!("column {}: {}", self.source.sources.position(statement.span).column, verdict.headline())
        });
        Some(notes.collect::<Vec<_>>().join(", "))
    }

    pub fn write_line(&self, place: Place, out: &mut dyn Write) -> Result<()> {
        for (index, (statement, verdict)) in self.source.lines[&place].iter().zip(&self.verdicts[&place]).enumerate() {
            let (position, style) =
                (self.source.position(statement.span), mark_and_style(Some(verdict.outcome)).1.bold());
            let gap = if index == 0 { "" } else { "\n" };
            let excerpt = self.source.excerpt(statement.span);
            writeln!(out, "{gap}{position}: {style}{}{style:#}: {excerpt}", verdict.headline())?;
            for reason in self.reasons(verdict) {
                writeln!(out, "  {reason}")?;
            }
            if let Some(first) = self.first_link(statement) {
                writeln!(out, "  {} stays because:", if verdict.outcome == Outcome::Kept { "It" } else { "The rest" })?;
                self.write_chain(first, out)?;
            }
        }
        Ok(())
    }

    pub fn write_chain(&self, first: usize, out: &mut dyn Write) -> Result<()> {
        let hops: Vec<_> = self.hops(first).map(|hop| (self.source.label(hop.place), hop)).collect();
        let width = hops.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
        for (label, hop) in hops {
            if hop.place == Place::Library {
                writeln!(out, "    {DIM}{label:>width$} |{DIM:#} {BOLD}{}{BOLD:#}", hop.role)?;
            } else {
                writeln!(out, "    {DIM}{label:>width$} |{DIM:#} {}", self.source.text(hop.place))?;
                writeln!(out, "    {DIM}{:width$} |{DIM:#}   {BOLD}{}{BOLD:#}", "", hop.role)?;
            }
        }
        Ok(())
    }
}
