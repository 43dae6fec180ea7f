//! Reading and writing checked bytes, some of which may belong to addresses.

use super::arena::shadow;
use super::datum::{Span, Word};
use super::heap::Heap;
use pcc_engine::Limit;
use std::{ptr, slice};

const GROUP: usize = 8;

impl Span {
    fn end(self) -> usize {
        self.start + self.length
    }

    fn is_whole_groups(self) -> bool {
        (self.start | self.length).is_multiple_of(GROUP)
    }

    fn covers(self, group: usize) -> bool {
        self.start <= group && group + GROUP <= self.end()
    }

    /// The shadows of the groups of eight bytes that the span touches.
    fn shadows(self) -> *mut [u64] {
        let first = self.start / GROUP;
        let count = if self.has_shadows && self.length > 0 { self.end().div_ceil(GROUP) - first } else { 0 };
        ptr::slice_from_raw_parts_mut(shadow(first * GROUP) as *mut u64, count)
    }

    #[inline]
    pub fn is_plain(self) -> bool {
        // SAFETY: a block starts at a whole group, and its last group has a whole shadow.
        unsafe { &*self.shadows() }.iter().fold(0, |all, &shadow| all | shadow) == 0
    }

    /// Each address that has a byte in the span, with its place.
    fn addresses(self) -> impl Iterator<Item = (usize, Word)> {
        let groups = (self.start / GROUP * GROUP..).step_by(GROUP).take(self.shadows().len());
        groups.filter_map(|at| {
            // SAFETY: as above, and an address lies wholly in its block.
            let tag = unsafe { *(shadow(at) as *const u32) };
            (tag != 0).then(|| (at, Word { bits: unsafe { *(at as *const i64) }, tag }))
        })
    }

    /// The bytes as they lie, with machine addresses where there are addresses.
    fn raw(&self) -> &[u8] {
        // SAFETY: a span is bytes of a block.
        unsafe { slice::from_raw_parts(self.start as *const u8, self.length) }
    }
}

/// # Safety
/// `at` is a whole group of a block with shadows.
unsafe fn put(at: usize, word: Word) {
    // SAFETY: the caller's promise.
    unsafe {
        *(at as *mut i64) = word.bits;
        *(shadow(at) as *mut u64) = u64::from(word.tag) * 0x1_0000_0001;
    }
}

/// Writes the part of a group's number that lies in `span` over `bytes`, which are a copy of the span.
fn overlay(bytes: &mut [u8], span: Span, group: usize, number: i64) {
    for (at, byte) in (group..).zip(number.to_le_bytes()) {
        if let Some(place) = bytes.get_mut(at.wrapping_sub(span.start)) {
            *place = byte;
        }
    }
}

impl Heap {
    /// Copies the bytes out, exposing the addresses among them.
    pub fn read(&mut self, span: Span, bytes: &mut [u8]) -> Result<(), Limit> {
        bytes.copy_from_slice(span.raw());
        for (group, word) in span.addresses() {
            overlay(bytes, span, group, self.expose(word)?);
        }
        Ok(())
    }

    /// The integer in at most eight bytes, extended with zeros.
    pub fn load(&mut self, span: Span) -> Result<i64, Limit> {
        let mut bytes = [0; GROUP];
        self.read(span, &mut bytes[..span.length]).map(|()| i64::from_le_bytes(bytes))
    }

    pub fn load_pointer(&mut self, span: Span) -> Result<Word, Limit> {
        match span.addresses().next() {
            Some((_, word)) if span.is_whole_groups() => Ok(word),
            _ => self.load(span).map(|number| self.recover(number)),
        }
    }

    /// Makes the bytes plain, for the caller to overwrite all of them.
    #[inline]
    pub fn overwrite(&mut self, span: Span) -> &mut [u8] {
        if !span.is_plain() {
            self.clear_addresses(span);
        }
        // SAFETY: a span is bytes of a block, and the heap stays borrowed.
        unsafe { slice::from_raw_parts_mut(span.start as *mut u8, span.length) }
    }

    fn clear_addresses(&mut self, span: Span) {
        for edge in [span.start, span.end() - 1] {
            if !span.covers(edge / GROUP * GROUP)
                && let Some((group, word)) = (Span { start: edge, length: 1, ..span }).addresses().next()
            {
                // SAFETY: an address lay there.
                unsafe { put(group, self.number(word).unwrap_or(0).into()) };
            }
        }
        // SAFETY: these are the span's shadows, and the groups at its edges hold no address now.
        unsafe { &mut *span.shadows() }.fill(0);
    }

    /// Stores an address, or the low bytes of an integer.
    pub fn store(&mut self, span: Span, word: Word) -> Result<(), Limit> {
        if word.tag != 0 && span.has_shadows && span.length == GROUP && span.is_whole_groups() {
            // SAFETY: just tested.
            unsafe { put(span.start, word) };
            return Ok(());
        }
        let number = if word.tag == 0 { word.bits } else { self.expose(word)? };
        self.overwrite(span).copy_from_slice(&number.to_le_bytes()[..span.length]);
        Ok(())
    }

    /// The spans have one length, and may overlap.
    #[inline]
    pub fn copy(&mut self, target: Span, source: Span) -> Result<(), Limit> {
        if source.is_plain() {
            self.overwrite(target);
        } else if target.has_shadows && target.is_whole_groups() && source.is_whole_groups() {
            // SAFETY: both spans have shadows.
            unsafe { ptr::copy(shadow(source.start) as *const u8, shadow(target.start) as *mut u8, target.length) };
        } else {
            return self.copy_unevenly(target, source);
        }
        // SAFETY: spans are bytes of blocks.
        unsafe { ptr::copy(source.start as *const u8, target.start as *mut u8, target.length) };
        Ok(())
    }

    #[inline(never)]
    fn copy_unevenly(&mut self, target: Span, source: Span) -> Result<(), Limit> {
        let (mut bytes, mut whole) = (source.raw().to_vec(), Vec::new());
        let is_in_step = target.has_shadows && (target.start ^ source.start).is_multiple_of(GROUP);
        for (group, word) in source.addresses() {
            if is_in_step && source.covers(group) {
                whole.push((group - source.start + target.start, word));
            } else {
                overlay(&mut bytes, source, group, self.expose(word)?);
            }
        }
        self.overwrite(target).copy_from_slice(&bytes);
        for (group, word) in whole {
            // SAFETY: the group lies in the target, which has shadows.
            unsafe { put(group, word) };
        }
        Ok(())
    }
}
