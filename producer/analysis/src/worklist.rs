//! The nodes that must be evaluated again, taken in sweeps through the program.

use crate::graph::{Graph, Node};
use crate::ids::NodeId;

pub struct Worklist<'a> {
    graph: &'a Graph,
    /// A bit for each node, then a bit for each word of the level below, so that a sweep skips what is clean.
    levels: [Vec<u64>; 3],
    cursor: usize,
}

impl<'a> Worklist<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self { graph, levels: [6, 12, 18].map(|shift| vec![0; (graph.nodes.len() >> shift) + 2]), cursor: 0 }
    }

    pub fn push(&mut self, node: NodeId) {
        let mut index = node.index();
        // A loop settles before what follows it. Anything else waits for the next sweep, which batches changes.
        if index < self.cursor && matches!(self.graph.nodes[node], Node::Head { .. }) {
            self.cursor = index;
        }
        for level in &mut self.levels {
            level[index / 64] |= 1 << (index % 64);
            index /= 64;
        }
    }

    pub fn push_users(&mut self, node: NodeId) {
        self.graph.users[node].iter().for_each(|&user| self.push(user));
    }

    pub fn pop(&mut self) -> Option<NodeId> {
        self.cursor = self.first_from(0, self.cursor).or_else(|| self.first_from(0, 0))?;
        let mut index = self.cursor;
        for level in &mut self.levels {
            level[index / 64] &= !(1 << (index % 64));
            index /= 64;
            if level[index] != 0 {
                break;
            }
        }
        Some(NodeId::new(self.cursor))
    }

    fn first_from(&self, level: usize, from: usize) -> Option<usize> {
        let words = &self.levels[level];
        let rest = words[from / 64] >> (from % 64);
        if rest != 0 {
            return Some(from + rest.trailing_zeros() as usize);
        }
        let word = match level {
            2 => (from / 64 + 1..words.len()).find(|&word| words[word] != 0)?,
            _ => self.first_from(level + 1, from / 64 + 1)?,
        };
        Some(word * 64 + words[word].trailing_zeros() as usize)
    }
}
