//! What the text of a procedure suggests about its loops, before anything is known of its values.

use foldhash::{HashMap, HashSet};
use pcc_checker::ranges::linear::{Atom, Linear};
use pcc_checker::ranges::recording::{Event, Procedure, Recording};
use pcc_format::instruction::{Op, Term, Var};
use pcc_format::operator::{Binary, Unary};
use std::collections::BTreeMap;

/// Longer lists would only crowd out each other's guesses.
const HINTS: usize = 24;
const SEARCHED_LEVELS: u32 = 8;

/// How a loop changes a variable.
#[derive(Clone, Copy, Debug, Default)]
pub struct Change {
    /// What its statements add to it: the least and the greatest amount, by size.
    pub steps: Option<(i64, i64)>,
    /// Some statement adds another variable to it.
    pub is_total: bool,
}

#[derive(Debug, Default)]
pub struct Loop {
    pub changes: BTreeMap<Var, Change>,
    /// The difference of the two sides of each comparison in it.
    pub comparisons: Vec<Linear>,
    /// For each access through a variable: that variable, and the offset just after the access.
    pub accesses: Vec<(Var, Linear)>,
    /// The least constant that it divides by, as far as a measure can say.
    pub divisor: Option<i32>,
    /// How many levels of loops lie inside it.
    levels: u32,
}

#[derive(Debug, Default)]
pub struct Outline {
    /// By the index of their heads among the events.
    pub loops: HashMap<usize, Loop>,
    /// The locals that may be read after a loop's head without being assigned first.
    pub carried: Vec<bool>,
    /// The variables that may decide a check, a guard or an argument.
    pub relevant: HashSet<Var>,
    /// The lengths of the elements that it indexes.
    pub strides: Vec<i32>,
    pub callees: Vec<usize>,
}

/// An expression as a sum over variables, as if nothing wrapped, and the first variable in it.
type Guess = (Option<Linear>, Option<Var>);

impl Outline {
    pub fn new(recording: &Recording<'_>, procedure: &Procedure<'_>) -> Self {
        let mut outline = Self { carried: carried(recording, procedure), ..Self::default() };
        let (mut open, mut temporaries) = (Vec::<Option<(usize, Loop)>>::new(), HashMap::<Var, Guess>::default());
        let mut sources = HashMap::<Var, Vec<Var>>::default();
        for (index, event) in procedure.events.iter().enumerate() {
            let terms = &recording.terms[event.terms.clone()];
            let mut found = Loop::default();
            let operands = outline.evaluate(terms, &temporaries, &mut found);
            outline.observe(event, &operands, &mut found);
            let read = terms.iter().filter_map(|term| if let Term::Var(var) = term { Some(*var) } else { None });
            match event.op {
                Op::Assign(to) => sources.entry(to).or_default().extend(read),
                Op::Store { .. } => {
                    outline.relevant.extend(read.take(if operands[1].1.is_some() { 3 } else { usize::MAX }))
                }
                _ => outline.relevant.extend(read),
            }
            if let Some(to) = event.op.target() {
                let value = operands.first().copied().filter(|_| event.op == Op::Assign(to));
                let step = value.and_then(|value| value.0?.plus(&Linear::of(Atom::value(to)), -1));
                let is_total =
                    step.is_some_and(|step| step.terms().next().is_some() && step.factor(Atom::value(to)) == 0);
                let step = step.filter(|step| step.terms().next().is_none()).map(|step| (step.constant, step.constant));
                found.changes.insert(to, Change { steps: step, is_total });
                match value.filter(|_| !outline.is_carried(to)) {
                    Some(value) => temporaries.insert(to, value),
                    None => temporaries.remove(&to),
                };
            }
            match event.op {
                Op::Loop => open.push(Some((index, Loop::default()))),
                Op::If | Op::Block => open.push(None),
                Op::End => {
                    if let Some((head, closed)) = open.pop().flatten() {
                        found.changes = closed.changes.keys().map(|&var| (var, closed.changes[&var])).collect();
                        found.levels = closed.levels + 1;
                        outline.loops.insert(head, closed);
                    }
                }
                _ => {}
            }
            if let Some((_, innermost)) = open.iter_mut().rev().flatten().next() {
                innermost.take_in(found);
            }
        }
        let mut pending: Vec<Var> = outline.relevant.iter().copied().collect();
        while let Some(var) = pending.pop() {
            pending.extend(
                sources.remove(&var).unwrap_or_default().into_iter().filter(|&var| outline.relevant.insert(var)),
            );
        }
        outline
    }

    pub fn is_carried(&self, var: Var) -> bool {
        !matches!(var, Var::Local(index) if self.carried.get(index as usize) != Some(&true))
    }

    fn observe(&mut self, event: &Event<'_>, operands: &[Guess], found: &mut Loop) {
        match (event.op, operands.first()) {
            (Op::If | Op::While, Some(&(Some(guard), _))) => found.comparisons.push(guard),
            (Op::Load { offset, access, .. } | Op::Store { offset, access, .. }, Some(&(Some(sum), Some(base)))) => {
                found
                    .accesses
                    .extend(sum.shifted(i64::from(offset) + i64::from(access.width())).map(|end| (base, end)));
                self.add_stride(access.width());
            }
            (Op::Call { procedure, .. }, _) => self.callees.push(procedure as usize),
            _ => {}
        }
    }

    pub fn add_stride(&mut self, stride: u32) {
        if self.strides.len() < 4 && !self.strides.contains(&(stride as i32)) {
            self.strides.push(stride as i32);
        }
    }

