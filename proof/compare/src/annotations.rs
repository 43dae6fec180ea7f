//! Restates what the range rules knew as claims for the proved ones. `model/search.ml` drops those that do not hold.

use crate::syntax::{Decoded, list, option, variable};
use pcc_checker::ranges::interval::Interval;
use pcc_checker::ranges::linear::{Atom, Linear};
use pcc_checker::ranges::range::{BORN, ENDED, LOOSE, READ_ONLY, Range, WINDOWED, ZERO};
use pcc_checker::witness::{Knowledge, Step, Witness};
use pcc_format::instruction::{Op, Var};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display};

/// The globals that a procedure or its callees name, and those that they assign.
#[derive(Clone, Default, PartialEq)]
pub struct Globals {
    named: BTreeSet<u32>,
    written: BTreeSet<u32>,
}

fn global(var: Var) -> Option<u32> {
    if let Var::Global(index) = var { Some(index) } else { None }
}

impl Globals {
    pub fn of_each(source: &Decoded<'_>) -> Vec<Self> {
        let mut all = vec![Self::default(); source.procedures.len()];
        loop {
            let before = all.clone();
            for (own, body) in all.iter_mut().zip(&source.procedures) {
                for instruction in body {
                    own.named.extend(instruction.reads.iter().copied().filter_map(global));
                    own.written.extend(instruction.op.target().and_then(global));
                    if let Op::Call { procedure, .. } = instruction.op {
                        own.named.extend(&before[procedure as usize].named);
                        own.written.extend(&before[procedure as usize].written);
                    }
                }
                own.named.extend(&own.written);
            }
            if all == before {
                return all;
            }
        }
    }
}

/// A constant, and multiples of an annotation's atoms.
#[derive(Clone, Default)]
struct Sum(i128, Vec<(i128, usize)>);

impl Sum {
    fn int(constant: impl Into<i128>) -> Self {
        Self(constant.into(), Vec::new())
    }

    fn term(factor: impl Into<i128>, atom: usize) -> Self {
        Self(0, vec![(factor.into(), atom)])
    }

    fn plus(&self, other: &Self, factor: i128) -> Self {
        let added = other.1.iter().map(|&(times, atom)| (times * factor, atom));
        Self(self.0 + other.0 * factor, self.1.iter().copied().chain(added).collect())
    }
}

impl Display for Sum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({} {})", self.0, list(self.1.iter().map(|(factor, atom)| format!("({factor} {atom})"))))
    }
}

/// What the addresses of one origin share.
#[derive(Clone)]
struct Reach {
    block: Sum,
    start: Sum,
    length: Sum,
}

/// Atom 0 counts the blocks at the procedure's start. The counters of the open loops follow, and then `sources`.
#[derive(Default)]
struct Annotation {
    counters: usize,
    sources: Vec<String>,
    claims: Vec<String>,
    sums: BTreeMap<Atom, Sum>,
    origins: BTreeMap<u32, Reach>,
}

impl Annotation {
    fn atom(&mut self, source: String, factor: u32) -> Sum {
        self.sources.push(source);
        Sum::term(factor, self.counters + self.sources.len())
    }

    fn fact(&mut self, sum: &Sum) {
        self.claims.push(format!("(fact {sum})"));
    }

    fn bounded(&mut self, source: String, Interval { lo, hi, stride }: Interval) -> Sum {
        if lo == hi {
            return Sum::int(lo);
        }
        let sum = self.atom(source, stride);
        self.fact(&sum.plus(&Sum::int(lo), -1));
        self.fact(&Sum::int(hi).plus(&sum, -1));
        sum
    }

    fn value(&mut self, name: &str, at: Interval) -> Sum {
        self.bounded(format!("(value {name} {})", { at.stride }), at)
    }

    fn reach(&mut self, name: &str, range: Range) -> Reach {
        if let Some(shared) = self.origins.get(&range.origin) {
            return shared.clone();
        }
        let block = self.atom(format!("(block {name})"), 1);
        let start = if range.has(WINDOWED) { self.atom(format!("(start {name})"), 1) } else { Sum::int(0) };
        let length =
            self.bounded(format!("(reach {name})"), Interval::new(range.length.0.into(), range.length.1.into()));
        let age = Sum::term(1, 0).plus(&block, -1);
        self.fact(&if range.origin & BORN == 0 { age.plus(&Sum::int(1), -1) } else { Sum::default().plus(&age, -1) });
        let reach = Reach { block, start, length };
        if range.origin != 0 {
            self.origins.insert(range.origin, reach.clone());
            self.sums.insert(Atom::length(range.origin), reach.length.clone());
        }
        reach
    }

