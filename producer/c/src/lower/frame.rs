//! A core procedure while it is being written: its code, variables, temporaries and blocks.

use super::statics::Statics;
use super::unwinding::Landing;
use super::{Lowering, Result};
use crate::flow::{self, If, Label, Node};
use crate::scalar::Scalar;
use crate::types::Kind;
use pcc_ir::{Diagnostic, Expr, Op, Procedure, Span, Stmt, Var};
use rucc_base::hash::Set;
use rucc_sema::ExprId;
use std::mem::{replace, take};

#[derive(Default)]
pub struct Frame {
    pub name: String,
    /// How many of the first variables are parameters.
    pub parameters: u32,
    /// The main program frees nothing: its blocks last to the end.
    pub is_main: bool,
    /// The innermost sequence that is open.
    pub nodes: Vec<Node>,
    /// The C statement being lowered.
    pub span: Span,
    /// The part of it that the next statements stand for.
    pub focus: Span,
    /// How many `if`s and loops are open.
    pub depth: usize,
    /// Whether the code being written may run more than once in a call.
    pub may_repeat: bool,
    /// Whether a jump may go backward, or into an `if` or a loop.
    pub has_wild_jumps: bool,
    pub temporaries: Temporaries,
    pub landings: Vec<Landing>,
    /// Whether this is `longjmp`.
    pub starts_unwinding: bool,
    /// Where its last `asm` barrier stands.
    pub barrier: Option<Label>,
    /// The latest temporary, as long as only one reader will want it. That reader may take it over.
    scratch: Option<Var>,
    locals: Vec<String>,
    /// For each label, whether it has been given a place.
    is_placed: Vec<bool>,
    /// What runs first: the allocation of the locals that live in memory.
    prologue: Vec<Node>,
    /// What runs last: the release of the blocks that end with the call.
    epilogue: Vec<Stmt>,
    blocks: Set<Var>,
    definition: Span,
}

/// The temporaries of one loop level. Loops share none, which keeps them out of each other's invariants.
#[derive(Default)]
pub struct Temporaries {
    vars: Vec<Var>,
    pub in_use: usize,
}

impl Frame {
    pub fn new(definition: Span) -> Self {
        Self { span: definition, focus: definition, definition, ..Self::default() }
    }

    pub fn variable(&mut self, name: impl Into<String>) -> Var {
        self.locals.push(name.into());
        Var::Local(self.locals.len() as u32 - 1)
    }

    /// A variable that is free again when the current C statement ends.
    pub fn temporary(&mut self) -> Var {
        if self.temporaries.in_use == self.temporaries.vars.len() {
            let var = self.variable("_t");
            self.temporaries.vars.push(var);
        }
        self.temporaries.in_use += 1;
        *self.scratch.insert(self.temporaries.vars[self.temporaries.in_use - 1])
    }

    /// The temporary that `value` is, if the caller may overwrite it.
    pub fn as_scratch(&self, value: &Scalar) -> Option<Var> {
        self.scratch.filter(|&scratch| value.expr.as_var() == Some(scratch))
    }

    /// Says that `var` is a temporary with one reader.
    pub fn mark_scratch(&mut self, var: Var) {
        self.scratch = Some(var);
    }

    pub fn label(&mut self) -> Label {
        self.is_placed.push(false);
        self.is_placed.len() - 1
    }

    pub fn is_placed(&self, label: Label) -> bool {
        self.is_placed[label]
    }

    pub fn place_label(&mut self, label: Label) {
        self.is_placed[label] = true;
        self.nodes.push(Node::Label(label, self.span));
    }

    /// Places a label that may be reached from anywhere in the procedure.
    pub fn place_wild_label(&mut self, label: Label) {
        self.place_label(label);
        (self.may_repeat, self.has_wild_jumps) = (true, true);
    }

    pub fn add_barrier(&mut self) {
        let label = self.label();
        self.place_label(label);
        self.barrier = Some(label);
    }

    pub fn goto(&mut self, label: Label) {
        self.nodes.push(Node::Goto(label, self.span));
    }

    pub fn goto_if(&mut self, guard: Scalar, label: Label) {
        self.branch(guard, vec![Node::Goto(label, self.span)], Vec::new());
    }

    pub fn branch(&mut self, guard: Scalar, then: Vec<Node>, otherwise: Vec<Node>) {
        self.nodes.push(Node::If(If { guard: guard.expr, then, otherwise, span: self.span }));
    }

    pub fn emit(&mut self, op: Op, operands: impl Into<Box<[Expr]>>) {
        let is_inside =
            self.focus.file == self.span.file && (self.span.start..self.span.end).contains(&self.focus.start);
        let focus = if is_inside { self.focus } else { self.span };
        self.nodes.push(Node::Stmt(Stmt { focus, ..Stmt::new(op, operands, self.span) }));
    }

    /// Emits a statement whose target is a new temporary, and gives that.
    pub fn compute(&mut self, op: impl FnOnce(Var) -> Op, operands: impl Into<Box<[Expr]>>, kind: Kind) -> Scalar {
        let to = self.temporary();
        self.emit(op(to), operands);
        Scalar::var(to, kind)
    }

