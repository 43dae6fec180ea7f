//! A procedure's code as a tree with labels and jumps, and its way to the core's blocks and loops.
//!
//! `switch`, `break`, `continue`, `goto` and the end of an inlined call are all jumps here. [`flatten`] takes those
//! that go forward and enter nothing; `backward` and `inward` first rewrite the others into such jumps.

mod backward;
mod flatten;
mod inward;
pub mod reloads;
pub mod tallies;

use pcc_ir::{Binary, Expr, Op, Span, Stmt, Var};

/// A place to jump to. A procedure numbers them from 0.
pub type Label = usize;

#[derive(Debug)]
pub enum Node {
    Stmt(Stmt),
    Label(Label, Span),
    Goto(Label, Span),
    If(If),
    Loop(Loop),
}

#[derive(Debug)]
pub struct If {
    pub guard: Expr,
    pub then: Vec<Node>,
    pub otherwise: Vec<Node>,
    pub span: Span,
}

/// From inside the body, a jump to `again` goes to the guard and one to `exit` leaves. Neither has a node.
#[derive(Debug)]
pub struct Loop {
    pub guard: Expr,
    pub body: Vec<Node>,
    pub again: Label,
    pub exit: Label,
    pub span: Span,
}

impl Node {
    pub fn assign(to: Var, value: Expr, span: Span) -> Self {
        Self::Stmt(Stmt::new(Op::Assign(to), [value], span))
    }

    /// Whether control never goes on to the next node.
    pub fn leaves(&self) -> bool {
        matches!(self, Self::Goto(..) | Self::Stmt(Stmt { op: Op::Return | Op::Exit, .. }))
    }

    /// The procedure that this node calls.
    pub fn callee(&self) -> Option<usize> {
        if let Self::Stmt(Stmt { op: Op::Call { procedure, .. }, .. }) = *self {
            Some(procedure as usize)
        } else {
            None
        }
    }

    /// The sequences directly inside this node.
    pub fn sequences(&mut self) -> impl Iterator<Item = &mut Vec<Self>> {
        match self {
            Self::If(If { then, otherwise, .. }) => [Some(then), Some(otherwise)],
            Self::Loop(Loop { body, .. }) => [Some(body), None],
            _ => [None, None],
        }
        .into_iter()
        .flatten()
    }
}

/// Shows `see` each node in or under `nodes`, in order.
pub fn visit(nodes: &mut [Node], see: &mut impl FnMut(&mut Node)) {
    for node in nodes {
        see(node);
        node.sequences().for_each(|inner| visit(inner, see));
    }
}

/// Replaces each node in or under `nodes`, in order, by what `write` adds to its sequence.
pub fn rewrite(nodes: &mut Vec<Node>, write: &mut impl FnMut(Node, &mut Vec<Node>)) {
    for mut node in std::mem::take(nodes) {
        node.sequences().for_each(|inner| rewrite(inner, write));
        write(node, nodes);
    }
}

/// A procedure's jumps cross each other so much that its structured form would be out of all proportion.
pub struct Tangled;

/// The statements for `nodes`, which use `labels` labels. If any jump may go backward or into an `if` or a loop,
/// `target` must be a variable that starts at 0.
pub fn structure(mut nodes: Vec<Node>, labels: usize, target: Option<Var>) -> Result<Vec<Stmt>, Tangled> {
    let mut labels = labels;
    if let Some(target) = target {
        let mut jumps = Jumps { target, ranks: vec![0; labels], labels };
        jumps.rank(&mut nodes, &mut 0);
        backward::remove(&mut nodes, &mut jumps)?;
        inward::remove(&mut nodes, &mut jumps)?;
        labels = jumps.labels;
    }
    Ok(flatten::flatten(nodes, labels))
}

/// What both rewrites share.
struct Jumps {
    /// Holds the rank of the label that control is on its way to, and otherwise 0.
    target: Var,
    /// The place of each original label's node among them all, from 1.
    ranks: Vec<usize>,
    labels: usize,
}

impl Jumps {
    fn rank(&mut self, nodes: &mut [Node], seen: &mut usize) {
        for node in nodes {
            if let Node::Label(label, _) = *node {
                *seen += 1;
                self.ranks[label] = *seen;
            }
            node.sequences().for_each(|inner| self.rank(inner, seen));
        }
    }

    /// 0 for a label that has no node or that a rewrite added.
    fn rank_of(&self, label: Label) -> usize {
        self.ranks.get(label).copied().unwrap_or(0)
    }

    fn new_label(&mut self) -> Label {
        self.labels += 1;
        self.labels - 1
    }

    fn aim_at(&self, rank: usize, span: Span) -> Node {
        Node::assign(self.target, Expr::int(rank as i64), span)
    }

    /// Whether control is on its way to a label with a rank from `first` to `last`.
    fn aims_between(&self, first: usize, last: usize) -> Expr {
        let compare = |operator, rank: usize| Expr::var(self.target).binary(operator, &Expr::int(rank as i64));
        if first == last {
            return compare(Binary::Eq, first);
        }
        compare(Binary::Ge, first).binary(Binary::And, &compare(Binary::Le, last))
    }
}

pub fn goto_if(guard: Expr, label: Label, span: Span) -> Node {
    Node::If(If { guard, then: vec![Node::Goto(label, span)], otherwise: Vec::new(), span })
}
