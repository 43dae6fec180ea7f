//! Instances: a module's state, and calls that can run out of fuel.

use crate::foreign::{array, deliver, string, try_box};
use crate::host::{Bounds, Callbacks, limits};
use crate::interface::{Firmware, Function, Lent, Word};
use crate::module::Module;
use crate::report::{Done, Ending, PCC_REJECTED, Problem, Report, Said};
use crate::text::Text;
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::cell::{RefCell, RefMut};
use core::ffi::c_char;
use core::mem::MaybeUninit;
use pcc_runtime::Progress;

/// Fuel that never runs out.
pub const PCC_NO_PAUSE: u64 = 0xffff_ffff_ffff_ffff;

/// A module's globals and heap, which last from call to call. One thread uses it at a time.
pub struct Instance {
    module: &'static pcc_runtime::Module<'static>,
    /// For each function of the firmware's table, the export that it is.
    pub(crate) exports: Vec<Option<pcc_runtime::Function<'static>>>,
    /// It is borrowed while an import runs.
    state: RefCell<State>,
}

struct State {
    machine: pcc_runtime::Instance<'static, Firmware>,
    lent: Lent,
    is_paused: bool,
}

fn with_room<T>(count: usize, report: &mut Report) -> Done<Vec<T>> {
    let mut list = Vec::new();
    list.try_reserve_exact(count).map_err(|_| report.say(Said::HeapFull))?;
    Ok(list)
}

fn misfit(name: &[u8], report: &mut Report) -> Ending {
    report.fail(PCC_REJECTED, "interface-mismatch", Problem::Misfit(Text::of(name)))
}

impl Instance {
    pub(crate) fn new(
        module: &'static Module,
        table: &'static [Function],
        bounds: Option<&Bounds>,
        streams: Callbacks,
        report: &mut Report,
    ) -> Done<Box<Self>> {
        let module = &module.code;
        let mut exports = with_room(table.len(), report)?;
        for wanted in table {
            let found = module.functions().find(|&function| wanted.is_export() && wanted.fits(function));
            if wanted.is_export() && found.is_none() {
                return Err(misfit(wanted.name(), report));
            }
            exports.push(found);
        }
        let (mut imports, mut most_words) = (with_room(module.functions().count(), report)?, 0);
        for function in module.functions() {
            let found = table.iter().find(|offered| !function.is_export() && offered.fits(function));
            if !function.is_export() && found.is_none() {
                return Err(misfit(function.encoded_name(), report));
            }
            most_words = most_words.max(function.parameters().count());
            imports.push(found.map(|offered| (offered, function)));
        }
        let firmware = Firmware { streams, imports, words: with_room(most_words, report)? };
        let machine =
            pcc_runtime::Instance::new(module, &limits(bounds), firmware).map_err(|error| report.stop(error))?;
        let state = RefCell::new(State { machine, lent: Lent::default(), is_paused: false });
        try_box(Self { module, exports, state }).ok_or_else(|| report.say(Said::HeapFull))
    }

    pub(crate) fn is_in_import(&self) -> bool {
        self.state.try_borrow_mut().is_err()
    }

    fn enter(&self, report: &mut Report) -> Done<RefMut<'_, State>> {
        self.state.try_borrow_mut().map_err(|_| report.say(Said::Busy))
    }

    /// # Safety
    /// `words` are the arguments of `export`, and their buffers are its own until the call ends.
    pub(crate) unsafe fn call(
        &self,
        export: pcc_runtime::Function,
        words: &[Word],
        fuel: u64,
        report: &mut Report,
    ) -> Done<Word> {
        let state = &mut *self.enter(report)?;
        if state.is_paused {
            return Err(report.say(Said::Busy));
        }
        // SAFETY: The caller's promise.
        unsafe { state.lent.fill(export, words) }.map_err(|said| report.say(said))?;
        state.machine.begin(export.index(), &state.lent.arguments).map_err(|error| report.stop(error))?;
        state.advance(fuel, report)
    }
}

