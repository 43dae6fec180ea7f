//! Initializers that name a part of an object twice.
//!
//! In `{.p = {1, 2}, .p = {.y = 5}}` the second braces start `p` afresh, so `p.x` is 0. rucc's list of entries does
//! not show braces. So before parsing, each such designation is doubled as `.p = 0`, and the entry for that *marker*
//! shows where and when a part starts afresh.

use super::{Unit, splices};
use crate::types::Kind;
use rucc_base::Symbol;
use rucc_lex::{Punct, Token, TokenKind, Tokens};
use rucc_sema::{ExprId, InitEntry};
use rucc_types::{TypeId, TypeKind};
use std::collections::BTreeMap;
use std::ops::Range;

/// Marker `n` has this position plus `n`.
const FIRST_MARKER: u32 = 3 << 30;

/// Which of the parts that hold a marker's offset it stands for.
pub struct Marker {
    /// The levels that braces and designators show. Left-out braces and unnamed members add more.
    least_depth: usize,
    /// The part's name, unless it is an element.
    member: Option<Symbol>,
}

fn is(token: Option<&Token>, punct: Punct) -> bool {
    token.is_some_and(|token| token.kind == TokenKind::Punct(punct))
}

/// If `tokens` start with designators and `= {`: how many designators, and the tokens up to the brace.
fn braced_designation(tokens: &[Token]) -> Option<(usize, &[Token])> {
    let (mut count, mut at) = (0, 0);
    loop {
        match tokens.get(at)?.kind {
            TokenKind::Punct(Punct::Dot) => at += 2,
            TokenKind::Punct(Punct::LBracket) => {
                let mut open = 0;
                at += 1 + tokens[at..].iter().position(|token| {
                    open += i32::from(is(Some(token), Punct::LBracket)) - i32::from(is(Some(token), Punct::RBracket));
                    open == 0
                })?;
            }
            TokenKind::Punct(Punct::Eq) if count > 0 && is(tokens.get(at + 1), Punct::LBrace) => {
                return Some((count, &tokens[..=at]));
            }
            _ => return None,
        }
        count += 1;
    }
}

/// Puts a marker before each designated pair of braces that is not the first in its list.
pub fn add_markers(tokens: &mut Tokens) -> Vec<Marker> {
    let (mut markers, mut insertions) = (Vec::new(), Vec::new());
    // For each open brace how deep it is in its object, and the same for the brace at a known index.
    let (mut depths, mut next_brace) = (vec![0], None);
    for (at, token) in tokens.tokens.iter().enumerate() {
        match token.kind {
            TokenKind::Punct(Punct::LBrace) => {
                depths.push(next_brace.filter(|&(index, _)| index == at).map_or(0, |(_, depth)| depth));
            }
            TokenKind::Punct(Punct::Comma) => {}
            kind => {
                depths.pop_if(|_| kind == TokenKind::Punct(Punct::RBrace));
                continue;
            }
        }
        let (count, designation) = braced_designation(&tokens.tokens[at + 1..]).unwrap_or((1, &[]));
        let least_depth = depths.last().unwrap_or(&0) + count;
        next_brace = Some((at + 1 + designation.len(), least_depth));
        if let ([.., last, _], true) = (designation, is(Some(token), Punct::Comma)) {
            let zero = splices::zero_at(FIRST_MARKER + markers.len() as u32, tokens);
            insertions.push((at + 1..at + 1, [designation, &[zero, *token]].concat()));
            markers.push(Marker { least_depth, member: last.ident() });
        }
    }
    splices::apply(tokens, insertions);
    markers
}

impl Unit<'_> {
    /// The bits of the object that `entry` writes.
    pub fn bits_written(&self, entry: &InitEntry) -> Range<u64> {
        let first = 8 * entry.offset + u64::from(entry.bit_offset);
        let size = || self.size(self.tast[entry.value].ty).unwrap_or(0);
        first..first + if entry.is_bit_field() { entry.bit_width.into() } else { 8 * size() }
    }

    /// The entries for a `ty` that no later one overrides, or a struct value that is overridden only in part, on which
    /// compilers disagree. Only a string may still have later entries inside it.
    pub fn surviving(&self, ty: TypeId, entries: &[InitEntry]) -> Result<Vec<InitEntry>, ExprId> {
        let is_in_order = entries.is_sorted_by(|a, b| self.bits_written(a).end <= self.bits_written(b).start);
        if is_in_order && entries.iter().all(|entry| self.marker(entry).is_none()) {
            return Ok(entries.to_vec());
        }
        // By its first bit, each entry that stands so far, with its index. Strings are apart so that neither has overlaps.
        let [mut values, mut strings] = [const { BTreeMap::<u64, (usize, InitEntry)>::new() }; 2];
        for (index, entry) in entries.iter().enumerate() {
            let part = self.marker(entry).map(|marker| self.marked_part(ty, 0, entry.offset, marker, 0));
            let bits = part.clone().flatten().unwrap_or(self.bits_written(entry));
            while let Some((&first, &(_, old))) = values.range(..bits.end).next_back()
                && let old_end = self.bits_written(&old).end
                && old_end > bits.start
            {
                if self.kind_of(old.value) == Kind::Record && (first < bits.start || old_end > bits.end) {
                    return Err(old.value);
                }
                values.remove(&first);
            }
            let is_string = self.kind_of(entry.value) == Kind::Array;
            if part.is_some() || !self.kind_of(entry.value).is_scalar() {
                strings.extract_if(bits.clone(), |_, _| true).for_each(drop);
            }
            if part.is_none() && !bits.is_empty() {
                if is_string { &mut strings } else { &mut values }.insert(bits.start, (index, *entry));
            }
        }
        let mut survivors: Vec<_> = values.into_values().chain(strings.into_values()).collect();
        survivors.sort_unstable_by_key(|&(index, _)| index);
        Ok(survivors.into_iter().map(|(_, entry)| entry).collect())
    }

    fn marker(&self, entry: &InitEntry) -> Option<&Marker> {
        let position = self.tast.expr_span(self.without_conversions(entry.value)).lo;
        self.markers.get(position.checked_sub(FIRST_MARKER)? as usize)
    }

    /// The bits of the outermost aggregate that holds `offset` and fits `marker`, in the `ty` that lies at `start`.
    fn marked_part(&self, ty: TypeId, start: u64, offset: u64, marker: &Marker, depth: usize) -> Option<Range<u64>> {
        let descend = |ty: TypeId, start: u64, is_named_so: bool| {
            let end = self.size(ty).map_or(u64::from(u32::MAX), |size| start + size);
            if !(start..end).contains(&offset) || self.kind(ty).is_scalar() {
                return None;
            }
            if is_named_so && depth + 1 >= marker.least_depth {
                return Some(8 * start..8 * end);
            }
            self.marked_part(ty, start, offset, marker, depth + 1)
        };
        if let TypeKind::Array { elem, .. } = self.bare(ty) {
            return descend(elem, offset - (offset - start).checked_rem(self.size(elem)?)?, marker.member.is_none());
        }
        let mut fields = self.record(ty)?.fields.iter();
        fields.find_map(|field| {
            descend(field.ty, start + field.offset, field.name.is_some() && field.name == marker.member)
        })
    }
}
