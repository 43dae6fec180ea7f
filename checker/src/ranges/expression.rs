//! The ranges of expressions.

use super::Ranges;
use super::advice::Advice;
use super::facts::length_of;
use super::interval::Interval;
use super::linear::{Atom, Linear};
use super::range::{ADDRESS, LOOSE, MOVED_NULL, Range, UNTERMINATED, WINDOWED, ZERO};
use crate::refusal::Result;
use pcc_format::error::Flaw;
use pcc_format::instruction::{Term, Var};
use pcc_format::limits::BLOCK_UNITS;
use pcc_format::note::Note;
use pcc_format::operator::{Binary, FloatBinary, Unary};

/// Where a sum that intervals let wrap must be shown to lie.
const FAR: i64 = 1 << 62;

/// An evaluated expression.
#[derive(Clone, Copy, Debug)]
pub struct Operand {
    pub range: Range,
    /// Its integer or offset.
    pub sum: Option<Linear>,
    /// The variable that it is, or if `is_moved` the one whose address it moves.
    pub variable: Option<Var>,
    pub is_moved: bool,
    /// It is a moved address that may have gone so far as to be `nil`; the rest describes it if it has not.
    pub may_overflow: bool,
    /// The statement's tests that it settles by being false, and by being true. Test i has bit 2i + 1 if it holds.
    pub implies: [u8; 2],
    /// The index of its last term.
    pub term: u32,
}

impl Operand {
    pub fn new(range: Range, sum: Option<Linear>) -> Self {
        let constant = range.values().constant().map(Linear::int);
        let sum = if range.is_integer() || range.is_address() { constant.or(sum) } else { None };
        Self { range, sum, variable: None, is_moved: false, may_overflow: false, implies: [0; 2], term: 0 }
    }

    pub fn of(range: Range) -> Self {
        Self::new(range, None)
    }

    pub fn lone_variable(&self) -> Option<Var> {
        self.variable.filter(|_| !self.is_moved)
    }

    /// What a certificate's atom, of a value or of a length, stands for when this is its variable.
    pub fn term(&self, atom: Atom) -> Option<Linear> {
        if atom.variable().is_some() { self.sum } else { length_of(self.range) }
    }

    /// A sum that is at most its value; or with the sign -1, at least.
    pub fn bound(&self, sign: i32) -> Linear {
        let values = self.range.values();
        self.sum.unwrap_or(Linear::int(if sign > 0 { values.lo } else { values.hi }))
    }

    /// At most what is left of its reach after `used` more units.
    pub fn room_after(&self, used: &Linear) -> Option<Linear> {
        length_of(self.range)?.plus(&self.bound(-1), -1)?.plus(used, -1)
    }
}

/// A count within this moves an address by a distance that cannot wrap.
const NEAR: i64 = 1 << 32;

