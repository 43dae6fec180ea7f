//! Conversions of pointers: to and from their numbers, and out of the member array that they came from.

use super::{Lowering, Result};
use crate::scalar::Scalar;
use crate::spine::Spine;
use crate::symbols::Symbol;
use crate::types::Kind;
use pcc_ir::{Expr, Op, Term};
use rucc_sema::{ExprId, ExprKind};

/// The library's functions on raw bytes. They may start in one member of a struct and run on into the next.
const ON_BYTES: &[&str] = &[
    "bcmp",
    "bcopy",
    "bzero",
    "explicit_bzero",
    "fread",
    "fwrite",
    "memchr",
    "memcmp",
    "memcpy",
    "memmove",
    "mempcpy",
    "memset",
    "memset_explicit",
];
/// No block has a number below this.
const LEAST_ADDRESS: i64 = 1 << 31;

pub fn works_on_bytes(function: Symbol) -> bool {
    function.unit.library.is_some() && ON_BYTES.contains(&function.name())
}

impl Lowering<'_> {
    /// `(uintptr_t)pointer`, which exposes its block.
    pub fn number(&mut self, pointer: Scalar) -> Scalar {
        if pointer.as_int().is_some() { pointer } else { self.frame.compute(Op::Number, [pointer.expr], Kind::SIZE) }
    }

    /// `(void *)number`, which is an address if it lies in an exposed block.
    pub fn address(&mut self, number: Scalar) -> Scalar {
        if number.is_below(LEAST_ADDRESS) {
            number
        } else {
            self.frame.compute(Op::Address, [number.expr], Kind::Pointer)
        }
    }

    /// Any scalar conversion that a call can need, of an exact value to an exact one.
    pub fn passed_as(&mut self, value: Scalar, from: Kind, to: Kind) -> Scalar {
        match (from, to) {
            _ if from == to => value,
            (Kind::Pointer, Kind::Int { .. }) => self.number(value).exact(to),
            (_, Kind::Pointer) => self.address(value),
            _ => value.convert(from, to).exact(to),
        }
    }

    /// One pointer as another. It leaves its window if it may be turning from a member into the struct around that.
    pub fn pointer_converted(&mut self, expr: ExprId, operand: ExprId) -> Result<Scalar> {
        let (unit, record) = (self.unit, self.unit.record_pointee(expr));
        let (value, is_new) = match unit.tast[operand].kind {
            ExprKind::Call { callee, .. } => {
                (self.call(operand, true, unit.sized_pointee(expr))?, self.is_allocator(callee))
            }
            ExprKind::Alloca { size } => {
                (self.allocate_on_stack(size, unit.sized_pointee(expr).map(|ty| (unit, ty)))?, true)
            }
            _ => (self.value(operand)?, false),
        };
        let may_be_container = record.is_some_and(|record| {
            unit.record_pointee(operand).is_none_or(|from| unit.bare(from) != unit.bare(record))
                && unit.contains(record, |member| unit.kind(member) == Kind::Array)
        });
        Ok(if may_be_container && !is_new { self.widened(value) } else { value })
    }

    /// `pointer` with the reach of its whole block. The window goes before any arithmetic, which it would bound.
    pub fn widened(&self, pointer: Scalar) -> Scalar {
        let Spine { start, steps } = Spine::of(&pointer.expr);
        let has_no_window = match *start {
            [Term::Var(var)] => self.statics.is_block(var) || self.frame.is_block(var),
            _ => matches!(start, [Term::Int(_)]),
        };
        let mut terms = start.to_vec();
        terms.extend((!has_no_window).then_some(Term::Widen));
        terms.extend(steps.into_iter().filter(|step| !matches!(step, [Term::Window(_) | Term::Widen])).flatten());
        Scalar::of(Expr::from_terms(&terms), Kind::Pointer)
    }
}
