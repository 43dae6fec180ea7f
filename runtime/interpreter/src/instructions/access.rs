//! Loads, stores, and the addresses that they take in.
//!
//! All of them reach `@index(b, c, y) + x`, or `b + x` if there is no `c`. A windowed one reaches
//! `@index(@window(b + outer, length), c, stride) + offset`, with `outer` above `offset` in `x` and `length` above
//! `stride` in `y`. `d` is the kind of access. Where there is an index the offset is below 2^15, so no address in bounds comes from a `nil`.

use super::*;
use crate::code::mode::TINY;
use crate::dispatch::{At, Core, Flow, Instruction, Need, likely};
use crate::heap::{Block, FIRST_BASE, GROUP};
use crate::store::{Store as Heap, extended, report_store};
use crate::word::Word;
use pcc_engine::{Stop, World};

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
    #[inline(always)]
    const fn new(access: Access, modes: u8, is_windowed: u8, value: u8) -> Self {
        // The result before is in its register too.
        const fn in_register(mode: u8) -> u8 {
            if mode == LAST { INT } else { mode }
        }
        let modes = pair(mode::left(modes), in_register(mode::right(modes)));
        Self { access, modes, is_windowed: is_windowed == YES, value: in_register(value) }
    }

    /// The shape of a store, as one number.
    pub fn code_of(form: &Form) -> i32 {
        let Action::Store { access, is_windowed, value } = form.action else { return 0 };
        i32::from_le_bytes([access as u8, form.modes, is_windowed.into(), value])
    }

    pub const fn from_code(code: i32) -> Self {
        let [access, modes, is_windowed, value] = code.to_le_bytes();
        Self::new(Access::ALL[access as usize], modes, is_windowed, value)
    }

    /// Tells the host of a store that has happened.
    pub fn report(self, at: At<'_>, world: &mut World<'_, '_>) {
        let (address, offset) = (address_of(at, self.modes, self.is_windowed), offset(at.fields, self.is_windowed));
        report_store(world, address, offset, self.access, at.read(self.value, at.fields.a));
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
pub struct Address<const MODES: u8, const IS_WINDOWED: u8>;

impl<const MODES: u8, const IS_WINDOWED: u8> Instruction for Address<MODES, IS_WINDOWED> {
    #[inline(always)]
    fn run<'r>(_: &mut Core<'r, '_>, at: At<'r>) -> Flow<'r> {
        if mode::left(MODES) != PROVED {
            return at.give(address_of(at, MODES, IS_WINDOWED == YES), true);
        }
        // It is noted that the result is an address with no window.
        let (base, index) = at.operands(MODES);
        let distance =
            if mode::right(MODES) == NONE { at.fields.x } else { at.fields.y.wrapping_mul(index.bits as i32) };
        at.give(Word { bits: (base.bits as u32).wrapping_add(distance as u32).into(), ..base }, true)
    }
}

