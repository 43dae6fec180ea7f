//! Finds a loop's invariant: it widens ranges and drops facts until the body keeps them, then narrows, then measures.

use crate::Span;
use crate::guess::Entry;
use crate::outline::Loop;
use crate::widen::widen;
use pcc_checker::ranges::Walk;
use pcc_checker::ranges::linear::{Atom, Linear};
use pcc_checker::ranges::measure::Measure;
use pcc_checker::ranges::procedures::Declared;
use pcc_checker::ranges::range::{AS_ON_ENTRY, Range};
use pcc_format::instruction::Var;
use std::collections::BTreeMap;

/// The rest of the checker's list is left to the facts of the body.
const STATED_FACTS: usize = 24;
const NARROWINGS: u32 = 2;
const MEASURES: usize = 8;
/// After this many runs of one visit, whatever still changes is given up.
const PATIENCE: u32 = 40;

/// What the loop does to one local.
#[derive(Clone, Debug)]
struct Local {
    /// What its range on entry is widened by.
    added: Range,
    tries: u32,
    /// In the latest run: what came back to the head, whether that fitted, and what was assigned.
    returned: Range,
    fits: bool,
    assigned: Range,
    stops: Vec<i64>,
}

impl Default for Local {
    fn default() -> Self {
        Self {
            added: Range::NOTHING,
            tries: 0,
            returned: Range::NOTHING,
            fits: true,
            assigned: Range::NOTHING,
            stops: Vec::new(),
        }
    }
}

/// It outlasts a visit, so that an inner loop starts from what it found the time before.
#[derive(Clone, Debug, Default)]
pub struct Invariant {
    /// What the certificate says.
    pub entries: Vec<(u32, Range)>,
    pub facts: Vec<Linear>,
    pub measure: Option<Measure>,
    locals: BTreeMap<u32, Local>,
    guesses: Vec<Linear>,
    /// The facts that the body has broken, and those that did not hold on this entry.
    broken: Vec<Linear>,
    failed: Vec<Linear>,
    pub is_measure_broken: bool,
    broken_measures: Vec<Measure>,
    /// What the first round added to each local at most, inner loops included.
    pub strides: BTreeMap<u32, i64>,
    has_run: bool,
    /// What inner loops found of such locals, which may hold around them too.
    hints: Vec<Linear>,
    /// These count within one visit.
    runs: u32,
    is_weakened: bool,
    narrowings: u32,
}

/// Whether a loop must be run again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Revision {
    None,
    /// It should, to be better or to have a true measure.
    Deferred,
    Due,
}

/// `added`, as the rules join it with the range on entry.
fn at_head(on_entry: Range, added: Range) -> Range {
    on_entry.join(Range { origin: if added.origin == AS_ON_ENTRY { on_entry.origin } else { 0 }, ..added })
}

/// The inverse of [`at_head`].
fn as_added(on_entry: Range, head: Range) -> Range {
    let keeps_origin = head.is_address() && head.origin == on_entry.origin;
    Range { origin: if keeps_origin { AS_ON_ENTRY } else { 0 }, ..head }
}

impl Invariant {
    pub fn sees(&mut self, local: u32, value: Range, holds: bool) {
        let local = self.locals.entry(local).or_default();
        (local.returned, local.fits) = (local.returned.join(value), local.fits && holds);
    }

    pub fn sees_assignment(&mut self, local: u32, value: Range) {
        if let Some(local) = self.locals.get_mut(&local) {
            local.assigned = local.assigned.join(value);
        }
    }

    pub fn sees_stops(&mut self, local: u32, stops: [i64; 2]) {
        if let Some(local) = self.locals.get_mut(&local).filter(|local| local.stops.len() < 16) {
            local.stops.extend(stops.into_iter().filter(|stop| !local.stops.contains(stop)).collect::<Vec<_>>());
        }
    }

    pub fn tests(&mut self, index: usize, holds: bool) -> Linear {
        self.failed.extend((!holds).then_some(self.facts[index]));
        self.facts[index]
    }

