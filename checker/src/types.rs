//! The type of one location: what it may hold in the source S, and whether the optimized program S' agrees.
//!
//! A type is a scalar part, a set of abstract addresses, and a mark. All three join by union.
//!
//! ```text
//! scalar:  nothing  <  one constant, nil, or both  <  any integer or nil
//! mark:    fresh  <  inherited  <  stale  <  unknown
//! ```
//!
//! *Fresh*: S and S' hold the same value, up to the renaming of blocks. *Inherited*, for a shared cell inside a
//! procedure: fresh if it was at the call. *Stale*: S' may hold anything. *Unknown*, for a local: S may too.
//! A cell's mark speaks only of blocks that S' has as well; no fresh address names any other.

use crate::address::{Addresses, Set};
use crate::refusal::Result;

const CONSTANT: u8 = 0b001;
const NIL: u8 = 0b010;
const ANY: u8 = 0b111;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mark {
    Fresh,
    Inherited,
    Stale,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Type {
    /// 0 unless the scalar part is one constant, so that equal scalar parts compare equal.
    constant: i64,
    pub set: Set,
    scalar: u8,
    pub mark: Mark,
}

impl Type {
    pub const NOTHING: Self = Self { constant: 0, set: Set::EMPTY, scalar: 0, mark: Mark::Fresh };
    pub const NIL: Self = Self { scalar: NIL, ..Self::NOTHING };
    pub const ANY: Self = Self { scalar: ANY, ..Self::NOTHING };
    pub const UNKNOWN: Self = Self { mark: Mark::Unknown, ..Self::ANY };

    pub const fn int(constant: i64) -> Self {
        Self { constant, scalar: CONSTANT, ..Self::NOTHING }
    }

    /// The type of a test that may come out true, false, both or neither.
    pub const fn truth(may_be_true: bool, may_be_false: bool) -> Self {
        match (may_be_true, may_be_false) {
            (true, true) => Self::ANY,
            (false, false) => Self::NOTHING,
            _ => Self::int(may_be_true as i64),
        }
    }

    pub const fn with_set(self, set: Set) -> Self {
        Self { set, ..self }
    }

    pub const fn with_mark(self, mark: Mark) -> Self {
        Self { mark, ..self }
    }

    pub const fn or_nil_if(self, may_be_nil: bool) -> Self {
        Self { scalar: if may_be_nil { self.scalar | NIL } else { self.scalar }, ..self }
    }

    pub fn stale_if(self, stale: bool) -> Self {
        if stale { self.with_mark(Mark::Stale) } else { self }
    }

    pub fn is_fresh(self) -> bool {
        self.mark == Mark::Fresh
    }

    pub const fn is_any(self) -> bool {
        self.scalar == ANY
    }

    /// The one integer that it may be, though it may be `nil` or an address too.
    pub const fn constant(self) -> Option<i64> {
        if self.may_be_int() && !self.is_any() { Some(self.constant) } else { None }
    }

    pub const fn may_be_int(self) -> bool {
        self.scalar & CONSTANT != 0
    }

    pub const fn may_be_nil(self) -> bool {
        self.scalar & NIL != 0
    }

    pub const fn may_be_address(self) -> bool {
        !self.set.is_empty()
    }

    pub fn may_be(self, truth: bool) -> bool {
        let other = if truth { self.may_be_address() } else { self.may_be_nil() };
        other || self.is_any() || self.constant().is_some_and(|constant| (constant != 0) == truth)
    }

    /// The least type above both. It is `self` itself if that is above `other`.
    #[inline]
    pub fn join(self, other: Self, addresses: &mut Addresses<'_>) -> Result<Self> {
        let mark = self.mark.max(other.mark);
        if mark == Mark::Unknown {
            return Ok(Self::UNKNOWN);
        }
        let differ = self.may_be_int() && other.may_be_int() && self.constant != other.constant;
        let scalar = if differ { ANY } else { self.scalar | other.scalar };
        let constant = if scalar == ANY { 0 } else { self.constant | other.constant };
        Ok(Self { constant, set: addresses.union(self.set, other.set)?, scalar, mark })
    }

    /// Whether `self` is a subtype of `bound`.
    #[inline]
    pub fn is_within(self, bound: Self, addresses: &mut Addresses<'_>) -> Result<bool> {
        Ok(bound.join(self, addresses)? == bound)
    }
}
