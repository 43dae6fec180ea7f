//! Values and operators, straight from the manual.

use pcc_engine::float;
use pcc_format::instruction::Term;
use pcc_format::operator::{Binary, Unary};

/// Blocks are ordered by length on the paper's heap, where `confined` is set, and then by age.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct BlockId {
    pub confined: Option<usize>,
    pub number: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Address {
    pub block: BlockId,
    pub offset: i64,
    /// The first offset, and the one after the last.
    pub window: Option<(i64, i64)>,
}

#[derive(Clone, Copy, Debug)]
pub enum Value {
    Nil,
    Int(i64),
    Address(Address),
}

impl BlockId {
    pub fn start(self) -> Address {
        Address { block: self, offset: 0, window: None }
    }
}

impl Value {
    pub fn is_true(self) -> bool {
        !matches!(self, Self::Nil | Self::Int(0))
    }

    fn rank(self) -> (u8, Option<BlockId>, i64) {
        match self {
            Self::Nil => (0, None, 0),
            Self::Int(number) => (1, None, number),
            Self::Address(address) => (2, Some(address.block), address.offset),
        }
    }
}

impl Address {
    pub fn moved(self, distance: i128) -> Value {
        let Ok(offset) = i32::try_from(i128::from(self.offset) + distance).map(i64::from) else { return Value::Nil };
        let leaves_block = self.block.confined.is_some_and(|length| !(0..length as i64).contains(&offset));
        let leaves_window = self.window.is_some_and(|(start, _)| i16::try_from(offset - start).is_err());
        if leaves_block || leaves_window { Value::Nil } else { Value::Address(Self { offset, ..self }) }
    }
}

/// The result of a term that takes operands.
pub fn apply(term: Term, operands: &[Value]) -> Value {
    match (term, operands) {
        (Term::Unary(Unary::Not), [a]) => Value::Int((!a.is_true()).into()),
        (Term::Unary(operator), &[Value::Int(a)]) => Value::Int(operator.apply(a)),
        (Term::Binary(operator), &[a, b]) => binary(operator, a, b),
        (Term::Index(stride), &[Value::Address(p), Value::Int(i)]) => p.moved(i128::from(i) * i128::from(stride)),
        (Term::Index(stride), &[Value::Int(p), Value::Int(i)]) => {
            Value::Int(p.wrapping_add(i.wrapping_mul(stride.into())))
        }
        (Term::Window(length), &[Value::Address(p)]) => {
            let (start, end) = (p.offset, p.offset + i64::from(length));
            let fits = p.window.is_none_or(|outer| outer.0 <= start && end <= outer.1);
            if fits { Value::Address(Address { window: Some((start, end)), ..p }) } else { Value::Nil }
        }
        (Term::Widen, &[Value::Address(p)]) => Value::Address(Address { window: None, ..p }),
        (Term::Widen, &[other]) => other,
        // `running.rs` tests what these give.
        (Term::FloatUnary(operator), &[Value::Int(a)]) => Value::Int(float::unary(operator, a)),
        (Term::FloatBinary(operator), &[Value::Int(a), Value::Int(b)]) => Value::Int(float::binary(operator, a, b)),
        _ => Value::Nil,
    }
}

fn binary(operator: Binary, a: Value, b: Value) -> Value {
    let of_ints = |a, b| operator.apply(a, b).map_or(Value::Nil, Value::Int);
    match (operator, a, b) {
        (Binary::And | Binary::Or, ..) => of_ints(a.is_true().into(), b.is_true().into()),
        _ if operator.is_comparison() => of_ints(a.rank().cmp(&b.rank()) as i64, 0),
        (_, Value::Int(a), Value::Int(b)) => of_ints(a, b),
        (Binary::Add, Value::Address(p), Value::Int(n)) | (Binary::Add, Value::Int(n), Value::Address(p)) => {
            p.moved(n.into())
        }
        (Binary::Sub, Value::Address(p), Value::Int(n)) => p.moved(-i128::from(n)),
        (Binary::Sub, Value::Address(p), Value::Address(q)) if p.block == q.block => Value::Int(p.offset - q.offset),
        _ => Value::Nil,
    }
}
