//! The callbacks of a run.

use core::ffi::c_void;
use pcc_runtime::{Host, Interrupt};

type Writer = Option<extern "C" fn(*mut c_void, *const u8, usize) -> bool>;

const END_OF_INPUT: i32 = -1;

/// `pcc_host`
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Callbacks {
    context: *mut c_void,
    read: Option<extern "C" fn(*mut c_void) -> i32>,
    write: Writer,
    write_error: Writer,
}

impl Callbacks {
    fn send(&self, writer: Writer, bytes: &[u8]) -> Result<(), Interrupt> {
        let goes_on = writer.is_none_or(|write| write(self.context, bytes.as_ptr(), bytes.len()));
        if goes_on { Ok(()) } else { Err(Interrupt) }
    }
}

impl Host for Callbacks {
    fn read(&mut self) -> Result<Option<u8>, Interrupt> {
        match self.read.map(|read| read(self.context)) {
            None | Some(END_OF_INPUT) => Ok(None),
            Some(byte) => u8::try_from(byte).map(Some).map_err(|_| Interrupt),
        }
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        self.send(self.write, bytes)
    }

    fn write_error(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        self.send(self.write_error, bytes)
    }
}
