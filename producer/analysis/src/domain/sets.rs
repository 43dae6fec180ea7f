//! Sets of abstract addresses. Each is stored once, so equal sets have equal names.

use super::Shape;
use crate::ids::CellId;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// How many offsets into one region a value that feeds itself may list before it stands for all.
const MAX_OFFSETS: usize = 8;

/// A place in a region: a whole site, or an array inside its layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address {
    pub first_cell: CellId,
    pub shape: Shape,
    /// `None` stands for, and sorts before, all others.
    pub offset: Option<i32>,
}

impl Address {
    fn shares_region(&self, other: &Self) -> bool {
        (self.first_cell, self.shape) == (other.first_cell, other.shape)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SetId(u32);

impl SetId {
    pub const EMPTY: Self = Self(0);
    /// Absorbs every set that meets one with too many members. A result that has it is only good for choosing
    /// what to merge.
    const OVERFLOW: Self = Self(1);
}

pub struct Sets {
    members: Vec<Rc<[Address]>>,
    names: FxHashMap<Rc<[Address]>, SetId>,
    unions: FxHashMap<(SetId, SetId), SetId>,
    max_addresses: usize,
    /// The sets that were absorbed.
    pub overflowed: FxHashSet<SetId>,
    /// How many members have been handled, as a measure of work.
    pub work: usize,
}

impl Sets {
    pub fn new(max_addresses: usize) -> Self {
        let empty: Rc<[Address]> = Rc::new([]);
        Self {
            members: vec![empty.clone(), empty.clone()],
            names: FxHashMap::from_iter([(empty, SetId::EMPTY)]),
            unions: FxHashMap::default(),
            max_addresses,
            overflowed: FxHashSet::default(),
            work: 0,
        }
    }

    pub fn members(&self, set: SetId) -> &[Address] {
        &self.members[set.0 as usize]
    }

    /// The set of these addresses, less those that another covers.
    pub fn of(&mut self, addresses: &mut Vec<Address>) -> SetId {
        self.work += addresses.len();
        addresses.sort();
        addresses.dedup_by(|later, kept| later == kept || (kept.offset.is_none() && kept.shares_region(later)));
        if let Some(&known) = self.names.get(addresses.as_slice()) {
            return known;
        }
        let (name, members) = (SetId(self.members.len() as u32), Rc::<[Address]>::from(addresses.as_slice()));
        self.members.push(members.clone());
        self.names.insert(members, name);
        name
    }

    #[inline]
    pub fn union(&mut self, a: SetId, b: SetId) -> SetId {
        let (low, high) = (a.min(b), a.max(b));
        if low == SetId::EMPTY || low == high { high } else { self.merge(low, high) }
    }

    fn merge(&mut self, low: SetId, high: SetId) -> SetId {
        if let Some(&known) = self.unions.get(&(low, high)) {
            return known;
        }
        let union = self.union_of([low, high].into_iter());
        self.unions.insert((low, high), union);
        union
    }

    pub fn union_of(&mut self, sets: impl Iterator<Item = SetId> + Clone) -> SetId {
        let mut addresses = Vec::new();
        sets.clone().for_each(|set| addresses.extend_from_slice(self.members(set)));
        let union = self.of(&mut addresses);
        if self.members(union).len() <= self.max_addresses && sets.into_iter().all(|set| set != SetId::OVERFLOW) {
            return union;
        }
        self.overflowed.insert(union);
        SetId::OVERFLOW
    }

    /// The set of `change` of each member.
    #[inline]
    pub fn map(&mut self, set: SetId, change: impl Fn(Address) -> Address) -> SetId {
        self.work += self.members(set).len();
        if self.members(set).iter().all(|&address| change(address) == address) {
            return set;
        }
        self.of(&mut self.members(set).iter().map(|&address| change(address)).collect())
    }

    /// Counts every set made so far with more than `max_addresses` as overflowed.
    pub fn give_up_above(&mut self, max_addresses: usize) {
        let large = (0..).zip(&self.members).filter(|(_, members)| members.len() > max_addresses);
        self.overflowed.extend(large.map(|(name, _)| SetId(name)));
    }

    pub fn widened(&mut self, set: SetId) -> SetId {
        let regions = self.members(set).chunk_by(Address::shares_region);
        let mut wide: Vec<Address> = (regions.filter(|region| region.len() > MAX_OFFSETS))
            .map(|region| Address { offset: None, ..region[0] })
            .collect();
        if wide.is_empty() {
            return set;
        }
        wide.extend_from_slice(self.members(set));
        self.of(&mut wide)
    }
}
