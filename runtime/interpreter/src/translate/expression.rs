//! Expressions. They have no effects, so a value is fetched only when an instruction needs it.

use super::frame::near;
use super::survey::Global;
use super::{Translator, push};
use crate::code::mode::{self, INT, LONG, NIL, NONE, SHORT, STATIC, WIDE, pair};
use crate::code::{Fields, Place};
use crate::instructions::{Action, Form};
use crate::operator::{ADD, I8, Operator, SAME, SUB, U32, WIDEN, is_logical, mirrored};
use pcc_format::error::{Flaw, Result};
use pcc_format::instruction::{Term, Var};
use pcc_format::note::Note;
use pcc_format::operator::Binary;

/// A value that is not computed further than it must be: `place + offset`, through a window of that length if any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operand {
    pub place: Place,
    pub offset: i16,
    pub window: i16,
    /// Whether it is noted to be an address with no window.
    pub is_whole: bool,
}

impl From<Place> for Operand {
    fn from(place: Place) -> Self {
        Self { place, offset: 0, window: 0, is_whole: false }
    }
}

impl Operand {
    /// The place, if nothing is left to compute.
    pub fn plain(self) -> Option<Place> {
        (self.offset == 0 && self.window == 0).then_some(self.place)
    }

    /// The mode and the register, if it is in one.
    pub fn in_register(self) -> Option<(u8, u8)> {
        let Place::Slot(slot, is_wide) = self.plain()? else { return None };
        Some((if is_wide { WIDE } else { INT }, near(slot)?))
    }

    pub fn constant(self) -> Option<i64> {
        if let Place::Int(value) = self.plain()? { Some(value) } else { None }
    }

    fn narrowed(self) -> Self {
        match self.plain() {
            Some(Place::Slot(slot, _)) => Place::Slot(slot, false).into(),
            Some(Place::Global(slot, _)) => Place::Global(slot, false).into(),
            _ => self,
        }
    }
}

pub fn operator_of(term: Term) -> Option<u8> {
    Some(match term {
        Term::Unary(operator) => Operator::Unary(operator).code(),
        Term::Binary(operator) => Operator::Binary(operator).code(),
        Term::FloatUnary(operator) => Operator::FloatUnary(operator).code(),
        Term::FloatBinary(operator) => Operator::FloatBinary(operator).code(),
        Term::Widen => WIDEN,
        _ => return None,
    })
}

pub fn computing(operator: u8, is_wide: bool) -> Form {
    Form::new(Action::Compute { operator, narrowing: SAME, is_wide })
}

impl Form {
    pub(super) fn with_operands(self, (left, b): (u8, u8), (right, c): (u8, u8)) -> Self {
        Self { modes: pair(left, right), fields: Fields { b, c, ..self.fields }, ..self }
    }

    pub(super) fn with_long(self, constant: i64) -> Self {
        Self { fields: self.fields.with_long(constant), ..self }
    }

    pub(super) fn with_words(self, x: i32, y: i32) -> Self {
        Self { fields: Fields { x, y, ..self.fields }, ..self }
    }

    pub(super) fn into_register(self, a: u8) -> Self {
        Self { fields: Fields { a, ..self.fields }, ..self }
    }
}

/// The mode and field of no operand.
pub const ABSENT: (u8, u8) = (NONE, 0);

impl Translator {
    pub(super) fn place_of(&self, var: Var) -> Place {
        let is_wide = self.survey.is_wide(self.procedure, var);
        match var {
            Var::Local(local) => Place::Slot(self.frame.local(local), is_wide),
            Var::Global(index) => Place::Global(2 * index, is_wide),
        }
    }

    pub(super) fn pop(&mut self) -> Result<Operand> {
        self.operands.pop().ok_or(Flaw::OperandCount.into())
    }

    pub(super) fn term(&mut self, term: Term, note: Note) -> Result<()> {
        let is_wide = !note.has(Note::INTEGER);
        let operand = match term {
            Term::Int(value) => Place::Int(value).into(),
            Term::Nil => Place::Nil.into(),
            Term::Var(Var::Global(index)) if let Global::Static(place) = self.survey.globals[index as usize] => {
                Place::Static(place).into()
            }
            Term::Var(var) => {
                if let Var::Local(local) = var {
                    self.assigned.read(local);
                }
                self.place_of(var).into()
            }
            Term::Unary(_) if note.has(Note::IDENTITY) => self.pop()?,
            Term::Index(stride) => {
                let (index, base) = (self.pop()?, self.pop()?);
                self.index(base, index, stride)?
            }
            Term::Window(length) => {
                let base = self.pop()?;
                let base = if base.window == 0 && base.place.is_wide() { base } else { self.in_wide_register(base)? };
                Operand { window: length as i16, is_whole: false, ..base }
            }
            _ => {
                let right = if term.arity() == 2 { Some(self.pop()?) } else { None };
                let left = self.pop()?;
                self.apply(operator_of(term).unwrap_or(SAME), left, right, is_wide)?
            }
        };
        let operand = if cfg!(threaded) && note.has(Note::ADDRESS) && note.has(Note::WHOLE) {
            self.known_whole(operand)
        } else {
            operand
        };
        push(&mut self.operands, if is_wide { operand } else { operand.narrowed() })
    }

