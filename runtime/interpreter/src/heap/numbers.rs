//! The numbers that a numbered heap gives to the addresses that are exposed.

use super::block::Block;
use super::table::Table;
use crate::meter::Meter;
use crate::word::Word;
use alloc::vec::Vec;
use pcc_engine::Limit;

/// No smaller number is in a block that has not ended.
pub const FIRST_BASE: i64 = 1 << 32;
/// The base of every ended block but those that are remembered.
const FORGOTTEN_BASE: i64 = 1 << 31;
const REMEMBERED: usize = 16;
const PAGE: i64 = 4096;
const GAP: i64 = (1 << 24) + PAGE;

#[derive(Clone, Copy)]
struct Exposed {
    base: i64,
    identity: i64,
}

#[derive(Default)]
pub struct Numbers {
    /// The numbers given out, above [`FIRST_BASE`].
    taken: i64,
    /// In rising order of base. Blocks that have ended are dropped when it is full.
    exposed: Vec<Exposed>,
    /// The exposed blocks that ended last, the oldest first.
    ended: Vec<Exposed>,
}

impl Numbers {
    /// The number of an address, if its block has a base.
    pub fn peek(&self, table: &Table<Block<'_>>, address: Word) -> Option<i64> {
        let base = match table.get(address) {
            Ok(block) => Some(block.base).filter(|&base| base != 0)?,
            Err(_) => {
                self.ended.iter().find(|old| old.identity == address.block).map_or(FORGOTTEN_BASE, |old| old.base)
            }
        };
        Some(base + address.offset())
    }

    /// The number of an address, whose block gets a base if it has none.
    pub fn expose(&mut self, table: &mut Table<Block<'_>>, address: Word, meter: &mut Meter) -> Result<i64, Limit> {
        if let Some(number) = self.peek(table, address) {
            return Ok(number);
        }
        if self.exposed.len() == self.exposed.capacity() {
            self.exposed.retain(|old| table.get(Word::start_of(old.identity)).is_ok());
            let room = self.exposed.len() * 2 + 1;
            meter.grow(&mut self.exposed, room)?;
            // Ending a block cannot fail, so its room is taken now.
            meter.grow(&mut self.ended, REMEMBERED)?;
        }
        let block = table.get_mut(address).ok().filter(|_| self.taken < 1 << 62).ok_or(Limit::Memory)?;
        block.base = FIRST_BASE + self.taken;
        self.taken += ((block.bytes().len() as i64 + PAGE - 1) & -PAGE) + GAP;
        self.exposed.push(Exposed { base: block.base, identity: address.block });
        Ok(block.base + address.offset())
    }

    /// The address that has `number` in an exposed block that has not ended, or else the integer.
    pub fn recover(&self, table: &Table<Block<'_>>, number: i64) -> Word {
        let below = self.exposed.partition_point(|block| block.base <= number);
        let found = self.exposed.get(below.wrapping_sub(1)).and_then(|&Exposed { base, identity }| {
            let address = Word { bits: number - base, block: identity };
            (address.bits <= table.get(address).ok()?.bytes().len() as i64).then_some(address)
        });
        found.unwrap_or(Word::int(number))
    }

    /// Learns that an exposed block has ended.
    #[cold]
    pub fn remember(&mut self, identity: i64, base: i64) {
        if self.ended.len() == REMEMBERED {
            self.ended.remove(0);
        }
        self.ended.push(Exposed { base, identity });
    }
}
