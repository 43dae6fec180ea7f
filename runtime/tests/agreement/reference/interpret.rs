//! Control flow, and the notes that a run bears out.

use super::heap::Heap;
use super::host::{CALLS, Event, LENT_BYTES, Recorder};
use super::value::{BlockId, Value, apply};
use super::{Instruction, Stop};
use pcc_format::instruction::{Heap as Model, Op, Term, Var};
use pcc_format::note::Note;
use pcc_format::operator::Unary;
use pcc_format::program::Program;
use pcc_runtime::Limits;
use std::collections::BTreeMap;

type Variables = BTreeMap<Var, Value>;

pub struct Interpreter<'a> {
    procedures: &'a [Vec<Instruction>],
    pub model: Model,
    pub limits: Limits,
    globals: Variables,
    /// The main program's locals, then those of each call.
    frames: Vec<Variables>,
    /// The blocks that volatile stores have named.
    pub named: Vec<BlockId>,
    pub heap: Heap,
    pub host: Recorder,
    /// The buffer and the result of the export's call, and how many calls have begun.
    pub lent: Vec<u8>,
    pub reply: i64,
    calls: usize,
    pub steps: u64,
    steps_before: u64,
    /// The index of the note of each check that ran.
    pub checks: Vec<usize>,
    pub statement: u32,
    /// All that nothing in this run has refuted.
    pub notes: Vec<Note>,
}

impl<'a> Interpreter<'a> {
    pub fn new(procedures: &'a [Vec<Instruction>], header: &Program, limits: Limits) -> Self {
        let value = Note::INTEGER.0 | Note::ADDRESS.0 | Note::WHOLE.0;
        let notes = procedures.iter().flatten().flat_map(|Instruction { terms, op, .. }| {
            let is_narrowing =
                |term| matches!(term, Term::Unary(operator) if ![Unary::Neg, Unary::Not].contains(&operator));
            let terms = terms.iter().map(move |&term| Note(value).with(Note::IDENTITY, is_narrowing(term)).0);
            let op = Note(Note::PROVED.0 | Note::PLAIN.0).with(Note(value), op.target().is_some());
            terms.chain([op.0])
        });
        Self {
            procedures,
            model: header.heap,
            limits,
            globals: Variables::new(),
            frames: vec![Variables::new()],
            named: Vec::new(),
            heap: Heap::new(header.is_numbered),
            host: Recorder::default(),
            lent: (0..LENT_BYTES as u8).collect(),
            reply: 0,
            calls: 0,
            steps: 0,
            steps_before: 0,
            checks: Vec::new(),
            statement: 0,
            notes: notes.map(Note).collect(),
        }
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

    fn refute(&mut self, index: usize, note: Note, is_refuted: bool) {
        self.notes[index].0 &= if is_refuted { !note.0 } else { !0 };
    }

    fn describe(&mut self, index: usize, value: Value) {
        self.refute(index, Note::INTEGER, !matches!(value, Value::Int(_)));
        self.refute(index, Note::ADDRESS, !matches!(value, Value::Address(_)));
        let has_window = matches!(value, Value::Address(address) if address.window.is_some());
        self.refute(index, Note::WHOLE, has_window || matches!(value, Value::Nil));
    }

    fn operands(&mut self, instruction: &Instruction) -> Vec<Value> {
        let mut stack = Vec::new();
        for (note, &term) in (instruction.note..).zip(&instruction.terms) {
            let operands = stack.split_off(stack.len() - term.arity());
            let value = match term {
                Term::Int(number) => Value::Int(number),
                Term::Var(var) => *self.variable(var),
                _ => apply(term, &operands),
            };
            self.describe(note, value);
            self.refute(
                note,
                Note::IDENTITY,
                !matches!((&operands[..], value), (&[Value::Int(a)], Value::Int(b)) if a == b),
            );
            stack.push(value);
        }
        stack
    }

    fn procedure(&mut self, index: usize) -> Result<Value, Stop> {
        let (body, mut next, mut open) = (&self.procedures[index], 0, Vec::<usize>::new());
        loop {
            let (at, instruction) = (next, &body[next]);
            next += 1;
            if instruction.op.is_statement() {
                if self.steps - self.steps_before == self.limits.steps {
                    return Err(Stop::Steps);
                }
                (self.steps, self.statement) = (self.steps + 1, instruction.number);
                self.checks.extend(instruction.op.has_check().then_some(instruction.note + instruction.terms.len()));
            }
            let operands = self.operands(instruction);
            let note = instruction.note + instruction.terms.len();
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
                    self.heap.touched_address = false;
                    let result = self.simple(op, &operands, &instruction.data);
                    self.refute(note, Note::PLAIN, self.heap.touched_address);
                    self.refute(note, Note::PROVED, matches!(result, Err(Stop::Abort(_))));
                    let result = result?;
                    self.describe(note, result);
                    op.target().into_iter().for_each(|to| *self.variable(to) = result);
                }
            }
        }
    }

    pub fn call(&mut self, procedure: usize, arguments: &[Value]) -> Result<Value, Stop> {
        if self.frames.len() as u64 > self.limits.depth {
            return Err(Stop::Depth);
        }
        self.frames.push((0..).map(Var::Local).zip(arguments.iter().copied()).collect());
        let result = self.procedure(procedure);
        self.frames.pop();
        result
    }

    /// Returns from the call in progress, if there is one.
    pub fn serve_next_call(&mut self) -> Result<(), Stop> {
        if self.calls > 0 {
            self.host.events.push(Event::Returned((self.reply as i32).into(), self.lent.clone()));
        }
        (self.calls, self.reply, self.steps_before) = (self.calls + 1, 0, self.steps);
        if self.calls > CALLS { Err(Stop::End) } else { Ok(()) }
    }
}
