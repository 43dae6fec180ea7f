//! The two heaps of cells: whilep's default, and the paper's.

use super::table::Table;
use crate::meter::{Meter, with_capacity};
use crate::word::Word;
use alloc::boxed::Box;
use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;
use pcc_engine::{Cause, Limit, Shown, Stop, Value};

const DISPOSED: Word = Word { bits: 0, block: -3 };
/// The paper orders blocks by length first, so an identity holds the length above this many bits of age.
const AGE_BITS: u32 = 44;

#[derive(Default)]
struct Block {
    cells: Box<[Word]>,
    remaining: usize,
}

#[derive(Default)]
pub struct CellHeap {
    table: Table<Block>,
    paper: bool,
    /// On the paper's heap, the blocks of each length that have no cell left. They stay in the table.
    reusable: Vec<BinaryHeap<Reverse<i64>>>,
}

impl CellHeap {
    pub fn new(paper: bool) -> Self {
        Self { paper, ..Self::default() }
    }

    pub fn alloc(&mut self, length: u64, meter: &mut Meter) -> Result<Word, Limit> {
        let length = meter.admit(length)?;
        let block = Block { cells: meter.slice(length, || Word::ZERO)?, remaining: length };
        let identity = self.table.insert(block, if self.paper { (length as i64) << AGE_BITS } else { 0 }, meter)?;
        meter.add_cells(length);
        Ok(Word::start_of(identity))
    }

    pub fn cons(&mut self, length: usize, field: impl Fn(usize) -> Word, meter: &mut Meter) -> Result<Word, Stop> {
        let start = match self.reusable.get_mut(length).and_then(BinaryHeap::pop) {
            Some(Reverse(identity)) => {
                meter.add_cells(meter.admit(length as u64)?);
                Word::start_of(identity)
            }
            None => self.alloc(length as u64, meter)?,
        };
        let block = self.table.get_mut(start)?;
        block.cells.iter_mut().enumerate().for_each(|(index, cell)| *cell = field(index));
        block.remaining = length;
        Ok(if self.paper { Word::confined(start.block, length) } else { start })
    }

    #[inline(always)]
    pub fn cell(&mut self, address: Word, delta: i64) -> Result<&mut Word, Cause> {
        let cells = &mut self.table.get_mut(address)?.cells;
        let cell = cells.get_mut(address.reach(delta, 1)?).ok_or(Cause::OutOfBounds)?;
        if cell.block == DISPOSED.block { Err(Cause::Disposed) } else { Ok(cell) }
    }

    pub fn dispose(&mut self, address: Word, delta: i64, meter: &mut Meter) -> Result<(), Stop> {
        *self.cell(address, delta)? = DISPOSED;
        meter.remove_cells(1);
        let block = self.table.get_mut(address)?;
        block.remaining -= 1;
        match (block.remaining, block.cells.len()) {
            (0, length) if self.paper => self.recycle(address.block, length, meter)?,
            (0, _) => meter.release(self.table.remove(address).cells),
            _ => {}
        }
        Ok(())
    }

    fn recycle(&mut self, identity: i64, length: usize, meter: &mut Meter) -> Result<(), Limit> {
        if self.reusable.len() <= length {
            meter.grow(&mut self.reusable, length + 1)?;
            self.reusable.resize_with(length + 1, BinaryHeap::new);
        }
        self.reusable[length].try_reserve(1).map_err(|_| Limit::Memory)?;
        self.reusable[length].push(Reverse(identity));
        Ok(())
    }

    pub fn free(&mut self, address: Word, meter: &mut Meter) -> Result<(), Cause> {
        let remaining = self.table.get(address)?.remaining;
        if address.offset() != 0 {
            return Err(Cause::NotABlockStart);
        }
        meter.remove_cells(remaining);
        meter.release(self.table.remove(address).cells);
        Ok(())
    }

    /// What the end of a run shows.
    pub fn show(&self, outputs: impl ExactSizeIterator<Item = Word> + Clone) -> Result<Shown, Limit> {
        let mut numbering = Numbering::default();
        if outputs.clone().any(Word::is_address) {
            let cells = self.table.blocks().flat_map(|block| block.cells.iter().copied());
            numbering = Numbering::among(outputs.clone().chain(cells))?;
        }
        let mut values = with_capacity(outputs.len())?;
        values.extend(outputs.map(|word| numbering.rename(word)));
        let mut blocks = Vec::new();
        while let Some(&identity) = numbering.met.get(blocks.len()) {
            let block = self.table.get(Word::start_of(identity)).ok().filter(|block| block.remaining > 0);
            let cells = block.map_or(&[][..], |block| &block.cells);
            let mut shown = with_capacity(cells.len())?;
            shown.extend(cells.iter().map(|&cell| (cell.block != DISPOSED.block).then(|| numbering.rename(cell))));
            blocks.try_reserve(1).map_err(|_| Limit::Memory)?;
            blocks.push(shown);
        }
        Ok((values, blocks))
    }
}

/// Numbers blocks in the order first met. It is a sorted vector because a map cannot fail to allocate gracefully.
#[derive(Default)]
struct Numbering {
    numbers: Vec<(i64, Option<u32>)>,
    met: Vec<i64>,
}

impl Numbering {
    fn among(words: impl Iterator<Item = Word>) -> Result<Self, Limit> {
        let mut numbers = Vec::new();
        for word in words.filter(|word| word.is_address()) {
            numbers.try_reserve(1).map_err(|_| Limit::Memory)?;
            numbers.push((word.block, None));
        }
        // Far less code than `sort_unstable`.
        let mut numbers = BinaryHeap::from(numbers).into_sorted_vec();
        numbers.dedup();
        Ok(Self { met: with_capacity(numbers.len())?, numbers })
    }

    fn rename(&mut self, word: Word) -> Value {
        let Ok(index) = self.numbers.binary_search_by_key(&word.block, |&(identity, _)| identity) else {
            return word.into();
        };
        let number = *self.numbers[index].1.get_or_insert_with(|| {
            self.met.push(word.block);
            self.met.len() as u32 - 1
        });
        Value::Address { block: number.into(), offset: word.offset() as i32 }
    }
}
