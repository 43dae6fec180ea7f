//! The node that each location has at the current point. Locations are the cells, then the locals.

use super::NodeId;

#[derive(Clone, Copy)]
struct Binding {
    node: NodeId,
    /// The last statement that can tell what it holds.
    horizon: u32,
    /// The length of the undo log just after its latest entry.
    logged: u32,
    seen: u32,
}

#[derive(Clone, Copy)]
struct Undo {
    location: u32,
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
    bindings: Vec<Binding>,
    log: Vec<Undo>,
    latest_mark: u32,
    round: u32,
}

impl Scope {
    /// Keeps the first `kept` locations, and adds `count` that hold `node`.
    pub fn resize(&mut self, kept: usize, count: usize, node: NodeId, horizon: u32) {
        self.bindings.truncate(kept);
        self.bindings.resize(kept + count, Binding { node, horizon, logged: 0, seen: 0 });
    }

    pub fn get(&self, location: u32) -> NodeId {
        self.bindings[location as usize].node
    }

    pub fn set(&mut self, location: u32, node: NodeId) {
        let binding = &mut self.bindings[location as usize];
        if binding.logged <= self.latest_mark {
            self.log.push(Undo { location, node: binding.node, logged: binding.logged });
            binding.logged = self.log.len() as u32;
        }
        binding.node = node;
    }

    pub fn extend_horizon(&mut self, location: u32, statement: usize) {
        let horizon = &mut self.bindings[location as usize].horizon;
        *horizon = (*horizon).max(statement as u32);
    }

    pub fn mark(&mut self) -> Mark {
        let length = self.log.len() as u32;
        Mark { length, outer: std::mem::replace(&mut self.latest_mark, length) }
    }

    /// Goes back to the latest mark.
    pub fn rewind(&mut self) {
        for undo in self.log.drain(self.latest_mark as usize..).rev() {
            let binding = &mut self.bindings[undo.location as usize];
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
    pub fn list_changes(&mut self, mark: Mark, until: usize, changes: &mut Vec<(u32, NodeId)>) -> usize {
        self.round += 1;
        changes.iter().for_each(|&(location, _)| self.bindings[location as usize].seen = self.round);
        let since = &self.log[mark.length as usize..];
        for undo in since {
            let binding = &mut self.bindings[undo.location as usize];
            if std::mem::replace(&mut binding.seen, self.round) != self.round && binding.horizon as usize >= until {
                changes.push((undo.location, undo.node));
            }
        }
        changes.len() + since.len()
    }
}
