//! rucc's parser allows 256 levels of nesting, and counts a `for` with braces as two. So in a unit that nests deeply,
//! `for (a; b; c) { … }` is given to it as `while (0) { a; if (b); c; … }`, and read back as what it was.

use super::Unit;
use super::splices::{self, Splice};
use rucc_lex::{Keyword, Punct, Token, TokenKind, Tokens};
use rucc_sema::{ExprId, Stmt, StmtId};

/// A unit with no more braces than this inside each other is left as it is.
const SHALLOW_BRACES: i32 = 100;
/// The position of the 0 in such a `while`.
const MARK: u32 = (3 << 30) - 1;

/// A `for` that was folded into its block.
pub struct FoldedLoop<'a> {
    pub init: StmtId,
    pub cond: Option<ExprId>,
    pub step: Option<ExprId>,
    pub body: &'a [StmtId],
}

fn nesting(token: &Token, open: Punct, close: Punct) -> i32 {
    i32::from(token.kind == TokenKind::Punct(open)) - i32::from(token.kind == TokenKind::Punct(close))
}

pub fn fold(tokens: &mut Tokens) {
    let mut depth = 0;
    let is_deep = tokens.tokens.iter().any(|token| {
        depth += nesting(token, Punct::LBrace, Punct::RBrace);
        depth > SHALLOW_BRACES
    });
    if is_deep {
        let starts = (0..tokens.tokens.len()).filter(|&at| tokens.tokens[at].keyword() == Some(Keyword::For));
        let splices = starts.filter_map(|at| folded(tokens, at)).collect();
        splices::apply(tokens, splices);
    }
}

/// The splice for the `for` at `at`, if its body has braces and its header has no statement inside.
fn folded(tokens: &Tokens, at: usize) -> Option<Splice> {
    let (mut open, rest) = (0, &tokens.tokens[at..]);
    let close = 1 + rest[1..].iter().position(|token| {
        open += nesting(token, Punct::LParen, Punct::RParen);
        open == 0 || token.keyword() == Some(Keyword::For)
    })?;
    let clauses: Vec<_> = rest.get(2..close)?.split(|token| token.kind == TokenKind::Punct(Punct::Semi)).collect();
    let (&[init, cond, step], brace) = (&clauses[..], *rest.get(close + 1)?) else { return None };
    (open == 0 && brace.kind == TokenKind::Punct(Punct::LBrace)).then_some(())?;
    let keyword = |keyword| Token { kind: TokenKind::Keyword(keyword), ..rest[0] };
    let (left, right, semicolon) = (rest[1], rest[close], rest[2 + init.len()]);
    let test = if cond.is_empty() { Vec::new() } else { [&[keyword(Keyword::If), left], cond, &[right]].concat() };
    let head = [keyword(Keyword::While), left, splices::zero_at(MARK, tokens), right, brace];
    Some((at..at + close + 2, [&head, init, &[semicolon], &test, &[semicolon], step, &[semicolon]].concat()))
}

impl Unit<'_> {
    /// The `for` that a `while` with this condition and body stands for, if any.
    pub fn folded_loop(&self, cond: ExprId, body: StmtId) -> Option<FoldedLoop<'_>> {
        let tast = &self.tast;
        let (Stmt::Block(list), MARK) = (tast[body], tast.expr_span(self.without_conversions(cond)).lo) else {
            return None;
        };
        let (&[init, test, step], body) = tast[list].split_first_chunk()?;
        let cond = if let Stmt::If { cond, .. } = tast[test] { Some(cond) } else { None };
        Some(FoldedLoop { init, cond, step: if let Stmt::Expr(step) = tast[step] { Some(step) } else { None }, body })
    }
}
