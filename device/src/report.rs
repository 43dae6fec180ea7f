//! Results, and their details.

use crate::text::{Cursor, Text};
use crate::{Out, deliver};
use core::ffi::c_char;
use core::fmt::{self, Display, Write};
use pcc_checker::Refusal;
use pcc_runtime::{Cause, Error, Limit};

/// `pcc_result`
#[derive(Clone, Copy)]
#[repr(i32)]
pub enum Ending {
    Ok,
    Rejected,
    WrongCall,
    Limit,
    Aborted,
    Failed,
    Interrupted,
}

/// `pcc_report`
#[derive(Default)]
#[repr(C)]
pub struct Report {
    pub steps: u64,
    pub peak_cells: u64,
    pub peak_memory: u64,
    pub statement: u32,
    pub exit_status: u32,
    code: Text<32>,
    opaque: Opaque,
}

/// C copies and forgets reports freely, so this owns nothing.
#[derive(Default)]
#[repr(C)]
struct Opaque {
    problem: Problem,
    padding: [u8; OPAQUE_BYTES - size_of::<Problem>()],
}

const OPAQUE_BYTES: usize = 96;
const _: () = assert!(size_of::<Report>() == 64 + OPAQUE_BYTES && !core::mem::needs_drop::<Report>());

/// What `pcc_reason` puts in words.
#[derive(Default)]
pub enum Problem {
    #[default]
    None,
    Null,
    HeapFull,
    Refused(Refusal),
    Unready(Error),
    MissingInput(Text<64>),
    SpareInput,
    Exit(u8),
    Abort(Cause),
    Limit(Limit),
    Interrupted,
}

impl Report {
    /// Does a call, and hands its report to C.
    pub fn of(place: Out<Self>, call: impl FnOnce(&mut Self) -> Result<(), Ending>) -> Ending {
        let mut report = Self::default();
        let ending = call(&mut report).err().unwrap_or(Ending::Ok);
        deliver(Some(report), place);
        ending
    }

    /// Records why the call ends with `ending`.
    pub fn fail(&mut self, ending: Ending, code: &str, problem: Problem) -> Ending {
        (self.code, self.opaque.problem) = (Text::of(code), problem);
        ending
    }

    pub fn wrong_call(&mut self, problem: Problem) -> Ending {
        self.fail(Ending::WrongCall, "usage", problem)
    }

    pub fn out_of_memory(&mut self) -> Ending {
        self.fail(Ending::Limit, "memory-limit", Problem::HeapFull)
    }
}

impl Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => Ok(()),
            Self::Null => f.write_str("a pointer that the call needs is NULL"),
            Self::HeapFull => f.write_str("the heap is full"),
            Self::Refused(refusal) => refusal.fmt(f),
            Self::Unready(error) => error.fmt(f),
            Self::MissingInput(name) => write!(f, "the input `{}` has no value", name.as_str()),
            Self::SpareInput => f.write_str("an input is given twice, or is not the program's"),
            Self::Exit(status) => write!(f, "the program ended with status {status}"),
            Self::Abort(cause) => cause.fmt(f),
            Self::Limit(limit) => limit.fmt(f),
            Self::Interrupted => f.write_str("a callback ended the run"),
        }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pcc_reason(report: Option<&Report>, text: *mut c_char, capacity: usize) -> *const c_char {
    let Some(report) = report.filter(|_| !text.is_null() && capacity > 0) else { return c"".as_ptr() };
    // SAFETY: The header asks for `capacity` bytes at `text`. They are initialized before the slice is made.
    let bytes = unsafe {
        text.write_bytes(0, capacity);
        core::slice::from_raw_parts_mut(text.cast(), capacity - 1)
    };
    // A `Cursor` never fails.
    let _ = write!(Cursor(bytes), "{}", report.opaque.problem);
    text
}
