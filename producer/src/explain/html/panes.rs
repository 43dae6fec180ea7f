//! The two listings.

use super::escape;
use crate::doubts::Finding;
use crate::explain::source::Place;
use crate::explain::subject::Subject;
use crate::explain::verdict::{Outcome, line_outcome};
use std::cmp::Reverse;

/// The id of a source line's element, which is also its address in the page.
pub fn id(place: Place) -> Option<String> {
    match place {
        Place::Line { file: 0, line } => Some(format!("L{line}")),
        Place::Line { file, line } => Some(format!("F{file}L{line}")),
        Place::Library => None,
    }
}

pub fn source(subject: &Subject) -> String {
    let mut html = String::new();
    for &file in &subject.source.files {
        if subject.source.files.len() > 1 {
            html += &format!(
                "<div class=\"file\" role=\"presentation\">{}</div>\n",
                escape(&subject.source.file_name(file))
            );
        }
        let (is_dead, mut start) = (dead_bytes(subject, file), 0);
        for (number, (place, text)) in (1..).zip(subject.source.file_lines(file)) {
            let outcome = subject.verdicts.get(&place).and_then(|verdicts| line_outcome(verdicts));
            let (id, class) = (id(place).unwrap_or_default(), outcome.map_or("plain", Outcome::word));
            let code = struck(text, &is_dead[start..start + text.len()]);
            let findings = || subject.verdicts.get(&place).into_iter().flatten().flat_map(|verdict| &verdict.findings);
            let (tag, doubt) = match findings().next().map(Finding::label) {
                Some(label) => (format!("<small>{label}</small>"), " doubted"),
                None if outcome > Some(Outcome::Kept) => (format!("<small>{class}</small>"), ""),
                None => (String::new(), ""),
            };
            html += &format!(
                "<div id=\"{id}\" class=\"row {class}{doubt}\" role=\"option\" data-n=\"{number}\"><code>{code}</code>{tag}</div>\n"
            );
            start += text.len() + 1;
        }
    }
    html
}

pub fn optimized(text: &str) -> String {
    let row = |(number, line)| {
        format!("<div id=\"O{number}\" class=\"row\" data-n=\"{number}\"><code>{}</code></div>\n", escape(line))
    };
    (1..).zip(text.lines()).map(row).collect()
}

/// For each byte of a file, whether the innermost statement around it goes.
fn dead_bytes(subject: &Subject, file: u32) -> Vec<bool> {
    let statements = subject.source.lines.values().flatten().zip(subject.verdicts.values().flatten());
    let mut statements: Vec<_> = statements.filter(|(statement, _)| statement.span.file == file).collect();
    statements.sort_by_key(|(statement, _)| Reverse(statement.span.end.saturating_sub(statement.span.start)));
    let mut is_dead = vec![false; subject.source.sources.files[file as usize].text.len()];
    for (statement, verdict) in statements {
        let bytes = is_dead.get_mut(statement.span.start as usize..statement.span.end as usize);
        bytes.unwrap_or_default().fill(verdict.outcome.is_gone());
    }
    is_dead
}

fn struck(text: &str, is_dead: &[bool]) -> String {
    let indentation = text.len() - text.trim_start().len();
    let mut runs: Vec<(bool, String)> = Vec::new();
    for (at, character) in text.char_indices() {
        let is_struck = at >= indentation && is_dead[at];
        match runs.last_mut() {
            Some((was_struck, run)) if *was_struck == is_struck => run.push(character),
            _ => runs.push((is_struck, character.into())),
        }
    }
    runs.iter()
        .map(|(is_struck, run)| if *is_struck { format!("<del>{}</del>", escape(run)) } else { escape(run) })
        .collect()
}