    fn evaluate(&mut self, terms: &[Term], temporaries: &HashMap<Var, Guess>, found: &mut Loop) -> Vec<Guess> {
        let mut stack: Vec<Guess> = Vec::new();
        for &term in terms {
            let b = if term.arity() == 2 { stack.pop().unwrap_or_default() } else { (None, None) };
            let a = if term.arity() > 0 { stack.pop().unwrap_or_default() } else { (None, None) };
            let sum = |factor| a.0?.plus(&b.0?, factor);
            let factor = b.0.filter(|b| b.terms().next().is_none()).and_then(|b| i32::try_from(b.constant).ok());
            stack.push(match term {
                Term::Int(value) => (Some(Linear::int(value)), None),
                Term::Var(var) => {
                    temporaries.get(&var).copied().unwrap_or((Some(Linear::of(Atom::value(var))), Some(var)))
                }
                Term::Unary(operator) if operator != Unary::Neg => a,
                Term::Binary(Binary::Add) => (sum(1), a.1.or(b.1)),
                Term::Binary(Binary::Sub) => (sum(-1), a.1),
                Term::Binary(Binary::Mul) => (a.0.zip(factor).and_then(|(a, factor)| a.times(factor)), a.1),
                Term::Index(stride) => {
                    self.add_stride(stride);
                    (sum(stride as i32), a.1)
                }
                Term::Binary(operator) if operator.is_comparison() || matches!(operator, Binary::ULt | Binary::ULe) => {
                    found.comparisons.extend(sum(-1));
                    (None, None)
                }
                Term::Binary(Binary::Div | Binary::UDiv) => found.divides(factor),
                Term::Binary(Binary::Shr | Binary::UShr) => found.divides(factor.map(|count| 1 << count.clamp(0, 8))),
                _ => (None, None),
            });
        }
        stack
    }
}

impl Loop {
    /// Each level of a nest multiplies the runs of those inside it, so nothing is sought of what the outer ones change.
    pub fn is_given_up(&self) -> bool {
        self.levels >= SEARCHED_LEVELS
    }

    fn divides(&mut self, by: Option<i32>) -> Guess {
        self.divisor = self.divisor.into_iter().chain(by.filter(|&by| by > 1).map(|by| by.min(256))).min();
        (None, None)
    }

    fn take_in(&mut self, more: Self) {
        self.divides(more.divisor);
        self.levels = self.levels.max(more.levels);
        for (var, change) in more.changes {
            let known = self.changes.entry(var).or_insert(change);
            known.is_total |= change.is_total;
            known.steps = match (known.steps, change.steps) {
                (Some((least, greatest)), Some((a, b))) => Some((
                    std::cmp::min_by_key(least, a, |step| step.unsigned_abs()),
                    std::cmp::max_by_key(greatest, b, |step| step.unsigned_abs()),
                )),
                (one, other) => one.or(other),
            };
        }
        for comparison in more.comparisons {
            if self.comparisons.len() < HINTS && !self.comparisons.contains(&comparison) {
                self.comparisons.push(comparison);
            }
        }
        for access in more.accesses {
            if self.accesses.len() < HINTS && !self.accesses.contains(&access) {
                self.accesses.push(access);
            }
        }
    }

    pub fn changes(&self, sum: &Linear) -> bool {
        sum.terms().any(|(atom, _)| atom.variable().is_some_and(|var| self.changes.contains_key(&var)))
    }
}

/// A read is covered by an assignment that comes before it on every way, with no loop's head between them.
fn carried(recording: &Recording<'_>, procedure: &Procedure<'_>) -> Vec<bool> {
    let count = procedure.locals as usize;
    // The constructs are numbered as they open. An assignment covers reads while its own construct is open.
    let (mut carried, mut assigned) = (vec![false; count], vec![None::<(usize, usize, usize)>; count]);
    let (mut open, mut opened, mut heads) = (vec![0], 0, 0);
    let mut assigned_by_all: Vec<Option<usize>> = vec![None; count];
    for event in &procedure.events {
        for term in &recording.terms[event.terms.clone()] {
            if let Term::Var(Var::Local(local)) = *term {
                let covers =
                    |(depth, construct, at): (usize, usize, usize)| open.get(depth) == Some(&construct) && at == heads;
                let is_choice = assigned_by_all[local as usize] == Some(heads);
                carried[local as usize] |= !(assigned[local as usize].is_some_and(covers) || is_choice);
            }
        }
        if let Some(Var::Local(local)) = event.op.target() {
            let here = (open.len() - 1, open[open.len() - 1], heads);
            let earlier = assigned[local as usize].filter(|earlier| earlier.2 == heads);
            // Two branches that both assign a variable, as for `?:`, are taken to cover what follows.
            let is_second_branch = earlier.is_some_and(|earlier| earlier.0 == here.0 && earlier.1 + 1 == here.1);
            assigned_by_all[local as usize] = is_second_branch.then_some(heads);
            if earlier.is_none_or(|earlier| open.get(earlier.0) != Some(&earlier.1)) {
                assigned[local as usize] = Some(here);
            }
        }
        if matches!(event.op, Op::Else | Op::End) && open.len() > 1 {
            open.pop();
        }
        if matches!(event.op, Op::If | Op::Else | Op::Loop | Op::Block) {
            opened += 1;
            heads += usize::from(event.op == Op::Loop);
            open.push(opened);
        }
    }
    carried
}
