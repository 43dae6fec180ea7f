//! The way out of compiled code: a statement that fails a quick test, or has none, is handed whole to a service.

use super::Emitter;
use super::held::{Form, Held, Word};
use crate::graph::{self, FunctionId, NodeId, Operation, Rule, Storage, address_operands};
use crate::run::layout::{CHECKS, FIRST_SLOT, FUEL, NIL_BITS, SERVICE};
use crate::run::service::{Operand, Part, Performance, Root, Service, Step, Task};
use cranelift_codegen::entity::EntityRef;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, InstructionData, TrapCode, Value};

/// Steps and checks that have run, and are not in the context's counts yet.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub steps: u32,
    pub checks: u32,
}

/// Where one statement's failed tests go.
#[derive(Default)]
pub struct Detour {
    block: Option<Block>,
    /// A test can fail although the statement does not abort.
    pub comes_back: bool,
}

pub enum Request<'a> {
    Task(Task),
    Perform(&'a Operation<'a>),
}

/// A detour, whose code is written after the function's.
pub struct Errand<'a> {
    block: Block,
    request: Request<'a>,
    context: Value,
    uncounted: Counts,
    /// Where it comes back, and with what.
    sequel: Option<(Block, Option<Form>)>,
}

impl<'a> Emitter<'a, '_> {
    fn fork(&mut self, detour: &mut Detour, condition: Value, goes_on_if: bool) {
        let (away, next) = (*detour.block.get_or_insert_with(|| self.cold_block()), self.code.create_block());
        let (then, otherwise) = if goes_on_if { (next, away) } else { (away, next) };
        self.code.ins().brif(condition, then, &[], otherwise, &[]);
        self.code.switch_to_block(next);
    }

    pub(super) fn require(&mut self, detour: &mut Detour, condition: Value) {
        self.fork(detour, condition, true);
    }

    pub(super) fn require_zero(&mut self, detour: &mut Detour, value: Value) {
        self.fork(detour, value, false);
    }

    pub(super) fn require_that(&mut self, detour: &mut Detour, value: Value, condition: IntCC, constant: i64) {
        let holds = self.is(value, condition, constant);
        self.require(detour, holds);
    }

    pub(super) fn never_pass(&mut self, detour: &mut Detour) {
        let zero = self.int(0);
        self.require(detour, zero);
    }

    pub(super) fn require_integer(&mut self, detour: &mut Detour, id: NodeId) {
        if !self.graph.kind(id).is_integer() {
            let held = self.held(id);
            self.flaw(held).into_iter().for_each(|flaw| self.require_zero(detour, flaw));
        }
    }

    /// Ends a statement. `result` is what the quick way gave; this gives it whichever way was taken.
    pub(super) fn rejoin(&mut self, detour: Detour, request: Request<'a>, result: Option<Held>) -> Option<Held> {
        let Some(block) = detour.block else { return result };
        let mut errand = Errand { block, request, context: self.context, uncounted: self.uncounted, sequel: None };
        let mut result = result;
        if detour.comes_back {
            let form = result.map(|held| match held {
                Held::Integer { value, is_signed } => Form::Integer(self.type_of(value), is_signed),
                _ => Form::Word,
            });
            let (next, values) =
                (self.code.create_block(), result.zip(form).map(|(held, form)| self.convert(held, form)));
            self.code.ins().jump(next, &values.into_iter().flatten().map(Into::into).collect::<Vec<_>>());
            result = form
                .map(|form| form.take(&mut form.types().map(|register| self.code.append_block_param(next, register))));
            self.code.switch_to_block(next);
            errand.sequel = Some((next, form));
        }
        self.errands.push(errand);
        result
    }

    pub(super) fn write_errands(&mut self) {
        for errand in std::mem::take(&mut self.errands) {
            self.code.switch_to_block(errand.block);
            (self.context, self.uncounted) = (errand.context, errand.uncounted);
            self.serve(errand.request);
            let Some((next, form)) = errand.sequel else {
                self.unreachable();
                continue;
            };
            let values = form.map(|form| {
                let result = self.served_result();
                self.convert(result, form)
            });
            self.code.ins().jump(next, &values.into_iter().flatten().map(Into::into).collect::<Vec<_>>());
        }
    }

    pub(super) fn unreachable(&mut self) {
        self.code.ins().trap(TrapCode::unwrap_user(1));
    }

    pub(super) fn serve(&mut self, request: Request) {
        let task = match request {
            Request::Task(task) => task,
            Request::Perform(operation) => Task::Perform(self.hand_over(operation)),
        };
        let index = self.int(self.tables.services.len() as i64);
        self.tables.services.push(Service { task, steps: self.uncounted.steps, checks: self.uncounted.checks });
        self.code.ins().store(self.regions.context, index, self.context, SERVICE);
        self.call_function(FunctionId::new(self.graph.functions.len()), &[self.context]);
    }

    pub(super) fn served_result(&mut self) -> Held {
        Held::Word(Word { bits: self.read_context(FIRST_SLOT), tag: self.read_context(FIRST_SLOT + 8) })
    }

    pub(super) fn update_counts(&mut self) {
        let Counts { steps, checks } = std::mem::take(&mut self.uncounted);
        for (field, amount) in [(FUEL, -i64::from(steps)), (CHECKS, checks.into())] {
            if amount != 0 {
                self.add_to_context(field, amount);
            }
        }
    }

    /// Puts the operands in the context's slots, and says how to read them.
    fn hand_over(&mut self, operation: &Operation) -> Performance {
        let (graph, statement, mut slots) = (self.graph, operation.statement, 0);
        let mut operands = Vec::new();
        for (index, &operand) in operation.operands.iter().enumerate() {
            let is_address = index < address_operands(statement.op);
            let chain =
                if is_address { graph.chain(operand) } else { graph::Chain { root: operand, steps: Vec::new() } };
            let root = self.hand_over_root(chain.root, &mut slots);
            let steps = chain.steps.iter().map(|&step| match step {
                graph::Step::Window(length) => Step::Window(length),
                graph::Step::Move { count, stride } => {
                    // A count that is no integer makes `nil` of an address, and so does this one.
                    let held = self.held(count);
                    let (bits, far) = (self.bits(held), self.int(NIL_BITS));
                    let count = self.flaw(held).map_or(bits, |flaw| self.code.ins().select(flaw, far, bits));
                    Step::Move { count: self.part(count, &mut slots), stride }
                }
            });
            operands.push(Operand { root, steps: steps.collect() });
        }
        let storage = match graph.nodes[operation.result].rule {
            Rule::Origin(site) => graph.sites[site].storage,
            _ => Storage::Heap,
        };
        Performance { op: statement.op, number: statement.number, data: statement.data.clone(), storage, operands }
    }

    fn hand_over_root(&mut self, root: NodeId, slots: &mut usize) -> Root {
        let held = self.held(root);
        let Held::Offset(id, offset) = held else {
            let Word { bits, tag } = self.word(held);
            return Root::Word { bits: self.part(bits, slots), tag: self.part(tag, slots) };
        };
        let (site, offset) = (self.graph.sites[id], self.part(offset, slots));
        if site.storage == Storage::Frame {
            let origin = self.origin(id).0;
            return Root::InFrame {
                origin: self.part(origin, slots),
                offset,
                length: site.length,
                has_shadows: !site.is_plain,
            };
        }
        let tag = self.tag_of(id);
        Root::InBlock { tag: self.part(tag, slots), offset }
    }

    fn part(&mut self, value: Value, slots: &mut usize) -> Part {
        let instructions = &self.code.func.dfg;
        if let Some(instruction) = instructions.value_def(value).inst()
            && let InstructionData::UnaryImm { imm, .. } = instructions.insts[instruction]
        {
            return Part::Constant(imm.into());
        }
        self.code.ins().store(self.regions.context, value, self.context, FIRST_SLOT + 8 * *slots as i32);
        *slots += 1;
        Part::Slot(*slots - 1)
    }
}