impl State {
    fn advance(&mut self, fuel: u64, report: &mut Report) -> Done<Word> {
        let (progress, usage) = (self.machine.advance(fuel, &mut self.lent.arguments), self.machine.usage());
        (report.steps, report.peak_cells, report.peak_memory) = (usage.steps, usage.peak_cells, usage.peak_memory);
        self.is_paused = matches!(progress, Ok(Progress::Paused));
        if !self.is_paused {
            self.lent.clear();
        }
        match progress.map_err(|error| report.stop(error))? {
            Progress::Done(result) => Ok(Word::of(result)),
            Progress::Paused => Err(report.say(Said::Paused)),
        }
    }
}

/// Makes an instance and runs the module's initializers. *instance is set if the result is PCC_OK, and is NULL
/// otherwise. limits, host and report may be NULL.
///
/// The module must have each export among the functions, and need no import that is not. Otherwise the result is
/// PCC_REJECTED, with "interface-mismatch". The module and the functions must outlast the instance.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pcc_instance_new(
    module: Option<&'static Module>,
    functions: *const Function,
    function_count: usize,
    limits: Option<&Bounds>,
    host: Option<&Callbacks>,
    instance: Option<&mut MaybeUninit<Option<Box<Instance>>>>,
    report: Option<&mut MaybeUninit<Report>>,
) -> Ending {
    // SAFETY: The header asks for `function_count` functions that outlast the instance.
    let table = unsafe { array(functions, function_count) };
    Report::of(report, |report| {
        let (Some(module), Some(table), Some(place)) = (module, table, instance.map(|place| place.write(None))) else {
            return Err(report.say(Said::Null));
        };
        *place = Some(Instance::new(module, table, limits, host.copied().unwrap_or_default(), report)?);
        Ok(())
    })
}

/// Calls an export, and gives PCC_PAUSED once it has run `fuel` statements. *result is 0 unless the call ends with
/// PCC_OK. result and report may be NULL.
///
/// Nothing else may use the buffers until the call ends, and only then are they written. After an abort, a limit, an
/// exit or an interruption, every call gives the same result: make another instance. While a call is paused or in an
/// import, another gives PCC_WRONG_CALL, with "busy".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pcc_call(
    instance: *mut Instance,
    name: *const c_char,
    arguments: *const Word,
    argument_count: usize,
    fuel: u64,
    result: Option<&mut MaybeUninit<Word>>,
    report: Option<&mut MaybeUninit<Report>>,
) -> Ending {
    // SAFETY: The header asks for NULL or a handle that is alive.
    let instance = unsafe { instance.as_ref() };
    // SAFETY: The header asks for a string, and for `argument_count` arguments.
    let (name, words) = unsafe { (string(name), array(arguments, argument_count)) };
    answer(result, report, |report| {
        let (Some(instance), Some(name), Some(words)) = (instance, name, words) else {
            return Err(report.say(Said::Null));
        };
        let export = instance.module.functions().find(|it| it.is_export() && it.encoded_name() == name);
        let export = export.filter(|export| export.parameters().count() == words.len());
        // SAFETY: The header asks for the export's arguments, and for their buffers until the call ends.
        unsafe { instance.call(export.ok_or_else(|| report.say(Said::UnknownExport))?, words, fuel, report) }
    })
}

/// Gives a paused call more fuel. It ends as pcc_call does, and the report counts from the call's start.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pcc_resume(
    instance: *mut Instance,
    fuel: u64,
    result: Option<&mut MaybeUninit<Word>>,
    report: Option<&mut MaybeUninit<Report>>,
) -> Ending {
    // SAFETY: The header asks for NULL or a handle that is alive.
    let instance = unsafe { instance.as_ref() };
    answer(result, report, |report| {
        let mut state = instance.ok_or_else(|| report.say(Said::Null))?.enter(report)?;
        if state.is_paused { state.advance(fuel, report) } else { Err(report.say(Said::NotPaused)) }
    })
}

fn answer(
    result: Option<&mut MaybeUninit<Word>>,
    report: Option<&mut MaybeUninit<Report>>,
    call: impl FnOnce(&mut Report) -> Done<Word>,
) -> Ending {
    Report::of(report, |report| {
        let answer = call(report);
        deliver(Some(answer.unwrap_or(Word::ZERO)), result);
        answer.map(drop)
    })
}

/// Releases an instance, even one whose call is paused, but never from one of its imports. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn pcc_instance_free(instance: Option<Box<Instance>>) {
    drop(instance);
}
