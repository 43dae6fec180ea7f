//! The bytes and meanings that pcc's producer, checker and runtime share.
//!
//! Users need only [`Pin`], the name of an audited source:
//!
//! ```
//! use pcc_format::Pin;
//!
//! let text = format!("sha256:{}", "ab".repeat(32));
//! let pin: Pin = text.parse()?;
//! assert_eq!(pin, Pin::from_bytes([0xab; 32]));
//! assert_eq!(pin.to_string(), text);
//! # Ok::<(), pcc_format::InvalidPin>(())
//! ```
//!
//! The hidden modules serve pcc's own crates, which depend on one exact version. They are not a stable interface;
//! the bytes that they read and write are.

#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(not(test), deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::expect_used, clippy::panic))]

extern crate alloc;

#[doc(hidden)]
pub mod budget;
#[doc(hidden)]
pub mod bundle;
#[doc(hidden)]
pub mod bytes;
#[doc(hidden)]
pub mod certificate;
#[doc(hidden)]
pub mod code;
#[doc(hidden)]
pub mod error;
#[doc(hidden)]
pub mod instruction;
#[doc(hidden)]
pub mod interface;
#[doc(hidden)]
pub mod layout;
#[doc(hidden)]
pub mod limits;
#[doc(hidden)]
pub mod note;
mod opcode;
#[doc(hidden)]
pub mod operator;
mod pin;
#[doc(hidden)]
pub mod program;

pub use pin::{InvalidPin, Pin};
