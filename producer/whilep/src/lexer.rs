//! Cuts text into tokens, and settles where `;` is optional so that the grammar need not.

use crate::token::{Token, continues_name, keyword, span, starts_name};
use foldhash::HashMap;
use pcc_ir::{Binary, Diagnostic, NOT_UTF8};
use std::num::IntErrorKind;

pub type Spanned<'a> = (u32, Token<'a>, u32);

pub struct Lexer<'a> {
    text: &'a str,
    at: usize,
    words: HashMap<&'a str, Token<'a>>,
    ahead: Option<Result<Spanned<'a>, Diagnostic>>,
    after_brace: bool,
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Result<Spanned<'a>, Diagnostic>;

    /// Adds a `;` after `}`, and drops any before `else`.
    fn next(&mut self) -> Option<Self::Item> {
        let next = self.ahead.take().or_else(|| self.next_written())?;
        let separator = match next {
            Ok(semicolon @ (_, Token::Semicolon, _)) => {
                self.ahead = self.next_written();
                while let Some(Ok((_, Token::Semicolon, _))) = self.ahead {
                    self.ahead = self.next_written();
                }
                semicolon
            }
            Ok((start, ..)) if self.after_brace => {
                self.ahead = Some(next);
                (start, Token::Semicolon, start)
            }
            _ => {
                self.after_brace = matches!(next, Ok((_, Token::CloseBrace, _)));
                return Some(next);
            }
        };
        self.after_brace = false;
        if let Some(Ok((_, Token::Else, _))) = self.ahead { self.ahead.take() } else { Some(Ok(separator)) }
    }
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0, words: HashMap::default(), ahead: None, after_brace: false }
    }

    /// The next token as it is written.
    pub fn next_written(&mut self) -> Option<Result<Spanned<'a>, Diagnostic>> {
        loop {
            let start = self.at;
            let first = self.text[start..].chars().next()?;
            self.at += first.len_utf8();
            let token = match first {
                ' ' | '\n' => continue,
                '/' if self.eat(b'/') => {
                    self.at = self.text[start..].find('\n').map_or(self.text.len(), |length| start + length);
                    continue;
                }
                '/' if self.eat(b'*') => match self.text[self.at..].find("*/") {
                    Some(length) => {
                        self.at += length + 2;
                        continue;
                    }
                    None => Err("this comment is never closed: expected `*/`".into()),
                },
                '0'..='9' => number(self.word(start)),
                '"' => self.string(start),
                '@' => {
                    let word = self.word(start);
                    Ok(keyword(word).unwrap_or(Token::Addition(word)))
                }
                _ => match self.sign(first) {
                    Some(token) => Ok(token),
                    None if starts_name(first) => Ok(self.name_or_keyword(start)),
                    None if first.is_whitespace() || matches!(first, '\u{200b}' | '\u{2060}' | '\u{feff}') => continue,
                    None => Err(stray(first)),
                },
            };
            let (start, end) = (start as u32, self.at as u32);
            return Some(match token {
                Ok(token) => Ok((start, token, end)),
                Err(message) => Err(Diagnostic::new(span(start, end), message)),
            });
        }
    }

    fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.text.as_bytes().get(self.at) == Some(&byte);
        self.at += usize::from(is_next);
        is_next
    }

    fn word(&mut self, start: usize) -> &'a str {
        let rest = &self.text[self.at..];
        self.at += rest.find(|c| !continues_name(c)).unwrap_or(rest.len());
        &self.text[start..self.at]
    }

    fn name_or_keyword(&mut self, start: usize) -> Token<'a> {
        let (word, id) = (self.word(start), self.words.len() as u32);
        *self.words.entry(word).or_insert_with(|| keyword(word).unwrap_or(Token::Name((id, word))))
    }

    fn string(&mut self, start: usize) -> Result<Token<'a>, String> {
        let mut is_escaped = false;
        for (length, byte) in self.text[self.at..].bytes().take_while(|&byte| byte != b'\n').enumerate() {
            if byte == b'"' && !is_escaped {
                self.at += length + 1;
                return Ok(Token::Text(&self.text[start..self.at]));
            }
            is_escaped = byte == b'\\' && !is_escaped;
        }
        Err("this string is never closed: expected `\"`".into())
    }

    fn sign(&mut self, first: char) -> Option<Token<'a>> {
        Some(match first {
            ':' if self.eat(b'=') => Token::Becomes,
            ':' => Token::Colon,
            ',' => Token::Comma,
            ';' => Token::Semicolon,
            '{' => Token::OpenBrace,
            '}' => Token::CloseBrace,
            '[' => Token::OpenBracket,
            ']' => Token::CloseBracket,
            '(' => Token::OpenParen,
            ')' => Token::CloseParen,
            '|' if self.eat(b'|') => Token::Or,
            '&' if self.eat(b'&') => Token::And,
            '!' if self.eat(b'=') => Token::Comparison(Binary::Ne),
            '=' if self.eat(b'=') => Token::Comparison(Binary::Eq),
            '<' if self.eat(b'=') => Token::Comparison(Binary::Le),
            '>' if self.eat(b'=') => Token::Comparison(Binary::Ge),
            '<' if self.eat(b'<') => Token::Shift(Binary::Shl),
            '>' if self.eat(b'>') => Token::Shift(Binary::Shr),
            '∨' => Token::Or,
            '∧' => Token::And,
            '!' | '¬' => Token::Not,
            '=' => Token::Comparison(Binary::Eq),
            '≠' => Token::Comparison(Binary::Ne),
            '<' => Token::Comparison(Binary::Lt),
            '≤' => Token::Comparison(Binary::Le),
            '>' => Token::Comparison(Binary::Gt),
            '≥' => Token::Comparison(Binary::Ge),
            '|' => Token::Bar,
            '^' => Token::Caret,
            '&' => Token::Ampersand,
            '+' => Token::Plus,
            '-' | '−' => Token::Minus,
            '*' | '×' => Token::Product(Binary::Mul),
            '/' => Token::Product(Binary::Div),
            '%' => Token::Product(Binary::Rem),
            _ => return None,
        })
    }
}

fn number(word: &str) -> Result<Token<'static>, String> {
    let (digits, radix) = word.strip_prefix("0x").or(word.strip_prefix("0X")).map_or((word, 10), |hex| (hex, 16));
    match u64::from_str_radix(digits, radix) {
        Ok(value) => Ok(Token::Number(value as i64)),
        Err(error) if *error.kind() == IntErrorKind::PosOverflow => {
            Err("this number does not fit in 64 bits: it must be below 2^64".into())
        }
        Err(_) => Err("this is not a number: expected decimal digits, or `0x` and hexadecimal digits".into()),
    }
}

fn stray(c: char) -> String {
    let advice = match c {
        char::REPLACEMENT_CHARACTER => return NOT_UTF8.into(),
        '#' => ": a comment starts with `//`; if this is C, end its name in `.c` or pass `-x c`",
        '.' => ": numbers are integers, and a field is read with `x := [p + 1]`",
        '\'' | '‘' | '’' | '“' | '”' => ": write a character as its code, such as 65 for A",
        '‐'..='―' => ": it is a dash; subtract with `-`",
        '←' | '≔' => ": assign with `:=`",
        '~' => ": flip all bits with `x ^ -1`",
        '÷' => ": divide with `/`",
        '·' | '∗' | '⋅' => ": multiply with `*`",
        _ => "",
    };
    if c.is_ascii_graphic() {
        format!("unexpected character `{c}`{advice}")
    } else {
        format!("unexpected character `{}` (U+{:04X}){advice}", c.escape_debug(), u32::from(c))
    }
}
