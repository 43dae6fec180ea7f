//! Addresses, and the loads and stores that take in how theirs are computed.

use super::Translator;
use super::expression::{ABSENT, Operand};
use crate::code::mode::{self, INT, LONG, PROVED, STATIC, TINY, WIDE, pair};
use crate::code::{Fields, Place};
use crate::instructions::{Action, Form};
use crate::operator::{ADD, SAME};
use pcc_format::error::Result;
use pcc_format::instruction::Access;
use pcc_format::note::Note;

/// The largest offset, stride or length that half a field holds.
const HALF: i32 = 0x7fff;

impl Translator {
    /// `@index`.
    pub(super) fn index(&mut self, base: Operand, index: Operand, stride: u32) -> Result<Operand> {
        let (position, stride) = (self.operands.len(), stride as i32);
        let is_windowed = base.window != 0 && stride <= HALF;
        let (start, (x, y)) = match base.plain() {
            _ if is_windowed => {
                let words = (i32::from(base.offset) << 16, i32::from(base.window) << 16 | stride);
                (self.base(base.place, position)?, words)
            }
            Some(place) if !index.place.is_wide() => (self.base(place, position)?, (0, stride)),
            _ => (self.wide_register(base, position)?, (0, stride)),
        };
        let mut form = Form::new(Action::Address { is_windowed }).with_words(x, y);
        let index = self.register(index, position + 1)?;
        form = form.with_operands(start, index);
        if !form.is_built() {
            form = form.with_operands(self.register(base.place.into(), position)?, index);
        }
        self.compute(form, position)
    }

    /// Learns that `operand` is an address with no window, so that what computes it need test nothing.
    pub(super) fn known_whole(&mut self, operand: Operand) -> Operand {
        if let Some(form) = self.producer(operand, self.operands.len()).and_then(unchecked) {
            self.replace_last(form);
        }
        Operand { is_whole: true, ..operand }
    }

    /// The mode and field of the value that is stored.
    pub(super) fn stored(&mut self, value: Operand) -> Result<(u8, u8)> {
        match value.constant().and_then(|value| i8::try_from(value).ok()).filter(|_| cfg!(threaded)) {
            Some(tiny) => Ok((TINY, tiny as u8)),
            None => self.register(value, 0),
        }
    }

    /// The load, or with a `value` the store, through the top operand.
    pub(super) fn access(&mut self, access: Access, offset: i32, value: Option<(u8, u8)>, note: Note) -> Result<Form> {
        let address = self.pop()?;
        let position = self.operands.len();
        let is_proved = note.has(Note::PROVED) && (note.has(Note::PLAIN) || access == Access::Pointer);
        let finish = |form: Form, is_windowed, value: Option<(u8, u8)>| {
            let action = match value {
                Some((value, _)) => Action::Store { access, is_windowed, value },
                None => Action::Load { access, is_windowed },
            };
            let fields = Fields { a: value.map_or(0, |(_, a)| a), d: access as u8, ..form.fields };
            let form = Form { action, fields, ..form };
            Some(proved(form)).filter(|proved| is_proved && proved.is_built()).unwrap_or(form)
        };
        let through = |base, offset| Form::new(Action::Jump).with_operands(base, ABSENT).with_words(offset, 0);
        let is_small = (0..=HALF).contains(&offset);
        if let Some(form) = self.producer(address, position).filter(|_| is_small)
            && let Action::Address { is_windowed } = form.action
            && mode::right(form.modes) != mode::NONE
            && let form = checked(form)
            && let fused = finish(form.with_words(form.fields.x | offset, form.fields.y), is_windowed, value)
            && fused.is_built()
        {
            self.nodes.pop();
            return Ok(fused);
        }
        if let Operand { place: Place::Static(place), offset: outer, window, .. } = address
            && (window == 0 || offset <= i32::from(window) - access.width() as i32)
            && let Some(offset) = offset.checked_add(outer.into()).filter(|_| offset >= 0)
            && let fused = finish(through((STATIC, place), offset), false, value)
            && fused.is_built()
        {
            return Ok(fused);
        }
        let form = through(self.wide_register(address, position)?, offset);
        match (finish(form, false, value), value) {
            (form, Some((TINY, tiny))) if cfg!(threaded) && !form.is_built() => {
                let value = self.register(Place::Int((tiny as i8).into()).into(), 0)?;
                Ok(finish(form.with_operands((WIDE, form.fields.b), ABSENT), false, Some((INT, value.1))))
            }
            (form, _) => Ok(form),
        }
    }
}

/// The same access, trusting that its address is in bounds. A window then has nothing to say.
fn proved(mut form: Form) -> Form {
    if let Action::Load { is_windowed, .. } | Action::Store { is_windowed, .. } = &mut form.action
        && core::mem::take(is_windowed)
    {
        form = form.with_words((form.fields.x >> 16) + (form.fields.x & HALF), form.fields.y & HALF);
    }
    let base = if mode::left(form.modes) == WIDE { PROVED } else { mode::left(form.modes) };
    Form { modes: pair(base, mode::right(form.modes)), ..form }
}

/// The form that moves an address as `form` does, if the result is known to be one with no window.
pub fn unchecked(form: Form) -> Option<Form> {
    let right = match (form.action, mode::left(form.modes), mode::right(form.modes)) {
        (Action::Address { is_windowed: false }, WIDE, INT) => INT,
        (Action::Compute { operator: ADD, narrowing: SAME, .. }, WIDE, LONG) => mode::NONE,
        _ => return None,
    };
    let form = Form { action: Action::Address { is_windowed: false }, modes: pair(PROVED, right), ..form };
    cfg!(threaded).then_some(form)
}

/// That an address is one does not say that an access through it is in bounds.
fn checked(form: Form) -> Form {
    if mode::left(form.modes) == PROVED { Form { modes: pair(WIDE, mode::right(form.modes)), ..form } } else { form }
}
