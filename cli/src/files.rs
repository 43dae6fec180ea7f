//! Reading within a bound, and writing all or nothing.

use crate::Failure;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// Whether `path` is `-`.
pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether both paths lead to one file that exists.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// Reads a file, or standard input for `-`. It stops one byte after `max_bytes`, for the caller to refuse.
pub fn read_file(path: &Path, max_bytes: usize) -> Result<Vec<u8>, Failure> {
    let (bound, mut bytes) = (max_bytes as u64 + 1, Vec::new());
    let read = if is_standard_stream(path) {
        io::stdin().lock().take(bound).read_to_end(&mut bytes)
    } else {
        File::open(path).and_then(|file| {
            bytes.try_reserve_exact(file.metadata()?.len().min(bound) as usize)?;
            file.take(bound).read_to_end(&mut bytes)
        })
    };
    read.map(|_| bytes).map_err(|error| failure("unreadable", "read", path, &error))
}

/// Replaces the file in one step, once the new contents are on the disk.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let staged = Staged::new(path, bytes)?;
    if let Contents::Beside(file, _) = &staged.contents {
        file.as_file().sync_all().map_err(|error| unwritable(path, &error))?;
    }
    staged.commit()
}

/// New contents for a file. Dropping it leaves the file as it was, so several can be staged before any is replaced.
#[derive(Debug)]
pub struct Staged {
    path: PathBuf,
    contents: Contents,
}

#[derive(Debug)]
enum Contents {
    /// A finished file, and the name that it is to take.
    Beside(NamedTempFile, PathBuf),
    /// A device or a pipe is written to, never replaced.
    Stream(File, Vec<u8>),
}

impl Staged {
    /// Writes `bytes` beside `path`.
    pub fn new(path: &Path, bytes: &[u8]) -> Result<Self, Failure> {
        Ok(Self { path: path.into(), contents: stage(path, bytes).map_err(|error| unwritable(path, &error))? })
    }

    /// Puts the new contents in place.
    pub fn commit(self) -> Result<(), Failure> {
        match self.contents {
            Contents::Beside(file, target) => file.persist(target).map(drop).map_err(|failed| failed.error),
            Contents::Stream(mut stream, bytes) => stream.write_all(&bytes),
        }
        .map_err(|error| unwritable(&self.path, &error))
    }
}

fn stage(path: &Path, bytes: &[u8]) -> io::Result<Contents> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return Ok(Contents::Stream(File::options().write(true).open(path)?, bytes.into()));
    }
    // A symbolic link keeps pointing at the file.
    let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let folder = target.parent().unwrap_or(&target);
    // `tempfile`'s own way to create a file would let only its owner read it.
    let mut file = tempfile::Builder::new().prefix(".pcc-").make_in(folder, |name| File::create_new(name))?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.as_file_mut().write_all(bytes)?;
    Ok(Contents::Beside(file, target))
}

fn unwritable(path: &Path, error: &io::Error) -> Failure {
    failure("unwritable", "write", path, error)
}

fn failure(code: &'static str, verb: &str, path: &Path, error: &io::Error) -> Failure {
    let cause = error.to_string();
    let cause = cause.split(" (os error").next().unwrap_or_default();
    Failure { code, reason: format!("cannot {verb} {}: {cause}", path.display()) }
}
