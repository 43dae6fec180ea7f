//! The forward analysis: what each node may hold in the source, and which points are reached.

use crate::TooCostly;
use crate::domain::{Domain, ExtentId, Lane, SetId, Value};
use crate::graph::{Graph, Interface, Node, Way};
use crate::ids::{CellId, Ids, NodeId, OperandId, ProcId, StmtId};
use crate::outline::Outline;
use crate::solution::{ALLOCATED, REACHED, STORED, Solution, lanes};
use crate::solve;
use crate::tracking::Tracking;
use crate::worklist::Worklist;
use index_vec::{IndexVec, index_vec};
use pcc_ir::{Access, Heap, Op};
use pcc_prover::Verdict;

const LARGE_SET: usize = 4;

/// A guard for which `may_fold` is false is taken to go both ways. The solution is whole only if the work, and that
/// on addresses and cells in particular, stayed within bounds.
pub fn solve(
    problem: &solve::Solver<'_>,
    domain: &mut Domain,
    graph: Graph,
    tracking: Tracking,
    max_heap_work: usize,
) -> (Solution, Result<(), TooCostly>) {
    let (outline, may_fold, verdicts) = (problem.outline, problem.may_fold, problem.verdicts.clone());
    let mut solver = Solver {
        verdicts: &verdicts,
        outline,
        graph: &graph,
        tracking: &tracking,
        may_fold,
        worklist: Worklist::new(&graph),
        values: index_vec![Value::NOTHING; graph.nodes.len()],
        operands: index_vec![Value::NOTHING; outline.operand_count()],
        extents: index_vec![ExtentId::EMPTY; outline.operand_count()],
        readers: index_vec![Vec::new(); domain.sites.cell_count()],
        postponed: Vec::new(),
        stuck_guards: Vec::new(),
        work: 0,
        domain,
    };
    solver.start();
    let outcome = solver.run(max_heap_work);
    let Solver { values, operands, extents, readers, .. } = solver;
    (Solution { graph, tracking, verdicts, values, operands, extents, readers }, outcome)
}

struct Solver<'a> {
    outline: &'a Outline<'a>,
    domain: &'a mut Domain,
    graph: &'a Graph,
    tracking: &'a Tracking,
    may_fold: &'a dyn Fn(StmtId) -> bool,
    verdicts: &'a IndexVec<StmtId, Verdict>,
    worklist: Worklist<'a>,
    values: IndexVec<NodeId, Value>,
    operands: IndexVec<OperandId, Value>,
    extents: IndexVec<OperandId, ExtentId>,
    readers: IndexVec<CellId, Vec<NodeId>>,
    /// Additions to large sets. They wait until all else is done, so that many cost one union and one round of visits.
    postponed: Vec<(NodeId, SetId)>,
    /// Guards that had no value when they were reached.
    stuck_guards: Vec<StmtId>,
    work: usize,
}

