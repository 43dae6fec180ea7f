//! What the engines of pcc's runtime share: the types that users see, the floating operators, all that faces the host,
//! and the traits behind which an engine stands. Use `pcc-runtime`, which exports the stable part.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod boundary;
pub mod float;
mod host;
mod limits;
mod outcome;
mod seam;
mod world;

pub use boundary::{Argument, Function, Number};
pub use host::{Buffers, Host, Interrupt, VolatileStore};
pub use limits::{Limit, Limits, Usage};
pub use outcome::{Cause, Outcome, Status, Value};
pub use seam::{Compiled, Execution, Halt, Shown, Source, Stop, Unavailable};
pub use world::{Link, Request, World};
