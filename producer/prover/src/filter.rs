//! Which facts a run keeps. Each costs bits and time, so the certificate has only those that some proof needs.

use foldhash::HashSet;
use pcc_checker::ranges::linear::{Atom, Linear};
use pcc_format::instruction::Var;

/// The variables of a sum with their signs, which stay as they are while its constant changes.
type Shape = Vec<(Var, bool)>;

fn shape(sum: &Linear, is_negated: bool) -> Shape {
    sum.terms().filter_map(|(atom, factor)| Some((atom.variable()?, (factor > 0) != is_negated))).collect()
}

/// A fact that a witness has used.
#[derive(Clone, Debug)]
pub struct Use {
    sum: Linear,
    is_negated: bool,
    /// The loop's fact that the witness was for, if it was for one.
    pub serves: Option<Linear>,
    pub is_for_measure: bool,
}

impl Use {
    pub fn new(sum: &Linear, times: i32) -> Self {
        Self { sum: *sum, is_negated: times < 0, serves: None, is_for_measure: false }
    }
}

#[derive(Clone, Default)]
pub enum Filter {
    #[default]
    Nothing,
    Shapes(HashSet<Shape>),
    Variables(HashSet<Var>),
}

impl Filter {
    pub fn allows(&self, sum: &Linear, is_equality: bool) -> bool {
        match self {
            Self::Nothing => false,
            Self::Shapes(shapes) => {
                shapes.contains(&shape(sum, false)) || (is_equality && shapes.contains(&shape(sum, true)))
            }
            Self::Variables(all) => sum.terms().all(|(atom, _)| atom.variable().is_none_or(|var| all.contains(&var))),
        }
    }

    /// A loop's fact may name a variable that is a constant where the fact is used. One about a single variable
    /// only bounds it, so no witness shows whether it is needed.
    pub fn allows_stated(&self, sum: &Linear) -> bool {
        let without = |(atom, factor): (Atom, i32)| sum.plus(&Linear::of(atom), -factor);
        self.allows(sum, false)
            || (matches!(self, Self::Shapes(_))
                && sum.terms().filter_map(without).any(|rest| self.allows(&rest, false)))
    }

    /// Filters that may let the same proofs go through again.
    pub fn leanest_first(uses: &[Use], has_measures: bool) -> Vec<Self> {
        let is_about_measure = |used: &Use| used.is_for_measure || used.sum.terms().any(|(atom, _)| atom.is_measure());
        let mut rest: Vec<&Use> = uses.iter().filter(|used| has_measures || !is_about_measure(used)).collect();
        let mut shapes = HashSet::default();
        loop {
            let filter = Self::Shapes(shapes.clone());
            let count = rest.len();
            shapes.extend(
                rest.extract_if(.., |used| used.serves.is_none_or(|fact| filter.allows_stated(&fact)))
                    .map(|used| shape(&used.sum, used.is_negated)),
            );
            if rest.len() == count {
                break;
            }
        }
        if shapes.is_empty() {
            return vec![Self::Nothing];
        }
        let variables = shapes.iter().flatten().map(|term| term.0).collect();
        vec![Self::Shapes(shapes), Self::Variables(variables)]
    }
}