impl<A: Advice> Ranges<'_, A> {
    /// Applies a term to the operand stack.
    pub fn evaluate(&mut self, term: Term) -> Result<()> {
        let index = self.notes.len() as u32;
        self.budget.push(&mut self.notes, Note::UNKNOWN)?;
        if !self.walk.path.is_reachable {
            return Ok(());
        }
        let result = match term {
            Term::Int(value) => Operand::of(Range::int(value)),
            Term::Nil => Operand::of(Range::ANYTHING),
            Term::Var(var) => self.read(var)?,
            Term::Unary(_) | Term::FloatUnary(_) | Term::Window(_) | Term::Widen => {
                let a = self.pop()?;
                self.apply_one(term, &a)?
            }
            Term::Binary(_) | Term::FloatBinary(_) | Term::Index(_) => {
                let (b, a) = (self.pop()?, self.pop()?);
                self.apply_two(term, &a, &b)?
            }
        };
        self.budget.push(&mut self.operands, Operand { term: index, ..result })
    }

    fn pop(&mut self) -> Result<Operand> {
        let operand = self.operands.pop().ok_or(Flaw::OperandCount)?;
        self.settle(operand)
    }

    /// Decides whether a moved address is still one, which it is inside its reach, or if its offset fits.
    pub fn settle(&mut self, mut operand: Operand) -> Result<Operand> {
        if operand.may_overflow {
            let is_inside = self.prove(operand.sum)? && self.prove(operand.room_after(&Linear::int(0)))?;
            let inside = operand.range.meet(0, operand.range.length.1.into());
            let near = operand.range.meet(i32::MIN.into(), i32::MAX.into());
            operand = if is_inside && inside.is_address() {
                Operand { range: Range { room: inside.room.max(0), ..inside }, may_overflow: false, ..operand }
            } else if !near.has(LOOSE | WINDOWED)
                && self.confine(operand.sum, i32::MIN.into(), i32::MAX.into())?.is_some()
            {
                Operand { range: near, may_overflow: false, ..operand }
            } else {
                Operand { term: operand.term, ..Operand::of(Range::ANYTHING) }
            };
        }
        self.add_note(operand.term, operand.range.note());
        Ok(operand)
    }

    pub fn add_note(&mut self, term: u32, note: Note) {
        if let Some(old) = self.notes.get_mut(term as usize) {
            *old = old.with(note, true);
        }
    }

    fn apply_one(&mut self, term: Term, a: &Operand) -> Result<Operand> {
        Ok(match term {
            Term::Unary(Unary::Not) => self.logic(Binary::Ne, a, a)?,
            Term::Window(length) => self.window(a, length)?,
            Term::Widen if !a.range.has(WINDOWED) => *a,
            Term::Widen if a.range.is_address() && !a.range.has(LOOSE | ZERO) => Operand::of(widened(a.range)),
            _ if !a.range.is_integer() => Operand::of(Range::ANYTHING),
            Term::Unary(Unary::Neg) => self.arithmetic(Binary::Sub, &Operand::of(Range::int(0)), a)?,
            Term::Unary(narrowing) => self.narrow(narrowing, a)?,
            _ => Operand::of(Range::ANY_INTEGER),
        })
    }

    /// Rule `narrow`: a narrowing leaves a value alone only if it is shown to fit.
    fn narrow(&mut self, operator: Unary, a: &Operand) -> Result<Operand> {
        let Interval { lo, hi, .. } = Interval::of_narrowing(operator);
        if !a.range.at.is_within(lo, hi) && self.confine(a.sum, lo, hi)?.is_none() {
            let wrapped = a.range.at.constant().map(|value| Interval::one(operator.apply(value)));
            return Ok(Operand::of(Range::integer(wrapped.unwrap_or(Interval::new(lo, hi)))));
        }
        self.add_note(self.notes.len() as u32 - 1, Note::IDENTITY);
        let range = Some(a.range.meet(lo, hi)).filter(|range| range.is_integer());
        Ok(Operand { range: range.unwrap_or(a.range), ..*a })
    }

    /// Rule `window`: it must lie inside the reach of its address, and is then a reach of its own.
    fn window(&mut self, a: &Operand, length: u32) -> Result<Operand> {
        let length = Operand::of(Range::int(length.into()));
        if self.misses(a, 0, &length)?.is_some() {
            return Ok(Operand::of(Range::ANYTHING));
        }
        let flags = a.range.without(ZERO | MOVED_NULL | LOOSE).with(WINDOWED | UNTERMINATED).flags;
        Ok(Operand::of(Range::start(length.range.at, self.new_origin(0)?, flags)))
    }

    fn apply_two(&mut self, term: Term, a: &Operand, b: &Operand) -> Result<Operand> {
        use FloatBinary::{Eq, Eq32, Le, Le32, Lt, Lt32};
        let (x, y) = (a.range, b.range);
        Ok(match term {
            Term::Binary(operator @ (Binary::And | Binary::Or)) => self.logic(operator, a, b)?,
            Term::Binary(operator) if operator.is_comparison() => self.compare(operator, a, b)?,
            Term::Index(stride) if x.is_address() && y.is_integer() => moved(a, b, stride as i32),
            Term::Binary(Binary::Add) if x.is_address() && y.is_integer() => moved(a, b, 1),
            Term::Binary(Binary::Add) if y.is_address() && x.is_integer() => moved(b, a, 1),
            Term::Binary(Binary::Sub) if x.is_address() && y.is_integer() => moved(a, b, -1),
            Term::Binary(Binary::Sub) if is_one_origin(x, y) => {
                let offset = |side: &Operand| Operand::new(Range::integer(side.range.values()), side.sum);
                self.arithmetic(Binary::Sub, &offset(a), &offset(b))?
            }
            Term::Index(stride) if x == Range::ANYTHING => self.index_unknown(a, b, stride as i32),
            Term::Binary(Binary::Add) if x == Range::ANYTHING => self.index_unknown(a, b, 1),
            _ if !x.is_integer() || !y.is_integer() => Operand::of(Range::ANYTHING),
            Term::Binary(operator @ (Binary::ULt | Binary::ULe)) => self.compare(operator, a, b)?,
            Term::Binary(operator) => self.arithmetic(operator, a, b)?,
            Term::FloatBinary(Eq | Lt | Le | Eq32 | Lt32 | Le32) => Operand::of(Range::integer(Interval::new(0, 1))),
            _ => Operand::of(Range::ANY_INTEGER),
        })
    }

    /// Nothing is known of the result, unless an access through it passes.
    fn index_unknown(&mut self, base: &Operand, count: &Operand, step: i32) -> Operand {
        let distance = count.sum.filter(|_| count.range.is_integer() && count.range.at.is_within(-NEAR, NEAR));
        let moved = base.lone_variable().zip(distance.and_then(|distance| distance.times(step)));
        self.indexed = self.indexed.or(moved.map(|(var, distance)| (self.notes.len() as u32 - 1, var, distance)));
        Operand::of(Range::ANYTHING)
    }

    /// Rule `arithmetic`: a result is a sum only if it is shown not to wrap, and `nil` unless its divisor is not 0.
    fn arithmetic(&mut self, operator: Binary, a: &Operand, b: &Operand) -> Result<Operand> {
        if matches!(operator, Binary::Div | Binary::Rem | Binary::UDiv | Binary::URem) && b.range.has(ZERO) {
            return Ok(Operand::of(Range::ANYTHING));
        }
        let small = |side: &Operand| side.range.at.constant().and_then(|value| i32::try_from(value).ok());
        let power = small(b).filter(|count| (0..31).contains(count)).map(|count| 1 << count);
        let scaled = |side: &Operand, factor: Option<i32>| side.sum?.times(factor?);
        let sum = match operator {
            Binary::Add | Binary::Sub => {
                a.sum.zip(b.sum).and_then(|(a, b)| a.plus(&b, if operator == Binary::Add { 1 } else { -1 }))
            }
            Binary::Mul => scaled(a, small(b)).or_else(|| scaled(b, small(a))),
            Binary::Shl => scaled(a, power),
            _ => None,
        };
        let is_quotient = matches!(operator, Binary::Div | Binary::Shr) && small(b).is_some() && self.walk.uses_facts;
        let natural = a.range.meet(0, i64::MAX);
        let is_natural = is_quotient && a.range.at.lo < 0 && natural.is_integer() && self.prove(a.sum)?;
        let a = &if is_natural { Operand { range: natural, ..*a } } else { *a };
        let at = match a.range.at.apply(operator, b.range.at) {
            None => self.confine(sum, -FAR, FAR)?,
            known => known,
        };
        let result = at.map_or(Operand::of(Range::ANY_INTEGER), |at| Operand::new(Range::integer(at), sum));
        match operator {
            _ if !self.walk.uses_facts || a.range.at.lo < 0 || b.range.at.lo < 0 => Ok(result),
            Binary::Div | Binary::UDiv => self.name_quotient(result, a.sum.zip(small(b)), None),
            Binary::Shr | Binary::UShr => self.name_quotient(result, a.sum.zip(power), None),
            Binary::Rem | Binary::URem if small(b).is_none() => {
                self.name_quotient(result, None, b.sum.and_then(|b| b.shifted(-1)))
            }
            Binary::BitAnd if small(b).is_none() => self.name_quotient(result, None, b.sum),
            _ => Ok(result),
        }
    }

    /// Rule `quotient`: once in a statement, a spare local takes the quotient of natural numbers, or a remainder or
    /// mask that is at most some sum, so that facts can speak of it.
    fn name_quotient(
        &mut self,
        result: Operand,
        of: Option<(Linear, i32)>,
        at_most: Option<Linear>,
    ) -> Result<Operand> {
        if (of.is_none() && at_most.is_none()) || core::mem::replace(&mut self.is_spare_used, true) {
            return Ok(result);
        }
        let spare = Var::Local(self.walk.spare);
        self.assign(spare, &result)?;
        let named = Linear::of(Atom::value(spare));
        let rest = of.and_then(|(dividend, divisor)| dividend.plus(&named, -divisor));
        self.assume(rest.or(at_most.and_then(|bound| bound.plus(&named, -1))), false)?;
        self.assume(
            of.zip(rest).and_then(|((_, divisor), rest)| Linear::int(i64::from(divisor) - 1).plus(&rest, -1)),
            false,
        )?;
        Ok(Operand::new(result.range, Some(named)))
    }
}

