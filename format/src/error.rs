//! Why bytes could not be read.

use crate::limits::Limit;
use core::fmt;
use core::num::NonZeroU32;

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
pub type Result<T> = core::result::Result<T, Failure>;

/// An [`Error`] or a broken rule on its way up the stack. As one number it makes each `?` one test of a register,
/// which saves a microcontroller 3 KB of flash.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Failure(NonZeroU32);

impl Failure {
    #[inline(always)]
    const fn new(kind: u8, detail: u8) -> Self {
        Self(NonZeroU32::MIN.saturating_add(u32::from_le_bytes([detail, kind, 0, 0])))
    }

    const fn kind_and_detail(self) -> (u8, usize) {
        let [detail, kind, ..] = (self.0.get() - 1).to_le_bytes();
        (kind, detail as usize)
    }

    /// The failure of the premise that the checker numbers so.
    #[inline(always)]
    pub const fn of_premise(number: u8) -> Self {
        Self::new(0, number)
    }

    /// The inverse of [`Failure::of_premise`].
    pub fn premise(self) -> Option<usize> {
        if let (0, number) = self.kind_and_detail() { Some(number) } else { None }
    }
}

impl From<Error> for Failure {
    #[inline(always)]
    fn from(error: Error) -> Self {
        match error {
            Error::Malformed(flaw) => Self::new(1, flaw as u8),
            Error::Limit(limit) => Self::new(2, limit as u8),
            Error::OutOfMemory => Self::new(3, 0),
            Error::OutOfWork => Self::new(4, 0),
            Error::WrongMagic => Self::new(5, 0),
            Error::NewerVersion(version) => Self::new(6, version),
            Error::Damaged => Self::new(7, 0),
        }
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure.kind_and_detail() {
            (1, index) if let Some(&flaw) = Flaw::ALL.get(index) => Self::Malformed(flaw),
            (2, index) if let Some(&limit) = Limit::ALL.get(index) => Self::Limit(limit),
            (3, _) => Self::OutOfMemory,
            (4, _) => Self::OutOfWork,
            (5, _) => Self::WrongMagic,
            (6, version) => Self::NewerVersion(version as u8),
            _ => Self::Damaged,
        }
    }
}

macro_rules! flaws {
    ($($name:ident $description:literal,)*) => {
        /// A way to break the format.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Flaw { $(#[doc = $description] $name,)* }

        impl Flaw {
            const ALL: &[Self] = &[$(Self::$name,)*];

            /// The flaw in words.
            pub const fn describe(self) -> &'static str {
                match self { $(Self::$name => $description,)* }
            }
        }
    };
}

flaws! {
    Manifest "the manifest is invalid",
    Truncated "a section ends too early",
    TrailingBytes "bytes follow the end of a section",
    NonMinimal "a number is not in its shortest form",
    OutOfRange "a number or index is out of range",
    UnknownOpcode "an opcode is unknown",
    OperandCount "an operator or statement has the wrong number of operands",
    Structure "a branch, loop or jump is out of place",
    WrongHeap "a statement is not allowed on this program's heap",
    Port "an input or output is invalid",
    Layout "a layout is invalid",
    UnusedEntry "a certificate entry is unused",
    Interface "an export or import is invalid",
}

impl Flaw {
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
        if count <= self.max() { Ok(()) } else { Err(Error::Limit(self).into()) }
    }
}

impl From<Flaw> for Failure {
    #[inline(always)]
    fn from(flaw: Flaw) -> Self {
        Error::Malformed(flaw).into()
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

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Error::from(*self).fmt(f)
    }
}
