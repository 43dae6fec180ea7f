//! Guesses at a loop's facts and measure, and at a procedure's facts. The rules weed out the false ones.

use crate::filter::Filter;
use crate::outline::{Loop, Outline};
use pcc_checker::ranges::Walk;
use pcc_checker::ranges::linear::{Atom, Linear};
use pcc_checker::ranges::measure::{Fall, Measure};
use pcc_checker::ranges::procedures::Declared;
use pcc_checker::ranges::range::{AS_ON_ENTRY, Range, ZERO};
use pcc_format::instruction::Var;
use std::collections::BTreeMap;

/// A bound beyond this comes from widening, and says nothing.
const FAR: i64 = 1 << 30;

/// Guesses pair counters with each other, so only so many of a loop's are looked at.
const COUNTERS: usize = 24;
const GUESSES: usize = 128;

/// The state on entry to a loop.
#[derive(Clone, Copy)]
pub struct Entry<'e> {
    pub walk: &'e Walk<'e>,
    pub declared: &'e Declared,
    pub outline: &'e Outline,
    pub body: &'e Loop,
    pub filter: &'e Filter,
    /// What a round is seen to add to a local, where its statements do not tell.
    pub strides: &'e BTreeMap<u32, i64>,
    /// The loop is not run again for what is only an improvement.
    pub is_last_run: bool,
}

fn value(var: Var) -> Linear {
    Linear::of(Atom::value(var))
}

fn length(var: Var) -> Linear {
    Linear::of(Atom::length(var.code()))
}

