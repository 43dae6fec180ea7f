//! The range of one value in S: an integer in an interval, an address with what it can reach, or anything.
//!
//! An address *reaches* the part of its block that lies in its window. Its *offset* and *length* are those of that
//! part. Its *origin* names the part: two addresses of one origin differ only in their offsets.

use super::interval::Interval;
use pcc_format::instruction::Access;
use pcc_format::limits::BLOCK_UNITS;
use pcc_format::note::Note;
use pcc_format::operator::Unary;

// What a value may be. A join is their union, and a value with both of the first two may be `nil` as well.
pub const INTEGER: u16 = 1;
pub const ADDRESS: u16 = 1 << 1;
/// It may be the integer 0. As an address, its offset and length are then 0.
pub const ZERO: u16 = 1 << 2;
/// In place of an address it may be its offset: 0, moved.
pub const MOVED_NULL: u16 = 1 << 3;
pub const WINDOWED: u16 = 1 << 4;
/// Its window may lie partly outside its block.
pub const LOOSE: u16 = 1 << 5;
pub const READ_ONLY: u16 = 1 << 6;
/// It may be writable, or the last byte that it reaches may not be 0.
pub const UNTERMINATED: u16 = 1 << 7;
/// The call that made its block may end it.
pub const FRAME: u16 = 1 << 8;
/// Any code may end its block.
pub const HEAP: u16 = 1 << 9;
/// Its block, or one of its cells, may have ended.
pub const ENDED: u16 = 1 << 10;
pub const FLAGS: usize = 11;

// An origin is 0 for none, 1 + a global for the first address assigned to that global, or a later number with these.
/// It was there before the procedure was called.
pub const PASSED: u32 = 1 << 27;
/// This call made its block, which is no other such origin's.
pub const BORN: u32 = 1 << 28;
/// Its block counts against the limit on cells.
pub const COUNTED: u32 = 1 << 29;
/// In a loop's invariant: the origin that the variable has on entry. In a signature: that of the parameter before.
pub const AS_ON_ENTRY: u32 = u32::MAX;

/// The least number that an exposed block can have.
const FIRST_BASE: i64 = 1 << 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    /// The integer, or the offset.
    pub at: Interval,
    /// The least and the greatest length.
    pub length: (u32, u32),
    /// At most the length less the offset, or `i32::MIN` for no bound.
    pub room: i32,
    pub origin: u32,
    pub flags: u16,
}

impl Range {
    pub const NOTHING: Self = Self { at: Interval::FULL, length: (0, 0), room: 0, origin: 0, flags: 0 };
    pub const ANY_INTEGER: Self = Self { flags: INTEGER | ZERO, ..Self::NOTHING };
    pub const ANYTHING: Self = Self { flags: (1 << FLAGS) - 1, ..Self::NOTHING };

    pub fn integer(at: Interval) -> Self {
        Self { at, flags: if at.lo <= 0 && 0 <= at.hi { INTEGER | ZERO } else { INTEGER }, ..Self::NOTHING }
    }

    pub fn int(value: i64) -> Self {
        Self::integer(Interval::one(value))
    }

    /// The start of something whose length is in `length`.
    pub fn start(length: Interval, origin: u32, flags: u16) -> Self {
        let [lo, hi] = [length.lo, length.hi].map(|end| end.clamp(0, BLOCK_UNITS.into()) as u32);
        Self { at: Interval::one(0), length: (lo, hi), room: lo as i32, origin, flags: flags | ADDRESS }
    }

    pub const fn has(self, flags: u16) -> bool {
        self.flags & flags != 0
    }

    pub const fn is_integer(self) -> bool {
        self.flags & (INTEGER | ADDRESS) == INTEGER
    }

    pub const fn is_address(self) -> bool {
        self.flags & (INTEGER | ADDRESS) == ADDRESS
    }

    pub fn is_zero(self) -> bool {
        self.is_integer() && self.at.constant() == Some(0)
    }

