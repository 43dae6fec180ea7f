//! Writes the range bits of a certificate.

use pcc_checker::ranges::advice::{COMMON, RECENT};
use pcc_checker::ranges::linear::Linear;
use pcc_checker::ranges::procedures::Declared;
use pcc_checker::ranges::range::{FLAGS, FRAME, HEAP, INTEGER, Range, ZERO};
use pcc_format::bytes::zigzag;

/// One answer to the rules. How a range is written depends on those before it, so bits are made last.
#[derive(Clone, Debug)]
pub enum Entry {
    Bit(bool),
    Number(u32),
    Factor(i32),
    Range(Box<Range>),
    Sum(Option<Box<Linear>>),
}

struct Writer {
    bytes: Vec<u8>,
    length: usize,
    recent: Vec<Range>,
}

pub fn encode<'a>(declared: &Declared, arities: &[u8], entries: impl Iterator<Item = &'a Entry>) -> Vec<u8> {
    let mut out = Writer { bytes: Vec::new(), length: 0, recent: COMMON.into() };
    for &lifetime in &declared.lifetimes {
        out.number(u64::from(lifetime >= FRAME) + u64::from(lifetime == HEAP));
    }
    declared.cells.iter().for_each(|&range| out.range(range));
    for (signature, &arity) in declared.signatures.iter().zip(arities) {
        declared.ranges[signature.ranges as usize..][..=arity.into()].iter().for_each(|&range| out.range(range));
        signature.facts.clone().for_each(|fact| out.sum(Some(&declared.facts[fact as usize])));
        out.sum(None);
    }
    for entry in entries {
        match entry {
            Entry::Bit(bit) => out.bit(*bit),
            Entry::Number(number) => out.number((*number).into()),
            Entry::Factor(factor) => out.factor(*factor),
            Entry::Range(range) => out.range(**range),
            Entry::Sum(sum) => out.sum(sum.as_deref()),
        }
    }
    out.bytes
}

/// The bits that follow the leading 1 of `number + 1`.
fn places(number: u64) -> u32 {
    (u128::from(number) + 1).ilog2()
}

impl Writer {
    fn bit(&mut self, bit: bool) {
        if self.length.is_multiple_of(8) {
            self.bytes.push(0);
        }
        self.bytes[self.length / 8] |= u8::from(bit) << (self.length % 8);
        self.length += 1;
    }

    fn bits(&mut self, value: u64, count: u32) {
        (0..count).for_each(|place| self.bit(value >> place & 1 == 1));
    }

    fn number(&mut self, number: u64) {
        self.bits(0, places(number));
        self.bit(true);
        self.bits(number.wrapping_add(1), places(number));
    }

    fn factor(&mut self, factor: i32) {
        self.number(u64::from(factor.unsigned_abs()) - 1);
        self.bit(factor < 0);
    }

    fn end(&mut self, value: i64) {
        let below = value.unsigned_abs().max(1).ilog2();
        let rest = |power: u32| value.wrapping_sub((1_i64 << power).wrapping_mul(if value < 0 { -1 } else { 1 }));
        let power = [below, (below + 1).min(63)].into_iter().min_by_key(|&power| zigzag(rest(power))).unwrap_or(below);
        let is_near = 2 * places(zigzag(rest(power))) + 7 < 2 * places(zigzag(value));
        self.bit(is_near);
        if is_near {
            self.bits(power.into(), 6);
            self.bit(value < 0);
        }
        self.number(zigzag(if is_near { rest(power) } else { value }));
    }

    fn range(&mut self, range: Range) {
        match self.recent.iter().position(|&recent| recent == range) {
            Some(index) => {
                self.number(if index == 0 { 0 } else { index as u64 + 1 });
                self.recent.remove(index);
            }
            None => {
                self.number(1);
                self.new_range(range);
                self.recent.truncate(RECENT - 1);
            }
        }
        self.recent.insert(0, range);
    }

    fn new_range(&mut self, range: Range) {
        let is_plain = range.is_integer() && range == Range::integer(range.at) || range.flags == INTEGER | ZERO;
        self.bit(!is_plain);
        if !is_plain {
            self.bits(range.flags.into(), FLAGS as u32);
        }
        if range.is_integer() || range.is_address() {
            self.end(range.at.lo);
            self.end(range.at.hi);
            self.number(if range.at.constant().is_some() { 0 } else { u64::from(range.at.stride) - 1 });
        }
        if range.is_address() {
            self.number(range.origin.wrapping_add(1).into());
            [range.length.0.into(), range.length.1.into(), range.room.into()].into_iter().for_each(|end| self.end(end));
        }
    }

    fn sum(&mut self, sum: Option<&Linear>) {
        for (atom, factor) in sum.into_iter().flat_map(Linear::terms) {
            self.bit(true);
            self.number((atom.0 >> 2).into());
            self.number((atom.0 & 3).into());
            self.factor(factor);
        }
        self.bit(false);
        sum.into_iter().for_each(|sum| self.end(sum.constant));
    }
}
