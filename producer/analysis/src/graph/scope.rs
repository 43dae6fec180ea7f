//! The node that each location has at the current point. Locations are the cells, then the locals.

use crate::ids::{Location, NodeId, StmtId};
use index_vec::IndexVec;

#[derive(Clone, Copy)]
struct Binding {
    node: NodeId,
    /// The last statement that can tell what it holds.
    horizon: StmtId,
    /// The length of the undo log just after its latest entry.
    logged: u32,
    seen: u32,
}

#[derive(Clone, Copy)]
struct Undo {
    location: Location,
    node: NodeId,
    logged: u32,
}

/// A state that can be gone back to.
#[derive(Clone, Copy)]
pub struct Mark {
    length: u32,
    outer: u32,
}

#[derive(Default)]
pub struct Scope {
    bindings: IndexVec<Location, Binding>,
    log: Vec<Undo>,
    latest_mark: u32,
    round: u32,
}

impl Scope {
    /// Keeps the first `kept` locations, and adds `count` that hold `node`.
    pub fn resize(&mut self, kept: usize, count: usize, node: NodeId, horizon: StmtId) {
        self.bindings.truncate(kept);
        self.bindings.resize(kept + count, Binding { node, horizon, logged: 0, seen: 0 });
    }

    pub fn get(&self, location: Location) -> NodeId {
        self.bindings[location].node
    }

    pub fn set(&mut self, location: Location, node: NodeId) {
        let binding = &mut self.bindings[location];
        if binding.logged <= self.latest_mark {
            self.log.push(Undo { location, node: binding.node, logged: binding.logged });
            binding.logged = self.log.len() as u32;
        }
        binding.node = node;
    }

    pub fn extend_horizon(&mut self, location: Location, statement: StmtId) {
        let horizon = &mut self.bindings[location].horizon;
        *horizon = (*horizon).max(statement);
    }

    pub fn mark(&mut self) -> Mark {
        let length = self.log.len() as u32;
        Mark { length, outer: std::mem::replace(&mut self.latest_mark, length) }
    }

    /// Goes back to the latest mark.
    pub fn rewind(&mut self) {
        for undo in self.log.drain(self.latest_mark as usize..).rev() {
            let binding = &mut self.bindings[undo.location];
            (binding.node, binding.logged) = (undo.node, undo.logged);
        }
    }

    /// Goes back to `mark`, which is the latest, and forgets it.
    pub fn release(&mut self, mark: Mark) {
        self.rewind();
        self.latest_mark = mark.outer;
    }

    /// Adds to `changes` each location that it lacks, that was set since `mark`, and that still matters at the
    /// statement `until`, with the node that it had at the mark. Gives the work done.
    pub fn list_changes(&mut self, mark: Mark, until: StmtId, changes: &mut Vec<(Location, NodeId)>) -> usize {
        self.round += 1;
        changes.iter().for_each(|&(location, _)| self.bindings[location].seen = self.round);
        let since = &self.log[mark.length as usize..];
        for undo in since {
            let binding = &mut self.bindings[undo.location];
            if std::mem::replace(&mut binding.seen, self.round) != self.round && binding.horizon >= until {
                changes.push((undo.location, undo.node));
            }
        }
        changes.len() + since.len()
    }
}
