//! Translates a program to register code: a survey of the whole, then each procedure to nodes, and those to instructions.

mod access;
mod assemble;
#[cfg(feature = "audit")]
mod claims;
mod expression;
mod flow;
mod frame;
#[cfg(threaded)]
mod inline;
mod locals;
mod reader;
mod survey;
mod task;

use crate::code::{Library, Place, Translation};
use crate::dispatch::WINDOW;
use crate::instructions::{Action, Form, Shape, Shortcut};
use alloc::vec::Vec;
use expression::Operand;
use flow::{Label, Scope};
use frame::Frame;
use locals::Assigned;
use pcc_engine::Source;
use pcc_format::budget::Budget;
use pcc_format::error::{Error, Failure, Result};
use pcc_format::instruction::{Check, Heap, Op, Term, Var};
use pcc_format::limits::BLOCK_UNITS;
use pcc_format::note::Note;
use reader::{Reader, Statement};
use survey::Survey;

#[cfg(feature = "audit")]
pub use claims::translate_for_audit;

/// The most instructions in a row before one yields to the machine.
const STRAIGHT: usize = 1024;

/// Why a program could not be translated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Untranslatable {
    /// It is malformed, or memory ran out.
    Format(Failure),
    /// It needs the maths library, and none was given.
    NeedsLibrary,
}

impl From<Failure> for Untranslatable {
    fn from(failure: Failure) -> Self {
        Self::Format(failure)
    }
}

/// An instruction of the procedure that is being translated.
#[derive(Clone, Copy)]
struct Node {
    form: Form,
    statement: u32,
    /// For a jump, the position that it leaves from. It is beyond its own if it stands for later statements too.
    leaves_at: i32,
    /// Whether it counts as a check.
    is_check: bool,
    is_target: bool,
}

impl Node {
    fn may_abort(&self) -> bool {
        matches!(self.form.action, Action::Load { .. } | Action::Store { .. } | Action::Task(_))
    }

    fn leaves_procedure(&self) -> bool {
        matches!(self.form.action, Action::Return { .. })
    }
}

struct Translator {
    out: Translation,
    survey: Survey,
    is_bytes: bool,
    /// Where each procedure starts, and the calls, which name theirs by its index until all are known.
    entries: Vec<u32>,
    calls: Vec<u32>,
    #[cfg(threaded)]
    bodies: inline::Bodies,
    /// The number of the latest statement.
    statement: u32,

    procedure: usize,
    frame: Frame,
    assigned: Assigned,
    position: i32,
    nodes: Vec<Node>,
    /// How many nodes there were at the latest label that is used.
    barrier: usize,
    /// How many there were at the latest that yields.
    yielded: usize,
    is_reachable: bool,
    labels: Vec<Label>,
    scopes: Vec<Scope>,
    operands: Vec<Operand>,
}

/// Translates a program for the interpreter.
pub fn translate(source: &Source<'_>, library: Option<Library>) -> core::result::Result<Translation, Untranslatable> {
    let survey = Survey::of(source)?;
    if survey.needs_library && library.is_none() {
        return Err(Untranslatable::NeedsLibrary);
    }
    Ok(Translator::new(source, survey, library).program(source, Translator::statement)?)
}

fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    if items.capacity() - items.len() < more {
        // Slower than doubling, which would waste too much of a microcontroller's memory.
        items.try_reserve_exact(more.max(items.len() / 8).max(4)).map_err(|_| Error::OutOfMemory)?;
    }
    Ok(())
}

fn push<T>(items: &mut Vec<T>, item: T) -> Result<()> {
    reserve(items, 1)?;
    items.push(item);
    Ok(())
}

