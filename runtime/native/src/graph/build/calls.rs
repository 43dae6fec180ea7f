//! Calls and returns, inlined or not.

use super::{Builder, Frame};
use crate::graph::{Action, Exit, NodeId, Rule};
use pcc_format::note::Note;

/// The most terms and ops of a procedure that is inlined anywhere; in a loop; and there if it has no other call and
/// no loop, whose values would compete with the caller's for registers.
const INLINED_SIZES: [usize; 3] = [40, 160, 800];

impl<'a> Builder<'a> {
    pub(super) fn return_with(&mut self, frame: &mut Frame<'a>, value: NodeId) {
        self.name(value);
        frame.results.push(value);
        match frame.after {
            Some(after) => self.jump(after),
            None => self.leave(Exit::Return(value)),
        }
    }

    pub(super) fn return_zero(&mut self, frame: &mut Frame<'a>) {
        if self.current.is_some() {
            let zero = self.leaf(Rule::Int(0));
            self.return_with(frame, zero);
        }
    }

    /// Gives `None` if the call never returns.
    pub(super) fn call(&mut self, frame: &mut Frame<'a>, index: usize, arguments: Vec<NodeId>) -> Option<NodeId> {
        let (procedure, nesting) = (&self.listing.procedures[index], frame.nesting);
        if self.counts || frame.procedure.is_deep {
            self.push(Action::CheckDepth { nesting });
        }
        let most = INLINED_SIZES
            [if self.loops == 0 { 0 } else { 1 + usize::from(procedure.calls == 1 && !procedure.has_loop) }];
        if procedure.is_recursive() || procedure.size > most.min(self.allowance) {
            let callee = self.function_of(index);
            let function = &self.graph.functions[callee];
            for (&parameter, &argument) in function.parameters.iter().zip(&arguments) {
                self.graph.nodes[parameter].operands.push(argument);
            }
            let result = self.graph.add(Rule::Received, vec![function.result], Note::UNKNOWN);
            self.push(Action::Call { callee, nesting, arguments, result });
            return Some(result);
        }
        self.allowance -= procedure.size;
        let after = self.join_after(frame, 0..0);
        let mut inner = self.frame(procedure, &arguments, nesting + 1, Some(after));
        self.sequence(&mut inner, 0..procedure.statements.len() - 1);
        self.return_zero(&mut inner);
        self.enter(after);
        match inner.results[..] {
            [] => None,
            [only] => Some(only),
            _ => Some(self.graph.add_phi(after, inner.results)),
        }
    }
}
