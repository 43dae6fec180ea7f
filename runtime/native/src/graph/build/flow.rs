//! Branches, loops and the blocks between them.

use super::{Builder, Frame};
use crate::graph::{Block, BlockId, Edge, Exit, NodeId, Rule, is_division};
use crate::read::Statement;
use pcc_format::instruction::{Op, Term, Var};
use pcc_format::note::Note;
use pcc_format::operator::Unary;
use std::ops::Range;

/// The most terms and ops of an `if` that is computed without a branch.
const SELECTED_SIZE: usize = 24;

impl<'a> Builder<'a> {
    pub(super) fn new_block(&mut self) -> BlockId {
        self.graph.blocks.push(Block::default())
    }

    pub(super) fn enter(&mut self, block: BlockId) {
        self.current = (!self.graph.blocks[block].predecessors.is_empty()).then_some(block);
        self.order.extend(self.current);
    }

    fn edge(&mut self, to: BlockId) -> Edge {
        let from = self.here();
        let predecessors = &mut self.graph.blocks[to].predecessors;
        predecessors.push(from);
        Edge { to, index: predecessors.len() - 1 }
    }

    pub(super) fn leave(&mut self, exit: Exit) {
        let block = self.here();
        self.graph.blocks[block].exit = exit;
        self.current = None;
    }

    pub(super) fn jump(&mut self, to: BlockId) {
        if self.current.is_some() {
            let edge = self.edge(to);
            self.leave(Exit::Jump(edge));
        }
    }

    fn branch(&mut self, guard: NodeId, then: BlockId, otherwise: BlockId) {
        if let Rule::Int(value) = self.graph.nodes[guard].rule {
            return self.jump(if value != 0 { then } else { otherwise });
        }
        let exit = Exit::Branch(guard, self.edge(then), self.edge(otherwise));
        self.leave(exit);
    }

    pub(super) fn sequence(&mut self, frame: &mut Frame<'a>, places: Range<usize>) {
        let mut place = places.start;
        while place < places.end && self.current.is_some() {
            let statement = &frame.procedure.statements[place];
            let operands = self.operands(frame, statement);
            match statement.op {
                Op::If => place = self.conditional(frame, place, operands[0]),
                Op::Loop => place = self.repetition(frame, place),
                Op::Block => {
                    let end = self.join_after(frame, place..statement.close);
                    self.scope(frame, place + 1..statement.close, (end, end));
                    self.jump(end);
                    self.enter(end);
                    place = statement.close;
                }
                Op::Break(depth) => self.jump(frame.scopes[frame.scopes.len() - 1 - depth as usize].0),
                Op::Continue(depth) => self.jump(frame.scopes[frame.scopes.len() - 1 - depth as usize].1),
                Op::Return => self.return_with(frame, operands[0]),
                Op::Assign(to) => self.assign(frame, to, operands[0]),
                Op::Call { to, procedure } => {
                    let result = self.call(frame, procedure as usize, operands);
                    if let (Some(to), Some(result)) = (to, result) {
                        self.assign(frame, to, result);
                    }
                }
                _ => self.operation(frame, statement, operands),
            }
            place += 1;
        }
    }

    fn scope(&mut self, frame: &mut Frame<'a>, places: Range<usize>, targets: (BlockId, BlockId)) {
        frame.scopes.push(targets);
        self.sequence(frame, places);
        frame.scopes.pop();
    }

    pub(super) fn join_after(&mut self, frame: &mut Frame<'a>, places: Range<usize>) -> BlockId {
        let block = self.new_block();
        frame.variables.enclose(block, self.here(), places, false);
        block
    }

    /// Gives the place of the `End`.
    fn conditional(&mut self, frame: &mut Frame<'a>, place: usize, guard: NodeId) -> usize {
        let statements = &frame.procedure.statements;
        let middle = statements[place].close;
        let last = statements[middle].close;
        let arms = [place + 1..middle, middle + 1..last];
        if !self.counts && self.literal(guard).is_none() && is_selectable(&statements[place + 1..last]) {
            self.selection(frame, guard, arms);
            return last;
        }
        let (end, blocks) = (self.join_after(frame, place..last), [self.new_block(), self.new_block()]);
        self.branch(guard, blocks[0], blocks[1]);
        for (block, arm) in blocks.into_iter().zip(arms) {
            self.enter(block);
            self.scope(frame, arm, (end, end));
            self.jump(end);
        }
        self.enter(end);
        last
    }

    fn selection(&mut self, frame: &mut Frame<'a>, guard: NodeId, arms: [Range<usize>; 2]) {
        let guard = self.graph.add(Rule::Apply(Term::Unary(Unary::Not)), vec![guard], Note::UNKNOWN);
        self.name(guard);
        let arms = arms.map(|arm| {
            self.speculated = Some(Vec::new());
            self.sequence(frame, arm);
            self.speculated.take().unwrap_or_default()
        });
        let mut locals: Vec<u32> = arms.iter().flatten().map(|&(local, _)| local).collect();
        locals.sort_unstable();
        locals.dedup();
        for local in locals {
            let [then, otherwise] = arms.each_ref().map(|arm| match arm.iter().rfind(|(held, _)| *held == local) {
                Some(&(_, value)) => value,
                None => self.read(frame, Var::Local(local)),
            });
            let value = self.graph.add(Rule::Select, vec![guard, otherwise, then], Note::UNKNOWN);
            self.assign(frame, Var::Local(local), value);
        }
    }

    /// The guard is tested before the first round and again after each, which saves a jump. Gives the place of the `End`.
    fn repetition(&mut self, frame: &mut Frame<'a>, place: usize) -> usize {
        let (test, last) = (&frame.procedure.statements[place + 1], frame.procedure.statements[place].close);
        let guard = self.operands(frame, test)[0];
        let (head, next, end) =
            (self.new_block(), self.join_after(frame, place..last), self.join_after(frame, place..last));
        frame.variables.enclose(head, self.here(), place..last, true);
        self.graph.blocks[head].is_loop_head = true;
        self.branch(guard, head, end);
        self.enter(head);
        self.loops += 1;
        self.scope(frame, place + 2..last, (end, next));
        self.loops -= 1;
        self.jump(next);
        self.enter(next);
        if self.current.is_some() {
            let guard = self.operands(frame, test)[0];
            self.branch(guard, head, end);
        }
        frame.variables.seal(&mut self.graph, head);
        self.enter(end);
        last
    }
}

/// Whether the branches of an `if` only assign locals, cheaply, and with operators that are safe on any values.
fn is_selectable(statements: &[Statement]) -> bool {
    let is_cheap = |term| match term {
        Term::Binary(operator) => !is_division(operator),
        Term::Int(_) | Term::Var(_) | Term::Unary(_) => true,
        _ => false,
    };
    let is_simple = |statement: &Statement| {
        matches!(statement.op, Op::Assign(Var::Local(_)) | Op::Else)
            && statement.terms.iter().all(|&(term, _)| is_cheap(term))
    };
    statements.len() <= SELECTED_SIZE
        && statements.iter().all(is_simple)
        && statements.iter().map(|statement| statement.terms.len() + 1).sum::<usize>() <= SELECTED_SIZE
}
