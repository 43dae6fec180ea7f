//! Pages from the operating system.

use std::ptr;

#[cfg(target_os = "linux")]
const FLAGS: i32 = libc::MAP_PRIVATE | libc::MAP_ANON | libc::MAP_NORESERVE;
#[cfg(not(target_os = "linux"))]
const FLAGS: i32 = libc::MAP_PRIVATE | libc::MAP_ANON;
const WRITABLE: i32 = libc::PROT_READ | libc::PROT_WRITE;

/// Zeroed pages, which take memory only once they are written.
pub struct Mapping {
    start: usize,
    length: usize,
}

impl Mapping {
    pub fn new(length: usize) -> Option<Self> {
        // SAFETY: a new mapping at a place that the system picks disturbs nothing.
        let start = unsafe { libc::mmap(ptr::null_mut(), length, WRITABLE, FLAGS, -1, 0) };
        (start != libc::MAP_FAILED).then(|| Self { start: start as usize, length })
    }

    /// Pages that hold `code`. They stop being writable as they become executable.
    pub fn of_code(code: &[u8]) -> Option<Self> {
        let mapping = Self::new(code.len())?;
        // SAFETY: the mapping is as long as the code, and nothing else has its address.
        unsafe {
            ptr::copy_nonoverlapping(code.as_ptr(), mapping.start as *mut u8, code.len());
            #[cfg(target_arch = "aarch64")]
            __clear_cache(mapping.start, mapping.start + code.len());
            (libc::mprotect(mapping.start as *mut _, code.len(), libc::PROT_READ | libc::PROT_EXEC) == 0)
                .then_some(mapping)
        }
    }

    pub fn start(&self) -> usize {
        self.start
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: the pages are this mapping's own.
        unsafe { libc::munmap(self.start as *mut _, self.length) };
    }
}

#[cfg(target_arch = "aarch64")]
unsafe extern "C" {
    fn __clear_cache(start: usize, end: usize);
}

/// Zeroes bytes, and gives the whole pages among them back to the system.
///
/// # Safety
/// They lie in a writable [`Mapping`], and no reference to them is alive.
pub unsafe fn discard(start: usize, length: usize) {
    const PAGE: usize = 1 << 16;
    let (first, last) = (start.next_multiple_of(PAGE), (start + length) / PAGE * PAGE);
    // SAFETY: the caller's promise covers every byte that is touched.
    unsafe {
        if first < last
            && libc::mmap(first as *mut _, last - first, WRITABLE, FLAGS | libc::MAP_FIXED, -1, 0) != libc::MAP_FAILED
        {
            ptr::write_bytes(start as *mut u8, 0, first - start);
            ptr::write_bytes(last as *mut u8, 0, start + length - last);
        } else {
            ptr::write_bytes(start as *mut u8, 0, length);
        }
    }
}

/// Makes pages fault on any use.
///
/// # Safety
/// They lie in a [`Mapping`], and hold nothing.
pub unsafe fn forbid(start: usize, length: usize) -> Option<()> {
    // SAFETY: nothing uses them.
    (unsafe { libc::mprotect(start as *mut _, length, libc::PROT_NONE) } == 0).then_some(())
}
