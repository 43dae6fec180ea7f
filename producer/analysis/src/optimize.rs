//! Finds the best plan that the checker accepts, giving up precision where it would cost too much.

use crate::certificate::{Certificate, certify};
use crate::facts::Facts;
use crate::faults::{Fault, faults};
use crate::ids::{NodeId, StmtId};
use crate::liveness::Liveness;
use crate::outline::Outline;
use crate::plan::Plan;
use crate::proof::{nothing_proved, numbered, shared, survey, verdicts_of};
use crate::solve::{Coarse, SET_SIZES, Solver};
use crate::source::Source;
use crate::tracking::Tracking;
use crate::wipes::{Wipe, wipes};
use crate::{Action, Optimization, Reasons, TooCostly};
use pcc_checker::{Refusal, verify};
use pcc_ir::{Heap, Program};
use pcc_prover::{Options, Proof, prove};

const SMALL_PROGRAM: usize = 2_000;

/// Optimizes a linked program, by the paper's rules if it runs on the paper's heap. The checker has accepted the
/// bundle. It fails only if the program is beyond the checker's limits even when left as it is.
pub fn optimize(program: &Program) -> Result<Optimization, Refusal> {
    optimize_within(program, SET_SIZES[0])
}

/// [`optimize`], with at most `set_size` addresses in a set. Tests use it to make small programs merge their sites.
pub fn optimize_within(program: &Program, set_size: usize) -> Result<Optimization, Refusal> {
    search(program, set_size, &|_| Reasons::default()).map(|(optimization, _)| optimization)
}

/// [`optimize`], and why each statement stays. `line` tells the lines of statements apart.
pub fn explain(program: &Program, line: &dyn Fn(usize) -> Option<u64>) -> Result<(Optimization, Reasons), Refusal> {
    search(program, SET_SIZES[0], &|facts| Reasons::new(facts, line))
}

type Found = (Optimization, Reasons);

fn search(program: &Program, set_size: usize, reasons: &dyn Fn(Facts<'_>) -> Reasons) -> Result<Found, Refusal> {
    let set_sizes = SET_SIZES.map(|size| size.min(set_size));
    let (source, outline) = (Source::new(program)?, Outline::new(program));
    let may_fold = |_| outline.mode.folds_guards;
    let solver = Solver {
        outline: &outline,
        layouts: source.layouts.clone(),
        verdicts: nothing_proved(&outline),
        may_fold: &may_fold,
    };
    let effort = |set_sizes, tracks, proves| Effort { source: &source, reasons, set_sizes, tracks, proves };
    let (all, small) = (&set_sizes[..], &set_sizes[1..]);
    let with_ranges = [effort(all, true, true), effort(small, false, true)];
    let without =
        [effort(all, true, false), effort(all, false, false), effort(small, false, false), effort(&[1], false, false)];
    let mut notices = Vec::new();
    for effort in with_ranges.into_iter().filter(|_| program.keeps_aborts).chain(without) {
        let notice = match effort.attempt(&solver) {
            Ok((mut optimization, reasons)) => {
                notices.extend((program.keeps_aborts && !effort.proves).then(|| "no check is proved".into()));
                optimization.notices.splice(..0, notices);
                return Ok((optimization, reasons));
            }
            Err(Setback::Refused(refusal)) if !refusal.is_limit() => {
                format!("internal error, please report it: a plan was dropped because {refusal}")
            }
            Err(_) => TOO_COSTLY.into(),
        };
        if !notices.contains(&notice) {
            notices.push(notice);
        }
    }
    notices.push("the program is left as it is".into());
    let unchanged = Optimization { notices, ..source.bundle(Plan::keep_all(outline.len()), &[])? };
    verify(&unchanged.bundle, &source.pin).map(|_| (unchanged, Reasons::default()))
}

const TOO_COSTLY: &str =
    "full precision would cost more time than the program's size allows, so a coarser analysis ran";

enum Setback {
    TooCostly,
    Refused(Refusal),
}

impl From<TooCostly> for Setback {
    fn from(_: TooCostly) -> Self {
        Self::TooCostly
    }
}

impl From<Refusal> for Setback {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(refusal)
    }
}

/// How much precision one attempt asks for.
#[derive(Clone, Copy)]
struct Effort<'a> {
    source: &'a Source<'a>,
    reasons: &'a dyn Fn(Facts<'_>) -> Reasons,
    set_sizes: &'a [usize],
    tracks: bool,
    proves: bool,
}

/// A plan with its marks, but with no ranges yet.
struct Draft {
    plan: Plan,
    certificate: Certificate,
    faults: Vec<Fault>,
    wipes: Vec<Wipe>,
    notices: Vec<String>,
    reasons: Reasons,
}

