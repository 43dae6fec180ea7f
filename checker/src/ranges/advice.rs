//! What the certificate tells the range rules, and what they tell the producer that writes it. They trust none of it.

use super::checks::Gap;
use super::facts::Fact;
use super::interval::Interval;
use super::linear::{Atom, Linear};
use super::measure::{Fall, Measure};
use super::range::{AS_ON_ENTRY, FLAGS, INTEGER, Range, ZERO};
use super::{Declared, Walk};
use crate::refusal::{Broken, Result};
use alloc::vec::Vec;
use pcc_format::budget::Budget;
use pcc_format::bytes::unzigzag;
use pcc_format::certificate::Bits;
use pcc_format::error::Flaw;

/// Something that the certificate declares, and that the rules hold the program to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Claim {
    /// The range of a global or an abstract cell.
    Cell(u32),
    /// Who may end the blocks of a site.
    Lifetime(u32),
    /// A range among those of all parameters and results.
    Signature(u32),
    /// A fact among those of all procedures' parameters.
    Precondition(u32),
    /// A local's range at the head of the open loop at this depth.
    Invariant(u32, u32),
    /// One of that loop's facts.
    LoopFact(u32, u32),
    /// That loop's measure.
    Measure(u32),
}

/// The certificate answers from its bits, and fails where a claim is broken. The producer searches instead.
pub trait Advice {
    /// Whether this procedure uses facts at all.
    fn uses_facts(&mut self) -> Result<bool>;
    /// Whether to remember a fact that the statement shows.
    fn keeps(&mut self, fact: &Fact) -> Result<bool>;
    /// The multiple of `goal` that a witness shows, or 0 for no witness.
    fn witness(&mut self, goal: &Linear, walk: &Walk<'_>, declared: &Declared) -> Result<u32>;
    /// The witness's next fact, and how often it counts.
    fn summand(&mut self) -> Result<Option<(u32, i32)>>;
    /// Whether the statement's check is claimed to pass.
    fn claims(&mut self) -> Result<bool>;
    /// Whether that claim stands, given what is missing to prove it.
    fn stands(&mut self, gap: Option<(Gap, usize)>) -> Result<bool>;
    /// The next local that a loop's invariant widens, and by what.
    fn widened(&mut self) -> Result<Option<(u32, Range)>>;
    /// The next fact of that invariant.
    fn loop_fact(&mut self) -> Result<Option<Linear>>;
    /// The loop's measure.
    fn measure(&mut self) -> Result<Option<Measure>>;
    /// The program is held to a claim, with a value or a lifetime if the claim has one.
    fn meets(&mut self, claim: Claim, value: Range, holds: bool) -> Result<()>;
    /// The procedure relies on a cell's range.
    fn reads(&mut self, _location: u32) {}
}

/// How many ranges, and how many sums, a certificate can name again.
pub const RECENT: usize = 16;

/// The ranges that a certificate can name from its start.
pub const COMMON: [Range; 2] = [Range::ANY_INTEGER, Range::ANYTHING];

/// The range bits of a certificate.
pub struct Reader<'a> {
    pub bits: Bits<'a>,
    /// The latest ranges and sums, the very latest first.
    ranges: Vec<Range>,
    sums: Vec<Linear>,
    budget: &'a Budget,
    latest_flags: u16,
    latest_origin: u32,
    next_local: u32,
}

