//! What becomes of a source statement, given what becomes of the nodes that it was lowered to.

use super::outline::Outline;
use super::source::Statement;
use crate::doubts::Finding;
use foldhash::{HashMap, HashSet};
use pcc_analysis::{Action, Optimization, Rule};
use pcc_ir::Op;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Kept,
    /// Some of its nodes are removed, and others stay, if only as their checks.
    Trimmed,
    Zeroed,
    Folded,
    Removed,
    /// Removed, where it would have aborted.
    Corrected,
}

impl Outcome {
    pub fn word(self) -> &'static str {
        match self {
            Self::Kept => "kept",
            Self::Trimmed => "trimmed",
            Self::Zeroed => "zeroed",
            Self::Folded => "folded",
            Self::Removed => "removed",
            Self::Corrected => "corrected",
        }
    }

    pub fn is_gone(self) -> bool {
        self >= Self::Removed
    }
}

pub struct Verdict {
    pub outcome: Outcome,
    pub rule: Rule,
    /// The node that the rule is about.
    pub node: usize,
    /// Faults and removed wipes, in words.
    pub warnings: Vec<String>,
    /// Its checks that stay, and its loops without a bound.
    pub findings: Vec<Finding>,
}

const WIPE: &str = "it looks like a wipe; to keep one, use a volatile store, explicit_bzero or memset_explicit";

impl Verdict {
    pub fn new(
        statement: &Statement,
        outline: &Outline,
        optimization: &Optimization,
        wipes: &HashSet<usize>,
        findings: &HashMap<Option<usize>, Vec<Finding>>,
    ) -> Self {
        let action = |node: usize| optimization.plan.action(outline.statement(node));
        let nodes = || statement.nodes.iter().copied();
        let importance = |&node: &usize| {
            let kind = match outline.nodes[node].op {
                Op::Break(_) | Op::Continue(_) => 0,
                Op::Assign(_) | Op::Load { .. } => 1,
                _ => 2,
            };
            (action(node) != Action::Kept, action(node) != Action::Removed, kind)
        };
        let node = nodes().max_by_key(importance).expect("a source statement has a node");
        let mut outcome = match action(node) {
            Action::Kept => Outcome::Kept,
            Action::Zeroed => Outcome::Zeroed,
            Action::Folded => Outcome::Folded,
            Action::Removed if nodes().all(|node| action(node) == Action::Removed) => Outcome::Removed,
            Action::Removed | Action::CheckAlone => Outcome::Trimmed,
        };
        let is_here = |index: usize| nodes().any(|node| outline.statement(node) == index);
        let mut warnings = Vec::new();
        for fault in optimization.faults.iter().filter(|fault| is_here(fault.statement)) {
            let is_corrected = optimization.plan.action(fault.statement) == Action::Removed;
            let tense = if is_corrected { "would abort" } else { "aborts" };
            warnings.push(format!("it {tense} whenever it is reached: {}", fault.reason));
            if is_corrected && outcome == Outcome::Removed {
                outcome = Outcome::Corrected;
            }
        }
        if nodes().any(|node| wipes.contains(&outline.statement(node))) {
            warnings.push(WIPE.into());
        }
        warnings.dedup();
        let findings =
            nodes().filter_map(|node| findings.get(&Some(outline.statement(node)))).flatten().cloned().collect();
        Self { findings, outcome, rule: optimization.plan.rule(outline.statement(node)), node, warnings }
    }

    /// `removed (dead-store)`
    pub fn headline(&self) -> String {
        match self.rule {
            Rule::Live => self.outcome.word().into(),
            rule => format!("{} ({})", self.outcome.word(), rule.name()),
        }
    }
}

/// One outcome for all the statements of a line.
pub fn line_outcome(verdicts: &[Verdict]) -> Option<Outcome> {
    let outcomes = || verdicts.iter().map(|verdict| verdict.outcome);
    let strongest = outcomes().max()?;
    Some(if strongest.is_gone() && !outcomes().all(Outcome::is_gone) { Outcome::Trimmed } else { strongest })
}

/// `3 removed, 1 zeroed, 20 kept`
pub fn tally<'a>(verdicts: impl Iterator<Item = &'a Verdict>) -> String {
    let mut counts = std::collections::BTreeMap::<Outcome, usize>::new();
    verdicts.for_each(|verdict| *counts.entry(verdict.outcome).or_default() += 1);
    let total: usize = counts.values().sum();
    let parts: Vec<_> = counts.iter().rev().map(|(outcome, count)| format!("{count} {}", outcome.word())).collect();
    match total {
        0 => "no statements".into(),
        1 => format!("1 statement: {}", parts.join(", ")),
        _ => format!("{total} statements: {}", parts.join(", ")),
    }
}
