//! C functions as core procedures.
//!
//! A procedure takes: the address for its result, if that is a struct; each scalar; each leaf of a flat struct; the
//! address of any other struct, which it copies; and the address of its variable arguments, if it has any.

use super::address::Address;
use super::frame::Frame;
use super::jumps::Cleanup;
use super::place::Place;
use super::pointers::works_on_bytes;
use super::{Lowering, Result};
use crate::flow::Label;
use crate::front::Unit;
use crate::scalar::Scalar;
use crate::symbols::Symbol;
use crate::types::Kind;
use pcc_ir::{Op, Var};
use rucc_base::hash::Map;
use rucc_sema::{DeclId, ExprId, LabelId, StmtId};
use rucc_types::TypeId;
use std::collections::VecDeque;
use std::mem::replace;

/// One reading of a C function's body.
#[derive(Default)]
pub struct Activation<'a> {
    pub places: Map<DeclId, Place>,
    pub labels: Map<LabelId, Label>,
    /// For each statement under a `case`: its label, and how deep its `switch` is.
    pub cases: Map<StmtId, (Label, usize)>,
    /// See [`Lowering::evaluate_once`].
    pub evaluated: Map<ExprId, Scalar>,
    pub break_to: Option<Label>,
    pub continue_to: Option<Label>,
    /// Innermost last.
    pub cleanups: Vec<Cleanup>,
    /// The variable and the label that every computed `goto` uses.
    pub computed_goto: Option<(Var, Label)>,
    pub exit: Exit,
    pub variable_arguments: Option<Scalar>,
    /// What the caller of an inlined function keeps in the blocks that it allocates.
    pub element: Option<(&'a Unit<'a>, TypeId)>,
}

/// What `return` does.
#[derive(Clone, Copy, Default)]
pub enum Exit {
    #[default]
    EndProgram,
    Return,
    /// Copies a struct to the address in this variable, and returns.
    ReturnInto(Var),
    /// Goes to the end of an inlined body. The result's variable and the label are made on first use.
    Inlined(Option<(Var, Label)>),
}

impl Activation<'_> {
    pub fn is_inlined(&self) -> bool {
        matches!(self.exit, Exit::Inlined(_))
    }
}

/// For each parameter of a library function, the literal that it is specialized to, if any.
pub type Literals = Vec<Option<i64>>;

#[derive(Default)]
pub struct Procedures<'a> {
    pub done: Vec<Frame>,
    /// Those that are called before an `asm` barrier.
    pub before_barriers: Vec<usize>,
    numbers: Map<((u32, DeclId), Literals), u32>,
    pending: VecDeque<(u32, Symbol<'a>, Literals)>,
}

impl<'a> Procedures<'a> {
    /// The procedure for `function`, which is lowered later.
    pub fn number(&mut self, function: Symbol<'a>, literals: Literals) -> u32 {
        *self.numbers.entry((function.key(), literals)).or_insert_with_key(|(_, literals)| {
            self.pending.push_back((self.done.len() as u32, function, literals.clone()));
            self.done.push(Frame::default());
            self.done.len() as u32 - 1
        })
    }

    /// A number for a procedure that the caller will write.
    pub fn reserve(&mut self) -> u32 {
        self.done.push(Frame::default());
        self.done.len() as u32 - 1
    }

    pub fn define(&mut self, number: u32, mut frame: Frame, name: &str, parameters: u32) {
        (frame.name, frame.parameters) = (name.into(), parameters);
        self.done[number as usize] = frame;
    }
}

impl<'a> Lowering<'a> {
    pub fn body(&mut self, function: Symbol<'a>) -> Result<()> {
        self.statement(function.body())?;
        self.honor_barriers()?;
        let mut labels = self.function.labels.values().chain(self.function.cases.values().map(|(label, _)| label));
        if labels.all(|&label| self.frame.is_placed(label)) {
            return Ok(());
        }
        Err(self.error("this function jumps into a statement expression, which is not supported"))
    }

    pub fn lower_next_procedure(&mut self) -> Option<Result<()>> {
        let (number, function, literals) = self.procedures.pending.pop_front()?;
        let main_frame = replace(&mut self.frame, Frame::new(function.span()));
        (self.unit, self.function) = (function.unit, Activation { exit: Exit::Return, ..Activation::default() });
        self.inlining.restart();
        let parameters = self.receive(function, &literals);
        let parameters = parameters.and_then(|count| self.body(function).map(|()| count));
        let frame = replace(&mut self.frame, main_frame);
        Some(parameters.map(|count| self.procedures.define(number, frame, function.name(), count)))
    }

