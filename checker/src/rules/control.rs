//! Branches, loops, labelled blocks and jumps.

use super::locations::Write;
use super::paths::{Path, join_paths};
use crate::declarations::Class;
use crate::pass::Pass;
use crate::refusal::{Broken, Result};
use crate::trail::{Checkpoint, Exit};
use crate::types::{Mark, Type};
use alloc::vec::Vec;
use pcc_format::certificate::Tag;
use pcc_format::error::Flaw;
use pcc_format::instruction::{Heap, Op};

/// An open construct. Frame 0 is the procedure.
#[derive(Default)]
struct Frame {
    /// The state at its start; for a loop, the invariant.
    start: Checkpoint,
    exit: Exit<Type>,
    held_at_start: Vec<Path>,
    held_at_exit: Vec<Path>,
    is_loop: bool,
    is_in_loop: bool,
    is_removed: bool,
    /// It is a loop whose guard is claimed never to hold.
    is_never_entered: bool,
    /// It is an `if` that is folded or removed, so its `else` goes.
    drops_else: bool,
    /// It is an `if` whose second branch is reachable and still to come.
    awaits_else: bool,
}

#[derive(Default)]
pub struct Nesting {
    /// The open constructs are the first `depth`. The rest are kept for their buffers.
    frames: Vec<Frame>,
    pub depth: usize,
    /// How many constructs have been opened in unreachable code.
    pub unreachable_depth: u32,
    pub is_inside_removed: bool,
}

impl Nesting {
    /// The construct that a jump of `depth` names.
    fn frame(&mut self, depth: u32) -> Result<&mut Frame> {
        Ok(self.frames.get_mut(self.depth.wrapping_sub(1 + depth as usize)).ok_or(Flaw::Structure)?)
    }

    pub fn is_in_loop(&mut self) -> bool {
        self.frame(0).is_ok_and(|frame| frame.is_in_loop)
    }
}

