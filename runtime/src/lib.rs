//! Runs programs that pcc's checker has verified. It needs only `core` and `alloc`, and no input can crash it: when
//! a limit is reached or the allocator fails, the run ends with [`Status::Limit`].

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(feature = "cli")]
extern crate std;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod effects;
mod float;
mod heap;
mod host;
mod inst;
mod limits;
mod machine;
mod meter;
#[doc(hidden)]
pub mod observe;
mod outcome;
mod program;
mod stack;
mod translate;
mod word;

pub use host::{Buffers, Host, Interrupt, VolatileStore};
pub use limits::{Limit, Limits};
pub use outcome::{Cause, Outcome, Status, Value};
pub use program::{Error, Program};
