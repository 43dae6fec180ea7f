//! Finds what the certificate declares for the whole program: it widens until every procedure keeps to it, narrows
//! to what flows in, and then runs each procedure for its part of the certificate.

use crate::encode::encode;
use crate::filter::{Filter, Use};
use crate::guess::preconditions;
use crate::loops::Invariant;
use crate::outline::{Loop, Outline};
use crate::run::{Findings, Run};
use crate::widen::widen;
use crate::{Cause, Doubt, Options, Proof};
use foldhash::HashMap;
use pcc_checker::ranges::Verdict;
use pcc_checker::ranges::advice::Claim;
use pcc_checker::ranges::expression::Operand;
use pcc_checker::ranges::linear::Linear;
use pcc_checker::ranges::procedures::{Declared, Signature};
use pcc_checker::ranges::range::{AS_ON_ENTRY, HEAP, Range};
use pcc_checker::ranges::recording::{Event, Recording};
use pcc_format::budget::Budget;
use pcc_format::error::Result;
use pcc_format::instruction::{Op, Var};
use std::collections::{BTreeMap, BTreeSet};

/// How many facts a procedure may declare.
const PRECONDITIONS: u32 = 12;
/// How often a range grows to just what flows in, before it is widened.
const JOINS: u32 = 2;
const NARROWINGS: usize = 3;
/// Procedures that are met for the first time are run at once, inside each other, so that their callers can go on.
const NESTED_RUNS: usize = 64;
/// The search gives up on integers in memory after reading the program this often, and on all after twice that.
const READINGS: usize = 120;
const FREE_WORK: usize = 2_000_000;

/// What is kept of a procedure's last run, for a second proof to start from.
#[derive(Clone, Debug, Default)]
pub struct Solution {
    invariants: HashMap<u32, Invariant>,
    uses: Vec<Use>,
    /// For each statement's number, how many of its terms had a kind.
    kinds: HashMap<u32, u32>,
}

pub struct Solver<'a> {
    pub recording: &'a Recording<'a>,
    pub options: &'a Options<'a>,
    pub budget: &'a Budget,
    pub outlines: Vec<Outline>,
    /// The statements of each site.
    pub allocations: Vec<Vec<u32>>,
    pub declared: Declared,
    /// For each procedure, the invariants of its loops that are not open, by their statements' numbers.
    pub invariants: Vec<HashMap<u32, Invariant>>,
    /// Instructions and terms run so far.
    pub work: usize,
    /// The procedures to run again. The last is run first, since callers come after their callees.
    pending: BTreeSet<usize>,
    is_met: Vec<bool>,
    nested_runs: usize,
    callers: Vec<Vec<usize>>,
    /// The procedure of each range among the signatures'.
    owners: Vec<usize>,
    readers: Vec<Vec<usize>>,
    /// What flowed into each claim in each procedure's latest run.
    flows: Vec<BTreeMap<Claim, Range>>,
    growths: HashMap<Claim, u32>,
    /// Which procedures run inside a call that is removed, and whether all loops that stay are worth a measure.
    is_in_removed: Vec<bool>,
    measures_all: bool,
}

impl<'a> Solver<'a> {
    pub fn new(recording: &'a Recording<'a>, options: &'a Options<'a>, budget: &'a Budget) -> Self {
        let count = recording.procedures.len();
        let mut outlines: Vec<Outline> =
            recording.procedures.iter().map(|procedure| Outline::new(recording, procedure)).collect();
        let (mut callers, mut allocations) = (vec![Vec::new(); count], vec![Vec::new(); recording.site_count()]);
        let mut is_in_removed = vec![false; count];
        for caller in 0..count {
            outlines[caller].add_stride(1);
            for callee in std::mem::take(&mut outlines[caller].callees) {
                if callers[callee].last() != Some(&caller) {
                    callers[callee].push(caller);
                    outlines[callee]
                        .strides
                        .clone()
                        .into_iter()
                        .for_each(|stride| outlines[caller].add_stride(stride as u32));
                }
            }
        }
        for (index, procedure) in recording.procedures.iter().enumerate().rev() {
            for event in &procedure.events {
                match event.op {
                    Op::Cons { .. } | Op::Alloc { .. } | Op::Constant { .. } | Op::Borrow { .. } => {
                        allocations[event.site].push(event.number)
                    }
                    Op::Call { procedure, .. } => {
                        is_in_removed[procedure as usize] |= !event.is_kept || is_in_removed[index]
                    }
                    _ => {}
                }
            }
        }
        let (mut declared, mut owners) = (Declared::default(), Vec::new());
        for (index, &arity) in (0..).zip(recording.program.arities) {
            let facts = index * PRECONDITIONS..index * PRECONDITIONS;
            declared.signatures.push(Signature { ranges: owners.len() as u32, facts, ..Signature::default() });
            owners.extend(std::iter::repeat_n(index as usize, usize::from(arity) + 1));
        }
        declared.facts = vec![Linear::default(); declared.signatures.len() * PRECONDITIONS as usize];
        (declared.cells, declared.ranges) = (vec![Range::NOTHING; recording.cells], vec![Range::NOTHING; owners.len()]);
        declared.lifetimes = vec![0; recording.site_count()];
        Self {
            recording,
            options,
            budget,
            outlines,
            allocations,
            declared,
            invariants: vec![HashMap::default(); count],
            work: 0,
            pending: BTreeSet::from([count - 1]),
            is_met: vec![false; count],
            nested_runs: 0,
            callers,
            owners,
            readers: vec![Vec::new(); recording.cells],
            flows: vec![BTreeMap::new(); count],
            growths: HashMap::default(),
            is_in_removed,
            measures_all: true,
        }
    }

