//! The numbered heap: exposing addresses, recovering them, and what passes to and from the firmware.
//!
//! S and S' expose the same blocks in the same order, so all numbers agree. Besides the types, these hold of each
//! *word*, 8 bytes at a multiple of 8:
//!
//! - if it is an address in S or in S', each cell that it overlaps has addresses in its type;
//! - if it is an address in one of them and they differ, all of it is stale or held;
//! - if none of those cells may hold any integer, it is 0 or an address in S.

use super::locations::Write;
use super::paths::Path;
use crate::address::{Address, Set};
use crate::pass::Pass;
use crate::refusal::{Broken, Result};
use crate::types::Type;
use pcc_format::error::Flaw;
use pcc_format::instruction::Var;

impl Pass<'_> {
    /// Rule `expose`: a statement that may expose an address is an effect, and the address is fresh and of a site
    /// that is declared as exposed.
    #[inline]
    pub fn expose(&mut self, value: Type, removed: bool) -> Result<()> {
        if !value.may_be_address() || !self.program.is_numbered {
            return Ok(());
        }
        self.keep_effect(removed)?;
        Broken::StaleRead.unless(value.is_fresh())?;
        let (sites, exposed) = (self.widened(value.set, true)?, self.declared.exposed);
        Broken::NotExposed.unless(self.addresses.union(exposed, sites)? == exposed)
    }

    /// Rule `recover`: an integer may turn into any address that is exposed.
    pub fn recovered(&mut self, value: Type) -> Result<Type> {
        Ok(value.with_set(self.addresses.union(value.set, self.declared.exposed)?))
    }

    /// Rule `cut`: a write over part of an address changes the rest of it too, so one that may be is an effect.
    #[inline]
    pub fn cut_addresses(&mut self, first_touched: usize, removed: bool) -> Result<()> {
        for index in first_touched..self.touched.len() {
            if self.program.is_numbered && self.state.types.get(self.touched_cell(index)?)?.may_be_address() {
                return self.keep_effect(removed);
            }
        }
        Ok(())
    }

    /// Rule `import`, and `give_back` for whole blocks: every cell that an operand reaches is fresh and is exposed,
    /// and afterwards may hold any integer too.
    pub fn pass_out(&mut self, to: Option<Var>, is_whole_block: bool) -> Result<()> {
        self.settle_paths(None)?;
        self.touched.clear();
        for index in 0..self.statement.operands.len() {
            let set = self.statement.operand(index)?.value.set;
            let pointer = if is_whole_block { self.widened(set, false)? } else { set };
            self.find_cells(Path::all_of(pointer))?;
        }
        let value = self.read_touched(0..self.touched.len(), 1, false)?;
        Broken::StaleRead.unless(value.is_fresh())?;
        self.expose(value, false)?;
        self.write_touched(Type::ANY, Write::Weak, false)?;
        to.map_or(Ok(()), |to| self.assign_to(to, Type::ANY, false))
    }

    /// Whether the heap is numbered, and `path` surely is whole words.
    #[inline]
    pub fn is_words(&self, path: Path) -> Result<bool> {
        let is_aligned = |&address| self.addresses.is_aligned(address, path.offset);
        let may_be = self.program.is_numbered && path.width.is_some_and(|width| width % 8 == 0);
        Ok(may_be && self.addresses.members(path.pointer)?.iter().all(is_aligned))
    }

    /// `set`, where each address inside an array, or each at all, may lie anywhere in its site.
    pub fn widened(&mut self, set: Set, widens_all: bool) -> Result<Set> {
        let sites = &self.declared.sites;
        self.addresses.map(set, |all, address| {
            let after = sites.partition_point(|site| site.first_cell <= address.first_cell);
            let site = sites.get(after.wrapping_sub(1)).ok_or(Flaw::OutOfRange)?;
            let start = Address { first_cell: site.first_cell, shape: site.shape, offset: 0 };
            if widens_all || address.shape != site.shape { all.moved(start, None, 1) } else { Ok(address) }
        })
    }
}
