//! Inlining: the library's `inline` functions, and the user's small wrappers of `malloc`.
//!
//! The analysis does not tell a procedure's callers apart, so a shared allocator would put all blocks in one site and
//! a shared `strchr` would return every caller's string.

use super::call::Element;
use super::function::{Activation, Exit};
use super::place::Place;
use super::{Lowering, Result};
use crate::scalar::Scalar;
use crate::shapes::named_function;
use crate::symbols::{ALLOCATORS, Symbol};
use crate::types::Kind;
use rucc_base::hash::Map;
use rucc_sema::{DeclFlags, DeclId, ExprId, ExprKind, Stmt, StmtId};

/// The most statements and expressions of a wrapper, and the most calls among them.
const WRAPPER_NODES: usize = 100;
const WRAPPER_CALLS: usize = 6;
/// How many wrappers may stand between a call and the allocator.
const WRAPPER_DEPTH: usize = 3;

#[derive(Default)]
pub struct Inlining {
    /// How many of the user's wrappers are being inlined into each other.
    open_wrappers: usize,
    is_wrapper: Map<(u32, DeclId), bool>,
}

impl Inlining {
    /// Forgets the wrappers that an error left open.
    pub fn restart(&mut self) {
        self.open_wrappers = 0;
    }
}

impl<'a> Lowering<'a> {
    pub fn should_inline(&mut self, function: Symbol<'a>) -> bool {
        if function.unit.library.is_some() {
            return function.decl().flags.contains(DeclFlags::DECLARED_INLINE);
        }
        self.inlining.open_wrappers < WRAPPER_DEPTH && self.is_wrapper(function, WRAPPER_DEPTH)
    }

    /// Whether `callee` names one of the library's allocators.
    pub fn is_allocator(&self, callee: ExprId) -> bool {
        named_function(self.unit, callee).map(|id| Symbol { unit: self.unit, id }).is_some_and(|function| {
            ALLOCATORS.contains(&function.plain_name()) && self.symbols.own_definition(function).is_none()
        })
    }

    /// Whether `function` is small, returns `void *` and calls an allocator.
    fn is_wrapper(&mut self, function: Symbol<'a>, depth: usize) -> bool {
        let unit = function.unit;
        let pointee = function.signature().and_then(|signature| unit.pointee(signature.ret));
        if depth == 0 || pointee.is_none_or(|ty| unit.kind(ty) != Kind::Void) || function.decl().body.is_none() {
            return false;
        }
        if let Some(&known) = self.inlining.is_wrapper.get(&function.key()) {
            return known;
        }
        let takes_scalars = function.parameters().iter().all(|&decl| unit.kind(unit.tast[decl].ty).is_scalar());
        let callees = callees_if_small(function).filter(|callees| {
            let needs_frame = |callee: &Symbol| callee.name().ends_with("alloca") || callee.name().ends_with("setjmp");
            takes_scalars && !function.is_variadic() && !callees.iter().any(needs_frame)
        });
        let is_wrapper =
            callees.unwrap_or_default().into_iter().any(|callee| match self.symbols.own_definition(callee) {
                Some(definition) => definition.key() != function.key() && self.is_wrapper(definition, depth - 1),
                None => ALLOCATORS.contains(&callee.plain_name()),
            });
        self.inlining.is_wrapper.insert(function.key(), is_wrapper);
        is_wrapper
    }

    pub fn inline(&mut self, function: Symbol<'a>, arguments: Vec<Scalar>, element: Element<'a>) -> Result<Scalar> {
        let is_wrapper = usize::from(function.unit.library.is_none());
        self.inlining.open_wrappers += is_wrapper;
        let activation = Activation { exit: Exit::Inlined(None), element, ..Activation::default() };
        let result = self.within(function, activation, |lowering| {
            for (&parameter, argument) in function.parameters().iter().zip(arguments) {
                lowering.bind(parameter, argument)?;
            }
            lowering.inlined_body(function.body())
        });
        self.inlining.open_wrappers -= is_wrapper;
        result
    }

    /// Gives a scalar parameter its value. One that never changes needs no variable of its own.
    pub fn bind(&mut self, parameter: DeclId, argument: Scalar) -> Result<()> {
        let (unit, ty) = (self.unit, self.unit.tast[parameter].ty);
        let uses = unit.usage.uses(parameter);
        self.measure(ty)?;
        if uses.written || uses.addressed || unit.is_volatile(ty) {
            let place = self.local(parameter)?;
            self.write(place, argument, unit.kind(ty), false);
            return Ok(());
        }
        let argument = self.shield(argument);
        let argument = if uses.mentions > 1 || argument.is_leaf() { self.frame.hold(argument) } else { argument };
        self.function.places.insert(parameter, Place::Fixed(argument));
        Ok(())
    }

    fn inlined_body(&mut self, body: StmtId) -> Result<Scalar> {
        let tast = &self.unit.tast;
        let statements = if let Stmt::Block(list) = tast[body] { &tast[list] } else { std::slice::from_ref(&body) };
        let (statements, value) = match statements.split_last() {
            Some((&last, others)) if let Stmt::Return(value) = tast[last] => (others, value),
            _ => (statements, None),
        };
        statements.iter().try_for_each(|&statement| self.statement(statement))?;
        let result = self.returned(value)?;
        let Exit::Inlined(Some((var, label))) = self.function.exit else { return Ok(result) };
        self.frame.assign(var, result);
        self.frame.place_label(label);
        Ok(Scalar::var(var, value.map_or(Kind::LONG, |value| self.unit.kind_of(value))))
    }
}

/// The functions that `function` calls by name, if it is small and has only plain statements.
fn callees_if_small(function: Symbol<'_>) -> Option<Vec<Symbol<'_>>> {
    let (unit, tast) = (function.unit, &function.unit.tast);
    let (mut statements, mut exprs, mut callees) = (vec![function.body()], Vec::<ExprId>::new(), Vec::new());
    for _ in 0..WRAPPER_NODES {
        if let Some(expr) = exprs.pop() {
            match tast[expr].kind {
                ExprKind::Call { callee, args } => {
                    callees.extend(named_function(unit, callee).map(|id| Symbol { unit, id }));
                    exprs.extend(&tast[args]);
                }
                kind => exprs.extend(crate::usage::operands(kind)?),
            }
            continue;
        }
        let Some(statement) = statements.pop() else { return (callees.len() <= WRAPPER_CALLS).then_some(callees) };
        match tast[statement] {
            Stmt::Empty | Stmt::Return(None) => {}
            Stmt::Expr(expr) | Stmt::Return(Some(expr)) => exprs.push(expr),
            Stmt::Block(list) => statements.extend(&tast[list]),
            Stmt::Decls(list) if tast[list].iter().all(|&decl| tast[decl].cleanup.is_none()) => {
                let entries = tast[list].iter().filter_map(|&decl| tast[decl].init).flat_map(|entries| &tast[entries]);
                exprs.extend(entries.map(|entry| entry.value));
            }
            Stmt::If { cond, then, otherwise } => {
                exprs.push(cond);
                statements.extend([then].into_iter().chain(otherwise));
            }
            Stmt::DoWhile { body, cond } => {
                exprs.push(cond);
                statements.push(body);
            }
            _ => return None,
        }
    }
    None
}
