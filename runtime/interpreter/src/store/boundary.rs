//! The buffers that cross between a module and its host.

use super::{Operands, Store};
use crate::heap::{GROUP, Span, Use};
use crate::meter::with_capacity;
use crate::word::Word;
use alloc::boxed::Box;
use core::ops::Range;
use pcc_engine::{Argument, Cause, Limit, Number, Stop, World};
use pcc_format::interface::Parameter;

/// An argument of an import, once it is checked.
enum Outgoing {
    Number(Number),
    /// A buffer of no elements.
    Empty {
        is_null: bool,
        is_writable: bool,
    },
    Buffer(Buffer),
}

struct Buffer {
    span: Span,
    is_writable: bool,
    alignment: usize,
    /// Empty if the host reads the bytes in place. The bytes as they were come last, if they are needed.
    copy: Box<[u8]>,
    /// Where in `copy` the host finds them.
    shown: Range<usize>,
}

impl Store<'_> {
    pub(super) fn borrow(&mut self, lent: Option<&[u8]>, size: Word, is_writable: bool) -> Result<Word, Stop> {
        if size.size()? != lent.map_or(0, <[u8]>::len) as u64 {
            return Err(Cause::Assertion.into());
        }
        Ok(lent.map_or(Ok(Word::ZERO), |lent| self.bytes.borrow(lent, is_writable, &mut self.meter))?)
    }

    pub(super) fn give_back(&mut self, address: Word, lent: Option<&mut [u8]>) -> Result<(), Stop> {
        if address.integer() != Ok(0) {
            let span = self.bytes.whole(address, Use::Read)?;
            if let Some(lent) = lent.filter(|lent| lent.len() == span.range.len()) {
                self.bytes.read(&span, lent, &mut self.meter)?;
            }
            self.bytes.end(&span, &mut self.meter);
        }
        Ok(())
    }

    pub(super) fn import(&mut self, index: u32, operand: Operands<'_>, world: &mut World<'_, '_>) -> Result<i64, Stop> {
        let parameters = world.function(index).arguments();
        let mut outgoing = with_capacity(parameters.clone().count())?;
        let mut position = 0;
        let mut next = || {
            position += 1;
            operand(position - 1)
        };
        for parameter in parameters {
            outgoing.push(self.check_argument(parameter, &mut next)?);
        }
        let mut follows_writable = false;
        for argument in &mut outgoing {
            if let Outgoing::Buffer(buffer) = argument {
                self.prepare(buffer, follows_writable)?;
                follows_writable |= buffer.is_writable;
            }
        }
        let mut arguments = with_capacity(outgoing.len())?;
        for argument in &mut outgoing {
            arguments.push(self.show(argument));
        }
        let result = world.import(index, &mut arguments)?;
        drop(arguments);
        for argument in outgoing {
            if let Outgoing::Buffer(buffer) = argument {
                self.take_back(buffer);
            }
        }
        Ok(result)
    }

    fn check_argument(&mut self, parameter: Parameter, next: &mut dyn FnMut() -> Word) -> Result<Outgoing, Stop> {
        let value = next();
        let (length, element, is_writable) = match parameter {
            Parameter::Scalar(scalar) => {
                return Ok(Outgoing::Number(Number::from_bits(scalar, value.integer()? as u64)));
            }
            Parameter::Text => (self.string_length(value)?, 1, false),
            Parameter::Pointer { bytes, is_counted, is_writable, .. } => {
                let count = if is_counted { next().size()? } else { 1 };
                (count.min(1 << 32) * u64::from(bytes), bytes, is_writable)
            }
        };
        if length == 0 {
            return Ok(Outgoing::Empty { is_null: !value.is_address(), is_writable });
        }
        let span = self.bytes.span(value, 0, length, if is_writable { Use::Write } else { Use::Read })?;
        // A type's alignment divides its length.
        let alignment = GROUP.min(1 << element.trailing_zeros());
        Ok(Outgoing::Buffer(Buffer { span, is_writable, alignment, copy: Box::default(), shown: 0..0 }))
    }

    /// With its 0.
    fn string_length(&mut self, address: Word) -> Result<u64, Stop> {
        let mut length = 0;
        loop {
            let span = self.bytes.span(address, length, 1, Use::Read)?;
            length += 1;
            if self.bytes.load(&span, false, &mut self.meter)?.bits == 0 {
                return Ok(length as u64);
            }
        }
    }

    /// Copies the buffer, unless the host can read it where it is.
    fn prepare(&mut self, buffer: &mut Buffer, follows_writable: bool) -> Result<(), Limit> {
        let Buffer { ref span, is_writable, alignment, .. } = *buffer;
        let padding = |bytes: &[u8]| bytes.as_ptr().addr().wrapping_neg() & (alignment - 1);
        if !is_writable && padding(self.bytes.in_place(span)) == 0 && !self.bytes.has_address_bytes(span) {
            return Ok(());
        }
        // It may overlap the earlier buffer, whose new bytes must survive where the host leaves this one alone.
        let (length, keeps_original) = (span.range.len(), is_writable && follows_writable);
        let room = (length + GROUP).checked_mul(1 + usize::from(keeps_original)).ok_or(Limit::Memory)?;
        buffer.copy = self.bytes.zeroed(room, &mut self.meter)?;
        buffer.shown = padding(&buffer.copy)..padding(&buffer.copy) + length;
        self.bytes.read(span, &mut buffer.copy[buffer.shown.clone()], &mut self.meter)?;
        if keeps_original {
            buffer.copy.copy_within(buffer.shown.clone(), length + GROUP);
        }
        Ok(())
    }

    fn show<'a>(&'a self, argument: &'a mut Outgoing) -> Argument<'a> {
        match argument {
            Outgoing::Number(number) => Argument::Number(*number),
            Outgoing::Empty { is_null: true, .. } => Argument::Null,
            Outgoing::Empty { is_writable: true, .. } => Argument::BytesMut(&mut []),
            Outgoing::Empty { .. } => Argument::Bytes(&[]),
            Outgoing::Buffer(buffer) if buffer.copy.is_empty() => Argument::Bytes(self.bytes.in_place(&buffer.span)),
            Outgoing::Buffer(Buffer { is_writable, copy, shown, .. }) => {
                let bytes = &mut copy[shown.clone()];
                if *is_writable { Argument::BytesMut(bytes) } else { Argument::Bytes(bytes) }
            }
        }
    }

    fn take_back(&mut self, Buffer { span, is_writable, copy, shown, .. }: Buffer) {
        if is_writable {
            let original = &copy[shown.len() + GROUP..];
            let is_kept = |at: usize, byte| original.get(at) == Some(byte);
            // The bytes of an address are not those of its number, so they are always replaced.
            let is_plain = !self.bytes.has_address_bytes(&span);
            for (at, (old, new)) in self.bytes.overwrite(&span).iter_mut().zip(&copy[shown]).enumerate() {
                if !(is_plain && is_kept(at, new)) {
                    *old = *new;
                }
            }
        }
        self.meter.release(copy);
    }
}
