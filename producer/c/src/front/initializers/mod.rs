//! Initializers with designators. rucc converts each value and gives its offset, but forgets the braces, which start a
//! part of an object afresh. So these are followed again here, and each gets entries of which none overrides another,
//! except that later ones may lie inside a string.

mod object;
mod tables;
mod walk;

pub use tables::Tables;

use super::Unit;
use super::token::{self, Edit, Token};
use object::Object;
use pcc_ir::Diagnostic;
use rucc_ast::{Ast, Init, InitId, InitItem};
use rucc_base::hash::Map;
use rucc_lex::{Encoding, Punct, StringLiteral};
use rucc_sema::{Category, Decl, DeclId, Expr, ExprId, ExprKind, InitEntry, Linkage};
use rucc_types::{ArrayLen, IntKind};
use std::ops::Range;
use walk::{Part, Walk};

/// An object's constant bytes become strings of this length, so that long runs of zeros can be left out.
const CHUNK_BYTES: usize = 4096;

/// Hides each range `[a ... b]` from rucc as `[0 ? a : b]`, since it would make an entry for every element.
pub fn hidden_ranges(tokens: &[Token]) -> Vec<Edit> {
    let (mut open, mut edits) = (Vec::new(), Vec::new());
    for (at, token) in tokens.iter().enumerate() {
        match token.nesting() {
            1 => open.push(at),
            -1 => _ = open.pop(),
            _ if token.is(Punct::Ellipsis)
                && let Some(&start) = open.last().filter(|&&start| tokens[start].is(Punct::LBracket)) =>
            {
                edits.extend([(start + 1..start + 1, "0 ?".into()), (at..at + 1, ":".into())]);
            }
            _ => {}
        }
    }
    edits
}

fn has_designators(ast: &Ast, items: &[InitItem]) -> bool {
    let has_any = |item: &InitItem| matches!(ast[item.init], Init::List(inner) if has_designators(ast, &ast[inner]));
    items.iter().any(|item| !item.designators.is_empty() || has_any(item))
}

