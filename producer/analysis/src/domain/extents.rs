//! The cells that an access may touch.

use super::{Address, Domain, SetId, Shape, Sites};
use crate::ids::{CellId, Ids};
use rustc_hash::FxHashMap;
use std::ops::{Index, Range};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExtentId(u32);

impl ExtentId {
    pub const EMPTY: Self = Self(0);
}

pub struct Extent {
    /// In rising order.
    pub cells: Box<[CellId]>,
    /// It is one single cell, covered whole, so a store overwrites it.
    pub is_strong: bool,
    /// The heap is numbered, and it surely is whole words: 8 bytes each, at multiples of 8.
    pub is_words: bool,
}

impl Extent {
    pub fn contains(&self, cell: CellId) -> bool {
        self.cells.binary_search(&cell).is_ok()
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.cells.iter().any(|&cell| other.contains(cell))
    }
}

pub struct Extents {
    all: Vec<Extent>,
    known: FxHashMap<(SetId, i32, Option<u32>), ExtentId>,
}

impl Extents {
    pub fn new() -> Self {
        Self {
            all: vec![Extent { cells: Box::new([]), is_strong: false, is_words: true }],
            known: FxHashMap::default(),
        }
    }
}

impl Index<ExtentId> for Extents {
    type Output = Extent;

    fn index(&self, extent: ExtentId) -> &Extent {
        &self.all[extent.0 as usize]
    }
}

/// Cells that a `@copy` reads, and those that take them in.
pub struct Lane {
    pub from: Vec<CellId>,
    pub to: Vec<CellId>,
}

/// Where an access through one address lies.
pub struct Located {
    /// Its start, in the innermost region that holds all of it.
    pub address: Address,
    pub cells: Ids<CellId>,
    pub covers_whole_cells: bool,
}

impl Domain {
    /// What `width` units at `offset` from a pointer may touch; no width stands for any.
    pub fn extent(&mut self, pointer: SetId, offset: i32, width: Option<u32>) -> ExtentId {
        *self.extents.known.entry((pointer, offset, width)).or_insert_with(|| {
            let (mut cells, mut is_exact) = (Vec::new(), true);
            let mut is_words = self.sites.is_numbered && width.is_some_and(|width| width % 8 == 0);
            for &address in self.sets.members(pointer) {
                let start = self.sites.moved(address, Some(offset.into()), 1);
                let located = self.sites.locate(start, width);
                is_words &= self.sites.is_aligned(start);
                is_exact &= located.covers_whole_cells || located.cells.len() == 0;
                cells.extend(located.cells);
            }
            let is_strong = is_exact && matches!(*cells, [cell] if self.sites.is_single[cell]);
            self.sets.work += cells.len();
            cells.sort_unstable();
            cells.dedup();
            self.extents.all.push(Extent { cells: cells.into(), is_strong, is_words });
            ExtentId(self.extents.all.len() as u32 - 1)
        })
    }

    /// A lane for each field if all the addresses lie alike in one layout, and otherwise one for everything.
    pub fn lanes(&self, to: SetId, from: SetId, width: Option<u32>) -> Vec<Lane> {
        let (to, from) = (self.sets.members(to), self.sets.members(from));
        let Some(first) = from.first() else { return Vec::new() };
        let ranges = |addresses: &[Address]| -> Vec<Ids<CellId>> {
            addresses.iter().map(|&address| self.sites.locate(address, width).cells).collect()
        };
        let lie_alike = from.iter().chain(to).all(|other| (other.shape, other.offset) == (first.shape, first.offset));
        let (to, from) = (ranges(to), ranges(from));
        if !lie_alike || first.offset.is_none() {
            return vec![Lane { from: from.into_iter().flatten().collect(), to: to.into_iter().flatten().collect() }];
        }
        let nth = |ranges: &[Ids<CellId>], lane: usize| ranges.iter().map(|cells| cells.start + lane).collect();
        (0..from[0].len()).map(|lane| Lane { from: nth(&from, lane), to: nth(&to, lane) }).collect()
    }
}

impl Sites {
    /// `address` moved by `count` steps; no count stands for any.
    pub fn moved(&self, address: Address, count: Option<i64>, step: u32) -> Address {
        let Some(start) = address.offset else { return address };
        let exact =
            count.and_then(|count| i32::try_from(i128::from(count) * i128::from(step) + i128::from(start)).ok());
        let offset = match address.shape {
            Shape::Tuple(_) => exact.filter(|&exact| exact != i32::MIN),
            Shape::Layout(layout) if step.is_multiple_of(self.stride(layout)) => Some(start),
            Shape::Layout(layout) => exact.map(|exact| exact.rem_euclid(self.stride(layout) as i32)),
        };
        Address { offset, ..address }
    }

    /// An address that may lie anywhere in the same site.
    pub fn anywhere_around(&self, address: Address) -> Address {
        let site = self.list[self.owner(address.first_cell)];
        self.moved(Address { first_cell: site.first_cell, shape: site.shape, offset: Some(0) }, None, 1)
    }

    fn is_aligned(&self, address: Address) -> bool {
        let is_in_words = matches!(address.shape, Shape::Layout(layout) if self.is_in_words[usize::from(layout)]);
        is_in_words && address.offset.is_some_and(|offset| offset % 8 == 0)
    }

    pub fn locate(&self, address: Address, width: Option<u32>) -> Located {
        let within = |cells: Range<u32>, covers_whole_cells| Located {
            address,
            cells: Ids::new(address.first_cell + cells.start as usize, cells.len()),
            covers_whole_cells,
        };
        let whole = 0..self.cells_in(address.shape);
        let (layout, start, width) = match (address.shape, address.offset.zip(width)) {
            (Shape::Tuple(_), None) => return within(whole, true),
            (Shape::Tuple(_), Some((field, _))) => {
                let field = u32::try_from(field).ok().filter(|field| whole.contains(field));
                return within(field.map_or(0..0, |field| field..field + 1), true);
            }
            (Shape::Layout(_), None) => return within(whole, false),
            (Shape::Layout(layout), Some((start, width))) => (layout, start as u32, width),
        };
        let (end, fields) = (start.saturating_add(width), self.fields(layout));
        if end > self.stride(layout) {
            return within(whole, false);
        }
        let field_at = |byte: u32| &fields[fields.partition_point(|field| field.bytes.end <= byte)];
        let (first, last) = (field_at(start), field_at(end - 1));
        match first.inner {
            Some(inner) if end <= first.bytes.end => {
                let offset = Some(((start - first.bytes.start) % self.stride(inner)) as i32);
                let first_cell = address.first_cell + first.cells.start as usize;
                self.locate(Address { first_cell, shape: Shape::Layout(inner), offset }, Some(width))
            }
            _ => within(first.cells.start..last.cells.end, first.bytes == (start..end)),
        }
    }
}
