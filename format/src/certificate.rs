//! The certificate's alphabet: a stream of bits, read once, in step with the program.
//!
//! Bits fill each byte from the lowest. A number n is written as n + 1 in Elias's gamma code: as many 0 bits as
//! follow its leading 1, that 1, then those bits, lowest first. Each number has exactly one such form.

use crate::bytes::unzigzag;
use crate::error::{Flaw, Result};
use crate::instruction::{Check, Op};

/// The rule of a statement or labelled block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Tag {
    /// It is removed, with all inside it. This is the default inside what is removed.
    Remove,
    /// It is kept with some operands zeroed; a bit for each follows.
    Zero,
    /// A store is removed, and its staleness is held against its path.
    Hold,
    /// An `if` whose guard is never false folds to its first branch.
    KeepTrue,
    /// An `if` whose guard is never true folds to its second branch; or an `assert` never passes.
    KeepFalse,
    /// An `if` whose guard is never false is removed.
    RemoveTrue,
    /// An `if` or `while` whose guard is never true is removed.
    RemoveFalse,
    /// Only its check stays.
    Check,
    /// Only a store's check stays, and its staleness is held against its path.
    HoldCheck,
    /// It is kept. This is the default outside what is removed, and has no code.
    Keep,
}

impl Tag {
    /// The tags that have a code, in its order.
    pub const CODED: [Self; 9] = {
        use Tag::*;
        [Remove, Zero, Hold, KeepTrue, KeepFalse, RemoveTrue, RemoveFalse, Check, HoldCheck]
    };

    /// Whether the statement is absent from the optimized program.
    #[inline]
    pub const fn removes(self) -> bool {
        matches!(self, Self::Remove | Self::Hold | Self::RemoveTrue | Self::RemoveFalse)
    }

    /// Whether the optimized program has the statement's check in its place.
    #[inline]
    pub const fn leaves_check(self) -> bool {
        matches!(self, Self::Check | Self::HoldCheck)
    }

    /// Whether the optimized program lacks what the statement assigns, stores or allocates.
    #[inline]
    pub const fn drops_work(self) -> bool {
        self.removes() || self.leaves_check()
    }

    /// Whether the staleness of what it stores is held against its path.
    #[inline]
    pub const fn holds(self) -> bool {
        matches!(self, Self::Hold | Self::HoldCheck)
    }

    /// The truth of the guard, if the tag claims to know it.
    #[inline]
    pub const fn guard(self) -> Option<bool> {
        match self {
            Self::KeepTrue | Self::RemoveTrue => Some(true),
            Self::KeepFalse | Self::RemoveFalse => Some(false),
            _ => None,
        }
    }
}

impl Check {
    /// The check that can take the place of `op`. It has the same operands, less the value of a store or `@fill`, and
    /// with the length of a `@data`.
    pub const fn of(op: Op) -> Option<Self> {
        Some(match op {
            Op::Load { offset, access, .. } => Self::Load { offset, access: access.for_store() },
            Op::Store { offset, access, .. } => Self::Store { offset, access },
            Op::Fill { .. } | Op::Data { .. } => Self::Fill,
            Op::Copy => Self::Copy,
            Op::Alloc { .. } => Self::Size,
            _ => return None,
        })
    }
}

/// A cursor over a certificate.
#[derive(Clone, Debug)]
pub struct Bits<'a> {
    rest: &'a [u8],
    buffer: u8,
    buffered: u8,
}

impl<'a> Bits<'a> {
    /// Starts at the first bit.
    pub const fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, buffer: 0, buffered: 0 }
    }

    /// One bit.
    #[inline]
    pub fn bit(&mut self) -> Result<bool> {
        if self.buffered == 0 {
            let (&first, rest) = self.rest.split_first().ok_or(Flaw::Truncated)?;
            *self = Self { rest, buffer: first, buffered: 8 };
        }
        let bit = self.buffer & 1 == 1;
        self.buffer >>= 1;
        self.buffered -= 1;
        Ok(bit)
    }

    /// `count` bits, at most 64, lowest first.
    pub fn bits(&mut self, count: usize) -> Result<u64> {
        (0..count).try_fold(0, |value, place| Ok(value | u64::from(self.bit()?) << place))
    }

    /// A number below 2^64.
    pub fn wide(&mut self) -> Result<u64> {
        let mut length = 0;
        while !self.bit()? {
            length += 1;
            Flaw::OutOfRange.unless(length <= 64)?;
        }
        let least = u64::MAX.checked_shr(64 - length).unwrap_or(0);
        self.bits(length as usize)?.checked_add(least).ok_or(Flaw::OutOfRange.into())
    }

    /// A number below 2^32.
    pub fn number(&mut self) -> Result<u32> {
        u32::try_from(self.wide()?).map_err(|_| Flaw::OutOfRange.into())
    }

    /// A signed number.
    pub fn signed(&mut self) -> Result<i64> {
        self.wide().map(unzigzag)
    }

    /// An index, written as its signed distance from `origin`.
    pub fn near(&mut self, origin: u32) -> Result<u32> {
        u32::try_from(self.signed()?.saturating_add(origin.into())).map_err(|_| Flaw::OutOfRange.into())
    }

    /// One of `choices`, by its index.
    pub fn choice<T: Copy>(&mut self, choices: &[T]) -> Result<T> {
        choices.get(self.number()? as usize).copied().ok_or(Flaw::OutOfRange.into())
    }

    /// Confirms that only the last byte's padding of 0 bits is left.
    pub fn finish(&self) -> Result<()> {
        Flaw::TrailingBytes.unless(self.rest.is_empty() && self.buffer == 0)
    }
}
