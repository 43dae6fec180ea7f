//! The core's statements and operators as the library sees them (`library/include/pcc/core.h`).

use super::address::Address;
use super::call::Element;
use super::{Lowering, Result};
use crate::scalar::Scalar;
use pcc_format::instruction::Question;
use pcc_ir::{Expr, FloatBinary, FloatUnary, Op};
use rucc_ast::BinaryOp;
use rucc_sema::ExprId;

impl Lowering<'_> {
    /// Lowers a call of `name` if that is an intrinsic.
    pub fn intrinsic(
        &mut self,
        call: ExprId,
        name: &str,
        arguments: &[ExprId],
        element: Element,
    ) -> Result<Option<Scalar>> {
        let name = match (name, arguments) {
            ("alloca", &[size]) => return self.allocate_on_stack(size, element).map(Some),
            ("setjmp" | "_setjmp", &[buffer]) => return self.set_jump(buffer).map(Some),
            ("sigsetjmp", &[buffer, saves_mask]) => {
                return self.effect(saves_mask).and_then(|()| self.set_jump(buffer)).map(Some);
            }
            _ if let Some(name) = name.strip_prefix("__core_") => name,
            _ => return Ok(None),
        };
        let kind = self.unit.kind_of(call);
        match (name, arguments) {
            ("needs", &[names]) => {
                let names = String::from_utf8_lossy(&self.unit.string(names).unwrap_or_default()).into_owned();
                return Ok(Some(Scalar::int(names.split(' ').any(|name| self.symbols.needs(name)).into())));
            }
            ("assert", &[condition]) => {
                for conjunct in self.chain(BinaryOp::LogAnd, condition) {
                    let holds = self.test(conjunct, true)?;
                    if holds.as_int().is_none_or(|value| value == 0) {
                        self.frame.emit(Op::Assert, [holds.expr]);
                    }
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
                let layout = self.layout_for(element);
                self.frame.compute(|to| Op::Alloc { to, layout }, operands(), kind)
            }
            ("size", [_]) => self.frame.compute(Op::Size, operands(), kind),
            ("getc", []) => self.frame.compute(Op::Getc, [], kind),
            (_, []) if let Some(question) = question(name) => {
                self.frame.compute(|to| Op::Ask { to, question }, [], kind)
            }
            ("widen", [pointer]) => self.widened(pointer.clone()),
            ("unwind", [ticket, value]) => {
                self.start_unwinding(ticket.clone(), value.clone());
                Scalar::int(0)
            }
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
}

fn question(name: &str) -> Option<Question> {
    Some(match name {
        "time" => Question::Time,
        "clock" => Question::Clock,
        "flush" => Question::Flush,
        "argument_byte" => Question::ArgumentByte,
        _ => return None,
    })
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