    pub fn solve(mut self) -> Result<Proof> {
        let earlier = self.options.earlier.filter(|earlier| !earlier.ranges.is_empty());
        let mut is_coarse = earlier.is_some_and(|earlier| earlier.is_coarse);
        is_coarse |= self.outlines.iter().flat_map(|outline| outline.loops.values()).any(Loop::is_given_up);
        // A loop with no measure is never removed. A program that has one needs measures only for what is removed.
        let endless = earlier
            .iter()
            .flat_map(|it| &it.doubts)
            .filter(|it| matches!(it.cause, Cause::NoMeasure | Cause::Recursion));
        let endless: Vec<Doubt> = endless.cloned().collect();
        match earlier.filter(|it| it.allocations == self.allocations && it.declared.cells.len() == self.recording.cells)
        {
            Some(earlier) => {
                (self.declared, self.is_met) = (earlier.declared.clone(), vec![true; self.is_met.len()]);
                self.invariants = earlier.procedures.iter().map(|solution| solution.invariants.clone()).collect();
            }
            None => is_coarse |= !self.search()?,
        }
        self.measures_all = endless.is_empty();
        self.pending.clear();
        loop {
            let mut findings =
                (0..self.is_met.len()).map(|procedure| self.certify(procedure, earlier)).collect::<Result<Vec<_>>>()?;
            let mut doubts: Vec<_> =
                findings.iter_mut().flat_map(|findings| std::mem::take(&mut findings.doubts)).collect();
            let is_endless = |doubt: &Doubt| endless.iter().any(|it| it.statement == doubt.statement);
            doubts.retain(|doubt| self.measures_all || doubt.cause != Cause::NoMeasure || is_endless(doubt));
            if findings.iter().flat_map(|findings| &findings.flows).all(|flow| flow.2) {
                return Ok(Proof { doubts, is_coarse, ..self.proof(findings) });
            }
            findings.into_iter().enumerate().for_each(|(procedure, findings)| self.commit(procedure, &findings));
            is_coarse |= !self.ascend()?;
        }
    }

    fn proof(mut self, findings: Vec<Findings>) -> Proof {
        let mut verdicts = vec![Verdict::UNREACHED; self.recording.statements as usize + 1];
        let mut previous = (0, false);
        for &(number, verdict, _) in findings.iter().flat_map(|findings| &findings.verdicts) {
            // A loop's head and its guard share a number.
            let is_bounded = if previous.0 == number { previous.1 } else { verdict.is_bounded };
            verdicts[number as usize] = Verdict { is_bounded, ..verdict };
            previous = (number, is_bounded);
        }
        let mut is_read = vec![false; self.recording.cells];
        findings.iter().flat_map(|findings| &findings.reads).for_each(|&cell| is_read[cell as usize] = true);
        for (cell, _) in self
            .declared
            .cells
            .iter_mut()
            .zip(is_read)
            .filter(|(cell, is_read)| !is_read && cell.is_within(Range::ANY_INTEGER))
        {
            *cell = Range::ANY_INTEGER;
        }
        let ranges =
            encode(&self.declared, self.recording.program.arities, findings.iter().flat_map(|findings| &findings.log));
        let solution = |(findings, invariants): (Findings, _)| {
            let kinds = findings.verdicts.iter().map(|&(number, _, kinds)| (number, kinds)).collect();
            Solution { invariants, uses: findings.uses, kinds }
        };
        let procedures = findings.into_iter().zip(self.invariants).map(solution).collect();
        Proof {
            ranges,
            verdicts,
            procedures,
            declared: self.declared,
            allocations: self.allocations,
            ..Proof::default()
        }
    }

    pub fn wants_measure(&self, procedure: usize, head: &Event<'_>) -> bool {
        self.measures_all || !head.is_kept || self.is_in_removed[procedure]
    }

