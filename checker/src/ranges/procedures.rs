//! What the certificate declares for the whole program, and the rules of procedures and calls.

use super::Ranges;
use super::advice::{Advice, Claim, Reader};
use super::cost::{Bound, Cost, Summary};
use super::expression::{Operand, is_one_origin};
use super::linear::Linear;
use super::range::{AS_ON_ENTRY, FRAME, HEAP, PASSED, Range};
use crate::refusal::Result;
use alloc::vec::Vec;
use pcc_format::budget::Budget;
use pcc_format::error::Flaw;
use pcc_format::instruction::Var;
use pcc_format::program::Program;

/// A procedure's entries in [`Declared`].
#[derive(Clone, Debug, Default)]
pub struct Signature {
    /// Where the ranges of its parameters, and then of its result, start.
    pub ranges: u32,
    pub facts: core::ops::Range<u32>,
    pub summary: Summary,
}

#[derive(Clone, Debug, Default)]
pub struct Declared {
    /// For each site: 0, `FRAME` or `HEAP`.
    pub lifetimes: Vec<u16>,
    /// For each global and cell.
    pub cells: Vec<Range>,
    pub signatures: Vec<Signature>,
    pub ranges: Vec<Range>,
    pub facts: Vec<Linear>,
}

impl Declared {
    pub fn read(
        reader: &mut Reader<'_>,
        program: &Program<'_>,
        sites: usize,
        cells: usize,
        budget: &Budget,
    ) -> Result<Self> {
        let mut declared = Self::default();
        for _ in 0..sites {
            budget.push(&mut declared.lifetimes, reader.bits.choice(&[0, FRAME, HEAP])?)?;
        }
        budget.reserve(&mut declared.cells, cells)?;
        for _ in 0..cells {
            declared.cells.push(reader.range()?.stored(program.globals));
        }
        budget.reserve(&mut declared.signatures, program.arities.len())?;
        for &arity in program.arities {
            let (ranges, first_fact) = (declared.ranges.len() as u32, declared.facts.len() as u32);
            for index in 0..=arity {
                let range = reader.range()?;
                let is_paired = range.origin == AS_ON_ENTRY && index < arity;
                budget.push(&mut declared.ranges, if is_paired { range } else { range.passed(program.globals) })?;
            }
            while let Some(fact) = reader.sum()? {
                budget.push(&mut declared.facts, fact)?;
            }
            declared.signatures.push(Signature {
                ranges,
                facts: first_fact..declared.facts.len() as u32,
                ..Signature::default()
            });
        }
        Ok(declared)
    }

    pub fn cell(&self, location: u32) -> Result<Range> {
        Ok(*self.cells.get(location as usize).ok_or(Flaw::OutOfRange)?)
    }

    fn range(&self, index: u32) -> Result<Range> {
        Ok(*self.ranges.get(index as usize).ok_or(Flaw::OutOfRange)?)
    }

    fn fact(&self, index: u32) -> Result<Linear> {
        Ok(*self.facts.get(index as usize).ok_or(Flaw::OutOfRange)?)
    }
}

