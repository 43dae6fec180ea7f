//! Facts: sums that are at least 0, or are 0. The certificate says which to keep, and which to add up to show a goal.

use super::advice::Advice;
use super::interval::{Interval, gcd};
use super::linear::{Atom, Linear};
use super::range::{Range, ZERO};
use super::{Declared, Ranges, Walk};
use crate::refusal::Result;
use pcc_format::error::Flaw;
use pcc_format::instruction::Var;
use pcc_format::limits::BLOCK_UNITS;

/// How many facts are kept at once. The oldest makes way for a new one.
pub const FACTS: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fact {
    pub sum: Linear,
    pub is_equality: bool,
}

impl Fact {
    /// The sums that it shows to be at least 0.
    pub fn sides(&self) -> impl Iterator<Item = Linear> + use<> {
        [Some(self.sum), self.is_equality.then(|| self.sum.times(-1)).flatten()].into_iter().flatten()
    }
}

/// A sum with no common factor, which is at least 0 exactly when `sum` is.
fn reduced(mut sum: Linear) -> Linear {
    let divisor = sum.terms().fold(0, |all, (_, factor)| gcd(all, factor.unsigned_abs())) as i32;
    if divisor > 1 {
        sum.constant = sum.constant.div_euclid(divisor.into());
        sum.terms.iter_mut().for_each(|term| term.1 /= divisor);
    }
    sum
}

impl Walk<'_> {
    /// The values of an atom. A measure is a mathematical sum, and has no bounds.
    pub fn values(&self, atom: Atom, declared: &Declared) -> Option<Interval> {
        match atom.variable() {
            Some(var) => self.range(var, declared).ok().map(Range::values),
            None => atom.origin().map(|_| Interval::new(0, BLOCK_UNITS.into())),
        }
    }

    /// The least value of `sum × sign` that intervals allow.
    pub fn least(&self, sum: &Linear, sign: i32, declared: &Declared) -> Option<i128> {
        sum.terms().try_fold(i128::from(sum.constant) * i128::from(sign), |total, (atom, factor)| {
            let (values, factor) = (self.values(atom, declared)?, factor * sign);
            Some(total + i128::from(if factor > 0 { values.lo } else { values.hi }) * i128::from(factor))
        })
    }

    pub fn is_evident(&self, goal: &Linear, declared: &Declared) -> bool {
        self.least(goal, 1, declared).is_some_and(|least| least >= 0)
    }
}

