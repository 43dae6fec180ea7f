//! Follows each use of a value: which nodes must be computed, and what can happen to the blocks of each site.

use super::kinds::is_test;
use super::{Action, BlockId, Exit, FunctionId, Graph, Interval, Kind, NodeId, Operation, Rule, SiteId, Storage};
use cranelift_codegen::entity::SecondaryMap;
use pcc_format::instruction::{Access, Check, Op, Term};
use pcc_format::note::Note;
use pcc_format::operator::Binary;
use std::collections::HashSet;

/// The bytes of blocks that one frame may hold, in a function that is not recursive and in one that is.
const FRAME_BYTES: [u32; 2] = [1 << 18, 1 << 10];

/// An action, by its block and its place there.
type Point = (BlockId, usize);

#[derive(Clone, Default)]
struct Fate {
    made: Option<(FunctionId, Point)>,
    is_permanent: bool,
    /// Its address becomes a value of [`Kind::Any`], or needs a descriptor for another reason.
    escapes: bool,
    holds_addresses: bool,
    accessed: Vec<Point>,
    ended: Vec<Point>,
}

#[derive(Default)]
struct Tracer {
    fates: SecondaryMap<SiteId, Fate>,
    needed: Vec<NodeId>,
    /// A statement may end any block that escapes, or even a read-only one.
    ends_any: bool,
    ends_read_only: bool,
    stores_addresses: bool,
}

/// How many of the first operands are addresses that the statement only reaches memory through.
pub fn address_operands(op: Op) -> usize {
    match op {
        Op::Copy | Op::Check(Check::Copy) => 2,
        Op::Load { .. } | Op::Store { .. } | Op::Fill { .. } | Op::Data { .. } => 1,
        Op::Check(Check::Load { .. } | Check::Store { .. } | Check::Fill) => 1,
        _ => 0,
    }
}

pub fn trace(graph: &mut Graph) {
    let mut tracer = Tracer::default();
    for (id, function) in &graph.functions {
        tracer.needed.extend(&function.parameters);
        tracer.needed.push(function.result);
        for &block in &function.blocks {
            for (place, action) in graph.blocks[block].actions.iter().enumerate() {
                if let Action::Do(operation) = action {
                    tracer.operation(graph, operation, id, (block, place));
                }
            }
            if let Exit::Branch(guard, ..) = graph.blocks[block].exit {
                tracer.needed.push(guard);
            }
        }
    }
    tracer.needed.extend(&graph.globals);
    while let Some(id) = tracer.needed.pop() {
        if !std::mem::replace(&mut graph.nodes[id].is_needed, true) {
            tracer.operands(graph, id);
        }
    }
    graph.stores_addresses = tracer.stores_addresses;
    tracer.settle_sites(graph);
    find_enders(graph);
}

impl Tracer {
    fn escape(&mut self, graph: &Graph, value: NodeId) {
        if let Some(site) = graph.kind(value).site() {
            self.fates[site].escapes = true;
        }
    }

    fn operands(&mut self, graph: &Graph, id: NodeId) {
        let node = &graph.nodes[id];
        self.needed.extend(&node.operands);
        let kinds = |index: usize| graph.kind(node.operands[index]);
        let keeps_site = match node.rule {
            Rule::Apply(Term::Binary(operator)) if operator.is_comparison() || operator == Binary::Sub => {
                kinds(0).site() == kinds(1).site()
                    || (matches!(operator, Binary::Eq | Binary::Ne) && (kinds(0).is_integer() || kinds(1).is_integer()))
            }
            Rule::Apply(term) => is_test(term),
            _ => false,
        };
        for &operand in &node.operands {
            if !keeps_site && graph.kind(operand).site() != node.kind.site() {
                self.escape(graph, operand);
            }
        }
    }