/// Brings the item at `index` to the front, or puts a new one there.
fn recall<T: Copy>(recent: &mut Vec<T>, index: usize, new: Option<T>, budget: &Budget) -> Result<T> {
    let item = new.or(recent.get(index).copied()).ok_or(Flaw::OutOfRange)?;
    if new.is_none() {
        recent.remove(index);
    }
    recent.truncate(RECENT - 1);
    budget.reserve(recent, 1)?;
    recent.insert(0, item);
    Ok(item)
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8], budget: &'a Budget) -> Result<Self> {
        let (mut ranges, sums, latest_flags, latest_origin, next_local) = Default::default();
        COMMON.into_iter().try_for_each(|range| budget.push(&mut ranges, range))?;
        Ok(Self { bits: Bits::new(bytes), ranges, sums, budget, latest_flags, latest_origin, next_local })
    }

    pub fn range(&mut self) -> Result<Range> {
        let code = self.bits.number()? as usize;
        let new = if code == 1 { Some(self.new_range()?) } else { None };
        recall(&mut self.ranges, code.saturating_sub(1), new, self.budget)
    }

    /// Each field is given by its distance from what is likeliest.
    fn new_range(&mut self) -> Result<Range> {
        let is_usual_integer = !self.bits.bit()?;
        if !is_usual_integer && self.bits.bit()? {
            self.latest_flags = self.bits.bits(FLAGS)? as u16;
        }
        let flags = if is_usual_integer { INTEGER | ZERO } else { self.latest_flags };
        let kind = Range { flags, ..Range::NOTHING };
        if !kind.is_integer() && !kind.is_address() {
            return Ok(if flags == 0 { Range::NOTHING } else { Range::ANYTHING });
        }
        let (lo, span) = (self.end()?, self.end()?);
        let stride = if span == 0 { 1 } else { self.bits.number()?.saturating_add(1) };
        let at = Interval { stride, ..Interval::FULL }.meet(lo, lo.wrapping_add(span)).ok_or(Flaw::OutOfRange)?;
        if kind.is_integer() {
            return Ok(Range::integer(at).without(!flags));
        }
        let origin = match self.bits.bit()? {
            true => self.bits.near(self.latest_origin).inspect(|&origin| self.latest_origin = origin)?,
            false => {
                if self.bits.bit()? {
                    AS_ON_ENTRY
                } else {
                    0
                }
            }
        };
        let (least, more) = (self.end()?, self.end()?);
        let room = least.wrapping_sub(at.hi).wrapping_add(self.end()?).clamp(i32::MIN.into(), i32::MAX.into()) as i32;
        Ok(Range { at, room, ..Range::start(Interval::new(least, least.wrapping_add(more)), origin, flags) })
    }

    /// A small number, or one near a power of two.
    fn end(&mut self) -> Result<i64> {
        Ok(match self.bits.wide()? {
            1 => (1_i64 << self.bits.bits(6)?).wrapping_mul(self.sign()?).wrapping_add(self.bits.signed()?),
            code => unzigzag(code.saturating_sub(1)),
        })
    }

    fn sign(&mut self) -> Result<i64> {
        Ok(if self.bits.bit()? { -1 } else { 1 })
    }

    fn factor(&mut self) -> Result<i32> {
        let size = i32::try_from(self.bits.wide()?.saturating_add(1)).map_err(|_| Flaw::OutOfRange)?;
        Ok(size * self.sign()? as i32)
    }

    /// A sum over variables, if one follows.
    pub fn sum(&mut self) -> Result<Option<Linear>> {
        let Some(code) = self.bits.number()?.checked_sub(1) else { return Ok(None) };
        let new = if code == 0 { Some(self.new_sum()?) } else { None };
        recall(&mut self.sums, code.saturating_sub(1) as usize, new, self.budget).map(Some)
    }

    fn new_sum(&mut self) -> Result<Linear> {
        let mut sum = Linear::int(self.end()?);
        loop {
            let atom =
                Atom(self.bits.number()?.checked_mul(4).ok_or(Flaw::OutOfRange)? + self.bits.choice(&[0, 1, 2])?);
            sum = sum.plus(&Linear::of(atom), self.factor()?).ok_or(Flaw::OutOfRange)?;
            if !self.bits.bit()? {
                return Ok(sum);
            }
        }
    }
}

impl Advice for Reader<'_> {
    fn uses_facts(&mut self) -> Result<bool> {
        self.bits.bit()
    }

    fn keeps(&mut self, _: &Fact) -> Result<bool> {
        self.bits.bit()
    }

    fn witness(&mut self, _: &Linear, _: &Walk<'_>, _: &Declared) -> Result<u32> {
        self.bits.number()
    }

    fn summand(&mut self) -> Result<Option<(u32, i32)>> {
        self.bits.number()?.checked_sub(1).map(|index| Ok((index, self.factor()?))).transpose()
    }

    fn claims(&mut self) -> Result<bool> {
        self.bits.bit()
    }

    fn stands(&mut self, gap: Option<(Gap, usize)>) -> Result<bool> {
        Broken::Unproved.unless(gap.is_none()).map(|()| true)
    }

    fn widened(&mut self) -> Result<Option<(u32, Range)>> {
        let next = core::mem::take(&mut self.next_local);
        let Some(skipped) = self.bits.number()?.checked_sub(1) else { return Ok(None) };
        self.next_local = next.saturating_add(skipped).saturating_add(1);
        Ok(Some((self.next_local - 1, self.range()?)))
    }

    fn loop_fact(&mut self) -> Result<Option<Linear>> {
        self.sum()
    }

    fn measure(&mut self) -> Result<Option<Measure>> {
        let Some(sum) = self.sum()? else { return Ok(None) };
        let number = self.bits.number()?;
        let fall = if number % 2 == 0 {
            Fall::By(number / 2 + 1)
        } else {
            Fall::ToPart((number / 2).cast_signed().saturating_add(2))
        };
        Ok(Some(Measure { sum, fall }))
    }

    fn meets(&mut self, claim: Claim, _: Range, holds: bool) -> Result<()> {
        let broken = match claim {
            Claim::Cell(_) => Broken::CellRange,
            Claim::Lifetime(_) => Broken::Lifetime,
            Claim::Signature(_) | Claim::Precondition(_) => Broken::Signature,
            Claim::Invariant(..) | Claim::LoopFact(..) => Broken::Invariant,
            Claim::Measure(_) => Broken::Measure,
        };
        broken.unless(holds)
    }
}
