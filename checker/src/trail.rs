//! What each location holds at the current point, and how ways through the program join.
//!
//! There is one copy. A trail records what each open branch overwrote, so a join costs only what changed.

use crate::refusal::Result;
use alloc::vec::Vec;
use pcc_format::budget::Budget;
use pcc_format::error::Flaw;

#[derive(Clone, Copy)]
struct Slot<T> {
    now: T,
    /// The trail's length just after this location's latest entry.
    trailed: u32,
    /// The latest round that saw this location.
    seen: u32,
}

#[derive(Clone, Copy)]
struct Overwritten<T> {
    old: T,
    location: u32,
    trailed: u32,
}

/// The join of the ways that have reached the end of a construct, as differences from the state at its start.
#[derive(Clone)]
pub struct Exit<T> {
    pub is_reached: bool,
    changes: Vec<(u32, T)>,
}

impl<T> Default for Exit<T> {
    fn default() -> Self {
        Self { is_reached: false, changes: Vec::new() }
    }
}

/// The state at the start of an open construct.
#[derive(Clone, Copy, Default)]
pub struct Checkpoint {
    trail_length: u32,
    outer: u32,
}

#[derive(Clone)]
pub struct Trail<'a, T> {
    slots: Vec<Slot<T>>,
    trail: Vec<Overwritten<T>>,
    /// The trail's length at the innermost checkpoint.
    innermost: u32,
    round: u32,
    budget: &'a Budget,
}

impl<'a, T: Copy + PartialEq> Trail<'a, T> {
    pub fn new(budget: &'a Budget) -> Self {
        Self { slots: Vec::new(), trail: Vec::new(), innermost: 0, round: 0, budget }
    }

    /// Keeps the first `kept` locations, and adds `count` that hold `initial`. No checkpoint may be open.
    pub fn resize(&mut self, kept: usize, count: usize, initial: T) -> Result<()> {
        self.slots.truncate(kept);
        self.budget.spend(count)?;
        self.budget.reserve(&mut self.slots, count)?;
        self.slots.resize(kept + count, Slot { now: initial, trailed: 0, seen: 0 });
        Ok(())
    }

    #[inline]
    pub fn get(&self, location: u32) -> Result<T> {
        Ok(self.slots.get(location as usize).ok_or(Flaw::OutOfRange)?.now)
    }

    /// Sets what no checkpoint will restore.
    pub fn initialize(&mut self, location: u32, initial: T) -> Result<()> {
        self.slots.get_mut(location as usize).ok_or(Flaw::OutOfRange)?.now = initial;
        Ok(())
    }

    #[inline]
    pub fn set(&mut self, location: u32, new: T) -> Result<()> {
        let slot = self.slots.get_mut(location as usize).ok_or(Flaw::OutOfRange)?;
        if slot.trailed <= self.innermost && slot.now != new {
            self.budget.push(&mut self.trail, Overwritten { old: slot.now, location, trailed: slot.trailed })?;
            slot.trailed = u32::try_from(self.trail.len()).map_err(|_| Flaw::OutOfRange)?;
        }
        slot.now = new;
        Ok(())
    }

    pub fn checkpoint(&mut self) -> Checkpoint {
        let trail_length = self.trail.len() as u32;
        Checkpoint { trail_length, outer: core::mem::replace(&mut self.innermost, trail_length) }
    }

    /// Goes back to the innermost checkpoint, which stays open.
    pub fn restore(&mut self) {
        while self.trail.len() > self.innermost as usize
            && let Some(entry) = self.trail.pop()
            && let Some(slot) = self.slots.get_mut(entry.location as usize)
        {
            (slot.now, slot.trailed) = (entry.old, entry.trailed);
        }
    }

    /// Closes the innermost checkpoint, and goes on in the state that `exit` has gathered.
    pub fn resume(&mut self, checkpoint: Checkpoint, exit: &mut Exit<T>) -> Result<()> {
        self.restore();
        self.innermost = checkpoint.outer;
        self.enter(exit)
    }

    /// From the state at the innermost checkpoint, goes to the one that `exit` has gathered.
    pub fn enter(&mut self, exit: &mut Exit<T>) -> Result<()> {
        exit.is_reached = false;
        exit.changes.drain(..).try_for_each(|(location, new)| self.set(location, new))
    }

    /// Joins the current state into `exit`.
    pub fn join_into(
        &mut self,
        exit: &mut Exit<T>,
        since: Checkpoint,
        mut join: impl FnMut(T, T) -> Result<T>,
    ) -> Result<()> {
        self.budget.spend(exit.changes.len() + self.trail.len() - since.trail_length as usize)?;
        self.round = self.round.checked_add(1).ok_or(Flaw::OutOfRange)?;
        for (location, joined) in &mut exit.changes {
            let slot = self.slots.get_mut(*location as usize).ok_or(Flaw::OutOfRange)?;
            *joined = join(*joined, slot.now)?;
            slot.seen = self.round;
        }
        for entry in self.trail.iter().skip(since.trail_length as usize) {
            let slot = self.slots.get_mut(entry.location as usize).ok_or(Flaw::OutOfRange)?;
            if core::mem::replace(&mut slot.seen, self.round) != self.round {
                // A location's first entry has what it held at the checkpoint, which the earlier ways left as it was.
                let joined = if exit.is_reached { join(entry.old, slot.now)? } else { slot.now };
                self.budget.push(&mut exit.changes, (entry.location, joined))?;
            }
        }
        exit.is_reached = true;
        Ok(())
    }

    /// The next location written since `head`, with what it held there. `cursor` starts at 0.
    pub fn next_change(&self, head: Checkpoint, cursor: &mut usize) -> Result<Option<(u32, T)>> {
        while let Some(entry) = self.trail.get(head.trail_length as usize + *cursor) {
            *cursor += 1;
            self.budget.spend(1)?;
            if entry.trailed <= head.trail_length {
                return Ok(Some((entry.location, entry.old)));
            }
        }
        Ok(None)
    }
}