    fn apply(&mut self, operator: u8, left: Operand, right: Option<Operand>, is_wide: bool) -> Result<Operand> {
        let position = self.operands.len();
        let constants = (left.constant(), right.and_then(Operand::constant));
        match (Operator::from_code(operator), constants, right) {
            (Operator::Unary(operator), (Some(a), _), _) => return Ok(Place::Int(operator.apply(a)).into()),
            (Operator::Binary(operator), (Some(a), Some(b)), _) => {
                return Ok(operator.apply(a, b).map_or(Place::Nil, Place::Int).into());
            }
            (_, (_, Some(b)), _) if operator == SUB => {
                return self.apply(ADD, left, Some(Place::Int(b.wrapping_neg()).into()), is_wide);
            }
            (_, (_, Some(b @ 1..=0x7fff)), _) if operator == ADD && is_wide && left.place.is_wide() => {
                if let Some(place) = left.plain() {
                    return Ok(Operand { offset: b as i16, ..place.into() });
                }
            }
            (Operator::Binary(Binary::Add), (_, None), Some(index))
                if self.is_bytes && is_wide && left.place.is_wide() && !index.place.is_wide() =>
            {
                return self.index(left, index, 1);
            }
            _ if (I8..=U32).contains(&operator) && self.narrow_producer(left, operator) => return Ok(left),
            _ => {}
        }
        let mut form = computing(operator, is_wide);
        // An operand keeps its own position, which says where it may be put.
        let (mut first, mut second) = ((left, position), right.map(|right| (right, position + 1)));
        if let (Some(_), Some(mirrored), Some(other)) = (constants.0, mirrored(operator), &mut second) {
            form = computing(mirrored, is_wide);
            core::mem::swap(&mut first, other);
        }
        let (mut left, mut right) = (self.source(first.0, first.1)?, ABSENT);
        if let Some((operand, position)) = second {
            right = if left.0 == LONG { self.register(operand, position)? } else { self.source(operand, position)? };
        }
        let holder = if left.0 == LONG { first } else { second.unwrap_or(first) };
        form = form.with_long(holder.0.constant().unwrap_or(0));
        if !is_logical(operator) && (left.0 == WIDE || right.0 == WIDE) {
            form.action = widened(form.action);
        }
        if form.with_operands(left, right).select(None).is_none() {
            *if left.0 == LONG { &mut left } else { &mut right } = self.register(holder.0, holder.1)?;
        }
        self.compute(form.with_operands(left, right), position)
    }

    /// Has the instruction that computes `operand` narrow it too, if there is such a form.
    fn narrow_producer(&mut self, operand: Operand, narrowing: u8) -> bool {
        let Some(form) = self.producer(operand, self.operands.len()) else { return false };
        let Action::Compute { operator, narrowing: SAME, is_wide: false } = form.action else { return false };
        self.replace_last(Form { action: Action::Compute { operator, narrowing, is_wide: false }, ..form })
    }

    /// Emits `form` into the temporary at `position`.
    pub(super) fn compute(&mut self, form: Form, position: usize) -> Result<Operand> {
        let result = Place::Slot(self.frame.temporary(position), form.result() == Some(true));
        self.emit_into(result, form, position)?;
        Ok(result.into())
    }

    /// Emits `form`, whose result is as wide as `to`.
    fn emit_into(&mut self, to: Place, form: Form, position: usize) -> Result<()> {
        if let Some((_, a)) = Operand::from(to).in_register() {
            return self.emit(form.into_register(a));
        }
        let a = self.frame.register(position);
        self.emit(form.into_register(a))?;
        self.set(to, Place::Slot(a.into(), to.is_wide()).into(), position)
    }

    /// The latest instruction, if it computed `operand` in the temporary at `position`. Nothing else reads that.
    pub(super) fn producer(&self, operand: Operand, position: usize) -> Option<Form> {
        let (_, a) = operand.in_register().filter(|&(_, a)| u32::from(a) == self.frame.temporary(position))?;
        let form = self.just_before()?.form;
        (form.result().is_some() && form.fields.a == a && !matches!(form.action, Action::Task(_))).then_some(form)
    }

    /// Puts `form` in the place of the latest instruction, if it is built.
    pub(super) fn replace_last(&mut self, form: Form) -> bool {
        self.nodes.last_mut().filter(|_| form.is_built()).map(|node| node.form = form).is_some()
    }

    /// The mode and field in which an operator can take `operand`. A constant is left for the caller to put in.
    fn source(&mut self, operand: Operand, position: usize) -> Result<(u8, u8)> {
        match operand.plain() {
            Some(Place::Int(_)) => Ok((LONG, 0)),
            Some(Place::Nil) => Ok((NIL, 0)),
            _ => self.register(operand, position),
        }
    }

