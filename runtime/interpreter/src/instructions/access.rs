//! Loads, stores, and the addresses that they take in.
//!
//! All of them reach `@index(b, c, y) + x`, or `b + x` if there is no `c`. A windowed one reaches
//! `@index(@window(b + outer, length), c, stride) + offset`, with `outer` above `offset` in `x` and `length` above
//! `stride` in `y`. Where there is an index the offset is below 2^15, so no address in bounds comes from a `nil`.

use super::*;
use crate::code::mode::TINY;
use crate::dispatch::{At, Core, Flow, Instruction, Need};
use crate::heap::{Block, FIRST_BASE, FIRST_IDENTITY, GROUP};
use crate::store::{Store as Heap, extended};
use crate::word::Word;
use pcc_engine::Stop;

/// The form of a load or store, for when its fast path gives up.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    access: Access,
    modes: u8,
    is_windowed: bool,
    /// The mode of what is stored, or `NONE` for a load.
    value: u8,
}

impl Shape {
    const fn new(access: u8, modes: u8, is_windowed: u8, value: u8) -> Self {
        // The result before is in its register too.
        const fn in_register(mode: u8) -> u8 {
            if mode == LAST { INT } else { mode }
        }
        let modes = pair(mode::left(modes), in_register(mode::right(modes)));
        Self { access: Access::ALL[access as usize], modes, is_windowed: is_windowed == YES, value: in_register(value) }
    }

    /// Does what the statement means.
    pub fn perform(self, heap: &mut Heap<'_>, at: At<'_>) -> Result<(), Stop> {
        let (address, offset) = (address_of(at, self.modes, self.is_windowed), offset(at.fields, self.is_windowed));
        if self.value != NONE {
            return heap.store(address, offset, self.access, at.read(self.value, at.fields.a));
        }
        at.give(heap.load(address, offset, self.access)?, matches!(self.access, Access::Cell | Access::Pointer));
        Ok(())
    }
}

#[inline(always)]
fn offset(fields: &Fields, is_windowed: bool) -> i32 {
    if is_windowed { fields.x & 0xffff } else { fields.x }
}

#[inline(always)]
fn stride(fields: &Fields, is_windowed: bool) -> i64 {
    if is_windowed { fields.y & 0xffff } else { fields.y }.into()
}

/// The window's distance from `b`, and its length.
#[inline(always)]
fn window(fields: &Fields) -> (i64, i64) {
    ((fields.x >> 16).into(), (fields.y >> 16).into())
}

/// The address, without its offset.
#[cfg_attr(threaded, inline(always))]
fn address_of(at: At<'_>, modes: u8, is_windowed: bool) -> Word {
    let (mut base, index) = at.operands(modes);
    if is_windowed {
        let (outer, length) = window(at.fields);
        base = base.add(Word::int(outer)).window(length);
    }
    if mode::right(modes) == NONE { base } else { base.index(index, stride(at.fields, is_windowed)) }
}

/// `a :=` the address.
struct Address<const MODES: u8, const IS_WINDOWED: u8>;

impl<const MODES: u8, const IS_WINDOWED: u8> Instruction for Address<MODES, IS_WINDOWED> {
    #[inline(always)]
    fn run<'r>(_: &mut Core<'r, '_>, at: At<'r>) -> Flow<'r> {
        at.give(address_of(at, MODES, IS_WINDOWED == YES), true)
    }
}

pub fn address(modes: u8, is_windowed: u8) -> Option<Handler> {
    offer!(Address<M, W> where [M = modes in [WIDE_INT, STATIC_INT, WIDE_WIDE], W = is_windowed in [NO, YES]]);
    offer!(Address<M, W> where [M = modes in [WIDE_NONE, STATIC_NONE], W = is_windowed in [YES]]);
    if cfg!(threaded) {
        offer!(Address<M, W> where [M = modes in [WIDE_LAST, STATIC_LAST], W = is_windowed in [NO, YES]]);
    }
    None
}

