//! The program as one list of nodes, and the checker's steps matched to them.

use pcc_checker::Refusal;
use pcc_checker::trace::{Step, trace};
use pcc_format::bundle::Bundle;
use pcc_ir::{Op, Program, Span, Stmt};
use std::ops::Range;

/// A statement, a marker, or the end of a procedure.
pub struct Node<'a> {
    /// `None` for the end of a procedure.
    pub stmt: Option<&'a Stmt>,
    pub op: Op,
    pub span: Span,
    pub procedure: usize,
    /// For an `if`, loop or block, its `End`; for any other node, itself.
    pub last: usize,
    /// For an `if`, its `Else`; for an `Else` or `End`, what it belongs to; for a jump, what it leaves.
    pub partner: Option<usize>,
}

pub struct Outline<'a> {
    pub nodes: Vec<Node<'a>>,
    /// Each procedure's nodes. The last is its end.
    pub procedures: Vec<Range<usize>>,
}

/// Where the checker stands.
#[derive(Clone, Copy)]
pub enum Moment {
    /// At the start of the procedure that begins with this node.
    Entry(usize),
    /// At the head of this loop, holding its invariant.
    Head(usize),
    After(usize),
}

impl Moment {
    /// The node that the checker reads next.
    pub fn next(self) -> usize {
        match self {
            Self::Entry(node) | Self::Head(node) => node,
            Self::After(node) => node + 1,
        }
    }
}

impl<'a> Outline<'a> {
    pub fn new(program: &'a Program) -> Self {
        let (mut nodes, mut procedures) = (Vec::<Node>::new(), Vec::new());
        for (index, procedure) in program.procedures.iter().enumerate() {
            let (first, mut open) = (nodes.len(), Vec::<usize>::new());
            for stmt in procedure.body.iter().map(Some).chain([None]) {
                let (at, parent) = (nodes.len(), open.last().copied());
                let (op, span) = stmt.map_or((Op::End, procedure.span), |stmt| (stmt.op, stmt.span));
                let partner = match op {
                    Op::Else => parent.inspect(|&branch| nodes[branch].partner = Some(at)),
                    Op::End => open.pop().inspect(|&opener| nodes[opener].last = at),
                    Op::Break(depth) | Op::Continue(depth) => open.iter().rev().nth(depth as usize).copied(),
                    _ => None,
                };
                if matches!(op, Op::If | Op::While | Op::Block) {
                    open.push(at);
                }
                nodes.push(Node { stmt, op, span, procedure: index, last: at, partner });
            }
            procedures.push(first..nodes.len());
        }
        Self { nodes, procedures }
    }

    /// A node's index among [`Program::stmts`], by which plans name it.
    pub fn statement(&self, node: usize) -> usize {
        node - self.nodes[node].procedure
    }

    /// The inverse of [`Outline::statement`].
    pub fn node(&self, statement: usize) -> usize {
        let last_statement = |range: &Range<usize>| self.statement(range.end - 1);
        statement + self.procedures.partition_point(|range| last_statement(range) <= statement)
    }

    /// The node at the end of a procedure.
    pub fn end_of(&self, procedure: usize) -> usize {
        self.procedures[procedure].end - 1
    }

    /// Where control may go from a node, whatever its guard is.
    pub fn successors(&self, at: usize) -> [Option<usize>; 2] {
        let node = &self.nodes[at];
        let end_of_partner = node.partner.map(|partner| self.nodes[partner].last);
        match node.op {
            Op::If => [Some(at + 1), Some(node.partner.map_or(node.last, |second| second + 1))],
            Op::While => [Some(at + 1), Some(node.last + 1)],
            Op::Else => [end_of_partner, None],
            Op::End => {
                [node.partner.map(|opener| if self.nodes[opener].op == Op::While { opener } else { at + 1 }), None]
            }
            Op::Break(_) => [end_of_partner.map(|end| end + 1), None],
            Op::Continue(_) => [node.partner, None],
            Op::Return => [Some(self.end_of(node.procedure)), None],
            Op::Exit => [None, None],
            _ => [Some(at + 1), None],
        }
    }

    /// Runs the checker on a bundle of this program. A refusal comes with the node that was being checked.
    pub fn replay(&self, bundle: &Bundle, mut observe: impl FnMut(Moment, &Step)) -> Result<(), (Refusal, usize)> {
        let (mut next, mut is_inside) = (0, false);
        let checked = trace(bundle.program, bundle.certificate, |step| {
            if !is_inside {
                is_inside = true;
                observe(Moment::Entry(next), step);
            } else if step.op() == Op::Loop {
                observe(Moment::Head(next), step);
            } else {
                observe(Moment::After(next), step);
                is_inside = self.nodes[next].stmt.is_some();
                next += 1;
            }
        });
        checked.map_err(|refusal| (refusal, next.min(self.nodes.len() - 1)))
    }
}
