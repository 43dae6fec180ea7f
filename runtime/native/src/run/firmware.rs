//! The statements by which a module and its firmware call each other.

use super::datum::{Datum, Span, Word};
use super::heap::Purpose;
use super::service::{Operand, Servant};
use crate::graph::Storage;
use pcc_engine::{Argument, Cause, Limit, Number, Stop};
use pcc_format::instruction::Question;
use pcc_format::interface::Parameter;
use std::ops::Range;

/// Enough for any type that crosses.
const ALIGNMENT: usize = 8;

/// An argument of an import, once it is checked.
enum Outgoing {
    Plain(Argument<'static>),
    Buffer { span: Span, is_writable: bool },
}

/// The bytes of a buffer as the host gets them.
#[derive(Default)]
struct Copy {
    bytes: Vec<u8>,
    shown: Range<usize>,
    /// Kept if an earlier buffer could overlap this one: its new bytes survive where the host leaves these alone.
    original: Vec<u8>,
}

impl Servant<'_, '_, '_> {
    pub(super) fn ask(&mut self, question: Question) -> Result<Word, Stop> {
        match question {
            Question::Await if self.borrowed.is_empty() => Err(Stop::Await),
            Question::Await => Err(Cause::Assertion.into()),
            _ => Ok(self.world.ask(question)?.into()),
        }
    }

    pub(super) fn borrow(&mut self, argument: u8, size: u64, is_writable: bool) -> Result<Word, Stop> {
        let lent = self.world.lent(argument);
        if size != lent.map_or(0, <[u8]>::len) as u64 {
            return Err(Cause::Assertion.into());
        }
        let Some(lent) = lent else { return Ok(Word::default()) };
        let start =
            self.heap.make_of(lent, Purpose { is_counted: false, is_read_only: !is_writable }, Storage::Heap)?;
        self.borrowed.extend((!is_writable).then_some(start.tag));
        Ok(start)
    }

    pub(super) fn give_back(&mut self, argument: u8, value: Datum) -> Result<(), Stop> {
        if matches!(value, Datum::Integer(0)) {
            return Ok(());
        }
        let (address, length) = value.block(false)?;
        if let Some(lent) = self.world.lent_mut(argument).filter(|lent| lent.len() == length as usize) {
            self.heap.read(self.heap.whole(address.block), lent)?;
        }
        self.borrowed.retain(|&block| block != address.block);
        self.heap.end(address.block);
        Ok(())
    }

    pub(super) fn import(&mut self, index: u32, operands: &[Operand]) -> Result<Word, Stop> {
        let mut values = operands.iter().map(|operand| self.evaluate(operand)).collect::<Vec<_>>().into_iter();
        let mut next = || values.next().unwrap_or(Datum::Nil);
        let parameters = self.world.function(index).arguments();
        let outgoing = parameters.map(|parameter| self.check(parameter, &mut next)).collect::<Result<Vec<_>, _>>()?;
        let (mut copies, mut follows_writable) = (Vec::new(), false);
        for argument in &outgoing {
            if let Outgoing::Buffer { span, is_writable } = *argument {
                copies.push(self.copy_out(span, is_writable && follows_writable)?);
                follows_writable |= is_writable;
            }
        }
        let mut shown = copies.iter_mut().map(|copy| &mut copy.bytes[copy.shown.clone()]);
        let (mut arguments, mut buffers) = (Vec::new(), Vec::new());
        for argument in outgoing {
            arguments.push(match argument {
                Outgoing::Plain(argument) => argument,
                Outgoing::Buffer { span, is_writable } => {
                    buffers.push(is_writable.then_some(span));
                    let bytes = shown.next().unwrap_or_default();
                    if is_writable { Argument::BytesMut(bytes) } else { Argument::Bytes(bytes) }
                }
            });
        }
        let result = self.world.import(index, &mut arguments)?;
        for (span, copy) in buffers.into_iter().zip(copies).filter_map(|(span, copy)| Some((span?, copy))) {
            let original = if span.is_plain() { &copy.original[..] } else { &[] };
            for (at, (old, new)) in self.heap.overwrite(span).iter_mut().zip(&copy.bytes[copy.shown]).enumerate() {
                if original.get(at) != Some(new) {
                    *old = *new;
                }
            }
        }
        Ok(result.into())
    }

    fn check(&mut self, parameter: Parameter, next: &mut impl FnMut() -> Datum) -> Result<Outgoing, Stop> {
        let value = next();
        let (length, is_writable) = match parameter {
            Parameter::Scalar(scalar) => {
                return Ok(Outgoing::Plain(Argument::Number(Number::from_bits(scalar, value.integer()? as u64))));
            }
            Parameter::Text => {
                let mut last = 0;
                while self.heap.load(value.span(last, 1, false)?)? != 0 {
                    last += 1;
                }
                (last as u64 + 1, false)
            }
            Parameter::Pointer { bytes, is_counted, is_writable, .. } => {
                (if is_counted { next().size()? } else { 1 }.saturating_mul(bytes.into()), is_writable)
            }
        };
        Ok(match (length, value) {
            (1.., _) => Outgoing::Buffer { span: value.span(0, length, is_writable)?, is_writable },
            (0, Datum::Address(_)) if is_writable => Outgoing::Plain(Argument::BytesMut(&mut [])),
            (0, Datum::Address(_)) => Outgoing::Plain(Argument::Bytes(&[])),
            (0, _) => Outgoing::Plain(Argument::Null),
        })
    }

    fn copy_out(&mut self, span: Span, keeps_original: bool) -> Result<Copy, Limit> {
        let mut copy = Copy::default();
        copy.bytes.try_reserve_exact(span.length + ALIGNMENT).map_err(|_| Limit::Memory)?;
        copy.bytes.resize(span.length + ALIGNMENT, 0);
        let padding = copy.bytes.as_ptr().addr().wrapping_neg() % ALIGNMENT;
        copy.shown = padding..padding + span.length;
        self.heap.read(span, &mut copy.bytes[copy.shown.clone()])?;
        if keeps_original {
            copy.original.try_reserve_exact(span.length).map_err(|_| Limit::Memory)?;
            copy.original.extend_from_slice(&copy.bytes[copy.shown.clone()]);
        }
        Ok(copy)
    }
}