    /// `to := value`. If the last statement computed just that value, it writes `to` itself.
    pub fn assign(&mut self, to: Var, value: Scalar) {
        if let Some(scratch) = self.as_scratch(&value) {
            if let Some(Node::Stmt(last)) = self.nodes.last_mut()
                && last.op.target() == Some(scratch)
                && let Some(target) = last.vars_mut().last()
            {
                *target = to;
                return;
            }
            if scratch == to {
                return;
            }
        }
        self.emit(Op::Assign(to), [value.expr]);
    }

    /// `value` as a literal or a variable, so that it can be used several times.
    pub fn hold(&mut self, value: Scalar) -> Scalar {
        let held = if value.is_leaf() { value } else { self.snapshot(value) };
        self.scratch = None;
        held
    }

    /// `value` for two uses. Working out one as short as `a[i & 7]` twice costs no more than a statement that keeps it.
    pub fn hold_unless_short(&mut self, value: Scalar) -> Scalar {
        const SHORT_TERMS: usize = 5;
        if value.expr.terms().len() > SHORT_TERMS {
            return self.hold(value);
        }
        self.scratch = None;
        value
    }

    /// `value` as it is now, whatever is assigned later.
    pub fn snapshot(&mut self, value: Scalar) -> Scalar {
        if value.as_int().is_some() || self.as_scratch(&value).is_some() {
            return value;
        }
        let to = self.temporary();
        let held = value.held_in(to);
        self.emit(Op::Assign(to), [value.expr]);
        held
    }

    /// The address of a block that lasts as long as the call.
    pub fn block(&mut self, name: &str, bytes: u64, layout: u32) -> Var {
        let to = self.late_block(name);
        self.prologue.push(Node::Stmt(Stmt::new(Op::Alloc { to, layout }, [Expr::int(bytes as i64)], self.span)));
        to
    }

    /// A variable whose block, if it gets one, ends with the call.
    pub fn late_block(&mut self, name: &str) -> Var {
        let var = self.variable(name);
        self.blocks.insert(var);
        self.on_return(Op::Free, var);
        var
    }

    /// Whether `var` only ever holds the start of a block.
    pub fn is_block(&self, var: Var) -> bool {
        self.blocks.contains(&var)
    }

    pub fn on_return(&mut self, op: Op, operand: Var) {
        self.epilogue.push(Stmt::new(op, [Expr::var(operand)], self.span));
    }

    pub fn into_procedure(mut self, statics: &Statics) -> Result<Procedure> {
        flow::reloads::remove(&mut self.nodes, &|var| statics.is_block(var) || self.blocks.contains(&var));
        if !self.epilogue.is_empty() && !self.is_main {
            self.free_blocks();
        }
        let (target, span) = (self.has_wild_jumps.then(|| self.variable("goto_target")), self.definition);
        self.nodes.splice(..0, self.prologue);
        flow::tallies::remove(&mut self.nodes);
        let body = flow::structure(self.nodes, self.is_placed.len(), target).map_err(|flow::Tangled| {
            Diagnostic::new(span, format!("the `goto`s of `{}` cross each other too often: split it", self.name))
        })?;
        Ok(Procedure { name: self.name, parameters: self.parameters, locals: self.locals, body, span })
    }

    fn free_blocks(&mut self) {
        let epilogue = take(&mut self.epilogue);
        let frees = || epilogue.iter().cloned().map(Node::Stmt);
        let mut nodes = take(&mut self.nodes);
        let last_return = nodes.pop_if(|node| matches!(node, Node::Stmt(Stmt { op: Op::Return, .. })));
        // Early returns share one exit unless a copy of it is as short as the jump.
        let (result, exit) = (self.variable("result"), self.label());
        let mut is_shared = false;
        flow::rewrite(&mut nodes, &mut |node, nodes| match node {
            Node::Stmt(stmt) if stmt.op == Op::Return && epilogue.len() > 1 => {
                is_shared = true;
                nodes.extend([Node::Stmt(Stmt { op: Op::Assign(result), ..stmt }), Node::Goto(exit, stmt.span)]);
            }
            Node::Stmt(stmt) if stmt.op == Op::Return => nodes.extend(frees().chain([Node::Stmt(stmt)])),
            other => nodes.push(other),
        });
        let last_return = match last_return {
            _ if !is_shared => last_return,
            last_return => {
                if let Some(Node::Stmt(stmt)) = last_return {
                    nodes.push(Node::Stmt(Stmt { op: Op::Assign(result), ..stmt }));
                }
                nodes.push(Node::Label(exit, self.definition));
                Some(Node::Stmt(Stmt::new(Op::Return, [Expr::var(result)], self.definition)))
            }
        };
        nodes.extend(frees().chain(last_return));
        self.nodes = nodes;
    }
}

impl Lowering<'_> {
    /// The code that `lower` emits, as a sequence of its own, and what it gives.
    pub fn nested<T>(&mut self, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<(Vec<Node>, T)> {
        let outer = take(&mut self.frame.nodes);
        self.frame.depth += 1;
        let result = lower(self);
        self.frame.depth -= 1;
        let inner = replace(&mut self.frame.nodes, outer);
        Ok((inner, result?))
    }

    /// Says that the next statements stand for `expr`. Inlined code stands for its call.
    pub fn focus_on(&mut self, expr: ExprId) {
        if !self.function.is_inlined() {
            self.frame.focus = self.span_of(expr);
        }
    }

    /// `value`, safe from what a later call does to globals.
    pub fn shield(&mut self, value: Scalar) -> Scalar {
        if value.expr.vars().any(|var| self.statics.may_change(var)) { self.frame.snapshot(value) } else { value }
    }
}
