//! Empty `asm` statements. One that clobbers memory is how libraries keep a wipe, so the writes before it become
//! volatile: all those of its own function, and in the functions that it calls those that could be a wipe.

use super::frame::Frame;
use super::{Lowering, Result};
use crate::flow::{self, Label, Node};
use crate::front::Unit;
use crate::symbols::Symbol;
use pcc_ir::{Op, Stmt as CoreStmt, Var};
use rucc_sema::{Asm, Stmt, StmtId};

impl Unit<'_> {
    fn is_barrier(&self, asm: &Asm) -> bool {
        let operands = self.tast[asm.inputs].iter().chain(&self.tast[asm.outputs]);
        self.tast[asm.clobbers].iter().any(|&name| self.tast[name].bytes(self.target).starts_with(b"memory"))
            || operands.into_iter().any(|operand| operand.memory)
    }

    /// Whether `statement` has a barrier, if it has nothing else that could be a wipe.
    fn is_only_barrier(&self, statement: StmtId) -> Option<bool> {
        match self.tast[statement] {
            Stmt::Asm(asm) => Some(self.is_barrier(&self.tast[asm])),
            Stmt::Block(list) => {
                self.tast[list].iter().try_fold(false, |is, &inner| Some(is | self.is_only_barrier(inner)?))
            }
            Stmt::DoWhile { body, .. } => self.is_only_barrier(body),
            Stmt::Expr(expr) if self.usage.may_write(expr) => None,
            Stmt::Empty | Stmt::Expr(_) | Stmt::Decls(_) | Stmt::Return(_) => Some(false),
            _ => None,
        }
    }
}

impl Lowering<'_> {
    pub fn assembly(&mut self, asm: &Asm) -> Result<()> {
        let (unit, tast) = (self.unit, &self.unit.tast);
        if tast[asm.template].bytes(unit.target).iter().any(|&byte| byte != 0 && !byte.is_ascii_whitespace()) {
            return Err(self.error("assembly (`asm`) is not supported, unless it is empty"));
        }
        let mut tied = Vec::new();
        for input in &tast[asm.inputs] {
            // The constraint "0" puts the input where output 0 is taken from.
            let digit =
                tast[input.constraint].bytes(unit.target).first().and_then(|&byte| char::from(byte).to_digit(10));
            match digit.and_then(|digit| tast[asm.outputs].get(digit as usize)) {
                Some(output) => {
                    let value = self.exact(input.value)?;
                    let value = self.frame.snapshot(value);
                    tied.push((output.value, self.frame.hold(value), unit.kind_of(input.value)));
                }
                None => self.effect(input.value)?,
            }
        }
        for output in tast[asm.outputs].iter().map(|output| output.value) {
            let (place, kind) = (self.place(output)?, unit.kind_of(output));
            if let Some((_, value, given)) = tied.iter().find(|(to, ..)| *to == output && kind.is_scalar()) {
                let value = self.passed_as(value.clone(), *given, kind);
                self.write(place, value, kind, false);
            }
        }
        if unit.is_barrier(asm) {
            self.frame.add_barrier();
        }
        Ok(())
    }

    /// A function that is there only to be a barrier is one in its caller.
    pub fn note_barrier(&mut self, callee: Symbol) {
        if callee.unit.is_only_barrier(callee.body()) == Some(true) {
            self.frame.add_barrier();
        }
    }

    /// Makes the writes before the last barrier of the current procedure volatile.
    pub fn honor_barriers(&mut self) -> Result<()> {
        let Some(barrier) = self.frame.barrier else { return Ok(()) };
        let (mut has_copy, mut nodes) = (false, std::mem::take(&mut self.frame.nodes));
        before(barrier, &mut nodes, &mut |stmt, _| has_copy |= stmt.op == Op::Copy);
        // The core has no volatile copy, so what one wrote is stored again.
        let store_again = has_copy.then(|| self.helper_procedure("__pcc_store_again")).transpose()?;
        before(barrier, &mut nodes, &mut |stmt, after| match &mut stmt.op {
            Op::Store { volatile, .. } | Op::Fill { volatile } => *volatile = true,
            Op::Call { procedure, .. } => self.procedures.before_barriers.push(*procedure as usize),
            Op::Copy if let (Some(procedure), [to, _, size]) = (store_again, &*stmt.operands) => {
                let call = CoreStmt::new(Op::Call { to: None, procedure }, [to.clone(), size.clone()], stmt.span);
                after.push(Node::Stmt(call));
            }
            _ => {}
        });
        self.frame.nodes = nodes;
        Ok(())
    }
}

/// Lets `change` alter each statement before `barrier`, and add nodes after it.
fn before(barrier: Label, nodes: &mut Vec<Node>, change: &mut impl FnMut(&mut CoreStmt, &mut Vec<Node>)) {
    let mut is_past = false;
    flow::rewrite(nodes, &mut |mut node, nodes| {
        let mut after = Vec::new();
        match &mut node {
            Node::Label(label, _) => is_past |= *label == barrier,
            Node::Stmt(stmt) if !is_past => change(stmt, &mut after),
            _ => {}
        }
        nodes.extend([node].into_iter().chain(after));
    });
}

/// In the `pending` procedures and all that they call, makes each fill volatile, and each store of a literal or of a
/// parameter.
pub fn keep_wipes(frames: &mut [Frame], mut pending: Vec<usize>) {
    let mut is_done = vec![false; frames.len()];
    while let Some(index) = pending.pop() {
        if std::mem::replace(&mut is_done[index], true) {
            continue;
        }
        let parameters = frames[index].parameters;
        flow::visit(&mut frames[index].nodes, &mut |node| {
            pending.extend(node.callee());
            let Node::Stmt(stmt) = node else { return };
            if let (Op::Store { volatile, .. }, [_, value]) = (&mut stmt.op, &*stmt.operands) {
                *volatile |= value.vars().all(|var| matches!(var, Var::Local(index) if index < parameters));
            } else if let Op::Fill { volatile } = &mut stmt.op {
                *volatile = true;
            }
        });
    }
}
