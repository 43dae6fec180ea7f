//! From files to typed trees, by way of rucc's preprocessor, parser and type checker.

mod bounds;
mod deep_loops;
mod files;
mod overrides;
mod rehearsal;
mod splices;
mod typing;

pub use typing::warnings;

use crate::Options;
use crate::library;
use crate::types::FlatRecords;
use crate::usage::Usage;
use files::Files;
use overrides::Marker;
use pcc_ir::{Diagnostic, Sources, Span};
use rucc_base::Interner;
use rucc_diag::SourceMap;
use rucc_lex::{Keywords, PpToken, PpTokenKind};
use rucc_pp::{Builtin, Preprocessor};
use rucc_sema::{Checked, Checker, DeclId, Tast};
use rucc_session::{SearchPath, Std};
use rucc_target::{Arch, Env, Os, TargetInfo, Triple};
use rucc_types::Types;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

/// gcc 12's default dialect, with its extensions.
const DIALECT: Std = Std::C17;
/// Room for the keywords and the names of an excerpt of the library.
const NAMES_AT_FIRST: usize = 256;
/// The most errors that are reported at once.
pub const ERROR_LIMIT: usize = 20;

/// Compiles the user's files and the library's.
pub struct Front {
    files: Files,
    target: TargetInfo,
}

/// One translation unit, typed.
pub struct Unit<'a> {
    /// Tells it from every other unit of the program. The user's count from 0.
    pub id: u32,
    /// The index of the library's file that it is part of, if any.
    pub library: Option<usize>,
    pub tast: Tast,
    pub types: Types,
    pub names: Interner,
    pub target: &'a TargetInfo,
    pub usage: Usage,
    pub flat_records: FlatRecords,
    markers: Vec<Marker>,
    places: Places,
}

/// For each file that a unit read: where it starts among rucc's positions, its length, and its index in the sources.
struct Places {
    files: Vec<(u32, u32, u32)>,
    main_file: u32,
}

impl Places {
    fn span(&self, span: rucc_diag::Span) -> Span {
        let after = self.files.partition_point(|&(start, ..)| start <= span.lo);
        match self.files[..after].last() {
            Some(&(start, length, file)) if span.lo - start <= length => {
                Span { file, start: span.lo - start, end: (span.hi.max(span.lo) - start).min(length) }
            }
            _ => Span { file: self.main_file, start: 0, end: 0 },
        }
    }

    fn check(&self, diagnostics: &[rucc_diag::Diagnostic]) -> Result<(), Vec<Diagnostic>> {
        let errors = diagnostics.iter().filter(|diagnostic| diagnostic.severity.is_fatal()).take(ERROR_LIMIT);
        let mut errors: Vec<_> =
            errors.map(|error| Diagnostic::new(self.span(error.span), error.message.clone())).collect();
        errors.dedup();
        // What follows this one only shows how lost the parser is.
        errors.truncate(
            errors
                .iter()
                .position(|error| error.message.contains("nested more deeply"))
                .map_or(usize::MAX, |at| at + 1),
        );
        if errors.is_empty() { Ok(()) } else { Err(errors) }
    }
}

impl Unit<'_> {
    /// A place in this unit as a place in the sources.
    pub fn span(&self, span: rucc_diag::Span) -> Span {
        self.places.span(span)
    }

    /// The name that `decl` declares.
    pub fn name(&self, decl: DeclId) -> &str {
        self.tast[decl].name.map_or("unnamed", |name| self.names.resolve(name))
    }
}

impl Front {
    pub fn new(sources: Sources, options: &Options) -> Self {
        let mut target = TargetInfo::new(Triple::new(Arch::X86_64, Os::Linux, Env::Gnu));
        target.char_is_signed = !options.unsigned_char;
        target.scalars.char_is_signed = target.char_is_signed;
        target.scalars.long_double = target.scalars.double;
        (target.long_double_width, target.long_double_format) = (64, rucc_base::float::Format::Double);
        Self { files: Files::new(sources), target }
    }

    pub fn into_sources(self) -> Sources {
        self.files.into_sources()
    }

    /// The start of a built-in file.
    pub fn builtin_span(&self) -> Span {
        Span { file: self.files.index(&format!("{}/predefined", files::BUILTIN_DIR)).unwrap_or(0), start: 0, end: 0 }
    }

