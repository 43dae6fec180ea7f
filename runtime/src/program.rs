//! The simplest way to run a whole program.

use crate::error::{Error, Problem};
use crate::module::{copy, names, source, split};
use crate::run::{Run, Runner};
use alloc::vec::Vec;
use pcc_checker::Verified;
use pcc_engine::{Host, Limits, Outcome, float};
use pcc_format::Pin;
use pcc_format::bundle::Installed;
use pcc_format::note::Note;
use pcc_interpreter::{Translation, translate};

/// A whole program, translated for the interpreter. It can be run any number of times, and no run affects another.
///
/// Unlike a [`Module`](crate::Module) it owns its constant data, can be cloned, and always has the maths library.
#[derive(Clone, Debug)]
pub struct Program {
    header: Vec<u8>,
    translation: Translation,
}

impl Program {
    /// The optimized program that the checker accepted. It fails only if memory runs out.
    pub fn new(verified: &Verified) -> Result<Self, Error> {
        Self::load((verified.header(), verified.code()), verified.notes())
    }

    /// Reads what `pcc-check --emit` or `Verified::to_installed` wrote, and gives the pin of its source too.
    ///
    /// The file's digest detects damage, not forgery: keep it where only you can write.
    pub fn from_installed(file: &[u8]) -> Result<(Self, Pin), Error> {
        let installed = Installed::read(file)?;
        Ok((Self::load(split(installed.program)?, &[])?, installed.pin))
    }

    pub(crate) fn load((header, code): (&[u8], &[u8]), notes: &[Note]) -> Result<Self, Error> {
        let translation = translate(&source(header, code, notes)?, Some(float::library)).map_err(Problem::from)?;
        Ok(Self { header: copy(header)?, translation })
    }

    /// The names of the inputs, in the order that [`Program::run`] takes their values.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = &str> {
        names(&self.header, |header| header.inputs)
    }

    /// The names of the outputs, in the order of [`Outcome::outputs`].
    pub fn outputs(&self) -> impl ExactSizeIterator<Item = &str> {
        names(&self.header, |header| header.outputs)
    }

    /// Runs the program. It fails only if `inputs` does not hold one value for each of [`Program::inputs`], or if the
    /// program has an import that `host` lacks.
    pub fn run(&self, inputs: &[i64], limits: &Limits, host: &mut dyn Host) -> Result<Outcome, Error> {
        Ok(Run::new(Runner::interpreted(&self.header, &self.translation, inputs, limits, host), host)?.finish())
    }
}
