//! The parser's actions: they lower each statement as it is read.

use crate::scope::Scope;
use crate::token::{Name, span};
use foldhash::HashMap;
use pcc_ir::{Diagnostic, Expr, Function, Heap, Layout, Op, Question, Span, Stmt, Term, Var};
use std::mem::take;

#[derive(Clone, Copy)]
pub enum Declaration {
    Input,
    Output,
    Global,
    Var,
}

pub struct Definition<'a> {
    pub name: Name<'a>,
    pub parameters: u32,
    pub scope: Scope<'a>,
}

/// An `if`, loop or labelled block whose body is being read.
struct Open {
    is_loop: bool,
    innermost_loop: Option<usize>,
    /// Its label, and what that named before.
    label: Option<(u32, Option<usize>)>,
}

#[derive(Default)]
pub struct Builder<'a> {
    pub paper: bool,
    pub byte_heap: bool,
    pub is_numbered: bool,
    pub keeps_aborts: bool,
    pub interface: Vec<Function>,
    pub errors: Vec<Diagnostic>,
    pub inputs: Vec<Name<'a>>,
    pub outputs: Vec<Name<'a>>,
    pub globals: Vec<Name<'a>>,
    pub layouts: Vec<Layout>,
    pub definitions: Vec<Definition<'a>>,
    /// Until names are resolved, an [`Op::Call`] holds an index into this.
    pub callees: Vec<Name<'a>>,
    /// The scope being read: in the end, the main program.
    pub scope: Scope<'a>,
    /// The `@` words that only the byte heap allows.
    pub needing_bytes: Option<Span>,
    /// The same for a numbered heap.
    pub needing_numbers: Option<Span>,
    pub terms: Vec<Term>,
    pub operands: Vec<Expr>,
    /// Inside a procedure: its definition, which keeps the main program's scope meanwhile.
    procedure: Option<Definition<'a>>,
    open: Vec<Open>,
    labels: HashMap<u32, usize>,
}

impl<'a> Builder<'a> {
    pub fn new(paper: bool) -> Self {
        Self { paper, ..Self::default() }
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) {
        self.errors.push(Diagnostic::new(span, message));
    }

    pub fn forbid_in_paper(&mut self, span: Span, what: &str) {
        if self.paper {
            self.error(span, format!("{what} is not in the paper's language; leave out `--paper` to use it"));
        }
    }

    pub fn declare(&mut self, declaration: Declaration, names: Vec<Name<'a>>) {
        match declaration {
            Declaration::Input => self.inputs.extend(names),
            Declaration::Output => self.outputs.extend(names),
            Declaration::Global => self.globals.extend(names),
            Declaration::Var => names.into_iter().for_each(|name| _ = self.declare_local(name)),
        }
    }

    /// Tells whether the name is new as a declared local.
    fn declare_local(&mut self, name: Name<'a>) -> bool {
        let (_, variable) = self.scope.variable(name);
        variable.is_defined = true;
        variable.declared_local.replace(name.span).is_none()
    }

    pub fn begin_procedure(&mut self, name: Name<'a>, parameters: Vec<Name<'a>>) {
        self.forbid_in_paper(name.span, "a procedure");
        self.procedure = Some(Definition { name, parameters: parameters.len() as u32, scope: take(&mut self.scope) });
        for parameter in parameters {
            if !self.declare_local(parameter) {
                self.error(parameter.span, format!("`{}` has two parameters named `{}`", name.text, parameter.text));
            }
        }
    }

    pub fn end_procedure(&mut self) {
        let mut definition = self.procedure.take().expect("the grammar pairs this with `begin_procedure`");
        std::mem::swap(&mut definition.scope, &mut self.scope);
        self.definitions.push(definition);
    }

    pub fn push(&mut self, term: Term) {
        self.terms.push(term);
    }

    pub fn read(&mut self, name: Name<'a>) {
        self.terms.push(Term::Var(Var::Local(self.scope.variable(name).0)));
    }

    pub fn target(&mut self, name: Name<'a>) -> Var {
        let (index, variable) = self.scope.variable(name);
        variable.is_defined = true;
        Var::Local(index)
    }

