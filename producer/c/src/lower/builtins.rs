//! The builtins of gcc that rucc has nodes for.

use super::address::Address;
use super::{Lowering, Result};
use crate::scalar::Scalar;
use crate::types::Kind;
use pcc_ir::Binary;
use rucc_ast::BinaryOp;
use rucc_sema::{AtomicOp, BitCount, Classify, ExprId, ExprKind, JumpAsk, OverflowOp, Rmw, Sign};

impl Lowering<'_> {
    pub fn builtin(&mut self, expr: ExprId) -> Result<Scalar> {
        let (unit, kind) = (self.unit, self.unit.kind_of(expr));
        match unit.tast[expr].kind {
            ExprKind::Expect { value, hint, .. } => self.effect(hint).and_then(|()| self.value(value)),
            ExprKind::Prefetch { address, .. } => self.effect(address).map(|()| Scalar::int(0)),
            ExprKind::Unreachable | ExprKind::Trap => self.helper("abort", []),
            ExprKind::ConstantP { value } => Ok(Scalar::int(unit.is_made_of_literals(value).into())),
            // The answers for an object that is not known.
            ExprKind::ObjectSize { kind, .. } => Ok(Scalar::int(if kind & 2 == 0 { -1 } else { 0 })),
            ExprKind::Abs { operand } => self.exact(operand).and_then(|value| self.helper("labs", [value])),
            ExprKind::ByteSwap { operand } => self.swapped(operand),
            ExprKind::BitCount { operand, count } => self.count_bits(operand, count),
            ExprKind::Sign { op, lhs, rhs } => {
                let magnitude = self.value(lhs)?.with(Binary::BitAnd, kind.sign_bit().wrapping_sub(1));
                let (Sign::Of, Some(rhs)) = (op, rhs) else { return Ok(magnitude) };
                let magnitude = self.shield(magnitude);
                Ok(magnitude.op(Binary::BitOr, &self.value(rhs)?.with(Binary::BitAnd, kind.sign_bit())))
            }
            ExprKind::Classify { op, lhs, rhs } => self.classify(op, lhs, rhs),
            ExprKind::FpClassify { value, answers } => {
                let mut result = Scalar::int(0);
                let held = self.held_value(value)?;
                let classes = float_classes(held, unit.kind_of(value));
                for (is_in_class, &answer) in classes.into_iter().zip(&unit.tast[answers]) {
                    result = is_in_class.op(Binary::Mul, &self.exact(answer)?).op(Binary::Add, &result);
                }
                Ok(result)
            }
            ExprKind::Alloca { size } => self.allocate_on_stack(size, None),
            ExprKind::Jump { ask: JumpAsk::Save, buffer } => self.set_jump(buffer),
            ExprKind::Jump { ask: JumpAsk::Restore, buffer } => {
                self.value(buffer).and_then(|buffer| self.helper("longjmp", [buffer, Scalar::int(1)]))
            }
            ExprKind::Overflow { op, args, stores, .. } if let [left, right, to] = unit.tast[args] => {
                self.overflow(op, [left, right], to, stores)
            }
            ExprKind::Atomic { op, args, .. } => self.atomic(op, &unit.tast[args]),
            _ => Err(self.unsupported(expr)),
        }
    }

    /// The exact value of `expr` as it is now, in a form that can be used several times.
    fn held_value(&mut self, expr: ExprId) -> Result<Scalar> {
        let value = self.exact(expr)?;
        let value = self.frame.snapshot(value);
        Ok(self.frame.hold(value))
    }

    fn swapped(&mut self, operand: ExprId) -> Result<Scalar> {
        let (value, last) = (self.held_value(operand)?, i64::from(self.unit.kind_of(operand).bytes()) - 1);
        let moved = |byte: i64| {
            value.clone().with(Binary::Shr, 8 * byte).with(Binary::BitAnd, 255).with(Binary::Shl, 8 * (last - byte))
        };
        Ok((1..=last).fold(moved(0), |swapped, byte| swapped.op(Binary::BitOr, &moved(byte))))
    }

    fn count_bits(&mut self, operand: ExprId, count: BitCount) -> Result<Scalar> {
        let bytes = self.unit.kind_of(operand).bytes();
        let (kind, bits) = (Kind::unsigned(bytes as u8), Scalar::int((8 * bytes).into()));
        let value = if count == BitCount::RedundantSign {
            let value = self.held_value(operand)?;
            value.clone().with(Binary::Shr, 63).op(Binary::BitXor, &value)
        } else {
            self.value(operand)?.exact(kind)
        };
        match count {
            BitCount::Leading => self.helper("__pcc_leading_zeros", [value, bits]),
            BitCount::RedundantSign => Ok(self.helper("__pcc_leading_zeros", [value, bits])?.with(Binary::Sub, 1)),
            BitCount::Trailing => self.helper("__pcc_trailing_zeros", [value]),
            BitCount::Ones => self.helper("__pcc_count_ones", [value]),
            BitCount::Parity => Ok(self.helper("__pcc_count_ones", [value])?.with(Binary::BitAnd, 1)),
            BitCount::FirstSet => self.helper("__pcc_first_set", [value]),
        }
    }

    fn classify(&mut self, question: Classify, lhs: ExprId, rhs: Option<ExprId>) -> Result<Scalar> {
        let (kind, left) = (self.unit.kind_of(lhs), self.held_value(lhs)?);
        let right = rhs.map_or(Ok(Scalar::int(0)), |rhs| self.held_value(rhs))?;
        let compare = |op| left.clone().arithmetic(op, right.clone(), kind);
        let is_negative = left.clone().with(Binary::BitAnd, kind.sign_bit()).boolean();
        let [is_nan, is_infinite, is_normal, ..] = float_classes(left.clone(), kind);
        Ok(match question {
            Classify::Unordered => compare(BinaryOp::Le).op(Binary::BitOr, &compare(BinaryOp::Gt)).not(),
            Classify::LessGreater => compare(BinaryOp::Lt).op(Binary::BitOr, &compare(BinaryOp::Gt)),
            Classify::Nan => is_nan,
            Classify::Infinite => is_infinite,
            Classify::Finite => is_nan.op(Binary::BitOr, &is_infinite).not(),
            Classify::Normal => is_normal,
            Classify::SignBit => is_negative,
            Classify::InfiniteSign => {
                is_negative.with(Binary::Mul, -2).with(Binary::Add, 1).op(Binary::Mul, &is_infinite)
            }
        })
    }

    /// `__builtin_add_overflow` and its kin: whether the true result differs from what the type of `to` holds of it.
    fn overflow(&mut self, op: OverflowOp, operands: [ExprId; 2], to: ExprId, stores: bool) -> Result<Scalar> {
        let (unit, ty) = (self.unit, self.unit.tast[to].ty);
        let kind = unit.kind(if stores { unit.pointee(ty).unwrap_or(ty) } else { ty });
        if !kind.is_integer() {
            return Err(self.error_at(to, "the result of an overflow check must have at most 64 bits"));
        }
        let (left, right) = (self.held_value(operands[0])?, self.held_value(operands[1])?);
        let operator = match op {
            OverflowOp::Add => Binary::Add,
            OverflowOp::Sub => Binary::Sub,
            OverflowOp::Mul => Binary::Mul,
        };
        let low = self.frame.hold(left.clone().op(operator, &right));
        let sign = |value: &Scalar, kind: Kind| {
            if kind.is_signed() { value.clone().with(Binary::Shr, 63) } else { Scalar::int(0) }
        };
        let [left_high, right_high] =
            [(&left, operands[0]), (&right, operands[1])].map(|(value, expr)| sign(value, unit.kind_of(expr)));
        // The upper half of the result in 128 bits.
        let high = match op {
            OverflowOp::Add => {
                left_high.op(Binary::Add, &right_high).op(Binary::Add, &low.clone().op(Binary::ULt, &left))
            }
            OverflowOp::Sub => left_high.op(Binary::Sub, &right_high).op(Binary::Sub, &left.op(Binary::ULt, &right)),
            OverflowOp::Mul => self.helper("__pcc_product_high", [left, left_high, right, right_high])?,
        };
        let result = low.clone().exact(kind);
        let differs = high.op(Binary::Ne, &sign(&result, kind)).op(Binary::BitOr, &result.clone().op(Binary::Ne, &low));
        let differs = self.frame.hold(differs);
        if stores {
            let address = self.pointer(to)?;
            self.store(address, result, kind, false);
        }
        Ok(differs)
    }

    /// One thread runs, so an atomic operation is the plain one.
    fn atomic(&mut self, op: AtomicOp, arguments: &[ExprId]) -> Result<Scalar> {
        let unit = self.unit;
        let Some(&object) = arguments.first() else { return Ok(Scalar::int(0)) };
        let ty = unit.pointee(unit.tast[object].ty).unwrap_or(unit.tast[object].ty);
        let kind = if op == AtomicOp::TestAndSet { Kind::unsigned(1) } else { unit.kind(ty) };
        if !kind.is_scalar() {
            return Err(self.error_at(object, "an atomic operation is supported only on a number or a pointer"));
        }
        let values = arguments.iter().map(|&argument| self.held_value(argument)).collect::<Result<Vec<_>>>()?;
        let (at, volatile) = (|index: usize| Address::at(values[index].clone()), unit.is_volatile(ty));
        let old = if op == AtomicOp::Store { Scalar::int(0) } else { self.load(at(0), kind) };
        let old = self.frame.hold(old);
        match op {
            AtomicOp::Load | AtomicOp::Fence | AtomicOp::SignalFence => {}
            AtomicOp::LoadInto => self.store(at(1), old.clone(), kind, false),
            AtomicOp::Store | AtomicOp::Exchange | AtomicOp::ExchangeInto | AtomicOp::TestAndSet => {
                self.store(at(0), values[1].clone(), kind, volatile);
                if op == AtomicOp::ExchangeInto {
                    self.store(at(2), old.clone(), kind, false);
                }
            }
            AtomicOp::Fetch(change) | AtomicOp::Update(change) => {
                let new = self.frame.hold(changed(old.clone(), change, &values[1]).exact(kind));
                self.store(at(0), new.clone(), kind, volatile);
                return Ok(if matches!(op, AtomicOp::Fetch(_)) { old } else { new });
            }
            AtomicOp::CompareExchange | AtomicOp::SwapBool | AtomicOp::SwapValue => {
                let is_indirect = op == AtomicOp::CompareExchange;
                let expected = if is_indirect { self.load(at(1), kind) } else { values[1].clone() };
                let matches = self.frame.hold(old.clone().op(Binary::Eq, &expected));
                let mut store = |to, value: &Scalar| {
                    self.nested(|lowering| {
                        lowering.store(at(to), value.clone(), kind, volatile);
                        Ok(())
                    })
                };
                let (swap, report) =
                    (store(0, &values[2])?.0, if is_indirect { store(1, &old)?.0 } else { Vec::new() });
                self.frame.branch(matches.clone(), swap, report);
                return Ok(if op == AtomicOp::SwapValue { old } else { matches });
            }
        }
        Ok(if op == AtomicOp::TestAndSet { old.boolean() } else { old })
    }
}

