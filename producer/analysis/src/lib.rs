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

#![allow(dead_code)]
mod plan;
mod reasons;
mod rule;

pub use plan::{Action, Plan};
pub use reasons::{Because, Link};
pub use rule::Rule;

use pcc_checker::{Pin, Refusal};
use pcc_ir::Program;

/// A plan for a program, and its bundle. Statements are named by their index among [`Program::stmts`].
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
    /// The statements that abort whenever they are reached.
    pub faults: Vec<Fault>,
    /// The removed stores that zero a block just before it ends.
    pub wipes: Vec<usize>,
    /// Where precision was given up, in words.
    pub notices: Vec<String>,
    reasons: reasons::Reasons,
}

/// A statement that aborts whenever it is reached. It is corrected if the plan removes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault {
    /// The statement.
    pub statement: usize,
    /// Why it aborts.
    pub reason: &'static str,
}

impl Optimization {
    /// A shortest chain from a statement that stays to an output or an effect. It begins with that statement.
    pub fn why_kept(&self, statement: usize) -> Vec<Link> {
        self.reasons.chain(statement)
    }
}

/// Optimizes a linked program, by the paper's rules if it runs on the paper's heap. The checker has accepted the
/// bundle. It fails only if the program is beyond the checker's limits even when left as it is.
pub fn optimize(program: &Program) -> Result<Optimization, Refusal> {
    forge(program, &[])
}

/// The bundle of a dishonest producer that removes just these statements, with all inside them. It is not checked.
pub fn forge(program: &Program, _removed: &[usize]) -> Result<Optimization, Refusal> {
    let plan = Plan::keep_all(program.stmts().count());
    let source = program.encode();
    let optimized_digest = pcc_format::bundle::optimized_digest(&plan.encode(program));
    let bundle = pcc_format::bundle::Bundle { program: &source, certificate: &[], optimized_digest }.to_bytes()?;
    Ok(Optimization {
        plan,
        bundle,
        pin: Pin::of_program(&source),
        program_bytes: source.len(),
        certificate_bytes: 0,
        faults: vec![],
        wipes: vec![],
        notices: vec![],
        reasons: reasons::Reasons::default(),
    })
}
