//! The C interface to pcc's checker and runtime. `header/` makes `include/pcc.h` of the public items, so their
//! comments are written for C, and say what the caller must see to.

#![cfg_attr(target_os = "none", no_std)]

extern crate alloc;

// The header lists the functions in this order.
pub mod report;

#[cfg(target_os = "none")]
pub mod bare_metal;
pub mod verdict;

pub mod host;
pub mod program;

pub mod outputs;

pub mod module;

pub mod interface;

pub mod instance;

pub mod binding;

pub mod update;

pub mod flash;
pub mod slots;

mod foreign;
mod text;
