//! One model for the three heaps: a block is a list of units, each a cell or a byte.

use super::Stop;
use super::value::{Address, BlockId, Value};
use pcc_format::instruction::Access;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug)]
pub enum Unit {
    Cell(Value),
    Disposed,
    Byte(u8),
    /// One of the eight aligned bytes of a whole address.
    Whole(Address),
    /// What is left of an address.
    Shard,
}

#[derive(Default)]
pub struct Heap {
    /// The blocks that have not ended.
    pub blocks: BTreeMap<BlockId, Vec<Unit>>,
    made: usize,
    held: u64,
    pub peak: u64,
}

impl Heap {
    pub fn allocate(&mut self, length: u64, fill: Unit, is_paper: bool, max_held: u64) -> Result<Value, Stop> {
        self.held = self.held.checked_add(length).filter(|&held| held <= max_held).ok_or(Stop::Cells)?;
        self.peak = self.peak.max(self.held);
        self.made += 1;
        let mut block = BlockId { confined: None, number: self.made };
        if is_paper {
            let candidates = (0..).map(|number| BlockId { confined: Some(length as usize), number });
            block = candidates.into_iter().find(|block| !self.blocks.contains_key(block)).unwrap();
        }
        self.blocks.insert(block, vec![fill; length as usize]);
        Ok(Value::Address(Address { block, offset: 0, window: None }))
    }

    pub fn whole_block(&self, start: Value) -> Result<(BlockId, &[Unit]), Stop> {
        let Value::Address(Address { block, offset: 0, .. }) = start else { return Err(Stop::Abort) };
        Ok((block, self.blocks.get(&block).ok_or(Stop::Abort)?))
    }

    pub fn free(&mut self, start: Value) -> Result<(), Stop> {
        let (block, _) = self.whole_block(start)?;
        let units = self.blocks.remove(&block).unwrap();
        self.held -= units.iter().filter(|unit| !matches!(unit, Unit::Disposed)).count() as u64;
        Ok(())
    }

    pub fn dispose(&mut self, at: Address) -> Result<(), Stop> {
        self.write(at, &[Unit::Disposed])?;
        self.held -= 1;
        if self.blocks[&at.block].iter().all(|unit| matches!(unit, Unit::Disposed)) {
            self.blocks.remove(&at.block);
        }
        Ok(())
    }

    pub fn read(&self, at: Address, length: u64) -> Result<Vec<Unit>, Stop> {
        let units = self.blocks.get(&at.block).ok_or(Stop::Abort)?;
        let (start, end) = (i128::from(at.offset), i128::from(at.offset) + i128::from(length));
        let within = |(low, high): (i64, i64)| i128::from(low) <= start && end <= i128::from(high);
        if !within((0, units.len() as i64)) || !at.window.is_none_or(within) {
            return Err(Stop::Abort);
        }
        let units = &units[start as usize..end as usize];
        if units.iter().any(|unit| matches!(unit, Unit::Disposed)) { Err(Stop::Abort) } else { Ok(units.into()) }
    }

    /// An address survives only in a group of eight bytes that is written whole.
    pub fn write(&mut self, at: Address, new: &[Unit]) -> Result<(), Stop> {
        self.read(at, new.len() as u64)?;
        let (units, start) = (self.blocks.get_mut(&at.block).unwrap(), at.offset as usize);
        units[start..start + new.len()].copy_from_slice(new);
        for edge in [start, start + new.len()].into_iter().filter(|edge| edge % 8 != 0) {
            units.iter_mut().skip(edge / 8 * 8).take(8).for_each(shatter);
        }
        Ok(())
    }

    pub fn copy(&mut self, to: Address, from: Address, length: u64) -> Result<(), Stop> {
        let mut units = self.read(from, length)?;
        if (to.offset - from.offset) % 8 != 0 {
            units.iter_mut().for_each(shatter);
        }
        self.write(to, &units)
    }

    pub fn load(&self, at: Address, access: Access) -> Result<Value, Stop> {
        let mut bytes = [0; 8];
        for (byte, unit) in bytes.iter_mut().zip(self.read(at, access.width().into())?) {
            match unit {
                Unit::Cell(value) => return Ok(value),
                Unit::Whole(address) if access == Access::Pointer && at.offset % 8 == 0 => {
                    return Ok(Value::Address(address));
                }
                Unit::Byte(stored) => *byte = stored,
                _ => return Err(Stop::Abort),
            }
        }
        let spare = if matches!(access, Access::I8 | Access::I16 | Access::I32) { 64 - 8 * access.width() } else { 0 };
        Ok(Value::Int(i64::from_le_bytes(bytes) << spare >> spare))
    }

    pub fn store(&mut self, at: Address, access: Access, value: Value) -> Result<(), Stop> {
        match (access, value) {
            (Access::Cell, _) => self.write(at, &[Unit::Cell(value)]),
            (Access::Pointer, Value::Address(address)) if at.offset % 8 == 0 => {
                self.write(at, &[Unit::Whole(address); 8])
            }
            (_, Value::Int(number)) => self.write(at, &number.to_le_bytes().map(Unit::Byte)[..access.width() as usize]),
            _ => Err(Stop::Abort),
        }
    }
}

fn shatter(unit: &mut Unit) {
    if let Unit::Whole(_) = unit {
        *unit = Unit::Shard;
    }
}
