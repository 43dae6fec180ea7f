//! Why a bundle was not accepted.

use crate::Policy;
use core::fmt;
use pcc_format::Pin;
use pcc_format::error::{Error, Failure};

pub use pcc_format::error::Result;

macro_rules! conditions {
    ($($name:ident $code:literal $reason:literal,)*) => {
        /// A premise of a rule, named for how it is broken.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Broken { $($name,)* }

        impl Broken {
            const ALL: &[Self] = &[$(Self::$name,)*];

            fn code(self) -> &'static str {
                match self { $(Self::$name => $code,)* }
            }

            fn reason(self) -> &'static str {
                match self { $(Self::$name => $reason,)* }
            }
        }
    };
}

conditions! {
    StaleOperand "stale-operand" "an operand that steers or shows the run depends on removed code",
    StaleOutput "stale-output" "an output, or a cell that it reaches, depends on removed code",
    StaleRead "stale-read" "it reads a cell that depends on removed code",
    UnknownVariable "unknown-variable" "it reads a variable that the certificate gives no type",
    EffectRemoved "effect-removed" "an effect is removed",
    JumpRemoved "jump-removed" "a jump is removed, but not what it leaves",
    LoopRemoved "loop-removed" "a loop is removed that may be entered and is not proved to end",
    CallRemoved "call-removed" "a call is removed that may loop, recurse, abort, have an effect or write a needed cell",
    GuardNotConstant "guard-not-constant" "the guard can go the way that the certificate rules out",
    Leak "leak" "a block that is still allocated would not be released",
    SiteMismatch "site-mismatch" "the allocation is not what the certificate says of its site",
    PaperHeap "paper-heap" "on the paper's heap no allocation or dispose may be removed, and no branch folded",
    CellType "cell-type" "a cell gets a value, or staleness, that its program-wide type does not allow",
    PrivateCell "private-cell" "a procedure touches a cell that the certificate reserves for the main program",
    Invariant "invariant" "the way back to the loop's head breaks its invariant",
    Signature "signature" "an argument, result or effect breaks the procedure's signature",
    ProcedureRemoved "procedure-removed" "a removed procedure is called",
    NoPath "no-path" "staleness is held against an address that is not a variable plus a literal",
    CheckRemoved "check-removed" "a check is removed that is not proved to pass",
    NotExposed "not-exposed" "it may expose an address that the certificate does not list as exposed",
    Unproved "unproved" "its check is claimed to pass, but may not",
    CellRange "cell-range" "a global or cell gets a value outside its declared range",
    Lifetime "lifetime" "it may end a block that the certificate says it cannot",
    Measure "measure" "the loop's measure may not be positive, or may not fall",
    WrongRule "wrong-rule" "the certificate's rule does not apply to this statement",
}

impl Broken {
    /// The premise that `failure` stands for, if it stands for one.
    pub fn behind(failure: Failure) -> Option<Self> {
        Self::ALL.get(failure.premise()?).copied()
    }

    /// Fails unless the premise holds.
    #[inline]
    pub fn unless(self, holds: bool) -> Result<()> {
        if holds { Ok(()) } else { Err(Failure::of_premise(self as u8)) }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    Format(Error),
    PinMismatch { expected: Pin, found: Pin },
    Rule { broken: Broken, rule: &'static str, statement: u32 },
    OptimizedMismatch,
    Unmet { policy: Policy, keeps_aborts: bool, checks_left: u32 },
}

/// A bundle that was rejected, or that reached a limit before any verdict. `Display` gives the reason.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal(Cause);

impl Refusal {
    /// A stable name for the cause, such as `damaged`, `pin-mismatch` or `stale-operand`.
    pub fn code(&self) -> &'static str {
        match self.0 {
            Cause::Format(Error::WrongMagic) => "not-a-bundle",
            Cause::Format(Error::Damaged) => "damaged",
            Cause::Format(Error::NewerVersion(_)) => "newer-version",
            Cause::Format(Error::Malformed(_)) => "malformed",
            Cause::Format(Error::Limit(_)) => "size-limit",
            Cause::Format(Error::OutOfMemory) => "memory-limit",
            Cause::Format(Error::OutOfWork) => "work-limit",
            Cause::PinMismatch { .. } => "pin-mismatch",
            Cause::Rule { broken, .. } => broken.code(),
            Cause::OptimizedMismatch => "optimized-mismatch",
            Cause::Unmet { policy, .. } => policy.code(),
        }
    }

    /// Whether a limit was reached, so that the bundle is neither accepted nor known to be bad.
    pub fn is_limit(&self) -> bool {
        matches!(self.0, Cause::Format(Error::Limit(_) | Error::OutOfMemory | Error::OutOfWork))
    }

    /// The statement at which, or right after which, a rule failed, counting from 1 in the bundle's order.
    pub fn statement(&self) -> Option<u32> {
        match self.0 {
            Cause::Rule { statement, .. } if statement > 0 => Some(statement),
            _ => None,
        }
    }
}

impl From<Cause> for Refusal {
    fn from(cause: Cause) -> Self {
        Self(cause)
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self(Cause::Format(error))
    }
}

impl From<Failure> for Refusal {
    fn from(failure: Failure) -> Self {
        Error::from(failure).into()
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Cause::Format(error) => error.fmt(f),
            Cause::PinMismatch { expected, found } => write!(f, "expected pin {expected}, but the source has {found}"),
            Cause::Rule { broken, rule, statement } => {
                write!(f, "rule `{rule}` fails at statement {statement}: {}", broken.reason())
            }
            Cause::Unmet { keeps_aborts: false, .. } => {
                f.write_str("the program does not keep its aborts, so nothing is proved of its runs")
            }
            Cause::Unmet { policy: Policy::Safe, checks_left, .. } => write!(f, "{checks_left} of its checks may fail"),
            Cause::Unmet { .. } => f.write_str("a loop or a recursion may not end, or may take 2^64 steps"),
            Cause::OptimizedMismatch => f.write_str("the optimized program does not match the manifest's digest"),
        }
    }
}

impl core::error::Error for Refusal {}
