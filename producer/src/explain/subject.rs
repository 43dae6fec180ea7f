//! A program with its optimization, and all that is worked out about them.

use super::facts::{Facts, Location, reads_cells};
use super::live::Live;
use super::names::Names;
use super::outline::{Moment, Outline};
use super::source::{Place, Source};
use super::verdict::Verdict;
use crate::Produced;
use crate::doubts::Finding;
use foldhash::{HashMap, HashSet};
use pcc_analysis::{Optimization, Reasons};
use pcc_checker::Refusal;
use pcc_checker::trace::Step;
use pcc_format::bundle::Bundle;
use pcc_ir::{Op, Program};
use std::cell::OnceCell;
use std::collections::BTreeMap;

pub struct Subject<'a> {
    pub produced: &'a Produced<'a>,
    pub program: &'a Program,
    pub optimization: &'a Optimization,
    pub reasons: &'a Reasons,
    pub bundle: Bundle<'a>,
    pub outline: Outline<'a>,
    pub source: Source<'a>,
    /// In step with [`Source::lines`].
    pub verdicts: BTreeMap<Place, Vec<Verdict>>,
    pub facts: Facts,
    pub names: Names<'a>,
    live: OnceCell<Live>,
    readers: OnceCell<Vec<Vec<usize>>>,
}

impl<'a> Subject<'a> {
    pub fn new(produced: &'a Produced<'a>, reasons: &'a Reasons) -> Result<Self, Refusal> {
        let (program, optimization) = (&produced.source.program, &produced.optimization);
        let (bundle, outline) = (Bundle::read(&optimization.bundle)?, Outline::new(program));
        let (source, facts) =
            (Source::new(&produced.source.sources, &outline), Facts::new(program, &outline, &bundle)?);
        let names = Names::new(program, &outline, &facts, &source.places);
        let wipes: HashSet<usize> = produced.wipes(&program.stmts().collect::<Vec<_>>()).collect();
        let mut findings = HashMap::<Option<usize>, Vec<Finding>>::default();
        produced
            .findings()
            .into_iter()
            .for_each(|finding| findings.entry(finding.statement).or_default().push(finding));
        let judge = |statement| Verdict::new(statement, &outline, optimization, &wipes, &findings);
        let verdicts = source.lines.iter().map(|(&place, line)| (place, line.iter().map(judge).collect())).collect();
        let (live, readers) = Default::default();
        Ok(Self {
            produced,
            program,
            optimization,
            reasons,
            bundle,
            outline,
            source,
            verdicts,
            facts,
            names,
            live,
            readers,
        })
    }

    /// Whether live sets were worked out, and are larger than they need be.
    pub fn is_approximate(&self) -> bool {
        self.live.get().is_some_and(Live::is_approximate)
    }

    /// The first link of the shortest chain that keeps a node.
    pub fn chain(&self, node: usize) -> Option<usize> {
        self.outline.nodes[node].stmt?;
        self.reasons.chains.get(&self.outline.statement(node)).copied()
    }

    /// Shows each step of the checker again.
    pub fn replay(&self, observe: impl FnMut(Moment, &Step)) {
        self.outline.replay(&self.bundle, observe).expect("the first replay was accepted");
    }

    /// What a node may read in the source.
    pub fn reads(&self, at: usize) -> impl Iterator<Item = Location> {
        let node = &self.outline.nodes[at];
        let cells = if reads_cells(node.op) { &self.facts.accesses[at].reads[..] } else { &[] };
        let variables = node.stmt.into_iter().flat_map(|stmt| stmt.reads()).map(|var| self.facts.location(var));
        variables.chain(cells.iter().copied())
    }

    /// Every node that may read a global or a cell in the source.
    pub fn readers(&self, location: Location) -> &[usize] {
        let list = || {
            let mut readers = vec![vec![]; self.facts.first_local() as usize];
            for at in 0..self.outline.nodes.len() {
                self.reads(at)
                    .filter(|&read| read < self.facts.first_local())
                    .for_each(|read| readers[read as usize].push(at));
            }
            readers
        };
        &self.readers.get_or_init(list)[location as usize]
    }

    /// The live set before a node, where the checker stands at `step`.
    pub fn live_before(&self, node: usize, step: &Step) -> Vec<Location> {
        // The walk follows no path from a pointer, so the certificate can know more.
        let mut live = self.live.get_or_init(|| Live::new(&self.outline, &self.facts, self.reasons)).before(node);
        live.retain(|&location| !step.is_reachable() || !step.is_stale(location));
        live
    }

    /// The live set just after a node: for an `if` or a loop, at the start of its first branch or its body.
    pub fn live_after(&self, node: usize, step: &Step) -> Vec<Location> {
        let next = self.outline.successors(node)[0];
        let mut live = next.map_or(vec![], |next| self.live_before(next, step));
        if self.outline.nodes[node].op == Op::Return {
            live.retain(|&location| location < self.facts.first_local());
        }
        live
    }

    /// A procedure's name in the source.
    pub fn procedure_name(&self, procedure: usize) -> String {
        match self.program.procedures[procedure].name.as_str() {
            "" => "the main program".into(),
            name => super::source::printable(name),
        }
    }
}
