//! Files, lines and columns, as reports give them.

use pcc_ir::{Position, Sources, Span};
use serde::Serialize;
use std::fmt;

/// Where something starts.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Place<'a> {
    pub file: &'a str,
    pub line: u32,
    pub column: u32,
}

impl fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// Finds places. It counts on from the last one, so spans in order take linear time even on one long line.
pub struct Places<'a> {
    sources: &'a Sources,
    last: Option<(Span, Position)>,
}

impl<'a> Places<'a> {
    pub fn new(sources: &'a Sources) -> Self {
        Self { sources, last: None }
    }

    pub fn of(&mut self, span: Span) -> Place<'a> {
        let file = self.sources.file(span);
        let on_same_line = self.last.filter(|(last, _)| last.file == span.file).and_then(|(last, position)| {
            let between = file.text.get(last.start as usize..span.start as usize)?;
            let column = || position.column + between.chars().count() as u32;
            (!between.contains('\n')).then(|| Position { line: position.line, column: column() })
        });
        let position = on_same_line.unwrap_or_else(|| file.position(span.start));
        self.last = Some((span, position));
        Place { file: &file.name, line: position.line, column: position.column }
    }
}
