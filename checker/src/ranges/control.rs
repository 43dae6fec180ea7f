//! Branches, loops and jumps.

use super::Ranges;
use super::advice::{Advice, Claim};
use super::cost::Cost;
use super::expression::Operand;
use super::facts::{FACTS, Fact};
use super::guards::truths;
use super::linear::{Atom, Linear};
use super::locations::Known;
use super::measure::Measure;
use super::range::{AS_ON_ENTRY, Range, ZERO};
use crate::refusal::Result;
use crate::trail::{Checkpoint, Exit};
use alloc::vec::Vec;
use core::mem::take;
use pcc_format::error::Flaw;
use pcc_format::instruction::Var;

/// What holds on one way through the program, beside the ranges of its locals.
#[derive(Clone, Default)]
pub struct Path {
    pub is_reachable: bool,
    pub facts: Vec<Fact>,
    pub known: Vec<Known>,
    pub cost: Cost,
}

/// The join of some ways.
#[derive(Clone, Default)]
pub struct Ways {
    locals: Exit<Range>,
    pub path: Path,
}

/// An open construct. Frame 0 is the procedure.
#[derive(Clone, Default)]
pub struct Frame {
    start: Checkpoint,
    pub exit: Ways,
    /// The way into an `if`'s second branch.
    second: Ways,
    pub is_loop: bool,
    /// The depth of the innermost loop that it is or lies in, or 0.
    around: usize,
    facts: Vec<Linear>,
    pub measure: Option<Measure>,
    /// At most how often a loop goes round.
    pub rounds: u64,
    /// The cost at its start, on the way back to its head, and at any point inside it.
    head: Cost,
    back: Option<Cost>,
    pub worst: Cost,
    /// The depth of the outermost construct that a jump inside it leaves or restarts.
    pub leaves: usize,
    /// Each round of this loop is one call of an export.
    is_serving: bool,
}

impl Frame {
    /// Whether it is a loop that goes round other than to serve the next call.
    pub fn may_repeat(&self) -> bool {
        self.back.is_some() && !self.is_serving
    }
}

