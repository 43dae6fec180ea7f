//! A module's side of its interface: which functions are exports, and the calls of those that are imports.

use super::frame::Frame;
use super::serve::Export;
use super::{Lowering, Result};
use crate::interface::{Count, Header, Passing, Prototype, scalar_of};
use crate::scalar::Scalar;
use crate::symbols::{Symbol, Symbols};
use crate::types::Kind;
use pcc_ir::{Diagnostic, Function, Op, Span, Var};
use rucc_base::hash::Map;
use rucc_sema::ExprId;

/// The interface as far as the module uses it. It is empty for a whole program.
#[derive(Default)]
pub struct Interface<'a> {
    /// The exports, then each import from its first use on, so that an import that is not used is not needed.
    pub listed: Vec<Function>,
    imports: Map<&'a str, Import<'a>>,
}

struct Import<'a> {
    prototype: &'a Prototype,
    index: Option<u32>,
    /// The declaration that stands for it wherever its address is taken.
    declaration: Option<Symbol<'a>>,
    procedure: Option<u32>,
}

impl<'a> Interface<'a> {
    pub fn new(header: &'a Header, symbols: &Symbols<'a>) -> Result<(Self, Vec<Export<'a>>)> {
        let (mut interface, mut exports) = (Self::default(), Vec::new());
        for prototype in &header.functions {
            let name = &*prototype.name;
            match symbols.defined(name) {
                Some(definition) if definition.decl().body.is_some() && is_declared_as(definition, prototype) => {
                    interface.listed.push(prototype.listed(true));
                    exports.push(Export { prototype, definition });
                }
                Some(definition) => {
                    let message =
                        format!("this definition of `{name}` does not match the interface: include its header");
                    return Err(Diagnostic::new(definition.span(), message));
                }
                None => {
                    interface
                        .imports
                        .insert(name, Import { prototype, index: None, declaration: None, procedure: None });
                }
            }
        }
        if exports.is_empty() {
            let message = format!("the module defines none of the functions in {}", header.path.display());
            return Err(Diagnostic::new(Span::default(), message));
        }
        Ok((interface, exports))
    }

    /// The library never sees the firmware's functions, as it never sees the user's.
    pub fn imports(&self, symbol: Symbol) -> bool {
        symbol.unit.library.is_none() && symbol.decl().body.is_none() && self.imports.contains_key(symbol.name())
    }
}

/// The kinds of the parameters in a function's prototype.
pub fn declared_words(function: Symbol) -> Vec<Kind> {
    function.signature().iter().flat_map(|signature| &signature.params).map(|&ty| function.unit.kind(ty)).collect()
}

/// Whether a source gives a function the types that the header does, as it must if it includes the header.
fn is_declared_as(function: Symbol, prototype: &Prototype) -> bool {
    let is_same = |kind: Kind, scalar: pcc_ir::Scalar| {
        scalar_of(kind) == Some(if scalar == pcc_ir::Scalar::Size { pcc_ir::Scalar::U64 } else { scalar })
    };
    let words = if function.decl().body.is_some() { function.words() } else { declared_words(function) };
    function.signature().is_some_and(|signature| !signature.variadic && (words.is_empty() || signature.prototyped))
        && is_same(function.result(), prototype.result.scalar)
        && words.len() == prototype.parameters.len()
        && words.iter().zip(&prototype.parameters).all(|(&kind, declared)| match &declared.passing {
            Passing::Number(number) => is_same(kind, number.scalar),
            _ => kind == Kind::Pointer,
        })
}

impl<'a> Lowering<'a> {
    pub fn call_import(
        &mut self,
        call: ExprId,
        import: Symbol<'a>,
        arguments: &[ExprId],
        is_used: bool,
    ) -> Result<Scalar> {
        let words = self.scalar_arguments(arguments)?;
        self.focus_on(call);
        self.require_declared(import, call, words.len())?;
        Ok(self.emit_import(import, words.into_iter().map(|(value, _)| value).collect(), is_used))
    }

    /// The one declaration that all pointers to this import share.
    pub fn import_as_target(&mut self, import: Symbol<'a>, mention: ExprId) -> Result<Symbol<'a>> {
        self.require_declared(import, mention, declared_words(import).len())?;
        Ok(*self.import(import).declaration.get_or_insert(import))
    }

    /// A procedure that calls the import, for pointers to it.
    pub fn import_procedure(&mut self, import: Symbol<'a>) -> u32 {
        if let Some(known) = self.import(import).procedure {
            return known;
        }
        let (number, prototype, kinds) =
            (self.procedures.reserve(), self.import(import).prototype, declared_words(import));
        self.import(import).procedure = Some(number);
        let caller = std::mem::replace(&mut self.frame, Frame::new(prototype.span));
        let parameters = prototype.parameters.iter().zip(&kinds);
        let operands =
            parameters.map(|(declared, &kind)| Scalar::var(self.frame.variable(&declared.name), kind)).collect();
        let result = self.emit_import(import, operands, true);
        self.frame.emit(Op::Return, [result.expr]);
        let frame = std::mem::replace(&mut self.frame, caller);
        self.procedures.define(number, frame, import.name(), kinds.len() as u32);
        number
    }

    fn import(&mut self, import: Symbol<'a>) -> &mut Import<'a> {
        self.interface.imports.get_mut(import.name()).expect("the caller has asked `Interface::imports`")
    }

    fn require_declared(&mut self, import: Symbol<'a>, mention: ExprId, arguments: usize) -> Result<()> {
        let (name, prototype) = (import.name(), self.import(import).prototype);
        if is_declared_as(import, prototype) && arguments == prototype.parameters.len() {
            return Ok(());
        }
        Err(self.error_at(mention, format!("this use of `{name}` does not match the interface: include its header")))
    }

    fn emit_import(&mut self, import: Symbol<'a>, values: Vec<Scalar>, is_used: bool) -> Scalar {
        let (next, prototype) = (self.interface.listed.len() as u32, self.import(import).prototype);
        let function = *self.import(import).index.get_or_insert(next);
        self.interface.listed.extend((function == next).then(|| prototype.listed(false)));
        let mut operands = Vec::new();
        for (value, declared) in values.iter().zip(&prototype.parameters) {
            operands.push(value.expr.clone());
            if let Passing::Data { count: Count::Earlier(count), .. } = declared.passing {
                operands.push(values[count].expr.clone());
            }
        }
        let to = (is_used && import.result() != Kind::Void).then(|| self.frame.temporary());
        self.frame.emit(Op::Import { to, function }, operands);
        to.map_or(Scalar::int(0), |to| self.received(to, import.result()))
    }

    /// Narrows what the firmware has put in `var`, which the checker takes to be any integer.
    pub fn received(&mut self, var: Var, kind: Kind) -> Scalar {
        let value = narrowed(Scalar::var(var, Kind::LONG), kind);
        if !value.is_leaf() {
            self.frame.emit(Op::Assign(var), [value.expr.clone()]);
        }
        value.held_in(var)
    }
}

/// The value of `kind` that has these bits.
pub fn narrowed(bits: Scalar, kind: Kind) -> Scalar {
    if kind == Kind::Bool { bits.boolean() } else { bits.exact(kind.as_integer()) }
}
