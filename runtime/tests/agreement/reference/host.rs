//! The host that both interpreters run against.

use super::number_of;
use pcc_runtime::{Argument, Function, Host, Interrupt, Number, Value, VolatileStore};

/// What every module of these tests declares.
pub const INTERFACE: &str = r#"@export "serve" (buffer(4, 0x0), size, i16) i32;
    @extern "mix" (buffer(2, 0x0), size, const_buffer(1, 0x0), size, u8) i16; @extern "note" (text) u32;"#;
/// The arguments of each call of `serve`, and how many calls there are.
pub const LENT_BYTES: usize = 48;
pub const SCALAR: i16 = -3;
pub const CALLS: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    Read,
    Write(u8),
    WriteError(u8),
    Flush,
    Volatile {
        block: u64,
        offset: u32,
        length: u32,
        value: Value,
    },
    Import(Vec<u8>),
    /// An export gave this result and left its buffer so.
    Returned(i64, Vec<u8>),
}

#[derive(Default)]
pub struct Recorder {
    pub events: Vec<Event>,
    taken: usize,
    named: Vec<u64>,
}

impl Recorder {
    pub fn mix(&mut self, written: &mut [u8], shown: &[u8], scalar: u8) -> i64 {
        self.events.push(Event::Import([written, shown, &[scalar]].concat()));
        written.iter_mut().step_by(3).for_each(|byte| *byte = byte.wrapping_add(scalar));
        0x1_8000 + written.len() as i64
    }

    pub fn note(&mut self, text: &[u8]) -> i64 {
        self.events.push(Event::Import(text.into()));
        text.len() as i64
    }

    fn take(&mut self) -> Option<u8> {
        self.taken += 1;
        b"\x00\x01\x07az\xff".get(self.taken - 1).copied()
    }
}

impl Host for Recorder {
    fn read(&mut self) -> Result<Option<u8>, Interrupt> {
        self.events.push(Event::Read);
        Ok(self.take())
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        self.events.extend(bytes.iter().copied().map(Event::Write));
        Ok(())
    }

    fn write_error(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        self.events.extend(bytes.iter().copied().map(Event::WriteError));
        Ok(())
    }

    fn volatile_store(&mut self, VolatileStore { block, offset, length, mut value, .. }: VolatileStore) {
        let block = number_of(block, &mut self.named);
        if let Value::Address { block, .. } = &mut value {
            *block = number_of(*block, &mut self.named);
        }
        self.events.push(Event::Volatile { block, offset, length, value });
    }

    fn flush_output(&mut self) -> Result<(), Interrupt> {
        self.events.push(Event::Flush);
        Ok(())
    }

    fn unix_time(&mut self) -> Option<i64> {
        Some(1_000 + self.events.len() as i64)
    }

    fn next_argument_byte(&mut self) -> Option<u8> {
        self.take()
    }

    fn resolve_import(&mut self, import: Function<'_>) -> Option<u32> {
        Some(import.index())
    }

    fn call_import(&mut self, _: u32, arguments: &mut [Argument<'_>]) -> Result<Number, Interrupt> {
        Ok(Number::Int(match arguments {
            [Argument::Bytes(text)] => self.note(text),
            [written, shown, Argument::Number(scalar)] => {
                let written = if let Argument::BytesMut(bytes) = written { &mut **bytes } else { &mut [] };
                assert!(written.is_empty() || written.as_ptr().addr() % 2 == 0, "a buffer is misaligned");
                self.mix(written, shown.bytes().unwrap_or_default(), scalar.to_bits().try_into().unwrap())
            }
            _ => panic!("{arguments:?} fit no import"),
        }))
    }
}
