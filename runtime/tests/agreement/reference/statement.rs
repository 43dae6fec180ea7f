//! The statements after which the next one runs.

use super::heap::{At, Kind, Unit};
use super::host::{Event, LENT_BYTES, Recorder, SCALAR};
use super::interpret::Interpreter;
use super::value::{BlockId, Value};
use super::{Stop, number_of, renamed};
use pcc_format::instruction::{Access, Check, Heap as Model, Op, Question};
use pcc_runtime::{Cause, Host};

fn integer(value: Value) -> Result<i64, Stop> {
    if let Value::Int(number) = value { Ok(number) } else { Err(Cause::NotAnInteger.into()) }
}

fn size(value: Value) -> Result<u64, Stop> {
    u64::try_from(integer(value)?).map_err(|_| Cause::NegativeSize.into())
}

fn units(bytes: &[u8]) -> Vec<Unit> {
    bytes.iter().copied().map(Unit::Byte).collect()
}

impl Interpreter<'_> {
    /// Gives what the statement assigns.
    pub fn simple(&mut self, op: Op, operands: &[Value], data: &[u8]) -> Result<Value, Stop> {
        let [a, b, c] = [0, 1, 2].map(|index| operands.get(index).copied().unwrap_or(Value::Nil));
        let (on_bytes, heap, host) = (self.model == Model::Bytes, &mut self.heap, &mut self.host);
        match op {
            Op::Assign(_) => return Ok(a),
            Op::Call { procedure, .. } => return self.call(procedure as usize, operands),
            Op::Load { offset, access, .. } => return heap.load(At(a, offset), access),
            Op::Size(_) => return Ok(Value::Int(heap.whole_block(a, false)?.1 as i64)),
            Op::Alloc { .. } => {
                let zero = if on_bytes { Unit::Byte(0) } else { Unit::Cell(Value::Int(0)) };
                let length = heap.hold(size(a)?, self.limits.cells)?;
                return Ok(heap.make(vec![zero; length], Kind::Own, false));
            }
            Op::Cons { fields, .. } => {
                heap.hold(fields.into(), self.limits.cells)?;
                let cells = operands.iter().copied().map(Unit::Cell).collect();
                return Ok(heap.make(cells, Kind::Own, self.model == Model::Paper));
            }
            Op::Constant { .. } => return Ok(heap.make(units(data), Kind::Constant, false)),
            Op::Number(_) if let Value::Address(address) = a => return Ok(Value::Int(heap.expose(address))),
            Op::Number(_) => return integer(a).map(Value::Int),
            Op::Address(_) => return Ok(integer(a).map_or(a, |number| heap.recover(number))),
            Op::Getc(_) => return Ok(Value::Int(host.read().unwrap().map_or(-1, i64::from))),
            Op::Ask { question, .. } => return self.ask(question).map(Value::Int),
            Op::Import { function, .. } => return self.import(function, operands).map(Value::Int),
            Op::Borrow { argument, is_writable, .. } => {
                let lent = if argument == 0 { &self.lent[..] } else { &[] };
                let kind = if is_writable { Kind::Lent } else { Kind::LentReadOnly };
                return match size(a)? {
                    size if size != lent.len() as u64 => Err(Cause::Assertion.into()),
                    0 => Ok(Value::Int(0)),
                    _ => Ok(heap.make(units(lent), kind, false)),
                };
            }
            Op::Store { offset, access, volatile } => {
                let (block, start) = heap.store(At(a, offset), access, b)?;
                if volatile {
                    let mask = if access == Access::Cell { -1 } else { (u64::MAX >> (64 - 8 * access.width())) as i64 };
                    let stored = integer(b).map_or(b, |number| Value::Int(number & mask));
                    self.note_volatile(block, start, access.width(), stored);
                }
            }
            Op::Fill { volatile } => {
                let (byte, length) = (integer(b)? as u8, size(c)?);
                if length > 0 {
                    let (block, start, _) = heap.check(At(a, 0), length, true)?;
                    heap.write_bytes(At(a, 0), &vec![byte; length as usize])?;
                    if volatile {
                        self.note_volatile(block, start, length as u32, Value::Int(byte.into()));
                    }
                }
            }
            Op::Copy if size(c)? == 0 => {}
            Op::Copy => heap.copy(At(a, 0), At(b, 0), size(c)?)?,
            Op::Data { .. } => heap.write_bytes(At(a, 0), data)?,
            Op::Check(check) => self.check(check, a, b, c)?,
            Op::Dispose { offset } => heap.dispose(At(a, offset))?,
            Op::Free | Op::GiveBack(_) if on_bytes && integer(a) == Ok(0) => {}
            Op::Free => heap.end(heap.whole_block(a, true)?.0),
            Op::GiveBack(argument) => {
                let (block, length) = heap.whole_block(a, false)?;
                if argument == 0 && length == self.lent.len() {
                    self.lent = heap.bytes(At(Value::Address(block.start()), 0), length as u64)?;
                }
                heap.end(block);
            }
            Op::Reply => self.reply = integer(a)?,
            Op::Print => {
                let text = match a {
                    Value::Nil => "nil\n".into(),
                    Value::Int(number) => format!("{number}\n"),
                    Value::Address(_) => "address\n".into(),
                };
                host.write(text.as_bytes()).unwrap();
            }
            Op::Putc => host.write(&[integer(a)? as u8]).unwrap(),
            Op::PutError => host.write_error(&[integer(a)? as u8]).unwrap(),
            Op::Assert if a.is_true() => {}
            Op::Assert => return Err(Cause::Assertion.into()),
            Op::Exit => return Err(Stop::Exit(integer(a)? as u8)),
            _ => unreachable!("{op:?} steers the run"),
        }
        Ok(Value::Nil)
    }

    fn check(&mut self, check: Check, a: Value, b: Value, c: Value) -> Result<(), Stop> {
        let heap = &mut self.heap;
        match check {
            Check::Load { offset, access } if heap.is_numbered => {
                heap.check(At(a, offset), access.width().into(), false).map(drop)
            }
            Check::Load { offset, access } => heap.load(At(a, offset), access).map(drop),
            Check::Store { offset, access } => heap.check(At(a, offset), access.width().into(), true).map(drop),
            Check::Fill if size(b)? == 0 => Ok(()),
            Check::Fill => heap.check(At(a, 0), size(b)?, true).map(drop),
            Check::Copy if size(c)? == 0 => Ok(()),
            Check::Copy => heap.check(At(b, 0), size(c)?, false).and(heap.check(At(a, 0), size(c)?, true)).map(drop),
            Check::Size => size(a).map(drop),
            Check::Divisor if integer(a).is_ok_and(|divisor| divisor != 0) => Ok(()),
            Check::Divisor => Err(Cause::DivisionByZero.into()),
        }
    }

    fn ask(&mut self, question: Question) -> Result<i64, Stop> {
        Ok(match question {
            Question::Time => self.host.unix_time().unwrap_or(-1),
            Question::Clock => self.host.processor_microseconds().unwrap_or(-1),
            Question::Flush => self.host.flush_output().map(|()| 0).unwrap(),
            Question::ArgumentByte => self.host.next_argument_byte().map_or(-1, i64::from),
            Question::Await if self.heap.blocks.values().any(|block| block.kind == Kind::LentReadOnly) => {
                return Err(Cause::Assertion.into());
            }
            Question::Await => self.serve_next_call().map(|()| 0)?,
            Question::Argument(index) => {
                [LENT_BYTES as i64, LENT_BYTES as i64 / 4, SCALAR.into()].get(usize::from(index)).copied().unwrap_or(0)
            }
        })
    }

    /// The two imports of `host::INTERFACE`.
    fn import(&mut self, function: u32, operands: &[Value]) -> Result<i64, Stop> {
        let heap = &mut self.heap;
        if function == 2 {
            let mut text = Vec::new();
            while text.last() != Some(&0) {
                text.extend(heap.bytes(At(operands[0], text.len() as i32), 1)?);
            }
            return Ok(self.host.note(&text));
        }
        let mut buffers = Vec::new();
        for (pair, element, writes) in [(&operands[..2], 2, true), (&operands[2..4], 1, false)] {
            let length = size(pair[1])?.saturating_mul(element);
            if length > 0 {
                heap.check(At(pair[0], 0), length, writes)?;
            }
            buffers.push((At(pair[0], 0), length));
        }
        let scalar = integer(operands[4])? as u8;
        let mut read = |(at, length)| if length > 0 { heap.bytes(at, length) } else { Ok(Vec::new()) };
        let (mut written, shown) = (read(buffers[0])?, read(buffers[1])?);
        let result = Recorder::mix(&mut self.host, &mut written, &shown, scalar);
        if !written.is_empty() {
            heap.write_bytes(buffers[0].0, &written)?;
        }
        Ok((result as i16).into())
    }

    fn note_volatile(&mut self, block: BlockId, start: usize, length: u32, value: Value) {
        let (block, value) = (number_of(block, &mut self.named), renamed(value, &mut self.named));
        self.host.events.push(Event::Volatile { block, offset: start as u32, length, value });
    }
}
