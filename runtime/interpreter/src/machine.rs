//! The state of a run, and the loop that hands out fuel and serves what instructions leave to it.

use crate::code::{Fields, Place, Translation};
use crate::dispatch::{self, At, Core, Need, Slot, read, write};
use crate::heap::{ByteHeap, CellHeap, FIRST_IDENTITY};
use crate::instructions::Shape;
use crate::meter::Meter;
use crate::store::{Store, make_or_end_cells};
use crate::word::Word;
use alloc::vec::Vec;
use pcc_engine::{Cause, Execution, Halt, Limit, Limits, Shown, Stop, Usage, World};
use pcc_format::instruction::{Heap, Op, Question};

/// The most steps that instructions run before they come back here.
const SLICE: i32 = 2048;
/// Centuries of steps, and far from overflow.
const MAX_STEPS: u64 = 1 << 62;

/// A run of a [`Translation`]. Unlike other engines it can be run again after it reached the limit on steps.
pub struct Machine<'m> {
    program: &'m Translation,
    constants: &'m [u8],
    store: Store<'m>,
    stack: Vec<Slot>,
    /// Where the frame starts.
    base: usize,
    calls: Vec<u32>,
    depth: usize,
    max_depth: usize,
    /// The index of the instruction to run, or of the one that stopped the run.
    next: usize,
    step_clock: i64,
    check_clock: i64,
    /// The steps when it last halted.
    steps: u64,
    /// Whether it then had begun the instruction.
    has_begun: bool,
    is_waiting: bool,
    #[cfg(feature = "audit")]
    audit: crate::audit::Audit,
}

impl<'m> Machine<'m> {
    /// Stands before the first statement, with one value for each input.
    pub fn new(program: &'m Translation, constants: &'m [u8], inputs: &[i64], limits: &Limits) -> Result<Self, Limit> {
        let store = Store {
            heap: program.heap,
            meter: Meter::new(limits, program.longest_block),
            cells: CellHeap::new(program.heap == Heap::Paper),
            bytes: ByteHeap::new(program.is_numbered, program.statics as usize),
            on_cells: None,
        };
        let mut machine = Self {
            program,
            constants,
            store,
            stack: Vec::new(),
            base: program.global_slots as usize,
            calls: Vec::new(),
            depth: 0,
            max_depth: limits.depth.try_into().unwrap_or(usize::MAX),
            next: program.entry as usize,
            step_clock: 0,
            check_clock: -i64::from(program.sites.checks_before(program.entry as usize)),
            steps: 0,
            has_begun: false,
            is_waiting: false,
            #[cfg(feature = "audit")]
            audit: Default::default(),
        };
        let port_slots = program.ports.iter().map(|&place| if let Place::Slot(slot, _) = place { slot + 2 } else { 0 });
        machine.extend(machine.base + port_slots.fold(program.window, u32::max) as usize)?;
        for (&place, &value) in program.ports.iter().zip(inputs) {
            machine.variables().set(place, Word::int(value));
        }
        Ok(machine)
    }

    /// Lets it run programs on a heap of cells too.
    pub fn allow_cells(&mut self) {
        self.store.on_cells = Some(make_or_end_cells);
    }

