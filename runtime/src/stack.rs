//! The frames of the calls in progress.

use crate::Limit;
use crate::meter::Meter;
use crate::word::Word;
use alloc::vec::Vec;

pub struct Stack {
    pub slots: Vec<Word>,
    /// Where each call in progress stands in the code.
    pub calls: Vec<u32>,
    max_depth: usize,
}

impl Stack {
    pub fn new(max_depth: u64) -> Self {
        Self { slots: Vec::new(), calls: Vec::new(), max_depth: max_depth.try_into().unwrap_or(usize::MAX) }
    }

    /// Records the call at `at`, whose frame needs the slots below `top`.
    #[inline(always)]
    pub fn push(&mut self, at: usize, top: usize, meter: &mut Meter) -> Result<(), Limit> {
        let depth = self.calls.len();
        if depth >= self.max_depth {
            return Err(Limit::Depth);
        }
        if top > self.slots.len() {
            self.extend(top, meter)?;
        }
        if depth == self.calls.capacity() {
            meter.grow(&mut self.calls, depth + 1)?;
        }
        self.calls.push(at as u32);
        Ok(())
    }

    #[cold]
    pub fn extend(&mut self, top: usize, meter: &mut Meter) -> Result<(), Limit> {
        meter.grow(&mut self.slots, top)?;
        self.slots.resize(top, Word::ZERO);
        Ok(())
    }
}
