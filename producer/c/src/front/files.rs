//! The files that the preprocessor sees: the user's, decoded once each, and the built-in ones.

use super::typing;
use crate::library;
use pcc_format::limits::Limit;
use pcc_ir::{Diagnostic, SourceFile, Sources, Span};
use std::cell::RefCell;
use std::collections::HashMap;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The folder that built-in files seem to be in.
pub const BUILTIN_DIR: &str = "<pcc>";

pub struct Files {
    sources: RefCell<Sources>,
    indices: RefCell<HashMap<PathBuf, u32>>,
}

fn builtin_header(path: &Path) -> Option<&'static str> {
    library::header(&path.strip_prefix(BUILTIN_DIR).ok()?.to_string_lossy().replace('\\', "/"))
}

impl Files {
    pub fn new(sources: Sources) -> Self {
        Self { sources: sources.into(), indices: RefCell::default() }
    }

    pub fn into_sources(self) -> Sources {
        self.sources.into_inner()
    }

    /// The index of the file at `path`. It is read only once, since it may be a pipe.
    fn add(&self, path: &Path, read: impl FnOnce() -> Result<SourceFile, String>) -> Result<u32, String> {
        if let Some(&index) = self.indices.borrow().get(path) {
            return Ok(index);
        }
        let index = self.sources.borrow_mut().add(read()?);
        self.indices.borrow_mut().insert(path.into(), index);
        Ok(index)
    }

    /// Adds a file that the user named. It gets an index even if it cannot be read.
    pub fn open(&self, path: &Path, stdin: Option<&str>) -> Result<u32, Diagnostic> {
        let added = match stdin {
            Some(text) if path == Path::new("-") => self.add(path, || Ok(SourceFile::new("-", text))),
            _ => self.header(path),
        };
        added.map_err(|cause| {
            let file = self.sources.borrow_mut().add(SourceFile::new(path.display().to_string(), ""));
            Diagnostic::new(Span { file, start: 0, end: 0 }, cause)
        })
    }

    /// Adds a built-in file.
    pub fn builtin(&self, name: &str, text: &str) -> u32 {
        let path = Path::new(BUILTIN_DIR).join(name);
        self.add(&path, || Ok(builtin_file(&path, text))).unwrap_or(0)
    }

    pub fn exists(&self, path: &Path) -> bool {
        builtin_header(path).is_some() || (!path.starts_with(BUILTIN_DIR) && path.is_file())
    }

    /// Adds a file that an `#include` names.
    pub fn header(&self, path: &Path) -> Result<u32, String> {
        self.add(path, || match builtin_header(path) {
            Some(text) => Ok(builtin_file(path, text)),
            None => pcc_ir::decode(path.display().to_string(), &read(path)?),
        })
    }

    /// The bytes of a file that an `#embed` names. It is listed among the sources, with no text.
    pub fn data(&self, path: &Path) -> Result<Vec<u8>, String> {
        self.sources.borrow_mut().add(SourceFile::new(path.display().to_string(), ""));
        read(path)
    }

    pub fn name(&self, file: u32) -> String {
        self.sources.borrow().files[file as usize].name.clone()
    }

    /// What `#pragma once` knows a file by, under any of its names.
    pub fn identity(&self, file: u32) -> PathBuf {
        let path = PathBuf::from(self.name(file));
        if path.starts_with(BUILTIN_DIR) { path } else { path.canonicalize().unwrap_or(path) }
    }

    /// The text that the lexer reads.
    pub fn text(&self, file: u32) -> Arc<str> {
        typing::with_plain_spaces(&self.sources.borrow().files[file as usize].text).into()
    }

    pub fn line_number(&self, span: Span) -> u32 {
        self.sources.borrow().position(span).line
    }

    /// The line that `span` starts on.
    pub fn line_at(&self, span: Span) -> String {
        let sources = self.sources.borrow();
        let (before, after) = sources.file(span).text.split_at_checked(span.start as usize).unwrap_or_default();
        before.rsplit('\n').take(1).chain(after.split('\n').take(1)).collect()
    }
}

fn builtin_file(path: &Path, text: &str) -> SourceFile {
    let mut file = SourceFile::new(path.display().to_string(), text);
    file.is_builtin = true;
    file
}

fn read(path: &Path) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let read = |file: std::fs::File| file.take(Limit::SourceBytes.max() as u64 + 1).read_to_end(&mut bytes);
    std::fs::File::open(path).and_then(read).map_err(|error| error.to_string())?;
    Ok(bytes)
}