    /// Declares the procedure's parameters and gives each of C's its place. It gives their number.
    fn receive(&mut self, function: Symbol<'a>, literals: &[Option<i64>]) -> Result<u32> {
        let (unit, mut count) = (self.unit, 0);
        let mut parameter = |frame: &mut Frame, name: String| {
            count += 1;
            frame.variable(name)
        };
        if function.result() == Kind::Record {
            self.function.exit = Exit::ReturnInto(parameter(&mut self.frame, "result".into()));
        }
        let mut received = Vec::new();
        for (index, &decl) in function.parameters().iter().enumerate() {
            let (name, ty) = (unit.name(decl), unit.tast[decl].ty);
            let place = match (literals.get(index), unit.leaves(ty)) {
                _ if unit.kind(ty) == Kind::Unsupported => {
                    return Err(self.unsupported_type(unit, ty, self.frame.span));
                }
                (Some(&Some(literal)), _) => Place::Fixed(Scalar::int(literal)),
                (_, Some(leaves)) => {
                    let vars = leaves.iter().map(|leaf| parameter(&mut self.frame, format!("{name}_{}", leaf.offset)));
                    let Some(first) = vars.min() else { continue };
                    Place::Variables(first)
                }
                _ if unit.kind(ty) == Kind::Record => {
                    Place::Memory(Address::of_block(parameter(&mut self.frame, name.into())))
                }
                _ => Place::Variables(parameter(&mut self.frame, name.into())),
            };
            received.push((decl, place));
        }
        if function.is_variadic() {
            let arguments = parameter(&mut self.frame, "arguments".into());
            self.function.variable_arguments = Some(Scalar::var(arguments, Kind::Pointer));
        }
        for (decl, place) in received.iter().filter(|_| works_on_bytes(function)) {
            if let (Place::Variables(var), Kind::Pointer) = (place, unit.kind(unit.tast[*decl].ty)) {
                self.frame.assign(*var, self.widened(Scalar::var(*var, Kind::Pointer)));
            }
        }
        received.into_iter().try_for_each(|(decl, place)| self.settle(decl, place))?;
        Ok(count)
    }

    /// Leaves a parameter where it arrived if it can, and otherwise moves it to memory of its own.
    fn settle(&mut self, decl: DeclId, arrived: Place) -> Result<()> {
        let (unit, ty) = (self.unit, self.unit.tast[decl].ty);
        let (kind, uses) = (unit.kind(ty), unit.usage.uses(decl));
        self.measure(unit.tast.adjusted_from(decl).unwrap_or(ty))?;
        if !(uses.addressed || unit.is_volatile(ty) || matches!(arrived, Place::Memory(_))) {
            self.function.places.insert(decl, arrived);
            return Ok(());
        }
        let place = self.local(decl)?;
        if !kind.is_scalar() {
            return self.copy(place, arrived, ty, false);
        }
        let value = self.read(arrived, kind);
        self.write(place, value, kind, false);
        Ok(())
    }

    pub fn leave(&mut self, value: Option<ExprId>) -> Result<()> {
        let result = match (self.function.exit, value) {
            (Exit::ReturnInto(to), Some(value)) => {
                let from = self.place(value)?;
                self.copy(Place::Memory(Address::of_block(to)), from, self.unit.tast[value].ty, false)?;
                Scalar::int(0)
            }
            _ => self.returned(value)?,
        };
        let result = if self.function.cleanups.is_empty() { result } else { self.frame.snapshot(result) };
        self.clean_up_all();
        match self.function.exit {
            Exit::EndProgram => self.end_program(result)?,
            Exit::Return | Exit::ReturnInto(_) => self.frame.emit(Op::Return, [result.expr]),
            Exit::Inlined(end) => {
                let (var, label) = end.unwrap_or_else(|| (self.frame.variable("result"), self.frame.label()));
                self.function.exit = Exit::Inlined(Some((var, label)));
                self.frame.assign(var, result);
                self.frame.goto(label);
            }
        }
        Ok(())
    }

    /// The operand of a `return`, or 0 if it has no value.
    pub fn returned(&mut self, value: Option<ExprId>) -> Result<Scalar> {
        match value {
            Some(value) if self.unit.kind_of(value) != Kind::Void => self.exact(value),
            _ => value.map_or(Ok(()), |value| self.effect(value)).map(|()| Scalar::int(0)),
        }
    }

    /// Runs `lower` on the body of `function` in the current frame.
    pub fn within<T>(
        &mut self,
        function: Symbol<'a>,
        activation: Activation<'a>,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let caller = (replace(&mut self.unit, function.unit), replace(&mut self.function, activation));
        let result = lower(self);
        (self.unit, self.function) = caller;
        result
    }

    /// The definition of a name: the user's, or else the library's.
    pub fn definition(&mut self, symbol: Symbol<'a>, mention: ExprId) -> Result<Symbol<'a>> {
        match self.symbols.own_definition(symbol) {
            Some(definition) => Ok(definition),
            None => self.symbols.in_library(symbol.plain_name())?.ok_or_else(|| self.undefined(symbol.name(), mention)),
        }
    }
}
