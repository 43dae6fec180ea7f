//! Refuses, before rucc sees it, input that would exhaust its stack or its time.

use super::Front;
use rucc_diag::Diagnostic;
use rucc_lex::{Keyword, Punct, Token, TokenKind, Tokens};
use std::cell::Cell;

/// Typedefs that each name the one before. rucc walks the whole chain at each use.
const TYPEDEF_CHAIN: usize = 500;
/// Operators and keywords that one path through the syntax tree may pass.
const TREE_DEPTH: usize = 30_000;
/// The stack that any source gets, the depth that this is enough for, and the bytes for each further level.
const STACK_BYTES: usize = 64 << 20;
const USUAL_DEPTH: usize = 1_000;
const LEVEL_BYTES: usize = 16 << 10;

/// How deep a tree the stack has room for beyond the usual, and how much of that the units so far need.
#[derive(Default)]
pub struct Stack {
    room: usize,
    needed: Cell<usize>,
}

/// Does `work` on a thread of its own, and once more on a larger stack if a unit turns out to need that.
pub fn on_sized_stack<T: Send>(
    front: &mut Front,
    work: impl Fn(&Front) -> super::Result<T> + Sync,
) -> super::Result<T> {
    loop {
        let (bytes, lent, work) = (STACK_BYTES + LEVEL_BYTES * front.stack.room, &mut *front, &work);
        let result = std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(bytes).spawn_scoped(scope, move || work(lent));
            thread.map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        });
        let result = result.map_err(|cause| {
            let message = format!("cannot reserve {} MiB of stack to read this source: {cause}", bytes >> 20);
            vec![pcc_ir::Diagnostic::new(pcc_ir::Span::default(), message)]
        })?;
        if front.stack.needed.get() <= front.stack.room {
            return result;
        }
        front.stack.room = front.stack.needed.get();
    }
}

/// What is known of the tree inside one pair of brackets.
#[derive(Clone, Copy, Default)]
struct Level {
    /// The nodes that the current statement or element may have stacked up, outside its own brackets.
    chain: usize,
    /// The deepest tree inside those brackets.
    inner: usize,
    /// The deepest earlier statement or element.
    earlier: usize,
    is_braces: bool,
    /// In braces, the commas since the last `;`. They stack up only if a `;` shows that they were operators.
    commas: usize,
}

impl Level {
    fn depth(self) -> usize {
        self.earlier.max(self.chain + self.inner)
    }

    fn restart(&mut self) {
        *self = Self { earlier: self.depth(), chain: 0, inner: 0, ..*self };
    }
}

impl Stack {
    /// rucc bounds the nesting of brackets, but not that of `a + a + …`, `!!!…a` or `else if`.
    pub fn check(&self, tokens: &Tokens) -> Option<Diagnostic> {
        let (mut outer, mut level) = (Vec::new(), Level::default());
        for (token, next) in tokens.tokens.iter().zip(&tokens.tokens[1..]) {
            match token.kind {
                TokenKind::Punct(open @ (Punct::LParen | Punct::LBracket | Punct::LBrace)) => {
                    outer.push(level);
                    level = Level { is_braces: open == Punct::LBrace, ..Level::default() };
                }
                TokenKind::Punct(close @ (Punct::RParen | Punct::RBracket | Punct::RBrace)) => {
                    let depth = level.depth();
                    level = outer.pop().unwrap_or_default();
                    (level.chain, level.inner) = (level.chain + 1, level.inner.max(depth));
                    if close == Punct::RBrace && starts_statement(next) {
                        level.restart();
                    }
                }
                TokenKind::Punct(Punct::Semi) => {
                    level.chain += std::mem::take(&mut level.commas);
                    if next.keyword() != Some(Keyword::Else) {
                        level.restart();
                    }
                }
                TokenKind::Punct(Punct::Comma) if level.is_braces => {
                    level.commas += 1;
                    level.restart();
                }
                TokenKind::Punct(_) | TokenKind::Keyword(_) => level.chain += 1,
                _ => {}
            }
            if level.depth() > TREE_DEPTH {
                let message =
                    format!("this statement is nested too deeply: it chains more than {TREE_DEPTH} operators");
                return Some(Diagnostic::error(message, token.span));
            }
        }
        let depth = outer.iter().chain([&level]).map(|level| level.depth()).max().unwrap_or(0);
        self.needed.set(self.needed.get().max(depth.saturating_sub(USUAL_DEPTH)));
        (self.needed.get() > self.room)
            .then(|| Diagnostic::error("this file needs a larger stack", rucc_diag::Span::DUMMY))
    }
}

/// Follows typedefs by their words alone: each new name in one is a link further than the known names before it.
pub fn check_typedefs(tokens: &Tokens) -> Option<Diagnostic> {
    let mut links = rucc_base::hash::Map::default();
    // The open braces, and for each open typedef those outside it and its longest chain.
    let (mut braces, mut typedefs) = (0usize, Vec::<(usize, usize)>::new());
    for (previous, token) in tokens.tokens.iter().take(1).chain(&tokens.tokens).zip(&tokens.tokens) {
        match (token.kind, typedefs.last_mut().filter(|typedef| typedef.0 == braces)) {
            (TokenKind::Keyword(Keyword::Typedef), None) => typedefs.push((braces, 0)),
            (TokenKind::Punct(Punct::LBrace), _) => braces += 1,
            (TokenKind::Punct(Punct::RBrace), _) => braces = braces.saturating_sub(1),
            (TokenKind::Punct(Punct::Semi), Some(_)) => _ = typedefs.pop(),
            (TokenKind::Ident, Some((_, chain)))
                if !matches!(previous.keyword(), Some(Keyword::Struct | Keyword::Union | Keyword::Enum)) =>
            {
                match links.get(&token.value) {
                    Some(&known) => *chain = (*chain).max(known),
                    None if *chain < TYPEDEF_CHAIN => _ = links.insert(token.value, *chain + 1),
                    None => {
                        let message = format!("this typedef ends a chain of more than {TYPEDEF_CHAIN} typedefs");
                        return Some(Diagnostic::error(message, token.span));
                    }
                }
            }
            _ => {}
        }
    }
    None
}

fn starts_statement(token: &Token) -> bool {
    match token.kind {
        TokenKind::Keyword(keyword) => keyword != Keyword::Else,
        kind => kind == TokenKind::Ident || kind == TokenKind::Punct(Punct::LBrace),
    }
}
