//! Why bytes could not be read.

use crate::limits::Limit;
use core::fmt;

/// A failure to decode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// The file does not begin with the expected magic bytes.
    WrongMagic,
    /// The file is cut short or does not match its trailing digest.
    Damaged,
    /// The file has this format version, which is newer than ours.
    NewerVersion(u8),
    /// The bytes are whole but break the format.
    Malformed(Flaw),
    /// A stated bound is exceeded.
    Limit(Limit),
    /// The caller's memory budget, or the allocator, ran out.
    OutOfMemory,
    /// Checking takes more work than the bundle's length allows.
    OutOfWork,
}

/// The result of decoding.
pub type Result<T> = core::result::Result<T, Error>;

/// A way to break the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "`Flaw::describe` says what each means")]
pub enum Flaw {
    Manifest,
    Truncated,
    TrailingBytes,
    NonMinimal,
    OutOfRange,
    UnknownOpcode,
    OperandCount,
    Structure,
    WrongHeap,
    Port,
    Layout,
    UnusedEntry,
}

impl Flaw {
    /// The flaw in words.
    pub const fn describe(self) -> &'static str {
        match self {
            Self::Manifest => "the manifest is invalid",
            Self::Truncated => "a section ends too early",
            Self::TrailingBytes => "bytes follow the end of a section",
            Self::NonMinimal => "a number is not in its shortest form",
            Self::OutOfRange => "a number or index is out of range",
            Self::UnknownOpcode => "an opcode is unknown",
            Self::OperandCount => "an operator or statement has the wrong number of operands",
            Self::Structure => "a branch, loop or jump is out of place",
            Self::WrongHeap => "a statement is not allowed on this program's heap",
            Self::Port => "an input or output is invalid",
            Self::Layout => "a layout is invalid",
            Self::UnusedEntry => "a certificate entry is unused",
        }
    }

    /// Fails with this flaw unless the condition holds.
    #[inline]
    pub fn unless(self, holds: bool) -> Result<()> {
        if holds { Ok(()) } else { Err(self.into()) }
    }
}

impl Limit {
    /// Fails if `count` exceeds this limit.
    #[inline]
    pub fn check(self, count: usize) -> Result<()> {
        if count <= self.max() { Ok(()) } else { Err(Error::Limit(self)) }
    }
}

impl From<Flaw> for Error {
    fn from(flaw: Flaw) -> Self {
        Self::Malformed(flaw)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::WrongMagic => f.write_str("the file is not of the expected kind: its magic bytes are wrong"),
            Self::Damaged => f.write_str("the file is damaged: it does not match its own digest"),
            Self::NewerVersion(version) => write!(f, "format version {version} is newer than this release reads"),
            Self::Malformed(flaw) => f.write_str(flaw.describe()),
            Self::Limit(limit) => write!(f, "more than {} {}", limit.max(), limit.noun()),
            Self::OutOfMemory => f.write_str("the memory budget ran out"),
            Self::OutOfWork => f.write_str("checking takes more work than a bundle of this length is allowed"),
        }
    }
}

impl core::error::Error for Error {}
