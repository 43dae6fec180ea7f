//! Whole programs, which own their code: verify, run from the start, free.

use crate::foreign::{array, string, try_box};
use crate::host::{Bounds, Callbacks, limits};
use crate::report::{Done, Ending, PCC_WRONG_CALL, Problem, Report, Said};
use crate::text::Text;
use crate::verdict::Pin;
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ffi::c_char;
use core::mem::MaybeUninit;
use pcc_checker::{Verified, verify_within};
use pcc_runtime::{Error, Module, Outcome, Status, Value};

/// An optimized program that the checker has accepted.
pub struct Program {
    pub(crate) stage: Stage,
    /// What the latest run showed at its end.
    pub(crate) outputs: Vec<Value>,
    pub(crate) blocks: Vec<Vec<Option<Value>>>,
}

/// Translation waits for the first run, so that firmware which only verifies links no runtime.
pub(crate) enum Stage {
    Verified(Verified),
    Translated(Module<'static>),
}

/// The value of one of a whilep program's inputs.
#[repr(C)]
pub struct Input {
    pub name: *const c_char,
    pub value: i64,
}

/// Checks a bundle, holding at most max_memory bytes of heap. *program is set if the result is PCC_OK, and is NULL
/// otherwise. report may be NULL.
///
/// The bundle is read in place and more than once, so NOTHING MAY CHANGE IT DURING THE CALL: copy it out of memory that
/// a DMA transfer or another party can write. It is not needed afterwards, because its constants are copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pcc_verify(
    bundle: *const u8,
    length: usize,
    pin: Option<&Pin>,
    max_memory: usize,
    program: Option<&mut MaybeUninit<Option<Box<Program>>>>,
    report: Option<&mut MaybeUninit<Report>>,
) -> Ending {
    // SAFETY: The header asks for `length` bytes that do not change.
    let bundle = unsafe { array(bundle, length) };
    Report::of(report, |report| {
        let (Some(bundle), Some(&pin), Some(program)) = (bundle, pin, program.map(|place| place.write(None))) else {
            return Err(report.say(Said::Null));
        };
        let verified = verify_within(bundle, &pin.into(), max_memory).map_err(|refusal| report.refuse(refusal))?;
        let peak_memory = verified.peak_memory();
        let made = Program { stage: Stage::Verified(verified), outputs: Vec::new(), blocks: Vec::new() };
        *program = Some(try_box(made).ok_or_else(|| report.say(Said::HeapFull))?);
        report.peak_memory = peak_memory as u64;
        Ok(())
    })
}

/// Runs the program from its start, with one value for each of its inputs, in any order. No run affects another.
/// limits, host and report may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pcc_run(
    program: Option<&mut Program>,
    inputs: *const Input,
    input_count: usize,
    limits: Option<&Bounds>,
    host: Option<&Callbacks>,
    report: Option<&mut MaybeUninit<Report>>,
) -> Ending {
    // SAFETY: The header asks for `input_count` inputs.
    let inputs = unsafe { array(inputs, input_count) };
    Report::of(report, |report| {
        let (Some(handle), Some(inputs)) = (program, inputs) else {
            return Err(report.say(Said::Null));
        };
        (handle.outputs, handle.blocks) = Default::default();
        let program = handle.stage.translated().map_err(|error| report.stop(error))?;
        // SAFETY: The header asks for a string as each name.
        let named = inputs.iter().map(|input| (unsafe { string(input.name) }, input.value));
        let values = bind(program, named, report)?;
        let outcome = program.run(&values, &self::limits(limits), &mut host.copied().unwrap_or_default());
        let outcome = outcome.map_err(|error| report.stop(error))?;
        let ending = conclude(&outcome, report);
        (handle.outputs, handle.blocks) = (outcome.outputs, outcome.blocks);
        ending
    })
}

/// Releases a program. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn pcc_free(program: Option<Box<Program>>) {
    drop(program);
}

impl Stage {
    fn translated(&mut self) -> Result<&Module<'static>, Error> {
        match self {
            Self::Translated(program) => Ok(program),
            Self::Verified(verified) => {
                *self = Self::Translated(Module::new(verified)?);
                self.translated()
            }
        }
    }
}

/// A value for each input, in the program's order.
fn bind<'a>(
    program: &Module<'static>,
    named: impl ExactSizeIterator<Item = (Option<&'a [u8]>, i64)> + Clone,
    report: &mut Report,
) -> Done<Vec<i64>> {
    let mut values = Vec::new();
    values.try_reserve_exact(program.inputs().len()).map_err(|_| report.say(Said::HeapFull))?;
    for name in program.inputs() {
        let given = named.clone().find(|&(given, _)| given == Some(name.as_bytes()));
        values
            .push(given.ok_or_else(|| report.fail(PCC_WRONG_CALL, "usage", Problem::MissingInput(Text::of(name))))?.1);
    }
    if named.len() != values.len() {
        return Err(report.say(Said::SpareInput));
    }
    Ok(values)
}

pub(crate) fn conclude(outcome: &Outcome, report: &mut Report) -> Done {
    (report.steps, report.peak_cells, report.peak_memory) = (outcome.steps, outcome.peak_cells, outcome.peak_memory);
    match outcome.status {
        Status::Ok | Status::Exit(0) => Ok(()),
        status => Err(report.end(status)),
    }
}
