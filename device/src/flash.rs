//! The firmware's flash, as `embedded-storage` sees one.

use core::ffi::c_void;
use core::ops::Range;
use pcc_update::Layout;
use pcc_update::embedded_storage::nor_flash::{ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash};

/// Whole sectors of flash, counted in bytes from the flash's `start`. Both numbers are multiples of 32.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Area {
    pub offset: u32,
    pub length: u32,
}

/// Flash that is mapped into memory, so that a module runs from it in place. A callback gives false if it fails.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Flash {
    pub context: *mut c_void,
    /// Where offset 0 is mapped.
    pub start: *const u8,
    /// Each holds one container.
    pub slots: [Area; 2],
    /// Each holds a copy of a record of 32 bytes, so one sector is enough.
    pub records: [Area; 2],
    /// Erases one of the four areas.
    pub erase: Option<extern "C" fn(context: *mut c_void, offset: u32, length: u32) -> bool>,
    /// Programs 32 erased bytes at a multiple of 32.
    pub write: Option<extern "C" fn(context: *mut c_void, offset: u32, bytes: *const u8, length: usize) -> bool>,
    /// May be NULL. It reads a record, for flash whose ECC faults on reading a write that a power cut has torn.
    pub read: Option<extern "C" fn(context: *mut c_void, offset: u32, bytes: *mut u8, length: usize) -> bool>,
}

impl Flash {
    pub(crate) fn layout(&self) -> Layout {
        let range = |area: Area| area.offset..area.offset.saturating_add(area.length);
        Layout { slots: self.slots.map(range), records: self.records.map(range) }
    }

    pub(crate) fn view(&mut self, range: Range<u32>) -> &'static [u8] {
        // SAFETY: The header asks for the areas to be mapped. Only the spare slot changes, and nothing runs from it.
        unsafe { core::slice::from_raw_parts(self.start.wrapping_add(range.start as usize), range.len()) }
    }
}

fn outcome(succeeded: bool) -> Result<(), NorFlashErrorKind> {
    if succeeded { Ok(()) } else { Err(NorFlashErrorKind::Other) }
}

impl ErrorType for Flash {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for Flash {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        if let Some(read) = self.read {
            return outcome(read(self.context, offset, bytes.as_mut_ptr(), bytes.len()));
        }
        for (at, byte) in (offset as usize..).zip(bytes) {
            // SAFETY: The header asks for the areas to be mapped.
            *byte = unsafe { self.start.wrapping_add(at).read_volatile() };
        }
        Ok(())
    }

    fn capacity(&self) -> usize {
        u32::MAX as usize
    }
}

impl NorFlash for Flash {
    const WRITE_SIZE: usize = 32;
    const ERASE_SIZE: usize = 32;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error> {
        outcome(self.erase.is_some_and(|erase| erase(self.context, from, to - from)))
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error> {
        outcome(self.write.is_some_and(|write| write(self.context, offset, bytes.as_ptr(), bytes.len())))
    }
}
