//! One run of the range rules over one procedure, in which each loop is repeated until its invariant holds.

use crate::adviser::Adviser;
use crate::doubt::{Cause, Doubt, cause};
use crate::encode::Entry as Answer;
use crate::filter::{Filter, Use};
use crate::guess::Entry;
use crate::loops::{Invariant, Revision};
use crate::program::Solver;
use pcc_checker::ranges::advice::Claim;
use pcc_checker::ranges::expression::Operand;
use pcc_checker::ranges::range::Range;
use pcc_checker::ranges::recording::Event;
use pcc_checker::ranges::{Ranges, Verdict, Walk};
use pcc_format::error::Result;
use pcc_format::instruction::{Op, Term, Var};
use pcc_format::note::Note;
use pcc_format::operator::Binary;
use std::collections::BTreeMap;

/// How often a nest of loops is run again for improvements.
const IMPROVEMENTS: u32 = 8;

/// What a run has found.
#[derive(Default)]
pub struct Findings {
    pub log: Vec<Answer>,
    pub flows: Vec<(Claim, Range, bool)>,
    pub uses: Vec<Use>,
    pub reads: Vec<u32>,
    /// The values that its comparisons test for.
    pub stops: Vec<i64>,
    /// Only a run for the certificate has these: each statement's number, verdict and how many of its terms have a kind.
    pub verdicts: Vec<(u32, Verdict, u32)>,
    pub doubts: Vec<Doubt>,
}

/// The state just before a loop's head.
struct Snapshot<'a> {
    head: usize,
    walk: Walk<'a>,
    lengths: [usize; 5],
}

pub struct Run<'s, 'a> {
    solver: &'s mut Solver<'a>,
    procedure: usize,
    is_final: bool,
    ranges: Ranges<'a, Adviser>,
    findings: Findings,
    snapshots: Vec<Snapshot<'a>>,
    /// Whether a loop in the current nest wants it run again, and how often it has been.
    is_deferred: bool,
    improvements: u32,
}

impl<'s, 'a> Run<'s, 'a> {
    pub fn new(solver: &'s mut Solver<'a>, procedure: usize, filter: Filter, is_final: bool) -> Self {
        let mut adviser = Adviser::default();
        adviser.filter = filter;
        solver.invariants[procedure].values_mut().for_each(Invariant::renew);
        let ranges =
            Ranges::new(solver.recording.program, std::mem::take(&mut solver.declared), adviser, solver.budget);
        let (findings, snapshots, is_deferred, improvements) = Default::default();
        Self { solver, procedure, is_final, ranges, findings, snapshots, is_deferred, improvements }
    }

    pub fn finish(mut self) -> Result<Findings> {
        let procedure = &self.solver.recording.procedures[self.procedure];
        self.ranges.begin(
            self.procedure,
            procedure.locals,
            procedure.is_reachable,
            procedure.zeroed.iter().copied(),
        )?;
        let mut index = 0;
        while let Some(event) = procedure.events.get(index) {
            self.solver.work += 1 + event.terms.len();
            if event.op == Op::Loop && self.snapshots.last().is_none_or(|snapshot| snapshot.head != index) {
                self.enter_loop(index, event);
            }
            self.instruction(event)?;
            let is_open =
                self.ranges.advice.loops.last().is_some_and(|open| (open.0 as usize) < self.ranges.walk.depth);
            index = match event.op {
                Op::Loop => self.revise(true),
                Op::End if !is_open => self.revise(false),
                _ => None,
            }
            .unwrap_or(index + 1);
        }
        self.solver.declared = self.ranges.declared;
        let Adviser { log, flows, uses, reads, .. } = self.ranges.advice;
        Ok(Findings { log, flows, uses, reads, ..self.findings })
    }

