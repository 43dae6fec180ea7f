//! Statements.

use super::{Lowering, Result};
use crate::flow::{Label, Loop, Node};
use crate::scalar::Scalar;
use pcc_ir::{Binary, Op};
use rucc_sema::{DeclId, DeclKind, ExprId, LabelId, Stmt, StmtId, StorageDuration};
use std::mem::{replace, take};

/// The parts of any of C's loops.
struct LoopParts<'a> {
    before: Option<ExprId>,
    body: &'a [StmtId],
    step: Option<ExprId>,
    after: Option<ExprId>,
}

impl Lowering<'_> {
    pub fn statement(&mut self, id: StmtId) -> Result<()> {
        let (span, in_use) = (self.frame.span, self.frame.temporaries.in_use);
        // Inlined code belongs to the statement that calls it.
        if !self.function.is_inlined() {
            self.frame.span = self.unit.span(self.unit.tast.stmt_span(id));
        }
        self.bare_statement(id)?;
        (self.frame.span, self.frame.temporaries.in_use) = (span, in_use);
        Ok(())
    }

    fn bare_statement(&mut self, id: StmtId) -> Result<()> {
        let tast = &self.unit.tast;
        match tast[id] {
            Stmt::Empty | Stmt::Error => {}
            Stmt::Expr(expr) => self.effect(expr)?,
            Stmt::Block(list) => {
                for &inner in &tast[list] {
                    self.statement(inner)?;
                    // Outside a `switch` the library has no labels, so nothing after a `return` is reached.
                    let has_returned =
                        matches!(self.frame.nodes.last(), Some(Node::Stmt(last)) if last.op == Op::Return);
                    if has_returned
                        && self.unit.library.is_some()
                        && self.function.cases.is_empty()
                        && !self.function.is_inlined()
                    {
                        break;
                    }
                }
            }
            Stmt::Decls(list) => tast[list].iter().try_for_each(|&decl| self.declare(decl))?,
            Stmt::If { cond, then, otherwise: None } => self.if_all(&self.conjuncts(cond), then)?,
            Stmt::If { cond, then, otherwise: Some(otherwise) } => self.if_else(cond, then, otherwise)?,
            Stmt::While { cond, body } if let Some(folded) = self.unit.folded_loop(cond, body) => {
                self.bare_statement(folded.init)?;
                self.repeat(LoopParts { before: folded.cond, body: folded.body, step: folded.step, after: None })?;
            }
            Stmt::While { cond, body } => {
                self.repeat(LoopParts { before: Some(cond), body: &[body], step: None, after: None })?
            }
            Stmt::DoWhile { body, cond } if self.is_literal_zero(cond) => {
                let exit = self.frame.label();
                self.with_jumps(exit, Some(exit), &[body])?;
                self.frame.place_label(exit);
            }
            Stmt::DoWhile { body, cond } => {
                self.repeat(LoopParts { before: None, body: &[body], step: None, after: Some(cond) })?
            }
            Stmt::For { init, cond, step, body } => {
                init.map(|init| self.bare_statement(init)).transpose()?;
                self.repeat(LoopParts { before: cond, body: &[body], step, after: None })?;
            }
            Stmt::Switch { cond, body, cases, default } => self.switch(cond, body, &tast[cases], default)?,
            Stmt::Case { body, .. } | Stmt::Default { body } => self.case(body)?,
            Stmt::Label { label, body } => {
                self.define_label(label);
                self.statement(body)?;
            }
            Stmt::Goto(label) => {
                let label = self.named_label(label);
                self.frame.goto(label);
            }
            Stmt::Break => self.jump(self.function.break_to)?,
            Stmt::Continue => self.jump(self.function.continue_to)?,
            Stmt::Return(value) => self.leave(value)?,
            Stmt::IndirectGoto(_) => return Err(self.error("computed `goto` is not supported")),
            Stmt::Asm(_) => return Err(self.error("assembly (`asm`) is not supported")),
        }
        Ok(())
    }

    /// Lowers a statement expression but for the expression that gives its value.
    pub fn all_but_value(&mut self, id: StmtId) -> Result<Option<ExprId>> {
        let tast = &self.unit.tast;
        match tast[id] {
            Stmt::Expr(expr) => Ok(Some(expr)),
            Stmt::Block(list) if let Some((&last, others)) = tast[list].split_last() => {
                others.iter().try_for_each(|&inner| self.statement(inner))?;
                self.all_but_value(last)
            }
            Stmt::Label { label, body } => {
                self.define_label(label);
                self.all_but_value(body)
            }
            _ => self.statement(id).map(|()| None),
        }
    }

    pub fn declare(&mut self, id: DeclId) -> Result<()> {
        let (unit, decl) = (self.unit, &self.unit.tast[id]);
        if decl.cleanup.is_some() {
            return Err(self.error("the `cleanup` attribute is not supported"));
        }
        self.measure(decl.ty)?;
        if decl.kind != DeclKind::Object || decl.duration != StorageDuration::Automatic {
            return Ok(());
        }
        if unit.has_variable_length(decl.ty) {
            return self.declare_variable_array(id);
        }
        let Some(entries) = decl.init else { return Ok(()) };
        let place = self.local(id)?;
        self.initialize(place, decl, &unit.tast[entries])
    }

    fn is_literal_zero(&self, expr: ExprId) -> bool {
        let literal = self.unit.without_conversions(expr);
        matches!(self.unit.tast[literal].kind, rucc_sema::ExprKind::Const(_))
            && self.unit.constant(literal).is_some_and(|value| value.as_int() == Some(0))
    }

    fn named_label(&mut self, label: LabelId) -> Label {
        *self.function.labels.entry(label).or_insert_with(|| self.frame.label())
    }

    fn define_label(&mut self, label: LabelId) {
        let label = self.named_label(label);
        self.frame.place_label(label);
        (self.frame.may_repeat, self.frame.has_wild_jumps) = (true, true);
    }

    fn jump(&mut self, to: Option<Label>) -> Result<()> {
        let to = to.ok_or_else(|| self.error("this `break` or `continue` is not in the body of a loop"))?;
        self.frame.goto(to);
        Ok(())
    }

    /// Lowers `body` with these targets for `break` and `continue`.
    pub fn with_jumps(&mut self, break_to: Label, continue_to: Option<Label>, body: &[StmtId]) -> Result<()> {
        let outer = (self.function.break_to.replace(break_to), replace(&mut self.function.continue_to, continue_to));
        body.iter().try_for_each(|&statement| self.statement(statement))?;
        (self.function.break_to, self.function.continue_to) = outer;
        Ok(())
    }

    /// The library is specialized here. The user's constant guards are left for the optimizer to fold and report.
    fn decided(&self, guard: &Scalar) -> Option<bool> {
        guard.as_int().filter(|_| self.unit.library.is_some()).map(|value| value != 0)
    }

    fn if_else(&mut self, cond: ExprId, then: StmtId, otherwise: StmtId) -> Result<()> {
        let in_use = self.frame.temporaries.in_use;
        let guard = self.test(cond, true)?;
        self.frame.temporaries.in_use = in_use;
        if let Some(holds) = self.decided(&guard) {
            return self.statement(if holds { then } else { otherwise });
        }
        let (then, ()) = self.nested(|lowering| lowering.statement(then))?;
        let (otherwise, ()) = self.nested(|lowering| lowering.statement(otherwise))?;
        self.frame.branch(guard, then, otherwise);
        Ok(())
    }

    /// An `if` without `else`. Each condition that needs statements gets an `if` of its own, and so no flag.
    fn if_all(&mut self, conditions: &[ExprId], then: StmtId) -> Result<()> {
        let guard = self.test(conditions[0], true)?;
        self.if_also(guard, &conditions[1..], then)
    }

    fn if_also(&mut self, guard: Scalar, conditions: &[ExprId], then: StmtId) -> Result<()> {
        let inner = match (self.decided(&guard), conditions.split_first()) {
            (Some(false), _) => return Ok(()),
            (Some(true), None) => return self.statement(then),
            (Some(true), Some(_)) => return self.if_all(conditions, then),
            (None, None) => self.nested(|lowering| lowering.statement(then))?.0,
            (None, Some((&next, rest))) => {
                let (nodes, next) = self.nested(|lowering| lowering.test(next, true))?;
                if nodes.is_empty() {
                    return self.if_also(guard.logical(Binary::And, next), rest, then);
                }
                let resume = |lowering: &mut Self| {
                    lowering.frame.nodes = nodes;
                    lowering.if_also(next, rest, then)
                };
                self.nested(resume)?.0
            }
        };
        self.frame.branch(guard, inner, Vec::new());
        Ok(())
    }

    fn repeat(&mut self, parts: LoopParts) -> Result<()> {
        let (again, exit) = (self.frame.label(), self.frame.label());
        let (temporaries, may_repeat) = (take(&mut self.frame.temporaries), replace(&mut self.frame.may_repeat, true));
        let (body, guard) = self.nested(|lowering| {
            let guard = lowering.leave_unless(parts.before, exit, true)?;
            let has_tail = parts.step.or(parts.after).is_some();
            let next = if has_tail { lowering.frame.label() } else { again };
            lowering.with_jumps(exit, Some(next), parts.body)?;
            if has_tail {
                lowering.frame.place_label(next);
            }
            parts.step.map(|step| lowering.effect(step)).transpose()?;
            lowering.leave_unless(parts.after, exit, false)?;
            Ok(guard)
        })?;
        (self.frame.temporaries, self.frame.may_repeat) = (temporaries, may_repeat || self.frame.has_wild_jumps);
        self.frame.nodes.push(Node::Loop(Loop { guard: guard.expr, body, again, exit, span: self.frame.span }));
        Ok(())
    }

    /// Goes to `exit` unless `cond` holds. At a loop's head, what can be the loop's guard is given back instead.
    fn leave_unless(&mut self, cond: Option<ExprId>, exit: Label, is_head: bool) -> Result<Scalar> {
        let mut guard = Scalar::int(1);
        for conjunct in cond.map(|cond| self.conjuncts(cond)).unwrap_or_default() {
            let in_use = self.frame.temporaries.in_use;
            let holds = self.test(conjunct, true)?;
            if is_head && self.frame.nodes.is_empty() {
                guard = guard.logical(Binary::And, holds);
            } else if holds.as_int().is_none_or(|value| value == 0) {
                self.frame.goto_if(holds.not(), exit);
            }
            self.frame.temporaries.in_use = in_use;
        }
        Ok(guard)
    }
}