impl<A: Advice> Ranges<'_, A> {
    fn signature(&self, procedure: usize) -> Option<(Signature, u32)> {
        Some((self.declared.signatures.get(procedure)?.clone(), (*self.program.arities.get(procedure)?).into()))
    }

    /// Rule `procedure`: its parameters are within their ranges and meet its facts. Of the other locals,
    /// those in `zeroed` are known to start at 0.
    pub fn begin(
        &mut self,
        procedure: usize,
        locals: u32,
        is_reachable: bool,
        mut zeroed: impl Iterator<Item = u32>,
    ) -> Result<()> {
        let walk = &mut self.walk;
        (walk.procedure, walk.spare, walk.origins, walk.summary) =
            (procedure, locals, self.program.globals, Summary::default());
        (walk.path.is_reachable, walk.path.cost, walk.uses_facts) =
            (is_reachable, Cost::default(), is_reachable && self.advice.uses_facts()?);
        walk.path.facts.clear();
        walk.path.known.clear();
        walk.locals.resize(0, locals as usize + 1, Range::ANYTHING)?;
        zeroed.try_for_each(|local| walk.locals.initialize(local, Range::int(0)))?;
        self.open(false)?;
        let Some((signature, arity)) = self.signature(procedure) else {
            self.budget.reserve(&mut self.walk.unset, self.program.globals as usize)?;
            self.walk.unset.resize(self.program.globals as usize, true);
            return self
                .program
                .inputs
                .into_iter()
                .try_for_each(|(_, input)| self.assign(input, &Operand::of(Range::ANY_INTEGER)));
        };
        let mut previous = 0;
        for index in 0..arity {
            let mut range = self.declared.range(signature.ranges + index)?;
            range.origin = match range.origin {
                AS_ON_ENTRY => previous,
                0 if range.is_address() => self.new_origin(PASSED)?,
                origin => origin,
            };
            previous = range.origin;
            self.refine(Var::Local(index), range)?;
        }
        for index in signature.facts {
            let sum = self.instantiate(&self.declared.fact(index)?, false)?;
            self.assume(sum, true)?;
        }
        Ok(())
    }

    /// The main program is about to call, branch or end, so the globals that it has not assigned hold 0.
    pub fn end_prologue(&mut self) -> Result<()> {
        (0..self.walk.unset.len() as u32).try_for_each(|global| self.start_global(global, None))?;
        self.walk.unset.clear();
        Ok(())
    }

    /// Rule `return`: the result is within the signature, and no cell is owed.
    pub fn leave(&mut self, result: &Operand) -> Result<()> {
        if let Some((signature, arity)) = self.signature(self.walk.procedure) {
            let index = signature.ranges + arity;
            self.fit(Claim::Signature(index), result, self.declared.range(index)?)?;
            self.publish(|_| true)?;
        }
        let (cost, innermost) = (self.walk.path.cost, self.innermost());
        let exit = &mut self.frame(0)?.exit.path.cost;
        *exit = exit.max(cost);
        (self.frame(innermost)?.leaves, self.walk.path.is_reachable) = (0, false);
        Ok(())
    }

    pub fn end_procedure(&mut self) -> Result<()> {
        if self.walk.path.is_reachable {
            self.leave(&Operand::of(Range::int(0)))?;
        }
        let frame = self.frame(0)?;
        (self.walk.summary.worst, self.walk.summary.retains) = (frame.worst, frame.exit.path.cost.bytes);
        if let Some(signature) = self.declared.signatures.get_mut(self.walk.procedure) {
            signature.summary = self.walk.summary;
        }
        self.close()
    }

    /// Rule `pair`: a parameter has the origin of the one before it, as an end has its start's, if every argument does.
    pub fn as_argument(&self, index: usize, range: Range) -> Range {
        match self.operand(index.wrapping_sub(1)).is_ok_and(|before| is_one_origin(before.range, range)) {
            true => Range { origin: AS_ON_ENTRY, ..range },
            false => range,
        }
    }

    /// Rule `call`: the arguments are within the signature and meet its facts, and no cell is owed. Afterwards
    /// nothing is known of what the callee may write or end. It gives the result.
    pub fn call(&mut self, procedure: usize, is_kept: bool) -> Result<Range> {
        let (signature, arity) = self.signature(procedure).ok_or(Flaw::OutOfRange)?;
        for index in 0..arity {
            let (argument, at) = (self.operand(index as usize)?, signature.ranges + index);
            let bound = self.declared.range(at)?;
            let range = self.tightened(&argument, bound)?;
            let range = self.as_argument(index as usize, range);
            self.advice.meets(Claim::Signature(at), range, range.is_within(bound))?;
        }
        for index in signature.facts {
            self.budget.spend(4)?;
            self.hold_to(Claim::Precondition(index), &self.declared.fact(index)?, true)?;
        }
        let callee = if procedure < self.walk.procedure { signature.summary } else { Summary::UNKNOWN };
        let is_written = |location: u32| callee.writes >> (location % 64) & 1 == 1;
        let is_stale = |sum: &Linear| {
            sum.terms().any(|(atom, _)| matches!(atom.variable(), Some(Var::Global(index)) if is_written(index)))
        };
        self.publish(|_| true)?;
        self.walk
            .path
            .known
            .retain(|known| !known.place.cells.into_iter().any(is_written) && !is_stale(&known.place.offset));
        self.walk.path.facts.retain(|fact| !is_stale(&fact.sum));
        self.walk.summary.writes |= callee.writes;
        if callee.releases {
            self.end_blocks(0)?;
        }
        if is_kept {
            let (before, innermost) = (self.walk.path.cost, self.innermost());
            let frame = self.frame(innermost)?;
            frame.worst = frame.worst.max(before.plus(callee.worst));
            self.walk.path.cost = before.plus(Cost { bytes: callee.retains, ..callee.worst });
            self.walk.summary.depth = self.walk.summary.depth.max(callee.depth + 1);
        }
        self.declared.range(signature.ranges + arity)
    }

    /// Rule `bound`, once the main program has ended.
    pub fn bound(&self) -> Option<Bound> {
        let Summary { worst: Cost { steps, bytes }, depth, .. } = self.walk.summary;
        (steps < u64::MAX).then_some(Bound { steps, depth: depth.into(), bytes })
    }
}
