//! Finds the best plan that the checker accepts, giving up precision where it would cost too much.

use crate::certificate::certify;
use crate::facts::Facts;
use crate::faults::faults;
use crate::ids::{NodeId, StmtId};
use crate::liveness::Liveness;
use crate::outline::Outline;
use crate::plan::Plan;
use crate::proof::nothing_proved;
use crate::solve::{SET_SIZES, Solver};
use crate::source::Source;
use crate::tracking::Tracking;
use crate::wipes::wipes;
use crate::{Optimization, Reasons, TooCostly};
use pcc_checker::{Refusal, verify};
use pcc_ir::{Heap, Program};

const SMALL_PROGRAM: usize = 2_000;

/// Optimizes a linked program, by the paper's rules if it runs on the paper's heap. The checker has accepted the
/// bundle. It fails only if the program is beyond the checker's limits even when left as it is.
pub fn optimize(program: &Program) -> Result<Optimization, Refusal> {
    optimize_within(program, SET_SIZES[0])
}

/// [`optimize`], with at most `set_size` addresses in a set. Tests use it to make small programs merge their sites.
pub fn optimize_within(program: &Program, set_size: usize) -> Result<Optimization, Refusal> {
    search(program, set_size, &mut |_| ())
}

/// [`optimize`], and why each statement stays. `line` tells the lines of statements apart.
pub fn explain(program: &Program, line: &dyn Fn(usize) -> Option<u64>) -> Result<(Optimization, Reasons), Refusal> {
    let mut reasons = Reasons::default();
    Ok((search(program, SET_SIZES[0], &mut |facts| reasons = Reasons::new(facts, line))?, reasons))
}

/// `observe` sees the sharpest facts behind each plan that is tried, so last those behind the result.
fn search(program: &Program, set_size: usize, observe: &mut dyn FnMut(Facts<'_>)) -> Result<Optimization, Refusal> {
    let set_sizes = SET_SIZES.map(|size| size.min(set_size));
    let (source, outline) = (Source::new(program)?, Outline::new(program));
    let may_fold = |_| outline.mode.folds_guards;
    let solver = Solver {
        outline: &outline,
        layouts: source.layouts.clone(),
        verdicts: nothing_proved(&outline),
        may_fold: &may_fold,
    };
    let mut notices = Vec::new();
    for (set_sizes, tracks) in [(&set_sizes[..], true), (&set_sizes, false), (&set_sizes[1..], false), (&[1], false)] {
        let notice = match attempt(&source, &solver, set_sizes, tracks, observe) {
            Ok(mut optimization) => match verify(&optimization.bundle, &source.pin) {
                Ok(_) => {
                    optimization.notices.splice(..0, notices);
                    return Ok(optimization);
                }
                Err(refusal) if refusal.is_limit() => TOO_COSTLY.into(),
                Err(refusal) => format!("internal error, please report it: a plan was dropped because {refusal}"),
            },
            Err(TooCostly) => TOO_COSTLY.into(),
        };
        if !notices.contains(&notice) {
            notices.push(notice);
        }
    }
    notices.push("the program is left as it is".into());
    let unchanged = Optimization { notices, ..source.bundle(Plan::keep_all(outline.len()), &[])? };
    verify(&unchanged.bundle, &source.pin).map(|_| unchanged)
}

const TOO_COSTLY: &str =
    "full precision would cost more time than the program's size allows, so a coarser analysis ran";

fn attempt(
    source: &Source<'_>,
    solver: &Solver<'_>,
    set_sizes: &[usize],
    tracks: bool,
    observe: &mut dyn FnMut(Facts<'_>),
) -> Result<Optimization, TooCostly> {
    let outline = solver.outline;
    let (mut domain, coarse) = solver.coarse(set_sizes)?;
    let live = Liveness::new(Facts::new(outline, &domain, &coarse));
    let mut plan = live.plan(Facts::new(outline, &domain, &coarse));
    let (mut fine, mut notices) = (None, Vec::new());
    if tracks {
        // A cell that nothing needs has no store left to lose. Tracking it can only show more faults.
        let seeks_faults = outline.program.heap != Heap::Bytes && outline.len() < SMALL_PROGRAM;
        // On a numbered heap it can also show that a store cuts no address.
        let may_be_cut = |node| outline.program.is_numbered && coarse.values[node].may_be_address();
        let is_needed = |cell| live.needs(NodeId::of_cell(cell)) || may_be_cut(NodeId::of_cell(cell));
        let (mut tracking, mut is_complete) =
            Tracking::choose(outline, &domain, &coarse, |cell| seeks_faults || is_needed(cell));
        if seeks_faults && !is_complete {
            (tracking, is_complete) = Tracking::choose(outline, &domain, &coarse, is_needed);
        }
        if !is_complete {
            notices
                .push("some cells have one type for the whole program, so overwritten stores to them may stay".into());
        }
        if tracking.tracks_any() {
            fine = Some(solver.fine(&mut domain, &coarse, tracking)?);
        }
    }
    let mut facts = Facts::new(outline, &domain, &coarse);
    let sharpest = Facts::new(outline, &domain, fine.as_ref().unwrap_or(&coarse));
    if fine.is_some() {
        let finer_plan = Liveness::new(sharpest).plan(sharpest);
        // Fixed cells are cheaper to check, so tracking must earn its place.
        if finer_plan.gain() > plan.gain() || outline.mode.is_exhaustive {
            (facts, plan) = (sharpest, finer_plan);
        }
    }
    observe(sharpest);
    let is_merged = |&statement: &StmtId| domain.sites.list[domain.sites.of_statement(statement)].is_merged;
    if let merged @ 1.. = facts.allocations().filter(is_merged).count() {
        notices.push(format!("{merged} allocations are not all told apart, because too many meet in one pointer"));
    }
    let (faults, wipes, certificate) = (faults(sharpest), wipes(facts, &plan), certify(facts, &plan).to_bytes());
    Ok(Optimization { faults, wipes, notices, ..source.bundle(plan, &certificate).map_err(|_| TooCostly)? })
}
