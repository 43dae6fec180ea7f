//! Floating values. Each is the integer that holds its bits, so copying one changes none of them.

use super::Scalar;
use crate::types::Kind;
use pcc_ir::{FloatBinary, FloatUnary, Term};
use rucc_ast::BinaryOp;

impl Scalar {
    /// `value` rounded to a floating `kind`.
    pub fn floating(value: f64, kind: Kind) -> Self {
        Self::int(if kind == Kind::Single { (value as f32).to_bits().into() } else { value.to_bits() as i64 })
    }

    pub fn float(self, operator: FloatUnary) -> Self {
        Self::of(self.expr.apply(Term::FloatUnary(operator)), Kind::Double)
    }

    pub fn float_op(self, operator: FloatBinary, other: &Self) -> Self {
        use FloatBinary::{Eq, Eq32, Le, Le32, Lt, Lt32};
        let kind = if matches!(operator, Eq | Lt | Le | Eq32 | Lt32 | Le32) { Kind::Bool } else { Kind::Double };
        Self::of(self.expr.combine(Term::FloatBinary(operator), &other.expr), kind)
    }

    /// A conversion between two arithmetic kinds, of which at least one is floating.
    pub(super) fn convert_floating(self, from: Kind, to: Kind) -> Self {
        let value = self.exact(from);
        if let Some(converted) = value.as_int().and_then(|bits| convert_literal(bits, from, to)) {
            return converted;
        }
        value.float(match (from, to) {
            (Kind::Single, Kind::Double) => FloatUnary::SingleValue,
            (Kind::Single, Kind::SIZE) => FloatUnary::ToUnsigned32,
            (Kind::Single, _) => FloatUnary::ToSigned32,
            (Kind::Double, Kind::Single) => FloatUnary::SingleBits,
            (Kind::Double, Kind::SIZE) => FloatUnary::ToUnsigned,
            (Kind::Double, _) => FloatUnary::ToSigned,
            (Kind::SIZE, Kind::Single) => FloatUnary::FromUnsigned32,
            (_, Kind::Single) => FloatUnary::FromSigned32,
            (Kind::SIZE, _) => FloatUnary::FromUnsigned,
            _ => FloatUnary::FromSigned,
        })
    }

    pub(super) fn floating_arithmetic(self, operator: BinaryOp, other: Self, kind: Kind) -> Self {
        let pick = |double, single| if kind == Kind::Single { single } else { double };
        let (less, at_most) = (pick(FloatBinary::Lt, FloatBinary::Lt32), pick(FloatBinary::Le, FloatBinary::Le32));
        let equal = pick(FloatBinary::Eq, FloatBinary::Eq32);
        match operator {
            BinaryOp::Add => self.float_op(pick(FloatBinary::Add, FloatBinary::Add32), &other),
            BinaryOp::Sub => self.float_op(pick(FloatBinary::Sub, FloatBinary::Sub32), &other),
            BinaryOp::Mul => self.float_op(pick(FloatBinary::Mul, FloatBinary::Mul32), &other),
            BinaryOp::Div => self.float_op(pick(FloatBinary::Div, FloatBinary::Div32), &other),
            BinaryOp::Lt => self.float_op(less, &other),
            BinaryOp::Le => self.float_op(at_most, &other),
            BinaryOp::Gt => other.float_op(less, &self),
            BinaryOp::Ge => other.float_op(at_most, &self),
            BinaryOp::Eq => self.float_op(equal, &other),
            _ => self.float_op(equal, &other).not(),
        }
    }
}

/// A literal as a floating `to`, where every host gives the same bits and rounds once.
fn convert_literal(bits: i64, from: Kind, to: Kind) -> Option<Scalar> {
    let value = match from {
        Kind::Single => f32::from_bits(bits as u32).into(),
        Kind::Double => f64::from_bits(bits as u64),
        Kind::SIZE => u32::try_from(bits).ok()?.into(),
        _ => i32::try_from(bits).ok()?.into(),
    };
    (to.is_floating() && !value.is_nan()).then(|| Scalar::floating(value, to))
}