pub fn address(modes: u8, is_windowed: u8) -> Option<Handler> {
    offer!(Address<M, W> where [M = modes in [WIDE_INT, STATIC_INT, WIDE_WIDE], W = is_windowed in [NO, YES]]);
    offer!(Address<M, W> where [M = modes in [WIDE_NONE, STATIC_NONE], W = is_windowed in [YES]]);
    if cfg!(threaded) {
        offer!(Address<M, W> where [M = modes in [PROVED_NONE, PROVED_INT, PROVED_LAST], W = is_windowed in [NO]]);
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
    // That of a static is never negative.
    let (offset, has_no_sign) = (offset(at.fields, is_windowed), mode::left(MODES) == STATIC);
    let mut delta = if has_no_sign { (offset as u32).into() } else { i64::from(offset) };
    if mode::right(MODES) != NONE {
        let (distance, overflows) = index.bits.overflowing_mul(stride(at.fields, is_windowed));
        likely(!overflows || mode::left(MODES) == PROVED)?;
        // A sum that wraps lands far outside any block.
        delta = delta.wrapping_add(distance);
    }
    let mut reach = (delta, width);
    if is_windowed {
        let (outer, length) = window(at.fields);
        likely(delta >= 0)?;
        likely(delta <= length - i64::from(width))?;
        (reach, delta) = ((outer, length as u32), outer + delta);
    }
    let (table, place) = (&mut core.store.bytes.table, base.offset().wrapping_add(delta));
    match mode::left(MODES) {
        STATIC => Some((table.at(at.fields.b.into())?, usize::try_from(place as u64).ok()?)),
        PROVED => Some((table.at(table.place(base.block))?, place as u32 as usize)),
        _ => {
            likely(base.window_allows(reach.0, reach.1))?;
            Some((table.get_mut(base).ok()?, usize::try_from(place as u64).ok()?))
        }
    }
}

/// The `width` bytes from `place`, if a block of this length has them.
#[inline(always)]
fn within(length: usize, place: usize, width: usize) -> Option<core::ops::Range<usize>> {
    let (end, overflows) = place.overflowing_add(width);
    likely(!overflows)?;
    likely(end <= length).map(|()| place..end)
}

#[inline(always)]
fn access_of<const ACCESS: u8>(at: At<'_>) -> Access {
    let code = if ACCESS == ANY { at.fields.d } else { ACCESS };
    Access::ALL.get(usize::from(code)).copied().unwrap_or(Access::Cell)
}

/// `a := ACCESS[…]`
pub struct Load<const ACCESS: u8, const MODES: u8, const IS_WINDOWED: u8>;

impl<const ACCESS: u8, const MODES: u8, const IS_WINDOWED: u8> Instruction for Load<ACCESS, MODES, IS_WINDOWED> {
    #[inline(always)]
    fn run<'r>(core: &mut Core<'r, '_>, at: At<'r>) -> Flow<'r> {
        let access = access_of::<ACCESS>(at);
        let value = if ACCESS == CELL {
            core.store.cells.cell(at.operands(MODES).0, at.fields.x.into()).ok().copied()
        } else if let Some((block, place)) = locate::<MODES, IS_WINDOWED>(core, &at, access.width()) {
            load_from(block, place, access, mode::left(MODES) == PROVED)
        } else {
            None
        };
        match value {
            Some(value) => at.give(value, matches!(access, Access::Cell | Access::Pointer)),
            None => Flow::Leave(Need::Access(Shape::new(access, MODES, IS_WINDOWED, NONE))),
        }
    }
}

#[cfg_attr(threaded, inline(always))]
fn load_from(block: &Block<'_>, place: usize, access: Access, is_plain: bool) -> Option<Word> {
    let width = access.width() as usize;
    let bits = match *block.bytes().get(within(block.bytes().len(), place, width)?)? {
        [a] => a.into(),
        [a, b] => u16::from_le_bytes([a, b]).into(),
        [a, b, c, d] => u32::from_le_bytes([a, b, c, d]).into(),
        ref all => i64::from_le_bytes(all.try_into().ok()?),
    };
    let bits = extended(bits, access);
    if access != Access::Pointer {
        return likely(is_plain || !block.near_address(place, width)).map(|()| Word::int(bits));
    }
    likely(place.is_multiple_of(GROUP))?;
    match block.marks.get(place / GROUP).copied().unwrap_or(0) {
        // Any other number may have to be recovered.
        0 => likely(bits as u64 >> FIRST_BASE.ilog2() == 0).map(|()| Word::int(bits)),
        mark => likely(mark > 0xff).map(|()| Word { bits, block: mark }),
    }
}

/// `ACCESS[…] := a`
pub struct Store<const ACCESS: u8, const MODES: u8, const IS_WINDOWED: u8, const VALUE: u8>;

