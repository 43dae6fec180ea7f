//! Refuses, before rucc sees it, input that would exhaust its stack or its time.

use rucc_diag::Diagnostic;
use rucc_lex::{Keyword, Punct, Token, TokenKind, Tokens};

/// `#include`s of one unit, and their bytes.
pub const INCLUDES: usize = 100_000;
pub const INCLUDED_BYTES: usize = 256 << 20;
/// Headers inside each other, as rucc has it.
pub const INCLUDE_DEPTH: usize = 200;
/// The tokens that the macros and `#include`s of one unit may make, and how many more for each token of its files.
pub const EXPANDED_TOKENS: usize = 1 << 22;
pub const EXPANSION_PER_TOKEN: usize = 32;
/// Typedefs that each name the one before. rucc walks the whole chain at each use.
const TYPEDEF_CHAIN: usize = 500;
/// Open parentheses before macros are expanded.
const OPEN_PARENTHESES: usize = 2_000;
/// Bytes of an `#if` line.
const CONDITION_BYTES: usize = 100_000;
/// Operators and keywords that one path through the syntax tree may pass.
const TREE_DEPTH: usize = 30_000;
/// Macros that expand to each other in a row. The preprocessor's memory grows with the square of this.
const MACRO_CHAIN: usize = 1_000;
/// The last index of a designator such as `[0 ... 9]`, for each element of which rucc makes an entry.
const RANGE_END: u128 = 1 << 24;

/// Bounds the preprocessor's recursion, which follows parentheses and the operators of `#if`.
/// An error comes with the piece of `text` that it is about.
pub fn check_text(text: &str) -> Result<(), (&str, String)> {
    let (mut open, mut condition_bytes) = (0usize, None);
    for line in text.lines() {
        for (at, byte) in line.bytes().enumerate() {
            open = (open + usize::from(byte == b'(')).saturating_sub(usize::from(byte == b')'));
            if open > OPEN_PARENTHESES {
                return Err((&line[at..=at], format!("parentheses are nested more than {OPEN_PARENTHESES} deep")));
            }
        }
        let directive = line.trim_start().strip_prefix('#').map(str::trim_start);
        let starts_condition = directive.is_some_and(|name| name.starts_with("if") || name.starts_with("elif"));
        condition_bytes = condition_bytes.or(starts_condition.then_some(0)).map(|bytes| bytes + line.len());
        if condition_bytes > Some(CONDITION_BYTES) {
            return Err((&line[..0], format!("this #if is longer than {CONDITION_BYTES} bytes")));
        }
        condition_bytes = condition_bytes.filter(|_| line.ends_with('\\'));
    }
    check_macro_chains(text)
}

fn check_macro_chains(text: &str) -> Result<(), (&str, String)> {
    let words = |text| str::split(text, |c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty());
    let definitions =
        text.lines().filter_map(|line| line.trim_start().strip_prefix('#')?.trim_start().strip_prefix("define"));
    if definitions.clone().nth(MACRO_CHAIN).is_none() {
        return Ok(());
    }
    let mut uses = petgraph::graphmap::DiGraphMap::<&str, ()>::new();
    for mut words in definitions.map(words) {
        let Some(name) = words.next() else { continue };
        words.for_each(|word| _ = uses.add_edge(name, word, ()));
    }
    // Groups come after all that they use. Macros that use each other may expand once each.
    let mut depths = std::collections::HashMap::new();
    for group in petgraph::algo::kosaraju_scc(&uses) {
        let below = group.iter().flat_map(|name| uses.neighbors(name)).filter_map(|used| depths.get(used));
        let depth = group.len() + below.max().unwrap_or(&0);
        if depth > MACRO_CHAIN {
            return Err((group[0], format!("this macro expands through more than {MACRO_CHAIN} others")));
        }
        depths.extend(group.into_iter().map(|name| (name, depth)));
    }
    Ok(())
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
    is_initializer: bool,
    is_subscript: bool,
    /// Whether this is a subscript in which `...` has been passed.
    is_range: bool,
}

impl Level {
    fn depth(self) -> usize {
        self.earlier.max(self.chain + self.inner)
    }

    fn restart(&mut self) {
        *self = Self { earlier: self.depth(), chain: 0, inner: 0, ..*self };
    }
}

/// rucc bounds the nesting of brackets, but not that of `a + a + …`, `!!!…a` or `else if`.
pub fn check_tokens(tokens: &Tokens) -> Option<Diagnostic> {
    let (mut outer, mut level) = (Vec::new(), Level::default());
    let mut previous = TokenKind::Eof;
    for (token, next) in tokens.tokens.iter().zip(&tokens.tokens[1..]) {
        match token.kind {
            TokenKind::Punct(open @ (Punct::LParen | Punct::LBracket | Punct::LBrace)) => {
                let in_initializer = level.is_initializer || previous == TokenKind::Punct(Punct::Eq);
                outer.push(level);
                level = Level {
                    is_initializer: open == Punct::LBrace && in_initializer,
                    is_subscript: open == Punct::LBracket,
                    is_range: level.is_range,
                    ..Level::default()
                };
            }
            TokenKind::Punct(close @ (Punct::RParen | Punct::RBracket | Punct::RBrace)) => {
                let depth = level.depth();
                level = outer.pop().unwrap_or_default();
                (level.chain, level.inner) = (level.chain + 1, level.inner.max(depth));
                if close == Punct::RBrace && starts_statement(next) {
                    level.restart();
                }
            }
            TokenKind::Punct(Punct::Semi) if next.keyword() != Some(Keyword::Else) => level.restart(),
            TokenKind::Punct(Punct::Comma) if level.is_initializer => level.restart(),
            TokenKind::Punct(Punct::Ellipsis) => level.is_range = level.is_subscript,
            TokenKind::Int if level.is_range && tokens.int(*token).is_some_and(|int| int.value > RANGE_END) => {
                return Some(Diagnostic::error(
                    format!("a range of elements must end by index {RANGE_END}"),
                    token.span,
                ));
            }
            TokenKind::Punct(_) | TokenKind::Keyword(_) => level.chain += 1,
            _ => {}
        }
        if level.chain + level.inner > TREE_DEPTH {
            let message = format!("this statement is nested too deeply: it chains more than {TREE_DEPTH} operators");
            return Some(Diagnostic::error(message, token.span));
        }
        previous = token.kind;
    }
    None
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
