//! A program with its solution: all that planning and certifying start from.

use crate::domain::{Domain, Extent};
use crate::graph::{Graph, NodeId};
use crate::outline::Outline;
use crate::plan::Plan;
use crate::solution::Solution;
use rustc_hash::FxHashSet;

#[derive(Clone, Copy)]
pub struct Facts<'a> {
    pub outline: &'a Outline<'a>,
    pub domain: &'a Domain,
    pub solution: &'a Solution,
    pub graph: &'a Graph,
}

impl<'a> Facts<'a> {
    pub fn new(outline: &'a Outline<'a>, domain: &'a Domain, solution: &'a Solution) -> Self {
        Self { outline, domain, solution, graph: &solution.graph }
    }

    pub fn extent(self, operand: usize) -> &'a Extent {
        self.solution.extent(self.domain, operand)
    }

    /// The sites that an operand may point into.
    pub fn sites_of(self, operand: usize) -> impl Iterator<Item = usize> + 'a {
        self.domain.sites_of(self.solution.operands[operand].set)
    }

    /// For each site, whether the optimized program may have blocks of it.
    pub fn kept_sites(self, plan: &Plan) -> Vec<bool> {
        let sites = &self.domain.sites;
        let mut is_kept: Vec<bool> = (0..sites.list.len()).map(|site| sites.is_permanent(site)).collect();
        for statement in self.allocations().filter(|&statement| !plan.tag(statement).removes()) {
            is_kept[sites.of_statement(statement)] = true;
        }
        is_kept
    }

    /// The allocations that are reached.
    pub fn allocations(self) -> impl Iterator<Item = usize> + 'a {
        (0..self.outline.len()).filter(move |&at| self.outline.allocates(at) && self.solution.is_reached(at))
    }

    /// The program-wide type of the global that a statement assigns, if that global is fixed.
    pub fn fixed_target(self, statement: usize) -> Option<NodeId> {
        let global = self.outline.global_target(statement);
        global.filter(|&cell| !self.solution.tracking.is_tracked(cell)).map(NodeId::of_cell)
    }

    /// Whether a write surely replaces what its one cell held.
    pub fn overwrites(self, write: usize) -> bool {
        self.extent(write).is_strong && !self.outline.allocates(self.outline.owner(write))
    }

    /// What the end of a run shows: the outputs, and every cell of every block that they reach.
    pub fn shown_at_end(self) -> Vec<NodeId> {
        let mut shown = if self.solution.reaches(self.graph.end) { self.graph.outputs.clone() } else { Vec::new() };
        let (mut seen, mut next) = (FxHashSet::default(), 0);
        while let Some(&node) = shown.get(next) {
            for site in self.domain.sites_of(self.solution.values[node].set).filter(|&site| seen.insert(site)) {
                shown.extend(self.domain.sites.cells(site).map(|cell| self.graph.cells_at_end[cell as usize]));
            }
            next += 1;
        }
        shown
    }
}
