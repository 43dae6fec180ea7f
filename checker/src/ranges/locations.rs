//! Variables, and what is known of a few globals and cells beyond their declared ranges.
//!
//! A global or cell is within its declared range, but for one that is listed here as *owed*: a store may overshoot,
//! as in `if (++head == 16) head = 0`, if nothing else can read the cell before a later store makes up for it.

use super::advice::{Advice, Claim};
use super::expression::Operand;
use super::linear::{Atom, Linear};
use super::range::{PASSED, Range};
use super::{Declared, Ranges, Walk};
use crate::refusal::Result;
use alloc::vec::Vec;
use pcc_format::error::Flaw;
use pcc_format::instruction::Var;

/// How many are listed at once. The oldest makes way for a new one.
const KNOWN: usize = 6;

/// A global, whose origin is 0, or the bytes at an offset from an origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub origin: u32,
    pub offset: Linear,
    /// The locations that it may be, some of them repeated.
    pub cells: [u32; 3],
    /// If it is a byte of a string: the string's length, or 0 if that is the origin's.
    pub text: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
pub struct Known {
    pub place: Place,
    pub range: Range,
    /// A local whose low bytes it holds, and which may have been refined since.
    pub holder: Option<Var>,
    pub is_owed: bool,
}

impl Place {
    fn global(index: u32) -> Self {
        Self { origin: 0, offset: Linear::int(0), cells: [index; 3], text: None }
    }
}

impl Known {
    /// The bytes of its string from it to the end.
    pub fn text_left(&self) -> Option<Linear> {
        let length = match self.place.text? {
            0 => Linear::of(Atom::length(self.place.origin)),
            length => Linear::int(length.into()),
        };
        length.plus(&self.place.offset, -1)
    }
}

impl Walk<'_> {
    pub fn range(&self, var: Var, declared: &Declared) -> Result<Range> {
        match var {
            Var::Local(index) => self.locals.get(index),
            Var::Global(index) => match self.path.known.iter().find(|known| known.place.cells[0] == index) {
                Some(known) => Ok(known.range),
                None => declared.cell(index),
            },
        }
    }
}

