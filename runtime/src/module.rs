//! Programs that are ready to run.

use crate::error::{Error, Problem};
use crate::run::{Run, Runner};
use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::fmt;
use pcc_checker::Accepted;
use pcc_engine::{Function, Host, Limits, Outcome, Source};
use pcc_format::bundle::Installed;
use pcc_format::note::Note;
use pcc_format::program::Program as Header;
use pcc_format::{Pin, error};
use pcc_interpreter::{Library, Translation, translate};

/// What runs a module.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The interpreter, which is always there, and alone can pause.
    #[default]
    Interpreter,
    /// Machine code, compiled after checking. It needs the feature `native`.
    Native,
    /// The native engine where it can take the program, and else the interpreter.
    Auto,
}

/// How a module is loaded. Start from [`Options::default`] and set the fields that matter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// By default the interpreter.
    pub engine: Engine,
    /// Whether steps and checks are counted, as they are by default. If not, native code is faster, reports 0 for both,
    /// and refuses a limit on steps.
    pub counts: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { engine: Engine::Interpreter, counts: true }
    }
}

#[allow(clippy::large_enum_variant, reason = "on a device, a box that cannot be allocated would abort")]
pub(crate) enum Code {
    Interpreted(Translation),
    #[cfg(feature = "native")]
    Native {
        compiled: alloc::boxed::Box<dyn pcc_engine::Compiled>,
        counts: bool,
    },
}

/// A verified program, translated for an engine. It never changes, so any number of runs and instances can share it,
/// on any threads. `'a` is that of the bundle, if its constant data is read in place.
pub struct Module<'a> {
    pub(crate) header: Cow<'a, [u8]>,
    pub(crate) code: Code,
}

/// The maths library. Without the feature nothing names it, so firmware does not link it.
const LIBRARY: Option<Library> = if cfg!(feature = "math") { Some(pcc_engine::float::library) } else { None };

impl<'a> Module<'a> {
    /// The optimized program that the checker accepted, for the interpreter. It needs `accepted` no longer.
    pub fn new(accepted: &Accepted<'a>) -> Result<Self, Error> {
        Self::with_options(accepted, &Options::default())
    }

    /// The same, with a choice of engine.
    pub fn with_options(accepted: &Accepted<'a>, options: &Options) -> Result<Self, Error> {
        let header = match accepted.borrowed_header() {
            Some(header) => Cow::Borrowed(header),
            None => Cow::Owned(copy(accepted.header())?),
        };
        Self::load(header, accepted.code(), accepted.notes(), options)
    }

    /// Reads what `pcc-check --emit` or `Verified::to_installed` wrote, and gives the pin of its source too.
    /// Such a file holds no proof, so every check stays.
    ///
    /// The file's digest detects damage, not forgery: keep it where only you can write.
    pub fn from_installed(file: &'a [u8], options: &Options) -> Result<(Self, Pin), Error> {
        let installed = Installed::read(file)?;
        let (header, code) = split(installed.program)?;
        Ok((Self::load(Cow::Borrowed(header), code, &[], options)?, installed.pin))
    }

    pub(crate) fn load(header: Cow<'a, [u8]>, code: &[u8], notes: &[Note], options: &Options) -> Result<Self, Error> {
        let source = source(&header, code, notes)?;
        let code = match options.engine {
            Engine::Interpreter => None,
            Engine::Native => Some(compile(&source, options.counts).map_err(Problem::Engine)?),
            Engine::Auto => compile(&source, options.counts).ok(),
        };
        let interpreted = || translate(&source, LIBRARY).map(Code::Interpreted).map_err(Problem::from);
        Ok(Self { code: code.map_or_else(interpreted, Ok)?, header })
    }

    /// The engine that runs it, which is never [`Engine::Auto`].
    pub fn engine(&self) -> Engine {
        if matches!(self.code, Code::Interpreted(_)) { Engine::Interpreter } else { Engine::Native }
    }

