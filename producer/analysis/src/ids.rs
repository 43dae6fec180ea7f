//! A type for each kind of index.

use index_vec::{Idx, define_index_type};
use pcc_ir::Var;
use std::ops::Range;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        define_index_type! {
            $(#[$doc])*
            pub struct $name = u32;
            // The format's limits keep every count far below 2^32.
            DISABLE_MAX_INDEX_CHECK = true;
        }
    )*};
}

ids! {
    /// A statement or marker, in the order of [`pcc_ir::Program::stmts`].
    StmtId,
    /// An operand, numbered through the whole program. A write to the heap is named by one of its operands.
    OperandId,
    /// A procedure, or last the main program.
    ProcId,
    /// Procedures that call each other.
    GroupId,
    SiteId,
    /// A global, or an abstract cell of a site.
    CellId,
    /// A cell, or after the cells a local of the procedure at hand.
    Location,
    /// A lane of a `@copy`, numbered through the whole program.
    LaneId,
    /// A node of the graph.
    NodeId,
}

impl CellId {
    /// The cell of a global.
    pub fn of(var: Var) -> Option<Self> {
        if let Var::Global(global) = var { Some(Self::from_raw(global)) } else { None }
    }
}

impl From<CellId> for Location {
    fn from(cell: CellId) -> Self {
        Self::from_raw(cell.raw())
    }
}

/// The indices from `start` up to `end`. Stable Rust cannot iterate over a [`Range`] of these types.
#[derive(Clone, Debug)]
pub struct Ids<I> {
    pub start: I,
    pub end: I,
}

impl<I: Idx> Ids<I> {
    pub fn new(start: I, count: usize) -> Self {
        Self { start, end: I::from_usize(start.index() + count) }
    }

    /// The first `count`.
    pub fn first(count: usize) -> Self {
        Self::new(I::from_usize(0), count)
    }

    fn indices(&self) -> Range<usize> {
        self.start.index()..self.end.index()
    }
}

impl<I: Idx> Iterator for Ids<I> {
    type Item = I;

    fn next(&mut self) -> Option<I> {
        let next = self.indices().next()?;
        Some(std::mem::replace(&mut self.start, I::from_usize(next + 1)))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indices().size_hint()
    }
}

impl<I: Idx> DoubleEndedIterator for Ids<I> {
    fn next_back(&mut self) -> Option<I> {
        self.end = I::from_usize(self.indices().next_back()?);
        Some(self.end)
    }
}

impl<I: Idx> ExactSizeIterator for Ids<I> {}