    /// The mode and the register of `operand`, which is fetched if it is in none.
    pub(super) fn register(&mut self, operand: Operand, position: usize) -> Result<(u8, u8)> {
        if let Some(found) = operand.in_register() {
            return Ok(found);
        }
        let (a, form) = (self.frame.register(position), self.fetch(operand, position)?);
        self.emit(form.into_register(a))?;
        Ok((if operand.place.is_wide() { WIDE } else { INT }, a))
    }

    /// `operand` as a wide value in the temporary of the next position.
    fn in_wide_register(&mut self, operand: Operand) -> Result<Operand> {
        let to = Place::Slot(self.frame.temporary(self.operands.len()), true);
        self.put(to, operand, self.operands.len()).map(|()| to.into())
    }

    /// The mode and field of an address that an instruction starts from.
    pub(super) fn base(&mut self, place: Place, position: usize) -> Result<(u8, u8)> {
        match place {
            Place::Static(place) => Ok((STATIC, place)),
            _ => self.wide_register(place.into(), position),
        }
    }

    pub(super) fn wide_register(&mut self, operand: Operand, position: usize) -> Result<(u8, u8)> {
        if operand.place.is_wide() {
            return self.register(operand, position);
        }
        let a = self.frame.register(position);
        self.put(Place::Slot(a.into(), true), operand, position).map(|()| (WIDE, a))
    }

    /// The instruction that gives `operand`.
    fn fetch(&mut self, operand: Operand, position: usize) -> Result<Form> {
        let Operand { place, offset, window, is_whole } = operand;
        let (copy, is_wide) = (computing(SAME, place.is_wide()), place.is_wide());
        Ok(match place {
            _ if window != 0 => Form::new(Action::Address { is_windowed: true })
                .with_operands(self.base(place, position)?, ABSENT)
                .with_words(i32::from(offset) << 16, i32::from(window) << 16),
            _ if offset != 0 => {
                let sum = computing(ADD, true).with_operands(self.base(place, position)?, (LONG, 0));
                let sum = sum.with_long(offset.into());
                super::access::unchecked(sum).filter(|_| is_whole).unwrap_or(sum)
            }
            _ if let Some(found) = operand.in_register() => copy.with_operands(found, ABSENT),
            Place::Slot(slot, _) => Form::new(Action::Get { is_global: false, is_wide }).with_words(0, slot as i32),
            Place::Global(slot, _) => Form::new(Action::Get { is_global: true, is_wide }).with_words(0, slot as i32),
            Place::Static(place) => copy.with_operands((STATIC, place), ABSENT),
            Place::Int(value) => copy.with_operands((LONG, 0), ABSENT).with_long(value),
            Place::Nil => copy.with_operands((NIL, 0), ABSENT),
        })
    }

    /// Assigns. If `to` is not wide, the value is known to be an integer.
    pub(super) fn put(&mut self, to: Place, value: Operand, position: usize) -> Result<()> {
        let value = if to.is_wide() { value } else { value.narrowed() };
        if value.plain() == Some(to) {
            return Ok(());
        }
        let Some((_, a)) = Operand::from(to).in_register() else { return self.set(to, value, position) };
        let fitted = |form: Form| {
            let form = if to.is_wide() { Form { action: widened(form.action), ..form } } else { form };
            Some(form.into_register(a)).filter(|form| form.result() == Some(to.is_wide()))
        };
        if let Some(form) = self.producer(value, position)
            && let Some(fitted) = fitted(form).filter(|fitted| fitted.action == form.action || fitted.is_built())
            && let Some(node) = self.nodes.last_mut()
        {
            node.form = fitted;
            return Ok(());
        }
        let form = self.fetch(value, position)?;
        if let Some(form) = fitted(form) {
            return self.emit(form);
        }
        let b = self.frame.register(position);
        self.emit(form.into_register(b))?;
        self.emit(computing(SAME, to.is_wide()).with_operands((INT, b), ABSENT).into_register(a))
    }

    /// Assigns to a global or a far slot.
    fn set(&mut self, to: Place, value: Operand, position: usize) -> Result<()> {
        let (Place::Slot(slot, is_wide) | Place::Global(slot, is_wide)) = to else { return Ok(()) };
        let form = Form::new(Action::Set { is_global: matches!(to, Place::Global(..)), is_wide });
        let form = self.with_operand(form.with_words(0, slot as i32), value, is_wide, position)?;
        self.emit(form)
    }

    /// Gives `form` its one operand, in `x` if it can take it there. Unless `is_wide`, that is an integer.
    pub(super) fn with_operand(&mut self, form: Form, value: Operand, is_wide: bool, position: usize) -> Result<Form> {
        if let Some(x) = value.constant().and_then(|value| value.try_into().ok()) {
            let short = form.with_operands((SHORT, 0), ABSENT).with_words(x, form.fields.y);
            if short.is_built() {
                return Ok(short);
            }
        }
        let (mode, b) = self.register(value, position)?;
        Ok(form.with_operands((if is_wide { mode } else { mode::INT }, b), ABSENT))
    }
}

fn widened(mut action: Action) -> Action {
    if let Action::Compute { is_wide, .. } = &mut action {
        *is_wide = true;
    }
    action
}