/// The block and the place in it that an access reaches, if its windows allow that. The block may be too short.
#[cfg_attr(threaded, inline(always))]
fn locate<'c, 'm, const MODES: u8, const IS_WINDOWED: u8>(
    core: &'c mut Core<'_, 'm>,
    at: &At<'_>,
    width: u32,
) -> Option<(&'c mut Block<'m>, usize)> {
    let (is_windowed, (base, index)) = (IS_WINDOWED == YES, at.operands(MODES));
    let mut delta = i64::from(offset(at.fields, is_windowed));
    if mode::right(MODES) != NONE {
        let (distance, overflows) = index.bits.overflowing_mul(stride(at.fields, is_windowed));
        if overflows && mode::left(MODES) != PROVED {
            return None;
        }
        // A sum that wraps lands far outside any block.
        delta = delta.wrapping_add(distance);
    }
    let mut reach = (delta, width);
    if is_windowed {
        let (outer, length) = window(at.fields);
        if !(0..=length - i64::from(width)).contains(&delta) {
            return None;
        }
        (reach, delta) = ((outer, length as u32), outer + delta);
    }
    let table = &mut core.store.bytes.table;
    let block = match mode::left(MODES) {
        STATIC => table.at(at.fields.b.into())?,
        PROVED => table.at(table.place(base.block))?,
        _ => table.get_mut(base).ok().filter(|_| base.window_allows(reach.0, reach.1))?,
    };
    Some((block, usize::try_from(base.offset().wrapping_add(delta) as u64).ok()?))
}

/// `a := ACCESS[…]`
struct Load<const ACCESS: u8, const MODES: u8, const IS_WINDOWED: u8>;

impl<const ACCESS: u8, const MODES: u8, const IS_WINDOWED: u8> Instruction for Load<ACCESS, MODES, IS_WINDOWED> {
    #[inline(always)]
    fn run<'r>(core: &mut Core<'r, '_>, at: At<'r>) -> Flow<'r> {
        let access = const { Access::ALL[ACCESS as usize] };
        let value = if access == Access::Cell {
            core.store.cells.cell(at.operands(MODES).0, at.fields.x.into()).ok().copied()
        } else if let Some((block, place)) = locate::<MODES, IS_WINDOWED>(core, &at, access.width()) {
            load_from(block, place, access, mode::left(MODES) == PROVED)
        } else {
            None
        };
        match value {
            Some(value) => at.give(value, matches!(access, Access::Cell | Access::Pointer)),
            None => Flow::Leave(const { Need::Access(Shape::new(ACCESS, MODES, IS_WINDOWED, NONE)) }),
        }
    }
}

#[inline(always)]
fn load_from(block: &Block<'_>, place: usize, access: Access, is_plain: bool) -> Option<Word> {
    let width = access.width() as usize;
    let mut bytes = [0; GROUP];
    bytes[..width].copy_from_slice(block.bytes().get(place..)?.get(..width)?);
    let bits = extended(i64::from_le_bytes(bytes), access);
    if access != Access::Pointer {
        return (is_plain || !block.near_address(place, width)).then_some(Word::int(bits));
    }
    let mark = block.marks.get(place / GROUP).copied().unwrap_or(0);
    let is_whole = mark >= FIRST_IDENTITY || (mark == 0 && bits < FIRST_BASE);
    (is_whole && place.is_multiple_of(GROUP)).then_some(Word { bits, block: mark })
}

/// `ACCESS[…] := a`
struct Store<const ACCESS: u8, const MODES: u8, const IS_WINDOWED: u8, const VALUE: u8>;

impl<const ACCESS: u8, const MODES: u8, const IS_WINDOWED: u8, const VALUE: u8> Instruction
    for Store<ACCESS, MODES, IS_WINDOWED, VALUE>
{
    #[inline(always)]
    fn run<'r>(core: &mut Core<'r, '_>, at: At<'r>) -> Flow<'r> {
        let (access, value) = (const { Access::ALL[ACCESS as usize] }, at.read(VALUE, at.fields.a));
        let done = if access == Access::Cell {
            core.store.cells.cell(at.operands(MODES).0, at.fields.x.into()).ok().map(|cell| *cell = value)
        } else if let Some((block, place)) = locate::<MODES, IS_WINDOWED>(core, &at, access.width()) {
            store_in(block, place, access, value, mode::left(MODES) == PROVED)
        } else {
            None
        };
        match done {
            Some(()) => Flow::Next(value.bits),
            None => Flow::Leave(const { Need::Access(Shape::new(ACCESS, MODES, IS_WINDOWED, VALUE)) }),
        }
    }
}

