//! What a location may hold in the source.

use super::SetId;
use pcc_ir::Access;

/// The integers that a value may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Integers {
    /// It is no integer.
    None,
    /// This one.
    One(i64),
    /// Any, and `nil` too.
    Any,
    /// It is a local that has no type, and that nothing reads before assigning it.
    Unknown,
}

impl Integers {
    pub(crate) fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::None, only) | (only, Self::None) => only,
            (Self::Unknown, _) | (_, Self::Unknown) => Self::Unknown,
            _ if self == other => self,
            _ => Self::Any,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value {
    pub integers: Integers,
    pub may_be_nil: bool,
    pub set: SetId,
}

impl Value {
    pub const NOTHING: Self = Self { integers: Integers::None, may_be_nil: false, set: SetId::EMPTY };
    pub const NIL: Self = Self { may_be_nil: true, ..Self::NOTHING };
    pub const ANY: Self = Self { integers: Integers::Any, ..Self::NIL };
    pub const UNKNOWN: Self = Self { integers: Integers::Unknown, ..Self::NIL };

    pub const fn int(constant: i64) -> Self {
        Self { integers: Integers::One(constant), ..Self::NOTHING }
    }

    pub const fn with(self, set: SetId) -> Self {
        Self { set, ..self }
    }

    pub fn normal(self) -> Self {
        Self { may_be_nil: self.may_be_nil || self.is_any(), ..self }
    }

    pub fn is_any(self) -> bool {
        matches!(self.integers, Integers::Any | Integers::Unknown)
    }

    /// The one integer that it may be, though it may be `nil` or an address too.
    pub fn constant(self) -> Option<i64> {
        if let Integers::One(constant) = self.integers { Some(constant) } else { None }
    }

    pub fn may_be_int(self) -> bool {
        self.integers != Integers::None
    }

    pub fn may_be_address(self) -> bool {
        self.set != SetId::EMPTY
    }

    pub fn may_be_other_than_int(self) -> bool {
        self.may_be_nil || self.may_be_address()
    }

    pub fn may_be(self, truth: bool) -> bool {
        let as_integer = self.is_any() || self.constant().is_some_and(|constant| (constant != 0) == truth);
        as_integer || if truth { self.may_be_address() } else { self.may_be_nil }
    }

    /// What a load or store with `access` leaves of it. Whole words of a numbered heap keep a 0.
    pub fn moved_as(self, access: Access, is_whole: bool) -> Self {
        let is_zero = is_whole && matches!(self.integers, Integers::None | Integers::One(0));
        let bytes = if is_zero { Self::int(0) } else { Self::ANY };
        match access {
            Access::Cell => self,
            Access::Pointer => bytes.with(self.set),
            _ => bytes,
        }
    }

    /// As the length of a `@copy` or `@fill`; `None` stands for any.
    pub fn as_width(self) -> Option<u32> {
        self.constant().and_then(|length| u32::try_from(length).ok()).filter(|&length| length > 0)
    }
}
