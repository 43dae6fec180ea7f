//! What the generated glue is made of: the one module that a firmware's exports stand for.

use crate::foreign::array;
use crate::host::{Bounds, Callbacks};
use crate::instance::{Instance, PCC_NO_PAUSE};
use crate::interface::{Function, Word};
use crate::module::{Module, Options};
use crate::report::{Done, Ending, Report, Said};
use crate::verdict::Pin;
use alloc::boxed::Box;
use core::cell::Cell;
use core::mem::MaybeUninit;
use core::ptr;

/// The glue's state, NAME_binding. One thread uses it at a time.
#[repr(C)]
pub struct Binding {
    /// The interface, which the glue sets.
    pub functions: *const Function,
    pub function_count: usize,
    /// The firmware may set these for the next load.
    pub options: Cell<Options>,
    /// And these, for a module that uses <stdio.h>.
    pub host: Cell<Callbacks>,
    /// What is loaded, or NULL. The firmware may pass these two to the library, and must not free them.
    pub module: Cell<*mut Module>,
    pub instance: Cell<*mut Instance>,
    /// For pcc_binding_fault.
    pub fault: Cell<Report>,
}

impl Binding {
    fn instance(&self) -> Option<&Instance> {
        // SAFETY: Only `replace` frees it, and never during a call.
        unsafe { self.instance.get().as_ref() }
    }

    pub(crate) fn require_idle(&self, report: &mut Report) -> Done {
        if self.instance().is_some_and(Instance::is_in_import) { Err(report.say(Said::Busy)) } else { Ok(()) }
    }

    /// Makes a module and its instance, and leaves the loaded ones alone.
    pub(crate) fn prepare(
        &self,
        bundle: &'static [u8],
        pin: Pin,
        limits: Option<&Bounds>,
        report: &mut Report,
    ) -> Done<Loaded> {
        self.require_idle(report)?;
        // SAFETY: The glue's table is static.
        let table = unsafe { array(self.functions, self.function_count) }.ok_or_else(|| report.say(Said::Null))?;
        let module = Box::into_raw(Module::new(bundle, pin, self.options.get(), report)?);
        let mut loaded = Loaded { module, instance: ptr::null_mut() };
        // SAFETY: `Loaded` frees the module after the instance.
        loaded.instance = Box::into_raw(Instance::new(unsafe { &*module }, table, limits, self.host.get(), report)?);
        Ok(loaded)
    }

    /// No call may be in an import.
    pub(crate) fn replace(&self, new: Loaded) {
        drop(Loaded { module: self.module.replace(new.module), instance: self.instance.replace(new.instance) });
        core::mem::forget(new);
        self.fault.set(Report::default());
    }
}

/// A module and its instance. Each is null, or from a box.
#[derive(Default)]
pub(crate) struct Loaded {
    module: *mut Module,
    instance: *mut Instance,
}

impl Drop for Loaded {
    fn drop(&mut self) {
        // SAFETY: This owns both.
        unsafe {
            drop((!self.instance.is_null()).then(|| Box::from_raw(self.instance)));
            drop((!self.module.is_null()).then(|| Box::from_raw(self.module)));
        }
    }
}

/// NAME_load: pcc_module_new and pcc_instance_new. If they succeed, the old module is freed and its fault forgotten;
/// otherwise it is left as it was. THE BUNDLE MUST STAY WHERE IT IS, UNCHANGED, as long as it is loaded.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pcc_binding_load(
    binding: *mut Binding,
    bundle: *const u8,
    length: usize,
    pin: Option<&Pin>,
    limits: Option<&Bounds>,
    report: Option<&mut MaybeUninit<Report>>,
) -> Ending {
    // SAFETY: The header asks for NULL or a handle that is alive.
    let binding = unsafe { binding.as_ref() };
    // SAFETY: The header asks for `length` bytes that outlast the module.
    let bundle = unsafe { array(bundle, length) };
    Report::of(report, |report| {
        let (Some(binding), Some(bundle), Some(&pin)) = (binding, bundle, pin) else {
            return Err(report.say(Said::Null));
        };
        binding.replace(binding.prepare(bundle, pin, limits, report)?);
        Ok(())
    })
}

/// Frees the loaded module, which gives its memory to the next load. False if it is called from an import.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pcc_binding_unload(binding: *mut Binding) -> bool {
    // SAFETY: The header asks for NULL or a handle that is alive.
    let binding = unsafe { binding.as_ref() };
    let idle = binding.filter(|binding| binding.require_idle(&mut Report::default()).is_ok());
    idle.map(|binding| binding.replace(Loaded::default())).is_some()
}

/// For the glue: calls the export with this index in the binding's functions. A call that fails gives 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pcc_binding_call(binding: *mut Binding, index: usize, arguments: *const Word) -> Word {
    // SAFETY: The glue passes its own.
    let binding = unsafe { &*binding };
    let call = |report: &mut Report| {
        let instance = binding.instance().ok_or_else(|| report.say(Said::NotLoaded))?;
        let export = instance.exports.get(index).copied().flatten().ok_or_else(|| report.say(Said::UnknownExport))?;
        // SAFETY: The glue passes the export's arguments, whose buffers are the callee's until it returns.
        unsafe {
            let words = array(arguments, export.parameters().count()).ok_or_else(|| report.say(Said::Null))?;
            instance.call(export, words, PCC_NO_PAUSE, report)
        }
    };
    let mut report = Report::default();
    call(&mut report).unwrap_or_else(|_| {
        // The call that stopped the module says most. Later ones repeat its cause, and have run no step.
        if !binding.fault.get().has_failed() || report.steps > 0 {
            binding.fault.set(report);
        }
        Word::ZERO
    })
}

/// NAME_fault: why an export has failed since the last load, or NULL if none has.
#[unsafe(no_mangle)]
pub extern "C" fn pcc_binding_fault(binding: Option<&Binding>) -> *const Report {
    binding.filter(|it| it.fault.get().has_failed()).map_or(ptr::null(), |binding| binding.fault.as_ptr())
}
