//! Blocks, windows and their descriptors.
//!
//! A descriptor outlives its block for as long as any value has its tag, so an access needs no test of its own for an
//! ended block. [`collect`](super::collect) finds those that can be used again.

use super::arena::Arena;
use super::datum::{Address, Datum, Span, Word};
use super::layout::{self, Context, Descriptor, NIL_BITS, NIL_TAG};
use super::numbers::Numbers;
use crate::graph::Storage;
use pcc_engine::{Limit, Limits};
use pcc_format::limits::BLOCK_UNITS;

/// The descriptor is a block's, which has not ended.
pub const PRESENT: u8 = 1;
/// The block's bytes are among the statics.
const STATIC: u8 = 2;
/// Its length counts as cells.
const COUNTED: u8 = 4;
/// It has a number.
pub const EXPOSED: u8 = 8;
/// While collecting: some value has this tag.
pub const REACHED: u8 = 16;

const RECENT_WINDOWS: usize = 1024;

/// What a new block is for.
#[derive(Clone, Copy)]
pub struct Purpose {
    pub is_counted: bool,
    pub is_read_only: bool,
}

impl Purpose {
    pub const ALLOC: Self = Self { is_counted: true, is_read_only: false };
}

pub struct Heap {
    pub(super) context: *mut Context,
    pub(super) arena: Arena,
    pub(super) numbers: Numbers,
    /// The indices of the tags that are given out and taken back, and of those that have been so far.
    pub(super) first_index: u32,
    pub(super) next_index: u32,
    pub(super) free_tags: Vec<u32>,
    /// With no free tag, collect once `next_index` reaches this.
    pub(super) collect_at: u32,
    /// So that making the same window again mostly needs no new descriptor.
    recent_windows: Box<[u32; RECENT_WINDOWS]>,
    age: u64,
    max_cells: u64,
    pub peak_cells: u64,
}

fn places(length: u32) -> [u32; 4] {
    [0, 1, 3, 7].map(|less| length.saturating_sub(less))
}

impl Heap {
    /// # Safety
    /// `context` lies in a new home, laid out as [`layout`] says, which outlives the heap.
    pub unsafe fn new(context: *mut Context, static_sites: u32, limits: &Limits) -> Self {
        let first_index = 1 + static_sites;
        let mut heap = Self {
            context,
            arena: Arena::new(limits.memory),
            numbers: Numbers::default(),
            first_index,
            next_index: first_index,
            free_tags: Vec::new(),
            collect_at: first_index + super::collect::LEAST_GROWTH,
            recent_windows: Box::new([NIL_TAG; RECENT_WINDOWS]),
            age: 0,
            max_cells: limits.cells,
            peak_cells: 0,
        };
        heap.descriptor_mut(0).span = u64::MAX;
        heap.descriptor_mut(NIL_TAG).block = NIL_TAG;
        heap
    }

    #[inline]
    pub fn context(&mut self) -> &mut Context {
        // SAFETY: compiled code, the only other user, does not run while the heap is borrowed.
        unsafe { &mut *self.context }
    }

    #[inline]
    pub fn descriptor(&self, tag: u32) -> &Descriptor {
        // SAFETY: the home has a descriptor for every tag.
        unsafe { &*self.context.byte_add(tag as usize).cast() }
    }

    #[inline]
    pub(super) fn descriptor_mut(&mut self, tag: u32) -> &mut Descriptor {
        // SAFETY: as above.
        unsafe { &mut *self.context.byte_add(tag as usize).cast() }
    }

    #[inline]
    pub fn datum(&self, word: Word) -> Datum {
        if word.tag == 0 {
            return Datum::Integer(word.bits);
        } else if word.bits == NIL_BITS {
            return Datum::Nil;
        }
        let own = self.descriptor(word.tag);
        let block = self.descriptor(own.block);
        Datum::Address(Address {
            tag: word.tag,
            block: own.block,
            origin: block.start as usize,
            offset: (word.bits - block.start as i64) as i32,
            window: (own.window_length > 0).then_some((own.extent, own.window_length.into())),
            length: (block.flags & PRESENT != 0).then_some(block.extent as u32),
            is_read_only: block.read_only != 0,
            has_shadows: true,
        })
    }

    pub fn start_of(&self, block: u32) -> Word {
        Word { bits: self.descriptor(block).start as i64, tag: block }
    }

    /// The length of a new block, if the run may hold it.
    #[inline]
    fn admit(&mut self, length: u64, purpose: Purpose) -> Result<u32, Limit> {
        let room = self.max_cells - self.peak_cells + self.context().spare_cells as u64;
        let fits = length <= BLOCK_UNITS.into() && (!purpose.is_counted || length <= room);
        if fits { Ok(length as u32) } else { Err(Limit::Cells) }
    }

    /// Cells were added beyond the peak.
    pub fn raise_peak(&mut self) -> Result<(), Limit> {
        let cells = self.peak_cells + std::mem::take(&mut self.context().spare_cells).unsigned_abs();
        if cells > self.max_cells {
            return Err(Limit::Cells);
        }
        self.peak_cells = cells;
        Ok(())
    }

