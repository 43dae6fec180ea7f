//! Verifies a file for `pcc-check` and `pcc-run`.

extern crate std;

use crate::{Refusal, Verified, claimed_pin, verify_within};
use alloc::string::ToString;
use pcc_cli::{Exit, Pins, Refused, read_file};
use pcc_format::limits::Limit;
use std::path::Path;

/// Reads the bundle at `path`, and verifies it against the pin that `pins` has for it.
pub fn verify_file(path: &Path, pins: &Pins, max_memory: usize) -> Result<Verified, Refused> {
    let expected = pins.expected(path, ".pcc")?;
    let bundle = read_file(path, Limit::FileBytes.max())?;
    let pin = expected.map_or_else(|| claimed_pin(&bundle), Ok);
    let verdict = pin.and_then(|pin| verify_within(&bundle, &pin, max_memory));
    verdict.map_err(|refusal| Refused { pin: claimed_pin(&bundle).ok(), ..refused(&refusal) })
}

/// The refusal as a command reports it.
pub fn refused(refusal: &Refusal) -> Refused {
    let exit = if refusal.is_limit() { Exit::Limit } else { Exit::Rejected };
    Refused { statement: refusal.statement(), ..Refused::new(exit, refusal.code(), refusal.to_string()) }
}
