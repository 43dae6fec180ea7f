//! The heap of bytes, for C.

use super::table::{FIRST_IDENTITY, Table};
use crate::meter::Meter;
use pcc_engine::Stop;
use crate::word::Word;
use crate::{Cause, Limit};
use alloc::boxed::Box;
use core::ops::Range;

/// The bytes of an address, and so the bytes that one mark describes.
const GROUP: usize = 8;

#[derive(Default)]
struct Block {
    bytes: Box<[u8]>,
    /// Empty until an address is stored; then one for each group of bytes. A mark is the identity of the block that a
    /// whole address names, whose other half is in `bytes`, or else a bit for each byte that is left of an address.
    marks: Box<[i64]>,
}

/// The unreadable bytes of a group.
fn unreadable(mark: i64) -> i64 {
    mark.min(FIRST_IDENTITY - 1)
}

/// Each group that a range of at least one byte touches.
fn groups(range: &Range<usize>) -> Range<usize> {
    range.start / GROUP..range.end.div_ceil(GROUP)
}

/// A bit for each byte of `group` that lies in `range`.
fn covered(group: usize, range: &Range<usize>) -> i64 {
    let below = |end: usize| (1 << end.saturating_sub(group * GROUP).min(GROUP)) - 1;
    below(range.end) & !below(range.start)
}

impl Block {
    /// A quick test on at most a group's length of bytes: false means that none belongs to an address.
    #[inline(always)]
    fn near_address(&self, at: usize, width: usize) -> bool {
        self.marks.get(at / GROUP).is_some_and(|first| first | self.marks[(at + width - 1) / GROUP] != 0)
    }

    #[inline(never)]
    fn has_address_bytes(&self, range: Range<usize>) -> bool {
        !self.marks.is_empty()
            && groups(&range).any(|group| unreadable(self.marks[group]) & covered(group, &range) != 0)
    }

    #[inline(always)]
    fn read<const N: usize>(&self, at: usize) -> Result<[u8; N], Cause> {
        self.bytes.get(at..).and_then(<[u8]>::first_chunk).copied().ok_or(Cause::OutOfBounds)
    }

    #[inline(always)]
    fn write<const N: usize>(&mut self, at: usize, bytes: [u8; N]) -> Result<(), Cause> {
        *self.bytes.get_mut(at..).and_then(<[u8]>::first_chunk_mut).ok_or(Cause::OutOfBounds)? = bytes;
        Ok(())
    }

    /// Records that `range` holds plain bytes now.
    #[inline(never)]
    fn unmark(&mut self, range: Range<usize>) {
        if !self.marks.is_empty() {
            for group in groups(&range) {
                self.marks[group] = unreadable(self.marks[group]) & !covered(group, &range);
            }
        }
    }