impl<A: Advice> Ranges<'_, A> {
    /// Rule `witness`: a goal is at least 0 if intervals show it, or if they show that some multiple of it, less
    /// multiples of facts, is above minus that multiple. Only an equality may count a negative number of times.
    pub fn prove(&mut self, goal: Option<Linear>) -> Result<bool> {
        let Some(goal) = goal.map(reduced) else { return Ok(false) };
        let is_evident = self.walk.is_evident(&goal, &self.declared);
        if is_evident || self.walk.path.facts.is_empty() {
            return Ok(is_evident);
        }
        let Ok(scale @ 1..) = i32::try_from(self.advice.witness(&goal, &self.walk, &self.declared)?) else {
            return Ok(false);
        };
        let mut rest = goal.times(scale).and_then(|goal| goal.shifted((scale - 1).into()));
        while let Some((age, times)) = self.advice.summand()? {
            let fact = self.walk.path.facts.iter().nth_back(age as usize).ok_or(Flaw::OutOfRange)?;
            rest = rest.filter(|_| times > 0 || fact.is_equality).and_then(|rest| rest.plus(&fact.sum, -times));
        }
        Ok(rest.is_some_and(|rest| self.walk.is_evident(&rest, &self.declared)))
    }

    /// The values of `sum`, if they are shown to lie from `lo` to `hi`.
    pub fn confine(&mut self, sum: Option<Linear>, lo: i64, hi: i64) -> Result<Option<Interval>> {
        let Some(sum) = sum else { return Ok(None) };
        if !(self.prove(sum.shifted(-lo))? && self.prove(Linear::int(hi).plus(&sum, -1))?) {
            return Ok(None);
        }
        let end = |sign, bound: i64| {
            let least = self.walk.least(&sum, sign, &self.declared).map(|least| least * i128::from(sign));
            least.map_or(bound, |end| end.clamp(lo.into(), hi.into()) as i64)
        };
        let stride = self.stride(&sum).map_or(1, |stride| gcd(stride, Interval::one(sum.constant).stride).max(1));
        Ok(Interval { stride, ..Interval::FULL }.meet(end(1, lo), end(-1, hi)))
    }

    /// A number that divides the sum of the terms.
    fn stride(&self, sum: &Linear) -> Option<u32> {
        sum.terms().try_fold(0, |all, (atom, factor)| {
            Some(gcd(all, self.walk.values(atom, &self.declared)?.stride.checked_mul(factor.unsigned_abs())?))
        })
    }

    /// Rule `assume`: from here on `sum` is at least 0. That bounds each of its variables, or cannot be at all.
    pub fn assume(&mut self, sum: Option<Linear>, is_stated: bool) -> Result<()> {
        let Some(mut sum) = sum.filter(|_| self.walk.path.is_reachable) else { return Ok(()) };
        self.budget.spend(2)?;
        if let Some(stride @ 2..) = self.stride(&sum) {
            sum.constant = sum.constant.checked_sub(sum.constant.rem_euclid(stride.into())).unwrap_or(sum.constant);
        }
        sum = reduced(sum);
        if let Some(greatest) = self.walk.least(&sum, -1, &self.declared).map(|least| -least) {
            self.walk.path.is_reachable = greatest >= 0;
            for (atom, factor) in sum.terms() {
                // The term can fall short of its greatest value by no more than the whole sum exceeds 0.
                let (Some(var), Ok(slack)) = (atom.variable(), u64::try_from(greatest)) else { continue };
                let (range, slack) = (self.walk.range(var, &self.declared)?, slack / u64::from(factor.unsigned_abs()));
                let Interval { lo, hi, .. } = range.values();
                let (lo, hi) = if factor > 0 {
                    (hi.saturating_sub_unsigned(slack), hi)
                } else {
                    (lo, lo.saturating_add_unsigned(slack))
                };
                self.refine(var, range.meet(lo, hi))?;
            }
        }
        let is_relation = sum.terms().any(|(atom, _)| atom.variable().is_none()) || sum.terms().nth(1).is_some();
        if is_relation { self.remember(Fact { sum, is_equality: false }, is_stated) } else { Ok(()) }
    }

    pub fn remember(&mut self, fact: Fact, is_stated: bool) -> Result<()> {
        if !(self.walk.path.is_reachable && (is_stated || (self.walk.uses_facts && self.advice.keeps(&fact)?))) {
            return Ok(());
        }
        let facts = &mut self.walk.path.facts;
        if facts.len() == FACTS {
            facts.remove(0);
        }
        self.budget.push(facts, fact)
    }

    /// Rule `define`: `atom` takes the value of `sum`. Facts about its old value are put in other words if that
    /// follows from the new one, or if an equality gives it; otherwise they go.
    pub fn define(&mut self, atom: Atom, sum: Option<Linear>, is_stated: bool) -> Result<()> {
        let old_values = self.walk.values(atom, &self.declared);
        let facts = &mut self.walk.path.facts;
        self.budget.spend(facts.len() / 2)?;
        let change = sum.and_then(|sum| sum.plus(&Linear::of(atom), -1));
        let old_factor = sum.map_or(0, |sum| sum.factor(atom));
        let giving = facts.iter().rposition(|fact| fact.is_equality && fact.sum.factor(atom).abs() == 1);
        let correction = match giving {
            _ if old_factor > 0 => change,
            Some(index) => Some(facts.remove(index).sum).and_then(|sum| sum.times(sum.factor(atom))),
            None => None,
        };
        let restated = |sum: Linear| match sum.factor(atom) {
            0 => Some(sum),
            factor => sum.times(old_factor.max(1))?.plus(&correction?, -factor),
        };
        facts.retain_mut(|fact| restated(fact.sum).map(|sum| fact.sum = sum).is_some());
        // That a measure was positive is often known only through the interval of the old value.
        let measured = correction.and_then(|by| by.terms().find(|term| term.0.is_measure()));
        let bound = measured.zip(old_values).and_then(|((_, factor), old)| match factor < 0 {
            true => Linear::of(atom).plus(&Linear::int(old.lo), -1),
            false => Linear::int(old.hi).plus(&Linear::of(atom), -1),
        });
        self.assume_later(bound.and_then(restated))?;
        let Some(change) = change.filter(|change| old_factor == 0 && (is_stated || change.terms().nth(1).is_some()))
        else {
            return Ok(());
        };
        // The two ways of a minimum agree only in what their guard says of the copy.
        let copied = sum.filter(|sum| !is_stated && sum.terms[0].1 == 1 && sum.terms().nth(1).is_none());
        let latest = self.walk.path.facts.last().filter(|fact| !fact.is_equality).zip(copied);
        let restated = latest.and_then(|(fact, copied)| match fact.sum.factor(copied.terms[0].0) {
            0 => None,
            factor => fact.sum.plus(&change, -factor),
        });
        self.assume_later(restated)?;
        self.remember(Fact { sum: change, is_equality: true }, is_stated)
    }

    /// Keeps a fact without bounding its variables, one of which is about to get its range.
    fn assume_later(&mut self, sum: Option<Linear>) -> Result<()> {
        sum.map_or(Ok(()), |sum| self.remember(Fact { sum, is_equality: false }, false))
    }

    /// A sum of the certificate, with the present values of the variables that it names.
    pub fn instantiate(&mut self, stated: &Linear, is_at_call: bool) -> Result<Option<Linear>> {
        let mut sum = Some(Linear::int(stated.constant));
        for (atom, factor) in stated.terms() {
            let term = match (atom.variable().or(atom.origin().map(Var::from_code)), is_at_call) {
                (Some(Var::Local(index)), true) => self.operand(index as usize)?.term(atom),
                (Some(var), _) => self.read(var)?.term(atom),
                (None, true) => None,
                (None, false) => Some(Linear::of(atom)),
            };
            sum = sum.zip(term).and_then(|(sum, term)| sum.plus(&term, factor));
        }
        Ok(sum)
    }

    /// Keeps of `facts` what holds on the current way too.
    pub fn join_facts(&self, facts: &mut alloc::vec::Vec<Fact>) -> Result<()> {
        let own = &self.walk.path.facts;
        self.budget.spend(facts.len() * (1 + own.len()) / 8)?;
        facts.retain_mut(|fact| {
            let weakened = |side: Linear| {
                let alike = own.iter().flat_map(Fact::sides).filter(|other| other.terms == side.terms);
                let constant = alike.map(|other| other.constant.max(side.constant)).min();
                let constant = if self.walk.is_evident(&side, &self.declared) { side.constant } else { constant? };
                Some(Fact { sum: Linear { constant, ..side }, is_equality: false })
            };
            own.contains(fact) || fact.sides().find_map(weakened).map(|weaker| *fact = weaker).is_some()
        });
        Ok(())
    }
}

/// The length that an address reaches, as a sum.
pub fn length_of(address: Range) -> Option<Linear> {
    match address.length {
        _ if !address.is_address() => address.is_zero().then_some(Linear::int(0)),
        (lo, hi) if lo == hi && !address.has(ZERO) => Some(Linear::int(lo.into())),
        _ => (address.origin != 0).then(|| Linear::of(Atom::length(address.origin))),
    }
}
