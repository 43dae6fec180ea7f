//! Operators on integers, in 32 bits wherever that gives the same.

use super::Emitter;
use super::held::Held;
use crate::graph::{Interval, NodeId, Rule, is_division, is_test};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::immediates::{Ieee32, Ieee64};
use cranelift_codegen::ir::types::{F32, F64, I8, I16, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Type, Value};
use pcc_format::instruction::Term;
use pcc_format::note::Note;
use pcc_format::operator::{Binary, Unary};

impl Emitter<'_, '_> {
    pub(super) fn apply(&mut self, id: NodeId, term: Term) -> Held {
        let (graph, node) = (self.graph, &self.graph.nodes[id]);
        let values = node.kind.integers();
        if is_test(term) {
            return Held::unsigned(self.apply_test(term, &node.operands));
        } else if let Some(held) = self.apply_to_address(id, term) {
            return held;
        } else if let (Term::Unary(narrowing), Some(held)) = (term, self.tables.values[node.operands[0]])
            && narrowing != Unary::Neg
            && graph.kind(node.operands[0]).integers().is_within(Interval::of(narrowing))
        {
            return held;
        } else if (values.is_within(Interval::I32) || values.is_within(Interval::U32))
            && let Some(value) = self.low_half(id, term)
        {
            return Held::Integer { value, is_signed: values.low < 0 };
        }
        let mut flaws = Vec::new();
        for &operand in
            node.operands.iter().filter(|&&operand| !node.kind.is_integer() && !graph.kind(operand).is_integer())
        {
            let held = self.held(operand);
            flaws.extend(self.flaw(held));
        }
        let value = self.whole(id, term, &mut flaws);
        match flaws.into_iter().reduce(|a, b| self.code.ins().bor(a, b)) {
            Some(flaw) => Held::Number { bits: self.bits(Held::unsigned(value)), flaw },
            None => Held::unsigned(value),
        }
    }

    /// As many bits of the node's value as the register takes, if it is an integer.
    pub(super) fn integer(&mut self, id: NodeId, register: Type) -> Value {
        if let Some(constant) = self.graph.constant(id) {
            return match register {
                F64 => self.code.ins().f64const(Ieee64::with_bits(constant as u64)),
                F32 => self.code.ins().f32const(Ieee32::with_bits(constant as u32)),
                _ => self.code.ins().iconst(register, constant & (u64::MAX >> (64 - register.bits())) as i64),
            };
        }
        let low = match self.graph.nodes[id].rule {
            Rule::Apply(term) if register.bits() <= 32 && self.tables.values[id].is_none() => self.low_half(id, term),
            _ => None,
        };
        let held = low.map_or_else(|| self.held(id), Held::unsigned);
        self.cast(held, register)
    }

    /// The low 32 bits of the result, if those of the operands decide them. Otherwise it emits nothing.
    fn low_half(&mut self, id: NodeId, term: Term) -> Option<Value> {
        let (graph, node) = (self.graph, &self.graph.nodes[id]);
        if !node.kind.is_integer() || !node.operands.iter().all(|&operand| graph.kind(operand).is_integer()) {
            return None;
        }
        let (left, right) = (*node.operands.first()?, *node.operands.last()?);
        let (a, b) = (graph.kind(left).integers(), graph.kind(right).integers());
        let (is_short_shift, both) = (b.is_within(Interval::new(0, 31)), a.join(b));
        let operator = match term {
            Term::Unary(Unary::Not) => return None,
            Term::Unary(operator) => {
                let a = self.integer(left, I32);
                return Some(self.unary(id, operator, a));
            }
            Term::Binary(operator) => match operator {
                Binary::Add | Binary::Sub | Binary::Mul | Binary::BitAnd | Binary::BitOr | Binary::BitXor => operator,
                Binary::Shl if is_short_shift => operator,
                Binary::Shr | Binary::UShr if is_short_shift && a.is_within(Interval::U32) => Binary::UShr,
                Binary::Shr if is_short_shift && a.is_within(Interval::I32) => operator,
                Binary::Div | Binary::UDiv if both.is_within(Interval::U32) => Binary::UDiv,
                Binary::Rem | Binary::URem if both.is_within(Interval::U32) => Binary::URem,
                Binary::Div if both.is_within(Interval::I32) && !(a.has(i32::MIN.into()) && b.has(-1)) => operator,
                Binary::Rem if both.is_within(Interval::I32) => operator,
                _ => return None,
            },
            _ => return None,
        };
        let (a, b) = (self.integer(left, I32), self.integer(right, I32));
        Some(self.binary(operator, a, b))
    }