    #[inline(never)]
    fn add_marks(&mut self, meter: &mut Meter) -> Result<(), Limit> {
        if self.marks.is_empty() {
            self.marks = meter.slice(self.bytes.len().div_ceil(GROUP), || 0)?;
        }
        Ok(())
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

#[derive(Default)]
pub struct ByteHeap {
    table: Table<Block>,
}

impl ByteHeap {
    pub fn alloc(&mut self, length: u64, meter: &mut Meter) -> Result<Word, Limit> {
        let length = meter.admit(length)?;
        let block = Block { bytes: meter.slice(length, || 0)?, marks: Box::default() };
        let identity = self.table.insert(block, 0, meter)?;
        meter.add_cells(length);
        Ok(Word::start_of(identity))
    }

    pub fn size(&self, address: Word) -> Result<usize, Cause> {
        let length = self.table.get(address)?.bytes.len();
        if address.offset() == 0 { Ok(length) } else { Err(Cause::NotABlockStart) }
    }

    pub fn free(&mut self, address: Word, meter: &mut Meter) -> Result<(), Cause> {
        if address.integer() != Ok(0) {
            meter.remove_cells(self.size(address)?);
            let block = self.table.remove(address);
            meter.release(block.bytes);
            meter.release(block.marks);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn load<const N: usize>(&self, address: Word, delta: i64) -> Result<[u8; N], Cause> {
        let (block, at) = (self.table.get(address)?, address.reach(delta, N as u32)?);
        let bytes = block.read(at)?;
        if block.near_address(at, N) && block.has_address_bytes(at..at + N) {
            return Err(Cause::AddressBytes);
        }
        Ok(bytes)
    }

    #[inline(always)]
    pub fn load_pointer(&self, address: Word, delta: i64) -> Result<Word, Cause> {
        let (block, at) = (self.table.get(address)?, address.reach(delta, GROUP as u32)?);
        let bits = i64::from_le_bytes(block.read(at)?);
        match block.marks.get(at / GROUP) {
            Some(&mark) if at.is_multiple_of(GROUP) && !(1..FIRST_IDENTITY).contains(&mark) => {
                Ok(Word { bits, block: mark })
            }
            Some(_) if block.has_address_bytes(at..at + GROUP) => Err(Cause::AddressBytes),
            _ => Ok(Word::int(bits)),
        }
    }

    /// Stores the low `N` bytes of an integer.
    #[inline(always)]
    pub fn store<const N: usize>(&mut self, address: Word, delta: i64, value: Word) -> Result<(), Cause> {
        let (block, at) = (self.table.get_mut(address)?, address.reach(delta, N as u32)?);
        let bytes = value.integer()?.to_le_bytes();
        block.write::<N>(at, core::array::from_fn(|index| bytes[index]))?;
        if block.near_address(at, N) {
            block.unmark(at..at + N);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn store_pointer(&mut self, address: Word, delta: i64, value: Word, meter: &mut Meter) -> Result<(), Stop> {
        if !value.is_address() {
            return Ok(self.store::<GROUP>(address, delta, value)?);
        }
        let (block, at) = (self.table.get_mut(address)?, address.reach(delta, GROUP as u32)?);
        block.write(at, value.bits.to_le_bytes())?;
        if !at.is_multiple_of(GROUP) {
            return Err(Cause::Misaligned.into());
        }
        if block.marks.is_empty() {
            block.add_marks(meter)?;
        }
        block.marks[at / GROUP] = value.block;
        Ok(())
    }

    fn span(&mut self, address: Word, length: u64) -> Result<(&mut Block, Range<usize>), Cause> {
        let block = self.table.get_mut(address)?;
        let length = u32::try_from(length).map_err(|_| Cause::OutOfBounds)?;
        let start = address.reach(0, length)?;
        let end = start.checked_add(length as usize).filter(|&end| end <= block.bytes.len());
        Ok((block, start..end.ok_or(Cause::OutOfBounds)?))
    }

    /// At least one byte, for the caller to overwrite.
    pub fn overwrite(&mut self, address: Word, length: u64) -> Result<&mut [u8], Cause> {
        let (block, range) = self.span(address, length)?;
        block.unmark(range.clone());
        Ok(&mut block.bytes[range])
    }

    /// Copies at least one byte. The ranges may overlap.
    pub fn copy(&mut self, target: Word, source: Word, length: u64, meter: &mut Meter) -> Result<(), Stop> {
        let (_, from) = self.span(source, length)?;
        let (_, to) = self.span(target, length)?;
        let Some((target, source)) = self.table.pair(target, source) else {
            self.table.get_mut(target)?.copy_within(from, &to);
            return Ok(());
        };
        target.bytes[to.clone()].copy_from_slice(&source.bytes[from.clone()]);
        if source.has_address_bytes(from.clone()) {
            target.add_marks(meter)?;
            for group in groups(&to) {
                target.marks[group] = copied_mark(target.marks[group], group, &to, &source.marks, from.start);
            }
        } else {
            target.unmark(to);
        }
        Ok(())
    }
}

impl Block {
    fn copy_within(&mut self, from: Range<usize>, to: &Range<usize>) {
        self.bytes.copy_within(from.clone(), to.start);
        if self.marks.is_empty() {
            return;
        }
        let copy = |group| self.marks[group] = copied_mark(self.marks[group], group, to, &self.marks, from.start);
        // In this order, no mark is read after it was written.
        if to.start <= from.start { groups(to).for_each(copy) } else { groups(to).rev().for_each(copy) }
    }
}