    /// The names of the inputs, in the order that [`Module::run`] takes their values.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = &str> {
        names(&self.header, |header| header.inputs)
    }

    /// The names of the outputs, in the order of [`Outcome::outputs`].
    pub fn outputs(&self) -> impl ExactSizeIterator<Item = &str> {
        names(&self.header, |header| header.outputs)
    }

    /// Its exports and imports. A whole program has none.
    pub fn functions(&self) -> impl Iterator<Item = Function<'_>> {
        functions(&Header::read(&self.header).ok())
    }

    /// The export of this name.
    pub fn export(&self, name: &str) -> Option<Function<'_>> {
        self.functions().find(|function| function.is_export() && function.encoded_name() == name.as_bytes())
    }

    /// Runs a whole program, with one value for each of [`Module::inputs`].
    pub fn run(&self, inputs: &[i64], limits: &Limits, host: &mut dyn Host) -> Result<Outcome, Error> {
        Ok(self.start(inputs, limits, host)?.finish())
    }

    /// Stands before the first statement of a whole program, for a run that can be paused.
    pub fn start<'r>(&'r self, inputs: &[i64], limits: &Limits, host: &'r mut dyn Host) -> Result<Run<'r>, Error> {
        Run::new(self.runner(inputs, limits, host), host)
    }

    pub(crate) fn runner(&self, inputs: &[i64], limits: &Limits, host: &mut dyn Host) -> Result<Runner<'_>, Problem> {
        match &self.code {
            Code::Interpreted(translation) => Runner::interpreted(&self.header, translation, inputs, limits, host),
            #[cfg(feature = "native")]
            Code::Native { counts: false, .. } if limits.steps != u64::MAX => {
                Err(Problem::Engine("a limit on steps needs the option `counts`"))
            }
            #[cfg(feature = "native")]
            Code::Native { compiled, .. } => Runner::native(&self.header, &**compiled, inputs, limits, host),
        }
    }
}

impl fmt::Debug for Module<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Module").field("engine", &self.engine()).finish_non_exhaustive()
    }
}

#[cfg(feature = "native")]
fn compile(source: &Source<'_>, counts: bool) -> Result<Code, &'static str> {
    pcc_native::compile(source, counts).map(|compiled| Code::Native { compiled, counts }).map_err(|why| why.0)
}

#[cfg(not(feature = "native"))]
fn compile(_: &Source<'_>, _: bool) -> Result<Code, &'static str> {
    Err("the runtime was built without the feature `native`")
}

/// The header and the code of an encoded program.
pub(crate) fn split(program: &[u8]) -> error::Result<(&[u8], &[u8])> {
    pcc_format::limits::Limit::FileBytes.check(program.len())?;
    Ok(program.split_at(program.len() - Header::read(program)?.code.len()))
}

pub(crate) fn source<'s>(header: &'s [u8], code: &'s [u8], notes: &'s [Note]) -> error::Result<Source<'s>> {
    let mut program = Header::read(header)?;
    program.code = code;
    Ok(Source { program, notes })
}

pub(crate) fn copy(bytes: &[u8]) -> error::Result<Vec<u8>> {
    let mut copy = Vec::new();
    copy.try_reserve_exact(bytes.len()).map_err(|_| error::Error::OutOfMemory)?;
    copy.extend_from_slice(bytes);
    Ok(copy)
}

pub(crate) fn names<'h>(
    header: &'h [u8],
    ports: fn(Header<'h>) -> pcc_format::program::Ports<'h>,
) -> impl ExactSizeIterator<Item = &'h str> {
    let mut ports = Header::read(header).ok().map(ports);
    (0..ports.map_or(0, Iterator::count))
        .map(move |_| ports.as_mut().and_then(Iterator::next).map_or("", |port| port.0))
}

pub(crate) fn functions<'h>(header: &Option<Header<'h>>) -> impl Iterator<Item = Function<'h>> + use<'h> {
    let interface = header.map(|header| header.interface).unwrap_or_default();
    (0..).zip(interface).map(|(index, declared)| Function::new(index, declared))
}
