//! Abstract addresses, their sets, and the abstract cells that an access through them may touch.
//!
//! Each cell or byte of each block of S belongs to one abstract cell of the block's site. A *region* is a whole site,
//! or an array inside its layout. An address in an array's region has a window inside one such array, so no access
//! through it leaves the region.

use crate::refusal::Result;
use alloc::vec::Vec;
use core::ops::Range;
use pcc_format::budget::Budget;
use pcc_format::error::{Error, Flaw};
use pcc_format::layout::Layouts;
use pcc_format::limits::Limit;

/// How offsets map to a region's cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    /// A `cons` of this many fields. Offsets are exact.
    Tuple(u16),
    /// This layout, repeated. Offsets are taken modulo its stride.
    Layout(u16),
}

/// The offset of an address that may lie anywhere in its region. It sorts before, and covers, all others.
pub const ANYWHERE: i32 = i32::MIN;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Address {
    pub first_cell: u32,
    pub shape: Shape,
    pub offset: i32,
}

/// A sorted run of addresses in [`Addresses`]. Packed, so that a type takes 16 bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C, packed(2))]
pub struct Set {
    start: u32,
    length: u16,
}

impl Set {
    pub const EMPTY: Self = Self { start: 0, length: 0 };

    pub const fn is_empty(self) -> bool {
        self.length == 0
    }

    pub const fn indices(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.length as usize
    }
}

/// Holds all sets. A set is built at the end: `len()`, `add` for each member, then `finish`.
pub struct Addresses<'a> {
    members: Vec<Address>,
    pub layouts: Layouts,
    /// For each layout of a numbered heap, whether all its repetitions start at multiples of 8, in any block.
    is_aligned: Vec<bool>,
    budget: &'a Budget,
}

impl<'a> Addresses<'a> {
    pub fn new(layouts: Layouts, budget: &'a Budget) -> Self {
        Self { members: Vec::new(), layouts, is_aligned: Vec::new(), budget }
    }

    /// An array's layout comes before those that hold it, so one pass from the last decides them all.
    pub fn find_aligned_layouts(&mut self) -> Result<()> {
        while let Ok((layout, _)) = self.layouts.get(self.is_aligned.len() as u32) {
            self.budget.push(&mut self.is_aligned, layout.stride % 8 == 0)?;
        }
        for outer in (0..self.is_aligned.len()).rev() {
            let is_outer_aligned = self.is_aligned.get(outer) == Some(&true);
            for field in self.layouts.get(outer as u32)?.1 {
                if let Some(inner) = field.inner.and_then(|inner| self.is_aligned.get_mut(usize::from(inner))) {
                    *inner &= is_outer_aligned && field.bytes.start % 8 == 0;
                }
            }
        }
        Ok(())
    }

