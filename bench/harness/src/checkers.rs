//! The race between pcc's checker and wasmparser.

use crate::timing::{race, timed};
use crate::wasm;
use anyhow::{Context, Result};
use pcc_checker::verify;
use pcc_format::Pin;
use std::hint::black_box;
use std::time::Duration;

/// One program, in the form that each checker takes.
pub struct Input {
    pub bundle: Vec<u8>,
    pub pin: Pin,
    pub module: Option<Vec<u8>>,
}

impl Input {
    fn check(&self) -> Result<()> {
        black_box(verify(black_box(&self.bundle), &self.pin)?);
        Ok(())
    }

    fn validate(&self) -> Result<()> {
        self.module
            .as_deref()
            .map_or(Ok(()), |module| wasm::validate(black_box(module)))
            .context("wasmparser refuses the module")
    }

    /// The checker's time, and wasmparser's if there is a module.
    ///
    /// A processor learns the branches of a small input that is repeated, and then checks it much faster than it ever
    /// would in use. So each side first checks `decoy`, untimed.
    pub fn race(&self, decoy: &Self) -> Result<(Duration, Option<Duration>)> {
        let after_decoy = |check: fn(&Self) -> Result<()>| {
            move || {
                check(decoy)?;
                let (checked, time) = timed(|| check(self));
                checked.map(|()| time)
            }
        };
        race(after_decoy(Self::check), self.module.is_some().then_some(after_decoy(Self::validate)))
    }
}
