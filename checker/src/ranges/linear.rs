//! Sums of a few integers that the program holds. They are mathematical: nothing in them wraps.

use pcc_format::instruction::Var;

/// An integer that a sum can name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom(pub u32);

impl Atom {
    /// A variable's integer, or the offset of its address.
    pub const fn value(var: Var) -> Self {
        Self(var.code() << 2)
    }

    /// The length of what the addresses of an origin reach, or 0 if they are null. In a certificate, `origin` is the
    /// code of a variable that holds one.
    pub const fn length(origin: u32) -> Self {
        Self(origin << 2 | 1)
    }

    /// The measure of the open loop at this depth, as it was at the loop's head.
    pub const fn measure(depth: usize) -> Self {
        Self((depth as u32) << 2 | 2)
    }

    pub const fn is_measure(self) -> bool {
        self.0 & 3 == 2
    }

    pub const fn variable(self) -> Option<Var> {
        if self.0 & 3 == 0 { Some(Var::from_code(self.0 >> 2)) } else { None }
    }

    pub const fn origin(self) -> Option<u32> {
        if self.0 & 3 == 1 { Some(self.0 >> 2) } else { None }
    }
}

pub const TERMS: usize = 5;

/// A constant and multiples of atoms, in rising order. The unused terms come last and are 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    pub constant: i64,
    pub terms: [(Atom, i32); TERMS],
}

impl Linear {
    pub fn int(constant: i64) -> Self {
        Self { constant, ..Self::default() }
    }

    pub fn of(atom: Atom) -> Self {
        let mut sum = Self::default();
        sum.terms[0] = (atom, 1);
        sum
    }

    pub fn terms(&self) -> impl Iterator<Item = (Atom, i32)> + '_ {
        self.terms.iter().copied().take_while(|term| term.1 != 0)
    }

    pub fn factor(&self, atom: Atom) -> i32 {
        self.terms().find(|term| term.0 == atom).map_or(0, |term| term.1)
    }

    pub fn shifted(&self, by: i64) -> Option<Self> {
        Some(Self { constant: self.constant.checked_add(by)?, ..*self })
    }

    pub fn times(&self, factor: i32) -> Option<Self> {
        Self::default().plus(self, factor)
    }

    /// `self + other × factor`, if it fits.
    pub fn plus(&self, other: &Self, factor: i32) -> Option<Self> {
        let mut sum = Self::int(self.constant.checked_add(other.constant.checked_mul(factor.into())?)?);
        let (mut left, mut right, mut slots) =
            (self.terms().peekable(), other.terms().peekable(), sum.terms.iter_mut());
        while let Some(atom) = left.peek().into_iter().chain(right.peek()).map(|term| term.0).min() {
            let a = left.next_if(|term| term.0 == atom).map_or(0, |term| term.1);
            let b = right.next_if(|term| term.0 == atom).map_or(0, |term| term.1);
            match a.checked_add(b.checked_mul(factor)?)? {
                0 => {}
                i32::MIN => return None,
                total => *slots.next()? = (atom, total),
            }
        }
        Some(sum)
    }
}
