//! Statements.

use super::heap::{Heap, Unit};
use super::value::{Address, BlockId, Value, apply};
use super::{Event, Instruction, Stop, number_of, renamed};
use pcc_format::instruction::{Access, Heap as Model, Op, Term, Var};
use pcc_runtime::Limits;
use std::collections::BTreeMap;

type Variables = BTreeMap<Var, Value>;

pub struct Interpreter<'a> {
    procedures: &'a [Vec<Instruction>],
    model: Model,
    limits: Limits,
    input: &'a [u8],
    globals: Variables,
    /// The main program's locals, then those of each call.
    frames: Vec<Variables>,
    /// The blocks that volatile stores have named.
    named: Vec<BlockId>,
    pub heap: Heap,
    pub events: Vec<Event>,
    pub steps: u64,
    pub statement: u32,
}

impl<'a> Interpreter<'a> {
    pub fn new(procedures: &'a [Vec<Instruction>], model: Model, limits: Limits, input: &'a [u8]) -> Self {
        let (globals, named, heap, events, steps, statement) = Default::default();
        let frames = vec![Variables::new()];
        Self { procedures, model, limits, input, globals, frames, named, heap, events, steps, statement }
    }

    /// How the program ends, and its outputs if it has any to show.
    pub fn run(&mut self, outputs: impl Iterator<Item = Var>) -> (Stop, Vec<Value>) {
        match self.procedure(self.procedures.len() - 1) {
            Ok(_) if self.model == Model::Bytes => (Stop::Exit(0), Vec::new()),
            Ok(_) => (Stop::End, outputs.map(|var| *self.variable(var)).collect()),
            Err(stop) => (stop, Vec::new()),
        }
    }

    fn variable(&mut self, var: Var) -> &mut Value {
        let scope = if let Var::Global(_) = var { &mut self.globals } else { self.frames.last_mut().unwrap() };
        scope.entry(var).or_insert(Value::Int(0))
    }

    fn operands(&mut self, terms: &[Term]) -> Vec<Value> {
        let mut stack = Vec::new();
        for &term in terms {
            let operands = stack.split_off(stack.len() - term.arity());
            stack.push(match term {
                Term::Int(number) => Value::Int(number),
                Term::Var(var) => *self.variable(var),
                _ => apply(term, &operands),
            });
        }
        stack
    }

    fn procedure(&mut self, index: usize) -> Result<Value, Stop> {
        let (body, mut next, mut open) = (&self.procedures[index], 0, Vec::<usize>::new());
        loop {
            let (at, instruction) = (next, &body[next]);
            next += 1;
            if instruction.op.is_statement() {
                if self.steps == self.limits.steps {
                    return Err(Stop::Steps);
                }
                (self.steps, self.statement) = (self.steps + 1, instruction.number);
            }
            let operands = self.operands(&instruction.terms);
            match instruction.op {
                Op::Loop => {}
                Op::If | Op::While if !operands[0].is_true() => {
                    next = instruction.end + 1;
                    open.extend((body[instruction.end].op == Op::Else).then_some(instruction.end));
                }
                Op::If | Op::While | Op::Block => open.push(at),
                Op::Else => {
                    open.pop();
                    next = instruction.end + 1;
                }
                Op::End => match open.pop() {
                    Some(opener) if body[opener].op == Op::While => next = opener,
                    Some(_) => {}
                    None => return Ok(Value::Int(0)),
                },
                Op::Break(depth) | Op::Continue(depth) => {
                    let opener = open.split_off(open.len() - 1 - depth as usize)[0];
                    next = if let Op::Break(_) = instruction.op { body[opener].end + 1 } else { opener };
                }
                Op::Return => return Ok(operands[0]),
                op => {
                    let result = self.simple(op, &operands, &instruction.data)?;
                    op.target().into_iter().for_each(|to| *self.variable(to) = result);
                }
            }
        }
    }

