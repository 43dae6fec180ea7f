//! Why a check or a loop is not proved: what is known there, and what was needed.

use crate::adviser::Adviser;
use crate::witness::search;
use pcc_checker::ranges::Ranges;
use pcc_checker::ranges::checks::{Gap, Obligation};
use pcc_checker::ranges::expression::Operand;
use pcc_checker::ranges::facts::length_of;
use pcc_checker::ranges::interval::Interval;
use pcc_checker::ranges::range::Range;
use pcc_checker::ranges::recording::{Event, Recording};
use pcc_format::error::Result;
use pcc_format::instruction::{Term, Var};

/// The least and the greatest value.
pub type Span = (i64, i64);

/// What may be the case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// Nothing shows that the operand is an address, or what it reaches.
    NotAnAddress,
    /// It is an address or null.
    Null,
    /// Its block may have ended.
    Ended,
    /// Its block may be read-only.
    ReadOnly,
    /// It may not be the start of its block.
    NotTheStart,
    /// The access may begin before the start of the block or window, or run past its end.
    OutOfBounds {
        /// Of the first unit, from that start.
        offset: Span,
        /// Of the access.
        width: Span,
        /// Of the block or window.
        length: Span,
    },
    /// The string may have no 0 within reach.
    Unterminated,
    /// A size or count may be negative.
    NegativeSize(Span),
    /// The divisor may be 0.
    ZeroDivisor(Span),
    /// The operand may be `nil`, or an address where an integer is needed.
    NotAnInteger,
    /// Nothing is found that falls in each round of the loop.
    NoMeasure,
    /// The call may recurse.
    Recursion,
}

/// A statement that stays, and whose check may fail or that may not end.
#[derive(Clone, Debug)]
pub struct Doubt {
    /// Its number.
    pub statement: u32,
    /// The operand at fault.
    pub operand: usize,
    /// What may be the case.
    pub cause: Cause,
    /// The integer variables that its operands read.
    pub values: Vec<(Var, Span)>,
    /// The numbers of the statements that may have made the operand's block.
    pub allocations: Vec<u32>,
}

fn span(values: Interval) -> Span {
    (values.lo, values.hi)
}

impl Doubt {
    pub(crate) fn new(
        cause: Cause,
        event: &Event<'_>,
        ranges: &Ranges<'_, Adviser>,
        recording: &Recording<'_>,
    ) -> Self {
        let mut values = Vec::new();
        for term in &recording.terms[event.terms.clone()] {
            if let Term::Var(var) = *term
                && let Ok(range) = ranges.walk.range(var, &ranges.declared)
                && range.is_integer()
                && !values.contains(&(var, span(range.at)))
            {
                values.push((var, span(range.at)));
            }
        }
        Self { statement: event.number, operand: 0, cause, values, allocations: Vec::new() }
    }
}

/// The least length that an address may reach, given what guards have shown of it.
fn shortest(address: Range, ranges: &Ranges<'_, Adviser>) -> i64 {
    let is_shown = |least: i64| {
        let goal = length_of(address).and_then(|length| length.shifted(-least));
        goal.and_then(|goal| search(&goal, &ranges.walk, &ranges.declared, &mut Vec::new())).is_some()
    };
    let (mut shown, mut step) = (i64::from(address.length.0), 1);
    while step > 0 {
        let is_longer = shown + step <= address.length.1.into() && is_shown(shown + step);
        (shown, step) = if is_longer { (shown + step, step * 2) } else { (shown, step / 2) };
    }
    shown
}

/// `operand` is as it was before its move was settled.
pub(crate) fn cause(
    gap: Gap,
    operand: &Operand,
    obligation: Option<Obligation>,
    ranges: &Ranges<'_, Adviser>,
) -> Result<Cause> {
    let (range, mut offset, mut width) = (operand.range, 0, operand.range.at);
    if let Some(Obligation::Span { offset: from, width: unit, count, .. }) = obligation {
        (offset, width) = (from.into(), ranges.units(unit, count)?.range.at);
    }
    Ok(match gap {
        Gap::NotAnAddress if !range.is_address() => Cause::NotAnAddress,
        Gap::NotAnInteger | Gap::Nil => Cause::NotAnInteger,
        Gap::Null => Cause::Null,
        Gap::Ended => Cause::Ended,
        Gap::ReadOnly => Cause::ReadOnly,
        Gap::NotAStart => Cause::NotTheStart,
        Gap::Unterminated => Cause::Unterminated,
        Gap::Negative => Cause::NegativeSize(span(width)),
        Gap::Zero => Cause::ZeroDivisor(span(range.at)),
        Gap::BeforeStart | Gap::PastEnd | Gap::NotAnAddress => Cause::OutOfBounds {
            offset: (range.at.lo.saturating_add(offset), range.at.hi.saturating_add(offset)),
            width: span(width),
            length: (shortest(range, ranges), range.length.1.into()),
        },
    })
}
