//! Expressions, assignments, and the statements that give values.

use super::{Builder, Frame};
use crate::graph::{Action, Interval, Kind, NodeId, Operation, Rule, Site, Storage};
use crate::read::Statement;
use crate::run::layout;
use pcc_format::instruction::{Access, Check, Op, Term, Var};
use pcc_format::limits::BLOCK_UNITS;
use pcc_format::note::Note;
use pcc_format::operator::Unary;

impl<'a> Builder<'a> {
    pub(super) fn read(&mut self, frame: &mut Frame<'a>, var: Var) -> NodeId {
        match var {
            Var::Local(local) => match self.speculated.iter().flatten().rfind(|(held, _)| *held == local) {
                Some(&(_, value)) => value,
                None => {
                    let block = self.here();
                    frame.variables.read(&mut self.graph, block, local)
                }
            },
            Var::Global(global) if let Some(&value) = self.fixed_globals.get(&global) => value,
            Var::Global(global) => {
                let result = self.graph.add(Rule::Received, vec![self.graph.globals[global as usize]], Note::UNKNOWN);
                self.push(Action::ReadGlobal { global, result });
                result
            }
        }
    }

    pub(super) fn name(&mut self, value: NodeId) {
        if !std::mem::replace(&mut self.graph.nodes[value].is_named, true) {
            self.push(Action::Define(value));
        }
    }

    pub(super) fn assign(&mut self, frame: &mut Frame<'a>, to: Var, value: NodeId) {
        match to {
            Var::Local(local) => {
                self.name(value);
                match &mut self.speculated {
                    Some(assignments) => assignments.push((local, value)),
                    None => frame.variables.write(self.here(), local, value),
                }
            }
            Var::Global(global) => {
                self.graph.nodes[self.graph.globals[global as usize]].operands.push(value);
                self.push(Action::WriteGlobal { global, value });
            }
        }
    }

    /// Begins a statement.
    pub(super) fn operands(&mut self, frame: &mut Frame<'a>, statement: &Statement) -> Vec<NodeId> {
        if self.counts && statement.op.is_statement() {
            self.push(Action::Step { has_check: statement.op.has_check() && !statement.note.has(Note::PROVED) });
        }
        let mut stack = Vec::new();
        for &(term, note) in &statement.terms {
            let operands = stack.split_off(stack.len() - term.arity());
            let literal = |index: usize| self.literal(operands[index]);
            let node = match term {
                Term::Int(value) => self.leaf(Rule::Int(value)),
                Term::Nil => self.leaf(Rule::Nil),
                Term::Var(var) => {
                    let value = self.read(frame, var);
                    let Some(news) = self.news(value, note) else {
                        stack.push(value);
                        continue;
                    };
                    self.graph.add(Rule::Noted, vec![value], news)
                }
                Term::Unary(operator) if let Some(a) = literal(0) => self.leaf(Rule::Int(operator.apply(a))),
                Term::Binary(operator) if let (Some(a), Some(b)) = (literal(0), literal(1)) => {
                    self.leaf(operator.apply(a, b).map_or(Rule::Nil, Rule::Int))
                }
                _ => self.graph.add(Rule::Apply(term), operands, note),
            };
            stack.push(node);
        }
        stack
    }

    pub(super) fn literal(&self, node: NodeId) -> Option<i64> {
        if let Rule::Int(value) = self.graph.nodes[node].rule { Some(value) } else { None }
    }

    /// The note on a use of `value`, if it says more than is known of it.
    fn news(&self, value: NodeId, note: Note) -> Option<Note> {
        let node = &self.graph.nodes[value];
        let news = Note(note.0 & (Note::INTEGER.0 | Note::ADDRESS.0 | Note::WHOLE.0));
        (!node.note.has(news) && !matches!(node.rule, Rule::Int(_) | Rule::Origin(_))).then_some(news)
    }

    pub(super) fn operation(&mut self, frame: &mut Frame<'a>, statement: &'a Statement, operands: Vec<NodeId>) {
        let rule = match statement.op {
            Op::Alloc { .. } => match self.literal(operands[0]).and_then(|length| u32::try_from(length).ok()) {
                Some(length) if length <= BLOCK_UNITS => self.site(length, false),
                _ => Rule::Fresh,
            },
            Op::Constant { .. } => self.site(statement.data.len() as u32, true),
            Op::Borrow { .. } => Rule::Fresh,
            Op::Load { access: Access::Pointer, .. } | Op::Address(_) => Rule::Given(Kind::Any),
            Op::Load { access, .. } => Rule::Given(Kind::Integer(values_of(access))),
            _ => Rule::Given(Kind::INTEGER),
        };
        let result = self.graph.add(rule, Vec::new(), statement.note);
        let first = operands.first().copied();
        self.push(Action::Do(Operation { statement, operands, result }));
        if let Some(to) = statement.op.target() {
            self.assign(frame, to, result);
        }
        if let (Op::Check(Check::Divisor), &[(Term::Var(var @ Var::Local(_)), _)]) =
            (statement.op, &statement.terms[..])
        {
            let divisor = self.graph.add(Rule::Divisor, Vec::from_iter(first), Note::INTEGER);
            self.assign(frame, var, divisor);
        }
    }

    fn site(&mut self, length: u32, is_read_only: bool) -> Rule {
        let (position, mut storage) = (self.static_bytes, Storage::Heap);
        if self.is_main && self.loops == 0 && length < layout::STATIC_BYTES - position {
            storage = Storage::Static { position, tag: layout::static_tag(self.graph.static_sites) };
            self.static_bytes += length.next_multiple_of(16);
            self.graph.static_sites += 1;
        }
        Rule::Origin(self.graph.sites.push(Site { length, storage, is_read_only, is_mortal: false, is_plain: true }))
    }
}

fn values_of(access: Access) -> Interval {
    match access {
        Access::I8 => Interval::of(Unary::I8),
        Access::U8 => Interval::of(Unary::U8),
        Access::I16 => Interval::of(Unary::I16),
        Access::U16 => Interval::of(Unary::U16),
        Access::I32 => Interval::I32,
        Access::U32 => Interval::U32,
        _ => Interval::ALL,
    }
}
