//! Sizes that are known only when the program runs.

use super::address::Address;
use super::call::Element;
use super::place::Place;
use super::{Lowering, Result};
use crate::scalar::Scalar;
use crate::types::Kind;
use pcc_ir::{Binary, Expr, Op};
use rucc_sema::{DeclId, ExprId};
use rucc_types::{ArrayLen, TypeId, TypeKind};

impl Lowering<'_> {
    /// The value that `expr` had when it was first reached. rucc shares such a node among all who need it.
    pub fn evaluate_once(&mut self, expr: ExprId) -> Result<Scalar> {
        if let Some(value) = self.function.evaluated.get(&expr) {
            return Ok(value.clone());
        }
        let var = self.frame.variable("once");
        self.value_into(var, expr)?;
        let value = Scalar::var(var, self.unit.kind_of(expr));
        self.function.evaluated.insert(expr, value.clone());
        Ok(value)
    }

    /// Evaluates the lengths in a type where it is declared.
    pub fn measure(&mut self, ty: TypeId) -> Result<()> {
        match self.unit.bare(ty) {
            TypeKind::Array { elem, len: ArrayLen::Variable(length) } => {
                self.measure(elem)?;
                self.evaluate_once(self.unit.tast.vla_size(length)).map(drop)
            }
            TypeKind::Array { elem: inner, .. } | TypeKind::Pointer(inner) => self.measure(inner),
            _ => Ok(()),
        }
    }

    /// The size of what a `pointer` points to.
    pub fn stride(&mut self, pointer: TypeId) -> Result<Scalar> {
        match self.unit.pointee(pointer).map(|pointee| (pointee, self.unit.kind(pointee))) {
            Some((_, Kind::Void)) => Ok(Scalar::int(1)),
            Some((_, Kind::Function)) | None => Err(self.error("arithmetic on a function pointer is not supported")),
            Some((pointee, _)) => self.size_of(pointee),
        }
    }

    fn size_of(&mut self, ty: TypeId) -> Result<Scalar> {
        let unit = self.unit;
        if let Some(size) = unit.size(ty) {
            return Ok(Scalar::int(size as i64));
        }
        let (element, length) = match unit.bare(ty) {
            TypeKind::Array { elem, len: ArrayLen::Fixed(length) } => (elem, Scalar::int(length as i64)),
            TypeKind::Array { elem, len: ArrayLen::Variable(length) } => {
                (elem, self.evaluate_once(unit.tast.vla_size(length))?)
            }
            _ => return Err(self.unsupported_type(unit, ty, self.frame.span)),
        };
        Ok(length.op(Binary::Mul, &self.size_of(element)?))
    }

    /// `alloca`. Where a call may reach it again, the blocks are chained so that all can be freed.
    pub fn allocate_on_stack(&mut self, size: ExprId, element: Element) -> Result<Scalar> {
        let (size, layout) = (self.exact(size)?, self.layout_for(element));
        let to = if self.frame.may_repeat { self.frame.variable("alloca") } else { self.frame.late_block("alloca") };
        self.frame.emit(Op::Alloc { to, layout }, [size.expr]);
        let block = Scalar::var(to, Kind::Pointer);
        if self.frame.may_repeat && !self.frame.is_main {
            let chain = self.frame.variable("chain");
            let longer = self.helper("__pcc_chain", [Scalar::var(chain, Kind::Pointer), block.clone()])?;
            self.frame.assign(chain, longer);
            let procedure = self.helper_procedure("__pcc_free_chain")?;
            self.frame.on_return(Op::Call { to: None, procedure }, chain);
        }
        Ok(block)
    }

    /// The block lasts until the declaration is reached again or the function returns.
    pub fn declare_variable_array(&mut self, decl: DeclId) -> Result<()> {
        let (unit, ty) = (self.unit, self.unit.tast[decl].ty);
        let (size, to) = (self.size_of(ty)?, self.frame.late_block(unit.name(decl)));
        if self.frame.may_repeat {
            self.frame.emit(Op::Free, [Expr::var(to)]);
        }
        self.frame.emit(Op::Alloc { to, layout: self.layouts.of(unit, ty) }, [size.expr]);
        self.function.places.insert(decl, Place::Memory(Address::of_block(to)));
        Ok(())
    }
}
