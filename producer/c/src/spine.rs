//! An address expression, as the pointer that it starts from and the steps that move or confine it.

use pcc_ir::{Binary, Expr, Term, Var};

pub struct Spine<'a> {
    pub start: &'a [Term],
    /// In the order that they apply: each a window, or an operand with its operator.
    pub steps: Vec<&'a [Term]>,
}

/// An access that does not abort stays within these offsets from a variable.
#[derive(Clone, Copy)]
pub struct Reach {
    pub base: Var,
    pub start: i64,
    pub end: i64,
}

impl<'a> Spine<'a> {
    /// The lowering always puts the pointer to the left of what is added to it.
    pub fn of(address: &'a Expr) -> Self {
        let (mut start, mut steps) = (address.terms(), Vec::new());
        loop {
            let length = match start {
                [operand @ .., Term::Window(_) | Term::Widen] => operand.len(),
                [operands @ .., Term::Index(_) | Term::Binary(Binary::Add | Binary::Sub)] => start_of_last(operands),
                _ => break,
            };
            steps.push(&start[length..]);
            start = &start[..length];
        }
        steps.reverse();
        Self { start, steps }
    }

    /// What an access of `width` bytes at `offset` from this address may touch.
    pub fn reach(&self, offset: i32, width: u32) -> Option<Reach> {
        let &[Term::Var(base)] = self.start else { return None };
        let (mut position, mut bounds) = (Some(0_i64), None);
        for step in &self.steps {
            match **step {
                [Term::Int(bytes), Term::Binary(Binary::Add)] => {
                    position = position.and_then(|at| at.checked_add(bytes))
                }
                [Term::Window(length)] => bounds = position.map(|at| (at, length)).or(bounds),
                [Term::Widen] => bounds = None,
                _ => position = None,
            }
        }
        let bytes = position.and_then(|at| Some((at.checked_add(offset.into())?, width))).or(bounds);
        let (start, end) = bytes.map_or((i64::MIN, i64::MAX), |(at, length)| (at, at.saturating_add(length.into())));
        Some(Reach { base, start, end })
    }
}

/// Where the last whole expression among `terms` starts.
fn start_of_last(terms: &[Term]) -> usize {
    let mut missing = 1;
    let start = terms.iter().rposition(|term| {
        missing = missing + term.arity() - 1;
        missing == 0
    });
    start.unwrap_or(0)
}