impl Unit<'_> {
    /// The bits of the object that `entry` writes.
    pub fn bits_written(&self, entry: &InitEntry) -> Range<u64> {
        let first = 8 * entry.offset + u64::from(entry.bit_offset);
        let size = || self.size(self.tast[entry.value].ty).unwrap_or(0);
        first..first + if entry.is_bit_field() { entry.bit_width.into() } else { 8 * size() }
    }

    /// Each object that is initialized with braces, and the items in them.
    fn braced<'t>(&self, ast: &'t Ast) -> Vec<(DeclId, &'t [InitItem])> {
        let declarators = |id: rucc_ast::DeclId| match ast[id] {
            rucc_ast::Decl::Var { declarators, .. } => &ast[declarators],
            _ => &[],
        };
        let initialized = |id| declarators(id).iter().filter_map(|one| Some((ast[one.declarator], one.init?)));
        let all = (0..ast.counts().decls).map(rucc_ast::DeclId::from_usize).flat_map(initialized);
        let mut by_place: Map<_, InitId> = all.map(|(declarator, init)| (declarator.name_span, init)).collect();
        for id in (0..ast.counts().exprs).map(rucc_ast::ExprId::from_usize) {
            if let rucc_ast::Expr::CompoundLiteral { init, .. } = ast[id] {
                by_place.insert(ast.expr_span(id), init);
            }
        }
        // An object with linkage may have been declared before.
        let outermost = ast.top_level().iter().flat_map(|&id| initialized(id));
        let by_name: Map<_, InitId> = outermost.map(|(declarator, init)| (declarator.name, init)).collect();
        let items = |id: DeclId| {
            let decl = &self.tast[id];
            let init = if decl.linkage == Linkage::None {
                by_place.get(&self.tast.decl_span(id))
            } else {
                by_name.get(&decl.name)
            };
            if let Init::List(items) = ast[*init?] { Some((id, &ast[items])) } else { None }
        };
        (0..self.tast.counts().decls).map(DeclId::from_usize).filter_map(items).collect()
    }

    fn typed_by_place(&self) -> Map<rucc_diag::Span, ExprId> {
        // A conversion has the place of its operand, and comes later.
        (0..self.tast.counts().exprs).rev().map(ExprId::from_usize).map(|id| (self.tast.expr_span(id), id)).collect()
    }

    /// rucc refuses a string that is for the first member of an array with no braces. These edits say which it is for.
    pub(super) fn designated_strings(&self, ast: &Ast, tables: &Tables) -> Vec<Edit> {
        let typed = &self.typed_by_place();
        let mut walk = Walk { unit: self, ast, tables, typed, values: None, edits: Vec::new(), tables_read: 0 };
        for (id, items) in self.braced(ast).into_iter().filter(|&(id, _)| self.tast[id].init.is_none()) {
            walk.braces(Part::whole(self.tast[id].ty), items);
        }
        for id in (0..ast.counts().exprs).map(rucc_ast::ExprId::from_usize) {
            let (span, open) = (ast.expr_span(id), ast.expr_span(id).lo as usize);
            let rucc_ast::Expr::CompoundLiteral { init, .. } = ast[id] else { continue };
            let (Init::List(items), Some(close)) = (ast[init], token::closing(&self.tokens, open)) else { continue };
            if typed.get(&span).is_some_and(|&literal| matches!(self.tast[literal].kind, ExprKind::CompoundLiteral(_)))
            {
                continue;
            }
            // A literal that is refused leaves no type behind, so its type is first made that of an expression.
            if !self.tokens[open + 1].is_inserted {
                let edits = [(open + 1, "__typeof__(*(__typeof__("), (close, ") *)0)")];
                walk.edits.extend(edits.map(|(at, text)| (at..at, text.into())));
            } else if let Some(&object) = typed.get(&rucc_diag::Span::new(span.lo + 3, close as u32 - 1)) {
                walk.braces(Part::whole(self.tast[object].ty), &ast[items]);
            }
        }
        walk.edits
    }

    /// Settles the entries of every initializer, and gives how many of `tables` they took in.
    pub(super) fn settle_initializers(&mut self, ast: &Ast, tables: &Tables) -> Result<usize, Diagnostic> {
        let mut objects = self.braced(ast);
        objects.retain(|&(_, items)| has_designators(ast, items));
        let typed = &if objects.is_empty() { Map::default() } else { self.typed_by_place() };
        let mut tables_read = 0;
        for (id, items) in objects {
            let decl = self.tast[id].clone();
            let Some(entries) = decl.init else { continue };
            let error = |message: String| Diagnostic::new(self.span(items[0].span), message);
            if self.size(decl.ty).unwrap_or(0).max(self.tast.extent(id)) > i32::MAX as u64 {
                return Err(error(format!("an object may have at most {} bytes", i32::MAX)));
            }
            let values = Some(self.tast[entries].iter());
            let mut walk = Walk { unit: self, ast, tables, typed, values, edits: Vec::new(), tables_read };
            let writes =
                walk.braces(Part::whole(decl.ty), items).filter(|_| walk.values.is_some_and(|rest| rest.len() == 0));
            let writes = writes
                .ok_or_else(|| error("this initializer has an empty range, or a form that is not supported".into()))?;
            tables_read = walk.tables_read;
            let (bytes, entries) = Object::settle(self, &writes).map_err(error)?;
            let entries = [self.as_strings(id, &bytes), entries].concat();
            let init = Some(self.tast.add_init_entries(&entries));
            self.tast.set_decl(id, Decl { init, ..decl });
        }
        Ok(tables_read)
    }

    /// Entries that give the object `id` these bytes. Each is a string with the type of an array of its elements.
    fn as_strings(&mut self, id: DeclId, bytes: &[u8]) -> Vec<InitEntry> {
        let element = Some(self.element(self.tast[id].ty)).filter(|&element| self.kind(element).is_arithmetic());
        let element = element.unwrap_or(self.types.int(IntKind::UChar));
        let (span, width) = (self.tast.decl_span(id), u64::from(self.kind(element).bytes()));
        let chunks = bytes.chunks(CHUNK_BYTES).zip((0..).step_by(CHUNK_BYTES));
        let entry = |(chunk, offset): (&[u8], u64)| {
            let elements = chunk.iter().map(|&byte| byte.into()).collect();
            let string = self.tast.add_string(StringLiteral {
                elements,
                encoding: Encoding::Plain,
                remarks: Default::default(),
            });
            let ty = self.types.array(element, ArrayLen::Fixed(chunk.len() as u64 / width));
            let value = self.tast.expr(Expr::new(ExprKind::Str(string), ty, Category::Lvalue), span);
            InitEntry { offset, value, bit_offset: 0, bit_width: 0, reverse: false }
        };
        chunks.filter(|(chunk, _)| chunk.iter().any(|&byte| byte != 0)).map(entry).collect()
    }
}
