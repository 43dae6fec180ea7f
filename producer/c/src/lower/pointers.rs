//! Pointers: their numbers, their order and differences, and their way out of the member array that they came from.

use super::{Lowering, Result};
use crate::front::Unit;
use crate::scalar::Scalar;
use crate::spine::Spine;
use crate::symbols::Symbol;
use crate::types::Kind;
use pcc_ir::{Binary, Expr, Op, Term};
use rucc_ast::BinaryOp;
use rucc_base::hash::Set;
use rucc_sema::{ExprId, ExprKind};
use rucc_types::TypeId;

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

/// What the pointers point to that `units` make from a negative literal.
pub fn high_pointers(units: &[Unit]) -> Set<Kind> {
    let mut pointees = Set::default();
    for unit in units {
        for expr in (0..unit.tast.counts().exprs).map(ExprId::from_usize) {
            if matches!(unit.tast[expr].kind, ExprKind::Cast(_) | ExprKind::Convert { .. })
                && let Some(pointee) = unit.pointee(unit.tast[expr].ty)
                && unit.literal_address(expr).is_some_and(|number| number.is_below(0))
            {
                pointees.insert(unit.kind(pointee));
            }
        }
    }
    pointees
}

impl Lowering<'_> {
    /// The difference or a comparison of two pointers of type `ty`.
    pub fn on_pointers(&mut self, op: BinaryOp, [left, right]: [Scalar; 2], ty: TypeId) -> Result<Scalar> {
        if op == BinaryOp::Sub {
            // `p - (char *)0` is an old way to write the number of `p`.
            let has_literal = left.as_int().or(right.as_int()).is_some();
            let [left, right] = [left, right].map(|pointer| if has_literal { self.number(pointer) } else { pointer });
            let (bytes, stride) = (left.op(Binary::Sub, &right), self.stride(ty)?);
            return Ok(match stride.as_int().filter(|stride| stride.count_ones() == 1) {
                Some(stride) => bytes.with(Binary::Shr, stride.trailing_zeros().into()),
                None => self.operate(BinaryOp::Div, bytes, stride, Kind::LONG),
            });
        }
        let may_be_high = self.unit.pointee(ty).is_some_and(|ty| self.high_pointers.contains(&self.unit.kind(ty)));
        if !may_be_high || self.unit.library.is_some() || matches!(op, BinaryOp::Eq | BinaryOp::Ne) {
            return Ok(left.arithmetic(op, right, Kind::Pointer));
        }
        // The core puts a negative integer below every address, and C above.
        let [left, right] = [left, right].map(|pointer| self.frame.hold(pointer));
        let is_reversed = left.clone().with(Binary::Lt, 0).op(Binary::Ne, &right.clone().with(Binary::Lt, 0));
        Ok(left.arithmetic(op, right, Kind::Pointer).op(Binary::Ne, &is_reversed))
    }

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

    /// One pointer as another. It leaves its window if it may be turning from a member into the struct around that,
    /// or into a header before it.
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
        let is_header = unit.changes_pointee(expr)
            && matches!(unit.tast[operand].kind, ExprKind::Binary { op: BinaryOp::Sub, rhs, .. }
                if unit.constant(rhs).is_some());
        Ok(if (may_be_container && !is_new) || is_header { self.widened(value) } else { value })
    }

    /// Lets a function that works on bytes run from one member into the next. A pointer to a struct that holds all the
    /// bytes stays as it is, so that what the call shows of it is known afterwards.
    pub fn widen_operands(&self, function: Symbol, arguments: &[ExprId], operands: &mut [Scalar]) {
        let unit = self.unit;
        let is_counted_last = function.name().starts_with("mem");
        let length = operands.last().and_then(Scalar::as_int).filter(|_| is_counted_last);
        for ((operand, &argument), kind) in operands.iter_mut().zip(arguments).zip(function.words()) {
            let record = unit.record_pointee(unit.without_conversions_of_pointer(argument));
            let size = record.and_then(|record| unit.size(record));
            let stays_inside = length.zip(size).is_some_and(|(length, size)| length as u64 <= size);
            if kind == Kind::Pointer && !stays_inside {
                *operand = self.widened(operand.clone());
            }
        }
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
