//! C text, indented and counted as it is written.

use crate::Program;

/// Deeper lines are indented no further, so that the text stays linear in the depth.
const MAX_INDENT: usize = 12;

/// Appends formatted lines to a [`Text`].
macro_rules! emit {
    ($text:expr, $($format:tt)*) => {{
        let lines = format!($($format)*);
        $text.lines(&lines)
    }};
}
pub(crate) use emit;

#[derive(Default)]
pub struct Text {
    text: String,
    depth: usize,
    pub statements: usize,
}

impl Text {
    /// Each line holds at most one statement, and a type or a table takes one line.
    pub fn lines(&mut self, lines: &str) {
        for line in lines.split('\n').map(str::trim) {
            let closes = line.starts_with('}');
            self.depth -= usize::from(closes);
            let is_statement = self.depth > 0 && !closes && !line.is_empty() && !line.ends_with(':');
            self.statements += usize::from(is_statement);
            self.text.extend(std::iter::repeat_n("    ", self.depth.min(MAX_INDENT)));
            self.text.push_str(line);
            self.text.push_str(if closes && self.depth == 0 { "\n\n" } else { "\n" });
            self.depth += usize::from(line.ends_with('{'));
        }
    }

    pub fn finish(self) -> Program {
        Program { text: self.text, statements: self.statements }
    }
}