impl Translator {
    fn new(Source { program, .. }: &Source<'_>, survey: Survey, library: Option<Library>) -> Self {
        let is_strict = program.is_numbered || program.keeps_aborts;
        let out = Translation {
            code: Vec::new(),
            tasks: Vec::new(),
            places: Vec::new(),
            data: Vec::new(),
            sites: Default::default(),
            entry: 0,
            ports: Vec::new(),
            inputs: program.inputs.count(),
            global_slots: 2 * program.globals,
            window: if cfg!(threaded) { WINDOW as u32 } else { 0 },
            statics: survey.statics,
            heap: program.heap,
            is_numbered: program.is_numbered,
            longest_block: if is_strict { BLOCK_UNITS } else { i32::MAX as u32 },
            library,
            #[cfg(feature = "audit")]
            proved: Vec::new(),
        };
        Self {
            out,
            survey,
            is_bytes: program.heap == Heap::Bytes,
            entries: Vec::new(),
            calls: Vec::new(),
            #[cfg(threaded)]
            bodies: Default::default(),
            statement: 0,
            procedure: 0,
            frame: Frame::default(),
            assigned: Assigned::default(),
            position: 0,
            nodes: Vec::new(),
            barrier: 0,
            yielded: 0,
            is_reachable: true,
            labels: Vec::new(),
            scopes: Vec::new(),
            operands: Vec::new(),
        }
    }

