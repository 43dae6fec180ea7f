//! The heap of bytes, for C.

use super::block::{Block, Bytes, GROUP, covered, groups};
use super::numbers::Numbers;
use super::table::Table;
use crate::meter::Meter;
use crate::word::Word;
use alloc::boxed::Box;
use core::mem::{replace, take};
use core::ops::Range;
use pcc_engine::{Cause, Limit, Stop};

/// How many ended blocks are kept for reuse, and the longest that is. A local array has the same length in each call,
/// so it seldom reaches the allocator.
const SPARES: usize = if cfg!(threaded) { 31 } else { 3 };
const SPARE_BYTES: usize = if cfg!(threaded) { 4096 } else { 128 };

/// What a statement does with the bytes that it reaches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Read,
    Write,
}

/// Bytes that were found to lie in a block.
#[derive(Clone)]
pub struct Span {
    block: Word,
    pub range: Range<usize>,
}

#[derive(Default)]
struct Spare {
    bytes: Box<[u8]>,
    marks: Box<[i64]>,
}

pub struct ByteHeap<'m> {
    pub table: Table<Block<'m>>,
    is_numbered: bool,
    numbers: Numbers,
    spares: [Spare; SPARES],
    /// How many read-only blocks are borrowed.
    pub borrowed: u32,
}

impl<'m> ByteHeap<'m> {
    pub fn new(is_numbered: bool, statics: usize) -> Self {
        let (numbers, spares) = Default::default();
        Self { table: Table::with_statics(statics), is_numbered, numbers, spares, borrowed: 0 }
    }

    pub fn alloc(&mut self, length: u64, meter: &mut Meter) -> Result<Word, Limit> {
        let length = meter.admit(length)?;
        let spare = &mut self.spares[length % SPARES];
        let Spare { bytes, marks } = if spare.bytes.len() == length {
            spare.bytes.fill(0);
            if !spare.marks.is_empty() {
                spare.marks.fill(0);
            }
            take(spare)
        } else {
            Spare { bytes: self.zeroed(length, meter)?, marks: Box::default() }
        };
        let identity = self.table.insert(Block { bytes: Bytes::Own(bytes), marks, base: 0 }, 0, meter)?;
        meter.add_cells(length);
        Ok(Word::start_of(identity))
    }

    /// New bytes. If there is no room, the spares make way.
    pub fn zeroed(&mut self, length: usize, meter: &mut Meter) -> Result<Box<[u8]>, Limit> {
        meter.slice(length, || 0).or_else(|_| {
            self.spares.iter_mut().for_each(|spare| take(spare).release(meter));
            meter.slice(length, || 0)
        })
    }

    pub fn constant(&mut self, bytes: &'m [u8], meter: &mut Meter) -> Result<Word, Limit> {
        self.insert(Bytes::Constant(bytes), meter)
    }

    /// A block with a copy of what the host lent.
    pub fn borrow(&mut self, lent: &[u8], is_writable: bool, meter: &mut Meter) -> Result<Word, Limit> {
        let mut bytes = self.zeroed(meter.admit_uncounted(lent.len() as u64)?, meter)?;
        bytes.copy_from_slice(lent);
        self.borrowed += u32::from(!is_writable);
        self.insert(if is_writable { Bytes::Lent(bytes) } else { Bytes::LentReadOnly(bytes) }, meter)
    }

    fn insert(&mut self, bytes: Bytes<'m>, meter: &mut Meter) -> Result<Word, Limit> {
        self.table.insert(Block { bytes, ..Block::default() }, 0, meter).map(Word::start_of)
    }

