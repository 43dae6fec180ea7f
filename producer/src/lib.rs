//! Removes dead code from whilep and C programs, and certifies the result.
//!
//! The auditor takes a [`Source`]'s pin, the build server produces its bundle, and the device verifies one against the
//! other:
//!
//! ```
//! use pcc_producer::{Options, Source};
//!
//! let source = Source::from_whilep("square.wp", "input n; output y; y := n * n", &Options::default())?;
//! let produced = source.produce()?;
//! assert_eq!(produced.optimized_text(), "input n;\noutput y;\n\ny := n * n;\n");
//! pcc_checker::verify(produced.bundle(), &source.pin())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod changes;
#[doc(hidden)]
pub mod cli;
mod doubts;
mod error;
mod explain;
mod glue;
mod place;
mod produce;
mod source;
mod statements;

pub use error::Error;
pub use pcc_format::Pin;
pub use produce::Produced;
pub use source::{Language, Options, Source};
