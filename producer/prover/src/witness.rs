//! Searches for facts that add up to a goal, shortest sums first.

use pcc_checker::ranges::Walk;
use pcc_checker::ranges::interval::gcd;
use pcc_checker::ranges::linear::Linear;
use pcc_checker::ranges::procedures::Declared;

/// Most goals that fail have no witness at all, so the search is short.
const TRIES: usize = 64;
const SUMMANDS: usize = 5;
const LARGEST_SCALE: i32 = 64;

#[derive(Clone, Copy)]
pub struct Witness {
    pub scale: i32,
    /// Each fact's index, and how often it counts.
    summands: [(usize, i32); SUMMANDS],
    count: usize,
    rest: Linear,
}

impl Witness {
    pub fn summands(&self) -> &[(usize, i32)] {
        &self.summands[..self.count]
    }

    /// This witness, with the multiple of a fact that takes an atom out of what is left to show.
    fn extended(&self, index: usize, fact: &Linear, needed: i32, given: i32) -> Option<Self> {
        let common = gcd(needed.unsigned_abs(), given.unsigned_abs()) as i32;
        let (scale, times) = (given.abs() / common, needed / common * given.signum());
        let mut longer = Self { scale: self.scale.checked_mul(scale).filter(|&all| all <= LARGEST_SCALE)?, ..*self };
        for summand in &mut longer.summands[..self.count] {
            summand.1 = summand.1.checked_mul(scale)?;
        }
        longer.summands[self.count] = (index, times);
        longer.count += 1;
        longer.rest = self.rest.times(scale)?.plus(fact, -times)?;
        Some(longer)
    }
}

pub fn search(goal: &Linear, walk: &Walk<'_>, declared: &Declared, queue: &mut Vec<Witness>) -> Option<Witness> {
    queue.clear();
    queue.push(Witness { scale: 1, summands: [(0, 0); SUMMANDS], count: 0, rest: *goal });
    let mut next = 0;
    while let Some(&shorter) = queue.get(next).filter(|witness| witness.count < SUMMANDS) {
        next += 1;
        // An atom with no bounds must go, so then no other is worth a try.
        let unbounded = shorter.rest.terms().find(|&(atom, _)| walk.values(atom, declared).is_none());
        for (index, fact) in walk.path.facts.iter().enumerate().rev() {
            if shorter.summands().iter().any(|summand| summand.0 == index) {
                continue;
            }
            for (atom, needed) in shorter.rest.terms().filter(|&term| unbounded.is_none_or(|only| only == term)) {
                let given = fact.sum.factor(atom);
                if given == 0 || (!fact.is_equality && given.signum() != needed.signum()) {
                    continue;
                }
                let Some(longer) = shorter.extended(index, &fact.sum, needed, given) else { continue };
                if longer.rest.shifted((longer.scale - 1).into()).is_some_and(|rest| walk.is_evident(&rest, declared)) {
                    return Some(longer);
                }
                if queue.len() < TRIES && queue.iter().all(|other| other.rest != longer.rest) {
                    queue.push(longer);
                }
            }
        }
    }
    None
}
