//! What becomes of each statement.

use crate::Rule;
use pcc_format::certificate::Tag;
use pcc_ir::{Expr, Op, Procedure, Program, Stmt};
use std::borrow::Cow;

/// What becomes of one statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    /// It stays as it is.
    Kept,
    /// It goes, with all inside it.
    Removed,
    /// It stays with 0 for some operands, or is a call that no longer assigns its result.
    Zeroed,
    /// It is an `if`, and only one branch stays.
    Folded,
}

/// What becomes of one operand of a statement that stays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    Kept,
    Zeroed,
    /// Zeroed, with the staleness held against the field's path.
    Held,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Decision {
    pub tag: Tag,
    pub rule: Rule,
    pub drops_result: bool,
}

impl Decision {
    pub const KEEP: Self = Self::new(Tag::Keep, Rule::Live);

    pub const fn new(tag: Tag, rule: Rule) -> Self {
        Self { tag, rule, drops_result: false }
    }
}

/// A decision for each of [`Program::stmts`]. An `Else` or `End` is removed or kept.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    pub(crate) decisions: Vec<Decision>,
    /// The operands that are not kept, by statement and then operand.
    pub(crate) zeroed: Vec<((u32, u32), Fate)>,
}

impl Plan {
    pub(crate) fn keep_all(statements: usize) -> Self {
        Self { decisions: vec![Decision::KEEP; statements], zeroed: Vec::new() }
    }

    /// What becomes of a statement.
    pub fn action(&self, statement: usize) -> Action {
        match self.decisions[statement].tag {
            tag if tag.removes() => Action::Removed,
            Tag::Zero => Action::Zeroed,
            Tag::KeepTrue | Tag::KeepFalse if self.rule(statement) == Rule::ConstantGuard => Action::Folded,
            _ => Action::Kept,
        }
    }

    /// The rule behind the action.
    pub fn rule(&self, statement: usize) -> Rule {
        self.decisions[statement].rule
    }

    /// Whether 0 takes an operand's place.
    pub fn is_zeroed(&self, statement: usize, operand: usize) -> bool {
        self.fate(statement, operand) != Fate::Kept
    }

    pub(crate) fn tag(&self, statement: usize) -> Tag {
        self.decisions[statement].tag
    }

    pub(crate) fn fate(&self, statement: usize, operand: usize) -> Fate {
        if self.tag(statement) != Tag::Zero {
            return Fate::Kept;
        }
        let found = self.zeroed.binary_search_by_key(&(statement as u32, operand as u32), |&(place, _)| place);
        found.map_or(Fate::Kept, |at| self.zeroed[at].1)
    }

    /// What takes the place of `stmt`, which has the index `statement`. A folded `if` becomes a block.
    pub fn rewrite<'a>(&self, statement: usize, stmt: &'a Stmt) -> Option<Cow<'a, Stmt>> {
        match self.action(statement) {
            Action::Removed => None,
            Action::Kept => Some(Cow::Borrowed(stmt)),
            Action::Folded => Some(Cow::Owned(Stmt::new(Op::Block, [], stmt.span))),
            Action::Zeroed => {
                let mut changed = stmt.clone();
                for (index, operand) in changed.operands.iter_mut().enumerate() {
                    if self.is_zeroed(statement, index) {
                        *operand = Expr::int(0);
                    }
                }
                if let Op::Call { to, .. } = &mut changed.op {
                    *to = to.filter(|_| !self.decisions[statement].drops_result);
                }
                Some(Cow::Owned(changed))
            }
        }
    }

    /// The optimized program. Variables and procedures keep their numbers; a removed procedure has an empty body.
    pub fn apply(&self, program: &Program) -> Program {
        let mut indices = 0..;
        let mut optimize = |procedure: &Procedure| Procedure {
            body: (procedure.body.iter().zip(&mut indices))
                .filter_map(|(stmt, index)| self.rewrite(index, stmt).map(Cow::into_owned))
                .collect(),
            name: procedure.name.clone(),
            locals: procedure.locals.clone(),
            ..*procedure
        };
        Program {
            procedures: program.procedures.iter().map(&mut optimize).collect(),
            globals: program.globals.clone(),
            inputs: program.inputs.clone(),
            outputs: program.outputs.clone(),
            layouts: program.layouts.clone(),
            heap: program.heap,
        }
    }

    /// The encoding of [`Plan::apply`].
    pub(crate) fn encode(&self, program: &Program) -> Vec<u8> {
        program.encode_with(|index, stmt, out| self.rewrite(index, stmt).iter().for_each(|stmt| stmt.encode(out)))
    }
}
