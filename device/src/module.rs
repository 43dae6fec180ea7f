//! Modules: verified code whose constants stay in the bundle.

use crate::foreign::{array, try_box};
use crate::host::{Bounds, Callbacks, limits};
use crate::program::conclude;
use crate::report::{Done, Ending, Report, Said};
use crate::verdict::{Pin, Verdict, require};
use alloc::boxed::Box;
use core::mem::MaybeUninit;
use pcc_runtime::Engine;

/// An engine: the interpreter.
pub const PCC_INTERPRETER: u32 = 0;
/// An engine: the native one where the library has it and it can map code, and otherwise the interpreter.
pub const PCC_AUTO: u32 = 1;
/// An engine: machine code, compiled after checking. The library needs the feature `native`.
pub const PCC_NATIVE: u32 = 2;

/// How a bundle becomes a module. A field that is 0 takes the default.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Options {
    /// The most bytes of heap that checking may hold; by default no bound.
    pub max_memory: usize,
    /// The policies that it must meet: PCC_SAFE and PCC_BOUNDED, or-ed.
    pub require: u32,
    /// PCC_INTERPRETER, PCC_AUTO or PCC_NATIVE.
    pub engine: u32,
}

/// A verified bundle, ready to run. It never changes, so threads and instances may share it.
pub struct Module {
    pub(crate) code: pcc_runtime::Module<'static>,
    verdict: Verdict,
}

impl Module {
    pub(crate) fn new(bundle: &'static [u8], pin: Pin, options: Options, report: &mut Report) -> Done<Box<Self>> {
        let mut choices = pcc_runtime::Options::default();
        let engine = [Engine::Interpreter, Engine::Auto, Engine::Native].into_iter().nth(options.engine as usize);
        choices.engine = engine.ok_or_else(|| report.say(Said::UnknownOption))?;
        let max_memory = if options.max_memory == 0 { usize::MAX } else { options.max_memory };
        let accepted = pcc_checker::verify_in_place(bundle, &pin.into(), max_memory);
        let accepted = accepted.map_err(|refusal| report.refuse(refusal))?;
        require(&accepted, options.require, report)?;
        let code = pcc_runtime::Module::with_options(&accepted, &choices).map_err(|error| report.stop(error))?;
        let module =
            try_box(Self { code, verdict: Verdict::of(&accepted) }).ok_or_else(|| report.say(Said::HeapFull))?;
        report.peak_memory = accepted.peak_memory() as u64;
        Ok(module)
    }
}

/// Checks a bundle and its policies. *module is set if the result is PCC_OK, and is NULL otherwise. options and report
/// may be NULL.
///
/// Its constants are read in place, so THE BUNDLE MUST STAY WHERE IT IS, UNCHANGED, until the module is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pcc_module_new(
    bundle: *const u8,
    length: usize,
    pin: Option<&Pin>,
    options: Option<&Options>,
    module: Option<&mut MaybeUninit<Option<Box<Module>>>>,
    report: Option<&mut MaybeUninit<Report>>,
) -> Ending {
    // SAFETY: The header asks for `length` bytes that outlast the module.
    let bundle = unsafe { array(bundle, length) };
    Report::of(report, |report| {
        let (Some(bundle), Some(&pin), Some(module)) = (bundle, pin, module.map(|place| place.write(None))) else {
            return Err(report.say(Said::Null));
        };
        *module = Some(Module::new(bundle, pin, options.copied().unwrap_or_default(), report)?);
        Ok(())
    })
}

/// What the checker has established about a module, or NULL for NULL. It lasts as long as the module.
#[unsafe(no_mangle)]
pub extern "C" fn pcc_module_verdict(module: Option<&Module>) -> Option<&Verdict> {
    module.map(|module| &module.verdict)
}

/// As pcc_run, for a whole program that has no named inputs, as a C program has none.
#[unsafe(no_mangle)]
pub extern "C" fn pcc_module_run(
    module: Option<&Module>,
    limits: Option<&Bounds>,
    host: Option<&Callbacks>,
    report: Option<&mut MaybeUninit<Report>>,
) -> Ending {
    Report::of(report, |report| {
        let module = module.ok_or_else(|| report.say(Said::Null))?;
        let outcome = module.code.run(&[], &self::limits(limits), &mut host.copied().unwrap_or_default());
        conclude(&outcome.map_err(|error| report.stop(error))?, report)
    })
}

/// Releases a module, after its instances. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn pcc_module_free(module: Option<Box<Module>>) {
    drop(module);
}
