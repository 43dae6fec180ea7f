//! Runs programs that pcc's checker has verified. It needs only `core` and `alloc`, and no input can crash it: when
//! a limit is reached or the allocator fails, the run ends with [`Status::Limit`].
//!
//! A [`Module`] is what the checker accepted, ready to run. An [`Instance`] of it keeps its state while its exports are
//! called, and a [`Call`] can run out of fuel and be resumed. `docs/embedding.md` shows them.
//!
//! To run a whole program, make a [`Program`] of what the checker accepted, and run it with inputs, [`Limits`] and a [`Host`] for its streams:
//!
//! ```
//! use pcc_runtime::{Buffers, Limits, Program, Status, Value};
//! # let source = pcc_ir::SourceFile::new("square.wp", "input n; output y; print(n); y := n * n");
//! # let source = pcc_whilep::parse(&pcc_ir::Sources { files: vec![source] }, &Default::default()).unwrap();
//! # let pcc_analysis::Optimization { bundle, pin, .. } = pcc_analysis::optimize(&source)?;
//!
//! // The bundle and the pin of `input n; output y; print(n); y := n * n`.
//! let program = Program::new(&pcc_checker::verify(&bundle, &pin)?)?;
//!
//! let mut limits = Limits::default();
//! limits.steps = 1_000;
//! let mut streams = Buffers::new(b"");
//! let outcome = program.run(&[7], &limits, &mut streams)?;
//!
//! assert_eq!(outcome.status, Status::Ok);
//! assert_eq!(outcome.outputs, [Value::Int(49)]);
//! assert_eq!(streams.output, b"7\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The default feature `cli` builds `pcc-run` and needs `std`; a device turns it off. The default feature `math` is
//! C's maths library, and `native` adds an engine that compiles to machine code.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(feature = "cli")]
extern crate std;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod error;
mod imports;
mod instance;
mod module;
#[doc(hidden)]
pub mod observe;
mod program;
mod run;

pub use error::Error;
pub use imports::{HostFunction, Imports};
pub use instance::{Call, Instance};
pub use module::{Engine, Module, Options};
pub use pcc_engine::{Argument, Buffers, Cause, Function, Host, Interrupt, Limit, Limits, Number, Outcome};
pub use pcc_engine::{Status, Usage, Value, VolatileStore};
pub use pcc_format::interface::{Parameter, Scalar};
pub use program::Program;
pub use run::{Progress, Run};
