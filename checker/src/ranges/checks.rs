//! Each statement's obligations: what must be shown for its check to pass, and what is known once it has.

use super::Ranges;
use super::advice::Advice;
use super::expression::Operand;
use super::interval::Interval;
use super::linear::Linear;
use super::range::{ADDRESS, ENDED, INTEGER, LOOSE, MOVED_NULL, READ_ONLY, Range, UNTERMINATED, WINDOWED, ZERO};
use crate::refusal::Result;
use pcc_format::instruction::{Access, Check, Heap, Op, Var};
use pcc_format::interface::Parameter;
use pcc_format::limits::{BLOCK_UNITS, WINDOW_BYTES};

/// What an operand may be, that keeps a check from being proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gap {
    NotAnInteger,
    NotAnAddress,
    Nil,
    Null,
    Ended,
    ReadOnly,
    BeforeStart,
    PastEnd,
    NotAStart,
    Negative,
    Zero,
    Unterminated,
}

/// One obligation of a statement, on one operand.
#[derive(Clone, Copy)]
pub enum Obligation {
    Integer,
    Size,
    Divisor,
    /// It is not `nil`.
    Value,
    /// It is the start of a block that has not ended, or if allowed 0, and has none of these flags.
    Start {
        allows_null: bool,
        forbidden: u16,
    },
    /// It reaches `count × width` units from `offset`, where `count` is another operand, or else 1.
    Span {
        offset: i32,
        width: u32,
        count: Option<usize>,
        forbidden: u16,
    },
}

