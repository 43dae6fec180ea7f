//! Pins, policies, and what the checker found.

use crate::foreign::{deliver, string};
use crate::report::{Done, Report, Said};
use core::ffi::c_char;
use core::mem::MaybeUninit;
use pcc_checker::{Accepted, Policy};

/// The SHA-256 that names an audited source.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Pin {
    pub bytes: [u8; 32],
}

impl From<Pin> for pcc_checker::Pin {
    fn from(pin: Pin) -> Self {
        Self::from_bytes(pin.bytes)
    }
}

impl From<pcc_checker::Pin> for Pin {
    fn from(pin: pcc_checker::Pin) -> Self {
        Self { bytes: pin.to_bytes() }
    }
}

/// A policy: no check is left, so only an assert can abort a run.
pub const PCC_SAFE: u32 = 1;
/// A policy: every run, or every call of an export, ends within the verdict's bound.
pub const PCC_BOUNDED: u32 = 2;

/// The most that a run, or one call of an export, takes.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Bound {
    /// Statements executed.
    pub steps: u64,
    /// Calls in progress at once.
    pub depth: u64,
    /// Bytes that the program holds at once.
    pub bytes: u64,
}

/// What the checker has established.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Verdict {
    /// All 0 unless it meets PCC_BOUNDED.
    pub bound: Bound,
    /// The checks of the statements that stay.
    pub checks: u64,
    /// Those of them that are proved to pass.
    pub checks_proved: u64,
    /// The policies that it meets: PCC_SAFE and PCC_BOUNDED, or-ed.
    pub policies: u32,
    /// It aborts wherever its source does.
    pub keeps_aborts: bool,
}

const POLICIES: [(u32, Policy); 2] = [(PCC_SAFE, Policy::Safe), (PCC_BOUNDED, Policy::Bounded)];

impl Verdict {
    pub(crate) fn of(accepted: &Accepted) -> Self {
        let bound = accepted.bound().map(|bound| Bound { steps: bound.steps, depth: bound.depth, bytes: bound.bytes });
        Self {
            bound: bound.unwrap_or_default(),
            checks: accepted.checks(),
            checks_proved: accepted.checks_proved(),
            policies: POLICIES.iter().filter(|(_, it)| accepted.require(*it).is_ok()).map(|(bit, _)| bit).sum(),
            keeps_aborts: accepted.keeps_aborts(),
        }
    }
}

pub(crate) fn require(accepted: &Accepted, policies: u32, report: &mut Report) -> Done {
    if policies & !(PCC_SAFE | PCC_BOUNDED) != 0 {
        return Err(report.say(Said::UnknownOption));
    }
    let mut required = POLICIES.into_iter().filter(|(bit, _)| policies & bit != 0);
    required.try_for_each(|(_, policy)| accepted.require(policy)).map_err(|refusal| report.refuse(refusal))
}

/// Reads "sha256:" and 64 hexadecimal digits, alone or at the start of a line from `pcc-produce pin`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pcc_parse_pin(text: *const c_char, pin: Option<&mut MaybeUninit<Pin>>) -> bool {
    // SAFETY: The header asks for a string.
    let line = unsafe { string(text) };
    let word = line.and_then(|line| line.trim_ascii_start().split(u8::is_ascii_whitespace).next());
    let parsed = word.and_then(|word| str::from_utf8(word).ok()?.parse::<pcc_checker::Pin>().ok());
    deliver(parsed.map(Pin::from), pin)
}
