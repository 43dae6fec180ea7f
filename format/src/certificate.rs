//! The certificate's alphabet: a stream of bits, read once, in step with the program.
//!
//! Bits fill each byte from the lowest. A number n is written as n + 1 in Elias's gamma code: as many 0 bits as
//! follow its leading 1, that 1, then those bits, lowest first. Each number has exactly one such form.

use crate::bytes::unzigzag;
use crate::error::{Flaw, Result};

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
    /// It is kept. This is the default outside what is removed, and has no code.
    Keep,
}

impl Tag {
    /// The tags that have a code, in its order.
    pub const CODED: [Self; 7] =
        [Self::Remove, Self::Zero, Self::Hold, Self::KeepTrue, Self::KeepFalse, Self::RemoveTrue, Self::RemoveFalse];

    /// Whether the statement is absent from the optimized program.
    #[inline]
    pub const fn removes(self) -> bool {
        matches!(self, Self::Remove | Self::Hold | Self::RemoveTrue | Self::RemoveFalse)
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
