//! Expressions of scalar types, and expressions whose value is dropped.

use super::{Lowering, Result};
use crate::front::Unit;
use crate::scalar::Scalar;
use crate::types::Kind;
use pcc_ir::{Binary, Var};
use rucc_ast::{BinaryOp, UnaryOp};
use rucc_sema::{Address, Base, Category, Const, Conversion, Eval, ExprId, ExprKind};

impl Unit<'_> {
    /// The value of `expr` if it is a constant number, or an address that is one, as that of `offsetof` is.
    pub fn constant(&self, expr: ExprId) -> Option<Scalar> {
        let value = match self.tast[expr].kind {
            ExprKind::Const(value) => self.tast[value],
            _ => Eval::new(&self.tast, &self.types, self.target, &self.names).objects(true).initializer(expr).ok()?,
        };
        let kind = self.kind_of(expr);
        let bits = match (value, kind) {
            (Const::Int(value) | Const::Address(Address { base: Base::Absolute, offset: value }), _)
                if kind.is_integer() || kind == Kind::Pointer =>
            {
                value as i64
            }
            (Const::Float(value), Kind::Double) => value.to_bits() as i64,
            (Const::Float(value), Kind::Single) => f64::from(f32::from_bits(value.to_bits() as u32)).to_bits() as i64,
            _ => return None,
        };
        Some(Scalar::int(bits).exact(kind))
    }
}

