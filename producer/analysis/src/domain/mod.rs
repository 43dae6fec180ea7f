//! What the analysis knows of values and blocks.
//!
//! The checker has its own code for the same lattice, on purpose: each is a test of the other. The two must agree
//! exactly, because a certificate says only what the checker cannot work out.

mod expression;
mod extents;
mod sets;
mod sites;
mod value;

pub use extents::{Extent, ExtentId, Lane};
pub use sets::{Address, SetId};
pub use sites::{Shape, Sites};
pub use value::{Integers, Value};

use crate::ids::SiteId;
use extents::Extents;
use sets::Sets;

/// The abstract heap of one program, and every set of addresses or cells made from it.
pub struct Domain {
    pub sites: Sites,
    pub sets: Sets,
    pub extents: Extents,
    operand_stack: Vec<Value>,
}

impl Domain {
    /// No set may have more than `max_addresses`.
    pub fn new(sites: Sites, max_addresses: usize) -> Self {
        Self { sites, sets: Sets::new(max_addresses), extents: Extents::new(), operand_stack: Vec::new() }
    }

    pub fn join(&mut self, a: Value, b: Value) -> Value {
        let integers = a.integers.join(b.integers);
        match integers {
            Integers::Unknown => Value::UNKNOWN,
            _ => Value { integers, may_be_nil: a.may_be_nil || b.may_be_nil, set: self.sets.union(a.set, b.set) }
                .normal(),
        }
    }

    /// [`Domain::join`], for a value that feeds itself: it cannot grow for ever.
    pub fn widen(&mut self, old: Value, more: Value) -> Value {
        let joined = self.join(old, more);
        if joined.set == old.set || self.sites.mode.is_exhaustive {
            joined
        } else {
            joined.with(self.sets.widened(joined.set))
        }
    }

    /// What a variable or cell keeps of a value.
    pub fn stored(&self, value: Value) -> Value {
        (self.sites.mode.stored)(value)
    }

    /// The address of a new block of `site`.
    pub fn start_of(&mut self, site: SiteId) -> SetId {
        let site = self.sites.list[site];
        self.sets.of(&mut vec![Address { first_cell: site.first_cell, shape: site.shape, offset: Some(0) }])
    }

    /// The sites that a set's addresses lie in.
    pub fn sites_of(&self, set: SetId) -> impl Iterator<Item = SiteId> {
        self.sets.members(set).iter().map(|address| self.sites.owner(address.first_cell))
    }
}