    /// Begins a visit with the guesses at its facts.
    pub fn enter(&mut self, entry: &Entry<'_>, guesses: Vec<Linear>) {
        for &var in entry.body.changes.keys() {
            let Var::Local(index) = var else { continue };
            let is_sought = entry.outline.is_carried(var) && !entry.body.is_given_up();
            let added = if is_sought { Range::NOTHING } else { Range::ANYTHING };
            self.locals.entry(index).or_insert_with(|| Local { added, ..Local::default() });
        }
        self.guess(guesses);
        (self.runs, self.narrowings, self.is_weakened) = (0, 0, false);
        self.prepare(entry);
    }

    fn guess(&mut self, own: Vec<Linear>) {
        self.guesses = self.hints.iter().copied().filter(|hint| !own.contains(hint)).collect();
        self.guesses.extend(own);
        self.guesses.retain(|guess| !self.broken.contains(guess));
    }

    /// Takes the facts of an inner loop that tie a running total to a counter.
    pub fn take_hints(&mut self, inner: &Self) {
        let is_total = |(atom, _): (Atom, i32)| matches!(atom.variable(), Some(Var::Local(index)) if inner.strides.contains_key(&index));
        for fact in inner.facts.iter().filter(|fact| fact.terms().any(is_total)) {
            if !self.has_run && !self.hints.contains(fact) && fact.terms().all(|(atom, _)| atom.variable().is_some()) {
                self.hints.push(*fact);
            }
        }
    }

    fn prepare(&mut self, entry: &Entry<'_>) {
        self.facts = self.guesses.iter().copied().take(STATED_FACTS).collect();
        self.failed.clear();
        self.is_measure_broken = false;
        self.entries.clear();
        for (&index, local) in &mut self.locals {
            (local.returned, local.fits, local.assigned) = (Range::NOTHING, true, Range::NOTHING);
            let on_entry = entry.walk.locals.get(index).unwrap_or(Range::ANYTHING);
            let head = at_head(on_entry, local.added);
            if head != on_entry {
                self.entries.push((index, as_added(on_entry, head)));
            }
        }
    }

    /// Drops the facts that do not hold on entry, and tells whether there were any.
    pub fn revise_on_entry(&mut self, entry: &Entry<'_>) -> bool {
        let is_revised = !self.failed.is_empty();
        if is_revised {
            self.guesses.retain(|guess| !self.failed.contains(guess));
            self.prepare(entry);
        }
        is_revised
    }

    /// Stands before another run of its procedure, in which ranges may grow again.
    pub fn renew(&mut self) {
        self.locals.values_mut().for_each(|local| local.tries = 0);
    }

    /// After a run of the body: changes the invariant if it should. What is only an improvement waits for the
    /// outermost loop's next run, unless this loop had to be run again anyway. That keeps deep nests cheap.
    pub fn revise(&mut self, entry: &Entry<'_>, is_outermost: bool, wants_measure: bool) -> Revision {
        self.runs += 1;
        let is_first_round = !self.has_run
            && !entry.body.is_given_up()
            && self.locals.values().any(|local| local.returned != Range::NOTHING);
        self.has_run |= is_first_round;
        let has_new_strides = is_first_round && self.find_strides(entry);
        let revision = if self.weaken(entry) || has_new_strides {
            self.is_weakened = true;
            Revision::Due
        } else if entry.body.is_given_up() {
            Revision::None
        } else if !entry.is_last_run && self.narrow(entry) {
            if self.is_weakened || is_outermost { Revision::Due } else { Revision::Deferred }
        } else {
            self.revise_measure(entry, wants_measure)
        };
        if has_new_strides {
            self.guess(Entry { strides: &self.strides, ..*entry }.facts());
        }
        self.prepare(entry);
        revision
    }

    /// Tells whether the first round moved a local by other than its own statements' steps.
    fn find_strides(&mut self, entry: &Entry<'_>) -> bool {
        for (&index, local) in self.locals.iter().filter(|(_, local)| local.returned != Range::NOTHING) {
            let (start, end) =
                (entry.walk.locals.get(index).unwrap_or(Range::ANYTHING).values(), local.returned.values());
            let (up, down) = (end.hi.saturating_sub(start.hi), end.lo.saturating_sub(start.lo));
            let stride = if down >= 0 { up } else { down };
            if start.constant().is_some()
                && (1..1 << 24).contains(&stride.unsigned_abs())
                && stride != entry.step(Var::Local(index))
            {
                self.strides.insert(index, stride);
            }
        }
        !self.strides.is_empty() || !self.hints.is_empty()
    }