impl Entry<'_> {
    fn range(&self, var: Var) -> Range {
        self.walk.range(var, self.declared).unwrap_or(Range::ANYTHING)
    }

    /// The most that a round adds to a variable, or 0 if that is not known.
    pub fn step(&self, var: Var) -> i64 {
        let seen = if let Var::Local(index) = var { self.strides.get(&index).copied() } else { None };
        seen.or_else(|| Some(self.body.changes.get(&var)?.steps?.1)).unwrap_or(0)
    }

    fn drift(&self, sum: &Linear) -> i64 {
        let part =
            |(atom, factor): (Atom, i32)| atom.variable().map_or(0, |var| self.step(var)).saturating_mul(factor.into());
        sum.terms().map(part).fold(0, i64::saturating_add)
    }

    /// Whether the length that a variable reaches is known only through facts.
    fn has_open_length(&self, var: Var) -> bool {
        let range = self.range(var);
        range.is_address() && (range.length.0 != range.length.1 || range.has(ZERO))
    }

    fn is_usable(&self, var: Var) -> bool {
        self.outline.is_carried(var) && self.outline.relevant.contains(&var) && self.range(var) != Range::ANYTHING
    }

    /// A fact in a certificate's words, which name a length by a variable.
    fn stated(&self, fact: &Linear) -> Option<Linear> {
        fact.terms().try_fold(Linear::int(fact.constant), |sum, (atom, factor)| {
            let Some(origin) = atom.origin() else { return sum.plus(&Linear::of(atom), factor) };
            let holds = |&var: &Var| self.is_usable(var) && self.range(var).origin == origin;
            let own = fact.terms().filter_map(|(atom, _)| atom.variable());
            let holder = own.chain((0..self.walk.spare).map(Var::Local)).find(holds)?;
            sum.plus(&length(holder), factor)
        })
    }

    /// The variables that each round moves. If there are too many, those that it compares come first.
    fn counters(&self) -> Vec<Var> {
        let changed = self.body.changes.keys().copied();
        let mut counters: Vec<Var> = changed.filter(|&var| self.step(var) != 0 && self.is_usable(var)).collect();
        if counters.len() > COUNTERS {
            counters.sort_by_cached_key(|&var| !self.is_compared(var));
            counters.truncate(COUNTERS);
        }
        counters
    }

    fn is_compared(&self, var: Var) -> bool {
        self.body.comparisons.iter().any(|sum| sum.factor(Atom::value(var)) != 0)
    }

    /// The sums that may be at least 0 at the loop's head, the likeliest to matter first.
    pub fn facts(&self) -> Vec<Linear> {
        let body = self.body;
        if !self.walk.path.is_reachable || body.is_given_up() || matches!(self.filter, Filter::Nothing) {
            return Vec::new();
        }
        let (mut holding, mut zeros) = (Vec::new(), Vec::new());
        for fact in self.walk.path.facts.iter().rev() {
            holding.extend(fact.sides().filter_map(|side| self.stated(&side)));
            zeros.extend(self.stated(&fact.sum).filter(|_| fact.is_equality));
        }
        // An outer loop's measure needs only its lower bound, and is lost without it.
        let measure = |sum: &Linear| sum.terms().find(|(atom, _)| atom.is_measure()).map(|term| term.1);
        let mut guesses: Vec<Linear> = holding.iter().copied().filter(|sum| measure(sum) > Some(0)).collect();
        holding.retain(|sum| measure(sum).is_none());
        zeros.retain(|sum| measure(sum).is_none());
        guesses.extend(&holding);
        let counters = self.counters();
        for &var in &counters {
            let (range, at) = (self.range(var), self.range(var).values());
            // Of a running total only the greatest step is known, so it makes up for nothing.
            let is_total = body.changes[&var].is_total;
            zeros
                .extend(at.constant().filter(|_| !is_total).and_then(|start| value(var).plus(&Linear::int(start), -1)));
            holding.extend(value(var).plus(&Linear::int(at.lo), -1).filter(|_| at.lo > -FAR));
            holding.extend(Linear::int(at.hi).plus(&value(var), -1).filter(|_| at.hi < FAR));
            if self.has_open_length(var) && range.room > 0 {
                holding.extend(length(var).plus(&value(var), -1).and_then(|room| room.shifted(-i64::from(range.room))));
            }
        }
        for difference in body.comparisons.iter().filter(|sum| body.changes(sum) && sum.terms().nth(1).is_some()) {
            let drift = self.drift(difference);
            for sign in [1, -1].into_iter().filter(|&sign| drift.saturating_mul(sign.into()) <= 0) {
                guesses.extend([0, 1].into_iter().filter_map(|slack| difference.times(sign)?.shifted(slack)));
            }
        }
        // What holds on entry keeps holding if a counter that starts at 0 makes up for what each round takes.
        for sum in &holding {
            let loss = i32::try_from(self.drift(sum)).ok().filter(|&drift| drift < 0).and_then(i32::checked_neg);
            for (zero, loss) in zeros.iter().filter_map(|zero| Some((zero, loss?))) {
                let Ok(gain @ (..=-1 | 1..)) = i32::try_from(self.drift(zero)) else { continue };
                guesses.extend(sum.times(gain.saturating_abs()).and_then(|sum| sum.plus(zero, loss * gain.signum())));
            }
            // In a merge, either of two counters does.
            let is_apart = |zero: &&Linear| zero.terms().all(|(atom, _)| sum.factor(atom) == 0);
            let gaining = zeros.iter().filter(is_apart).filter(|zero| Some(self.drift(zero)) == loss.map(i64::from));
            if let [first, second] = gaining.collect::<Vec<_>>()[..] {
                guesses.extend(sum.plus(first, 1).and_then(|sum| sum.plus(second, 1)));
            }
        }
        for (base, end) in body.accesses.iter().filter(|(base, end)| self.has_open_length(*base) && body.changes(end)) {
            guesses.extend(length(*base).plus(end, -1));
        }
        // In `while (n--) *p++`, what is left of the count fits what is left of the block.
        let moving = || counters.iter().copied();
        for pointer in moving().filter(|&var| self.step(var) > 0 && self.range(var).is_address()) {
            let least = Linear::int(self.range(pointer).length.0.into());
            let room = if self.has_open_length(pointer) { length(pointer) } else { least }.plus(&value(pointer), -1);
            let counts = moving().filter(|&var| self.step(var) < 0 && self.range(var).is_integer());
            guesses.extend(counts.filter_map(|count| {
                let stride = self.step(pointer).checked_div(self.step(count))?;
                room?.plus(&value(count), stride.try_into().ok()?)
            }));
        }
        let mut kept = Vec::new();
        for guess in guesses {
            let is_relation = guess.terms().nth(1).is_some();
            if is_relation
                && guess.terms().all(|(atom, _)| atom.variable().is_none_or(|var| self.is_usable(var)))
                && kept.len() < GUESSES
                && !kept.contains(&guess)
            {
                kept.push(guess);
            }
        }
        // What a guard has shown of a global would be forgotten at the head.
        for known in self.walk.path.known.iter().filter(|known| known.place.origin == 0 && known.range.is_integer()) {
            let (var, wide) =
                (Var::Global(known.place.cells[0]), self.declared.cells[known.place.cells[0] as usize].at);
            if self.is_usable(var) {
                kept.extend(
                    value(var).plus(&Linear::int(known.range.at.lo), -1).filter(|_| known.range.at.lo > wide.lo),
                );
                kept.extend(
                    Linear::int(known.range.at.hi).plus(&value(var), -1).filter(|_| known.range.at.hi < wide.hi),
                );
            }
        }
        kept.retain(|fact| self.filter.allows_stated(fact));
        kept
    }

    /// The measures that the loop may have, those of fewest rounds first.
    pub fn measures(&self, at_head: impl Fn(Var) -> Range) -> Vec<Measure> {
        let body = self.body;
        let mut sums = Vec::new();
        for (&var, change) in
            body.changes.iter().filter(|&(&var, _)| self.is_usable(var) && at_head(var) != Range::ANYTHING)
        {
            let at = at_head(var).values();
            if change.steps.is_some() || self.is_compared(var) {
                sums.extend(
                    [Linear::int(at.hi).plus(&value(var), -1), value(var).plus(&Linear::int(at.lo), -1)]
                        .into_iter()
                        .flatten(),
                );
            }
        }
        for difference in body.comparisons.iter().filter(|sum| body.changes(sum) && sum.terms().nth(1).is_some()) {
            if difference.terms().all(|(atom, _)| atom.variable().is_some_and(|var| self.is_usable(var))) {
                sums.extend(
                    [(1, 0), (-1, 0), (1, 1), (-1, 1)]
                        .into_iter()
                        .filter_map(|(sign, slack)| difference.times(sign)?.shifted(slack)),
                );
            }
        }
        let mut measures = Vec::new();
        for sum in sums.into_iter().filter(|sum| self.drift(sum) <= 0) {
            let step =
                |(atom, factor): (Atom, i32)| body.changes.get(&atom.variable()?)?.steps?.0.checked_mul(factor.into());
            let fall =
                sum.terms().filter_map(step).map(i64::unsigned_abs).min().and_then(|fall| u32::try_from(fall).ok());
            let amounts = fall.filter(|fall| (2..1 << 30).contains(fall)).into_iter().chain([1]).map(Fall::By);
            let shrinks = sum.terms().any(|term| term.1 > 0) && sum.terms().all(|term| step(term).is_none());
            let part = body.divisor.filter(|_| shrinks).map(Fall::ToPart);
            measures.extend(amounts.chain(part).map(|fall| Measure { sum, fall }));
        }
        let rounds = |it: &Measure| self.walk.least(&it.sum, -1, self.declared).map(|least| it.fall.rounds(-least));
        // A sum that no step is known to lower is a long shot. What shrinks by a part is mostly what the guard compares.
        let guard = body.comparisons.first().map(|sum| sum.terms);
        let is_guard = |sum: &Linear| guard == Some(sum.terms) || guard == sum.times(-1).map(|sum| sum.terms);
        let is_long_shot = |it: &Measure| match it.fall {
            Fall::By(_) => self.drift(&it.sum) == 0,
            Fall::ToPart(_) => !is_guard(&it.sum),
        };
        measures.sort_by_key(|it| (is_long_shot(it), rounds(it)));
        measures.dedup();
        measures
    }
}

