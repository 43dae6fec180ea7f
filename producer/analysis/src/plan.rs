//! What becomes of each statement.

use crate::Rule;
use crate::facts::Facts;
use crate::ids::{OperandId, StmtId};
use index_vec::{IndexVec, index_vec};
use pcc_format::certificate::Tag;
use pcc_ir::{Check, Expr, Op, Procedure, Program, Stmt};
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
    /// Only its check stays.
    CheckAlone,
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

    /// For a statement that stays, with these fates for its operands. One that is 0 already is set to be kept.
    pub fn staying(facts: Facts<'_>, statement: StmtId, fates: &mut [Fate], drops_result: bool) -> Self {
        let is_zero = |operand: OperandId| facts.outline.as_int(operand) == Some(0);
        for (fate, _) in fates.iter_mut().zip(facts.outline.operands(statement)).filter(|&(_, at)| is_zero(at)) {
            *fate = Fate::Kept;
        }
        let zeroes = fates.iter().any(|&fate| fate != Fate::Kept);
        match facts.outline.op(statement) {
            Op::If => match facts.solution.only_way(statement) {
                Some(true) => Self::new(Tag::KeepTrue, Rule::ConstantGuard),
                Some(false) => Self::new(Tag::KeepFalse, Rule::ConstantGuard),
                None => Self::KEEP,
            },
            Op::Assert if !facts.solution.takes(statement, true) => Self::new(Tag::KeepFalse, Rule::Live),
            Op::Cons { .. } if zeroes => Self::new(Tag::Zero, Rule::DeadField),
            Op::Call { .. } if zeroes => Self { drops_result, ..Self::new(Tag::Zero, Rule::DeadArgument) },
            _ if zeroes || drops_result => Self { drops_result, ..Self::new(Tag::Zero, Rule::DeadResult) },
            _ => Self::KEEP,
        }
    }

    /// For a statement that goes, or whose check stays alone.
    pub fn going(facts: Facts<'_>, statement: StmtId, is_held: bool, leaves_check: bool, rule: Rule) -> Self {
        let tag = match facts.outline.op(statement) {
            Op::If | Op::While if !facts.solution.takes(statement, true) => Tag::RemoveFalse,
            Op::If if !facts.solution.takes(statement, false) => Tag::RemoveTrue,
            _ if leaves_check && is_held => Tag::HoldCheck,
            _ if leaves_check => Tag::Check,
            _ if is_held => Tag::Hold,
            _ => Tag::Remove,
        };
        Self::new(tag, rule)
    }
}

/// A decision for each of [`Program::stmts`]. An `Else` or `End` is removed or kept.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    pub(crate) decisions: IndexVec<StmtId, Decision>,
    /// The operands that are not kept, by statement and then operand.
    pub(crate) zeroed: Vec<((StmtId, usize), Fate)>,
}

impl Plan {
    pub(crate) fn keep_all(statements: usize) -> Self {
        Self { decisions: index_vec![Decision::KEEP; statements], zeroed: Vec::new() }
    }

    /// The plan that removes only what no run reaches or enters.
    pub(crate) fn keeping(facts: Facts<'_>) -> Self {
        Self::from_decisions(facts, |statement, _| match facts.outline.op(statement) {
            Op::While if !facts.solution.takes(statement, true) => Decision::new(Tag::RemoveFalse, Rule::NeverEntered),
            _ => Decision::staying(facts, statement, &mut [], false),
        })
    }

    /// Asks `decide` about each statement and block that is reached; it also fills in the operands' fates.
    pub(crate) fn from_decisions(facts: Facts<'_>, mut decide: impl FnMut(StmtId, &mut Vec<Fate>) -> Decision) -> Self {
        let outline = facts.outline;
        let (mut plan, mut fates) =
            (Self { decisions: IndexVec::with_capacity(outline.len()), zeroed: vec![] }, vec![]);
        for statement in outline.statements() {
            let decision = match (outline.op(statement), outline.parent(statement)) {
                (marker @ (Op::Else | Op::End), Some(construct)) => {
                    let Decision { tag, rule, .. } = plan.decisions[construct];
                    let goes = if marker == Op::Else { tag != Tag::Keep } else { tag.removes() };
                    Decision::new(if goes { Tag::Remove } else { Tag::Keep }, rule)
                }
                _ if !facts.solution.is_reached(statement) => Decision::new(Tag::Remove, Rule::Unreachable),
                _ => decide(statement, &mut fates),
            };
            let changed = (0..).zip(fates.drain(..)).filter(|&(_, fate)| fate != Fate::Kept);
            plan.zeroed.extend(changed.map(|(operand, fate)| ((statement, operand), fate)));
            plan.decisions.push(decision);
        }
        plan
    }

    /// How much it takes out: statements first, then operands.
    pub(crate) fn gain(&self) -> (usize, usize) {
        let changes = |decision: &Decision| usize::from(decision.tag != Tag::Keep) + usize::from(decision.drops_result);
        let removed = self.decisions.iter().filter(|decision| decision.tag.removes()).count();
        (removed, self.decisions.iter().map(changes).sum::<usize>() + self.zeroed.len())
    }

    /// What becomes of a statement.
    pub fn action(&self, statement: usize) -> Action {
        match self.decisions[statement].tag {
            tag if tag.removes() => Action::Removed,
            Tag::Zero => Action::Zeroed,
            Tag::Check | Tag::HoldCheck => Action::CheckAlone,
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
        self.fate(statement.into(), operand) != Fate::Kept
    }

    pub(crate) fn tag(&self, statement: StmtId) -> Tag {
        self.decisions[statement].tag
    }

    pub(crate) fn fate(&self, statement: StmtId, operand: usize) -> Fate {
        if self.tag(statement) != Tag::Zero {
            return Fate::Kept;
        }
        let found = self.zeroed.binary_search_by_key(&(statement, operand), |&(place, _)| place);
        found.map_or(Fate::Kept, |at| self.zeroed[at].1)
    }

    /// What takes the place of `stmt`, which has the index `statement`. A folded `if` becomes a block.
    pub fn rewrite<'a>(&self, statement: usize, stmt: &'a Stmt) -> Option<Cow<'a, Stmt>> {
        match self.action(statement) {
            Action::Removed => None,
            Action::Kept => Some(Cow::Borrowed(stmt)),
            Action::Folded => Some(Cow::Owned(Stmt::new(Op::Block, [], stmt.span))),
            Action::CheckAlone => {
                let mut operands = stmt.operands.to_vec();
                match stmt.op {
                    Op::Store { .. } | Op::Fill { .. } => drop(operands.remove(1)),
                    Op::Data { .. } => operands.push(Expr::int(stmt.data.len() as i64)),
                    _ => {}
                }
                Check::of(stmt.op).map(|check| Cow::Owned(Stmt::new(Op::Check(check), operands, stmt.span)))
            }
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
            keeps_aborts: program.keeps_aborts,
            is_numbered: program.is_numbered,
            interface: program.interface.clone(),
            procedures: program.procedures.iter().map(&mut optimize).collect(),
            globals: program.globals.clone(),
            inputs: program.inputs.clone(),
            outputs: program.outputs.clone(),
            layouts: program.layouts.clone(),
            heap: program.heap,
        }
    }
}
