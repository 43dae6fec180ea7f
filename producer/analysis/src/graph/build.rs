//! Builds the graph in one walk over the program.

use super::control::Construct;
use super::holds::{Pending, candidates};
use super::scope::Scope;
use super::{Graph, Interface, Node, Point, Read, Way};
use crate::TooCostly;
use crate::domain::Domain;
use crate::ids::{CellId, Ids, Location, NodeId, OperandId, ProcId, StmtId};
use crate::lists::Lists;
use crate::outline::Outline;
use crate::solution::Solution;
use crate::tracking::Tracking;
use index_vec::IndexVec;
use pcc_ir::{Access, Op, Var};
use smallvec::SmallVec;

pub(super) struct Builder<'a> {
    pub outline: &'a Outline<'a>,
    pub domain: &'a Domain,
    pub tracking: &'a Tracking,
    pub earlier: Option<&'a Solution>,
    pub graph: Graph,
    /// Pairs of a node and a user of it.
    edges: Vec<(NodeId, NodeId)>,
    pub scope: Scope,
    pub reach: NodeId,
    pub pending: Vec<Pending<'a>>,
    pub open: Vec<Construct<'a>>,
    /// For each location, one more than the latest statement that changes it.
    pub last_change: IndexVec<Location, StmtId>,
    pub work: usize,
    pub max_work: usize,
}

/// Cells can be tracked only given an `earlier` solution, which bounds what each statement may touch.
pub fn build(
    outline: &Outline<'_>,
    domain: &Domain,
    tracking: &Tracking,
    earlier: Option<&Solution>,
) -> Result<Graph, TooCostly> {
    let graph = Graph {
        nodes: IndexVec::with_capacity(2 * outline.len() + domain.sites.cell_count()),
        users: Lists::new(0, &[]),
        points: IndexVec::with_capacity(outline.len() + 1),
        interfaces: IndexVec::new(),
        entries: IndexVec::new(),
        room_to_hold: earlier.map_or_else(|| candidates(outline), |earlier| earlier.graph.room_to_hold.clone()),
        end: NodeId::NOTHING,
        cells_at_end: IndexVec::new(),
        outputs: Vec::new(),
        uses: vec![NodeId::NOTHING; outline.vars.len()],
        reads: Vec::new(),
    };
    let mut builder = Builder {
        outline,
        domain,
        tracking,
        earlier,
        graph,
        edges: Vec::with_capacity(4 * outline.len()),
        scope: Scope::default(),
        reach: NodeId::NOTHING,
        pending: Vec::new(),
        open: Vec::new(),
        last_change: IndexVec::new(),
        work: 0,
        max_work: (1 << 22) + 64 * outline.operand_count(),
    };
    builder.add_program_wide_nodes();
    outline.procedures().try_for_each(|procedure| builder.procedure(procedure))?;
    let Builder { mut graph, edges, .. } = builder;
    graph.points.push(Point { reach: NodeId::NOTHING, node: NodeId::NOTHING, first_read: graph.reads.len() as u32 });
    graph.users = Lists::new(graph.nodes.len(), &edges);
    Ok(graph)
}

