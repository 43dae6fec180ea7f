//! What the marks know at the current point.

use crate::rules::Path;
use crate::trail::Trail;
use crate::types::Type;
use alloc::vec::Vec;
use pcc_format::budget::Budget;

pub struct State<'a> {
    pub is_reachable: bool,
    /// Locations are the globals, then the sites' cells, then the current procedure's locals.
    pub types: Trail<'a, Type>,
    /// The removed stores whose staleness is not yet in the cells' types.
    pub held: Vec<Path>,
}

impl<'a> State<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self { is_reachable: false, types: Trail::new(budget), held: Vec::new() }
    }
}
