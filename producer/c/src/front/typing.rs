//! What word processors, web pages and habits from other languages do to C.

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
    let (mut plain, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(c) = rest.chars().next() {
        let length = match c {
            '"' | '\'' => 1 + length_through(&rest[1..], c),
            '/' if rest.starts_with("//") => length_through(rest, '\n'),
            '/' if rest.starts_with("/*") => rest[2..].find("*/").map_or(rest.len(), |end| end + 4),
            _ => c.len_utf8(),
        };
        if is_unusual_space(c) {
            plain.extend(std::iter::repeat_n(' ', length));
        } else {
            plain.push_str(&rest[..length]);
        }
        rest = &rest[length..];
    }
    plain.into()
}

/// The bytes up to and with the first `end` or line break that no backslash escapes.
fn length_through(text: &str, end: char) -> usize {
    let mut is_escaped = false;
    let last = text.find(|c| {
        let ends = !is_escaped && (c == end || c == '\n');
        is_escaped = c == '\\' && (!is_escaped || end == '\n');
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
