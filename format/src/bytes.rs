//! Bytes and LEB128 integers, in their shortest form only.

use crate::error::{Error, Flaw, Result};
use crate::limits::Limit;
use alloc::vec::Vec;

/// A cursor over untrusted bytes.
#[derive(Clone, Copy, Debug)]
pub struct Reader<'a> {
    rest: &'a [u8],
}

impl<'a> Reader<'a> {
    /// Starts at the first of `bytes`.
    pub const fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes }
    }

    /// The bytes not read yet.
    #[inline]
    pub const fn rest(&self) -> &'a [u8] {
        self.rest
    }

    /// The bytes read since this reader was a copy of `earlier`.
    pub fn since(&self, earlier: Self) -> &'a [u8] {
        earlier.rest.get(..earlier.rest.len().saturating_sub(self.rest.len())).unwrap_or_default()
    }

    /// One byte.
    #[inline]
    pub fn byte(&mut self) -> Result<u8> {
        let (&first, rest) = self.rest.split_first().ok_or(Flaw::Truncated)?;
        self.rest = rest;
        Ok(first)
    }

    /// The next `count` bytes.
    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        let (taken, rest) = self.rest.split_at_checked(count).ok_or(Flaw::Truncated)?;
        self.rest = rest;
        Ok(taken)
    }

    /// A length within `limit`, and that many bytes.
    pub fn section(&mut self, limit: Limit) -> Result<&'a [u8]> {
        let length = self.count(limit)?;
        self.take(length as usize)
    }

    /// An unsigned integer.
    #[inline]
    pub fn unsigned(&mut self) -> Result<u64> {
        let first = self.byte()?;
        if first < 0x80 {
            return Ok(first.into());
        }
        let mut value = u64::from(first & 0x7f);
        for shift in (7..64).step_by(7) {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                Flaw::NonMinimal.unless(byte != 0)?;
                Flaw::OutOfRange.unless(shift < 63 || byte == 1)?;
                return Ok(value);
            }
        }
        Err(Flaw::OutOfRange.into())
    }

    /// An unsigned integer below 2^32.
    #[inline]
    pub fn index(&mut self) -> Result<u32> {
        u32::try_from(self.unsigned()?).map_err(|_| Flaw::OutOfRange.into())
    }

    /// A count within `limit`.
    pub fn count(&mut self, limit: Limit) -> Result<u32> {
        let count = u32::try_from(self.unsigned()?).map_err(|_| Error::Limit(limit))?;
        limit.check(count as usize)?;
        Ok(count)
    }

    /// A signed integer.
    #[inline]
    pub fn signed(&mut self) -> Result<i64> {
        self.unsigned().map(unzigzag)
    }

    /// A signed integer that fits 32 bits.
    #[inline]
    pub fn offset(&mut self) -> Result<i32> {
        i32::try_from(self.signed()?).map_err(|_| Flaw::OutOfRange.into())
    }
}

/// Maps 0, -1, 1, -2, … to 0, 1, 2, 3, …, so that small magnitudes are short.
pub const fn zigzag(value: i64) -> u64 {
    ((value << 1) ^ (value >> 63)) as u64
}

/// The inverse of [`zigzag`].
pub const fn unzigzag(code: u64) -> i64 {
    (code >> 1) as i64 ^ -((code & 1) as i64)
}

/// Appends an unsigned integer.
pub fn write_unsigned(out: &mut Vec<u8>, value: impl Into<u64>) {
    let mut value = value.into();
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Appends the length of `bytes`, and then them.
pub fn write_section(out: &mut Vec<u8>, bytes: &[u8]) {
    write_unsigned(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

/// Appends a signed integer.
pub fn write_signed(out: &mut Vec<u8>, value: impl Into<i64>) {
    write_unsigned(out, zigzag(value.into()));
}
