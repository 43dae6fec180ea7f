//! Counts cells and memory against the limits. Everything that a run allocates goes through here.

use alloc::boxed::Box;
use alloc::vec::Vec;
use pcc_engine::{Limit, Limits};

pub struct Meter {
    cells: u64,
    max_cells: u64,
    pub peak_cells: u64,
    memory: u64,
    max_memory: u64,
    pub peak_memory: u64,
    longest_block: u32,
}

impl Meter {
    pub fn new(limits: &Limits, longest_block: u32) -> Self {
        let (max_cells, max_memory) = (limits.cells, limits.memory);
        Self { cells: 0, max_cells, peak_cells: 0, memory: 0, max_memory, peak_memory: 0, longest_block }
    }

    /// The length of a new block, if the run may hold that many more cells.
    #[inline]
    pub fn admit(&self, cells: u64) -> Result<usize, Limit> {
        if cells <= self.max_cells - self.cells { self.admit_uncounted(cells) } else { Err(Limit::Cells) }
    }

    /// The length of a new block that counts no cells.
    #[inline]
    pub fn admit_uncounted(&self, length: u64) -> Result<usize, Limit> {
        if length <= self.longest_block.into() { Ok(length as usize) } else { Err(Limit::Cells) }
    }

    #[inline]
    pub fn add_cells(&mut self, cells: usize) {
        self.cells += cells as u64;
        self.peak_cells = self.peak_cells.max(self.cells);
    }

    #[inline]
    pub fn remove_cells(&mut self, cells: usize) {
        self.cells -= cells as u64;
    }

    /// Counts `bytes` more, if the limit allows them and `allocate` then succeeds.
    #[inline]
    fn charge<T>(&mut self, bytes: u64, allocate: impl FnOnce() -> Result<T, Limit>) -> Result<T, Limit> {
        if bytes > self.max_memory - self.memory {
            return Err(Limit::Memory);
        }
        let allocated = allocate()?;
        self.memory += bytes;
        self.peak_memory = self.peak_memory.max(self.memory);
        Ok(allocated)
    }

    #[inline]
    pub fn slice<T>(&mut self, length: usize, item: impl FnMut() -> T) -> Result<Box<[T]>, Limit> {
        let mut items = self.charge(length as u64 * size_of::<T>() as u64, || with_capacity(length))?;
        items.resize_with(length, item);
        Ok(items.into_boxed_slice())
    }

    #[inline]
    pub fn release<T>(&mut self, items: Box<[T]>) {
        self.memory -= size_of_val(&*items) as u64;
        drop(items);
    }

    /// Makes room for `length` items in all.
    #[cold]
    pub fn grow<T>(&mut self, items: &mut Vec<T>, length: usize) -> Result<(), Limit> {
        if length <= items.capacity() {
            return Ok(());
        }
        let capacity = length.max(items.capacity() / 2 * 3).max(8);
        let bytes = (capacity - items.capacity()) as u64 * size_of::<T>() as u64;
        self.charge(bytes, || items.try_reserve_exact(capacity - items.len()).map_err(|_| Limit::Memory))
    }
}

/// An empty vector that takes `capacity` items without allocating again.
#[inline]
pub fn with_capacity<T>(capacity: usize) -> Result<Vec<T>, Limit> {
    let mut items = Vec::new();
    items.try_reserve_exact(capacity).map_err(|_| Limit::Memory)?;
    Ok(items)
}
