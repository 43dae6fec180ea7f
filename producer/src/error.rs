//! Why a source gives no bundle.

use crate::doubts::Finding;
use crate::place::Places;
use pcc_checker::{Policy, Refusal};
use pcc_cli::Failure;
use pcc_ir::{Diagnostic, Sources};
use std::fmt;

/// A source that cannot be read, has errors, or is beyond the checker's limits.
///
/// `Display` gives the cause, and for a source with errors one `file:line:column: message` to a line.
#[derive(Clone, Debug)]
pub struct Error(pub(crate) Cause);

#[derive(Clone, Debug)]
pub(crate) enum Cause {
    Call(Failure),
    Invalid {
        sources: Sources,
        errors: Vec<Diagnostic>,
    },
    Refused(Refusal),
    /// A policy is required and not met. The notices say where precision was given up.
    Unmet {
        policy: Policy,
        sources: Sources,
        findings: Vec<Finding>,
        notices: Vec<String>,
    },
}

impl Error {
    /// A stable name for the cause: `invalid-source`, `unreadable`, `usage`, or the code of the checker's refusal.
    pub fn code(&self) -> &'static str {
        match &self.0 {
            Cause::Call(failure) => failure.code,
            Cause::Invalid { .. } => "invalid-source",
            Cause::Refused(refusal) => refusal.code(),
            Cause::Unmet { policy, .. } => policy.code(),
        }
    }

    pub(crate) fn invalid(sources: Sources, errors: Vec<Diagnostic>) -> Self {
        Self(Cause::Invalid { sources, errors })
    }
}

#[doc(hidden)]
impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        Self(Cause::Call(failure))
    }
}

#[doc(hidden)]
impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self(Cause::Refused(refusal))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Cause::Call(failure) => f.write_str(&failure.reason),
            Cause::Invalid { sources, errors } => {
                let mut places = Places::new(sources);
                let lines = errors.iter().map(|error| format!("{}: {}", places.of(error.span), error.message));
                f.write_str(&lines.collect::<Vec<_>>().join("\n"))
            }
            Cause::Unmet { policy: Policy::Safe, .. } => f.write_str("the program is not proved to be safe"),
            Cause::Unmet { .. } => f.write_str("the program is not proved to be bounded"),
            Cause::Refused(refusal) if refusal.is_limit() => {
                write!(f, "the program is beyond the checker's limits: {refusal}")
            }
            Cause::Refused(refusal) => write!(f, "the checker rejects the bundle, which is a bug in pcc: {refusal}"),
        }
    }
}

impl std::error::Error for Error {}
