//! The words and signs of whilep.

use pcc_ir::{Binary, Span};

/// A name, with the number that the lexer gave to its spelling.
#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    pub id: u32,
    pub text: &'a str,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    Name((u32, &'a str)),
    Number(i64),
    /// A string, with its quotes and escapes.
    Text(&'a str),
    /// An `@` word other than those below.
    Addition(&'a str),
    /// An `@` statement that gives a value.
    AtAction(&'a str),
    AtFlag(&'a str),
    AtFunction(&'a str),
    AtData,
    AtLayout,
    AtConstant,

    Alloc,
    Assert,
    Break,
    Cons,
    Continue,
    Dispose,
    Do,
    Else,
    False,
    Free,
    Getc,
    Global,
    If,
    Input,
    Nil,
    Output,
    Print,
    Proc,
    Putc,
    Return,
    Skip,
    Then,
    True,
    Var,
    Volatile,
    While,

    Or,
    And,
    Not,
    Comparison(Binary),
    Bar,
    Caret,
    Ampersand,
    Shift(Binary),
    Plus,
    Minus,
    Product(Binary),

    Becomes,
    Colon,
    Comma,
    Semicolon,
    OpenBrace,
    CloseBrace,
    OpenBracket,
    CloseBracket,
    OpenParen,
    CloseParen,
}

const KEYWORDS: &[(&str, Token<'static>)] = &[
    ("alloc", Token::Alloc),
    ("and", Token::And),
    ("assert", Token::Assert),
    ("break", Token::Break),
    ("cons", Token::Cons),
    ("continue", Token::Continue),
    ("dispose", Token::Dispose),
    ("do", Token::Do),
    ("else", Token::Else),
    ("false", Token::False),
    ("free", Token::Free),
    ("getc", Token::Getc),
    ("global", Token::Global),
    ("if", Token::If),
    ("input", Token::Input),
    ("nil", Token::Nil),
    ("not", Token::Not),
    ("or", Token::Or),
    ("output", Token::Output),
    ("print", Token::Print),
    ("proc", Token::Proc),
    ("putc", Token::Putc),
    ("return", Token::Return),
    ("skip", Token::Skip),
    ("then", Token::Then),
    ("true", Token::True),
    ("var", Token::Var),
    ("volatile", Token::Volatile),
    ("while", Token::While),
    ("@bytes", Token::AtFlag("@bytes")),
    ("@numbered", Token::AtFlag("@numbered")),
    ("@keep_aborts", Token::AtFlag("@keep_aborts")),
    ("@export", Token::AtFunction("@export")),
    ("@extern", Token::AtFunction("@extern")),
    ("@size", Token::AtAction("@size")),
    ("@number", Token::AtAction("@number")),
    ("@address", Token::AtAction("@address")),
    ("@time", Token::AtAction("@time")),
    ("@clock", Token::AtAction("@clock")),
    ("@flush", Token::AtAction("@flush")),
    ("@argument_byte", Token::AtAction("@argument_byte")),
    ("@await", Token::AtAction("@await")),
    ("@argument", Token::AtAction("@argument")),
    ("@import", Token::AtAction("@import")),
    ("@borrow", Token::AtAction("@borrow")),
    ("@borrow_const", Token::AtAction("@borrow_const")),
    ("@data", Token::AtData),
    ("@layout", Token::AtLayout),
    ("@constant", Token::AtConstant),
];

/// The keyword that `word` spells, in any letter case.
pub fn keyword(word: &str) -> Option<Token<'static>> {
    KEYWORDS.iter().find(|(spelling, _)| spelling.eq_ignore_ascii_case(word)).map(|&(_, token)| token)
}

pub fn starts_name(c: char) -> bool {
    c == '_' || c.is_alphabetic()
}

pub fn continues_name(c: char) -> bool {
    c == '_' || c.is_alphanumeric()
}

pub fn is_name(word: &str) -> bool {
    word.starts_with(starts_name) && word.chars().all(continues_name) && keyword(word).is_none()
}

/// A whilep program is one file.
pub const fn span(start: u32, end: u32) -> Span {
    Span { file: 0, start, end }
}