    fn program(
        mut self,
        source: &Source<'_>,
        translate: fn(&mut Self, Statement<'_>) -> Result<()>,
    ) -> Result<Translation> {
        let budget = Budget::new(usize::MAX);
        let (mut reader, program) = (Reader::new(source, &budget), source.program);
        // It never runs, and holds the handler of the first that does.
        self.append(Form::new(Action::Yield).select(None), false)?;
        for index in 0..=program.arities.len() {
            let parameters = program.arities.get(index).map(|&arity| u32::from(arity));
            self.begin(index, parameters.unwrap_or(0), reader.code.begin()?)?;
            while let Some(statement) = reader.next()? {
                self.statement += u32::from(statement.op.is_statement());
                self.position += i32::from(statement.op.is_statement());
                translate(&mut self, statement)?;
            }
            self.finish(parameters.is_none())?;
        }
        for (_, var) in program.inputs.chain(program.outputs) {
            let place = self.place_of(var);
            push(&mut self.out.ports, place)?;
        }
        for &call in &self.calls {
            let callee = &mut self.out.code[call as usize].fields.y;
            *callee = self.entries[*callee as usize] as i32 - 1;
        }
        Ok(self.out)
    }

    fn begin(&mut self, procedure: usize, parameters: u32, locals: u32) -> Result<()> {
        (self.procedure, self.position, self.barrier, self.yielded, self.is_reachable) = (procedure, 0, 0, 0, true);
        self.frame = Frame::new(&self.survey.procedures[procedure], parameters, locals);
        self.assigned.begin(parameters);
        self.nodes.clear();
        self.labels.clear();
        self.out.entry = self.out.code.len() as u32;
        self.out.window = self.out.window.max(self.frame.length.min(WINDOW as u32));
        push(&mut self.entries, self.out.entry)
    }

    fn finish(&mut self, is_main: bool) -> Result<()> {
        match (is_main, self.is_reachable) {
            (true, _) => self.task(Op::End, &[], Shortcut::None)?,
            (false, true) => self.return_(Place::Int(0).into())?,
            (false, false) => {}
        }
        let reserve = Form::new(Action::Reserve).with_words(self.frame.length as i32, 0);
        // The main program's frame is clear from the start, but for its inputs.
        let locals = &self.assigned.unassigned;
        let zero = Form::new(Action::Zero)
            .with_words(self.frame.local(locals.start) as i32, self.frame.local(locals.end) as i32);
        let is_long = self.frame.length > WINDOW as u32;
        let prologue = [is_long.then_some(reserve), (!is_main && !locals.is_empty()).then_some(zero)];
        #[cfg(threaded)]
        self.keep_body(prologue[1])?;
        self.assemble(prologue)
    }

    fn node(&self, mut form: Form) -> Node {
        form.fields.position = self.position;
        Node { form, statement: self.statement, leaves_at: self.position, is_check: false, is_target: false }
    }

    fn emit(&mut self, form: Form) -> Result<()> {
        let node = self.node(form);
        push(&mut self.nodes, node)
    }

    fn terms(&mut self, terms: &[(Term, Note)]) -> Result<()> {
        terms.iter().try_for_each(|&(term, note)| self.term(term, note))
    }

    fn statement(&mut self, mut statement: Statement<'_>) -> Result<()> {
        self.survey.annotate(self.procedure, &mut statement)?;
        let Statement { terms, op, note, data } = statement;
        if cfg!(threaded) && self.nodes.len() > self.yielded + STRAIGHT && op.is_statement() {
            self.emit(Form::new(Action::Yield))?;
            self.yielded = self.nodes.len();
        }
        let (first, is_proved) = (self.nodes.len(), note.has(Note::PROVED));
        match op {
            Op::Check(_) if is_proved => {}
            Op::Store { offset, access, volatile } => {
                // The value comes first, so that the store follows what computes its address, and can take that in.
                let (address, value) = terms.split_at(last_operand(terms));
                self.terms(value)?;
                let value = self.operands.last().copied().unwrap_or(Place::Nil.into());
                let value = self.stored(value)?;
                self.terms(address)?;
                let store = self.access(access, offset, Some(value), note)?;
                self.emit(store)?;
                if volatile {
                    self.emit(Form::new(Action::Watch).with_words(Shape::code_of(&store), 0))?;
                }
            }
            _ => {
                self.terms(terms)?;
                self.op(op, note, data)?;
            }
        }
        self.operands.clear();
        if op.has_check()
            && !is_proved
            && let Some(node) = self.nodes[first..].iter_mut().rfind(|node| node.may_abort())
        {
            node.is_check = true;
        }
        if let Some(Var::Local(local)) = op.target() {
            self.assigned.write(local);
        }
        self.assigned.follow(op)
    }

    fn op(&mut self, op: Op, note: Note, data: &[u8]) -> Result<()> {
        let result = match op {
            Op::If | Op::Else | Op::Loop | Op::While | Op::Block | Op::End | Op::Break(_) | Op::Continue(_) => {
                return self.flow(op);
            }
            Op::Return => return self.pop().and_then(|result| self.return_(result)),
            Op::Assign(_) => self.pop()?,
            Op::Load { offset, access, .. } => {
                let load = self.access(access, offset, None, note)?;
                self.compute(load, 0)?
            }
            Op::Call { procedure, .. } => self.call(procedure as usize)?,
            Op::Assert | Op::Check(Check::Divisor) => return self.task(op, data, Shortcut::NonZero),
            Op::Alloc { .. } if self.is_bytes => return self.task(op, data, Shortcut::Alloc),
            Op::Free if self.is_bytes => return self.task(op, data, Shortcut::Free),
            Op::Copy => return self.task(op, data, Shortcut::Copy),
            Op::Fill { volatile: false } => return self.task(op, data, Shortcut::Fill),
            _ => return self.task(op, data, Shortcut::None),
        };
        op.target().map_or(Ok(()), |to| self.put(self.place_of(to), result, 0))
    }

    fn call(&mut self, callee: usize) -> Result<Operand> {
        // The last comes first, while the instruction that computed it can still be told where it goes.
        while let Some(argument) = self.operands.pop() {
            let position = self.operands.len();
            let is_wide = self.survey.is_wide(callee, Var::Local(position as u32));
            self.put(Place::Slot(self.frame.argument(position), is_wide), argument, position)?;
        }
        #[cfg(threaded)]
        if let Some(result) = self.inline(callee)? {
            return Ok(result);
        }
        let call = Form::new(Action::Call { is_wide: self.survey.procedures[callee].has_wide_result });
        self.compute(call.with_words(self.frame.end as i32, callee as i32), 0)
    }

    fn return_(&mut self, result: Operand) -> Result<()> {
        let is_wide = self.survey.procedures[self.procedure].has_wide_result;
        let form = self.with_operand(Form::new(Action::Return { is_wide }), result, is_wide, 0)?;
        self.is_reachable = false;
        self.emit(form)
    }
}

/// Where the last operand starts among a statement's terms.
fn last_operand(terms: &[(Term, Note)]) -> usize {
    let mut missing = 1;
    let start = terms.iter().rposition(|(term, _)| {
        missing = missing + term.arity() - 1;
        missing == 0
    });
    start.unwrap_or(0)
}
