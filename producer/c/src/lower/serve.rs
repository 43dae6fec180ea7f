//! A module's main program: a loop that waits for the firmware and calls the export that it asks for.
//!
//! The rules then hold for every order of calls, with no rule for entry points.

use super::imports::narrowed;
use super::{Lowering, Result};
use crate::flow::{Loop, Node};
use crate::interface::{Count, Passing, Prototype};
use crate::scalar::Scalar;
use crate::symbols::Symbol;
use crate::types::Kind;
use pcc_ir::{Binary, Expr, Op, Question, Var};

/// A function that the header declares and the sources define.
pub struct Export<'a> {
    pub prototype: &'a Prototype,
    pub definition: Symbol<'a>,
}

/// A length in a module fits this, which lets the checker multiply it.
const LENGTH: Kind = Kind::unsigned(4);

impl<'a> Lowering<'a> {
    /// `exports` are the first functions of the interface.
    pub fn serve(&mut self, exports: &[Export<'a>]) -> Result<()> {
        let (span, asked) = (self.symbols.builtin_span(), self.frame.variable("export"));
        let (again, exit) = (self.frame.label(), self.frame.label());
        self.frame.span = span;
        let (body, ()) = self.nested(|lowering| {
            lowering.frame.emit(Op::Ask { to: asked, question: Question::Await }, []);
            lowering.pick(asked, 0, exports)
        })?;
        self.frame.nodes.push(Node::Loop(Loop { guard: Expr::int(1), body, again, exit, span }));
        Ok(())
    }

    /// A binary search among `exports`, of which the first has the index `first`.
    fn pick(&mut self, asked: Var, first: usize, exports: &[Export<'a>]) -> Result<()> {
        let (lower, upper) = exports.split_at(exports.len() / 2);
        if lower.is_empty() {
            return upper.iter().try_for_each(|export| self.answer(export));
        }
        let middle = first + lower.len();
        let (then, ()) = self.nested(|lowering| lowering.pick(asked, first, lower))?;
        let (otherwise, ()) = self.nested(|lowering| lowering.pick(asked, middle, upper))?;
        self.frame.span = self.symbols.builtin_span();
        self.frame.branch(Scalar::var(asked, Kind::LONG).with(Binary::Lt, middle as i64), then, otherwise);
        Ok(())
    }

    fn answer(&mut self, &Export { prototype, definition }: &Export<'a>) -> Result<()> {
        let unit = definition.unit;
        let types: Vec<_> = definition.parameters().iter().map(|&parameter| unit.tast[parameter].ty).collect();
        self.frame.span = definition.span();
        let (mut operands, mut borrowed, mut next) = (vec![None; types.len()], Vec::new(), 0_u8);
        for (index, (declared, &ty)) in prototype.parameters.iter().zip(&types).enumerate() {
            let (name, argument) = (&declared.name, next);
            next += 1;
            let (bytes, is_writable) = match declared.passing {
                Passing::Number(_) if operands[index].is_some() => continue,
                Passing::Number(_) => {
                    operands[index] = Some(self.argument(name, argument, unit.kind(ty)));
                    continue;
                }
                Passing::Text => (self.argument("length", argument, LENGTH), false),
                Passing::Data { bytes, count: Count::One, is_writable, .. } => (Scalar::int(bytes.into()), is_writable),
                Passing::Data { bytes, count, is_writable, .. } => {
                    let counter = if let Count::Earlier(counter) = count { counter } else { index + 1 };
                    let elements = self.argument(&prototype.parameters[counter].name, next, LENGTH);
                    operands[counter] = Some(narrowed(elements.clone(), unit.kind(types[counter])));
                    next += u8::from(count != Count::Next);
                    (elements.with(Binary::Mul, bytes.into()), is_writable)
                }
            };
            let to = self.frame.variable(name);
            let layout = unit.pointee(ty).map_or(0, |element| self.layouts.of(unit, element));
            self.frame.emit(Op::Borrow { to, layout, argument, is_writable }, [bytes.expr]);
            operands[index] = Some(Scalar::var(to, Kind::Pointer));
            borrowed.push((argument, to));
        }
        let has_result = definition.result() != Kind::Void;
        let result = self.invoke(definition, operands.into_iter().flatten().collect(), has_result, None)?;
        self.frame.span = definition.span();
        for (argument, block) in borrowed {
            self.frame.emit(Op::GiveBack(argument), [Expr::var(block)]);
        }
        if has_result {
            self.frame.emit(Op::Reply, [result.expr]);
        }
        Ok(())
    }

    fn argument(&mut self, name: &str, argument: u8, kind: Kind) -> Scalar {
        let to = self.frame.variable(name);
        self.frame.emit(Op::Ask { to, question: Question::Argument(argument) }, []);
        self.received(to, kind)
    }
}
