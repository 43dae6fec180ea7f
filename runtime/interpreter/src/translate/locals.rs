//! Sets of locals, and which locals may be read before they are assigned.

use super::push;
use alloc::vec::Vec;
use core::ops::Range;
use pcc_format::error::Result;
use pcc_format::instruction::Op;

/// A set of a procedure's first locals. Registers reach no others, so nothing is worked out about those.
#[derive(Clone, Copy, Default)]
pub struct Locals([u32; 8]);

impl Locals {
    pub const TRACKED: u32 = 256;
    pub const ALL: Self = Self([u32::MAX; 8]);

    /// `None` if it is not tracked.
    pub fn contains(&self, local: u32) -> Option<bool> {
        self.0.get(local as usize / 32).map(|word| word >> (local % 32) & 1 == 1)
    }

    pub fn insert(&mut self, local: u32) {
        if let Some(word) = self.0.get_mut(local as usize / 32) {
            *word |= 1 << (local % 32);
        }
    }

    /// The members below `local`, with all that are not tracked.
    pub fn count_below(&self, local: u32) -> u32 {
        let (whole, bits) = ((local / 32) as usize, (1 << (local % 32)) - 1);
        let part = self.0.get(whole).map_or(0, |word| (word & bits).count_ones());
        self.0.iter().take(whole).map(|word| word.count_ones()).sum::<u32>()
            + part
            + local.saturating_sub(Self::TRACKED)
    }

    fn intersect(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(word, other)| *word &= other);
    }
}

/// Follows which locals every path has assigned. Where no path leads, all are.
#[derive(Default)]
pub struct Assigned {
    here: Locals,
    /// For each open scope: the set on the way that skips it, and on the ways that leave it.
    scopes: Vec<(Locals, Locals)>,
    /// Holds every local that must be cleared on entry.
    pub unassigned: Range<u32>,
}

impl Assigned {
    pub fn begin(&mut self, parameters: u32) {
        (self.here, self.unassigned) = (Locals::default(), 0..0);
        (0..parameters).for_each(|local| self.here.insert(local));
    }

    pub fn read(&mut self, local: u32) {
        if self.here.contains(local) != Some(true) {
            let start = if self.unassigned.is_empty() { local } else { self.unassigned.start.min(local) };
            self.unassigned = start..self.unassigned.end.max(local + 1);
        }
    }

    pub fn write(&mut self, local: u32) {
        self.here.insert(local);
    }

    /// Learns that the guard of the loop just opened is always true, so that only a `break` leaves it.
    pub fn loop_forever(&mut self) {
        if let Some((skipping, _)) = self.scopes.last_mut() {
            *skipping = Locals::ALL;
        }
    }

    pub fn follow(&mut self, op: Op) -> Result<()> {
        let depth = if let Op::Break(depth) = op { depth as usize } else { 0 };
        match (op, self.scopes.iter_mut().nth_back(depth)) {
            (Op::If | Op::Loop, _) => push(&mut self.scopes, (self.here, Locals::ALL))?,
            (Op::Block, _) => push(&mut self.scopes, (Locals::ALL, Locals::ALL))?,
            (Op::Else, Some((skipping, _))) => core::mem::swap(skipping, &mut self.here),
            (Op::Break(_), Some((_, leaving))) => leaving.intersect(&core::mem::replace(&mut self.here, Locals::ALL)),
            (Op::Continue(_) | Op::Return | Op::Exit, _) => self.here = Locals::ALL,
            (Op::End, Some((skipping, leaving))) => {
                self.here.intersect(skipping);
                self.here.intersect(leaving);
                self.scopes.pop();
            }
            _ => {}
        }
        Ok(())
    }
}
