//! Function pointers. Each is a small integer, and a call through one goes to a procedure that picks among the
//! functions whose address is taken and that [a pointer of its type can hold](crate::function_types).

use super::frame::Frame;
use super::imports::declared_words;
use super::{Lowering, Result};
use crate::front::Unit;
use crate::function_types::{FunctionType, FunctionTypes, Treatment};
use crate::scalar::Scalar;
use crate::symbols::Symbol;
use crate::types::Kind;
use pcc_ir::{Binary, Expr, Op};
use rucc_base::hash::Map;
use rucc_sema::{DeclId, ExprId};
use rucc_types::TypeId;
use std::collections::VecDeque;

/// The least function pointer. Programs use the numbers below as marks, like `SIG_IGN`.
const FIRST_POINTER: i64 = 4;

/// What a call passes and expects, or what a function takes and gives.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Signature {
    ty: FunctionType,
    words: Vec<Kind>,
    result: Kind,
}

struct Target<'a> {
    function: Symbol<'a>,
    signature: Signature,
    /// Whether it is declared with another type than it is defined with.
    is_misdeclared: bool,
}

/// The procedure behind the calls of one signature.
struct Dispatcher {
    signature: Signature,
    procedure: u32,
    /// The index of each target that it may reach, with that target's procedure.
    targets: Vec<(usize, u32)>,
}

#[derive(Default)]
pub struct FunctionPointers<'a> {
    types: FunctionTypes,
    targets: Vec<Target<'a>>,
    target_indices: Map<(u32, DeclId), usize>,
    dispatchers: Vec<Dispatcher>,
    dispatcher_indices: Map<Signature, usize>,
    /// Dispatchers, each with a target that it may reach but has no procedure for yet.
    unconnected: VecDeque<(usize, usize)>,
}

impl FunctionPointers<'_> {
    pub fn new(units: &[Unit]) -> Self {
        Self { types: FunctionTypes::survey(units), ..Self::default() }
    }

    fn reaches(&self, call: &Signature, target: &Target) -> bool {
        let callee = &target.signature;
        let least = if target.is_misdeclared { Treatment::Cast } else { Treatment::Strict };
        match [self.types.treatment(call.ty), self.types.treatment(callee.ty).max(least)] {
            [Treatment::Cast, Treatment::Cast] => fits(call, callee, true),
            [Treatment::Strict, Treatment::Strict] if call.ty != callee.ty => false,
            _ => fits(call, callee, false),
        }
    }

    fn connect(&mut self, dispatcher: usize, target: usize) {
        if self.reaches(&self.dispatchers[dispatcher].signature, &self.targets[target]) {
            self.unconnected.push_back((dispatcher, target));
        }
    }
}

/// Whether a machine would pass the words where the callee looks for them. After a cast, the callee may ignore the
/// last, and take integers for pointers.
fn fits(call: &Signature, callee: &Signature, is_cast: bool) -> bool {
    let register = |kind: Kind| match kind {
        Kind::Pointer if is_cast => Kind::LONG,
        _ if kind.is_integer() => Kind::LONG,
        _ => kind,
    };
    // The `float` of an old-style definition is passed as a `double`.
    let is_alike = |a: Kind, b: Kind| register(a) == register(b) || (a, b) == (Kind::Double, Kind::Single);
    let results = [call.result, callee.result];
    let is_ignored = results.contains(&Kind::Void) && !results.contains(&Kind::Record);
    (call.words.len() == callee.words.len() || (is_cast && call.words.len() > callee.words.len()))
        && call.words.iter().zip(&callee.words).all(|(&given, &wanted)| is_alike(given, wanted))
        && (is_ignored || register(call.result) == register(callee.result))
}

impl<'a> Lowering<'a> {
    pub fn function_pointer(&mut self, decl: DeclId, mention: ExprId) -> Result<Scalar> {
        let declared = Symbol { unit: self.unit, id: decl };
        let is_import = self.interface.imports(declared);
        if !is_import && self.symbols.is_absent(declared) {
            return Ok(Scalar::int(0));
        }
        let mut function =
            if is_import { self.import_as_target(declared, mention) } else { self.definition(declared, mention) }?;
        if function.decl().body.is_none() && !is_import {
            return Err(self.error_at(mention, format!("`{}` is not defined as a function", function.name())));
        }
        // Calling `memset` through a pointer is the portable way to wipe a key.
        if function.unit.library.is_some() && function.name() == "memset" {
            function = self.symbols.in_library("memset_explicit")?.unwrap_or(function);
        }
        Ok(self.pointer_to(function, declared))
    }

    /// The pointer to a `function` that is known as `declared`.
    pub fn pointer_to(&mut self, function: Symbol<'a>, declared: Symbol) -> Scalar {
        let (pointers, is_import) = (&mut self.pointers, function.decl().body.is_none());
        let [ty, declared_type] = [function, declared].map(|symbol| pointers.types.of(symbol.unit, symbol.decl().ty));
        let index = *pointers.target_indices.entry(function.key()).or_insert(pointers.targets.len());
        let (is_new, is_misdeclared) = (index == pointers.targets.len(), ty != declared_type);
        if is_new {
            let words = if is_import { declared_words(function) } else { function.words() };
            let signature = Signature { ty, words, result: function.result() };
            pointers.targets.push(Target { function, signature, is_misdeclared });
        }
        if is_new || (is_misdeclared && !std::mem::replace(&mut pointers.targets[index].is_misdeclared, true)) {
            (0..pointers.dispatchers.len()).for_each(|dispatcher| pointers.connect(dispatcher, index));
        }
        Scalar::int(FIRST_POINTER + index as i64)
    }