impl<A: Advice> Ranges<'_, A> {
    /// The obligation of `op` on an operand.
    pub fn obligation(&self, op: Op, operand: usize, data_bytes: usize) -> Result<Option<Obligation>> {
        use Obligation::{Divisor, Integer, Size, Span, Start, Value};
        let span =
            |offset, width, count, writes| Span { offset, width, count, forbidden: if writes { READ_ONLY } else { 0 } };
        let is_bytes = self.program.heap == Heap::Bytes;
        Ok(Some(match (op, operand) {
            (Op::Load { offset, access, .. } | Op::Check(Check::Load { offset, access }), _) => {
                span(offset, access.width(), None, false)
            }
            (Op::Store { offset, access, .. } | Op::Check(Check::Store { offset, access }), 0) => {
                span(offset, access.width(), None, true)
            }
            (Op::Store { access: Access::Cell, .. }, _) => return Ok(None),
            (Op::Store { access: Access::Pointer, .. }, _) => Value,
            (Op::Dispose { offset }, _) => span(offset, 1, None, true),
            (Op::Data { .. }, _) => span(0, data_bytes as u32, None, true),
            (Op::Fill { .. }, 0) | (Op::Copy | Op::Check(Check::Copy), 0 | 1) => span(0, 1, Some(2), operand == 0),
            (Op::Check(Check::Fill), 0) => span(0, 1, Some(1), true),
            (Op::Store { .. } | Op::Fill { .. }, 1) | (Op::Putc | Op::PutError | Op::Exit | Op::Reply, _) => Integer,
            (Op::Check(Check::Divisor), _) => Divisor,
            (Op::Fill { .. } | Op::Copy | Op::Check(_) | Op::Alloc { .. } | Op::Borrow { .. }, _) => Size,
            (Op::Number(_), _) => Value,
            (Op::Size(_), _) => Start { allows_null: false, forbidden: 0 },
            (Op::Free, _) => Start { allows_null: is_bytes, forbidden: READ_ONLY },
            (Op::GiveBack(_), _) => Start { allows_null: true, forbidden: 0 },
            (Op::Import { function, .. }, _) => match self.parameter(function, operand)? {
                Some(Parameter::Pointer { bytes, is_counted, is_writable, .. }) => {
                    span(0, bytes, is_counted.then_some(operand + 1), is_writable)
                }
                Some(Parameter::Text) => Span { offset: 0, width: 1, count: None, forbidden: UNTERMINATED },
                _ => Integer,
            },
            _ => return Ok(None),
        }))
    }

    pub fn parameter(&self, function: u32, index: usize) -> Result<Option<Parameter>> {
        self.budget.spend((function as usize + index) / 8)?;
        Ok(self.program.interface.import(function)?.parameters.nth(index))
    }

    /// The units that a span covers.
    pub fn units(&self, width: u32, count: Option<usize>) -> Result<Operand> {
        let Some(count) = count.map(|count| self.operand(count)).transpose()? else {
            return Ok(Operand::of(Range::int(width.into())));
        };
        let units = count.range.at.times(Interval::one(width.into())).unwrap_or(Interval::FULL);
        let sum = count.sum.and_then(|sum| sum.times(width as i32));
        Ok(if count.range.is_integer() {
            Operand::new(Range::integer(units), sum)
        } else {
            Operand::of(Range::ANYTHING)
        })
    }

    /// Rule `check`: what keeps an operand from meeting its obligation, if anything does.
    pub fn gap(&mut self, operand: &Operand, obligation: Obligation) -> Result<Option<Gap>> {
        let range = operand.range;
        Ok(Some(match obligation {
            Obligation::Value if range.is_integer() || range.is_address() => return Ok(None),
            Obligation::Value => Gap::Nil,
            Obligation::Integer | Obligation::Size | Obligation::Divisor if !range.is_integer() => Gap::NotAnInteger,
            Obligation::Size if !self.prove(Some(operand.bound(1)))? => Gap::Negative,
            Obligation::Divisor if range.has(ZERO) && !self.prove(operand.bound(1).shifted(-1))? => Gap::Zero,
            Obligation::Start { allows_null: true, .. } if range.is_zero() => return Ok(None),
            Obligation::Start { .. } if !range.is_address() => Gap::NotAnAddress,
            Obligation::Start { allows_null: false, .. } if range.has(ZERO) => Gap::Null,
            Obligation::Start { .. } if range.has(WINDOWED) || range.at.constant() != Some(0) => Gap::NotAStart,
            Obligation::Start { forbidden, .. } => return Ok(flag_gap(range, forbidden)),
            Obligation::Span { offset, width, count, forbidden } => {
                let units = self.units(width, count)?;
                match units.range {
                    none if none.is_zero() => return Ok(None),
                    units if !units.is_integer() => Gap::NotAnInteger,
                    _ if !self.prove(Some(units.bound(1)))? => Gap::Negative,
                    _ => return Ok(self.misses(operand, offset, &units)?.or(flag_gap(range, forbidden))),
                }
            }
            _ => return Ok(None),
        }))
    }

    /// Why `units` from `offset` may lie outside the reach of `address`. Null has length 0, so it reaches nothing.
    pub fn misses(&mut self, address: &Operand, offset: i32, units: &Operand) -> Result<Option<Gap>> {
        let (range, offset) = (address.range, i64::from(offset));
        let has_room = range.room > i32::MIN && i64::from(range.room) - offset >= units.range.at.hi;
        let goal = units.bound(-1).shifted(offset).and_then(|used| address.room_after(&used));
        Ok(Some(match range {
            _ if !range.is_address() => {
                if range.is_zero() {
                    Gap::Null
                } else {
                    Gap::NotAnAddress
                }
            }
            _ if range.values().lo < -offset && !self.prove(address.bound(1).shifted(offset))? => Gap::BeforeStart,
            _ if (has_room && !range.has(ZERO)) || self.prove(goal)? => return Ok(None),
            _ if has_room => Gap::Null,
            _ => Gap::PastEnd,
        }))
    }

    /// Whether an access inside the reach shows that the moved address before `offset` was not `nil`.
    pub fn is_settled_by(address: &Operand, obligation: Option<Obligation>) -> bool {
        let slack = if address.range.has(LOOSE) { 0 } else { WINDOW_BYTES as i32 };
        matches!(obligation, Some(Obligation::Span { offset, count: None, .. }) if (0..=slack).contains(&offset))
    }

    /// Rule `passed`: the run has gone on, so the operand met its obligation.
    pub fn learn(&mut self, operand: &Operand, obligation: Obligation) -> Result<()> {
        match obligation {
            Obligation::Integer | Obligation::Size | Obligation::Divisor => {
                if let Some((var, Range::ANYTHING)) = self.variable(operand)?.filter(|_| !operand.is_moved) {
                    self.refine(var, Range::ANY_INTEGER)?;
                }
                match obligation {
                    Obligation::Size => self.assume(operand.sum, false),
                    Obligation::Divisor => self.assume_null(operand, false),
                    _ => Ok(()),
                }
            }
            Obligation::Span { offset, width, count, forbidden } => {
                let width @ 1.. = self.units(width, count)?.range.at.lo.min(BLOCK_UNITS.into()) else { return Ok(()) };
                let end = i64::from(offset) + width;
                let operand = &self.with_base(operand)?;
                let mut variable = self.variable(operand)?;
                if let Some((_, range)) = variable.as_mut().filter(|_| !operand.is_moved) {
                    if *range == Range::ANYTHING {
                        let at = Interval::new(-i64::from(offset), i64::from(BLOCK_UNITS) - i64::from(offset));
                        *range = Range { at, length: (1, BLOCK_UNITS), room: i32::MIN, ..range.without(INTEGER) };
                    }
                    range.room = range.room.max(i32::try_from(end).unwrap_or(i32::MIN));
                }
                if let Some((var, range)) = variable.filter(|(_, range)| range.is_address()) {
                    // On the cell heap the block's other cells may have ended.
                    let ended = if self.program.heap == Heap::Bytes { ENDED } else { 0 };
                    self.refine(var, range.without(ZERO | MOVED_NULL | ended | (forbidden & READ_ONLY)).with(ADDRESS))?;
                }
                let address = Operand { range: operand.range.without(ZERO), ..*operand };
                let sum = address.sum.filter(|_| address.range.is_address());
                self.assume(sum.and_then(|sum| sum.shifted(offset.into())), false)?;
                let (lo, hi) = address.range.length;
                let index = sum.filter(|sum| lo < hi && hi < BLOCK_UNITS && sum.terms().nth(1).is_none());
                self.assume(index.and_then(|index| Linear::int(i64::from(hi) - end).plus(&index, -1)), false)?;
                self.assume(sum.and_then(|_| address.room_after(&Linear::int(end))), false)
            }
            _ => Ok(()),
        }
    }

    fn variable(&self, operand: &Operand) -> Result<Option<(Var, Range)>> {
        operand.variable.map(|var| Ok((var, self.walk.range(var, &self.declared)?))).transpose()
    }

    /// Rule `base`: only an address can be moved to where an access passes. It gives the operand as such a move.
    fn with_base(&mut self, operand: &Operand) -> Result<Operand> {
        match self.indexed {
            Some((term, var, distance))
                if term == operand.term && self.walk.range(var, &self.declared)? == Range::ANYTHING =>
            {
                let at = Interval::new(i32::MIN.into(), i32::MAX.into());
                let flags = Range::ANYTHING.without(INTEGER | ZERO | MOVED_NULL).flags;
                self.refine(var, Range { at, length: (1, BLOCK_UNITS), room: i32::MIN, origin: 0, flags })?;
                let base = self.read(var)?;
                Ok(Operand { sum: base.sum.and_then(|sum| sum.plus(&distance, 1)), is_moved: true, ..base })
            }
            _ => Ok(*operand),
        }
    }
}

fn flag_gap(address: Range, forbidden: u16) -> Option<Gap> {
    let gaps =
        [(ENDED, Gap::Ended), (forbidden & READ_ONLY, Gap::ReadOnly), (forbidden & UNTERMINATED, Gap::Unterminated)];
    gaps.into_iter().find(|&(flag, _)| address.has(flag)).map(|(_, gap)| gap)
}
