//! Finds the definition that a name with external linkage stands for: the user's, or else the library's.

use crate::front::{Front, Unit};
use crate::library;
use crate::types::Kind;
use crate::usage::Uses;
use pcc_ir::Diagnostic;
use rucc_base::hash::Map;
use rucc_sema::{Decl, DeclFlags, DeclId, DeclKind, Linkage, StmtId, StorageDuration};
use rucc_types::FunctionType;

/// The library's functions that give a new block.
pub const ALLOCATORS: &[&str] = &["malloc", "calloc", "realloc", "aligned_alloc"];

/// A declaration in its unit.
#[derive(Clone, Copy)]
pub struct Symbol<'a> {
    pub unit: &'a Unit<'a>,
    pub id: DeclId,
}

impl<'a> Symbol<'a> {
    pub fn decl(self) -> &'a Decl {
        &self.unit.tast[self.id]
    }

    pub fn name(self) -> &'a str {
        self.unit.name(self.id)
    }

    /// Its name without gcc's prefix for the builtin form of a library function.
    pub fn plain_name(self) -> &'a str {
        self.name().strip_prefix("__builtin_").unwrap_or(self.name())
    }

    pub fn signature(self) -> Option<&'a FunctionType> {
        self.unit.signature(self.decl().ty)
    }

    pub fn parameters(self) -> &'a [DeclId] {
        &self.unit.tast[self.decl().params]
    }

    pub fn result(self) -> Kind {
        self.signature().map_or(Kind::Void, |signature| self.unit.kind(signature.ret))
    }

    pub fn is_variadic(self) -> bool {
        self.signature().is_some_and(|signature| signature.variadic)
    }

    /// The body of a function that is known to be a definition.
    pub fn body(self) -> StmtId {
        self.decl().body.expect("only definitions are lowered")
    }

    /// The kinds of the operands that the procedure for this function takes.
    pub fn words(self) -> Vec<Kind> {
        let mut words = Vec::from_iter(Some(self.result()).filter(|&result| result == Kind::Record));
        for ty in self.parameters().iter().map(|&parameter| self.unit.tast[parameter].ty) {
            match self.unit.leaves(ty) {
                Some(leaves) => words.extend(leaves.iter().map(|leaf| leaf.kind)),
                None => words.push(self.unit.kind(ty)),
            }
        }
        words.extend(self.is_variadic().then_some(Kind::Pointer));
        words
    }

    pub fn key(self) -> (u32, DeclId) {
        (self.unit.id, self.id)
    }

    pub fn span(self) -> pcc_ir::Span {
        self.unit.span(self.unit.tast.definition_span(self.id))
    }

    fn is_definition(self) -> bool {
        match self.decl().kind {
            DeclKind::Function => self.decl().body.is_some() || self.decl().alias.is_some(),
            _ => self.decl().state != rucc_sema::Definition::Declared,
        }
    }

    /// What it is an alias of, or else itself.
    fn original(self) -> Self {
        let Some(alias) = self.decl().alias else { return self };
        let name = self.unit.tast[alias].bytes(self.unit.target);
        let mut symbols = self.unit.tast.top_level().iter().map(|&id| Self { id, ..self });
        symbols.find(|other| name.strip_suffix(&[0]) == Some(other.name().as_bytes())).unwrap_or(self)
    }

    pub fn is_weak(self) -> bool {
        self.decl().flags.contains(DeclFlags::WEAK)
    }
}

/// The files of the library that have been compiled.
pub type LibraryUnits<'a> = typed_arena::Arena<Box<Unit<'a>>>;

pub struct Symbols<'a> {
    pub front: &'a Front,
    library: &'a LibraryUnits<'a>,
    library_definitions: Map<&'a str, Symbol<'a>>,
    units: u32,
    definitions: Map<&'a str, Symbol<'a>>,
    /// What all the user's units together do with each external name.
    uses: Map<&'a str, Uses>,
    /// The constructors and destructors.
    pub hooks: Vec<Symbol<'a>>,
}

