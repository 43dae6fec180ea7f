//! Staleness held against a path: the cells at a fixed distance from a variable that has not changed since.
//!
//! It is not yet in the cells' types, so a later store to the same path can clear it, whatever block that is.

use super::locations::Write;
use crate::address::Set;
use crate::pass::Pass;
use crate::refusal::{Broken, Result};
use crate::types::{Mark, Type};
use alloc::vec::Vec;
use core::ops::Range;
use pcc_format::budget::Budget;
use pcc_format::limits::Limit;

/// Where an access goes: `width` units at `offset` from a pointer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Path {
    /// The variable that holds the pointer, if one does.
    pub variable: Option<u32>,
    pub pointer: Set,
    pub offset: i32,
    /// `None` stands for any width.
    pub width: Option<u32>,
}

impl Path {
    fn span(self) -> Range<i64> {
        self.offset.into()..self.width.map_or(i64::MAX, |width| i64::from(self.offset) + i64::from(width))
    }
}

/// Adds to `paths` those of `more` that it lacks.
#[inline]
pub fn join_paths(paths: &mut Vec<Path>, more: &[Path], budget: &Budget) -> Result<()> {
    for path in more {
        budget.spend(1 + paths.len())?;
        if !paths.contains(path) {
            Limit::HeldPaths.check(paths.len() + 1)?;
            budget.push(paths, *path)?;
        }
    }
    Ok(())
}

impl Pass<'_> {
    /// Appends to `touched` the cells that `path` may name, and tells whether it covers each whole.
    #[inline]
    pub fn find_cells(&mut self, path: Path) -> Result<bool> {
        let mut is_exact = true;
        for &address in self.addresses.members(path.pointer)? {
            let start = self.addresses.moved(address, Some(path.offset.into()), 1)?;
            let extent = self.addresses.locate(start, path.width)?;
            is_exact &= extent.is_exact || extent.cells.is_empty();
            self.budget.spend(1 + extent.cells.len())?;
            self.budget.reserve(&mut self.touched, extent.cells.len())?;
            self.touched.extend(extent.cells);
        }
        Ok(is_exact)
    }

    pub fn hold(&mut self, path: Path) -> Result<()> {
        Broken::NoPath.unless(path.variable.is_some())?;
        join_paths(&mut self.state.held, &[path], self.budget)
    }

    /// What `path` surely overwrites or releases is no longer stale for an earlier reason.
    #[inline]
    pub fn clear_paths(&mut self, path: Path) {
        let (start, end) = (path.span().start, path.span().end);
        self.state
            .held
            .retain(|held| held.variable != path.variable || held.span().start < start || end < held.span().end);
    }

    /// Whether a load of `path`, whose cells are in `touched`, may read what is held.
    pub fn may_read_held(&mut self, path: Path) -> Result<bool> {
        let read = self.touched.len();
        for index in 0..self.state.held.len() {
            let Some(&held) = self.state.held.get(index) else { break };
            let is_apart = held.span().end <= path.span().start || path.span().end <= held.span().start;
            if held.variable != path.variable || !is_apart {
                self.find_cells(held)?;
            }
        }
        let (read, held) = self.touched.split_at_checked(read).unwrap_or_default();
        self.budget.spend(read.len().saturating_mul(held.len()) / 4)?;
        Ok(held.iter().any(|cell| read.contains(cell)))
    }

    /// Moves the staleness held against `variable`, or against any, to the cells that it may name.
    #[inline]
    pub fn settle_paths(&mut self, variable: Option<u32>) -> Result<()> {
        while let Some(index) = self.state.held.iter().position(|held| variable.is_none() || held.variable == variable)
        {
            self.touched.clear();
            let path = self.state.held.swap_remove(index);
            self.find_cells(path)?;
            self.write_touched(Type::NOTHING.with_mark(Mark::Stale), Write::Widen, true)?;
        }
        Ok(())
    }
}
