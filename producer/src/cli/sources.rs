//! The flags that say how sources are read, and which files make one program.

use super::diagnostics::report_error;
use crate::{Error, Language, Options, Source};
use pcc_cli::clap::builder::{PossibleValuesParser, TypedValueParser};
use pcc_cli::{Console, Exit, Failure, clap, is_standard_stream, one_standard_input};
use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::slice;

#[derive(clap::Args, Debug)]
#[command(about = None, long_about = None)]
pub struct SourceArgs {
    /// Use the paper's language, heap and rules
    #[arg(long, help_heading = "whilep")]
    paper: bool,
    /// Stand in for the `input` declarations
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = trimmed, help_heading = "whilep")]
    input: Vec<String>,
    /// Stand in for the `output` declarations
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = trimmed, help_heading = "whilep")]
    live: Vec<String>,
    /// Look for headers in this folder
    #[arg(short = 'I', value_name = "DIR", help_heading = "C")]
    include_dirs: Vec<PathBuf>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]", help_heading = "C")]
    defines: Vec<String>,
    /// Drop a macro
    #[arg(short = 'U', value_name = "NAME", help_heading = "C")]
    undefines: Vec<String>,
    /// Look for headers in this folder, after those of -I; also -isystem
    #[arg(long = "isystem", value_name = "DIR", help_heading = "C")]
    system_dirs: Vec<PathBuf>,
    /// Start each source with this header; also -include
    #[arg(long = "include", value_name = "FILE", help_heading = "C")]
    forced_includes: Vec<PathBuf>,
    /// The dialect; also -std=DIALECT [default: gnu17]
    #[arg(long = "std", value_name = "DIALECT", overrides_with = "standard", help_heading = "C")]
    standard: Option<String>,
    /// Make plain `char` unsigned, as on Arm; also -funsigned-char
    #[arg(long, overrides_with = "unsigned_char", help_heading = "C")]
    unsigned_char: bool,
    /// Make a module, whose exports and imports this header declares
    #[arg(long, value_name = "HEADER", help_heading = "C")]
    interface: Option<PathBuf>,
    /// Promise that the bundle aborts wherever the source does [default for C]
    #[arg(long, conflicts_with = "correct")]
    keep_aborts: bool,
    /// Remove dead code even if it may abort, so that the bundle may run on [default for whilep]
    #[arg(long)]
    correct: bool,
    /// The language of every source [default: C for a name that ends in .c, otherwise whilep]
    #[arg(short = 'x', long, ignore_case = true, value_parser = language())]
    language: Option<Language>,
}

fn trimmed(name: &str) -> Result<String, &'static str> {
    if name.trim().is_empty() { Err("a name is missing") } else { Ok(name.trim().into()) }
}

fn language() -> impl TypedValueParser<Value = Language> {
    let language = |name: String| if name.eq_ignore_ascii_case("c") { Language::C } else { Language::Whilep };
    PossibleValuesParser::new(["whilep", "c"]).map(language)
}

impl SourceArgs {
    /// Reads the files of one program.
    pub fn read(&self, paths: &[PathBuf]) -> Result<Source, Error> {
        one_standard_input(paths.iter().map(PathBuf::as_path))?;
        let options = Options {
            language: self.language,
            paper: self.paper,
            input: self.input.clone(),
            live: self.live.clone(),
            include_dirs: self.include_dirs.clone(),
            defines: self.defines.clone(),
            undefines: self.undefines.clone(),
            system_dirs: self.system_dirs.clone(),
            forced_includes: self.forced_includes.clone(),
            standard: self.standard.clone(),
            unsigned_char: self.unsigned_char,
            interface: self.interface.clone(),
            keep_aborts: (self.keep_aborts || self.correct).then_some(self.keep_aborts),
        };
        Source::read(paths, &options)
    }

    /// Reads the files of one program, calls `work` on it, and reports the error of either step.
    pub fn with_source(
        &self,
        paths: &[PathBuf],
        console: &Console,
        work: impl FnOnce(&Source) -> Result<Exit, Error>,
    ) -> Exit {
        let done = self.read(paths).and_then(|source| work(&source));
        done.unwrap_or_else(|error| report_error(&error, &paths[0], console))
    }
}

/// The files of one program, and its name.
#[derive(Clone, Copy, Debug)]
pub struct Unit<'a> {
    pub paths: &'a [PathBuf],
    pub name: &'a OsStr,
}

/// One program that is named for its bundle if that is given, and otherwise one for each file.
pub fn units<'a>(paths: &'a [PathBuf], bundle: Option<&'a Path>) -> Result<Vec<Unit<'a>>, Failure> {
    if let Some(bundle) = bundle {
        let name = if is_standard_stream(bundle) { source_name(&paths[0]) } else { bundle_name(bundle) };
        return Ok(vec![Unit { paths, name }]);
    }
    one_standard_input(paths.iter().map(PathBuf::as_path))?;
    let mut named = HashMap::new();
    let unit = |path: &'a PathBuf| {
        let name = source_name(path);
        let Some(other) = named.insert(name, path) else { return Ok(Unit { paths: slice::from_ref(path), name }) };
        let (other, path, name) = (other.display(), path.display(), name.display());
        Err(Failure::usage(format!("{other} and {path} would both be named `{name}`: name one with -o, on its own")))
    };
    paths.iter().map(unit).collect()
}

fn source_name(path: &Path) -> &OsStr {
    if is_standard_stream(path) { OsStr::new("stdin") } else { path.file_stem().unwrap_or_default() }
}

/// The name that `pcc-check --pins` looks up.
pub fn bundle_name(path: &Path) -> &OsStr {
    let name = if path.extension().is_some_and(|ending| ending == "pcc") { path.file_stem() } else { path.file_name() };
    name.unwrap_or_default()
}