/// That an end lies from its start to the end of its reach, and that an integer parameter counts the elements that an address parameter reaches, the nearest pairs first.
pub fn preconditions(parameters: &[Range], strides: &[i32]) -> Vec<Linear> {
    let indices = |is_kind: fn(Range) -> bool| {
        (0..).zip(parameters).filter(move |(_, range)| is_kind(**range)).map(|(index, _)| index)
    };
    let is_pointer = |range: Range| range.is_address() || range.is_zero();
    let mut pairs: Vec<(u32, u32)> =
        indices(is_pointer).flat_map(|address| indices(Range::is_integer).map(move |count| (address, count))).collect();
    pairs.retain(|&(address, count)| {
        address != count && (parameters[address as usize].is_address() || count == address + 1)
    });
    pairs.sort_by_key(|&(address, count)| (address.abs_diff(count), count < address));
    let fact = |(address, count): (u32, u32), stride: i32| {
        length(Var::Local(address)).plus(&value(Var::Local(address)), -1)?.plus(&value(Var::Local(count)), -stride)
    };
    let ends = indices(|range| range.origin == AS_ON_ENTRY).flat_map(|index| {
        let (start, end) = (Var::Local(index - 1), Var::Local(index));
        [length(end).plus(&value(end), -1), value(end).plus(&value(start), -1)]
    });
    let counts = pairs.into_iter().flat_map(|pair| strides.iter().filter_map(move |&stride| fact(pair, stride)));
    ends.flatten().chain(counts).collect()
}
