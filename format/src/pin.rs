//! The name of an audited source.

use core::{fmt, str::FromStr};
use sha2::{Digest, Sha256};

/// The SHA-256 of a source program's canonical encoding. Its text form is `sha256:` and 64 hexadecimal digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pin([u8; 32]);

impl Pin {
    /// The pin with this digest.
    pub const fn from_bytes(digest: [u8; 32]) -> Self {
        Self(digest)
    }

    /// The digest.
    pub const fn to_bytes(self) -> [u8; 32] {
        self.0
    }

    #[doc(hidden)]
    pub fn of_program(program: &[u8]) -> Self {
        Self(digest(&[b"pcc source 1\0", program]))
    }
}

/// The digest of the parts in a row. A first part that names the domain keeps one kind from standing for another.
pub(crate) fn digest(parts: &[&[u8]]) -> [u8; 32] {
    parts.iter().fold(Sha256::new(), Sha256::chain_update).finalize().into()
}

impl fmt::Display for Pin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("sha256:")?;
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

/// Text that is not a pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InvalidPin;

impl fmt::Display for InvalidPin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a pin is `sha256:` and 64 hexadecimal digits")
    }
}

impl core::error::Error for InvalidPin {}

impl FromStr for Pin {
    type Err = InvalidPin;

    /// Letters may be in either case.
    fn from_str(text: &str) -> Result<Self, InvalidPin> {
        let (algorithm, hex) = text.split_once(':').ok_or(InvalidPin)?;
        if !algorithm.eq_ignore_ascii_case("sha256") || hex.len() != 64 {
            return Err(InvalidPin);
        }
        let mut digits = hex.chars().map(|digit| digit.to_digit(16));
        let mut digest = [0; 32];
        for byte in &mut digest {
            let (high, low) = digits.next().flatten().zip(digits.next().flatten()).ok_or(InvalidPin)?;
            *byte = (high << 4 | low) as u8;
        }
        Ok(Self(digest))
    }
}
