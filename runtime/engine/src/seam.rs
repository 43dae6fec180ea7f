//! What the runtime asks of an engine.

use crate::{Cause, Interrupt, Limit, Limits, Status, Usage, Value, World};
use alloc::boxed::Box;
use alloc::vec::Vec;
use pcc_format::note::Note;
use pcc_format::program::Program;

/// What an engine translates.
#[derive(Clone, Copy, Debug)]
pub struct Source<'a> {
    /// The header, with the optimized code.
    pub program: Program<'a>,
    /// The checker's [notes](pcc_format::note) on that code. An installed program has none.
    pub notes: &'a [Note],
}

/// Why an engine cannot take a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unavailable(pub &'static str);

/// A program that an engine has translated.
pub trait Compiled: Send + Sync {
    /// Stands before the first statement, with one value for each input.
    fn start<'a>(
        &'a self,
        constants: &'a [u8],
        inputs: &[i64],
        limits: &Limits,
    ) -> Result<Box<dyn Execution + 'a>, Limit>;
}

/// The outputs and the blocks that they reach, as an [`Outcome`](crate::Outcome) has them.
pub type Shown = (Vec<Value>, Vec<Vec<Option<Value>>>);

/// The variables, heap and frames of one run.
pub trait Execution: Send {
    /// Runs for at most `steps` more statements; `u64::MAX` is no bound.
    ///
    /// It is called again only after [`Stop::Await`], and then first gives that statement's target the export's index.
    fn run(&mut self, world: &mut World<'_, '_>, steps: u64) -> Halt;

    /// The totals since the start.
    fn usage(&self) -> Usage;

    /// What a run shows after [`Stop::End`].
    fn outputs(&self) -> Result<Shown, Limit> {
        Ok(Shown::default())
    }
}

/// Where and why an engine stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Halt {
    /// Why.
    pub stop: Stop,
    /// The number of the statement, from 1. It matters only for an abort.
    pub statement: u32,
}

impl Halt {
    /// How a run ends that goes no further. A module that nobody calls has nothing more to do.
    pub const fn status(self) -> Status {
        match self.stop {
            Stop::End => Status::Ok,
            Stop::Await => Status::Exit(0),
            Stop::Exit(status) => Status::Exit(status),
            Stop::Abort(cause) => Status::Abort { cause, statement: self.statement },
            Stop::Limit(limit) => Status::Limit(limit),
            Stop::Interrupted => Status::Interrupted,
        }
    }
}

/// Why an engine stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// A program on a heap of cells reached its end.
    End,
    /// A module waits for a call.
    Await,
    /// A program on the heap of bytes ended.
    Exit(u8),
    /// A statement aborted.
    Abort(Cause),
    /// A limit was reached.
    Limit(Limit),
    /// The host ended the run.
    Interrupted,
}

impl From<Cause> for Stop {
    #[inline]
    fn from(cause: Cause) -> Self {
        Self::Abort(cause)
    }
}

impl From<Limit> for Stop {
    #[inline]
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

impl From<Interrupt> for Stop {
    #[inline]
    fn from(_: Interrupt) -> Self {
        Self::Interrupted
    }
}
