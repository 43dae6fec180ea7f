//! Preprocessing tokens, and edits to a list of them.

use pcc_ir::Span;
use rucc_base::{Interner, Symbol};
use rucc_lex::{PpToken, PpTokenKind, Punct, TokenFlags};
use std::ops::Range;

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: PpTokenKind,
    /// Only punctuation lacks it.
    pub text: Option<Symbol>,
    /// For a token from a macro's body, the place of the outermost call.
    pub span: Span,
    pub has_space: bool,
    pub starts_line: bool,
    /// Whether it named a macro while that was being expanded, and so is never expanded.
    pub is_painted: bool,
    /// Whether an [`Edit`] made it.
    pub is_inserted: bool,
}

impl Token {
    pub fn new(lexed: PpToken, span: Span) -> Self {
        let starts_line = lexed.flags.has(TokenFlags::START_OF_LINE);
        let has_space = starts_line || lexed.flags.has(TokenFlags::LEADING_SPACE);
        Self {
            kind: lexed.kind,
            text: lexed.value,
            span,
            has_space,
            starts_line,
            is_painted: false,
            is_inserted: false,
        }
    }

    pub fn is(&self, punct: Punct) -> bool {
        self.kind == PpTokenKind::Punct(punct)
    }

    pub fn name(&self) -> Option<Symbol> {
        self.text.filter(|_| self.kind == PpTokenKind::Ident)
    }

    pub fn spelling<'a>(&self, names: &'a Interner) -> &'a str {
        match (self.text, self.kind) {
            (Some(text), _) => names.resolve(text),
            (None, PpTokenKind::Punct(punct)) => punct.as_str(),
            (None, _) => "",
        }
    }

    /// 1 for an opening bracket of any kind, and -1 for a closing one.
    pub fn nesting(&self) -> i32 {
        match self.kind {
            PpTokenKind::Punct(Punct::LParen | Punct::LBracket | Punct::LBrace) => 1,
            PpTokenKind::Punct(Punct::RParen | Punct::RBracket | Punct::RBrace) => -1,
            _ => 0,
        }
    }
}

/// The tokens of `text`, all placed at `span`.
pub fn lex(text: &str, span: Span, names: &mut Interner) -> Vec<Token> {
    let (tokens, _) = rucc_lex::tokenize(text.as_bytes(), 0, rucc_lex::Options::new(), names);
    let inner = |token| Token { starts_line: false, ..Token::new(token, span) };
    tokens.into_iter().filter(|token| !token.is_eof()).map(inner).collect()
}

/// The text of `tokens`, with one space wherever they had any between them.
pub fn spell(tokens: &[Token], names: &Interner) -> String {
    let words = tokens.iter().flat_map(|token| [if token.has_space { " " } else { "" }, token.spelling(names)]);
    words.skip(1).collect()
}

/// The index of the bracket that closes the one at `open`.
pub fn closing(tokens: &[Token], open: usize) -> Option<usize> {
    let mut depth = 0;
    (open..tokens.len()).find(|&at| {
        depth += tokens[at].nesting();
        depth == 0
    })
}

/// Text to put in place of the tokens in a range.
pub type Edit = (Range<usize>, String);

/// `tokens` after `edits`, which do not overlap.
pub fn edited(tokens: &[Token], mut edits: Vec<Edit>, names: &mut Interner) -> Vec<Token> {
    edits.sort_by_key(|(range, _)| (range.start, range.end));
    let (mut result, mut copied) = (Vec::new(), 0);
    for (range, text) in edits {
        result.extend(&tokens[copied..range.start]);
        let inserted = lex(&text, tokens[range.start].span, names);
        result.extend(inserted.into_iter().map(|token| Token { is_inserted: true, ..token }));
        copied = range.end;
    }
    result.extend(&tokens[copied..]);
    result
}
