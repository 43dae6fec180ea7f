//! Reading within a bound, and writing all or nothing.

use crate::Failure;
use clap::builder::{PathBufValueParser, TypedValueParser};
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// Whether `path` is `-`.
pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Fails if more than one of `paths` is `-`.
pub fn one_standard_input<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Result<(), Failure> {
    match paths.into_iter().filter(|path| is_standard_stream(path)).count() {
        0 | 1 => Ok(()),
        _ => Err(Failure::usage("only one file can be `-`")),
    }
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
    Staged::new(path, bytes)?.commit()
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

    /// Puts the new contents in place, so that they outlast a power cut.
    pub fn commit(self) -> Result<(), Failure> {
        match self.contents {
            Contents::Beside(file, target) => file.persist(&target).map_err(|failed| failed.error).map(|_| {
                // Not every system can sync a folder, and the file is in place either way.
                drop(target.parent().map(|folder| File::open(folder)?.sync_all()));
            }),
            Contents::Stream(mut stream, bytes) => stream.write_all(&bytes),
        }
        .map_err(|error| unwritable(&self.path, &error))
    }
}

fn stage(path: &Path, bytes: &[u8]) -> io::Result<Contents> {
    let (target, existing) = (follow_links(path)?, fs::metadata(path).ok());
    if is_descriptor(&target) || existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return Ok(Contents::Stream(File::options().append(true).open(path)?, bytes.into()));
    }
    let folder = target.parent().unwrap_or(&target);
    // `tempfile`'s own way to create a file would let only its owner read it.
    let mut file = tempfile::Builder::new().prefix(".pcc-").make_in(folder, |name| File::create_new(name))?;
    if let Some(metadata) = existing {
        #[cfg(unix)]
        keep_owner(file.as_file(), &metadata);
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_all()?;
    Ok(Contents::Beside(file, target))
}

/// Only root may give a file away, and only a member may give it to a group, so each is kept where it can be.
#[cfg(unix)]
fn keep_owner(file: &File, old: &fs::Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    drop(fchown(file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(file, None, Some(old.gid()))));
}

/// Where a write to `path` lands, whether or not a file is there yet. It stops at the name of an open descriptor.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    const MAX_LINKS: usize = 40;
    let mut target = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        match fs::read_link(&target) {
            Ok(next) if !is_descriptor(&target) => target.set_file_name(next),
            _ => return Ok(target),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// Whether `path` names a descriptor of this process, as `/dev/fd/1` does.
fn is_descriptor(path: &Path) -> bool {
    path.parent()
        .is_some_and(|folder| ["/dev/fd", "/proc/self/fd"].iter().any(|own| is_same_file(folder, own.as_ref())))
}

/// Reads the path of an output from the command line. Any name of standard output, such as `/dev/stdout`, gives `-`.
pub fn parse_output() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().map(|path| match follow_links(&path) {
        Ok(target) if is_descriptor(&target) && target.ends_with("1") => "-".into(),
        _ => path,
    })
}

fn unwritable(path: &Path, error: &io::Error) -> Failure {
    failure("unwritable", "write", path, error)
}

fn failure(code: &'static str, verb: &str, path: &Path, error: &io::Error) -> Failure {
    let cause = error.to_string();
    let cause = cause.split(" (os error").next().unwrap_or_default();
    Failure { code, reason: format!("cannot {verb} {}: {cause}", path.display()) }
}
