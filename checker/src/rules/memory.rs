//! Loads and stores.
//!
//! On the byte heap, whether an access aborts depends on the values that it moves, so there a kept one moves only
//! fresh values. Types on that heap have no constants, because a load need not have the width of the store.

use super::locations::Write;
use super::paths::Path;
use crate::address::ANYWHERE;
use crate::pass::Pass;
use crate::refusal::{Broken, Result};
use crate::types::{Mark, Type};
use pcc_format::certificate::Tag;
use pcc_format::error::Flaw;
use pcc_format::instruction::{Access, Var};

impl Pass<'_> {
    /// Rule `load`: kept, the address is fresh, and the target is stale if a cell that it may read is.
    #[inline]
    pub fn load(&mut self, to: Var, offset: i32, access: Access, removed: bool) -> Result<()> {
        let path = self.path(0, offset, Some(access.width()))?;
        self.touched.clear();
        self.find_cells(path)?;
        let mut value = Type::NOTHING;
        for index in 0..self.touched.len() {
            value = value.join(self.read_touched(index, removed)?, &mut self.addresses)?;
        }
        let value =
            as_moved(value, access).stale_if(removed || (!self.state.held.is_empty() && self.may_read_held(path)?));
        Broken::StaleRead.unless(removed || access == Access::Cell || value.is_fresh())?;
        self.assign_to(to, value, removed)
    }

    /// Rule `store`: kept, the address is fresh; removed, its cells are stale, or that is held against its path.
    /// A volatile store is an effect.
    #[inline]
    pub fn store(&mut self, offset: i32, access: Access, tag: Tag) -> Result<()> {
        let removed = tag.removes();
        let path = self.path(0, offset, Some(access.width()))?;
        let value = as_moved(self.passed_on(1, removed)?, access);
        self.clear_paths(path);
        self.write_path(path, value, tag)
    }

    /// Rule `fill`, for `@fill` and `@data`: a store of integers.
    pub fn fill(&mut self, data_bytes: Option<u32>, tag: Tag) -> Result<()> {
        let removed = tag.removes();
        let path = self.path(0, 0, if data_bytes.is_some() { data_bytes } else { self.length()? })?;
        self.write_path(path, Type::ANY.stale_if(removed), tag)
    }

    /// Rule `copy`: kept, the operands are fresh. Each cell written takes in the cell at the same place if all the
    /// addresses lie alike in one layout, and otherwise every cell read.
    pub fn copy(&mut self, removed: bool) -> Result<()> {
        self.settle_paths(None)?;
        let (to, from) = (self.path(0, 0, self.length()?)?, self.path(1, 0, self.length()?)?);
        self.touched.clear();
        self.find_cells(from)?;
        let read = self.touched.len();
        self.find_cells(to)?;
        let (targets, sources) = (self.addresses.members(to.pointer)?, self.addresses.members(from.pointer)?);
        let Some(first) = sources.first() else { return Ok(()) };
        let alike =
            sources.iter().chain(targets).all(|other| (other.shape, other.offset) == (first.shape, first.offset));
        let lanes = if alike && first.offset != ANYWHERE { read / sources.len() } else { 1 };
        for lane in 0..lanes {
            let mut value = Type::ANY.stale_if(removed);
            for index in (lane..read).step_by(lanes) {
                value = value.join(self.read_touched(index, removed)?, &mut self.addresses)?;
            }
            for index in (read + lane..self.touched.len()).step_by(lanes) {
                self.write_cell(self.touched_cell(index)?, value, Write::Weak, removed)?;
            }
        }
        Ok(())
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn path(&self, operand: usize, offset: i32, width: Option<u32>) -> Result<Path> {
        let operand = self.statement.operand(operand)?;
        Ok(Path { variable: operand.variable, pointer: operand.value.set, offset, width })
    }

    /// The length operand of `@copy` or `@fill`, if it is a positive constant.
    fn length(&self) -> Result<Option<u32>> {
        Ok(self
            .statement
            .operand(2)?
            .value
            .constant()
            .and_then(|length| u32::try_from(length).ok())
            .filter(|&length| length > 0))
    }

    /// A lone single cell that is covered whole is overwritten. No cell at all changes nothing: S aborts there.
    #[inline]
    fn write_path(&mut self, path: Path, mut value: Type, tag: Tag) -> Result<()> {
        if tag == Tag::Hold {
            self.hold(path)?;
            value.mark = Mark::Fresh;
        }
        self.touched.clear();
        let is_exact = self.find_cells(path)?;
        let is_strong = is_exact && matches!(*self.touched, [cell] if self.declared.cell(cell)?.is_single);
        self.write_touched(value, if is_strong { Write::Strong } else { Write::Weak }, tag.removes())
    }

    #[inline]
    pub fn write_touched(&mut self, value: Type, write: Write, removed: bool) -> Result<()> {
        (0..self.touched.len()).try_for_each(|index| self.write_cell(self.touched_cell(index)?, value, write, removed))
    }

    #[inline]
    fn read_touched(&mut self, index: usize, removed: bool) -> Result<Type> {
        let (value, relies_on) = self.read(self.touched_cell(index)?)?;
        self.procedure.effects.reads |= if removed { 0 } else { relies_on };
        Ok(value)
    }

    #[inline]
    pub fn touched_cell(&self, index: usize) -> Result<u32> {
        Ok(*self.touched.get(index).ok_or(Flaw::OutOfRange)?)
    }
}

/// What is left of a type when it is loaded or stored with `access`.
#[inline]
fn as_moved(value: Type, access: Access) -> Type {
    match access {
        Access::Cell => value,
        Access::Pointer => Type::ANY.with_set(value.set).with_mark(value.mark),
        _ => Type::ANY.with_mark(value.mark),
    }
}
