//! Branches, loops and jumps. Until its procedure ends, a jump holds a label in `y`.

use super::expression::{ABSENT, Operand};
use super::{Node, Translator, push};
use crate::code::Place;
use crate::code::mode::{self, LONG, SHORT, pair};
use crate::instructions::{Action, Form};
use crate::operator::{EQ, GE, GT, LE, LT, NE, NOT, SAME};
use pcc_format::error::{Flaw, Result};
use pcc_format::instruction::Op;

/// The most instructions, and statements, of a loop's head that are repeated at its end.
const REPEATED: usize = 6;

/// A place in the procedure.
#[derive(Clone, Copy, Default)]
pub struct Label {
    pub node: u32,
    pub position: i32,
    /// How many jumps lead to it.
    pub uses: u32,
}

/// A branch of an `if`, a loop or a block.
#[derive(Clone, Copy)]
pub struct Scope {
    /// The label after it, which is bound when it closes.
    end: i32,
    /// A loop's head.
    head: Option<i32>,
}

impl Node {
    pub fn is_jump(&self) -> bool {
        matches!(self.form.action, Action::Jump | Action::Branch { .. })
    }

    /// The branch that is taken where this one is not.
    fn opposite(mut self) -> Option<Self> {
        let Action::Branch { when, .. } = &mut self.form.action else { return None };
        *when = !*when;
        Some(self)
    }
}

impl Translator {
    pub(super) fn flow(&mut self, op: Op) -> Result<()> {
        match op {
            Op::If => {
                let end = self.open(None)?;
                self.jump_unless(end)
            }
            Op::Else => {
                let then = self.scopes.pop().ok_or(Flaw::Structure)?;
                let end = self.open(None)?;
                self.jump(end)?;
                self.bind(then.end);
                Ok(())
            }
            Op::Loop => {
                let head = self.label(self.nodes.len(), self.position)?;
                (self.barrier, self.is_reachable) = (self.nodes.len(), true);
                self.open(Some(head)).map(drop)
            }
            Op::While => {
                if self.operands.last().and_then(|guard| guard.constant()).is_some_and(|guard| guard != 0) {
                    self.assigned.loop_forever();
                }
                self.jump_unless(self.scope(0)?.end)
            }
            Op::Block => self.open(None).map(drop),
            Op::Break(depth) => self.jump(self.scope(depth)?.end),
            Op::Continue(depth) => self.repeat(self.scope(depth)?.head.ok_or(Flaw::Structure)?),
            _ => {
                let Some(scope) = self.scopes.pop() else { return Ok(()) };
                scope.head.map_or(Ok(()), |head| self.repeat(head))?;
                self.bind(scope.end);
                Ok(())
            }
        }
    }

    pub(super) fn label(&mut self, node: usize, position: i32) -> Result<i32> {
        push(&mut self.labels, Label { node: node as u32, position, uses: 0 })?;
        Ok(self.labels.len() as i32 - 1)
    }

    fn open(&mut self, head: Option<i32>) -> Result<i32> {
        let end = self.label(0, 0)?;
        push(&mut self.scopes, Scope { end, head })?;
        Ok(end)
    }

    fn scope(&self, depth: u32) -> Result<Scope> {
        self.scopes.iter().nth_back(depth as usize).copied().ok_or(Flaw::Structure.into())
    }

    /// The latest instruction, if nothing leads here but from it.
    pub(super) fn just_before(&self) -> Option<Node> {
        self.nodes.last().copied().filter(|_| self.nodes.len() > self.barrier)
    }

    pub(super) fn bind(&mut self, label: i32) {
        // A jump to here is dropped, and the positions go on from its own.
        if let Some(last) = self.just_before().filter(|last| last.form.action == Action::Jump)
            && last.form.fields.y == label
        {
            self.nodes.pop();
            self.labels[label as usize].uses -= 1;
            (self.position, self.is_reachable) = (last.leaves_at, true);
        }
        let label = &mut self.labels[label as usize];
        (label.node, label.position) = (self.nodes.len() as u32, self.position);
        if label.uses > 0 {
            (self.barrier, self.is_reachable) = (self.nodes.len(), true);
        }
    }

