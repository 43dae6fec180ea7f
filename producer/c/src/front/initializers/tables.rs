//! Long lists of plain numbers. rucc takes hundreds of bytes for each element, so it sees only `{[last] = 0}`.

use super::walk::Part;
use crate::front::Unit;
use crate::front::token::{self, Edit, Token};
use crate::scalar::Scalar;
use crate::types::Kind;
use rucc_base::Interner;
use rucc_base::hash::Map;
use rucc_lex::{IntConstantType, PpTokenKind, Punct};
use rucc_types::IntKind;
use std::ops::Range;

/// The fewest tokens of a table.
const TABLE_TOKENS: usize = 4096;

/// The lists that were taken out of a unit.
#[derive(Default)]
pub struct Tables {
    tokens: Vec<Token>,
    /// By the number that stands in a list's place of 0, its tokens with its braces.
    lists: Map<String, Range<usize>>,
}

impl Tables {
    /// Takes the tables out of `tokens`.
    pub fn take(tokens: &mut Vec<Token>, names: &mut Interner) -> Self {
        // For each open brace with only numbers after it so far, its index and its commas.
        let (mut open, mut found) = (Vec::<(usize, usize)>::new(), Vec::<(Range<usize>, usize)>::new());
        for (at, token) in tokens.iter().enumerate() {
            match token.kind {
                PpTokenKind::Number | PpTokenKind::Punct(Punct::Minus) => {}
                PpTokenKind::Punct(Punct::Comma) => open.iter_mut().rev().take(1).for_each(|list| list.1 += 1),
                PpTokenKind::Punct(Punct::LBrace) => open.push((at, 0)),
                PpTokenKind::Punct(Punct::RBrace) => {
                    if let Some((start, commas)) = open.pop().filter(|(start, _)| at - start >= TABLE_TOKENS) {
                        found.truncate(found.partition_point(|(inner, _)| inner.start < start));
                        found.push((start..at + 1, commas - usize::from(tokens[at - 1].is(Punct::Comma))));
                    }
                }
                _ => open.clear(),
            }
        }
        if found.is_empty() {
            return Self::default();
        }
        let edit = |(list, last): &(Range<usize>, usize)| -> Edit {
            (list.start + 1..list.end - 1, format!("[{last}] = {}", list.start))
        };
        let rest = token::edited(tokens, found.iter().map(edit).collect(), names);
        let lists = found.into_iter().map(|(list, _)| (list.start.to_string(), list)).collect();
        Self { tokens: std::mem::replace(tokens, rest), lists }
    }

    pub fn count(&self) -> usize {
        self.lists.len()
    }

    /// The list that the item at `span` stands for, if any.
    pub(super) fn at(&self, unit: &Unit, span: rucc_diag::Span) -> Option<&[Token]> {
        let number = unit.tokens.get(span.hi.checked_sub(1)? as usize).filter(|number| number.is_inserted)?;
        Some(&self.tokens[self.lists.get(number.spelling(&unit.names))?.clone()])
    }
}

/// Writes the value at the start of `tokens` to `part` of `bytes`. It gives up unless each aggregate has its braces.
pub(super) fn fill(unit: &Unit, part: Part, tokens: &mut &[Token], bytes: &mut Vec<u8>) -> Option<()> {
    let eat = |tokens: &mut &[Token], punct| {
        tokens.first().is_some_and(|token| token.is(punct)) && tokens.split_off_first().is_some()
    };
    let kind = unit.kind(part.ty);
    if kind.is_scalar() {
        let is_negative = eat(tokens, Punct::Minus);
        let (value, from) = number(unit, tokens.split_off_first()?.spelling(&unit.names))?;
        let value = if is_negative { value.negated(from).exact(from) } else { value };
        let bits = value
            .convert(from, kind)
            .as_int()
            .filter(|&bits| kind != Kind::Pointer || (bits == 0 && from.is_integer()))?;
        super::object::write_bits(bytes, part.bits(unit), bits);
        return Some(());
    }
    eat(tokens, Punct::LBrace).then_some(())?;
    let mut next = 0;
    while !eat(tokens, Punct::RBrace) {
        let index = part.next_index(unit, next)?;
        fill(unit, part.member(unit, index)?, tokens, bytes)?;
        (eat(tokens, Punct::Comma) || tokens.first()?.is(Punct::RBrace)).then_some(())?;
        next = index + 1;
    }
    Some(())
}

fn number(unit: &Unit, text: &str) -> Option<(Scalar, Kind)> {
    let edition = crate::Standard::default().edition;
    if let Ok(number) = rucc_lex::integer(text, edition, unit.target) {
        let kind = match number.ty {
            _ if number.imaginary => return None,
            IntConstantType::Standard(IntKind::Int) => Kind::INT,
            IntConstantType::Standard(IntKind::UInt) => Kind::unsigned(4),
            IntConstantType::Standard(IntKind::Long | IntKind::LongLong) => Kind::LONG,
            IntConstantType::Standard(IntKind::ULong | IntKind::ULongLong) => Kind::SIZE,
            _ => return None,
        };
        return Some((Scalar::int(number.value as i64), kind));
    }
    let number = rucc_lex::floating(text, edition, unit.target).ok().filter(|number| !number.imaginary)?;
    let kind = match number.ty {
        rucc_lex::FloatConstantType::Float => Kind::Single,
        rucc_lex::FloatConstantType::Double => Kind::Double,
        _ => return None,
    };
    Some((Scalar::int(number.value.to_bits() as i64), kind))
}
