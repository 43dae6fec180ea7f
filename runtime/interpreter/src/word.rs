//! Values as the machine holds them, and the operators on them.

use crate::dispatch::likely;
use core::hint::cold_path;
use pcc_engine::{Cause, Value};
use pcc_format::operator::{Binary, Unary};

/// A value. `block` is -1 for `nil`, 0 for an integer and the block's identity for an address, so it orders the kinds.
///
/// An address has its offset in the low half of `bits`. The high half is 0, or a window (its length, then the distance
/// from its start, 16 bits each), or on the paper's heap the complement of the block's length.
#[derive(Clone, Copy, Debug)]
pub struct Word {
    pub bits: i64,
    pub block: i64,
}

impl Word {
    pub const NIL: Self = Self { bits: 0, block: -1 };
    pub const ZERO: Self = Self::int(0);

    #[inline(always)]
    pub const fn int(bits: i64) -> Self {
        Self { bits, block: 0 }
    }

    pub const fn start_of(block: i64) -> Self {
        Self { bits: 0, block }
    }

    /// The start of a block of the paper's heap, which arithmetic cannot leave.
    pub const fn confined(block: i64, length: usize) -> Self {
        Self { bits: !(length as i64) << 32, block }
    }

    #[inline(always)]
    pub const fn is_address(self) -> bool {
        self.block > 0
    }

    #[inline(always)]
    pub const fn is_true(self) -> bool {
        self.bits != 0 || self.is_address()
    }

    #[inline(always)]
    pub const fn integer(self) -> Result<i64, Cause> {
        if self.block == 0 { Ok(self.bits) } else { Err(Cause::NotAnInteger) }
    }

    /// The value as a size or count.
    pub fn size(self) -> Result<u64, Cause> {
        u64::try_from(self.integer()?).map_err(|_| Cause::NegativeSize)
    }

    #[inline(always)]
    pub const fn offset(self) -> i64 {
        self.bits as i32 as i64
    }

    #[inline(always)]
    const fn distance(self) -> i64 {
        (self.bits >> 32) as i16 as i64
    }

    /// Positive if the address has a window.
    #[inline(always)]
    pub const fn window_length(self) -> i64 {
        self.bits >> 48
    }

    #[inline(always)]
    const fn in_window(self, offset: i32, distance: i16, length: i64) -> Self {
        Self { bits: length << 48 | (distance as u16 as i64) << 32 | offset as u32 as i64, block: self.block }
    }

    /// Where `width` cells or bytes at this address plus `delta` start, if its window allows them.
    #[cfg_attr(threaded, inline(always))]
    pub fn reach(self, delta: i64, width: u32) -> Result<usize, Cause> {
        if !self.window_allows(delta, width) {
            return Err(Cause::OutOfBounds);
        }
        usize::try_from(self.offset().wrapping_add(delta)).map_err(|_| Cause::OutOfBounds)
    }

    #[cfg_attr(threaded, inline(always))]
    pub fn window_allows(self, delta: i64, width: u32) -> bool {
        let length = self.window_length();
        if length <= 0 {
            return true;
        }
        cold_path();
        let start = self.distance().wrapping_add(delta) as u64;
        likely(start < length as u64).is_some() && start + u64::from(width) <= length as u64
    }

    /// This address, `delta` further on.
    #[cfg_attr(threaded, inline(always))]
    fn moved(self, delta: i64) -> Self {
        self.try_move(delta).unwrap_or(Self::NIL)
    }

    #[inline(always)]
    fn try_move(self, delta: i64) -> Option<Self> {
        // A sum that wraps lands far outside 32 bits, so it is refused like the exact one.
        let offset = self.offset().wrapping_add(delta);
        likely(offset == i64::from(offset as i32))?;
        let high = self.bits >> 32;
        let high = if high > 0 {
            let distance = self.distance() + delta;
            likely(distance == i64::from(distance as i16))?;
            high & !0xffff | distance & 0xffff
        } else {
            likely(high == 0 || (0..!high).contains(&offset)).map(|()| high)?
        };
        Some(Self { bits: high << 32 | i64::from(offset as u32), ..self })
    }

