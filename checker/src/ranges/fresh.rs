//! Blocks that are still being initialised. A 0 that is overwritten before anything can read it is in no cell's range.

use super::advice::Advice;
use super::range::Range;
use super::{Ranges, Step};
use crate::address::{Address, Shape};
use crate::refusal::Result;
use pcc_format::instruction::Op;

/// A new block whose zeros from `done` to `length` have not flowed into its cells yet.
#[derive(Clone, Copy)]
pub struct Fresh {
    start: Address,
    origin: u32,
    done: u32,
    length: u32,
}

impl<A: Advice> Ranges<'_, A> {
    /// Rule `initialise`: the zeros of a new block wait while only assignments, allocations and stores follow. Those
    /// that a store then surely covers, in rising order, never count.
    pub fn defer_zeros(&mut self, step: &Step<'_>, start: Address, block: Range) -> Result<()> {
        let fresh = Fresh { start, origin: block.origin, done: 0, length: block.length.1 };
        if block.length.0 == block.length.1 && block.origin != 0 && matches!(start.shape, Shape::Layout(_)) {
            return self.budget.push(&mut self.walk.fresh, fresh);
        }
        self.flow_zeros(step, start, None)
    }

    /// Stands before a statement that a run may reach, once its operands are known.
    pub fn initialise(&mut self, step: &Step<'_>) -> Result<()> {
        match step.op {
            Op::Assign(_) | Op::Alloc { .. } | Op::Constant { .. } => Ok(()),
            Op::Store { offset, access, .. } => self.cover(step, offset, access.width()),
            Op::Data { .. } => self.cover(step, 0, step.data.len() as u32),
            _ => self.stop_initialising(step),
        }
    }

    fn cover(&mut self, step: &Step<'_>, offset: i32, width: u32) -> Result<()> {
        let (target, first) = (self.operand(0)?.range, step.addresses.members(step.set(0))?.first());
        let at = target.at.constant().and_then(|at| u32::try_from(at.checked_add(offset.into())?).ok());
        let (Some(first), Some(at)) = (first, at.filter(|_| target.is_address())) else { return Ok(()) };
        let index = self.walk.fresh.partition_point(|fresh| fresh.start.first_cell <= first.first_cell).wrapping_sub(1);
        match self.walk.fresh.get_mut(index) {
            Some(fresh) if fresh.origin == target.origin && (fresh.done..fresh.length).contains(&at) => {
                let skipped = Fresh { length: at, ..*fresh };
                fresh.done = at.saturating_add(width);
                self.expose(step, skipped)
            }
            _ => Ok(()),
        }
    }

    fn stop_initialising(&mut self, step: &Step<'_>) -> Result<()> {
        while let Some(fresh) = self.walk.fresh.pop() {
            self.expose(step, fresh)?;
        }
        Ok(())
    }

    fn expose(&mut self, step: &Step<'_>, Fresh { start, done, length, .. }: Fresh) -> Result<()> {
        match length.saturating_sub(done) {
            0 => Ok(()),
            width => self.flow_zeros(step, step.addresses.moved(start, Some(done.into()), 1)?, Some(width)),
        }
    }

    fn flow_zeros(&mut self, step: &Step<'_>, from: Address, width: Option<u32>) -> Result<()> {
        let mut cells = step.addresses.locate(from, width)?.cells;
        self.budget.spend(1 + cells.len())?;
        cells.try_for_each(|cell| self.flow(cell, Range::int(0)))
    }
}