#[inline(always)]
fn store_in(block: &mut Block<'_>, place: usize, access: Access, value: Word, is_plain: bool) -> Option<()> {
    let width = access.width() as usize;
    let marks = access == Access::Pointer && place / GROUP < block.marks.len();
    let is_simple = match access {
        Access::Pointer if marks => value.block >= 0 && place.is_multiple_of(GROUP),
        Access::Pointer => value.block == 0,
        _ => value.block == 0 && (is_plain || !block.near_address(place, width)),
    };
    let bytes = block.writable_bytes().filter(|_| is_simple)?.get_mut(place..)?.get_mut(..width)?;
    bytes.copy_from_slice(&value.bits.to_le_bytes()[..width]);
    if marks && let Some(mark) = block.marks.get_mut(place / GROUP) {
        *mark = value.block;
    }
    Some(())
}

const CELL: u8 = Access::Cell as u8;
const I8: u8 = Access::I8 as u8;
const I16: u8 = Access::I16 as u8;
const I32: u8 = Access::I32 as u8;
const I64: u8 = Access::I64 as u8;
const POINTER: u8 = Access::Pointer as u8;
const U8: u8 = Access::U8 as u8;
const U16: u8 = Access::U16 as u8;
const U32: u8 = Access::U32 as u8;

pub fn load(access: u8, modes: u8, is_windowed: u8) -> Option<Handler> {
    macro_rules! forms {
        ($modes:tt, $is_windowed:tt) => {
            forms!([I8, I16, I32, I64, POINTER, U8, U16, U32], $modes, $is_windowed)
        };
        ($accesses:tt, $modes:tt, $is_windowed:tt) => {
            offer!(Load<A, M, W> where [W = is_windowed in $is_windowed, M = modes in $modes, A = access in $accesses])
        };
    }
    forms!([CELL], [WIDE_NONE], [NO]);
    forms!([WIDE_NONE], [NO]);
    forms!([I16, I32, U8, U16, U32], [WIDE_INT, STATIC_INT], [NO]);
    forms!([I32, U8, U32], [STATIC_NONE, PROVED_NONE, PROVED_INT], [NO]);
    if cfg!(threaded) {
        forms!([STATIC_NONE, PROVED_NONE, PROVED_INT, PROVED_LAST], [NO]);
        forms!([WIDE_INT, WIDE_LAST, STATIC_INT, STATIC_LAST], [NO, YES]);
    }
    None
}

pub fn store(access: u8, modes: u8, is_windowed: u8, value: u8) -> Option<Handler> {
    macro_rules! forms {
        ($accesses:tt, $modes:tt, $is_windowed:tt, $values:tt) => {
            offer!(Store<A, M, W, V> where [
                W = is_windowed in $is_windowed, V = value in $values, M = modes in $modes, A = access in $accesses
            ])
        };
    }
    forms!([CELL, I8, I16, I32, I64, POINTER], [WIDE_NONE], [NO], [INT, WIDE]);
    forms!([I8, I16, I32], [WIDE_INT, STATIC_INT], [NO], [INT]);
    forms!([I8, I32], [STATIC_NONE, PROVED_NONE, PROVED_INT], [NO], [INT]);
    if cfg!(threaded) {
        forms!([I8, I16, I32, I64], [WIDE_NONE, STATIC_NONE, PROVED_NONE, PROVED_INT], [NO], [INT, LAST, TINY]);
        forms!([I8, I16, I32, I64], [WIDE_INT, STATIC_INT], [NO, YES], [INT, LAST, TINY]);
        forms!([POINTER], [WIDE_NONE, STATIC_NONE, PROVED_NONE, PROVED_INT], [NO], [WIDE, TINY]);
        forms!([POINTER], [WIDE_INT, STATIC_INT], [NO, YES], [WIDE, TINY]);
    }
    None
}
