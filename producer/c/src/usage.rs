//! What a unit does with each declaration, found in one pass over all its expressions.

use rucc_ast::UnaryOp;
use rucc_sema::{Base, Const, DeclId, ExprId, ExprKind, Tast};

/// How one declaration is used.
#[derive(Clone, Copy, Debug, Default)]
pub struct Uses {
    /// How often it is named.
    pub mentions: u8,
    /// Whether it, or a member of it, is assigned.
    pub written: bool,
    /// Whether its address, or a member's, is taken.
    pub addressed: bool,
}

impl Uses {
    pub fn join(self, other: Self) -> Self {
        Self {
            mentions: self.mentions.saturating_add(other.mentions),
            written: self.written || other.written,
            addressed: self.addressed || other.addressed,
        }
    }
}

pub struct Usage {
    decls: Vec<Uses>,
    may_call: Vec<bool>,
}

impl Usage {
    pub fn of(tast: &Tast) -> Self {
        let counts = tast.counts();
        let mut usage = Self { decls: vec![Uses::default(); counts.decls], may_call: Vec::with_capacity(counts.exprs) };
        for id in (0..counts.exprs).map(ExprId::from_usize) {
            usage.note(tast, tast[id].kind);
            usage.may_call.push(usage.calls(tast[id].kind));
        }
        usage
    }

    pub fn uses(&self, decl: DeclId) -> Uses {
        self.decls[decl.index()]
    }

    /// Whether evaluating `expr` may run other statements, and so change a global.
    pub fn may_call(&self, expr: ExprId) -> bool {
        self.may_call.get(expr.index()).copied().unwrap_or(true)
    }

    fn note(&mut self, tast: &Tast, kind: ExprKind) {
        use UnaryOp::{AddrOf, PostDec, PostInc, PreDec, PreInc};
        let none = Uses::default();
        let (decl, uses) = match kind {
            ExprKind::Decl(decl) => (Some(decl), Uses { mentions: 1, ..none }),
            ExprKind::Unary { op: AddrOf, operand } => (whole_object(tast, operand), Uses { addressed: true, ..none }),
            ExprKind::Unary { op: PreInc | PreDec | PostInc | PostDec, operand: lhs }
            | ExprKind::Assign { lhs, .. } => (whole_object(tast, lhs), Uses { written: true, ..none }),
            ExprKind::Const(value) => match tast[value] {
                Const::Address(rucc_sema::Address { base: Base::Decl(decl), .. }) => {
                    (Some(decl), Uses { mentions: 1, addressed: true, ..none })
                }
                _ => return,
            },
            _ => return,
        };
        if let Some(decl) = decl {
            self.decls[decl.index()] = self.uses(decl).join(uses);
        }
    }

    fn calls(&self, kind: ExprKind) -> bool {
        operands(kind).is_none_or(|mut all| all.any(|operand| self.may_call(operand)))
    }
}

/// The operands of a plain operator or a leaf; `None` for a call, an initializer, a statement or a builtin.
pub fn operands(kind: ExprKind) -> Option<impl Iterator<Item = ExprId>> {
    let operands = match kind {
        ExprKind::Const(_) | ExprKind::Str(_) | ExprKind::Decl(_) => [None; 3],
        ExprKind::Member { base: operand, .. }
        | ExprKind::Unary { operand, .. }
        | ExprKind::Cast(operand)
        | ExprKind::Convert { operand, .. } => [Some(operand), None, None],
        ExprKind::Subscript { base: lhs, index: rhs }
        | ExprKind::Binary { lhs, rhs, .. }
        | ExprKind::Assign { lhs, rhs, .. }
        | ExprKind::Comma { lhs, rhs } => [Some(lhs), Some(rhs), None],
        ExprKind::Cond { cond, then, otherwise } => [cond, then, otherwise].map(Some),
        _ => return None,
    };
    Some(operands.into_iter().flatten())
}

/// The declared object that `expr` is, or is a member of.
fn whole_object(tast: &Tast, mut expr: ExprId) -> Option<DeclId> {
    loop {
        match tast[expr].kind {
            ExprKind::Member { base, .. } => expr = base,
            ExprKind::Decl(decl) | ExprKind::CompoundLiteral(decl) => return Some(decl),
            _ => return None,
        }
    }
}
