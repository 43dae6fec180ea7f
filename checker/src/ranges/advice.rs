//! What the certificate tells the range rules, and what they tell the producer that writes it. They trust none of it.

use super::checks::Gap;
use super::facts::Fact;
use super::interval::Interval;
use super::linear::{Atom, Linear};
use super::range::{AS_ON_ENTRY, FLAGS, INTEGER, Range, ZERO};
use super::{Declared, Walk};
use crate::refusal::{Broken, Result};
use alloc::vec::Vec;
use pcc_format::budget::Budget;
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
    /// The loop's measure, and by how much at least it falls in a round.
    fn measure(&mut self) -> Result<Option<(Linear, u32)>>;
    /// The program is held to a claim, with a value or a lifetime if the claim has one.
    fn meets(&mut self, claim: Claim, value: Range, holds: bool) -> Result<()>;
    /// The procedure relies on a cell's range.
    fn reads(&mut self, _location: u32) {}
}

/// How many ranges a certificate can name again.
pub const RECENT: usize = 24;

/// The ranges that a certificate can name from its start.
pub const COMMON: [Range; 2] = [Range::ANY_INTEGER, Range::ANYTHING];

/// The range bits of a certificate.
pub struct Reader<'a> {
    pub bits: Bits<'a>,
    /// The latest ranges, the very latest first.
    recent: Vec<Range>,
    next_local: u32,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8], budget: &Budget) -> Result<Self> {
        let mut recent = Vec::new();
        budget.reserve(&mut recent, RECENT + 1)?;
        recent.extend(COMMON);
        Ok(Self { bits: Bits::new(bytes), recent, next_local: 0 })
    }

    pub fn range(&mut self) -> Result<Range> {
        let index = match self.bits.number()? as usize {
            0 => 0,
            1 => {
                let new = self.new_range()?;
                self.recent.truncate(RECENT - 1);
                self.recent.push(new);
                self.recent.len() - 1
            }
            code => code - 1,
        };
        let range = *self.recent.get(index).ok_or(Flaw::OutOfRange)?;
        self.recent.remove(index);
        self.recent.insert(0, range);
        Ok(range)
    }

    fn new_range(&mut self) -> Result<Range> {
        let flags = if self.bits.bit()? { self.bits.bits(FLAGS)? as u16 } else { INTEGER | ZERO };
        let kind = Range { flags, ..Range::NOTHING };
        if !kind.is_integer() && !kind.is_address() {
            return Ok(if flags == 0 { Range::NOTHING } else { Range::ANYTHING });
        }
        let (lo, hi, stride) = (self.end()?, self.end()?, self.bits.number()?.saturating_add(1));
        let at = Interval { stride, ..Interval::FULL }.meet(lo, hi).ok_or(Flaw::OutOfRange)?;
        if kind.is_integer() {
            return Ok(Range::integer(at).without(!flags));
        }
        let origin = self.bits.number()?.checked_sub(1).unwrap_or(AS_ON_ENTRY);
        let start = Range::start(Interval::new(self.end()?, self.end()?), origin, flags);
        let room = i32::try_from(self.end()?).map_err(|_| Flaw::OutOfRange)?;
        Ok(Range { at, room, ..start })
    }

    /// A small number, or one near a power of two.
    fn end(&mut self) -> Result<i64> {
        let power = if self.bits.bit()? { (1_i64 << self.bits.bits(6)?).wrapping_mul(self.sign()?) } else { 0 };
        Ok(power.wrapping_add(self.bits.signed()?))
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
        let mut sum = None;
        while self.bits.bit()? {
            let atom =
                Atom(self.bits.number()?.checked_mul(4).ok_or(Flaw::OutOfRange)? + self.bits.choice(&[0, 1, 2])?);
            sum = Some(sum.unwrap_or(Linear::int(0)).plus(&Linear::of(atom), self.factor()?).ok_or(Flaw::OutOfRange)?);
        }
        sum.map(|sum| Ok(Linear { constant: self.end()?, ..sum })).transpose()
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

    fn measure(&mut self) -> Result<Option<(Linear, u32)>> {
        self.sum()?.map(|sum| Ok((sum, self.bits.number()?.saturating_add(1)))).transpose()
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
