//! The core program that pcc's front ends build and its producer optimizes.
//!
//! This crate is internal to pcc and has no stable interface: use `pcc-producer`.
//!
//! ```
//! use pcc_ir::{Expr, Heap, Op, Procedure, Program, Span, Stmt};
//!
//! let mut program = Program::new(Heap::Cells);
//! let body = vec![Stmt::new(Op::Print, [Expr::int(7)], Span::default())];
//! program.procedures.push(Procedure { body, ..Procedure::default() });
//! program.link().expect("the program is within the limits");
//! assert_eq!(program.statement_count(), 1);
//! ```

mod decode;
mod encode;
mod expr;
mod link;
mod program;
mod source;

pub use decode::{NOT_UTF8, decode};
pub use expr::Expr;
pub use pcc_format::instruction::{Access, Check, Heap, Op, Question, Term, Var};
pub use pcc_format::interface::{Parameter, Scalar};
pub use pcc_format::operator::{Binary, FloatBinary, FloatUnary, Unary};
pub use program::{Field, Function, Layout, Procedure, Program, Stmt};
pub use source::{Diagnostic, Position, SourceFile, Sources, Span};
