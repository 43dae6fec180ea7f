//! `*p++` and `a[i++]`: the variable is used, and changed afterwards.
//!
//! The checker knows of `p` what a guard has told it, but not of a copy that outlives the change. So the change waits
//! for the end of its full expression, wherever nothing can tell.

use super::place::Place;
use super::{Lowering, Result};
use crate::scalar::Scalar;
use crate::usage::operands;
use rucc_ast::{BinaryOp, UnaryOp};
use rucc_sema::{ExprId, ExprKind, StorageDuration};

/// A larger expression is left as it is.
const SEARCHED_NODES: usize = 64;

impl Lowering<'_> {
    /// Runs `lower` on the full expression `expr`, and then the changes that were left out of it.
    pub fn full_expression(&mut self, expr: ExprId, lower: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let changes = self.postpone(expr)?;
        lower(self)?;
        self.catch_up(&changes)
    }

    /// Makes each `x++` and `x--` of `expr` that can wait stand for plain `x`, and gives those.
    pub fn postpone(&mut self, expr: ExprId) -> Result<Vec<ExprId>> {
        let (unit, tast) = (self.unit, &self.unit.tast);
        let (mut nodes, mut next) = (vec![expr], 0);
        while let Some(&node) = nodes.get(next) {
            match tast[node].kind {
                _ if next == SEARCHED_NODES => return Ok(Vec::new()),
                ExprKind::Cond { .. }
                | ExprKind::Comma { .. }
                | ExprKind::Binary { op: BinaryOp::LogAnd | BinaryOp::LogOr, .. } => return Ok(Vec::new()),
                ExprKind::Call { callee, args } => nodes.extend([callee].iter().chain(&tast[args])),
                kind if let Some(operands) = operands(kind) => nodes.extend(operands),
                _ => return Ok(Vec::new()),
            }
            next += 1;
        }
        // A call can see a global, and after `setjmp` it may return twice or not at all.
        let may_jump = ["setjmp", "_setjmp", "sigsetjmp"].iter().any(|name| self.symbols.needs(name));
        let can_wait = |duration| !unit.usage.may_call(expr) || (duration == StorageDuration::Automatic && !may_jump);
        let mut changes = Vec::new();
        for &node in &nodes {
            if let ExprKind::Unary { op: UnaryOp::PostInc | UnaryOp::PostDec, operand } = tast[node].kind
                && let ExprKind::Decl(decl) = tast[operand].kind
                && nodes.iter().filter(|&&other| tast[other].kind == ExprKind::Decl(decl)).count() == 1
                && can_wait(tast[decl].duration)
                && let Place::Variables(var) = self.place(operand)?
            {
                self.function.evaluated.insert(node, Scalar::var(var, unit.kind_of(operand)));
                changes.push(node);
            }
        }
        Ok(changes)
    }

    /// Makes the `changes` that were postponed.
    pub fn catch_up(&mut self, changes: &[ExprId]) -> Result<()> {
        changes.iter().try_for_each(|change| {
            self.function.evaluated.remove(change);
            self.update(*change, false).map(drop)
        })
    }
}
