//! Plans the removal of dead code, and certifies the plan.
//!
//! This crate is internal to pcc and has no stable interface: use `pcc-producer`.
//!
//! ```
//! use pcc_analysis::{Action, optimize};
//! use pcc_ir::{Expr, Heap, Op, Procedure, Program, Span, Stmt, Var};
//!
//! let unread = Stmt::new(Op::Assign(Var::Local(0)), [Expr::int(1)], Span::default());
//! let print = Stmt::new(Op::Print, [Expr::int(7)], Span::default());
//! let mut program = Program::new(Heap::Cells);
//! program.procedures.push(Procedure { body: vec![unread, print], locals: vec!["x".into()], ..Procedure::default() });
//!
//! let optimization = optimize(&program)?;
//! assert_eq!([0, 1].map(|index| optimization.plan.action(index)), [Action::Removed, Action::Kept]);
//! # Ok::<(), pcc_checker::Refusal>(())
//! ```

pub mod certificate;
mod domain;
mod facts;
mod faults;
mod forge;
mod graph;
mod ids;
mod lists;
mod liveness;
mod mode;
mod optimize;
mod outline;
mod paper;
mod plan;
mod points_to;
mod proof;
mod rule;
mod solution;
mod solve;
mod source;
mod staleness;
mod tracking;
mod unassigned;
mod wipes;
mod worklist;

pub use faults::Fault;
pub use forge::{Wish, certify_wishes, forge, forge_assuming};
pub use liveness::{Because, Link, Reasons};
pub use optimize::{explain, optimize, optimize_within};
pub use pcc_prover::{Cause, Doubt, Verdict};
pub use plan::{Action, Plan};
pub use rule::Rule;
pub use wipes::Wipe;

use pcc_checker::Pin;

/// A plan for a program, and its bundle. Statements are named by their index among [`pcc_ir::Program::stmts`].
#[derive(Clone, Debug)]
pub struct Optimization {
    /// What becomes of each statement.
    pub plan: Plan,
    /// The bundle's bytes.
    pub bundle: Vec<u8>,
    /// The source's pin.
    pub pin: Pin,
    /// The length of the source's encoding.
    pub program_bytes: usize,
    /// The length of the certificate.
    pub certificate_bytes: usize,
    /// What the bundle proves of each statement of the source. It is empty if the bundle has no ranges.
    pub verdicts: Vec<Verdict>,
    /// For each check that stays unproved, and each loop or call that may not end, its statement and the reason.
    pub doubts: Vec<(usize, Doubt)>,
    /// The statements that abort whenever they are reached.
    pub faults: Vec<Fault>,
    /// The removed stores that look like wipes.
    pub wipes: Vec<Wipe>,
    /// Where precision was given up, in words.
    pub notices: Vec<String>,
}

/// An analysis would take time or memory out of proportion to the program.
struct TooCostly;
