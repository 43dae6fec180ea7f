//! Edits to a unit's tokens that carry a fact past rucc, as a literal 0 whose position lies beyond every file.

use rucc_diag::Span;
use rucc_lex::{IntConstant, IntConstantType, Token, TokenKind, Tokens};
use rucc_types::IntKind;
use std::ops::Range;

/// Tokens to put in place of those in a range.
pub type Splice = (Range<usize>, Vec<Token>);

/// A literal 0 at `position`, for use in the next [`apply`].
pub fn zero_at(position: u32, tokens: &Tokens) -> Token {
    Token {
        kind: TokenKind::Int,
        value: tokens.ints.len() as u32,
        span: Span::new(position, position),
        ..tokens.tokens[0]
    }
}

/// Makes splices that are in order and do not overlap.
pub fn apply(tokens: &mut Tokens, splices: Vec<Splice>) {
    if splices.is_empty() {
        return;
    }
    let ty = IntConstantType::Standard(IntKind::Int);
    tokens.ints.push(IntConstant { value: 0, ty, imaginary: false, remarks: Default::default() });
    let (old, mut copied) = (std::mem::take(&mut tokens.tokens), 0);
    let mut pragmas = tokens.pragmas.iter_mut().peekable();
    for (range, new) in splices.into_iter().chain([(old.len()..old.len(), Vec::new())]) {
        while let Some(pragma) = pragmas.next_if(|pragma| pragma.before as usize <= range.start) {
            pragma.before = (tokens.tokens.len() + (pragma.before as usize).saturating_sub(copied)) as u32;
        }
        tokens.tokens.extend(old[copied..range.start].iter().chain(&new));
        copied = range.end;
    }
}
