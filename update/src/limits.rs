//! Every bound on what this crate reads. A release may raise one, never lower it.

/// Keys of a [`Policy`](crate::Policy).
pub const SIGNERS: usize = 32;
/// Signatures in a container. Each costs at most one Ed25519 verification.
pub const SIGNATURES: usize = 16;
/// Bytes of the pin file in a container.
pub const PIN_FILE_BYTES: usize = 1 << 20;
/// Bytes of a signature file.
pub const SIGNATURE_FILE_BYTES: usize = 16 << 10;
/// Bytes of a file of signers.
pub const SIGNERS_FILE_BYTES: usize = 1 << 20;
/// The longest unit in which flash is read or written.
pub const FLASH_UNIT_BYTES: usize = 256;
