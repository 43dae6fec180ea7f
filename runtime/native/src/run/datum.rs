//! Values as the services see them, with the exact rules for moving an address and reaching memory through it.

use pcc_engine::Cause;

/// A value as compiled code holds it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Word {
    pub bits: i64,
    pub tag: u32,
}

impl From<i64> for Word {
    fn from(bits: i64) -> Self {
        Self { bits, tag: 0 }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Datum {
    Nil,
    Integer(i64),
    Address(Address),
}

#[derive(Clone, Copy, Debug)]
pub struct Address {
    /// The tag that it had before any step, and its block's. Both are 0 for a block in a frame.
    pub tag: u32,
    pub block: u32,
    /// Where the block starts in memory.
    pub origin: usize,
    pub offset: i32,
    /// The offset of the window's start, and its length.
    pub window: Option<(i32, u32)>,
    /// The block's length, unless it has ended.
    pub length: Option<u32>,
    pub is_read_only: bool,
    /// The block's shadows are kept true. Those of a block in a frame that never holds an address are not.
    pub has_shadows: bool,
}

/// Bytes of a block that has not ended. Only a successful check makes one.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub(super) start: usize,
    pub(super) length: usize,
    pub(super) has_shadows: bool,
}

impl Datum {
    pub fn integer(self) -> Result<i64, Cause> {
        if let Self::Integer(value) = self { Ok(value) } else { Err(Cause::NotAnInteger) }
    }

    pub fn size(self) -> Result<u64, Cause> {
        u64::try_from(self.integer()?).map_err(|_| Cause::NegativeSize)
    }

    pub fn is_true(self) -> bool {
        !matches!(self, Self::Nil | Self::Integer(0))
    }

    pub fn moved(self, count: i64, stride: i64) -> Self {
        match self {
            Self::Nil => Self::Nil,
            Self::Integer(value) => Self::Integer(value.wrapping_add(count.wrapping_mul(stride))),
            Self::Address(address) => {
                let offset = count.checked_mul(stride).and_then(|delta| delta.checked_add(address.offset.into()));
                let offset = offset.and_then(|offset| i32::try_from(offset).ok());
                let is_near = |&offset: &i32| {
                    address.window.is_none_or(|(start, _)| i16::try_from(i64::from(offset) - i64::from(start)).is_ok())
                };
                offset.filter(is_near).map_or(Self::Nil, |offset| Self::Address(Address { offset, ..address }))
            }
        }
    }

    pub fn confined(self, length: u32) -> Self {
        match self {
            Self::Address(address) if address.window_allows(0, length.into()) => {
                Self::Address(Address { window: Some((address.offset, length)), ..address })
            }
            _ => Self::Nil,
        }
    }

    /// The address and its block's length, if the block is there to be read, or written.
    pub fn present(self, is_write: bool) -> Result<(Address, u32), Cause> {
        let Self::Address(address) = self else { return Err(Cause::NotAnAddress) };
        let length = address.length.ok_or(Cause::Ended)?;
        if is_write && address.is_read_only { Err(Cause::ReadOnly) } else { Ok((address, length)) }
    }

    /// The same, for the start of a block.
    pub fn block(self, is_write: bool) -> Result<(Address, u32), Cause> {
        let (address, length) = self.present(is_write)?;
        if address.offset == 0 { Ok((address, length)) } else { Err(Cause::NotABlockStart) }
    }

    /// The `width` bytes that lie `delta` further on.
    pub fn span(self, delta: i32, width: u64, is_write: bool) -> Result<Span, Cause> {
        self.span_for(delta, width, is_write, Ok(()))
    }

    /// The same for a store, whose `value` is judged after the window and before the block's end.
    pub fn span_for(self, delta: i32, width: u64, is_write: bool, value: Result<(), Cause>) -> Result<Span, Cause> {
        let (address, length) = self.present(is_write)?;
        let at = u64::try_from(i64::from(address.offset) + i64::from(delta)).ok();
        let at = at.filter(|_| address.window_allows(delta, width)).ok_or(Cause::OutOfBounds)?;
        value?;
        if at.saturating_add(width) > length.into() {
            return Err(Cause::OutOfBounds);
        }
        Ok(Span { start: address.origin + at as usize, length: width as usize, has_shadows: address.has_shadows })
    }
}

impl Address {
    fn window_allows(self, delta: i32, width: u64) -> bool {
        self.window.is_none_or(|(start, length)| {
            let distance = u64::try_from(i64::from(self.offset) - i64::from(start) + i64::from(delta));
            distance.is_ok_and(|distance| distance.saturating_add(width) <= length.into())
        })
    }

    /// Right only if no step has confined it.
    pub fn word(self) -> Word {
        Word { bits: self.origin as i64 + i64::from(self.offset), tag: self.tag }
    }
}
