//! The range rules, for programs that keep their aborts: which checks pass, which guards go one way, which loops end.
//!
//! They follow the same one pass as the marks, take the addresses of operands from there, and give back a verdict on
//! each statement. Each keeps this true: whenever a run of S comes to the current point, every variable and cell is
//! within its range, and every fact holds.

#![allow(missing_docs)]

pub mod advice;
pub mod checks;
mod control;
pub mod cost;
pub mod expression;
pub mod facts;
mod fresh;
mod guards;
pub mod interval;
pub mod linear;
mod locations;
pub mod measure;
mod memory;
pub mod procedures;
pub mod range;
#[cfg(feature = "trace")]
pub mod recording;
mod walk;

use crate::address::{Addresses, Set};
use crate::declarations::Site;
use crate::refusal::Result;
pub use crate::statement::Verdict;
use advice::Advice;
use alloc::vec::Vec;
use expression::Operand;
use pcc_format::budget::Budget;
use pcc_format::error::Flaw;
use pcc_format::instruction::{Op, Var};
use pcc_format::note::Note;
use pcc_format::program::Program;
use procedures::Declared;
pub use walk::Walk;

/// An instruction, with what the marks know of it.
pub struct Step<'s> {
    pub op: Op,
    pub data: &'s [u8],
    /// Something of it stays in the optimized program.
    pub is_kept: bool,
    /// The addresses that each operand may be.
    pub sets: &'s [Set],
    /// The site of the block that it makes.
    pub site: usize,
    pub sites: &'s [Site],
    pub addresses: &'s Addresses<'s>,
}

impl Step<'_> {
    fn set(&self, operand: usize) -> Set {
        self.sets.get(operand).copied().unwrap_or(Set::EMPTY)
    }

    fn is_aligned(&self, operand: usize, offset: i32) -> Result<bool> {
        Ok(self.addresses.members(self.set(operand))?.iter().all(|&address| self.addresses.is_aligned(address, offset)))
    }

    fn site_of(&self, cell: u32) -> usize {
        self.sites.partition_point(|site| site.first_cell <= cell).saturating_sub(1)
    }
}

pub struct Ranges<'a, A> {
    pub advice: A,
    pub declared: Declared,
    pub walk: Walk<'a>,
    /// The current instruction's operands, its comparisons, and a note for each of its terms.
    pub operands: Vec<Operand>,
    tests: Vec<guards::Test>,
    pub notes: Vec<Note>,
    is_spare_used: bool,
    /// Its first term that moves a variable of which nothing is known: that term, the variable, and the distance.
    indexed: Option<(u32, Var, linear::Linear)>,
    /// The cells that the current access may touch.
    touched: Vec<u32>,
    // These are kept for their buffers.
    spare_path: control::Path,
    spare_sums: Vec<linear::Linear>,
    program: Program<'a>,
    budget: &'a Budget,
}

impl<'a, A: Advice> Ranges<'a, A> {
    pub fn new(program: Program<'a>, declared: Declared, advice: A, budget: &'a Budget) -> Self {
        let (operands, tests, notes, touched, spare_path, spare_sums) = Default::default();
        let (walk, is_spare_used) = (Walk::new(budget), false);
        Self {
            advice,
            declared,
            walk,
            operands,
            tests,
            notes,
            is_spare_used,
            indexed: None,
            touched,
            spare_path,
            spare_sums,
            program,
            budget,
        }
    }

    pub fn operand(&self, index: usize) -> Result<Operand> {
        Ok(*self.operands.get(index).ok_or(Flaw::OperandCount)?)
    }

    /// Stands before an instruction's terms. What the marks cannot reach, no run can.
    pub fn next(&mut self, is_reachable: bool) {
        self.operands.clear();
        self.tests.clear();
        self.notes.clear();
        (self.is_spare_used, self.indexed) = (false, None);
        self.walk.path.is_reachable &= is_reachable;
    }

    /// What is known of an instruction whose terms have been evaluated. Where no run comes, everything is.
    pub fn judge(&mut self, step: &Step<'_>) -> Result<Verdict> {
        if !self.walk.unset.is_empty() && matches!(step.op, Op::If | Op::Loop | Op::Block | Op::Call { .. }) {
            self.end_prologue()?;
        }
        if !self.walk.path.is_reachable {
            self.walk.fresh.clear();
            return if step.op == Op::Loop { self.open(true) } else { Ok(()) }.map(|()| Verdict::UNREACHED);
        }
        let is_claimed = step.op.has_check() && self.advice.claims()?;
        let mut gap = None;
        for index in 0..self.operands.len() {
            let (operand, obligation) = (self.operand(index)?, self.obligation(step.op, index, step.data.len())?);
            if let Some(obligation) = obligation.filter(|_| is_claimed && gap.is_none()) {
                let is_sure = !operand.may_overflow || Self::is_settled_by(&operand, Some(obligation));
                let operand = if is_sure { operand } else { self.settle(operand)? };
                gap = self.gap(&operand, obligation)?.map(|gap| (gap, index));
            }
        }
        let proved = is_claimed && self.advice.stands(gap)?;
        for index in 0..self.operands.len() {
            let (mut operand, obligation) = (self.operand(index)?, self.obligation(step.op, index, step.data.len())?);
            let is_accessed = Self::is_settled_by(&operand, obligation);
            operand.may_overflow &= !(is_accessed && proved);
            if !(is_accessed && operand.may_overflow) {
                *self.operands.get_mut(index).ok_or(Flaw::OperandCount)? = self.settle(operand)?;
            }
        }
        if !self.walk.fresh.is_empty() {
            self.initialise(step)?;
        }
        let guard = match self.operands.first().map(|guard| guards::truths(guard.range)) {
            Some([true, false]) => Some(false),
            Some([false, true]) => Some(true),
            _ => None,
        };
        let is_storable = match (step.op, self.operands.get(1).copied()) {
            (Op::Store { .. } | Op::Fill { .. }, Some(value)) => match self.obligation(step.op, 1, 0)? {
                Some(obligation) => self.gap(&value, obligation)?.is_none(),
                None => true,
            },
            _ => false,
        };
        Ok(Verdict {
            proved,
            is_storable,
            guard,
            is_unreached: false,
            is_bounded: step.op == Op::Loop && self.head_of_loop()?,
        })
    }

    /// Goes past the instruction, and gives the note of its op.
    pub fn apply(&mut self, step: &Step<'_>) -> Result<Note> {
        let (is_reachable, was_open) = (self.walk.path.is_reachable, self.walk.depth);
        if is_reachable && step.is_kept && step.op.is_statement() {
            self.walk.path.cost.steps = self.walk.path.cost.steps.saturating_add(1);
        }
        self.tally();
        match step.op {
            Op::Else => self.second_branch()?,
            Op::End if was_open == 1 => self.end_procedure()?,
            Op::End => self.close()?,
            Op::Block => self.open(false)?,
            Op::Loop => {}
            Op::If => {
                self.open(false)?;
                if is_reachable {
                    self.fork(false)?;
                }
            }
            _ if is_reachable => {
                let note = self.statement(step)?;
                self.tally();
                return Ok(note);
            }
            _ => {}
        }
        Ok(Note::UNKNOWN)
    }

    fn tally(&mut self) {
        if let Some(frame) =
            self.walk.frames.get_mut(self.walk.depth.wrapping_sub(1)).filter(|_| self.walk.path.is_reachable)
        {
            frame.worst = frame.worst.max(self.walk.path.cost);
        }
    }
}