impl Effort<'_> {
    /// Ranges need the marks' addresses, and a plan needs the ranges' verdicts. So the ranges are found for a plan that
    /// removes nothing, and again for the real one. The second time they may differ, and then the plan is made again.
    fn attempt(self, solver: &Solver<'_>) -> Result<Found, Setback> {
        let (outline, coarse) = (solver.outline, solver.coarse(self.set_sizes)?);
        if !self.proves {
            return self.verified(self.draft(solver, coarse)?);
        }
        let first = survey(self.source, Facts::new(outline, &coarse.0, &coarse.1), &[])?;
        let solver = solver.knowing(verdicts_of(outline, &first));
        let (second, outcome) = self.proved(&solver, solver.coarse_again(self.set_sizes, coarse)?, &first)?;
        let now = verdicts_of(outline, &second);
        let again = |solver: Solver<'_>| self.proved(&solver, solver.coarse(self.set_sizes)?, &second)?.1;
        let owes_less = |it: &Optimization| {
            outline.statements().any(|at| now[at].proved && it.plan.action(at.index()) == Action::CheckAlone)
        };
        match outcome {
            Ok(found) if owes_less(&found.0) => again(solver.knowing(now)).or(Ok(found)),
            Err(Setback::Refused(refusal)) if !refusal.is_limit() => {
                again(solver.knowing(shared(&solver.verdicts, &now)))
                    .or_else(|_| again(solver.knowing(nothing_proved(outline))))
            }
            _ => outcome,
        }
    }

    /// The proof for a plan, and the plan's bundle if that proof shows all that it counts on.
    fn proved(
        self,
        solver: &Solver<'_>,
        coarse: Coarse,
        earlier: &Proof,
    ) -> Result<(Proof, Result<Found, Setback>), Setback> {
        let (outline, mut draft) = (solver.outline, self.draft(solver, coarse)?);
        let options = Options { assumed: &[], earlier: Some(earlier) };
        let proof = prove(&self.source.encoding, &draft.certificate.marks(), &options)?;
        draft.certificate.ranges = Some(proof.ranges.clone());
        if proof.is_coarse {
            draft.notices.push("ranges would take too long to find in full, so fewer checks are proved".into());
        }
        let statements: Vec<usize> = numbered(outline).map(|(statement, _)| statement.index()).collect();
        let doubts =
            proof.doubts.iter().map(|doubt| (statements[doubt.statement as usize - 1], doubt.clone())).collect();
        let verdicts = verdicts_of(outline, &proof).raw.clone();
        Ok((proof, self.verified(draft).map(|(it, reasons)| (Optimization { verdicts, doubts, ..it }, reasons))))
    }

    fn verified(self, draft: Draft) -> Result<Found, Setback> {
        let Draft { plan, certificate, faults, wipes, notices, reasons } = draft;
        let optimization = self.source.bundle(plan, &certificate.to_bytes())?;
        verify(&optimization.bundle, &self.source.pin)?;
        Ok((Optimization { faults, wipes, notices, ..optimization }, reasons))
    }

    fn draft(self, solver: &Solver<'_>, (mut domain, coarse): Coarse) -> Result<Draft, TooCostly> {
        let outline = solver.outline;
        let live = Liveness::new(Facts::new(outline, &domain, &coarse));
        let mut plan = live.plan(Facts::new(outline, &domain, &coarse));
        let (mut fine, mut notices) = (None, Vec::new());
        if self.tracks {
            // A cell that nothing needs has no store left to lose. Tracking it can only show more faults.
            let seeks_faults = outline.program.heap != Heap::Bytes && outline.len() < SMALL_PROGRAM;
            // On a numbered heap it can also show that a store cuts no address.
            let may_be_cut = |node: NodeId| outline.program.is_numbered && coarse.values[node].may_be_address();
            let is_needed = |cell| live.needs(NodeId::of_cell(cell)) || may_be_cut(NodeId::of_cell(cell));
            let (mut tracking, mut is_complete) =
                Tracking::choose(outline, &domain, &coarse, |cell| seeks_faults || is_needed(cell));
            if seeks_faults && !is_complete {
                (tracking, is_complete) = Tracking::choose(outline, &domain, &coarse, is_needed);
            }
            if !is_complete {
                notices.push(
                    "some cells have one type for the whole program, so overwritten stores to them may stay".into(),
                );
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
        let is_merged = |&statement: &StmtId| domain.sites.list[domain.sites.of_statement(statement)].is_merged;
        if let merged @ 1.. = facts.allocations().filter(is_merged).count() {
            notices.push(format!("{merged} allocations are not all told apart, because too many meet in one pointer"));
        }
        let (faults, wipes, reasons) = (faults(sharpest), wipes(facts, &plan), (self.reasons)(sharpest));
        Ok(Draft { certificate: certify(facts, &plan), plan, faults, wipes, notices, reasons })
    }
}
