//! Ed25519 signatures as OpenSSH's PROTOCOL.sshsig makes them.

use ed25519_dalek::VerifyingKey;
use sha2::{Digest, Sha256, Sha512};

/// What an auditor gives to `ssh-keygen -Y sign -n`. It keeps a signature of any other kind of file from counting.
pub const NAMESPACE: &str = "pcc-pins";

/// An Ed25519 public key.
pub type Key = [u8; 32];

/// One signature of a pin file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signature {
    pub(crate) key: Key,
    pub(crate) hash: Hash,
    pub(crate) value: [u8; 64],
}

/// How the file was hashed before signing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hash {
    Sha256 = 0,
    Sha512 = 1,
}

impl Signature {
    /// Its length in a container: the key, the hash's code and the value.
    pub(crate) const BYTES: usize = 32 + 1 + 64;

    pub(crate) fn read(bytes: &[u8; Self::BYTES]) -> Option<Self> {
        let (&key, rest) = bytes.split_first_chunk()?;
        let (&code, value) = rest.split_first()?;
        let hash = *[Hash::Sha256, Hash::Sha512].get(usize::from(code))?;
        Some(Self { key, hash, value: value.try_into().ok()? })
    }

    /// The key that it claims to be from.
    pub const fn key(&self) -> &Key {
        &self.key
    }

    /// Whether its key signed exactly these bytes. Whether that key is trusted is the caller's question.
    pub fn signs(&self, file: &[u8]) -> bool {
        // The magic, then the namespace, a reserved field, the hash's name and the digest, each after its length.
        const SHA256: &[u8] = b"SSHSIG\0\0\0\x08pcc-pins\0\0\0\0\0\0\0\x06sha256\0\0\0\x20";
        const SHA512: &[u8] = b"SSHSIG\0\0\0\x08pcc-pins\0\0\0\0\0\0\0\x06sha512\0\0\0\x40";
        let verify = |fields: &[u8], digest: &[u8]| {
            let mut buffer = [0; SHA512.len() + 64];
            buffer.iter_mut().zip(fields.iter().chain(digest)).for_each(|(slot, &byte)| *slot = byte);
            let message = buffer.get(..fields.len() + digest.len());
            message.is_some_and(|message| verify_strictly(&self.key, message, &self.value))
        };
        match self.hash {
            Hash::Sha256 => verify(SHA256, &Sha256::new().chain_update(file).finalize()),
            Hash::Sha512 => verify(SHA512, &Sha512::new().chain_update(file).finalize()),
        }
    }
}

/// Also refuses points of small order and scalars that are not reduced, so no second signature can be made of one.
fn verify_strictly(key: &Key, message: &[u8], signature: &[u8; 64]) -> bool {
    let signature = ed25519_dalek::Signature::from_bytes(signature);
    VerifyingKey::from_bytes(key).is_ok_and(|key| key.verify_strict(message, &signature).is_ok())
}

#[cfg(test)]
mod tests;
