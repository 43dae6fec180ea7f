//! `--glue`, and the policies that go with it.

use crate::Source;
use crate::glue::{self, Required};
use pcc_cli::{Failure, RequireArgs, Requirement, clap, is_standard_stream};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

#[derive(clap::Args, Debug)]
#[command(about = None, long_about = None)]
pub struct GlueArgs {
    /// Write the C file that stands in for the module in its firmware. It loads only bundles that meet --require
    #[arg(long, value_name = "FILE.c", requires = "interface")]
    glue: Option<PathBuf>,
    #[command(flatten)]
    pub require: RequireArgs,
}

impl GlueArgs {
    pub fn path(&self) -> Option<&Path> {
        self.glue.as_deref()
    }

    /// Fails unless a call with this many programs can write the glue.
    pub fn validate(&self, programs: usize) -> Result<(), Failure> {
        match self.path() {
            Some(_) if programs > 1 => Err(Failure::usage("--glue serves one module: link with -o")),
            Some(path) if is_standard_stream(path) => Err(Failure::usage("--glue needs a file, not `-`")),
            _ => Ok(()),
        }
    }

    /// The file and the text of the glue for the bundle `name`, if that is asked for.
    pub fn write(&self, source: &Source, name: &OsStr) -> Result<Option<(&Path, String)>, Failure> {
        let Some((path, header)) = self.path().zip(source.header.as_ref()) else { return Ok(None) };
        let [safe, bounded] = [Requirement::Safe, Requirement::Bounded].map(|it| self.require.required.contains(&it));
        let text = glue::write(header, &source.program, &name.to_string_lossy(), Required { safe, bounded });
        Ok(Some((path, text.map_err(Failure::usage)?)))
    }
}
