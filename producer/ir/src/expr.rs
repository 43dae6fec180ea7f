//! Expressions, flat, so that no depth of input can overflow a stack.

use crate::{Binary, Term, Unary, Var};
use smallvec::{SmallVec, smallvec};

/// One expression, as its terms in postfix order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Expr(SmallVec<[Term; 1]>);

impl Expr {
    /// A term of no operands.
    pub fn leaf(term: Term) -> Self {
        debug_assert_eq!(term.arity(), 0);
        Self(smallvec![term])
    }

    /// The expression with these terms in postfix order.
    pub fn from_terms(terms: &[Term]) -> Self {
        Self(SmallVec::from_slice(terms))
    }

    /// An integer literal.
    pub fn int(value: i64) -> Self {
        Self::leaf(Term::Int(value))
    }

    /// A variable.
    pub fn var(var: Var) -> Self {
        Self::leaf(Term::Var(var))
    }

    /// A term of one operand, applied to this.
    #[must_use]
    pub fn apply(mut self, term: Term) -> Self {
        debug_assert_eq!(term.arity(), 1);
        self.0.push(term);
        self
    }

    /// A term of two operands, applied to this and `right`.
    #[must_use]
    pub fn combine(mut self, term: Term, right: &Self) -> Self {
        debug_assert_eq!(term.arity(), 2);
        self.0.reserve(right.0.len() + 1);
        self.0.extend_from_slice(&right.0);
        self.0.push(term);
        self
    }

    /// `operator self`
    #[must_use]
    pub fn unary(self, operator: Unary) -> Self {
        self.apply(Term::Unary(operator))
    }

    /// `self operator right`
    #[must_use]
    pub fn binary(self, operator: Binary, right: &Self) -> Self {
        self.combine(Term::Binary(operator), right)
    }

    /// The terms in postfix order.
    pub fn terms(&self) -> &[Term] {
        &self.0
    }

    /// The term that is applied last, for replacing by one of the same arity.
    pub fn root_mut(&mut self) -> &mut Term {
        self.0.last_mut().expect("an expression has a term")
    }

    /// The value, if this is an integer literal.
    pub fn as_int(&self) -> Option<i64> {
        if let [Term::Int(value)] = *self.terms() { Some(value) } else { None }
    }

    /// The variable, if this is nothing more.
    pub fn as_var(&self) -> Option<Var> {
        if let [Term::Var(var)] = *self.terms() { Some(var) } else { None }
    }

    /// Each occurrence of a variable, from left to right.
    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.0.iter().filter_map(|term| if let Term::Var(var) = term { Some(*var) } else { None })
    }

    /// Each occurrence of a variable, for renaming.
    pub fn vars_mut(&mut self) -> impl Iterator<Item = &mut Var> {
        self.0.iter_mut().filter_map(|term| if let Term::Var(var) = term { Some(var) } else { None })
    }

    /// Splits an address into a base and the literal offset that a load, store or `dispose` carries.
    pub fn split_offset(mut self) -> (Self, i32) {
        let (base, offset) = match *self.terms() {
            [ref base @ .., Term::Int(offset), Term::Binary(Binary::Add)] => (0..base.len(), Some(offset)),
            [ref base @ .., Term::Int(offset), Term::Binary(Binary::Sub)] => (0..base.len(), offset.checked_neg()),
            [Term::Int(offset), Term::Var(_), Term::Binary(Binary::Add)] => (1..2, Some(offset)),
            _ => (0..0, None),
        };
        let Some(offset) = offset.and_then(|offset| i32::try_from(offset).ok()) else { return (self, 0) };
        self.0.truncate(base.end);
        self.0.drain(..base.start);
        (self, offset)
    }
}
