//! What `std` provides elsewhere: an allocator, and an end for a panic.

use core::alloc::{GlobalAlloc, Layout};
use core::cell::UnsafeCell;
use core::ffi::c_void;
use talc::TalcCell;
use talc::source::Manual;

struct Heap(UnsafeCell<TalcCell<Manual>>);

// SAFETY: The header lets only one thread into the library at a time.
unsafe impl Sync for Heap {}

#[global_allocator]
static HEAP: Heap = Heap(UnsafeCell::new(TalcCell::new(Manual)));

impl Heap {
    fn allocator(&self) -> &TalcCell<Manual> {
        // SAFETY: Only `pcc_set_heap` replaces it, and no allocation is in progress then.
        unsafe { &*self.0.get() }
    }
}

// SAFETY: Each method passes its arguments to an allocator with the same contract.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: As above.
        unsafe { self.allocator().alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: As above.
        unsafe { self.allocator().dealloc(block, layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, length: usize) -> *mut u8 {
        // SAFETY: As above.
        unsafe { self.allocator().realloc(block, layout, length) }
    }
}

/// Only without an operating system: gives the library all the memory that it will use. Calling it again forgets
/// every program, module and instance. False if the memory is too small for the allocator's own table.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pcc_set_heap(memory: *mut c_void, length: usize) -> bool {
    // SAFETY: The caller gives up `memory`, and every program in the heap before it.
    unsafe {
        HEAP.0.get().write(TalcCell::new(Manual));
        !memory.is_null() && HEAP.allocator().claim(memory.cast(), length).is_some()
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    unsafe extern "C" {
        safe fn abort() -> !;
    }
    abort()
}