    fn weaken(&mut self, entry: &Entry<'_>) -> bool {
        // In a first round the counters are constants, and their steps carry no fact along.
        if self.locals.values().any(|local| !local.fits && local.tries == 0) && self.runs == 1 {
            self.failed.clear();
        }
        let mut is_weakened = !self.failed.is_empty();
        self.guesses.retain(|guess| !self.failed.contains(guess) && self.runs < PATIENCE);
        self.broken.append(&mut self.failed);
        for (&index, local) in self.locals.iter_mut().filter(|(_, local)| !local.fits) {
            let on_entry = entry.walk.locals.get(index).unwrap_or(Range::ANYTHING);
            let head = at_head(on_entry, local.added);
            // What no step moves, such as a state that is looked up, may well have shown all its values.
            let is_settling =
                local.tries == 0 && entry.body.changes.get(&Var::Local(index)).is_none_or(|it| it.steps.is_none());
            let wider = match is_settling {
                true => head.join(local.returned),
                false => widen(head, local.returned, local.tries, &local.stops),
            };
            local.added = if self.runs < PATIENCE { as_added(on_entry, wider) } else { Range::ANYTHING };
            local.tries += 1;
            is_weakened = true;
        }
        if is_weakened && self.narrowings > 0 {
            self.narrowings = NARROWINGS;
        }
        is_weakened
    }

    /// A local is what it was on entry, or something that was both assigned to it and came back.
    fn narrow(&mut self, entry: &Entry<'_>) -> bool {
        let mut is_narrowed = false;
        for (&index, local) in self.locals.iter_mut().filter(|_| self.narrowings < NARROWINGS) {
            let on_entry = entry.walk.locals.get(index).unwrap_or(Range::ANYTHING);
            let head = at_head(on_entry, local.added);
            if head == Range::ANYTHING || !entry.outline.relevant.contains(&Var::Local(index)) {
                continue;
            }
            // A range that comes back as it was is not seen.
            let returned =
                if local.returned == Range::NOTHING && local.assigned == head { head } else { local.returned };
            let (mut narrower, assigned) = (on_entry.join(returned), on_entry.join(local.assigned));
            if narrower.is_integer() && assigned.is_integer() {
                narrower = narrower.meet(assigned.at.lo, assigned.at.hi);
            }
            narrower.origin = head.origin;
            if narrower != head && narrower.is_within(head) {
                (local.added, is_narrowed) = (as_added(on_entry, narrower), true);
            }
        }
        self.narrowings += u32::from(is_narrowed);
        is_narrowed
    }

    fn range_at_head(&self, var: Var, walk: &Walk<'_>, declared: &Declared) -> Range {
        let on_entry = walk.range(var, declared).unwrap_or(Range::ANYTHING);
        match var {
            Var::Local(index) => self.locals.get(&index).map_or(on_entry, |local| at_head(on_entry, local.added)),
            Var::Global(index) => declared.cells[index as usize],
        }
    }

    /// The values at the head of the integers that the loop compares first.
    pub fn compared(&self, walk: &Walk<'_>, declared: &Declared, body: &Loop) -> Vec<(Var, Span)> {
        let variables = body.comparisons.iter().take(1).flat_map(Linear::terms).filter_map(|(atom, _)| atom.variable());
        let ranges = variables.map(|var| (var, self.range_at_head(var, walk, declared)));
        ranges.filter(|(_, range)| range.is_integer()).map(|(var, range)| (var, (range.at.lo, range.at.hi))).collect()
    }

    fn revise_measure(&mut self, entry: &Entry<'_>, wants_measure: bool) -> Revision {
        self.broken_measures.extend(self.measure.filter(|_| self.is_measure_broken));
        let head = |var| self.range_at_head(var, entry.walk, entry.declared);
        let guesses =
            if wants_measure && self.broken_measures.len() < MEASURES && !(entry.is_last_run && self.is_measure_broken)
            {
                entry.measures(head)
            } else {
                Vec::new()
            };
        let best = guesses.into_iter().find(|guess| !self.broken_measures.contains(guess));
        match std::mem::replace(&mut self.measure, best) {
            _ if self.is_measure_broken && entry.is_last_run => Revision::Due,
            old if old == best => Revision::None,
            _ => Revision::Deferred,
        }
    }
}
