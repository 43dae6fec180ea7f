//! Copies the nodes of a small procedure that calls no other into its callers. Its frame stays where a call would put
//! it, and its statements keep their numbers, steps and checks.

use super::expression::{ABSENT, Operand, computing};
use super::flow::Label;
use super::frame::Frame;
use super::{Node, Translator, push, reserve};
use crate::code::Place;
use crate::code::mode::{self, INT, LONG, PROVED, SHORT, WIDE};
use crate::instructions::{Action, Form};
use crate::operator::SAME;
use alloc::vec::Vec;
use pcc_format::error::Result;

/// The most nodes, labels and statements of a procedure that is inlined.
const SMALL: usize = 48;
/// Inlining adds at most as many instructions as there would be without it, and so many more.
const ALLOWANCE: usize = 4096;

struct Body {
    zero: Option<Form>,
    nodes: Vec<Node>,
    labels: Vec<Label>,
    frame_length: u32,
}

#[derive(Default)]
pub struct Bodies {
    /// By procedure, as far as they are translated.
    kept: Vec<Option<Body>>,
    added: usize,
}

impl Translator {
    /// Keeps the procedure that has just been translated, if it can be inlined.
    pub(super) fn keep_body(&mut self, zero: Option<Form>) -> Result<()> {
        let is_small = self.nodes.len().max(self.labels.len()).max(self.position as usize / 2) <= SMALL;
        let is_call = |node: &Node| matches!(node.form.action, Action::Call { .. });
        let body = if is_small && Frame::is_short(self.frame.length) && !self.nodes.iter().any(is_call) {
            Some(Body { zero, nodes: copy(&self.nodes)?, labels: copy(&self.labels)?, frame_length: self.frame.length })
        } else {
            None
        };
        push(&mut self.bodies.kept, body)
    }

    /// Inlines a call whose arguments are in place, if it can, and gives its result.
    pub(super) fn inline(&mut self, callee: usize) -> Result<Option<Operand>> {
        let Some(body) = self.bodies.kept.get_mut(callee).and_then(Option::take) else { return Ok(None) };
        let length = self.frame.end + body.frame_length;
        let has_room = 2 * self.bodies.added < self.out.code.len() + self.nodes.len() + ALLOWANCE;
        let fits = has_room && Frame::is_short(length) && self.position < 1 << 24;
        let result = if fits { Some(self.splice(&body)?) } else { None };
        if fits {
            self.frame.length = self.frame.length.max(length);
            self.bodies.added += body.nodes.len();
        }
        self.bodies.kept[callee] = Some(body);
        Ok(result)
    }

    fn splice(&mut self, body: &Body) -> Result<Operand> {
        let (shift, called_at, result) = (self.frame.end as u8, self.position, self.frame.temporary(0));
        let (first_label, end) = (self.labels.len(), (self.labels.len() + body.labels.len()) as i32);
        for _ in 0..=body.labels.len() {
            self.label(0, 0)?;
        }
        self.emit(Form::new(Action::Nest))?;
        if let Some(zero) = body.zero {
            self.emit(moved(zero, shift))?;
        }
        let (mut is_wide, mut returns) = (false, 0);
        for (index, node) in body.nodes.iter().enumerate() {
            for (ours, theirs) in self.labels[first_label..].iter_mut().zip(&body.labels) {
                if theirs.uses > 0 && theirs.node as usize == index {
                    (ours.node, ours.position) = (self.nodes.len() as u32, called_at + theirs.position);
                    self.barrier = self.nodes.len();
                }
            }
            let mut node = Node { form: moved(node.form, shift), leaves_at: called_at + node.leaves_at, ..*node };
            node.form.fields.position += called_at;
            self.position = node.form.fields.position;
            match node.form.action {
                Action::Return { is_wide: is_wide_result } => {
                    (is_wide, returns) = (is_wide_result, returns + 1);
                    self.give_result(node.form, is_wide, result as u8)?;
                    self.emit_jump(self.node(Form::new(Action::Jump)), end)?;
                }
                _ if node.is_jump() => self.emit_jump(node, first_label as i32 + node.form.fields.y)?,
                _ => push(&mut self.nodes, node)?,
            }
        }
        self.bind(end);
        // What follows a procedure that never returns is translated all the same.
        self.is_reachable |= returns == 0;
        Ok(Place::Slot(result, is_wide).into())
    }

    /// Puts what a `return` gives in the register `a`. The callee's own registers are dead by then.
    fn give_result(&mut self, return_: Form, is_wide: bool, a: u8) -> Result<()> {
        let (mode, b) = (mode::left(return_.modes), return_.fields.b);
        if let Some(Node { form, .. }) = self.just_before()
            && (form.result(), form.fields.a) == (Some(is_wide), b)
            && mode == if is_wide { WIDE } else { INT }
            && !matches!(form.action, Action::Task(_))
            && let Some(node) = self.nodes.last_mut()
        {
            node.form.fields.a = a;
            return Ok(());
        }
        let copy = computing(SAME, is_wide).with_operands((if mode == SHORT { LONG } else { mode }, b), ABSENT);
        self.emit(copy.with_long(return_.fields.x.into()).into_register(a))
    }
}

/// `form`, in a frame that starts `shift` slots earlier than its own.
fn moved(mut form: Form, shift: u8) -> Form {
    let is_register = |mode| matches!(mode, INT | WIDE | PROVED);
    let names_a = match form.action {
        Action::Store { value, .. } => is_register(value),
        Action::Task(_) => true,
        _ => form.result().is_some(),
    };
    let (fields, is_task) = (&mut form.fields, matches!(form.action, Action::Task(_)));
    for (field, is_slot) in [
        (&mut fields.a, names_a),
        (&mut fields.b, is_register(mode::left(form.modes))),
        (&mut fields.c, is_register(mode::right(form.modes))),
        (&mut fields.d, is_task),
    ] {
        *field += if is_slot { shift } else { 0 };
    }
    match form.action {
        Action::Nest => form.with_words(form.fields.x + 1, 0),
        Action::Zero => form.with_words(form.fields.x + i32::from(shift), form.fields.y + i32::from(shift)),
        _ => form,
    }
}

fn copy<T: Copy>(items: &[T]) -> Result<Vec<T>> {
    let mut copy = Vec::new();
    reserve(&mut copy, items.len())?;
    copy.extend_from_slice(items);
    Ok(copy)
}
