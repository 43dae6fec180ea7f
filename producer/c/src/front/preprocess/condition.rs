//! The expression of an `#if`.

use super::{NESTING, Preprocessor, Result, error};
use crate::front::token::Token;
use pcc_ir::Span;
use rucc_lex::{PpTokenKind, Punct};
use rucc_session::Std;

/// The binary operators, loosest first.
const LEVELS: [&[&str]; 12] = [
    &[","],
    &["?"],
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

/// An `intmax_t` or a `uintmax_t`.
#[derive(Clone, Copy)]
struct Value {
    bits: i64,
    is_unsigned: bool,
}

impl Value {
    fn signed(bits: impl Into<i64>) -> Self {
        Self { bits: bits.into(), is_unsigned: false }
    }

    fn exact(self, is_unsigned: bool) -> i128 {
        if is_unsigned { (self.bits as u64).into() } else { self.bits.into() }
    }

    /// `None` for a division by zero.
    fn apply(self, operator: &str, right: Self) -> Option<Self> {
        if let "<<" | ">>" = operator {
            let count = right.exact(right.is_unsigned).clamp(-64, 64) * if operator == "<<" { 1 } else { -1 };
            let value = self.exact(self.is_unsigned);
            return Some(Self { bits: if count < 0 { value >> -count } else { value << count } as i64, ..self });
        }
        let is_unsigned = self.is_unsigned || right.is_unsigned;
        let (a, b) = (self.exact(is_unsigned), right.exact(is_unsigned));
        let number = |value: i128| Self { bits: value as i64, is_unsigned };
        Some(match operator {
            "," => right,
            "||" => Self::signed(a != 0 || b != 0),
            "&&" => Self::signed(a != 0 && b != 0),
            "==" => Self::signed(a == b),
            "!=" => Self::signed(a != b),
            "<" => Self::signed(a < b),
            ">" => Self::signed(a > b),
            "<=" => Self::signed(a <= b),
            ">=" => Self::signed(a >= b),
            "|" => number(a | b),
            "^" => number(a ^ b),
            "&" => number(a & b),
            "+" => number(a + b),
            "-" => number(a - b),
            "*" => number(a.wrapping_mul(b)),
            "/" => number(a.checked_div(b)?),
            _ => number(a.checked_rem(b)?),
        })
    }
}

struct Parser<'p, 'a> {
    preprocessor: &'p Preprocessor<'a>,
    tokens: &'p [Token],
    span: Span,
}

impl Preprocessor<'_> {
    pub fn condition(&mut self, span: Span, operand: Vec<Token>) -> Result<bool> {
        self.in_condition = true;
        let tokens = self.expand_all(operand)?;
        self.in_condition = false;
        let mut parser = Parser { preprocessor: self, tokens: &tokens, span };
        let value = parser.binary(0, true, 0)?;
        if parser.tokens.is_empty() { Ok(value.bits != 0) } else { parser.unexpected() }
    }
}

impl Parser<'_, '_> {
    fn unexpected<T>(&self) -> Result<T> {
        match self.tokens.first() {
            Some(token) => {
                error(token.span, format!("`{}` is out of place in this #if", self.preprocessor.spelling(token)))
            }
            None => error(self.span, "this #if ends too early"),
        }
    }

    fn expect(&mut self, punct: Punct) -> Result<()> {
        if !self.tokens.first().is_some_and(|token| token.is(punct)) {
            return self.unexpected();
        }
        self.tokens = &self.tokens[1..];
        Ok(())
    }

    /// An expression of the operators from `least_level` on. It may divide by zero unless it `is_live`.
    fn binary(&mut self, least_level: usize, is_live: bool, depth: usize) -> Result<Value> {
        let mut left = self.operand(is_live, depth)?;
        while let Some(operator) = self.tokens.first().map(|token| self.preprocessor.spelling(token))
            && let Some(level) = (least_level..LEVELS.len()).find(|&level| LEVELS[level].contains(&operator))
        {
            self.tokens = &self.tokens[1..];
            let holds = left.bits != 0;
            if operator == "?" {
                let then = self.binary(0, is_live && holds, depth + 1)?;
                self.expect(Punct::Colon)?;
                let otherwise = self.binary(level, is_live && !holds, depth + 1)?;
                left = Value {
                    is_unsigned: then.is_unsigned || otherwise.is_unsigned,
                    ..if holds { then } else { otherwise }
                };
                continue;
            }
            let is_decided = operator == if holds { "||" } else { "&&" };
            let right = self.binary(level + 1, is_live && !is_decided, depth + 1)?;
            left = match left.apply(operator, right) {
                None if is_live => return error(self.span, "this #if divides by zero"),
                value => value.unwrap_or(left),
            };
        }
        Ok(left)
    }

    fn operand(&mut self, is_live: bool, depth: usize) -> Result<Value> {
        if depth > NESTING {
            return error(self.span, format!("this #if is nested more than {NESTING} deep"));
        }
        let Some((token, rest)) = self.tokens.split_first() else { return self.unexpected() };
        let Preprocessor { standard, front, .. } = self.preprocessor;
        let text = self.preprocessor.spelling(token);
        let value = match token.kind {
            PpTokenKind::Ident => Some(Value::signed(text == "true" && standard.edition >= Std::C23)),
            PpTokenKind::Number => rucc_lex::integer(text, standard.edition, &front.target).ok().map(|number| Value {
                bits: number.value as i64,
                is_unsigned: text.contains(['u', 'U']) || number.value > i64::MAX as u128,
            }),
            PpTokenKind::CharConst => {
                rucc_lex::character(text.as_bytes(), standard.edition, standard.is_gnu, &front.target).ok().map(
                    |character| Value {
                        bits: character.value,
                        is_unsigned: !character.encoding.is_signed(&front.target),
                    },
                )
            }
            _ => None,
        };
        if value.is_none() && !["(", "+", "-", "~", "!"].contains(&text) {
            return self.unexpected();
        }
        self.tokens = rest;
        match value {
            Some(value) => Ok(value),
            None if text == "(" => {
                let value = self.binary(0, is_live, depth + 1)?;
                self.expect(Punct::RParen).map(|()| value)
            }
            None => self.operand(is_live, depth + 1).map(|value| match text {
                "-" => Value { bits: value.bits.wrapping_neg(), ..value },
                "~" => Value { bits: !value.bits, ..value },
                "!" => Value::signed(value.bits == 0),
                _ => value,
            }),
        }
    }
}
