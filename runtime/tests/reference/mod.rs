//! A slow and plain interpreter, for the runtime to agree with. It has no floating operators.

mod heap;
mod interpret;
mod value;

use heap::Unit;
use interpret::Interpreter;
use pcc_format::budget::Budget;
use pcc_format::code::Code;
use pcc_format::instruction::{Op, Term};
use pcc_runtime::{Limit, Limits, Program, Status};
use value::{BlockId, Value};

struct Instruction {
    terms: Vec<Term>,
    op: Op,
    data: Vec<u8>,
    /// The number of the statement.
    number: u32,
    /// For what opens a branch, loop or block: the index of the `Else` or `End` that closes it.
    end: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stop {
    End,
    Exit(u8),
    Abort,
    Steps,
    Cells,
    Depth,
}

const INPUT: &[u8] = b"\x00\x01\x07az\xff";

/// Panics unless the runtime does with a valid program just what the reference does. Gives how the run ended.
pub fn assert_agrees(encoded: &[u8], max_steps: u64) -> Status {
    let mut limits = Limits::default();
    (limits.steps, limits.cells, limits.depth, limits.memory) = (max_steps, 500, 20, 8 << 20);
    let ours = Program::from_encoded(encoded).unwrap().observe(&[], INPUT, &limits).unwrap();
    let (outcome, header) = (&ours.outcome, pcc_format::program::Program::read(encoded).unwrap());
    let procedures = decode(header);
    let mut terms = procedures.iter().flatten().flat_map(|instruction| &instruction.terms);
    if outcome.status == Status::Limit(Limit::Memory)
        || terms.any(|term| matches!(term, Term::FloatUnary(_) | Term::FloatBinary(_)))
    {
        return outcome.status;
    }

    let mut reference = Interpreter::new(&procedures, header.heap, limits, INPUT);
    let (stop, outputs) = reference.run(header.outputs.map(|(_, var)| var));
    let expected = match outcome.status {
        Status::Ok => Stop::End,
        Status::Exit(status) => Stop::Exit(status),
        Status::Abort { statement, .. } if statement == reference.statement => Stop::Abort,
        Status::Limit(Limit::Steps) => Stop::Steps,
        Status::Limit(Limit::Cells) => Stop::Cells,
        Status::Limit(Limit::Depth) => Stop::Depth,
        other => panic!("{other:?}, but the reference has {stop:?} at statement {}", reference.statement),
    };
    assert_eq!((expected, outcome.steps, outcome.peak_cells), (stop, reference.steps, reference.heap.peak));
    let events: Vec<Event> = ours.events.iter().map(Event::from).collect();
    assert_eq!(events, reference.events);

    let mut met = Vec::new();
    assert_eq!(outcome.outputs, outputs.into_iter().map(|value| renamed(value, &mut met)).collect::<Vec<_>>());
    let mut blocks = Vec::new();
    while let Some(block) = met.get(blocks.len()) {
        let units = reference.heap.blocks.get(block).into_iter().flatten();
        let cells = units.map(|unit| if let Unit::Cell(value) = unit { Some(renamed(*value, &mut met)) } else { None });
        blocks.push(cells.collect::<Vec<_>>());
    }
    assert_eq!(outcome.blocks, blocks);
    outcome.status
}

#[derive(Debug, PartialEq, Eq)]
enum Event {
    Read,
    Write(u8),
    WriteError(u8),
    Volatile { block: u64, offset: u32, length: u32, value: pcc_runtime::Value },
}

impl From<&pcc_runtime::observe::Event> for Event {
    fn from(event: &pcc_runtime::observe::Event) -> Self {
        use pcc_runtime::observe::Event::{Read, Volatile, Write, WriteError};
        match *event {
            Read(_) => Self::Read,
            Write(byte) => Self::Write(byte),
            WriteError(byte) => Self::WriteError(byte),
            Volatile(store) => {
                Self::Volatile { block: store.block, offset: store.offset, length: store.length, value: store.value }
            }
        }
    }
}

fn number_of(block: BlockId, met: &mut Vec<BlockId>) -> u64 {
    if !met.contains(&block) {
        met.push(block);
    }
    met.iter().position(|&other| other == block).unwrap() as u64
}

fn renamed(value: Value, met: &mut Vec<BlockId>) -> pcc_runtime::Value {
    match value {
        Value::Nil => pcc_runtime::Value::Nil,
        Value::Int(number) => pcc_runtime::Value::Int(number),
        Value::Address(address) => {
            pcc_runtime::Value::Address { block: number_of(address.block, met), offset: address.offset as i32 }
        }
    }
}

fn decode(header: pcc_format::program::Program) -> Vec<Vec<Instruction>> {
    let budget = Budget::new(usize::MAX);
    let (mut code, mut number) = (Code::new(header, &budget), 0);
    let procedure = |_| {
        let (mut body, mut open) = (Vec::<Instruction>::new(), Vec::<usize>::new());
        code.begin().unwrap();
        while code.in_procedure() {
            let terms = std::iter::from_fn(|| code.term().unwrap()).collect();
            let op = code.op().unwrap();
            number += u32::from(op.is_statement());
            if let Op::Else | Op::End = op
                && let Some(opener) = open.pop()
            {
                body[opener].end = body.len();
            }
            if let Op::If | Op::Else | Op::While | Op::Block = op {
                open.push(body.len());
            }
            let data = if let Op::Data { .. } = op { code.data().into() } else { Vec::new() };
            body.push(Instruction { terms, op, data, number, end: 0 });
        }
        body
    };
    (0..=header.arities.len()).map(procedure).collect()
}
