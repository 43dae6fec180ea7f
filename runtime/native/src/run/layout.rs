//! How values and memory look to compiled code.
//!
//! A value is its *bits* and a *tag*. An integer has the tag 0. An address has a machine address for bits, and its tag
//! is the distance from the [`Context`] to a [`Descriptor`] of its block or window. [`NIL_BITS`] with any other tag than
//! 0 is `nil`, so moving an address never changes its tag.
//!
//! Each byte of a block has a *shadow* at the distance [`SHADOW`]. The shadow of a stored address is its tag twice, and
//! that of any other byte is 0. No byte of a tag is 0, so one load of any width shows whether bytes are plain.
//!
//! ```text
//! home:    | shadows (2 GiB) | stack | statics | context, globals | descriptors (4 GiB) |
//! stripe:  | shadows (2 GiB) | blocks (2 GiB) |
//! ```

use std::mem::offset_of;

pub const HALF: usize = 1 << 31;
/// Not a multiple of a page: processors stall a load that follows a store with the same low 12 bits.
pub const SHADOW: i32 = i32::MIN + 2112;
/// The start of a data half, which the last shadows overlap. It is the largest page, too.
pub const MARGIN: usize = 1 << 16;
pub const STATIC_BYTES: u32 = 1 << 28;
/// With the low bits of a tag, this puts each descriptor in one cache line.
pub const CONTEXT_SKEW: usize = 56;
/// From the context to the first static.
pub const STATICS: i64 = -(STATIC_BYTES as i64) - CONTEXT_SKEW as i64;
/// From the context to the first global. Each has 8 bytes for its bits, then 8 for its tag.
pub const GLOBALS: i32 = size_of::<Context>() as i32;
pub const MAX_GLOBALS: usize = (NIL_TAG as usize - GLOBALS as usize) / 16;

pub const NIL_BITS: i64 = i64::MIN;
pub const NIL_TAG: u32 = tag(0);
pub const TAGS: u32 = 4 * 255 * 255 * 255;
/// The first number that an exposed block gets.
pub const FIRST_NUMBER: i64 = 1 << 32;

pub const fn tag(index: u32) -> u32 {
    let line = index / 4;
    (8 + 64 * (index % 4)) | (1 + line % 255) << 8 | (1 + line / 255 % 255) << 16 | (1 + line / (255 * 255)) << 24
}

pub const fn static_tag(site: u32) -> u32 {
    tag(1 + site)
}

/// What the addresses with one tag may reach.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Descriptor {
    /// The first byte.
    pub start: u64,
    /// For accesses of 1, 2, 4 and 8 bytes, how many places they can start at. They are 0 once the block has ended.
    pub places: [u32; 4],
    /// Bits more than `span` above this are not an address.
    pub floor: u64,
    pub span: u64,
    /// Orders blocks. Integers have 0.
    pub age: u64,
    /// The tag of the whole block.
    pub block: u32,
    /// The block's next window, or 0.
    pub next: u32,
    /// A block's length, or the offset of a window's start.
    pub extent: i32,
    /// 0 for a whole block.
    pub window_length: u16,
    /// -1 if the block is read-only, else 0.
    pub read_only: i8,
    pub flags: u8,
}

/// Enough for an import with the most parameters.
const SLOTS: usize = 512;

/// What compiled code shares with the services.
#[repr(C)]
pub struct Context {
    /// The descriptor of the tag 0.
    pub integers: Descriptor,
    /// Its own address. Reading this again tells the compiler that descriptors may have changed.
    pub this: *mut Context,
    /// The steps left, which go below 0 until the code next looks.
    pub fuel: i64,
    pub checks: u64,
    /// The peak of cells, less those held now.
    pub spare_cells: i64,
    /// How many numbers from [`FIRST_NUMBER`] on have been given out.
    pub numbers: u64,
    /// A recursive function does not start below this.
    pub stack_floor: u64,
    /// The index of the service that is asked for.
    pub service: u64,
    /// Its operands, then its result.
    pub slots: [i64; SLOTS],
    pub machine: *mut (),
}

macro_rules! offsets {
    ($($name:ident $type:ident $field:ident,)*) => { $(pub const $name: i32 = offset_of!($type, $field) as i32;)* };
}

offsets! {
    START Descriptor start, PLACES Descriptor places, FLOOR Descriptor floor, SPAN Descriptor span, AGE Descriptor age,
    BLOCK Descriptor block, READ_ONLY Descriptor read_only,
    THIS Context this, FUEL Context fuel, CHECKS Context checks, SPARE_CELLS Context spare_cells,
    NUMBERS Context numbers, STACK_FLOOR Context stack_floor, SERVICE Context service, FIRST_SLOT Context slots,
}
