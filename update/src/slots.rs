//! Two slots in flash: one holds the confirmed module, and the other receives the next.
//!
//! No step erases or writes the confirmed slot, and each takes effect by one new [`Record`]. The record is kept twice,
//! and the older copy is replaced first, so a power cut at any point leaves the last record or the next one.

use crate::limits::FLASH_UNIT_BYTES;
use crate::record::Record;
use crate::{Container, Pin, Policy, Refusal};
use core::fmt;
use core::ops::Range;
use embedded_storage::nor_flash::NorFlash;

/// Where things lie in the flash. Each area is whole sectors, and none overlaps another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    /// Each holds one container.
    pub slots: [Range<u32>; 2],
    /// Each holds a copy of a record of 32 bytes, so one sector is enough.
    pub records: [Range<u32>; 2],
}

/// What is installed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    /// The highest sequence ever installed. No update with a lower one is taken.
    pub sequence: u64,
    /// Where the container of the module in use lies in the flash.
    pub active: Option<Range<u32>>,
    /// Whether that module still awaits [`Slots::confirm`].
    pub is_on_trial: bool,
}

/// Why no module was loaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure<E> {
    /// The container, the signatures or the flash.
    Update(Refusal),
    /// What the caller's `load` gave.
    Module(E),
}

/// The modules of a device.
///
/// Call [`start`](Self::start) after each reset. An update is [`begin`](Self::begin), [`receive`](Self::receive) for
/// each piece, [`install`](Self::install), and then [`confirm`](Self::confirm) or [`roll_back`](Self::roll_back).
///
/// Where a method takes `load`, that gets the bundle and the signed pin. It must verify the one against the other,
/// with whatever else the firmware requires, and it may start the module. The bundle stays as it is until the module
/// has been replaced and another update begins, so the module can run in place.
pub struct Slots<F, V> {
    flash: F,
    view: V,
    layout: Layout,
    /// How many bytes of an update have come, if one has begun.
    received: Option<u32>,
    /// The bytes that do not fill a unit yet.
    pending: [u8; FLASH_UNIT_BYTES],
}

impl<'a, F: NorFlash, V: FnMut(&mut F, Range<u32>) -> &'a [u8]> Slots<F, V> {
    /// Every read and write is of this many bytes, at a multiple of it from the start of its area.
    const UNIT: usize = {
        let widest = if F::READ_SIZE > F::WRITE_SIZE { F::READ_SIZE } else { F::WRITE_SIZE };
        let unit = Record::BYTES.next_multiple_of(widest);
        assert!(unit <= FLASH_UNIT_BYTES && unit % F::READ_SIZE == 0 && unit % F::WRITE_SIZE == 0);
        unit
    };

    /// `view` gives the bytes in a range of the flash: a slice of it if it is mapped into memory, or else a copy.
    pub fn new(flash: F, layout: Layout, view: V) -> Result<Self, Refusal> {
        let Layout { slots: [a, b], records: [c, d] } = &layout;
        let mut areas: &[_] = &[a, b, c, d];
        while let [area, others @ ..] = areas {
            let is_aligned =
                |offset: u32| [F::ERASE_SIZE, Self::UNIT].iter().all(|&n| (offset as usize).is_multiple_of(n));
            let is_inside = area.start < area.end && area.end as usize <= flash.capacity();
            let is_apart = others.iter().all(|other| other.end <= area.start || area.end <= other.start);
            Refusal::BadLayout.unless(is_aligned(area.start) && is_aligned(area.end) && is_inside && is_apart)?;
            areas = others;
        }
        Ok(Self { flash, view, layout, received: None, pending: [0; _] })
    }

    /// What is installed.
    pub fn status(&mut self) -> Result<Status, Refusal> {
        let (record, _) = self.record()?;
        let is_on_trial = record.trial_bytes > 0;
        let length = if is_on_trial { record.trial_bytes } else { record.confirmed_bytes };
        let start = self.slot(record.is_in_second != is_on_trial).start;
        let active = (length > 0).then(|| start..start.saturating_add(length));
        Ok(Status { sequence: record.sequence, active, is_on_trial })
    }

