//! Whose signatures a device trusts, and what the signed file must say.

use crate::{Container, Key, Pin, PinFile, Refusal, Signature, limits};

/// What a device asks of an update.
#[derive(Clone, Copy, Debug)]
pub struct Policy<'a> {
    signers: &'a [Key],
    name: &'a [u8],
    threshold: u32,
    device: Option<&'a [u8]>,
    pub(crate) min_sequence: Option<u64>,
}

/// What the auditors have signed for. The bundle is still to be verified against this pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Signed {
    /// The pin of the audited source.
    pub pin: Pin,
    /// The pin file's sequence, if it has exactly one.
    pub sequence: Option<u64>,
    /// Bit `i` is set if key `i` of the policy signed.
    pub signers: u32,
}

impl<'a> Policy<'a> {
    /// Takes the pin that one of `signers` has listed under `name`.
    ///
    /// The device says the name, not the update, so that no other program of the same pin file can pass for this one.
    pub fn new(signers: &'a [Key], name: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        Self { signers, name: name.as_ref(), threshold: 1, device: None, min_sequence: None }
    }

    /// Needs signatures from this many different keys, and always from one.
    #[must_use]
    pub fn threshold(self, threshold: u32) -> Self {
        Self { threshold: threshold.max(1), ..self }
    }

    /// Needs the pin file to name this device.
    #[must_use]
    pub fn device(self, device: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        Self { device: Some(device.as_ref()), ..self }
    }

    /// Needs the pin file's sequence to be at least this one.
    #[must_use]
    pub fn min_sequence(self, sequence: u64) -> Self {
        Self { min_sequence: Some(sequence), ..self }
    }

    /// Verifies the container's signatures and pin file. It does not look at the bundle.
    pub fn verify(&self, container: &Container<'_>) -> Result<Signed, Refusal> {
        self.verify_pin_file(container.pin_file(), container.signatures())
    }

    /// Verifies a pin file that came on its own. A signature from an unknown key, or a wrong one, just does not count.
    pub fn verify_pin_file(
        &self,
        pin_file: &[u8],
        signatures: impl IntoIterator<Item = Signature>,
    ) -> Result<Signed, Refusal> {
        Refusal::TooLarge.unless(self.signers.len() <= limits::SIGNERS)?;
        let mut signers = 0_u32;
        for signature in signatures {
            // A key that is listed twice has one position, so it counts once.
            if let Some(index) = self.signers.iter().position(|key| *key == signature.key)
                && signers >> index & 1 == 0
                && signature.signs(pin_file)
            {
                signers |= 1 << index;
            }
        }
        Refusal::BadSignature.unless(signers.count_ones() >= self.threshold)?;
        let file = PinFile(pin_file);
        let pin = file.pin(self.name);
        // A file that cannot be read at all should not be blamed for its device or sequence.
        Refusal::BadPinFile.unless(pin != Err(Refusal::BadPinFile))?;
        file.require(self.device, self.min_sequence)?;
        Ok(Signed { pin: pin?, sequence: file.sequence(), signers })
    }
}
