//! A program with its encoding, and the bundles made from it.

use crate::{Action, Optimization, Plan};
use pcc_checker::{Pin, Refusal};
use pcc_format::budget::Budget;
use pcc_format::bundle::{Bundle, optimized_digest};
use pcc_format::layout::Layouts;
use pcc_ir::Program;
use std::ops::Range;
use std::rc::Rc;

/// A program with its encoding.
pub struct Source<'a> {
    program: &'a Program,
    pub encoding: Vec<u8>,
    /// Each statement's bytes.
    ranges: Vec<Range<usize>>,
    pub pin: Pin,
    pub layouts: Rc<Layouts>,
}

impl<'a> Source<'a> {
    pub fn new(program: &'a Program) -> Result<Self, Refusal> {
        let mut ranges = Vec::new();
        let encoding = program.encode_with(|_, stmt, out| {
            let start = out.len();
            stmt.encode(out);
            ranges.push(start..out.len());
        });
        let layouts = Layouts::read(&pcc_format::program::Program::read(&encoding)?, &Budget::new(usize::MAX))?;
        Ok(Self { program, pin: Pin::of_program(&encoding), encoding, ranges, layouts: Rc::new(layouts) })
    }

    pub fn bundle(&self, plan: Plan, certificate: &[u8]) -> Result<Optimization, Refusal> {
        let optimized = self.program.encode_with(|index, stmt, out| match plan.action(index) {
            Action::Kept => out.extend_from_slice(&self.encoding[self.ranges[index].clone()]),
            _ => plan.rewrite(index, stmt).iter().for_each(|stmt| stmt.encode(out)),
        });
        let optimized_digest = optimized_digest(&optimized);
        Ok(Optimization {
            plan,
            bundle: Bundle { program: &self.encoding, certificate, optimized_digest }.to_bytes()?,
            pin: self.pin,
            program_bytes: self.encoding.len(),
            certificate_bytes: certificate.len(),
            verdicts: Vec::new(),
            doubts: Vec::new(),
            faults: Vec::new(),
            wipes: Vec::new(),
            notices: Vec::new(),
        })
    }
}
