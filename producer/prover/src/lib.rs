//! Finds the ranges, facts and measures with which the checker proves that checks pass and that loops end.
//!
//! This crate is internal to pcc and has no stable interface: use `pcc-producer`.
//!
//! It runs the checker's own range rules, and answers their questions by search. Where a claim turns out false, it
//! weakens the claim and runs that loop or procedure again. So what it finds is accepted as it is.

mod adviser;
mod doubt;
mod encode;
mod filter;
mod guess;
mod loops;
mod outline;
mod program;
mod run;
mod widen;
mod witness;

pub use doubt::{Cause, Doubt, Span};
pub use pcc_checker::ranges::Verdict;

use pcc_checker::Refusal;
use pcc_checker::ranges::procedures::Declared;
use pcc_checker::ranges::recording::Recording;
use pcc_format::budget::Budget;
use pcc_format::bytes::write_section;
use pcc_format::instruction::Heap;
use program::Solution;

/// What [`prove`] is told beside the program.
#[derive(Clone, Copy, Default)]
pub struct Options<'a> {
    /// The statements whose checks are claimed to pass, whether or not they do.
    pub assumed: &'a [u32],
    /// The proof under marks that remove less. It saves the search, and says that the plan is final.
    pub earlier: Option<&'a Proof>,
}

/// The range part of a certificate, and what it shows. Statements are named by their numbers, from 1.
#[derive(Clone, Debug, Default)]
pub struct Proof {
    /// What follows the marks in the certificate.
    pub ranges: Vec<u8>,
    /// For each statement's number. A loop's has both its guard and whether it is bounded.
    pub verdicts: Vec<Verdict>,
    /// Why each check that stays is not proved, and why the program is not bounded.
    pub doubts: Vec<Doubt>,
    /// Whether precision was given up to save time.
    pub is_coarse: bool,
    declared: Declared,
    procedures: Vec<Solution>,
    /// The statements of each site, which tell whether other marks number the cells alike.
    allocations: Vec<Vec<u32>>,
}

/// Proves what it can of an encoded program that keeps its aborts. Whatever `marks` need from ranges is taken for
/// granted, so the caller must still verify the result. It fails if the marks are refused.
pub fn prove(source: &[u8], marks: &[u8], options: &Options<'_>) -> Result<Proof, Refusal> {
    let (budget, mut certificate) = (Budget::new(usize::MAX), Vec::new());
    write_section(&mut certificate, marks);
    let recording = Recording::new(source, &certificate, &budget)?;
    if recording.program.heap == Heap::Bytes && !recording.program.is_numbered {
        return Ok(Proof { verdicts: vec![Verdict::default(); recording.statements as usize + 1], ..Proof::default() });
    }
    Ok(program::Solver::new(&recording, options, &budget).solve()?)
}
