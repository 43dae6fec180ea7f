//! The manifest, and the only use of serde and bincode. Its integers have a fixed width, so it has one encoding.

use crate::error::{Flaw, Result};
use bincode::config::{self, Config};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    pub program_bytes: u32,
    pub certificate_bytes: u32,
    /// In two halves, because serde unrolls an array into code for each item.
    pub optimized_digest: [u128; 2],
}

const BYTES: usize = 40;

fn encoding() -> impl Config {
    config::standard().with_little_endian().with_fixed_int_encoding()
}

impl Manifest {
    /// The manifest at the start of `bytes`, and what follows it.
    pub fn read(bytes: &[u8]) -> Result<(Self, &[u8])> {
        let (own, rest) = bytes.split_at_checked(BYTES).ok_or(Flaw::Manifest)?;
        let (manifest, _) = bincode::serde::borrow_decode_from_slice(own, encoding()).map_err(|_| Flaw::Manifest)?;
        Ok((manifest, rest))
    }

    pub fn to_bytes(&self) -> Result<[u8; BYTES]> {
        let mut bytes = [0; BYTES];
        bincode::serde::encode_into_slice(self, &mut bytes, encoding()).map_err(|_| Flaw::Manifest)?;
        Ok(bytes)
    }
}
