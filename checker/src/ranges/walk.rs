//! The state at the current point of a procedure, and how each statement changes it.

use super::advice::Advice;
use super::control::{Frame, Path};
use super::cost::Summary;
use super::expression::Operand;
use super::fresh::Fresh;
use super::guards::truths;
use super::interval::Interval;
use super::range::Range;
use super::{Ranges, Step};
use crate::refusal::Result;
use crate::trail::Trail;
use alloc::vec::Vec;
use pcc_format::budget::Budget;
use pcc_format::instruction::{Op, Question};
use pcc_format::interface::Parameter;
use pcc_format::note::Note;

#[derive(Clone)]
pub struct Walk<'a> {
    pub procedure: usize,
    pub uses_facts: bool,
    pub locals: Trail<'a, Range>,
    /// The index of one more local than the procedure has.
    pub spare: u32,
    pub path: Path,
    /// The open constructs are the first `depth`. The rest are kept for their buffers.
    pub frames: Vec<Frame>,
    pub depth: usize,
    /// The latest origin.
    pub origins: u32,
    /// At the start of the main program: which globals it has neither read nor assigned.
    pub unset: Vec<bool>,
    pub fresh: Vec<Fresh>,
    pub summary: Summary,
    /// Whether an `@await` has been met. Only the main program has any.
    pub has_awaited: bool,
}

impl<'a> Walk<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        let (procedure, uses_facts, spare, path, frames, depth, origins, unset, fresh, summary) = Default::default();
        let locals = Trail::new(budget);
        Self {
            procedure,
            uses_facts,
            locals,
            spare,
            path,
            frames,
            depth,
            origins,
            unset,
            fresh,
            summary,
            has_awaited: false,
        }
    }
}

impl<A: Advice> Ranges<'_, A> {
    /// Goes past a statement that a run may reach, and gives what its note says of memory.
    pub fn statement(&mut self, step: &Step<'_>) -> Result<Note> {
        for index in 0..self.operands.len() {
            if let Some(obligation) = self.obligation(step.op, index, step.data.len())? {
                self.learn(&self.operand(index)?, obligation)?;
            }
        }
        let plain = |is_plain| Note::UNKNOWN.with(Note::PLAIN, is_plain);
        match step.op {
            Op::Load { to, offset, access } => return self.load(step, to, offset, access).map(plain),
            Op::Store { offset, access, .. } => return self.store(step, offset, access).map(plain),
            Op::Fill { .. } => return self.fill(step).map(plain),
            Op::Copy => return self.copy(step).map(plain),
            Op::Data { element } => {
                self.data(step, step.addresses.members(step.set(0))?, element)?;
                return self.overwrite(step, 0, Some(step.data.len() as u32), Range::NOTHING).map(plain);
            }
            Op::Cons { to, .. } | Op::Alloc { to, .. } | Op::Constant { to, .. } | Op::Borrow { to, .. } => {
                return Ok(Note::UNKNOWN.with(Note::PERMANENT, self.allocate(step, to)? == 0));
            }
            Op::Dispose { .. } | Op::Free | Op::GiveBack(_) => self.release(step)?,
            Op::While => self.fork(true)?,
            Op::Break(levels) | Op::Continue(levels) => self.jump(levels, step.op == Op::Continue(levels))?,
            Op::Return => self.leave(&self.operand(0)?)?,
            Op::Exit => self.walk.path.is_reachable = false,
            Op::Assert => {
                let condition = self.operand(0)?;
                let [_, if_true] = self.implied(&condition)?;
                self.walk.path.is_reachable &= truths(condition.range)[1];
                self.follow(if_true)?;
            }
            op => {
                let value = self.value(step)?;
                self.walk.path.is_reachable &= value.range != Range::NOTHING;
                op.target().map_or(Ok(()), |to| self.assign(to, &value))?;
            }
        }
        Ok(Note::UNKNOWN)
    }

    /// What a statement gives its target, if it has one.
    fn value(&mut self, step: &Step<'_>) -> Result<Operand> {
        let first = self.operands.first().copied().unwrap_or(Operand::of(Range::NOTHING));
        Ok(Operand::of(match step.op {
            Op::Assign(_) => return Ok(first),
            Op::Number(_) if first.range.is_integer() => return Ok(first),
            Op::Address(_) if first.range.recovered() == first.range => return Ok(first),
            Op::Address(_) => Range::ANYTHING,
            Op::Size(_) => Range::integer(Interval::new(0, i32::MAX.into())),
            Op::Getc(_) | Op::Ask { question: Question::ArgumentByte, .. } => Range::integer(Interval::new(-1, 255)),
            Op::Ask { question: Question::Await, .. } => self.await_call().map(|()| Range::ANY_INTEGER)?,
            Op::Call { procedure, .. } => self.call(procedure as usize, step.is_kept)?,
            Op::Import { function, .. } => {
                for index in 0..self.operands.len() {
                    if let Some(Parameter::Pointer { bytes, is_counted, is_writable: true, .. }) =
                        self.parameter(function, index)?
                    {
                        let most = self.units(bytes, is_counted.then_some(index + 1))?.range.at.hi;
                        self.overwrite(
                            step,
                            index,
                            u32::try_from(most).ok().filter(|&most| most > 0),
                            Range::ANY_INTEGER,
                        )?;
                    }
                }
                Range::ANY_INTEGER
            }
            _ => Range::ANY_INTEGER,
        }))
    }
}
