//! Reads a program a statement at a time, with the checker's notes.

use super::push;
use alloc::vec::Vec;
use pcc_engine::Source;
use pcc_format::budget::Budget;
use pcc_format::code::Code;
use pcc_format::error::Result;
use pcc_format::instruction::{Op, Term};
use pcc_format::note::Note;

/// A statement, or a marker of structure.
pub struct Statement<'s> {
    pub terms: &'s mut [(Term, Note)],
    pub op: Op,
    pub note: Note,
    pub data: &'s [u8],
}

pub struct Reader<'a> {
    pub code: Code<'a>,
    notes: &'a [Note],
    terms: Vec<(Term, Note)>,
}

impl<'a> Reader<'a> {
    pub fn new(source: &Source<'a>, budget: &'a Budget) -> Self {
        Self { code: Code::new(source.program, budget), notes: source.notes, terms: Vec::new() }
    }

    /// The next statement of the procedure.
    pub fn next(&mut self) -> Result<Option<Statement<'_>>> {
        if !self.code.in_procedure() {
            return Ok(None);
        }
        let mut note = || self.notes.split_off_first().copied().unwrap_or(Note::UNKNOWN);
        self.terms.clear();
        while let Some(term) = self.code.term()? {
            push(&mut self.terms, (term, note()))?;
        }
        Ok(Some(Statement { op: self.code.op()?, note: note(), data: self.code.data(), terms: &mut self.terms }))
    }
}
