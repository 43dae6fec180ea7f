//! Builds the graph from the main program outwards, so that a procedure that nothing calls costs nothing.

use super::kinds::is_division;
use super::variables::Variables;
use super::{Action, Block, BlockId, Edge, Exit, Function, FunctionId, Graph, Interval, Kind, NodeId, Operation, Rule};
use super::{Site, Storage};
use crate::read::{Listing, Procedure, Statement};
use crate::run::layout;
use pcc_format::instruction::{Access, Check, Op, Term, Var};
use pcc_format::limits::BLOCK_UNITS;
use pcc_format::note::Note;
use pcc_format::operator::Unary;
use std::collections::HashMap;
use std::ops::Range;

/// The most terms and ops of a procedure that is inlined anywhere; in a loop; and there if it has no other call and
/// no loop, whose values would compete with the caller's for registers.
const INLINED_SIZES: [usize; 3] = [40, 160, 800];
/// What inlining may add to a function, beyond its own size.
const INLINING_ALLOWANCE: usize = 2_000;
/// The most terms and ops of an `if` that is computed without a branch.
const SELECTED_SIZE: usize = 24;

pub fn build(listing: &Listing, counts: bool) -> Graph<'_> {
    let mut builder = Builder {
        listing,
        counts,
        graph: Graph::default(),
        functions: HashMap::new(),
        queue: Vec::new(),
        fixed_globals: HashMap::new(),
        static_bytes: 0,
        order: Vec::new(),
        current: None,
        loops: 0,
        allowance: 0,
        is_main: false,
        speculated: None,
    };
    for index in 0..listing.globals as usize + listing.inputs.len() {
        let first = if index < listing.globals as usize { Rule::Int(0) } else { Rule::Given(Kind::INTEGER) };
        let first = builder.leaf(first);
        let global = builder.graph.add(Rule::Shared, vec![first], Note::UNKNOWN);
        builder.graph.globals.push(global);
    }
    builder.function_of(listing.procedures.len() - 1);
    while let Some((procedure, function)) = builder.queue.pop() {
        builder.function(procedure, function);
    }
    builder.graph
}

struct Builder<'a> {
    listing: &'a Listing,
    counts: bool,
    graph: Graph<'a>,
    functions: HashMap<usize, FunctionId>,
    queue: Vec<(usize, FunctionId)>,
    /// The globals that get their one value before anything else runs.
    fixed_globals: HashMap<u32, NodeId>,
    static_bytes: u32,
    /// The blocks of this function so far.
    order: Vec<BlockId>,
    /// `None` where no run arrives.
    current: Option<BlockId>,
    loops: u32,
    allowance: usize,
    is_main: bool,
    /// The assignments of a branch that is computed whether or not it is taken.
    speculated: Option<Vec<(u32, NodeId)>>,
}

/// A procedure, or an inlined call.
struct Frame<'a> {
    procedure: &'a Procedure,
    variables: Variables<'a>,
    /// For each open scope, where `break` and `continue` go.
    scopes: Vec<(BlockId, BlockId)>,
    nesting: u32,
    /// For an inlined call, the block after it.
    after: Option<BlockId>,
    results: Vec<NodeId>,
}

impl<'a> Builder<'a> {
    fn leaf(&mut self, rule: Rule) -> NodeId {
        self.graph.add(rule, Vec::new(), Note::UNKNOWN)
    }

    fn function_of(&mut self, procedure: usize) -> FunctionId {
        if let Some(&function) = self.functions.get(&procedure) {
            return function;
        }
        let source = &self.listing.procedures[procedure];
        let parameters = (0..source.arity).map(|_| self.leaf(Rule::Shared)).collect();
        let (result, is_recursive) = (self.leaf(Rule::Shared), source.is_recursive());
        let function = Function { parameters, result, blocks: Vec::new(), is_recursive, may_end_blocks: false };
        let function = self.graph.functions.push(function);
        self.functions.insert(procedure, function);
        self.queue.push((procedure, function));
        function
    }