impl Pass<'_> {
    /// Rule `branch`: kept, the guard is fresh; folded, it is constant in S; removed, so is all inside.
    pub fn branch(&mut self, tag: Tag) -> Result<()> {
        let (enters_first, enters_second) = self.guard(tag.guard())?;
        if tag != Tag::Keep && !tag.removes() {
            Broken::PaperHeap.unless(self.program.heap != Heap::Paper)?;
            // A block takes its place, so that the jumps inside keep their depths.
            self.output.replace(self.statement.bytes.clone(), None, Some(Op::Block))?;
        }
        self.open(false, tag.removes())?;
        let frame = self.nesting.frame(0)?;
        (frame.drops_else, frame.awaits_else) = (tag != Tag::Keep, enters_second);
        self.state.is_reachable = enters_first;
        Ok(())
    }

    /// Confirms what is claimed of the guard, and gives whether its true and its false side are reachable.
    pub fn guard(&self, claimed: Option<bool>) -> Result<(bool, bool)> {
        let Some(truth) = claimed else { return Ok((true, true)) };
        let is_constant = self.statement.verdict.is_unreached
            || self.statement.verdict.guard == claimed
            || !self.statement.operand(0)?.value.may_be(!truth);
        Broken::GuardNotConstant.unless(is_constant)?;
        Ok((truth, !truth))
    }

    pub fn second_branch(&mut self) -> Result<()> {
        if self.nesting.frame(0)?.drops_else {
            self.cut_statement()?;
        }
        self.turn_to_second_branch()
    }

    fn turn_to_second_branch(&mut self) -> Result<()> {
        self.reach_exit(0)?;
        self.state.types.restore();
        let frame = self.nesting.frame(0)?;
        self.state.is_reachable = core::mem::take(&mut frame.awaits_else);
        self.state.held.clear();
        join_paths(&mut self.state.held, &frame.held_at_start, self.budget)
    }

    /// Rule `loop`: the invariant is the type on entry with what the certificate adds. Removed, it is bounded or never
    /// entered, because removal must not make a program end.
    pub fn head_of_loop(&mut self, tag: Tag) -> Result<()> {
        let is_never_entered = tag == Tag::RemoveFalse;
        let ends = is_never_entered || self.statement.verdict.is_bounded;
        Broken::LoopRemoved.unless(ends || !tag.removes())?;
        self.settle_paths(None)?;
        self.procedure.is_removable &= ends;
        let mut location = self.certificate.latest_target;
        while !is_never_entered && self.certificate.bits.bit()? {
            location = self.certificate.bits.near(location)?;
            self.add_to_invariant(location)?;
        }
        self.open(true, tag.removes())?;
        self.nesting.frame(0).map(|frame| frame.is_never_entered = is_never_entered)
    }

    fn add_to_invariant(&mut self, location: u32) -> Result<()> {
        let (old, class) =
            (self.state.types.get(location)?, self.declared.cells.get(location as usize).map(|cell| cell.class));
        let added = self.read_type(if class.is_none() { Mark::Unknown } else { Mark::Stale })?;
        let new = old.join(added, &mut self.addresses)?;
        Flaw::UnusedEntry.unless(new != old && class != Some(Class::Fixed))?;
        if class.is_none() {
            self.state.types.set(location, new)
        } else {
            self.write_cell(location, new, Write::Widen, true)
        }
    }

    /// The guard of a kept loop is fresh. The loop is left here, unless the certificate shows that it never is.
    pub fn guard_of_loop(&mut self) -> Result<()> {
        if self.nesting.is_inside_removed {
            self.cut_statement()?;
        } else {
            self.require_fresh(0)?;
        }
        let is_never_entered = self.nesting.frame(0)?.is_never_entered;
        let claimed = if is_never_entered { Some(false) } else { self.certificate.bits.bit()?.then_some(true) };
        let (enters, leaves) = self.guard(claimed)?;
        if leaves {
            self.reach_exit(0)?;
        }
        self.state.is_reachable = enters;
        Ok(())
    }

    /// Rule `block`: removed, so is all inside.
    pub fn block(&mut self, removed: bool) -> Result<()> {
        self.open(false, removed)
    }

    /// Rule `jump`: it is removed only with the construct that it leaves.
    pub fn jump(&mut self, depth: u32, to_head: bool, removed: bool) -> Result<()> {
        Broken::JumpRemoved.unless(!removed || self.nesting.frame(depth)?.is_removed)?;
        if to_head { self.reach_head(depth) } else { self.reach_exit(depth) }?;
        self.state.is_reachable = false;
        Ok(())
    }

    /// The end of a construct: the type after it is the join of the ways that reach its exit.
    pub fn close(&mut self) -> Result<()> {
        if self.nesting.depth == 1 {
            return self.end_procedure();
        }
        let frame = self.nesting.frame(0)?;
        let (is_loop, awaits_else) = (frame.is_loop, frame.awaits_else);
        if frame.is_removed {
            self.cut_statement()?;
        }
        if awaits_else {
            self.turn_to_second_branch()?;
        }
        if is_loop { self.reach_head(0) } else { self.reach_exit(0) }?;
        self.leave_frame()?;
        self.nesting.is_inside_removed = self.nesting.frame(0)?.is_removed;
        Ok(())
    }

    pub fn leave_frame(&mut self) -> Result<()> {
        self.nesting.depth -= 1;
        let frame = self.nesting.frames.get_mut(self.nesting.depth).ok_or(Flaw::Structure)?;
        self.state.is_reachable = frame.exit.is_reached;
        core::mem::swap(&mut self.state.held, &mut frame.held_at_exit);
        self.state.types.resume(frame.start, &mut frame.exit)
    }

    pub fn open(&mut self, is_loop: bool, is_removed: bool) -> Result<()> {
        let is_in_loop = is_loop || self.nesting.is_in_loop();
        if self.nesting.depth == self.nesting.frames.len() {
            self.budget.push(&mut self.nesting.frames, Frame::default())?;
        }
        let frame = self.nesting.frames.get_mut(self.nesting.depth).ok_or(Flaw::Structure)?;
        (frame.is_loop, frame.is_in_loop, frame.is_removed) = (is_loop, is_in_loop, is_removed);
        (frame.start, frame.drops_else, frame.awaits_else) = (self.state.types.checkpoint(), false, false);
        frame.held_at_exit.clear();
        frame.held_at_start.clear();
        join_paths(&mut frame.held_at_start, &self.state.held, self.budget)?;
        self.nesting.depth += 1;
        self.nesting.is_inside_removed = is_removed;
        Ok(())
    }

    fn reach_exit(&mut self, depth: u32) -> Result<()> {
        let frame = self.nesting.frame(depth)?;
        if !self.state.is_reachable {
            return Ok(());
        }
        join_paths(&mut frame.held_at_exit, &self.state.held, self.budget)?;
        self.state.types.join_into(&mut frame.exit, frame.start, |one, other| one.join(other, &mut self.addresses))
    }

    /// Each way back to a loop's head is a subtype of its invariant.
    fn reach_head(&mut self, depth: u32) -> Result<()> {
        if !self.state.is_reachable {
            return Ok(());
        }
        self.settle_paths(None)?;
        let (head, mut cursor) = (self.nesting.frame(depth)?.start, 0);
        while let Some((location, invariant)) = self.state.types.next_change(head, &mut cursor)? {
            Broken::Invariant.unless(self.state.types.get(location)?.is_within(invariant, &mut self.addresses)?)?;
        }
        Ok(())
    }
}
