//! Addresses whose literal offset and array bounds are not yet part of the expression.

use crate::scalar::Scalar;
use crate::types::Kind;
use pcc_format::limits::WINDOW_BYTES;
use pcc_ir::{Binary, Expr, Term, Var};

#[derive(Clone, Debug)]
pub struct Address {
    pub base: Scalar,
    offset: i64,
    /// The offset and the length of the array that this address must stay in.
    window: Option<(i64, u32)>,
}

impl Address {
    pub fn at(base: Scalar) -> Self {
        Self { base, offset: 0, window: None }
    }

    pub fn of_block(var: Var) -> Self {
        Self::at(Scalar::var(var, Kind::Pointer))
    }

    pub fn plus(self, bytes: u64) -> Self {
        self.moved(bytes as i64)
    }

    /// An offset that does not fit saturates, and so stays out of bounds.
    fn moved(self, bytes: i64) -> Self {
        Self { offset: self.offset.saturating_add(bytes), ..self }
    }

    /// This address, confined to the next `length` bytes if the core has a window that wide.
    pub fn confined(self, length: u64) -> Self {
        if !(1..=WINDOW_BYTES.into()).contains(&length) || self.base.as_int().is_some() {
            return self;
        }
        let address = self.checked(length);
        Self { window: Some((address.offset, length as u32)), ..address }
    }

    /// The address of element `index` of an array that starts here.
    pub fn indexed(self, index: Scalar, stride: Scalar) -> Self {
        let literal_stride = stride.as_int().and_then(|stride| i32::try_from(stride).ok()).filter(|&stride| stride > 1);
        if let Some((index, stride)) = index.as_int().zip(stride.as_int()) {
            return self.moved(index.saturating_mul(stride));
        }
        // A positive offset can wait for the load or store, which carries it for free.
        let Self { base, offset, .. } =
            if self.window.is_none() && self.offset >= 0 { self } else { Self::at(self.value()) };
        let base = match literal_stride {
            Some(stride) => base.expr.combine(Term::Index(stride as u32), &index.expr),
            None => base.expr.binary(Binary::Add, &index.op(Binary::Mul, &stride).expr),
        };
        Self { base: Scalar::of(base, Kind::Pointer), offset, window: None }
    }

    pub fn value(self) -> Scalar {
        let Self { base, offset, .. } = self.with_window_applied();
        base.with(Binary::Add, offset)
    }

    /// The operand and the literal offset with which a statement reaches `length` bytes here.
    pub fn for_access(self, length: u64) -> (Expr, i32) {
        self.for_range(length).split_offset()
    }

    /// The operand with which a statement reaches `length` bytes here.
    pub fn for_range(self, length: u64) -> Expr {
        self.checked(length).value().expr
    }

    /// Drops the window if `length` bytes are known to fit it, and otherwise leaves the check to the run.
    fn checked(self, length: u64) -> Self {
        let fits = |(start, size): (i64, u32)| {
            (0..=i64::from(size) - length as i64).contains(&self.offset.saturating_sub(start))
        };
        if self.window.is_none_or(fits) { Self { window: None, ..self } } else { self.with_window_applied() }
    }

    fn with_window_applied(self) -> Self {
        let Some((start, length)) = self.window else { return self };
        let base = self.base.with(Binary::Add, start).expr.apply(Term::Window(length));
        Self { base: Scalar::of(base, Kind::Pointer), offset: self.offset.saturating_sub(start), window: None }
    }
}
