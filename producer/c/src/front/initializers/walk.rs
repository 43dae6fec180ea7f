//! Which part of an object each item of an initializer is for (C11 6.7.9, paragraphs 17 to 21).

use super::object::Write;
use super::tables::{self, Tables};
use crate::front::Unit;
use crate::front::token::Edit;
use crate::types::Kind;
use rucc_ast::{Ast, Designator, Expr, Init, InitItem};
use rucc_base::Symbol;
use rucc_base::hash::Map;
use rucc_lex::Punct;
use rucc_sema::{ExprId, InitEntry};
use rucc_types::{ArrayLen, RecordKind, TypeId, TypeKind};
use std::ops::Range;

/// An object, or a member or element at any depth.
#[derive(Clone, Copy)]
pub struct Part {
    pub ty: TypeId,
    first_bit: u64,
    width: Option<u32>,
}

impl Part {
    pub fn whole(ty: TypeId) -> Self {
        Self { ty, first_bit: 0, width: None }
    }

    pub fn bits(self, unit: &Unit) -> Range<u64> {
        let width = self.width.map(u64::from).or_else(|| unit.size(self.ty)?.checked_mul(8));
        self.first_bit..self.first_bit.saturating_add(width.unwrap_or(u64::MAX))
    }

    pub fn member(self, unit: &Unit, index: u64) -> Option<Self> {
        let (ty, first_bit, width) = if let TypeKind::Array { elem, .. } = unit.bare(self.ty) {
            (elem, index.checked_mul(unit.size(elem)?)?.checked_mul(8)?, None)
        } else {
            let field = unit.record(self.ty)?.fields.get(index as usize)?;
            (field.ty, field.bit_offset().try_into().ok()?, field.bits)
        };
        Some(Self { ty, first_bit: self.first_bit.checked_add(first_bit)?, width })
    }

    /// The first member from index `from` on that an item with no designator is for.
    pub fn next_index(self, unit: &Unit, from: u64) -> Option<u64> {
        if let TypeKind::Array { len, .. } = unit.bare(self.ty) {
            return (!matches!(len, ArrayLen::Fixed(length) if from >= length)).then_some(from);
        }
        let record = unit.record(self.ty).filter(|record| from == 0 || record.kind != RecordKind::Union)?;
        let mut fields = record.fields.iter().zip(0..).skip(from as usize);
        fields.find(|(field, _)| field.name.is_some() || !field.is_bit_field()).map(|(_, index)| index)
    }
}

/// Each aggregate from the innermost braces down, with the index of its current member.
type Path = Vec<(Part, u64)>;

/// For each level of a path that is a range: how many elements come before its last, and how far apart.
type Repeats = Map<usize, (u64, u64)>;

/// Follows one initializer. Its methods give `None` where it cannot.
pub struct Walk<'w> {
    pub unit: &'w Unit<'w>,
    pub ast: &'w Ast,
    pub tables: &'w Tables,
    /// The typed form of each expression, by its tokens.
    pub typed: &'w Map<rucc_diag::Span, ExprId>,
    /// The items' values as rucc has converted them, unless it refused the initializer.
    pub values: Option<std::slice::Iter<'w, InitEntry>>,
    /// Designators for the strings that rucc would take for a whole array of something other than characters.
    pub edits: Vec<Edit>,
    pub tables_read: usize,
}

