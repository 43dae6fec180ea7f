//! Objects that last the whole run. The main program starts by making those that are used.

use super::address::Address;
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
    names: Vec<String>,
    roles: Vec<Role>,
    /// By every declaration that has been resolved.
    places: Map<(u32, DeclId), Place>,
    allocations: Vec<Node>,
    uninitialized: VecDeque<(Symbol<'a>, Place)>,
    literals: Option<Literals>,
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

/// The one block that holds all string literals.
struct Literals {
    block: Var,
    bytes: Vec<u8>,
    offsets: Map<Vec<u8>, u64>,
    span: Span,
}

impl Statics<'_> {
    pub fn may_change(&self, var: Var) -> bool {
        matches!(var, Var::Global(index) if self.roles[index as usize] == Role::Variable)
    }

    pub fn is_block(&self, var: Var) -> bool {
        matches!(var, Var::Global(index) if self.roles[index as usize] == Role::Block)
    }

    fn global(&mut self, name: String, role: Role) -> Var {
        self.names.push(name);
        self.roles.push(role);
        Var::Global(self.names.len() as u32 - 1)
    }

    fn allocate(&mut self, to: Var, bytes: u64, layout: u32, span: Span) {
        self.allocations.push(Node::Stmt(Stmt::new(Op::Alloc { to, layout }, [Expr::int(bytes as i64)], span)));
    }

    /// The globals' names, and the statements that come before all others.
    pub fn finish(mut self) -> (Vec<String>, Vec<Node>) {
        if let Some(Literals { block, bytes, span, .. }) = self.literals.take() {
            self.allocate(block, bytes.len() as u64, 0, span);
            let write = Stmt::new(Op::Data { element: Access::U8 }, [Expr::var(block)], span);
            self.allocations.push(Node::Stmt(Stmt { data: bytes.into(), ..write }));
        }
        (self.names, self.allocations)
    }
}

impl<'a> Lowering<'a> {
    /// The address of a string literal with these bytes.
    pub fn literal(&mut self, bytes: &[u8]) -> Address {
        let statics = &mut self.statics;
        let mut literals = statics.literals.take().unwrap_or_else(|| Literals {
            block: statics.global("literals".into(), Role::Block),
            bytes: Vec::new(),
            offsets: Map::default(),
            span: self.symbols.builtin_span(),
        });
        let offset = *literals.offsets.entry(bytes.into()).or_insert_with(|| {
            literals.bytes.extend(bytes);
            (literals.bytes.len() - bytes.len()) as u64
        });
        Address::of_block(statics.literals.insert(literals).block).plus(offset).confined(bytes.len() as u64)
    }

    pub fn static_object(&mut self, symbol: Symbol<'a>, mention: ExprId) -> Result<Place> {
        if let Some(place) = self.statics.places.get(&symbol.key()) {
            return Ok(place.clone());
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
        self.statics.uninitialized.push_back((symbol, place.clone()));
        Ok(place)
    }

    pub fn initialize_next_static(&mut self) -> Option<Result<()>> {
        let (symbol, place) = self.statics.uninitialized.pop_front()?;
        let Some(entries) = symbol.decl().init else { return Some(Ok(())) };
        (self.unit, self.function, self.frame.span) = (symbol.unit, Activation::default(), symbol.span());
        self.frame.temporaries.in_use = 0;
        Some(self.initialize(place, symbol.decl(), &symbol.unit.tast[entries]))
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