    pub const fn with(self, flags: u16) -> Self {
        Self { flags: self.flags | flags, ..self }
    }

    pub const fn without(self, flags: u16) -> Self {
        Self { flags: self.flags & !flags, ..self }
    }

    /// The values of its atom: the integer, or the offset, which is 0 for null.
    pub fn values(self) -> Interval {
        if self.is_address() && self.has(ZERO) { self.at.join(Interval::one(0)) } else { self.at }
    }

    /// The part whose atom lies from `lo` to `hi`.
    pub fn meet(self, lo: i64, hi: i64) -> Self {
        let Some(at) = self.values().meet(lo, hi) else { return Self::NOTHING };
        match self {
            _ if self.is_integer() => Self::integer(at).without(!self.flags),
            _ if self.is_address() => {
                let at = self.at.meet(lo, hi).unwrap_or(at);
                let room = i32::try_from(i64::from(self.length.0).saturating_sub(at.hi)).unwrap_or(i32::MIN);
                Self { at, room: self.room.max(room), ..self }
            }
            _ => self,
        }
    }

    /// The least range above both. It is `self` itself if that is above `other`.
    pub fn join(self, other: Self) -> Self {
        let (at, flags) = (self.at.join(other.at), self.flags | other.flags);
        match (self, other) {
            (Self::NOTHING, one) | (one, Self::NOTHING) => one,
            (a, b) if a.is_integer() && b.is_integer() => Self { at, flags, ..a },
            (a, b) if a.is_address() && b.is_address() => {
                let length = (a.length.0.min(b.length.0), a.length.1.max(b.length.1));
                let origin = if a.origin == b.origin { a.origin } else { 0 };
                Self { at, length, room: a.room.min(b.room), origin, flags }
            }
            (address, null) | (null, address) if address.is_address() && null.is_zero() => {
                Self { origin: 0, ..address.with(ZERO) }
            }
            _ => Self::ANYTHING,
        }
    }

    pub fn is_within(self, bound: Self) -> bool {
        self == bound || bound.join(self) == bound
    }

    /// What is still known once the value leaves this call, where only the globals' origins mean anything.
    pub fn passed(self, globals: u32) -> Self {
        Self { origin: if self.origin <= globals { self.origin } else { 0 }, ..self }
    }

    /// What is still known once the value lies in a cell, where no release can find it.
    pub fn stored(self, globals: u32) -> Self {
        self.passed(globals).with(if self.has(FRAME | HEAP) { ENDED } else { 0 })
    }

    /// The range after `@address`, which may take a large integer for a number.
    pub fn recovered(self) -> Self {
        if self.is_integer() && self.at.hi >= FIRST_BASE { Self::ANYTHING } else { self }
    }

    /// What `access` reads from a cell that holds the low bytes of such a value.
    pub fn loaded(self, access: Access) -> Self {
        let all = match access {
            _ if self == Self::NOTHING => return self,
            Access::Cell => return self,
            Access::Pointer => return self.recovered(),
            Access::I64 => Interval::FULL,
            Access::I8 => Interval::of_narrowing(Unary::I8),
            Access::U8 => Interval::of_narrowing(Unary::U8),
            Access::I16 => Interval::of_narrowing(Unary::I16),
            Access::U16 => Interval::of_narrowing(Unary::U16),
            Access::I32 => Interval::of_narrowing(Unary::I32),
            Access::U32 => Interval::of_narrowing(Unary::U32),
        };
        if self.is_integer() && self.at.is_within(all.lo, all.hi) { self } else { Self::integer(all) }
    }

    pub fn note(self) -> Note {
        let is_whole = self.is_integer() || (self.is_address() && !self.has(WINDOWED));
        let is_address = self.is_address() && !self.has(ZERO);
        Note::UNKNOWN.with(Note::INTEGER, self.is_integer()).with(Note::ADDRESS, is_address).with(Note::WHOLE, is_whole)
    }
}
