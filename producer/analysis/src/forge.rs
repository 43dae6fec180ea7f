//! Certifies a plan that is given, not found: the best that a dishonest producer could do for it.

use crate::certificate::{Certificate, certify};
use crate::facts::Facts;
use crate::ids::{OperandId, StmtId};
use crate::outline::Outline;
use crate::plan::{Decision, Fate, Plan};
use crate::proof::{nothing_proved, numbered, survey, verdicts_of};
use crate::solve::{SET_SIZES, Solver};
use crate::source::Source;
use crate::tracking::Tracking;
use crate::{Optimization, Rule, TooCostly};
use index_vec::{IndexVec, index_vec};
use pcc_checker::Refusal;
use pcc_format::error::Error;
use pcc_ir::{Check, Op, Program};

/// What is asked for one statement.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Wish {
    /// Remove it, with all inside it.
    pub remove: bool,
    /// Leave its check in its place, unless it lies inside what is removed.
    pub leave_check: bool,
    /// Use what is known of its guard.
    pub fold: bool,
    /// Hold its staleness against its path, where that can help.
    pub hold: bool,
    /// A bit for each operand to zero.
    pub zero: u64,
    /// Drop the result of a call.
    pub drop_result: bool,
    /// Claim that its check passes.
    pub assume: bool,
}

/// The bundle of a dishonest producer that removes just these statements, with all inside them. It is not checked.
pub fn forge(program: &Program, removed: &[usize]) -> Result<Optimization, Refusal> {
    forge_assuming(program, removed, &[])
}

/// [`forge`], with the claim that the checks of the `assumed` statements pass.
pub fn forge_assuming(program: &Program, removed: &[usize], assumed: &[usize]) -> Result<Optimization, Refusal> {
    let mut wishes = vec![Wish { hold: true, ..Wish::default() }; program.stmts().count()];
    removed.iter().for_each(|&statement| wishes[statement].remove = true);
    assumed.iter().for_each(|&statement| wishes[statement].assume = true);
    let (plan, certificate) = certify_wishes(program, &wishes, SET_SIZES[0], |_| true)?;
    Source::new(program)?.bundle(plan, &certificate.to_bytes())
}

/// The plan for one wish per statement, and its certificate, with at most `set_size` addresses in a set and the
/// cells tracked that `tracks` picks.
///
/// What the checker cannot keep goes as well: unreachable code, and procedures that nothing kept calls.
pub fn certify_wishes(
    program: &Program,
    wishes: &[Wish],
    set_size: usize,
    tracks: impl Fn(u32) -> bool,
) -> Result<(Plan, Certificate), Refusal> {
    let (outline, source) = (Outline::new(program), Source::new(program)?);
    let surely_goes = removals(&outline, wishes, |_| true);
    let may_fold = |statement: StmtId| wishes[statement.index()].fold || surely_goes[statement];
    let (layouts, verdicts) = (source.layouts.clone(), nothing_proved(&outline));
    let mut solver = Solver { outline: &outline, layouts, verdicts, may_fold: &may_fold };
    let (set_sizes, too_costly) = (SET_SIZES.map(|size| size.min(set_size)), |TooCostly| Error::OutOfWork);
    let mut coarse = solver.coarse(&set_sizes).map_err(too_costly)?;
    let is_assumed = |(statement, number): (StmtId, u32)| wishes[statement.index()].assume.then_some(number);
    let assumed: Vec<u32> = numbered(&outline).filter_map(is_assumed).collect();
    if program.keeps_aborts {
        let proof = survey(&source, Facts::new(&outline, &coarse.0, &coarse.1), &assumed)?;
        solver = solver.knowing(verdicts_of(&outline, &proof));
        coarse = solver.coarse_again(&set_sizes, coarse).map_err(too_costly)?;
    }
    let (mut domain, coarse) = coarse;
    let (tracking, _) = Tracking::choose(&outline, &domain, &coarse, |cell| tracks(cell.raw()));
    let solution = solver.fine(&mut domain, &coarse, tracking).unwrap_or(coarse);
    let facts = Facts::new(&outline, &domain, &solution);
    let goes = removals(&outline, wishes, |statement| solution.is_reached(statement));
    let plan = Plan::from_decisions(facts, |statement, fates| {
        let (wish, op) = (wishes[statement.index()], outline.op(statement));
        let holds = |operand: OperandId| wish.hold && solution.graph.can_hold(operand);
        let leaves_check = wish.leave_check && !goes[statement] && Check::of(op).is_some();
        // A loop that is known not to be entered cannot be said to stay.
        if goes[statement] || leaves_check || (op == Op::While && !solution.takes(statement, true)) {
            let is_held = !outline.allocates(statement) && outline.writes(statement).any(holds);
            return Decision::going(facts, statement, is_held, leaves_check, Rule::Forged);
        }
        if let Op::Cons { .. } | Op::Call { .. } | Op::Return = op {
            fates.extend((0..).zip(outline.operands(statement)).map(|(index, operand)| {
                match wish.zero.checked_shr(index).unwrap_or(0) & 1 {
                    0 => Fate::Kept,
                    _ if holds(operand) => Fate::Held,
                    _ => Fate::Zeroed,
                }
            }));
        }
        Decision::staying(facts, statement, fates, wish.drop_result && matches!(op, Op::Call { to: Some(_), .. }))
    });
    let ranges = program.keeps_aborts.then(|| survey(&source, facts, &assumed)).transpose()?.map(|proof| proof.ranges);
    let certificate = Certificate { ranges, ..certify(facts, &plan) };
    Ok((plan, certificate))
}

/// The statements asked for, all inside them, and the procedures that no call that stays leads to.
fn removals(outline: &Outline<'_>, wishes: &[Wish], is_reached: impl Fn(StmtId) -> bool) -> IndexVec<StmtId, bool> {
    let (mut goes, mut is_called) = (index_vec![true; outline.len()], index_vec![false; outline.procedures().len()]);
    let mut procedures = vec![outline.main()];
    while let Some(procedure) = procedures.pop() {
        for statement in outline.body(procedure) {
            goes[statement] =
                wishes[statement.index()].remove || outline.parent(statement).is_some_and(|parent| goes[parent]);
            let callee = outline.callee(statement).filter(|_| !goes[statement] && is_reached(statement));
            procedures.extend(callee.filter(|&callee| !std::mem::replace(&mut is_called[callee], true)));
        }
    }
    goes
}
