//! The part of a library file that some of its names need. Compiling whole files, each with its headers, would take
//! several times as long as a small program itself.

use std::ops::Range;

// `build.rs` writes `NAMES`, which is sorted, `ITEMS` and `FILES`. Their ranges are of `TEXT`, or of `NUMBERS` for a list
// of names.
include!(concat!(env!("OUT_DIR"), "/index.rs"));

struct Name {
    text: Range<u32>,
    /// The file that defines it, if it is external.
    file: Option<u8>,
}

/// One declaration, definition or macro.
struct Item {
    declares: Range<u32>,
    whole: Part,
    /// For the definition of a function, what is before its body.
    head: Option<Part>,
}

struct Part {
    text: Range<u32>,
    uses: Range<u32>,
}

struct File {
    name: &'static str,
    /// With those of its headers.
    items: Range<usize>,
    defines: Range<u32>,
}

fn text(range: &Range<u32>) -> &'static str {
    &TEXT[range.start as usize..range.end as usize]
}

fn numbers(range: &Range<u32>) -> impl Iterator<Item = usize> {
    NUMBERS[range.start as usize..range.end as usize].iter().map(|&number| number.into())
}

fn number(name: &str) -> Option<usize> {
    NAMES.binary_search_by_key(&name, |name| text(&name.text)).ok()
}

/// The index of the file that defines `name`.
pub fn file_defining(name: &str) -> Option<usize> {
    NAMES[number(name)?].file.map(usize::from)
}

/// The external names that a file defines.
pub fn names_in<'a>(file: usize) -> impl Iterator<Item = &'a str> {
    numbers(&FILES[file].defines).map(|name| text(&NAMES[name].text))
}

pub fn file_name(file: usize) -> &'static str {
    FILES[file].name
}

/// C text that defines the `wanted` names of `file`, and only declares the functions that are `compiled`.
pub fn excerpt<'a>(file: usize, wanted: impl Iterator<Item = &'a str>, compiled: impl Fn(&str) -> bool) -> String {
    let (mut is_needed, mut parts) = (vec![false; NAMES.len()], Vec::new());
    wanted.filter_map(number).for_each(|name| is_needed[name] = true);
    // C declares a name before it uses it, so one backward pass finds all.
    for item in ITEMS[FILES[file].items.clone()].iter().rev() {
        if let Some(name) = numbers(&item.declares).find(|&name| is_needed[name]) {
            let head = item.head.as_ref().filter(|_| compiled(text(&NAMES[name].text)));
            let part = head.unwrap_or(&item.whole);
            parts.extend(head.map(|_| ";\n").into_iter().chain([text(&part.text)]));
            numbers(&part.uses).for_each(|name| is_needed[name] = true);
        }
    }
    parts.into_iter().rev().collect()
}
