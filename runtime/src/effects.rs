//! The statements that allocate, work on many bytes or reach the host.

use crate::inst::{Effect, Inst};
use crate::machine::Machine;
use pcc_engine::Stop;
use crate::word::Word;
use crate::{Cause, Value, VolatileStore};
use pcc_format::instruction::{Access, Heap};

impl Machine<'_> {
    #[inline(never)]
    pub fn effect(&mut self, inst: &Inst, frame: &mut [Word]) -> Result<(), Stop> {
        let [a, b, c] = [inst.a, inst.b, inst.c].map(usize::from);
        let on_bytes = self.heap == Heap::Bytes;
        match Effect::ALL[usize::from(inst.variant)] {
            Effect::Cons => frame[a] = self.cells.cons(&frame[inst.wide()..][..inst.imm as usize], &mut self.meter)?,
            Effect::Alloc if on_bytes => frame[a] = self.bytes.alloc(frame[b].size()?, &mut self.meter)?,
            Effect::Alloc => frame[a] = self.cells.alloc(frame[b].size()?, &mut self.meter)?,
            Effect::Dispose => self.cells.dispose(frame[b], inst.imm.into(), &mut self.meter)?,
            Effect::Free if on_bytes => self.bytes.free(frame[b], &mut self.meter)?,
            Effect::Free => self.cells.free(frame[b], &mut self.meter)?,
            Effect::Size => frame[a] = Word::int(self.bytes.size(frame[b])? as i64),
            Effect::Copy => match frame[a].size()? {
                0 => {}
                length => self.bytes.copy(frame[b], frame[c], length, &mut self.meter)?,
            },
            Effect::Fill => self.fill(frame[b], frame[c], frame[a], false)?,
            Effect::VolatileFill => self.fill(frame[b], frame[c], frame[a], true)?,
            Effect::VolatileStore => self.volatile_store(frame[b], inst.imm.into(), Access::ALL[c], frame[a])?,
            Effect::Data => {
                let data = &self.program.data[inst.imm as usize..][..inst.wide()];
                self.bytes.overwrite(frame[a], data.len() as u64)?.copy_from_slice(data);
            }
            Effect::Print => match frame[b].into() {
                Value::Nil => self.host.write(b"nil\n")?,
                Value::Int(value) => self.host.write(decimal_line(value, &mut [0; LINE_BYTES]))?,
                Value::Address { .. } => self.host.write(b"address\n")?,
            },
            Effect::Putc => self.host.write(&[frame[b].integer()? as u8])?,
            Effect::PutError => self.host.write_error(&[frame[b].integer()? as u8])?,
            Effect::Getc => frame[a] = Word::int(self.host.read()?.map_or(-1, i64::from)),
            Effect::Assert if frame[b].is_true() => {}
            Effect::Assert => return Err(Cause::Assertion.into()),
            Effect::Exit => return Err(Stop::Exit(frame[b].integer()? as u8)),
            Effect::End => return Err(if on_bytes { Stop::Exit(0) } else { Stop::End }),
        }
        Ok(())
    }

    fn fill(&mut self, address: Word, byte: Word, length: Word, volatile: bool) -> Result<(), Cause> {
        let (byte, length) = (byte.integer()? as u8, length.size()?);
        if length > 0 {
            self.bytes.overwrite(address, length)?.fill(byte);
            if volatile {
                self.report(address, 0, length as u32, Word::int(byte.into()), true);
            }
        }
        Ok(())
    }

    fn volatile_store(&mut self, address: Word, delta: i64, access: Access, mut value: Word) -> Result<(), Stop> {
        match access {
            Access::Cell => *self.cells.cell(address, delta)? = value,
            Access::I8 | Access::U8 => self.bytes.store::<1>(address, delta, value)?,
            Access::I16 | Access::U16 => self.bytes.store::<2>(address, delta, value)?,
            Access::I32 | Access::U32 => self.bytes.store::<4>(address, delta, value)?,
            Access::I64 => self.bytes.store::<8>(address, delta, value)?,
            Access::Pointer => self.bytes.store_pointer(address, delta, value, &mut self.meter)?,
        }
        if access != Access::Cell {
            value.bits &= (u64::MAX >> (64 - 8 * access.width())) as i64;
        }
        self.report(address, delta, access.width(), value, false);
        Ok(())
    }

    fn report(&mut self, address: Word, delta: i64, length: u32, value: Word, fill: bool) {
        let (block, offset) = (address.block as u64, (address.offset() + delta) as u32);
        self.host.volatile_store(VolatileStore::new(block, offset, length, value.into(), fill));
    }
}

/// A sign, 19 digits and a newline.
const LINE_BYTES: usize = 21;

/// Written out because `core::fmt` is large for a microcontroller.
fn decimal_line(value: i64, line: &mut [u8; LINE_BYTES]) -> &[u8] {
    let (mut start, mut rest) = (LINE_BYTES - 1, value.unsigned_abs());
    line[start] = b'\n';
    while rest > 0 || start == LINE_BYTES - 1 {
        start -= 1;
        line[start] = b'0' + (rest % 10) as u8;
        rest /= 10;
    }
    if value < 0 {
        start -= 1;
        line[start] = b'-';
    }
    &line[start..]
}
