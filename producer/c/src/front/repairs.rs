//! Edits that make rucc read a unit as gcc does. Each is found from a first reading.

use super::Unit;
use super::token::{self, Edit};
use rucc_lex::Punct;
use rucc_sema::{ExprId, ExprKind};
use rucc_types::{Qualifiers, TypeKind};

impl Unit<'_> {
    /// A cast gives a value, whose type has no qualifiers. rucc keeps them, which `_Generic` and `typeof` would show.
    pub(super) fn unqualified_casts(&self) -> Vec<Edit> {
        let exprs = (0..self.tast.counts().exprs).map(ExprId::from_usize);
        let is_qualified = |&expr: &ExprId| {
            let ty = self.types.canonical(self.tast[expr].ty);
            matches!(self.tast[expr].kind, ExprKind::Cast(_))
                && (self.types.object_quals(ty) != Qualifiers::NONE
                    || matches!(self.types.kind(ty), TypeKind::Atomic(_)))
        };
        let opens = exprs.filter(is_qualified).map(|cast| self.tast.expr_span(cast).lo as usize);
        let is_unedited = |&open: &usize| matches!(self.tokens.get(open..open + 2), Some([first, next]) if first.is(Punct::LParen) && !next.is_inserted);
        let wrap = |open: usize| {
            let close = token::closing(&self.tokens, open)?;
            Some([(open + 1..open + 1, "__typeof_unqual__(".into()), (close..close, ")".into())])
        };
        let opens: std::collections::BTreeSet<_> = opens.filter(is_unedited).collect();
        opens.into_iter().filter_map(wrap).flatten().collect()
    }

    /// `union tag;` in a block hides an outer `struct tag`, and the reverse. rucc reports an error at `at` instead, so
    /// the tag is renamed to the end of that block.
    pub(super) fn renamed_tag(&self, at: rucc_diag::Span) -> Vec<Edit> {
        let (tokens, text) =
            (&self.tokens, |at: usize| self.tokens.get(at).map_or("", |token| token.spelling(&self.names)));
        let is_bare = |&start: &usize| {
            matches!((text(start - 1), text(start), text(start + 2)), ("{" | ";" | "}", "struct" | "union", ";"))
        };
        let Some(start) = ((at.lo as usize).max(2) - 1..=(at.lo as usize).max(1)).find(is_bare) else {
            return Vec::new();
        };
        let mut depth = 0;
        let block = (start..tokens.len()).take_while(|&at| {
            depth += tokens[at].nesting();
            depth >= 0
        });
        let uses: Vec<_> = block.filter(|&at| text(at) == text(start) && text(at + 1) == text(start + 1)).collect();
        let is_in_block = depth < 0 && !tokens[start + 1].is_inserted;
        uses.into_iter()
            .filter(|_| is_in_block)
            .map(|at| (at + 1..at + 2, format!("{}${start}", text(at + 1))))
            .collect()
    }
}
