//! Finds a block by its identity in one step.
//!
//! Identities only grow, so they order blocks by age and a dangling address never matches again. A block sits at its
//! identity modulo the table's length, and a new block skips the identities whose places are taken.

use crate::meter::Meter;
use crate::word::Word;
use alloc::boxed::Box;
use pcc_engine::{Cause, Limit};

/// Smaller numbers are left to the heaps, as marks. It is a multiple of every table's length, so the first blocks of a
/// run take the first places.
pub const FIRST_IDENTITY: i64 = 1 << 40;
/// The `block` of no value.
const VACANT: i64 = -2;

struct Entry<T> {
    identity: i64,
    block: T,
}

#[derive(Default)]
pub struct Table<T> {
    entries: Box<[Entry<T>]>,
    used: usize,
    issued: i64,
    /// How many of the first blocks the code finds by their place, which no later block may take.
    statics: usize,
}

impl<T: Default> Table<T> {
    pub fn with_statics(statics: usize) -> Self {
        Self { statics, ..Self::default() }
    }

    /// The block at a place. One that has ended is empty.
    #[inline(always)]
    pub fn at(&mut self, place: usize) -> Option<&mut T> {
        self.entries.get_mut(place).map(|entry| &mut entry.block)
    }

    #[inline(always)]
    pub fn place(&self, identity: i64) -> usize {
        identity as usize & self.entries.len().wrapping_sub(1)
    }

    #[inline(always)]
    pub fn get(&self, address: Word) -> Result<&T, Cause> {
        match self.entries.get(self.place(address.block)) {
            Some(entry) if entry.identity == address.block => Ok(&entry.block),
            _ => Err(missing(address)),
        }
    }

    #[inline(always)]
    pub fn get_mut(&mut self, address: Word) -> Result<&mut T, Cause> {
        match self.entries.get_mut(self.place(address.block)) {
            Some(entry) if entry.identity == address.block => Ok(&mut entry.block),
            _ => Err(missing(address)),
        }
    }

    /// The blocks of two addresses that were found before, or `None` if they are one block.
    pub fn pair(&mut self, a: Word, b: Word) -> Option<(&mut T, &mut T)> {
        let [a, b] = self.entries.get_disjoint_mut([self.place(a.block), self.place(b.block)]).ok()?;
        Some((&mut a.block, &mut b.block))
    }

    pub fn blocks(&self) -> impl Iterator<Item = &T> {
        self.entries.iter().map(|entry| &entry.block)
    }

    /// Adds a block and gives its identity. `rank` is added to it, to order blocks by something before their age.
    #[inline]
    pub fn insert(&mut self, block: T, rank: i64, meter: &mut Meter) -> Result<i64, Limit> {
        if self.used >= self.entries.len() / 4 * 3 {
            self.grow(meter)?;
        }
        self.used += 1;
        loop {
            let identity = rank + FIRST_IDENTITY + self.issued;
            self.issued += 1;
            let entry = &mut self.entries[self.place(identity)];
            if entry.identity == VACANT {
                *entry = Entry { identity, block };
                return Ok(identity);
            }
        }
    }

    /// Takes out the block of an address that was found before.
    #[inline]
    pub fn remove(&mut self, address: Word) -> T {
        let is_static = address.block < FIRST_IDENTITY + self.statics as i64;
        self.used -= usize::from(!is_static);
        let entry = &mut self.entries[self.place(address.block)];
        entry.identity = if is_static { address.block | i64::MIN } else { VACANT };
        core::mem::take(&mut entry.block)
    }

    /// Identities that differ modulo the old length differ modulo the new one.
    #[cold]
    fn grow(&mut self, meter: &mut Meter) -> Result<(), Limit> {
        let length = (self.entries.len() * 2).max(8);
        let larger = meter.slice(length, || Entry { identity: VACANT, block: T::default() })?;
        let mut old = core::mem::replace(&mut self.entries, larger);
        for entry in old.iter_mut().filter(|entry| entry.identity != VACANT) {
            let place = self.place(entry.identity);
            core::mem::swap(&mut self.entries[place], entry);
        }
        meter.release(old);
        Ok(())
    }
}

#[inline(always)]
fn missing(address: Word) -> Cause {
    core::hint::cold_path();
    if address.is_address() { Cause::Ended } else { Cause::NotAnAddress }
}