    /// Of a variable's claims the first that holds counts, so weaker ones follow.
    fn describe(&mut self, var: Var, range: Range) {
        let name = variable(var);
        let mut symbols = Vec::new();
        if range.is_integer() {
            let sum = self.value(&name, range.at);
            symbols.push(format!("(integer {sum})"));
            if { range.at.stride } != 1 || range.at.constant().is_some() {
                symbols.push(format!("(integer {})", self.value(&name, Interval::FULL)));
            }
            self.sums.insert(Atom::value(var), sum);
        } else if range.is_address() && !range.has(ZERO | LOOSE) {
            let (Reach { block, start, length }, offset) = (self.reach(&name, range), self.value(&name, range.at));
            if range.room > i32::MIN && !(length.1.is_empty() && offset.1.is_empty()) {
                self.fact(&length.plus(&offset, -1).plus(&Sum::int(range.room), -1));
            }
            let (has_window, may_write) = (range.has(WINDOWED), !range.has(READ_ONLY));
            for is_alive in [true, false].into_iter().skip(range.has(ENDED).into()) {
                symbols
                    .push(format!("(pointer {block} {start} {offset} {length} {has_window} {is_alive} {may_write})"));
            }
            self.sums.insert(Atom::value(var), offset);
        }
        if range.is_address() {
            symbols.push("not-nil".into());
        }
        self.claims.extend(symbols.into_iter().map(|symbol| format!("(is {name} {symbol})")));
    }

    /// Origins are numbered in the order of the code, and so as a rule are their blocks.
    fn order_blocks(&mut self) {
        let born = self.origins.iter().filter(|(origin, _)| *origin & BORN != 0);
        let blocks: Vec<Sum> = born.map(|(_, reach)| reach.block.clone()).collect();
        for (index, later) in blocks.iter().enumerate() {
            blocks[..index].iter().for_each(|earlier| self.fact(&later.plus(earlier, -1).plus(&Sum::int(1), -1)));
        }
    }

    /// A measure is at most its fall times its loop's counter, so that may stand for it only where it adds.
    fn restate(&self, fact: &Linear) -> Option<Sum> {
        fact.terms().try_fold(Sum::int(fact.constant), |sum, (atom, factor)| {
            let term = self.sums.get(&atom).filter(|_| factor > 0 || !atom.is_measure())?;
            Some(sum.plus(term, factor.into()))
        })
    }
}

/// No knowledge claims that no run comes there.
pub fn annotation(knowledge: Option<&Knowledge>, globals: &Globals) -> String {
    let Some(Knowledge { values, facts, loops }) = knowledge else { return "(() (never))".into() };
    let mut annotation = Annotation { counters: loops.len(), ..Annotation::default() };
    for (atom, open) in (1..).zip(loops) {
        annotation.sums.extend(open.limit.map(|(fall, _)| (open.measure, Sum::term(fall, atom))));
    }
    for &(var, range) in values.iter().filter(|(var, _)| global(*var).is_none_or(|it| globals.named.contains(&it))) {
        annotation.describe(var, range);
    }
    annotation.order_blocks();
    let restated: Vec<Sum> = facts.iter().filter_map(|fact| annotation.restate(fact)).collect();
    restated.iter().for_each(|fact| annotation.fact(fact));
    format!("({} {})", list(annotation.sources), list(annotation.claims))
}

/// What a procedure requires and ensures, and the globals that it writes.
pub fn contract(witness: &Witness, procedure: usize, start: &Step, globals: &Globals) -> String {
    let ensured = witness.results.get(procedure).map(|&result| {
        let written = globals.written.iter().map(|&index| (Var::Global(index), witness.globals[index as usize]));
        let values = written.chain([(Var::Local(0), result)]).collect();
        (result != Range::NOTHING).then_some(Knowledge { values, ..Knowledge::default() })
    });
    let requires = option(witness.has_ranges.then(|| annotation(start.knowledge.as_ref(), globals)));
    let ensures = option(ensured.map(|knowledge| annotation(knowledge.as_ref(), globals)));
    format!("({requires} {ensures} {})", list(&globals.written))
}
