//! What the tests of this crate share.

#![allow(dead_code, reason = "each test program uses a part")]

use pcc_ir::{SourceFile, Sources};
use pcc_runtime::observe::{Observation, observe};

pub fn parse(text: &str, paper: bool) -> pcc_ir::Program {
    let sources = Sources { files: vec![SourceFile::new("test.wp", text)] };
    let options = pcc_whilep::Options { paper, ..Default::default() };
    pcc_whilep::parse(&sources, &options).unwrap_or_else(|errors| panic!("{text}\n{errors:?}"))
}

/// Runs a source as it is.
pub fn run(text: &str) -> Observation {
    observe(&parse(text, false).encode(), &[], &[], 1_000_000).unwrap()
}
