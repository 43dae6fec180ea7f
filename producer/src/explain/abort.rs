//! From the number in a run's abort to the line of the source.

use super::terminal::{BOLD, print};
use crate::Produced;
use crate::cli::diagnostics::FindingJson;
use crate::place::Places;
use crate::statements::Statements;
use pcc_analysis::Action;
use pcc_cli::serde_json::json;
use pcc_cli::{Console, Failure};
use pcc_ir::Span;

/// Shows statement `number` of the optimized program, or the user's calls that lead to it, with what may abort there.
pub fn show(produced: &Produced<'_>, number: u32, console: &Console) -> Result<(), Failure> {
    let (source, plan) = (produced.source, &produced.optimization.plan);
    let index = produced.optimized_statement(number).ok_or_else(|| {
        Failure::usage(format!(
            "the optimized program has no statement {number}: give the sources and flags of its bundle"
        ))
    })?;
    let statements = Statements::new(source, |index| plan.action(index) != Action::Removed);
    let (own, is_own) = (statements.own(index), source.is_own(statements[index].span));
    let spans: Vec<Span> = own.iter().map(|&index| statements.focus(index)).collect();
    let findings: Vec<_> = produced.findings().into_iter().filter(|finding| spans.contains(&finding.span)).collect();
    let function = &source.program.procedures[statements.procedure(index)].name;
    let mut places = Places::new(&source.sources);
    if console.json {
        let (at, callers) = if is_own { (Some(places.of(spans[0])), &[][..]) } else { (None, &spans[..]) };
        let callers: Vec<_> = callers.iter().map(|&span| places.of(span)).collect();
        let doubts: Vec<_> = findings.iter().map(|finding| FindingJson::new(finding, &mut places)).collect();
        // The place is given as an abort under `pcc-produce run` gives it.
        let first = at.or(callers.first().copied().filter(|_| callers.len() == 1));
        console.print_json(&json!({
            "file": source.sources.files[0].name, "pin": produced.optimization.pin.to_string(), "statement": number,
            "source": first.map(|at| at.file), "line": first.map(|at| at.line), "column": first.map(|at| at.column),
            "callers": callers, "doubts": doubts,
        }));
        return Ok(());
    }
    print(console, |out| {
        if !is_own {
            let through = if spans.is_empty() { "" } else { ", which these calls lead to:" };
            writeln!(out, "Statement {number} is in the library's `{function}`{through}")?;
        }
        for &span in &spans {
            let place = places.of(span);
            let line = source.sources.file(span).text.lines().nth(place.line as usize - 1).unwrap_or_default();
            let shown = |text: &str| super::source::printable(text.trim());
            writeln!(out, "{BOLD}{}{BOLD:#}: {}", shown(&place.to_string()), shown(line))?;
            for finding in findings.iter().filter(|finding| finding.span == span) {
                writeln!(out, "  {}", shown(&finding.headline()))?;
                finding.words.notes().try_for_each(|(label, note)| writeln!(out, "    {label}: {}", shown(&note)))?;
            }
        }
        Ok(())
    });
    Ok(())
}
