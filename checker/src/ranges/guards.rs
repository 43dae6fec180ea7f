//! Comparisons, and what a guard shows on each of its ways.

use super::Ranges;
use super::advice::Advice;
use super::expression::{Operand, is_one_origin};
use super::interval::Interval;
use super::linear::Linear;
use super::range::{MOVED_NULL, Range, ZERO};
use crate::refusal::Result;
use pcc_format::operator::Binary;

/// How many comparisons of one statement can be assumed.
const TESTS: usize = 4;

/// `a = b`, `a < b` or its unsigned kind.
#[derive(Clone, Copy)]
pub struct Test {
    operator: Binary,
    a: Operand,
    b: Operand,
}

/// Whether a value may be false, and whether it may be true.
pub fn truths(value: Range) -> [bool; 2] {
    [value.has(ZERO), !value.is_zero()]
}

fn truth(may_be: [bool; 2], implies: [u8; 2]) -> Operand {
    Operand {
        implies,
        ..Operand::of(Range::integer(Interval::new((!may_be[0]).into(), (may_be[1] || !may_be[0]).into())))
    }
}

/// Whether the two are ordered as their atoms are. An address is not ordered with those of another origin.
fn are_comparable(a: Range, b: Range) -> bool {
    (a.is_integer() && b.is_integer()) || is_one_origin(a, b)
}

impl<A: Advice> Ranges<'_, A> {
    /// Rule `compare`: a comparison has one outcome if intervals, strides or a witness show that.
    pub fn compare(&mut self, operator: Binary, a: &Operand, b: &Operand) -> Result<Operand> {
        let (operator, a, b, is_negated) = match operator {
            Binary::Ne => (Binary::Eq, a, b, true),
            Binary::Gt => (Binary::Lt, b, a, false),
            Binary::Ge => (Binary::Lt, a, b, true),
            Binary::Le => (Binary::Lt, b, a, true),
            Binary::ULe => (Binary::ULt, b, a, true),
            _ => (operator, a, b, false),
        };
        let (a, b) = if operator == Binary::Eq && a.range.is_zero() { (b, a) } else { (a, b) };
        let (x, y) = (a.range.values(), b.range.values());
        let mut may_be = match operator {
            Binary::Eq if b.range.is_zero() => [!a.range.is_zero(), a.range.has(ZERO)],
            _ if !are_comparable(a.range, b.range) || (operator == Binary::ULt && x.lo.min(y.lo) < 0) => [true; 2],
            Binary::Eq => [x.constant().is_none() || x != y, x.meet(y.lo, y.hi).and(y.meet(x.lo, x.hi)).is_some()],
            _ => [x.hi >= y.lo, x.lo < y.hi],
        };
        let difference = a.sum.zip(b.sum).and_then(|(a, b)| a.plus(&b, -1));
        if let Some(difference) = difference.filter(|sum| may_be == [true; 2] && self.is_related(sum))
            && are_comparable(a.range, b.range)
            && (operator != Binary::ULt || x.lo.min(y.lo) >= 0)
        {
            let is_less = self.prove(Linear::int(-1).plus(&difference, -1))?;
            may_be = match operator {
                Binary::Eq => [true, !is_less && !self.prove(difference.shifted(-1))?],
                _ => [!is_less, is_less || !self.prove(Some(difference))?],
            };
        }
        let mut implies = [0; 2];
        if self.tests.len() < TESTS {
            implies = [1, 2].map(|bit| bit << (2 * self.tests.len()));
            self.budget.push(&mut self.tests, Test { operator, a: *a, b: *b })?;
        }
        if is_negated {
            may_be.reverse();
            implies.reverse();
        }
        Ok(truth(may_be, implies))
    }

    /// Whether facts speak of each of its two or more atoms. Other comparisons are not worth the bits of a witness.
    fn is_related(&self, sum: &Linear) -> bool {
        let is_known = |(atom, _)| self.walk.path.facts.iter().any(|fact| fact.sum.factor(atom) != 0);
        sum.terms().nth(1).is_some() && sum.terms().all(is_known)
    }

    /// What an operand settles by being false, and by being true.
    pub fn implied(&mut self, a: &Operand) -> Result<[u8; 2]> {
        // `nil` is false though it is not 0, so only the other ranges can be compared with 0.
        if a.implies != [0; 2] || a.range == Range::ANYTHING {
            return Ok(a.implies);
        }
        Ok(self.compare(Binary::Ne, a, &Operand::of(Range::int(0)))?.implies)
    }

    /// `and`, `or`, or else `not a`.
    pub fn logic(&mut self, operator: Binary, a: &Operand, b: &Operand) -> Result<Operand> {
        let (x, y, [if_false, if_true]) = (truths(a.range), truths(b.range), self.implied(a)?);
        Ok(match operator {
            Binary::And => truth([x[0] || y[0], x[1] && y[1]], [0, if_true | self.implied(b)?[1]]),
            Binary::Or => truth([x[0] && y[0], x[1] || y[1]], [if_false | self.implied(b)?[0], 0]),
            _ => truth([x[1], x[0]], [if_true, if_false]),
        })
    }

    /// Rule `guard`: each test that this way settles is assumed.
    pub fn follow(&mut self, settled: u8) -> Result<()> {
        for bit in (0..2 * TESTS).filter(|bit| settled >> bit & 1 == 1) {
            if let Some(&test) = self.tests.get(bit / 2).filter(|_| self.walk.path.is_reachable) {
                self.assume_test(&test, bit % 2 == 1)?;
            }
        }
        Ok(())
    }

    fn assume_test(&mut self, Test { operator, a, b }: &Test, holds: bool) -> Result<()> {
        if *operator == Binary::Eq && b.range.is_zero() {
            self.assume_null(a, holds)?;
        }
        if !are_comparable(a.range, b.range) {
            return Ok(());
        }
        let (less, greater, gap) = if holds { (a, b, 1) } else { (b, a, 0) };
        let difference = a.sum.zip(b.sum).and_then(|(a, b)| a.plus(&b, -1));
        match operator {
            Binary::Eq if holds => self.assume_order(a, b, 0).and_then(|()| self.assume_order(b, a, 0)),
            Binary::Eq if self.prove(difference)? => self.assume_order(b, a, 1),
            Binary::Eq if self.prove(difference.and_then(|difference| difference.times(-1)))? => {
                self.assume_order(a, b, 1)
            }
            // What is below a natural number as unsigned is natural too.
            Binary::ULt if self.prove(Some(greater.bound(1)))? => {
                self.assume(less.sum.filter(|_| less.range.at.lo < 0), false)?;
                self.assume_order(less, greater, gap)
            }
            Binary::Lt => self.assume_order(less, greater, gap),
            _ => Ok(()),
        }
    }

    fn assume_order(&mut self, less: &Operand, greater: &Operand, gap: i64) -> Result<()> {
        self.assume(greater.bound(-1).plus(&less.bound(1), -1).and_then(|sum| sum.shifted(-gap)), false)
    }

    /// A byte of a string that is not 0 is not its last.
    pub fn assume_null(&mut self, a: &Operand, is_null: bool) -> Result<()> {
        let Some(var) = a.lone_variable() else { return Ok(()) };
        let range = self.walk.range(var, &self.declared)?;
        if is_null || range == Range::ANYTHING || range.has(MOVED_NULL) {
            return Ok(());
        }
        self.refine(var, range.without(ZERO))?;
        let rest =
            self.walk.path.known.iter().filter(|known| known.holder == Some(var)).find_map(|known| known.text_left());
        self.assume(rest.and_then(|rest: Linear| rest.shifted(-2)), false)
    }
}
