//! Turns forward jumps into `break`s out of blocks.
//!
//! It works back to front: a label ends a block, which begins before the first node that jumps to it.

use super::{If, Label, Loop, Node};
use pcc_ir::{Op, Span, Stmt};

struct Flattener {
    /// The statements so far, last first.
    reversed: Vec<Stmt>,
    /// For each label, the jumps to it that are still to come.
    pending: Vec<usize>,
    /// For each label, how deep its block or loop is, and whether a jump to it is a `continue`.
    places: Vec<(u32, bool)>,
    depth: u32,
}

pub fn flatten(mut nodes: Vec<Node>, labels: usize) -> Vec<Stmt> {
    let mut flattener =
        Flattener { reversed: Vec::new(), pending: vec![0; labels], places: vec![(0, false); labels], depth: 0 };
    let size = flattener.count(&mut nodes);
    flattener.reversed.reserve(size);
    flattener.sequence(nodes);
    flattener.reversed.reverse();
    flattener.reversed
}

impl Flattener {
    /// Counts the jumps to each label, and gives a bound on the statements that `nodes` become.
    fn count(&mut self, nodes: &mut [Node]) -> usize {
        let mut size = 0;
        for node in nodes {
            if let Node::Goto(label, _) = *node {
                self.pending[label] += 1;
            }
            size += 1 + usize::from(matches!(node, Node::Label(..)));
            size += node.sequences().map(|inner| 1 + self.count(inner)).sum::<usize>();
        }
        size
    }

    fn mark(&mut self, op: Op, span: Span) {
        self.reversed.push(Stmt::new(op, [], span));
    }

    fn sequence(&mut self, mut nodes: Vec<Node>) {
        let mut blocks: Vec<(Label, Span)> = Vec::new();
        while let Some(node) = nodes.pop() {
            match node {
                Node::Stmt(stmt) => self.reversed.push(stmt),
                Node::Label(label, span) => {
                    if nodes.pop_if(|last| matches!(*last, Node::Goto(to, _) if to == label)).is_some() {
                        self.pending[label] -= 1;
                    }
                    if self.pending[label] > 0 {
                        self.open(span);
                        self.places[label] = (self.depth, false);
                        blocks.push((label, span));
                    }
                }
                Node::Goto(label, span) => {
                    let (depth, continues) = self.places[label];
                    self.pending[label] -= 1;
                    self.mark(if continues { Op::Continue } else { Op::Break }(self.depth - depth), span);
                }
                Node::If(branch) => self.branch(branch),
                Node::Loop(repeat) => self.repeat(repeat),
            }
            while let Some((_, span)) = blocks.pop_if(|(label, _)| self.pending[*label] == 0) {
                self.close(Stmt::new(Op::Block, [], span));
            }
        }
    }

    fn open(&mut self, span: Span) {
        self.mark(Op::End, span);
        self.depth += 1;
    }

    fn close(&mut self, head: Stmt) {
        self.reversed.push(head);
        self.depth -= 1;
    }

    fn branch(&mut self, If { guard, then, otherwise, span }: If) {
        self.open(span);
        let before = self.reversed.len();
        self.sequence(otherwise);
        if self.reversed.len() > before {
            self.mark(Op::Else, span);
        }
        self.sequence(then);
        self.close(Stmt::new(Op::If, [guard], span));
    }

    fn repeat(&mut self, Loop { guard, body, again, exit, span }: Loop) {
        self.open(span);
        (self.places[again], self.places[exit]) = ((self.depth, true), (self.depth, false));
        self.sequence(body);
        self.close(Stmt::new(Op::While, [guard], span));
    }
}
