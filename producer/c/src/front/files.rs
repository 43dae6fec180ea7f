//! The files that the preprocessor sees: the user's, decoded once each, and the built-in ones.

use super::{bounds, typing};
use crate::library;
use pcc_format::limits::Limit;
use pcc_ir::{Diagnostic, SourceFile, Sources, Span};
use rucc_diag::SourceBytes;
use rucc_session::{FileSystem, path_key};
use std::collections::HashMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The folder that built-in files seem to be in.
pub const BUILTIN_DIR: &str = "<pcc>";

#[derive(Debug)]
pub struct Files(Mutex<Store>);

#[derive(Debug, Default)]
struct Store {
    sources: Sources,
    indices: HashMap<PathBuf, u32>,
    bytes: HashMap<u32, SourceBytes>,
    includes: usize,
    included_bytes: usize,
    /// Why a header that exists was not read. The preprocessor can only say that it found none.
    refusal: Option<Refusal>,
}

/// A cause, and its place if that is in the header rather than at the `#include`.
pub type Refusal = (String, Option<Span>);

impl Store {
    fn add(&mut self, file: SourceFile) -> u32 {
        let (key, bytes) = (
            path_key(Path::new(&file.name)),
            SourceBytes::new(typing::with_plain_spaces(&file.text).into_owned().into_bytes()),
        );
        let index = self.sources.add(file);
        self.indices.insert(key, index);
        self.bytes.insert(index, bytes);
        index
    }

    fn add_checked(&mut self, file: SourceFile) -> Result<u32, Diagnostic> {
        let file = self.add(file);
        let text = &self.sources.files[file as usize].text;
        bounds::check_text(text).map(|()| file).map_err(|(piece, message)| {
            let start = (piece.as_ptr().addr() - text.as_ptr().addr()) as u32;
            Diagnostic::new(Span { file, start, end: start + piece.len() as u32 }, message)
        })
    }

    fn add_builtin(&mut self, name: &str, text: &str) -> u32 {
        let mut file = SourceFile::new(format!("{BUILTIN_DIR}/{name}"), text);
        file.is_builtin = true;
        self.add(file)
    }

    fn include(&mut self, path: &Path) -> io::Result<u32> {
        if let Some(&index) = self.indices.get(&path_key(path)) {
            return Ok(index);
        }
        if let Ok(name) = path.strip_prefix(BUILTIN_DIR) {
            let name = name.to_string_lossy().replace('\\', "/");
            return Ok(self.add_builtin(&name, library::header(&name).ok_or(io::ErrorKind::NotFound)?));
        }
        if !path.is_file() {
            return Err(io::ErrorKind::NotFound.into());
        }
        match read_source(path) {
            Ok(file) => self.add_checked(file).map_err(|error| self.refuse(error.message, Some(error.span))),
            Err(cause) => Err(self.refuse(format!("cannot include {}: {cause}", path.display()), None)),
        }
    }

    fn refuse(&mut self, cause: String, place: Option<Span>) -> io::Error {
        self.refusal.get_or_insert((cause, place));
        io::ErrorKind::InvalidData.into()
    }
}

fn read_source(path: &Path) -> Result<SourceFile, String> {
    let mut bytes = Vec::new();
    let read = |file: std::fs::File| file.take(Limit::SourceBytes.max() as u64 + 1).read_to_end(&mut bytes);
    std::fs::File::open(path).and_then(read).map_err(|error| error.to_string())?;
    pcc_ir::decode(path.display().to_string(), &bytes)
}

impl Files {
    pub fn new(sources: Sources) -> Self {
        Self(Mutex::new(Store { sources, ..Store::default() }))
    }

    pub fn into_sources(self) -> Sources {
        std::mem::take(&mut self.store().sources)
    }

    fn store(&self) -> MutexGuard<'_, Store> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds a file that the user named. It gets its index even if it cannot be read.
    pub fn open(&self, path: &Path, stdin: Option<&str>) -> Result<u32, Diagnostic> {
        let file = match stdin {
            Some(text) if path == Path::new("-") => Ok(SourceFile::new("-", text)),
            _ => read_source(path),
        };
        let file = file.map_err(|cause| {
            let file = self.store().add(SourceFile::new(path.display().to_string(), ""));
            Diagnostic::new(Span { file, start: 0, end: 0 }, cause)
        })?;
        self.store().add_checked(file)
    }

    /// Adds a built-in file.
    pub fn builtin(&self, name: &str, text: &str) -> u32 {
        self.store().add_builtin(name, text)
    }

    /// The name and text of a file that was added.
    pub fn contents(&self, index: u32) -> (String, SourceBytes) {
        let store = self.store();
        (store.sources.files[index as usize].name.clone(), store.bytes[&index].clone())
    }

    /// The line that `span` starts on.
    pub fn line_at(&self, span: Span) -> String {
        let store = self.store();
        let (before, after) = store.sources.file(span).text.split_at_checked(span.start as usize).unwrap_or_default();
        before.rsplit('\n').take(1).chain(after.split('\n').take(1)).collect()
    }

    /// The index of the file that the preprocessor knows as `name`.
    pub fn index(&self, name: &str) -> Option<u32> {
        self.store().indices.get(&path_key(Path::new(name))).copied()
    }

    /// The index of the header at `path`, which counts as included once more.
    pub fn header(&self, path: &Path) -> io::Result<u32> {
        let mut store = self.store();
        // A later folder must not supply a file in place of the one refused.
        if store.refusal.is_some() {
            return Err(io::ErrorKind::InvalidData.into());
        }
        let index = store.include(path)?;
        store.includes += 1;
        store.included_bytes += store.bytes[&index].len();
        if store.includes > bounds::INCLUDES || store.included_bytes > bounds::INCLUDED_BYTES {
            return Err(store.refuse("too much is included: does a header include itself?".into(), None));
        }
        Ok(index)
    }

    /// Says why a header was not read.
    pub fn take_refusal(&self) -> Option<Refusal> {
        self.store().refusal.take()
    }

    /// Ends a pass over a unit.
    pub fn restart(&self) {
        let mut store = self.store();
        (store.includes, store.included_bytes, store.refusal) = (0, 0, None);
    }
}

impl FileSystem for Files {
    fn read(&self, path: &Path) -> io::Result<SourceBytes> {
        let index = self.header(path)?;
        Ok(self.store().bytes[&index].clone())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        // `#pragma once` must know a file under each of its names.
        let on_disk = if path.starts_with(BUILTIN_DIR) { None } else { path.canonicalize().ok() };
        on_disk.unwrap_or_else(|| path_key(path))
    }
}
