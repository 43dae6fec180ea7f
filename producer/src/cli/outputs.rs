//! The files that one program gives: all are written, or none.

use pcc_cli::{Console, Failure, Staged, is_standard_stream};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

/// Refuses an `-o` that is surely a slip.
pub fn check_bundle_path(path: &Path, console: &Console) -> Result<(), Failure> {
    let is_source = |ending| path.extension().is_some_and(|given| given.eq_ignore_ascii_case(ending));
    let problem = if ["c", "h", "wp"].into_iter().any(is_source) {
        "this is the name of a source; a bundle ends in .pcc"
    } else if path.is_dir() {
        "this is a folder; name a file in it"
    } else if is_standard_stream(path) && console.json {
        "standard output cannot take both the bundle and --json"
    } else if is_standard_stream(path) && io::stdout().is_terminal() {
        "a bundle is binary, and standard output is a terminal"
    } else {
        return Ok(());
    };
    Err(Failure::usage(format!("-o {}: {problem}", path.display())))
}

/// Files that are ready to take their places.
pub struct Outputs<'a> {
    /// The sources, and the outputs so far.
    taken: Vec<PathBuf>,
    staged: Vec<Staged>,
    standard_output: &'a [u8],
}

impl<'a> Outputs<'a> {
    /// No output may replace one of `sources`.
    pub fn new<'s>(sources: impl Iterator<Item = &'s Path>) -> Self {
        Self { taken: sources.map(identity).collect(), staged: Vec::new(), standard_output: &[] }
    }

    pub fn add(&mut self, path: &Path, bytes: &'a [u8]) -> Result<(), Failure> {
        let identity = identity(path);
        if self.taken.contains(&identity) {
            let reason = format!("writing {} would overwrite a source or another output", path.display());
            return Err(Failure::usage(reason));
        }
        self.taken.push(identity);
        if is_standard_stream(path) {
            self.standard_output = bytes;
        } else {
            self.staged.push(Staged::new(path, bytes)?);
        }
        Ok(())
    }

    /// Puts the files in place, in the order in which they were added.
    pub fn commit(self, console: &Console) -> Result<(), Failure> {
        self.staged.into_iter().try_for_each(Staged::commit)?;
        if !self.standard_output.is_empty() {
            console.write(self.standard_output);
        }
        Ok(())
    }
}

/// The same for all paths to one file.
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.into())
}
