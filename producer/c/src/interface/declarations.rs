//! Prototypes as they are written. The typed tree forgets their parameters' names, typedefs and array lengths.

use crate::front::{Front, Unit};
use pcc_ir::{Diagnostic, Span};
use rucc_ast::{ArraySize, Ast, Decl, DeclSpecs, Declarator, Derived, Expr, Param, Quals, TypeSpec};
use rucc_base::Symbol;
use rucc_base::hash::Map;
use rucc_sema::{Checker, Linkage};
use rucc_types::{ArrayLen, TypeId, TypeKind};

pub struct Function {
    pub name: String,
    pub span: Span,
    pub result: Written,
    pub parameters: Vec<Written>,
    pub is_variadic: bool,
}

/// A parameter or a result.
pub struct Written {
    pub name: Option<String>,
    pub span: Span,
    /// Its type, with a pointer for an array.
    pub ty: TypeId,
    /// The words before its declarator, such as `const uint8_t`.
    pub base: String,
    /// How many pointers and arrays its declarator adds.
    pub layers: usize,
    pub is_size_t: bool,
    /// What stands between its first brackets, if it is an array.
    pub length: Option<Length>,
}

#[derive(Clone, Copy)]
pub enum Length {
    Constant(u64),
    Parameter(usize),
    Missing,
    Computed,
}

struct Reader<'a> {
    unit: &'a Unit<'a>,
    ast: &'a Ast,
    /// It has read the header, and works out the lengths of arrays.
    evaluator: Checker<'a>,
}

/// The first declaration of each external function in the user's headers, and an error for what else is external.
pub fn functions(front: &Front, unit: &Unit, ast: &Ast) -> (Vec<Function>, Vec<Diagnostic>) {
    let mut reader = Reader { unit, ast, evaluator: Checker::new(ast, front.context(&unit.names)) };
    reader.evaluator.check_unit();
    let external = unit.tast.top_level().iter().map(|&id| &unit.tast[id]);
    let external = external.filter(|decl| decl.linkage == Linkage::External && decl.body.is_none());
    let mut unseen: Map<Symbol, TypeId> = external.filter_map(|decl| Some((decl.name?, decl.ty))).collect();
    let (mut functions, mut errors) = (Vec::new(), Vec::new());
    for &id in ast.top_level() {
        let Decl::Var { specs, declarators } = ast[id] else { continue };
        for declarator in ast[declarators].iter().map(|item| &ast[item.declarator]) {
            if !front.is_builtin(unit.span(declarator.name_span))
                && let Some((name, ty)) = declarator.name.and_then(|name| unseen.remove_entry(&name))
            {
                match reader.function(unit.names.resolve(name), ty, &ast[specs], declarator) {
                    Ok(function) => functions.push(function),
                    Err(error) => errors.push(error),
                }
            }
        }
    }
    (functions, errors)
}

impl Reader<'_> {
    fn function(
        &mut self,
        name: &str,
        ty: TypeId,
        specs: &DeclSpecs,
        declarator: &Declarator,
    ) -> Result<Function, Diagnostic> {
        let (unit, ast, span) = (self.unit, self.ast, self.unit.span(declarator.name_span));
        let Some(signature) = unit.signature(ty) else {
            let remedy = "declare a function that reads or sets it, or move it out of the interface";
            return Err(Diagnostic::new(span, format!("`{name}` is a variable, and only calls cross: {remedy}")));
        };
        let derived = &ast[declarator.derived];
        let listed = match derived.first() {
            Some(&Derived::Function { params, .. }) if ast[params].len() >= signature.params.len() => &ast[params],
            _ => {
                return Err(Diagnostic::new(span, format!("write the parameters of `{name}` out in this declaration")));
            }
        };
        let result = self.written(specs, signature.ret, derived.len() - 1, span);
        let parameters = signature.params.iter().enumerate().map(|(at, &ty)| self.parameter(&listed[..=at], ty));
        let parameters = parameters.collect::<Option<_>>();
        let parameters = parameters.ok_or_else(|| Diagnostic::new(span, format!("give `{name}` a prototype")))?;
        Ok(Function { name: name.into(), span, result, parameters, is_variadic: signature.variadic })
    }

    /// The last of `so_far`.
    fn parameter(&mut self, so_far: &[Param], ty: TypeId) -> Option<Written> {
        let (unit, ast, (parameter, earlier)) = (self.unit, self.ast, so_far.split_last()?);
        let (specs, declarator) = (&ast[parameter.specs?], &ast[parameter.declarator]);
        let derived = &ast[declarator.derived];
        let length = match (derived.first(), specs.ty) {
            (Some(&Derived::Array { size, .. }), _) => Some(self.length(size, earlier)),
            (None, TypeSpec::Typedef(name)) => match unit.bare(self.alias(name)?.of) {
                TypeKind::Array { len: ArrayLen::Fixed(length), .. } => Some(Length::Constant(length)),
                TypeKind::Array { .. } => Some(Length::Missing),
                _ => None,
            },
            _ => None,
        };
        let span = unit.span(if declarator.name.is_some() { declarator.name_span } else { parameter.span });
        let name = declarator.name.map(|name| unit.names.resolve(name).into());
        Some(Written { name, length, ..self.written(specs, ty, derived.len(), span) })
    }

    fn length(&mut self, size: ArraySize, earlier: &[Param]) -> Length {
        let ArraySize::Expr(size) = size else { return Length::Missing };
        if let Expr::Name(name) = self.ast[size]
            && let Some(index) = earlier.iter().position(|other| self.ast[other.declarator].name == Some(name))
        {
            return Length::Parameter(index);
        }
        let size = self.evaluator.check_expr(size);
        let length = self.evaluator.eval_integer(size).ok().and_then(|length| length.try_into().ok());
        length.filter(|&length| length > 0).map_or(Length::Computed, Length::Constant)
    }

    fn written(&self, specs: &DeclSpecs, ty: TypeId, layers: usize, span: Span) -> Written {
        let unit = self.unit;
        let innermost = (0..layers).fold(ty, |ty, _| match unit.bare(ty) {
            TypeKind::Pointer(inner) | TypeKind::Array { elem: inner, .. } => inner,
            _ => ty,
        });
        let (base, is_size_t) = match specs.ty {
            TypeSpec::Typedef(name) => {
                let words = [(Quals::CONST, "const "), (Quals::VOLATILE, "volatile "), (Quals::ATOMIC, "_Atomic ")];
                let words = words.into_iter().filter(|&(qualifier, _)| specs.quals.has(qualifier));
                let base = words.map(|(_, word)| word).chain([unit.names.resolve(name)]).collect();
                (base, layers == 0 && self.is_size_t(name))
            }
            _ => (unit.spell(innermost), false),
        };
        Written { name: None, span, ty, base, layers, is_size_t, length: None }
    }

    /// In a module `uint64_t` is the same type as `size_t`, so only the chain of typedefs tells them apart.
    fn is_size_t(&self, name: Symbol) -> bool {
        let aliases = self.unit.types.aliases();
        let chain = std::iter::successors(self.alias(name), |alias| self.alias(alias.spelled?.0)).take(aliases.len());
        let mut same_type = chain.take_while(|alias| self.unit.kind(alias.of).is_integer());
        same_type.any(|alias| self.unit.names.resolve(alias.name) == "size_t")
    }

    fn alias(&self, name: Symbol) -> Option<&rucc_types::Alias> {
        self.unit.types.aliases().iter().find(|alias| alias.name == name)
    }
}
