//! Where a procedure's locals and temporaries lie.
//!
//! Most frames are short: the locals, then two slots for each operand of a statement, where a callee finds them as its
//! parameters. If registers cannot reach all that, the last registers are left free of locals, for the first operands
//! and for values on their way to and from far slots.

use super::locals::Locals;
use super::survey::Procedure;
use crate::dispatch::WINDOW;

/// In a long frame, what would lie from here on lies after the registers.
const GAP_START: u32 = 223;
const GAP: u32 = WINDOW as u32 - GAP_START;
const NEAR_OPERANDS: u32 = 13;
const SCRATCH: u32 = GAP_START + 1 + 2 * NEAR_OPERANDS;

#[derive(Clone, Copy, Default)]
pub struct Frame {
    /// The locals that take two slots: the wide ones, and all parameters.
    doubled: Locals,
    is_long: bool,
    /// Where a callee's frame starts.
    pub end: u32,
    /// How many slots the procedure uses.
    pub length: u32,
}

impl Frame {
    pub fn new(procedure: &Procedure, parameters: u32, locals: u32) -> Self {
        let mut doubled = procedure.wide;
        (0..parameters).for_each(|local| doubled.insert(local));
        // A result and a stored value each need one more.
        let (end, operands) = (locals + doubled.count_below(locals), procedure.operands + 1);
        let is_long = end + 2 * operands > GAP_START;
        let end = if is_long { around_gap(end.max(GAP_START)) } else { end };
        Self { doubled, is_long, end, length: end + around_gap(2 * operands) }
    }

    /// Whether a frame of this length has no gap.
    #[cfg(threaded)]
    pub fn is_short(length: u32) -> bool {
        length <= GAP_START
    }

    pub fn local(&self, local: u32) -> u32 {
        around_gap(local + self.doubled.count_below(local))
    }

    /// Where a callee finds the argument at `position`.
    pub fn argument(&self, position: usize) -> u32 {
        self.end + around_gap(2 * position as u32)
    }

    /// Where the operand at `position` is computed.
    pub fn temporary(&self, position: usize) -> u32 {
        match position as u32 {
            near @ ..NEAR_OPERANDS if self.is_long => GAP_START + 1 + 2 * near,
            _ => self.argument(position),
        }
    }

    /// A register for the operand at `position`, which serves the next instruction at least.
    pub fn register(&self, position: usize) -> u8 {
        near(self.temporary(position)).unwrap_or((SCRATCH + 2 * (position % 3) as u32) as u8)
    }
}

/// The register that names `slot`.
pub fn near(slot: u32) -> Option<u8> {
    slot.try_into().ok()
}

fn around_gap(slot: u32) -> u32 {
    if slot < GAP_START { slot } else { slot + GAP }
}
