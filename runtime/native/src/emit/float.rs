//! The floating operators. They give the bits that [`pcc_engine::float`] does, in a NaN too.

use super::Emitter;
use super::held::Held;
use crate::graph::NodeId;
use crate::run::entries;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F32, F64, I64};
use cranelift_codegen::ir::{InstBuilder, Type, Value};
use pcc_format::operator::{FloatBinary, FloatUnary};

/// The bit that makes a NaN quiet.
fn quiet_bit(register: Type) -> i64 {
    if register == F32 { 1 << 22 } else { 1 << 51 }
}

impl Emitter<'_, '_> {
    pub(super) fn float_unary(&mut self, operator: FloatUnary, operand: NodeId) -> Value {
        use FloatUnary as Op;
        let register = match operator {
            Op::SingleValue | Op::Sqrt32 | Op::ToSigned32 | Op::ToUnsigned32 => F32,
            Op::ToSigned | Op::ToUnsigned | Op::Single | Op::SingleBits => F64,
            Op::Sqrt | Op::Floor | Op::Ceil | Op::Trunc | Op::Rint => F64,
            _ => I64,
        };
        let (a, is_natural) = (self.integer(operand, register), self.graph.kind(operand).integers().low >= 0);
        let mut converted = |register, is_signed: bool| {
            let code = self.code.ins();
            if is_signed || is_natural { code.fcvt_from_sint(register, a) } else { code.fcvt_from_uint(register, a) }
        };
        match operator {
            Op::FromSigned | Op::FromUnsigned => converted(F64, operator == Op::FromSigned),
            Op::FromSigned32 | Op::FromUnsigned32 => converted(F32, operator == Op::FromSigned32),
            Op::SingleFromSigned | Op::SingleFromUnsigned => {
                let single = converted(F32, operator == Op::SingleFromSigned);
                self.code.ins().fpromote(F64, single)
            }
            Op::ToSigned | Op::ToSigned32 => self.code.ins().fcvt_to_sint_sat(I64, a),
            Op::ToUnsigned | Op::ToUnsigned32 => self.code.ins().fcvt_to_uint_sat(I64, a),
            Op::Single => {
                let single = self.code.ins().fdemote(F32, a);
                self.code.ins().fpromote(F64, single)
            }
            Op::SingleBits | Op::SingleValue => self.resized(a),
            Op::Sqrt | Op::Sqrt32 => {
                let root = self.code.ins().sqrt(a);
                self.with_exact_nan(root, &[a])
            }
            Op::Floor => self.code.ins().floor(a),
            Op::Ceil => self.code.ins().ceil(a),
            Op::Trunc => self.code.ins().trunc(a),
            Op::Rint => self.code.ins().nearest(a),
            _ => {
                let operator = self.int(operator as i64);
                self.call_entry(entries::float_unary as *const (), &[operator, a], true)
            }
        }
    }

    pub(super) fn float_binary(&mut self, operator: FloatBinary, left: NodeId, right: NodeId) -> Value {
        use FloatBinary as Op;
        let register = match operator {
            Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Eq | Op::Lt | Op::Le => F64,
            Op::Add32 | Op::Sub32 | Op::Mul32 | Op::Div32 | Op::Eq32 | Op::Lt32 | Op::Le32 => F32,
            Op::Mod | Op::Pow | Op::Atan2 | Op::Hypot | Op::Ldexp => I64,
        };
        let (a, b) = (self.integer(left, register), self.integer(right, register));
        let result = match operator {
            Op::Add | Op::Add32 => self.code.ins().fadd(a, b),
            Op::Sub | Op::Sub32 => self.code.ins().fsub(a, b),
            Op::Mul | Op::Mul32 => self.code.ins().fmul(a, b),
            Op::Div | Op::Div32 => self.code.ins().fdiv(a, b),
            Op::Eq | Op::Eq32 => return self.code.ins().fcmp(FloatCC::Equal, a, b),
            Op::Lt | Op::Lt32 => return self.code.ins().fcmp(FloatCC::LessThan, a, b),
            Op::Le | Op::Le32 => return self.code.ins().fcmp(FloatCC::LessThanOrEqual, a, b),
            _ => {
                let operator = self.int(operator as i64);
                return self.call_entry(entries::float_binary as *const (), &[operator, a, b], true);
            }
        };
        self.with_exact_nan(result, &[a, b])
    }

    /// Follows a load. Cranelift would fold that of a floating value into a sum or product by swapping the operands,
    /// which changes the NaN that two NaNs give. A sequence point keeps the load apart, and is no instruction.
    pub(super) fn loaded(&mut self, value: Value) -> Value {
        if self.type_of(value).is_float() {
            self.code.ins().sequence_point();
        }
        value
    }

    /// A NaN is the first operand that is one, made quiet, or else negative. x86 does that by itself.
    fn with_exact_nan(&mut self, result: Value, operands: &[Value]) -> Value {
        if cfg!(target_arch = "x86_64") {
            return result;
        }
        let (register, is_number) = (self.type_of(result), self.code.ins().fcmp(FloatCC::Ordered, result, result));
        self.usually(is_number, [result], |this| {
            let mut bits = this.int(-quiet_bit(register));
            for &operand in operands.iter().rev() {
                let is_nan = this.code.ins().fcmp(FloatCC::Unordered, operand, operand);
                let own = this.bits(Held::unsigned(operand));
                bits = this.code.ins().select(is_nan, own, bits);
            }
            let bits = this.code.ins().bor_imm_u(bits, quiet_bit(register));
            [this.cast(Held::unsigned(bits), register)]
        })[0]
    }

    /// From `float` to `double` or back. A processor makes a signalling NaN quiet, which this undoes if the NaN has
    /// other bits left.
    fn resized(&mut self, a: Value) -> Value {
        let from = self.type_of(a);
        let result = if from == F32 { self.code.ins().fpromote(F64, a) } else { self.code.ins().fdemote(F32, a) };
        let (to, is_number) = (self.type_of(result), self.code.ins().fcmp(FloatCC::Ordered, a, a));
        self.usually(is_number, [result], |this| {
            let (before, after) = (this.bits(Held::unsigned(a)), this.bits(Held::unsigned(result)));
            let was_quiet = this.code.ins().band_imm_u(before, quiet_bit(from));
            let payload = this.code.ins().band_imm_u(after, quiet_bit(to) - 1);
            let (stays, cleared) =
                (this.is(payload, IntCC::Equal, 0), this.code.ins().bxor_imm_u(after, quiet_bit(to)));
            let signalling = this.code.ins().select(stays, after, cleared);
            let bits = this.code.ins().select(was_quiet, after, signalling);
            [this.cast(Held::unsigned(bits), to)]
        })[0]
    }
}
