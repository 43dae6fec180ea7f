//! Making and releasing blocks.
//!
//! A removed allocation leaves no cell stale: its block is not in S', and every address of it is stale.

use super::locations::Write;
use super::paths::{Origin, Path};
use crate::address::{Address, Set, Shape};
use crate::pass::Pass;
use crate::refusal::{Broken, Result};
use crate::types::{Mark, Type};
use pcc_format::certificate::Tag;
use pcc_format::error::Flaw;
use pcc_format::instruction::{Heap, Op, Var};

impl Pass<'_> {
    /// Rule `cons`: kept, a zeroed or stale operand makes its cell stale, or that is held against its path;
    /// removed, the target is stale.
    pub fn cons(&mut self, to: Var, fields: u32, tag: Tag) -> Result<()> {
        let (shape, removed) = (Shape::Tuple(fields as u16), tag.removes());
        let pointer = match self.program.heap {
            Heap::Paper => self.paper_sites(shape, removed)?,
            _ => self.next_site(shape, true, removed)?,
        };
        self.assign_to(to, Type::NOTHING.with_set(pointer).stale_if(removed), removed)?;
        let mut is_changed = false;
        for field in 0..fields as usize {
            let path =
                Path { origin: Origin::Variable(self.location(to)), pointer, offset: field as i32, width: Some(1) };
            let is_zeroed = self.zero(field, tag)?;
            let is_held = is_zeroed && self.certificate.bits.bit()?;
            if is_held {
                self.hold(path)?;
            }
            let value = self.passed_on(field, removed || is_zeroed)?;
            self.initialize(path, if removed || is_held { value.with_mark(Mark::Fresh) } else { value })?;
            is_changed |= is_zeroed;
        }
        Flaw::UnusedEntry.unless(is_changed == (tag == Tag::Zero))
    }

    /// Rule `alloc`, also for `@constant` and `@borrow`: kept, the size is fresh; removed, the target is stale.
    pub fn alloc(&mut self, to: Var, layout: u32, size: Option<i64>, removed: bool) -> Result<()> {
        let (op, stride) = (self.statement.op, self.addresses.layouts.get(layout)?.0.stride);
        let is_one_element = size.is_some_and(|size| size <= stride.into());
        let pointer = self.next_site(Shape::Layout(layout as u16), is_one_element, removed)?;
        let is_zero = matches!(op, Op::Alloc { .. }) && (self.program.is_numbered || self.program.heap != Heap::Bytes);
        self.initialize(Path::all_of(pointer), if is_zero { Type::int(0) } else { Type::ANY })?;
        let null = if let Op::Borrow { .. } = op { Type::int(0) } else { Type::NOTHING };
        self.assign_to(to, null.with_set(pointer).stale_if(removed), removed)
    }

    /// Rule `release`, for `dispose` of the cell at `offset` and for `free`: kept, the address is fresh; removed,
    /// every site that it may name is removed, so nothing leaks.
    pub fn release(&mut self, offset: Option<i32>, removed: bool) -> Result<()> {
        Broken::PaperHeap.unless(!removed || self.program.heap != Heap::Paper)?;
        self.procedure.is_removable &= removed;
        let path = self.path(0, offset.unwrap_or(0), offset.map(|_| 1))?;
        self.budget.spend(path.pointer.indices().len())?;
        for address in self.addresses.members(path.pointer)? {
            Broken::Leak.unless(!removed || self.declared.cell(address.first_cell)?.is_removed)?;
        }
        self.clear_paths(path);
        Ok(())
    }

    fn initialize(&mut self, path: Path, value: Type) -> Result<()> {
        self.touched.clear();
        self.find_cells(path)?;
        self.write_touched(value, Write::Widen, true)
    }

    /// The address of a new block: of the next declared site or an earlier one. Any but the pool must fit the
    /// statement. A single site has one statement, which stands in the main program outside every loop.
    fn next_site(&mut self, shape: Shape, is_one_element: bool, removed: bool) -> Result<Set> {
        let is_first = !self.certificate.bits.bit()?;
        self.declared.sites_allocated += usize::from(is_first);
        let index = if is_first { self.declared.sites_allocated } else { self.certificate.bits.number()? as usize };
        let runs_once = is_first && self.is_in_main() && !self.nesting.is_in_loop();
        let site = self
            .declared
            .sites
            .get(index)
            .filter(|_| index <= self.declared.sites_allocated)
            .ok_or(Flaw::OutOfRange)?;
        Broken::SiteMismatch.unless(site.shape == shape || index == 0)?;
        Broken::SiteMismatch.unless(!site.is_removed || removed)?;
        Broken::SiteMismatch.unless(!site.is_single || (runs_once && is_one_element))?;
        self.statement.site = index;
        self.start_of(index)
    }

    /// On the paper's heap a `cons` may take the first block of its length, and any other once that was taken.
    fn paper_sites(&mut self, shape: Shape, removed: bool) -> Result<Set> {
        Broken::PaperHeap.unless(!removed)?;
        let index = 1 + self.declared.sites.get(1..).unwrap_or_default().partition_point(|site| site.shape < shape);
        let site = *self.declared.sites.get(index).ok_or(Flaw::OutOfRange)?;
        Broken::SiteMismatch.unless(site.shape == shape)?;
        let was_taken = self.state.types.get(site.first_cell)?.is_any();
        let (first, rest) = (self.start_of(index)?, self.start_of(index + 1)?);
        self.addresses.union(first, if was_taken { rest } else { Set::EMPTY })
    }

    fn start_of(&mut self, site: usize) -> Result<Set> {
        let site = self.declared.sites.get_mut(site).ok_or(Flaw::OutOfRange)?;
        site.is_used = true;
        let start = self.addresses.len();
        self.addresses.add(start, Address { first_cell: site.first_cell, shape: site.shape, offset: 0 })?;
        self.addresses.finish(start)
    }
}
