//! Results, and their details.

use crate::foreign::deliver;
use crate::text::{Cursor, Text};
use core::ffi::c_char;
use core::fmt::{self, Display, Write};
use core::mem::MaybeUninit;
use pcc_checker::Refusal;
use pcc_runtime::{Cause, Error, Limit, Status};

/// How a call ended: one of the constants from PCC_OK on. 0 to 5 are the exit codes of the commands.
pub type Ending = i32;

/// Accepted; or the program ran to its end, a C program with status 0.
pub const PCC_OK: Ending = 0;
/// The bundle is bad, or does not match the pin, a policy or the interface.
pub const PCC_REJECTED: Ending = 1;
/// A needed pointer is NULL, the inputs are not the program's, or the module is busy.
pub const PCC_WRONG_CALL: Ending = 2;
/// A limit was reached, so there is no verdict.
pub const PCC_LIMIT: Ending = 3;
/// The program aborted.
pub const PCC_ABORTED: Ending = 4;
/// A C program ended with a status other than 0, or a module called exit.
pub const PCC_FAILED: Ending = 5;
/// A callback ended the run, or the flash failed.
pub const PCC_INTERRUPTED: Ending = 6;
/// The call has used its fuel, and pcc_resume goes on with it.
pub const PCC_PAUSED: Ending = 7;

/// Enough for any reason.
pub const PCC_REASON_BYTES: usize = 192;

/// The details of a call. Each call sets every field, to 0 or "" where it does not apply.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Report {
    /// A run or a call: the statements executed.
    pub steps: u64,
    /// A run or a call: the most cells held at once, or bytes for a C program.
    pub peak_cells: u64,
    /// On acceptance, the least max_memory that suffices. A run or a call: the least limit on memory that does.
    pub peak_memory: u64,
    /// The statement, from 1, at which a rule failed or the run aborted. See `pcc-produce explain --statement`.
    pub statement: u32,
    /// A C program's status.
    pub exit_status: u32,
    /// Unless PCC_OK: a stable name for the cause, such as "pin-mismatch".
    code: [c_char; 32],
    /// For pcc_reason.
    opaque: [MaybeUninit<u64>; 12],
}

/// What `pcc_reason` puts in words. C copies and forgets reports freely, so this owns nothing.
pub(crate) enum Problem {
    Said(Said),
    Refused(Refusal),
    Declined(pcc_update::Refusal),
    Runtime(Error),
    MissingInput(Text<64>),
    Misfit(Text<64>),
    Exit(u8),
    Abort(Cause),
    Limit(Limit),
}

/// The problems that have no details.
#[derive(Clone, Copy)]
pub(crate) enum Said {
    Nothing,
    Null,
    HeapFull,
    SpareInput,
    UnknownOption,
    UnknownExport,
    Overlap,
    Busy,
    NotPaused,
    NotLoaded,
    Paused,
    Interrupted,
}

const _: () = assert!(size_of::<Problem>() <= 96 && align_of::<Problem>() <= align_of::<u64>());
const _: () = assert!(size_of::<Report>() == 160 && !core::mem::needs_drop::<Problem>());

impl Default for Report {
    fn default() -> Self {
        let (code, opaque) = ([0; 32], [MaybeUninit::new(0); 12]);
        let mut report = Self { steps: 0, peak_cells: 0, peak_memory: 0, statement: 0, exit_status: 0, code, opaque };
        report.fail(PCC_OK, "", Problem::Said(Said::Nothing));
        report
    }
}

impl Report {
    /// Does a call, and hands its report to C.
    pub(crate) fn of(place: Option<&mut MaybeUninit<Self>>, call: impl FnOnce(&mut Self) -> Done) -> Ending {
        let mut report = Self::default();
        let ending = call(&mut report).err().unwrap_or(PCC_OK);
        deliver(Some(report), place);
        ending
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.code[0] != 0
    }

    /// Records why the call ends with `ending`.
    pub(crate) fn fail(&mut self, ending: Ending, code: &str, problem: Problem) -> Ending {
        self.code = Text::of(code).into_c();
        // SAFETY: The assertions above say that it fits.
        unsafe { self.opaque.as_mut_ptr().cast::<Problem>().write(problem) };
        ending
    }