    #[inline]
    fn new_tag(&mut self) -> Result<u32, Limit> {
        if let Some(tag) = self.free_tags.pop() {
            return Ok(tag);
        } else if self.next_index == layout::TAGS {
            return Err(Limit::Memory);
        }
        self.arena.charge(size_of::<Descriptor>())?;
        self.next_index += 1;
        Ok(layout::tag(self.next_index - 1))
    }

    /// Gives the tag of a new block of zeros.
    #[inline]
    pub fn alloc(&mut self, length: u64, purpose: Purpose) -> Result<u32, Limit> {
        let length = self.admit(length, purpose)?;
        let (tag, start) = (self.new_tag()?, self.arena.take(length)?);
        self.begin(tag, start as u64, length, purpose, 0).map(|()| tag)
    }

    /// Gives the start of a new block of zeros, which lies where the compiler chose.
    pub fn make(&mut self, length: u64, purpose: Purpose, storage: Storage) -> Result<Word, Limit> {
        let Storage::Static { position, tag } = storage else {
            return self.alloc(length, purpose).map(|tag| self.start_of(tag));
        };
        let length = self.admit(length, purpose)?;
        self.arena.charge(if purpose.is_counted { length as usize } else { 0 })?;
        let start = self.context as i64 + layout::STATICS + i64::from(position);
        self.begin(tag, start as u64, length, purpose, STATIC).map(|()| self.start_of(tag))
    }

    pub fn make_of(&mut self, bytes: &[u8], purpose: Purpose, storage: Storage) -> Result<Word, Limit> {
        let start = self.make(bytes.len() as u64, purpose, storage)?;
        self.overwrite(self.whole(start.tag)).copy_from_slice(bytes);
        Ok(start)
    }

    /// The bytes of a block, which are none once it has ended.
    pub fn whole(&self, block: u32) -> Span {
        let Descriptor { start, places, .. } = *self.descriptor(block);
        Span { start: start as usize, length: places[0] as usize, has_shadows: true }
    }

    #[inline]
    fn begin(&mut self, tag: u32, start: u64, length: u32, purpose: Purpose, flags: u8) -> Result<(), Limit> {
        self.age += 1;
        *self.descriptor_mut(tag) = Descriptor {
            start,
            places: places(length),
            floor: start - (1 << 31),
            span: u32::MAX.into(),
            age: self.age,
            block: tag,
            next: 0,
            extent: length as i32,
            window_length: 0,
            read_only: -i8::from(purpose.is_read_only),
            flags: flags | PRESENT | if purpose.is_counted { COUNTED } else { 0 },
        };
        if purpose.is_counted {
            self.context().spare_cells -= i64::from(length);
        }
        if self.context().spare_cells < 0 { self.raise_peak() } else { Ok(()) }
    }

    /// Ends a block, if it has not ended.
    #[inline]
    pub fn end(&mut self, block: u32) {
        let Descriptor { start, extent, flags, .. } = *self.descriptor(block);
        if flags & PRESENT == 0 {
            return;
        }
        self.descriptor_mut(block).flags &= !PRESENT;
        let mut tag = block;
        while tag != 0 {
            self.descriptor_mut(tag).places = [0; 4];
            tag = self.descriptor(tag).next;
        }
        if flags & COUNTED != 0 {
            self.context().spare_cells += i64::from(extent);
        }
        if flags & EXPOSED != 0 {
            self.retire_number(block);
        }
        if flags & STATIC == 0 {
            // SAFETY: the arena gave these bytes, and no descriptor reaches them now.
            unsafe { self.arena.give_back(start as usize, extent as u32) };
        }
    }

    /// The tag of `@window(word, length)`, or [`NIL_TAG`].
    #[inline]
    pub fn window(&mut self, word: Word, length: u32) -> Result<u32, Limit> {
        let Datum::Address(address) = self.datum(word).confined(length) else { return Ok(NIL_TAG) };
        let place = ((word.bits as u64 ^ u64::from(length) << 48).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 54) as usize;
        let recent = self.descriptor(self.recent_windows[place]);
        if (recent.block, recent.extent, u32::from(recent.window_length)) != (address.block, address.offset, length) {
            self.recent_windows[place] = self.new_window(address, length)?;
        }
        Ok(self.recent_windows[place])
    }

    fn new_window(&mut self, address: Address, length: u32) -> Result<u32, Limit> {
        let (tag, block) = (self.new_tag()?, *self.descriptor(address.block));
        let bits = address.word().bits as u64;
        let start = bits.max(block.start);
        let end = (bits + u64::from(length)).min(block.start + u64::from(block.places[0]));
        let floor = (bits - (1 << 15)).max(block.floor);
        *self.descriptor_mut(tag) = Descriptor {
            start,
            places: places(end.saturating_sub(start) as u32),
            floor,
            span: (bits + (1 << 15) - 1).min(block.floor + block.span) - floor,
            extent: address.offset,
            window_length: length as u16,
            flags: 0,
            ..block
        };
        self.descriptor_mut(address.block).next = tag;
        Ok(tag)
    }
}