    fn operation(&mut self, graph: &Graph, operation: &Operation, function: FunctionId, point: Point) {
        let (op, operands) = (operation.statement.op, &operation.operands);
        let (addresses, values) = operands.split_at(address_operands(op));
        let mut sites = Vec::new();
        for &address in addresses {
            let chain = graph.chain(address);
            self.needed.extend(chain.leaves());
            chain.leaves().skip(1).for_each(|count| self.escape(graph, count));
            sites.push(graph.kind(chain.root).site());
        }
        for &site in sites.iter().flatten() {
            self.fates[site].accessed.push(point);
            self.fates[site].escapes |= matches!(op, Op::Store { volatile: true, .. } | Op::Fill { volatile: true });
        }
        self.needed.extend(values);
        match op {
            Op::Free if let Kind::Within(site, Interval::ZERO) = graph.kind(values[0]) => {
                self.fates[site].accessed.push(point);
            }
            _ => values.iter().for_each(|&value| self.escape(graph, value)),
        }
        let puts_address = match op {
            Op::Store { access: Access::Pointer, .. } => graph.kind(values[0]).may_be_address(),
            Op::Copy => {
                !operation.statement.note.has(Note::PLAIN)
                    && sites[1].is_none_or(|site| !graph.sites[site].is_read_only)
            }
            _ => false,
        };
        self.stores_addresses |= puts_address && op != Op::Copy;
        if puts_address && let Some(site) = sites[0] {
            self.fates[site].holds_addresses = true;
        }
        if matches!(op, Op::Free | Op::GiveBack(_)) {
            match graph.kind(values[0]) {
                Kind::Within(site, _) => self.fates[site].ended.push(point),
                Kind::Any if graph.nodes[graph.unnoted(values[0])].rule != Rule::Fresh => {
                    self.ends_any = true;
                    self.ends_read_only |= op != Op::Free;
                }
                _ => {}
            }
        }
        if let Rule::Origin(site) = graph.nodes[operation.result].rule {
            self.fates[site].made = Some((function, point));
            self.fates[site].is_permanent = operation.statement.note.has(Note::PERMANENT);
        }
    }

    fn settle_sites(&self, graph: &mut Graph) {
        let mut frame_bytes: SecondaryMap<FunctionId, u32> = SecondaryMap::new();
        for id in graph.sites.keys() {
            let (fate, mut site) = (&self.fates[id], graph.sites[id]);
            let Some((function, made)) = fate.made else { continue };
            let ends_unseen = fate.escapes && if site.is_read_only { self.ends_read_only } else { self.ends_any };
            let ends_in_sight = match site.storage {
                _ if fate.ended.is_empty() => false,
                Storage::Static { .. } => true,
                _ => is_used_after_its_end(graph, fate, made),
            };
            site.is_mortal = !fate.is_permanent && (ends_unseen || ends_in_sight);
            site.is_plain = site.is_read_only || !self.stores_addresses || !(fate.escapes || fate.holds_addresses);
            let room = FRAME_BYTES[usize::from(graph.functions[function].is_recursive)] - frame_bytes[function];
            if site.storage == Storage::Heap
                && !(fate.escapes || site.is_mortal || site.is_read_only)
                && site.length <= room
            {
                site.storage = Storage::Frame;
                frame_bytes[function] += site.length;
            }
            graph.sites[id] = site;
        }
    }
}

/// Walks back from each access to the statement that made the block, and looks for a `free` on the way.
fn is_used_after_its_end(graph: &Graph, fate: &Fate, made: Point) -> bool {
    let mut ended = fate.ended.clone();
    ended.sort_unstable();
    let (mut points, mut seen) = (fate.accessed.clone(), HashSet::new());
    while let Some((block, end)) = points.pop() {
        let is_made_here = made.0 == block && made.1 < end;
        let first = ended.partition_point(|&point| point < (block, if is_made_here { made.1 } else { 0 }));
        if ended.get(first).is_some_and(|&point| point < (block, end)) {
            return true;
        }
        if !is_made_here {
            let predecessors = graph.blocks[block].predecessors.iter();
            points.extend(predecessors.filter(|&&block| seen.insert(block)).map(|&block| (block, usize::MAX)));
        }
    }
    false
}

/// Sets `may_end_blocks`. A function's own blocks of a known site do not count: no caller has seen them.
fn find_enders(graph: &mut Graph) {
    let mut callers: SecondaryMap<FunctionId, Vec<FunctionId>> = SecondaryMap::new();
    let mut enders = Vec::new();
    for (id, function) in &graph.functions {
        for action in function.blocks.iter().flat_map(|&block| &graph.blocks[block].actions) {
            match action {
                Action::Call { callee, .. } => callers[*callee].push(id),
                Action::Do(Operation { statement, operands, .. })
                    if matches!(statement.op, Op::Free | Op::GiveBack(_)) =>
                {
                    let storage = graph.kind(operands[0]).site().map(|site| graph.sites[site].storage);
                    if !matches!(storage, Some(Storage::Frame | Storage::Heap)) {
                        enders.push(id);
                    }
                }
                _ => {}
            }
        }
    }
    while let Some(id) = enders.pop() {
        if !std::mem::replace(&mut graph.functions[id].may_end_blocks, true) {
            enders.extend(&callers[id]);
        }
    }
}