    pub fn end_operand(&mut self) {
        let operand = self.take_expr();
        self.operands.push(operand);
    }

    /// Gives the literal offset.
    pub fn end_address(&mut self) -> i32 {
        let (base, offset) = self.take_expr().split_offset();
        self.operands.push(base);
        offset
    }

    fn take_expr(&mut self) -> Expr {
        let expr = Expr::from_terms(&self.terms);
        self.terms.clear();
        expr
    }

    pub fn call(&mut self, to: Option<Name<'a>>, callee: Name<'a>) -> Op {
        self.callees.push(callee);
        Op::Call { to: to.map(|to| self.target(to)), procedure: self.callees.len() as u32 - 1 }
    }

    /// Appends a statement that takes all the operands read since the last one.
    pub fn emit(&mut self, op: Op, span: Span) {
        if op == Op::Return && self.procedure.is_none() {
            self.error(span, "`return` is not allowed in the main program, only inside a `proc`");
        } else if self.paper && !op.is_allowed_on(Heap::Paper) {
            self.forbid_in_paper(span, describe(op));
        }
        if op.needs_numbers() {
            self.needing_numbers.get_or_insert(span);
        }
        if matches!(op, Op::Ask { question: Question::Await, .. }) && self.procedure.is_some() {
            self.error(span, "`@await` is allowed only in the main program");
        }
        self.scope.body.push(Stmt::new(op, self.operands.drain(..).collect::<Box<_>>(), span));
    }

    pub fn open(&mut self, op: Op, label: Option<Name<'a>>, span: Span) {
        let (depth, is_loop) = (self.open.len(), op == Op::While);
        if is_loop && label.is_some() {
            self.forbid_in_paper(span, "a label");
        }
        let innermost_loop = if is_loop { Some(depth) } else { self.innermost_loop() };
        let label = label.map(|label| (label.id, self.labels.insert(label.id, depth)));
        self.open.push(Open { is_loop, innermost_loop, label });
        self.emit(op, span);
    }

    pub fn close(&mut self, end: u32) {
        match self.open.pop().and_then(|open| open.label) {
            Some((label, Some(outer))) => _ = self.labels.insert(label, outer),
            Some((label, None)) => _ = self.labels.remove(&label),
            None => {}
        }
        self.scope.body.pop_if(|last| last.op == Op::Else);
        self.emit(Op::End, span(end, end));
    }

    fn innermost_loop(&self) -> Option<usize> {
        self.open.last().and_then(|open| open.innermost_loop)
    }

    pub fn jump(&mut self, is_continue: bool, label: Option<Name<'a>>, span: Span) {
        let keyword = if is_continue { "continue" } else { "break" };
        let target = match label {
            None => self.innermost_loop().ok_or_else(|| format!("`{keyword}` is outside any loop")),
            Some(Name { id, text, .. }) => match self.labels.get(&id) {
                None => Err(format!("`{keyword} {text}` is not inside a loop or block labelled `{text}`")),
                Some(&depth) if is_continue && !self.open[depth].is_loop => {
                    Err(format!("`continue` needs a loop, but `{text}` labels a block; leave it with `break {text}`"))
                }
                Some(&depth) => Ok(depth),
            },
        };
        match target.map(|depth| (self.open.len() - 1 - depth) as u32) {
            Ok(levels) => self.emit(if is_continue { Op::Continue(levels) } else { Op::Break(levels) }, span),
            Err(message) => self.error(span, message),
        }
    }
}

/// Names a statement that some heap lacks.
pub fn describe(op: Op) -> &'static str {
    match op {
        Op::Alloc { .. } => "`alloc`",
        Op::Assert => "`assert`",
        Op::Block => "a label",
        Op::Break(_) => "`break`",
        Op::Call { .. } => "a call",
        Op::Cons { .. } => "`cons`",
        Op::Continue(_) => "`continue`",
        Op::Dispose { .. } => "`dispose`",
        Op::Free => "`free`",
        Op::Getc(_) => "`getc`",
        Op::Print => "`print`",
        Op::Putc => "`putc`",
        Op::Return => "`return`",
        Op::Store { volatile: true, .. } => "a `volatile` store",
        _ => "this statement",
    }
}
