//! Layouts: how the analysis divides a block of bytes into abstract cells.
//!
//! A layout repeats every `stride` bytes, and cuts one repetition into fields. A field is one cell, or an array with
//! an earlier layout of its own. Cells are numbered depth first. Layout 0 is built in: one cell for everything.

use crate::budget::Budget;
use crate::bytes::Reader;
use crate::error::{Flaw, Result};
use crate::limits::Limit;
use crate::program::Program;
use alloc::vec::Vec;
use core::ops::Range;

/// One layout.
#[derive(Clone, Debug)]
pub struct Layout {
    /// The bytes of one repetition.
    pub stride: u32,
    /// How many cells it has, those of its arrays included.
    pub cells: u32,
    fields: Range<u32>,
    depth: u32,
}

/// One field of a layout.
#[derive(Clone, Debug)]
pub struct Field {
    /// Its bytes within a repetition.
    pub bytes: Range<u32>,
    /// Its cells, counted from the layout's first.
    pub cells: Range<u32>,
    /// Its layout, if it is an array.
    pub inner: Option<u16>,
}

/// All layouts of a program.
#[derive(Debug, Default)]
pub struct Layouts {
    layouts: Vec<Layout>,
    fields: Vec<Field>,
}

impl Layouts {
    /// Reads the program's table.
    pub fn read(program: &Program<'_>, budget: &Budget) -> Result<Self> {
        let mut table = Self::default();
        table.read_one(&mut Reader::new(&[1, 1, 0]), budget)?;
        let mut reader = Reader::new(program.layouts);
        for _ in 0..program.declared_layouts {
            table.read_one(&mut reader, budget)?;
        }
        Flaw::TrailingBytes.unless(reader.rest().is_empty())?;
        Ok(table)
    }

    fn read_one(&mut self, reader: &mut Reader<'_>, budget: &Budget) -> Result<()> {
        let first = self.fields.len() as u32;
        let mut layout = Layout { stride: 0, cells: 0, fields: first..first, depth: 0 };
        for _ in 0..reader.count(Limit::Layouts)? {
            let length = reader.index()?;
            let end = layout.stride.saturating_add(length);
            Flaw::Layout.unless(length > 0 && end <= i32::MAX as u32)?;
            let inner = reader.index()?.checked_sub(1);
            let (cells, depth) = match inner {
                Some(inner) => self.get(inner).map(|(inner, _)| (inner.cells, inner.depth + 1))?,
                None => (1, 0),
            };
            let cells = layout.cells..layout.cells + cells;
            Limit::Cells.check(cells.end as usize)?;
            Limit::LayoutNesting.check(depth as usize)?;
            let field = Field { bytes: layout.stride..end, cells, inner: inner.map(|inner| inner as u16) };
            (layout.stride, layout.cells, layout.depth) = (end, field.cells.end, layout.depth.max(depth));
            layout.fields.end += 1;
            budget.push(&mut self.fields, field)?;
        }
        Flaw::Layout.unless(layout.stride > 0)?;
        budget.push(&mut self.layouts, layout)
    }

    /// A layout with its fields.
    #[inline]
    pub fn get(&self, index: u32) -> Result<(&Layout, &[Field])> {
        let layout = self.layouts.get(index as usize).ok_or(Flaw::Layout)?;
        let fields = self.fields.get(layout.fields.start as usize..layout.fields.end as usize).ok_or(Flaw::Layout)?;
        Ok((layout, fields))
    }
}