impl<A: Advice> Ranges<'_, A> {
    pub fn frame(&mut self, depth: usize) -> Result<&mut Frame> {
        Ok(self.walk.frames.get_mut(depth).ok_or(Flaw::Structure)?)
    }

    pub fn innermost(&self) -> usize {
        self.walk.depth.wrapping_sub(1)
    }

    pub fn open(&mut self, is_loop: bool) -> Result<()> {
        if self.walk.depth == self.walk.frames.len() {
            self.budget.push(&mut self.walk.frames, Frame::default())?;
        }
        let (start, head, depth) = (self.walk.locals.checkpoint(), self.walk.path.cost, self.walk.depth);
        let around = if is_loop || depth == 0 { depth } else { self.frame(depth - 1)?.around };
        let frame = self.frame(depth)?;
        frame.around = around;
        (frame.start, frame.is_loop, frame.is_serving, frame.leaves) = (start, is_loop, false, depth);
        (frame.head, frame.back, frame.worst, frame.measure, frame.rounds) = (head, None, head, None, u64::MAX);
        (frame.exit.path.is_reachable, frame.exit.path.cost, frame.second.path.is_reachable) =
            (false, Cost::default(), false);
        frame.facts.clear();
        self.walk.depth += 1;
        Ok(())
    }

    /// Rule `branch`, and the guard of a loop: each way goes on with what it settles.
    pub fn fork(&mut self, is_loop: bool) -> Result<()> {
        let guard = self.operand(0)?;
        let (may_be, implies) = (truths(guard.range), self.implied(&guard)?);
        let (before, mut path) = (self.walk.locals.checkpoint(), take(&mut self.spare_path));
        self.copy_path(&mut path)?;
        self.walk.path.is_reachable &= may_be[0];
        self.follow(implies[0])?;
        self.arrive(self.innermost(), !is_loop)?;
        self.walk.locals.resume(before, &mut Exit::default())?;
        self.spare_path = core::mem::replace(&mut self.walk.path, path);
        self.walk.path.is_reachable &= may_be[1];
        self.follow(implies[1])
    }

    fn copy_path(&self, to: &mut Path) -> Result<()> {
        let from = &self.walk.path;
        (to.is_reachable, to.cost) = (from.is_reachable, from.cost);
        to.facts.clear();
        to.known.clear();
        self.budget.spend((from.facts.len() + from.known.len()) / 4)?;
        self.budget.reserve(&mut to.facts, from.facts.len())?;
        self.budget.reserve(&mut to.known, from.known.len())?;
        to.facts.extend_from_slice(&from.facts);
        from.known.iter().try_for_each(|known| self.current(known).map(|known| to.known.push(known)))
    }

    /// Rule `join`: what holds at the exit of a construct holds on every way there.
    pub fn arrive(&mut self, depth: usize, is_second: bool) -> Result<()> {
        let around = self.frame(depth)?.around;
        if let Some(measure) = self.frame(around)?.measure.filter(|_| around < depth && !is_second) {
            self.note_progress(around, measure)?;
        }
        if !self.walk.path.is_reachable {
            return Ok(());
        }
        let frame = self.walk.frames.get_mut(depth).ok_or(Flaw::Structure)?;
        let ways = if is_second { &mut frame.second } else { &mut frame.exit };
        self.walk.locals.join_into(&mut ways.locals, frame.start, |a, b| Ok(a.join(b)))?;
        let mut path = take(&mut ways.path);
        if path.is_reachable {
            path.cost = path.cost.max(self.walk.path.cost);
            self.join_facts(&mut path.facts)?;
            self.join_known(&mut path.known)?;
        } else {
            self.copy_path(&mut path)?;
        }
        let frame = self.frame(depth)?;
        if is_second {
            frame.second.path = path
        } else {
            frame.exit.path = path
        }
        Ok(())
    }

    pub fn second_branch(&mut self) -> Result<()> {
        self.arrive(self.innermost(), false)?;
        let frame = self.walk.frames.get_mut(self.walk.depth.wrapping_sub(1)).ok_or(Flaw::Structure)?;
        self.walk.locals.restore();
        self.walk.locals.enter(&mut frame.second.locals)?;
        core::mem::swap(&mut self.walk.path, &mut frame.second.path);
        frame.second.path.is_reachable = false;
        Ok(())
    }

    /// Rule `loop`: its invariant is the locals' ranges on entry, widened, and the facts that are stated. It tells
    /// whether the loop has a measure, which bounds its rounds by its value on entry.
    pub fn head_of_loop(&mut self) -> Result<bool> {
        let (depth, mut facts) = (self.walk.depth, take(&mut self.spare_sums));
        facts.clear();
        while let Some(stated) = self.advice.loop_fact()? {
            Flaw::OutOfRange.unless(facts.len() < FACTS)?;
            self.recall_room(&stated)?;
            self.hold_to(Claim::LoopFact(depth as u32, facts.len() as u32), &stated, false)?;
            self.budget.push(&mut facts, stated)?;
        }
        let measure = self.advice.measure()?;
        let rounds = measure.map_or(Ok(u64::MAX), |measure| self.count_rounds(measure))?;
        self.drop_known(|_| true)?;
        self.walk.path.facts.clear();
        self.walk.locals.set(self.walk.spare, Range::ANYTHING)?;
        while let Some((local, mut added)) = self.advice.widened()? {
            let old = self.walk.locals.get(local)?;
            added.origin = if added.origin == AS_ON_ENTRY { old.origin } else { 0 };
            self.walk.locals.set(local, old.join(added))?;
        }
        self.open(true)?;
        for stated in &facts {
            let sum = self.instantiate(stated, false)?;
            self.assume(sum, true)?;
        }
        let now = measure.map(|measure| self.instantiate(&measure.sum, false)).transpose()?;
        self.define(Atom::measure(depth), now.flatten(), true)?;
        let frame = self.frame(depth)?;
        (frame.measure, frame.rounds) = (measure, rounds);
        self.spare_sums = core::mem::replace(&mut frame.facts, facts);
        Ok(measure.is_some())
    }

    /// A fact about a variable's length may follow from the room in its range.
    fn recall_room(&mut self, stated: &Linear) -> Result<()> {
        let Some(code) = stated.terms().find_map(|(atom, _)| atom.origin()) else { return Ok(()) };
        let address = self.read(Var::from_code(code))?;
        let has_room = address.range.is_address() && !address.range.has(ZERO) && address.range.room > 0;
        self.assume(address.room_after(&Linear::int(address.range.room.into())).filter(|_| has_room), false)
    }

    pub fn hold_to(&mut self, claim: Claim, stated: &Linear, is_at_call: bool) -> Result<()> {
        let goal = self.instantiate(stated, is_at_call)?;
        let holds = self.prove(goal)?;
        self.advice.meets(claim, Range::NOTHING, holds)
    }

    /// Holds a value to a declared range.
    pub fn fit(&mut self, claim: Claim, value: &Operand, bound: Range) -> Result<()> {
        let range = self.tightened(value, bound)?;
        self.advice.meets(claim, range, range.is_within(bound))
    }

    /// Where a value's own range is too wide for `bound`, facts may show that it fits.
    pub fn tightened(&mut self, value: &Operand, bound: Range) -> Result<Range> {
        let mut range = value.range;
        if !range.is_within(bound) && value.sum.is_some() && bound != Range::NOTHING {
            let (lo, hi) = (bound.at.lo, bound.at.hi);
            let is_above = range.at.lo < lo && self.prove(value.bound(1).plus(&Linear::int(lo), -1))?;
            let is_below = range.at.hi > hi && self.prove(Linear::int(hi).plus(&value.bound(-1), -1))?;
            range = range.meet(if is_above { lo } else { i64::MIN }, if is_below { hi } else { i64::MAX });
            let lacks_room = range.is_address() && !range.has(ZERO) && range.room < bound.room;
            if lacks_room && self.prove(value.room_after(&Linear::int(bound.room.into())))? {
                range.room = bound.room;
            }
        }
        Ok(range)
    }

    /// Each way back to a loop's head is within its invariant.
    fn go_back(&mut self, depth: usize) -> Result<()> {
        if !self.walk.path.is_reachable {
            return Ok(());
        }
        let cost = self.walk.path.cost;
        let frame = self.frame(depth)?;
        frame.back = Some(frame.back.unwrap_or(cost).max(cost));
        let (start, measure, count, mut cursor) = (frame.start, frame.measure, frame.facts.len(), 0);
        for index in 0..count {
            let stated = *self.frame(depth)?.facts.get(index).ok_or(Flaw::OutOfRange)?;
            self.hold_to(Claim::LoopFact(depth as u32, index as u32), &stated, false)?;
        }
        measure.map_or(Ok(()), |measure| self.hold_to_measure(depth, measure))?;
        while let Some((local, at_head)) = self.walk.locals.next_change(start, &mut cursor)? {
            if at_head != Range::ANYTHING {
                let now = Operand::new(self.walk.locals.get(local)?, Some(Linear::of(Atom::value(Var::Local(local)))));
                self.fit(Claim::Invariant(depth as u32, local), &now, at_head)?;
            }
        }
        self.publish(|_| true)
    }

    /// Rule `jump`.
    pub fn jump(&mut self, levels: u32, is_to_head: bool) -> Result<()> {
        let (innermost, depth) = (self.innermost(), self.innermost().wrapping_sub(levels as usize));
        if is_to_head { self.go_back(depth) } else { self.arrive(depth, false) }?;
        let frame = self.frame(innermost)?;
        frame.leaves = frame.leaves.min(depth);
        self.walk.path.is_reachable = false;
        Ok(())
    }

    /// The end of a construct. Whatever was reached from inside a loop may have cost all its rounds more.
    pub fn close(&mut self) -> Result<()> {
        let depth = self.innermost();
        if self.frame(depth)?.second.path.is_reachable {
            self.second_branch()?;
        }
        if self.frame(depth)?.is_loop { self.go_back(depth) } else { self.arrive(depth, false) }?;
        let Frame { head, back, rounds, worst, leaves, is_serving, .. } = *self.frame(depth)?;
        let extra = match back {
            None => Cost::default(),
            Some(_) if is_serving => Cost { steps: 2, bytes: 0 },
            Some(back) => back.repeated(head, rounds),
        };
        for frame in self.walk.frames.iter_mut().take(depth + 1).skip(leaves).filter(|_| back.is_some()) {
            self.budget.spend(1)?;
            (frame.exit.path.cost, frame.back) =
                (frame.exit.path.cost.plus(extra), frame.back.map(|back| back.plus(extra)));
        }
        let outer = self.frame(depth.saturating_sub(1))?;
        (outer.worst, outer.leaves) = (outer.worst.max(worst.plus(extra)), outer.leaves.min(leaves));
        let frame = self.walk.frames.get_mut(depth).ok_or(Flaw::Structure)?;
        core::mem::swap(&mut self.walk.path, &mut frame.exit.path);
        self.walk.depth = depth;
        self.walk.locals.resume(frame.start, &mut frame.exit.locals)
    }

    /// Rule `serve`: where every round of an outermost loop begins with the first `@await`, steps count from there.
    /// Only then is all that went before part of loading.
    pub fn await_call(&mut self) -> Result<()> {
        let is_first = !core::mem::replace(&mut self.walk.has_awaited, true);
        let (is_outermost, steps) =
            (self.walk.depth == 2 && !self.program.interface.is_empty(), self.walk.path.cost.steps);
        let frame = self.frame(self.innermost())?;
        if is_first
            && is_outermost
            && frame.is_loop
            && frame.back.is_none()
            && steps < u64::MAX
            && steps <= frame.head.steps.saturating_add(2)
        {
            (frame.is_serving, frame.worst.steps) = (true, 0);
            self.walk.path.cost.steps = 0;
            let loading = &mut self.frame(0)?.worst.steps;
            *loading = if *loading == u64::MAX { u64::MAX } else { 0 };
        }
        Ok(())
    }
}
