//! What the checker knows about the optimized program, and hands to the engines.
//!
//! There is one note for each term and each op of the optimized code, markers included, in the order that
//! [`Code`](crate::code::Code) reads them. A program with no notes at all is as if each were [`Note::UNKNOWN`].
//! A note holds on every run, whenever its instruction is reached.

/// The facts about one term or op.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Note(pub u8);

impl Note {
    /// Nothing is known.
    pub const UNKNOWN: Self = Self(0);
    /// The term's value, or the value that the op assigns to its target, is an integer.
    pub const INTEGER: Self = Self(1);
    /// That value is an address.
    pub const ADDRESS: Self = Self(2);
    /// That value is not `nil`, and if it is an address it has no window.
    pub const WHOLE: Self = Self(4);
    /// Of a term: it is a narrowing, such as `@i32`, that leaves its operand as it is.
    pub const IDENTITY: Self = Self(8);
    /// Of an op: its check passes.
    pub const PROVED: Self = Self(8);
    /// Of an op: the bytes that it reads or overwrites hold no part of an address.
    pub const PLAIN: Self = Self(16);
    /// Of an op that makes a block: no block of its site is ever ended.
    pub const PERMANENT: Self = Self(32);

    /// Whether all the facts of `other` are among these.
    #[inline]
    pub const fn has(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    /// These facts, and those of `other` if they hold.
    #[inline]
    #[must_use]
    pub const fn with(self, other: Self, holds: bool) -> Self {
        if holds { Self(self.0 | other.0) } else { self }
    }
}
