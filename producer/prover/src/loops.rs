//! Finds a loop's invariant: it widens ranges and drops facts until the body keeps them, then narrows, then measures.

use crate::guess::Entry;
use crate::widen::widen;
use pcc_checker::ranges::linear::Linear;
use pcc_checker::ranges::range::{AS_ON_ENTRY, Range};
use pcc_format::instruction::Var;
use std::collections::BTreeMap;

/// The rest of the checker's list is left to the facts of the body.
const STATED_FACTS: usize = 12;
const NARROWINGS: u32 = 2;
const MEASURES: usize = 6;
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
    pub measure: Option<(Linear, u32)>,
    locals: BTreeMap<u32, Local>,
    guesses: Vec<Linear>,
    /// The facts that the body has broken, and those that did not hold on this entry.
    broken: Vec<Linear>,
    failed: Vec<Linear>,
    pub is_measure_broken: bool,
    broken_measures: Vec<(Linear, u32)>,
    runs: u32,
    narrowings: u32,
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
            let added = if entry.outline.is_carried(var) { Range::NOTHING } else { Range::ANYTHING };
            self.locals.entry(index).or_insert_with(|| Local { added, ..Local::default() });
        }
        self.guesses = guesses;
        self.guesses.retain(|guess| !self.broken.contains(guess));
        (self.runs, self.narrowings) = (0, 0);
        self.broken_measures.clear();
        self.prepare(entry);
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

    /// After a run of the body: changes the invariant if it should, and tells whether it did.
    pub fn revise(&mut self, entry: &Entry<'_>, wants_measure: bool) -> bool {
        self.runs += 1;
        let is_revised = self.weaken(entry) || self.narrow(entry) || self.revise_measure(entry, wants_measure);
        if is_revised {
            self.prepare(entry);
        }
        is_revised
    }

    fn weaken(&mut self, entry: &Entry<'_>) -> bool {
        let mut is_weakened = !self.failed.is_empty();
        self.guesses.retain(|guess| !self.failed.contains(guess) && self.runs < PATIENCE);
        self.broken.append(&mut self.failed);
        for (&index, local) in self.locals.iter_mut().filter(|(_, local)| !local.fits) {
            let on_entry = entry.walk.locals.get(index).unwrap_or(Range::ANYTHING);
            let wider = widen(at_head(on_entry, local.added), local.returned, local.tries, &local.stops);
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
            let (mut narrower, assigned) = (on_entry.join(local.returned), on_entry.join(local.assigned));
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

    fn revise_measure(&mut self, entry: &Entry<'_>, wants_measure: bool) -> bool {
        self.broken_measures.extend(self.measure.filter(|_| self.is_measure_broken));
        let head = |var| {
            let on_entry = entry.walk.range(var, entry.declared).unwrap_or(Range::ANYTHING);
            match var {
                Var::Local(index) => self.locals.get(&index).map_or(on_entry, |local| at_head(on_entry, local.added)),
                Var::Global(index) => entry.declared.cells[index as usize],
            }
        };
        let guesses =
            if wants_measure && self.broken_measures.len() < MEASURES { entry.measures(head) } else { Vec::new() };
        let best = guesses.into_iter().find(|guess| !self.broken_measures.contains(guess));
        self.narrowings = NARROWINGS;
        std::mem::replace(&mut self.measure, best) != best
    }
}
