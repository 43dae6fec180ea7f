//! The open files, and `#include`.

use super::{Preprocessor, Result, TOKENS_PER_TOKEN, error};
use crate::front::files::BUILTIN_DIR;
use crate::front::token::{self, Token};
use crate::front::typing;
use pcc_ir::Span;
use rucc_base::hash::Set;
use rucc_lex::{Lexer, PpTokenKind, Punct, TokenFlags};
use std::path::{Path, PathBuf};

/// Headers inside each other, the `#include`s of one unit, and their bytes.
const DEPTH: usize = 200;
const INCLUDES: usize = 100_000;
const INCLUDED_BYTES: usize = 256 << 20;

/// A file that is being read.
pub struct Input<'a> {
    file: u32,
    text: &'a str,
    lexer: Lexer<'a>,
    /// The end of the file counts as starting a line.
    pub next: Token,
    /// The first of the folders that `#include_next` looks in.
    next_folder: usize,
    is_repeated: bool,
    /// Each open `#if`, and whether it has had its `#else`.
    pub conditions: Vec<(Span, bool)>,
    /// What `#line` adds to line numbers, and the name that it gives as a string literal.
    pub line_shift: i64,
    pub presumed_name: Option<String>,
}

/// What a unit has included.
#[derive(Default)]
pub struct Record {
    pub unit_file: u32,
    files: Set<u32>,
    /// The files with `#pragma once`.
    once: Set<PathBuf>,
    count: usize,
    bytes: usize,
}

impl Record {
    pub fn of_unit(unit_file: u32) -> Self {
        Self { unit_file, ..Self::default() }
    }
}

impl<'a> Preprocessor<'a> {
    pub fn input(&mut self) -> &mut Input<'a> {
        self.inputs.last_mut().expect("tokens are read only while a file is open")
    }

    pub fn open(&mut self, file: u32, next_folder: usize) {
        let text: &str = self.texts.alloc(self.front.files.text(file));
        let mut options = rucc_lex::Options::for_dialect(self.standard.edition, self.standard.is_gnu, false);
        options.line_comments = true;
        let mut lexer = Lexer::new(text.as_bytes(), 0, options);
        let next = lex(&mut lexer, text, file, self.names);
        let is_repeated = !self.includes.files.insert(file);
        let (conditions, line_shift, presumed_name) = Default::default();
        self.inputs.push(Input {
            file,
            text,
            lexer,
            next,
            next_folder,
            is_repeated,
            conditions,
            line_shift,
            presumed_name,
        });
    }

    pub fn close(&mut self) -> Result<()> {
        let Some(Input { file, lexer, conditions, .. }) = self.inputs.pop() else { return Ok(()) };
        if let Some(found) = lexer.diagnostics().iter().find(|found| found.severity.is_fatal()) {
            return error(Span { file, start: found.span.lo, end: found.span.hi }, found.message.clone());
        }
        conditions.last().map_or(Ok(()), |&(span, _)| error(span, "this `#if` has no `#endif`"))
    }

    /// Takes the file's next token.
    pub fn advance(&mut self) -> Token {
        let input = self.inputs.last_mut().expect("tokens are read only while a file is open");
        let token = std::mem::replace(&mut input.next, lex(&mut input.lexer, input.text, input.file, self.names));
        if !input.is_repeated {
            self.tokens_left += TOKENS_PER_TOKEN;
        }
        token
    }

    pub fn mark_once(&mut self) {
        let file = self.input().file;
        self.includes.once.insert(self.front.files.identity(file));
    }

    pub fn include(&mut self, at: Span, operand: Vec<Token>, is_next: bool) -> Result<()> {
        let (name, is_quoted) = self.header_name(at, operand)?;
        let Some((path, next_folder)) = self.find(&name, is_quoted, is_next) else {
            let folders = [&[self.own_folder()], self.folders].concat();
            return error(at, format!("`{name}` file not found: {}", typing::header_advice(&name, &folders)));
        };
        let file =
            self.front.files.header(&path).or_else(|cause| error(at, format!("cannot include {name}: {cause}")))?;
        if self.includes.once.contains(&self.front.files.identity(file)) {
            return Ok(());
        }
        if self.inputs.len() >= DEPTH {
            return error(at, format!("headers are more than {DEPTH} deep: does one include itself?"));
        }
        self.open(file, next_folder);
        let bytes = self.input().text.len();
        self.count_include(at, bytes)
    }

    pub fn count_include(&mut self, at: Span, bytes: usize) -> Result<()> {
        self.includes.count += 1;
        self.includes.bytes += bytes;
        if self.includes.count > INCLUDES || self.includes.bytes > INCLUDED_BYTES || self.tokens_left == 0 {
            return error(at, "too much is included: does a header include itself?");
        }
        Ok(())
    }

    /// The name that `operand` gives, and whether it is in quotes.
    pub fn header_name(&mut self, at: Span, operand: Vec<Token>) -> Result<(String, bool)> {
        let is_direct = operand.first().is_some_and(|first| first.name().is_none());
        let operand = if is_direct { operand } else { self.expand_all(operand)? };
        match (operand.first(), operand.iter().position(|token| token.is(Punct::Gt))) {
            (Some(first), Some(end)) if first.is(Punct::Lt) => Ok((token::spell(&operand[1..end], self.names), false)),
            (Some(first), _) if first.kind == PpTokenKind::StringLit => {
                Ok((self.spelling(first).trim_matches('"').into(), true))
            }
            _ => error(at, "expected a file's name in `\"\"` or `<>`"),
        }
    }

    /// The path of a header, and the index of the folder after its own.
    pub fn find(&mut self, name: &str, is_quoted: bool, is_next: bool) -> Option<(PathBuf, usize)> {
        let (own, first) = (self.own_folder(), if is_next { self.input().next_folder } else { 0 });
        let beside = (is_quoted && !is_next).then(|| (own.join(name), 0));
        let folders = self.folders.iter().map(PathBuf::as_path).chain([Path::new(BUILTIN_DIR)]);
        let others = folders.map(|folder| folder.join(name)).zip(1..).skip(first);
        beside.into_iter().chain(others).find(|(path, _)| self.front.files.exists(path))
    }

    fn own_folder(&mut self) -> PathBuf {
        let file = self.input().file;
        let name = PathBuf::from(self.front.files.name(file));
        name.parent().filter(|folder| !folder.starts_with(BUILTIN_DIR)).map(PathBuf::from).unwrap_or_default()
    }
}

fn lex(lexer: &mut Lexer, text: &str, file: u32, names: &mut rucc_base::Interner) -> Token {
    let mut lexed = lexer.next_token(names);
    if lexed.flags.has(TokenFlags::DIGRAPH) {
        lexed.value = text.get(lexed.span.lo as usize..lexed.span.hi as usize).map(|digraph| names.intern(digraph));
    }
    let token = Token::new(lexed, Span { file, start: lexed.span.lo, end: lexed.span.hi });
    Token { starts_line: token.starts_line || lexed.is_eof(), ..token }
}
