//! Programs, procedures and statements.

use crate::{Expr, Heap, Op, Parameter, Scalar, Span, Var};

/// A whole program. Front ends build one in any order and then call [`Program::link`].
#[derive(Clone, Debug)]
pub struct Program {
    /// The heap that it runs on.
    pub heap: Heap,
    /// Whether an optimized program must abort where this one does.
    pub keeps_aborts: bool,
    /// Whether its byte heap is numbered.
    pub is_numbered: bool,
    /// Its exports and imports, if it is a module.
    pub interface: Vec<Function>,
    /// The globals' names.
    pub globals: Vec<String>,
    /// The variables that the caller sets. A local is one of the main program's.
    pub inputs: Vec<Var>,
    /// The variables that the end of a run shows.
    pub outputs: Vec<Var>,
    /// Layouts 1, 2, …. Layout 0 is built in: one cell for everything.
    pub layouts: Vec<Layout>,
    /// The procedures, and last the main program.
    pub procedures: Vec<Procedure>,
}

/// An export or import.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    /// Its name, in printable ASCII.
    pub name: String,
    /// The module defines it.
    pub is_export: bool,
    /// What it gives.
    pub result: Scalar,
    /// What it takes.
    pub parameters: Vec<Parameter>,
}

/// How the analysis divides a block of bytes: these fields, repeated. It has no effect on a run.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Layout {
    /// At least one field; together they cover one repetition, padding included.
    pub fields: Vec<Field>,
}

/// A part of a [`Layout`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    /// Its length, at least 1.
    pub bytes: u32,
    /// For an array, the earlier layout of its elements; otherwise it is one abstract cell.
    pub inner: Option<u32>,
}

/// A procedure, or the main program.
#[derive(Clone, Debug, Default)]
pub struct Procedure {
    /// Its name in the source. Names need be neither unique nor valid whilep; the printer makes them so.
    pub name: String,
    /// How many of the first locals are parameters.
    pub parameters: u32,
    /// The locals' names.
    pub locals: Vec<String>,
    /// The statements and markers in order, without the procedure's own `End` and without [`Op::Loop`].
    pub body: Vec<Stmt>,
    /// Where it is defined.
    pub span: Span,
}

/// A statement or a marker of structure.
#[derive(Clone, Debug)]
pub struct Stmt {
    /// What it does.
    pub op: Op,
    /// Its operands.
    pub operands: Box<[Expr]>,
    /// The bytes of an [`Op::Data`] or [`Op::Constant`].
    pub data: Box<[u8]>,
    /// The source statement that it comes from.
    pub span: Span,
    /// The part of the source that its check is about, such as `slots[i]`. It is `span` unless a front end knows better.
    pub focus: Span,
}

impl Stmt {
    /// Any statement but those that have bytes.
    pub fn new(op: Op, operands: impl Into<Box<[Expr]>>, span: Span) -> Self {
        Self { op, operands: operands.into(), data: Box::default(), span, focus: span }
    }

    /// Each variable that the operands read, from left to right.
    pub fn reads(&self) -> impl Iterator<Item = Var> + '_ {
        self.operands.iter().flat_map(Expr::vars)
    }

    /// Each variable that this mentions, its target last, for renaming.
    pub fn vars_mut(&mut self) -> impl Iterator<Item = &mut Var> {
        self.operands.iter_mut().flat_map(Expr::vars_mut).chain(self.op.target_mut())
    }
}

impl Procedure {
    /// The procedure that each call names, in order.
    pub fn callees(&self) -> impl Iterator<Item = usize> + '_ {
        self.body.iter().filter_map(|stmt| match stmt.op {
            Op::Call { procedure, .. } => Some(procedure as usize),
            _ => None,
        })
    }
}

impl Program {
    /// A program that still lacks its main program.
    pub fn new(heap: Heap) -> Self {
        Self {
            heap,
            keeps_aborts: false,
            is_numbered: false,
            interface: vec![],
            globals: vec![],
            inputs: vec![],
            outputs: vec![],
            layouts: vec![],
            procedures: vec![],
        }
    }

    /// The main program.
    pub fn main(&self) -> &Procedure {
        self.procedures.last().expect("a program ends with its main program")
    }

    /// The name of a variable as `procedure` sees it.
    pub fn name<'a>(&'a self, procedure: &'a Procedure, var: Var) -> &'a str {
        match var {
            Var::Local(index) => &procedure.locals[index as usize],
            Var::Global(index) => &self.globals[index as usize],
        }
    }

    /// Every statement and marker in the order of the encoding. The producer indexes its tables by this order.
    pub fn stmts(&self) -> impl Iterator<Item = &Stmt> {
        self.procedures.iter().flat_map(|procedure| &procedure.body)
    }

    /// How many statements there are. Markers and labelled blocks do not count.
    pub fn statement_count(&self) -> usize {
        self.stmts().filter(|stmt| stmt.op.is_statement()).count()
    }

    /// The statement that the checker and the runtime call `number`, counting from 1.
    pub fn statement(&self, number: u32) -> Option<&Stmt> {
        self.stmts().filter(|stmt| stmt.op.is_statement()).nth((number as usize).checked_sub(1)?)
    }
}
