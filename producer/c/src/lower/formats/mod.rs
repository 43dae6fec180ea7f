//! `printf` and `scanf` with a literal format, which is read here so that a bundle holds only the conversions that it
//! uses. Any other format is read at run time by the library, with the same helpers.

mod print;
mod scan;

use super::call::Word;
use super::{Lowering, Result};
use crate::scalar::Scalar;
use crate::types::Kind;
use rucc_sema::ExprId;

/// The bits of a helper's first parameter, as in `library/include/pcc/streams.h`.
const STDOUT: i64 = 1;
const STRING: i64 = 4;
const COUNTED: i64 = 8;
const STDIN: i64 = 16;

/// A format and the arguments after it, as far as they have not been read.
struct Format<'t> {
    text: &'t [u8],
    arguments: std::vec::IntoIter<Word>,
    /// The text from the `%` of the current conversion on.
    conversion: &'t [u8],
    at: ExprId,
}

impl Format<'_> {
    fn next(&mut self) -> Option<u8> {
        self.text.split_off_first().copied()
    }

    fn eat(&mut self, byte: u8) -> bool {
        self.text.first() == Some(&byte) && self.next().is_some()
    }

    fn number(&mut self) -> Option<i64> {
        let digits = self.text.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let digits = self.text.split_off(..digits).filter(|digits| !digits.is_empty())?;
        Some(digits.iter().fold(0, |number, digit| (10 * number + i64::from(digit - b'0')).min(i32::MAX.into())))
    }

    /// The bytes of the integer that a length modifier stands for.
    fn length(&mut self) -> u8 {
        if self.eat(b'h') {
            return if self.eat(b'h') { 1 } else { 2 };
        }
        let is_long = self.eat(b'l');
        if b"ljzt".iter().any(|&modifier| self.eat(modifier)) || is_long { 8 } else { 4 }
    }

    fn spelled(&self) -> String {
        self.conversion[..self.conversion.len() - self.text.len()].escape_ascii().to_string()
    }
}

impl Lowering<'_> {
    /// Lowers a call of `name` if it is of the `printf` or `scanf` family and its format is a literal.
    pub fn formatted(&mut self, name: &str, arguments: &[ExprId], is_used: bool) -> Result<Option<Scalar>> {
        let position = match name {
            "printf" | "scanf" => 0,
            "fprintf" | "sprintf" | "fscanf" | "sscanf" => 1,
            "snprintf" => 2,
            _ => return Ok(None),
        };
        let Some(text) = arguments.get(position).and_then(|&format| self.unit.string(format)) else { return Ok(None) };
        let others = [&arguments[..position], &arguments[position + 1..]].concat();
        let mut values = self.scalar_arguments(&others)?.into_iter();
        let mut leading = || values.next().map_or(Scalar::int(0), |(value, _)| value);
        let (none, unbounded) = (Scalar::int(0), Scalar::int(-1));
        let (stream, buffer, room) = match name {
            "printf" => (Scalar::int(STDOUT), none, unbounded),
            "scanf" => (Scalar::int(STDIN), none, unbounded),
            "fprintf" => (self.helper("__pcc_sink", [leading()])?, none, unbounded),
            "fscanf" => (self.helper("__pcc_source", [leading()])?, none, unbounded),
            "snprintf" => (Scalar::int(STRING), leading(), leading()),
            _ => (Scalar::int(STRING), leading(), unbounded),
        };
        let format = Format { text: &text, arguments: values, conversion: &text, at: arguments[position] };
        if name.ends_with("scanf") {
            return self.scan(stream, buffer, format, is_used).map(Some);
        }
        self.print(stream, [buffer, room], format, is_used).map(Some)
    }

    /// The next argument, which must be passed like a `kind`.
    fn format_argument(&self, format: &mut Format, kind: Kind) -> Result<Word> {
        let problem = match format.arguments.next() {
            Some((value, given)) if given.class() == kind.class() => return Ok((value, given)),
            Some(_) => "has an argument of another type",
            None => "has no argument",
        };
        Err(self.error_at(format.at, format!("the conversion `{}` {problem}", format.spelled())))
    }

    fn unknown_conversion(&self, format: &Format) -> pcc_ir::Diagnostic {
        let spelled = format.spelled();
        let reason = match spelled.chars().last() {
            Some('p') => ": addresses are not numbers",
            Some('L') => ": there is no `long double`",
            _ => "",
        };
        self.error_at(format.at, format!("the conversion `{spelled}` is not supported{reason}"))
    }
}
