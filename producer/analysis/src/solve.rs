//! Runs the forward analysis: first with every cell fixed, then again with some cells tracked.

use crate::TooCostly;
use crate::domain::{Domain, Pooling, Sites};
use crate::graph::build;
use crate::outline::Outline;
use crate::points_to;
use crate::solution::Solution;
use crate::tracking::Tracking;
use pcc_format::layout::Layouts;
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// How often pooling may grow before it takes in every site.
const MAX_RESTARTS: usize = 3;

pub struct Solver<'a> {
    pub outline: &'a Outline<'a>,
    pub layouts: Rc<Layouts>,
    pub may_fold: &'a dyn Fn(usize) -> bool,
}

impl Solver<'_> {
    /// The solution with every cell fixed. Sites that would make a set larger than `max_addresses` share the pool.
    pub fn coarse(&self, max_addresses: usize) -> Result<(Domain, Solution), TooCostly> {
        let mut pooled = FxHashSet::default();
        for round in 0..=MAX_RESTARTS + 1 {
            let pooling =
                if round > MAX_RESTARTS || max_addresses == 1 { Pooling::All } else { Pooling::These(&pooled) };
            let mut domain = Domain::new(Sites::new(self.outline, self.layouts.clone(), &pooling), max_addresses);
            let tracking = Tracking::none(self.outline, &domain.sites);
            let graph = build(self.outline, &domain, &tracking, None)?;
            let solution = points_to::solve(self.outline, &mut domain, graph, tracking, self.may_fold)?;
            if domain.sets.overflowed.is_empty() {
                return Ok((domain, solution));
            }
            let sites = domain.sets.overflowed.iter().flat_map(|&set| domain.sites_of(set));
            pooled.extend(sites.filter_map(|site| domain.sites.list[site].statement));
        }
        Err(TooCostly)
    }

    /// The solution with the cells of `tracking` followed from point to point.
    pub fn fine(&self, domain: &mut Domain, coarse: &Solution, tracking: Tracking) -> Result<Solution, TooCostly> {
        let graph = build(self.outline, domain, &tracking, Some(coarse))?;
        let solution = points_to::solve(self.outline, domain, graph, tracking, self.may_fold)?;
        if domain.sets.overflowed.is_empty() { Ok(solution) } else { Err(TooCostly) }
    }
}
