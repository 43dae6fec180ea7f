//! Bounds on integers. They choose between 32-bit and 64-bit instructions.

use pcc_format::operator::{Binary, Unary};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: i64,
    pub high: i64,
}

impl Interval {
    pub const ALL: Self = Self::new(i64::MIN, i64::MAX);
    pub const BOOL: Self = Self::new(0, 1);
    pub const I32: Self = Self::new(i32::MIN as i64, i32::MAX as i64);
    pub const U32: Self = Self::new(0, u32::MAX as i64);
    pub const ZERO: Self = Self::point(0);

    pub const fn new(low: i64, high: i64) -> Self {
        Self { low, high }
    }

    pub const fn point(value: i64) -> Self {
        Self::new(value, value)
    }

    /// What a narrowing can give.
    pub const fn of(narrowing: Unary) -> Self {
        match narrowing {
            Unary::I8 => Self::new(-128, 127),
            Unary::U8 => Self::new(0, 255),
            Unary::I16 => Self::new(-32_768, 32_767),
            Unary::U16 => Self::new(0, 65_535),
            Unary::I32 => Self::I32,
            Unary::U32 => Self::U32,
            Unary::Not => Self::BOOL,
            Unary::Neg => Self::ALL,
        }
    }

    pub fn only(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn has(self, value: i64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub fn is_within(self, other: Self) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    pub fn join(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// The part inside `bounds`. If there is none the value is never computed, and any answer is right.
    pub fn clamp(self, bounds: Self) -> Self {
        Self::new(self.low.clamp(bounds.low, bounds.high), self.high.clamp(bounds.low, bounds.high))
    }

    /// Moves each end that grew since `old` to one of a few bounds, so that growing soon stops.
    pub fn widened(self, old: Self) -> Self {
        const LOWS: [i64; 3] = [0, -32_768, i32::MIN as i64];
        const HIGHS: [i64; 5] = [1, 255, 65_535, i32::MAX as i64, u32::MAX as i64];
        let low = LOWS.into_iter().find(|&low| low <= self.low).unwrap_or(i64::MIN);
        let high = HIGHS.into_iter().find(|&high| high >= self.high).unwrap_or(i64::MAX);
        Self::new(if self.low < old.low { low } else { old.low }, if self.high > old.high { high } else { old.high })
    }

    /// For an operator that is monotone in each operand. It gives `None` where it would wrap.
    fn corners(self, other: Self, operator: impl Fn(i64, i64) -> Option<i64>) -> Self {
        [(self.low, other.low), (self.low, other.high), (self.high, other.low), (self.high, other.high)]
            .map(|(a, b)| operator(a, b).map_or(Self::ALL, Self::point))
            .into_iter()
            .fold(Self::new(i64::MAX, i64::MIN), Self::join)
    }

    pub fn plus(self, other: Self) -> Self {
        self.corners(other, i64::checked_add)
    }

    pub fn times(self, factor: i64) -> Self {
        self.corners(Self::point(factor), i64::checked_mul)
    }

    /// All that the bits of these values can make.
    fn bit_span(self) -> Self {
        let mask = i64::MAX >> (self.high.max(!self.low).leading_zeros() - 1);
        Self::new(if self.low < 0 { !mask } else { 0 }, mask)
    }

    pub fn unary(self, operator: Unary) -> Self {
        match operator {
            Unary::Neg => self.times(-1),
            Unary::Not => Self::BOOL,
            _ if self.is_within(Self::of(operator)) => self,
            _ => Self::of(operator),
        }
    }

    /// The results that are integers.
    pub fn binary(self, operator: Binary, other: Self) -> Self {
        let count = if other.is_within(Self::new(0, 63)) { other } else { Self::new(0, 63) };
        let is_natural = self.low >= 0;
        match operator {
            Binary::Add => self.plus(other),
            Binary::Sub => self.corners(other, i64::checked_sub),
            Binary::Mul => self.corners(other, i64::checked_mul),
            Binary::Div if other.low > 0 => self.corners(other, i64::checked_div),
            Binary::Div if is_natural && other.low == 0 => Self::new(0, self.high),
            Binary::Div => self.join(self.times(-1)),
            Binary::Rem => {
                let most = other.high.max(other.low.saturating_neg()).max(1);
                self.join(Self::ZERO).clamp(Self::new(-most, most - i64::from(other.low > i64::MIN)))
            }
            Binary::URem if other.low >= 0 => Self::new(0, (other.high - 1).max(0)),
            Binary::UDiv | Binary::URem if is_natural => Self::new(0, self.high),
            Binary::BitAnd if is_natural && other.low >= 0 => Self::new(0, self.high.min(other.high)),
            Binary::BitAnd if is_natural => Self::new(0, self.high),
            Binary::BitAnd if other.low >= 0 => Self::new(0, other.high),
            Binary::BitAnd | Binary::BitOr | Binary::BitXor => self.join(other).bit_span(),
            Binary::Shl => self.corners(count, |a, b| i64::try_from(i128::from(a) << b).ok()),
            Binary::UShr if !is_natural && count.low > 0 => Self::new(0, (u64::MAX >> count.low) as i64),
            Binary::UShr if !is_natural => Self::ALL,
            Binary::Shr | Binary::UShr => self.corners(count, |a, b| Some(a >> b)),
            Binary::UDiv | Binary::URem => Self::ALL,
            _ => Self::BOOL,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_result_lies_in_its_interval() {
        let edges = [i64::MIN, i64::MIN + 1, -(1 << 31), -129, -2, -1, 0, 1, 2, 31, 63, 64, 255, 1 << 32, i64::MAX];
        let runs: Vec<&[i64]> = (1..=edges.len()).flat_map(|length| edges.windows(length)).collect();
        let span = |run: &[i64]| Interval::new(run[0], run[run.len() - 1]);
        for &left in &runs {
            for &operator in Unary::ALL {
                assert!(left.iter().all(|&a| span(left).unary(operator).has(operator.apply(a))), "{operator:?}");
            }
            for (&right, &operator) in runs.iter().flat_map(|run| Binary::ALL.iter().map(move |op| (run, op))) {
                let bounds = span(left).binary(operator, span(right));
                let mut results = left.iter().flat_map(|&a| right.iter().filter_map(move |&b| operator.apply(a, b)));
                assert!(results.all(|result| bounds.has(result)), "{left:?} {operator:?} {right:?}");
            }
        }
    }
}
