//! Lowers C to pcc's core language.

use pcc_ir::{Diagnostic, Program, SourceFile, Sources, Span};
use std::path::PathBuf;

/// How C sources are read.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Where `#include` looks before the built-in headers, as `-I` gives them.
    pub include_dirs: Vec<PathBuf>,
    /// Macros as `-D` gives them: `NAME`, `NAME=VALUE` or `NAME(ARGS)=VALUE`.
    pub defines: Vec<String>,
    /// The text that the path `-` stands for.
    pub stdin: Option<String>,
}

/// Links the C files at `paths` into one program. `sources` gains these files first, then each header read.
pub fn lower(paths: &[PathBuf], _: &Options, sources: &mut Sources) -> Result<Program, Vec<Diagnostic>> {
    paths.iter().for_each(|path| _ = sources.add(SourceFile::new(path.display().to_string(), "")));
    Err(vec![Diagnostic::new(Span::default(), "this build cannot lower C")])
}
