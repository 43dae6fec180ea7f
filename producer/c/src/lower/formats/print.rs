//! The `printf` family.

use super::{Argument, COUNTED, Format, SHORT_SIZE, STDOUT, STRING};
use crate::lower::address::Address;
use crate::lower::{Lowering, Result};
use crate::scalar::Scalar;
use crate::types::Kind;
use pcc_ir::Binary;

/// The flags, in the order of their bits in `library/include/pcc/streams.h`.
const FLAGS: &[u8] = b"-+ #0'";
/// The last flag groups digits, but not in the "C" locale.
const KNOWN_FLAGS: i64 = 31;
/// Text up to this length is put byte by byte, which is shorter than a call.
const SHORT_TEXT: usize = 4;

impl Lowering<'_> {
    /// `buffer` is where a string goes, and its size.
    pub(super) fn print(
        &mut self,
        sink: Scalar,
        buffer: [Scalar; 2],
        mut format: Format,
        is_used: bool,
    ) -> Result<Scalar> {
        let is_counted = is_used || sink.as_int().is_some_and(|sink| sink & STRING != 0) || has_count(format.text);
        let sink = self.frame.hold(sink.with(Binary::BitOr, if is_counted { COUNTED } else { 0 }));
        let [to, room] = buffer.map(|value| {
            let value = self.shield(value);
            self.frame.hold(value)
        });
        if is_counted {
            self.helper("__pcc_print_start", [sink.clone(), room.clone()])?;
        }
        let mut text = Vec::new();
        loop {
            format.conversion = format.text;
            match format.next() {
                Some(b'%') if !format.eat(b'%') => self.print_conversion(&sink, &mut format, &mut text)?,
                Some(byte) => text.push(byte),
                None => break,
            }
        }
        self.print_text(&sink, &text)?;
        if is_counted {
            self.helper_if_used("__pcc_print_end", vec![sink, to, room], is_used)
        } else {
            Ok(Scalar::int(0))
        }
    }

    fn print_text(&mut self, sink: &Scalar, text: &[u8]) -> Result<()> {
        for piece in text.chunks(8) {
            if piece.len() <= if sink.as_int() == Some(STDOUT) { SHORT_TEXT } else { 1 } {
                for &byte in piece {
                    self.helper("__pcc_put", [sink.clone(), Scalar::int(byte.into())])?;
                }
            } else {
                let word = piece.iter().rfold(0, |word, &byte| word << 8 | i64::from(byte));
                self.helper("__pcc_put_word", [sink.clone(), Scalar::int(word)])?;
            }
        }
        Ok(())
    }

    fn amount(&mut self, format: &mut Format) -> Result<Scalar> {
        if format.eat(b'*') {
            return Ok(self.format_argument(format, Kind::INT)?.0.exact(Kind::INT));
        }
        Ok(Scalar::int(format.number().unwrap_or(0)))
    }

    /// `text` is the literal text that has not been put yet.
    fn print_conversion(&mut self, sink: &Scalar, format: &mut Format, text: &mut Vec<u8>) -> Result<()> {
        let mut flags = 0;
        while let Some(bit) = FLAGS.iter().position(|&flag| format.eat(flag)) {
            flags |= 1 << bit & KNOWN_FLAGS;
        }
        let width = self.amount(format)?;
        let precision = if format.eat(b'.') { self.amount(format)? } else { Scalar::int(-1) };
        let (bytes, letter) = (format.length(), format.next().unwrap_or(0));
        let unit = self.unit;
        let field = |literal| field_of(unit.string(literal)?, flags, width.as_int()?, precision.as_int()?);
        match format.arguments.as_slice().first().filter(|_| (bytes, letter) == (4, b's')) {
            Some(&Argument::Literal(literal)) if let Some(field) = field(literal) => {
                text.extend(field);
                format.arguments.next();
                return Ok(());
            }
            _ => self.print_text(sink, &std::mem::take(text))?,
        }
        if let (4, b's', [Argument::Choice(guard, arms), ..]) = (bytes, letter, format.arguments.as_slice())
            && field(arms[0]).is_some()
        {
            self.for_either(guard.clone(), *arms, |lowering, arm| {
                lowering.print_text(sink, &field(arm).unwrap_or_default())
            })?;
            format.arguments.next();
            return Ok(());
        }
        let (helper, kind) = match letter {
            b'd' | b'i' => ("__pcc_print_integer", Kind::Int { bytes, signed: true }),
            b'u' | b'o' | b'x' | b'X' => ("__pcc_print_integer", Kind::unsigned(bytes)),
            b'f' | b'F' | b'e' | b'E' | b'g' | b'G' | b'a' | b'A' => ("__pcc_print_float", Kind::Double),
            b'c' if bytes == 4 => ("__pcc_print_char", Kind::INT),
            b's' if bytes == 4 => ("__pcc_print_string", Kind::Pointer),
            b'p' => ("__pcc_print_pointer", Kind::Pointer),
            b'n' => {
                let (to, count) = (self.format_argument(format, Kind::Pointer)?.0, self.helper("__pcc_printed", [])?);
                self.store(Address::at(to), count, Kind::unsigned(bytes), false);
                return Ok(());
            }
            _ => return Err(self.unknown_conversion(format)),
        };
        let value = self.format_argument(format, kind)?.0.exact(kind);
        let mut operands = vec![sink.clone(), value, Scalar::int(letter.into()), Scalar::int(flags), width, precision];
        operands.extend((helper == "__pcc_print_integer").then(|| Scalar::int(bytes.into())));
        self.helper(helper, operands).map(drop)
    }
}

impl Format<'_> {
    /// A size that surely holds what is printed and its terminator, if that is only text, characters and integers.
    pub(super) fn room(&self) -> Option<i64> {
        let (mut format, mut room) = (self.clone(), 1);
        while let Some(byte) = format.next() {
            room += if byte == b'%' && !format.eat(b'%') { format.longest_conversion()? } else { 1 };
        }
        Some(room).filter(|&room| room <= SHORT_SIZE)
    }

    fn longest_conversion(&mut self) -> Option<i64> {
        while self.eat(b'-') || self.eat(b'0') {}
        let width = self.number().unwrap_or(0);
        let (bytes, letter) = (self.length(), self.next()?);
        let Argument::Value((value, _)) = self.arguments.next()? else { return None };
        let (low, high) = value.exact(Kind::Int { bytes, signed: b"di".contains(&letter) }).limits();
        let highest = if low < 0 { u64::MAX } else { high as u64 };
        let longest = match letter {
            b'c' => 1,
            b'd' | b'i' => low.to_string().len().max(high.to_string().len()),
            b'u' => highest.to_string().len(),
            b'x' | b'X' => format!("{highest:x}").len(),
            _ => return None,
        };
        Some(width.max(longest as i64))
    }
}

/// What `%s` puts for `text`, unless the field is very wide.
fn field_of(mut text: Vec<u8>, flags: i64, width: i64, precision: i64) -> Option<Vec<u8>> {
    text.truncate(usize::try_from(precision).unwrap_or(usize::MAX));
    let spaces = vec![b' '; usize::from(u8::try_from(width).ok()?).saturating_sub(text.len())];
    Some(if flags & 1 == 0 { [spaces, text] } else { [text, spaces] }.concat())
}

/// Whether a format may have a `%n`.
fn has_count(text: &[u8]) -> bool {
    let is_count = |rest: &[u8]| rest.iter().find(|byte| !b"-+ #*.0123456789hljzt".contains(byte)) == Some(&b'n');
    text.split(|&byte| byte == b'%').skip(1).any(is_count)
}
