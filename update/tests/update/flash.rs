//! NOR flash in memory, whose power can be cut.

use crate::{key, load};
use pcc_update::embedded_storage::nor_flash::{self, ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash};
use pcc_update::{Failure, Layout, Policy, Slots};
use std::ops::Range;

pub const LAYOUT: Layout = Layout { slots: [512..2560, 2560..4608], records: [0..256, 256..512] };

/// What an operation leaves when the power goes during it.
#[derive(Clone, Copy, Debug)]
pub enum Tear {
    Nothing,
    Start(usize),
    End(usize),
    SomeBits,
    Noise,
    Everything,
}

#[derive(Clone)]
pub struct Flash {
    pub bytes: Vec<u8>,
    /// Which bytes may be written: those that were erased whole and not written since.
    is_fresh: Vec<bool>,
    /// How many writes and erases succeed before the cut.
    pub cut: Option<(usize, Tear)>,
    pub is_off: bool,
    /// A byte that no write changes.
    pub worn: Option<usize>,
}

impl Flash {
    /// As from the factory, with anything in it.
    pub fn new() -> Self {
        let mut random = fastrand::Rng::with_seed(1);
        let bytes: Vec<u8> = (0..LAYOUT.slots[1].end).map(|_| random.u8(..)).collect();
        Self { is_fresh: vec![false; bytes.len()], bytes, cut: None, is_off: false, worn: None }
    }

    fn change(&mut self, start: usize, new: &[u8], is_erase: bool) -> Result<(), NorFlashErrorKind> {
        assert!(!self.is_off, "an operation follows one that failed");
        let tear = self.cut.take_if(|(left, _)| *left == 0).map(|(_, tear)| tear);
        self.cut.iter_mut().for_each(|(left, _)| *left -= 1);
        let mut random = fastrand::Rng::with_seed(start as u64);
        for (index, &new) in new.iter().enumerate() {
            let (at, old) = (start + index, self.bytes[start + index]);
            assert!(is_erase || self.is_fresh[at], "byte {at} is written without being erased");
            self.is_fresh[at] = is_erase && tear.is_none();
            self.bytes[at] = match tear.unwrap_or(Tear::Everything) {
                _ if self.worn == Some(at) && !is_erase => old,
                Tear::Start(length) if index < length => new,
                Tear::End(length) if index >= length => new,
                Tear::Everything => new,
                Tear::SomeBits => old ^ (old ^ new) & random.u8(..),
                Tear::Noise => random.u8(..),
                Tear::Nothing | Tear::Start(_) | Tear::End(_) => old,
            };
        }
        self.is_off = tear.is_some();
        if self.is_off { Err(NorFlashErrorKind::Other) } else { Ok(()) }
    }

    pub fn slots(&mut self) -> Slots<&mut Self, impl FnMut(&mut &mut Self, Range<u32>) -> &'static [u8] + use<>> {
        let view = |flash: &mut &mut Self, range: Range<u32>| -> &'static [u8] {
            flash.bytes[range.start as usize..range.end as usize].to_vec().leak()
        };
        Slots::new(self, LAYOUT, view).unwrap()
    }

    /// Resets the device, and gives the module that it starts.
    pub fn start(&mut self) -> Result<usize, &'static str> {
        self.is_off = false;
        self.slots().start(&Policy::new(&[key(1)], "module"), load).map_err(code)
    }

    /// Sends an update in pieces that fit no unit.
    pub fn install(&mut self, container: &[u8]) -> Result<usize, &'static str> {
        let mut slots = self.slots();
        let received = slots.begin().and_then(|()| container.chunks(45).try_for_each(|piece| slots.receive(piece)));
        received.map_err(|refusal| refusal.code())?;
        slots.install(&Policy::new(&[key(1)], "module"), load).map_err(code)
    }

    pub fn install_and_confirm(&mut self, container: &[u8]) -> Result<usize, &'static str> {
        let module = self.install(container)?;
        self.slots().confirm().map(|()| module).map_err(|refusal| refusal.code())
    }
}

fn code(failure: Failure<&'static str>) -> &'static str {
    match failure {
        Failure::Update(refusal) => refusal.code(),
        Failure::Module(code) => code,
    }
}

impl ErrorType for Flash {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for Flash {
    const READ_SIZE: usize = 4;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        nor_flash::check_read(self, offset, bytes.len()).unwrap();
        bytes.copy_from_slice(&self.bytes[offset as usize..][..bytes.len()]);
        Ok(())
    }

    fn capacity(&self) -> usize {
        self.bytes.len()
    }
}

impl NorFlash for Flash {
    const WRITE_SIZE: usize = 64;
    const ERASE_SIZE: usize = 256;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error> {
        nor_flash::check_erase(self, from, to).unwrap();
        let erased = [0xff; Self::ERASE_SIZE];
        (from..to).step_by(Self::ERASE_SIZE).try_for_each(|sector| self.change(sector as usize, &erased, true))
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error> {
        nor_flash::check_write(self, offset, bytes.len()).unwrap();
        self.change(offset as usize, bytes, false)
    }
}