    /// The result if the operands are integers. Where it is `nil` all the same, one of the `flaws` is not 0.
    fn whole(&mut self, id: NodeId, term: Term, flaws: &mut Vec<Value>) -> Value {
        let operands = &self.graph.nodes[id].operands;
        match term {
            Term::FloatUnary(operator) => return self.float_unary(operator, operands[0]),
            Term::FloatBinary(operator) => return self.float_binary(operator, operands[0], operands[1]),
            _ => {}
        }
        let a = self.integer(operands[0], I64);
        let Some(&right) = operands.get(1) else {
            return if let Term::Unary(operator) = term { self.unary(id, operator, a) } else { a };
        };
        let mut b = self.integer(right, I64);
        let operator = match term {
            Term::Binary(operator) => operator,
            Term::Index(stride) => {
                b = self.times(b, stride.into());
                Binary::Add
            }
            _ => unreachable!("{term:?} has one operand"),
        };
        if is_division(operator) && self.graph.may_divide_by_zero(id) {
            let is_zero = self.is(b, IntCC::Equal, 0);
            let one_if_zero = self.code.ins().uextend(I64, is_zero);
            flaws.push(one_if_zero);
            b = self.code.ins().bor(b, one_if_zero);
        }
        let may_be = |operand, value| self.graph.kind(operand).integers().has(value);
        if operator == Binary::Div && may_be(operands[0], i64::MIN) && may_be(right, -1) {
            let (is_safe, negated) = (self.is(b, IntCC::NotEqual, -1), self.code.ins().ineg(a));
            let (a, b) = (self.code.ins().select(is_safe, a, negated), self.select_or(is_safe, b, 1));
            return self.code.ins().sdiv(a, b);
        }
        self.binary(operator, a, b)
    }

    fn unary(&mut self, id: NodeId, operator: Unary, a: Value) -> Value {
        let (narrow, is_signed) = match operator {
            Unary::Neg => return self.code.ins().ineg(a),
            Unary::I8 | Unary::U8 => (I8, operator == Unary::I8),
            Unary::I16 | Unary::U16 => (I16, operator == Unary::I16),
            Unary::I32 | Unary::U32 | Unary::Not => (I32, operator == Unary::I32),
        };
        let register = self.type_of(a);
        if register == narrow || self.graph.nodes[id].note.has(Note::IDENTITY) {
            return a;
        }
        let low = self.code.ins().ireduce(narrow, a);
        if is_signed { self.code.ins().sextend(register, low) } else { self.code.ins().uextend(register, low) }
    }

    fn binary(&mut self, operator: Binary, a: Value, b: Value) -> Value {
        let code = self.code.ins();
        match operator {
            Binary::Add => code.iadd(a, b),
            Binary::Sub => code.isub(a, b),
            Binary::Mul => code.imul(a, b),
            Binary::Div => code.sdiv(a, b),
            Binary::Rem => code.srem(a, b),
            Binary::UDiv => code.udiv(a, b),
            Binary::URem => code.urem(a, b),
            Binary::BitAnd | Binary::And => code.band(a, b),
            Binary::BitOr | Binary::Or => code.bor(a, b),
            Binary::BitXor => code.bxor(a, b),
            Binary::Shl => code.ishl(a, b),
            Binary::Shr => code.sshr(a, b),
            Binary::UShr => code.ushr(a, b),
            _ => code.icmp(condition(operator), a, b),
        }
    }

    /// 1 if the node's value is true, else 0, in 8 bits.
    pub(super) fn test(&mut self, id: NodeId) -> Value {
        match self.held(id) {
            Held::Integer { value, .. } if self.type_of(value) == I8 => value,
            Held::Integer { value, .. } => {
                let value = self.reinterpret(value, self.type_of(value).as_int());
                self.is(value, IntCC::NotEqual, 0)
            }
            held => self.is_true(held),
        }
    }

    fn apply_test(&mut self, term: Term, operands: &[NodeId]) -> Value {
        match (term, operands) {
            (Term::Binary(operator @ (Binary::And | Binary::Or)), &[a, b]) => {
                let (a, b) = (self.test(a), self.test(b));
                self.binary(operator, a, b)
            }
            (Term::Binary(operator), &[a, b]) if self.graph.kind(a).is_integer() && self.graph.kind(b).is_integer() => {
                let both = self.graph.kind(a).integers().join(self.graph.kind(b).integers());
                let (register, condition) = match condition(operator) {
                    condition if both.is_within(Interval::I32) => (I32, condition),
                    condition if both.is_within(Interval::U32) => (I32, condition.unsigned()),
                    condition => (I64, condition),
                };
                let (a, b) = (self.integer(a, register), self.integer(b, register));
                self.code.ins().icmp(condition, a, b)
            }
            (Term::Binary(operator), &[a, b]) => self.compare(condition(operator), a, b),
            _ => {
                let is_true = self.test(operands[0]);
                self.is(is_true, IntCC::Equal, 0)
            }
        }
    }
}

fn condition(comparison: Binary) -> IntCC {
    match comparison {
        Binary::Eq => IntCC::Equal,
        Binary::Ne => IntCC::NotEqual,
        Binary::Lt => IntCC::SignedLessThan,
        Binary::Le => IntCC::SignedLessThanOrEqual,
        Binary::Gt => IntCC::SignedGreaterThan,
        Binary::Ge => IntCC::SignedGreaterThanOrEqual,
        Binary::ULt => IntCC::UnsignedLessThan,
        Binary::ULe => IntCC::UnsignedLessThanOrEqual,
        _ => unreachable!("{comparison:?} compares nothing"),
    }
}