    /// The user's units, or the errors of all of them.
    pub fn compile_all(&self, paths: &[PathBuf], options: &Options) -> Result<Vec<Unit<'_>>, Vec<Diagnostic>> {
        let opened: Vec<_> = paths.iter().map(|path| self.files.open(path, options.stdin.as_deref())).collect();
        let mut preludes = vec![self.files.builtin("predefined", library::PREDEFINED)];
        if !options.defines.is_empty() {
            preludes.push(self.files.builtin("command line", &definitions(&options.defines)));
        }
        let (mut units, mut errors) = (Vec::new(), Vec::new());
        for (id, file) in (0..).zip(opened) {
            let file = file.map_err(|error| vec![error]);
            match file.and_then(|file| self.compile(id, file, &preludes, &options.include_dirs)) {
                Ok((unit, _)) => units.push(unit),
                Err(found) => errors.extend(found.into_iter().map(|error| self.with_hint(error))),
            }
        }
        if errors.is_empty() { Ok(units) } else { Err(errors) }
    }

    /// A header as a unit of its own, with its syntax tree.
    pub fn compile_header(
        &self,
        id: u32,
        path: &std::path::Path,
        options: &Options,
    ) -> Result<(Unit<'_>, rucc_ast::Ast), Vec<Diagnostic>> {
        let file = self.files.open(path, None).map_err(|error| vec![error])?;
        let preludes = [
            self.files.builtin("predefined", library::PREDEFINED),
            self.files.builtin("command line", &definitions(&options.defines)),
        ];
        self.compile(id, file, &preludes, &options.include_dirs)
    }

    /// Whether a place is in a built-in file.
    pub fn is_builtin(&self, span: Span) -> bool {
        self.files.contents(span.file).0.starts_with(files::BUILTIN_DIR)
    }

    /// How the type checker is set up.
    pub fn context<'a>(&'a self, names: &'a Interner) -> rucc_sema::Context<'a> {
        let defaults = rucc_sema::Context::new(names, &self.target, DIALECT);
        rucc_sema::Context { permissive: true, builtins: false, gnuc: 12, ..defaults }
    }

    fn with_hint(&self, error: Diagnostic) -> Diagnostic {
        match typing::hint(&error.message, &self.files.line_at(error.span)) {
            Some(hint) => Diagnostic::new(error.span, format!("{}: {hint}", error.message)),
            None => error,
        }
    }

    /// The library's file `index`, which no option reaches.
    pub fn compile_library(&self, id: u32, index: usize) -> Result<Unit<'_>, Vec<Diagnostic>> {
        let (name, text) = library::SOURCES[index];
        let (unit, _) = self.compile(id, self.files.builtin(name, text), &[], &[])?;
        Ok(Unit { library: Some(index), ..unit })
    }

    fn compile(
        &self,
        id: u32,
        file: u32,
        preludes: &[u32],
        dirs: &[PathBuf],
    ) -> Result<(Unit<'_>, rucc_ast::Ast), Vec<Diagnostic>> {
        let compile = || {
            let mut names = Interner::with_capacity(NAMES_AT_FIRST);
            let keywords = Keywords::new(&mut names, DIALECT, true);
            let (tokens, places) = self.preprocess(file, preludes, dirs, &mut names)?;
            let (Checked { tast, types, .. }, markers, ast) =
                self.check(tokens, !preludes.is_empty(), &keywords, &names, &places)?;
            let (usage, flat_records) = (Usage::of(&tast), FlatRecords::default());
            Ok((
                Unit {
                    id,
                    library: None,
                    tast,
                    types,
                    names,
                    target: &self.target,
                    usage,
                    flat_records,
                    markers,
                    places,
                },
                ast,
            ))
        };
        catch_unwind(AssertUnwindSafe(compile)).unwrap_or_else(|_| {
            Err(vec![Diagnostic::new(Span { file, start: 0, end: 0 }, "the C parser failed on this file")])
        })
    }

    fn preprocess(
        &self,
        file: u32,
        preludes: &[u32],
        dirs: &[PathBuf],
        names: &mut Interner,
    ) -> Result<(Vec<PpToken>, Places), Vec<Diagnostic>> {
        let (is_users, (_, text)) = (!preludes.is_empty(), self.files.contents(file));
        // Most excerpts of the library have no macros.
        if !is_users && !text.as_slice().contains(&b'#') {
            let (mut tokens, _) = rucc_lex::tokenize(text.as_slice(), 0, lexing(), names);
            tokens.pop();
            return Ok((tokens, Places { files: vec![(0, text.len() as u32, file)], main_file: file }));
        }
        let mut search = SearchPath::new();
        dirs.iter().for_each(|dir| search.push_bracket(dir));
        search.push_system(files::BUILTIN_DIR);
        let units = [preludes, &[file]].concat();
        if is_users {
            let rehearsed = rehearsal::rehearse(&units, &self.files, &search, names);
            // The real run counts its `#include`s afresh.
            self.files.restart();
            rehearsed.map_err(|error| vec![error])?;
        }
        let mut preprocessor = preprocessor(names);
        let mut map = SourceMap::new();
        let mut context = rucc_pp::Context::new(names, &mut map, &self.files, &search);
        context.lex = lexing();
        let mut tokens = Vec::new();
        for index in units {
            let (name, bytes) = self.files.contents(index);
            let too_large = |_| vec![Diagnostic::new(Span { file, start: 0, end: 0 }, "the file is too large")];
            let id = context.sources.add_shared(name, bytes, None).map_err(too_large)?;
            tokens = preprocessor.run(id, &mut context);
        }
        let place = |read: &rucc_diag::SourceFile| Some((read.start, read.len(), self.files.index(&read.name)?));
        let places = Places { files: map.files().iter().filter_map(place).collect(), main_file: file };
        let refused_header = self.files.take_refusal();
        self.files.restart();
        places.check(preprocessor.diagnostics()).map_err(|mut errors| {
            if let Some((cause, place)) = refused_header {
                errors = vec![Diagnostic::new(place.unwrap_or(errors[0].span), cause)];
            }
            errors
        })?;
        let tokens: Vec<_> = tokens.into_iter().map(rucc_pp::Tok::to_pp).collect();
        match tokens.iter().find_map(|token| Some((token.span, misspelling(token, names)?))) {
            Some((span, message)) => Err(vec![Diagnostic::new(places.span(span), message)]),
            None => Ok((tokens, places)),
        }
    }

    fn check(
        &self,
        tokens: Vec<PpToken>,
        is_users: bool,
        keywords: &Keywords,
        interner: &Interner,
        places: &Places,
    ) -> Result<(Checked, Vec<Marker>, rucc_ast::Ast), Vec<Diagnostic>> {
        let (target, std, gnu, pedantic) = (&self.target, DIALECT, true, false);
        let (mut converted, mut diagnostics) =
            rucc_lex::convert(&tokens, &rucc_lex::Convert { keywords, interner, target, std, gnu, pedantic });
        drop(tokens);
        if is_users {
            diagnostics.extend(bounds::check_tokens(&converted).or_else(|| bounds::check_typedefs(&converted)));
        }
        places.check(&diagnostics)?;
        deep_loops::fold(&mut converted);
        let markers = overrides::add_markers(&mut converted);
        let context = rucc_parse::Context { interner, std, gnu, pedantic, error_limit: ERROR_LIMIT, type_names: &[] };
        let parsed = rucc_parse::parse(&converted, context);
        drop(converted);
        places.check(&parsed.diagnostics)?;
        let mut checker = Checker::new(&parsed.ast, self.context(interner));
        checker.check_unit();
        let checked = checker.finish();
        places.check(&checked.diagnostics)?;
        Ok((checked, markers, parsed.ast))
    }
}

