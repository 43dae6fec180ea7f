//! From files to typed trees, by way of the preprocessor and rucc's lexer, parser and type checker.
//!
//! rucc's positions are indices into a unit's tokens, so each is unique even inside a macro.

mod bounds;
mod deep_loops;
mod files;
mod initializers;
mod preprocess;
mod repairs;
mod token;
mod typing;

pub use bounds::on_sized_stack;
pub use typing::warnings;

use crate::types::FlatRecords;
use crate::usage::Usage;
use crate::{Options, Standard, library};
use files::Files;
use initializers::Tables;
use pcc_ir::{Diagnostic, Sources, Span};
use rucc_ast::Ast;
use rucc_base::Interner;
use rucc_lex::{Keywords, PpToken, PpTokenKind, TokenFlags};
use rucc_sema::{Checked, Checker, DeclId, Tast};
use rucc_target::{Arch, Env, Os, TargetInfo, Triple};
use rucc_types::Types;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use token::Token;

const GCC_VERSION: u32 = 12;
/// The most errors that are reported at once.
pub const ERROR_LIMIT: usize = 20;
/// How often a unit may be repaired and read again.
const REPAIRS: usize = 8;

type Result<T> = std::result::Result<T, Vec<Diagnostic>>;

/// Compiles the user's files and the library's.
pub struct Front {
    files: Files,
    target: TargetInfo,
    standard: Standard,
    stack: bounds::Stack,
}

/// One translation unit, typed.
pub struct Unit<'a> {
    /// Tells it from every other unit of the program. The user's count from 0.
    pub id: u32,
    /// The index of the library's file that it is, if any.
    pub library: Option<usize>,
    pub tast: Tast,
    pub types: Types,
    pub names: Interner,
    pub target: &'a TargetInfo,
    pub usage: Usage,
    pub flat_records: FlatRecords,
    tokens: Vec<Token>,
    file: u32,
}

impl Unit<'_> {
    /// A place in this unit as a place in the sources.
    pub fn span(&self, span: rucc_diag::Span) -> Span {
        let place = |at: u32| self.tokens.get(at as usize).map(|token| token.span);
        match (place(span.lo).filter(|_| span.lo < span.hi), span.hi.checked_sub(1).and_then(place)) {
            (Some(first), Some(last)) if first.file == last.file => {
                Span { start: first.start.min(last.start), end: first.end.max(last.end), ..first }
            }
            (Some(first), _) => first,
            (None, Some(last)) => Span { start: last.end, ..last },
            (None, None) => Span { file: self.file, start: 0, end: 0 },
        }
    }

    /// The name that `decl` declares.
    pub fn name(&self, decl: DeclId) -> &str {
        self.tast[decl].name.map_or("unnamed", |name| self.names.resolve(name))
    }

    fn is_inserted(&self, span: rucc_diag::Span) -> bool {
        self.tokens.get(span.lo as usize).is_some_and(|token| token.is_inserted)
    }

    fn edit(&mut self, edits: Vec<token::Edit>) {
        if !edits.is_empty() {
            self.tokens = token::edited(&self.tokens, edits, &mut self.names);
        }
    }

    /// The errors among `diagnostics`, if there are any.
    fn check(&self, diagnostics: &[rucc_diag::Diagnostic]) -> Result<()> {
        let errors = diagnostics.iter().filter(|diagnostic| diagnostic.severity.is_fatal()).take(ERROR_LIMIT);
        let mut errors: Vec<_> =
            errors.map(|error| Diagnostic::new(self.span(error.span), error.message.clone())).collect();
        errors.dedup();
        // What follows this one only shows how lost the parser is.
        let too_deep = errors.iter().position(|error| error.message.contains("nested more deeply"));
        errors.truncate(too_deep.map_or(usize::MAX, |at| at + 1));
        if errors.is_empty() { Ok(()) } else { Err(errors) }
    }
}

impl Front {
    pub fn new(sources: Sources, options: &Options) -> Self {
        let mut target = TargetInfo::new(Triple::new(Arch::X86_64, Os::Linux, Env::Gnu));
        target.char_is_signed = !options.unsigned_char;
        target.scalars.char_is_signed = target.char_is_signed;
        target.scalars.long_double = target.scalars.double;
        (target.long_double_width, target.long_double_format) = (64, rucc_base::float::Format::Double);
        Self { files: Files::new(sources), target, standard: options.standard, stack: bounds::Stack::default() }
    }

