//! C's scalar values and operators as core expressions.
//!
//! The core computes in 64 bits. An integer here is only right in the low bits that its C type has, until
//! [`Scalar::exact`] narrows it. Each carries bounds, so that a narrowing that would change nothing is left out.

mod floating;

use crate::types::Kind;
use pcc_ir::{Binary, Expr, Term, Unary, Var};
use rucc_ast::BinaryOp;

#[derive(Clone, Debug)]
pub struct Scalar {
    pub expr: Expr,
    low: i64,
    high: i64,
}

fn bounds(kind: Kind) -> (i64, i64) {
    match kind {
        Kind::Bool => (0, 1),
        Kind::Int { bytes: bytes @ ..8, signed: true } => (-1 << (8 * bytes - 1), (1 << (8 * bytes - 1)) - 1),
        Kind::Int { bytes: bytes @ ..8, signed: false } => (0, (1 << (8 * bytes)) - 1),
        _ => (i64::MIN, i64::MAX),
    }
}

impl Scalar {
    pub fn int(value: i64) -> Self {
        Self { expr: Expr::int(value), low: value, high: value }
    }

    /// A value that is known to be exact for `kind`.
    pub fn of(expr: Expr, kind: Kind) -> Self {
        let (low, high) = bounds(kind);
        Self { expr, low, high }
    }

    pub fn var(var: Var, kind: Kind) -> Self {
        Self::of(Expr::var(var), kind)
    }

    /// The same value, once `var` holds it.
    pub fn held_in(&self, var: Var) -> Self {
        Self { expr: Expr::var(var), ..*self }
    }

    pub fn as_int(&self) -> Option<i64> {
        self.expr.as_int()
    }

    pub fn is_leaf(&self) -> bool {
        self.expr.terms().len() == 1
    }

    pub fn is_below(&self, limit: i64) -> bool {
        self.high < limit
    }

    /// The least and the greatest value that this may have.
    pub fn limits(&self) -> (i64, i64) {
        (self.low, self.high)
    }

    pub fn may_be_zero(&self) -> bool {
        self.low <= 0 && 0 <= self.high
    }

    /// The low `width` bits of this value, extended as `kind` is.
    pub fn truncated(self, width: u32, kind: Kind) -> Self {
        let spare = i64::from(64 - width);
        match kind.is_signed() {
            true if self.low >= i64::MIN >> spare && self.high <= i64::MAX >> spare => self,
            true => self.with(Binary::Shl, spare).with(Binary::Shr, spare),
            false if spare == 0 || (self.low >= 0 && self.high >> width == 0) => self,
            false => self.with(Binary::BitAnd, (u64::MAX >> spare) as i64),
        }
    }

    /// This value with its upper bits as C has them.
    pub fn exact(self, kind: Kind) -> Self {
        let (low, high) = bounds(kind);
        let narrow = match kind {
            _ if low <= self.low && self.high <= high => return self,
            Kind::Int { bytes: 1, signed } => [Unary::U8, Unary::I8][usize::from(signed)],
            Kind::Int { bytes: 2, signed } => [Unary::U16, Unary::I16][usize::from(signed)],
            Kind::Int { signed, .. } => [Unary::U32, Unary::I32][usize::from(signed)],
            _ => Unary::U8,
        };
        match self.as_int() {
            Some(value) => Self::int(narrow.apply(value)),
            None => Self::of(self.expr.unary(narrow), kind),
        }
    }

    /// A core operator on the 64 bits of both values.
    pub fn op(self, operator: Binary, other: &Self) -> Self {
        use Binary::{Add, BitAnd, BitOr, BitXor, Div, Mul, Shl, Shr, Sub, UDiv, UShr};
        if let Some(value) = self.as_int().zip(other.as_int()).and_then(|(a, b)| operator.apply(a, b)) {
            return Self::int(value);
        }
        match (operator, other.as_int()) {
            (Add | Sub | BitOr | BitXor | Shl | Shr | UShr, Some(0)) | (Mul | Div | UDiv, Some(1)) => self,
            (BitAnd, Some(0)) => Self::int(0),
            _ => {
                let (low, high) = self.bounds_after(operator, other).unwrap_or((i64::MIN, i64::MAX));
                Self { expr: self.expr.binary(operator, &other.expr), low, high }
            }
        }
    }

    /// As [`Scalar::op`], with a literal.
    pub fn with(self, operator: Binary, literal: i64) -> Self {
        self.op(operator, &Self::int(literal))
    }

    fn bounds_after(&self, operator: Binary, other: &Self) -> Option<(i64, i64)> {
        let (a, b) = (self, other);
        let natural = a.low >= 0 && b.low >= 0;
        let count = b.as_int().filter(|count| (0..63).contains(count));
        Some(match operator {
            Binary::Add => (a.low.checked_add(b.low)?, a.high.checked_add(b.high)?),
            Binary::Sub => (a.low.checked_sub(b.high)?, a.high.checked_sub(b.low)?),
            Binary::Mul => {
                let (low, high) = (|by: i64| a.low.checked_mul(by), |by: i64| a.high.checked_mul(by));
                let corners = [low(b.low)?, low(b.high)?, high(b.low)?, high(b.high)?];
                (corners.into_iter().min()?, corners.into_iter().max()?)
            }
            Binary::Shl => (a.low.checked_mul(1 << count?)?, a.high.checked_mul(1 << count?)?),
            Binary::Shr => count.map_or((a.low.min(0), a.high.max(0)), |count| (a.low >> count, a.high >> count)),
            Binary::UShr => (0, (u64::MAX >> count.filter(|&count| count > 0)?) as i64),
            Binary::Div if b.low >= 0 => (a.low.min(0), a.high.max(0) / b.low.max(1)),
            Binary::Rem if b.low > 0 => (a.low.clamp(1 - b.high, 0), a.high.clamp(0, b.high - 1)),
            Binary::Rem => (a.low.min(0), a.high.max(0)),
            Binary::URem if b.low >= 0 => (0, b.high),
            Binary::BitAnd if natural => (0, a.high.min(b.high)),
            Binary::BitAnd if a.low >= 0 || b.low >= 0 => (0, if a.low >= 0 { a.high } else { b.high }),
            Binary::BitAnd | Binary::BitOr | Binary::BitXor => {
                let magnitude = [a.low, a.high, b.low, b.high].iter().fold(0, |bits, end| bits | (end ^ (end >> 63)));
                let mask = u64::MAX.checked_shr(magnitude.leading_zeros()).unwrap_or(0) as i64;
                (if natural { 0 } else { !mask }, mask)
            }
            Binary::Div | Binary::UDiv | Binary::URem => return None,
            _ => (0, 1),
        })
    }