impl Walk<'_> {
    /// What a pair of braces writes to `whole`, which it starts afresh.
    pub fn braces(&mut self, whole: Part, items: &[InitItem]) -> Option<Vec<Write>> {
        let (unit, mut writes) = (self.unit, vec![Write::Clear(whole.bits(self.unit))]);
        match items {
            [item] if let Some(mut table) = self.tables.at(unit, item.span) => {
                let mut bytes = Vec::new();
                self.values.as_mut()?.next()?;
                tables::fill(unit, Part::whole(whole.ty), &mut table, &mut bytes)?;
                self.tables_read += 1;
                writes.push(Write::Bytes { offset: whole.first_bit / 8, bytes });
            }
            [item, ..]
                if let Init::Expr(expr) = self.ast[item.init]
                    && item.designators.is_empty()
                    && (unit.kind(whole.ty).is_scalar() || self.is_string_for(whole, expr)) =>
            {
                self.value(whole, &mut writes)?;
            }
            _ => {
                let mut path = Path::new();
                items.iter().try_for_each(|item| self.item(whole, &mut path, item, &mut writes))?;
            }
        }
        Some(writes)
    }

    fn item(&mut self, whole: Part, path: &mut Path, item: &InitItem, all_writes: &mut Vec<Write>) -> Option<()> {
        let mut repeats = Repeats::default();
        if !item.designators.is_empty() {
            path.clear();
            let designate = |part, &designator| self.designate(part, designator, path, &mut repeats);
            self.ast[item.designators].iter().try_fold(whole, designate)?;
        } else if !self.advance(whole, path) {
            return Some(());
        }
        let (unit, designated) = (self.unit, path.len());
        let mut part = path.last().and_then(|&(outer, index)| outer.member(unit, index))?;
        let mut writes = Vec::new();
        match self.ast[item.init] {
            Init::List(items) => writes = self.braces(part, &self.ast[items])?,
            Init::Expr(expr) => {
                let mut passes_array = false;
                while !self.takes(part, expr)? {
                    passes_array |= unit.kind(part.ty) == Kind::Array;
                    let Some(first) = part.next_index(unit, 0) else { return Some(()) };
                    path.push((part, first));
                    part = part.member(unit, first)?;
                }
                if passes_array && matches!(self.ast[expr], Expr::Str(_)) {
                    self.spell_out(item, path, designated);
                }
                self.value(part, &mut writes)?;
            }
        }
        for (level, &(outer, member)) in path.iter().enumerate().rev() {
            if let Some(&(earlier, stride)) = repeats.get(&level) {
                writes = vec![Write::Repeat { writes, earlier, stride }];
            } else if unit.record(outer.ty).is_some_and(|record| record.kind == RecordKind::Union) {
                writes.insert(0, Write::Choose { bits: outer.bits(unit), ty: outer.ty, member });
            }
        }
        all_writes.extend(writes);
        Some(())
    }

    /// Moves to the next member, and tells whether one is left.
    fn advance(&self, whole: Part, path: &mut Path) -> bool {
        let (mut part, mut from) = path.pop().map_or((whole, 0), |(part, index)| (part, index + 1));
        loop {
            let next = part.next_index(self.unit, from);
            if next.is_some() || path.is_empty() {
                // Past the end, the path stays where it was.
                path.extend(next.or(from.checked_sub(1)).map(|index| (part, index)));
                return next.is_some();
            }
            (part, from) = path.pop().map_or((whole, 0), |(part, index)| (part, index + 1));
        }
    }

    /// Adds a designator to `path`. A range counts as its last index.
    fn designate(&self, part: Part, designator: Designator, path: &mut Path, repeats: &mut Repeats) -> Option<Part> {
        let unit = self.unit;
        let value = |expr| u64::try_from(unit.constant(*self.typed.get(&self.ast.expr_span(expr))?)?.as_int()?).ok();
        match designator {
            Designator::Field(name) | Designator::ObsoleteField(name) => path.extend(self.path_to(part, name)?),
            Designator::Index(index) => match self.ast[index] {
                Expr::Cond { cond, then: Some(first), otherwise: last }
                    if unit.is_inserted(self.ast.expr_span(cond)) =>
                {
                    repeats.insert(
                        path.len(),
                        (value(last)?.checked_sub(value(first)?)?, unit.size(part.member(unit, 0)?.ty)?),
                    );
                    path.push((part, value(last)?));
                }
                _ => path.push((part, value(index)?)),
            },
            Designator::Range { .. } => return None,
        }
        path.last().and_then(|&(outer, index)| outer.member(unit, index))
    }

    /// The way to a member, through any anonymous ones.
    fn path_to(&self, part: Part, name: Symbol) -> Option<Path> {
        self.unit.record(part.ty)?.fields.iter().zip(0..).find_map(|(field, index)| match field.name {
            Some(own) => (own == name).then(|| vec![(part, index)]),
            None => Some([vec![(part, index)], self.path_to(part.member(self.unit, index)?, name)?].concat()),
        })
    }

    fn is_string_for(&self, part: Part, expr: rucc_ast::ExprId) -> bool {
        let (Expr::Str(string), TypeKind::Array { elem, .. }) = (self.ast[expr], self.unit.bare(part.ty)) else {
            return false;
        };
        let width = self.ast[string].encoding.element_width(self.unit.target);
        matches!(self.unit.kind(elem), Kind::Int { bytes, .. } if 8 * u32::from(bytes) == width)
    }

    /// Whether `expr` is for all of `part`, and not for its first member.
    fn takes(&self, part: Part, expr: rucc_ast::ExprId) -> Option<bool> {
        let unit = self.unit;
        Some(match unit.bare(part.ty) {
            TypeKind::Array { .. } => self.is_string_for(part, expr),
            TypeKind::Record(_) if matches!(self.ast[expr], Expr::Str(_) | Expr::Int(_)) => false,
            record @ TypeKind::Record(_) => match &self.values {
                Some(values) => {
                    values.as_slice().first().is_some_and(|next| unit.bare(unit.tast[next.value].ty) == record)
                }
                None => unit.bare(unit.tast[*self.typed.get(&self.ast.expr_span(expr))?].ty) == record,
            },
            _ => true,
        })
    }

    fn value(&mut self, part: Part, writes: &mut Vec<Write>) -> Option<()> {
        let Some(values) = &mut self.values else { return Some(()) };
        let entry = *values.next().filter(|entry| self.unit.bits_written(entry).start == part.first_bit)?;
        if self.unit.kind(part.ty) == Kind::Array {
            writes.push(Write::Clear(part.bits(self.unit)));
        }
        writes.push(Write::value(self.unit, entry));
        Some(())
    }

    /// Gives `item` designators for all of `path`. Any that it has cover the first `designated` levels.
    fn spell_out(&mut self, item: &InitItem, path: &Path, designated: usize) {
        let designator = |&(part, index): &(Part, u64)| match self.unit.record(part.ty) {
            Some(record) => {
                record.fields[index as usize].name.map(|name| format!(".{}", self.unit.names.resolve(name)))
            }
            None => Some(format!("[{index}]")),
        };
        let mut tokens = item.span.lo as usize..item.span.hi as usize;
        if item.designators.is_empty() {
            self.edits
                .push((tokens.start..tokens.start, path.iter().filter_map(designator).collect::<String>() + " ="));
        } else if let Some(at) = tokens.find(|&at| self.unit.tokens[at].is(Punct::Eq)) {
            self.edits.push((at..at, path[designated..].iter().filter_map(designator).collect()));
        }
    }
}
