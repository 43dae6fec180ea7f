//! Writes the optimized program: the source's bytes, less what the rules cut out.

use crate::refusal::Result;
use alloc::vec::Vec;
use core::ops::Range;
use pcc_format::budget::Budget;
use pcc_format::error::Flaw;

pub struct Output<'a> {
    source: &'a [u8],
    /// How much of the source has been copied or cut.
    done: usize,
    bytes: Vec<u8>,
}

impl<'a> Output<'a> {
    /// No rule puts in more bytes than it cuts, so this reserves all that will be needed.
    pub fn new(source: &'a [u8], budget: &Budget) -> Result<Self> {
        let mut bytes = Vec::new();
        budget.reserve(&mut bytes, source.len())?;
        Ok(Self { source, done: 0, bytes })
    }

    /// The position in the source at which `rest` is left.
    #[inline]
    pub fn position(&self, rest: &[u8]) -> usize {
        self.source.len() - rest.len()
    }

    /// Leaves `range` out, and gives the bytes so far, for a replacement to be appended.
    pub fn cut(&mut self, range: Range<usize>) -> Result<&mut Vec<u8>> {
        self.bytes.extend_from_slice(self.source.get(self.done..range.start).ok_or(Flaw::OutOfRange)?);
        self.done = range.end;
        Ok(&mut self.bytes)
    }

    pub fn finish(&mut self) -> Result<Vec<u8>> {
        self.cut(self.source.len()..self.source.len()).map(core::mem::take)
    }
}
