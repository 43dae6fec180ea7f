//! Verifies, in one pass, that a bundle's optimized program means the same as the source that a pin names.
//!
//! If [`verify`] accepts, then on every input on which the source does not abort, the optimized program shows
//! exactly what the source shows, ends if and only if it does, runs no more statements and holds no more cells.
//! Nothing is promised about a run in which the source aborts.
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
mod obligations;
mod output;
mod pass;
mod refusal;
mod rules;
mod state;
mod statement;
#[cfg(feature = "trace")]
#[doc(hidden)]
pub mod trace;
mod types;

use alloc::vec::Vec;
use pcc_format::budget::Budget;
use pcc_format::bundle::{Bundle, Installed, optimized_digest};
use pcc_format::limits::work_allowed;
use refusal::Cause;

pub use pcc_format::Pin;
pub use refusal::Refusal;

/// An optimized program that the checker has accepted. Nothing else can make one.
#[derive(Clone, Debug)]
pub struct Verified {
    pin: Pin,
    program: Vec<u8>,
    peak_memory: usize,
}

impl Verified {
    /// The pin of its source.
    pub fn pin(&self) -> Pin {
        self.pin
    }

    /// The most heap bytes that checking held at once, this program included.
    pub fn peak_memory(&self) -> usize {
        self.peak_memory
    }

    /// The program as a file that the runtime runs without checking again. Keep it where only you can write.
    pub fn to_installed(&self) -> Result<Vec<u8>, Refusal> {
        Ok(Installed { pin: self.pin, program: &self.program }.to_bytes()?)
    }

    #[doc(hidden)]
    pub fn program(&self) -> &[u8] {
        &self.program
    }
}

/// Checks `bundle` against the pin of the audited source.
pub fn verify(bundle: &[u8], pin: &Pin) -> Result<Verified, Refusal> {
    verify_within(bundle, pin, usize::MAX)
}

/// [`verify`], holding at most `max_memory` bytes of heap. Where that is too little, the refusal is a limit.
pub fn verify_within(bundle: &[u8], pin: &Pin, max_memory: usize) -> Result<Verified, Refusal> {
    let bundle = Bundle::read(bundle)?;
    let found = Pin::of_program(bundle.program);
    if found != *pin {
        return Err(Cause::PinMismatch { expected: *pin, found }.into());
    }
    let budget = budget(bundle.program, bundle.certificate, max_memory);
    let program = pass::derive(bundle.program, bundle.certificate, &budget, |_| ())?;
    if optimized_digest(&program) != bundle.optimized_digest {
        return Err(Cause::OptimizedMismatch.into());
    }
    Ok(Verified { pin: found, program, peak_memory: budget.peak() })
}

/// The pin of the source inside `bundle`. Verifying against it says nothing about whether that source was audited.
pub fn claimed_pin(bundle: &[u8]) -> Result<Pin, Refusal> {
    Ok(Pin::of_program(Bundle::read(bundle)?.program))
}

/// The pass alone, without framing or digests, for tests.
#[doc(hidden)]
pub fn derive(program: &[u8], certificate: &[u8]) -> Result<Vec<u8>, Refusal> {
    pass::derive(program, certificate, &budget(program, certificate, usize::MAX), |_| ())
}

fn budget(program: &[u8], certificate: &[u8], max_memory: usize) -> Budget {
    Budget::new(max_memory).with_work(work_allowed(program.len() + certificate.len()))
}