    pub fn call_pointer(
        &mut self,
        callee: ExprId,
        arguments: &[ExprId],
        result: TypeId,
        is_used: bool,
    ) -> Result<Scalar> {
        let (unit, kind) = (self.unit, self.unit.kind(result));
        let ty = unit.pointee(unit.tast[callee].ty).ok_or_else(|| self.unsupported(callee))?;
        let fixed = unit.signature(ty).filter(|signature| signature.variadic).map(|signature| signature.params.len());
        let mut pointer = self.value(callee)?;
        if arguments.iter().any(|&argument| unit.usage.may_call(argument)) {
            pointer = self.shield(pointer);
        }
        let words = self.arguments(arguments, fixed.unwrap_or(arguments.len()), fixed.is_some(), result)?;
        self.focus_on(callee);
        let (mut operands, words): (Vec<_>, Vec<_>) = words.into_iter().unzip();
        let signature = Signature { ty: self.pointers.types.of(unit, ty), words, result: kind };
        let address = (kind == Kind::Record).then(|| operands[0].clone());
        let is_used = is_used && kind.is_scalar();
        let known = pointer.as_int().and_then(|pointer| usize::try_from(pointer.checked_sub(FIRST_POINTER)?).ok());
        let value = match known.filter(|&index| {
            self.pointers.targets.get(index).is_some_and(|target| fits(&signature, &target.signature, true))
        }) {
            Some(index) => {
                let procedure = self.procedure_of(self.pointers.targets[index].function);
                self.call_target(&signature, (index, procedure), operands, is_used)
            }
            None => {
                operands.insert(0, pointer);
                let procedure = self.dispatcher(signature);
                self.emit_call(procedure, operands, is_used.then_some(kind))
            }
        };
        Ok(address.unwrap_or(value))
    }

    /// The procedure that a pointer to `function` leads to.
    fn procedure_of(&mut self, function: Symbol<'a>) -> u32 {
        if self.interface.imports(function) {
            return self.import_procedure(function);
        }
        self.procedures.number(function, Vec::new())
    }

    /// Calls a target that fits `call`, with the conversions that it needs.
    fn call_target(&mut self, call: &Signature, target: (usize, u32), operands: Vec<Scalar>, is_used: bool) -> Scalar {
        let Signature { words, result, .. } = self.pointers.targets[target.0].signature.clone();
        let kinds = call.words.iter().zip(words);
        let operands = operands
            .into_iter()
            .zip(kinds)
            .map(|(value, (&given, wanted))| self.passed_as(value, given, wanted))
            .collect();
        let gives = Some(result).filter(|result| is_used && result.is_scalar());
        let value = self.emit_call(target.1, operands, gives);
        gives.map_or(value.clone(), |result| self.passed_as(value, result, call.result))
    }

    fn dispatcher(&mut self, signature: Signature) -> u32 {
        let pointers = &mut self.pointers;
        let index = *pointers.dispatcher_indices.entry(signature.clone()).or_insert(pointers.dispatchers.len());
        if index == pointers.dispatchers.len() {
            pointers.dispatchers.push(Dispatcher {
                signature,
                procedure: self.procedures.reserve(),
                targets: Vec::new(),
            });
            (0..pointers.targets.len()).for_each(|target| pointers.connect(index, target));
        }
        pointers.dispatchers[index].procedure
    }

    /// Asks for the procedure of one more function that a dispatcher may call, if any is left.
    pub fn connect_next_pointer(&mut self) -> Option<()> {
        let (dispatcher, target) = self.pointers.unconnected.pop_front()?;
        let procedure = self.procedure_of(self.pointers.targets[target].function);
        self.pointers.dispatchers[dispatcher].targets.push((target, procedure));
        Some(())
    }

    pub fn write_dispatchers(&mut self) {
        for Dispatcher { signature, procedure, mut targets } in std::mem::take(&mut self.pointers.dispatchers) {
            targets.sort_unstable();
            targets.dedup();
            let main = std::mem::replace(&mut self.frame, Frame::new(self.symbols.front.dispatch_span()));
            let pointer = Scalar::var(self.frame.variable("function"), Kind::LONG);
            let operands: Vec<_> =
                signature.words.iter().map(|&kind| Scalar::var(self.frame.variable("argument"), kind)).collect();
            self.dispatch(&signature, &pointer, &targets, &operands);
            let frame = std::mem::replace(&mut self.frame, main);
            self.procedures.define(procedure, frame, "call_pointer", 1 + operands.len() as u32);
        }
    }

    /// A binary search. A null pointer, or one to a function that does not fit, aborts.
    fn dispatch(&mut self, call: &Signature, pointer: &Scalar, targets: &[(usize, u32)], operands: &[Scalar]) {
        let compared = |operator, index: usize| pointer.clone().with(operator, FIRST_POINTER + index as i64);
        match *targets {
            [] => self.frame.emit(Op::Assert, [Expr::int(0)]),
            [target] => {
                self.frame.temporaries.in_use = 0;
                self.frame.emit(Op::Assert, [compared(Binary::Eq, target.0).expr]);
                let result = self.call_target(call, target, operands.to_vec(), call.result.is_scalar());
                self.frame.emit(Op::Return, [result.expr]);
            }
            _ => {
                let (lower, upper) = targets.split_at(targets.len() / 2);
                let [then, otherwise] = [lower, upper].map(|half| {
                    let start = self.frame.nodes.len();
                    self.dispatch(call, pointer, half, operands);
                    self.frame.nodes.split_off(start)
                });
                self.frame.branch(compared(Binary::Lt, upper[0].0), then, otherwise);
            }
        }
    }
}
