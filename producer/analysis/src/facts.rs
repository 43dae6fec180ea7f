//! A program with its solution: all that planning and certifying start from.

use crate::domain::{Domain, Extent};
use crate::graph::{Graph, NodeId};
use crate::outline::Outline;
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