pub fn is_one_origin(a: Range, b: Range) -> bool {
    a.is_address() && b.is_address() && a.origin == b.origin && a.origin != 0
}

/// A window lies somewhere inside its block, which has at least as much room on either side.
fn widened(address: Range) -> Range {
    let at = Interval::new(address.at.lo, address.at.hi.saturating_add(BLOCK_UNITS.into()));
    Range { at, length: (address.length.0, BLOCK_UNITS), origin: 0, ..address.without(WINDOWED).with(UNTERMINATED) }
}

/// Rule `move`: an address moved by `count × step` is still one if its offset surely fits.
fn moved(address: &Operand, count: &Operand, step: i32) -> Operand {
    let (old, distance) = (address.range, Interval::one(0).plus(count.range.at, step.into()));
    let at = distance.and_then(|distance| old.values().plus(distance, 1)).unwrap_or(Interval::FULL);
    let room = distance.filter(|_| old.room > i32::MIN).map(|distance| i64::from(old.room).saturating_sub(distance.hi));
    let room = room.map_or(i32::MIN, |room| room.clamp(i32::MIN.into(), i32::MAX.into()) as i32);
    let range = Range { at, room, ..old.with(if old.has(ZERO) { MOVED_NULL } else { ADDRESS }) };
    let fits = match old {
        _ if old.has(LOOSE) => at.lo >= 0 && room >= 0,
        _ if old.has(WINDOWED) => at.is_within(i16::MIN.into(), i16::MAX.into()),
        _ => at.is_within(i32::MIN.into(), i32::MAX.into()),
    };
    let sum = address.sum.zip(count.sum).and_then(|(offset, count)| offset.plus(&count, step));
    Operand { variable: address.variable, is_moved: true, may_overflow: !fits, ..Operand::new(range, sum) }
}
