//! Verifies, in one pass, that a bundle's optimized program means the same as the source that a pin names.
//!
//! If [`verify`] accepts, the optimized program shows exactly what the source shows, ends if and only if it does, runs
//! no more statements and holds no more cells. For a program that [keeps its aborts](Accepted::keeps_aborts) this
//! holds on every input, and it aborts where the source does. For any other, it holds where the source does not abort.
//!
//! ```
//! use pcc_checker::{Pin, verify};
//!
//! let bundle = include_bytes!("../tests/golden/v1/motivating.pcc");
//! let pin: Pin = include_str!("../tests/golden/v1/motivating.pin").trim().parse()?;
//! assert_eq!(verify(bundle, &pin)?.pin(), pin);
//!
//! let refusal = verify(bundle, &Pin::from_bytes([0; 32])).unwrap_err();
//! assert_eq!(refusal.code(), "pin-mismatch");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(not(test), deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::expect_used, clippy::panic))]

extern crate alloc;

mod address;
mod certificate;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod declarations;
mod expression;
mod lockstep;
mod obligations;
mod output;
mod pass;
mod policy;
#[doc(hidden)]
pub mod ranges;
mod refusal;
mod rules;
mod state;
mod statement;
#[cfg(feature = "trace")]
#[doc(hidden)]
pub mod trace;
mod trail;
mod types;
#[cfg(feature = "trace")]
#[doc(hidden)]
pub mod witness;

use alloc::vec::Vec;
use pass::{Derived, Options};
use pcc_format::budget::Budget;
use pcc_format::bundle::{Bundle, Installed, optimized_digest_of_parts};
use pcc_format::limits::work_allowed;
use pcc_format::note::Note;
use refusal::Cause;

pub use pcc_format::Pin;
pub use policy::Policy;
pub use ranges::cost::Bound;
pub use refusal::Refusal;

/// An optimized program that the checker has accepted. Nothing else can make one.
///
/// One from [`verify_in_place`] leaves its constant data in the bundle, and so borrows that.
#[derive(Clone, Debug)]
pub struct Accepted<'a> {
    pin: Pin,
    /// The header, unless it is at the start of `derived.bytes`.
    borrowed: &'a [u8],
    derived: Derived,
    peak_memory: usize,
}

/// An accepted program that needs its bundle no longer.
pub type Verified = Accepted<'static>;

impl<'a> Accepted<'a> {
    /// The pin of its source.
    pub fn pin(&self) -> Pin {
        self.pin
    }

    /// The most heap bytes that checking held at once, this program included.
    pub fn peak_memory(&self) -> usize {
        self.peak_memory
    }

    /// Whether it aborts wherever its source does, with the same code and after the same output.
    pub fn keeps_aborts(&self) -> bool {
        self.derived.keeps_aborts
    }

    /// How many of its statements have a check.
    pub fn checks(&self) -> u64 {
        self.derived.checks.into()
    }

    /// How many of those checks are proved to pass, so that no run makes them.
    pub fn checks_proved(&self) -> u64 {
        self.derived.checks_proved.into()
    }

    /// The most that a run takes, if every run is proved to end.
    pub fn bound(&self) -> Option<Bound> {
        self.derived.bound
    }

    /// Refuses a program that is not proved to meet `policy`.
    pub fn require(&self, policy: Policy) -> Result<(), Refusal> {
        let Derived { keeps_aborts, checks, checks_proved, bound, .. } = self.derived;
        let is_met = match policy {
            Policy::Safe => keeps_aborts && checks == checks_proved,
            Policy::Bounded => bound.is_some(),
        };
        if is_met {
            Ok(())
        } else {
            Err(Cause::Unmet { policy, keeps_aborts, checks_left: checks - checks_proved }.into())
        }
    }

    /// The program as a file that the runtime runs without checking again. Keep it where only you can write. It holds
    /// no proof, so its runs make every check.
    pub fn to_installed(&self) -> Result<Vec<u8>, Refusal> {
        Ok(Installed::seal(self.pin, self.borrowed, &self.derived.bytes)?)
    }

    /// The header, if it lies in the bundle.
    #[doc(hidden)]
    pub fn borrowed_header(&self) -> Option<&'a [u8]> {
        Some(self.borrowed).filter(|header| !header.is_empty())
    }

    #[doc(hidden)]
    pub fn header(&self) -> &[u8] {
        self.borrowed_header().or(self.derived.bytes.get(..self.derived.header_bytes)).unwrap_or_default()
    }

    #[doc(hidden)]
    pub fn code(&self) -> &[u8] {
        self.derived.bytes.get(self.derived.header_bytes - self.borrowed.len()..).unwrap_or_default()
    }

    #[doc(hidden)]
    pub fn notes(&self) -> &[Note] {
        &self.derived.notes
    }

    /// The header and the code, of a program that was not verified in place.
    #[doc(hidden)]
    pub fn program(&self) -> &[u8] {
        &self.derived.bytes
    }
}

/// Checks `bundle` against the pin of the audited source.
pub fn verify(bundle: &[u8], pin: &Pin) -> Result<Verified, Refusal> {
    verify_within(bundle, pin, usize::MAX)
}

/// [`verify`], holding at most `max_memory` bytes of heap. Where that is too little, the refusal is a limit.
pub fn verify_within(bundle: &[u8], pin: &Pin, max_memory: usize) -> Result<Verified, Refusal> {
    let Accepted { pin, derived, peak_memory, .. } = accept(bundle, pin, max_memory, false)?;
    Ok(Accepted { pin, borrowed: &[], derived, peak_memory })
}

/// [`verify_within`], but constant data is not copied, so it takes no memory.
pub fn verify_in_place<'a>(bundle: &'a [u8], pin: &Pin, max_memory: usize) -> Result<Accepted<'a>, Refusal> {
    accept(bundle, pin, max_memory, true)
}

fn accept<'a>(bundle: &'a [u8], pin: &Pin, max_memory: usize, is_in_place: bool) -> Result<Accepted<'a>, Refusal> {
    let bundle = Bundle::read(bundle)?;
    let found = Pin::of_program(bundle.program);
    if found != *pin {
        return Err(Cause::PinMismatch { expected: *pin, found }.into());
    }
    let (budget, options) =
        (budget(bundle.program, bundle.certificate, max_memory), Options { is_in_place, trusts_ranges: false });
    let derived = pass::derive(bundle.program, bundle.certificate, options, &budget, |_| ())?;
    let borrowed = bundle.program.get(..derived.header_bytes).filter(|_| is_in_place).unwrap_or_default();
    if optimized_digest_of_parts(borrowed, &derived.bytes) != bundle.optimized_digest {
        return Err(Cause::OptimizedMismatch.into());
    }
    Ok(Accepted { pin: found, borrowed, derived, peak_memory: budget.peak() })
}

/// The pin of the source inside `bundle`. Verifying against it says nothing about whether that source was audited.
pub fn claimed_pin(bundle: &[u8]) -> Result<Pin, Refusal> {
    Ok(Pin::of_program(Bundle::read(bundle)?.program))
}

/// The pass alone, without framing or digests, for tests.
#[doc(hidden)]
pub fn derive(program: &[u8], certificate: &[u8]) -> Result<Vec<u8>, Refusal> {
    Ok(pass::derive(program, certificate, Options::default(), &budget(program, certificate, usize::MAX), |_| ())?.bytes)
}

fn budget(program: &[u8], certificate: &[u8], max_memory: usize) -> Budget {
    Budget::new(max_memory).with_work(work_allowed(program.len() + certificate.len()))
}
