//! The layout that each allocation gets: one abstract cell for each scalar member of its element type.

use crate::front::Unit;
use crate::types::Kind;
use pcc_format::limits::Limit;
use pcc_ir::{Field, Layout};
use rucc_base::hash::Map;
use rucc_types::{RecordInfo, RecordKind, TypeId};

/// A type with more cells or deeper arrays than this is one cell, which costs only precision.
const CELLS: u32 = 4096;
const DEPTH: usize = 32;
/// The stride of a struct with a flexible array member, so that its fields do not repeat.
const ENDLESS: u64 = i32::MAX as u64;

#[derive(Default)]
pub struct Layouts {
    pub table: Vec<Layout>,
    /// The cells and the nesting of each entry of the table.
    extents: Vec<(u32, usize)>,
    numbers: Map<Layout, u32>,
    of_types: Map<(u32, TypeId), u32>,
}

/// The fields of a layout, as far as they are known.
#[derive(Default)]
struct Cut {
    fields: Vec<Field>,
    end: u64,
}

impl Cut {
    /// Ends a field at `end`.
    fn extend_to(&mut self, end: u64, inner: Option<u32>) {
        if end > self.end {
            self.fields.push(Field { bytes: (end - self.end) as u32, inner });
            self.end = end;
        }
    }
}

impl Layouts {
    /// The layout of a block that holds any number of `ty`.
    pub fn of(&mut self, unit: &Unit, ty: TypeId) -> u32 {
        self.of_element(unit, unit.types.canonical(unit.element(ty)), 0)
    }

    /// The layout of a block whose contents are not known. One cell holds all, and pointers lie well in it.
    pub fn of_words(&mut self) -> u32 {
        self.intern(vec![Field { bytes: 8, inner: None }])
    }

    /// The layout with these fields.
    pub fn intern(&mut self, fields: Vec<Field>) -> u32 {
        let extent = |field: &Field| match field.inner {
            Some(inner @ 1..) => self.extents[inner as usize - 1],
            _ => (1, 0),
        };
        let cells: u32 = fields.iter().map(|field| extent(field).0).sum();
        let depth = 1 + fields.iter().map(|field| extent(field).1).max().unwrap_or(0);
        let is_trivial = fields.is_empty() || fields == [Field { bytes: 1, inner: None }];
        if is_trivial || cells > CELLS || depth > DEPTH || self.table.len() == Limit::Layouts.max() {
            return 0;
        }
        *self.numbers.entry(Layout { fields }).or_insert_with_key(|layout| {
            self.table.push(layout.clone());
            self.extents.push((cells, depth));
            self.table.len() as u32
        })
    }

    fn of_element(&mut self, unit: &Unit, ty: TypeId, depth: usize) -> u32 {
        if let Some(&known) = self.of_types.get(&(unit.id, ty)) {
            return known;
        }
        let mut cut = Cut::default();
        let fits = unit.size(ty).is_some_and(|size| size <= ENDLESS);
        let layout = if fits && self.cut(unit, ty, 0, depth, &mut cut).is_some() { self.intern(cut.fields) } else { 0 };
        self.of_types.insert((unit.id, ty), layout);
        layout
    }

    fn cut(&mut self, unit: &Unit, ty: TypeId, start: u64, depth: usize, cut: &mut Cut) -> Option<()> {
        (depth <= DEPTH && cut.fields.len() <= CELLS as usize).then_some(())?;
        cut.extend_to(start, None);
        let size = unit.size(ty).unwrap_or(0);
        let mut inner = None;
        match unit.record(ty) {
            _ if size == 0 => {}
            Some(record) if record.kind == RecordKind::Struct => self.cut_members(unit, record, start, depth, cut)?,
            _ if unit.kind(ty) == Kind::Array => inner = Some(self.of_array(unit, ty, depth)),
            // An array region, so that an index into a member of the union stays inside it.
            _ if unit.contains(ty, |member| unit.kind(member) == Kind::Array) => {
                inner = Some(if size.is_multiple_of(8) { self.of_words() } else { 0 })
            }
            _ => {}
        }
        cut.extend_to(start + size, inner);
        Some(())
    }

    fn cut_members(&mut self, unit: &Unit, record: &RecordInfo, start: u64, depth: usize, cut: &mut Cut) -> Option<()> {
        for (index, member) in record.fields.iter().enumerate() {
            let offset = start + member.offset;
            if let Some(bits) = member.bits {
                let end = offset + u64::from((member.bit + bits).div_ceil(8));
                match cut.fields.last_mut() {
                    // Bit-fields that share a byte share a cell.
                    Some(last) if offset < cut.end && cut.end < end => {
                        last.bytes += (end - cut.end) as u32;
                        cut.end = end;
                    }
                    _ => [offset, end].into_iter().for_each(|end| cut.extend_to(end, None)),
                }
            } else if depth == 0 && unit.is_flexible(record, index) && unit.size(member.ty).unwrap_or(0) == 0 {
                cut.extend_to(offset, None);
                cut.extend_to(ENDLESS, Some(self.of_array(unit, member.ty, depth)));
            } else {
                self.cut(unit, member.ty, offset, depth + 1, cut)?;
            }
        }
        Some(())
    }

    fn of_array(&mut self, unit: &Unit, array: TypeId, depth: usize) -> u32 {
        self.of_element(unit, unit.types.canonical(unit.element(array)), depth + 1)
    }
}