impl Builder<'_> {
    pub fn add(&mut self, node: Node, inputs: &[NodeId]) -> NodeId {
        let id = self.graph.nodes.push(node);
        self.depend(id, inputs);
        // A node costs several times what a step of a join does.
        self.work += 4;
        id
    }

    pub fn depend(&mut self, user: NodeId, inputs: &[NodeId]) {
        self.edges.extend(inputs.iter().map(|&input| (input, user)));
    }

    /// The tracked cells that the access recorded under `operand` may touch.
    pub fn tracked_cells(&self, operand: OperandId) -> SmallVec<[CellId; 4]> {
        let cells = self.earlier.map_or(&[][..], |earlier| &earlier.extent(self.domain, operand).cells);
        cells.iter().copied().filter(|&cell| self.tracking.is_tracked(cell)).collect()
    }

    fn add_program_wide_nodes(&mut self) {
        let cells = self.domain.sites.cell_count();
        self.graph.nodes.resize(NodeId::FIRST_CELL.index(), Node::Gathered);
        self.graph.nodes.extend(Ids::first(cells).map(Node::Cell));
        self.scope.resize(0, cells, NodeId::NOTHING, self.outline.statements().end);
        for procedure in &self.outline.program.procedures {
            let called = self.graph.nodes.next_idx();
            self.graph.nodes.resize(called.index() + 3 + procedure.parameters as usize, Node::Gathered);
            let (returns, result, first_parameter) = (called + 1, called + 2, called + 3);
            self.graph.interfaces.push(Interface { called, returns, result, first_parameter });
        }
        for group in self.outline.groups.indices() {
            self.graph.entries.push(self.graph.nodes.next_idx());
            for cell in self.tracking.touched_cells(group) {
                self.add(Node::Entry(cell), &[NodeId::of_cell(cell)]);
                self.add(Node::Summary, &[]);
            }
        }
    }

    fn procedure(&mut self, procedure: ProcId) -> Result<(), TooCostly> {
        let (body, start) = (self.outline.body(procedure), self.scope.mark());
        self.begin(procedure);
        let changed_in_loops = self.changed_in_loops(procedure);
        for statement in body.clone() {
            self.statement(statement, &changed_in_loops[statement - body.start]);
            if self.work > self.max_work {
                return Err(TooCostly);
            }
        }
        if procedure == self.outline.main() {
            self.end_program();
        } else if self.reach != NodeId::NOTHING {
            self.add(Node::FallsOff { procedure, reach: self.reach }, &[self.reach]);
            self.leave(procedure);
        }
        self.scope.release(start);
        Ok(())
    }

    fn begin(&mut self, procedure: ProcId) {
        let (program, interface) = (self.outline.program, self.graph.interfaces[procedure]);
        let (definition, cells) = (self.outline.definition(procedure), self.domain.sites.cell_count());
        self.scope.resize(cells, definition.locals.len(), NodeId::UNKNOWN, StmtId::new(0));
        self.last_change.resize(self.last_change.len().max(cells + definition.locals.len()), StmtId::new(0));
        self.pending.clear();
        self.reach = interface.called;
        for index in 0..definition.parameters {
            self.bind(Var::Local(index), interface.first_parameter + index as usize);
        }
        self.outline.zeroed_locals[procedure].iter().for_each(|&local| self.bind(Var::Local(local), NodeId::ZERO));
        for statement in self.outline.body(procedure) {
            self.outline.reads(statement).iter().for_each(|&var| self.mention(var, statement));
            self.outline.op(statement).target().into_iter().for_each(|var| self.mention(var, statement));
        }
        if procedure == self.outline.main() {
            (0..program.globals.len() as u32).for_each(|global| self.bind(Var::Global(global), NodeId::ZERO));
            program.inputs.iter().for_each(|&input| self.bind(input, NodeId::ANY));
            program.outputs.iter().for_each(|&output| self.mention(output, self.outline.statements().end));
        } else {
            let group = self.outline.group_of[procedure];
            for cell in self.tracking.touched_cells(group) {
                self.scope.set(cell.into(), self.tracking.entry(&self.graph, group, cell));
            }
        }
    }

    fn mention(&mut self, var: Var, statement: StmtId) {
        self.location(var).into_iter().for_each(|location| self.scope.extend_horizon(location, statement));
    }

    fn bind(&mut self, var: Var, node: NodeId) {
        self.location(var).into_iter().for_each(|location| self.scope.set(location, node));
    }

    fn node_of(&self, var: Var) -> NodeId {
        match (self.location(var), var) {
            (Some(location), _) => self.scope.get(location),
            (None, Var::Global(cell) | Var::Local(cell)) => NodeId::of_cell(CellId::from_raw(cell)),
        }
    }

    fn end_program(&mut self) {
        self.settle(None);
        self.graph.end = self.reach;
        self.graph.outputs = self.outline.program.outputs.iter().map(|&output| self.node_of(output)).collect();
        let cells = 0..self.domain.sites.cell_count() as u32;
        self.graph.cells_at_end = cells.map(|cell| self.node_of(Var::Global(cell))).collect();
    }

    fn statement(&mut self, statement: StmtId, changed_in_loop: &[Location]) {
        let (op, reach) = (self.outline.op(statement), self.reach);
        let is_evaluated =
            reach != NodeId::NOTHING && op.is_statement() && !matches!(op, Op::Break(_) | Op::Continue(_));
        let first_read = self.graph.reads.len() as u32;
        if is_evaluated && op == Op::While {
            self.head_of_loop(statement, changed_in_loop);
        }
        if is_evaluated && (matches!(op, Op::Call { .. }) || self.outline.moves_in_bulk(statement)) {
            // Operands are variables, which settling leaves alone, so it may come first.
            self.settle(None);
        }
        let node = if is_evaluated { self.evaluate(statement) } else { NodeId::NOTHING };
        self.graph.points.push(Point { reach, node, first_read });
        match op {
            Op::If | Op::While | Op::Block => self.open(statement),
            Op::Else => self.turn_to_second_branch(),
            Op::End => self.close(),
            Op::Break(depth) => self.jump(depth, false),
            Op::Continue(depth) => self.jump(depth, true),
            _ if !is_evaluated => {}
            Op::Assert => [self.reach, _] = self.ways_of_guard(statement),
            Op::Exit => self.reach = NodeId::NOTHING,
            Op::Return => self.leave(self.outline.procedure(statement)),
            Op::Call { procedure, .. } => self.call(statement, ProcId::from_raw(procedure)),
            _ => {
                self.assign(statement, node);
                self.clear_paths(statement);
                self.outline.writes(statement).for_each(|write| self.write(statement, write));
            }
        }
    }

    fn evaluate(&mut self, statement: StmtId) -> NodeId {
        let (first_read, node) = (self.graph.reads.len(), self.add(Node::Statement(statement), &[self.reach]));
        for occurrence in self.outline.occurrences(self.outline.operands(statement)) {
            let used = self.node_of(self.outline.vars[occurrence]);
            self.graph.uses[occurrence] = used;
            self.depend(node, &[used]);
        }
        if let Op::Load { access: Access::Pointer, .. } | Op::Address(_) = self.outline.op(statement) {
            self.depend(node, &[NodeId::EXPOSED]);
        }
        let cells = match self.outline.op(statement) {
            Op::Load { .. } => self.tracked_cells(self.outline.first_operand(statement)),
            // Whether the first block of its length is taken shows in that block's first cell.
            Op::Cons { .. } if self.outline.mode.reuses_blocks => {
                let sites = &self.domain.sites;
                let cells = sites.cells(sites.of_statement(statement)).take(1);
                cells.filter(|&cell| self.tracking.is_tracked(cell)).collect()
            }
            _ => return node,
        };
        self.graph.reads.extend(cells.iter().map(|&cell| Read::Tracked { cell, node: self.scope.get(cell.into()) }));
        self.read_pending(statement);
        for &(Read::Tracked { node: read, .. } | Read::Held { node: read, .. }) in &self.graph.reads[first_read..] {
            self.edges.push((read, node));
            self.work += 1;
        }
        node
    }

    fn assign(&mut self, statement: StmtId, mut value: NodeId) {
        let Some(target) = self.outline.op(statement).target() else { return };
        self.settle(Some(target));
        if let Var::Global(_) = target {
            value = self.add(Node::Global { statement, value }, &[value, self.reach]);
        }
        self.bind(target, value);
    }

    fn write(&mut self, statement: StmtId, write: OperandId) {
        self.hold(statement, write);
        for cell in self.tracked_cells(write) {
            let (before, evaluated) = (self.scope.get(cell.into()), self.graph.points[statement].node);
            let after = self.add(Node::Update { write, cell, before }, &[before, evaluated]);
            self.scope.set(cell.into(), after);
        }
    }

    fn call(&mut self, statement: StmtId, callee: ProcId) {
        let (group, interface) = (self.outline.group_of[callee], self.graph.interfaces[callee]);
        let is_ruled_out = self.earlier.is_some_and(|earlier| !earlier.is_reached(statement));
        for cell in self.tracking.touched_cells(group).filter(|_| !is_ruled_out) {
            let (before, entry) = (self.scope.get(cell.into()), self.tracking.entry(&self.graph, group, cell));
            let inputs = [before, entry, entry + 1, self.reach];
            let after = self.add(Node::AcrossCall { statement, cell, before, entry }, &inputs);
            if self.tracking.may_write(group, cell) {
                self.scope.set(cell.into(), after);
            }
        }
        self.reach = self.add(Node::AfterCall(statement), &[self.reach, interface.returns]);
        if self.outline.op(statement).target().is_some() {
            let result = self.add(Node::CallResult(statement), &[self.reach, interface.result]);
            self.assign(statement, result);
        }
    }

    fn leave(&mut self, procedure: ProcId) {
        self.settle(None);
        let group = self.outline.group_of[procedure];
        for cell in self.tracking.written_cells(group) {
            let way = Way { value: self.scope.get(cell.into()), reach: self.reach };
            let summary = self.tracking.entry(&self.graph, group, cell) + 1;
            self.add(Node::Leave { cell, way, summary }, &[way.value, way.reach]);
        }
        self.reach = NodeId::NOTHING;
    }
}