    pub fn not(mut self) -> Self {
        use Binary::{Eq, Ge, Gt, Le, Lt, Ne};
        let root = self.expr.root_mut();
        *root = Term::Binary(match *root {
            Term::Int(value) => return Self::int((value == 0).into()),
            Term::Binary(Eq) => Ne,
            Term::Binary(Ne) => Eq,
            Term::Binary(Lt) => Ge,
            Term::Binary(Ge) => Lt,
            Term::Binary(Gt) => Le,
            Term::Binary(Le) => Gt,
            _ => return Self::of(self.expr.unary(Unary::Not), Kind::Bool),
        });
        self
    }

    /// A value that the core takes as true exactly when C does.
    pub fn truth(self, kind: Kind) -> Self {
        if kind.is_floating() { self.floating_arithmetic(BinaryOp::Ne, Self::int(0), kind) } else { self.exact(kind) }
    }

    /// 1 or 0 for a [`Scalar::truth`].
    pub fn boolean(self) -> Self {
        if self.is_boolean() { self } else { self.with(Binary::Ne, 0) }
    }

    pub fn is_boolean(&self) -> bool {
        self.low >= 0 && self.high <= 1
    }

    /// `and` or `or` of two truths. A literal one decides or drops out.
    pub fn logical(self, operator: Binary, other: Self) -> Self {
        let decides = |literal: i64| (literal != 0) == (operator == Binary::Or);
        match (self.as_int(), other.as_int()) {
            (Some(left), _) => {
                if decides(left) {
                    self
                } else {
                    other
                }
            }
            (_, Some(right)) => {
                if decides(right) {
                    other
                } else {
                    self
                }
            }
            _ => self.op(operator, &other),
        }
    }

    pub fn negated(self, kind: Kind) -> Self {
        if kind.is_floating() {
            return self.with(Binary::BitXor, kind.sign_bit());
        }
        match (self.as_int(), self.high.checked_neg().zip(self.low.checked_neg())) {
            (Some(value), _) => Self::int(value.wrapping_neg()),
            (None, Some((low, high))) => Self { expr: self.expr.unary(Unary::Neg), low, high },
            (None, None) => Self::of(self.expr.unary(Unary::Neg), Kind::LONG),
        }
    }

    /// C's conversion between arithmetic types, or to `_Bool`.
    pub fn convert(self, from: Kind, to: Kind) -> Self {
        match to {
            _ if from == to => self,
            Kind::Bool => self.truth(from).boolean(),
            _ if from.is_floating() || to.is_floating() => self.convert_floating(from, to),
            _ if to.bytes() > from.bytes() => self.exact(from),
            _ => self,
        }
    }

    /// C's `operator` on two values of one `kind`. The count of a shift must be exact already.
    pub fn arithmetic(self, operator: BinaryOp, other: Self, kind: Kind) -> Self {
        if kind.is_floating() {
            return self.floating_arithmetic(operator, other, kind);
        }
        let on_low_bits = match operator {
            BinaryOp::Add => Binary::Add,
            BinaryOp::Sub => Binary::Sub,
            BinaryOp::Mul => Binary::Mul,
            BinaryOp::BitAnd => Binary::BitAnd,
            BinaryOp::BitOr => Binary::BitOr,
            BinaryOp::BitXor => Binary::BitXor,
            BinaryOp::Shl => Binary::Shl,
            BinaryOp::Shr => {
                let shift = if kind == Kind::SIZE && self.low < 0 { Binary::UShr } else { Binary::Shr };
                return self.exact(kind).op(shift, &other);
            }
            _ => return self.exact(kind).exact_arithmetic(operator, other.exact(kind), kind),
        };
        self.op(on_low_bits, &other)
    }

    fn exact_arithmetic(self, operator: BinaryOp, other: Self, kind: Kind) -> Self {
        let unsigned = kind == Kind::SIZE && (self.low < 0 || other.low < 0);
        let pick = |signed_form, unsigned_form| if unsigned { unsigned_form } else { signed_form };
        match operator {
            BinaryOp::Div => self.op(pick(Binary::Div, Binary::UDiv), &other),
            BinaryOp::Rem => self.op(pick(Binary::Rem, Binary::URem), &other),
            BinaryOp::Lt => self.op(pick(Binary::Lt, Binary::ULt), &other),
            BinaryOp::Le => self.op(pick(Binary::Le, Binary::ULe), &other),
            BinaryOp::Gt if unsigned => other.op(Binary::ULt, &self),
            BinaryOp::Ge if unsigned => other.op(Binary::ULe, &self),
            BinaryOp::Gt => self.op(Binary::Gt, &other),
            BinaryOp::Ge => self.op(Binary::Ge, &other),
            BinaryOp::Eq => self.op(Binary::Eq, &other),
            _ => self.op(Binary::Ne, &other),
        }
    }
}
