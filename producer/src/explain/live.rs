//! Live sets. The analysis says which reads are needed, and this marks the way from each back to its writes.

use super::facts::{Facts, Location, reads_cells};
use super::outline::Outline;
use foldhash::{HashMap, HashSet};
use pcc_analysis::Reasons;
use pcc_ir::{Expr, Op};

/// After this many steps, globals and cells are no longer followed from statement to statement.
const MAX_STEPS: usize = 30_000_000;
const CHUNK: usize = u64::BITS as usize;

/// The statements of the optimized program that bear on each procedure and location.
struct Index {
    predecessors: Vec<Vec<usize>>,
    /// Each procedure's calls.
    calls: Vec<Vec<usize>>,
    /// What may write each global and cell.
    writers: Vec<Vec<usize>>,
}

impl Index {
    fn new(outline: &Outline, facts: &Facts) -> Self {
        let mut index = Self {
            predecessors: vec![vec![]; outline.nodes.len()],
            calls: vec![vec![]; outline.procedures.len()],
            writers: vec![vec![]; facts.is_fixed.len()],
        };
        for (at, (node, access)) in outline.nodes.iter().zip(&facts.accesses).enumerate() {
            access.successors.iter().flatten().for_each(|&next| index.predecessors[next].push(at));
            if !facts.stays(at) {
                continue;
            }
            if let Op::Call { procedure, .. } = node.op {
                index.calls[procedure as usize].push(at);
            }
            for location in access.writes.iter().copied().chain(node.op.target().map(|var| facts.location(var))) {
                index.writers.get_mut(location as usize).into_iter().for_each(|writers| writers.push(at));
            }
        }
        index
    }
}

/// One bit for each node of a chunk.
#[derive(Clone, Copy, Default)]
struct Marks {
    live: u64,
    /// The walk came from a reader in this procedure or below, so it goes on in every caller.
    ascends: u64,
}

pub struct Live {
    chunks: Vec<HashMap<Location, Marks>>,
    /// The procedures that may write a location, themselves or through their callees.
    writing: HashMap<Location, HashSet<usize>>,
    steps: usize,
    /// The locations that count as live at every point, because following them would have taken too long.
    everywhere: HashSet<Location>,
}

impl Live {
    pub fn new(outline: &Outline, facts: &Facts, reasons: &Reasons) -> Self {
        let chunks = vec![HashMap::default(); outline.nodes.len().div_ceil(CHUNK)];
        let mut live = Self { chunks, writing: HashMap::default(), steps: 0, everywhere: HashSet::default() };
        let index = Index::new(outline, facts);
        let mut read = |reader, location| live.demand((outline, facts, &index), reader, location);
        facts.shown.iter().for_each(|&(location, _)| read(outline.nodes.len() - 1, location));
        for &(statement, operand) in &reasons.used_operands {
            let at = outline.node(statement);
            let vars =
                outline.nodes[at].stmt.and_then(|stmt| stmt.operands.get(operand)).into_iter().flat_map(Expr::vars);
            vars.for_each(|var| read(at, facts.location(var)));
        }
        for (at, access) in facts.accesses.iter().enumerate() {
            if reads_cells(outline.nodes[at].op) && facts.works(at) {
                access.reads.iter().for_each(|&cell| read(at, cell));
            }
        }
        live
    }

    /// The locations that are live just before a node, in order.
    pub fn before(&self, node: usize) -> Vec<Location> {
        let marked = self.chunks[node / CHUNK].iter().filter(|(_, marks)| marks.live >> (node % CHUNK) & 1 == 1);
        let mut live: Vec<_> = marked.map(|(&location, _)| location).chain(self.everywhere.iter().copied()).collect();
        live.sort_unstable();
        live.dedup();
        live
    }

    pub fn is_approximate(&self) -> bool {
        !self.everywhere.is_empty()
    }

    /// Makes `location` live before `reader` and back from there.
    /// A walk that enters a callee at its end stops at its start, so values return only to the call they came from.
    fn demand(&mut self, graph: (&Outline, &Facts, &Index), reader: usize, location: Location) {
        let (outline, facts, index) = graph;
        let is_local = location >= facts.first_local();
        if !is_local && self.steps > MAX_STEPS {
            self.everywhere.insert(location);
            return;
        }
        let mut pending = vec![(reader, true)];
        while let Some((at, ascends)) = pending.pop() {
            if !self.mark(at, location, ascends) {
                continue;
            }
            let procedure = outline.nodes[at].procedure;
            if at == outline.procedures[procedure].start && ascends && !is_local {
                pending.extend(index.calls[procedure].iter().map(|&call| (call, true)));
            }
            for &earlier in &index.predecessors[at] {
                let op = outline.nodes[earlier].op;
                if op.target().is_some_and(|var| facts.location(var) == location) {
                    continue;
                }
                if let Op::Call { procedure, .. } = op
                    && !is_local
                    && facts.stays(earlier)
                    && self.may_write(outline, index, procedure as usize, location)
                {
                    pending.push((outline.end_of(procedure as usize), false));
                }
                if !facts.accesses[earlier].overwrites.contains(&location) {
                    pending.push((earlier, ascends));
                }
            }
        }
    }

    /// Whether this is news.
    fn mark(&mut self, node: usize, location: Location, ascends: bool) -> bool {
        self.steps += 1;
        let (marks, bit) = (self.chunks[node / CHUNK].entry(location).or_default(), 1 << (node % CHUNK));
        let is_new = if ascends { marks.ascends } else { marks.live } & bit == 0;
        marks.live |= bit;
        marks.ascends |= if ascends { bit } else { 0 };
        is_new
    }

    fn may_write(&mut self, outline: &Outline, index: &Index, procedure: usize, location: Location) -> bool {
        let search = || {
            let (mut found, mut pending) = (HashSet::default(), index.writers[location as usize].clone());
            while let Some(node) = pending.pop() {
                self.steps += 1;
                let procedure = outline.nodes[node].procedure;
                if found.insert(procedure) {
                    pending.extend(&index.calls[procedure]);
                }
            }
            found
        };
        self.writing.entry(location).or_insert_with(search).contains(&procedure)
    }
}
