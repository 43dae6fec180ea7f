//! Verifies a file for `pcc-check` and `pcc-run`.

extern crate std;

use crate::{Policy, Refusal, Verified, claimed_pin, verify_within};
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use pcc_cli::serde_json::{Value, json};
use pcc_cli::{Exit, Expected, Pins, Refused, RequireArgs, Requirement};
use std::path::Path;

/// Reads the bundle or container at `path`, and verifies it against the pin that `pins` has for it.
pub fn verify_file(
    path: &Path,
    pins: &Pins,
    require: &RequireArgs,
    max_memory: usize,
) -> Result<(Verified, Expected), Refused> {
    let (bundle, expected) = pins.open(path)?;
    let verify = || {
        let pin = expected.pin.map_or_else(|| claimed_pin(&bundle), Ok)?;
        let verified = verify_within(&bundle, &pin, max_memory)?;
        policies(require).iter().try_for_each(|&policy| verified.require(policy)).map(|()| verified)
    };
    match verify() {
        Ok(verified) => Ok((verified, expected)),
        Err(refusal) => Err(Refused { pin: claimed_pin(&bundle).ok(), ..refused(&refusal) }),
    }
}

/// The policies that a call requires, each once.
pub fn policies(require: &RequireArgs) -> Vec<Policy> {
    let all = [(Requirement::Safe, Policy::Safe), (Requirement::Bounded, Policy::Bounded)];
    all.into_iter().filter(|(flag, _)| require.required.contains(flag)).map(|(_, policy)| policy).collect()
}

/// The refusal as a command reports it.
pub fn refused(refusal: &Refusal) -> Refused {
    let exit = if refusal.is_limit() { Exit::Limit } else { Exit::Rejected };
    Refused { statement: refusal.statement(), ..Refused::new(exit, refusal.code(), refusal.to_string()) }
}

/// What an acceptance promises, as fields of JSON.
pub fn promise_json(verified: &Verified) -> Value {
    json!({
        "keeps_aborts": verified.keeps_aborts(),
        "checks": verified.checks(),
        "checks_proved": verified.checks_proved(),
        "bound": verified.bound().map(|bound| json!({"steps": bound.steps, "depth": bound.depth, "bytes": bound.bytes})),
    })
}

/// The same in words.
pub fn promise_text(verified: &Verified) -> String {
    if !verified.keeps_aborts() {
        return "aborts are not kept: where the source aborts, the bundle may run on".into();
    }
    let safe = if verified.require(Policy::Safe).is_ok() { "safe: " } else { "" };
    let text = format!("aborts are kept; {safe}{} of {} checks proved", verified.checks_proved(), verified.checks());
    match verified.bound() {
        Some(bound) => format!("{text}; bounded: {} steps, depth {}, {} bytes", bound.steps, bound.depth, bound.bytes),
        None => text,
    }
}