impl<const ACCESS: u8, const MODES: u8, const IS_WINDOWED: u8, const VALUE: u8> Instruction
    for Store<ACCESS, MODES, IS_WINDOWED, VALUE>
{
    #[inline(always)]
    fn run<'r>(core: &mut Core<'r, '_>, at: At<'r>) -> Flow<'r> {
        let (access, value) = (access_of::<ACCESS>(at), at.read(VALUE, at.fields.a));
        let done = if ACCESS == CELL {
            core.store.cells.cell(at.operands(MODES).0, at.fields.x.into()).ok().map(|cell| *cell = value)
        } else if let Some((block, place)) = locate::<MODES, IS_WINDOWED>(core, &at, access.width()) {
            store_in(block, place, access, value, mode::left(MODES) == PROVED)
        } else {
            None
        };
        match done {
            Some(()) => Flow::Next(value.bits),
            None => Flow::Leave(Need::Access(Shape::new(access, MODES, IS_WINDOWED, VALUE))),
        }
    }
}

#[cfg_attr(threaded, inline(always))]
fn store_in(block: &mut Block<'_>, place: usize, access: Access, value: Word, is_plain: bool) -> Option<()> {
    let width = access.width() as usize;
    let marks = access == Access::Pointer && place / GROUP < block.marks.len();
    match access {
        Access::Pointer if marks => likely(value.block >= 0).and_then(|()| likely(place.is_multiple_of(GROUP)))?,
        _ => likely(value.block == 0)?,
    }
    likely(access == Access::Pointer || is_plain || !block.near_address(place, width))?;
    let bytes = block.writable_bytes()?;
    let bytes = bytes.get_mut(within(bytes.len(), place, width)?)?;
    match bytes {
        [a] => *a = value.bits as u8,
        [a, b] => [*a, *b] = (value.bits as u16).to_le_bytes(),
        [_, _, _, _] => *bytes.first_chunk_mut()? = (value.bits as u32).to_le_bytes(),
        _ => *bytes.first_chunk_mut()? = value.bits.to_le_bytes(),
    }
    if marks && let Some(mark) = block.marks.get_mut(place / GROUP) {
        *mark = value.block;
    }
    Some(())
}

/// Whichever access of bytes `d` names. The compact form has few others.
const ANY: u8 = u8::MAX;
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
    if cfg!(threaded) {
        forms!([WIDE_NONE, STATIC_NONE, PROVED_NONE, PROVED_INT, PROVED_LAST], [NO]);
        forms!([WIDE_INT, WIDE_LAST, STATIC_INT, STATIC_LAST], [NO, YES]);
    } else if access != CELL {
        let access = ANY;
        offer!(Load<A, M, W> where [
            W = is_windowed in [NO], A = access in [ANY],
            M = modes in [WIDE_NONE, WIDE_INT, STATIC_NONE, STATIC_INT, PROVED_NONE, PROVED_INT]
        ]);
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
    forms!([CELL], [WIDE_NONE], [NO], [INT, WIDE]);
    if cfg!(not(threaded)) && access != CELL {
        let access = ANY;
        offer!(Store<A, M, W, V> where [
            W = is_windowed in [NO], A = access in [ANY], V = value in [INT],
            M = modes in [WIDE_NONE, WIDE_INT, STATIC_NONE, STATIC_INT, PROVED_NONE, PROVED_INT]
        ]);
        offer!(Store<A, M, W, V> where [
            W = is_windowed in [NO], A = access in [ANY], V = value in [WIDE], M = modes in [WIDE_NONE]
        ]);
    }
    if cfg!(threaded) {
        forms!([I8, I16, I32, I64, POINTER], [WIDE_NONE], [NO], [INT, WIDE]);
        forms!([I8, I16, I32, I64], [WIDE_NONE, STATIC_NONE, PROVED_NONE, PROVED_INT], [NO], [INT, LAST, TINY]);
        forms!([I8, I16, I32, I64], [WIDE_INT, STATIC_INT], [NO, YES], [INT, LAST, TINY]);
        forms!([POINTER], [WIDE_NONE, STATIC_NONE, PROVED_NONE, PROVED_INT], [NO], [WIDE, TINY]);
        forms!([POINTER], [WIDE_INT, STATIC_INT], [NO, YES], [WIDE, TINY]);
    }
    None
}
