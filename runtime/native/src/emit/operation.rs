//! Statements that are no assignment, call or jump.

use super::access::INLINE_BYTES;
use super::address::{Need, Place, Width};
use super::detour::{Detour, Request};
use super::held::{Held, Word};
use super::{Emitter, Origin};
use crate::graph::{Kind, NodeId, Operation, Rule, SiteId, Storage, address_operands};
use crate::run::entries;
use crate::run::layout::{SPARE_CELLS, START};
use crate::run::service::Task;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{StackSlotData, StackSlotKind, Value};
use pcc_format::instruction::{Check, Op, Question};
use pcc_format::note::Note;

impl<'a> Emitter<'a, '_> {
    pub(super) fn operation(&mut self, operation: &'a Operation<'a>) {
        let (graph, op) = (self.graph, operation.statement.op);
        // A detour reads the operands too, so they are computed before the first test.
        let (addresses, values) = operation.operands.split_at(address_operands(op));
        for leaf in addresses.iter().flat_map(|&address| graph.chain(address).leaves()).chain(values.iter().copied()) {
            self.compute(leaf);
        }
        let mut detour = Detour::default();
        let result = match self.quickly(&mut detour, operation) {
            Some(result) => self.rejoin(detour, Request::Perform(operation), result),
            None => {
                if matches!(op, Op::Ask { question: Question::Await, .. }) {
                    self.update_counts();
                }
                self.serve(Request::Perform(operation));
                op.target().map(|_| self.served_result())
            }
        };
        match (graph.nodes[operation.result].rule, result) {
            (Rule::Origin(site), Some(Held::Word(Word { bits, tag }))) => {
                self.tables.origins[site] = Some(Origin::Heap { start: bits, tag });
            }
            (_, Some(held)) => drop(self.define(operation.result, held)),
            (_, None) => {}
        }
    }

    /// Emits the statement's quick way, and gives its result if it has one. Gives `None` if there is no such way.
    fn quickly(&mut self, detour: &mut Detour, operation: &'a Operation<'a>) -> Option<Option<Held>> {
        let (graph, statement, operands) = (self.graph, operation.statement, &operation.operands[..]);
        let is_proved = statement.note.has(Note::PROVED);
        let need = |offset, width, is_write| Need { offset, width, is_write, note: statement.note };
        match statement.op {
            Op::Check(_) if is_proved => {}
            Op::Load { offset, access, .. } | Op::Check(Check::Load { offset, access }) => {
                let place = self.reach(detour, operands[0], need(offset, Width::Fixed(access.width().into()), false));
                return Some(statement.op.target().map(|_| self.load(detour, place, access, operation.result)));
            }
            Op::Store { offset, access, volatile: false } | Op::Check(Check::Store { offset, access }) => {
                let place = self.reach(detour, operands[0], need(offset, Width::Fixed(access.width().into()), true));
                operands.get(1).into_iter().for_each(|&value| self.store(detour, place, access, value, is_proved));
            }
            Op::Store { offset, access, volatile: true } if graph.kind(operands[1]).is_integer() => {
                let place = self.reach(detour, operands[0], need(offset, Width::Fixed(access.width().into()), true));
                self.store(detour, place, access, operands[1], is_proved);
                let (tag, address) =
                    (self.word_of(graph.chain(operands[0]).root).tag, self.add(place.base, place.displacement));
                let (width, steps) = (self.int(access.width().into()), self.int(self.uncounted.steps.into()));
                let arguments = [self.context, tag, address, width, self.integer(operands[1], I64), steps];
                self.call_entry(entries::show_store as *const (), &arguments, false);
            }
            Op::Copy | Op::Check(Check::Copy) => {
                let width = self.count(detour, operands[2], is_proved);
                let source = self.reach(detour, operands[1], need(0, width, false));
                let target = self.reach(detour, operands[0], need(0, width, true));
                if statement.op == Op::Copy {
                    self.copy(detour, target, source, width);
                }
            }
            Op::Fill { volatile: false } | Op::Check(Check::Fill) => {
                let width = self.count(detour, *operands.last()?, is_proved);
                let place = self.reach(detour, operands[0], need(0, width, true));
                if let &[_, byte, _] = operands {
                    self.require_integer(detour, byte);
                    let byte = self.integer(byte, I64);
                    self.fill(place, byte, width);
                }
            }
            Op::Data { .. } if statement.data.len() as i64 <= INLINE_BYTES => {
                let place = self.reach(detour, operands[0], need(0, Width::Fixed(statement.data.len() as i64), true));
                self.write_bytes(detour, place, &self.target.listing.data[statement.data.clone()]);
            }
            Op::Alloc { .. } => match graph.nodes[operation.result].rule {
                Rule::Origin(site) if graph.sites[site].storage == Storage::Frame => self.alloc_in_frame(site),
                Rule::Origin(site) if graph.sites[site].storage != Storage::Heap => return None,
                _ => {
                    let length = self.size(detour, operands[0], is_proved);
                    self.update_counts_after(detour, operation);
                    let tag = self.call_entry(entries::alloc as *const (), &[self.context, length], true);
                    return Some(Some(Held::Word(Word { bits: self.describe(tag, I64, START), tag })));
                }
            },
            Op::Free => self.free(detour, operands[0]),
            Op::Check(Check::Size) => drop(self.size(detour, operands[0], false)),
            Op::Check(Check::Divisor) | Op::Assert => {
                if statement.op != Op::Assert {
                    self.require_integer(detour, operands[0]);
                }
                let is_true = self.test(operands[0]);
                self.require(detour, is_true);
            }
            Op::Number(_) if graph.kind(operands[0]).is_integer() => return Some(Some(self.held(operands[0]))),
            _ => return None,
        }
        Some(None)
    }

    /// The tests so far abort with the counts as they were. What follows sees the context's own.
    fn update_counts_after(&mut self, detour: &mut Detour, operation: &'a Operation<'a>) {
        self.rejoin(std::mem::take(detour), Request::Perform(operation), None);
        self.update_counts();
    }

    fn count(&mut self, detour: &mut Detour, count: NodeId, is_proved: bool) -> Width {
        if !is_proved {
            self.require_integer(detour, count);
        }
        match self.graph.constant(count) {
            Some(count @ 1..=0x7fff_ffff) => Width::Fixed(count),
            _ => Width::Variable(self.integer(count, I64)),
        }
    }

    fn size(&mut self, detour: &mut Detour, size: NodeId, is_proved: bool) -> Value {
        let value = self.integer(size, I64);
        if !is_proved && self.graph.kind(size).integers().low < 0 {
            self.require_integer(detour, size);
            self.require_that(detour, value, IntCC::SignedGreaterThanOrEqual, 0);
        }
        value
    }

    fn alloc_in_frame(&mut self, id: SiteId) {
        let (site, mut detour) = (self.graph.sites[id], Detour::default());
        let spare = self.add_to_context(SPARE_CELLS, -i64::from(site.length));
        self.require_that(&mut detour, spare, IntCC::SignedGreaterThanOrEqual, 0);
        detour.comes_back = true;
        self.rejoin(detour, Request::Task(Task::RaisePeak), None);
        let length = site.length.max(1).next_multiple_of(8);
        let slot = self.code.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, length, 3));
        self.tables.origins[id] = Some(Origin::Frame(slot));
        let (place, zero) =
            (Place { base: self.origin(id).0, displacement: 0, is_aligned: true, has_shadows: false }, self.int(0));
        self.fill(place, zero, Width::Fixed(length.into()));
        if !site.is_plain {
            self.fill(place.shadow(), zero, Width::Fixed(length.into()));
        }
    }

    fn free(&mut self, detour: &mut Detour, address: NodeId) {
        if let Kind::Within(site, _) = self.graph.kind(address)
            && self.graph.sites[site].storage == Storage::Frame
        {
            self.add_to_context(SPARE_CELLS, self.graph.sites[site].length.into());
        } else {
            let Word { bits, tag } = self.word_of(address);
            let is_done = self.call_entry(entries::free as *const (), &[self.context, bits, tag], true);
            self.require(detour, is_done);
        }
    }
}
