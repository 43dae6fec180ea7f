//! The dependency file that Make and Ninja read.

use pcc_cli::Failure;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// A rule that makes `bundle` depend on `files`. Each that is not one of `sources` gets an empty rule too, so that
/// deleting a header does not stop the build.
pub fn rules<'a>(bundle: &Path, files: impl Iterator<Item = &'a Path>, sources: &[PathBuf]) -> Result<String, Failure> {
    let (mut rule, mut headers, mut seen) = (escape(bundle)? + ":", String::new(), HashSet::new());
    for file in files.filter(|&file| seen.insert(file)) {
        let name = escape(file)?;
        rule += &format!(" \\\n  {name}");
        if !sources.iter().any(|source| source == file) {
            headers += &format!("\n{name}:\n");
        }
    }
    Ok(rule + "\n" + &headers)
}

fn escape(path: &Path) -> Result<String, Failure> {
    let name = path.to_str().filter(|name| !name.contains(char::is_control));
    let name = name.ok_or_else(|| Failure::usage(format!("a dependency file cannot name {}", path.display())))?;
    Ok(name.replace('$', "$$").replace(' ', "\\ ").replace('#', "\\#").replace(':', "\\:"))
}
