//! Takes out of loops each change of a local that feeds nothing but itself, like `total += n` with `total` unread.
//!
//! Its other assignments stay, so the optimizer still reports the variable.

use super::{Node, rewrite, visit};
use pcc_ir::{Expr, Op, Stmt, Var};
use rucc_base::hash::Set;

pub fn remove(nodes: &mut [Node]) {
    let mut read = Set::<Var>::default();
    visit(nodes, &mut |node| match node {
        Node::Stmt(stmt) => {
            let changed = changed_local(stmt);
            read.extend(stmt.operands.iter().flat_map(Expr::vars).filter(|&var| Some(var) != changed));
        }
        Node::If(branch) => read.extend(branch.guard.vars()),
        Node::Loop(repeat) => read.extend(repeat.guard.vars()),
        Node::Label(..) | Node::Goto(..) => {}
    });
    remove_in_loops(nodes, &read);
}

fn remove_in_loops(nodes: &mut [Node], read: &Set<Var>) {
    for node in nodes {
        let Node::Loop(repeat) = node else {
            node.sequences().for_each(|inner| remove_in_loops(inner, read));
            continue;
        };
        rewrite(&mut repeat.body, &mut |node, nodes| match &node {
            Node::Stmt(stmt) if changed_local(stmt).is_some_and(|var| !read.contains(&var)) => {}
            _ => nodes.push(node),
        });
    }
}

/// The local that `stmt` assigns in terms of itself.
fn changed_local(stmt: &Stmt) -> Option<Var> {
    let (Op::Assign(to @ Var::Local(_)), [value]) = (stmt.op, &*stmt.operands) else { return None };
    value.vars().find(|&var| var == to)
}
