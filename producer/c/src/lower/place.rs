//! Where the object that an expression names is kept.

use super::address::Address;
use super::{Lowering, Result};
use crate::front::Unit;
use crate::scalar::Scalar;
use crate::symbols::Symbol;
use crate::types::Kind;
use crate::usage::Uses;
use pcc_ir::Var;
use rucc_ast::{BinaryOp, UnaryOp};
use rucc_sema::{Conversion, DeclId, ExprId, ExprKind, StorageDuration};
use rucc_types::TypeId;

#[derive(Clone, Debug)]
pub enum Place {
    /// A scalar that never changes.
    Fixed(Scalar),
    /// A scalar in this variable, or the leaves of a flat struct in it and those after it.
    Variables(Var),
    Memory(Address),
    Bits(BitField),
}

#[derive(Clone, Debug)]
pub struct BitField {
    pub address: Address,
    /// Counted from the low bit of the byte at `address`, and below 8.
    pub first: u32,
    pub width: u32,
}

impl BitField {
    pub fn new(address: Address, bit: u32, width: u32) -> Self {
        Self { address: address.plus((bit / 8).into()), first: bit % 8, width }
    }
}

/// The variable `count` places after `var`.
pub fn after(var: Var, count: usize) -> Var {
    match var {
        Var::Local(index) => Var::Local(index + count as u32),
        Var::Global(index) => Var::Global(index + count as u32),
    }
}

/// The names of the variables that can stand for an object, or `None` if it must live in memory.
pub fn variable_names(unit: &Unit, name: &str, ty: TypeId, uses: Uses) -> Option<Vec<String>> {
    match unit.kind(ty) {
        _ if uses.addressed || unit.is_volatile(ty) => None,
        kind if kind.is_scalar() => Some(vec![name.into()]),
        _ => {
            let leaves = unit.leaves(ty).filter(|leaves| !leaves.is_empty())?;
            Some(leaves.iter().map(|leaf| format!("{name}_{}", leaf.offset)).collect())
        }
    }
}

impl Place {
    /// The part at `offset` of the `ty` that is here.
    pub fn part(self, unit: &Unit, ty: TypeId, offset: u64) -> Self {
        match self {
            Self::Memory(address) => Self::Memory(address.plus(offset)),
            Self::Variables(first) => {
                let before = unit.leaves(ty).map_or(0, |leaves| leaves.partition_point(|leaf| leaf.offset < offset));
                Self::Variables(after(first, before))
            }
            other => other,
        }
    }

    /// This place, with `change` applied to the expression that its address starts from.
    pub fn map_base(mut self, change: impl FnOnce(Scalar) -> Scalar) -> Self {
        if let Self::Memory(address) | Self::Bits(BitField { address, .. }) = &mut self {
            address.base = change(std::mem::replace(&mut address.base, Scalar::int(0)));
        }
        self
    }
}

