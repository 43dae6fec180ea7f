//! What word processors, web pages and habits from other languages do to C.

use pcc_ir::{Diagnostic, Sources, Span};
use std::borrow::Cow;

const KEYWORDS: &str = "break case char const continue default do double else enum float for goto if int long return \
                        short signed sizeof static struct switch typedef union unsigned void while";

fn is_unusual_space(c: char) -> bool {
    !c.is_ascii() && (c.is_whitespace() || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}'))
}

/// `text` with plain spaces, byte for byte, in place of no-break and other unusual ones outside its literals.
pub fn with_plain_spaces(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || !text.contains(is_unusual_space) {
        return text.into();
    }
    let plain = |(_, piece): (usize, &str)| {
        if piece.starts_with(is_unusual_space) { " ".repeat(piece.len()) } else { piece.into() }
    };
    pieces(text).map(plain).collect::<String>().into()
}

/// Each literal, comment and other character of `text`, with its offset.
fn pieces(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let rest = &text[at..];
        let length = match rest.chars().next()? {
            quote @ ('"' | '\'') => 1 + length_through(&rest[1..], quote),
            '/' if rest.starts_with("//") => length_through(rest, '\n'),
            '/' if rest.starts_with("/*") => rest[2..].find("*/").map_or(rest.len(), |end| end + 4),
            c => c.len_utf8(),
        };
        at += length;
        Some((at - length, &rest[..length]))
    })
}

/// The places in C sources where what an auditor sees may not be what is compiled.
pub fn warnings(sources: &Sources) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for (file, source) in (0..).zip(&sources.files).filter(|(_, source)| !source.is_builtin) {
        let mut warn = |start: usize, length: usize, message: String| {
            warnings.push(Diagnostic::new(Span { file, start: start as u32, end: (start + length) as u32 }, message));
        };
        let mut line_start = 0;
        for line in source.text.split_inclusive('\n') {
            if let Some((at, control)) = line.char_indices().find(|&(_, c)| is_bidirectional_control(c)) {
                let code = u32::from(control);
                let message =
                    format!("the bidirectional control U+{code:04X} can make this line look other than it is compiled");
                warn(line_start + at, control.len_utf8(), message);
            }
            line_start += line.len();
        }
        for (start, comment) in pieces(&source.text).filter(|(_, piece)| piece.starts_with("//")) {
            let is_code = |line: &str| !line.trim().is_empty() && !line.trim_start().starts_with("//");
            if comment.lines().any(is_code) {
                let message = "this `//` comment ends with a backslash, so the next line is part of it";
                warn(start, comment.find('\n').unwrap_or(0), message.into());
            }
        }
    }
    warnings.sort_by_key(|warning| warning.span);
    warnings
}

fn is_bidirectional_control(c: char) -> bool {
    matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The bytes up to and with the first `end` or line break that no backslash escapes.
fn length_through(text: &str, end: char) -> usize {
    let mut is_escaped = false;
    let last = text.find(|c| {
        let ends = !is_escaped && (c == end || c == '\n');
        // As in gcc, blanks may follow the backslash that continues a comment.
        is_escaped =
            if end == '\n' { c == '\\' || (is_escaped && matches!(c, ' ' | '\t')) } else { c == '\\' && !is_escaped };
        ends
    });
    last.map_or(text.len(), |last| last + 1)
}

/// What is wrong with a name that holds a character such as a curly quote, which the lexer takes for a letter.
pub fn misfit_in(name: &str) -> Option<String> {
    let misfit = name
        .chars()
        .find(|&c| matches!(c, '\u{80}'..='\u{bf}' | '×' | '÷' | '\u{2010}'..='\u{2bff}') && !c.is_alphanumeric())?;
    let remedy = match misfit {
        '“' | '”' => ": write `\"`",
        '‘' | '’' => ": write `'`",
        '−' | '–' | '—' => ": write `-`",
        _ => "",
    };
    Some(format!("the character `{misfit}` (U+{:04X}) is not part of C{remedy}", u32::from(misfit)))
}

/// A likely cause of the error `message` on `line`.
pub fn hint(message: &str, line: &str) -> Option<String> {
    if message.ends_with("file not found") {
        return Some("it is not a built-in header, so name its folder with -I".into());
    }
    if message.ends_with("found `else`") {
        return Some("this `else` has no `if`; is there a spare `;` before it?".into());
    }
    if ["__DATE__", "__TIME__", "__TIMESTAMP__"].iter().any(|name| message.contains(name)) {
        return Some("a pin must not depend on the time, so define it with -D".into());
    }
    let is_keyword =
        |word: &&str| KEYWORDS.split(' ').any(|keyword| keyword != *word && keyword.eq_ignore_ascii_case(word));
    let code = line
        .split(['"', '/'])
        .next()
        .filter(|_| message.starts_with("expected") || message.contains("unknown type"))?;
    let word = code.split(|c: char| !c.is_alphanumeric() && c != '_').find(is_keyword)?;
    Some(format!("if `{word}` is meant as a keyword, write it in lower case"))
}
