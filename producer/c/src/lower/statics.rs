//! Objects that last the whole run. The main program starts by making those that are used.

use super::address::Address;
use super::constants::constant;
use super::function::Activation;
use super::place::{Place, variable_names};
use super::{Lowering, Result};
use crate::flow::Node;
use crate::scalar::Scalar;
use crate::symbols::Symbol;
use crate::types::Kind;
use crate::usage::Uses;
use pcc_ir::{Access, Expr, Op, Span, Stmt, Var};
use rucc_base::hash::Map;
use rucc_sema::{DeclId, DeclKind, ExprId};
use std::collections::VecDeque;

#[derive(Default)]
pub struct Statics<'a> {
    /// Those of the globals.
    pub names: Vec<String>,
    roles: Vec<Role>,
    /// By every declaration that has been resolved.
    places: Map<(u32, DeclId), Place>,
    allocations: Vec<Stmt>,
    /// Each with the index of its allocation, if nothing may write it.
    uninitialized: VecDeque<(Symbol<'a>, Place, Option<usize>)>,
    literals: Map<Vec<u8>, Var>,
}

/// What a global holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// The address of a static in memory.
    Block,
    /// A value that only its initializer assigns.
    Constant,
    Variable,
}

impl Statics<'_> {
    pub fn may_change(&self, var: Var) -> bool {
        matches!(var, Var::Global(index) if self.roles[index as usize] == Role::Variable)
    }

    pub fn is_block(&self, var: Var) -> bool {
        matches!(var, Var::Global(index) if self.roles[index as usize] == Role::Block)
    }

    /// A global that stands for nothing in the source.
    pub fn variable(&mut self, name: &str) -> Var {
        self.global(name.into(), Role::Variable)
    }

    fn global(&mut self, name: String, role: Role) -> Var {
        self.names.push(name);
        self.roles.push(role);
        Var::Global(self.names.len() as u32 - 1)
    }

    fn allocate(&mut self, to: Var, bytes: u64, layout: u32, span: Span) {
        self.allocations.push(Stmt::new(Op::Alloc { to, layout }, [Expr::int(bytes as i64)], span));
    }

    /// The statements that come before all others.
    pub fn take_allocations(&mut self) -> impl Iterator<Item = Node> {
        self.allocations.drain(..).map(Node::Stmt)
    }
}

impl<'a> Lowering<'a> {
    /// The address of a string literal with these bytes. Equal literals share a block.
    pub fn literal(&mut self, bytes: &[u8]) -> Address {
        if let Some(&block) = self.statics.literals.get(bytes) {
            return Address::of_block(block);
        }
        let to = self.statics.global("literal".into(), Role::Block);
        let make =
            Stmt::new(Op::Constant { to, layout: 0, start: 0, element: Access::U8 }, [], self.symbols.builtin_span());
        self.statics.allocations.push(Stmt { data: bytes.into(), ..make });
        self.statics.literals.insert(bytes.into(), to);
        Address::of_block(to)
    }

    pub fn static_object(&mut self, symbol: Symbol<'a>, mention: ExprId) -> Result<Place> {
        if let Some(place) = self.statics.places.get(&symbol.key()) {
            return Ok(place.clone());
        }
        if self.symbols.is_absent(symbol) {
            return Ok(Place::Memory(Address::at(Scalar::int(0))));
        }
        let definition = self.definition(symbol, mention)?;
        let place = match self.statics.places.get(&definition.key()) {
            Some(place) => place.clone(),
            None if definition.decl().kind == DeclKind::Object => self.new_static(definition)?,
            None => return Err(self.error_at(mention, format!("`{}` is defined as a function", symbol.name()))),
        };
        let shape = |symbol: Symbol| {
            let (unit, ty) = (symbol.unit, symbol.decl().ty);
            (unit.kind(ty), unit.leaves(ty))
        };
        let (declared, defined) = (shape(symbol), shape(definition));
        if declared != defined && (declared.0 != defined.0 || !matches!(place, Place::Memory(_))) {
            let message = format!("`{}` is declared with one type here and defined with another", symbol.name());
            return Err(self.error_at(mention, message));
        }
        self.statics.places.extend([(symbol.key(), place.clone()), (definition.key(), place.clone())]);
        Ok(place)
    }

    fn new_static(&mut self, symbol: Symbol<'a>) -> Result<Place> {
        let (unit, ty, uses) = (symbol.unit, symbol.decl().ty, self.symbols.uses(symbol));
        if let Some(value) = fixed_value(symbol, uses) {
            return Ok(Place::Fixed(value));
        }
        let place = if let Some(names) = variable_names(unit, symbol.name(), ty, uses) {
            let role = if uses.written { Role::Variable } else { Role::Constant };
            let first = names.into_iter().map(|name| self.statics.global(name, role)).min();
            Place::Variables(first.expect("an object in variables has at least one"))
        } else {
            // `int a[];` with no later length has one element.
            let sized = if unit.kind(ty) == Kind::Array && unit.size(ty).is_none() { unit.element(ty) } else { ty };
            let size = self.object_size(unit, sized, symbol.span())?.max(unit.tast.extent(symbol.id));
            let block = self.statics.global(symbol.name().into(), Role::Block);
            self.statics.allocate(block, size, self.layouts.of(unit, ty), symbol.span());
            Place::Memory(Address::of_block(block))
        };
        let is_read_only = (unit.is_const(ty) || uses.is_only_read())
            && !unit.contains(ty, |inner| unit.is_volatile(inner) || unit.kind(inner) == Kind::Pointer);
        let allocation =
            (is_read_only && matches!(place, Place::Memory(_))).then(|| self.statics.allocations.len() - 1);
        self.statics.uninitialized.push_back((symbol, place.clone(), allocation));
        Ok(place)
    }

    pub fn initialize_next_static(&mut self) -> Option<Result<()>> {
        let (symbol, place, allocation) = self.statics.uninitialized.pop_front()?;
        (self.unit, self.function, self.frame.span) = (symbol.unit, Activation::default(), symbol.span());
        self.frame.temporaries.in_use = 0;
        let start = self.frame.nodes.len();
        let entries = symbol.decl().init.map(|entries| &symbol.unit.tast[entries]);
        let result = entries.map_or(Ok(()), |entries| self.initialize(place, symbol.decl(), entries));
        let element = symbol.unit.kind(symbol.unit.element(symbol.decl().ty));
        if let Some(allocation) = allocation.map(|index| &mut self.statics.allocations[index])
            && let Some(constant) =
                constant(allocation, &self.frame.nodes[start..], element, symbol.unit.is_const(symbol.decl().ty))
        {
            *allocation = constant;
            self.frame.nodes.truncate(start);
        }
        Some(result)
    }
}

/// The value of a number that nothing can change.
fn fixed_value(symbol: Symbol, uses: Uses) -> Option<Scalar> {
    let (unit, decl) = (symbol.unit, symbol.decl());
    if uses.written || uses.addressed || unit.is_volatile(decl.ty) || !unit.kind(decl.ty).is_arithmetic() {
        return None;
    }
    decl.init
        .and_then(|entries| unit.tast[entries].last())
        .map_or(Some(Scalar::int(0)), |entry| unit.constant(entry.value))
}
