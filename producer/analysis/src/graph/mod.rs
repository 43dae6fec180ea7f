//! The program in single-assignment form, over its locals and tracked cells.
//!
//! Points-to sets, liveness and staleness are each solved along its edges, so none copies a state or restarts a
//! loop. Whether a point is reached is a node too: its value is nothing until it is.

mod build;
mod control;
mod holds;
mod scope;

pub use build::build;

use crate::lists::Lists;
use crate::outline::Outline;
use std::ops::{Index, IndexMut, Range};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct NodeId(u32);

impl NodeId {
    /// No value; also a point that is never reached.
    pub const NOTHING: Self = Self(0);
    pub const UNKNOWN: Self = Self(1);
    pub const ZERO: Self = Self(2);
    /// Any integer; also a point that is always reached.
    pub const ANY: Self = Self(3);
    /// The addresses that a number may give.
    pub const EXPOSED: Self = Self(4);
    const FIRST_CELL: u32 = 5;

    pub const fn new(index: usize) -> Self {
        Self(index as u32)
    }

    /// A cell's program-wide type.
    pub const fn of_cell(cell: u32) -> Self {
        Self(Self::FIRST_CELL + cell)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    pub const fn plus(self, count: usize) -> Self {
        Self(self.0 + count as u32)
    }
}

impl<T> Index<NodeId> for Vec<T> {
    type Output = T;

    fn index(&self, node: NodeId) -> &T {
        &self[node.index()]
    }
}

impl<T> IndexMut<NodeId> for Vec<T> {
    fn index_mut(&mut self, node: NodeId) -> &mut T {
        &mut self[node.index()]
    }
}

/// A value that arrives if a point is reached.
#[derive(Clone, Copy, Debug)]
pub struct Way {
    pub value: NodeId,
    pub reach: NodeId,
}

/// A write to the heap is named by its operand, as in [`Outline::writes`].
#[derive(Clone, Copy, Debug)]
pub enum Node {
    /// It has no inputs: it is a constant, or other nodes add to it.
    Gathered,
    /// A way out of a guard that is known not to be taken.
    RuledOut,
    /// A cell's program-wide type.
    Cell(u32),
    /// Evaluates a statement's operands. Its value is what the statement assigns.
    Statement(u32),
    Join([Way; 2]),
    /// A location at the head of a loop.
    Head {
        location: u32,
        entry: NodeId,
        back: Way,
    },
    /// A global after a statement assigns `value` to it.
    Global {
        statement: u32,
        value: NodeId,
    },
    /// A tracked cell after a write that may touch it.
    Update {
        write: u32,
        cell: u32,
        before: NodeId,
    },
    /// The point after a call.
    AfterCall(u32),
    /// What a call assigns.
    CallResult(u32),
    /// A shared cell after a call, with the callee's [`Node::Entry`] for it.
    AcrossCall {
        statement: u32,
        cell: u32,
        before: NodeId,
        entry: NodeId,
    },
    /// A shared cell as a group of procedures finds it. The next node is its [`Node::Summary`].
    Entry(u32),
    /// What a group does to a shared cell: nothing, only allocate it (`nil`), or store to it (any).
    Summary,
    /// A shared cell on one way out of a procedure.
    Leave {
        cell: u32,
        way: Way,
        summary: NodeId,
    },
    /// The end of a procedure's body.
    FallsOff {
        procedure: u32,
        reach: NodeId,
    },
    /// The staleness that a write would hold against its path.
    Held(u32),
    /// That staleness, on its way to the cells.
    Settle {
        write: u32,
        held: Way,
    },
    /// A tracked cell after a [`Node::Settle`].
    Settled {
        write: u32,
        cell: u32,
        before: NodeId,
        settle: NodeId,
    },
}

/// The nodes through which a procedure meets its callers.
#[derive(Clone, Copy)]
pub struct Interface {
    pub called: NodeId,
    pub returns: NodeId,
    pub result: NodeId,
    pub first_parameter: NodeId,
}

/// What a statement reads from the heap besides fixed cells.
#[derive(Clone, Copy)]
pub enum Read {
    Tracked { cell: u32, node: NodeId },
    Held { write: u32, node: NodeId },
}

#[derive(Clone, Copy)]
pub struct Point {
    pub reach: NodeId,
    /// Its [`Node::Statement`]. A guard's true and false ways follow that, as do a call's [`Node::AcrossCall`]s;
    /// a loop's [`Node::Head`]s come just before.
    pub node: NodeId,
    first_read: u32,
}

pub struct Graph {
    pub nodes: Vec<Node>,
    pub users: Lists<NodeId>,
    pub points: Vec<Point>,
    pub interfaces: Vec<Interface>,
    /// For each group, its first [`Node::Entry`].
    pub entries: Vec<NodeId>,
    /// Whether the main program reaches its end, and there each cell and each output.
    pub end: NodeId,
    pub cells_at_end: Vec<NodeId>,
    pub outputs: Vec<NodeId>,
    room_to_hold: Vec<u8>,
    uses: Vec<NodeId>,
    reads: Vec<Read>,
}

impl Graph {
    /// The node of each occurrence of a variable in an operand.
    pub fn uses(&self, outline: &Outline<'_>, operand: usize) -> &[NodeId] {
        &self.uses[outline.occurrences(operand..operand + 1)]
    }

    /// Whether a write's staleness can be held against its path.
    pub fn can_hold(&self, write: usize) -> bool {
        self.room_to_hold[write] > 0
    }

    /// Tracked cells come first, in rising order.
    pub fn reads(&self, statement: usize) -> &[Read] {
        &self.reads[self.points[statement].first_read as usize..self.points[statement + 1].first_read as usize]
    }

    /// The node that a statement reads for a cell.
    pub fn source(&self, statement: usize, cell: u32) -> NodeId {
        let reads = self.reads(statement);
        let order = |read: &Read| if let Read::Tracked { cell, .. } = *read { cell } else { u32::MAX };
        match reads.binary_search_by_key(&cell, order).map(|at| reads[at]) {
            Ok(Read::Tracked { node, .. }) => node,
            _ => NodeId::of_cell(cell),
        }
    }

    /// The point where a guard has come out as `truth`.
    pub fn edge(&self, statement: usize, truth: bool) -> NodeId {
        self.points[statement].node.plus(if truth { 1 } else { 2 })
    }

    pub fn heads(&self, statement: usize) -> Range<usize> {
        let guard = self.points[statement].node.index();
        guard - self.nodes[..guard].iter().rev().take_while(|node| matches!(node, Node::Head { .. })).count()..guard
    }

    pub fn across_call(&self, statement: usize) -> impl Iterator<Item = NodeId> {
        let after = (self.points[statement].node.index() + 1..self.nodes.len()).map(NodeId::new);
        after.take_while(|&node| matches!(self.nodes[node], Node::AcrossCall { .. }))
    }

    pub fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId::new)
    }
}
