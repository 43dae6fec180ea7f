//! The core's statements and operators as the library sees them (`library/include/pcc/core.h`), and gcc's builtins.

use super::address::Address;
use super::{Lowering, Result};
use crate::scalar::{SIGN_BIT, Scalar};
use crate::types::Kind;
use pcc_ir::{Binary, Expr, FloatBinary, FloatUnary, Op};
use rucc_sema::{BitCount, Classify, ExprId, ExprKind, Sign};

impl Lowering<'_> {
    /// Lowers a call of `name` if that is an intrinsic.
    pub fn intrinsic(&mut self, call: ExprId, name: &str, arguments: &[ExprId]) -> Result<Option<Scalar>> {
        let Some(name) = name.strip_prefix("__core_") else { return Ok(None) };
        let kind = self.unit.kind_of(call);
        match (name, arguments) {
            ("needs", &[names]) => {
                let names = String::from_utf8_lossy(&self.unit.string(names).unwrap_or_default()).into_owned();
                return Ok(Some(Scalar::int(names.split(' ').any(|name| self.symbols.needs(name)).into())));
            }
            ("assert", &[condition]) => {
                let holds = self.test(condition, true)?;
                if holds.as_int().is_none_or(|value| value == 0) {
                    self.frame.emit(Op::Assert, [holds.expr]);
                }
                return Ok(Some(Scalar::int(0)));
            }
            _ => {}
        }
        let values: Vec<_> = self.scalar_arguments(arguments)?.into_iter().map(|(value, _)| value).collect();
        let operands = || values.iter().map(|value| value.expr.clone()).collect::<Box<[Expr]>>();
        let is_spelled = |spelling: &str| spelling.strip_prefix('@') == Some(name);
        Ok(Some(match (name, &values[..]) {
            _ if let Some(op) = statement(name, values.len()) => {
                self.frame.emit(op, operands());
                Scalar::int(0)
            }
            ("alloc", [_]) => {
                let layout = self.function.element.map_or(0, |(unit, ty)| self.layouts.of(unit, ty));
                self.frame.compute(|to| Op::Alloc { to, layout }, operands(), kind)
            }
            ("size", [_]) => self.frame.compute(Op::Size, operands(), kind),
            ("getc", []) => self.frame.compute(Op::Getc, [], kind),
            ("index", [base, index, stride]) => {
                Address::at(base.clone()).indexed(index.clone(), stride.clone()).value()
            }
            ("arguments", []) => self
                .function
                .variable_arguments
                .clone()
                .ok_or_else(|| self.error_at(call, "`va_start` is used in a function without `...`"))?,
            ("stream" | "stream_number" | "bits" | "from_bits", [value]) => value.clone(),
            (_, [a]) if let Some(&operator) = FloatUnary::ALL.iter().find(|op| is_spelled(op.spelling())) => {
                a.clone().float(operator)
            }
            (_, [a, b]) if let Some(&operator) = FloatBinary::ALL.iter().find(|op| is_spelled(op.spelling())) => {
                a.clone().float_op(operator, b)
            }
            _ => return Ok(None),
        }))
    }

    /// The builtins that rucc has nodes for.
    pub fn builtin(&mut self, expr: ExprId) -> Result<Scalar> {
        let unit = self.unit;
        let bits = |operand| Scalar::int((8 * unit.kind_of(operand).bytes()).into());
        match unit.tast[expr].kind {
            ExprKind::Expect { value, hint, .. } => self.effect(hint).and_then(|()| self.value(value)),
            ExprKind::Prefetch { address, .. } => self.effect(address).map(|()| Scalar::int(0)),
            ExprKind::Unreachable | ExprKind::Trap => self.helper("abort", []),
            ExprKind::ConstantP { value } => Ok(Scalar::int(unit.is_made_of_literals(value).into())),
            ExprKind::Abs { operand } => self.exact(operand).and_then(|value| self.helper("labs", [value])),
            ExprKind::ByteSwap { operand } => {
                let value = self.exact(operand)?;
                self.helper("__pcc_swap_bytes", [value, bits(operand)])
            }
            ExprKind::BitCount { operand, count } => {
                let value = self.value(operand)?.exact(Kind::unsigned(unit.kind_of(operand).bytes() as u8));
                match count {
                    BitCount::Leading => self.helper("__pcc_leading_zeros", [value, bits(operand)]),
                    BitCount::Trailing => self.helper("__pcc_trailing_zeros", [value]),
                    BitCount::Ones => self.helper("__pcc_count_ones", [value]),
                    BitCount::Parity => Ok(self.helper("__pcc_count_ones", [value])?.with(Binary::BitAnd, 1)),
                    BitCount::FirstSet => self.helper("__pcc_first_set", [value]),
                    BitCount::RedundantSign => Err(self.unsupported(expr)),
                }
            }
            ExprKind::Sign { op: Sign::Clear, lhs, .. } => Ok(self.value(lhs)?.with(Binary::BitAnd, !SIGN_BIT)),
            ExprKind::Sign { op: Sign::Of, lhs, rhs: Some(rhs) } => self.helper_on("copysign", &[lhs, rhs]),
            ExprKind::Classify { op: Classify::Nan, lhs, .. } => self.helper_on("isnan", &[lhs]),
            ExprKind::Classify { op: Classify::Infinite | Classify::InfiniteSign, lhs, .. } => {
                self.helper_on("isinf", &[lhs])
            }
            ExprKind::Classify { op: Classify::Finite, lhs, .. } => self.helper_on("isfinite", &[lhs]),
            ExprKind::Classify { op: Classify::SignBit, lhs, .. } => self.helper_on("signbit", &[lhs]),
            _ => Err(self.unsupported(expr)),
        }
    }

    fn helper_on(&mut self, name: &'static str, arguments: &[ExprId]) -> Result<Scalar> {
        let values: Vec<_> = self.scalar_arguments(arguments)?.into_iter().map(|(value, _)| value).collect();
        self.helper(name, values)
    }
}

fn statement(name: &str, operands: usize) -> Option<Op> {
    Some(match (name, operands) {
        ("free", 1) => Op::Free,
        ("putc", 1) => Op::Putc,
        ("eputc", 1) => Op::PutError,
        ("exit", 1) => Op::Exit,
        ("copy", 3) => Op::Copy,
        ("fill", 3) => Op::Fill { volatile: false },
        ("wipe", 3) => Op::Fill { volatile: true },
        _ => return None,
    })
}