impl<A: Advice> Ranges<'_, A> {
    pub fn new_origin(&mut self, kind: u32) -> Result<u32> {
        self.walk.origins += 1;
        Flaw::OutOfRange.unless(self.walk.origins < PASSED).map(|()| self.walk.origins | kind)
    }

    /// An address that has no origin gets one, which its copies then share.
    pub fn read(&mut self, var: Var) -> Result<Operand> {
        if let Var::Global(index) = var {
            Flaw::OutOfRange.unless(index < self.program.globals)?;
            self.advice.reads(index);
            self.start_global(index, None)?;
        }
        let mut range = self.walk.range(var, &self.declared)?;
        if range.is_address() && range.origin == 0 {
            range.origin = self.new_origin(0)?;
            self.refine(var, range)?;
        }
        // No value is ever there, so no run comes here.
        self.walk.path.is_reachable &= range != Range::NOTHING;
        Ok(Operand { variable: Some(var), ..Operand::new(range, Some(Linear::of(Atom::value(var)))) })
    }

    /// Says more of a variable that has not changed.
    pub fn refine(&mut self, var: Var, range: Range) -> Result<()> {
        self.walk.path.is_reachable &= range != Range::NOTHING;
        let index = match var {
            Var::Local(index) => return self.walk.locals.set(index, range),
            Var::Global(index) => index,
        };
        match self.walk.path.known.iter_mut().find(|known| known.place.cells[0] == index) {
            Some(known) => known.range = range,
            None => self.list(Known { place: Place::global(index), range, holder: None, is_owed: false })?,
        }
        Ok(())
    }

    /// Rule `assign`.
    pub fn assign(&mut self, var: Var, value: &Operand) -> Result<()> {
        let (atom, mut range) = (Atom::value(var), value.range);
        self.walk.path.is_reachable &= range != Range::NOTHING;
        self.drop_known(|known| known.place.offset.factor(atom) != 0)?;
        self.define(atom, value.sum, false)?;
        let Var::Global(index) = var else {
            let old = self.walk.range(var, &self.declared)?.stored(self.program.globals);
            for known in self.walk.path.known.iter_mut().filter(|known| known.holder == Some(var)) {
                (known.range, known.holder) = (old, None);
            }
            return self.refine(var, range);
        };
        self.start_global(index, Some(&mut range))?;
        self.walk.summary.writes |= 1 << (index % 64);
        self.walk.path.known.retain(|known| known.place.cells[0] != index);
        self.list(Known { place: Place::global(index), range, holder: None, is_owed: true })
    }

    /// Rule `global`: one that the main program assigns before it reads it, calls or branches, is never 0 where
    /// anything can see it. Its first address names an origin for the whole run.
    pub fn start_global(&mut self, index: u32, first: Option<&mut Range>) -> Result<()> {
        if !self.walk.unset.get_mut(index as usize).is_some_and(core::mem::take) {
            return Ok(());
        }
        match first {
            None => self.flow(index, Range::int(0)),
            Some(range) => {
                if range.is_address() && !(1..=self.program.globals).contains(&range.origin) {
                    range.origin = index + 1;
                }
                Ok(())
            }
        }
    }

    /// Rule `cell`: a global or cell may hold `value`, so its declared range must.
    pub fn flow(&mut self, location: u32, value: Range) -> Result<()> {
        let value = value.stored(self.program.globals);
        self.advice.meets(Claim::Cell(location), value, value.is_within(self.declared.cell(location)?))
    }

    pub fn list(&mut self, known: Known) -> Result<()> {
        if self.walk.path.known.len() == KNOWN {
            let oldest = self.walk.path.known.remove(0);
            self.pay(&self.current(&oldest)?)?;
        }
        self.budget.push(&mut self.walk.path.known, known)
    }

    /// The entry with all that is now known of its holder.
    pub fn current(&self, known: &Known) -> Result<Known> {
        let range = known.holder.map(|holder| self.walk.range(holder, &self.declared)).transpose()?;
        Ok(Known { range: range.map_or(known.range, |range| range.stored(self.program.globals)), ..*known })
    }

    fn pay(&mut self, known: &Known) -> Result<()> {
        known.place.cells.into_iter().filter(|_| known.is_owed).try_for_each(|cell| self.flow(cell, known.range))
    }

    /// Something else may read the entries that `matches`, so none of them stays owed.
    pub fn publish(&mut self, matches: impl Fn(&Known) -> bool) -> Result<()> {
        while let Some(owed) = self.walk.path.known.iter_mut().find(|known| known.is_owed && matches(known)) {
            let known = *owed;
            owed.is_owed = false;
            self.pay(&self.current(&known)?)?;
        }
        Ok(())
    }

    pub fn drop_known(&mut self, matches: impl Fn(&Known) -> bool) -> Result<()> {
        self.publish(&matches)?;
        self.walk.path.known.retain(|known| !matches(known));
        Ok(())
    }

    /// Keeps of `others` the places that the current way knows too. What either way owes for the rest is due.
    pub fn join_known(&mut self, others: &mut Vec<Known>) -> Result<()> {
        self.publish(|own| others.iter().all(|other| other.place != own.place))?;
        for index in (0..others.len()).rev() {
            let other = others.remove(index);
            let Some(own) = self.walk.path.known.iter().find(|own| own.place == other.place) else {
                self.pay(&other)?;
                continue;
            };
            let (range, holder) =
                (other.range.join(self.current(own)?.range), other.holder.filter(|_| other.holder == own.holder));
            others.insert(index, Known { range, holder, is_owed: other.is_owed || own.is_owed, ..other });
        }
        Ok(())
    }
}
