//! Takes out a load whose value a variable still holds.
//!
//! In `if (q->n < 8) q->items[q->n] = x`, the checker learns from the guard about a variable, not about memory. The
//! store can be proved only if its index is that variable.

use super::{Label, Node, visit};
use crate::spine::{Reach, Spine};
use pcc_ir::{Access, Expr, Op, Stmt, Var};
use rucc_base::hash::Map;

/// The most loads that are remembered at once.
const REMEMBERED: usize = 12;

/// `holder` has what a load of `address + offset` would give.
#[derive(Clone, PartialEq)]
struct Loaded {
    address: Expr,
    offset: i32,
    access: Access,
    holder: Var,
}

/// What holds at a point, or `None` if control cannot get there.
type Known = Option<Vec<Loaded>>;

struct Pass<'a> {
    is_block: &'a dyn Fn(Var) -> bool,
    /// For each label, the jumps to it that are still to come, and what holds at all the others.
    jumps: Map<Label, (usize, Known)>,
}

/// `is_block` tells the variables that hold the start of a block that no other of them holds.
pub fn remove(nodes: &mut Vec<Node>, is_block: &dyn Fn(Var) -> bool) {
    let mut pass = Pass { is_block, jumps: Map::default() };
    visit(nodes, &mut |node| {
        if let Node::Goto(label, _) = node {
            pass.jumps.entry(*label).or_default().0 += 1;
        }
    });
    pass.sequence(nodes, Some(Vec::new()));
}

fn meet(a: Known, b: Known) -> Known {
    match (a, b) {
        (Some(a), Some(b)) => Some(a.into_iter().filter(|loaded| b.contains(loaded)).collect()),
        (a, b) => a.or(b),
    }
}

impl Pass<'_> {
    fn sequence(&mut self, nodes: &mut Vec<Node>, mut known: Known) -> Known {
        nodes.retain_mut(|node| {
            let (leaves, mut stays) = (node.leaves(), true);
            match node {
                Node::Stmt(stmt) => stays = known.as_mut().is_none_or(|known| self.statement(stmt, known)),
                Node::Goto(label, _) => {
                    let (to_come, there) = self.jumps.entry(*label).or_default();
                    (*to_come, *there) = (*to_come - 1, meet(there.take(), known.take()));
                }
                Node::Label(label, _) => match self.jumps.entry(*label).or_default() {
                    (0, there) => known = meet(known.take(), there.take()),
                    _ => known = Some(Vec::new()),
                },
                Node::If(branch) => {
                    let then = self.sequence(&mut branch.then, known.clone());
                    known = meet(then, self.sequence(&mut branch.otherwise, known.take()));
                }
                Node::Loop(repeat) => {
                    self.sequence(&mut repeat.body, Some(Vec::new()));
                    known = Some(Vec::new());
                }
            }
            known.take_if(|_| leaves);
            stays
        });
        known
    }

    /// Gives whether `stmt` is still needed.
    fn statement(&self, stmt: &mut Stmt, known: &mut Vec<Loaded>) -> bool {
        let mut learned = None;
        match (stmt.op, &*stmt.operands) {
            (Op::Load { to, offset, access }, [address]) => {
                let is_same = |old: &&Loaded| (&old.address, old.offset, old.access) == (address, offset, access);
                match known.iter().find(is_same) {
                    Some(old) if old.holder == to => return false,
                    Some(old) => *stmt = Stmt::new(Op::Assign(to), [Expr::var(old.holder)], stmt.span),
                    None => learned = Some(Loaded { address: address.clone(), offset, access, holder: to }),
                }
            }
            (Op::Store { offset, access, .. }, [address, _]) => {
                let written = Spine::of(address).reach(offset, access.width());
                known.retain(|old| {
                    self.are_apart(written, Spine::of(&old.address).reach(old.offset, old.access.width()))
                });
            }
            (Op::Assign(_) | Op::Check(_) | Op::Assert | Op::Putc | Op::PutError | Op::Getc(_) | Op::Size(_), _) => {}
            _ => known.clear(),
        }
        if let Some(to) = stmt.op.target() {
            known.retain(|old| old.holder != to);
            known.extend(learned);
            known.retain(|old| old.address.vars().all(|var| var != to));
            known.drain(..known.len().saturating_sub(REMEMBERED));
        }
        true
    }

    fn are_apart(&self, a: Option<Reach>, b: Option<Reach>) -> bool {
        match a.zip(b) {
            Some((a, b)) if a.base == b.base => a.end <= b.start || b.end <= a.start,
            Some((a, b)) => (self.is_block)(a.base) && (self.is_block)(b.base),
            None => false,
        }
    }
}
