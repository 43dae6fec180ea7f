//! Why an update was not taken.

use core::fmt;

macro_rules! refusals {
    ($($name:ident $code:literal $reason:literal,)*) => {
        /// Why an update was not taken. `Display` gives the reason.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Refusal { $(#[doc = $reason] $name,)* }

        impl Refusal {
            /// A stable name for the cause, such as `bad-signature`, `rolled-back` or `wrong-device`.
            pub const fn code(self) -> &'static str {
                match self { $(Self::$name => $code,)* }
            }

            /// The cause in words.
            pub const fn reason(self) -> &'static str {
                match self { $(Self::$name => $reason,)* }
            }
        }
    };
}

refusals! {
    NotAnUpdate "not-an-update" "this is not an update container",
    NewerVersion "newer-version" "the container has a newer format",
    Damaged "damaged" "the file is cut short or damaged",
    TooLarge "size-limit" "the update is beyond a limit, or longer than its slot",
    BadSignature "bad-signature" "too few signers have signed the pin file",
    BadPinFile "bad-pin-file" "the pin file is malformed, or not UTF-8",
    NotPinned "not-pinned" "the pin file does not name this module",
    RolledBack "rolled-back" "the sequence is older than the least allowed",
    NoSequence "rolled-back" "the pin file needs exactly one line `# sequence: NUMBER`",
    WrongDevice "wrong-device" "the pin file is for another device",
    NoDevice "wrong-device" "the pin file needs exactly one line `# device: NAME`",
    BadLayout "bad-layout" "the flash areas overlap, or do not fit the flash's sectors",
    Flash "flash" "the flash failed",
    OnTrial "on-trial" "the last update is neither confirmed nor rolled back",
    NotReceiving "not-receiving" "no update has begun",
    NoModule "no-module" "no module is installed",
}

impl Refusal {
    pub(crate) fn unless(self, holds: bool) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(self) }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.reason())
    }
}

impl core::error::Error for Refusal {}
