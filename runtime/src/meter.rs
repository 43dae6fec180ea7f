//! Counts cells and memory against the limits. Everything that a run allocates goes through here.

use crate::{Limit, Limits};
use alloc::boxed::Box;
use alloc::vec::Vec;

pub struct Meter {
    cells: u64,
    max_cells: u64,
    pub peak_cells: u64,
    memory_left: u64,
}

impl Meter {
    pub fn new(limits: &Limits) -> Self {
        Self { cells: 0, max_cells: limits.cells, peak_cells: 0, memory_left: limits.memory }
    }

    /// The length of a new block, if the run may hold that many more cells.
    pub fn admit(&self, cells: u64) -> Result<usize, Limit> {
        let fits = cells <= i32::MAX as u64 && cells <= self.max_cells - self.cells;
        if fits { Ok(cells as usize) } else { Err(Limit::Cells) }
    }

    pub fn add_cells(&mut self, cells: usize) {
        self.cells += cells as u64;
        self.peak_cells = self.peak_cells.max(self.cells);
    }

    pub fn remove_cells(&mut self, cells: usize) {
        self.cells -= cells as u64;
    }

    pub fn charge(&mut self, bytes: u64) -> Result<(), Limit> {
        self.memory_left = self.memory_left.checked_sub(bytes).ok_or(Limit::Memory)?;
        Ok(())
    }

    #[inline]
    pub fn slice<T>(&mut self, length: usize, item: impl FnMut() -> T) -> Result<Box<[T]>, Limit> {
        self.charge(length as u64 * size_of::<T>() as u64)?;
        let mut items = with_capacity(length)?;
        items.resize_with(length, item);
        Ok(items.into_boxed_slice())
    }

    pub fn release<T>(&mut self, items: Box<[T]>) {
        self.memory_left += size_of_val(&*items) as u64;
        drop(items);
    }

    /// Makes room for `length` items in all.
    #[cold]
    pub fn grow<T>(&mut self, items: &mut Vec<T>, length: usize) -> Result<(), Limit> {
        if length > items.capacity() {
            let capacity = length.max(items.capacity() / 2 * 3).max(16);
            self.charge((capacity - items.capacity()) as u64 * size_of::<T>() as u64)?;
            items.try_reserve_exact(capacity - items.len()).map_err(|_| Limit::Memory)?;
        }
        Ok(())
    }
}

/// An empty vector that takes `capacity` items without allocating again.
#[inline]
pub fn with_capacity<T>(capacity: usize) -> Result<Vec<T>, Limit> {
    let mut items = Vec::new();
    items.try_reserve_exact(capacity).map_err(|_| Limit::Memory)?;
    Ok(items)
}