    /// Whether `offset` bytes from `address` surely is a multiple of 8 in its block.
    pub fn is_aligned(&self, address: Address, offset: i32) -> bool {
        matches!(address.shape, Shape::Layout(layout) if self.is_aligned.get(usize::from(layout)) == Some(&true))
            && address.offset != ANYWHERE
            && address.offset.wrapping_add(offset) % 8 == 0
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// Forgets the sets made since there were `length` members.
    pub fn truncate(&mut self, length: usize) {
        self.members.truncate(length);
    }

    #[inline]
    pub fn get(&self, index: usize) -> Result<Address> {
        Ok(*self.members.get(index).ok_or(Flaw::OutOfRange)?)
    }

    #[inline]
    pub fn members(&self, set: Set) -> Result<&[Address]> {
        Ok(self.members.get(set.indices()).ok_or(Flaw::OutOfRange)?)
    }

    /// Adds a member to the set being built from `start`.
    pub fn add(&mut self, start: usize, address: Address) -> Result<()> {
        let built = self.members.get(start..).ok_or(Flaw::OutOfRange)?;
        if covers(built, address) {
            return Ok(());
        }
        let at = start + built.partition_point(|member| *member < address);
        let is_covered = |member: &Address| Address { offset: ANYWHERE, ..*member } == address;
        while self.members.get(at).is_some_and(is_covered) {
            self.budget.spend(1 + (self.len() - at) / 8)?;
            self.members.remove(at);
        }
        self.budget.spend(2 + (self.len() - at) / 8)?;
        self.budget.reserve(&mut self.members, 1)?;
        self.members.insert(at, address);
        Ok(())
    }

    pub fn finish(&self, start: usize) -> Result<Set> {
        let too_many = |_| Error::Limit(Limit::Addresses);
        let length = u16::try_from(self.len() - start).map_err(too_many)?;
        Ok(if length == 0 { Set::EMPTY } else { Set { start: u32::try_from(start).map_err(too_many)?, length } })
    }

    /// The union. It is `a` itself if that covers `b`.
    #[inline]
    pub fn union(&mut self, a: Set, b: Set) -> Result<Set> {
        match (a, b) {
            _ if b.is_empty() || a == b => Ok(a),
            _ if a.is_empty() => Ok(b),
            _ => self.merge(a, b),
        }
    }

    fn merge(&mut self, a: Set, b: Set) -> Result<Set> {
        for (outer, inner) in [(a, b), (b, a)] {
            self.budget.spend(inner.indices().len())?;
            let members = self.members(outer)?;
            if self.members(inner)?.iter().all(|&address| covers(members, address)) {
                return Ok(outer);
            }
        }
        let start = self.len();
        for index in a.indices().chain(b.indices()) {
            self.add(start, self.get(index)?)?;
        }
        self.finish(start)
    }

    /// The set of `change` of each member. It is `set` itself if none changes.
    pub fn map(&mut self, set: Set, change: impl Fn(&Self, Address) -> Result<Address>) -> Result<Set> {
        let start = self.len();
        for index in set.indices() {
            self.budget.spend(1)?;
            self.add(start, change(self, self.get(index)?)?)?;
        }
        let changed = self.finish(start)?;
        if self.members(changed)? != self.members(set)? {
            return Ok(changed);
        }
        self.truncate(start);
        Ok(set)
    }

    /// `address` moved by `distance`, or by an unknown multiple of `step`.
    #[inline]
    pub fn moved(&self, address: Address, distance: Option<i64>, step: u32) -> Result<Address> {
        let exact = distance.and_then(|distance| distance.checked_mul(step.into())?.checked_add(address.offset.into()));
        let offset = match address.shape {
            _ if address.offset == ANYWHERE => None,
            Shape::Tuple(_) => exact,
            Shape::Layout(layout) => match i64::from(self.layouts.get(layout.into())?.0.stride) {
                stride if exact.is_some_and(|exact| (0..stride).contains(&exact)) => exact,
                stride if step.is_multiple_of(stride as u32) => Some(address.offset.into()),
                stride => exact.and_then(|exact| Some(i32::try_from(exact).ok()?.rem_euclid(stride as i32).into())),
            },
        };
        Ok(Address { offset: offset.and_then(|offset| i32::try_from(offset).ok()).unwrap_or(ANYWHERE), ..address })
    }

    /// Where `width` units from `address` lie; no width stands for any.
    #[inline]
    pub fn locate(&self, mut address: Address, width: Option<u32>) -> Result<Extent> {
        loop {
            let within = |cells: Range<u32>, is_exact| {
                Ok(Extent {
                    address,
                    cells: address.first_cell + cells.start..address.first_cell + cells.end,
                    is_exact,
                })
            };
            let known = width.filter(|_| address.offset != ANYWHERE);
            let (layout, fields) = match (address.shape, u32::try_from(address.offset)) {
                (Shape::Tuple(fields), _) if known.is_none() => return within(0..fields.into(), true),
                (Shape::Tuple(fields), Ok(field)) if field < fields.into() => return within(field..field + 1, true),
                (Shape::Tuple(_), _) => return within(0..0, false),
                (Shape::Layout(layout), _) => self.layouts.get(layout.into())?,
            };
            let start = address.offset as u32;
            let Some(end) = known.map(|width| start.saturating_add(width)).filter(|&end| end <= layout.stride) else {
                return within(0..layout.cells, false);
            };
            let field_at = |byte| fields.get(fields.partition_point(|field| field.bytes.end <= byte));
            let first = field_at(start).ok_or(Flaw::Layout)?;
            if end > first.bytes.end {
                return within(first.cells.start..field_at(end - 1).ok_or(Flaw::Layout)?.cells.end, false);
            }
            let Some(inner) = first.inner else { return within(first.cells.clone(), first.bytes == (start..end)) };
            self.budget.spend(1)?;
            let offset = ((start - first.bytes.start) % self.layouts.get(inner.into())?.0.stride) as i32;
            address =
                Address { first_cell: address.first_cell + first.cells.start, shape: Shape::Layout(inner), offset };
        }
    }
}

/// What an access reaches.
pub struct Extent {
    /// Its start, in the innermost region that holds all of it.
    pub address: Address,
    /// Every cell that it may touch.
    pub cells: Range<u32>,
    /// Whether it covers the whole of the cell that it touches.
    pub is_exact: bool,
}

fn covers(members: &[Address], address: Address) -> bool {
    members.binary_search(&address).is_ok() || members.binary_search(&Address { offset: ANYWHERE, ..address }).is_ok()
}