impl Solver<'_> {
    fn start(&mut self) {
        let (program, zero) = (self.outline.program, self.domain.stored(Value::int(0)));
        self.set(NodeId::UNKNOWN, Value::UNKNOWN);
        self.set(NodeId::ZERO, zero);
        self.set(NodeId::ANY, Value::ANY);
        Ids::first(program.globals.len()).for_each(|global| self.store_if_fixed(global, zero));
        for &input in &program.inputs {
            if let Some(global) = CellId::of(input) {
                self.store_if_fixed(global, Value::ANY);
            }
        }
        self.gather(self.graph.interfaces[self.outline.main()].called, REACHED);
        // The checker takes a recursive procedure to return, since it meets calls before it has seen the body.
        for procedure in self.outline.procedures().filter(|&procedure| self.outline.is_recursive(procedure)) {
            self.gather(self.graph.interfaces[procedure].returns, REACHED);
        }
    }

    fn run(&mut self, max_heap_work: usize) -> Result<(), TooCostly> {
        let max_work = (1 << 25) + 256 * (self.graph.nodes.len() + self.outline.vars.len());
        self.domain.sets.work = 0;
        loop {
            while let Some(node) = self.worklist.pop() {
                self.visit(node);
                self.work += 4;
                if self.work > max_work || self.domain.sets.work > max_heap_work {
                    return Err(TooCostly);
                }
            }
            if !self.postponed.is_empty() {
                self.add_postponed(max_heap_work)?;
                continue;
            }
            // The source aborts before a guard that has no value. Its ways stay, in case the abort is corrected.
            let Some(statement) = self.stuck_guards.pop() else { return Ok(()) };
            let edges = [true, false].map(|truth| self.graph.edge(statement, truth));
            if !edges.iter().any(|&edge| self.reaches(edge)) {
                edges.into_iter().for_each(|edge| self.take(edge));
            }
        }
    }

    fn reaches(&self, point: NodeId) -> bool {
        self.values[point].may_be_nil
    }

    fn is_reached(&self, statement: StmtId) -> bool {
        self.reaches(self.graph.points[statement].reach)
    }

    fn arriving(&self, way: Way) -> Value {
        if self.reaches(way.reach) { self.values[way.value] } else { Value::NOTHING }
    }

    fn set(&mut self, node: NodeId, value: Value) {
        if std::mem::replace(&mut self.values[node], value) != value {
            self.worklist.push_users(node);
            self.work += self.graph.users[node].len();
            if let Node::Cell(cell) = self.graph.nodes[node] {
                self.readers[cell].iter().for_each(|&reader| self.worklist.push(reader));
                self.work += self.readers[cell].len();
            }
        }
    }

    fn gather(&mut self, node: NodeId, mut more: Value) {
        let old = self.values[node];
        if more.set != old.set && more.may_be_address() && self.domain.sets.members(old.set).len() >= LARGE_SET {
            self.postponed.push((node, std::mem::replace(&mut more.set, SetId::EMPTY)));
        }
        if more != old {
            let value = self.domain.widen(old, more);
            self.set(node, value);
        }
    }

    fn add_postponed(&mut self, max_heap_work: usize) -> Result<(), TooCostly> {
        let mut postponed = std::mem::take(&mut self.postponed);
        postponed.sort_unstable();
        postponed.dedup();
        let size = |set: SetId| self.domain.sets.members(set).len();
        let members: usize = postponed.iter().map(|&(_, set)| size(set)).sum();
        if self.domain.sets.work + members > max_heap_work {
            return Err(TooCostly);
        }
        for additions in postponed.chunk_by(|a, b| a.0 == b.0) {
            let (node, more) = (additions[0].0, self.domain.sets.union_of(additions.iter().map(|&(_, set)| set)));
            let value = self.domain.widen(self.values[node], Value::NOTHING.with(more));
            self.set(node, value);
            if self.domain.sets.work > max_heap_work {
                return Err(TooCostly);
            }
        }
        Ok(())
    }

    fn store_if_fixed(&mut self, cell: CellId, value: Value) {
        if !self.tracking.is_tracked(cell) {
            self.gather(NodeId::of_cell(cell), value);
        }
    }

    /// Records in the summary of a statement's group what it does to a cell.
    fn summarize(&mut self, statement: StmtId, cell: CellId, effect: Value) {
        if self.tracking.is_shared(cell) {
            self.gather(self.tracking.entry(self.graph, self.outline.group(statement), cell) + 1, effect);
        }
    }

    fn visit(&mut self, node: NodeId) {
        let value = match self.graph.nodes[node] {
            Node::Statement(statement) if self.is_reached(statement) => self.statement(statement),
            Node::Join([a, b]) => self.domain.join(self.arriving(a), self.arriving(b)),
            Node::Head { entry, back, .. } if self.reaches(back.reach) => {
                let both = self.domain.join(self.values[entry], self.values[back.value]);
                return self.gather(node, both);
            }
            Node::Head { entry: before, .. } | Node::Settled { before, .. } => self.values[before],
            Node::Global { statement, value } => return self.assign_global(node, statement, value),
            Node::Update { write, cell, before } => self.update(write, cell, self.values[before]),
            Node::AfterCall(statement) if self.completes(statement) => REACHED,
            Node::CallResult(statement) if self.completes(statement) => {
                self.values[self.interface_called_by(statement).result]
            }
            Node::AcrossCall { statement, cell, before, entry } if self.is_reached(statement) => {
                let effect = self.values[entry + 1];
                self.gather(NodeId::of_cell(cell), self.values[before]);
                self.summarize(statement, cell, effect);
                self.values[if effect == Value::NOTHING { before } else { NodeId::of_cell(cell) }]
            }
            Node::Entry(cell) => self.values[NodeId::of_cell(cell)],
            Node::Leave { cell, way, .. } => return self.gather(NodeId::of_cell(cell), self.arriving(way)),
            Node::FallsOff { procedure, reach } if self.reaches(reach) => {
                return self.give_back(procedure, Value::int(0));
            }
            _ => return,
        };
        self.set(node, value);
    }

    fn interface_called_by(&self, call: StmtId) -> Interface {
        self.graph.interfaces[self.outline.callee(call).expect("the statement is a call")]
    }

    /// Whether a statement gets as far as assigning its target.
    fn completes(&self, statement: StmtId) -> bool {
        let returns = |callee: ProcId| self.reaches(self.graph.interfaces[callee].returns);
        self.is_reached(statement) && self.outline.callee(statement).is_none_or(returns)
    }

    fn give_back(&mut self, procedure: ProcId, result: Value) {
        self.gather(self.graph.interfaces[procedure].result, result);
        self.gather(self.graph.interfaces[procedure].returns, REACHED);
    }

    fn assign_global(&mut self, node: NodeId, statement: StmtId, value: NodeId) {
        if let Some(cell) = self.outline.global_target(statement)
            && self.completes(statement)
        {
            self.store_if_fixed(cell, self.values[value]);
            self.summarize(statement, cell, STORED);
            self.set(node, self.values[value]);
        }
    }

    fn update(&mut self, write: OperandId, cell: CellId, before: Value) -> Value {
        let (statement, extent) = (self.outline.owner(write), &self.domain.extents[self.extents[write]]);
        if !extent.contains(cell) {
            return before;
        }
        let allocates = self.outline.allocates(statement);
        let (overwrites, written) = (extent.is_strong && !allocates, self.written(statement, write));
        self.summarize(statement, cell, if allocates { ALLOCATED } else { STORED });
        match overwrites {
            // The optimized program may still have an address that the source overwrites.
            true if self.domain.sites.is_numbered => self.domain.join(Value::NOTHING.with(before.set), written),
            true => written,
            false => self.domain.join(before, written),
        }
    }

    fn written(&self, statement: StmtId, write: OperandId) -> Value {
        let (program, is_words) = (self.outline.program, self.domain.extents[self.extents[write]].is_words);
        self.domain.stored(match self.outline.op(statement) {
            Op::Cons { .. } => self.operands[write],
            Op::Store { access, .. } => {
                let value = self.operands[write + 1];
                value.moved_as(access, is_words && (access == Access::Pointer || !value.may_be_address()))
            }
            Op::Fill { .. } => self.operands[write + 1].moved_as(Access::U8, is_words),
            Op::Alloc { .. } if program.heap != Heap::Bytes || program.is_numbered => Value::int(0),
            _ => Value::ANY,
        })
    }

    fn expose(&mut self, value: Value) {
        if value.may_be_address() && self.domain.sites.is_numbered {
            let sites = self.domain.whole_sites(value.set);
            self.gather(NodeId::EXPOSED, Value::NOTHING.with(sites));
        }
    }

    fn recovered(&mut self, value: Value) -> Value {
        self.domain.join(value, self.values[NodeId::EXPOSED])
    }

    /// Gives what the statement assigns.
    fn statement(&mut self, statement: StmtId) -> Value {
        let first = self.outline.first_operand(statement);
        for operand in self.outline.operands(statement) {
            let variables = self.graph.uses(self.outline, operand).iter().map(|&used| self.values[used]);
            self.operands[operand] = self.domain.evaluate(self.outline.terms(operand), variables);
            self.work += self.outline.terms(operand).len();
        }
        let mut assigned = Value::NOTHING;
        match self.outline.op(statement) {
            Op::Assign(_) => assigned = self.operands[first],
            Op::Getc(_) | Op::Size(_) | Op::Ask { .. } => assigned = Value::ANY,
            Op::Number(_) => {
                self.expose(self.operands[first]);
                assigned = Value::ANY;
            }
            Op::Address(_) => assigned = self.recovered(self.operands[first]),
            Op::Load { offset, access, .. } => assigned = self.load(statement, offset, access),
            Op::Cons { .. } | Op::Alloc { .. } | Op::Constant { .. } => {
                assigned = Value::NOTHING.with(self.allocate(statement));
            }
            Op::Borrow { .. } => assigned = Value::int(0).with(self.allocate(statement)),
            Op::Import { .. } | Op::GiveBack(_) => {
                self.pass_out(statement);
                assigned = Value::ANY;
            }
            Op::Store { offset, access, .. } => {
                self.write(first, self.operands[first].set, offset, Some(access.width()));
                if access != Access::Pointer || !self.domain.extents[self.extents[first]].is_words {
                    self.expose(self.operands[first + 1]);
                }
            }
            Op::Fill { .. } => self.write(first, self.operands[first].set, 0, self.operands[first + 2].as_width()),
            Op::Data { .. } => self.write(first, self.operands[first].set, 0, Some(self.outline.data_bytes(statement))),
            Op::Copy => self.copy(statement, first),
            Op::If | Op::While | Op::Assert => self.guard(statement, self.operands[first]),
            Op::Return => self.give_back(self.outline.procedure(statement), self.operands[first]),
            Op::Call { procedure, .. } => {
                let interface = self.graph.interfaces[ProcId::from_raw(procedure)];
                self.gather(interface.called, REACHED);
                for (index, operand) in self.outline.operands(statement).enumerate() {
                    self.gather(interface.first_parameter + index, self.operands[operand]);
                }
            }
            _ => {}
        }
        self.domain.stored(assigned)
    }

    fn guard(&mut self, statement: StmtId, guard: Value) {
        let proved = self.verdicts[statement].guard;
        let may_be = |truth: bool| guard.may_be(truth) && proved != Some(!truth);
        for truth in [true, false] {
            if may_be(truth) || !(self.may_fold)(statement) {
                self.take(self.graph.edge(statement, truth));
            }
        }
        if !may_be(true) && !may_be(false) {
            self.stuck_guards.push(statement);
        }
    }

    fn take(&mut self, edge: NodeId) {
        if !matches!(self.graph.nodes[edge], Node::RuledOut) {
            self.set(edge, REACHED);
        }
    }

    fn allocate(&mut self, statement: StmtId) -> SetId {
        let (site, node) = (self.domain.sites.of_statement(statement), self.graph.points[statement].node);
        let mut pointer = self.domain.start_of(site);
        if self.outline.mode.reuses_blocks {
            let first_cell = self.domain.sites.list[site].first_cell;
            if self.extents[self.outline.first_operand(statement)] == ExtentId::EMPTY {
                self.readers[first_cell].push(node);
            }
            if self.values[self.graph.source(statement, first_cell)].is_any() {
                let rest = self.domain.start_of(site + 1);
                pointer = self.domain.sets.union(pointer, rest);
            }
        }
        let width = matches!(self.outline.op(statement), Op::Cons { .. }).then_some(1);
        (0..).zip(self.outline.writes(statement)).for_each(|(field, write)| self.write(write, pointer, field, width));
        pointer
    }

    fn write(&mut self, write: OperandId, pointer: SetId, offset: i32, width: Option<u32>) {
        let (statement, extent) = (self.outline.owner(write), self.domain.extent(pointer, offset, width));
        self.extents[write] = extent;
        let written = self.written(statement, write);
        for at in 0..self.domain.extents[extent].cells.len() {
            self.store_if_fixed(self.domain.extents[extent].cells[at], written);
            self.domain.sets.work += 1;
        }
        // The updates of tracked cells depend on the operands, not on what the statement assigns.
        if write + 1 == self.outline.writes(statement).end {
            self.worklist.push_users(self.graph.points[statement].node);
        }
    }

    /// Records the cells that a statement reads through an operand, so that it is visited again when one changes.
    fn watch(&mut self, statement: StmtId, operand: OperandId, extent: ExtentId) {
        let known = std::mem::replace(&mut self.extents[operand], extent);
        if known != extent {
            let (known, cells) = (&self.domain.extents[known], &self.domain.extents[extent].cells);
            for &cell in cells.iter().filter(|&&cell| !known.contains(cell)) {
                self.readers[cell].push(self.graph.points[statement].node);
            }
        }
    }

    /// What the cells of `extent` hold, as a statement reads them through `operand`.
    fn read(&mut self, statement: StmtId, operand: OperandId, extent: ExtentId) -> Value {
        self.watch(statement, operand, extent);
        let mut value = Value::NOTHING;
        for at in 0..self.domain.extents[extent].cells.len() {
            let source = self.graph.source(statement, self.domain.extents[extent].cells[at]);
            value = self.domain.join(value, self.values[source]);
            self.domain.sets.work += 1;
        }
        value
    }

    fn load(&mut self, statement: StmtId, offset: i32, access: Access) -> Value {
        let operand = self.outline.first_operand(statement);
        let extent = self.domain.extent(self.operands[operand].set, offset, Some(access.width()));
        let read = self.read(statement, operand, extent);
        let is_whole = access == Access::Pointer && self.domain.extents[extent].is_words;
        if !is_whole {
            self.expose(read);
        }
        let value = read.moved_as(access, is_whole);
        if access == Access::Pointer && value.is_any() { self.recovered(value) } else { value }
    }

    /// The firmware may read and write all that an operand reaches.
    fn pass_out(&mut self, statement: StmtId) {
        for operand in self.outline.operands(statement) {
            let mut pointer = self.operands[operand].set;
            if let Op::GiveBack(_) = self.outline.op(statement) {
                pointer = self.domain.without_windows(pointer);
            }
            let extent = self.domain.extent(pointer, 0, None);
            let read = self.read(statement, operand, extent);
            self.expose(read);
            for at in 0..self.domain.extents[extent].cells.len() {
                self.gather(NodeId::of_cell(self.domain.extents[extent].cells[at]), Value::ANY);
            }
        }
    }

    fn copy(&mut self, statement: StmtId, first: OperandId) {
        let width = self.operands[first + 2].as_width();
        let [to, from] = [first, first + 1].map(|operand| self.domain.extent(self.operands[operand].set, 0, width));
        let is_whole = self.domain.extents[to].is_words && self.domain.extents[from].is_words;
        self.extents[first] = to;
        self.watch(statement, first + 1, from);
        for Lane { from, to } in lanes(self.domain, &self.operands[first..].raw) {
            let mut value = Value::NOTHING;
            from.iter().for_each(|&cell| value = self.domain.join(value, self.values[NodeId::of_cell(cell)]));
            if !is_whole {
                self.expose(value);
            }
            to.iter().for_each(|&cell| self.gather(NodeId::of_cell(cell), value.moved_as(Access::Pointer, is_whole)));
            self.domain.sets.work += from.len() + to.len();
        }
    }
}
