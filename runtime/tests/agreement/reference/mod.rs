//! A slow and plain interpreter, for the runtime to agree with.

mod heap;
mod host;
mod interpret;
mod statement;
mod value;

use heap::Unit;
use host::{CALLS, Event, LENT_BYTES, Recorder, SCALAR};
use interpret::Interpreter;
use pcc_format::budget::Budget;
use pcc_format::code::Code;
use pcc_format::instruction::{Heap, Op, Term};
use pcc_format::note::Note;
use pcc_runtime::{Argument, Cause, Instance, Limit, Limits, Module, Options, Progress, Status, observe};
use value::{BlockId, Value};

pub use host::INTERFACE;

pub struct Instruction {
    terms: Vec<Term>,
    op: Op,
    data: Vec<u8>,
    /// The number of the statement.
    number: u32,
    /// The index of its first note.
    note: usize,
    /// For what opens a branch, loop or block: the index of the `Else` or `End` that closes it.
    end: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    End,
    Exit(u8),
    Abort(Cause),
    Steps,
    Cells,
    Depth,
}

impl From<Cause> for Stop {
    fn from(cause: Cause) -> Self {
        Self::Abort(cause)
    }
}

/// All that a run shows and uses. A module's is its start and its calls, and `Status::Ok` if all of those return.
#[derive(Clone, Debug, PartialEq)]
struct Record {
    status: Status,
    /// The steps, the checks and the most cells. A module that fails to start does not tell.
    counts: Option<[u64; 3]>,
    events: Vec<Event>,
    outputs: Vec<pcc_runtime::Value>,
    blocks: Vec<Vec<Option<pcc_runtime::Value>>>,
}

/// Panics unless the runtime does with a valid program just what the reference does: with no notes, with all the notes
/// that this run bears out, in an audit of those, and when it is paused after every step. Gives how the run ended.
pub fn assert_agrees(encoded: &[u8], max_steps: u64) -> Status {
    let limits = Limits::new(max_steps, 500, 20, 8 << 20);
    let header = pcc_format::program::Program::read(encoded).unwrap();
    let plain = observe::load(encoded).unwrap();
    let ours = run(&plain, &limits, u64::MAX);
    if ours.status == Status::Limit(Limit::Memory) {
        return ours.status;
    }
    let procedures = decode(header);
    let mut reference = Interpreter::new(&procedures, &header, limits);
    let expected = expect(&mut reference, &header);
    let assert_same = |mut ours: Record, mut expected: Record, how: &str| {
        // The paper's heap keeps a block that has no cell left, and so names another cause.
        if let (Heap::Paper, Status::Abort { cause, .. }, Status::Abort { cause: theirs, .. }) =
            (header.heap, &mut ours.status, expected.status)
        {
            *cause = theirs;
        }
        match (&ours.counts, &mut expected.counts) {
            (Some(ours), Some(theirs)) if expected.status == Status::Limit(Limit::Steps) => theirs[1] = ours[1],
            (None, _) => (expected.counts, expected.events) = (None, Vec::new()),
            _ => {}
        }
        assert_eq!(ours, expected, "{how}");
    };
    assert_same(ours, expected.clone(), "with no notes");
    assert_same(run(&plain, &limits, 1), expected.clone(), "paused after every step");
    assert_same(
        run(&observe::audit(encoded, &reference.notes).unwrap(), &limits, u64::MAX),
        expected.clone(),
        "audited",
    );

    let noted = observe::load_with(encoded, &reference.notes, &Options::default()).unwrap();
    let unproved = reference.checks.iter().filter(|&&note| !reference.notes[note].has(Note::PROVED)).count();
    let counts = expected.counts.map(|[steps, _, cells]| [steps, unproved as u64, cells]);
    assert_same(run(&noted, &limits, 7), Record { counts, ..expected.clone() }, "with notes");
    expected.status
}