    fn enter_loop(&mut self, head: usize, event: &Event<'a>) {
        self.ranges.next(event.is_reachable);
        let (outline, Ranges { walk, declared, advice, .. }) =
            (&self.solver.outlines[self.procedure], &mut self.ranges);
        let mut invariant = self.solver.invariants[self.procedure].remove(&event.number).unwrap_or_default();
        let (body, strides) = (&outline.loops[&head], invariant.strides.clone());
        let entry =
            Entry { walk, declared, outline, body, filter: &advice.filter, strides: &strides, is_last_run: false };
        if !self.is_final || !self.solver.wants_measure(self.procedure, event) {
            invariant.measure = None;
        }
        invariant.enter(&entry, entry.facts());
        advice.loops.push((walk.depth as u32, invariant));
        let Findings { verdicts, doubts, .. } = &self.findings;
        let lengths = [advice.log.len(), advice.flows.len(), advice.uses.len(), verdicts.len(), doubts.len()];
        self.solver.work += walk.spare as usize / 16;
        self.snapshots.push(Snapshot { head, walk: walk.clone(), lengths });
    }

    /// Just after a loop's head or end: gives the head's index if the loop must be run again.
    fn revise(&mut self, is_at_head: bool) -> Option<usize> {
        let (snapshot, outline) = (self.snapshots.last()?, &self.solver.outlines[self.procedure]);
        let (head, Ranges { walk, declared, advice, .. }) = (snapshot.head, &mut self.ranges);
        let event = &self.solver.recording.procedures[self.procedure].events[head];
        let (invariant, is_reached) = (&mut advice.loops.last_mut()?.1, snapshot.walk.path.is_reachable);
        let strides = if is_at_head { BTreeMap::new() } else { invariant.strides.clone() };
        let (body, is_last_run) = (&outline.loops[&head], self.improvements >= IMPROVEMENTS);
        let entry = Entry {
            walk: &snapshot.walk,
            declared,
            outline,
            body,
            filter: &advice.filter,
            strides: &strides,
            is_last_run,
        };
        let (wants_measure, is_outermost) =
            (self.is_final && self.solver.wants_measure(self.procedure, event), self.snapshots.len() == 1);
        let has_measure = invariant.measure.is_some();
        let revision = match (is_reached, is_at_head) {
            (true, false) => invariant.revise(&entry, is_outermost, wants_measure),
            (true, true) if invariant.revise_on_entry(&entry) => Revision::Due,
            _ => Revision::None,
        };
        self.is_deferred |= revision == Revision::Deferred;
        let improves = revision != Revision::Due && is_outermost && !is_at_head && self.is_deferred && !is_last_run;
        if revision == Revision::Due || improves {
            self.improvements += u32::from(improves);
            self.is_deferred &= !is_outermost;
            let [log, flows, uses, verdicts, doubts] = snapshot.lengths;
            advice.log.truncate(log);
            advice.flows.truncate(flows);
            advice.uses.truncate(uses);
            self.findings.verdicts.truncate(verdicts);
            self.findings.doubts.truncate(doubts);
            walk.clone_from(&snapshot.walk);
            self.solver.work += walk.spare as usize / 16;
            return Some(head);
        }
        if !is_at_head {
            let repeats = walk.frames[walk.depth].may_repeat();
            let (_, invariant) = advice.loops.pop()?;
            if let Some((_, outer)) = advice.loops.last_mut() {
                outer.take_hints(&invariant);
            }
            if self.is_final && event.is_kept && is_reached && repeats && !has_measure {
                let values = invariant.compared(&snapshot.walk, declared, body);
                self.findings.doubts.push(Doubt {
                    statement: event.number,
                    operand: 0,
                    cause: Cause::NoMeasure,
                    values,
                    allocations: Vec::new(),
                });
            }
            self.solver.invariants[self.procedure].insert(event.number, invariant);
            if is_outermost {
                (self.is_deferred, self.improvements) = (false, 0);
            }
            self.snapshots.pop();
        }
        None
    }

