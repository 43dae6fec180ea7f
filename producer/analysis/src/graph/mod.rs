//! The program in single-assignment form, over its locals and tracked cells.
//!
//! Points-to sets, liveness and staleness are each solved along its edges, so none copies a state or restarts a
//! loop. Whether a point is reached is a node too: its value is nothing until it is.

mod build;
mod control;
mod holds;
mod scope;

pub use build::build;

use crate::ids::{CellId, GroupId, Ids, Location, NodeId, OperandId, ProcId, StmtId};
use crate::lists::Lists;
use crate::outline::Outline;
use index_vec::IndexVec;

impl NodeId {
    /// No value; also a point that is never reached.
    pub const NOTHING: Self = Self::from_raw_unchecked(0);
    pub const UNKNOWN: Self = Self::from_raw_unchecked(1);
    pub const ZERO: Self = Self::from_raw_unchecked(2);
    /// Any integer; also a point that is always reached.
    pub const ANY: Self = Self::from_raw_unchecked(3);
    /// The addresses that a number may give.
    pub const EXPOSED: Self = Self::from_raw_unchecked(4);
    const FIRST_CELL: Self = Self::from_raw_unchecked(5);

    /// A cell's program-wide type.
    pub fn of_cell(cell: CellId) -> Self {
        Self::FIRST_CELL + cell.index()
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
    Cell(CellId),
    /// Evaluates a statement's operands. Its value is what the statement assigns.
    Statement(StmtId),
    Join([Way; 2]),
    /// A location at the head of a loop.
    Head {
        location: Location,
        entry: NodeId,
        back: Way,
    },
    /// A global after a statement assigns `value` to it.
    Global {
        statement: StmtId,
        value: NodeId,
    },
    /// A tracked cell after a write that may touch it.
    Update {
        write: OperandId,
        cell: CellId,
        before: NodeId,
    },
    /// The point after a call.
    AfterCall(StmtId),
    /// What a call assigns.
    CallResult(StmtId),
    /// A shared cell after a call, with the callee's [`Node::Entry`] for it.
    AcrossCall {
        statement: StmtId,
        cell: CellId,
        before: NodeId,
        entry: NodeId,
    },
    /// A shared cell as a group of procedures finds it. The next node is its [`Node::Summary`].
    Entry(CellId),
    /// What a group does to a shared cell: nothing, only allocate it (`nil`), or store to it (any).
    Summary,
    /// A shared cell on one way out of a procedure.
    Leave {
        cell: CellId,
        way: Way,
        summary: NodeId,
    },
    /// The end of a procedure's body.
    FallsOff {
        procedure: ProcId,
        reach: NodeId,
    },
    /// The staleness that a write would hold against its path.
    Held(OperandId),
    /// That staleness, on its way to the cells.
    Settle {
        write: OperandId,
        held: Way,
    },
    /// A tracked cell after a [`Node::Settle`].
    Settled {
        write: OperandId,
        cell: CellId,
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
    Tracked { cell: CellId, node: NodeId },
    Held { write: OperandId, node: NodeId },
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
    pub nodes: IndexVec<NodeId, Node>,
    pub users: Lists<NodeId, NodeId>,
    pub points: IndexVec<StmtId, Point>,
    pub interfaces: IndexVec<ProcId, Interface>,
    /// For each group, its first [`Node::Entry`].
    pub entries: IndexVec<GroupId, NodeId>,
    /// Whether the main program reaches its end, and there each cell and each output.
    pub end: NodeId,
    pub cells_at_end: IndexVec<CellId, NodeId>,
    pub outputs: Vec<NodeId>,
    room_to_hold: IndexVec<OperandId, u8>,
    uses: Vec<NodeId>,
    reads: Vec<Read>,
}

impl Graph {
    /// The node of each occurrence of a variable in an operand.
    pub fn uses(&self, outline: &Outline<'_>, operand: OperandId) -> &[NodeId] {
        &self.uses[outline.occurrences(Ids::new(operand, 1))]
    }

    /// Whether a write's staleness can be held against its path.
    pub fn can_hold(&self, write: OperandId) -> bool {
        self.room_to_hold[write] > 0
    }

    /// Tracked cells come first, in rising order.
    pub fn reads(&self, statement: StmtId) -> &[Read] {
        &self.reads[self.points[statement].first_read as usize..self.points[statement + 1].first_read as usize]
    }

    /// The node that a statement reads for a cell.
    pub fn source(&self, statement: StmtId, cell: CellId) -> NodeId {
        let reads = self.reads(statement);
        let order = |read: &Read| if let Read::Tracked { cell, .. } = *read { cell.raw() } else { u32::MAX };
        match reads.binary_search_by_key(&cell.raw(), order).map(|at| reads[at]) {
            Ok(Read::Tracked { node, .. }) => node,
            _ => NodeId::of_cell(cell),
        }
    }

    /// The point where a guard has come out as `truth`.
    pub fn edge(&self, statement: StmtId, truth: bool) -> NodeId {
        self.points[statement].node + if truth { 1 } else { 2 }
    }

    pub fn heads(&self, statement: StmtId) -> Ids<NodeId> {
        let guard = self.points[statement].node;
        let heads = self.nodes[..guard].iter().rev().take_while(|node| matches!(node, Node::Head { .. })).count();
        Ids::new(guard - heads, heads)
    }

    pub fn across_call(&self, statement: StmtId) -> impl Iterator<Item = NodeId> {
        let after = Ids { start: self.points[statement].node + 1, end: self.nodes.next_idx() };
        after.take_while(|&node| matches!(self.nodes[node], Node::AcrossCall { .. }))
    }

    pub fn ids(&self) -> Ids<NodeId> {
        Ids::first(self.nodes.len())
    }
}
