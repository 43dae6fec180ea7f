//! Runs a verified program.

use crate::host::Callbacks;
use crate::report::{Ending, Problem, Report};
use crate::text::Text;
use crate::{Handle, Out, Stage, array, string};
use alloc::vec::Vec;
use core::ffi::c_char;
use pcc_runtime::{Error, Limits, Program, Status};

/// `pcc_input`
#[repr(C)]
struct Input {
    name: *const c_char,
    value: i64,
}

/// `pcc_limits`
#[repr(C)]
struct Bounds {
    steps: u64,
    cells: u64,
    depth: u64,
    memory: u64,
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pcc_run(
    program: Option<&mut Handle>,
    inputs: *const Input,
    input_count: usize,
    bounds: Option<&Bounds>,
    host: Option<&Callbacks>,
    report: Out<Report>,
) -> Ending {
    // SAFETY: The header asks for `input_count` inputs.
    let inputs = unsafe { array(inputs, input_count) };
    Report::of(report, |report| {
        let (Some(handle), Some(inputs)) = (program, inputs) else {
            return Err(report.wrong_call(Problem::Null));
        };
        (handle.outputs, handle.blocks) = Default::default();
        let program = handle.stage.translated().map_err(|error| failed_to_start(error, report))?;
        // SAFETY: The header asks for a string as each name.
        let named = inputs.iter().map(|input| (unsafe { string(input.name) }, input.value));
        let values = bind(program, named, report)?;
        let (limits, mut host) = (bounds.map(Bounds::limits).unwrap_or_default(), host.copied().unwrap_or_default());
        let outcome = program.run(&values, &limits, &mut host).map_err(|error| failed_to_start(error, report))?;
        (report.steps, report.peak_cells) = (outcome.steps, outcome.peak_cells);
        (handle.outputs, handle.blocks) = (outcome.outputs, outcome.blocks);
        conclude(outcome.status, report)
    })
}

impl Stage {
    fn translated(&mut self) -> Result<&Program, Error> {
        match self {
            Self::Translated(program) => Ok(program),
            Self::Verified(verified) => {
                *self = Self::Translated(Program::new(verified)?);
                self.translated()
            }
        }
    }
}

impl Bounds {
    fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        let fields = [&mut limits.steps, &mut limits.cells, &mut limits.depth, &mut limits.memory];
        for (field, given) in fields.into_iter().zip([self.steps, self.cells, self.depth, self.memory]) {
            if given != 0 {
                *field = given;
            }
        }
        limits
    }
}

/// A value for each input, in the program's order.
fn bind<'a>(
    program: &Program,
    named: impl ExactSizeIterator<Item = (Option<&'a [u8]>, i64)> + Clone,
    report: &mut Report,
) -> Result<Vec<i64>, Ending> {
    let mut values = Vec::new();
    values.try_reserve_exact(program.inputs().len()).map_err(|_| report.out_of_memory())?;
    for name in program.inputs() {
        let given = named.clone().find(|&(given, _)| given == Some(name.as_bytes()));
        values.push(given.ok_or_else(|| report.wrong_call(Problem::MissingInput(Text::of(name))))?.1);
    }
    if named.len() != values.len() {
        return Err(report.wrong_call(Problem::SpareInput));
    }
    Ok(values)
}

fn failed_to_start(error: Error, report: &mut Report) -> Ending {
    report.fail(if error.is_limit() { Ending::Limit } else { Ending::WrongCall }, error.code(), Problem::Unready(error))
}

fn conclude(status: Status, report: &mut Report) -> Result<(), Ending> {
    Err(match status {
        Status::Ok | Status::Exit(0) => return Ok(()),
        Status::Exit(status) => {
            report.exit_status = status.into();
            report.fail(Ending::Failed, "exit", Problem::Exit(status))
        }
        Status::Abort { cause, statement } => {
            report.statement = statement;
            report.fail(Ending::Aborted, cause.code(), Problem::Abort(cause))
        }
        Status::Limit(limit) => report.fail(Ending::Limit, limit.code(), Problem::Limit(limit)),
        _ => report.fail(Ending::Interrupted, "interrupted", Problem::Interrupted),
    })
}
