//! Writes the range bits of a certificate.

use pcc_checker::ranges::advice::{COMMON, RECENT};
use pcc_checker::ranges::linear::Linear;
use pcc_checker::ranges::procedures::Declared;
use pcc_checker::ranges::range::{AS_ON_ENTRY, FLAGS, FRAME, HEAP, Range};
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

#[derive(Default)]
struct Writer {
    bytes: Vec<u8>,
    length: usize,
    ranges: Vec<Range>,
    sums: Vec<Linear>,
    latest_flags: u16,
    latest_origin: u32,
}

pub fn encode<'a>(declared: &Declared, arities: &[u8], entries: impl Iterator<Item = &'a Entry>) -> Vec<u8> {
    let mut out = Writer { ranges: COMMON.into(), ..Writer::default() };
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
        if value == 0 || (places(zigzag(value)) <= places(zigzag(rest(power))) + 5 && value != i64::MIN) {
            return self.number(zigzag(value) + u64::from(value != 0));
        }
        self.number(1);
        self.bits(power.into(), 6);
        self.bit(value < 0);
        self.number(zigzag(rest(power)));
    }

    fn range(&mut self, range: Range) {
        match recall(&mut self.ranges, range) {
            Some(index) => self.number(if index == 0 { 0 } else { index + 1 }),
            None => {
                self.number(1);
                self.new_range(range);
            }
        }
    }

    fn new_range(&mut self, range: Range) {
        let Range { at, length: (least, most), room, origin, flags } = range;
        let is_usual_integer = range == Range::integer(at);
        self.bit(!is_usual_integer);
        if !is_usual_integer {
            self.bit(flags != self.latest_flags);
            if std::mem::replace(&mut self.latest_flags, flags) != flags {
                self.bits(flags.into(), FLAGS as u32);
            }
        }
        if range.is_integer() || range.is_address() {
            self.end(at.lo);
            self.end(at.hi.wrapping_sub(at.lo));
            if at.constant().is_none() {
                self.number(u64::from(at.stride) - 1);
            }
        }
        if range.is_address() {
            self.bit(!matches!(origin, 0 | AS_ON_ENTRY));
            if let 0 | AS_ON_ENTRY = origin {
                self.bit(origin != 0);
            } else {
                self.number(zigzag(i64::from(origin) - i64::from(self.latest_origin)));
                self.latest_origin = origin;
            }
            let (least, likely_room) = (i64::from(least), i64::from(least).wrapping_sub(at.hi));
            let is_likely = likely_room.clamp(i32::MIN.into(), i32::MAX.into()) == i64::from(room);
            // No bound on the room is a number so far down that it is cut off at the least one.
            let room = if is_likely {
                0
            } else if room == i32::MIN {
                -1 << 62
            } else {
                i64::from(room).wrapping_sub(likely_room)
            };
            [least, i64::from(most) - least, room].into_iter().for_each(|end| self.end(end));
        }
    }

    fn sum(&mut self, sum: Option<&Linear>) {
        let Some(&sum) = sum else { return self.number(0) };
        if let Some(index) = recall(&mut self.sums, sum) {
            return self.number(index + 2);
        }
        self.number(1);
        self.end(sum.constant);
        for (index, (atom, factor)) in sum.terms().enumerate() {
            self.number((atom.0 >> 2).into());
            self.number((atom.0 & 3).into());
            self.factor(factor);
            self.bit(sum.terms().nth(index + 1).is_some());
        }
    }
}

/// Puts an item at the front, and tells where it was.
fn recall<T: PartialEq>(recent: &mut Vec<T>, item: T) -> Option<u64> {
    let index = recent.iter().position(|other| *other == item).inspect(|&index| _ = recent.remove(index));
    recent.truncate(RECENT - 1);
    recent.insert(0, item);
    index.map(|index| index as u64)
}
