//! A line of a program, as the command line names it.

use pcc_cli::{Failure, is_same_file};
use pcc_ir::Sources;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug)]
pub struct Line {
    file: Option<PathBuf>,
    pub number: usize,
}

pub fn parse_line(text: &str) -> Result<Line, &'static str> {
    let (file, number) =
        text.rsplit_once(':').map_or((None, text), |(file, number)| (Some(file.trim().into()), number));
    let number = number.trim().parse().ok().filter(|&number| number > 0);
    Ok(Line { file, number: number.ok_or("expected LINE or FILE:LINE, with lines counted from 1")? })
}

impl Line {
    /// The index of its file: the first, unless it names one.
    pub fn file_index(&self, sources: &Sources) -> Result<usize, Failure> {
        let Some(path) = &self.file else { return Ok(0) };
        let position =
            |is_meant: &dyn Fn(&Path) -> bool| sources.files.iter().position(|file| is_meant(file.name.as_ref()));
        let found = position(&|name| is_same_file(name, path)).or_else(|| position(&|name| name.ends_with(path)));
        found.ok_or_else(|| Failure::usage(format!("{} is no part of the program", path.display())))
    }
}
