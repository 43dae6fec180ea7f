//! Statements.

use super::{Lowering, Result};
use crate::flow::{Label, Loop, Node};
use crate::scalar::Scalar;
use pcc_ir::Op;
use rucc_ast::BinaryOp;
use rucc_sema::{DeclId, DeclKind, ExprId, LabelId, Stmt, StmtId, StorageDuration};
use std::mem::{replace, take};

/// As many temporaries as this may outlast their statement.
pub const WAITING_TEMPORARIES: usize = 6;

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
            self.frame.focus = self.frame.span;
        }
        self.bare_statement(id)?;
        self.frame.span = span;
        // What a guard has loaded is of use after it, and a few temporaries may wait for that.
        let is_guard = matches!(self.unit.tast[id], Stmt::If { otherwise: None, .. });
        if !is_guard || self.frame.temporaries.in_use > WAITING_TEMPORARIES {
            self.frame.temporaries.in_use = in_use;
        }
        Ok(())
    }

    fn bare_statement(&mut self, id: StmtId) -> Result<()> {
        let tast = &self.unit.tast;
        match tast[id] {
            Stmt::Empty | Stmt::Error => {}
            Stmt::Expr(expr) => self.full_expression(expr, |lowering| lowering.effect(expr))?,
            Stmt::Block(list) => self.scoped(|lowering| lowering.sequence(&tast[list]))?,
            Stmt::Decls(list) => tast[list].iter().try_for_each(|&decl| self.declare(decl))?,
            Stmt::If { cond, then, otherwise: None } => self.when(cond, &mut |lowering| lowering.statement(then))?,
            Stmt::If { cond, then, otherwise: Some(otherwise) } => {
                self.either(cond, |lowering, holds| lowering.statement(if holds { then } else { otherwise }))?
            }
            Stmt::While { cond, body } if let Some(folded) = self.unit.folded_loop(cond, body) => {
                let parts = LoopParts { before: folded.cond, body: folded.body, step: folded.step, after: None };
                self.scoped(|lowering| lowering.bare_statement(folded.init).and_then(|()| lowering.repeat(parts)))?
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
            Stmt::For { init, cond, step, body } => self.scoped(|lowering| {
                init.map(|init| lowering.bare_statement(init)).transpose()?;
                lowering.repeat(LoopParts { before: cond, body: &[body], step, after: None })
            })?,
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
            Stmt::IndirectGoto(target) => self.computed_goto(id, target)?,
            Stmt::Asm(asm) => self.assembly(&tast[asm])?,
        }
        Ok(())
    }

    fn sequence(&mut self, statements: &[StmtId]) -> Result<()> {
        for &statement in statements {
            self.statement(statement)?;
            // Outside a `switch` the library has no labels, so nothing after a `return` is reached.
            let has_returned = matches!(self.frame.nodes.last(), Some(Node::Stmt(last)) if last.op == Op::Return);
            if has_returned && self.unit.library.is_some() && self.function.cases.is_empty() {
                break;
            }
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
        self.create(id)?;
        self.unit.tast[id].cleanup.map_or(Ok(()), |handler| self.clean_up_later(id, handler))
    }

    fn create(&mut self, id: DeclId) -> Result<()> {
        let (unit, decl) = (self.unit, &self.unit.tast[id]);
        self.measure(decl.ty)?;
        if decl.kind != DeclKind::Object || decl.duration != StorageDuration::Automatic {
            return Ok(());
        }
        if unit.has_variable_length(decl.ty) {
            return self.declare_variable_array(id);
        }
        let Some(entries) = decl.init else { return Ok(()) };
        let place = self.local(id)?;
        let initialize = |lowering: &mut Self| lowering.initialize(place, decl, &unit.tast[entries]);
        match &unit.tast[entries] {
            [entry] if unit.kind(decl.ty).is_scalar() => self.full_expression(entry.value, initialize),
            _ => initialize(self),
        }
    }

    fn is_literal_zero(&self, expr: ExprId) -> bool {
        let literal = self.unit.without_conversions(expr);
        matches!(self.unit.tast[literal].kind, rucc_sema::ExprKind::Const(_))
            && self.unit.constant(literal).is_some_and(|value| value.as_int() == Some(0))
    }

    pub fn named_label(&mut self, label: LabelId) -> Label {
        *self.function.labels.entry(label).or_insert_with(|| self.frame.label())
    }

    fn define_label(&mut self, label: LabelId) {
        let label = self.named_label(label);
        self.frame.place_wild_label(label);
    }

    fn jump(&mut self, to: Option<Label>) -> Result<()> {
        let to = to.ok_or_else(|| self.error("this `break` or `continue` is not in the body of a loop"))?;
        self.frame.goto(to);
        Ok(())
    }

    /// Lowers `body` with these targets for `break` and `continue`.
    pub fn with_jumps(&mut self, break_to: Label, continue_to: Option<Label>, body: &[StmtId]) -> Result<()> {
        let outer = (self.function.break_to.replace(break_to), replace(&mut self.function.continue_to, continue_to));
        self.scoped(|lowering| body.iter().try_for_each(|&statement| lowering.statement(statement)))?;
        (self.function.break_to, self.function.continue_to) = outer;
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
            parts.step.map(|step| lowering.full_expression(step, |lowering| lowering.effect(step))).transpose()?;
            lowering.leave_unless(parts.after, exit, false)?;
            Ok(guard)
        })?;
        (self.frame.temporaries, self.frame.may_repeat) = (temporaries, may_repeat || self.frame.has_wild_jumps);
        self.frame.nodes.push(Node::Loop(Loop { guard: guard.expr, body, again, exit, span: self.frame.span }));
        Ok(())
    }

    /// Goes to `exit` unless `cond` holds. At a loop's head, the first test is given back if it can be the guard.
    fn leave_unless(&mut self, cond: Option<ExprId>, exit: Label, is_head: bool) -> Result<Scalar> {
        let mut guard = Scalar::int(1);
        for conjunct in cond.map(|cond| self.chain(BinaryOp::LogAnd, cond)).unwrap_or_default() {
            let may_be_guard = is_head && self.frame.nodes.is_empty() && guard.as_int() == Some(1);
            if !may_be_guard || self.is_compound(conjunct) || self.unit.usage.may_write(conjunct) {
                self.jump_if(conjunct, false, exit)?;
                continue;
            }
            let holds = self.test(conjunct, true)?;
            if self.frame.nodes.is_empty() {
                guard = holds;
            } else {
                self.frame.goto_if(holds.not(), exit);
            }
        }
        Ok(guard)
    }
}
