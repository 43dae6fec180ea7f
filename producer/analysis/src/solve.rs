//! Runs the forward analysis: first with every cell fixed, then again with some cells tracked.

use crate::TooCostly;
use crate::domain::{Domain, Sites};
use crate::graph::build;
use crate::ids::StmtId;
use crate::outline::Outline;
use crate::points_to::solve;
use crate::proof::Verdicts;
use crate::solution::Solution;
use crate::tracking::Tracking;
use pcc_format::layout::Layouts;
use pcc_format::limits::Limit;
use pcc_ir::Op;
use std::rc::Rc;

/// The checker can afford a set of this many addresses at every access.
const SMALL_SET: usize = 16;

/// Bounds on the addresses in one set, from the finest analysis to the coarsest. Sites that would make a set larger
/// are merged, and under the last all of them share the pool.
pub const SET_SIZES: [usize; 3] = [Limit::Addresses.max(), SMALL_SET, 1];

/// How often more sites may be merged under one bound.
const MAX_RESTARTS: usize = 3;

/// A solution with every cell fixed, and the domain of its sets.
pub type Coarse = (Domain, Solution);

#[derive(Clone)]
pub struct Solver<'a> {
    pub outline: &'a Outline<'a>,
    pub layouts: Rc<Layouts>,
    pub verdicts: Verdicts,
    pub may_fold: &'a dyn Fn(StmtId) -> bool,
}

impl Solver<'_> {
    pub fn knowing(&self, verdicts: Verdicts) -> Self {
        Self { verdicts, ..self.clone() }
    }

    /// The same as [`Solver::coarse`], given that of a solver without verdicts. Only guards can change it.
    pub fn coarse_again(&self, set_sizes: &[usize], (domain, earlier): Coarse) -> Result<Coarse, TooCostly> {
        let is_news = |at: StmtId| self.verdicts[at].guard.is_some_and(|truth| earlier.takes(at, !truth));
        let is_guard = |&at: &StmtId| matches!(self.outline.op(at), Op::If | Op::While | Op::Assert);
        if earlier.reached().filter(is_guard).any(is_news) {
            return self.coarse(set_sizes);
        }
        Ok((domain, Solution { verdicts: self.verdicts.clone(), ..earlier }))
    }

    /// The solution with every cell fixed, under the first of `set_sizes` that the program's size can afford.
    pub fn coarse(&self, set_sizes: &[usize]) -> Result<Coarse, TooCostly> {
        let mut domain = Domain::new(Sites::new(self.outline, self.layouts.clone()), 0);
        let mut tracking = Tracking::none(self.outline, &domain.sites);
        let mut graph = build(self.outline, &domain, &tracking, None)?;
        for &size in if self.outline.mode.is_exhaustive { &SET_SIZES[..1] } else { set_sizes } {
            if size == 1 {
                domain.sites.merge(&domain.sites.list.indices().collect(), 0);
            }
            for _ in 0..=MAX_RESTARTS {
                domain = Domain::new(domain.sites, size);
                // The checker pays for each member of each set that it meets, so large sets must be rare.
                let is_strict = size > SMALL_SET && !self.outline.mode.is_exhaustive;
                let max_work = if is_strict { (1 << 18) + 8 * self.outline.operand_count() } else { self.ample_work() };
                let (solution, outcome) = solve(self, &mut domain, graph, tracking, max_work);
                if outcome.is_ok() && domain.sets.overflowed.is_empty() {
                    return Ok((domain, solution));
                }
                if outcome.is_err() {
                    domain.sets.give_up_above(SMALL_SET);
                }
                let overflowed = domain.sets.overflowed.iter().flat_map(|&set| domain.sites_of(set)).collect();
                domain.sites.merge(&overflowed, size.min(SMALL_SET) / 2);
                (graph, tracking) = (solution.graph, solution.tracking);
                if outcome.is_err() {
                    break;
                }
            }
        }
        Err(TooCostly)
    }

    /// The solution with the cells of `tracking` followed from point to point.
    pub fn fine(&self, domain: &mut Domain, coarse: &Solution, tracking: Tracking) -> Result<Solution, TooCostly> {
        let graph = build(self.outline, domain, &tracking, Some(coarse))?;
        let (solution, outcome) = solve(self, domain, graph, tracking, self.ample_work());
        outcome?;
        if domain.sets.overflowed.is_empty() { Ok(solution) } else { Err(TooCostly) }
    }

    fn ample_work(&self) -> usize {
        (1 << 25) + 256 * self.outline.operand_count()
    }
}