impl<'a> Symbols<'a> {
    pub fn link(
        front: &'a Front,
        units: &'a [Unit<'a>],
        library: &'a LibraryUnits<'a>,
    ) -> Result<Self, Vec<Diagnostic>> {
        let (library_definitions, definitions, uses, hooks) = Default::default();
        let mut symbols =
            Self { front, library, library_definitions, units: units.len() as u32, definitions, uses, hooks };
        let mut errors = Vec::new();
        for unit in units {
            for id in (0..unit.tast.counts().decls).map(DeclId::from_usize) {
                errors.extend(symbols.add(Symbol { unit, id }).err());
            }
            let assembly = unit.tast.file_asms().first();
            errors
                .extend(assembly.map(|asm| Diagnostic::new(unit.span(asm.span), "assembly (`asm`) is not supported")));
        }
        if symbols.hooks.iter().any(|hook| hook.decl().startup.after.is_some()) {
            symbols.uses.entry("atexit").or_default();
        }
        if errors.is_empty() { Ok(symbols) } else { Err(errors) }
    }

    fn add(&mut self, symbol: Symbol<'a>) -> Result<(), Diagnostic> {
        let decl = symbol.decl();
        if decl.startup.asked() && decl.body.is_some() {
            self.hooks.push(symbol);
        }
        if decl.asm_label.is_some() || (decl.register.is_some() && decl.duration != StorageDuration::Automatic) {
            return Err(Diagnostic::new(symbol.span(), "`asm` names are not supported"));
        }
        if decl.body.is_some() && decl.linkage == Linkage::None {
            return Err(Diagnostic::new(symbol.span(), "a function inside a function is not supported"));
        }
        if decl.alias.is_some() && symbol.original().decl().body.is_none() {
            return Err(Diagnostic::new(symbol.span(), "an alias must name a function that its file defines"));
        }
        if decl.linkage != Linkage::External {
            return Ok(());
        }
        let uses = symbol.unit.usage.uses(symbol.id);
        if uses.mentions > 0 {
            let all = self.uses.entry(symbol.plain_name()).or_default();
            *all = all.join(uses);
        }
        if symbol.is_definition() && decl.inline.emits() {
            let first = self.definitions.entry(symbol.name()).or_insert(symbol);
            if first.is_weak() && !symbol.is_weak() {
                *first = symbol;
            } else if first.unit.id != symbol.unit.id && !symbol.is_weak() {
                let message = format!("`{}` is defined in more than one file", symbol.name());
                return Err(Diagnostic::new(symbol.span(), message));
            }
        }
        Ok(())
    }

    /// A place for code that belongs to no statement of the user's.
    pub fn builtin_span(&self) -> pcc_ir::Span {
        self.front.builtin_span()
    }

    /// The user's definition of an external name.
    pub fn defined(&self, name: &str) -> Option<Symbol<'a>> {
        self.definitions.get(name).map(|symbol| symbol.original())
    }

    /// Whether the user's code names something that it leaves to the library.
    pub fn needs(&self, name: &str) -> bool {
        self.uses.contains_key(name) && self.defined(name).is_none()
    }

    /// What the whole program may do with a definition.
    pub fn uses(&self, symbol: Symbol) -> Uses {
        let (own, linkage) = (symbol.unit.usage.uses(symbol.id), symbol.decl().linkage);
        let by_user = self.uses.get(symbol.name()).copied().filter(|_| linkage == Linkage::External);
        // Another file of the library may write it.
        let by_library =
            Uses { written: symbol.unit.library.is_some() && linkage == Linkage::External, ..Uses::default() };
        own.join(by_user.unwrap_or_default()).join(by_library)
    }

    /// The definition that `symbol` has without more of the library. The library never sees the user's.
    pub fn own_definition(&self, symbol: Symbol<'a>) -> Option<Symbol<'a>> {
        let shared = match (symbol.unit.library, symbol.decl().linkage) {
            (None, Linkage::External) => self.defined(symbol.name()),
            _ => None,
        };
        shared.or(symbol.is_definition().then(|| symbol.original()))
    }

    /// Whether `symbol` is declared weak and defined nowhere, so that its address is null.
    pub fn is_absent(&self, symbol: Symbol<'a>) -> bool {
        symbol.is_weak() && self.own_definition(symbol).is_none() && library::file_defining(symbol.name()).is_none()
    }

    /// The library's definition of `name`.
    pub fn in_library(&mut self, name: &str) -> Result<Option<Symbol<'a>>, Diagnostic> {
        let name = library::defined_as(name);
        if !self.library_definitions.contains_key(name)
            && let Some(file) = library::file_defining(name)
        {
            let unit = self.front.compile_library(self.units, file).map_err(|mut errors| errors.swap_remove(0))?;
            let unit: &Unit = self.library.alloc(Box::new(unit));
            self.units += 1;
            let symbols = unit.tast.top_level().iter().map(|&id| Symbol { unit, id });
            let shared = symbols.filter(|symbol| symbol.is_definition() && symbol.decl().linkage == Linkage::External);
            self.library_definitions.extend(shared.map(|symbol| (symbol.name(), symbol)));
        }
        Ok(self.library_definitions.get(name).copied())
    }
}
