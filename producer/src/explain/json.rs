//! What `explain --json` prints.

use super::rejection::{Rejection, Scene};
use super::source::{Place, Statement};
use super::stays::Hop;
use super::subject::Subject;
use super::verdict::Verdict;
use crate::cli::diagnostics::FindingJson;
use crate::place::Places;
use pcc_cli::serde_json::{Value, json};
use pcc_ir::Span;
use std::path::Path;

/// Every statement, or those of one line with their reasons and chains.
pub fn statements(subject: &Subject, only: Option<Place>) -> Value {
    let describe = |(statement, verdict): (&Statement, &Verdict)| {
        let mut object = position(subject, statement.span);
        object["outcome"] = verdict.outcome.word().into();
        object["rule"] = verdict.rule.name().into();
        let mut places = Places::new(subject.source.sources);
        object["doubts"] =
            verdict.findings.iter().map(|finding| json!(FindingJson::new(finding, &mut places))).collect();
        if only.is_some() {
            let hops = subject.first_link(statement).into_iter().flat_map(|first| subject.hops(first));
            object["reasons"] = subject.reasons(verdict).into();
            object["chain"] = hops.map(|each| hop(subject, each)).collect();
        }
        object
    };
    let lines = subject.source.lines.iter().filter(|&(&place, _)| only.is_none_or(|only| only == place));
    let statements: Value =
        lines.flat_map(|(place, line)| line.iter().zip(&subject.verdicts[place])).map(describe).collect();
    let file = &subject.source.sources.files[0].name;
    json!({"file": file, "pin": subject.optimization.pin.to_string(), "explained": statements})
}

pub fn bundle(subject: &Subject, path: &Path, rejection: Option<&Rejection>) -> Value {
    let (file, pin) = (path.to_string_lossy(), subject.optimization.pin.to_string());
    let mut object = json!({"file": file, "verdict": rejection.map_or("accepted", Rejection::word), "pin": pin});
    if let Some(Rejection { refusal, scene, suspects, callers, .. }) = rejection {
        let at = |node: usize| match subject.source.places[node] {
            Place::Library => Value::Null,
            Place::Line { .. } => position(subject, subject.outline.nodes[node].span),
        };
        object["code"] = refusal.code().into();
        object["reason"] = refusal.to_string().into();
        object["at"] = if let Scene::At(node) | Scene::EndOf(node) = *scene { at(node) } else { Value::Null };
        object["needed"] = suspects.iter().map(|&node| at(node)).collect();
        object["callers"] = callers.iter().map(|&node| at(node)).collect();
    }
    object
}

fn position(subject: &Subject, span: Span) -> Value {
    let (file, position) = (&subject.source.sources.file(span).name, subject.source.sources.position(span));
    json!({"file": file, "line": position.line, "column": position.column})
}

fn hop(subject: &Subject, hop: Hop) -> Value {
    match hop.place {
        Place::Line { file, line } => {
            json!({"file": subject.source.sources.files[file as usize].name, "line": line, "role": hop.role})
        }
        Place::Library => json!({"file": null, "line": null, "role": hop.role}),
    }
}
