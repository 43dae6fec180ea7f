//! The interpreter of pcc's runtime. Use `pcc-runtime`, which lets only verified programs reach it.
//!
//! | module | job |
//! |---|---|
//! | `translate` | turns a program into register code |
//! | `instructions` | the fast path of each instruction, and the table of forms in which it is built |
//! | `dispatch` | gets from one instruction to the next |
//! | `machine` | counts steps, and takes over where a fast path gives up |
//! | `store`, `heap`, `word` | what statements and operators mean |
//!
//! A fast path succeeds or changes nothing, and only `store` aborts. So fusing instructions cannot change an abort.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

#[cfg(feature = "audit")]
mod audit;
mod code;
mod dispatch;
mod heap;
mod instructions;
mod machine;
mod meter;
mod operator;
mod store;
mod translate;
mod word;

pub use code::{Library, Translation};
pub use machine::Machine;
#[cfg(feature = "audit")]
pub use translate::translate_for_audit;
pub use translate::{Untranslatable, translate};
