//! What a statement owes under its tag, whatever the heap holds. These are met before its rule changes the state.

use crate::pass::Pass;
use crate::refusal::{Broken, Result};
use crate::types::Type;
use pcc_format::certificate::Tag;
use pcc_format::instruction::{Access, Op};

/// Whether `tag` names a rule of `op`.
#[cfg_attr(not(target_os = "none"), inline(always))]
fn fits(tag: Tag, op: Op) -> bool {
    match tag {
        Tag::Keep | Tag::Remove => true,
        Tag::Zero => matches!(op, Op::Cons { .. } | Op::Call { .. } | Op::Return),
        Tag::Hold => matches!(op, Op::Store { .. } | Op::Fill { .. } | Op::Data { .. }),
        Tag::KeepTrue | Tag::RemoveTrue => matches!(op, Op::If),
        Tag::KeepFalse => matches!(op, Op::If | Op::Assert),
        Tag::RemoveFalse => matches!(op, Op::If | Op::Loop),
    }
}

/// Whether running `op` always shows.
#[cfg_attr(not(target_os = "none"), inline(always))]
fn is_effect(op: Op) -> bool {
    match op {
        Op::Store { volatile, .. } | Op::Fill { volatile } => volatile,
        _ => matches!(op, Op::Print | Op::Putc | Op::PutError | Op::Getc(_) | Op::Assert | Op::Exit),
    }
}

/// How many of the first operands steer or show the run, at most. The others are only passed on.
#[cfg_attr(not(target_os = "none"), inline(always))]
fn steering_operands(op: Op, tag: Tag) -> usize {
    match op {
        _ if tag.removes() => 0,
        Op::Assign(_) | Op::Cons { .. } | Op::Call { .. } | Op::Return => 0,
        Op::If if tag != Tag::Keep => 0,
        Op::Store { access: Access::Cell, volatile: false, .. } => 1,
        _ => usize::MAX,
    }
}

impl Pass<'_> {
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn meet_obligations(&mut self, op: Op, tag: Tag) -> Result<()> {
        Broken::WrongRule.unless(fits(tag, op))?;
        if is_effect(op) {
            self.keep_effect(tag.removes())?;
        }
        (0..steering_operands(op, tag).min(self.statement.operands.len()))
            .try_for_each(|index| self.require_fresh(index))
    }

    /// An effect stays, and so does each call that may reach it.
    pub fn keep_effect(&mut self, removed: bool) -> Result<()> {
        self.procedure.is_removable = false;
        Broken::EffectRemoved.unless(!removed)
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn require_fresh(&mut self, index: usize) -> Result<()> {
        Broken::StaleOperand.unless(self.passed_on(index, false)?.is_fresh())
    }

    /// An operand's type as its destination gets it: stale if S' leaves the operand out.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn passed_on(&mut self, index: usize, is_left_out: bool) -> Result<Type> {
        let operand = self.statement.operand(index)?;
        self.procedure.effects.reads |= if is_left_out { 0 } else { operand.relies_on };
        Ok(operand.value.stale_if(is_left_out))
    }
}
