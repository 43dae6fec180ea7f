//! What the three commands share: exit codes, the terminal, files, pin files and parallel work.
//!
//! It serves pcc's own commands, and is not a stable interface. No library on a device uses it.

#![forbid(unsafe_code)]

mod console;
mod files;
mod parallel;
mod pin_file;
mod pins;
mod require;
mod signing;
mod start;
mod verdict;

pub use console::{Console, Tone, printable};
pub use cpu_time::ProcessTime;
pub use files::{
    Staged, is_same_file, is_standard_stream, one_standard_input, parse_output, read_file, write_atomically,
};
pub use parallel::in_parallel;
pub use pins::{Expected, PinArgs, Pins};
pub use require::{RequireArgs, Requirement};
pub use signing::{Endorsement, check_signature, read_signatures};
pub use start::{main, main_with, parse_count, parse_size};
pub use verdict::Refused;
pub use {clap, serde_json};

/// The exit codes. Of two results, the greater is the one that a command ends with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    /// Done; accepted.
    Done,
    /// A C program ended with a status other than 0.
    ProgramFailed,
    /// The program aborted.
    Aborted,
    /// A limit was reached, so there is no verdict.
    Limit,
    /// The source has errors, or the bundle is rejected.
    Rejected,
    /// A wrong call, or a file that cannot be read or written.
    Usage,
}

impl Exit {
    /// The number that the process ends with.
    pub const fn code(self) -> u8 {
        match self {
            Self::Done => 0,
            Self::Rejected => 1,
            Self::Usage => 2,
            Self::Limit => 3,
            Self::Aborted => 4,
            Self::ProgramFailed => 5,
        }
    }
}

/// Why a command cannot do what it was asked. It ends with [`Exit::Usage`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    /// A stable name, such as `usage`, `unreadable` or `unwritable`.
    pub code: &'static str,
    /// The cause and the place, on one line.
    pub reason: String,
}

impl Failure {
    /// A wrong call.
    pub fn usage(reason: impl Into<String>) -> Self {
        Self { code: "usage", reason: reason.into() }
    }

    /// Prints it, and gives its exit code.
    pub fn report(&self, console: &Console) -> Exit {
        if console.json {
            console.print_json(&serde_json::json!({"code": self.code, "reason": self.reason}));
        } else {
            console.error(&self.reason);
        }
        Exit::Usage
    }
}
