//! The instruction at hand: what was read of it, and what is known of it.

use crate::expression::Operand;
use crate::refusal::Result;
use alloc::vec::Vec;
use core::ops::Range;
use pcc_format::certificate::Tag;
use pcc_format::error::Flaw;
use pcc_format::instruction::Op;

/// What ranges show of a statement in S. The default shows nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Verdict {
    /// It does not abort.
    pub proved: bool,
    /// It is a store or `@fill`, and is not aborted by the value that it writes.
    pub is_storable: bool,
    /// The one way that its guard goes.
    pub guard: Option<bool>,
    /// It is the head of a loop that is always left.
    pub is_bounded: bool,
    /// No run reaches it, so whatever is claimed of its guard holds.
    pub is_unreached: bool,
}

impl Verdict {
    /// Where no run comes, everything holds.
    pub const UNREACHED: Self =
        Self { proved: true, is_storable: true, guard: Some(false), is_bounded: true, is_unreached: true };
}

pub struct Statement {
    /// Its place in the bundle's order, from 1.
    pub number: u32,
    pub op: Op,
    /// `None` for a marker or an unreachable instruction.
    pub tag: Option<Tag>,
    /// It is not inside a construct that S never reaches, nor such a statement.
    pub is_followed: bool,
    pub operands: Vec<Operand>,
    pub verdict: Verdict,
    /// Its bytes in the source, and where its op starts among them.
    pub bytes: Range<usize>,
    pub op_start: usize,
    /// The site of the latest allocation.
    pub site: usize,
}

impl Statement {
    pub fn new() -> Self {
        let (operands, verdict) = (Vec::new(), Verdict::default());
        Self {
            number: 0,
            op: Op::End,
            tag: None,
            is_followed: false,
            operands,
            verdict,
            bytes: 0..0,
            op_start: 0,
            site: 0,
        }
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn operand(&self, index: usize) -> Result<Operand> {
        Ok(*self.operands.get(index).ok_or(Flaw::OperandCount)?)
    }

    /// Where an operand's code lies in the source.
    pub fn operand_bytes(&self, index: usize) -> Result<Range<usize>> {
        let end = self.operands.get(index + 1).map_or(self.op_start, |next| next.start as usize);
        Ok(self.operand(index)?.start as usize..end)
    }
}
