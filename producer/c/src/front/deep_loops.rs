//! rucc's parser allows 256 levels of nesting, and counts a `for` with braces as two. So in a unit that nests deeply,
//! `for (a; b; c) { … }` is given to it as `while (0) { a; if (b); c; … }`, and read back as what it was.

use super::Unit;
use super::token::{Edit, Token};
use rucc_base::Interner;
use rucc_lex::Punct;
use rucc_sema::{ExprId, Stmt, StmtId};

/// A unit with no more braces than this inside each other is left as it is.
const SHALLOW_BRACES: i32 = 100;

/// A `for` that was folded into its block.
pub struct FoldedLoop<'a> {
    pub init: StmtId,
    pub cond: Option<ExprId>,
    pub step: Option<ExprId>,
    pub body: &'a [StmtId],
}

pub fn edits(tokens: &[Token], names: &Interner) -> Vec<Edit> {
    let mut depth = 0;
    let is_deep = tokens.iter().any(|token| {
        depth += i32::from(token.is(Punct::LBrace)) - i32::from(token.is(Punct::RBrace));
        depth > SHALLOW_BRACES
    });
    let starts = (0..tokens.len()).filter(|&at| is_deep && tokens[at].spelling(names) == "for");
    starts.filter_map(|at| folded(tokens, at, names)).flatten().collect()
}

/// The edits for the `for` at `at`, if its body has braces and its header has no statement inside.
fn folded(tokens: &[Token], at: usize, names: &Interner) -> Option<[Edit; 4]> {
    let mut open = 0;
    let close = (at + 1..tokens.len()).find(|&index| {
        open += tokens[index].nesting();
        open == 0 || tokens[index].spelling(names) == "for"
    })?;
    let semicolons: Vec<_> = (at..close).filter(|&index| tokens[index].is(Punct::Semi)).collect();
    let (&[first, second], 0, true) = (&semicolons[..], open, tokens.get(close + 1)?.is(Punct::LBrace)) else {
        return None;
    };
    let [before, after] = if second == first + 1 { [";", ";"] } else { ["; if (", ");"] };
    let edits =
        [(at..at + 2, "while (0) {"), (first..first + 1, before), (second..second + 1, after), (close..close + 2, ";")];
    Some(edits.map(|(range, text)| (range, text.into())))
}

impl Unit<'_> {
    /// The `for` that a `while` with this condition and body stands for, if any.
    pub fn folded_loop(&self, cond: ExprId, body: StmtId) -> Option<FoldedLoop<'_>> {
        let tast = &self.tast;
        let (Stmt::Block(list), true) = (tast[body], self.is_inserted(tast.expr_span(cond))) else { return None };
        let (&[init, test, step], body) = tast[list].split_first_chunk()?;
        let cond = if let Stmt::If { cond, .. } = tast[test] { Some(cond) } else { None };
        Some(FoldedLoop { init, cond, step: if let Stmt::Expr(step) = tast[step] { Some(step) } else { None }, body })
    }
}