impl Lowering<'_> {
    /// The value of a scalar expression, right in all 64 bits.
    pub fn exact(&mut self, expr: ExprId) -> Result<Scalar> {
        Ok(self.value(expr)?.exact(self.unit.kind_of(expr)))
    }

    /// The value of a scalar expression, right in the bits that its type has.
    pub fn value(&mut self, expr: ExprId) -> Result<Scalar> {
        let (unit, kind) = (self.unit, self.unit.kind_of(expr));
        if let Some(length) = self.function.evaluated.get(&expr) {
            return Ok(length.clone());
        }
        match unit.tast[expr].kind {
            _ if !kind.is_scalar() => Err(self.unsupported(expr)),
            ExprKind::Const(_) => unit.constant(expr).ok_or_else(|| self.unsupported(expr)),
            _ if unit.tast[expr].category != Category::Rvalue => self.fetch(expr, kind),
            ExprKind::Member { .. } => self.fetch(expr, kind),
            ExprKind::Convert { kind: Conversion::Lvalue, operand } => self.fetch(operand, kind),
            ExprKind::Convert { kind: Conversion::ArrayDecay | Conversion::FunctionDecay, .. }
            | ExprKind::Unary { op: UnaryOp::AddrOf, .. } => Ok(self.pointer(expr)?.value()),
            ExprKind::Convert { kind: Conversion::Hardbool, .. } => Err(self.unsupported(expr)),
            ExprKind::Convert { operand, .. } | ExprKind::Cast(operand) => self.converted(expr, operand),
            ExprKind::Unary { op: UnaryOp::Not, .. }
            | ExprKind::Binary { op: BinaryOp::LogAnd | BinaryOp::LogOr, .. } => Ok(self.test(expr, true)?.boolean()),
            ExprKind::Unary { op: UnaryOp::Plus, operand } => self.value(operand),
            ExprKind::Unary { op: UnaryOp::Minus, operand } => Ok(self.value(operand)?.negated(kind)),
            ExprKind::Unary { op: UnaryOp::BitNot, operand } => Ok(self.value(operand)?.with(Binary::BitXor, -1)),
            ExprKind::Unary { op: UnaryOp::PreInc | UnaryOp::PreDec | UnaryOp::PostInc | UnaryOp::PostDec, .. }
            | ExprKind::Assign { .. } => self.update(expr, true),
            ExprKind::Binary { .. } if kind == Kind::Pointer => Ok(self.pointer(expr)?.value()),
            ExprKind::Binary { op, lhs, rhs } => self.binary(op, lhs, rhs),
            ExprKind::Cond { cond, then, otherwise } => self.conditional(cond, [then, otherwise], kind),
            ExprKind::Comma { lhs, rhs } => self.effect(lhs).and_then(|()| self.value(rhs)),
            ExprKind::Call { .. } => self.call(expr, true, None),
            ExprKind::StmtExpr(block) => {
                let last = self.all_but_value(block)?.ok_or_else(|| self.unsupported(expr))?;
                let value = self.value(last)?;
                Ok(self.frame.snapshot(value))
            }
            _ => self.builtin(expr),
        }
    }

    /// `to := expr`
    pub fn value_into(&mut self, to: Var, expr: ExprId) -> Result<()> {
        match self.unit.tast[expr].kind {
            ExprKind::Cond { cond, then, otherwise } if !self.repeats_condition(cond, then) => {
                self.choose(cond, [then, otherwise], |lowering, arm| lowering.value_into(to, arm))
            }
            _ => self.exact(expr).map(|value| self.frame.assign(to, value)),
        }
    }

    /// Evaluates `expr` for its effects alone.
    pub fn effect(&mut self, expr: ExprId) -> Result<()> {
        let (unit, kind) = (self.unit, self.unit.kind_of(expr));
        match unit.tast[expr].kind {
            ExprKind::Decl(_) | ExprKind::Const(_) | ExprKind::Str(_) => Ok(()),
            ExprKind::Convert { kind: Conversion::Lvalue, operand } if kind.is_scalar() => {
                self.fetch(operand, kind).map(drop)
            }
            ExprKind::Convert { operand, .. } | ExprKind::Cast(operand) => self.effect(operand),
            ExprKind::Unary { op: UnaryOp::Deref, operand } => self.effect(operand),
            ExprKind::Unary { op: UnaryOp::PreInc | UnaryOp::PreDec | UnaryOp::PostInc | UnaryOp::PostDec, .. }
            | ExprKind::Assign { .. }
                if kind.is_scalar() =>
            {
                self.update(expr, false).map(drop)
            }
            ExprKind::Call { .. } => self.call(expr, false, None).map(drop),
            ExprKind::Comma { lhs, rhs } => self.effect(lhs).and_then(|()| self.effect(rhs)),
            ExprKind::Cond { cond, then, otherwise } if !self.repeats_condition(cond, then) => {
                self.choose(cond, [then, otherwise], Self::effect)
            }
            ExprKind::Binary { op: op @ (BinaryOp::LogAnd | BinaryOp::LogOr), lhs, rhs } => {
                let guard = self.test(lhs, op == BinaryOp::LogAnd)?;
                let (then, ()) = self.nested(|lowering| lowering.effect(rhs))?;
                self.frame.branch(guard, then, Vec::new());
                Ok(())
            }
            ExprKind::StmtExpr(block) => self.statement(block),
            _ if kind == Kind::Void => self.builtin(expr).map(drop),
            _ if kind.is_scalar() => self.value(expr).map(drop),
            _ => self.place(expr).map(drop),
        }
    }

    fn fetch(&mut self, object: ExprId, kind: Kind) -> Result<Scalar> {
        let place = self.place(object)?;
        Ok(self.read(place, kind))
    }

    fn converted(&mut self, expr: ExprId, operand: ExprId) -> Result<Scalar> {
        let unit = self.unit;
        match (unit.kind_of(operand), unit.kind_of(expr)) {
            (Kind::Unsupported, _) => unit.constant(expr).ok_or_else(|| self.unsupported(operand)),
            (_, Kind::Bool) => Ok(self.test(operand, true)?.boolean()),
            (Kind::Pointer, Kind::Pointer) => match unit.tast[operand].kind {
                ExprKind::Call { .. } => self.call(operand, true, unit.record_pointee(expr)),
                _ => self.value(operand),
            },
            (Kind::Pointer, _) => unit.constant(expr).ok_or_else(|| {
                self.error_at(expr, "converting a pointer to an integer is not supported: addresses are not numbers")
            }),
            (_, Kind::Pointer) => {
                Some(self.exact(operand)?).filter(|value| value.as_int() == Some(0)).ok_or_else(|| {
                    self.error_at(
                        expr,
                        "converting an integer to a pointer is not supported: addresses are not numbers",
                    )
                })
            }
            (from, to) => Ok(self.value(operand)?.convert(from, to)),
        }
    }

    /// Where the order shows, it is gcc's: left first, but a plain variable last if the operands can be swapped.
    fn operands(&mut self, op: BinaryOp, lhs: ExprId, rhs: ExprId) -> Result<(Scalar, Scalar)> {
        let (tast, is_shift) = (&self.unit.tast, matches!(op, BinaryOp::Shl | BinaryOp::Shr));
        let may_call = self.unit.usage.may_call(rhs);
        if may_call
            && !(is_shift || matches!(op, BinaryOp::Sub | BinaryOp::Div | BinaryOp::Rem))
            && let ExprKind::Convert { kind: Conversion::Lvalue, operand } = tast[lhs].kind
            && matches!(tast[operand].kind, ExprKind::Decl(_))
        {
            let right = self.value(rhs)?;
            return Ok((self.value(lhs)?, right));
        }
        let left = self.value(lhs)?;
        let left = if may_call { self.shield(left) } else { left };
        Ok((left, if is_shift { self.exact(rhs)? } else { self.value(rhs)? }))
    }

    fn binary(&mut self, op: BinaryOp, lhs: ExprId, rhs: ExprId) -> Result<Scalar> {
        let (unit, kind) = (self.unit, self.unit.kind_of(lhs));
        let (left, right) = self.operands(op, lhs, rhs)?;
        if (kind == Kind::Pointer) != (unit.kind_of(rhs) == Kind::Pointer) {
            return Err(self.error_at(lhs, "comparing a pointer with an integer is not supported"));
        }
        let result = left.arithmetic(op, right, kind);
        if kind == Kind::Pointer && op == BinaryOp::Sub {
            return Ok(result.op(Binary::Div, &self.stride(unit.tast[lhs].ty)?));
        }
        Ok(result)
    }
}
