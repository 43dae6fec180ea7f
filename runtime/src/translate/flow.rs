//! Branches, loops and jumps. Until its procedure ends, a jump holds a label and the number of its own statement.

use super::expression::{EQUAL, GREATER, LESS, Operand};
use super::{Translator, push, reserve};
use crate::inst::{Code, Inst, SCRATCH};
use pcc_format::error::{Flaw, Result};
use pcc_format::instruction::Op;

/// A place in the code, and the number of statements before it.
#[derive(Clone, Copy)]
pub struct Label {
    at: u32,
    step: i32,
}

const UNBOUND: Label = Label { at: u32::MAX, step: 0 };

/// The procedure, a branch of an `if`, a loop or a block.
#[derive(Clone, Copy)]
pub struct Scope {
    /// The label after it, which is bound when it closes.
    end: u32,
    /// A loop's head.
    head: Option<u32>,
}

impl Translator {
    pub(super) fn open_procedure(&mut self) -> Result<()> {
        self.labels.clear();
        self.open(None).map(drop)
    }

    pub(super) fn flow(&mut self, op: Op) -> Result<()> {
        match op {
            Op::If => {
                let end = self.open(None)?;
                self.jump_unless(end)?;
            }
            Op::Else => {
                let then = self.scopes.pop().ok_or(Flaw::Structure)?;
                let end = self.open(None)?;
                self.jump(Inst::new(Code::Jump), end, self.step)?;
                self.labels[then.end as usize] = self.here();
            }
            Op::Loop => {
                let head = self.label(self.here())?;
                self.open(Some(head))?;
            }
            Op::While => {
                let end = self.scope(0)?.end;
                self.jump_unless(end)?;
            }
            Op::Block => drop(self.open(None)?),
            Op::Break(depth) => {
                let end = self.scope(depth)?.end;
                self.jump(Inst::new(Code::Jump), end, self.step)?;
            }
            Op::Continue(depth) => {
                let head = self.scope(depth)?.head.ok_or(Flaw::Structure)?;
                self.jump(Inst::new(Code::Jump), head, self.step)?;
            }
            _ => self.close()?,
        }
        Ok(())
    }

    fn here(&self) -> Label {
        Label { at: self.out.code.len() as u32, step: self.step }
    }

    fn label(&mut self, label: Label) -> Result<u32> {
        push(&mut self.labels, label)?;
        Ok(self.labels.len() as u32 - 1)
    }

    fn open(&mut self, head: Option<u32>) -> Result<u32> {
        let end = self.label(UNBOUND)?;
        push(&mut self.scopes, Scope { end, head })?;
        Ok(end)
    }

    fn scope(&self, depth: u32) -> Result<Scope> {
        self.scopes.iter().nth_back(depth as usize).copied().ok_or(Flaw::Structure.into())
    }

    fn close(&mut self) -> Result<()> {
        let scope = self.scopes.pop().ok_or(Flaw::Structure)?;
        if let Some(head) = scope.head {
            self.repeat(head)?;
        }
        self.labels[scope.end as usize] = self.here();
        Ok(())
    }

    /// Goes back to the head of a loop. If that is a test, repeats it here, which saves a jump in each round.
    fn repeat(&mut self, head: u32) -> Result<()> {
        let Label { at, step } = self.labels[head as usize];
        match self.out.code.get(at as usize) {
            Some(&test) if test.code.is_jump() && test.code != Code::Jump => {
                let body = self.label(Label { at: at + 1, step })?;
                self.jump(Inst { variant: test.variant ^ 1, ..test }, body, self.step)?;
                self.jump(Inst::new(Code::Jump), test.wide() as u32, self.step - step + test.step)
            }
            _ => self.jump(Inst::new(Code::Jump), head, self.step),
        }
    }

    fn jump(&mut self, inst: Inst, label: u32, step: i32) -> Result<()> {
        self.emit(Inst { step, ..inst }.with_wide(label))
    }

