//! Calls. Arguments are evaluated from right to left, as gcc does on x86-64.

use super::address::Address;
use super::function::Literals;
use super::place::Place;
use super::pointers::works_on_bytes;
use super::{Lowering, Result};
use crate::front::Unit;
use crate::scalar::Scalar;
use crate::shapes::named_function;
use crate::symbols::Symbol;
use crate::types::Kind;
use pcc_ir::{Field, Op};
use rucc_sema::{DeclId, ExprId, ExprKind};
use rucc_types::TypeId;

/// The variable arguments of a call lie in a block, each at a multiple of this.
const SLOT_BYTES: u64 = 8;
/// As many slots as this get a cell each.
const SEPARATE_SLOTS: u64 = 16;

/// One operand of a core call, and the kind of C value that it is or, for a struct, points to.
pub type Word = (Scalar, Kind);

/// The type that a block is meant to hold.
pub type Element<'a> = Option<(&'a Unit<'a>, TypeId)>;

impl<'a> Lowering<'a> {
    /// Lowers a call. It gives the result, or the address of a struct, if that `is_used`.
    pub fn call(&mut self, expr: ExprId, is_used: bool, element: Option<TypeId>) -> Result<Scalar> {
        let (unit, ty) = (self.unit, self.unit.tast[expr].ty);
        let ExprKind::Call { callee, args } = unit.tast[expr].kind else { return Err(self.unsupported(expr)) };
        let arguments = &unit.tast[args];
        if unit.kind(ty) == Kind::Unsupported {
            return Err(self.unsupported(expr));
        }
        let Some(decl) = named_function(unit, callee) else { return self.call_pointer(callee, arguments, ty, is_used) };
        let (symbol, element) = (Symbol { unit, id: decl }, self.element_for(element, arguments));
        let function = match self.symbols.own_definition(symbol) {
            Some(function) => function,
            None if self.interface.imports(symbol) => return self.call_import(expr, symbol, arguments, is_used),
            None => {
                if let Some(result) = self.intrinsic(expr, symbol.name(), arguments, element)? {
                    return Ok(result);
                }
                if let Some(result) = self.formatted(expr, symbol.plain_name(), arguments, is_used)? {
                    return Ok(result);
                }
                if let Some(result) = self.compared_with_literal(expr, symbol.plain_name(), arguments)? {
                    return Ok(result);
                }
                if self.symbols.is_absent(symbol) {
                    return self.call_pointer(callee, arguments, ty, is_used);
                }
                self.definition(symbol, callee)?
            }
        };
        self.call_function(expr, function, arguments, is_used, element)
    }

    /// `strcmp` reads no further than the end of a literal. Saying so lets the checker prove it for the other string.
    fn compared_with_literal(&mut self, call: ExprId, name: &str, arguments: &[ExprId]) -> Result<Option<Scalar>> {
        let ("strcmp", &[a, b]) = (name, arguments) else { return Ok(None) };
        let are_pointers = [a, b].iter().all(|&text| self.unit.kind_of(text) == Kind::Pointer);
        let Some(literal) = self.unit.string(a).or(self.unit.string(b)).filter(|_| are_pointers) else {
            return Ok(None);
        };
        let texts = self.scalar_arguments(arguments)?.into_iter().map(|(text, _)| text);
        let operands: Vec<_> = texts.chain([Scalar::int(literal.len() as i64 + 1)]).collect();
        self.focus_on(call);
        self.helper("strncmp", operands).map(Some)
    }

