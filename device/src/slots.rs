//! Keeps a binding's module in two slots of flash, so that no update or power cut leaves the device without one.

use crate::binding::{Binding, Loaded};
use crate::flash::Flash;
use crate::foreign::{array, deliver, try_box};
use crate::host::Bounds;
use crate::report::{Done, Ending, PCC_REJECTED, Report, Said};
use crate::update::Trust;
use alloc::boxed::Box;
use core::cell::RefCell;
use core::mem::MaybeUninit;
use core::ops::Range;
use pcc_update::Failure;

/// One slot holds the confirmed module, and the other receives the next.
///
/// Call pcc_slots_start after each reset. An update is pcc_slots_begin, pcc_slots_receive for each piece, and
/// pcc_slots_install. Its module is then on trial until pcc_slots_confirm. Each report may be NULL.
pub struct Slots(RefCell<Keeper>);

type View = fn(&mut Flash, Range<u32>) -> &'static [u8];

struct Keeper {
    slots: pcc_update::Slots<Flash, View>,
    trust: Trust,
    binding: &'static Binding,
    limits: Bounds,
    /// The module on trial is the one that runs. After a failure of the flash, the record alone does not show that.
    runs_trial: bool,
}

/// What is installed.
#[repr(C)]
pub struct Installed {
    /// The highest sequence ever installed. No update with a lower one is taken.
    pub sequence: u64,
    pub has_module: bool,
    pub is_on_trial: bool,
}

impl Keeper {
    /// Loads the confirmed module, or else the one that was received.
    fn load(&mut self, is_update: bool, report: &mut Report) -> Done {
        let policy = self.trust.policy(report)?;
        let load =
            |bundle, pin: &pcc_update::Pin| self.binding.prepare(bundle, (*pin).into(), Some(&self.limits), report);
        let loaded = if is_update { self.slots.install(&policy, load) } else { self.slots.start(&policy, load) };
        self.binding.replace(loaded.map_err(|failure| match failure {
            Failure::Update(refusal) => report.decline(refusal),
            Failure::Module(ending) => ending,
        })?);
        self.runs_trial = is_update;
        Ok(())
    }

    fn start(&mut self, report: &mut Report) -> Done {
        // The slot that it runs from may become the spare one.
        self.binding.replace(Loaded::default());
        self.runs_trial = false;
        self.load(false, report)
    }

    fn watch(&mut self, report: &mut Report) -> Done {
        let fault = self.binding.fault.get();
        if !self.runs_trial || !fault.has_failed() {
            return Ok(());
        }
        self.start(report)?;
        *report = fault;
        Err(PCC_REJECTED)
    }
}

/// # Safety
/// `slots` is null, or came from `pcc_slots_new`.
unsafe fn with(
    slots: *mut Slots,
    report: Option<&mut MaybeUninit<Report>>,
    call: impl FnOnce(&mut Keeper, &mut Report) -> Done,
) -> Ending {
    // SAFETY: The caller's promise.
    let slots = unsafe { slots.as_ref() };
    Report::of(report, |report| {
        let keeper = slots.ok_or_else(|| report.say(Said::Null))?.0.try_borrow_mut();
        let mut keeper = keeper.map_err(|_| report.say(Said::Busy))?;
        keeper.binding.require_idle(report)?;
        call(&mut keeper, report)
    })
}

/// It copies the structs, but the keys and strings must stay. Modules are loaded into binding, with its options, and
/// with limits, which may be NULL. *slots is set if the result is PCC_OK, and is NULL otherwise.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pcc_slots_new(
    flash: Option<&Flash>,
    trust: Option<&Trust>,
    binding: *mut Binding,
    limits: Option<&Bounds>,
    slots: Option<&mut MaybeUninit<Option<Box<Slots>>>>,
    report: Option<&mut MaybeUninit<Report>>,
) -> Ending {
    // SAFETY: The header asks for NULL or a handle that is alive.
    let binding = unsafe { binding.as_ref() };
    Report::of(report, |report| {
        let place = slots.map(|place| place.write(None));
        let (Some(&flash), Some(&trust), Some(binding), Some(place)) = (flash, trust, binding, place) else {
            return Err(report.say(Said::Null));
        };
        let slots = pcc_update::Slots::new(flash, flash.layout(), Flash::view as View);
        let slots = slots.map_err(|refusal| report.decline(refusal))?;
        let keeper = Keeper { slots, trust, binding, limits: limits.copied().unwrap_or_default(), runs_trial: false };
        *place = Some(try_box(Slots(RefCell::new(keeper))).ok_or_else(|| report.say(Said::HeapFull))?);
        Ok(())
    })
}

