//! One file that holds a whole update.

use crate::{Refusal, Signature, limits};
use alloc::vec::Vec;

const MAGIC: &[u8; 4] = b"\x89PCU";
const VERSION: u8 = 1;

/// A bundle, a pin file and its signatures, read in place. Nothing in it is trusted until a
/// [`Policy`](crate::Policy) and the checker have accepted it.
#[derive(Clone, Copy, Debug)]
pub struct Container<'a> {
    signatures: &'a [[u8; Signature::BYTES]],
    pin_file: &'a [u8],
    bundle: &'a [u8],
}

impl<'a> Container<'a> {
    /// How many of the first bytes [`Container::length`] needs.
    pub const PREFIX_BYTES: usize = 9;

    /// The length of the container that starts with `prefix`, so that a receiver knows when it has all.
    pub fn length(prefix: &[u8]) -> Result<u32, Refusal> {
        let cut_short = if MAGIC.starts_with(prefix) { Refusal::Damaged } else { Refusal::NotAnUpdate };
        let (&version, rest) = prefix.strip_prefix(MAGIC).and_then(<[u8]>::split_first).ok_or(cut_short)?;
        Refusal::NewerVersion.unless(version <= VERSION)?;
        let length = rest.first_chunk().filter(|_| version == VERSION).ok_or(Refusal::Damaged)?;
        Ok(u32::from_le_bytes(*length))
    }

    /// Finds the parts of `file`.
    pub fn read(file: &'a [u8]) -> Result<Self, Refusal> {
        Refusal::Damaged.unless(Self::length(file)? as usize == file.len())?;
        let container = Self::split(file).ok_or(Refusal::Damaged)?;
        within_limits(container.pin_file, container.signatures.len())?;
        Ok(container)
    }

    fn split(file: &'a [u8]) -> Option<Self> {
        let (&count, rest) = file.get(Self::PREFIX_BYTES..)?.split_first()?;
        let (&pin_file_bytes, rest) = rest.split_first_chunk()?;
        let (signatures, rest) = rest.split_at_checked(usize::from(count) * Signature::BYTES)?;
        let (pin_file, bundle) = rest.split_at_checked(u32::from_le_bytes(pin_file_bytes) as usize)?;
        Some(Self { signatures: signatures.as_chunks().0, pin_file, bundle })
    }

    /// The file that holds these parts. It verifies none of them.
    pub fn pack(bundle: &[u8], pin_file: &[u8], signatures: &[Signature]) -> Result<Vec<u8>, Refusal> {
        within_limits(pin_file, signatures.len())?;
        let length = Self::PREFIX_BYTES + 1 + 4 + signatures.len() * Signature::BYTES + pin_file.len() + bundle.len();
        let mut file = Vec::from(MAGIC);
        file.push(VERSION);
        file.extend(u32::try_from(length).map_err(|_| Refusal::TooLarge)?.to_le_bytes());
        file.push(signatures.len() as u8);
        file.extend((pin_file.len() as u32).to_le_bytes());
        for signature in signatures {
            file.extend(signature.key);
            file.push(signature.hash as u8);
            file.extend(signature.value);
        }
        file.extend_from_slice(pin_file);
        file.extend_from_slice(bundle);
        Ok(file)
    }

    /// The bundle.
    pub const fn bundle(&self) -> &'a [u8] {
        self.bundle
    }

    /// The pin file, exactly as it was signed.
    pub const fn pin_file(&self) -> &'a [u8] {
        self.pin_file
    }

    /// The signatures, less those with a hash that this release does not know.
    pub fn signatures(&self) -> impl Iterator<Item = Signature> + 'a {
        self.signatures.iter().filter_map(Signature::read)
    }
}

fn within_limits(pin_file: &[u8], signatures: usize) -> Result<(), Refusal> {
    Refusal::TooLarge.unless(pin_file.len() <= limits::PIN_FILE_BYTES && signatures <= limits::SIGNATURES)
}
