//! Function pointers. Each is a small integer, and a call through one goes to a procedure that picks among the
//! functions whose address is taken and whose parameters are passed alike.

use super::frame::Frame;
use super::{Lowering, Result};
use crate::scalar::Scalar;
use crate::symbols::Symbol;
use crate::types::Kind;
use pcc_ir::{Binary, Expr, Op, Var};
use rucc_base::hash::Map;
use rucc_sema::{DeclId, ExprId};
use rucc_types::TypeId;
use std::collections::VecDeque;

type Signature = Vec<Kind>;

#[derive(Default)]
pub struct FunctionPointers<'a> {
    /// The function that pointer `n` names is at `n - 1`.
    functions: Vec<Symbol<'a>>,
    values: Map<(u32, DeclId), i64>,
    groups: Vec<Group>,
    group_indices: Map<Signature, usize>,
    /// Groups, each with one of its pointers that it may call but has no procedure for yet.
    unconnected: VecDeque<(usize, i64)>,
}

/// The functions and the calls of one signature.
#[derive(Default)]
struct Group {
    operands: usize,
    pointers: Vec<i64>,
    dispatcher: Option<u32>,
    /// Each pointer with its procedure, in ascending order.
    targets: Vec<(i64, u32)>,
}

impl FunctionPointers<'_> {
    fn group(&mut self, signature: Signature) -> usize {
        *self.group_indices.entry(signature).or_insert_with_key(|signature| {
            self.groups.push(Group { operands: signature.len(), ..Group::default() });
            self.groups.len() - 1
        })
    }
}

impl Lowering<'_> {
    pub fn function_pointer(&mut self, decl: DeclId, mention: ExprId) -> Result<Scalar> {
        let mut function = self.definition(Symbol { unit: self.unit, id: decl }, mention)?;
        if function.decl().body.is_none() {
            return Err(self.error_at(mention, format!("`{}` is not defined as a function", function.name())));
        }
        // Calling `memset` through a pointer is the portable way to wipe a key.
        if function.unit.library.is_some() && function.name() == "memset" {
            function = self.symbols.in_library("memset_explicit")?.unwrap_or(function);
        }
        let pointers = &mut self.pointers;
        if let Some(&value) = pointers.values.get(&function.key()) {
            return Ok(Scalar::int(value));
        }
        pointers.functions.push(function);
        let (value, index) =
            (pointers.functions.len() as i64, pointers.group(function.words().into_iter().map(Kind::class).collect()));
        pointers.values.insert(function.key(), value);
        pointers.groups[index].pointers.push(value);
        pointers.unconnected.extend(pointers.groups[index].dispatcher.map(|_| (index, value)));
        Ok(Scalar::int(value))
    }

    pub fn call_pointer(
        &mut self,
        callee: ExprId,
        arguments: &[ExprId],
        result: TypeId,
        is_used: bool,
    ) -> Result<Scalar> {
        let (unit, kind) = (self.unit, self.unit.kind(result));
        let signature = unit.pointee(unit.tast[callee].ty).and_then(|ty| unit.signature(ty));
        let fixed = signature.filter(|signature| signature.variadic).map(|signature| signature.params.len());
        let mut pointer = self.value(callee)?;
        if arguments.iter().any(|&argument| unit.usage.may_call(argument)) {
            pointer = self.shield(pointer);
        }
        let words = self.arguments(arguments, fixed.unwrap_or(arguments.len()), fixed.is_some(), result)?;
        let index = self.pointers.group(words.iter().map(|(_, kind)| kind.class()).collect());
        let mut operands: Vec<_> = words.into_iter().map(|(value, _)| value).collect();
        let address = (kind == Kind::Record).then(|| operands[0].clone());
        let procedure = self.known_target(&pointer, index).unwrap_or_else(|| {
            operands.insert(0, pointer);
            self.dispatcher(index)
        });
        let value = self.emit_call(procedure, operands, Some(kind).filter(|kind| is_used && kind.is_scalar()));
        Ok(address.unwrap_or(value))
    }

    fn known_target(&mut self, pointer: &Scalar, group: usize) -> Option<u32> {
        let value =
            pointer.as_int().filter(|value| self.pointers.groups[group].pointers.binary_search(value).is_ok())?;
        Some(self.procedures.number(self.pointers.functions[value as usize - 1], Vec::new()))
    }

    fn dispatcher(&mut self, index: usize) -> u32 {
        let group = &mut self.pointers.groups[index];
        *group.dispatcher.get_or_insert_with(|| {
            self.pointers.unconnected.extend(group.pointers.iter().map(|&value| (index, value)));
            self.procedures.reserve()
        })
    }

    /// Asks for the procedure of one more function that a dispatcher may call, if any is left.
    pub fn connect_next_pointer(&mut self) -> Option<()> {
        let (index, value) = self.pointers.unconnected.pop_front()?;
        let procedure = self.procedures.number(self.pointers.functions[value as usize - 1], Vec::new());
        self.pointers.groups[index].targets.push((value, procedure));
        Some(())
    }

    pub fn write_dispatchers(&mut self) {
        for group in &self.pointers.groups {
            let Some(number) = group.dispatcher else { continue };
            let mut frame = Frame::new(self.symbols.builtin_span());
            let pointer = Scalar::var(frame.variable("function"), Kind::LONG);
            let operands: Vec<_> = (0..group.operands).map(|_| Expr::var(frame.variable("argument"))).collect();
            let result = frame.variable("result");
            search(&mut frame, &pointer, &group.targets, &operands, result);
            frame.emit(Op::Return, [Expr::var(result)]);
            self.procedures.done[number as usize] = frame.into_procedure("call_pointer", 1 + group.operands as u32);
        }
    }
}

/// A null pointer, or one to a function of another signature, aborts.
fn search(frame: &mut Frame, pointer: &Scalar, targets: &[(i64, u32)], operands: &[Expr], result: Var) {
    match *targets {
        [] => frame.emit(Op::Assert, [Expr::int(0)]),
        [(value, procedure)] => {
            frame.emit(Op::Assert, [pointer.clone().with(Binary::Eq, value).expr]);
            frame.emit(Op::Call { to: Some(result), procedure }, operands);
        }
        _ => {
            let (lower, upper) = targets.split_at(targets.len() / 2);
            let [then, otherwise] = [lower, upper].map(|half| {
                let start = frame.nodes.len();
                search(frame, pointer, half, operands, result);
                frame.nodes.split_off(start)
            });
            frame.branch(pointer.clone().with(Binary::Lt, upper[0].0), then, otherwise);
        }
    }
}
