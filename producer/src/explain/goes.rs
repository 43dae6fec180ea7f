//! Why a statement goes or changes: its rule, and what becomes of the values that it wrote.

use super::facts::Location;
use super::source::{Place, printable};
use super::subject::Subject;
use super::verdict::{Outcome, Verdict};
use foldhash::HashSet;
use pcc_analysis::{Action, Rule};
use pcc_ir::Op;
use std::collections::{BTreeSet, VecDeque};

/// The search for a value's fate looks at no more nodes than this.
const MAX_NODES: usize = 2_000;
const MAX_LISTED: usize = 4;

impl Subject<'_> {
    /// Sentences that give the reason for a change.
    pub fn reasons(&self, verdict: &Verdict) -> Vec<String> {
        let (at, rule) = (verdict.node, verdict.rule);
        let mut sentences = match verdict.outcome {
            Outcome::Kept if rule == Rule::Live => vec![],
            Outcome::Trimmed if self.facts.stays(at) => {
                vec![format!("Of its part `{}` only the check stays: {}", self.text(at), rule.reason())]
            }
            Outcome::Trimmed => vec![format!("Its part `{}` goes: {}", self.text(at), rule.reason())],
            _ => vec![rule.reason().to_owned()],
        };
        match (verdict.outcome, rule) {
            (Outcome::Kept, _) => {}
            (Outcome::Zeroed, _) => {
                sentences.push(format!("`{}` becomes `{}`", self.text(at), self.optimized_text(at)))
            }
            (Outcome::Folded, _) => {
                let truth = self.facts.accesses[at].tag.and_then(|tag| tag.guard());
                sentences.extend(truth.map(|truth| format!("The guard of `{}` is always {truth}", self.text(at))));
            }
            (_, Rule::Unreachable | Rule::DeadProcedure) => {}
            _ => sentences.extend(self.fate_of_values(at)),
        }
        sentences.extend(verdict.warnings.iter().cloned());
        for finding in &verdict.findings {
            sentences.push(finding.headline());
            sentences.extend(finding.words.notes().map(|(label, note)| format!("{label}: {note}")));
        }
        sentences.iter().map(|sentence| printable(&(sentence[..1].to_uppercase() + &sentence[1..] + "."))).collect()
    }

    /// A node as whilep.
    pub fn text(&self, at: usize) -> String {
        let node = &self.outline.nodes[at];
        node.stmt.map_or(String::new(), |stmt| self.names.printer.statement(node.procedure, stmt))
    }

    /// What takes a node's place.
    pub fn optimized_text(&self, at: usize) -> String {
        let node = &self.outline.nodes[at];
        let rewritten = node.stmt.and_then(|stmt| self.optimization.plan.rewrite(self.outline.statement(at), stmt));
        rewritten.map_or("skip".into(), |stmt| self.names.printer.statement(node.procedure, &stmt))
    }

    fn fate_of_values(&self, at: usize) -> Vec<String> {
        let node = &self.outline.nodes[at];
        let written = match node.op.target() {
            Some(target) => vec![self.facts.location(target)],
            None => self.facts.accesses[at].writes.clone(),
        };
        if written.is_empty() {
            return vec![];
        }
        let name = |&location: &Location| format!("`{}`", self.names.location(node.procedure, location));
        let names = listed(written.iter().map(name).collect());
        let (mut readers, overwriters) = self.follow(at, &written);
        if written[0] < self.facts.first_local() {
            let everywhere = || written.iter().flat_map(|&location| self.readers(location)).copied();
            let is_shown = self.facts.shown.iter().any(|(shown, _)| written.contains(shown));
            if !is_shown && everywhere().next().is_none() {
                return vec![format!("No statement reads {names}")];
            } else if !is_shown && everywhere().all(|reader| self.is_changed(reader)) {
                return vec![format!("Every read of {names} goes too: {}", self.mentions(everywhere()))];
            }
        }
        readers.retain(|&reader| self.is_changed(reader) && self.source.places[reader] != self.source.places[at]);
        let read = (!readers.is_empty()).then(|| format!("The reads of {names} go too: {}", self.mentions(readers)));
        let is_release = |&node: &usize| matches!(self.outline.nodes[node].op, Op::Free | Op::Dispose { .. });
        let verb = if overwriters.iter().any(is_release) { "released or overwritten" } else { "overwritten" };
        let overwritten =
            (!overwriters.is_empty()).then(|| format!("{names} is {verb} by {}", self.mentions(overwriters)));
        read.into_iter().chain(overwritten).collect()
    }

    /// The nodes of the same procedure that may read what `from` writes, and those that surely end it.
    fn follow(&self, from: usize, written: &[Location]) -> (Vec<usize>, Vec<usize>) {
        let (mut readers, mut overwriters, mut seen) = (vec![], vec![], HashSet::default());
        let successors = |at: usize| self.facts.accesses[at].successors.into_iter().flatten();
        let mut pending: VecDeque<usize> = successors(from).collect();
        while let Some(at) = pending.pop_front().filter(|_| seen.len() < MAX_NODES) {
            if at == from || !seen.insert(at) {
                continue;
            }
            if self.reads(at).any(|read| written.contains(&read)) {
                readers.push(at);
            }
            let target = self.outline.nodes[at].op.target().map(|var| self.facts.location(var));
            let is_overwritten = |location: &Location| {
                Some(*location) == target || self.facts.accesses[at].overwrites.contains(location)
            };
            if written.iter().all(is_overwritten) || self.ends_same_path(from, at) {
                overwriters.push(at);
            } else {
                pending.extend(successors(at));
            }
        }
        (readers, overwriters)
    }

    fn ends_same_path(&self, store: usize, later: usize) -> bool {
        let (Some(first), Some(second)) = (self.outline.nodes[store].stmt, self.outline.nodes[later].stmt) else {
            return false;
        };
        let covers = match (first.op, second.op) {
            (Op::Store { offset: a, .. }, Op::Store { offset: b, .. } | Op::Dispose { offset: b }) => a == b,
            (Op::Store { .. }, Op::Free) => true,
            _ => false,
        };
        let is_held = self.optimization.plan.rule(self.outline.statement(store)) == Rule::OverwrittenStore;
        is_held && covers && first.operands[0] == second.operands[0]
    }

    fn is_changed(&self, node: usize) -> bool {
        self.optimization.plan.action(self.outline.statement(node)) != Action::Kept
    }

    pub fn mentions(&self, nodes: impl IntoIterator<Item = usize>) -> String {
        let places: BTreeSet<Place> = nodes.into_iter().map(|node| self.source.places[node]).collect();
        listed(places.into_iter().map(|place| self.source.mention(place)).collect())
    }
}

/// `a, b and 3 more`
fn listed(mut items: Vec<String>) -> String {
    items.dedup();
    let last = match items.len() {
        0..=MAX_LISTED => items.pop().unwrap_or_default(),
        _ => format!("{} more", items.split_off(MAX_LISTED - 1).len()),
    };
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}