    /// What a block that a call allocates will hold. The type that its result is `converted` to may tell, or that of
    /// the first argument of `realloc` and `qsort`, or the caller of this wrapper. A struct tells most, and bytes least.
    fn element_for(&self, converted: Option<TypeId>, arguments: &[ExprId]) -> Element<'a> {
        let unit = self.unit;
        let first = arguments.first().and_then(|&first| unit.sized_pointee(unit.without_conversions_of_pointer(first)));
        let hints = [self.function.element, first.map(|ty| (unit, ty)), converted.map(|ty| (unit, ty))];
        hints.into_iter().flatten().max_by_key(|&(unit, ty)| match unit.kind(unit.element(ty)) {
            Kind::Record => 2,
            kind => u8::from(kind.bytes() > 1),
        })
    }

    pub fn layout_for(&mut self, element: Element) -> u32 {
        match element {
            Some((unit, ty)) => self.layouts.of(unit, ty),
            None => self.layouts.of_words(),
        }
    }

    fn call_function(
        &mut self,
        call: ExprId,
        function: Symbol<'a>,
        arguments: &[ExprId],
        is_used: bool,
        element: Element<'a>,
    ) -> Result<Scalar> {
        let (ty, kind) = (self.unit.tast[call].ty, self.unit.kind_of(call));
        let mismatch = |lowering: &Self| {
            let name = function.name();
            lowering.error_at(
                call,
                format!("this call does not match the definition of `{name}`: include or mend its declaration"),
            )
        };
        let is_alike = |a: Kind, b: Kind| a.class() == b.class();
        let needs_result = is_used || kind == Kind::Record || function.result() == Kind::Record;
        if function.decl().body.is_none() || (needs_result && !is_alike(kind, function.result())) {
            return Err(mismatch(self));
        }
        let words = self.arguments(arguments, function.parameters().len(), function.is_variadic(), ty)?;
        self.focus_on(call);
        let expected = function.words();
        let fits = |((value, given), wanted): (&Word, &Kind)| {
            is_alike(*given, *wanted) || (*wanted == Kind::Pointer && value.as_int() == Some(0))
        };
        if words.len() != expected.len() || !words.iter().zip(&expected).all(fits) {
            return Err(mismatch(self));
        }
        let convert = |((value, given), wanted): (Word, Kind)| value.convert(given, wanted).exact(wanted);
        let mut values: Vec<_> = words.into_iter().zip(expected).map(convert).collect();
        if works_on_bytes(function) {
            self.widen_operands(function, arguments, &mut values);
        }
        if kind == Kind::Record {
            let address = values[0].clone();
            return self.invoke(function, values, false, None).map(|_| address);
        }
        let result = self.invoke(function, values, is_used, element)?;
        Ok(if is_used { result.convert(function.result(), kind) } else { result })
    }

    /// The operands for a function with `fixed` parameters that returns a `result`.
    pub fn arguments(
        &mut self,
        arguments: &[ExprId],
        fixed: usize,
        is_variadic: bool,
        result: TypeId,
    ) -> Result<Vec<Word>> {
        let unit = self.unit;
        let (named, others) = arguments.split_at(fixed.min(arguments.len()));
        let mut words = Vec::with_capacity(named.len() + 1);
        if is_variadic {
            words.push((self.pack(others)?, Kind::Pointer));
        } else {
            others.iter().rev().try_for_each(|&other| self.effect(other))?;
        }
        let first_call = named.iter().position(|&argument| unit.usage.may_call(argument)).unwrap_or(usize::MAX);
        for (index, &argument) in named.iter().enumerate().rev() {
            let start = words.len();
            self.push_reversed(argument, &mut words)?;
            for (value, _) in words[start..].iter_mut().filter(|_| index > first_call) {
                *value = self.shield(value.clone());
            }
        }
        if unit.kind(result) == Kind::Record {
            let size = self.object_size(unit, result, self.frame.span)?;
            let block = self.frame.block("returned", size, self.layouts.of(unit, result));
            words.push((Scalar::var(block, Kind::Pointer), Kind::Record));
        }
        words.reverse();
        Ok(words)
    }

    /// The values of scalar arguments, in order.
    pub fn scalar_arguments(&mut self, arguments: &[ExprId]) -> Result<Vec<Word>> {
        match arguments.iter().find(|&&argument| !self.unit.kind_of(argument).is_scalar()) {
            Some(&other) if self.unit.kind_of(other) == Kind::Unsupported => Err(self.unsupported(other)),
            Some(&other) => Err(self.error_at(other, "this function takes only numbers and pointers")),
            None => self.arguments(arguments, arguments.len(), false, self.unit.types.void()),
        }
    }

    fn push_reversed(&mut self, argument: ExprId, words: &mut Vec<Word>) -> Result<()> {
        let (unit, ty) = (self.unit, self.unit.tast[argument].ty);
        match (unit.kind(ty), unit.leaves(ty)) {
            (Kind::Record, Some(leaves)) => {
                let place = self.place(argument)?;
                let place = self.held(place);
                let read = |leaf: &crate::types::Leaf| {
                    (self.read(place.clone().part(unit, ty, leaf.offset), leaf.kind), leaf.kind)
                };
                words.extend(leaves.iter().rev().map(read));
            }
            (Kind::Record, None) => words.push((self.address_of(argument)?.value(), Kind::Record)),
            (kind, _) => words.push((self.exact(argument)?, kind)),
        }
        Ok(())
    }

    /// Puts variable arguments in a block for `va_arg`, and gives its address.
    fn pack(&mut self, arguments: &[ExprId]) -> Result<Scalar> {
        let (unit, mut offsets, mut size) = (self.unit, Vec::new(), 0);
        for &argument in arguments {
            offsets.push(size);
            size +=
                self.object_size(unit, unit.tast[argument].ty, self.span_of(argument))?.next_multiple_of(SLOT_BYTES);
        }
        if arguments.is_empty() {
            return Ok(Scalar::int(0));
        }
        let slots = if size / SLOT_BYTES <= SEPARATE_SLOTS { size / SLOT_BYTES } else { 1 };
        let layout = self.layouts.intern(vec![Field { bytes: SLOT_BYTES as u32, inner: None }; slots as usize]);
        let block = Address::of_block(self.frame.block("arguments", size, layout));
        for (&argument, offset) in arguments.iter().zip(offsets).rev() {
            let (slot, kind) = (block.clone().plus(offset), unit.kind_of(argument));
            if kind.is_scalar() {
                let value = self.exact(argument)?;
                self.store(slot, value, kind.class(), false);
            } else {
                let from = self.place(argument)?;
                self.copy(Place::Memory(slot), from, unit.tast[argument].ty, false)?;
            }
        }
        Ok(block.value())
    }

    /// Calls a function of the library with exact values.
    pub fn helper(&mut self, name: &'static str, arguments: impl Into<Vec<Scalar>>) -> Result<Scalar> {
        self.helper_if_used(name, arguments.into(), true)
    }

    /// As [`Lowering::helper`], but the result means nothing unless it `is_used`.
    pub fn helper_if_used(&mut self, name: &'static str, arguments: Vec<Scalar>, is_used: bool) -> Result<Scalar> {
        let function = self.library_function(name)?;
        self.invoke(function, arguments, is_used && function.result() != Kind::Void, None)
    }

    /// The procedure for a function of the library.
    pub fn helper_procedure(&mut self, name: &'static str) -> Result<u32> {
        let function = self.library_function(name)?;
        Ok(self.procedures.number(function, Literals::new()))
    }

    fn library_function(&mut self, name: &'static str) -> Result<Symbol<'a>> {
        self.symbols.in_library(name)?.ok_or_else(|| self.error(format!("the library lacks `{name}`")))
    }

    /// Calls or inlines `function` with operands that match it.
    pub fn invoke(
        &mut self,
        function: Symbol<'a>,
        mut operands: Vec<Scalar>,
        is_used: bool,
        element: Element<'a>,
    ) -> Result<Scalar> {
        self.note_barrier(function);
        if self.should_inline(function) {
            let result = self.inline(function, operands, element)?;
            return Ok(if is_used { self.shield(result) } else { Scalar::int(0) });
        }
        let literals = specialize(function, &mut operands);
        let procedure = self.procedures.number(function, literals);
        Ok(self.emit_call(procedure, operands, is_used.then(|| function.result())))
    }

    pub fn emit_call(&mut self, procedure: u32, operands: Vec<Scalar>, result: Option<Kind>) -> Scalar {
        let operands: Box<[_]> = operands.into_iter().map(|operand| operand.expr).collect();
        let Some(kind) = result else {
            self.frame.emit(Op::Call { to: None, procedure }, operands);
            return Scalar::int(0);
        };
        self.frame.compute(|to| Op::Call { to: Some(to), procedure }, operands, kind)
    }
}

/// A library function gets a copy for each literal that a parameter with a name in capitals is given.
fn specialize(function: Symbol, operands: &mut Vec<Scalar>) -> Literals {
    if function.unit.library.is_none() {
        return Literals::new();
    }
    let literal = |(&parameter, operand): (&DeclId, &Scalar)| {
        operand.as_int().filter(|_| function.unit.name(parameter).starts_with(char::is_uppercase))
    };
    let literals: Literals = function.parameters().iter().zip(&*operands).map(literal).collect();
    let mut is_literal = literals.iter().map(Option::is_some);
    operands.retain(|_| is_literal.next() != Some(true));
    if literals.iter().any(Option::is_some) { literals } else { Literals::new() }
}
