//! The numbers that blocks get when their addresses are exposed.

use super::datum::{Datum, Word};
use super::heap::{EXPOSED, Heap, PRESENT};
use super::layout::FIRST_NUMBER;
use pcc_engine::Limit;
use std::collections::{BTreeMap, HashMap, VecDeque};

/// How many ended blocks keep their numbers, and the base of all others.
const REMEMBERED: usize = 16;
const FORGOTTEN: i64 = 1 << 31;
/// From the end of a block's last page to the next base.
const GAP: u64 = (1 << 24) + PAGE;
const PAGE: u64 = 4096;

#[derive(Default)]
pub struct Numbers {
    bases: HashMap<u32, i64>,
    /// The blocks that have not ended, by base.
    present: BTreeMap<i64, u32>,
    pub recently_ended: VecDeque<u32>,
}

impl Heap {
    /// The number of a stored address, if its block has a base.
    pub fn number(&self, word: Word) -> Option<i64> {
        let Datum::Address(address) = self.datum(word) else { return None };
        let is_exposed = self.descriptor(address.block).flags & EXPOSED != 0;
        let kept = if is_exposed { self.numbers.bases.get(&address.block).copied() } else { None };
        let base = kept.or(address.length.is_none().then_some(FORGOTTEN));
        Some(base? + i64::from(address.offset))
    }

    /// The number of an address, whose block gets a base if it has none.
    pub fn expose(&mut self, word: Word) -> Result<i64, Limit> {
        let block = self.descriptor(word.tag).block;
        if self.descriptor(block).flags & (PRESENT | EXPOSED) == PRESENT {
            let (given, length) = (self.context().numbers, self.descriptor(block).extent as u64);
            let base = i64::try_from(given).ok().filter(|&given| given < 1 << 62).ok_or(Limit::Memory)? + FIRST_NUMBER;
            self.context().numbers += length.next_multiple_of(PAGE) + GAP;
            self.descriptor_mut(block).flags |= EXPOSED;
            self.numbers.bases.insert(block, base);
            self.numbers.present.insert(base, block);
        }
        Ok(self.number(word).unwrap_or(word.bits))
    }

    /// The address that has this number, or else the number.
    pub fn recover(&self, number: i64) -> Word {
        match self.numbers.present.range(..=number).next_back() {
            Some((&base, &block)) if number - base <= self.descriptor(block).extent.into() => {
                Word { bits: self.start_of(block).bits + (number - base), tag: block }
            }
            _ => number.into(),
        }
    }

    #[cold]
    pub(super) fn retire_number(&mut self, block: u32) {
        let numbers = &mut self.numbers;
        numbers.present.remove(&numbers.bases[&block]);
        numbers.recently_ended.push_back(block);
        if numbers.recently_ended.len() > REMEMBERED
            && let Some(oldest) = numbers.recently_ended.pop_front()
        {
            numbers.bases.remove(&oldest);
        }
    }
}
