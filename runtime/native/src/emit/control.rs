//! A function's blocks, its calls, and the limits that they test.

use super::Emitter;
use super::detour::{Detour, Request};
use super::held::{Form, Held};
use crate::graph::{Action, BlockId, Edge, Exit, FunctionId, NodeId, Rule, Storage};
use crate::run::layout::{FUEL, GLOBALS, STACK_FLOOR, THIS};
use crate::run::service::Task;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, Value};
use pcc_engine::{Limit, Stop};
use pcc_format::instruction::{Op, Term};
use pcc_format::operator::Unary;
use std::collections::HashMap;

impl<'a> Emitter<'a, '_> {
    pub(super) fn function(&mut self, id: FunctionId) {
        let (graph, function) = (self.graph, &self.graph.functions[id]);
        let entry = self.code.current_block().expect("the entry block");
        let parameters = self.code.block_params(entry).to_vec();
        let mut parameters = parameters.into_iter().skip(1 + usize::from(self.target.passes_depth));
        for &parameter in &function.parameters {
            self.tables.values[parameter] = Some(Form::of(graph, parameter).take(&mut parameters));
        }
        if function.is_recursive {
            let (top, floor) = (self.code.ins().get_stack_pointer(I64), self.read_context(STACK_FLOOR));
            let has_room = self.code.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, top, floor);
            self.limit_unless(has_room, Limit::Memory);
        }
        self.test_fuel();
        let takes_context = self.declare_blocks(&function.blocks);
        let mut contexts: HashMap<BlockId, Value> = HashMap::new();
        for &id in &function.blocks {
            let block = &graph.blocks[id];
            if let Some(first) = block.predecessors.first() {
                let own = self.block(id);
                self.code.switch_to_block(own);
                let mut parameters = self.code.block_params(own).to_vec().into_iter();
                for phi in self.phis(id) {
                    self.tables.values[phi] = Some(Form::of(graph, phi).take(&mut parameters));
                }
                self.context = parameters.next().unwrap_or(contexts[first]);
            }
            if block.is_loop_head {
                self.test_fuel();
            }
            block.actions.iter().for_each(|action| self.action(action));
            contexts.insert(id, self.context);
            self.exit(block.exit, function.result, &takes_context);
        }
        self.write_errands();
    }

    /// Gives the blocks that take the context as a last parameter: those where a block may have ended on only some of
    /// the ways in.
    fn declare_blocks(&mut self, blocks: &[BlockId]) -> Vec<BlockId> {
        let graph = self.graph;
        // How many blocks that renew the context come up to each, which tells whether a loop has one.
        let mut renewals: HashMap<BlockId, (usize, bool)> = HashMap::new();
        blocks.iter().fold(0, |before, &id| {
            let renews = graph.blocks[id].actions.iter().any(|action| self.may_end_blocks(action));
            renewals.insert(id, (before + usize::from(renews), renews));
            before + usize::from(renews)
        });
        let (mut sources, mut takers): (HashMap<BlockId, (BlockId, bool)>, _) = (HashMap::new(), Vec::new());
        for &id in blocks {
            let (block, (through, renews)) = (&graph.blocks[id], renewals[&id]);
            let first = block.predecessors.first().map(|first| sources[first]);
            let differs = block.predecessors.iter().any(|predecessor| match sources.get(predecessor) {
                Some(&source) => Some(source) != first,
                None => renews || renewals[predecessor].0 > through,
            });
            sources.insert(id, first.filter(|_| !differs && !renews).unwrap_or((id, renews)));
            let own = self.code.create_block();
            self.tables.blocks[id] = Some(own);
            let types = self.phis(id).flat_map(|phi| Form::of(graph, phi).types()).chain(differs.then_some(I64));
            types.for_each(|register| _ = self.code.append_block_param(own, register));
            takers.extend(differs.then_some(id));
        }
        takers.sort_unstable();
        takers
    }

    fn may_end_blocks(&self, action: &Action) -> bool {
        match action {
            Action::Call { callee, .. } => self.graph.functions[*callee].may_end_blocks,
            Action::Do(operation) if matches!(operation.statement.op, Op::Free | Op::GiveBack(_)) => {
                let site = self.graph.kind(operation.operands[0]).site();
                site.is_none_or(|site| self.graph.sites[site].storage != Storage::Frame)
            }
            _ => false,
        }
    }

    fn block(&self, id: BlockId) -> Block {
        self.tables.blocks[id].expect("a block that is jumped to is declared")
    }

    fn phis(&self, id: BlockId) -> impl Iterator<Item = NodeId> + use<'a> {
        let graph = self.graph;
        graph.blocks[id].phis.iter().copied().filter(|&phi| graph.nodes[phi].is_needed)
    }

    fn limit_unless(&mut self, condition: Value, limit: Limit) {
        let mut detour = Detour::default();
        self.require(&mut detour, condition);
        self.rejoin(detour, Request::Task(Task::Stop(limit.into())), None);
    }

    /// Services test the fuel before anything shows, so the code itself must only keep from running on for ever.
    fn test_fuel(&mut self) {
        if self.target.counts {
            let fuel = self.read_context(FUEL);
            let has_fuel = self.is(fuel, IntCC::SignedGreaterThanOrEqual, 0);
            self.limit_unless(has_fuel, Limit::Steps);
        }
    }

    /// Computes a value here if it is needed, or else those of its own parts that are.
    pub(super) fn compute(&mut self, id: NodeId) {
        let (graph, node) = (self.graph, &self.graph.nodes[id]);
        if matches!(node.rule, Rule::Int(_) | Rule::Origin(_)) {
        } else if node.is_needed {
            self.held(id);
        } else if matches!(node.rule, Rule::Apply(_) | Rule::Noted) {
            node.operands.iter().filter(|&&part| !graph.nodes[part].is_named).for_each(|&part| self.compute(part));
        }
    }

    fn action(&mut self, action: &'a Action<'a>) {
        let graph = self.graph;
        let place_of = |global: u32| (GLOBALS + 16 * global as i32..).step_by(8);
        match *action {
            Action::Step { has_check } => {
                self.uncounted.steps += 1;
                self.uncounted.checks += u32::from(has_check);
            }
            Action::Define(id) => self.compute(id),
            Action::ReadGlobal { global, result } => {
                let form = Form::of(graph, graph.globals[global as usize]);
                let held = form.take(&mut form.types().zip(place_of(global)).map(|(register, place)| {
                    let value = self.code.ins().load(register, self.regions.globals, self.context, place);
                    self.loaded(value)
                }));
                self.define(result, held);
            }
            Action::WriteGlobal { global, value } => {
                let values = self.registers(value, Form::of(graph, graph.globals[global as usize]));
                for (value, place) in values.into_iter().zip(place_of(global)) {
                    self.code.ins().store(self.regions.globals, value, self.context, place);
                }
            }
            Action::CheckDepth { nesting } => {
                let has_room = self.is(self.depth_left, IntCC::SignedGreaterThan, nesting.into());
                self.limit_unless(has_room, Limit::Depth);
            }
            Action::Call { callee, nesting, ref arguments, result } => {
                let held = self.call(callee, nesting, arguments);
                self.define(result, held);
            }
            Action::Do(ref operation) => self.operation(operation),
        }
        if self.may_end_blocks(action) {
            self.context = self.read_context(THIS);
        }
    }

    fn call(&mut self, callee: FunctionId, nesting: u32, arguments: &[NodeId]) -> Held {
        let (function, mut values) = (&self.graph.functions[callee], vec![self.context]);
        if self.target.passes_depth {
            values.push(self.add(self.depth_left, -1 - i64::from(nesting)));
        }
        for (&argument, &parameter) in arguments.iter().zip(&function.parameters) {
            values.extend(self.registers(argument, Form::of(self.graph, parameter)));
        }
        self.update_counts();
        Form::of(self.graph, function.result).take(&mut self.call_function(callee, &values).into_iter())
    }

    fn arguments(&mut self, edge: Edge, takes_context: &[BlockId]) -> Vec<BlockArg> {
        let mut values = Vec::new();
        for phi in self.phis(edge.to) {
            values.extend(self.registers(self.graph.nodes[phi].operands[edge.index], Form::of(self.graph, phi)));
        }
        values.extend(takes_context.binary_search(&edge.to).is_ok().then_some(self.context));
        values.into_iter().map(Into::into).collect()
    }

    fn exit(&mut self, exit: Exit, result: NodeId, takes_context: &[BlockId]) {
        self.update_counts();
        match exit {
            Exit::Jump(edge) => {
                let (block, arguments) = (self.block(edge.to), self.arguments(edge, takes_context));
                self.code.ins().jump(block, &arguments);
            }
            Exit::Branch(guard, then, otherwise) => {
                let node = &self.graph.nodes[guard];
                if node.rule == Rule::Apply(Term::Unary(Unary::Not)) && !node.is_named {
                    return self.exit(Exit::Branch(node.operands[0], otherwise, then), result, takes_context);
                }
                let guard = self.test(guard);
                let [a, b] = [then, otherwise].map(|edge| (self.block(edge.to), self.arguments(edge, takes_context)));
                self.code.ins().brif(guard, a.0, &a.1, b.0, &b.1);
            }
            Exit::Return(value) => {
                let values = self.registers(value, Form::of(self.graph, result));
                self.code.ins().return_(&values);
            }
            Exit::End => {
                self.serve(Request::Task(Task::Stop(Stop::Exit(0))));
                self.unreachable();
            }
        }
    }
}
