//! Signed updates.

use crate::foreign::{array, string};
use crate::report::{Done, Ending, Report, Said};
use crate::verdict::Pin;
use core::ffi::c_char;
use core::mem::MaybeUninit;
use pcc_update::{Container, Policy};

/// An Ed25519 public key: the last 32 bytes that the base64 in an OpenSSH .pub file stands for.
#[repr(C)]
pub struct Key {
    pub bytes: [u8; 32],
}

/// Whose signatures a device trusts, and what the signed pin file must say.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Trust {
    /// The auditors' keys, at most 32.
    pub keys: *const Key,
    pub key_count: usize,
    /// How many of them must have signed; 0 is 1.
    pub threshold: u32,
    /// The name beside the pin: the bundle's stem.
    pub name: *const c_char,
    /// What `# device:` must say, or NULL.
    pub device: *const c_char,
    /// The least that `# sequence:` must say, or 0.
    pub min_sequence: u64,
}

impl Trust {
    pub(crate) fn policy(&self, report: &mut Report) -> Done<Policy<'_>> {
        // SAFETY: The header asks for `key_count` keys and for strings.
        let (keys, name, device) =
            unsafe { (array(self.keys.cast::<[u8; 32]>(), self.key_count), string(self.name), string(self.device)) };
        let (keys, name) = keys.zip(name).ok_or_else(|| report.say(Said::Null))?;
        let policy = Policy::new(keys, name).threshold(self.threshold);
        let policy = device.map_or(policy, |device| policy.device(device));
        Ok(if self.min_sequence == 0 { policy } else { policy.min_sequence(self.min_sequence) })
    }
}

/// What the auditors have signed for. The bundle is still to be verified against the pin.
#[repr(C)]
pub struct Signed {
    /// It lies inside the container.
    pub bundle: *const u8,
    pub length: usize,
    pub pin: Pin,
    /// 0 if the pin file has none.
    pub sequence: u64,
    /// Bit i is set if key i has signed.
    pub signers: u32,
}

/// How many of a container's first bytes pcc_update_length needs.
pub const PCC_UPDATE_PREFIX_BYTES: usize = 9;

const _: () = assert!(PCC_UPDATE_PREFIX_BYTES == Container::PREFIX_BYTES && pcc_update::limits::SIGNERS == 32);

/// The length that a container claims, so that a receiver knows when it has all; 0 if this is not the start of one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pcc_update_length(prefix: *const u8, length: usize) -> u32 {
    // SAFETY: The header asks for `length` bytes.
    unsafe { array(prefix, length) }.and_then(|prefix| Container::length(prefix).ok()).unwrap_or(0)
}

/// Verifies the signatures and the pin file in a container from `pcc-produce pack`, in place and without the heap.
/// *update is set only if the result is PCC_OK. report may be NULL. Nothing may change the container meanwhile.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pcc_verify_update(
    container: *const u8,
    length: usize,
    trust: Option<&Trust>,
    update: Option<&mut MaybeUninit<Signed>>,
    report: Option<&mut MaybeUninit<Report>>,
) -> Ending {
    // SAFETY: The header asks for `length` bytes that do not change.
    let container = unsafe { array(container, length) };
    Report::of(report, |report| {
        let (Some(container), Some(trust), Some(update)) = (container, trust, update) else {
            return Err(report.say(Said::Null));
        };
        let container = Container::read(container).map_err(|refusal| report.decline(refusal))?;
        let signed = trust.policy(report)?.verify(&container).map_err(|refusal| report.decline(refusal))?;
        update.write(Signed {
            bundle: container.bundle().as_ptr(),
            length: container.bundle().len(),
            pin: signed.pin.into(),
            sequence: signed.sequence.unwrap_or(0),
            signers: signed.signers,
        });
        Ok(())
    })
}
