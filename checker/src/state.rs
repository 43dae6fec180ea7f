//! The type of every location at the current point, and how ways through the program join.
//!
//! Locations are the globals, then the sites' cells, then the current procedure's locals. There is one copy of the
//! state. A trail records what each open branch overwrote, so a join costs only what changed.

use crate::address::Addresses;
use crate::refusal::{Broken, Result};
use crate::rules::Path;
use crate::types::Type;
use alloc::vec::Vec;
use pcc_format::budget::Budget;
use pcc_format::error::Flaw;

#[derive(Clone, Copy)]
struct Slot {
    now: Type,
    /// The trail's length just after this location's latest entry.
    trailed: u32,
    /// The latest round that saw this location.
    seen: u32,
}

struct Overwritten {
    old: Type,
    location: u32,
    trailed: u32,
}

/// The join of the ways that have reached the end of a construct, as differences from the state at its start.
#[derive(Default)]
pub struct Exit {
    pub is_reached: bool,
    changes: Vec<(u32, Type)>,
}

/// The state at the start of an open construct.
#[derive(Clone, Copy, Default)]
pub struct Checkpoint {
    trail_length: u32,
    outer: u32,
}

pub struct State<'a> {
    pub is_reachable: bool,
    /// The removed stores whose staleness is not yet in the cells' types.
    pub held: Vec<Path>,
    slots: Vec<Slot>,
    trail: Vec<Overwritten>,
    /// The trail's length at the innermost checkpoint.
    innermost: u32,
    round: u32,
    budget: &'a Budget,
}

impl<'a> State<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self {
            is_reachable: false,
            held: Vec::new(),
            slots: Vec::new(),
            trail: Vec::new(),
            innermost: 0,
            round: 0,
            budget,
        }
    }

    /// Keeps the first `kept` locations, and adds `count` of type `initial`. No checkpoint may be open.
    pub fn resize(&mut self, kept: usize, count: usize, initial: Type) -> Result<()> {
        self.slots.truncate(kept);
        self.budget.spend(count)?;
        self.budget.reserve(&mut self.slots, count)?;
        self.slots.resize(kept + count, Slot { now: initial, trailed: 0, seen: 0 });
        Ok(())
    }

    #[inline]
    pub fn get(&self, location: u32) -> Result<Type> {
        Ok(self.slots.get(location as usize).ok_or(Flaw::OutOfRange)?.now)
    }

    /// Sets a type that no checkpoint will restore.
    pub fn initialize(&mut self, location: u32, initial: Type) -> Result<()> {
        self.slots.get_mut(location as usize).ok_or(Flaw::OutOfRange)?.now = initial;
        Ok(())
    }

    #[inline]
    pub fn set(&mut self, location: u32, new: Type) -> Result<()> {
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
    pub fn resume(&mut self, checkpoint: Checkpoint, exit: &mut Exit) -> Result<()> {
        self.restore();
        self.innermost = checkpoint.outer;
        exit.is_reached = false;
        exit.changes.drain(..).try_for_each(|(location, new)| self.set(location, new))
    }

    /// Joins the current state into `exit`.
    pub fn join_into(&mut self, exit: &mut Exit, since: Checkpoint, addresses: &mut Addresses<'_>) -> Result<()> {
        self.budget.spend(exit.changes.len() + self.trail.len() - since.trail_length as usize)?;
        self.round = self.round.checked_add(1).ok_or(Flaw::OutOfRange)?;
        for (location, joined) in &mut exit.changes {
            let slot = self.slots.get_mut(*location as usize).ok_or(Flaw::OutOfRange)?;
            *joined = joined.join(slot.now, addresses)?;
            slot.seen = self.round;
        }
        for entry in self.trail.iter().skip(since.trail_length as usize) {
            let slot = self.slots.get_mut(entry.location as usize).ok_or(Flaw::OutOfRange)?;
            if core::mem::replace(&mut slot.seen, self.round) != self.round {
                // A location's first entry has its type at the checkpoint, which the earlier ways left as it was.
                let joined = if exit.is_reached { entry.old.join(slot.now, addresses)? } else { slot.now };
                self.budget.push(&mut exit.changes, (entry.location, joined))?;
            }
        }
        exit.is_reached = true;
        Ok(())
    }

    /// Confirms that the current state is a subtype of the state at `head`.
    pub fn check_within(&self, head: Checkpoint, addresses: &mut Addresses<'_>) -> Result<()> {
        self.budget.spend(self.trail.len() - head.trail_length as usize)?;
        for entry in self.trail.iter().skip(head.trail_length as usize) {
            if entry.trailed <= head.trail_length {
                Broken::Invariant.unless(self.get(entry.location)?.is_within(entry.old, addresses)?)?;
            }
        }
        Ok(())
    }
}
