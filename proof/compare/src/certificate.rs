//! Writes what the Rust checker knew as a certificate for the proved one. A mistake here can only make that refuse.

use crate::annotations::{Globals, annotation, contract};
use crate::syntax::{Decoded, Instruction, list, option, variable};
use pcc_checker::witness::{Base, Form, Held, Location, Signature, State, Step, Type, Witness};
use pcc_format::budget::Budget;
use pcc_format::certificate::Tag;
use pcc_format::instruction::{Heap, Op, Var};
use pcc_format::layout::Layouts;

fn location(location: Location) -> String {
    match location {
        Location::Variable(var) => variable(var),
        Location::Cell { site, index } => format!("(cell {site} {index})"),
    }
}

fn form(form: Form) -> String {
    format!("({} {})", if form.is_tuple { "tuple" } else { "layout" }, form.number)
}

fn marked(value: &Type, mark: &str) -> String {
    let scalars = [
        value.constant.map(|constant| constant.to_string()),
        (value.may_be_nil && !value.is_any).then(|| "nil".into()),
        value.is_any.then(|| "any".into()),
    ];
    let addresses = value
        .addresses
        .iter()
        .map(|it| format!("({} {} {} {} {})", it.site, it.first_cell, form(it.form), it.is_nested, option(it.offset)));
    format!("({mark} {})", list(scalars.into_iter().flatten().chain(addresses)))
}

fn mark(is_stale: bool, is_inherited: bool) -> &'static str {
    match (is_stale, is_inherited) {
        (true, _) => "stale",
        (_, true) => "inherited",
        _ => "fresh",
    }
}

fn plain(value: &Type) -> String {
    marked(value, mark(value.is_stale, false))
}

/// The proved checker takes the bytes of an address that was copied in part as `nil`, so any byte cell may hold that.
fn entry(heap: Heap, at: Location, value: &Type, mark: &str) -> String {
    let holds_bytes = heap == Heap::Bytes && matches!(at, Location::Cell { .. });
    let value = &Type { may_be_nil: value.may_be_nil || holds_bytes, ..value.clone() };
    format!("({} {})", location(at), marked(value, mark))
}

fn known_locals(start: &Step) -> impl Iterator<Item = u32> {
    start.state.iter().flat_map(|state| &state.types).filter_map(|(at, _)| match at {
        Location::Variable(Var::Local(index)) => Some(*index),
        _ => None,
    })
}

fn signature(heap: Heap, signature: &Signature, start: &Step) -> String {
    let Signature { parameters, result, shared, is_kept, is_removable } = signature;
    let written = shared.iter().filter(|cell| cell.is_written);
    list([
        list(parameters.iter().map(plain)),
        list(known_locals(start)),
        option(result.as_ref().map(plain)),
        list(shared.iter().map(|cell| entry(heap, cell.location, &cell.wide, mark(false, !cell.is_read)))),
        list(written.map(|cell| entry(heap, cell.location, &cell.wide, mark(cell.is_left_stale, cell.is_inherited)))),
        list(shared.iter().filter(|cell| cell.is_stored).map(|cell| location(cell.location))),
        format!("{is_kept} {is_removable}"),
    ])
}

/// The procedure whose notes are being written. The main program has no signature.
struct Scope<'a> {
    source: &'a Decoded<'a>,
    signature: Option<&'a Signature>,
    /// None if the certificate has no ranges.
    globals: Option<&'a Globals>,
}