    /// Loads the confirmed module, after verifying its signatures again. An update that is still on trial is rolled
    /// back first, since it may be what caused the reset.
    ///
    /// After a roll-back the module's sequence is below the stored one, so only the policy's own minimum applies.
    pub fn start<T, E>(
        &mut self,
        policy: &Policy<'_>,
        load: impl FnOnce(&'a [u8], &Pin) -> Result<T, E>,
    ) -> Result<T, Failure<E>> {
        self.roll_back()?;
        let active = self.status()?.active.ok_or(Refusal::NoModule)?;
        let container = Container::read((self.view)(&mut self.flash, active))?;
        load(container.bundle(), &policy.verify(&container)?.pin).map_err(Failure::Module)
    }

    /// Erases the spare slot for an update, and drops any that had begun.
    pub fn begin(&mut self) -> Result<(), Refusal> {
        self.received = None;
        let (record, _) = self.record()?;
        Refusal::OnTrial.unless(record.trial_bytes == 0)?;
        // A power cut may have left an older record, which still points at the spare slot.
        self.store(record)?;
        let spare = self.slot(!record.is_in_second);
        self.flash.erase(spare.start, spare.end).map_err(|_| Refusal::Flash)?;
        self.received = Some(0);
        Ok(())
    }

    /// Takes the next piece of the container, of any length. After a failure the update must begin again.
    pub fn receive(&mut self, piece: &[u8]) -> Result<(), Refusal> {
        let mut received = self.received.take().ok_or(Refusal::NotReceiving)?;
        let spare = self.spare()?;
        Refusal::TooLarge.unless(piece.len() <= spare.len().saturating_sub(received as usize))?;
        for &byte in piece {
            *self.pending.get_mut(received as usize % Self::UNIT).ok_or(Refusal::BadLayout)? = byte;
            received += 1;
            if (received as usize).is_multiple_of(Self::UNIT) {
                write(&mut self.flash, spare.start + received - Self::UNIT as u32, &self.pending, Self::UNIT)?;
            }
        }
        self.received = Some(received);
        Ok(())
    }

    /// Verifies what was received, as it lies in the flash, and calls `load`. Only if both succeed does it switch to
    /// the new module, on trial, and raise the stored sequence. The pin file must have a sequence, and not a lower one.
    ///
    /// After [`Refusal::Flash`], `load` may have run without the switch: call [`start`](Self::start).
    pub fn install<T, E>(
        &mut self,
        policy: &Policy<'_>,
        load: impl FnOnce(&'a [u8], &Pin) -> Result<T, E>,
    ) -> Result<T, Failure<E>> {
        let received = self.received.take().ok_or(Refusal::NotReceiving)?;
        let ((record, _), start) = (self.record()?, self.spare()?.start);
        if let rest @ 1.. = received % Self::UNIT as u32 {
            write(&mut self.flash, start + received - rest, &self.pending, Self::UNIT)?;
        }
        let container = Container::read((self.view)(&mut self.flash, start..start + received))?;
        let least = record.sequence.max(policy.min_sequence.unwrap_or(0));
        let signed = policy.min_sequence(least).verify(&container)?;
        let module = load(container.bundle(), &signed.pin).map_err(Failure::Module)?;
        self.store(Record { sequence: signed.sequence.unwrap_or(least), trial_bytes: received, ..record })?;
        Ok(module)
    }

    /// Keeps the module that is on trial, if there is one.
    pub fn confirm(&mut self) -> Result<(), Refusal> {
        match self.record()?.0 {
            Record { trial_bytes: 0, .. } => Ok(()),
            record @ Record { trial_bytes, is_in_second, .. } => self.store(Record {
                is_in_second: !is_in_second,
                confirmed_bytes: trial_bytes,
                trial_bytes: 0,
                ..record
            }),
        }
    }

    /// Gives up the module that is on trial, if there is one. [`start`](Self::start) then loads the one before it.
    /// The stored sequence stays raised.
    pub fn roll_back(&mut self) -> Result<(), Refusal> {
        match self.record()?.0 {
            Record { trial_bytes: 0, .. } => Ok(()),
            record => self.store(Record { trial_bytes: 0, ..record }),
        }
    }

    fn slot(&self, is_second: bool) -> Range<u32> {
        let [first, second] = &self.layout.slots;
        if is_second { second } else { first }.clone()
    }

    fn spare(&mut self) -> Result<Range<u32>, Refusal> {
        let (record, _) = self.record()?;
        Ok(self.slot(!record.is_in_second))
    }

    /// The newest record, and whether the second area has it. It is never cached, so a failed write cannot leave this
    /// and the flash at odds.
    fn record(&mut self) -> Result<(Record, bool), Refusal> {
        let mut read = |area: &Range<u32>| {
            let mut unit = [0; FLASH_UNIT_BYTES];
            let buffer = unit.get_mut(..Self::UNIT).ok_or(Refusal::BadLayout)?;
            self.flash.read(area.start, buffer).map_err(|_| Refusal::Flash)?;
            Ok(unit.first_chunk().and_then(Record::read).unwrap_or_default())
        };
        let [first, second] = &self.layout.records;
        let (first, second) = (read(first)?, read(second)?);
        Ok(if second.generation > first.generation { (second, true) } else { (first, false) })
    }

    fn store(&mut self, record: Record) -> Result<(), Refusal> {
        let (newest, is_in_second) = self.record()?;
        let bytes = Record { generation: newest.generation.checked_add(1).ok_or(Refusal::Flash)?, ..record }.to_bytes();
        let mut unit = [0xff; FLASH_UNIT_BYTES];
        unit.iter_mut().zip(&bytes).for_each(|(slot, &byte)| *slot = byte);
        let [first, second] = &self.layout.records;
        for area in if is_in_second { [first, second] } else { [second, first] } {
            self.flash.erase(area.start, area.end).map_err(|_| Refusal::Flash)?;
            write(&mut self.flash, area.start, &unit, Self::UNIT)?;
        }
        Ok(())
    }
}

/// Writes the start of `buffer` and reads it back, since worn flash can fail without saying so.
fn write(flash: &mut impl NorFlash, offset: u32, buffer: &[u8], length: usize) -> Result<(), Refusal> {
    let mut back = [0; FLASH_UNIT_BYTES];
    let (bytes, back) = buffer.get(..length).zip(back.get_mut(..length)).ok_or(Refusal::BadLayout)?;
    Refusal::Flash.unless(flash.write(offset, bytes).is_ok() && flash.read(offset, back).is_ok() && bytes == back)
}

impl<F, V> fmt::Debug for Slots<F, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Slots").field("layout", &self.layout).field("received", &self.received).finish_non_exhaustive()
    }
}

impl<E> From<Refusal> for Failure<E> {
    fn from(refusal: Refusal) -> Self {
        Self::Update(refusal)
    }
}

impl<E: fmt::Display> fmt::Display for Failure<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Update(refusal) => refusal.fmt(f),
            Self::Module(error) => error.fmt(f),
        }
    }
}

impl<E: core::error::Error> core::error::Error for Failure<E> {}