    pub(crate) fn say(&mut self, said: Said) -> Ending {
        let (ending, code) = match said {
            Said::HeapFull => (PCC_LIMIT, "memory-limit"),
            Said::UnknownExport => (PCC_WRONG_CALL, "unknown-export"),
            Said::Busy => (PCC_WRONG_CALL, "busy"),
            Said::NotLoaded => (PCC_WRONG_CALL, "not-loaded"),
            Said::Paused => (PCC_PAUSED, "paused"),
            Said::Interrupted => (PCC_INTERRUPTED, "interrupted"),
            _ => (PCC_WRONG_CALL, "usage"),
        };
        self.fail(ending, code, Problem::Said(said))
    }

    pub(crate) fn refuse(&mut self, refusal: Refusal) -> Ending {
        self.statement = refusal.statement().unwrap_or(0);
        self.fail(if refusal.is_limit() { PCC_LIMIT } else { PCC_REJECTED }, refusal.code(), Problem::Refused(refusal))
    }

    pub(crate) fn decline(&mut self, refusal: pcc_update::Refusal) -> Ending {
        use pcc_update::Refusal::{BadLayout, Flash, NotReceiving, OnTrial, TooLarge};
        let ending = match refusal {
            BadLayout | NotReceiving | OnTrial => PCC_WRONG_CALL,
            TooLarge => PCC_LIMIT,
            Flash => PCC_INTERRUPTED,
            _ => PCC_REJECTED,
        };
        self.fail(ending, refusal.code(), Problem::Declined(refusal))
    }

    pub(crate) fn stop(&mut self, error: Error) -> Ending {
        let ending = match (error.status(), error.code()) {
            (Some(status), _) => return self.end(status),
            _ if error.is_limit() => PCC_LIMIT,
            (_, "interface-mismatch" | "missing-feature") => PCC_REJECTED,
            _ => PCC_WRONG_CALL,
        };
        self.fail(ending, error.code(), Problem::Runtime(error))
    }

    /// Records an end that is no success.
    pub(crate) fn end(&mut self, status: Status) -> Ending {
        match status {
            Status::Exit(status) => {
                self.exit_status = status.into();
                self.fail(PCC_FAILED, "exit", Problem::Exit(status))
            }
            Status::Abort { cause, statement } => {
                self.statement = statement;
                self.fail(PCC_ABORTED, cause.code(), Problem::Abort(cause))
            }
            Status::Limit(limit) => self.fail(PCC_LIMIT, limit.code(), Problem::Limit(limit)),
            _ => self.say(Said::Interrupted),
        }
    }
}

/// An error is an ending other than `PCC_OK`, which the report explains.
pub(crate) type Done<T = ()> = Result<T, Ending>;

impl Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Said(said) => f.write_str(match said {
                Said::Nothing => "",
                Said::Null => "a pointer that the call needs is NULL",
                Said::HeapFull => "the heap is full",
                Said::SpareInput => "an input is given twice, or is not the program's",
                Said::UnknownOption => "an option has a value that this library does not know",
                Said::UnknownExport => "the module has no export of that name and that many arguments",
                Said::Overlap => "two writable buffers overlap, or one is longer than memory",
                Said::Busy => "another call of the module is in progress",
                Said::NotPaused => "no call is paused",
                Said::NotLoaded => "no module is loaded",
                Said::Paused => "the call has used its fuel",
                Said::Interrupted => "a callback ended the run",
            }),
            Self::Refused(refusal) => refusal.fmt(f),
            Self::Declined(refusal) => refusal.fmt(f),
            Self::Runtime(error) => error.fmt(f),
            Self::MissingInput(name) => write!(f, "the input `{}` has no value", name.as_str()),
            Self::Misfit(name) => write!(f, "the bundle and the firmware do not agree on `{}`", name.as_str()),
            Self::Exit(status) => write!(f, "the program ended with status {status}"),
            Self::Abort(cause) => cause.fmt(f),
            Self::Limit(limit) => limit.fmt(f),
        }
    }
}

/// Writes the cause in words, cut short to fit capacity, and gives text. The report must have been set by a call.
/// Firmware that never calls this links no messages.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pcc_reason(report: Option<&Report>, text: *mut c_char, capacity: usize) -> *const c_char {
    let Some(report) = report.filter(|_| !text.is_null() && capacity > 0) else { return c"".as_ptr() };
    // SAFETY: There are `capacity` bytes at `text`, initialized before the slice is made. `fail` wrote the problem.
    let (bytes, problem) = unsafe {
        text.write_bytes(0, capacity);
        (core::slice::from_raw_parts_mut(text.cast(), capacity - 1), &*report.opaque.as_ptr().cast::<Problem>())
    };
    // A `Cursor` never fails.
    let _ = write!(Cursor(bytes), "{problem}");
    text
}
