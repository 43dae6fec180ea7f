//! The translation for an audit, which relies on no note and tests each.

use super::reader::Statement;
use super::survey::Survey;
use super::{Translator, Untranslatable, push};
use crate::audit::Claim;
use crate::code::Translation;
use crate::instructions::Shortcut;
use pcc_engine::{Source, float};
use pcc_format::error::Result;
use pcc_format::instruction::{Op, Term};
use pcc_format::note::Note;

/// A translation that runs every check, and aborts with `Cause::FalseNote` where a note is untrue.
pub fn translate_for_audit(source: &Source<'_>) -> core::result::Result<Translation, Untranslatable> {
    let survey = Survey::of(&Source { notes: &[], ..*source })?;
    Ok(Translator::new(source, survey, Some(float::library)).program(source, Translator::audit)?)
}

impl Translator {
    fn audit(&mut self, statement: Statement<'_>) -> Result<()> {
        let Statement { terms, op, note, data } = statement;
        // Terms have no effects, so they are computed once for the tests and again for the statement.
        for (term, note) in terms.iter_mut() {
            if let (Term::Unary(narrowing), true) = (*term, note.has(Note::IDENTITY)) {
                self.claim_of_top(Claim::Identity(narrowing))?;
            }
            self.term(*term, Note::UNKNOWN)?;
            if *note != Note::UNKNOWN {
                self.claim_of_top(Claim::Value(core::mem::replace(note, Note::UNKNOWN)))?;
            }
        }
        if note.has(Note::PLAIN) {
            self.claim(Claim::Plain, op, data)?;
        }
        if matches!(op, Op::Free | Op::GiveBack(_)) {
            self.claim(Claim::Spares, op, data)?;
        }
        self.operands.clear();
        if note.has(Note::PROVED) && op.has_check() {
            push(&mut self.out.proved, self.statement)?;
        }
        self.statement(Statement { terms, op, note: Note::UNKNOWN, data })?;
        if let Some(target) = op.target().filter(|_| note != Note::UNKNOWN) {
            self.term(Term::Var(target), Note::UNKNOWN)?;
            self.claim_of_top(Claim::Value(note))?;
            if note.has(Note::PERMANENT) {
                self.claim_of_top(Claim::Permanent)?;
            }
            self.operands.clear();
        }
        Ok(())
    }

    fn claim_of_top(&mut self, claim: Claim) -> Result<()> {
        let top = self.settle(self.operands.len() - 1)?;
        let operands = core::mem::replace(&mut self.operands, alloc::vec![top.into()]);
        self.claim(claim, Op::End, &[])?;
        self.operands = operands;
        Ok(())
    }

    fn claim(&mut self, claim: Claim, op: Op, data: &[u8]) -> Result<()> {
        self.task(op, data, Shortcut::None)?;
        self.out.tasks.last_mut().into_iter().for_each(|task| task.claim = Some(claim));
        Ok(())
    }
}
