//! The C library, which is C source inside the binary. A definition is compiled when a program first needs it.

mod excerpt;

pub use excerpt::{excerpt, file_defining, file_name, names_in};

struct Header {
    name: &'static str,
    text: &'static str,
}

macro_rules! headers {
    ($($name:literal)*) => {
        [$(Header { name: $name, text: include_str!(concat!("../../library/include/", $name)) },)*]
    };
}

/// The macros that every one of the user's files starts with.
pub const PREDEFINED: &str = include_str!("../../library/predefined.h");

static HEADERS: &[Header] = &headers!(
    "assert.h" "ctype.h" "errno.h" "float.h" "inttypes.h" "iso646.h" "limits.h" "math.h" "setjmp.h" "stdalign.h"
    "stdarg.h" "stdbool.h" "stddef.h" "stdint.h" "stdio.h" "stdlib.h" "stdnoreturn.h" "string.h" "strings.h" "wchar.h"
    "pcc/core.h" "pcc/decimal.h" "pcc/streams.h"
);

/// Standard functions that are left out, and why.
const LACKING: &[(&str, &str)] = &[
    ("setjmp longjmp _setjmp sigsetjmp siglongjmp", "a jump cannot leave a function"),
    (
        "fopen freopen fdopen fclose tmpfile tmpnam remove rename fseek ftell rewind fgetpos fsetpos \
         open close read write",
        "a program has no files, only its standard streams",
    ),
    ("time clock system signal raise getenv", "a program has no operating system around it"),
    ("alloca", "use an array of variable length"),
    ("strtold", "there is no `long double`"),
];

pub fn header(name: &str) -> Option<&'static str> {
    HEADERS.iter().find(|header| header.name == name).map(|header| header.text)
}

pub fn reason_for_lacking(name: &str) -> Option<&'static str> {
    LACKING.iter().find(|(names, _)| names.split(' ').any(|lacking| lacking == name)).map(|&(_, reason)| reason)
}
