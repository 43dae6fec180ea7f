//! The dependency file that Make and Ninja read.

use pcc_cli::Failure;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// A rule that makes `bundle`, or else `targets` as they are spelled, depend on `files`. Each that is not one of `sources` gets an empty rule too, so that
/// deleting a header does not stop the build.
pub fn rules<'a>(
    bundle: &Path,
    targets: &[String],
    files: impl Iterator<Item = &'a Path>,
    sources: &[PathBuf],
) -> Result<String, Failure> {
    let targets = if targets.is_empty() { escape(bundle)? } else { targets.join(" ") };
    let (mut rule, mut headers, mut seen) = (targets + ":", String::new(), HashSet::new());
    for file in files.filter(|&file| seen.insert(file)) {
        let name = escape(file)?;
        rule += &format!(" \\\n  {name}");
        if !sources.iter().any(|source| source == file) {
            headers += &format!("\n{name}:\n");
        }
    }
    Ok(rule + "\n" + &headers)
}

pub fn escape(path: &Path) -> Result<String, Failure> {
    let name = path.to_str().filter(|name| !name.contains(char::is_control));
    let name = name.ok_or_else(|| Failure::usage(format!("a dependency file cannot name {}", path.display())))?;
    let (mut escaped, mut backslashes) = (String::new(), 0);
    for character in name.chars() {
        match character {
            // Backslashes stand for themselves, except before a character that is escaped.
            ' ' | '#' | ':' => escaped += &"\\".repeat(backslashes + 1),
            '$' => escaped.push('$'),
            _ => {}
        }
        backslashes = if character == '\\' { backslashes + 1 } else { 0 };
        escaped.push(character);
    }
    Ok(escaped + &"\\".repeat(backslashes))
}
