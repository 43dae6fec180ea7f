//! What the forward analysis found.

use crate::domain::{Domain, Extent, ExtentId, Lane, Value};
use crate::graph::{Graph, Read};
use crate::ids::{CellId, NodeId, OperandId, ProcId, StmtId};
use crate::outline::Outline;
use crate::proof::Verdicts;
use crate::tracking::Tracking;
use index_vec::IndexVec;

pub struct Solution {
    pub graph: Graph,
    pub tracking: Tracking,
    /// What it takes as proved.
    pub verdicts: Verdicts,
    pub values: IndexVec<NodeId, Value>,
    pub operands: IndexVec<OperandId, Value>,
    /// The cells of each access, under its operand.
    pub extents: IndexVec<OperandId, ExtentId>,
    /// For each fixed cell, the statements that may read it from the heap.
    pub readers: IndexVec<CellId, Vec<NodeId>>,
}

impl Solution {
    pub fn reaches(&self, point: NodeId) -> bool {
        self.values[point].may_be_nil
    }

    pub fn is_reached(&self, statement: StmtId) -> bool {
        self.reaches(self.graph.points[statement].reach)
    }

    /// Whether a guard may come out as `truth`.
    pub fn takes(&self, statement: StmtId, truth: bool) -> bool {
        self.is_reached(statement) && self.reaches(self.graph.edge(statement, truth))
    }

    /// The one way that a guard that is reached goes, if it has only one.
    pub fn only_way(&self, statement: StmtId) -> Option<bool> {
        [true, false].into_iter().find(|&truth| !self.takes(statement, !truth))
    }

    /// The statements that are reached, in order.
    pub fn reached(&self) -> impl Iterator<Item = StmtId> {
        self.graph.points.indices().filter(|&statement| self.is_reached(statement))
    }

    pub fn is_called(&self, procedure: ProcId) -> bool {
        self.reaches(self.graph.interfaces[procedure].called)
    }

    /// Whether a statement gets as far as assigning its target.
    pub fn completes(&self, outline: &Outline<'_>, statement: StmtId) -> bool {
        let returns = |callee: ProcId| self.reaches(self.graph.interfaces[callee].returns);
        self.is_reached(statement) && outline.callee(statement).is_none_or(returns)
    }

    /// The cells of the access recorded under `operand`.
    pub fn extent<'a>(&self, domain: &'a Domain, operand: OperandId) -> &'a Extent {
        &domain.extents[self.extents[operand]]
    }

    pub fn fixed_cells<'a>(&'a self, domain: &'a Domain, operand: OperandId) -> impl Iterator<Item = CellId> + 'a {
        self.extent(domain, operand).cells.iter().copied().filter(|&cell| !self.tracking.is_tracked(cell))
    }

    /// What a load may read: its cells, and the held writes that may lie in them.
    pub fn sources(&self, domain: &Domain, load: StmtId, operand: OperandId) -> impl Iterator<Item = NodeId> {
        let extent = self.extent(domain, operand);
        let held = self.graph.reads(load).iter().filter_map(move |read| match *read {
            Read::Held { write, node } if self.extent(domain, write).meets(extent) => Some(node),
            _ => None,
        });
        extent.cells.iter().map(move |&cell| self.graph.source(load, cell)).chain(held)
    }

    pub fn lanes(&self, domain: &Domain, first_operand: OperandId) -> Vec<Lane> {
        lanes(domain, &self.operands[first_operand..].raw)
    }

    /// Whether a group may write the cell of one of its entry nodes, be it only by allocating it.
    pub fn is_written(&self, entry: NodeId) -> bool {
        self.values[entry + 1] != Value::NOTHING
    }

    pub fn is_stored(&self, entry: NodeId) -> bool {
        self.values[entry + 1] == STORED
    }
}

/// The value of a point that is reached.
pub const REACHED: Value = Value::ANY;
/// The values of a summary.
pub const ALLOCATED: Value = Value::NIL;
pub const STORED: Value = Value::ANY;

/// The lanes of a `@copy` with these operands.
pub fn lanes(domain: &Domain, operands: &[Value]) -> Vec<Lane> {
    domain.lanes(operands[0].set, operands[1].set, operands[2].as_width())
}