fn changed(old: Scalar, change: Rmw, operand: &Scalar) -> Scalar {
    match change {
        Rmw::Add => old.op(Binary::Add, operand),
        Rmw::Sub => old.op(Binary::Sub, operand),
        Rmw::And => old.op(Binary::BitAnd, operand),
        Rmw::Nand => old.op(Binary::BitAnd, operand).with(Binary::BitXor, -1),
        Rmw::Or => old.op(Binary::BitOr, operand),
        Rmw::Xor => old.op(Binary::BitXor, operand),
    }
}

/// Whether a floating `value` is a NaN, infinite, normal, subnormal, and zero.
fn float_classes(value: Scalar, kind: Kind) -> [Scalar; 5] {
    let (least_normal, infinity) = if kind == Kind::Single { (1 << 23, 0xff << 23) } else { (1 << 52, 0x7ff << 52) };
    let magnitude = value.with(Binary::BitAnd, kind.sign_bit().wrapping_sub(1));
    let from_to = |low: i64, end: i64| magnitude.clone().with(Binary::Sub, low).with(Binary::ULt, end - low);
    let compared = |operator, bits| magnitude.clone().with(operator, bits);
    [
        compared(Binary::Gt, infinity),
        compared(Binary::Eq, infinity),
        from_to(least_normal, infinity),
        from_to(1, least_normal),
        compared(Binary::Eq, 0),
    ]
}
