//! A core procedure while it is being written: its code, variables, temporaries and blocks.

use super::{Lowering, Result};
use crate::flow::{self, If, Label, Node};
use crate::scalar::Scalar;
use crate::types::Kind;
use pcc_ir::{Expr, Op, Procedure, Span, Stmt, Var};
use std::mem::{replace, take};

#[derive(Default)]
pub struct Frame {
    /// The innermost sequence that is open.
    pub nodes: Vec<Node>,
    /// The C statement being lowered.
    pub span: Span,
    /// How many `if`s and loops are open.
    pub depth: usize,
    /// Whether the code being written may run more than once in a call.
    pub may_repeat: bool,
    /// Whether a jump may go backward, or into an `if` or a loop.
    pub has_wild_jumps: bool,
    pub temporaries: Temporaries,
    /// The latest temporary, as long as only one reader will want it. That reader may take it over.
    scratch: Option<Var>,
    locals: Vec<String>,
    /// For each label, whether it has been given a place.
    is_placed: Vec<bool>,
    /// What runs first: the allocation of the locals that live in memory.
    prologue: Vec<Node>,
    /// The blocks that end with the call.
    blocks: Vec<(Var, Span)>,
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
        Self { span: definition, definition, ..Self::default() }
    }

    pub fn variable(&mut self, name: impl Into<String>) -> Var {
        self.locals.push(name.into());
        Var::Local(self.locals.len() as u32 - 1)
    }

    /// A variable that is free again when the current C statement ends.
    pub fn temporary(&mut self) -> Var {
        if self.temporaries.in_use == self.temporaries.vars.len() {
            let var = self.variable("t");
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
        self.nodes.push(Node::Stmt(Stmt::new(op, operands, self.span)));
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
        self.blocks.push((var, self.span));
        var
    }

    /// The main program frees nothing: its blocks last to the end.
    pub fn into_main(self) -> Procedure {
        Self { blocks: Vec::new(), ..self }.into_procedure("main", 0)
    }

    pub fn into_procedure(mut self, name: &str, parameters: u32) -> Procedure {
        if !self.blocks.is_empty() {
            self.free_blocks();
        }
        let target = self.has_wild_jumps.then(|| self.variable("goto_target"));
        self.nodes.splice(..0, self.prologue);
        let body = flow::structure(self.nodes, self.is_placed.len(), target);
        Procedure { name: name.into(), parameters, locals: self.locals, body, span: self.definition }
    }

    fn free_blocks(&mut self) {
        let frees: Vec<_> =
            self.blocks.iter().map(|&(var, span)| Stmt::new(Op::Free, [Expr::var(var)], span)).collect();
        let frees = || frees.iter().cloned().map(Node::Stmt);
        let mut nodes = take(&mut self.nodes);
        let last_return = nodes.pop_if(|node| matches!(node, Node::Stmt(Stmt { op: Op::Return, .. })));
        // Early returns share one exit unless a copy of it is as short as the jump.
        let (result, exit) = (self.variable("result"), self.label());
        let mut is_shared = false;
        replace_returns(&mut nodes, &mut |stmt, nodes| {
            if self.blocks.len() == 1 {
                nodes.extend(frees().chain([Node::Stmt(stmt)]));
            } else {
                is_shared = true;
                nodes.extend([Node::Stmt(Stmt { op: Op::Assign(result), ..stmt }), Node::Goto(exit, stmt.span)]);
            }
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

fn replace_returns(nodes: &mut Vec<Node>, write: &mut impl FnMut(Stmt, &mut Vec<Node>)) {
    for mut node in take(nodes) {
        node.sequences().for_each(|inner| replace_returns(inner, write));
        match node {
            Node::Stmt(stmt) if stmt.op == Op::Return => write(stmt, nodes),
            other => nodes.push(other),
        }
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

    /// `value`, safe from what a later call does to globals.
    pub fn shield(&mut self, value: Scalar) -> Scalar {
        if value.expr.vars().any(|var| self.statics.may_change(var)) { self.frame.snapshot(value) } else { value }
    }
}