    #[inline]
    fn block(&mut self, address: Word, purpose: Use) -> Result<&mut Block<'m>, Cause> {
        let block = self.table.get_mut(address)?;
        if purpose == Use::Write && block.writable_bytes().is_none() { Err(Cause::ReadOnly) } else { Ok(block) }
    }

    /// All of the block that starts at `address`.
    #[inline]
    pub fn whole(&mut self, address: Word, purpose: Use) -> Result<Span, Cause> {
        let range = 0..self.block(address, purpose)?.bytes().len();
        if address.offset() == 0 { Ok(Span { block: address, range }) } else { Err(Cause::NotABlockStart) }
    }

    /// The `length` bytes at `address` plus `delta`.
    #[cfg_attr(threaded, inline(always))]
    pub fn span(&mut self, address: Word, delta: i64, length: u64, purpose: Use) -> Result<Span, Cause> {
        let room = self.block(address, purpose)?.bytes().len();
        let length = u32::try_from(length).map_err(|_| Cause::OutOfBounds)?;
        let start = address.reach(delta, length)?;
        let end = start.checked_add(length as usize).filter(|&end| end <= room).ok_or(Cause::OutOfBounds)?;
        Ok(Span { block: address, range: start..end })
    }

    /// Ends the block that [`whole`](Self::whole) found.
    pub fn end(&mut self, span: &Span, meter: &mut Meter) {
        let Block { bytes, marks, base } = self.table.remove(span.block);
        if base != 0 {
            self.numbers.remember(span.block.block, base);
        }
        let bytes = match bytes {
            Bytes::Own(bytes) => {
                meter.remove_cells(bytes.len());
                bytes
            }
            Bytes::LentReadOnly(bytes) => {
                self.borrowed -= 1;
                bytes
            }
            Bytes::Lent(bytes) => bytes,
            Bytes::Constant(_) => return,
        };
        match bytes.len() {
            length @ ..=SPARE_BYTES => replace(&mut self.spares[length % SPARES], Spare { bytes, marks }),
            _ => Spare { bytes, marks },
        }
        .release(meter);
    }

    /// `@number`.
    pub fn number(&mut self, value: Word, meter: &mut Meter) -> Result<i64, Stop> {
        Ok(if value.is_address() { self.numbers.expose(&mut self.table, value, meter)? } else { value.integer()? })
    }

    /// `@address`, of an integer.
    pub fn recover(&self, number: i64) -> Word {
        self.numbers.recover(&self.table, number)
    }

    pub fn has_address_bytes(&self, span: &Span) -> bool {
        self.table.get(span.block).is_ok_and(|block| block.has_address_bytes(&span.range))
    }

    /// The bytes as they lie in memory.
    pub fn in_place(&self, span: &Span) -> &[u8] {
        self.table.get(span.block).ok().and_then(|block| block.bytes().get(span.range.clone())).unwrap_or_default()
    }

    fn address_in(&self, block: Word, group: usize) -> Option<Word> {
        self.table.get(block).ok()?.address_in(group).map(|(block, bits)| Word { bits, block })
    }

    /// The whole address that `span` holds, if it holds just that.
    fn address_at(&self, span: &Span) -> Option<Word> {
        self.address_in(span.block, span.range.start / GROUP).filter(|_| span.range.start.is_multiple_of(GROUP))
    }

    /// Fails where a load of `span` would.
    pub fn check_load(&self, span: &Span, takes_address: bool) -> Result<(), Cause> {
        let is_readable = self.is_numbered || (takes_address && self.address_at(span).is_some());
        if is_readable || !self.has_address_bytes(span) { Ok(()) } else { Err(Cause::AddressBytes) }
    }

    /// Copies the bytes to `out`, which is as long. Addresses among them are exposed, and read as their numbers.
    pub fn read(&mut self, span: &Span, out: &mut [u8], meter: &mut Meter) -> Result<(), Limit> {
        self.read_unless(span, out, false, meter)
    }

    fn read_unless(&mut self, span: &Span, out: &mut [u8], keeps_whole: bool, meter: &mut Meter) -> Result<(), Limit> {
        out.copy_from_slice(self.in_place(span));
        if !self.has_address_bytes(span) {
            return Ok(());
        }
        for group in groups(&span.range) {
            if let Some(address) = self.address_in(span.block, group)
                && !(keeps_whole && covered(group, &span.range) == 0xff)
            {
                let number = self.numbers.expose(&mut self.table, address, meter)?;
                for (at, byte) in (group * GROUP..).zip(number.to_le_bytes()) {
                    if let Some(out) = out.get_mut(at.wrapping_sub(span.range.start)) {
                        *out = byte;
                    }
                }
            }
        }
        Ok(())
    }

    /// The zero-extended integer in at most a group's length of bytes, or if `takes_address` what `@ptr` loads.
    pub fn load(&mut self, span: &Span, takes_address: bool, meter: &mut Meter) -> Result<Word, Stop> {
        self.check_load(span, takes_address)?;
        if let Some(address) = self.address_at(span).filter(|_| takes_address) {
            return Ok(address);
        }
        let mut bytes = [0; GROUP];
        self.read(span, &mut bytes[..span.range.len()], meter)?;
        let number = i64::from_le_bytes(bytes);
        Ok(if takes_address { self.recover(number) } else { Word::int(number) })
    }

    /// Stores the low `width` bytes of an integer, or if `takes_address` what `@ptr` stores.
    pub fn store(
        &mut self,
        (address, delta): (Word, i64),
        (width, takes_address): (u32, bool),
        mut value: Word,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        if !(takes_address && value.is_address()) {
            // A bad value is met after the window, and before the block's end.
            self.block(address, Use::Write)?;
            u32::try_from(address.reach(delta, width)?).map_err(|_| Cause::OutOfBounds)?;
            value.integer()?;
        }
        let span = self.span(address, delta, width.into(), Use::Write)?;
        if value.is_address() && !span.range.start.is_multiple_of(GROUP) {
            if !self.is_numbered {
                return Err(Cause::Misaligned.into());
            }
            value = Word::int(self.number(value, meter)?);
        }
        self.overwrite(&span).copy_from_slice(&value.bits.to_le_bytes()[..width as usize]);
        if value.is_address() {
            let block = self.table.get_mut(address)?;
            block.add_marks(meter)?;
            block.marks[span.range.start / GROUP] = value.block;
        }
        Ok(())
    }

    /// At least one byte that may be written, for the caller to overwrite.
    pub fn overwrite(&mut self, span: &Span) -> &mut [u8] {
        self.flatten_edges(span);
        let Ok(block) = self.table.get_mut(span.block) else { return &mut [] };
        block.unmark(&span.range);
        block.writable_bytes().and_then(|bytes| bytes.get_mut(span.range.clone())).unwrap_or_default()
    }

    /// On a numbered heap, turns each address that a write would cut into plain bytes. It exposes none.
    fn flatten_edges(&mut self, span: &Span) {
        for edge in [span.range.start, span.range.end] {
            if self.is_numbered
                && !edge.is_multiple_of(GROUP)
                && let Some(address) = self.address_in(span.block, edge / GROUP)
            {
                let number = self.numbers.peek(&self.table, address).unwrap_or(0);
                let start = edge / GROUP * GROUP;
                let group = Span { block: span.block, range: start..start + GROUP };
                self.overwrite(&group).copy_from_slice(&number.to_le_bytes());
            }
        }
    }

    /// Copies at least one byte. The spans may overlap.
    pub fn copy(&mut self, to: &Span, from: &Span, meter: &mut Meter) -> Result<(), Stop> {
        let moves_whole = (to.range.start | from.range.start | from.range.end).is_multiple_of(GROUP);
        if self.is_numbered && !moves_whole && self.has_address_bytes(from) {
            return self.copy_exposing(to, from, meter);
        }
        self.flatten_edges(to);
        match self.table.pair(to.block, from.block) {
            Some((target, source)) => target.copy_from(&to.range, source, &from.range, meter)?,
            None => self.table.get_mut(to.block)?.copy_within(&to.range, &from.range),
        }
        Ok(())
    }

    /// Copies if the bytes are in bounds and neither block has marks.
    #[inline]
    pub fn copy_plain(&mut self, to: Word, from: Word, length: u64) -> Option<()> {
        let (from, to) = (self.span(from, 0, length, Use::Read).ok()?, self.span(to, 0, length, Use::Write).ok()?);
        match self.table.pair(to.block, from.block) {
            Some((target, source)) if target.marks.is_empty() && source.marks.is_empty() => {
                target.writable_bytes()?.get_mut(to.range)?.copy_from_slice(source.bytes().get(from.range)?);
            }
            Some(_) => return None,
            None => {
                let block = self.table.get_mut(to.block).ok().filter(|block| block.marks.is_empty())?;
                block.writable_bytes()?.copy_within(from.range, to.range.start);
            }
        }
        Some(())
    }

    /// Copies by way of a block in which each address that would not arrive whole has become its number.
    #[cold]
    fn copy_exposing(&mut self, to: &Span, from: &Span, meter: &mut Meter) -> Result<(), Stop> {
        let range = from.range.start % GROUP..from.range.start % GROUP + from.range.len();
        let keeps_whole = range.start == to.range.start % GROUP;
        let mut bytes = self.zeroed(range.end, meter)?;
        self.read_unless(from, &mut bytes[range.clone()], keeps_whole, meter)?;
        let mut marks = meter.slice(range.end.div_ceil(GROUP), || 0)?;
        for (mark, group) in marks.iter_mut().zip(groups(&from.range)) {
            if keeps_whole && covered(group, &from.range) == 0xff {
                *mark = self.table.get(from.block)?.marks[group];
            }
        }
        self.flatten_edges(to);
        let source = Block { bytes: Bytes::Constant(&bytes), marks, base: 0 };
        self.table.get_mut(to.block)?.copy_from(&to.range, &source, &range, meter)?;
        let Block { marks, bytes: borrowed, .. } = source;
        drop(borrowed);
        Spare { bytes, marks }.release(meter);
        Ok(())
    }
}

impl Spare {
    #[inline]
    fn release(self, meter: &mut Meter) {
        meter.release(self.bytes);
        meter.release(self.marks);
    }
}
