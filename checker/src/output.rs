//! Writes the optimized program: the source's bytes, less what the rules cut out, and the notes on what stays.

use crate::refusal::Result;
use alloc::vec::Vec;
use core::ops::Range;
use pcc_format::budget::Budget;
use pcc_format::error::Flaw;
use pcc_format::instruction::{Op, Term};
use pcc_format::note::Note;

#[derive(Default)]
pub struct Output<'a> {
    source: &'a [u8],
    /// How much of the source has been copied or cut.
    done: usize,
    pub bytes: Vec<u8>,
    pub notes: Vec<Note>,
    /// The notes on the current instruction's terms, with their places in the source, and how many are dealt with.
    proposed: Vec<(u32, Note)>,
    decided: usize,
    pub checks: u32,
    pub checks_proved: u32,
}

impl<'a> Output<'a> {
    /// No rule puts in more bytes than it cuts, so this reserves all that will be needed.
    pub fn new(source: &'a [u8], budget: &Budget) -> Result<Self> {
        let mut output = Self { source, ..Self::default() };
        budget.reserve(&mut output.bytes, source.len()).map(|()| output)
    }

    /// The position in the source at which `rest` is left.
    #[inline]
    pub fn position(&self, rest: &[u8]) -> usize {
        self.source.len() - rest.len()
    }

    /// Whether no cut has reached `end`.
    pub fn is_intact(&self, end: usize) -> bool {
        self.done < end
    }

    /// Leaves `range` out.
    pub fn cut(&mut self, range: Range<usize>) -> Result<()> {
        self.bytes.extend_from_slice(self.source.get(self.done..range.start).ok_or(Flaw::OutOfRange)?);
        self.done = range.end;
        self.decide_notes(range);
        Ok(())
    }

    /// Puts a literal, an op or both in the place of `range`.
    pub fn replace(&mut self, range: Range<usize>, literal: Option<i64>, op: Option<Op>) -> Result<()> {
        self.cut(range)?;
        if let Some(literal) = literal {
            Term::Int(literal).write(&mut self.bytes);
            self.note(Note::INTEGER.with(Note::WHOLE, true));
        }
        if let Some(op) = op {
            op.write(&[], &mut self.bytes);
            self.note(Note::UNKNOWN);
        }
        Ok(())
    }

    pub fn finish(&mut self) -> Result<()> {
        self.cut(self.source.len()..self.source.len())
    }

    /// Each note is on at least one byte of the code, which is the last `code_bytes` of the source.
    pub fn take_notes(&mut self, code_bytes: usize, budget: &Budget) -> Result<()> {
        budget.reserve(&mut self.notes, code_bytes)
    }

    fn note(&mut self, note: Note) {
        if self.notes.capacity() > 0 {
            self.notes.push(note);
        }
    }

    pub fn propose_note(&mut self, start: u32, note: Note, budget: &Budget) -> Result<()> {
        budget.push(&mut self.proposed, (start, note))
    }

    /// Keeps the proposed notes before `cut`, and drops those in it.
    fn decide_notes(&mut self, cut: Range<usize>) {
        while let Some(&(start, note)) = self.proposed.get(self.decided).filter(|note| (note.0 as usize) < cut.end) {
            self.decided += 1;
            if (start as usize) < cut.start {
                self.note(note);
            }
        }
    }

    /// Ends an instruction, with the note on its op unless that was cut.
    pub fn finish_notes(&mut self, op: Option<Note>) {
        self.decide_notes(usize::MAX..usize::MAX);
        op.into_iter().for_each(|note| self.note(note));
        self.proposed.clear();
        self.decided = 0;
    }
}
