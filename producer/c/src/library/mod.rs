//! The C library, which is C source inside the binary. A definition is compiled when a program first needs it.

mod excerpt;

pub use excerpt::excerpt;
use rucc_base::hash::Map;
use std::sync::LazyLock;

/// One file of the library.
struct File {
    name: &'static str,
    text: &'static str,
}

macro_rules! files {
    ($folder:literal: $($name:literal)*) => {
        [$(File { name: $name, text: include_str!(concat!("../../library/", $folder, "/", $name)) },)*]
    };
}

/// The macros that every one of the user's files starts with.
pub const PREDEFINED: &str = include_str!("../../library/predefined.h");

const FILE_COUNT: usize = 16;
static FILES: [File; FILE_COUNT] = files!("src":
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

/// For each file, the external names that it defines.
static NAMES: LazyLock<[Vec<&str>; FILE_COUNT]> =
    LazyLock::new(|| FILES.each_ref().map(|file| file.text.lines().filter_map(defined_name).collect()));

/// The index of the file that defines `name`.
pub fn file_defining(name: &str) -> Option<usize> {
    static INDEX: LazyLock<Map<&str, usize>> =
        LazyLock::new(|| (0..FILE_COUNT).flat_map(|file| names_in(file).map(move |name| (name, file))).collect());
    INDEX.get(name).copied()
}

pub fn names_in<'a>(file: usize) -> impl Iterator<Item = &'a str> {
    NAMES[file].iter().copied()
}

pub fn file_name(file: usize) -> &'static str {
    FILES[file].name
}

/// In the library, a line that starts with a letter and not with `static`, `enum` or `typedef` defines one external name.
fn defined_name(line: &str) -> Option<&str> {
    if !line.starts_with(char::is_alphabetic)
        || ["static ", "enum ", "typedef "].iter().any(|word| line.starts_with(word))
    {
        return None;
    }
    line[..line.find(['(', ';', '[', '='])?].trim_end().rsplit([' ', '*']).next()
}

pub fn reason_for_lacking(name: &str) -> Option<&'static str> {
    LACKING.iter().find(|(names, _)| names.split(' ').any(|lacking| lacking == name)).map(|&(_, reason)| reason)
}
