//! Staleness held against a path: the cells at a fixed distance from a variable that has not changed since, or on a
//! numbered heap from an expression whose variables have not.
//!
//! It is not yet in the cells' types, so a later store to the same path can clear it, whatever block that is.

use super::locations::Write;
use crate::address::Set;
use crate::expression::mention;
use crate::pass::Pass;
use crate::refusal::{Broken, Result};
use crate::types::{Mark, Type};
use alloc::vec::Vec;
use core::ops::Range;
use pcc_format::budget::Budget;
use pcc_format::instruction::Var;
use pcc_format::limits::Limit;

/// What gives a path's pointer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Unknown,
    Variable(u32),
    /// The bytes from `start` to `end` of the program's code.
    Expression {
        start: u32,
        end: u32,
        mentions: u64,
    },
}

impl Origin {
    fn is_same(self, other: Self, code: &[u8]) -> bool {
        let text = |origin| match origin {
            Self::Expression { start, end, .. } => code.get(start as usize..end as usize),
            _ => None,
        };
        self == other || text(self).is_some_and(|own| text(other) == Some(own))
    }
}

/// Where an access goes: `width` units at `offset` from a pointer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Path {
    pub origin: Origin,
    pub pointer: Set,
    pub offset: i32,
    /// `None` stands for any width.
    pub width: Option<u32>,
}

impl Path {
    /// All that `pointer` reaches.
    pub const fn all_of(pointer: Set) -> Self {
        Self { origin: Origin::Unknown, pointer, offset: 0, width: None }
    }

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
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn path(&self, index: usize, offset: i32, width: Option<u32>) -> Result<Path> {
        let operand = self.statement.operand(index)?;
        let origin = match operand.variable {
            Some(location) => Origin::Variable(location),
            None if self.program.is_numbered => {
                let (bytes, code) = (self.statement.operand_bytes(index)?, self.output.position(self.program.code));
                let (start, end) = ((bytes.start - code) as u32, (bytes.end - code) as u32);
                Origin::Expression { start, end, mentions: operand.mentions }
            }
            None => Origin::Unknown,
        };
        Ok(Path { origin, pointer: operand.value.set, offset, width })
    }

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
        Broken::NoPath.unless(path.origin != Origin::Unknown)?;
        join_paths(&mut self.state.held, &[path], self.budget)
    }

    /// What `path` surely overwrites or releases is no longer stale for an earlier reason.
    #[inline]
    pub fn clear_paths(&mut self, path: Path) {
        let is_covered = |held: &Path| path.span().start <= held.span().start && held.span().end <= path.span().end;
        self.state.held.retain(|held| !(is_covered(held) && held.origin.is_same(path.origin, self.program.code)));
    }

    /// Whether a load of `path`, whose cells are in `touched`, may read what is held.
    pub fn may_read_held(&mut self, path: Path) -> Result<bool> {
        let read = self.touched.len();
        for index in 0..self.state.held.len() {
            let Some(&held) = self.state.held.get(index) else { break };
            let is_apart = held.span().end <= path.span().start || path.span().end <= held.span().start;
            if !is_apart || !held.origin.is_same(path.origin, self.program.code) {
                self.find_cells(held)?;
            }
        }
        let (read, held) = self.touched.split_at_checked(read).unwrap_or_default();
        self.budget.spend(read.len().saturating_mul(held.len()) / 4)?;
        Ok(held.iter().any(|cell| read.contains(cell)))
    }

    /// Moves the staleness held against `variable`, or against any, to the cells that it may name.
    #[inline]
    pub fn settle_paths(&mut self, variable: Option<Var>) -> Result<()> {
        let changed = variable.map(|var| (self.location(var), mention(var)));
        let is_due = |held: &Path| match (held.origin, changed) {
            (Origin::Variable(location), Some(changed)) => location == changed.0,
            (Origin::Expression { mentions, .. }, Some(changed)) => mentions & changed.1 != 0,
            _ => true,
        };
        while let Some(index) = self.state.held.iter().position(is_due) {
            self.touched.clear();
            let path = self.state.held.swap_remove(index);
            self.find_cells(path)?;
            self.write_touched(Type::NOTHING.with_mark(Mark::Stale), Write::Widen, true)?;
        }
        Ok(())
    }
}