fn run(module: &Module, limits: &Limits, fuel: u64) -> Record {
    let mut host = Recorder::default();
    if module.functions().next().is_some() {
        return serve(module, limits, fuel);
    }
    let mut run = module.start(&vec![0; module.inputs().len()], limits, &mut host).unwrap();
    let outcome = loop {
        if let Progress::Done(outcome) = run.resume(fuel).unwrap() {
            break outcome;
        }
    };
    let counts = Some([outcome.steps, outcome.checks, outcome.peak_cells]);
    drop(run);
    Record { status: outcome.status, counts, events: host.events, outputs: outcome.outputs, blocks: outcome.blocks }
}

fn serve(module: &Module, limits: &Limits, fuel: u64) -> Record {
    let record = |status, counts, events| Record { status, counts, events, outputs: Vec::new(), blocks: Vec::new() };
    let mut instance = match Instance::new(module, limits, Recorder::default()) {
        Ok(instance) => instance,
        Err(error) => return record(error.status().unwrap(), None, Vec::new()),
    };
    let mut lent: Vec<u8> = (0..LENT_BYTES as u8).collect();
    let (mut steps, mut checks) = (instance.usage().steps, instance.usage().checks);
    for _ in 0..CALLS {
        let mut arguments = [Argument::BytesMut(&mut lent), SCALAR.into()];
        let mut call = instance.start(0, &mut arguments).unwrap();
        let result = std::iter::repeat_with(|| call.resume(fuel)).find(|progress| *progress != Ok(Progress::Paused));
        drop(call);
        (steps, checks) = (steps + instance.usage().steps, checks + instance.usage().checks);
        let Some(Ok(Progress::Done(result))) = result else { break };
        instance.host_mut().events.push(Event::Returned(result.to_bits() as i64, lent.clone()));
    }
    let status = instance.fault().map_or(Status::Ok, |error| error.status().unwrap());
    record(status, Some([steps, checks, instance.usage().peak_cells]), instance.host().events.clone())
}

fn expect(reference: &mut Interpreter, header: &pcc_format::program::Program) -> Record {
    let (stop, outputs) = reference.run(header.outputs.map(|(_, var)| var));
    let status = match stop {
        Stop::End => Status::Ok,
        Stop::Exit(status) => Status::Exit(status),
        Stop::Abort(cause) => Status::Abort { cause, statement: reference.statement },
        Stop::Steps => Status::Limit(Limit::Steps),
        Stop::Cells => Status::Limit(Limit::Cells),
        Stop::Depth => Status::Limit(Limit::Depth),
    };
    let (mut met, mut blocks) = (Vec::new(), Vec::new());
    let outputs = outputs.into_iter().map(|value| renamed(value, &mut met)).collect();
    while let Some(block) = met.get(blocks.len()) {
        let units = reference.heap.blocks.get(block).into_iter().flat_map(|block| &block.units);
        let cells = units.map(|unit| if let Unit::Cell(value) = unit { Some(renamed(*value, &mut met)) } else { None });
        blocks.push(cells.collect::<Vec<_>>());
    }
    let counts = Some([reference.steps, reference.checks.len() as u64, reference.heap.peak]);
    Record { status, counts, events: reference.host.events.clone(), outputs, blocks }
}

fn number_of<T: Copy + PartialEq>(block: T, met: &mut Vec<T>) -> u64 {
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
    let (mut code, mut number, mut notes) = (Code::new(header, &budget), 0, 0);
    let procedure = |_| {
        let (mut body, mut open) = (Vec::<Instruction>::new(), Vec::<usize>::new());
        code.begin().unwrap();
        while code.in_procedure() {
            let terms: Vec<_> = std::iter::from_fn(|| code.term().unwrap()).collect();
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
            let data = if let Op::Data { .. } | Op::Constant { .. } = op { code.data().into() } else { Vec::new() };
            let note = notes;
            notes += terms.len() + 1;
            body.push(Instruction { terms, op, data, number, note, end: 0 });
        }
        body
    };
    (0..=header.arities.len()).map(procedure).collect()
}
