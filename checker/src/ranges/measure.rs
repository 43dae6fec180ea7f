//! Measures: sums that are positive at a loop's head and fall in each round, so that the loop ends.

use super::Ranges;
use super::advice::{Advice, Claim};
use super::linear::{Atom, Linear};
use super::range::Range;
use crate::refusal::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fall {
    /// By at least so much, which is at least 1.
    By(u32),
    /// To at most such a part, which is at least 2.
    ToPart(i32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Measure {
    pub sum: Linear,
    pub fall: Fall,
}

impl Fall {
    /// How often a value of at most `greatest` can be positive, and fall.
    pub fn rounds(self, greatest: i128) -> u64 {
        let Ok(greatest) = u64::try_from(greatest.max(0)) else { return u64::MAX };
        match self {
            Self::By(amount) => greatest.div_ceil(amount.max(1).into()),
            Self::ToPart(part) => greatest.checked_ilog(part.unsigned_abs().into()).map_or(0, |log| log + 1).into(),
        }
    }
}

impl<A: Advice> Ranges<'_, A> {
    /// Rule `measure`: its value on entry bounds the rounds.
    pub fn count_rounds(&mut self, Measure { sum, fall }: Measure) -> Result<u64> {
        let least = self.instantiate(&sum, false)?.and_then(|sum| self.walk.least(&sum, -1, &self.declared));
        self.advice.meets(Claim::Measure(self.walk.depth as u32), Range::NOTHING, least.is_some())?;
        Ok(least.map_or(u64::MAX, |least| fall.rounds(-least)))
    }

    /// Sums that are at least 0 if the measure of the loop at `depth` was positive at its head, and has fallen.
    fn progress(&mut self, depth: usize, Measure { sum, fall }: Measure) -> Result<[Option<Linear>; 2]> {
        let old = Linear::of(Atom::measure(depth));
        let fallen = self.instantiate(&sum, false)?.and_then(|now| match fall {
            Fall::By(amount) => old.plus(&now, -1)?.shifted(-i64::from(amount)),
            Fall::ToPart(part) => old.plus(&now, -part),
        });
        Ok([fallen, old.shifted(-1)])
    }

    /// Stands on each way back to the loop's head.
    pub fn hold_to_measure(&mut self, depth: usize, measure: Measure) -> Result<()> {
        let [fallen, was_positive] = self.progress(depth, measure)?;
        let holds = self.prove(fallen)? && self.prove(was_positive)?;
        self.advice.meets(Claim::Measure(depth as u32), Range::NOTHING, holds)
    }

    /// The branches of a binary search halve its measure for different reasons, which their join would forget.
    pub fn note_progress(&mut self, depth: usize, measure: Measure) -> Result<()> {
        if matches!(measure.fall, Fall::By(_)) || !self.walk.path.is_reachable {
            return Ok(());
        }
        for goal in self.progress(depth, measure)? {
            if !self.prove(goal)? {
                break;
            }
            self.assume(goal, true)?;
        }
        Ok(())
    }
}
