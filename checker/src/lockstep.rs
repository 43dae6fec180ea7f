//! Shows the range rules each instruction that the marks follow, and keeps their notes on what stays.

use crate::address::Set;
use crate::pass::Pass;
use crate::ranges::advice::Reader;
use crate::ranges::procedures::Declared;
use crate::ranges::{Ranges, Step};
use crate::refusal::Result;
use crate::statement::Verdict;
use crate::types::Mark;
use alloc::vec::Vec;
use pcc_format::instruction::{Heap, Term};
use pcc_format::note::Note;

pub struct Lockstep<'a> {
    pub ranges: Ranges<'a, Reader<'a>>,
    /// Where each of the instruction's terms starts, and whether S' agrees on its value.
    terms: Vec<(u32, bool)>,
    sets: Vec<Set>,
}

macro_rules! step {
    ($pass:ident, $sets:expr, $data:ident, $is_kept:ident) => {{
        let (op, site, sites) = ($pass.statement.op, $pass.statement.site, &$pass.declared.sites);
        Step { op, $data, $is_kept, sets: $sets, site, sites, addresses: &$pass.addresses }
    }};
}

impl<'a> Pass<'a> {
    /// Format 1's byte heap aborts on the bytes of addresses, of which ranges know nothing.
    pub fn declare_ranges(&mut self, bytes: &'a [u8]) -> Result<()> {
        if bytes.is_empty() {
            return Ok(());
        }
        pcc_format::error::Flaw::WrongHeap.unless(self.program.is_numbered || self.program.heap == Heap::Cells)?;
        let (mut reader, sites, cells) =
            (Reader::new(bytes, self.budget)?, self.declared.sites.len(), self.declared.cells.len());
        let declared = Declared::read(&mut reader, &self.program, sites, cells, self.budget)?;
        let ranges = Ranges::new(self.program, declared, reader, self.budget);
        self.budget.push(&mut self.lockstep, Lockstep { ranges, terms: Vec::new(), sets: Vec::new() })?;
        self.output.take_notes(self.program.code.len(), self.budget)
    }

    pub fn follow_procedure(&mut self, locals: u32) -> Result<()> {
        let (first, types) = (self.declared.cells.len() as u32, &self.state.types);
        let is_read = |local: &u32| types.get(first + local).is_ok_and(|initial| initial.mark != Mark::Unknown);
        let Some(Lockstep { ranges, .. }) = self.lockstep.first_mut() else { return Ok(()) };
        ranges.begin(self.procedure.index, locals, self.state.is_reachable, (0..locals).filter(is_read))
    }

    #[inline]
    pub fn follow_start(&mut self) {
        for Lockstep { ranges, terms, .. } in &mut self.lockstep {
            terms.clear();
            ranges.next(self.state.is_reachable);
        }
    }

    #[inline]
    pub fn follow_term(&mut self, term: Term) -> Result<()> {
        let Some(Lockstep { ranges, terms, .. }) = self.lockstep.first_mut() else { return Ok(()) };
        let is_fresh = self.statement.operands.last().is_some_and(|operand| operand.value.is_fresh());
        self.budget.push(terms, (self.statement.op_start as u32, is_fresh))?;
        ranges.evaluate(term)
    }

    /// Gives the rules their verdict. Ranges describe S, so a stale term gets no note.
    #[inline]
    pub fn judge(&mut self, data: &[u8]) -> Result<()> {
        let is_kept = self.is_kept();
        let Some(Lockstep { ranges, terms, sets }) = self.lockstep.first_mut() else {
            self.statement.verdict = if self.options.trusts_ranges { Verdict::UNREACHED } else { Verdict::default() };
            return Ok(());
        };
        sets.clear();
        self.statement.operands.iter().try_for_each(|operand| self.budget.push(sets, operand.value.set))?;
        self.statement.verdict = ranges.judge(&step!(self, sets, data, is_kept))?;
        for (&(start, is_fresh), &note) in terms.iter().zip(&ranges.notes).filter(|_| is_kept) {
            self.output.propose_note(start, Note::UNKNOWN.with(note, is_fresh), self.budget)?;
        }
        Ok(())
    }

    /// Goes past the instruction, once its rule has.
    #[inline]
    pub fn follow_op(&mut self, data: &[u8], is_kept: bool) -> Result<()> {
        let (op, is_intact) = (self.statement.op, self.output.is_intact(self.statement.bytes.end));
        let is_proved = op.has_check() && is_intact && self.statement.verdict.proved;
        self.output.checks += u32::from(op.has_check() && is_kept);
        self.output.checks_proved += u32::from(is_proved);
        let target = op.target().map(|to| (to, self.location(to)));
        let Some(Lockstep { ranges, sets, .. }) = self.lockstep.first_mut() else { return Ok(()) };
        let mut note = ranges.apply(&step!(self, sets, data, is_kept))?.with(Note::PROVED, is_proved);
        if let Some((to, location)) = target.filter(|_| ranges.walk.path.is_reachable && self.state.is_reachable) {
            note =
                note.with(ranges.walk.range(to, &ranges.declared)?.note(), self.state.types.get(location)?.is_fresh());
        }
        self.output.finish_notes(is_intact.then_some(note));
        Ok(())
    }
}
