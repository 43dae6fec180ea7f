//! What an expression may give.

use super::{Domain, SetId, Value};
use pcc_ir::{Binary, Term, Unary};

impl Domain {
    /// `variables` gives the value of each occurrence of a variable, from left to right.
    pub fn evaluate(&mut self, terms: &[Term], mut variables: impl Iterator<Item = Value>) -> Value {
        // The top of the stack stays in `top`.
        let mut top = Value::NOTHING;
        self.operand_stack.clear();
        for &term in terms {
            let left = match term.arity() {
                0 => {
                    self.operand_stack.push(top);
                    top
                }
                1 => top,
                _ => self.operand_stack.pop().expect("an operator has its operands"),
            };
            top = match term {
                Term::Int(constant) => Value::int(constant),
                Term::Nil => Value::NIL,
                Term::Var(_) => variables.next().expect("each variable has a value"),
                Term::Unary(operator) => unary(operator, top),
                Term::Binary(operator) => scalar(operator, left, top).with(self.addresses(operator, left, top)),
                Term::FloatUnary(_) | Term::FloatBinary(_) => Value::ANY,
                Term::Index(stride) => {
                    let scalar = if self.sites.is_numbered && !left.may_be_int() { Value::NIL } else { Value::ANY };
                    scalar.with(self.moved(left.set, top, 1, stride))
                }
                Term::Window(length) => {
                    Value::NIL.with(self.sets.map(top.set, |address| self.sites.locate(address, Some(length)).address))
                }
                Term::Widen => top.with(self.without_windows(top.set)),
            };
        }
        top
    }

    /// An address inside an array may then reach any part of its block.
    pub fn without_windows(&mut self, set: SetId) -> SetId {
        self.sets.map(set, |address| match self.sites.anywhere_around(address) {
            outer if outer.shape == address.shape => address,
            outer => outer,
        })
    }

    /// What may be recovered once the addresses of `set` are exposed.
    pub fn whole_sites(&mut self, set: SetId) -> SetId {
        self.sets.map(set, |address| self.sites.anywhere_around(address))
    }

    fn addresses(&mut self, operator: Binary, a: Value, b: Value) -> SetId {
        match operator {
            Binary::Add => {
                let (left, right) = (self.moved(a.set, b, 1, 1), self.moved(b.set, a, 1, 1));
                self.sets.union(left, right)
            }
            Binary::Sub => self.moved(a.set, b, -1, 1),
            _ => SetId::EMPTY,
        }
    }

    fn moved(&mut self, set: SetId, count: Value, direction: i64, step: u32) -> SetId {
        if set == SetId::EMPTY || !count.may_be_int() {
            return SetId::EMPTY;
        }
        let count = count.constant().and_then(|count| count.checked_mul(direction));
        (self.sites.mode.moved)(self, set, count, step)
    }
}

fn test(may_hold: bool, may_fail: bool) -> Value {
    match (may_hold, may_fail) {
        (true, true) => Value::ANY,
        (true, false) => Value::int(1),
        (false, true) => Value::int(0),
        (false, false) => Value::NOTHING,
    }
}

fn unary(operator: Unary, a: Value) -> Value {
    if a.is_any() {
        return Value::ANY;
    }
    if operator == Unary::Not {
        return test(a.may_be(false), a.may_be(true));
    }
    let on_integer = a.constant().map_or(Value::NOTHING, |a| Value::int(operator.apply(a)));
    Value { may_be_nil: a.may_be_other_than_int(), ..on_integer }
}

/// The integers and `nil` that `a operator b` may give.
fn scalar(operator: Binary, a: Value, b: Value) -> Value {
    let has_other = a.may_be_other_than_int() || b.may_be_other_than_int();
    match operator {
        Binary::And => test(a.may_be(true) && b.may_be(true), a.may_be(false) || b.may_be(false)),
        Binary::Or => test(a.may_be(true) || b.may_be(true), a.may_be(false) && b.may_be(false)),
        _ if a.is_any() || b.is_any() => Value::ANY,
        Binary::Eq => test(may_be_equal(a, b), may_differ(a, b)),
        Binary::Ne => test(may_differ(a, b), may_be_equal(a, b)),
        _ if operator.is_comparison() && has_other => Value::ANY,
        Binary::Sub if a.may_be_address() && b.may_be_address() => Value::ANY,
        _ => match a.constant().zip(b.constant()).map(|(a, b)| operator.apply(a, b)) {
            Some(Some(result)) => Value { may_be_nil: has_other, ..Value::int(result) },
            Some(None) => Value::NIL,
            None => Value { may_be_nil: has_other, ..Value::NOTHING },
        },
    }
}

fn may_be_equal(a: Value, b: Value) -> bool {
    let as_integers = a.may_be_int() && a.integers == b.integers;
    as_integers || (a.may_be_nil && b.may_be_nil) || (a.may_be_address() && b.may_be_address())
}

fn may_differ(a: Value, b: Value) -> bool {
    let is_at_most_nil = |value: Value| !value.may_be_int() && !value.may_be_address();
    let is_one_integer = a.may_be_int() && a == b && !a.may_be_other_than_int();
    !(is_one_integer || (is_at_most_nil(a) && is_at_most_nil(b)))
}
