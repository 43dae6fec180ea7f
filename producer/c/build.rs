//! Indexes the library's declarations, so that `pcc-produce` can pick out what a program needs without reading the rest.
//!
//! It relies on the library's style: a declaration or directive starts at the margin, and its other lines do not.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::ops::Range;
use std::path::Path;

/// One declaration, definition or macro.
struct Item {
    text: String,
    declares: Vec<String>,
    /// For the definition of a function, the length of the text before its body.
    head: Option<usize>,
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
    fn new(text: &str) -> Self {
        if text.starts_with("#define") {
            let declares = words(text).map(|(word, _)| word.into()).skip(1).take(1).collect();
            return Self { text: text.into(), declares, head: None };
        }
        let head = text.find('{').map(|brace| text[..brace].trim_end()).filter(|head| head.ends_with(')'));
        let (mut declares, mut open) = (Vec::new(), 0);
        for (word, after) in words(head.unwrap_or(text)) {
            if open == 0 && after.trim_start().starts_with(['(', '[', ',', ';', '=', '}']) {
                declares.push(word.into());
            }
            let marks = after.bytes().take_while(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_');
            open += marks.map(|mark| i32::from(mark == b'(') - i32::from(mark == b')')).sum::<i32>();
        }
        Self { text: text.into(), declares, head: head.map(str::len) }
    }
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(path).expect("the library's files are readable").replace("\r\n", "\n")
}

/// Appends the items of `text`, those of each header that it includes among them.
fn split(mut text: &str, included: &mut BTreeSet<String>, items: &mut Vec<Item>) {
    while !text.is_empty() {
        let starts_item = |&at: &usize| !text[at..].starts_with([' ', '}', '\n']);
        let end = text.match_indices('\n').map(|(at, _)| at + 1).find(starts_item).unwrap_or(text.len());
        let item;
        (item, text) = text.split_at(end);
        match item.strip_prefix("#include <").and_then(|rest| rest.split_once('>')) {
            Some((name, _)) if included.insert(name.into()) => {
                split(&read(format!("library/include/{name}")), included, items);
            }
            None if item.starts_with(char::is_alphabetic) || item.starts_with("#define") => items.push(Item::new(item)),
            _ => {}
        }
    }
}

/// A line that starts with a letter and not with `static`, `enum` or `typedef` defines one external name.
fn defined_name(line: &str) -> Option<&str> {
    if !line.starts_with(char::is_alphabetic)
        || ["static ", "enum ", "typedef "].iter().any(|word| line.starts_with(word))
    {
        return None;
    }
    line[..line.find(['(', ';', '[', '='])?].trim_end().rsplit([' ', '*']).next()
}

/// The tables that `src/library/excerpt.rs` describes. They hold ranges, since pointers cost time at each start.
#[derive(Default)]
struct Tables {
    text: String,
    numbers: Vec<usize>,
}

impl Tables {
    fn text(&mut self, text: &str) -> Range<usize> {
        let start = self.text.find(text).unwrap_or_else(|| {
            self.text.push_str(text);
            self.text.len() - text.len()
        });
        start..start + text.len()
    }

    fn numbers(&mut self, numbers: impl IntoIterator<Item = usize>) -> Range<usize> {
        let start = self.numbers.len();
        self.numbers.extend(numbers);
        start..self.numbers.len()
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=library");
    let mut sources = BTreeMap::new();
    for entry in std::fs::read_dir("library/src")? {
        let entry = entry?;
        let (name, mut items) = (entry.file_name().to_string_lossy().into_owned(), Vec::new());
        if name.ends_with(".c") && !name.starts_with('.') {
            let text = read(entry.path());
            split(&text, &mut BTreeSet::new(), &mut items);
            sources.insert(name, (text, items));
        }
    }
    let declared = sources.values().flat_map(|(_, items)| items).flat_map(|item| &item.declares).map(String::as_str);
    let names = Vec::from_iter(declared.collect::<BTreeSet<_>>());
    let number = |word: &str| names.binary_search(&word).ok();

    let (mut tables, mut files, mut all_items) = (Tables::default(), String::new(), Vec::new());
    let mut homes = vec![None; names.len()];
    for (file, (name, (text, items))) in sources.iter().enumerate() {
        let first = all_items.len();
        for item in items {
            // The other names of a declaration are not needed for being beside this one.
            let uses = |text| {
                let others = words(text).filter(|(word, _)| !item.declares.iter().any(|name| name == word));
                others.filter_map(|(word, _)| number(word)).collect::<BTreeSet<_>>()
            };
            let mut part =
                |text| format!("Part {{ text: {:?}, uses: {:?} }}", tables.text(text), tables.numbers(uses(text)));
            let whole = part(&item.text);
            let head = item.head.map_or("None".into(), |length| format!("Some({})", part(&item.text[..length])));
            let declares = tables.numbers(item.declares.iter().filter_map(|name| number(name)));
            all_items.push(format!("Item {{ declares: {declares:?}, whole: {whole}, head: {head} }}"));
        }
        let defined = Vec::from_iter(text.lines().filter_map(defined_name).filter_map(number));
        defined.iter().for_each(|&name| homes[name] = Some(file));
        let (items, defines) = (first..all_items.len(), tables.numbers(defined));
        write!(files, "File {{ name: {name:?}, items: {items:?}, defines: {defines:?} }},")?;
    }
    let name = |(name, file): (&&str, _)| format!("Name {{ text: {:?}, file: {file:?} }}", tables.text(name));
    let names = Vec::from_iter(names.iter().zip(homes).map(name)).join(",\n");
    let (Tables { text, numbers }, items) = (tables, all_items.join(",\n"));
    let index = format!(
        "static TEXT: &str = {text:?};\nstatic NUMBERS: &[u16] = &{numbers:?};\nstatic NAMES: &[Name] = &[{names}];\n\
         static ITEMS: &[Item] = &[{items}];\nstatic FILES: &[File] = &[{files}];\n"
    );
    Ok(std::fs::write(Path::new(&std::env::var("OUT_DIR")?).join("index.rs"), index)?)
}
