//! `printf` and `scanf` with a literal format, which is read here so that a bundle holds only the conversions that it
//! uses. Any other format is read at run time by the library, with the same helpers.

mod print;
mod scan;

use super::call::Word;
use super::{Lowering, Result};
use crate::scalar::Scalar;
use crate::types::Kind;
use rucc_sema::{ExprId, ExprKind};

/// The bits of a helper's first parameter, as in `library/include/pcc/streams.h`.
const STDOUT: i64 = 1;
const STRING: i64 = 4;
const COUNTED: i64 = 8;
const STDIN: i64 = 16;
const SHORT: i64 = 32;
const SHORT_SIZE: i64 = 256;

/// An argument after a format. A string literal is kept as text, so that printing it reads no memory.
#[derive(Clone)]
enum Argument {
    Value(Word),
    Literal(ExprId),
    /// A guard that picks the first of two literals, or else the second.
    Choice(Scalar, [ExprId; 2]),
}

/// A format and the arguments after it, as far as they have not been read.
#[derive(Clone)]
struct Format<'t> {
    text: &'t [u8],
    arguments: std::vec::IntoIter<Argument>,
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
        if b"ljztL".iter().any(|&modifier| self.eat(modifier)) || is_long { 8 } else { 4 }
    }

    fn spelled(&self) -> String {
        self.conversion[..self.conversion.len() - self.text.len()].escape_ascii().to_string()
    }
}

impl Lowering<'_> {
    /// Lowers a call of `name` if it is of the `printf` or `scanf` family and its format is a literal.
    pub fn formatted(
        &mut self,
        call: ExprId,
        name: &str,
        arguments: &[ExprId],
        is_used: bool,
    ) -> Result<Option<Scalar>> {
        let (position, implied): (_, Option<&[u8]>) = match (name, arguments) {
            ("printf" | "scanf", _) => (0, None),
            ("fprintf" | "sprintf" | "fscanf" | "sscanf", _) => (1, None),
            ("snprintf", _) => (2, None),
            ("puts", &[text]) if self.is_text(text) => (0, Some(b"%s\n")),
            ("fputs", &[text, _]) if self.is_text(text) && !is_used => (0, Some(b"%s")),
            _ => return Ok(None),
        };
        let Some(&at) = arguments.get(position) else { return Ok(None) };
        let Some(text) = implied.map(Vec::from).or_else(|| self.unit.string(at)) else { return Ok(None) };
        let (before, after) = match implied {
            Some(_) => (&arguments[1..], &arguments[..1]),
            None => (&arguments[..position], &arguments[position + 1..]),
        };
        let (values, after) = self.format_arguments(before, after)?;
        self.focus_on(call);
        let mut values = values.into_iter();
        let mut leading = || values.next().map_or(Scalar::int(0), |(value, _)| value);
        let format = Format { text: &text, arguments: after.into_iter(), conversion: &text, at };
        let (none, unbounded) = (Scalar::int(0), Scalar::int(-1));
        let (stream, buffer, room) = match name {
            "printf" | "puts" => (Scalar::int(STDOUT), none, unbounded),
            "scanf" => (Scalar::int(STDIN), none, unbounded),
            "fprintf" | "fputs" => (self.helper("__pcc_sink", [leading()])?, none, unbounded),
            "fscanf" => (self.helper("__pcc_source", [leading()])?, none, unbounded),
            "snprintf" | "sprintf" => {
                let buffer = leading();
                let room = if name == "snprintf" { leading() } else { Scalar::int(format.room().unwrap_or(-1)) };
                let is_short = matches!(room.as_int(), Some(1..=SHORT_SIZE));
                (Scalar::int(if is_short { STRING | SHORT } else { STRING }), buffer, room)
            }
            _ => (Scalar::int(STRING), leading(), unbounded),
        };
        if name.ends_with("scanf") {
            return self.scan(stream, buffer, format, is_used).map(Some);
        }
        self.print(stream, [buffer, room], format, is_used).map(Some)
    }

    /// The condition and the arms of an expression such as `is_on ? "on" : "off"`.
    fn choice(&self, expr: ExprId) -> Option<(ExprId, [ExprId; 2])> {
        let unit = self.unit;
        let ExprKind::Cond { cond, then, otherwise } = unit.tast[unit.without_conversions(expr)].kind else {
            return None;
        };
        let is_plain = unit.string(then).is_some() && unit.string(otherwise).is_some();
        is_plain.then_some((cond, [then, otherwise]))
    }

    fn is_text(&self, expr: ExprId) -> bool {
        self.unit.string(expr).is_some() || self.choice(expr).is_some()
    }

    /// Evaluates the arguments before and after a format.
    fn format_arguments(&mut self, before: &[ExprId], after: &[ExprId]) -> Result<(Vec<Word>, Vec<Argument>)> {
        let evaluated = after.iter().filter(|&&expr| self.unit.string(expr).is_none());
        let evaluated = evaluated.map(|&expr| self.choice(expr).map_or(expr, |(cond, _)| cond));
        let evaluated: Vec<_> = before.iter().copied().chain(evaluated).collect();
        let mut leading = self.scalar_arguments(&evaluated)?;
        let mut values = leading.split_off(before.len()).into_iter();
        let argument = |&expr: &ExprId| {
            if self.unit.string(expr).is_some() {
                return Some(Argument::Literal(expr));
            }
            let (value, kind) = values.next()?;
            Some(match self.choice(expr) {
                Some((_, arms)) => Argument::Choice(value.truth(kind), arms),
                None => Argument::Value((value, kind)),
            })
        };
        Ok((leading, after.iter().filter_map(argument).collect()))
    }

    /// Lowers `lower` for each of two literals, under `guard` and its opposite.
    fn for_either(
        &mut self,
        guard: Scalar,
        arms: [ExprId; 2],
        lower: impl Fn(&mut Self, ExprId) -> Result<()>,
    ) -> Result<()> {
        let [then, otherwise] = arms.map(|arm| self.nested(|lowering| lower(lowering, arm)));
        self.frame.branch(guard, then?.0, otherwise?.0);
        Ok(())
    }

    /// The next argument, which must be passed like a `kind`.
    fn format_argument(&mut self, format: &mut Format, kind: Kind) -> Result<Word> {
        let spelled = format.spelled();
        let misfit =
            |lowering: &Self, problem| lowering.error_at(format.at, format!("the conversion `{spelled}` {problem}"));
        let (value, given) = match format.arguments.next().ok_or_else(|| misfit(self, "has no argument"))? {
            Argument::Value(word) => word,
            Argument::Literal(literal) => (self.value(literal)?, Kind::Pointer),
            Argument::Choice(guard, arms) => {
                let chosen = self.frame.temporary();
                self.for_either(guard, arms, |lowering, arm| lowering.value_into(chosen, arm))?;
                (Scalar::var(chosen, Kind::Pointer), Kind::Pointer)
            }
        };
        if given.class() != kind.class() {
            return Err(misfit(self, "has an argument of another type"));
        }
        // With gcc the upper half of a negative `int` would be whatever its register held.
        if given == Kind::INT && kind.bytes() == 8 && value.as_int().is_none_or(|value| value < 0) {
            return Err(misfit(self, "takes 64 bits, and its argument is an `int`"));
        }
        Ok((value, given))
    }

    fn unknown_conversion(&self, format: &Format) -> pcc_ir::Diagnostic {
        self.error_at(format.at, format!("the conversion `{}` is not supported", format.spelled()))
    }
}
