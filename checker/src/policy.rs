//! What a device may require of a program, beyond that it means the same as its source.

/// A property that the certificate proves of every run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Policy {
    /// No check is left, so only an `assert` can abort a run.
    Safe,
    /// Every run, or every call of an export, ends within a known [`Bound`](crate::Bound).
    Bounded,
}

impl Policy {
    /// The code of the refusal of a program that does not meet it.
    pub const fn code(self) -> &'static str {
        match self {
            Self::Safe => "not-safe",
            Self::Bounded => "not-bounded",
        }
    }
}
