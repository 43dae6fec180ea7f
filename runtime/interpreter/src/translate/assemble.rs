//! Turns a finished procedure's nodes into instructions.

use super::{Node, Translator, push, reserve};
use crate::code::{Fields, Inst};
use crate::dispatch::{Handler, handler};
use crate::instructions::{Action, FarJump, Form};
use alloc::vec::Vec;
use pcc_format::error::{Flaw, Result};

impl Translator {
    /// Appends `prologue` and the nodes to the code.
    pub(super) fn assemble(&mut self, prologue: [Option<Form>; 2]) -> Result<()> {
        let entry = self.out.code.len();
        reserve(&mut self.out.code, self.nodes.len() + 2)?;
        for form in prologue.into_iter().flatten() {
            self.append(form.select(None), false)?;
        }
        let start = self.out.code.len();
        for label in self.labels.iter().filter(|label| label.uses > 0) {
            self.nodes[label.node as usize].is_target = true;
        }
        let mut last = None;
        for index in 0..self.nodes.len() {
            let node = self.nodes[index];
            self.record_site(&node)?;
            self.append(node.form.select(last.filter(|_| !node.is_target)), node.is_check)?;
            last = node.form.result().map(|_| node.form.fields.a);
        }
        let mut jumps = Vec::new();
        for index in 0..self.nodes.len() {
            let at = start + index;
            match self.nodes[index].form.action {
                Action::Call { .. } => push(&mut self.calls, at as u32)?,
                Action::Return { .. } => self.out.code[at].fields.y = self.checks_between(entry, at),
                Action::Jump | Action::Branch { .. } => push(&mut jumps, index)?,
                _ => {}
            }
        }
        #[cfg(threaded)]
        self.pair_up(start);
        jumps.into_iter().try_for_each(|index| self.resolve(start, index))
    }

    /// Has each instruction run the one after it too, where a handler for both is built. That one keeps its own
    /// handler, for the jumps that lead to it.
    #[cfg(threaded)]
    fn pair_up(&mut self, start: usize) {
        let code = &mut self.out.code;
        for at in start..code.len().saturating_sub(1) {
            if let Some(both) = crate::instructions::pair_of(code[at - 1].next, code[at].next) {
                code[at - 1].next = both;
            }
        }
    }

    fn checks_between(&self, from: usize, to: usize) -> i32 {
        self.out.sites.checks_before(to) - self.out.sites.checks_before(from)
    }

    pub(super) fn append(&mut self, selected: Option<(Handler, Fields)>, is_check: bool) -> Result<()> {
        let (handler, fields) = selected.ok_or(Flaw::UnknownOpcode)?;
        let (at, checks) = (self.out.code.len(), &mut self.out.sites.checks);
        if let Some((_, bits)) = checks.last_mut() {
            *bits |= u32::from(is_check) << (at % 32);
        }
        // The table also covers the place after the last instruction.
        if at == 0 || at % 32 == 31 {
            let before = checks.last().map_or(0, |&(before, bits)| before + bits.count_ones());
            push(checks, (before, 0))?;
        }
        if let Some(before) = self.out.code.last_mut() {
            before.next = handler;
        }
        push(&mut self.out.code, Inst { next: handler, fields })
    }

    fn record_site(&mut self, node: &Node) -> Result<()> {
        let (shift, shifts) = (node.statement as i32 - node.form.fields.position, &mut self.out.sites.shifts);
        if node.may_abort() && shifts.last().map_or(0, |&(_, shift)| shift) != shift {
            push(shifts, (self.out.code.len() as u32, shift))?;
        }
        Ok(())
    }

    /// Gives a jump its counts and its target, which is beyond the first few plain jumps that it leads to.
    fn resolve(&mut self, start: usize, index: usize) -> Result<()> {
        let (mut target, mut steps, mut checks) = (index, 0, 0);
        for _ in 0..3 {
            let (node, from) = (&self.nodes[target], target);
            let label = self.labels[node.form.fields.y as usize];
            (target, steps) = (label.node as usize, steps + node.leaves_at - label.position);
            checks += self.checks_between(start + target, start + from);
            if self.nodes[target].form.action != Action::Jump {
                break;
            }
        }
        let (mut y, end) = ((start + target) as i32 - 1, self.out.code.len() as i32 - 1);
        let jump = self.out.code[start + index].fields;
        if i8::try_from(steps).is_err() || i8::try_from(checks).is_err() {
            let [a, b, c, d] = checks.to_le_bytes();
            self.append(Some((handler::<FarJump>, Fields { x: steps, y, a, b, c, d, ..jump })), false)?;
            (y, steps, checks) = (end, 0, 0);
        }
        self.out.code[start + index].fields = Fields { y, a: steps as u8, d: checks as u8, ..jump };
        Ok(())
    }
}
