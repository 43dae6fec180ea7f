//! An address as the steps that lead to it. An access tests the steps together, so the values between them, each of
//! which could be `nil` or need a descriptor for its window, are never computed.

use super::{Graph, NodeId, Rule};
use pcc_format::instruction::Term;
use pcc_format::operator::Binary;

const MAX_STEPS: usize = 8;
/// With such a stride, a count of 32 bits moves an address far less than the distance to `nil`'s bits.
const MAX_STRIDE: u32 = 1 << 24;

#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// Moves by `count` times `stride`.
    Move {
        count: NodeId,
        stride: i64,
    },
    Window(u32),
}

pub struct Chain {
    pub root: NodeId,
    /// From the root on.
    pub steps: Vec<Step>,
}

impl Graph<'_> {
    /// The node that this one moves or confines, and how.
    pub fn step(&self, id: NodeId) -> Option<(NodeId, Step)> {
        let node = &self.nodes[id];
        let Rule::Apply(term) = node.rule else { return None };
        let is_pointer = |index: usize| self.kind(node.operands[index]).may_be_address();
        let moved = |base: usize, stride| (node.operands[base], Step::Move { count: node.operands[1 - base], stride });
        match term {
            _ if !node.kind.may_be_address() => None,
            Term::Window(length) => Some((node.operands[0], Step::Window(length))),
            Term::Index(stride) if is_pointer(0) => Some(moved(0, stride.into())),
            Term::Binary(Binary::Add) if is_pointer(0) != is_pointer(1) => Some(moved(usize::from(is_pointer(1)), 1)),
            Term::Binary(Binary::Sub) if is_pointer(0) && !is_pointer(1) => Some(moved(0, -1)),
            _ => None,
        }
    }

    /// Follows `address` back to a value that is computed anyway.
    pub fn chain(&self, address: NodeId) -> Chain {
        let (mut root, mut steps) = (address, Vec::new());
        for _ in 0..3 * MAX_STEPS {
            let node = &self.nodes[root];
            match self.step(root) {
                _ if node.is_needed || steps.len() == MAX_STEPS => break,
                Some((_, Step::Move { stride, .. })) if stride > MAX_STRIDE.into() => break,
                Some((base, step)) => {
                    steps.push(step);
                    root = base;
                }
                None if node.rule == Rule::Noted && node.kind.may_be_address() => root = node.operands[0],
                None => break,
            }
        }
        steps.reverse();
        Chain { root, steps }
    }
}

impl Chain {
    /// The values that it is made of.
    pub fn leaves(&self) -> impl Iterator<Item = NodeId> + use<> {
        let counts = self
            .steps
            .clone()
            .into_iter()
            .filter_map(|step| if let Step::Move { count, .. } = step { Some(count) } else { None });
        [self.root].into_iter().chain(counts)
    }
}
