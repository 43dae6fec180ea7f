//! Conditions, `&&`, `||` and `?:`.
//!
//! Where a condition steers, each comparison is the guard of an `if` of its own, so the checker learns from it on both
//! ways. Only where its value is wanted does it go through a flag.

use super::stmt::WAITING_TEMPORARIES;
use super::{Lowering, Result};
use crate::flow::{Label, Node};
use crate::scalar::Scalar;
use crate::types::Kind;
use pcc_ir::Binary;
use rucc_ast::{BinaryOp, UnaryOp};
use rucc_sema::{Conversion, ExprId, ExprKind};

/// As many operands of `&&` as this become `if`s inside each other.
const NESTED_CONJUNCTS: usize = 8;

/// Where control can go from a conditional jump.
#[derive(Clone, Copy)]
pub struct Ways {
    jumps: bool,
    falls: bool,
}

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

    /// The operands of a chain of `operator`, in order.
    pub fn chain(&self, operator: BinaryOp, expr: ExprId) -> Vec<ExprId> {
        let (mut found, mut rest) = (Vec::new(), expr);
        while let ExprKind::Binary { op, lhs, rhs } = self.unit.tast[self.without_bool_conversion(rest)].kind
            && op == operator
        {
            found.push(rhs);
            rest = lhs;
        }
        found.push(rest);
        found.reverse();
        found
    }

    /// Whether `expr` is an `&&` or an `||`, or the negation of one.
    pub fn is_compound(&self, expr: ExprId) -> bool {
        match self.unit.tast[self.without_bool_conversion(expr)].kind {
            ExprKind::Unary { op: UnaryOp::Not, operand } => self.is_compound(operand),
            kind => matches!(kind, ExprKind::Binary { op: BinaryOp::LogAnd | BinaryOp::LogOr, .. }),
        }
    }

    /// Goes to `label` if the truth of `expr` is `wanted`.
    pub fn jump_if(&mut self, expr: ExprId, wanted: bool, label: Label) -> Result<Ways> {
        let expr = self.without_bool_conversion(expr);
        let op = match self.unit.tast[expr].kind {
            ExprKind::Unary { op: UnaryOp::Not, operand } => return self.jump_if(operand, !wanted, label),
            ExprKind::Binary { op: op @ (BinaryOp::LogAnd | BinaryOp::LogOr), .. } => op,
            _ => return self.jump_if_simple(expr, wanted, label),
        };
        let (operands, deciding) = (self.chain(op, expr), op == BinaryOp::LogOr);
        let (past, mut is_passed) = (self.frame.label(), false);
        let mut ways = Ways { jumps: false, falls: true };
        for (index, &operand) in operands.iter().enumerate() {
            let passes = deciding != wanted && index + 1 < operands.len();
            let next =
                if passes { self.jump_if(operand, deciding, past) } else { self.jump_if(operand, wanted, label) }?;
            *(if passes { &mut is_passed } else { &mut ways.jumps }) |= next.jumps;
            ways.falls = next.falls;
            if !ways.falls {
                break;
            }
        }
        self.frame.place_label(past);
        Ok(Ways { falls: ways.falls || is_passed, ..ways })
    }

    fn jump_if_simple(&mut self, expr: ExprId, wanted: bool, label: Label) -> Result<Ways> {
        let (in_use, changes) = (self.frame.temporaries.in_use, self.postpone(expr)?);
        let guard = self.test(expr, wanted)?;
        let known = guard.as_int().map(|value| value != 0);
        if known != Some(false) {
            let (mut jump, ()) = self.nested(|lowering| lowering.catch_up(&changes))?;
            jump.push(Node::Goto(label, self.frame.span));
            self.frame.branch(guard, jump, Vec::new());
        }
        self.catch_up(&changes)?;
        if self.frame.temporaries.in_use > WAITING_TEMPORARIES {
            self.frame.temporaries.in_use = in_use;
        }
        Ok(Ways { jumps: known != Some(false), falls: known != Some(true) })
    }

    /// The library is specialized here. The user's constant guards are left for the optimizer to fold and report.
    fn is_pruned(&self, is_reached: bool) -> bool {
        !is_reached && self.unit.library.is_some()
    }

    /// Runs what `arm` emits for `true` if `cond` holds, and otherwise what it emits for `false`.
    pub fn either(&mut self, cond: ExprId, mut arm: impl FnMut(&mut Self, bool) -> Result<()>) -> Result<()> {
        if !self.is_compound(cond) {
            let in_use = self.frame.temporaries.in_use;
            let guard = self.test(cond, true)?;
            if self.frame.temporaries.in_use > WAITING_TEMPORARIES {
                self.frame.temporaries.in_use = in_use;
            }
            let mut lower = |lowering: &mut Self, holds: bool| {
                let is_reached = guard.as_int().is_none_or(|value| (value != 0) == holds);
                if lowering.is_pruned(is_reached) { Ok(()) } else { arm(lowering, holds) }
            };
            if guard.as_int().is_some() && self.unit.library.is_some() {
                return lower(self, true).and_then(|()| lower(self, false));
            }
            let (then, ()) = self.nested(|lowering| lower(lowering, true))?;
            let (otherwise, ()) = self.nested(|lowering| lower(lowering, false))?;
            self.frame.branch(guard, then, otherwise);
            return Ok(());
        }
        let (otherwise, end) = (self.frame.label(), self.frame.label());
        let ways = self.jump_if(cond, false, otherwise)?;
        if !self.is_pruned(ways.falls) {
            arm(self, true)?;
        }
        let jump = self.frame.nodes.len();
        self.frame.goto(end);
        self.frame.place_label(otherwise);
        if !self.is_pruned(ways.jumps) {
            arm(self, false)?;
        }
        if self.frame.nodes.len() == jump + 2 || self.frame.nodes[..jump].last().is_some_and(Node::leaves) {
            self.frame.nodes.remove(jump);
        }
        self.frame.place_label(end);
        Ok(())
    }

    /// Runs what `then` emits if `cond` holds.
    pub fn when(&mut self, cond: ExprId, then: &mut dyn FnMut(&mut Self) -> Result<()>) -> Result<()> {
        let conjuncts = Some(self.chain(BinaryOp::LogAnd, cond)).filter(|all| all.len() <= NESTED_CONJUNCTS);
        self.when_all(&conjuncts.unwrap_or(vec![cond]), then)
    }

    fn when_all(&mut self, conjuncts: &[ExprId], then: &mut dyn FnMut(&mut Self) -> Result<()>) -> Result<()> {
        let Some((&first, rest)) = conjuncts.split_first() else { return then(self) };
        self.either(first, |lowering, holds| if holds { lowering.when_all(rest, then) } else { Ok(()) })
    }

    /// Lowers each of two arms with `lower`, under `cond`.
    pub fn choose(
        &mut self,
        cond: ExprId,
        arms: [ExprId; 2],
        mut lower: impl FnMut(&mut Self, ExprId) -> Result<()>,
    ) -> Result<()> {
        if self.steers(cond) {
            return self.either(cond, |lowering, holds| lower(lowering, arms[usize::from(!holds)]));
        }
        let guard = self.test(cond, true)?;
        self.choose_by(guard, arms, lower)
    }

    /// Whether the condition of a `?:` needs jumps.
    fn steers(&self, cond: ExprId) -> bool {
        self.is_compound(cond) && self.unit.constant(cond).is_none()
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
        } else if self.steers(cond) {
            let result = self.frame.temporary();
            self.choose(cond, arms, |lowering, arm| lowering.value_into(result, arm))?;
            return Ok(Scalar::var(result, kind));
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
