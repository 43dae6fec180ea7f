//! What a unit does with each declaration, found in one pass over all its expressions.

use rucc_ast::UnaryOp;
use rucc_sema::{Base, Const, Conversion, DeclId, ExprId, ExprKind, LabelId, Stmt, StmtId, Tast};

/// How one declaration is used.
#[derive(Clone, Copy, Debug, Default)]
pub struct Uses {
    /// How often it is named.
    pub mentions: u32,
    /// How many of those only read it, or a member or an element of it.
    pub reads: u32,
    /// Whether it, or a part of it, is assigned.
    pub written: bool,
    /// Whether its address, or a part's, is taken with `&`.
    pub addressed: bool,
}

impl Uses {
    pub fn join(self, other: Self) -> Self {
        Self {
            mentions: self.mentions.saturating_add(other.mentions),
            reads: self.reads.saturating_add(other.reads),
            written: self.written || other.written,
            addressed: self.addressed || other.addressed,
        }
    }

    /// Whether no pointer to it is ever kept, and nothing writes it.
    pub fn is_only_read(self) -> bool {
        self.reads == self.mentions && !self.written && !self.addressed
    }
}

/// What evaluating an expression may do. Each takes in the one before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    Reads,
    Writes,
    Calls,
}

pub struct Usage {
    decls: Vec<Uses>,
    effects: Vec<Effect>,
    /// The labels whose address is taken, each with its statement.
    addressed_labels: Vec<(LabelId, StmtId)>,
    /// The bodies of the functions in order. Each is numbered after its statements, and before those of the next.
    bodies: Vec<usize>,
}

impl Usage {
    pub fn of(tast: &Tast) -> Self {
        let counts = tast.counts();
        let (decls, effects) = (vec![Uses::default(); counts.decls], Vec::with_capacity(counts.exprs));
        let mut usage = Self { decls, effects, addressed_labels: Vec::new(), bodies: Vec::new() };
        let mut read = rucc_base::hash::Set::default();
        for id in (0..counts.exprs).map(ExprId::from_usize) {
            usage.note(tast, tast[id].kind);
            usage.effects.push(usage.effect(tast[id].kind));
            if let ExprKind::Convert { kind: Conversion::Lvalue, operand } = tast[id].kind
                && let Some((mention, decl)) = whole_object(tast, operand)
                && tast[decl].duration != rucc_sema::StorageDuration::Automatic
                && read.insert(mention)
            {
                usage.decls[decl.index()].reads += 1;
            }
        }
        for id in (0..counts.stmts).map(StmtId::from_usize) {
            let Stmt::Asm(asm) = tast[id] else { continue };
            for (_, decl) in tast[tast[asm].outputs].iter().filter_map(|output| whole_object(tast, output.value)) {
                usage.decls[decl.index()].written = true;
            }
        }
        for id in (0..counts.decls).map(DeclId::from_usize) {
            usage.bodies.extend(tast[id].body.map(|body| body.index()));
            if let Some(handler) = tast[id].cleanup {
                usage.decls[id.index()].addressed = true;
                usage.decls[handler.index()].mentions += 1;
            }
        }
        usage.bodies.sort_unstable();
        usage.addressed_labels.sort_unstable_by_key(|(label, _)| label.index());
        usage.addressed_labels.dedup();
        usage
    }

    pub fn uses(&self, decl: DeclId) -> Uses {
        self.decls[decl.index()]
    }

    /// Whether evaluating `expr` may run other statements, and so change a global.
    pub fn may_call(&self, expr: ExprId) -> bool {
        self.effect_of(expr) == Effect::Calls
    }

    /// Whether evaluating `expr` may change anything.
    pub fn may_write(&self, expr: ExprId) -> bool {
        self.effect_of(expr) >= Effect::Writes
    }

    /// The labels of the function around `statement` whose address is taken, in ascending order.
    pub fn addressed_labels_beside(&self, statement: StmtId) -> impl Iterator<Item = LabelId> {
        let function = |statement: StmtId| self.bodies.partition_point(|&body| body < statement.index());
        self.addressed_labels
            .iter()
            .filter(move |(_, at)| function(*at) == function(statement))
            .map(|&(label, _)| label)
    }

    fn note(&mut self, tast: &Tast, kind: ExprKind) {
        use UnaryOp::{AddrOf, PostDec, PostInc, PreDec, PreInc};
        let (none, object) = (Uses::default(), |expr| whole_object(tast, expr).map(|(_, decl)| decl));
        let (decl, uses) = match kind {
            ExprKind::Decl(decl) | ExprKind::CompoundLiteral(decl) => (Some(decl), Uses { mentions: 1, ..none }),
            ExprKind::Unary { op: AddrOf, operand } => (object(operand), Uses { addressed: true, ..none }),
            ExprKind::Unary { op: PreInc | PreDec | PostInc | PostDec, operand: lhs }
            | ExprKind::Assign { lhs, .. } => (object(lhs), Uses { written: true, ..none }),
            ExprKind::Const(value) => match tast[value] {
                Const::Address(rucc_sema::Address { base: Base::Decl(decl), .. }) => {
                    (Some(decl), Uses { mentions: 1, addressed: true, ..none })
                }
                _ => return,
            },
            ExprKind::LabelAddr(label) => return self.addressed_labels.extend(tast[label].stmt.map(|at| (label, at))),
            _ => return,
        };
        if let Some(decl) = decl {
            self.decls[decl.index()] = self.uses(decl).join(uses);
        }
    }

    fn effect_of(&self, expr: ExprId) -> Effect {
        self.effects.get(expr.index()).copied().unwrap_or(Effect::Calls)
    }

    fn effect(&self, kind: ExprKind) -> Effect {
        use UnaryOp::{PostDec, PostInc, PreDec, PreInc};
        let own = match kind {
            ExprKind::Assign { .. } | ExprKind::Unary { op: PreInc | PreDec | PostInc | PostDec, .. } => Effect::Writes,
            _ => Effect::Reads,
        };
        operands(kind).map_or(Effect::Calls, |all| all.map(|operand| self.effect_of(operand)).fold(own, Effect::max))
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

/// The declared object that `expr` is, or is a part of, with the expression that names it.
fn whole_object(tast: &Tast, mut expr: ExprId) -> Option<(ExprId, DeclId)> {
    loop {
        match tast[expr].kind {
            ExprKind::Member { base, .. } => expr = base,
            ExprKind::Subscript { base, .. } => match tast[base].kind {
                ExprKind::Convert { kind: Conversion::ArrayDecay, operand } => expr = operand,
                _ => return None,
            },
            ExprKind::Decl(decl) | ExprKind::CompoundLiteral(decl) => return Some((expr, decl)),
            _ => return None,
        }
    }
}
