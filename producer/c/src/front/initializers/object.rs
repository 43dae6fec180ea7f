//! What is left of an initializer's writes once later ones have overridden earlier ones.

use crate::front::Unit;
use crate::types::Kind;
use rucc_base::hash::Map;
use rucc_sema::{ExprKind, InitEntry};
use rucc_types::TypeId;
use std::collections::BTreeMap;
use std::ops::Range;

/// An object with a range of more elements than this keeps its constants as bytes.
const LONG_RANGE: u64 = 256;
/// The most writes that the ranges of one initializer may make, and the most of them that are not plain numbers.
const WRITES: u64 = 1 << 26;
const ENTRIES: usize = 1 << 20;

pub enum Write {
    Clear(Range<u64>),
    /// A value, and its bits if it is a plain number.
    Value(InitEntry, Option<i64>),
    Bytes {
        offset: u64,
        bytes: Vec<u8>,
    },
    /// A union starts afresh unless this member is the one that it has.
    Choose {
        bits: Range<u64>,
        ty: TypeId,
        member: u64,
    },
    /// `writes` are for the last element of a range, and `earlier` ones lie `stride` bytes apart before it.
    Repeat {
        writes: Vec<Write>,
        earlier: u64,
        stride: u64,
    },
}

impl Write {
    pub fn value(unit: &Unit, entry: InitEntry) -> Self {
        let is_plain = unit.kind_of(entry.value).is_arithmetic() && unit.is_made_of_literals(entry.value);
        Self::Value(entry, is_plain.then(|| unit.constant(entry.value)?.as_int()).flatten())
    }

    fn is_bulky(&self) -> bool {
        match self {
            Self::Repeat { writes, earlier, .. } => *earlier > LONG_RANGE || writes.iter().any(Self::is_bulky),
            other => matches!(other, Self::Bytes { .. }),
        }
    }

    fn count(&self) -> u64 {
        let Self::Repeat { writes, earlier, .. } = self else { return 1 };
        writes.iter().map(Self::count).fold(0, u64::saturating_add).saturating_mul(earlier + 1)
    }
}

/// Puts the low bits of `value` at `bits` of `bytes`, which grows to hold them.
pub fn write_bits(bytes: &mut Vec<u8>, bits: Range<u64>, value: i64) {
    let (start, end) = ((bits.start / 8) as usize, bits.end.div_ceil(8) as usize);
    bytes.resize(bytes.len().max(end), 0);
    let mask = ((1u128 << (bits.end - bits.start)) - 1) << (bits.start % 8);
    let value = u128::from(value as u64) << (bits.start % 8) & mask;
    for ((byte, mask), value) in bytes[start..end].iter_mut().zip(mask.to_le_bytes()).zip(value.to_le_bytes()) {
        *byte = *byte & !mask | value;
    }
}

/// By its first bit, each entry that stands so far, after the count of those made before it.
type Entries = BTreeMap<u64, (usize, InitEntry)>;

pub struct Object<'u> {
    unit: &'u Unit<'u>,
    is_bulky: bool,
    bytes: Vec<u8>,
    values: Entries,
    /// They are apart, since later values may lie inside them.
    strings: Entries,
    made: usize,
    /// The member of each union that has one.
    members: Map<(u64, TypeId), u64>,
}

impl<'u> Object<'u> {
    /// The object's constant bytes, if it is large, and the entries to write over them in order.
    pub fn settle(unit: &'u Unit, writes: &[Write]) -> Result<(Vec<u8>, Vec<InitEntry>), String> {
        if writes.iter().map(Write::count).fold(0, u64::saturating_add) > WRITES {
            return Err(format!("the ranges of this initializer stand for more than {WRITES} values"));
        }
        let (bytes, values, strings, made, members) = Default::default();
        let mut object =
            Self { unit, is_bulky: writes.iter().any(Write::is_bulky), bytes, values, strings, made, members };
        writes.iter().try_for_each(|write| object.apply(write, 0))?;
        let mut entries: Vec<_> = object.values.into_values().chain(object.strings.into_values()).collect();
        entries.sort_unstable_by_key(|&(order, _)| order);
        Ok((object.bytes, entries.into_iter().map(|(_, entry)| entry).collect()))
    }

    /// Makes `write`, `back` bytes before where it says.
    fn apply(&mut self, write: &Write, back: u64) -> Result<(), String> {
        let moved = |bits: &Range<u64>| bits.start - 8 * back..bits.end - 8 * back;
        match write {
            Write::Clear(bits) => self.clear(moved(bits))?,
            &Write::Value(entry, constant) => self.add(InitEntry { offset: entry.offset - back, ..entry }, constant)?,
            Write::Bytes { offset, bytes } => self.put(offset - back, bytes),
            Write::Choose { bits, ty, member } => {
                if self.members.insert((moved(bits).start, *ty), *member).is_some_and(|old| old != *member) {
                    self.clear(moved(bits))?;
                }
            }
            Write::Repeat { writes, earlier, stride } => {
                for element in (0..=*earlier).rev() {
                    writes.iter().try_for_each(|write| self.apply(write, back + element * stride))?;
                }
            }
        }
        if self.values.len() + self.strings.len() + self.members.len() > ENTRIES {
            return Err(format!("this initializer has more than {ENTRIES} values that are not plain numbers"));
        }
        Ok(())
    }

    fn add(&mut self, entry: InitEntry, constant: Option<i64>) -> Result<(), String> {
        let (unit, bits, kind) = (self.unit, self.unit.bits_written(&entry), self.unit.kind_of(entry.value));
        if kind.is_scalar() {
            self.drop_values(&bits)?
        } else {
            self.clear(bits.clone())?
        }
        self.made += 1;
        match (constant, unit.tast[entry.value].kind) {
            (Some(value), _) if self.is_bulky => write_bits(&mut self.bytes, bits, value),
            (_, ExprKind::Str(string)) if self.is_bulky => {
                let bytes = unit.tast[string].bytes(unit.target);
                self.put(entry.offset, &bytes[..bytes.len().min(((bits.end - bits.start) / 8) as usize)]);
            }
            _ if bits.is_empty() => {}
            _ if kind == Kind::Array => _ = self.strings.insert(bits.start, (self.made, entry)),
            _ => _ = self.values.insert(bits.start, (self.made, entry)),
        }
        Ok(())
    }

    fn put(&mut self, offset: u64, bytes: &[u8]) {
        let range = offset as usize..offset as usize + bytes.len();
        self.bytes.resize(self.bytes.len().max(range.end), 0);
        self.bytes[range].copy_from_slice(bytes);
    }

    fn drop_values(&mut self, bits: &Range<u64>) -> Result<(), String> {
        while let Some((&first, (_, old))) = self.values.range(..bits.end).next_back()
            && let end = self.unit.bits_written(old).end
            && end > bits.start
            && !bits.is_empty()
        {
            if self.unit.kind_of(old.value) == Kind::Record && (first < bits.start || end > bits.end) {
                return Err(
                    "a later designator overrides part of a struct value, which compilers read differently".into()
                );
            }
            self.values.remove(&first);
        }
        Ok(())
    }

    fn clear(&mut self, bits: Range<u64>) -> Result<(), String> {
        self.drop_values(&bits)?;
        self.strings.extract_if(bits.clone(), |_, _| true).for_each(drop);
        let whole = (bits.start.div_ceil(8) as usize)..((bits.end / 8) as usize).min(self.bytes.len());
        self.bytes.get_mut(whole).unwrap_or_default().fill(0);
        Ok(())
    }
}
