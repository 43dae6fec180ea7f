//! Finds the value that a local holds, and makes a phi only where the local is both assigned and read later.

use crate::graph::{BlockId, Graph, NodeId, Rule};
use crate::read::Procedure;
use pcc_format::note::Note;
use std::collections::HashMap;
use std::ops::Range;

/// The statements between a block and a block that dominates it.
struct Region {
    before: BlockId,
    places: Range<usize>,
    /// Until a loop has all its predecessors, the phis that wait for them.
    waiting: Option<Vec<(u32, NodeId)>>,
}

/// The locals of one procedure, or of one inlined call.
pub struct Variables<'a> {
    procedure: &'a Procedure,
    entry: BlockId,
    values: HashMap<(BlockId, u32), NodeId>,
    regions: HashMap<BlockId, Region>,
}

impl<'a> Variables<'a> {
    pub fn new(procedure: &'a Procedure, entry: BlockId) -> Self {
        Self { procedure, entry, values: HashMap::new(), regions: HashMap::new() }
    }

    /// Only the statements at `places` run between the end of `before` and `block`.
    pub fn enclose(&mut self, block: BlockId, before: BlockId, places: Range<usize>, is_loop_head: bool) {
        self.regions.insert(block, Region { before, places, waiting: is_loop_head.then(Vec::new) });
    }

    /// The head of a loop has all its predecessors now.
    pub fn seal(&mut self, graph: &mut Graph, head: BlockId) {
        let waiting = self.regions.get_mut(&head).and_then(|region| region.waiting.take());
        for (local, phi) in waiting.unwrap_or_default() {
            self.complete(graph, head, local, phi);
        }
    }

    pub fn write(&mut self, block: BlockId, local: u32, value: NodeId) {
        self.values.insert((block, local), value);
    }

    pub fn read(&mut self, graph: &mut Graph, block: BlockId, local: u32) -> NodeId {
        if let Some(&value) = self.values.get(&(block, local)) {
            return value;
        }
        let value = match (self.regions.get_mut(&block), &graph.blocks[block].predecessors[..]) {
            _ if block == self.entry => graph.add(Rule::Int(0), Vec::new(), Note::UNKNOWN),
            (Some(region), _) if !self.procedure.assigns(local, &region.places) => {
                let before = region.before;
                self.read(graph, before, local)
            }
            (Some(Region { waiting: Some(waiting), .. }), _) => {
                let phi = graph.add_phi(block, Vec::new());
                waiting.push((local, phi));
                phi
            }
            (_, &[only]) => self.read(graph, only, local),
            _ => {
                let phi = graph.add_phi(block, Vec::new());
                self.write(block, local, phi);
                self.complete(graph, block, local, phi);
                phi
            }
        };
        self.write(block, local, value);
        value
    }

    fn complete(&mut self, graph: &mut Graph, block: BlockId, local: u32, phi: NodeId) {
        for predecessor in graph.blocks[block].predecessors.clone() {
            let value = self.read(graph, predecessor, local);
            graph.nodes[phi].operands.push(value);
        }
    }
}

impl Graph<'_> {
    pub(super) fn add_phi(&mut self, block: BlockId, operands: Vec<NodeId>) -> NodeId {
        let phi = self.add(Rule::Phi, operands, Note::UNKNOWN);
        self.nodes[phi].is_named = true;
        self.blocks[block].phis.push(phi);
        phi
    }
}
