//! One model for all the heaps: a block is a list of units, each a cell or a byte.

use super::Stop;
use super::value::{Address, BlockId, Value};
use pcc_format::instruction::Access;
use pcc_runtime::Cause;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug)]
pub enum Unit {
    Cell(Value),
    Disposed,
    Byte(u8),
    /// One of the eight aligned bytes of a whole address.
    Whole(Address),
    /// What is left of an address, unless the heap is numbered.
    Shard,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Own,
    Constant,
    Lent,
    LentReadOnly,
}

pub struct Block {
    pub units: Vec<Unit>,
    pub kind: Kind,
}

/// An address and a distance from it, as a statement names them.
#[derive(Clone, Copy)]
pub struct At(pub Value, pub i32);

#[derive(Default)]
pub struct Heap {
    pub is_numbered: bool,
    /// The blocks that have not ended.
    pub blocks: BTreeMap<BlockId, Block>,
    bases: BTreeMap<BlockId, i64>,
    numbers_taken: i64,
    /// The exposed blocks that have ended, in order.
    ended: Vec<BlockId>,
    made: usize,
    held: u64,
    pub peak: u64,
    /// Whether a statement has read or overwritten part of an address since this was cleared.
    pub touched_address: bool,
}

impl Heap {
    pub fn new(is_numbered: bool) -> Self {
        Self { is_numbered, ..Self::default() }
    }

    pub fn hold(&mut self, length: u64, max_held: u64) -> Result<usize, Stop> {
        self.held = self.held.checked_add(length).filter(|&held| held <= max_held).ok_or(Stop::Cells)?;
        self.peak = self.peak.max(self.held);
        Ok(length as usize)
    }

    pub fn make(&mut self, units: Vec<Unit>, kind: Kind, is_paper: bool) -> Value {
        self.made += 1;
        let mut block = BlockId { confined: None, number: self.made };
        if is_paper {
            let candidates = (0..).map(|number| BlockId { confined: Some(units.len()), number });
            block = candidates.into_iter().find(|block| !self.blocks.contains_key(block)).unwrap();
        }
        self.blocks.insert(block, Block { units, kind });
        Value::Address(Address { block, offset: 0, window: None })
    }

    fn block(&self, value: Value, writes: bool) -> Result<(Address, &Block), Stop> {
        let Value::Address(address) = value else { return Err(Cause::NotAnAddress.into()) };
        let block = self.blocks.get(&address.block).ok_or(Cause::Ended)?;
        if writes && matches!(block.kind, Kind::Constant | Kind::LentReadOnly) {
            return Err(Cause::ReadOnly.into());
        }
        Ok((address, block))
    }

    pub fn whole_block(&self, start: Value, writes: bool) -> Result<(BlockId, usize), Stop> {
        let (address, block) = self.block(start, writes)?;
        if address.offset == 0 { Ok((address.block, block.units.len())) } else { Err(Cause::NotABlockStart.into()) }
    }

    pub fn end(&mut self, id: BlockId) {
        let block = self.blocks.remove(&id).unwrap();
        if block.kind == Kind::Own {
            self.held -= block.units.iter().filter(|unit| !matches!(unit, Unit::Disposed)).count() as u64;
        }
        self.ended.extend(self.bases.contains_key(&id).then_some(id));
    }

    pub fn dispose(&mut self, at: At) -> Result<(), Stop> {
        self.write(at, &[Unit::Disposed])?;
        self.held -= 1;
        let (address, block) = self.block(at.0, true)?;
        if block.units.iter().all(|unit| matches!(unit, Unit::Disposed)) {
            self.blocks.remove(&address.block);
        }
        Ok(())
    }

    fn number_if_known(&self, address: Address) -> Option<i64> {
        let is_known =
            self.blocks.contains_key(&address.block) || self.ended.iter().rev().take(16).any(|&id| id == address.block);
        Some(if is_known { *self.bases.get(&address.block)? } else { 1 << 31 } + address.offset)
    }

    pub fn expose(&mut self, address: Address) -> i64 {
        if self.number_if_known(address).is_none() {
            self.bases.insert(address.block, (1 << 32) + self.numbers_taken);
            self.numbers_taken +=
                (self.blocks[&address.block].units.len().next_multiple_of(4096) + (1 << 24) + 4096) as i64;
        }
        self.number_if_known(address).unwrap()
    }

    pub fn recover(&self, number: i64) -> Value {
        let found = self.bases.iter().find(|&(id, &base)| {
            self.blocks.get(id).is_some_and(|block| (base..=base + block.units.len() as i64).contains(&number))
        });
        found.map_or(Value::Int(number), |(&block, base)| {
            Value::Address(Address { block, offset: number - base, window: None })
        })
    }

    /// The checks that come before that of a stored value. Gives the block and the first offset.
    fn reach(&self, At(value, delta): At, length: u64, writes: bool) -> Result<(BlockId, usize), Stop> {
        let (address, _) = self.block(value, writes)?;
        let start = i128::from(address.offset) + i128::from(delta);
        let (low, high) = address.window.map_or((0, i128::MAX), |(low, high)| (low.max(0).into(), high.into()));
        if start < low || start + i128::from(length) > high {
            return Err(Cause::OutOfBounds.into());
        }
        Ok((address.block, start as usize))
    }

