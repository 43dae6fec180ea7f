//! Intervals of 64-bit integers, and what each operator makes of them.

use pcc_format::operator::{Binary, Unary};

/// The multiples of `stride` from `lo` to `hi`. Only 0 is a multiple of 0. Packed, so that a range takes 40 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, packed(4))]
pub struct Interval {
    pub lo: i64,
    pub hi: i64,
    pub stride: u32,
}

pub fn gcd(mut a: u32, mut b: u32) -> u32 {
    while b > 1 {
        (a, b) = (b, a % b);
    }
    if b == 1 { 1 } else { a }
}

impl Interval {
    pub const FULL: Self = Self { lo: i64::MIN, hi: i64::MAX, stride: 1 };

    pub fn one(value: i64) -> Self {
        Self { lo: value, hi: value, stride: u32::try_from(value.unsigned_abs()).unwrap_or(1) }
    }

    pub fn new(lo: i64, hi: i64) -> Self {
        if lo == hi { Self::one(lo) } else { Self { lo, hi, stride: 1 } }
    }

    /// What a narrowing operator can give.
    pub fn of_narrowing(operator: Unary) -> Self {
        let bits = 8 << ((operator as u32).saturating_sub(2) / 2);
        let lo = operator.apply(1 << (bits - 1)).min(0);
        Self::new(lo, lo + (1 << bits) - 1)
    }

    pub fn constant(self) -> Option<i64> {
        (self.lo == self.hi).then_some(self.lo)
    }

    pub fn is_within(self, lo: i64, hi: i64) -> bool {
        lo <= self.lo && self.hi <= hi
    }

    pub fn join(self, other: Self) -> Self {
        Self { lo: self.lo.min(other.lo), hi: self.hi.max(other.hi), stride: gcd(self.stride, other.stride) }
    }

    /// The members from `lo` to `hi`, if there are any.
    pub fn meet(self, lo: i64, hi: i64) -> Option<Self> {
        let (mut lo, mut hi, stride) = (self.lo.max(lo), self.hi.min(hi), i64::from(self.stride));
        if stride > 1 {
            lo = lo.checked_add((stride - lo.rem_euclid(stride)) % stride)?;
            hi = hi.checked_sub(hi.rem_euclid(stride))?;
        }
        (lo <= hi).then_some(if lo == hi { Self::one(lo) } else { Self { lo, hi, ..self } })
    }

    /// `self + other × factor`, unless it may wrap.
    pub fn plus(self, other: Self, factor: i64) -> Option<Self> {
        let other = if factor == 1 { other } else { other.times(Self::one(factor))? };
        let (lo, hi) = (self.lo.checked_add(other.lo)?, self.hi.checked_add(other.hi)?);
        Some(if lo == hi { Self::one(lo) } else { Self { lo, hi, stride: gcd(self.stride, other.stride) } })
    }

    /// The product, unless it may wrap.
    pub fn times(self, other: Self) -> Option<Self> {
        let stride = self.stride.checked_mul(other.stride).unwrap_or(1);
        self.corners(other, i64::checked_mul).map(|all| if all.lo == all.hi { all } else { Self { stride, ..all } })
    }

    /// The results of an operator that is monotone in each operand.
    fn corners(self, other: Self, operator: fn(i64, i64) -> Option<i64>) -> Option<Self> {
        let (mut lo, mut hi) = (i64::MAX, i64::MIN);
        for (a, b) in [(self.lo, other.lo), (self.lo, other.hi), (self.hi, other.lo), (self.hi, other.hi)] {
            let result = operator(a, b)?;
            (lo, hi) = (lo.min(result), hi.max(result));
        }
        Some(Self::new(lo, hi))
    }

    /// The least 2^k − 1 such that all members lie from −2^k to it.
    fn mask(self) -> i64 {
        i64::MAX >> (self.hi.max(!self.lo).leading_zeros() - 1)
    }

    /// The results of an arithmetic operator, where a divisor is not 0. `None` stands for any integer.
    pub fn apply(self, operator: Binary, b: Self) -> Option<Self> {
        use Binary::{Add, BitAnd, BitOr, BitXor, Div, Mul, Rem, Shl, Shr, Sub, UDiv, URem, UShr};
        let (a, both_natural) = (self, self.lo >= 0 && b.lo >= 0);
        if let (Some(a), Some(b), false) = (a.constant(), b.constant(), matches!(operator, Add | Sub | Mul | Shl)) {
            return operator.apply(a, b).map(Self::one);
        }
        let (positive, count) = (Self::new(b.lo.max(1), b.hi.max(1)), b.is_within(0, 62).then_some(b));
        Some(match operator {
            Add => a.plus(b, 1)?,
            Sub => a.plus(b, -1)?,
            Mul => a.times(b)?,
            Div | UDiv if both_natural || (operator == Div && b.lo >= 0) => a.corners(positive, i64::checked_div)?,
            Div => a.corners(Self::new(-1, 1), i64::checked_mul)?,
            UDiv if a.lo >= 0 => Self::new(0, a.hi),
            UDiv if b.lo >= 2 => Self::new(0, (u64::MAX / b.lo as u64) as i64),
            Rem | URem if operator == Rem || both_natural => {
                let largest = (!b.lo).max(b.hi.max(1) - 1);
                Self::new(a.lo.clamp(-largest, 0), a.hi.clamp(0, largest))
            }
            URem if b.lo >= 0 => Self::new(0, positive.hi - 1),
            BitAnd if a.lo >= 0 || b.lo >= 0 => {
                let hi = if both_natural {
                    a.hi.min(b.hi)
                } else if a.lo >= 0 {
                    a.hi
                } else {
                    b.hi
                };
                let stride = 1 << a.stride.trailing_zeros().max(b.stride.trailing_zeros()).min(30);
                Self { stride, ..Self::FULL }.meet(0, hi)?
            }
            BitAnd | BitOr | BitXor => {
                let mask = a.join(b).mask();
                let least = if operator == BitOr { a.lo.max(b.lo) } else { 0 };
                Self::new(if both_natural { least } else { !mask }, mask)
            }
            Shl => a.times(Self::new(1 << count?.lo, 1 << count?.hi))?,
            Shr | UShr if operator == Shr || a.lo >= 0 => {
                a.corners(count.unwrap_or(Self::new(0, 63)), |a, count| Some(a >> count))?
            }
            UShr if b.is_within(1, 63) => Self::new(0, (u64::MAX >> b.lo) as i64),
            _ => return None,
        })
    }
}