    fn instruction(&mut self, event: &Event<'a>) -> Result<()> {
        let recording = self.solver.recording;
        self.ranges.next(event.is_reachable);
        for &term in &recording.terms[event.terms.clone()] {
            if matches!(term, Term::Binary(operator) if operator.is_comparison() || matches!(operator, Binary::ULt | Binary::ULe))
                && let [.., a, b] = self.ranges.operands[..]
                && self.ranges.walk.path.is_reachable
            {
                let is_equality = matches!(term, Term::Binary(Binary::Eq | Binary::Ne));
                self.note_stops(&a, &b, is_equality);
                self.note_stops(&b, &a, is_equality);
            }
            self.ranges.evaluate(term)?;
        }
        let is_reached = self.ranges.walk.path.is_reachable;
        if let (Op::Call { procedure, .. }, true, false) = (event.op, is_reached, self.is_final) {
            let as_argument =
                |(index, it): (usize, &Operand)| Operand { range: self.ranges.as_argument(index, it.range), ..*it };
            let arguments: Vec<Operand> = self.ranges.operands.iter().enumerate().map(as_argument).collect();
            std::mem::swap(&mut self.solver.declared, &mut self.ranges.declared);
            self.solver.meet_callee(procedure as usize, &arguments)?;
            std::mem::swap(&mut self.solver.declared, &mut self.ranges.declared);
        }
        let (step, unsettled) = (recording.step(event), self.is_final.then(|| self.ranges.operands.clone()));
        (self.ranges.advice.is_assumed, self.ranges.advice.gap) =
            (self.solver.options.assumed.contains(&event.number), None);
        let verdict = self.ranges.judge(&step)?;
        if let Some(operands) = unsettled {
            self.record(event, verdict, &operands)?;
        }
        self.ranges.apply(&step)?;
        self.ranges.advice.before_claims = self.ranges.advice.uses.len();
        if let Some(Var::Local(local)) = event.op.target().filter(|_| self.ranges.walk.path.is_reachable) {
            let value = self.ranges.walk.locals.get(local)?;
            self.ranges.advice.loops.iter_mut().for_each(|open| open.1.sees_assignment(local, value));
        }
        Ok(())
    }

    /// A value that is compared with another may well stop at that one's bounds.
    fn note_stops(&mut self, compared: &Operand, with: &Operand, is_equality: bool) {
        let values = with.range.values();
        if let Some(stop) =
            values.constant().filter(|stop| self.findings.stops.len() < 32 && !self.findings.stops.contains(stop))
        {
            self.findings.stops.extend([stop.saturating_sub(1), stop]);
        }
        // In a loop's first run its counter is a constant, and then only the operand's variable tells which it is.
        let shift = compared.sum.filter(|sum| sum.terms().next().is_some()).map_or(0, |sum| sum.constant);
        let named = compared.sum.and_then(|sum| sum.terms().next()?.0.variable());
        if let Some(Var::Local(local)) = compared.variable.or(named).filter(|_| with.range != Range::ANYTHING) {
            let stops = [values.lo, values.hi].map(|stop| stop.saturating_sub(shift));
            for (_, open) in &mut self.ranges.advice.loops {
                open.sees_stops(local, stops);
                // A counter that is tested after its step never comes back with the value that it is tested for.
                if is_equality {
                    open.sees_stops(local, [stops[0].saturating_sub(1), stops[1].saturating_add(1)]);
                }
            }
        }
    }

    fn record(&mut self, event: &Event<'a>, verdict: Verdict, operands: &[Operand]) -> Result<()> {
        let recording = self.solver.recording;
        if event.op.is_statement() || event.op == Op::Loop {
            let kinds =
                self.ranges.notes.iter().filter(|note| note.has(Note::INTEGER) || note.has(Note::ADDRESS)).count();
            self.findings.verdicts.push((event.number, verdict, kinds as u32));
        }
        match (event.op, self.ranges.advice.gap) {
            _ if !event.is_kept || verdict.is_unreached => {}
            (Op::Call { procedure, .. }, _) if procedure as usize >= self.procedure => {
                self.findings.doubts.push(Doubt::new(Cause::Recursion, event, &self.ranges, recording));
            }
            (op, Some((gap, operand))) if !verdict.proved => {
                let obligation = self.ranges.obligation(op, operand, recording.step(event).data.len())?;
                let doubt = Doubt::new(
                    cause(gap, &operands[operand], obligation, &self.ranges)?,
                    event,
                    &self.ranges,
                    recording,
                );
                let sites = recording.sites_of(event, operand);
                let allocations =
                    sites.iter().flat_map(|&site| &self.solver.allocations[site]).copied().take(8).collect();
                self.findings.doubts.push(Doubt { operand, allocations, ..doubt });
            }
            _ => {}
        }
        Ok(())
    }
}
