//! `setjmp` and `longjmp`.
//!
//! A `jmp_buf` holds a ticket, which names one `setjmp` in one call of its function. `longjmp` puts the ticket in a
//! global and returns. Each call that may lead to it is followed by a test of that global: the caller goes back to its
//! own `setjmp` if the ticket is that one's, and otherwise frees its locals and returns in turn.

use super::frame::Frame;
use super::{Lowering, Result};
use crate::flow::{self, Label, Node};
use crate::scalar::Scalar;
use crate::types::Kind;
use pcc_ir::{Binary, Expr, Op, Var};
use rucc_sema::ExprId;

/// The globals of a program that has such jumps.
#[derive(Clone, Copy)]
pub struct Unwinding {
    last_ticket: Var,
    /// The ticket of the jump that is under way, or 0.
    wanted: Var,
    value: Var,
}

/// One `setjmp`.
pub struct Landing {
    ticket: Var,
    result: Var,
    label: Label,
}

impl Lowering<'_> {
    fn unwinding(&mut self) -> Unwinding {
        *self.unwinding.get_or_insert_with(|| {
            let [last_ticket, wanted, value] =
                ["last_ticket", "unwinding", "jump_value"].map(|name| self.statics.variable(name));
            Unwinding { last_ticket, wanted, value }
        })
    }

    pub fn set_jump(&mut self, buffer: ExprId) -> Result<Scalar> {
        let (buffer, last_ticket) = (self.pointer(buffer)?, self.unwinding().last_ticket);
        let (ticket, result, label) =
            (self.frame.variable("ticket"), self.frame.variable("jumped"), self.frame.label());
        let (last, span) = (Expr::var(last_ticket), self.frame.span);
        let draw = vec![
            Node::assign(last_ticket, last.clone().binary(Binary::Add, &Expr::int(1)), span),
            Node::assign(ticket, last, span),
        ];
        self.frame.branch(Scalar::var(ticket, Kind::LONG).not(), draw, Vec::new());
        self.store(buffer, Scalar::var(ticket, Kind::LONG), Kind::LONG, false);
        self.frame.assign(result, Scalar::int(0));
        self.frame.place_wild_label(label);
        self.frame.landings.push(Landing { ticket, result, label });
        Ok(Scalar::var(result, Kind::INT))
    }

    /// Starts a jump. The procedure must do nothing more than return.
    pub fn start_unwinding(&mut self, ticket: Scalar, value: Scalar) {
        let unwinding = self.unwinding();
        self.frame.assign(unwinding.wanted, ticket);
        self.frame.assign(unwinding.value, value);
        self.frame.starts_unwinding = true;
    }
}

impl Unwinding {
    /// Adds the tests to every procedure that needs them.
    pub fn complete(self, frames: &mut [Frame]) {
        let mut callers = vec![Vec::new(); frames.len()];
        for (caller, frame) in frames.iter_mut().enumerate() {
            flow::visit(&mut frame.nodes, &mut |node| {
                if let Some(callee) = node.callee() {
                    callers[callee].push(caller);
                }
            });
        }
        let (mut unwinds, mut has_tests) = (vec![false; frames.len()], vec![false; frames.len()]);
        let mut pending: Vec<_> = (0..frames.len()).filter(|&index| frames[index].starts_unwinding).collect();
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut unwinds[index], true) {
                callers[index].iter().for_each(|&caller| has_tests[caller] = true);
                pending.extend(&callers[index]);
            }
        }
        for (frame, _) in frames.iter_mut().zip(has_tests).filter(|(_, has_tests)| *has_tests) {
            let handler = frame.label();
            self.add_tests(frame, &unwinds, handler);
            self.add_handler(frame, handler);
        }
    }

    fn add_tests(self, frame: &mut Frame, unwinds: &[bool], handler: Label) {
        let (result, has_landings) = (frame.variable("result"), !frame.landings.is_empty());
        flow::rewrite(&mut frame.nodes, &mut |node, nodes| {
            let may_unwind = node.callee().is_some_and(|callee| unwinds[callee]);
            match node {
                Node::Stmt(mut call) if may_unwind => {
                    // A call that does not return assigns nothing that could be read afterwards.
                    let target = call.op.target_mut().filter(|to| has_landings || matches!(to, Var::Global(_)));
                    let (target, span) = (target.map(|to| std::mem::replace(to, result)), call.span);
                    nodes.extend([Node::Stmt(call), flow::goto_if(Expr::var(self.wanted), handler, span)]);
                    nodes.extend(target.map(|to| Node::assign(to, Expr::var(result), span)));
                }
                other => nodes.push(other),
            }
        });
    }

    fn add_handler(self, frame: &mut Frame, handler: Label) {
        if !frame.nodes.last().is_some_and(Node::leaves) {
            frame.emit(if frame.is_main { Op::Exit } else { Op::Return }, [Expr::int(0)]);
        }
        frame.place_label(handler);
        for Landing { ticket, result, label } in std::mem::take(&mut frame.landings) {
            let span = frame.span;
            let land = vec![
                Node::assign(self.wanted, Expr::int(0), span),
                Node::assign(result, Expr::var(self.value), span),
                Node::Goto(label, span),
            ];
            let is_wanted = Scalar::var(self.wanted, Kind::LONG).op(Binary::Eq, &Scalar::var(ticket, Kind::LONG));
            frame.branch(is_wanted, land, Vec::new());
        }
        // A ticket that gets past the main program is one of a call that has returned.
        frame.emit(if frame.is_main { Op::Assert } else { Op::Return }, [Expr::int(0)]);
    }
}