impl Lowering<'_> {
    /// The place of an lvalue, or of any value of a struct or union type.
    pub fn place(&mut self, expr: ExprId) -> Result<Place> {
        let tast = &self.unit.tast;
        match tast[expr].kind {
            ExprKind::Decl(decl) => self.object(decl, expr),
            ExprKind::Member { base, field } => self.member(base, field),
            ExprKind::Subscript { base, index } => self.element(base, index, false).map(Place::Memory),
            ExprKind::Unary { op: UnaryOp::Deref, operand } => self.pointer(operand).map(Place::Memory),
            ExprKind::Str(string) => Ok(Place::Memory(self.literal(&tast[string].bytes(self.unit.target)))),
            ExprKind::CompoundLiteral(decl) => {
                if tast[decl].duration == StorageDuration::Automatic {
                    self.declare(decl)?;
                }
                self.object(decl, expr)
            }
            _ => self.record_value(expr),
        }
    }

    fn record_value(&mut self, expr: ExprId) -> Result<Place> {
        let ty = self.unit.tast[expr].ty;
        match self.unit.tast[expr].kind {
            _ if self.unit.kind(ty) != Kind::Record => Err(self.unsupported(expr)),
            ExprKind::Convert { operand, .. } | ExprKind::Cast(operand) if self.unit.is_same_record(ty, operand) => {
                self.place(operand)
            }
            ExprKind::Call { .. } => Ok(Place::Memory(Address::at(self.call(expr, true, None)?))),
            ExprKind::Assign { lhs, rhs, .. } => self.assign_record(lhs, rhs),
            ExprKind::Comma { lhs, rhs } => self.effect(lhs).and_then(|()| self.place(rhs)),
            ExprKind::StmtExpr(block) => self.scoped(|lowering| {
                let last = lowering.all_but_value(block)?.ok_or_else(|| lowering.unsupported(expr))?;
                let from = lowering.place(last)?;
                if lowering.function.cleanups.is_empty() {
                    return Ok(from);
                }
                let result = lowering.new_local("result", ty, Uses::default())?;
                lowering.copy(result.clone(), from, ty, false).map(|()| result)
            }),
            ExprKind::Cond { cond, then, otherwise } => {
                let result = self.new_local("chosen", ty, Uses::default())?;
                self.choose(cond, [then, otherwise], |lowering, arm| {
                    let from = lowering.place(arm)?;
                    lowering.copy(result.clone(), from, ty, false)
                })?;
                Ok(result)
            }
            _ => Err(self.unsupported(expr)),
        }
    }

    fn object(&mut self, decl: DeclId, mention: ExprId) -> Result<Place> {
        match self.unit.tast[decl].duration {
            StorageDuration::Automatic => self.local(decl),
            _ => self.static_object(Symbol { unit: self.unit, id: decl }, mention),
        }
    }

    /// The place of an automatic object, which is made when it is first asked for.
    pub fn local(&mut self, decl: DeclId) -> Result<Place> {
        if let Some(place) = self.function.places.get(&decl) {
            return Ok(place.clone());
        }
        let unit = self.unit;
        let place = self.new_local(unit.name(decl), unit.tast[decl].ty, unit.usage.uses(decl))?;
        self.function.places.insert(decl, place.clone());
        Ok(place)
    }

    pub fn new_local(&mut self, name: &str, ty: TypeId, uses: Uses) -> Result<Place> {
        if let Some(names) = variable_names(self.unit, name, ty, uses) {
            let first = names.into_iter().map(|name| self.frame.variable(name)).min();
            return Ok(Place::Variables(first.expect("an object in variables has at least one")));
        }
        let size = self.object_size(self.unit, ty, self.frame.span)?;
        Ok(Place::Memory(Address::of_block(self.frame.block(name, size, self.layouts.of(self.unit, ty)))))
    }

    fn member(&mut self, base: ExprId, field: u32) -> Result<Place> {
        let (unit, ty) = (self.unit, self.unit.tast[base].ty);
        let record = unit.record(ty).filter(|_| unit.kind(ty) == Kind::Record).ok_or_else(|| self.unsupported(base))?;
        let field = &record.fields[field as usize];
        Ok(match (self.place(base)?.part(unit, ty, field.offset), field.bits) {
            (Place::Memory(address), Some(width)) => Place::Bits(BitField::new(address, field.bit, width)),
            (place, _) => place,
        })
    }

    /// The address of an lvalue.
    pub fn address_of(&mut self, expr: ExprId) -> Result<Address> {
        match self.unit.tast[expr].kind {
            ExprKind::Decl(decl) if self.unit.kind_of(expr) == Kind::Function => {
                self.function_pointer(decl, expr).map(Address::at)
            }
            _ => match self.place(expr)? {
                Place::Memory(address) => Ok(address),
                _ => Err(self.error_at(expr, "this has no address")),
            },
        }
    }

    /// The value of an expression of a pointer type.
    pub fn pointer(&mut self, expr: ExprId) -> Result<Address> {
        let unit = self.unit;
        let is_pointer = |operand| unit.kind_of(operand) == Kind::Pointer;
        match unit.tast[expr].kind {
            ExprKind::Convert { kind: Conversion::ArrayDecay, operand } => self.decayed(operand),
            ExprKind::Convert { kind: Conversion::FunctionDecay, operand }
            | ExprKind::Unary { op: UnaryOp::AddrOf, operand } => self.address_of(operand),
            ExprKind::Binary { op: BinaryOp::Add, lhs, rhs } if is_pointer(rhs) => self.element(rhs, lhs, false),
            ExprKind::Binary { op: op @ (BinaryOp::Add | BinaryOp::Sub), lhs, rhs } if is_pointer(expr) => {
                self.element(lhs, rhs, op == BinaryOp::Sub)
            }
            _ if is_pointer(expr) => self.value(expr).map(Address::at),
            _ => Err(self.unsupported(expr)),
        }
    }

    /// A member array gets a window, which keeps its elements apart from the members beside it.
    fn decayed(&mut self, array: ExprId) -> Result<Address> {
        let (unit, address) = (self.unit, self.address_of(array)?);
        let ExprKind::Member { base, field } = unit.tast[array].kind else { return Ok(address) };
        let is_flexible = unit.record(unit.tast[base].ty).is_none_or(|record| unit.is_flexible(record, field as usize));
        Ok(if is_flexible { address } else { address.confined(unit.size(unit.tast[array].ty).unwrap_or(0)) })
    }

    fn element(&mut self, base: ExprId, index: ExprId, is_backward: bool) -> Result<Address> {
        let mut address = self.pointer(base)?;
        if self.unit.usage.may_call(index) {
            address.base = self.shield(address.base);
        }
        let index = self.exact(index)?;
        let stride = self.stride(self.unit.tast[base].ty)?;
        let index = if is_backward { index.negated(Kind::LONG) } else { index };
        // `(struct header *)p - 1` is for what lies before an array member.
        if index.is_below(0) && self.unit.changes_pointee(base) {
            address = Address::at(self.widened(address.value()));
        }
        Ok(address.indexed(index, stride))
    }
}
