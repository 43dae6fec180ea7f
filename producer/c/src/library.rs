//! The C library, which is C source inside the binary. A file is compiled when a program first needs a name in it.

use rucc_base::hash::Map;
use std::sync::LazyLock;

/// One file of the library.
#[derive(Debug)]
pub struct File {
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! files {
    ($folder:literal: $($name:literal)*) => {
        [$(File { name: $name, text: include_str!(concat!("../library/", $folder, "/", $name)) },)*]
    };
}

/// The macros that every one of the user's files starts with.
pub const PREDEFINED: &str = include_str!("../library/predefined.h");

pub const FILE_COUNT: usize = 16;
pub static FILES: [File; FILE_COUNT] = files!("src":
    "bits.c" "ctype.c" "decimal.c" "heap.c" "input.c" "math.c" "numbers.c" "print.c" "print_float.c" "print_format.c"
    "process.c" "scan.c" "scan_float.c" "scan_format.c" "sort.c" "string.c"
);

static HEADERS: &[File] = &files!("include":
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

/// The index in [`FILES`] of the file that defines `name`.
pub fn file_defining(name: &str) -> Option<usize> {
    static INDEX: LazyLock<Map<&str, usize>> = LazyLock::new(|| {
        let names =
            |(index, file): (usize, &File)| file.text.lines().filter_map(defined_name).map(move |name| (name, index));
        FILES.iter().enumerate().flat_map(names).collect()
    });
    INDEX.get(name).copied()
}

/// In the library, a line that starts with a letter and not with `static` or `enum` defines one external name.
fn defined_name(line: &str) -> Option<&str> {
    if !line.starts_with(char::is_alphabetic) || line.starts_with("static ") || line.starts_with("enum ") {
        return None;
    }
    line[..line.find(['(', ';', '[', '='])?].trim_end().rsplit([' ', '*']).next()
}

pub fn reason_for_lacking(name: &str) -> Option<&'static str> {
    LACKING.iter().find(|(names, _)| names.split(' ').any(|lacking| lacking == name)).map(|&(_, reason)| reason)
}
