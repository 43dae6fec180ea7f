//! One block of bytes, and the marks that say which of them belong to addresses.

use super::table::FIRST_IDENTITY;
use crate::meter::Meter;
use alloc::boxed::Box;
use core::ops::Range;
use pcc_engine::Limit;

/// The bytes of an address, and so the bytes that one mark describes.
pub const GROUP: usize = 8;

pub enum Bytes<'m> {
    Own(Box<[u8]>),
    /// A copy of a buffer that the host lent.
    Lent(Box<[u8]>),
    LentReadOnly(Box<[u8]>),
    Constant(&'m [u8]),
}

impl Default for Bytes<'_> {
    fn default() -> Self {
        Self::Constant(&[])
    }
}

#[derive(Default)]
pub struct Block<'m> {
    pub(super) bytes: Bytes<'m>,
    /// Empty until an address is stored; then one for each group of bytes. A mark is the identity of the block that a
    /// whole address names, whose other half is in `bytes`, or else a bit for each byte that is left of an address.
    /// A numbered heap leaves no such bytes.
    pub marks: Box<[i64]>,
    /// The number of its first byte, or 0 until it is exposed.
    pub(super) base: i64,
}

/// The unreadable bytes of a group.
fn unreadable(mark: i64) -> i64 {
    mark.min(0xff)
}

/// Each group that a range of at least one byte touches.
pub fn groups(range: &Range<usize>) -> Range<usize> {
    range.start / GROUP..range.end.div_ceil(GROUP)
}

/// A bit for each byte of `group` that lies in `range`.
pub fn covered(group: usize, range: &Range<usize>) -> i64 {
    let below = |end: usize| (1_i32 << end.saturating_sub(group * GROUP).min(GROUP)) - 1;
    (below(range.end) & !below(range.start)).into()
}

impl Block<'_> {
    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        match &self.bytes {
            Bytes::Own(bytes) | Bytes::Lent(bytes) | Bytes::LentReadOnly(bytes) => bytes,
            Bytes::Constant(bytes) => bytes,
        }
    }

    /// None at all, if the block is read-only.
    #[inline(always)]
    pub fn writable_bytes(&mut self) -> Option<&mut [u8]> {
        if let Bytes::Own(bytes) | Bytes::Lent(bytes) = &mut self.bytes { Some(bytes) } else { None }
    }

    /// A quick test on at most a group's length of bytes: false means that none belongs to an address.
    #[cfg_attr(threaded, inline(always))]
    pub fn near_address(&self, at: usize, width: usize) -> bool {
        if self.marks.is_empty() {
            return false;
        }
        // Not rare, but the blocks without marks are those that tight loops walk.
        core::hint::cold_path();
        self.marks.get(at / GROUP).is_some_and(|&mark| mark != 0 || at % GROUP + width > GROUP)
    }

    pub fn has_address_bytes(&self, range: &Range<usize>) -> bool {
        !self.marks.is_empty() && groups(range).any(|group| unreadable(self.marks[group]) & covered(group, range) != 0)
    }

    /// The identity and the other half of the address that fills `group`.
    pub(super) fn address_in(&self, group: usize) -> Option<(i64, i64)> {
        let identity = *self.marks.get(group).filter(|&&mark| mark >= FIRST_IDENTITY)?;
        Some((identity, i64::from_le_bytes(*self.bytes().get(group * GROUP..)?.first_chunk()?)))
    }

    /// Records that `range` holds plain bytes now.
    pub(super) fn unmark(&mut self, range: &Range<usize>) {
        if !self.marks.is_empty() {
            for group in groups(range) {
                self.marks[group] = unreadable(self.marks[group]) & !covered(group, range);
            }
        }
    }

    pub(super) fn add_marks(&mut self, meter: &mut Meter) -> Result<(), Limit> {
        if self.marks.is_empty() {
            self.marks = meter.slice(self.bytes().len().div_ceil(GROUP), || 0)?;
        }
        Ok(())
    }

    /// Copies bytes with their marks from another block.
    pub(super) fn copy_from(
        &mut self,
        to: &Range<usize>,
        source: &Block<'_>,
        from: &Range<usize>,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        if source.has_address_bytes(from) {
            self.add_marks(meter)?;
            for group in groups(to) {
                self.marks[group] = copied_mark(self.marks[group], group, to, &source.marks, from.start);
            }
        } else {
            self.unmark(to);
        }
        if let Some(bytes) = self.writable_bytes() {
            bytes[to.clone()].copy_from_slice(&source.bytes()[from.clone()]);
        }
        Ok(())
    }

    pub(super) fn copy_within(&mut self, to: &Range<usize>, from: &Range<usize>) {
        if let Some(bytes) = self.writable_bytes() {
            bytes.copy_within(from.clone(), to.start);
        }
        if self.marks.is_empty() {
            return;
        }
        let Range { start, end } = groups(to);
        for step in 0..end - start {
            // In this order, no mark is read after it was written.
            let group = if to.start <= from.start { start + step } else { end - 1 - step };
            self.marks[group] = copied_mark(self.marks[group], group, to, &self.marks, from.start);
        }
    }
}

/// The mark that `group` gets when the bytes from `from` of a block with `marks` are copied over `to`.
fn copied_mark(old: i64, group: usize, to: &Range<usize>, marks: &[i64], from: usize) -> i64 {
    let covered = covered(group, to);
    // Counted from one group before the source block, because the first byte of `group` may map to there.
    let source = (group + 1) * GROUP + from - to.start;
    let mark = |group: usize| marks.get(group.wrapping_sub(1)).copied().unwrap_or(0);
    let (low, high) = (mark(source / GROUP), mark(source / GROUP + 1));
    if covered == 0xff && source.is_multiple_of(GROUP) {
        return low;
    }
    let moved = (unreadable(high) << GROUP | unreadable(low)) >> (source % GROUP);
    unreadable(old) & !covered | moved & covered
}