    /// Applies `operator` if both are integers.
    #[inline(always)]
    pub fn ints(self, other: Self, operator: impl FnOnce(i64, i64) -> Option<i64>) -> Self {
        if self.block | other.block != 0 {
            cold_path();
            return Self::NIL;
        }
        operator(self.bits, other.bits).map_or(Self::NIL, Self::int)
    }

    #[cfg_attr(threaded, inline(always))]
    pub fn add(self, other: Self) -> Self {
        if self.block | other.block == 0 {
            Self::int(self.bits.wrapping_add(other.bits))
        } else if self.is_address() && other.block == 0 {
            self.moved(other.bits)
        } else if self.block == 0 && other.is_address() {
            other.moved(self.bits)
        } else {
            Self::NIL
        }
    }

    #[cfg_attr(threaded, inline(always))]
    pub fn sub(self, other: Self) -> Self {
        if self.block | other.block == 0 {
            Self::int(self.bits.wrapping_sub(other.bits))
        } else if self.is_address() && other.block == self.block {
            Self::int(self.offset() - other.offset())
        } else if self.is_address() && other.block == 0 {
            self.moved(other.bits.wrapping_neg())
        } else {
            Self::NIL
        }
    }

    #[cfg_attr(threaded, inline(always))]
    pub fn index(self, index: Self, stride: i64) -> Self {
        if self.is_address() && index.block == 0 {
            let (delta, overflows) = index.bits.overflowing_mul(stride);
            likely(!overflows).map_or(Self::NIL, |()| self.moved(delta))
        } else {
            cold_path();
            self.ints(index, |base, index| Some(base.wrapping_add(index.wrapping_mul(stride))))
        }
    }

    #[cfg_attr(threaded, inline(always))]
    pub fn window(self, length: i64) -> Self {
        let outer = self.window_length();
        if self.is_address() && (outer == 0 || (0..=outer - length).contains(&self.distance())) {
            self.in_window(self.bits as i32, 0, length)
        } else {
            Self::NIL
        }
    }

    #[inline(always)]
    pub fn widened(self) -> Self {
        if self.is_address() { self.in_window(self.bits as i32, 0, 0) } else { self }
    }

    /// Two numbers that compare as the values do.
    #[inline(always)]
    fn keys(self, other: Self) -> (i64, i64) {
        if self.block | other.block == 0 {
            (self.bits, other.bits)
        } else if self.block == other.block {
            (self.offset(), other.offset())
        } else {
            (self.block, other.block)
        }
    }

    #[inline(always)]
    pub fn unary(self, operator: Unary) -> Self {
        match operator {
            Unary::Not => Self::from(!self.is_true()),
            _ => self.ints(Self::ZERO, |a, _| Some(operator.apply(a))),
        }
    }

    #[inline(always)]
    pub fn binary(self, operator: Binary, other: Self) -> Self {
        match operator {
            Binary::Add => self.add(other),
            Binary::Sub => self.sub(other),
            Binary::And => Self::from(self.is_true() & other.is_true()),
            Binary::Or => Self::from(self.is_true() | other.is_true()),
            _ if operator.is_comparison() => {
                let (a, b) = self.keys(other);
                operator.apply(a, b).map_or(Self::NIL, Self::int)
            }
            _ => self.ints(other, |a, b| operator.apply(a, b)),
        }
    }
}

impl From<bool> for Word {
    #[inline(always)]
    fn from(truth: bool) -> Self {
        Self::int(truth.into())
    }
}

impl From<Word> for Value {
    fn from(word: Word) -> Self {
        match word.block {
            0 => Self::Int(word.bits),
            1.. => Self::Address { block: word.block as u64, offset: word.bits as i32 },
            _ => Self::Nil,
        }
    }
}
