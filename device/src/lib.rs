//! The C interface to pcc's checker and runtime. `include/pcc.h` states what each function does and requires, and
//! each `#[repr(C)]` type here mirrors one there.

#![cfg_attr(target_os = "none", no_std)]

extern crate alloc;

#[cfg(target_os = "none")]
mod bare_metal;
mod host;
mod outputs;
mod report;
mod run;
mod text;
mod verify;

use alloc::vec::Vec;
use core::ffi::{CStr, c_char};
use pcc_checker::Verified;
use pcc_runtime::{Program, Value};

/// `pcc_program`
struct Handle {
    stage: Stage,
    /// What the latest run showed at its end.
    outputs: Vec<Value>,
    blocks: Vec<Vec<Option<Value>>>,
}

/// Translation waits for the first run, so that firmware which only verifies links no runtime.
enum Stage {
    Verified(Verified),
    Translated(Program),
}

/// A C array, which may be null if it is empty.
///
/// # Safety
/// Unless it is null, `first` points at `length` items that do not change during `'a`.
unsafe fn array<'a, T>(first: *const T, length: usize) -> Option<&'a [T]> {
    match length {
        0 => Some(&[]),
        // SAFETY: The caller's promise.
        _ => (!first.is_null()).then(|| unsafe { core::slice::from_raw_parts(first, length) }),
    }
}

/// The bytes of a C string.
///
/// # Safety
/// Unless it is null, `first` points at a string that does not change during `'a`.
unsafe fn string<'a>(first: *const c_char) -> Option<&'a [u8]> {
    // SAFETY: The caller's promise.
    (!first.is_null()).then(|| unsafe { CStr::from_ptr(first) }.to_bytes())
}

/// Where C wants a result. It may be null, and need not be initialized.
type Out<'a, T> = Option<&'a mut core::mem::MaybeUninit<T>>;

/// Says whether there was both a result and a place for it.
fn deliver<T>(result: Option<T>, place: Out<T>) -> bool {
    place.zip(result).map(|(place, result)| place.write(result)).is_some()
}
