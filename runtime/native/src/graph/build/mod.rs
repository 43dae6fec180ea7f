//! Builds the graph from the main program outwards, so that a procedure that nothing calls costs nothing.

mod calls;
mod flow;
mod values;
mod variables;

use super::{Action, BlockId, Function, FunctionId, Graph, Kind, NodeId, Rule, Storage};
use crate::read::{Listing, Procedure};
use pcc_format::instruction::{Op, Var};
use pcc_format::note::Note;
use std::collections::HashMap;
use variables::Variables;

/// What inlining may add to a function, beyond its own size.
const INLINING_ALLOWANCE: usize = 2_000;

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
}