    /// Tells whether it ended with full precision.
    fn search(&mut self) -> Result<bool> {
        if !self.ascend()? {
            return Ok(false);
        }
        for round in 0..NARROWINGS {
            if self.work > self.allowance() / 2 || !self.narrow(round == 0) {
                break;
            }
            if !self.ascend()? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn allowance(&self) -> usize {
        FREE_WORK + READINGS * (self.recording.terms.len() + self.recording.statements as usize)
    }

    fn ascend(&mut self) -> Result<bool> {
        let (mut next, mut concessions) = (usize::MAX, 0);
        // Sweeps go from callers to callees, and a procedure waits for the next sweep if this one has passed it.
        while let Some(&procedure) = self.pending.range(..next).next_back().or(self.pending.last()) {
            if concessions < 2 && self.work > self.allowance() * (concessions + 1) {
                concessions += 1;
                self.give_up(concessions == 2);
            }
            self.explore(procedure)?;
            next = procedure;
        }
        Ok(concessions == 0)
    }

    fn give_up(&mut self, on_all: bool) {
        for range in self.declared.cells.iter_mut().chain(&mut self.declared.ranges) {
            if on_all || range.is_integer() {
                *range = if on_all { Range::ANYTHING } else { Range::ANY_INTEGER };
            }
        }
        if on_all {
            self.declared.lifetimes.fill(HEAP);
            self.declared.signatures.iter_mut().for_each(|signature| signature.facts.end = signature.facts.start);
        }
        self.pending.extend(0..self.is_met.len());
    }

    fn relevant(&self, procedure: usize) -> Filter {
        let spare = Var::Local(self.recording.procedures[procedure].locals);
        Filter::Variables(self.outlines[procedure].relevant.iter().copied().chain([spare]).collect())
    }

    fn explore(&mut self, procedure: usize) -> Result<()> {
        self.pending.remove(&procedure);
        if !std::mem::replace(&mut self.is_met[procedure], true) {
            self.guess_preconditions(procedure);
        }
        let effects =
            |declared: &Declared| declared.signatures.get(procedure).map(|it| (it.summary.writes, it.summary.releases));
        let (before, filter) = (effects(&self.declared), self.relevant(procedure));
        let findings = Run::new(self, procedure, filter, false).finish()?;
        if effects(&self.declared) != before && self.nested_runs == 0 {
            self.pending.extend(&self.callers[procedure]);
        }
        self.commit(procedure, &findings);
        Ok(())
    }

    /// Runs a callee that has never returned, with its first arguments.
    pub fn meet_callee(&mut self, callee: usize, arguments: &[Operand]) -> Result<()> {
        if self.is_met[callee] || self.nested_runs == NESTED_RUNS {
            return Ok(());
        }
        for (index, argument) in
            (self.declared.signatures[callee].ranges..).zip(arguments).filter(|(_, it)| !it.may_overflow)
        {
            self.grow(Claim::Signature(index), argument.range, &[]);
        }
        self.nested_runs += 1;
        self.explore(callee)?;
        self.nested_runs -= 1;
        Ok(())
    }

    fn guess_preconditions(&mut self, procedure: usize) {
        let Some(signature) = self.declared.signatures.get_mut(procedure) else { return };
        let parameters =
            &self.declared.ranges[signature.ranges as usize..][..self.recording.program.arities[procedure].into()];
        signature.facts.end = signature.facts.start;
        for guess in
            preconditions(parameters, &self.outlines[procedure].strides).into_iter().take(PRECONDITIONS as usize)
        {
            self.declared.facts[signature.facts.end as usize] = guess;
            signature.facts.end += 1;
        }
        if !signature.facts.is_empty() {
            self.pending
                .extend(self.callers[procedure].iter().filter(|&&caller| self.is_met[caller] && self.nested_runs == 0));
        }
    }

    fn commit(&mut self, procedure: usize, findings: &Findings) {
        for &cell in &findings.reads {
            if let Err(at) = self.readers[cell as usize].binary_search(&procedure) {
                self.readers[cell as usize].insert(at, procedure);
            }
        }
        let (mut flows, mut broken) = (BTreeMap::<Claim, Range>::new(), BTreeSet::new());
        for &(claim, value, holds) in &findings.flows {
            match claim {
                Claim::Precondition(index) => broken.extend((!holds).then_some(index)),
                Claim::Lifetime(site) if value.flags > self.declared.lifetimes[site as usize] => {
                    self.declared.lifetimes[site as usize] = value.flags;
                    let owner =
                        |&number: &u32| self.recording.procedures.partition_point(|it| it.events[0].number <= number);
                    let owners = self.allocations[site as usize].iter().map(owner);
                    self.pending.extend(owners.flat_map(|after| after.saturating_sub(2)..after));
                }
                Claim::Lifetime(_) => {}
                _ => _ = flows.entry(claim).and_modify(|all| *all = all.join(value)).or_insert(value),
            }
        }
        for index in broken.into_iter().rev() {
            let (callee, facts) =
                (index / PRECONDITIONS, &mut self.declared.signatures[(index / PRECONDITIONS) as usize].facts);
            if facts.contains(&index) {
                self.declared.facts[index as usize..facts.end as usize].rotate_left(1);
                facts.end -= 1;
                self.pending.insert(callee as usize);
            }
        }
        flows.iter().for_each(|(&claim, &value)| self.grow(claim, value, &findings.stops));
        self.flows[procedure] = flows;
    }

    /// The range that a claim declares.
    fn claimed(&mut self, claim: Claim) -> &mut Range {
        match claim {
            Claim::Cell(cell) => &mut self.declared.cells[cell as usize],
            Claim::Signature(index) => &mut self.declared.ranges[index as usize],
            _ => unreachable!("only cells and signatures have ranges for the whole program"),
        }
    }

    fn declare(&mut self, claim: Claim, range: Range) {
        *self.claimed(claim) = range;
        match claim {
            Claim::Signature(index) => {
                let owner = self.owners[index as usize];
                match self.owners.get(index as usize + 1) == Some(&owner) {
                    true => _ = self.pending.insert(owner),
                    false => self.pending.extend(self.callers[owner].iter().filter(|&&caller| self.is_met[caller])),
                }
            }
            Claim::Cell(cell) => self.pending.extend(&self.readers[cell as usize]),
            _ => {}
        }
    }

    fn declarable(&self, value: Range) -> Range {
        if value.origin == AS_ON_ENTRY { value } else { value.passed(self.recording.program.globals) }
    }

    fn grow(&mut self, claim: Claim, value: Range, stops: &[i64]) {
        let (old, value) = (*self.claimed(claim), self.declarable(value));
        if !value.is_within(old) {
            let growths = *self.growths.entry(claim).and_modify(|count| *count += 1).or_insert(0);
            let new = growths.checked_sub(JOINS + 1).map_or(old.join(value), |tries| widen(old, value, tries, stops));
            self.declare(claim, new);
        }
    }

    /// Shrinks each range to what flows into it, and tells whether any procedure must be run again.
    fn narrow(&mut self, guesses_again: bool) -> bool {
        let mut all = BTreeMap::<Claim, Range>::new();
        for (&claim, &value) in self.flows.iter().flatten() {
            all.entry(claim).and_modify(|all| *all = all.join(value)).or_insert(value);
        }
        for (claim, value) in all {
            let value = self.declarable(value);
            if value != *self.claimed(claim) && value.is_within(*self.claimed(claim)) {
                self.declare(claim, value);
            }
        }
        self.pending.iter().for_each(|&procedure| self.invariants[procedure].clear());
        // A fact may have been dropped only because an argument's range was too wide.
        for procedure in self.pending.clone().into_iter().filter(|_| guesses_again) {
            self.guess_preconditions(procedure);
        }
        !self.pending.is_empty()
    }

    /// Runs a procedure for the certificate, with as few facts as prove what the earlier proof did.
    fn certify(&mut self, procedure: usize, earlier: Option<&Proof>) -> Result<Findings> {
        let events = &self.recording.procedures[procedure].events;
        let has_measures = events.iter().any(|event| event.op == Op::Loop && self.wants_measure(procedure, event));
        if let Some((proof, solution)) = earlier.map(|proof| (proof, &proof.procedures[procedure])) {
            for filter in Filter::leanest_first(&solution.uses, has_measures) {
                let invariants = self.invariants[procedure].clone();
                let lean = Run::new(self, procedure, filter, true).finish()?;
                let is_as_good = |&(number, now, kinds): &(u32, Verdict, u32)| {
                    let was = proof.verdicts[number as usize];
                    now.is_unreached
                        || (!was.is_unreached
                            && (now.proved, now.is_storable) >= (was.proved, was.is_storable)
                            && (kinds == 0 || was.guard.is_none() || now.guard == was.guard)
                            && (kinds == 0 || Some(&kinds) >= solution.kinds.get(&number)))
                };
                let mut heads =
                    events.iter().filter(|event| event.op == Op::Loop && self.wants_measure(procedure, event));
                let is_measured = |head: &Event<'_>| self.invariants[procedure][&head.number].measure.is_some();
                if lean.verdicts.iter().all(is_as_good)
                    && lean.flows.iter().all(|flow| flow.2)
                    && heads.all(|head| {
                        is_measured(head) || solution.invariants.get(&head.number).is_none_or(|it| it.measure.is_none())
                    })
                {
                    return Ok(lean);
                }
                self.invariants[procedure] = invariants;
            }
        }
        let filter = self.relevant(procedure);
        Run::new(self, procedure, filter, true).finish()
    }
}