    fn function(&mut self, index: usize, function: FunctionId) {
        let procedure = &self.listing.procedures[index];
        (self.is_main, self.allowance) = (function.0 == 0, procedure.size + INLINING_ALLOWANCE);
        let entry = self.new_block();
        self.order = vec![entry];
        self.current = Some(entry);
        let mut frame = self.frame(procedure, &self.graph.functions[function].parameters.clone(), 0, None);
        let start = if self.is_main { self.prologue(&mut frame) } else { 0 };
        self.sequence(&mut frame, start..procedure.statements.len() - 1);
        if !self.is_main {
            self.return_zero(&mut frame);
        }
        let function = &mut self.graph.functions[function];
        function.blocks = std::mem::take(&mut self.order);
        self.graph.nodes[function.result].operands = frame.results;
    }

    fn frame(
        &mut self,
        procedure: &'a Procedure,
        arguments: &[NodeId],
        nesting: u32,
        after: Option<BlockId>,
    ) -> Frame<'a> {
        let variables = Variables::new(procedure, self.here());
        let mut frame = Frame { procedure, variables, scopes: Vec::new(), nesting, after, results: Vec::new() };
        for (local, &argument) in (0..).zip(arguments) {
            self.assign(&mut frame, Var::Local(local), argument);
        }
        frame
    }

    /// The inputs, and the statements before the first call or branch. Gives the place after them.
    fn prologue(&mut self, frame: &mut Frame<'a>) -> usize {
        let mut writes: HashMap<Var, u32> = HashMap::new();
        let statements = self.listing.procedures.iter().flat_map(|procedure| &procedure.statements);
        for var in statements.filter_map(|statement| statement.op.target()).chain(self.listing.inputs.clone()) {
            *writes.entry(var).or_default() += 1;
        }
        for (global, &var) in (self.listing.globals..).zip(&self.listing.inputs) {
            let value = self.read(frame, Var::Global(global));
            self.assign(frame, var, value);
        }
        let statements = &frame.procedure.statements;
        let is_flow = |op| matches!(op, Op::If | Op::Loop | Op::Block | Op::End | Op::Call { .. });
        let length = statements.iter().take_while(|statement| !is_flow(statement.op)).count();
        for place in 0..length {
            self.sequence(frame, place..place + 1);
            let block = self.here();
            if let Some(&Action::WriteGlobal { global, value }) = self.graph.blocks[block].actions.last()
                && writes.get(&Var::Global(global)) == Some(&1)
                && let value = self.graph.unnoted(value)
                && self.is_same_everywhere(value)
            {
                self.graph.blocks[block].actions.pop();
                self.graph.nodes[self.graph.globals[global as usize]].operands.pop();
                self.fixed_globals.insert(global, value);
            }
        }
        length
    }

    fn is_same_everywhere(&self, node: NodeId) -> bool {
        match self.graph.nodes[node].rule {
            Rule::Origin(site) => matches!(self.graph.sites[site].storage, Storage::Static { .. }),
            rule => matches!(rule, Rule::Int(_)),
        }
    }

    fn here(&self) -> BlockId {
        self.current.expect("statements that no run reaches are skipped")
    }

    fn push(&mut self, action: Action<'a>) {
        let block = self.here();
        self.graph.blocks[block].actions.push(action);
    }

    fn new_block(&mut self) -> BlockId {
        self.graph.blocks.push(Block::default())
    }

    fn enter(&mut self, block: BlockId) {
        self.current = (!self.graph.blocks[block].predecessors.is_empty()).then_some(block);
        self.order.extend(self.current);
    }

    fn edge(&mut self, to: BlockId) -> Edge {
        let from = self.here();
        let predecessors = &mut self.graph.blocks[to].predecessors;
        predecessors.push(from);
        Edge { to, index: predecessors.len() - 1 }
    }

    fn leave(&mut self, exit: Exit) {
        let block = self.here();
        self.graph.blocks[block].exit = exit;
        self.current = None;
    }

    fn jump(&mut self, to: BlockId) {
        if self.current.is_some() {
            let edge = self.edge(to);
            self.leave(Exit::Jump(edge));
        }
    }

    fn branch(&mut self, guard: NodeId, then: BlockId, otherwise: BlockId) {
        if let Rule::Int(value) = self.graph.nodes[guard].rule {
            return self.jump(if value != 0 { then } else { otherwise });
        }
        let exit = Exit::Branch(guard, self.edge(then), self.edge(otherwise));
        self.leave(exit);
    }

    fn read(&mut self, frame: &mut Frame<'a>, var: Var) -> NodeId {
        match var {
            Var::Local(local) => match self.speculated.iter().flatten().rfind(|(held, _)| *held == local) {
                Some(&(_, value)) => value,
                None => {
                    let block = self.here();
                    frame.variables.read(&mut self.graph, block, local)
                }
            },
            Var::Global(global) if let Some(&value) = self.fixed_globals.get(&global) => value,
            Var::Global(global) => {
                let result = self.graph.add(Rule::Received, vec![self.graph.globals[global as usize]], Note::UNKNOWN);
                self.push(Action::ReadGlobal { global, result });
                result
            }
        }
    }

    fn name(&mut self, value: NodeId) {
        if !std::mem::replace(&mut self.graph.nodes[value].is_named, true) {
            self.push(Action::Define(value));
        }
    }

    fn assign(&mut self, frame: &mut Frame<'a>, to: Var, value: NodeId) {
        match to {
            Var::Local(local) => {
                self.name(value);
                match &mut self.speculated {
                    Some(assignments) => assignments.push((local, value)),
                    None => frame.variables.write(self.here(), local, value),
                }
            }
            Var::Global(global) => {
                self.graph.nodes[self.graph.globals[global as usize]].operands.push(value);
                self.push(Action::WriteGlobal { global, value });
            }
        }
    }

    /// Begins a statement.
    fn operands(&mut self, frame: &mut Frame<'a>, statement: &Statement) -> Vec<NodeId> {
        if self.counts && statement.op.is_statement() {
            self.push(Action::Step { has_check: statement.op.has_check() && !statement.note.has(Note::PROVED) });
        }
        let mut stack = Vec::new();
        for &(term, note) in &statement.terms {
            let operands = stack.split_off(stack.len() - term.arity());
            let literal = |index: usize| self.literal(operands[index]);
            let node = match term {
                Term::Int(value) => self.leaf(Rule::Int(value)),
                Term::Nil => self.leaf(Rule::Nil),
                Term::Var(var) => {
                    let value = self.read(frame, var);
                    let Some(news) = self.news(value, note) else {
                        stack.push(value);
                        continue;
                    };
                    self.graph.add(Rule::Noted, vec![value], news)
                }
                Term::Unary(operator) if let Some(a) = literal(0) => self.leaf(Rule::Int(operator.apply(a))),
                Term::Binary(operator) if let (Some(a), Some(b)) = (literal(0), literal(1)) => {
                    self.leaf(operator.apply(a, b).map_or(Rule::Nil, Rule::Int))
                }
                _ => self.graph.add(Rule::Apply(term), operands, note),
            };
            stack.push(node);
        }
        stack
    }

    fn literal(&self, node: NodeId) -> Option<i64> {
        if let Rule::Int(value) = self.graph.nodes[node].rule { Some(value) } else { None }
    }

    /// The note on a use of `value`, if it says more than is known of it.
    fn news(&self, value: NodeId, note: Note) -> Option<Note> {
        let node = &self.graph.nodes[value];
        let news = Note(note.0 & (Note::INTEGER.0 | Note::ADDRESS.0 | Note::WHOLE.0));
        (!node.note.has(news) && !matches!(node.rule, Rule::Int(_) | Rule::Origin(_))).then_some(news)
    }

    fn sequence(&mut self, frame: &mut Frame<'a>, places: Range<usize>) {
        let mut place = places.start;
        while place < places.end && self.current.is_some() {
            let statement = &frame.procedure.statements[place];
            let operands = self.operands(frame, statement);
            match statement.op {
                Op::If => place = self.conditional(frame, place, operands[0]),
                Op::Loop => place = self.repetition(frame, place),
                Op::Block => {
                    let end = self.join_after(frame, place..statement.close);
                    self.scope(frame, place + 1..statement.close, (end, end));
                    self.jump(end);
                    self.enter(end);
                    place = statement.close;
                }
                Op::Break(depth) => self.jump(frame.scopes[frame.scopes.len() - 1 - depth as usize].0),
                Op::Continue(depth) => self.jump(frame.scopes[frame.scopes.len() - 1 - depth as usize].1),
                Op::Return => self.return_with(frame, operands[0]),
                Op::Assign(to) => self.assign(frame, to, operands[0]),
                Op::Call { to, procedure } => {
                    let result = self.call(frame, procedure as usize, operands);
                    if let (Some(to), Some(result)) = (to, result) {
                        self.assign(frame, to, result);
                    }
                }
                _ => self.operation(frame, statement, operands),
            }
            place += 1;
        }
    }

    fn scope(&mut self, frame: &mut Frame<'a>, places: Range<usize>, targets: (BlockId, BlockId)) {
        frame.scopes.push(targets);
        self.sequence(frame, places);
        frame.scopes.pop();
    }

    fn join_after(&mut self, frame: &mut Frame<'a>, places: Range<usize>) -> BlockId {
        let block = self.new_block();
        frame.variables.enclose(block, self.here(), places, false);
        block
    }

    /// Gives the place of the `End`.
    fn conditional(&mut self, frame: &mut Frame<'a>, place: usize, guard: NodeId) -> usize {
        let statements = &frame.procedure.statements;
        let middle = statements[place].close;
        let last = statements[middle].close;
        let arms = [place + 1..middle, middle + 1..last];
        if !self.counts && self.literal(guard).is_none() && is_selectable(&statements[place + 1..last]) {
            self.selection(frame, guard, arms);
            return last;
        }
        let (end, blocks) = (self.join_after(frame, place..last), [self.new_block(), self.new_block()]);
        self.branch(guard, blocks[0], blocks[1]);
        for (block, arm) in blocks.into_iter().zip(arms) {
            self.enter(block);
            self.scope(frame, arm, (end, end));
            self.jump(end);
        }
        self.enter(end);
        last
    }

    fn selection(&mut self, frame: &mut Frame<'a>, guard: NodeId, arms: [Range<usize>; 2]) {
        let guard = self.graph.add(Rule::Apply(Term::Unary(Unary::Not)), vec![guard], Note::UNKNOWN);
        self.name(guard);
        let arms = arms.map(|arm| {
            self.speculated = Some(Vec::new());
            self.sequence(frame, arm);
            self.speculated.take().unwrap_or_default()
        });
        let mut locals: Vec<u32> = arms.iter().flatten().map(|&(local, _)| local).collect();
        locals.sort_unstable();
        locals.dedup();
        for local in locals {
            let [then, otherwise] = arms.each_ref().map(|arm| match arm.iter().rfind(|(held, _)| *held == local) {
                Some(&(_, value)) => value,
                None => self.read(frame, Var::Local(local)),
            });
            let value = self.graph.add(Rule::Select, vec![guard, otherwise, then], Note::UNKNOWN);
            self.assign(frame, Var::Local(local), value);
        }
    }

    /// The guard is tested before the first round and again after each, which saves a jump. Gives the place of the `End`.
    fn repetition(&mut self, frame: &mut Frame<'a>, place: usize) -> usize {
        let (test, last) = (&frame.procedure.statements[place + 1], frame.procedure.statements[place].close);
        let guard = self.operands(frame, test)[0];
        let (head, next, end) =
            (self.new_block(), self.join_after(frame, place..last), self.join_after(frame, place..last));
        frame.variables.enclose(head, self.here(), place..last, true);
        self.graph.blocks[head].is_loop_head = true;
        self.branch(guard, head, end);
        self.enter(head);
        self.loops += 1;
        self.scope(frame, place + 2..last, (end, next));
        self.loops -= 1;
        self.jump(next);
        self.enter(next);
        if self.current.is_some() {
            let guard = self.operands(frame, test)[0];
            self.branch(guard, head, end);
        }
        frame.variables.seal(&mut self.graph, head);
        self.enter(end);
        last
    }

    fn return_with(&mut self, frame: &mut Frame<'a>, value: NodeId) {
        self.name(value);
        frame.results.push(value);
        match frame.after {
            Some(after) => self.jump(after),
            None => self.leave(Exit::Return(value)),
        }
    }

    fn return_zero(&mut self, frame: &mut Frame<'a>) {
        if self.current.is_some() {
            let zero = self.leaf(Rule::Int(0));
            self.return_with(frame, zero);
        }
    }

    /// Gives `None` if the call never returns.
    fn call(&mut self, frame: &mut Frame<'a>, index: usize, arguments: Vec<NodeId>) -> Option<NodeId> {
        let (procedure, nesting) = (&self.listing.procedures[index], frame.nesting);
        if self.counts || frame.procedure.is_deep {
            self.push(Action::CheckDepth { nesting });
        }
        let most = INLINED_SIZES
            [if self.loops == 0 { 0 } else { 1 + usize::from(procedure.calls == 1 && !procedure.has_loop) }];
        if procedure.is_recursive() || procedure.size > most.min(self.allowance) {
            let callee = self.function_of(index);
            let function = &self.graph.functions[callee];
            for (&parameter, &argument) in function.parameters.iter().zip(&arguments) {
                self.graph.nodes[parameter].operands.push(argument);
            }
            let result = self.graph.add(Rule::Received, vec![function.result], Note::UNKNOWN);
            self.push(Action::Call { callee, nesting, arguments, result });
            return Some(result);
        }
        self.allowance -= procedure.size;
        let after = self.join_after(frame, 0..0);
        let mut inner = self.frame(procedure, &arguments, nesting + 1, Some(after));
        self.sequence(&mut inner, 0..procedure.statements.len() - 1);
        self.return_zero(&mut inner);
        self.enter(after);
        match inner.results[..] {
            [] => None,
            [only] => Some(only),
            _ => Some(self.graph.add_phi(after, inner.results)),
        }
    }

    fn operation(&mut self, frame: &mut Frame<'a>, statement: &'a Statement, operands: Vec<NodeId>) {
        let rule = match statement.op {
            Op::Alloc { .. } => match self.literal(operands[0]).and_then(|length| u32::try_from(length).ok()) {
                Some(length) if length <= BLOCK_UNITS => self.site(length, false),
                _ => Rule::Fresh,
            },
            Op::Constant { .. } => self.site(statement.data.len() as u32, true),
            Op::Borrow { .. } => Rule::Fresh,
            Op::Load { access: Access::Pointer, .. } | Op::Address(_) => Rule::Given(Kind::Any),
            Op::Load { access, .. } => Rule::Given(Kind::Integer(values_of(access))),
            _ => Rule::Given(Kind::INTEGER),
        };
        let result = self.graph.add(rule, Vec::new(), statement.note);
        let first = operands.first().copied();
        self.push(Action::Do(Operation { statement, operands, result }));
        if let Some(to) = statement.op.target() {
            self.assign(frame, to, result);
        }
        if let (Op::Check(Check::Divisor), &[(Term::Var(var @ Var::Local(_)), _)]) =
            (statement.op, &statement.terms[..])
        {
            let divisor = self.graph.add(Rule::Divisor, Vec::from_iter(first), Note::INTEGER);
            self.assign(frame, var, divisor);
        }
    }

    fn site(&mut self, length: u32, is_read_only: bool) -> Rule {
        let (position, mut storage) = (self.static_bytes, Storage::Heap);
        if self.is_main && self.loops == 0 && length < layout::STATIC_BYTES - position {
            storage = Storage::Static { position, tag: layout::static_tag(self.graph.static_sites) };
            self.static_bytes += length.next_multiple_of(16);
            self.graph.static_sites += 1;
        }
        Rule::Origin(self.graph.sites.push(Site { length, storage, is_read_only, is_mortal: false, is_plain: true }))
    }
}

/// Whether the branches of an `if` only assign locals, cheaply, and with operators that are safe on any values.
fn is_selectable(statements: &[Statement]) -> bool {
    let is_cheap = |term| match term {
        Term::Binary(operator) => !is_division(operator),
        Term::Int(_) | Term::Var(_) | Term::Unary(_) => true,
        _ => false,
    };
    let is_simple = |statement: &Statement| {
        matches!(statement.op, Op::Assign(Var::Local(_)) | Op::Else)
            && statement.terms.iter().all(|&(term, _)| is_cheap(term))
    };
    statements.len() <= SELECTED_SIZE
        && statements.iter().all(is_simple)
        && statements.iter().map(|statement| statement.terms.len() + 1).sum::<usize>() <= SELECTED_SIZE
}

fn values_of(access: Access) -> Interval {
    match access {
        Access::I8 => Interval::of(Unary::I8),
        Access::U8 => Interval::of(Unary::U8),
        Access::I16 => Interval::of(Unary::I16),
        Access::U16 => Interval::of(Unary::U16),
        Access::I32 => Interval::I32,
        Access::U32 => Interval::U32,
        _ => Interval::ALL,
    }
}