    /// The block, the first offset and the units.
    pub fn check(&mut self, at: At, length: u64, writes: bool) -> Result<(BlockId, usize, Vec<Unit>), Stop> {
        let (block, start) = self.reach(at, length, writes)?;
        let units = self.blocks[&block].units.get(start..).and_then(|rest| rest.get(..length as usize));
        let units = units.ok_or(Cause::OutOfBounds)?;
        self.touched_address |= units.iter().any(|unit| matches!(unit, Unit::Whole(_) | Unit::Shard));
        if units.iter().any(|unit| matches!(unit, Unit::Disposed)) {
            return Err(Cause::Disposed.into());
        }
        Ok((block, start, units.into()))
    }

    /// The bytes. Addresses among them are exposed.
    pub fn bytes(&mut self, at: At, length: u64) -> Result<Vec<u8>, Stop> {
        let (_, start, units) = self.check(at, length, false)?;
        let byte = |(offset, unit): (usize, Unit)| match unit {
            Unit::Byte(byte) => Ok(byte),
            Unit::Whole(address) if self.is_numbered => Ok(self.expose(address).to_le_bytes()[offset % 8]),
            _ => Err(Cause::AddressBytes.into()),
        };
        (start..).zip(units).map(byte).collect()
    }

    pub fn write_bytes(&mut self, at: At, bytes: &[u8]) -> Result<(), Stop> {
        self.write(at, &bytes.iter().copied().map(Unit::Byte).collect::<Vec<_>>())
    }

    /// An address survives only in a group of eight bytes that is written whole.
    fn write(&mut self, at: At, new: &[Unit]) -> Result<(), Stop> {
        let (block, start, _) = self.check(at, new.len() as u64, true)?;
        let mut units = self.blocks[&block].units.clone();
        units[start..start + new.len()].copy_from_slice(new);
        for edge in [start, start + new.len()].into_iter().filter(|edge| edge % 8 != 0) {
            for (index, unit) in units.iter_mut().skip(edge / 8 * 8).take(8).enumerate() {
                if let Unit::Whole(address) = *unit {
                    let byte = self.number_if_known(address).unwrap_or(0).to_le_bytes()[index];
                    *unit = if self.is_numbered { Unit::Byte(byte) } else { Unit::Shard };
                }
            }
        }
        self.blocks.get_mut(&block).unwrap().units = units;
        Ok(())
    }

    pub fn copy(&mut self, to: At, from: At, length: u64) -> Result<(), Stop> {
        let (_, source, mut units) = self.check(from, length, false)?;
        let (_, target, _) = self.check(to, length, true)?;
        let end = source + units.len();
        for (offset, unit) in (source..).zip(&mut units) {
            let arrives_whole = source % 8 == target % 8 && source <= offset / 8 * 8 && offset / 8 * 8 + 8 <= end;
            if let (Unit::Whole(address), false) = (*unit, arrives_whole) {
                *unit = if self.is_numbered {
                    Unit::Byte(self.expose(address).to_le_bytes()[offset % 8])
                } else {
                    Unit::Shard
                };
            }
        }
        self.write(to, &units)
    }

    pub fn load(&mut self, at: At, access: Access) -> Result<Value, Stop> {
        match self.check(at, access.width().into(), false)? {
            (_, _, units) if let Unit::Cell(value) = units[0] => return Ok(value),
            (_, start, units) if let (Unit::Whole(address), Access::Pointer, 0) = (units[0], access, start % 8) => {
                return Ok(Value::Address(address));
            }
            _ => {}
        }
        let mut bytes = self.bytes(at, access.width().into())?;
        bytes.resize(8, 0);
        let spare = if matches!(access, Access::I8 | Access::I16 | Access::I32) { 64 - 8 * access.width() } else { 0 };
        let number = i64::from_le_bytes(bytes.try_into().unwrap()) << spare >> spare;
        Ok(if access == Access::Pointer { self.recover(number) } else { Value::Int(number) })
    }

    /// Gives the block and the first offset.
    pub fn store(&mut self, at: At, access: Access, value: Value) -> Result<(BlockId, usize), Stop> {
        let (block, start) = self.reach(at, access.width().into(), true)?;
        match (access, value) {
            (Access::Cell, _) => self.write(at, &[Unit::Cell(value)]),
            (Access::Pointer, Value::Address(address)) if start % 8 == 0 => self.write(at, &[Unit::Whole(address); 8]),
            (Access::Pointer, Value::Address(address)) => {
                self.check(at, 8, true)?;
                let number = if self.is_numbered { self.expose(address) } else { Err(Cause::Misaligned)? };
                self.write_bytes(at, &number.to_le_bytes())
            }
            (_, Value::Int(number)) => self.write_bytes(at, &number.to_le_bytes()[..access.width() as usize]),
            _ => Err(Cause::NotAnInteger.into()),
        }?;
        Ok((block, start))
    }
}
