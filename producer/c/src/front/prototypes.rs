//! Drops the built-in headers' prototypes that a unit never names. Typing them takes longer than a small program does.

use rucc_diag::Span;
use rucc_lex::{PpToken, PpTokenKind, Punct};
use std::ops::Range;

/// `symbols` is how many names there are, and `is_builtin` tells whether a place is in a built-in header.
pub fn drop_unused(tokens: &mut Vec<PpToken>, symbols: usize, is_builtin: impl Fn(Span) -> bool) {
    let mut mentions = vec![0u8; symbols];
    let name =
        |token: &PpToken| token.value.filter(|_| token.kind == PpTokenKind::Ident).map(|name| name.raw() as usize);
    tokens.iter().filter_map(name).for_each(|name| mentions[name] = mentions[name].saturating_add(1));
    let is_unused = |token: &PpToken| name(token).is_some_and(|name| mentions[name] == 1);
    let mut kept = Vec::with_capacity(tokens.len());
    for statement in tokens.split_inclusive(|token| token.punct() == Some(Punct::Semi)) {
        let is_candidate = statement.iter().all(|token| is_builtin(token.span));
        let Some(declarators) = is_candidate.then(|| functions_of(statement)).flatten() else {
            kept.extend(statement);
            continue;
        };
        let mut before = &statement[..declarators[0].1.start];
        let start = kept.len();
        for (_, declarator) in declarators.into_iter().filter(|&(name, _)| !is_unused(&statement[name])) {
            // A later declarator follows a comma, unless it is the first to stay.
            let comma = usize::from(before.is_empty());
            kept.extend(std::mem::take(&mut before).iter().chain(&statement[declarator.start - comma..declarator.end]));
        }
        if kept.len() > start {
            kept.extend(statement.last());
        }
    }
    *tokens = kept;
}

/// The name and extent of each declarator, if `statement` is words and then a list of the form `*name(...)`.
fn functions_of(statement: &[PpToken]) -> Option<Vec<(usize, Range<usize>)>> {
    let punct = |at: usize| statement.get(at).and_then(|token| token.punct());
    let words = statement.iter().position(|token| token.kind != PpTokenKind::Ident)?;
    let mut at = if punct(words) == Some(Punct::Star) { words } else { words.checked_sub(1)? };
    let mut functions = Vec::new();
    while at > 0 {
        let name = (at..statement.len()).find(|&at| punct(at) != Some(Punct::Star))?;
        if punct(name + 1) != Some(Punct::LParen) {
            return None;
        }
        let mut open = 0;
        let end = 1
            + (name + 1..statement.len()).find(|&at| {
                open += i32::from(punct(at) == Some(Punct::LParen)) - i32::from(punct(at) == Some(Punct::RParen));
                open == 0
            })?;
        functions.push((name, at..end));
        match punct(end)? {
            Punct::Semi => return Some(functions),
            Punct::Comma => at = end + 1,
            _ => return None,
        }
    }
    None
}
