//! Signed pins, and module updates that survive a power cut.
//!
//! A device holds its auditors' public keys in a [`Policy`]. An update is one [`Container`]: a bundle, a pin file and
//! signatures of that file from `ssh-keygen -Y sign -n pcc-pins`. The policy gives the pin, and the checker the rest:
//!
//! ```
//! use pcc_update::{Container, Policy, Signer};
//!
//! let auditor = Signer::parse_file(include_str!("../tests/golden/auditor.pub"))?[0].key;
//! let keys = [auditor];
//! let policy = Policy::new(&keys, "motivating").device("meter").min_sequence(7);
//!
//! let container = Container::read(include_bytes!("../tests/golden/motivating.pcu"))?;
//! let signed = policy.verify(&container)?;
//! pcc_checker::verify(container.bundle(), &signed.pin)?;
//!
//! assert_eq!(policy.min_sequence(8).verify(&container).unwrap_err().code(), "rolled-back");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Slots`] keeps two containers in flash, and switches between them. Only packing and the readers of OpenSSH's text
//! formats allocate, and a device needs neither.

#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(not(test), deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::expect_used, clippy::panic))]

extern crate alloc;

mod container;
pub mod limits;
mod openssh;
mod pin_file;
mod policy;
mod record;
mod refusal;
mod signature;
mod slots;

pub use container::Container;
pub use embedded_storage;
pub use openssh::{Signer, TextError, fingerprint};
pub use pcc_format::Pin;
#[doc(hidden)]
pub use pin_file::PinFile;
pub use policy::{Policy, Signed};
pub use refusal::Refusal;
pub use signature::{Key, NAMESPACE, Signature};
pub use slots::{Failure, Layout, Slots, Status};