    /// Jumps if the top operand is false.
    fn jump_unless(&mut self, label: u32) -> Result<()> {
        let (mut guard, mut taken_if) = (self.pop()?, false);
        while let Some(not) = self.take_producer(guard, |inst| inst.code == Code::Not) {
            (guard, taken_if) = (Operand::Slot(not.b.into()), !taken_if);
        }
        let (test, negated) = match (guard, self.producer(guard).and_then(fused_test)) {
            (Operand::Int(0) | Operand::Nil, _) => (Inst::new(Code::Jump), false),
            (Operand::Int(_), _) => return Ok(()),
            (_, Some(fused)) => {
                self.out.code.pop();
                fused
            }
            (_, None) => (Inst { a: self.register(guard, 0)?, ..Inst::new(Code::IfTrue) }, false),
        };
        self.jump(Inst { variant: u8::from(taken_if != negated), ..test }, label, self.step)
    }

    /// Gives each jump of the procedure its target, which is never another plain forward jump.
    pub(super) fn resolve_jumps(&mut self) {
        let code = &mut self.out.code;
        for at in (self.procedure.entry as usize..code.len()).rev() {
            let inst = code[at];
            if inst.code.is_jump() {
                let label = self.labels[inst.wide()];
                let (mut target, mut step) = (label.at, inst.step - label.step);
                let next = code[target as usize];
                if target as usize > at
                    && next.code == Code::Jump
                    && let Some(sum) = step.checked_add(next.step)
                {
                    (target, step) = (next.wide() as u32, sum);
                }
                code[at] = Inst { step, ..inst }.with_wide(target);
            }
        }
    }

    /// Whether every path to here has assigned `local`: it was assigned in a scope that is still open.
    fn is_assigned(&self, local: u32) -> bool {
        let scope = self.assigned_in.get(local as usize).copied().flatten();
        scope.is_some_and(|end| self.labels[end as usize].at == UNBOUND.at)
    }

    pub(super) fn note_assignment(&mut self, local: u32) -> Result<()> {
        // Higher locals are simply zeroed, which keeps the work here in proportion to the code.
        const TRACKED: u32 = 512;
        if local < TRACKED && !self.is_assigned(local) {
            let missing = (local as usize + 1).saturating_sub(self.assigned_in.len());
            reserve(&mut self.assigned_in, missing)?;
            self.assigned_in.resize(self.assigned_in.len() + missing, None);
            self.assigned_in[local as usize] = Some(self.scope(0)?.end);
        }
        Ok(())
    }

    pub(super) fn note_read(&mut self, local: u32) {
        if !self.is_assigned(local) {
            self.procedure.zeroed.1 = self.procedure.zeroed.1.max(SCRATCH + local + 1);
        }
    }
}

/// The conditional jump that tests what `inst` computes, and whether it tests the opposite.
fn fused_test(inst: Inst) -> Option<(Inst, bool)> {
    let test = |code, a, imm: i64, negated| Some((Inst { a, imm: imm.try_into().ok()?, ..Inst::new(code) }, negated));
    // A comparison that accepts two outcomes is the opposite of the one that accepts the third.
    let negated = inst.variant.count_ones() == 2;
    let outcome = if negated { inst.variant ^ (LESS | EQUAL | GREATER) } else { inst.variant };
    match (inst.code, outcome) {
        (Code::Compare, EQUAL) => test(Code::IfEq, inst.b, inst.c.into(), negated),
        (Code::Compare, LESS) => test(Code::IfLt, inst.b, inst.c.into(), negated),
        (Code::Compare, GREATER) => test(Code::IfLt, inst.c, inst.b.into(), negated),
        (Code::CompareK, EQUAL) => test(Code::IfEqK, inst.b, inst.constant(), negated),
        (Code::CompareK, LESS) => test(Code::IfLtK, inst.b, inst.constant(), negated),
        (Code::CompareK, GREATER) => test(Code::IfLtK, inst.b, inst.constant().checked_add(1)?, !negated),
        (Code::ULt, _) => test(Code::IfULt, inst.b, inst.c.into(), false),
        (Code::ULtK, _) => test(Code::IfULtK, inst.b, inst.constant(), false),
        _ => None,
    }
}
