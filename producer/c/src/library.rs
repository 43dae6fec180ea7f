//! The C library, which is C source inside the binary. A file is compiled when a program first needs it.

/// Each header's name and text.
pub static HEADERS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/include.rs"));
/// Each source's name and text.
pub static SOURCES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/src.rs"));
/// The macros that every one of the user's files starts with.
pub const PREDEFINED: &str = include_str!("../library/predefined.h");

/// Standard functions that are left out, and why.
const LACKING: &[(&str, &str)] = &[
    ("mmap ioctl dup dup2 pipe", "a program has no files, only its standard streams"),
    ("fork execv sleep usleep nanosleep pthread_create", "a program has no operating system around it"),
];

pub fn header(name: &str) -> Option<&'static str> {
    HEADERS.iter().find(|header| header.0 == name).map(|header| header.1)
}

/// The name under which the library defines `name`. `long double` is `double`, so `sqrtl` is `sqrt`.
pub fn defined_as(name: &str) -> &str {
    let is_declared = || header("math.h").is_some_and(|math| math.contains(&format!(" {name}(")));
    name.strip_suffix('l').filter(|stem| is_declared() && file_defining(stem).is_some()).unwrap_or(name)
}

/// The index of the source that defines `name`.
pub fn file_defining(name: &str) -> Option<usize> {
    let defines = |text: &str| text.contains(name) && text.lines().any(|line| defined_name(line) == Some(name));
    SOURCES.iter().position(|source| defines(source.1))
}

/// In the library, a line that starts with a name, but for a few words, defines one external name.
fn defined_name(line: &str) -> Option<&str> {
    let is_private = || ["static ", "enum ", "typedef ", "extern "].iter().any(|word| line.starts_with(word));
    if !line.starts_with(|c: char| c.is_alphabetic() || c == '_') || is_private() {
        return None;
    }
    line[..line.find(['(', ';', '[', '='])?].trim_end().rsplit([' ', '*']).next()
}

pub fn reason_for_lacking(name: &str) -> Option<&'static str> {
    LACKING.iter().find(|(names, _)| names.split(' ').any(|lacking| lacking == name)).map(|&(_, reason)| reason)
}
