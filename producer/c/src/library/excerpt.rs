//! The part of a library file that some of its names need. Compiling whole files, each with its headers, would take
//! several times as long as a small program itself.
//!
//! It relies on the library's style: a declaration or directive starts at the margin, and its other lines do not.

use super::{FILE_COUNT, FILES, header};
use rucc_base::hash::Set;
use std::sync::OnceLock;

/// One declaration, definition or macro.
struct Item {
    text: &'static str,
    declares: Vec<&'static str>,
    /// For the definition of a function, the text before its body.
    head: Option<&'static str>,
}

/// Each word of `text` outside comments, with the text after it.
fn words(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let is_letter = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let mut rest = text;
    std::iter::from_fn(move || {
        loop {
            rest = &rest[rest.bytes().position(|byte| is_letter(&byte) || byte == b'/')?..];
            let length = rest.bytes().take_while(is_letter).count();
            let (word, after) = rest.split_at(length);
            if length > 0 {
                rest = after;
                return Some((word, after));
            }
            rest = if rest.starts_with("//") { rest.split_once('\n')?.1 } else { &rest[1..] };
        }
    })
}

impl Item {
    fn new(text: &'static str) -> Self {
        if text.starts_with("#define") {
            return Self { text, declares: words(text).map(|(word, _)| word).skip(1).take(1).collect(), head: None };
        }
        let head = text.find('{').map(|brace| text[..brace].trim_end()).filter(|head| head.ends_with(')'));
        let (mut declares, mut open) = (Vec::new(), 0);
        for (word, after) in words(head.unwrap_or(text)) {
            if open == 0 && after.trim_start().starts_with(['(', '[', ',', ';', '=', '}']) {
                declares.push(word);
            }
            let marks = after.bytes().take_while(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_');
            open += marks.map(|mark| i32::from(mark == b'(') - i32::from(mark == b')')).sum::<i32>();
        }
        Self { text, declares, head }
    }
}

/// Appends the items of `text`, those of each header that it includes among them.
fn split(mut text: &'static str, included: &mut Vec<&'static str>, items: &mut Vec<Item>) {
    while !text.is_empty() {
        let starts_item = |&at: &usize| !text[at..].starts_with([' ', '}', '\n']);
        let end = text.match_indices('\n').map(|(at, _)| at + 1).find(starts_item).unwrap_or(text.len());
        let item;
        (item, text) = text.split_at(end);
        match item.strip_prefix("#include <").and_then(|rest| rest.split_once('>')) {
            Some((name, _)) if !included.contains(&name) => {
                included.push(name);
                split(header(name).expect("the library includes only its own headers"), included, items);
            }
            None if item.starts_with(char::is_alphabetic) || item.starts_with("#define") => items.push(Item::new(item)),
            _ => {}
        }
    }
}

/// C text that defines the `wanted` names of file `index`, and only declares the functions that are `compiled`.
pub fn excerpt<'a>(index: usize, wanted: impl Iterator<Item = &'a str>, compiled: impl Fn(&str) -> bool) -> String {
    static ITEMS: [OnceLock<Vec<Item>>; FILE_COUNT] = [const { OnceLock::new() }; FILE_COUNT];
    let items = ITEMS[index].get_or_init(|| {
        let mut items = Vec::new();
        split(FILES[index].text, &mut Vec::new(), &mut items);
        items
    });
    let (mut needed, mut parts): (Set<&str>, Vec<&str>) = (wanted.collect(), Vec::new());
    // C declares a name before it uses it, so one backward pass finds all.
    for item in items.iter().rev() {
        if item.declares.iter().any(|name| needed.contains(name)) {
            let head = item.head.filter(|_| compiled(item.declares[0]));
            parts.extend(head.map(|_| ";\n").into_iter().chain([head.unwrap_or(item.text)]));
            // The other names of a declaration are not needed for being beside this one.
            needed.extend(
                words(head.unwrap_or(item.text)).map(|(word, _)| word).filter(|word| !item.declares.contains(word)),
            );
        }
    }
    parts.into_iter().rev().collect()
}
