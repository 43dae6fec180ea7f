//! Running compiled code: its memory, and the services that it calls.

mod arena;
mod collect;
mod datum;
pub mod entries;
mod firmware;
mod heap;
pub mod layout;
mod machine;
mod memory;
mod numbers;
pub mod service;

pub use machine::{Executable, Instance, can_map};
