//! The preprocessor (C17 6.10, with gcc's extensions). It counts its work, so no source can exhaust it.

mod condition;
mod directives;
mod includes;
mod macros;

use super::Front;
use super::token::Token;
use crate::Standard;
use includes::Input;
use macros::{Expansion, Macro};
use pcc_ir::{Diagnostic, Span};
use rucc_base::hash::{Map, Set};
use rucc_base::{Interner, Symbol};
use rucc_lex::{PpTokenKind, Punct};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use typed_arena::Arena;

type Result<T> = std::result::Result<T, Diagnostic>;

/// The tokens that the macros and `#include`s of one unit may make, and how many more for each token of its files.
const TOKENS: usize = 1 << 22;
const TOKENS_PER_TOKEN: usize = 32;
/// Macro calls in each other's arguments, and operands of `#if` in each other.
const NESTING: usize = 2_000;

struct Preprocessor<'a> {
    front: &'a Front,
    /// Where `#include` looks.
    folders: &'a [PathBuf],
    standard: Standard,
    names: &'a mut Interner,
    texts: &'a Arena<Arc<str>>,
    /// The open files, innermost last.
    inputs: Vec<Input<'a>>,
    includes: includes::Record,
    macros: Map<Symbol, Rc<Macro>>,
    /// What `#pragma push_macro` has saved.
    saved: Map<Symbol, Vec<Option<Rc<Macro>>>>,
    /// Tokens that come before the rest of the file, innermost last.
    expansions: Vec<Expansion>,
    /// The macros of those expansions.
    active: Set<Symbol>,
    /// The name of the outermost macro call.
    outermost: Option<Token>,
    /// Whether something that expanded to nothing had a space before it.
    owes_space: bool,
    in_condition: bool,
    nesting: usize,
    tokens_left: usize,
    counter: i64,
    /// In the output, only a pragma and the token after it start a line.
    follows_pragma: bool,
    output: Vec<Token>,
}

/// The tokens of `files`, read one after another. The last is the unit's own.
pub fn preprocess(
    front: &Front,
    files: &[u32],
    folders: &[PathBuf],
    standard: Standard,
    names: &mut Interner,
) -> Result<Vec<Token>> {
    let texts = Arena::new();
    let mut preprocessor = Preprocessor {
        front,
        folders,
        standard,
        macros: macros::builtins(names),
        names,
        texts: &texts,
        inputs: Vec::new(),
        includes: includes::Record::of_unit(files.last().copied().unwrap_or(0)),
        saved: Map::default(),
        expansions: Vec::new(),
        active: Set::default(),
        outermost: None,
        owes_space: false,
        in_condition: false,
        nesting: 0,
        tokens_left: TOKENS,
        counter: 0,
        follows_pragma: false,
        output: Vec::new(),
    };
    files.iter().try_for_each(|&file| preprocessor.run(file))?;
    Ok(preprocessor.output)
}

fn error<T>(span: Span, message: impl Into<String>) -> Result<T> {
    Err(Diagnostic::new(span, message))
}

impl Preprocessor<'_> {
    fn run(&mut self, file: u32) -> Result<()> {
        self.open(file, 0);
        while !self.inputs.is_empty() {
            match self.expanded()? {
                Some(token) if self.spelling(&token) == "_Pragma" => self.pragma_operator(token)?,
                Some(token) => {
                    self.output.push(Token { starts_line: std::mem::take(&mut self.follows_pragma), ..token })
                }
                None => self.close()?,
            }
        }
        Ok(())
    }

    fn spelling(&self, token: &Token) -> &str {
        token.spelling(self.names)
    }

    /// The file's next token, after any directives, unless the file ends.
    fn next_in_file(&mut self) -> Result<Option<Token>> {
        loop {
            match self.input().next {
                Token { kind: PpTokenKind::Eof, .. } => return Ok(None),
                Token { kind: PpTokenKind::Punct(Punct::Hash), starts_line: true, .. } => self.directive()?,
                _ => {
                    self.tokens_left = self.tokens_left.saturating_sub(1);
                    return Ok(Some(self.advance()));
                }
            }
        }
    }

    /// The rest of the file's line.
    fn line(&mut self) -> Vec<Token> {
        let mut line = Vec::new();
        while !self.input().next.starts_line {
            line.push(self.advance());
        }
        line
    }

    /// Counts the tokens that a macro makes or moves.
    fn spend(&mut self, tokens: usize) -> Result<()> {
        if tokens > self.tokens_left
            && let Some(name) = self.outermost
        {
            let message = format!("the macro `{}` expands to too much text", self.spelling(&name));
            return error(name.span, message);
        }
        self.tokens_left = self.tokens_left.saturating_sub(tokens);
        Ok(())
    }
}
