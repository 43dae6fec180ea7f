//! The statements that are left to the machine, and the shortcuts that spare it the most common.

use super::expression::{ABSENT, Operand};
use super::{Translator, push, reserve};
use crate::code::mode::{SHORT, STATIC, TINY, WIDE};
use crate::code::{Place, Task};
use crate::instructions::{Action, Form, Shortcut};
use pcc_format::error::Result;
use pcc_format::instruction::Op;

impl Translator {
    /// Leaves the statement, with all the operands, to the machine, unless there is a form for the `shortcut`.
    pub(super) fn task(&mut self, op: Op, data: &[u8], shortcut: Shortcut) -> Result<()> {
        let start = self.out.places.len() as u32;
        for position in 0..self.operands.len() {
            let place = self.settle(position)?;
            push(&mut self.out.places, place)?;
        }
        let target = op.target().map(|to| self.place_of(to));
        target.map_or(Ok(()), |place| push(&mut self.out.places, place))?;
        let first = if let Op::Constant { start, .. } = op { start } else { self.out.data.len() as u32 };
        if let Op::Data { .. } = op {
            reserve(&mut self.out.data, data.len())?;
            self.out.data.extend_from_slice(data);
        }
        let task = Task {
            op,
            places: start..self.out.places.len() as u32,
            data: first..first + data.len() as u32,
            #[cfg(feature = "audit")]
            claim: None,
        };
        let plain = Form::new(Action::Task(Shortcut::None)).with_words(0, self.out.tasks.len() as i32);
        push(&mut self.out.tasks, task)?;
        let quick = self.shortcut(Form { action: Action::Task(shortcut), ..plain }, target);
        self.emit(quick.filter(Form::is_built).unwrap_or(plain))
    }

    /// Gives a shortcut its operands and its target, if they are where it can take them.
    fn shortcut(&self, form: Form, target: Option<Place>) -> Option<Form> {
        let short = |operand: Operand| i32::try_from(operand.constant()?).ok();
        let source = |operand: Operand| match operand.place {
            Place::Static(place) => Some((STATIC, place)),
            Place::Int(value) => Some((TINY, i8::try_from(value).ok()? as u8)),
            _ => operand.in_register(),
        };
        let (form, (mode, a)) = match self.operands[..] {
            [b] if let Some(x) = short(b) => {
                (form.with_operands((SHORT, 0), ABSENT).with_words(x, form.fields.y), ABSENT)
            }
            [b] => (form.with_operands(b.in_register()?, ABSENT), ABSENT),
            [b, c, length] if cfg!(threaded) => {
                let (form, x) = (form.with_operands(source(b)?, source(c)?), short(length).unwrap_or(-1));
                (form.with_words(x, form.fields.y), if x < 0 { length.in_register()? } else { ABSENT })
            }
            _ => return None,
        };
        match target {
            Some(target) => {
                Some(form.into_register(Operand::from(target).in_register().filter(|_| target.is_wide())?.1))
            }
            None => (mode != WIDE).then_some(form.into_register(a)),
        }
    }

    /// Computes what is left of the operand at `position`, and gives where it is then.
    pub(super) fn settle(&mut self, position: usize) -> Result<Place> {
        let operand = self.operands[position];
        let place = operand.plain().unwrap_or(Place::Slot(self.frame.temporary(position), true));
        self.operands[position] = place.into();
        self.put(place, operand, position).map(|()| place)
    }
}