    pub(super) fn emit_jump(&mut self, mut node: Node, label: i32) -> Result<()> {
        node.form.fields.y = label;
        self.labels[label as usize].uses += 1;
        self.is_reachable &= node.form.action != Action::Jump;
        push(&mut self.nodes, node)
    }

    /// After a branch, this turns it round, so that the jump which is left may lead to the next instruction.
    pub(super) fn jump(&mut self, label: i32) -> Result<()> {
        if !self.is_reachable {
            return Ok(());
        }
        let mut jump = self.node(Form::new(Action::Jump));
        let Some(branch) = self.just_before().and_then(Node::opposite) else { return self.emit_jump(jump, label) };
        self.nodes.pop();
        self.labels[branch.form.fields.y as usize].uses -= 1;
        self.emit_jump(Node { leaves_at: self.position, ..branch }, label)?;
        (jump.form.fields.position, jump.leaves_at) = (branch.form.fields.position, branch.leaves_at);
        self.emit_jump(jump, branch.form.fields.y)
    }

    /// Goes back to the head of a loop. If that soon branches, repeats it here, which saves a jump in each round.
    fn repeat(&mut self, head: i32) -> Result<()> {
        if cfg!(not(threaded)) {
            return self.jump(head);
        }
        let Label { node: start, position, .. } = self.labels[head as usize];
        let nodes = self.nodes.get(start as usize..).unwrap_or_default();
        let length = nodes.iter().take(REPEATED).position(|node| node.is_jump() || node.leaves_procedure());
        let test = length.and_then(|length| Some((length, nodes[length].opposite()?)));
        let is_short = |(_, test): &(usize, Node)| test.leaves_at - position <= 2 * REPEATED as i32;
        let follows_branch = self.just_before().and_then(Node::opposite).is_some();
        let Some((length, test)) = test.filter(|test| is_short(test) && self.is_reachable && !follows_branch) else {
            return self.jump(head);
        };
        let shift = self.position - position;
        let shifted = |mut node: Node| {
            node.form.fields.position += shift;
            Node { leaves_at: node.form.fields.position, ..node }
        };
        for index in start as usize..start as usize + length {
            let node = shifted(self.nodes[index]);
            push(&mut self.nodes, node)?;
        }
        let body = self.label(start as usize + length + 1, test.form.fields.position)?;
        self.emit_jump(shifted(test), body)?;
        self.position = test.leaves_at + shift;
        self.emit_jump(self.node(Form::new(Action::Jump)), test.form.fields.y)
    }

    /// Jumps if the top operand is false.
    fn jump_unless(&mut self, label: i32) -> Result<()> {
        let (mut guard, mut when) = (self.pop()?, false);
        while let Some(form) = self.producer(guard, 0)
            && let Action::Compute { operator: NOT, narrowing: SAME, .. } = form.action
            && let mode @ (mode::INT | mode::WIDE) = mode::left(form.modes)
        {
            self.nodes.pop();
            (guard, when) = (Place::Slot(form.fields.b.into(), mode == mode::WIDE).into(), !when);
        }
        let branch = match guard.plain() {
            Some(Place::Int(0) | Place::Nil) => return self.jump(label),
            Some(Place::Int(_)) => return Ok(()),
            _ => self.branch(guard, when)?,
        };
        self.emit_jump(self.node(branch), label)
    }

    fn branch(&mut self, guard: Operand, when: bool) -> Result<Form> {
        if let Some(fused) = self.producer(guard, 0).and_then(|form| as_branch(form, when)) {
            self.nodes.pop();
            return Ok(fused);
        }
        Ok(Form::new(Action::Branch { operator: SAME, when }).with_operands(self.register(guard, 0)?, ABSENT))
    }
}

/// The branch that tests what `form` computes, if it is built.
fn as_branch(form: Form, when: bool) -> Option<Form> {
    let Action::Compute { operator, narrowing: SAME, .. } = form.action else { return None };
    let (operator, when) = match operator {
        NE => (EQ, !when),
        GE => (LT, !when),
        GT => (LE, !when),
        _ => (operator, when),
    };
    let shortened = |mode| if mode == LONG && form.fields.long() == i64::from(form.fields.x) { SHORT } else { mode };
    let modes = pair(shortened(mode::left(form.modes)), shortened(mode::right(form.modes)));
    Some(Form { action: Action::Branch { operator, when }, modes, ..form }).filter(Form::is_built)
}
