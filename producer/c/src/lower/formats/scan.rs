//! The `scanf` family.

use super::Format;
use crate::lower::{Lowering, Result};
use crate::scalar::Scalar;
use crate::types::Kind;

impl Lowering<'_> {
    pub(super) fn scan(&mut self, source: Scalar, text: Scalar, mut format: Format, is_used: bool) -> Result<Scalar> {
        self.helper("__pcc_scan_start", [source.clone(), text])?;
        loop {
            format.conversion = format.text;
            match format.next() {
                None => return self.helper_if_used("__pcc_scan_end", Vec::new(), is_used),
                Some(b'%') if format.eat(b'%') => {
                    self.helper("__pcc_scan_space", [source.clone()])?;
                    self.helper("__pcc_scan_byte", [source.clone(), Scalar::int(b'%'.into())])?
                }
                Some(b'%') => self.scan_conversion(&source, &mut format)?,
                Some(b' ' | b'\t'..=b'\r') => self.helper("__pcc_scan_space", [source.clone()])?,
                Some(byte) => self.helper("__pcc_scan_byte", [source.clone(), Scalar::int(byte.into())])?,
            };
        }
    }

    fn scan_conversion(&mut self, source: &Scalar, format: &mut Format) -> Result<Scalar> {
        let (is_assigned, width) = (!format.eat(b'*'), format.number().unwrap_or(0));
        let (bytes, letter) = (format.length(), format.next().unwrap_or(0));
        let set = match letter {
            b'[' if bytes == 4 => self.scan_set(format)?,
            b'c' | b's' if bytes == 4 => Scalar::int(0),
            _ if b"diuoxXpnaAeEfFgG".contains(&letter) => Scalar::int(0),
            _ => return Err(self.unknown_conversion(format)),
        };
        let to = if is_assigned { self.format_argument(format, Kind::Pointer)?.0 } else { Scalar::int(0) };
        let [letter, bytes, width, is_assigned] =
            [letter.into(), bytes.into(), width, is_assigned.into()].map(Scalar::int);
        self.helper("__pcc_scan", [source.clone(), letter, bytes, width, set, is_assigned, to])
    }

    /// The text of a set from after its `[` up to and with its `]`.
    fn scan_set(&mut self, format: &mut Format) -> Result<Scalar> {
        let start = format.text;
        _ = (format.eat(b'^'), format.eat(b']'));
        while format.next().ok_or_else(|| self.unknown_conversion(format))? != b']' {}
        Ok(self.literal(&start[..start.len() - format.text.len()]).value())
    }
}