    pub fn into_sources(self) -> Sources {
        self.files.into_sources()
    }

    /// The start of a built-in file.
    pub fn builtin_span(&self) -> Span {
        Span { file: self.files.builtin("predefined", library::PREDEFINED), start: 0, end: 0 }
    }

    /// The place that is shown when a call through a pointer aborts. Many calls share that code.
    pub fn dispatch_span(&self) -> Span {
        const CAUSE: &str = "// The pointer is null, or is to a function that does not fit the call.";
        Span { file: self.files.builtin("call through a pointer", CAUSE), start: 0, end: CAUSE.len() as u32 }
    }

    /// Whether a place is in a built-in file.
    pub fn is_builtin(&self, span: Span) -> bool {
        self.files.name(span.file).starts_with(files::BUILTIN_DIR)
    }

    /// The user's units, or the errors of all of them.
    pub fn compile_all(&self, paths: &[PathBuf], options: &Options) -> Result<Vec<Unit<'_>>> {
        let opened: Vec<_> = paths.iter().map(|path| self.files.open(path, options.stdin.as_deref())).collect();
        let (mut units, mut errors) = (Vec::new(), Vec::new());
        for (id, file) in (0..).zip(opened) {
            match file.map_err(|error| vec![error]).and_then(|file| self.compile(id, file, Some(options))) {
                Ok((unit, _)) => units.push(unit),
                Err(found) => errors.extend(found.into_iter().map(|error| self.with_hint(error))),
            }
        }
        if errors.is_empty() { Ok(units) } else { Err(errors) }
    }

    /// A header as a unit of its own, with its syntax tree.
    pub fn compile_header(&self, id: u32, path: &Path, options: &Options) -> Result<(Unit<'_>, Ast)> {
        self.compile(id, self.files.open(path, None).map_err(|error| vec![error])?, Some(options))
    }

    /// The library's file `index`, which no option reaches.
    pub fn compile_library(&self, id: u32, index: usize) -> Result<Unit<'_>> {
        let (name, text) = library::SOURCES[index];
        let (unit, _) = self.compile(id, self.files.builtin(name, text), None)?;
        Ok(Unit { library: Some(index), ..unit })
    }

    /// How the type checker is set up for the user's files.
    pub fn context<'a>(&'a self, names: &'a Interner) -> rucc_sema::Context<'a> {
        let defaults = rucc_sema::Context::new(names, &self.target, self.standard.edition);
        rucc_sema::Context {
            permissive: true,
            builtins: false,
            gnuc: GCC_VERSION,
            gnu: self.standard.is_gnu,
            ..defaults
        }
    }

    fn with_hint(&self, error: Diagnostic) -> Diagnostic {
        match typing::hint(&error.message, &self.files.line_at(error.span)) {
            Some(hint) => Diagnostic::new(error.span, format!("{}: {hint}", error.message)),
            None => error,
        }
    }

    /// `options` are for a file of the user's.
    fn compile(&self, id: u32, file: u32, options: Option<&Options>) -> Result<(Unit<'_>, Ast)> {
        let standard = options.map(|options| options.standard).unwrap_or_default();
        let compile = || {
            let (mut unit, keywords) = self.preprocess(id, file, options)?;
            let tables = Tables::take(&mut unit.tokens, &mut unit.names);
            let ast = self.analyse(&mut unit, &keywords, standard, &tables);
            if ast.is_ok() || tables.count() == 0 {
                return Ok((unit, ast?));
            }
            // A table may not have the shape that it seemed to have.
            drop((unit, tables));
            let (mut unit, keywords) = self.preprocess(id, file, options)?;
            self.analyse(&mut unit, &keywords, standard, &Tables::default()).map(|ast| (unit, ast))
        };
        catch_unwind(AssertUnwindSafe(compile)).unwrap_or_else(|_| {
            Err(vec![Diagnostic::new(Span { file, start: 0, end: 0 }, "the C parser failed on this file")])
        })
    }

    /// A unit that has only its tokens.
    fn preprocess(&self, id: u32, file: u32, options: Option<&Options>) -> Result<(Unit<'_>, Keywords)> {
        let (mut files, mut folders, mut standard) = (vec![file], Vec::new(), Standard::default());
        if let Some(options) = options {
            files = vec![self.builtin_span().file, self.files.builtin("command line", &options.directives()), file];
            (folders, standard) = ([&options.include_dirs[..], &options.system_dirs].concat(), options.standard);
        }
        let mut names = Interner::new();
        let keywords = Keywords::new(&mut names, standard.edition, standard.is_gnu);
        let tokens =
            preprocess::preprocess(self, &files, &folders, standard, &mut names).map_err(|error| vec![error])?;
        if let Some(error) =
            tokens.iter().find_map(|token| Some(Diagnostic::new(token.span, misspelling(token, &names)?)))
        {
            return Err(vec![error]);
        }
        let (tast, types, flat_records) = (Tast::new(), Types::new(), FlatRecords::default());
        let usage = Usage::of(&tast);
        Ok((
            Unit { id, library: None, tast, types, names, target: &self.target, usage, flat_records, tokens, file },
            keywords,
        ))
    }

    /// Gives `unit` its typed tree.
    fn analyse(&self, unit: &mut Unit, keywords: &Keywords, standard: Standard, tables: &Tables) -> Result<Ast> {
        unit.edit(deep_loops::edits(&unit.tokens, &unit.names));
        unit.edit(initializers::hidden_ranges(&unit.tokens));
        let mut repairs = 0..REPAIRS;
        let ast = loop {
            let ast = self.parse(unit, keywords, standard)?;
            let context =
                rucc_sema::Context { std: standard.edition, gnu: standard.is_gnu, ..self.context(&unit.names) };
            let mut checker = Checker::new(&ast, rucc_sema::Context { error_limit: usize::MAX, ..context });
            checker.check_unit();
            let Checked { tast, types, diagnostics, .. } = checker.finish();
            (unit.tast, unit.types, unit.flat_records) = (tast, types, FlatRecords::default());
            let mut edits = unit.unqualified_casts();
            if let Some(error) = diagnostics.iter().find(|diagnostic| diagnostic.severity.is_fatal()) {
                edits.extend(unit.renamed_tag(error.span).into_iter().chain(unit.designated_strings(&ast, tables)));
            }
            if edits.is_empty() || repairs.next().is_none() {
                break unit.check(&diagnostics).map(|()| ast)?;
            }
            unit.edit(edits);
        };
        if unit.settle_initializers(&ast, tables).map_err(|error| vec![error])? != tables.count() {
            return Err(vec![Diagnostic::new(unit.span(rucc_diag::Span::DUMMY), "a table is no object's initializer")]);
        }
        unit.usage = Usage::of(&unit.tast);
        Ok(ast)
    }

    fn parse(&self, unit: &Unit, keywords: &Keywords, standard: Standard) -> Result<Ast> {
        let (interner, target, std, gnu, pedantic) =
            (&unit.names, &self.target, standard.edition, standard.is_gnu, false);
        let numbered = |(token, at): (&Token, u32)| PpToken {
            kind: token.kind,
            flags: if token.starts_line { TokenFlags::START_OF_LINE } else { TokenFlags::EMPTY },
            value: token.text,
            span: rucc_diag::Span::new(at, at + 1),
        };
        let tokens: Vec<_> = unit.tokens.iter().zip(0..).map(numbered).collect();
        let (converted, mut diagnostics) =
            rucc_lex::convert(&tokens, &rucc_lex::Convert { keywords, interner, target, std, gnu, pedantic });
        drop(tokens);
        diagnostics.extend(self.stack.check(&converted).or_else(|| bounds::check_typedefs(&converted)));
        unit.check(&diagnostics)?;
        let context = rucc_parse::Context { interner, std, gnu, pedantic, error_limit: ERROR_LIMIT, type_names: &[] };
        let parsed = rucc_parse::parse(&converted, context);
        unit.check(&parsed.diagnostics).map(|()| parsed.ast)
    }
}

fn misspelling(token: &Token, names: &Interner) -> Option<String> {
    let text = Some(token.spelling(names)).filter(|text| !text.is_ascii())?;
    // Decoding has replaced such bytes, where gcc would keep them.
    if text.contains(char::REPLACEMENT_CHARACTER) {
        return Some(pcc_ir::NOT_UTF8.into());
    }
    typing::misfit_in(text).filter(|_| !matches!(token.kind, PpTokenKind::StringLit | PpTokenKind::CharConst))
}
