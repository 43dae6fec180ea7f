//! Conditions, `&&`, `||` and `?:`.
//!
//! They become `if`s and flags rather than jumps, because the optimizer never removes a jump.

use super::{Lowering, Result};
use crate::scalar::Scalar;
use crate::types::Kind;
use pcc_ir::Binary;
use rucc_ast::{BinaryOp, UnaryOp};
use rucc_sema::{Conversion, ExprId, ExprKind};

impl Lowering<'_> {
    fn without_bool_conversion(&self, expr: ExprId) -> ExprId {
        match self.unit.tast[expr].kind {
            ExprKind::Convert { kind: Conversion::Bool, operand } => self.without_bool_conversion(operand),
            _ => expr,
        }
    }

    /// A value that the core takes as true exactly when the truth of `expr` is `wanted`.
    pub fn test(&mut self, expr: ExprId, wanted: bool) -> Result<Scalar> {
        let (unit, expr) = (self.unit, self.without_bool_conversion(expr));
        match unit.tast[expr].kind {
            ExprKind::Unary { op: UnaryOp::Not, operand } => self.test(operand, !wanted),
            ExprKind::Binary { op: op @ (BinaryOp::LogAnd | BinaryOp::LogOr), lhs, rhs } => {
                let operator = if (op == BinaryOp::LogAnd) == wanted { Binary::And } else { Binary::Or };
                let left = self.test(lhs, wanted)?;
                self.short_circuit(operator, left, |lowering| lowering.test(rhs, wanted))
            }
            _ => {
                let truth = self.value(expr)?.truth(unit.kind_of(expr));
                Ok(if wanted { truth } else { truth.not() })
            }
        }
    }

    fn short_circuit(
        &mut self,
        operator: Binary,
        left: Scalar,
        right: impl FnOnce(&mut Self) -> Result<Scalar>,
    ) -> Result<Scalar> {
        if let Some(known) = left.as_int() {
            return if (known != 0) == (operator == Binary::And) { right(self) } else { Ok(left) };
        }
        let scratch = self.frame.as_scratch(&left);
        let (then, outcome) = self.nested(|lowering| {
            let right = right(lowering)?;
            if lowering.frame.nodes.is_empty() {
                return Ok(Ok(right));
            }
            // The flag is set before this code runs, which reads no temporary before writing it.
            let (is_boolean, flag) = (right.is_boolean(), scratch.or(lowering.frame.as_scratch(&right)));
            let flag = flag.unwrap_or_else(|| lowering.frame.temporary());
            lowering.frame.assign(flag, right);
            Ok(Err((flag, is_boolean)))
        })?;
        let (flag, is_boolean) = match outcome {
            Ok(right) => return Ok(left.logical(operator, right)),
            Err((flag, is_boolean)) => (flag, is_boolean && left.is_boolean()),
        };
        self.frame.mark_scratch(flag);
        self.frame.assign(flag, left);
        let result = Scalar::var(flag, if is_boolean { Kind::Bool } else { Kind::LONG });
        self.frame.branch(
            if operator == Binary::And { result.clone() } else { result.clone().not() },
            then,
            Vec::new(),
        );
        Ok(result)
    }

    /// The operands of a chain of `&&`, in order.
    pub fn conjuncts(&self, expr: ExprId) -> Vec<ExprId> {
        let (mut found, mut rest) = (Vec::new(), expr);
        while let ExprKind::Binary { op: BinaryOp::LogAnd, lhs, rhs } =
            self.unit.tast[self.without_bool_conversion(rest)].kind
        {
            found.push(rhs);
            rest = lhs;
        }
        found.push(rest);
        found.reverse();
        found
    }

    /// Lowers each of two arms with `lower`, under `cond`.
    pub fn choose(
        &mut self,
        cond: ExprId,
        arms: [ExprId; 2],
        lower: impl FnMut(&mut Self, ExprId) -> Result<()>,
    ) -> Result<()> {
        let guard = self.test(cond, true)?;
        self.choose_by(guard, arms, lower)
    }

    fn choose_by(
        &mut self,
        guard: Scalar,
        arms: [ExprId; 2],
        mut lower: impl FnMut(&mut Self, ExprId) -> Result<()>,
    ) -> Result<()> {
        if let Some(known) = guard.as_int() {
            return lower(self, arms[usize::from(known == 0)]);
        }
        let (then, ()) = self.nested(|lowering| lower(lowering, arms[0]))?;
        let (otherwise, ()) = self.nested(|lowering| lower(lowering, arms[1]))?;
        self.frame.branch(guard, then, otherwise);
        Ok(())
    }

    /// Whether this is GNU's `a ?: b`, whose first arm is the condition itself.
    pub fn repeats_condition(&self, cond: ExprId, mut then: ExprId) -> bool {
        let shared = self.without_bool_conversion(cond);
        while then != shared {
            let ExprKind::Convert { operand, .. } = self.unit.tast[then].kind else { return false };
            then = operand;
        }
        true
    }

    pub fn conditional(&mut self, cond: ExprId, arms: [ExprId; 2], kind: Kind) -> Result<Scalar> {
        let guard = if self.repeats_condition(cond, arms[0]) {
            let shared = self.without_bool_conversion(cond);
            self.evaluate_once(shared)?.truth(self.unit.kind_of(shared))
        } else {
            self.test(cond, true)?
        };
        if let Some(known) = guard.as_int() {
            return self.value(arms[usize::from(known == 0)]);
        }
        let result = self.frame.temporary();
        self.choose_by(guard, arms, |lowering, arm| lowering.value_into(result, arm))?;
        Ok(Scalar::var(result, kind))
    }
}
