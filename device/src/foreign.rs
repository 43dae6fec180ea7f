//! C's arrays, strings and places for results, and boxes to hand to it.

use alloc::alloc::{Layout, alloc};
use alloc::boxed::Box;
use core::ffi::{CStr, c_char};
use core::mem::MaybeUninit;

/// A C array, which may be null if it is empty.
///
/// # Safety
/// Unless it is null, `first` points at `length` items that do not change during `'a`.
pub unsafe fn array<'a, T>(first: *const T, length: usize) -> Option<&'a [T]> {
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
pub unsafe fn string<'a>(first: *const c_char) -> Option<&'a [u8]> {
    // SAFETY: The caller's promise.
    (!first.is_null()).then(|| unsafe { CStr::from_ptr(first) }.to_bytes())
}

/// Says whether there was both a result and a place for it.
pub fn deliver<T>(result: Option<T>, place: Option<&mut MaybeUninit<T>>) -> bool {
    place.zip(result).map(|(place, result)| place.write(result)).is_some()
}

/// `Box::new` would abort when the heap is full.
pub fn try_box<T>(value: T) -> Option<Box<T>> {
    const { assert!(size_of::<T>() > 0) };
    // SAFETY: The layout is not empty, and is the one that `Box` frees. The place is written before the box owns it.
    unsafe {
        let place = core::ptr::NonNull::new(alloc(Layout::new::<T>()))?.cast::<T>();
        place.write(value);
        Some(Box::from_raw(place.as_ptr()))
    }
}
