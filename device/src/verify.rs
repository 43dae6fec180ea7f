//! Pins, and the making and ending of programs.

use crate::report::{Ending, Problem, Report};
use crate::{Handle, Out, Stage, array, deliver, string};
use alloc::alloc::{Layout, alloc};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ffi::c_char;
use pcc_checker::{Pin, verify_within};

#[unsafe(no_mangle)]
unsafe extern "C" fn pcc_parse_pin(text: *const c_char, pin: Out<[u8; 32]>) -> bool {
    // SAFETY: The header asks for a string.
    let line = unsafe { string(text) };
    let word = line.and_then(|line| line.trim_ascii_start().split(u8::is_ascii_whitespace).next());
    deliver(word.and_then(|word| str::from_utf8(word).ok()?.parse().ok()).map(Pin::to_bytes), pin)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pcc_verify(
    bundle: *const u8,
    length: usize,
    pin: Option<&[u8; 32]>,
    max_memory: usize,
    program: Out<Option<Box<Handle>>>,
    report: Out<Report>,
) -> Ending {
    // SAFETY: The header asks for `length` bytes that do not change.
    let bundle = unsafe { array(bundle, length) };
    Report::of(report, |report| {
        let (Some(bundle), Some(&pin), Some(program)) = (bundle, pin, program.map(|place| place.write(None))) else {
            return Err(report.wrong_call(Problem::Null));
        };
        let verified = verify_within(bundle, &Pin::from_bytes(pin), max_memory).map_err(|refusal| {
            report.statement = refusal.statement().unwrap_or(0);
            let ending = if refusal.is_limit() { Ending::Limit } else { Ending::Rejected };
            report.fail(ending, refusal.code(), Problem::Refused(refusal))
        })?;
        let peak_memory = verified.peak_memory();
        let handle = Handle { stage: Stage::Verified(verified), outputs: Vec::new(), blocks: Vec::new() };
        *program = Some(try_box(handle).ok_or_else(|| report.out_of_memory())?);
        report.peak_memory = peak_memory as u64;
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn pcc_free(program: Option<Box<Handle>>) {
    drop(program);
}

/// `Box::new` would abort when the heap is full.
fn try_box(handle: Handle) -> Option<Box<Handle>> {
    // SAFETY: The layout is not empty, and is the one that `Box` frees. The place is written before the box owns it.
    unsafe {
        let place = core::ptr::NonNull::new(alloc(Layout::new::<Handle>()))?.cast::<Handle>();
        place.write(handle);
        Some(Box::from_raw(place.as_ptr()))
    }
}
