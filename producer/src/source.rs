//! From files to a linked program.

use crate::Error;
use pcc_c::interface::Header;
use pcc_cli::{Failure, is_standard_stream, read_file};
use pcc_format::Pin;
use pcc_format::limits::Limit;
use pcc_ir::{Diagnostic, Program, SourceFile, Sources, Span};
use std::fs;
use std::path::{Path, PathBuf};

/// What a source is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// whilep, in one file.
    Whilep,
    /// C, in one file or several.
    C,
}

/// How sources are read. Start from [`Options::default`] and set the fields that matter.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// By default a file that ends in `.c` is C, and any other is whilep.
    pub language: Option<Language>,
    /// whilep: selects the paper's language, heap and rules.
    pub paper: bool,
    /// whilep: unless empty, stands in for the `input` declarations.
    pub input: Vec<String>,
    /// whilep: unless empty, stands in for the `output` declarations.
    pub live: Vec<String>,
    /// C: where `#include` looks before the built-in headers.
    pub include_dirs: Vec<PathBuf>,
    /// C: macros, each `NAME`, `NAME=VALUE` or `NAME(ARGS)=VALUE`.
    pub defines: Vec<String>,
    /// C: predefined macros to drop. `defines` apply afterwards.
    pub undefines: Vec<String>,
    /// C: where `#include` looks after `include_dirs`.
    pub system_dirs: Vec<PathBuf>,
    /// C: headers that each source starts with.
    pub forced_includes: Vec<PathBuf>,
    /// C: the dialect, as `-std=` names it. The default is `gnu17`.
    pub standard: Option<String>,
    /// C: whether plain `char` is unsigned.
    pub unsigned_char: bool,
    /// C: the header that declares a module's exports and imports.
    pub interface: Option<PathBuf>,
    /// Whether the bundle must abort wherever the source does. By default C's must, and whilep's need not.
    pub keep_aborts: Option<bool>,
}

impl Options {
    fn language_of(&self, path: &Path) -> Language {
        let ends_in_c = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("c"));
        self.language.unwrap_or(if ends_in_c { Language::C } else { Language::Whilep })
    }

    fn for_c(&self) -> Result<pcc_c::Options, Failure> {
        let standard =
            self.standard.as_deref().map(str::parse).transpose().map_err(|why: String| Failure::usage(why))?;
        let Self { include_dirs, system_dirs, forced_includes, undefines, defines, unsigned_char, interface, .. } =
            self.clone();
        let standard = standard.unwrap_or_default();
        Ok(pcc_c::Options {
            include_dirs,
            system_dirs,
            forced_includes,
            undefines,
            defines,
            standard,
            unsigned_char,
            interface,
            stdin: None,
        })
    }
}

/// A program without errors.
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) program: Program,
    pub(crate) sources: Sources,
    /// The interface of a module.
    pub(crate) header: Option<Header>,
}

impl Source {
    /// Reads one whilep file, or links C files into one program. The path `-` is standard input.
    pub fn read(paths: &[impl AsRef<Path>], options: &Options) -> Result<Self, Error> {
        let paths: Vec<PathBuf> = paths.iter().map(|path| path.as_ref().into()).collect();
        match (&paths[..], paths.iter().find(|path| options.language_of(path) == Language::Whilep)) {
            ([], _) => Err(Failure::usage("name a source").into()),
            (_, None) => Self::link_c(&paths, options),
            ([_], Some(path)) => Self::parse_whilep(read_text(path)?, options),
            (_, Some(path)) => {
                let reason = format!("only C files link into one program, and {} is whilep", path.display());
                Err(Failure::usage(reason).into())
            }
        }
    }

    /// Parses whilep text. Errors call it `name`.
    pub fn from_whilep(name: &str, text: &str, options: &Options) -> Result<Self, Error> {
        Self::parse_whilep(decode(name, text.as_bytes())?, options)
    }

    /// The pin that an auditor hands to devices. It takes no analysis.
    pub fn pin(&self) -> Pin {
        self.program.pin()
    }

    /// Every file that was read, headers included.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let own = self.sources.files.iter().filter(|file| !file.is_builtin);
        own.map(|file| Path::new(&file.name)).filter(|path| path.is_file())
    }

    /// Whether `span` lies in one of the user's files, and not in the built-in C library.
    pub(crate) fn is_own(&self, span: Span) -> bool {
        !self.sources.file(span).is_builtin
    }

    fn parse_whilep(file: SourceFile, options: &Options) -> Result<Self, Error> {
        let Options { paper, input, live, keep_aborts, .. } = options.clone();
        if paper && keep_aborts == Some(true) {
            return Err(Failure::usage("the paper's rules remove aborts, so --paper takes no --keep-aborts").into());
        }
        if options.interface.is_some() {
            return Err(Failure::usage(format!("--interface is for C, and {} is whilep", file.name)).into());
        }
        let sources = Sources { files: vec![file] };
        Self::new(pcc_whilep::parse(&sources, &pcc_whilep::Options { paper, input, live }), sources, keep_aborts)
    }

    fn link_c(paths: &[PathBuf], options: &Options) -> Result<Self, Error> {
        let Options { paper, input, live, keep_aborts, .. } = options;
        let whilep_flags = [("--paper", *paper), ("--input", !input.is_empty()), ("--live", !live.is_empty())];
        if let Some((flag, _)) = whilep_flags.into_iter().find(|&(_, is_given)| is_given) {
            return Err(Failure::usage(format!("{flag} is for whilep, and {} is C", paths[0].display())).into());
        }
        let mut options = options.for_c()?;
        for path in paths.iter().chain(&options.interface) {
            if is_standard_stream(path) {
                options.stdin = Some(read_text(path)?.text);
            } else if !fs::metadata(path).is_ok_and(|file| !file.is_file() && !file.is_dir()) {
                // A file that cannot be read is no error in the source. A pipe is spared: it can be read only once.
                read_file(path, 0)?;
            }
        }
        let mut sources = Sources::default();
        let lowered = pcc_c::lower_module(paths, &options, &mut sources);
        let mut header = None;
        let program = lowered.map(|(program, declared)| {
            header = declared;
            program
        });
        Ok(Self { header, ..Self::new(program, sources, keep_aborts.or(Some(true)))? })
    }

    fn new(
        program: Result<Program, Vec<Diagnostic>>,
        sources: Sources,
        keep_aborts: Option<bool>,
    ) -> Result<Self, Error> {
        match program {
            Ok(mut program) => {
                program.keeps_aborts = keep_aborts.unwrap_or(program.keeps_aborts);
                Ok(Self { program, sources, header: None })
            }
            Err(errors) => Err(Error::invalid(sources, errors)),
        }
    }
}

fn read_text(path: &Path) -> Result<SourceFile, Error> {
    decode(&path.to_string_lossy(), &read_file(path, Limit::SourceBytes.max())?)
}

fn decode(name: &str, bytes: &[u8]) -> Result<SourceFile, Error> {
    pcc_ir::decode(name, bytes).map_err(|cause| {
        let sources = Sources { files: vec![SourceFile::new(name, "")] };
        Error::invalid(sources, vec![Diagnostic::new(Span::default(), cause)])
    })
}
