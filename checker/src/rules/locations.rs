//! Reading and writing one location, as its class allows.

use crate::declarations::{Cell, Class};
use crate::pass::Pass;
use crate::refusal::{Broken, Result};
use crate::types::{Mark, Type};
use pcc_format::instruction::{Heap, Var};

/// How a write changes a cell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Write {
    /// It surely overwrites all that the cell stands for.
    Strong,
    /// It may overwrite some of it.
    Weak,
    /// It is no store, so removing a call that does it leaves nothing stale: a new block, or a wider type.
    Widen,
}

impl Pass<'_> {
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn location(&self, var: Var) -> u32 {
        match var {
            Var::Global(index) => index,
            Var::Local(index) => self.declared.cells.len() as u32 + index,
        }
    }

    /// The location's type, and the shared cell that must be fresh at the call for this type to hold.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn read(&mut self, location: u32) -> Result<(Type, u64)> {
        let value = self.state.types.get(location)?;
        Broken::UnknownVariable.unless(value.mark != Mark::Unknown)?;
        let bit = match self.declared.cells.get(location as usize) {
            Some(&Cell { class, .. }) if class != Class::Fixed => self.touch(class)?,
            _ => return Ok((value, 0)),
        };
        let is_inherited = value.mark == Mark::Inherited && !self.is_in_main();
        Ok(if is_inherited { (value.with_mark(Mark::Fresh), bit) } else { (value, 0) })
    }

    /// Records an access to a cell that is not fixed, and gives its bit in the effects.
    fn touch(&mut self, class: Class) -> Result<u64> {
        let bit = if let Class::Shared(bit) = class { 1 << bit } else { 0 };
        Broken::PrivateCell.unless(bit != 0 || self.is_in_main())?;
        self.procedure.effects.touches |= bit;
        Ok(bit)
    }

    /// Assigning a variable first ends the paths that start from it.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn assign_to(&mut self, to: Var, value: Type, removed: bool) -> Result<()> {
        let location = self.location(to);
        self.certificate.latest_target = location;
        if !self.state.held.is_empty() {
            self.settle_paths(Some(to))?;
        }
        match to {
            Var::Local(_) => self.state.types.set(location, self.as_stored(value)),
            Var::Global(_) => self.write_cell(location, value, Write::Strong, removed),
        }
    }

    /// The paper's types have no constants.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn as_stored(&self, value: Type) -> Type {
        if self.program.heap == Heap::Paper { Type::ANY.with_set(value.set).with_mark(value.mark) } else { value }
    }

    /// A fixed cell's type must cover the value; any other cell's type takes it in. A write that is no store counts
    /// as `removed`.
    pub fn write_cell(&mut self, location: u32, value: Type, write: Write, removed: bool) -> Result<()> {
        let (class, old, value) =
            (self.declared.cell(location)?.class, self.state.types.get(location)?, self.as_stored(value));
        if class == Class::Fixed {
            // Without this store the cell would be stale, so no call that makes it can be removed.
            self.procedure.is_removable &= removed || old.mark == Mark::Stale;
            return Broken::CellType.unless(value.is_within(old, &mut self.addresses)?);
        }
        let bit = self.touch(class)?;
        self.procedure.effects.writes |= bit;
        self.procedure.effects.stores |= if write == Write::Widen { 0 } else { bit };
        let new = if write == Write::Strong { value } else { old.join(value, &mut self.addresses)? };
        self.state.types.set(location, new)
    }
}
