//! The two kinds of file. Both are magic bytes, a format version, contents, and the SHA-256 of all before it.

use crate::error::{Error, Flaw, Result};
use crate::limits::Limit;
use crate::pin::{Pin, digest};
use crate::program::{KEEPS_ABORTS, NUMBERED};
use alloc::vec::Vec;

/// The newest format version. Version 1 is a subset of it, and is read by the same code.
pub const VERSION: u8 = 2;

const BUNDLE_MAGIC: &[u8] = b"\x89PCC";
const INSTALLED_MAGIC: &[u8] = b"\x89PCI";
const FRAME_BYTES: usize = 4 + 1 + 32;

/// What the producer sends and the checker reads.
#[derive(Clone, Copy, Debug)]
pub struct Bundle<'a> {
    /// The source program.
    pub program: &'a [u8],
    /// The certificate.
    pub certificate: &'a [u8],
    /// The [`optimized_digest`] of the program that the certificate is claimed to yield.
    pub optimized_digest: [u8; 32],
}

impl<'a> Bundle<'a> {
    /// Checks the framing, and finds the sections.
    pub fn read(file: &'a [u8]) -> Result<Self> {
        let contents = unseal(BUNDLE_MAGIC, file)?;
        let (&program_bytes, rest) = contents.split_first_chunk().ok_or(Flaw::Manifest)?;
        let (&certificate_bytes, rest) = rest.split_first_chunk().ok_or(Flaw::Manifest)?;
        let (&optimized_digest, sections) = rest.split_first_chunk().ok_or(Flaw::Manifest)?;
        let (program, certificate) =
            sections.split_at_checked(u32::from_le_bytes(program_bytes) as usize).ok_or(Flaw::Manifest)?;
        Flaw::Manifest.unless(certificate.len() == u32::from_le_bytes(certificate_bytes) as usize)?;
        Ok(Self { program, certificate, optimized_digest })
    }

    /// The file.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let lengths = [self.program, self.certificate].map(|section| (section.len() as u32).to_le_bytes());
        seal(
            BUNDLE_MAGIC,
            self.program,
            &[lengths.as_flattened(), &self.optimized_digest, self.program, self.certificate],
        )
    }
}

/// The digest of an optimized program's encoding.
pub fn optimized_digest(program: &[u8]) -> [u8; 32] {
    optimized_digest_of_parts(program, &[])
}

/// The same for a program that lies in two parts.
pub fn optimized_digest_of_parts(header: &[u8], code: &[u8]) -> [u8; 32] {
    digest(&[b"pcc optimized 1\0", header, code])
}

/// An optimized program that a checker accepted. Its digest detects damage, not forgery.
#[derive(Clone, Copy, Debug)]
pub struct Installed<'a> {
    /// The pin of its source.
    pub pin: Pin,
    /// The optimized program.
    pub program: &'a [u8],
}

impl<'a> Installed<'a> {
    /// Checks the framing, and finds the program.
    pub fn read(file: &'a [u8]) -> Result<Self> {
        let (pin, program) = unseal(INSTALLED_MAGIC, file)?.split_first_chunk().ok_or(Flaw::Truncated)?;
        Ok(Self { pin: Pin::from_bytes(*pin), program })
    }

    /// The file.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        Self::seal(self.pin, self.program, &[])
    }

    /// The file of a program that lies in two parts.
    pub fn seal(pin: Pin, header: &[u8], code: &[u8]) -> Result<Vec<u8>> {
        seal(INSTALLED_MAGIC, if header.is_empty() { code } else { header }, &[&pin.to_bytes(), header, code])
    }
}

/// A program with no flag of version 2 is written as version 1, so that devices of that release still take it.
fn seal(magic: &[u8], program: &[u8], contents: &[&[u8]]) -> Result<Vec<u8>> {
    let length = FRAME_BYTES + contents.iter().map(|part| part.len()).sum::<usize>();
    Limit::FileBytes.check(length)?;
    let mut file = Vec::new();
    file.try_reserve_exact(length).map_err(|_| Error::OutOfMemory)?;
    file.extend_from_slice(magic);
    file.push(if program.first().is_some_and(|first| first & (KEEPS_ABORTS | NUMBERED) != 0) { VERSION } else { 1 });
    contents.iter().for_each(|part| file.extend_from_slice(part));
    file.extend_from_slice(&digest(&[&file]));
    Ok(file)
}

/// The version is read before the digest, because a later format may end differently.
fn unseal<'a>(magic: &[u8], file: &'a [u8]) -> Result<&'a [u8]> {
    Limit::FileBytes.check(file.len())?;
    let cut_short = if magic.starts_with(file) { Error::Damaged } else { Error::WrongMagic };
    let (&version, rest) = file.strip_prefix(magic).and_then(<[u8]>::split_first).ok_or(cut_short)?;
    if version > VERSION {
        return Err(Error::NewerVersion(version).into());
    }
    match (rest.split_last_chunk::<32>(), file.split_last_chunk::<32>()) {
        (Some((contents, trailer)), Some((sealed, _))) if version > 0 && digest(&[sealed]) == *trailer => Ok(contents),
        _ => Err(Error::Damaged.into()),
    }
}
