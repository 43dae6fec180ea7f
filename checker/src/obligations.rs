//! What a statement owes under its tag, whatever the heap holds. These are met before its rule changes the state.

use crate::pass::Pass;
use crate::refusal::{Broken, Result};
use crate::types::Type;
use pcc_format::certificate::Tag;
use pcc_format::instruction::{Access, Check, Heap, Op};

/// Whether `tag` names a rule of `op`.
#[cfg_attr(not(target_os = "none"), inline(always))]
fn fits(tag: Tag, op: Op) -> bool {
    match tag {
        Tag::Keep | Tag::Remove => true,
        Tag::Zero => matches!(op, Op::Cons { .. } | Op::Call { .. } | Op::Return),
        Tag::Hold | Tag::HoldCheck => matches!(op, Op::Store { .. } | Op::Fill { .. } | Op::Data { .. }),
        Tag::Check => Check::of(op).is_some(),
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
        Op::Ask { .. } | Op::Import { .. } | Op::Borrow { .. } | Op::GiveBack(_) | Op::Reply => true,
        _ => matches!(op, Op::Print | Op::Putc | Op::PutError | Op::Getc(_) | Op::Assert | Op::Exit),
    }
}

/// How many of the first operands steer or show the run, at most. The others are only passed on.
#[cfg_attr(not(target_os = "none"), inline(always))]
fn steering_operands(op: Op, tag: Tag) -> usize {
    match op {
        _ if tag.drops_work() => 0,
        Op::Assign(_) | Op::Address(_) | Op::Cons { .. } | Op::Call { .. } | Op::Return => 0,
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
            self.keep_effect(tag.drops_work())?;
        }
        if self.program.keeps_aborts && op.has_check() && !self.statement.verdict.proved {
            self.procedure.is_removable = false;
            Broken::CheckRemoved.unless(!tag.removes())?;
        }
        (0..steering_operands(op, tag).min(self.statement.operands.len()))
            .try_for_each(|index| self.require_fresh(index))
    }

    /// Rule `check`: the check takes the statement's place. Its operands are fresh, and no abort lies in the value
    /// that is left out. On a byte heap that is not numbered, one may lie in the bytes that are moved.
    pub fn leave_check(&mut self, op: Op, data_bytes: u32) -> Result<()> {
        let program = self.program;
        Broken::WrongRule.unless(program.keeps_aborts && (program.is_numbered || program.heap == Heap::Cells))?;
        for index in 0..self.statement.operands.len() {
            if index == 1 && op != Op::Copy {
                Broken::CheckRemoved.unless(self.statement.verdict.is_storable || !program.is_numbered)?;
                self.output.cut(self.statement.operand_bytes(index)?)?;
            } else {
                self.require_fresh(index)?;
            }
        }
        let length = matches!(op, Op::Data { .. }).then_some(data_bytes.into());
        self.output.replace(self.statement.op_start..self.statement.bytes.end, length, Check::of(op).map(Op::Check))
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
