//! Verifies a file for `pcc-check` and `pcc-run`.

extern crate std;

use crate::{Refusal, Verified, claimed_pin, verify_within};
use alloc::string::ToString;
use pcc_cli::{Exit, Expected, Pins, Refused};
use std::path::Path;

/// Reads the bundle or container at `path`, and verifies it against the pin that `pins` has for it.
pub fn verify_file(path: &Path, pins: &Pins, max_memory: usize) -> Result<(Verified, Expected), Refused> {
    let (bundle, expected) = pins.open(path)?;
    let pin = expected.pin.map_or_else(|| claimed_pin(&bundle), Ok);
    match pin.and_then(|pin| verify_within(&bundle, &pin, max_memory)) {
        Ok(verified) => Ok((verified, expected)),
        Err(refusal) => Err(Refused { pin: claimed_pin(&bundle).ok(), ..refused(&refusal) }),
    }
}

/// The refusal as a command reports it.
pub fn refused(refusal: &Refusal) -> Refused {
    let exit = if refusal.is_limit() { Exit::Limit } else { Exit::Rejected };
    Refused { statement: refusal.statement(), ..Refused::new(exit, refusal.code(), refusal.to_string()) }
}