    /// A statement after which the next one runs. Gives what it assigns.
    fn simple(&mut self, op: Op, operands: &[Value], data: &[u8]) -> Result<Value, Stop> {
        let integer =
            |index: usize| if let Value::Int(number) = operands[index] { Ok(number) } else { Err(Stop::Abort) };
        let size = |index| u64::try_from(integer(index)?).map_err(|_| Stop::Abort);
        let place = |index: usize, offset: i32| match operands[index] {
            Value::Address(base) if let Value::Address(address) = base.moved(offset.into()) => Ok(address),
            _ => Err(Stop::Abort),
        };
        let on_bytes = self.model == Model::Bytes;
        match op {
            Op::Assign(_) => return Ok(operands[0]),
            Op::Call { procedure, .. } => return self.call(procedure as usize, operands),
            Op::Load { offset, access, .. } => return self.heap.load(place(0, offset)?, access),
            Op::Size(_) => return Ok(Value::Int(self.heap.whole_block(operands[0])?.1.len() as i64)),
            Op::Alloc { .. } => {
                let zero = if on_bytes { Unit::Byte(0) } else { Unit::Cell(Value::Int(0)) };
                return self.heap.allocate(size(0)?, zero, false, self.limits.cells);
            }
            Op::Cons { fields, .. } => {
                let start =
                    self.heap.allocate(fields.into(), Unit::Disposed, self.model == Model::Paper, self.limits.cells)?;
                let (block, _) = self.heap.whole_block(start)?;
                self.heap.blocks.insert(block, operands.iter().copied().map(Unit::Cell).collect());
                return Ok(start);
            }
            Op::Getc(_) => {
                self.events.push(Event::Read);
                return Ok(Value::Int(self.input.split_off_first().map_or(-1, |&byte| byte.into())));
            }
            Op::Store { offset, access, volatile } => {
                self.heap.store(place(0, offset)?, access, operands[1])?;
                if volatile {
                    let mask = if access == Access::Cell { -1 } else { (u64::MAX >> (64 - 8 * access.width())) as i64 };
                    let stored = integer(1).map_or(operands[1], |number| Value::Int(number & mask));
                    self.note_volatile(place(0, offset)?, access.width(), stored);
                }
            }
            Op::Fill { volatile } => {
                let (byte, length) = (integer(1)? as u8, size(2)?);
                if length > 0 {
                    self.heap.read(place(0, 0)?, length)?;
                    self.heap.write(place(0, 0)?, &vec![Unit::Byte(byte); length as usize])?;
                }
                if length > 0 && volatile {
                    self.note_volatile(place(0, 0)?, length as u32, Value::Int(byte.into()));
                }
            }
            Op::Copy if size(2)? == 0 => {}
            Op::Copy => self.heap.copy(place(0, 0)?, place(1, 0)?, size(2)?)?,
            Op::Data { .. } => {
                self.heap.write(place(0, 0)?, &data.iter().copied().map(Unit::Byte).collect::<Vec<_>>())?
            }
            Op::Dispose { offset } => self.heap.dispose(place(0, offset)?)?,
            Op::Free if on_bytes && integer(0) == Ok(0) => {}
            Op::Free => self.heap.free(operands[0])?,
            Op::Print => {
                let text = match operands[0] {
                    Value::Nil => "nil\n".into(),
                    Value::Int(number) => format!("{number}\n"),
                    Value::Address(_) => "address\n".into(),
                };
                self.events.extend(text.bytes().map(Event::Write));
            }
            Op::Putc => self.events.push(Event::Write(integer(0)? as u8)),
            Op::PutError => self.events.push(Event::WriteError(integer(0)? as u8)),
            Op::Assert if operands[0].is_true() => {}
            Op::Assert => return Err(Stop::Abort),
            Op::Exit => return Err(Stop::Exit(integer(0)? as u8)),
            _ => unreachable!("{op:?} steers the run"),
        }
        Ok(Value::Nil)
    }

    fn call(&mut self, procedure: usize, arguments: &[Value]) -> Result<Value, Stop> {
        if self.frames.len() as u64 > self.limits.depth {
            return Err(Stop::Depth);
        }
        self.frames.push((0..).map(Var::Local).zip(arguments.iter().copied()).collect());
        let result = self.procedure(procedure);
        self.frames.pop();
        result
    }

    fn note_volatile(&mut self, at: Address, length: u32, value: Value) {
        let (block, value) = (number_of(at.block, &mut self.named), renamed(value, &mut self.named));
        self.events.push(Event::Volatile { block, offset: at.offset as u32, length, value });
    }
}
