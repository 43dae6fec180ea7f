//! Expressions of scalar types, and expressions whose value is dropped.

use super::jumps::label_address;
use super::{Lowering, Result};
use crate::front::Unit;
use crate::scalar::Scalar;
use crate::types::Kind;
use pcc_format::instruction::Check;
use pcc_ir::{Binary, Op, Var};
use rucc_ast::{BinaryOp, UnaryOp};
use rucc_sema::{Address, Base, Category, Const, Conversion, Eval, ExprId, ExprKind};
use rucc_types::TypeId;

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
            (Const::Float(value), Kind::Single | Kind::Double) => value.to_bits() as i64,
            (Const::Apart { to, from }, _) => to.index() as i64 - from.index() as i64,
            _ => return None,
        };
        Some(Scalar::int(bits).exact(kind))
    }

    /// The value of a conversion such as `(size_t)&((T *)0)->member`, which names no object.
    pub fn literal_address(&self, expr: ExprId) -> Option<Scalar> {
        self.is_made_of_literals(expr).then(|| self.constant(expr))?
    }
}

impl Lowering<'_> {
    /// The value of a scalar expression, right in all 64 bits.
    pub fn exact(&mut self, expr: ExprId) -> Result<Scalar> {
        Ok(self.value(expr)?.exact(self.unit.kind_of(expr)))
    }

    /// The value of a scalar expression, right in the bits that its type has.
    pub fn value(&mut self, expr: ExprId) -> Result<Scalar> {
        if let Some(value) = self.function.evaluated.get(&expr) {
            return Ok(value.clone());
        }
        let value = self.untruncated(expr)?;
        Ok(self.within_width(value, self.unit.tast[expr].ty))
    }

    /// `value` cut to the width of `ty`, if that is the type of a wide bit-field.
    pub fn within_width(&self, value: Scalar, ty: TypeId) -> Scalar {
        match self.unit.odd_width(ty) {
            Some(width) => value.truncated(width, self.unit.kind(ty)),
            None => value,
        }
    }

    fn untruncated(&mut self, expr: ExprId) -> Result<Scalar> {
        let (unit, kind) = (self.unit, self.unit.kind_of(expr));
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
            ExprKind::Binary { op, lhs, rhs } => self.binary(expr, op, lhs, rhs),
            ExprKind::Cond { cond, then, otherwise } => self.conditional(cond, [then, otherwise], kind),
            ExprKind::Comma { lhs, rhs } => self.effect(lhs).and_then(|()| self.value(rhs)),
            ExprKind::Call { .. } => self.call(expr, true, None),
            ExprKind::StmtExpr(block) => self.scoped(|lowering| {
                let last = lowering.all_but_value(block)?.ok_or_else(|| lowering.unsupported(expr))?;
                let value = lowering.value(last)?;
                Ok(lowering.frame.snapshot(value))
            }),
            ExprKind::LabelAddr(label) => Ok(Scalar::int(label_address(label))),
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
            _ if self.function.evaluated.contains_key(&expr) => Ok(()),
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
                let holds = op == BinaryOp::LogAnd;
                let arms = if holds { [rhs, lhs] } else { [lhs, rhs] };
                self.choose(lhs, arms, |lowering, arm| if arm == rhs { lowering.effect(rhs) } else { Ok(()) })
            }
            ExprKind::StmtExpr(block) => self.statement(block),
            _ if kind == Kind::Void => self.builtin(expr).map(drop),
            _ if kind.is_scalar() => self.value(expr).map(drop),
            _ => self.place(expr).map(drop),
        }
    }

    fn fetch(&mut self, object: ExprId, kind: Kind) -> Result<Scalar> {
        let place = self.place(object)?;
        self.focus_on(object);
        Ok(self.read(place, kind))
    }

    fn converted(&mut self, expr: ExprId, operand: ExprId) -> Result<Scalar> {
        let unit = self.unit;
        match (unit.kind_of(operand), unit.kind_of(expr)) {
            (Kind::Unsupported, _) => unit.constant(expr).ok_or_else(|| self.unsupported(operand)),
            (_, Kind::Bool) => Ok(self.test(operand, true)?.boolean()),
            (Kind::Pointer, Kind::Pointer) => self.pointer_converted(expr, operand),
            (Kind::Pointer, _) if let Some(offset) = unit.literal_address(expr) => Ok(offset),
            (Kind::Pointer, _) => self.value(operand).map(|pointer| self.number(pointer)),
            (_, Kind::Pointer) => self.exact(operand).map(|number| self.address(number)),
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

    fn binary(&mut self, expr: ExprId, op: BinaryOp, lhs: ExprId, rhs: ExprId) -> Result<Scalar> {
        let (unit, kind) = (self.unit, self.unit.kind_of(lhs));
        let (left, right) = self.operands(op, lhs, rhs)?;
        self.focus_on(expr);
        match [kind, unit.kind_of(rhs)] {
            [Kind::Pointer, Kind::Pointer] => self.on_pointers(op, [left, right], unit.tast[lhs].ty),
            [Kind::Pointer, other] => Ok(self.number(left).arithmetic(op, right.exact(other), Kind::SIZE)),
            [other, Kind::Pointer] => Ok(left.exact(other).arithmetic(op, self.number(right), Kind::SIZE)),
            _ => Ok(self.operate(op, left, right, kind)),
        }
    }

    /// C's operator on two values of one `kind`, after the check that a divisor needs.
    pub fn operate(&mut self, op: BinaryOp, left: Scalar, mut right: Scalar, kind: Kind) -> Scalar {
        if kind.is_integer() && matches!(op, BinaryOp::Div | BinaryOp::Rem) {
            right = right.exact(kind);
            if right.may_be_zero() {
                right = self.frame.hold(right);
                self.frame.emit(Op::Check(Check::Divisor), [right.expr.clone()]);
            }
        }
        left.arithmetic(op, right, kind)
    }
}
