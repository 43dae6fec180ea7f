//! Text in buffers of a fixed size. What does not fit is dropped.

use core::ffi::c_char;
use core::fmt::{self, Write};

/// The part of a buffer that is not written yet.
pub struct Cursor<'a>(pub &'a mut [u8]);

impl Cursor<'_> {
    fn put(&mut self, text: &[u8]) {
        for &byte in text {
            if let Some(place) = self.0.split_off_first_mut() {
                *place = byte;
            }
        }
    }
}

impl Write for Cursor<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.put(text.as_bytes());
        Ok(())
    }
}

/// A C string, whose last byte stays 0.
pub struct Text<const BYTES: usize>([u8; BYTES]);

impl<const BYTES: usize> Text<BYTES> {
    pub fn of(text: impl AsRef<[u8]>) -> Self {
        let mut bytes = [0; BYTES];
        Cursor(&mut bytes[..BYTES - 1]).put(text.as_ref());
        Self(bytes)
    }

    pub fn into_c(self) -> [c_char; BYTES] {
        self.0.map(|byte| byte as c_char)
    }

    pub fn as_str(&self) -> &str {
        self.0.utf8_chunks().next().map_or("", |chunk| chunk.valid().trim_end_matches('\0'))
    }
}
