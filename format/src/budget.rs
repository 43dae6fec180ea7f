//! Bounds on memory and work. Vectors grow only within the budget, and fail instead of aborting.

use crate::error::{Error, Result};
use alloc::vec::Vec;
use core::cell::Cell;

/// Counts the bytes that vectors reserve. Nothing is given back, so callers reuse their vectors.
#[derive(Debug)]
pub struct Budget {
    limit: usize,
    used: Cell<usize>,
    peak: Cell<usize>,
    work_left: Cell<u64>,
}

impl Budget {
    /// A budget of `limit` bytes.
    pub const fn new(limit: usize) -> Self {
        Self { limit, used: Cell::new(0), peak: Cell::new(0), work_left: Cell::new(u64::MAX) }
    }

    /// The same budget, with only `units` of work.
    #[must_use]
    pub const fn with_work(self, units: u64) -> Self {
        Self { work_left: Cell::new(units), ..self }
    }

    /// Takes `units` of work.
    #[inline]
    pub fn spend(&self, units: usize) -> Result<()> {
        self.work_left.set(self.work_left.get().checked_sub(units as u64).ok_or(Error::OutOfWork)?);
        Ok(())
    }

    /// The most bytes held at once. A growing vector holds its old and its new buffer.
    pub fn peak(&self) -> usize {
        self.peak.get()
    }

    /// Appends one item.
    #[inline]
    pub fn push<T>(&self, items: &mut Vec<T>, item: T) -> Result<()> {
        self.reserve(items, 1)?;
        items.push(item);
        Ok(())
    }

    /// Makes room for `more` items.
    #[inline]
    pub fn reserve<T>(&self, items: &mut Vec<T>, more: usize) -> Result<()> {
        if items.capacity() - items.len() >= more { Ok(()) } else { self.grow(items, more) }
    }

    #[cold]
    fn grow<T>(&self, items: &mut Vec<T>, more: usize) -> Result<()> {
        let more = self.charge(items.len(), items.capacity(), more, size_of::<T>())?;
        items.try_reserve_exact(more).map_err(|_| Error::OutOfMemory.into())
    }

    /// Decides by how many items a vector grows, and counts their bytes.
    fn charge(&self, length: usize, capacity: usize, needed: usize, item_bytes: usize) -> Result<usize> {
        let more = needed.max(length / 2).max(64 / item_bytes.max(16));
        let held = self.used.get().saturating_add(length.saturating_add(more).saturating_mul(item_bytes));
        if held > self.limit {
            return Err(Error::OutOfMemory.into());
        }
        self.peak.set(self.peak.get().max(held));
        self.used.set(held.saturating_sub(capacity * item_bytes));
        Ok(more)
    }
}
