//! Loads and stores.
//!
//! On the byte heap, what an access does depends on the values that it moves, so there a kept one moves only fresh
//! values. Cells there have no constants, because a load need not have the width of the store; but on a numbered
//! heap, words that hold only 0 or addresses keep the constant 0.

use super::locations::Write;
use super::paths::Path;
use crate::address::{ANYWHERE, Set};
use crate::pass::Pass;
use crate::refusal::{Broken, Result};
use crate::types::{Mark, Type};
use core::ops::Range;
use pcc_format::certificate::Tag;
use pcc_format::error::Flaw;
use pcc_format::instruction::{Access, Var};

impl Pass<'_> {
    /// Rule `load`: kept, the address is fresh, and the target is stale if a cell that it may read is. Any but a
    /// `@ptr` load of a word exposes what it reads, and a `@ptr` load of integers recovers an address.
    #[inline]
    pub fn load(&mut self, to: Var, offset: i32, access: Access, removed: bool) -> Result<()> {
        let path = self.path(0, offset, Some(access.width()))?;
        self.touched.clear();
        self.find_cells(path)?;
        let read = self.read_touched(0..self.touched.len(), 1, removed)?;
        let read = read.stale_if(removed || (!self.state.held.is_empty() && self.may_read_held(path)?));
        Broken::StaleRead.unless(removed || access == Access::Cell || read.is_fresh())?;
        let is_whole = access == Access::Pointer && self.is_words(path)?;
        if !is_whole {
            self.expose(read, removed)?;
        }
        let value = as_moved(read, access, is_whole);
        let value = if access == Access::Pointer && value.is_any() { self.recovered(value)? } else { value };
        self.assign_to(to, value, removed)
    }

    /// Rule `store`: kept, the address is fresh; removed, its cells are stale, or that is held against its path.
    /// Any but a `@ptr` store of a word exposes its value.
    #[inline]
    pub fn store(&mut self, offset: i32, access: Access, tag: Tag) -> Result<()> {
        let path = self.path(0, offset, Some(access.width()))?;
        let (value, is_words) = (self.passed_on(1, tag.drops_work())?, self.is_words(path)?);
        if access != Access::Pointer || !is_words {
            self.expose(value, tag.drops_work())?;
        }
        let is_whole = is_words && (access == Access::Pointer || !value.may_be_address());
        self.clear_paths(path);
        self.write_path(path, as_moved(value, access, is_whole), is_words, tag)
    }

    /// Rule `fill`, for `@fill` and `@data`: a store of integers.
    pub fn fill(&mut self, data_bytes: Option<u32>, tag: Tag) -> Result<()> {
        let path = self.path(0, 0, if data_bytes.is_some() { data_bytes } else { self.length()? })?;
        let byte = if data_bytes.is_some() { Type::ANY } else { self.statement.operand(1)?.value };
        let is_words = self.is_words(path)?;
        let value = as_moved(byte, Access::U8, is_words).stale_if(tag.drops_work());
        self.write_path(path, value, is_words, tag)
    }

    /// Rule `copy`: kept, the operands are fresh. Each cell written takes in the cell at the same place if all the
    /// addresses lie alike in one layout, and otherwise every cell read. Unless it moves words, it exposes them.
    pub fn copy(&mut self, removed: bool) -> Result<()> {
        self.settle_paths(None)?;
        let (to, from) = (self.path(0, 0, self.length()?)?, self.path(1, 0, self.length()?)?);
        self.touched.clear();
        self.find_cells(from)?;
        let read = self.touched.len();
        self.find_cells(to)?;
        if !self.is_words(to)? {
            self.cut_addresses(read, removed)?;
        }
        let (targets, sources) = (self.addresses.members(to.pointer)?, self.addresses.members(from.pointer)?);
        let Some(first) = sources.first() else { return Ok(()) };
        let alike =
            sources.iter().chain(targets).all(|other| (other.shape, other.offset) == (first.shape, first.offset));
        let lanes = if alike && first.offset != ANYWHERE { read / sources.len() } else { 1 };
        let is_whole = self.is_words(to)? && self.is_words(from)?;
        for lane in 0..lanes {
            let value = self.read_touched(lane..read, lanes, removed)?.stale_if(removed);
            if !is_whole {
                self.expose(value, removed)?;
            }
            for index in (read + lane..self.touched.len()).step_by(lanes) {
                let value = as_moved(value, Access::Pointer, is_whole);
                self.write_cell(self.touched_cell(index)?, value, Write::Weak, removed)?;
            }
        }
        Ok(())
    }

    /// The length operand of `@copy` or `@fill`, if it is a positive constant.
    fn length(&self) -> Result<Option<u32>> {
        let length = self.statement.operand(2)?.value.constant();
        Ok(length.and_then(|length| u32::try_from(length).ok()).filter(|&length| length > 0))
    }

    /// A lone single cell that is covered whole is overwritten. No cell at all changes nothing: S aborts there.
    #[inline]
    fn write_path(&mut self, path: Path, mut value: Type, is_words: bool, tag: Tag) -> Result<()> {
        if tag.holds() {
            self.hold(path)?;
            value.mark = Mark::Fresh;
        }
        self.touched.clear();
        let is_exact = self.find_cells(path)?;
        if !is_words {
            self.cut_addresses(0, tag.drops_work())?;
        }
        let is_strong = is_exact && matches!(*self.touched, [cell] if self.declared.cell(cell)?.is_single);
        if is_strong && self.program.is_numbered {
            // S' may still have the address that S overwrites.
            value.set = self.addresses.union(self.state.types.get(self.touched_cell(0)?)?.set, value.set)?;
        }
        self.write_touched(value, if is_strong { Write::Strong } else { Write::Weak }, tag.drops_work())
    }

    #[inline]
    pub fn write_touched(&mut self, value: Type, write: Write, removed: bool) -> Result<()> {
        (0..self.touched.len()).try_for_each(|index| self.write_cell(self.touched_cell(index)?, value, write, removed))
    }

    /// The join of each `step`th of these touched cells.
    #[inline]
    pub fn read_touched(&mut self, mut indices: Range<usize>, step: usize, removed: bool) -> Result<Type> {
        let mut all = Type::NOTHING;
        while !indices.is_empty() {
            let (value, relies_on) = self.read(self.touched_cell(indices.start)?)?;
            self.procedure.effects.reads |= if removed { 0 } else { relies_on };
            all = all.join(value, &mut self.addresses)?;
            indices.start += step;
        }
        Ok(all)
    }

    #[inline]
    pub fn touched_cell(&self, index: usize) -> Result<u32> {
        Ok(*self.touched.get(index).ok_or(Flaw::OutOfRange)?)
    }
}

/// What is left of a type when it is loaded or stored with `access`, as whole words or not.
#[inline]
fn as_moved(value: Type, access: Access, is_whole: bool) -> Type {
    if access == Access::Cell {
        return value;
    }
    let is_zero = is_whole && !value.with_set(Set::EMPTY).may_be(true);
    let set = if access == Access::Pointer { value.set } else { Set::EMPTY };
    (if is_zero { Type::int(0) } else { Type::ANY }).with_set(set).with_mark(value.mark)
}
