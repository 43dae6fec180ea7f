//! What a device remembers about its two slots.

use sha2::{Digest, Sha256};

/// The state of the slots. A length of 0 stands for no container.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Record {
    /// How many records came before it.
    pub generation: u32,
    /// The highest sequence ever installed.
    pub sequence: u64,
    /// Whether the confirmed container is in the second slot.
    pub is_in_second: bool,
    pub confirmed_bytes: u32,
    /// The container on trial, which is in the other slot.
    pub trial_bytes: u32,
}

impl Record {
    /// Five little-endian words, the slot, and the start of their SHA-256.
    pub const BYTES: usize = 32;
    const CHECKED_BYTES: usize = 21;

    pub fn to_bytes(self) -> [u8; Self::BYTES] {
        let mut bytes = [0; Self::BYTES];
        let (fields, check) = bytes.split_at_mut(Self::CHECKED_BYTES);
        let (low, high) = (self.sequence as u32, (self.sequence >> 32) as u32);
        let (words, slot) = fields.as_chunks_mut();
        words.copy_from_slice(
            &[self.generation, low, high, self.confirmed_bytes, self.trial_bytes].map(u32::to_le_bytes),
        );
        slot.fill(self.is_in_second.into());
        let digest = Sha256::new().chain_update(&*fields).finalize();
        check.iter_mut().zip(digest.as_slice()).for_each(|(slot, &byte)| *slot = byte);
        bytes
    }

    /// Gives `None` for flash that is erased, half erased or half written.
    pub fn read(bytes: &[u8; Self::BYTES]) -> Option<Self> {
        let &[generation, low, high, confirmed, trial, [slot, ..]] = bytes.as_chunks::<4>().0.first_chunk()?;
        let word = u32::from_le_bytes;
        let record = Self {
            generation: word(generation),
            sequence: u64::from(word(high)) << 32 | u64::from(word(low)),
            is_in_second: slot != 0,
            confirmed_bytes: word(confirmed),
            trial_bytes: word(trial),
        };
        (record.to_bytes() == *bytes).then_some(record)
    }
}
