//! Why a program could not be loaded, started or called.

use core::fmt;
use pcc_engine::{Limit, Status};
use pcc_format::error::{self, Failure};
use pcc_interpreter::Untranslatable;

/// Why a program could not be loaded or started, or why a call gave no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Error(pub(crate) Problem);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Problem {
    Format(error::Error),
    InputCount {
        expected: usize,
        given: usize,
    },
    NeedsMath,
    Engine(&'static str),
    NotAModule,
    MissingImport(Name),
    UnknownExport(Name),
    /// The first argument that does not fit, from 0.
    WrongArgument(Name, u8),
    Ended(Status),
}

/// The start of a function's name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Name([u8; 30], u8);

impl Name {
    pub fn new(name: &[u8]) -> Self {
        let mut kept = [0; 30];
        kept.iter_mut().zip(name).for_each(|(kept, byte)| *kept = *byte);
        Self(kept, name.len().min(u8::MAX.into()) as u8)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kept, ellipsis) = self.0.get(..self.1.into()).map_or((&self.0[..], "…"), |whole| (whole, ""));
        write!(f, "`{}{ellipsis}`", kept.escape_ascii())
    }
}

impl Error {
    /// A short name that stays the same in every release. That of an abort is its cause's.
    pub const fn code(&self) -> &'static str {
        match self.0 {
            Problem::Format(error::Error::WrongMagic) => "not-installed",
            Problem::Format(error::Error::Damaged) => "damaged",
            Problem::Format(error::Error::NewerVersion(_)) => "newer-version",
            Problem::Format(error::Error::Malformed(_)) => "malformed",
            Problem::Format(error::Error::Limit(_) | error::Error::OutOfWork) => "size-limit",
            Problem::Format(error::Error::OutOfMemory) => "memory-limit",
            Problem::InputCount { .. } => "input-count",
            Problem::NeedsMath => "missing-feature",
            Problem::Engine(_) => "engine-unavailable",
            Problem::NotAModule | Problem::MissingImport(_) => "interface-mismatch",
            Problem::UnknownExport(_) => "unknown-export",
            Problem::WrongArgument(..) => "wrong-argument",
            Problem::Ended(Status::Abort { cause, .. }) => cause.code(),
            Problem::Ended(Status::Limit(limit)) => limit.code(),
            Problem::Ended(Status::Interrupted) => "interrupted",
            Problem::Ended(_) => "exit",
        }
    }

    /// Whether memory ran out, the program is too large or a call reached a limit, which says nothing against the file.
    pub const fn is_limit(&self) -> bool {
        matches!(
            self.0,
            Problem::Format(error::Error::Limit(_) | error::Error::OutOfMemory) | Problem::Ended(Status::Limit(_))
        )
    }

    /// How the instance ended, if that is the error. Any other error leaves an instance as it was.
    pub const fn status(&self) -> Option<Status> {
        if let Problem::Ended(status) = self.0 { Some(status) } else { None }
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self(problem)
    }
}

#[doc(hidden)]
impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        Self(Problem::Format(failure.into()))
    }
}

impl From<Untranslatable> for Problem {
    fn from(reason: Untranslatable) -> Self {
        match reason {
            Untranslatable::Format(failure) => Self::Format(failure.into()),
            Untranslatable::NeedsLibrary => Self::NeedsMath,
        }
    }
}

impl From<Limit> for Problem {
    fn from(limit: Limit) -> Self {
        Self::Ended(Status::Limit(limit))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Problem::Format(error) => error.fmt(f),
            Problem::InputCount { expected, given } => write!(f, "the program has {expected} inputs, not {given}"),
            Problem::NeedsMath => f.write_str("the program uses math.h, and the runtime was built without `math`"),
            Problem::Engine(reason) => write!(f, "the native engine cannot do this: {reason}"),
            Problem::NotAModule => f.write_str("the program is not a module: it has no exports"),
            Problem::MissingImport(name) => write!(f, "the host offers no import {name:?} of the module's type"),
            Problem::UnknownExport(name) => write!(f, "the module has no export {name:?}"),
            Problem::WrongArgument(name, at) => {
                write!(f, "argument {} of {name:?} is missing, spare or not of its type", u32::from(at) + 1)
            }
            Problem::Ended(Status::Abort { cause, statement }) => write!(f, "statement {statement} aborted: {cause}"),
            Problem::Ended(Status::Limit(limit)) => limit.fmt(f),
            Problem::Ended(Status::Interrupted) => f.write_str("the host ended a call before it was done"),
            Problem::Ended(Status::Exit(status)) => write!(f, "the module exited with status {status}"),
            Problem::Ended(_) => f.write_str("the module ended"),
        }
    }
}

impl core::error::Error for Error {}
