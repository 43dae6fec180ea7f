//! The `printf` family.

use super::{COUNTED, Format, STDOUT, STRING};
use crate::lower::address::Address;
use crate::lower::{Lowering, Result};
use crate::scalar::Scalar;
use crate::types::Kind;
use pcc_ir::Binary;

/// The flags, in the order of their bits in `library/include/pcc/streams.h`.
const FLAGS: &[u8] = b"-+ #0";
/// Text up to this length is put byte by byte, which is shorter than a literal and a call.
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
        let is_counted = is_used || sink.as_int() == Some(STRING) || has_count(format.text);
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
                Some(b'%') if !format.eat(b'%') => {
                    self.print_text(&sink, std::mem::take(&mut text))?;
                    self.print_conversion(&sink, &mut format)?;
                }
                Some(byte) => text.push(byte),
                None => break,
            }
        }
        self.print_text(&sink, text)?;
        if is_counted {
            self.helper_if_used("__pcc_print_end", vec![sink, to, room], is_used)
        } else {
            Ok(Scalar::int(0))
        }
    }

    fn print_text(&mut self, sink: &Scalar, mut text: Vec<u8>) -> Result<()> {
        if text.len() <= if sink.as_int() == Some(STDOUT) { SHORT_TEXT } else { 1 } {
            return text
                .into_iter()
                .try_for_each(|byte| self.helper("__pcc_put", [sink.clone(), Scalar::int(byte.into())]).map(drop));
        }
        text.push(0);
        // Its end is known to be inside the block, so it needs no window.
        let address = self.literal(&text).for_range(1);
        self.helper("__pcc_put_text", [sink.clone(), Scalar::of(address, Kind::Pointer)]).map(drop)
    }

    fn amount(&self, format: &mut Format) -> Result<Scalar> {
        if format.eat(b'*') {
            return Ok(self.format_argument(format, Kind::INT)?.0.exact(Kind::INT));
        }
        Ok(Scalar::int(format.number().unwrap_or(0)))
    }

    fn print_conversion(&mut self, sink: &Scalar, format: &mut Format) -> Result<()> {
        let mut flags = 0;
        while let Some(bit) = FLAGS.iter().position(|&flag| format.eat(flag)) {
            flags |= 1 << bit;
        }
        let width = self.amount(format)?;
        let precision = if format.eat(b'.') { self.amount(format)? } else { Scalar::int(-1) };
        let (bytes, letter) = (format.length(), format.next().unwrap_or(0));
        let (helper, kind) = match letter {
            b'd' | b'i' => ("__pcc_print_integer", Kind::Int { bytes, signed: true }),
            b'u' | b'o' | b'x' | b'X' => ("__pcc_print_integer", Kind::unsigned(bytes)),
            b'f' | b'F' | b'e' | b'E' | b'g' | b'G' | b'a' | b'A' => ("__pcc_print_float", Kind::Double),
            b'c' if bytes == 4 => ("__pcc_print_char", Kind::INT),
            b's' if bytes == 4 => ("__pcc_print_string", Kind::Pointer),
            b'n' => {
                let (to, count) = (self.format_argument(format, Kind::Pointer)?.0, self.helper("__pcc_printed", [])?);
                self.store(Address::at(to), count, Kind::unsigned(bytes), false);
                return Ok(());
            }
            _ => return Err(self.unknown_conversion(format)),
        };
        let value = self.format_argument(format, kind)?.0.exact(kind);
        self.helper(helper, [sink.clone(), value, Scalar::int(letter.into()), Scalar::int(flags), width, precision])
            .map(drop)
    }
}

/// Whether a format may have a `%n`.
fn has_count(text: &[u8]) -> bool {
    let is_count = |rest: &[u8]| rest.iter().find(|byte| !b"-+ #*.0123456789hljzt".contains(byte)) == Some(&b'n');
    text.split(|&byte| byte == b'%').skip(1).any(is_count)
}