fn lexing() -> rucc_lex::Options {
    rucc_lex::Options::for_dialect(DIALECT, true, false)
}

fn preprocessor(names: &mut Interner) -> Preprocessor {
    let mut preprocessor = Preprocessor::new();
    for (spelling, builtin) in Builtin::ALL {
        // A pin must not depend on the folder that a file is in.
        let builtin = if matches!(builtin, Builtin::File | Builtin::BaseFile) { Builtin::FileName } else { builtin };
        preprocessor.macros_mut().define_builtin(names.intern(spelling), builtin, rucc_diag::Span::new(0, 0));
    }
    preprocessor
}

fn misspelling(token: &PpToken, names: &Interner) -> Option<String> {
    let text = Some(names.resolve(token.value?)).filter(|text| !text.is_ascii())?;
    // Decoding has replaced such bytes, where gcc would keep them.
    if text.contains(char::REPLACEMENT_CHARACTER) {
        return Some(pcc_ir::NOT_UTF8.into());
    }
    typing::misfit_in(text).filter(|_| !matches!(token.kind, PpTokenKind::StringLit | PpTokenKind::CharConst))
}

/// What `-D` options stand for.
fn definitions(defines: &[String]) -> String {
    let line = |define: &String| {
        let (name, value) = define.split_once('=').unwrap_or((define, "1"));
        format!("#define {name} {value}").replace(['\n', '\r'], " ") + "\n"
    };
    defines.iter().map(line).collect()
}
