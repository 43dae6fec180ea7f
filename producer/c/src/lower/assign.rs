//! Assignments, compound assignments, `++` and `--`.
//!
//! Where C leaves the order open, it is gcc's: the right side first, unless that is a call.

use super::address::Address;
use super::place::Place;
use super::{Lowering, Result};
use crate::scalar::Scalar;
use crate::types::Kind;
use rucc_ast::{BinaryOp, UnaryOp};
use rucc_sema::{ExprId, ExprKind};
use rucc_types::TypeId;

/// What a compound assignment does to the old value.
struct Change {
    op: BinaryOp,
    /// Converted to `kind`, or exact if it is a count or an index.
    operand: Scalar,
    /// The type that the operation is done in.
    kind: Kind,
    /// The same, where it may be that of a wide bit-field.
    computation: Option<TypeId>,
}

impl Lowering<'_> {
    /// Lowers an assignment to a scalar, `++` or `--`. The value means nothing unless it `is_used`.
    pub fn update(&mut self, expr: ExprId, is_used: bool) -> Result<Scalar> {
        let unit = self.unit;
        match unit.tast[expr].kind {
            ExprKind::Assign { op: None, lhs, rhs, .. } => self.assign_scalar(lhs, rhs, is_used),
            ExprKind::Assign { op: Some(op), computation, lhs, rhs } => {
                let (kind, mut operand) = (unit.kind(computation), self.exact_if_count(op, lhs, rhs)?);
                if kind == Kind::Unsupported {
                    return Err(self.unsupported_type(unit, computation, self.span_of(expr)));
                }
                if kind.is_arithmetic() && !matches!(op, BinaryOp::Shl | BinaryOp::Shr) {
                    operand = self.within_width(operand.convert(unit.kind_of(rhs), kind), computation);
                }
                if unit.usage.may_call(lhs) {
                    operand = self.shield(operand);
                }
                self.modify(lhs, Change { op, operand, kind, computation: Some(computation) }, is_used, false)
            }
            ExprKind::Unary { op, operand: lhs } => {
                let kind = Some(unit.kind_of(lhs)).filter(|kind| kind.bytes() >= 4).unwrap_or(Kind::INT);
                let operand = Scalar::int(1).convert(Kind::INT, if kind.is_floating() { kind } else { Kind::INT });
                let is_postfix = matches!(op, UnaryOp::PostInc | UnaryOp::PostDec);
                let op = if matches!(op, UnaryOp::PreInc | UnaryOp::PostInc) { BinaryOp::Add } else { BinaryOp::Sub };
                self.modify(
                    lhs,
                    Change { op, operand, kind, computation: None },
                    is_used && !is_postfix,
                    is_used && is_postfix,
                )
            }
            _ => Err(self.unsupported(expr)),
        }
    }

    fn exact_if_count(&mut self, op: BinaryOp, lhs: ExprId, rhs: ExprId) -> Result<Scalar> {
        let is_count = matches!(op, BinaryOp::Shl | BinaryOp::Shr) || self.unit.kind_of(lhs) == Kind::Pointer;
        if is_count { self.exact(rhs) } else { self.value(rhs) }
    }

    fn assign_scalar(&mut self, lhs: ExprId, rhs: ExprId, is_used: bool) -> Result<Scalar> {
        let unit = self.unit;
        if !matches!(unit.tast[lhs].kind, ExprKind::Decl(_)) && !matches!(unit.tast[rhs].kind, ExprKind::Call { .. }) {
            let mut value = self.value(rhs)?;
            if unit.usage.may_call(lhs) {
                value = self.shield(value);
            }
            let place = self.place(lhs)?;
            return Ok(self.put(lhs, place, value, is_used));
        }
        let place = self.place(lhs)?.map_base(|base| self.shield(base));
        if let Place::Variables(var) = place {
            return self.value_into(var, rhs).map(|()| Scalar::var(var, unit.kind_of(lhs)));
        }
        let value = self.value(rhs)?;
        Ok(self.put(lhs, place, value, is_used))
    }

    fn modify(&mut self, lhs: ExprId, change: Change, gives_new: bool, gives_old: bool) -> Result<Scalar> {
        let (ty, kind) = (self.unit.tast[lhs].ty, self.unit.kind_of(lhs));
        let place = self.place(lhs)?;
        let place = match place {
            Place::Memory(_) => place.map_base(|base| self.frame.hold_unless_short(base)),
            _ => self.held(place),
        };
        self.focus_on(lhs);
        let old = self.read(place.clone(), kind);
        let kept = gives_old.then(|| {
            let kept = self.frame.snapshot(old.clone());
            self.frame.hold(kept)
        });
        // A variable is changed in terms of itself, which is how the checker follows a counter.
        let old = kept.clone().filter(|_| !old.is_leaf()).unwrap_or(old);
        let new = if kind == Kind::Pointer {
            let index = if change.op == BinaryOp::Sub { change.operand.negated(Kind::LONG) } else { change.operand };
            Address::at(old).indexed(index, self.stride(ty)?).value()
        } else {
            let ty = change.computation.unwrap_or(ty);
            let old = self.within_width(old.convert(kind, change.kind), ty);
            let result = self.operate(change.op, old, change.operand, change.kind);
            self.within_width(result, ty).convert(change.kind, kind)
        };
        let new = self.put(lhs, place, new, gives_new);
        Ok(kept.unwrap_or(new))
    }

    /// Writes `value` to the place of `lhs`, and gives what that holds then.
    fn put(&mut self, lhs: ExprId, place: Place, value: Scalar, is_used: bool) -> Scalar {
        let (kind, volatile) = (self.unit.kind_of(lhs), self.unit.is_volatile_object(lhs));
        let (written, result) = match &place {
            _ if !is_used => (value, Scalar::int(0)),
            Place::Variables(var) => (value, Scalar::var(*var, kind)),
            Place::Bits(field) => {
                let held = self.frame.hold(value);
                (held.clone(), held.truncated(field.width, kind))
            }
            _ => {
                let held = self.frame.hold(value);
                (held.clone(), held)
            }
        };
        self.focus_on(lhs);
        self.write(place, written, kind, volatile);
        result
    }

    /// Lowers an assignment to a struct or a union, and gives its place.
    pub fn assign_record(&mut self, lhs: ExprId, rhs: ExprId) -> Result<Place> {
        let to = self.place(lhs)?.map_base(|base| self.shield(base));
        let to = self.held(to);
        let from = self.place(rhs)?;
        self.focus_on(lhs);
        self.copy(to.clone(), from, self.unit.tast[lhs].ty, self.unit.is_volatile_object(lhs))?;
        Ok(to)
    }
}