    fn variables(&self) -> Variables<'_> {
        Variables { stack: &self.stack, base: self.base }
    }

    fn extend(&mut self, top: usize) -> Result<(), Limit> {
        self.store.meter.grow(&mut self.stack, top)?;
        self.stack.resize(self.stack.capacity(), Slot::new(0));
        Ok(())
    }

    /// Runs until something stops the run, or the next statement would be beyond `allowed` steps in all.
    fn run_up_to(&mut self, allowed: i64, world: &mut World<'_, '_>) -> Result<(), Stop> {
        let (mut need, is_watched) = (Need::Fuel, !world.host.ignores_volatile_stores());
        while let Some(inst) = self.program.code.get(self.next) {
            let (fields, room) = (&inst.fields, allowed - self.step_clock);
            if room < fields.position.into() {
                return Ok(());
            }
            if self.serve(need, fields, world)? {
                (self.next, need) = (self.next + 1, Need::Fuel);
            } else {
                need = self.run_slice(room.min((fields.position + SLICE).into()) as i32, is_watched)?;
            }
        }
        Err(Stop::Interrupted)
    }

    fn run_slice(&mut self, fuel: i32, is_watched: bool) -> Result<Need, Limit> {
        let mut core = Core {
            fuel,
            checks: 0,
            code: &self.program.code,
            stack: &self.stack,
            base: self.base,
            #[cfg(not(threaded))]
            window: self.program.window as usize,
            calls: &mut self.calls,
            depth: self.depth,
            store: &mut self.store,
            library: self.program.library,
            need: Need::Fuel,
            target: self.next,
            #[cfg(threaded)]
            max_depth: self.max_depth,
            is_watched,
        };
        let frame = core.frame(self.base).ok_or(Limit::Memory)?;
        dispatch::run(&mut core, frame);
        (self.next, self.base, self.depth) = (core.target, core.base, core.depth);
        self.step_clock += i64::from(fuel - core.fuel);
        self.check_clock += i64::from(core.checks);
        Ok(core.need)
    }

    /// Does what an instruction left to the machine, and says whether that completes it.
    fn serve(&mut self, need: Need, fields: &Fields, world: &mut World<'_, '_>) -> Result<bool, Stop> {
        match need {
            Need::Fuel | Need::Nothing => {}
            Need::Task => self.perform(fields, world)?,
            Need::Access(shape) => shape.perform(&mut self.store, running(fields, &self.stack, self.base)?)?,
            Need::Report => {
                let store = &self.program.code.get(self.next - 1).ok_or(Stop::Interrupted)?.fields;
                Shape::from_code(fields.x).report(running(store, &self.stack, self.base)?, world);
            }
            Need::Slots => self.extend(self.base + fields.x as usize)?,
            #[cfg(threaded)]
            Need::Depth => return Err(Limit::Depth.into()),
            Need::Call if self.depth >= self.max_depth => return Err(Limit::Depth.into()),
            Need::Call => {
                self.extend(self.base + fields.x as usize + self.program.window as usize)?;
                self.store.meter.grow(&mut self.calls, self.depth + 1)?;
                self.calls.resize(self.calls.capacity().min(self.max_depth), 0);
            }
        }
        Ok(matches!(need, Need::Nothing | Need::Task | Need::Access(_) | Need::Report))
    }

    fn perform(&mut self, fields: &Fields, world: &mut World<'_, '_>) -> Result<(), Stop> {
        let program = self.program;
        let task = program.tasks.get(fields.y as usize).ok_or(Stop::Interrupted)?;
        let places = program.places.get(task.places.start as usize..task.places.end as usize).unwrap_or_default();
        let variables = Variables { stack: &self.stack, base: self.base + usize::from(fields.d) };
        let operand = |position: usize| places.get(position).map_or(Word::ZERO, |&place| variables.get(place));
        let pool = if let Op::Data { .. } = task.op { &program.data } else { self.constants };
        let data = pool.get(task.data.start as usize..task.data.end as usize).unwrap_or_default();
        #[cfg(feature = "audit")]
        if let Some(claim) = task.claim {
            return Ok(self.audit.test(claim, task.op, data, &operand, &mut self.store)?);
        }
        if let Op::Ask { question: Question::Await, .. } = task.op {
            self.is_waiting = !self.is_waiting;
            if self.is_waiting {
                return Err(if self.store.bytes.borrowed == 0 { Stop::Await } else { Cause::Assertion.into() });
            }
        }
        let result = self.store.perform(task.op, data, &operand, world)?;
        if let (Some(_), Some(&target)) = (task.op.target(), places.last()) {
            variables.set(target, result);
        }
        Ok(())
    }

    /// The clock of the checks leaves out what each caller ran before its call.
    fn checks(&self) -> u64 {
        let before = |index: usize| i64::from(self.program.sites.checks_before(index));
        let callers = self.calls.iter().take(self.depth).map(|&call| {
            let entry = self.program.code.get(call as usize).map_or(0, |call| call.fields.y);
            before(call as usize) - before(entry as usize + 1)
        });
        (self.check_clock + callers.sum::<i64>() + before(self.next + usize::from(self.has_begun))).max(0) as u64
    }
}

impl Execution for Machine<'_> {
    fn run(&mut self, world: &mut World<'_, '_>, steps: u64) -> Halt {
        let allowed = self.steps.saturating_add(steps).min(MAX_STEPS);
        let stopped = self.run_up_to(allowed as i64, world).err();
        let position = self.program.code.get(self.next).map_or(0, |inst| inst.fields.position);
        self.has_begun = stopped.is_some();
        self.steps = if self.has_begun { (self.step_clock + i64::from(position)) as u64 } else { allowed };
        let stop = stopped.unwrap_or(Limit::Steps.into());
        let halt = Halt { stop, statement: self.program.sites.statement(self.next, position) };
        #[cfg(feature = "audit")]
        let halt = crate::audit::judge(halt, &self.program.proved);
        halt
    }

    fn usage(&self) -> Usage {
        Usage::new(self.steps, self.checks(), self.store.meter.peak_cells, self.store.meter.peak_memory)
    }

    fn outputs(&self) -> Result<Shown, Limit> {
        let places = self.program.ports.iter().skip(self.program.inputs);
        self.store.cells.show(places.map(|&place| self.variables().get(place)))
    }
}

fn running<'r>(fields: &'r Fields, stack: &'r [Slot], base: usize) -> Result<At<'r>, Limit> {
    let frame = stack.get(base..);
    #[cfg(threaded)]
    let frame = frame.and_then(<[Slot]>::first_chunk);
    Ok(At { fields, frame: frame.ok_or(Limit::Memory)?, last: 0, after: 0 })
}

/// The globals and the current frame.
#[derive(Clone, Copy)]
struct Variables<'a> {
    stack: &'a [Slot],
    base: usize,
}

impl Variables<'_> {
    fn get(self, place: Place) -> Word {
        match place {
            Place::Slot(slot, is_wide) => read(self.stack, self.base + slot as usize, is_wide),
            Place::Global(slot, is_wide) => read(self.stack, slot as usize, is_wide),
            Place::Static(place) => Word::start_of(FIRST_IDENTITY + i64::from(place)),
            Place::Int(value) => Word::int(value),
            Place::Nil => Word::NIL,
        }
    }

    fn set(self, place: Place, value: Word) {
        match place {
            Place::Slot(slot, is_wide) => write(self.stack, self.base + slot as usize, value, is_wide),
            Place::Global(slot, is_wide) => write(self.stack, slot as usize, value, is_wide),
            Place::Static(_) | Place::Int(_) | Place::Nil => {}
        }
    }
}
