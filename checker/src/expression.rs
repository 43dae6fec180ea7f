//! The types of expressions. A result is as stale as its stalest operand.

use crate::address::{Address, Set, Shape};
use crate::pass::Pass;
use crate::refusal::Result;
use crate::types::Type;
use pcc_format::error::Flaw;
use pcc_format::instruction::{Heap, Term, Var};
use pcc_format::operator::{Binary, Unary};

/// An evaluated expression.
#[derive(Clone, Copy)]
pub struct Operand {
    pub value: Type,
    /// The shared globals whose inherited freshness `value` counts on.
    pub relies_on: u64,
    /// Where its code starts.
    pub start: u32,
    /// Its location, if it is one variable.
    pub variable: Option<u32>,
    /// The union of [`mention`] of its variables.
    pub mentions: u64,
}

/// A bit for a variable. Variables may share one, which only ends a held path early.
pub fn mention(var: Var) -> u64 {
    1 << (var.code() % 64)
}

impl Pass<'_> {
    /// Applies a term whose code starts at `start` to the operand stack.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn evaluate(&mut self, term: Term, start: usize) -> Result<()> {
        let leaf = |value| Operand { value, relies_on: 0, start: start as u32, variable: None, mentions: 0 };
        let operand = match term {
            Term::Int(constant) => leaf(Type::int(constant)),
            Term::Nil => leaf(Type::NIL),
            Term::Var(var) => {
                let location = self.location(var);
                let (value, relies_on) = self.read(location)?;
                Operand { relies_on, variable: Some(location), mentions: mention(var), ..leaf(value) }
            }
            Term::Unary(operator) => return self.apply_one(|_, a| Ok(unary(operator, a))),
            Term::FloatUnary(_) => return self.apply_one(|_, _| Ok(Type::ANY)),
            Term::Window(length) => return self.apply_one(|pass, a| pass.window(a, length)),
            Term::Binary(operator) => return self.apply_two(|pass, a, b| pass.binary(operator, a, b)),
            Term::FloatBinary(_) => return self.apply_two(|_, _, _| Ok(Type::ANY)),
            Term::Index(stride) => return self.apply_two(|pass, a, b| pass.index(a, b, stride)),
            Term::Widen => return self.apply_one(|pass, a| Ok(a.with_set(pass.widened(a.set, false)?))),
        };
        self.budget.push(&mut self.statement.operands, operand)
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn apply_one(&mut self, operator: impl FnOnce(&mut Self, Type) -> Result<Type>) -> Result<()> {
        let a = self.statement.operands.last().ok_or(Flaw::OperandCount)?.value;
        let value = operator(self, a)?.with_mark(a.mark);
        let result = self.statement.operands.last_mut().ok_or(Flaw::OperandCount)?;
        (result.value, result.variable) = (value, None);
        Ok(())
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn apply_two(&mut self, operator: impl FnOnce(&mut Self, Type, Type) -> Result<Type>) -> Result<()> {
        let b = self.statement.operands.pop().ok_or(Flaw::OperandCount)?;
        let a = self.statement.operands.last_mut().ok_or(Flaw::OperandCount)?;
        a.relies_on |= b.relies_on;
        a.mentions |= b.mentions;
        a.value.mark = a.value.mark.max(b.value.mark);
        self.apply_one(|pass, a| operator(pass, a, b.value))
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn binary(&mut self, operator: Binary, a: Type, b: Type) -> Result<Type> {
        let set = match operator {
            _ if !a.may_be_address() && !b.may_be_address() => Set::EMPTY,
            Binary::Add => {
                let (left, right) = (self.moved(a.set, b, false, 1)?, self.moved(b.set, a, false, 1)?);
                self.addresses.union(left, right)?
            }
            Binary::Sub => self.moved(a.set, b, true, 1)?,
            _ => Set::EMPTY,
        };
        Ok(scalar_binary(operator, a, b).with_set(set))
    }

    fn index(&mut self, a: Type, b: Type, stride: u32) -> Result<Type> {
        let scalar = if a.may_be_int() || !self.program.is_numbered { Type::ANY } else { Type::NIL };
        Ok(scalar.with_set(self.moved(a.set, b, false, stride)?))
    }

    fn window(&mut self, a: Type, length: u32) -> Result<Type> {
        let set = self.addresses.map(a.set, |all, address| Ok(all.locate(address, Some(length))?.address))?;
        Ok(Type::NIL.with_set(set))
    }

    /// The addresses of `set`, moved by `count` steps.
    fn moved(&mut self, set: Set, count: Type, backward: bool, step: u32) -> Result<Set> {
        if !count.may_be_int() {
            return Ok(Set::EMPTY);
        }
        let distance = count.constant().and_then(|count| if backward { count.checked_neg() } else { Some(count) });
        if self.program.heap != Heap::Paper {
            return self.addresses.map(set, |all, address| all.moved(address, distance, step));
        }
        // On the paper's heap no address lies outside its block, so each is listed exactly.
        let start = self.addresses.len();
        for index in set.indices() {
            let address = self.addresses.get(index)?;
            let cells = self.addresses.locate(self.addresses.moved(address, distance, 1)?, Some(1))?.cells;
            self.budget.spend(1 + cells.len())?;
            for cell in cells {
                let offset = if let Shape::Tuple(_) = address.shape { (cell - address.first_cell) as i32 } else { 0 };
                self.addresses.add(start, Address { offset, ..address })?;
            }
        }
        self.addresses.finish(start)
    }
}

#[cfg_attr(not(target_os = "none"), inline(always))]
fn unary(operator: Unary, a: Type) -> Type {
    match operator {
        _ if a.is_any() => Type::ANY,
        Unary::Not => Type::truth(a.may_be(false), a.may_be(true)),
        _ => a.constant().map_or(Type::NOTHING, |a| Type::int(operator.apply(a))).or_nil_if(may_be_other(a)),
    }
}

/// The integers and `nil` that `a operator b` may give.
#[cfg_attr(not(target_os = "none"), inline(always))]
fn scalar_binary(operator: Binary, a: Type, b: Type) -> Type {
    let both = |may_be: fn(Type) -> bool| may_be(a) && may_be(b);
    let on_constants = || a.constant().zip(b.constant()).map(|(a, b)| operator.apply(a, b));
    match operator {
        Binary::And => Type::truth(both(|x| x.may_be(true)), a.may_be(false) || b.may_be(false)),
        Binary::Or => Type::truth(a.may_be(true) || b.may_be(true), both(|x| x.may_be(false))),
        _ if a.is_any() || b.is_any() => Type::ANY,
        Binary::Eq | Binary::Ne => {
            let same_constant = a.constant().is_some() && a.constant() == b.constant();
            let may_be_equal = same_constant || both(Type::may_be_nil) || both(Type::may_be_address);
            let must_be_equal = if same_constant {
                !may_be_other(a) && !may_be_other(b)
            } else {
                both(|x| !x.may_be_int() && !x.may_be_address())
            };
            let (if_equal, if_not) = (may_be_equal, !must_be_equal);
            if operator == Binary::Eq { Type::truth(if_equal, if_not) } else { Type::truth(if_not, if_equal) }
        }
        _ if operator.is_comparison() && (may_be_other(a) || may_be_other(b)) => Type::ANY,
        Binary::Sub if both(Type::may_be_address) => Type::ANY,
        _ => on_constants()
            .map_or(Type::NOTHING, |result| result.map_or(Type::NIL, Type::int))
            .or_nil_if(may_be_other(a) || may_be_other(b)),
    }
}

/// Whether a value may be something other than an integer.
fn may_be_other(a: Type) -> bool {
    a.may_be_nil() || a.may_be_address()
}
