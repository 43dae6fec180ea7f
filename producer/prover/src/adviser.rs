//! Answers the rules' questions, and writes down each answer and each claim that the program is held to.

use crate::encode::Entry;
use crate::filter::{Filter, Use};
use crate::loops::Invariant;
use crate::witness::{Witness, search};
use pcc_checker::ranges::Walk;
use pcc_checker::ranges::advice::{Advice, Claim};
use pcc_checker::ranges::checks::Gap;
use pcc_checker::ranges::facts::Fact;
use pcc_checker::ranges::linear::Linear;
use pcc_checker::ranges::measure::{Fall, Measure};
use pcc_checker::ranges::procedures::Declared;
use pcc_checker::ranges::range::Range;
use pcc_format::error::Result;

#[derive(Default)]
pub struct Adviser {
    pub filter: Filter,
    pub log: Vec<Entry>,
    /// The claims about the whole program: what flows into each, and whether it held.
    pub flows: Vec<(Claim, Range, bool)>,
    pub uses: Vec<Use>,
    pub reads: Vec<u32>,
    /// The invariant of each open loop, with its depth.
    pub loops: Vec<(u32, Invariant)>,
    /// Whether the current statement is claimed to pass in any case, and what its proof lacks.
    pub is_assumed: bool,
    pub gap: Option<(Gap, usize)>,
    /// How long the log and the uses were before the current claim, and the uses before the latest that is met.
    before_claim: (usize, usize),
    pub before_claims: usize,
    summands: Vec<(u32, i32)>,
    queue: Vec<Witness>,
    /// How many of the innermost loop's facts or entries have been told.
    told: usize,
}

impl Adviser {
    fn bit(&mut self, bit: bool) -> Result<bool> {
        self.log.push(Entry::Bit(bit));
        Ok(bit)
    }

    fn innermost(&self) -> &Invariant {
        &self.loops.last().expect("a loop's invariant is pushed before its head").1
    }

    fn open_loop(&mut self, depth: u32) -> &mut Invariant {
        &mut self.loops.iter_mut().rfind(|open| open.0 == depth).expect("the rules name only open loops").1
    }
}

impl Advice for Adviser {
    fn uses_facts(&mut self) -> Result<bool> {
        self.bit(!matches!(self.filter, Filter::Nothing))
    }

    fn keeps(&mut self, fact: &Fact) -> Result<bool> {
        self.bit(self.filter.allows(&fact.sum, fact.is_equality))
    }

    fn witness(&mut self, goal: &Linear, walk: &Walk<'_>, declared: &Declared) -> Result<u32> {
        let (witness, facts) = (search(goal, walk, declared, &mut self.queue), &walk.path.facts);
        for &(index, times) in witness.iter().flat_map(Witness::summands).rev() {
            self.summands.push(((facts.len() - 1 - index) as u32, times));
            self.uses.push(Use::new(&facts[index].sum, times));
        }
        let scale = witness.map_or(0, |witness| witness.scale as u32);
        self.log.push(Entry::Number(scale));
        Ok(scale)
    }

    fn summand(&mut self) -> Result<Option<(u32, i32)>> {
        let summand = self.summands.pop();
        self.log.push(Entry::Number(summand.map_or(0, |(age, _)| age + 1)));
        self.log.extend(summand.map(|(_, times)| Entry::Factor(times)));
        Ok(summand)
    }

    fn claims(&mut self) -> Result<bool> {
        self.before_claim = (self.log.len(), self.uses.len());
        self.bit(true)
    }

    fn stands(&mut self, gap: Option<(Gap, usize)>) -> Result<bool> {
        self.gap = gap;
        if gap.is_none() || self.is_assumed {
            return Ok(true);
        }
        self.log.truncate(self.before_claim.0);
        self.uses.truncate(self.before_claim.1);
        self.bit(false)
    }

    fn widened(&mut self) -> Result<Option<(u32, Range)>> {
        let entries = &self.innermost().entries;
        let (entry, next) =
            (entries.get(self.told).copied(), self.told.checked_sub(1).map_or(0, |last| entries[last].0 + 1));
        self.told = if entry.is_some() { self.told + 1 } else { 0 };
        self.log.push(Entry::Number(entry.map_or(0, |(local, _)| local - next + 1)));
        self.log.extend(entry.map(|(_, range)| Entry::Range(range.into())));
        Ok(entry)
    }

    fn loop_fact(&mut self) -> Result<Option<Linear>> {
        let fact = self.innermost().facts.get(self.told).copied();
        self.told = if fact.is_some() { self.told + 1 } else { 0 };
        self.before_claims = self.uses.len();
        self.log.push(Entry::Sum(fact.map(Box::new)));
        Ok(fact)
    }

    fn measure(&mut self) -> Result<Option<Measure>> {
        let measure = self.innermost().measure;
        self.log.push(Entry::Sum(measure.map(|measure| measure.sum.into())));
        self.log.extend(measure.map(|measure| match measure.fall {
            Fall::By(amount) => Entry::Number(2 * (amount - 1)),
            Fall::ToPart(part) => Entry::Number(2 * (part.unsigned_abs() - 2) + 1),
        }));
        Ok(measure)
    }

    fn meets(&mut self, claim: Claim, value: Range, holds: bool) -> Result<()> {
        match claim {
            Claim::Invariant(depth, local) => self.open_loop(depth).sees(local, value, holds),
            Claim::LoopFact(depth, index) => {
                let fact = self.open_loop(depth).tests(index as usize, holds);
                self.uses.iter_mut().skip(self.before_claims).for_each(|used| used.serves = Some(fact));
            }
            Claim::Measure(depth) => {
                self.open_loop(depth).is_measure_broken |= !holds;
                self.uses.iter_mut().skip(self.before_claims).for_each(|used| used.is_for_measure = true);
            }
            _ if self.flows.last() == Some(&(claim, value, holds)) => {}
            _ => self.flows.push((claim, value, holds)),
        }
        self.before_claims = self.uses.len();
        Ok(())
    }

    fn reads(&mut self, location: u32) {
        if self.reads.last() != Some(&location) {
            self.reads.push(location);
        }
    }
}
