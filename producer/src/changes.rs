//! What the optimization did, in terms of the source.

use crate::Produced;
use pcc_analysis::{Action, Plan, Rule, Wipe};
use pcc_ir::{Span, Stmt};

/// What became of one statement of the source.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub span: Span,
    pub action: Action,
    pub rule: Rule,
    /// A C statement lowers to several statements. This says that only some of them are removed.
    pub is_partial: bool,
}

/// A statement that aborts whenever it is reached.
#[derive(Clone, Copy, Debug)]
pub struct Fault {
    pub span: Span,
    pub reason: &'static str,
    pub is_corrected: bool,
}

/// The lists are in the order of the text, and leave out the built-in C library. The counts include it.
#[derive(Clone, Debug)]
pub struct Changes {
    pub statements: usize,
    pub statements_kept: usize,
    pub changes: Vec<Change>,
    pub faults: Vec<Fault>,
    /// The removed stores that look like wipes.
    pub wipes: Vec<Span>,
}

impl Produced<'_> {
    pub(crate) fn changes(&self) -> Changes {
        let plan = &self.optimization.plan;
        let stmts: Vec<&Stmt> = self.source.program.stmts().collect();
        let is_own = |span: Span| self.source.is_own(span);

        let statements = stmts.iter().enumerate().filter(|(_, stmt)| stmt.op.is_statement());
        let mut fates: Vec<Change> = statements.map(|(index, stmt)| fate(plan, index, stmt)).collect();
        let statements = fates.len();
        let statements_kept = fates.iter().filter(|fate| is_statement(fate.action)).count();
        fates.retain(|fate| is_own(fate.span));
        fates.sort_by_key(|fate| fate.span);

        let faults = self.optimization.faults.iter().map(|fault| Fault {
            span: stmts[fault.statement].span,
            reason: fault.reason,
            is_corrected: plan.action(fault.statement) == Action::Removed,
        });
        let mut faults: Vec<Fault> = faults.filter(|fault| is_own(fault.span)).collect();
        faults.sort_by_key(|fault| (fault.span, fault.is_corrected));
        faults.dedup_by_key(|fault| fault.span);

        let mut wipes: Vec<Span> = self.wipes(&stmts).map(|index| stmts[index].span).collect();
        wipes.sort_unstable();
        wipes.dedup();

        let changes = fates.chunk_by(|a, b| a.span == b.span).filter_map(merge).collect();
        Changes { statements, statements_kept, changes, faults, wipes }
    }

    /// For each wipe that is removed, the store, or the user's call of the library that holds it.
    pub(crate) fn wipes(&self, stmts: &[&Stmt]) -> impl Iterator<Item = usize> {
        let own = |wipe: &Wipe| wipe.statements.iter().copied().find(|&index| self.source.is_own(stmts[index].span));
        self.optimization.wipes.iter().filter_map(own)
    }

    /// The index in the source of the statement that a run of the bundle calls `number`, counting from 1.
    pub(crate) fn optimized_statement(&self, number: u32) -> Option<usize> {
        let stays = |&(index, stmt): &(usize, &Stmt)| {
            stmt.op.is_statement() && is_statement(self.optimization.plan.action(index))
        };
        Some(self.source.program.stmts().enumerate().filter(stays).nth((number as usize).checked_sub(1)?)?.0)
    }
}

/// Whether a statement of the optimized program takes the place of one with this action.
fn is_statement(action: Action) -> bool {
    matches!(action, Action::Kept | Action::Zeroed | Action::CheckAlone)
}

fn fate(plan: &Plan, index: usize, stmt: &Stmt) -> Change {
    let is_same = || plan.rewrite(index, stmt).is_some_and(|new| new.op == stmt.op && new.operands == stmt.operands);
    let action = match plan.action(index) {
        // Its zeroed operands were 0 already.
        Action::Zeroed if is_same() => Action::Kept,
        action => action,
    };
    Change { span: stmt.span, action, rule: plan.rule(index), is_partial: false }
}

/// The change to a source statement, from the fates of all that it lowers to. The last does the statement's own work.
fn merge(fates: &[Change]) -> Option<Change> {
    let last_with = |action| fates.iter().rfind(|fate| fate.action == action);
    let change =
        [Action::Folded, Action::Zeroed, Action::CheckAlone, Action::Removed].into_iter().find_map(last_with)?;
    if change.action == Action::CheckAlone {
        return Some(Change { action: Action::Removed, is_partial: true, ..*change });
    }
    let is_partial = change.action == Action::Removed && fates.iter().any(|fate| fate.action != Action::Removed);
    Some(Change { is_partial, ..*change })
}
