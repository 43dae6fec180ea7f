//! The user's view of a program: lines, and the source statements that start on them.

use super::outline::Outline;
use pcc_ir::{Sources, Span};
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Place {
    Line {
        file: u32,
        line: u32,
    },
    /// The built-in C library.
    Library,
}

/// A source statement. One of C may be lowered to many nodes, and more than once.
pub struct Statement {
    pub span: Span,
    pub nodes: Vec<usize>,
}

pub struct Source<'a> {
    pub sources: &'a Sources,
    /// One for each node.
    pub places: Vec<Place>,
    /// The statements that start on each line, from left to right.
    pub lines: BTreeMap<Place, Vec<Statement>>,
    texts: Vec<Vec<&'a str>>,
    /// The files that hold a statement, or that one alone if none does.
    pub files: Vec<u32>,
}

impl<'a> Source<'a> {
    pub fn new(sources: &'a Sources, outline: &Outline) -> Self {
        let place = |span: Span| match sources.file(span).is_builtin {
            true => Place::Library,
            false => Place::Line { file: span.file, line: sources.position(span).line },
        };
        let places: Vec<Place> = outline.nodes.iter().map(|node| place(node.span)).collect();
        let mut starts = BTreeMap::<(Place, u32), Statement>::new();
        for (at, node) in outline.nodes.iter().enumerate() {
            if node.op.is_statement() && places[at] != Place::Library {
                let empty = || Statement { span: node.span, nodes: vec![] };
                starts.entry((places[at], node.span.start)).or_insert_with(empty).nodes.push(at);
            }
        }
        let (mut lines, mut files) = (BTreeMap::<Place, Vec<Statement>>::new(), vec![0]);
        for ((place, _), statement) in starts {
            files.push(statement.span.file);
            lines.entry(place).or_default().push(statement);
        }
        files.dedup();
        let texts = sources.files.iter().map(|file| file.text.split_terminator('\n').collect()).collect();
        Self { sources, places, lines, texts, files }
    }

    /// A file's lines with their places.
    pub fn file_lines(&self, file: u32) -> impl Iterator<Item = (Place, &'a str)> {
        (1..).zip(&self.texts[file as usize]).map(move |(line, &text)| (Place::Line { file, line }, text))
    }

    pub fn file_name(&self, file: u32) -> String {
        printable(&self.sources.files[file as usize].name)
    }

    /// A line's text, without its indentation.
    pub fn text(&self, place: Place) -> String {
        let Place::Line { file, line } = place else { return String::new() };
        printable(self.texts[file as usize].get(line as usize - 1).map_or("", |text| text.trim()))
    }

    /// A statement's text, as far as it lies on its first line.
    pub fn excerpt(&self, span: Span) -> String {
        let text = self.sources.file(span).text.get(span.start as usize..span.end as usize).unwrap_or_default();
        printable(text.lines().next().unwrap_or_default().trim())
    }

    /// `12`, or `filter.c:12` if there are several files.
    pub fn label(&self, place: Place) -> String {
        match place {
            Place::Line { line, .. } if self.files.len() == 1 => line.to_string(),
            Place::Line { file, line } => format!("{}:{line}", self.file_name(file)),
            Place::Library => "library".into(),
        }
    }

    /// How a sentence names a place.
    pub fn mention(&self, place: Place) -> String {
        match place {
            Place::Library => "the library".into(),
            _ if self.files.len() == 1 => format!("line {}", self.label(place)),
            _ => self.label(place),
        }
    }

    /// `filter.c:12:5`
    pub fn position(&self, span: Span) -> String {
        let position = self.sources.position(span);
        format!("{}:{}:{}", self.file_name(span.file), position.line, position.column)
    }
}

/// Source text, with spaces for tabs and an escape for all else that could steer a terminal.
pub fn printable(text: &str) -> String {
    pcc_cli::printable(&text.replace('\t', "    "))
}