/// Verifies the confirmed module again and loads it afresh. One that is on trial is given up, since it may be what
/// caused a reset; the stored sequence stays raised. If there is none, the code is "no-module".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pcc_slots_start(slots: *mut Slots, report: Option<&mut MaybeUninit<Report>>) -> Ending {
    // SAFETY: The header asks for NULL or a handle that is alive.
    unsafe { with(slots, report, Keeper::start) }
}

/// Erases the spare slot for an update. While a module is on trial, the code is "on-trial".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pcc_slots_begin(slots: *mut Slots, report: Option<&mut MaybeUninit<Report>>) -> Ending {
    // SAFETY: The header asks for NULL or a handle that is alive.
    unsafe {
        with(slots, report, |keeper, report| {
            // An installation that failed in the flash may have left its record.
            let settled = if keeper.runs_trial { Ok(()) } else { keeper.slots.roll_back() };
            settled.and_then(|()| keeper.slots.begin()).map_err(|refusal| report.decline(refusal))
        })
    }
}

/// Takes the next piece of the container, of any length. After a failure the update must begin again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pcc_slots_receive(
    slots: *mut Slots,
    bytes: *const u8,
    length: usize,
    report: Option<&mut MaybeUninit<Report>>,
) -> Ending {
    // SAFETY: The header asks for `length` bytes.
    let piece = unsafe { array(bytes, length) };
    // SAFETY: The header asks for NULL or a handle that is alive.
    unsafe {
        with(slots, report, |keeper, report| {
            keeper
                .slots
                .receive(piece.ok_or_else(|| report.say(Said::Null))?)
                .map_err(|refusal| report.decline(refusal))
        })
    }
}

/// Verifies the signatures, the sequence, the pin, the certificate, the policies and the interface of what was
/// received. Only then does it switch to the new module, on trial, and raise the stored sequence.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pcc_slots_install(slots: *mut Slots, report: Option<&mut MaybeUninit<Report>>) -> Ending {
    // SAFETY: The header asks for NULL or a handle that is alive.
    unsafe { with(slots, report, |keeper, report| keeper.load(true, report)) }
}

/// Call it after the module's exports. If a module on trial has a fault, this goes back to the confirmed one, and gives
/// PCC_REJECTED with that fault as the report.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pcc_slots_watch(slots: *mut Slots, report: Option<&mut MaybeUninit<Report>>) -> Ending {
    // SAFETY: The header asks for NULL or a handle that is alive.
    unsafe { with(slots, report, Keeper::watch) }
}

/// Does as pcc_slots_watch, and then keeps the module that is on trial, if there is one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pcc_slots_confirm(slots: *mut Slots, report: Option<&mut MaybeUninit<Report>>) -> Ending {
    // SAFETY: The header asks for NULL or a handle that is alive.
    unsafe {
        with(slots, report, |keeper, report| {
            keeper.watch(report)?;
            if keeper.runs_trial {
                keeper.slots.confirm().map_err(|refusal| report.decline(refusal))?;
                keeper.runs_trial = false;
            }
            Ok(())
        })
    }
}

/// Reads the record. False if the flash fails.
#[unsafe(no_mangle)]
pub extern "C" fn pcc_slots_status(slots: Option<&Slots>, installed: Option<&mut MaybeUninit<Installed>>) -> bool {
    let status = slots.and_then(|slots| slots.0.try_borrow_mut().ok()?.slots.status().ok());
    let shown = |status: pcc_update::Status| Installed {
        sequence: status.sequence,
        has_module: status.active.is_some(),
        is_on_trial: status.is_on_trial,
    };
    deliver(status.map(shown), installed)
}

/// Releases the slots, and leaves the module loaded. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn pcc_slots_free(slots: Option<Box<Slots>>) {
    drop(slots);
}
