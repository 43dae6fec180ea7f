//! What word processors, web pages and habits from other languages do to C.

use pcc_ir::{Diagnostic, Sources, Span};
use std::borrow::Cow;
use std::path::{Path, PathBuf};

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

/// What to do about a header that is in none of `folders`, of which the first is that of the including file.
pub fn header_advice(name: &str, folders: &[PathBuf]) -> String {
    const OF_SYSTEMS: &str = "pthread.h threads.h dirent.h dlfcn.h termios.h poll.h netdb.h windows.h conio.h";
    let wanted = name.replace('\\', "/");
    let builtin =
        || crate::library::HEADERS.iter().map(|header| header.0).find(|header| header.eq_ignore_ascii_case(&wanted));
    match folders.iter().find_map(|folder| in_any_case(folder, &wanted)).or_else(|| builtin().map(String::from)) {
        Some(found) if found == name => "it is beside this file, so write its name in `\"\"`".into(),
        Some(found) if found == wanted => format!("write `/` in place of a backslash, as in `{found}`"),
        Some(found) => format!("letter case matters, so write `{found}`"),
        None if OF_SYSTEMS.split(' ').any(|header| header == name)
            || ["sys/", "linux/", "netinet/", "arpa/"].iter().any(|folder| name.starts_with(folder)) =>
        {
            "a program has no operating system around it, so leave out the code that needs one".into()
        }
        None if ["complex.h", "fenv.h", "tgmath.h", "wctype.h"].contains(&name) => {
            "the built-in library lacks this standard header".into()
        }
        None => "it is not a built-in header, so name its folder with -I".into(),
    }
}

/// How the file `name` in `folder` is spelled, if it is there in any letter case.
fn in_any_case(folder: &Path, name: &str) -> Option<String> {
    let (mut path, mut parts) = (Path::new(".").join(folder), Vec::new());
    for part in name.split('/') {
        let entries = path.read_dir().ok()?.flatten().filter_map(|entry| entry.file_name().into_string().ok());
        let part = if path.join(part).exists() {
            part.into()
        } else {
            entries.filter(|entry| entry.eq_ignore_ascii_case(part)).min()?
        };
        path.push(&part);
        parts.push(part);
    }
    path.is_file().then(|| parts.join("/"))
}

/// A likely cause of the error `message` on `line`.
pub fn hint(message: &str, line: &str) -> Option<String> {
    if message.ends_with("found `else`") {
        return Some("this `else` has no `if`; is there a spare `;` before it?".into());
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