impl Scope<'_> {
    /// A procedure tracks only the cells that it writes, and counts as fresh those that it reads.
    fn tracked(&self, at: Location, value: &Type) -> Option<String> {
        let is_read = match self.signature {
            Some(signature) if !matches!(at, Location::Variable(Var::Local(_))) => {
                signature.shared.iter().find(|cell| cell.location == at && cell.is_written)?.is_read
            }
            _ => false,
        };
        Some(entry(self.source.header.heap, at, value, mark(value.is_stale, value.is_inherited && !is_read)))
    }

    fn held(&self, held: &Held) -> String {
        let base = match &held.base {
            Base::Variable(at) => location(*at),
            Base::Expression(span) => self.source.operands[span].clone(),
        };
        let high = held.width.map(|width| i64::from(held.offset) + i64::from(width));
        format!("({base} {} {} {})", held.offset, option(high), list(held.cells.iter().copied().map(location)))
    }

    fn state(&self, state: &State) -> String {
        let types = list(state.types.iter().filter_map(|(at, value)| self.tracked(*at, value)));
        let unborn = option(self.signature.is_none().then_some(state.unborn));
        format!("({types} {} {unborn})", list(state.held.iter().map(|held| self.held(held))))
    }

    /// One for each instruction. A loop's note is put together from its head, its guard and its end.
    fn note(&self, instruction: &Instruction, step: &Step, previous: &Step) -> String {
        let (op, tag, verdict) = (instruction.op, step.tag.unwrap_or(Tag::Keep), step.verdict);
        let (mut zeroed, mut holds, mut bits) = (Vec::new(), Vec::new(), step.bits.iter().copied());
        for _ in instruction.operands.iter().filter(|_| tag == Tag::Zero) {
            let is_zeroed = bits.next() == Some(true);
            zeroed.push(is_zeroed);
            holds.push(is_zeroed && matches!(op, Op::Cons { .. }) && bits.next() == Some(true));
        }
        holds.extend(tag.holds().then_some(true));
        let drops_result = tag == Tag::Zero && matches!(op, Op::Call { to: Some(_), .. }) && bits.next() == Some(true);
        let claimed = match op {
            Op::While => previous.tag.and_then(Tag::guard).or(step.bits[0].then_some(true)),
            _ => tag.guard(),
        };
        let action = match tag {
            _ if tag.removes() => "remove",
            _ if tag.leaves_check() => "check",
            _ => "keep",
        };
        let guard = if verdict.is_unreached { claimed } else { verdict.guard };
        let rounds = step.knowledge.as_ref().and_then(|knowledge| knowledge.loops.first()?.limit);
        let at_join = self.globals.filter(|_| matches!(op, Op::Loop | Op::End));
        list([
            format!("{} {action} {} {} {}", step.number, list(zeroed), list(holds), step.site),
            format!("{} {}", verdict.proved && op.has_check(), verdict.is_storable),
            format!("{} {} {}", option(guard), verdict.is_bounded, rounds.map_or(0, |(_, rounds)| rounds)),
            format!("{} {drops_result}", option(claimed)),
            option(step.state.as_ref().map(|state| self.state(state))),
            option(at_join.map(|globals| annotation(step.knowledge.as_ref(), globals))),
        ])
    }
}

fn layouts(source: &Decoded<'_>) -> String {
    let all = Layouts::read(&source.header, &Budget::new(usize::MAX)).expect("the checker read them");
    let fields = (0..)
        .map_while(|index| all.get(index).ok())
        .map(|(_, fields)| list(fields.iter().map(|field| format!("({} {})", field.bytes.len(), option(field.inner)))));
    list(fields)
}

pub fn certificate(source: &Decoded<'_>, witness: &Witness) -> String {
    let (mut steps, mut notes, mut signatures, mut tracked) = (&witness.steps[..], Vec::new(), Vec::new(), Vec::new());
    let (heap, globals, mut contracts) = (source.header.heap, Globals::of_each(source), Vec::new());
    for (index, body) in source.procedures.iter().enumerate() {
        let own = steps.split_off(..=body.len()).expect("each instruction has a step");
        let signature_of_scope = witness.signatures.get(index).and_then(Option::as_ref);
        let scope =
            Scope { source, signature: signature_of_scope, globals: witness.has_ranges.then(|| &globals[index]) };
        notes.push(list(body.iter().zip(own.windows(2)).map(|(next, pair)| scope.note(next, &pair[1], &pair[0]))));
        if index < witness.signatures.len() {
            signatures.push(option(scope.signature.map(|declared| signature(heap, declared, &own[0]))));
            contracts.push(contract(witness, index, &own[0], &globals[index]));
        } else {
            tracked.extend(known_locals(&own[0]).map(|index| variable(Var::Local(index))));
        }
    }
    tracked.extend(witness.cells.iter().filter(|(_, fixed)| fixed.is_none()).map(|&(at, _)| location(at)));
    let fixed = witness.cells.iter().filter_map(|(at, fixed)| Some((*at, fixed.as_ref()?)));
    list([
        source.header.keeps_aborts.to_string(),
        layouts(source),
        list(witness.sites.iter().map(|&(shape, single, removed)| format!("({} {single} {removed})", form(shape)))),
        list(fixed.map(|(at, value)| entry(heap, at, value, mark(value.is_stale, false)))),
        list(signatures),
        list(tracked),
        list(notes),
        list(contracts),
    ])
}
