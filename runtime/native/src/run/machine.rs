//! One run. Compiled code runs on a stack of its own, so that it can stop at any depth and go on after `@await`.

use super::arena::shadow;
use super::heap::Heap;
use super::layout::{CONTEXT_SKEW, Context, GLOBALS, HALF, MARGIN, STATIC_BYTES};
use super::service::Service;
use crate::mapping::{self, Mapping};
use corosensei::stack::{Stack, StackPointer};
use corosensei::{Coroutine, CoroutineResult, Yielder};
use pcc_engine::{Execution, Halt, Limit, Limits, Stop, Usage, World};
use std::any::Any;
use std::{mem, panic, ptr};

const HOME_BYTES: usize = 4 * HALF + MARGIN;
/// The stack that is left for services and the host, which run on it too.
const HOST_STACK_BYTES: usize = 8 << 20;
/// More than a switch of stacks pushes below the frame that asks for it.
const SWITCH_BYTES: usize = 1024;

/// A compiled program.
pub struct Executable {
    /// The main program is at its start.
    pub code: Mapping,
    pub services: Vec<Service>,
    /// The bytes of every `@data`.
    pub data: Vec<u8>,
    /// The program's own, and one for each input.
    pub globals: usize,
    pub static_sites: u32,
    /// All frames together: what calls can add to the stack without recursion.
    pub frame_bytes: usize,
}

/// Whether this process may take the address space that a run needs.
pub fn can_map() -> bool {
    Mapping::new(HOME_BYTES + 2 * HALF).is_some()
}

/// Why the code's stack is left.
pub enum Pause {
    Halt(Halt),
    /// The frames from this address up hold every register.
    Collect(usize),
    /// The host panicked. Unwinding cannot cross compiled code.
    Panic(Box<dyn Any + Send>),
}

/// What services reach through the context.
pub struct Machine<'a> {
    pub executable: &'a Executable,
    pub constants: &'a [u8],
    pub heap: Heap,
    pub borrowed: Vec<u32>,
    /// Valid while [`Execution::run`] is in progress.
    pub world: *mut World<'a, 'a>,
    yielder: *const Yielder<(), Pause>,
}

/// Leaves the code's stack until the run goes on.
///
/// # Safety
/// Compiled code has called here, and no reference to the machine is alive.
#[inline(never)]
pub unsafe fn pause(machine: *mut Machine, why: impl FnOnce(usize) -> Pause) {
    let marker = 0_u64;
    let lowest = std::hint::black_box(&raw const marker) as usize - SWITCH_BYTES;
    // SAFETY: the yielder was set before the code started, and lives on its stack.
    unsafe { (*(*machine).yielder).suspend(why(lowest)) };
    std::hint::black_box(&marker);
}

struct HomeStack {
    top: StackPointer,
    bottom: StackPointer,
}

// SAFETY: the bounds are page-aligned, lie in the home, which outlives the coroutine, and start with forbidden pages.
unsafe impl Stack for HomeStack {
    fn base(&self) -> StackPointer {
        self.top
    }

    fn limit(&self) -> StackPointer {
        self.bottom
    }
}

pub struct Instance<'a> {
    coroutine: Coroutine<(), Pause, (), HomeStack>,
    /// Owned. Services hold this pointer while the coroutine is paused, so it cannot be a `Box`.
    machine: *mut Machine<'a>,
    context: *mut Context,
    stack_top: usize,
    steps: u64,
    /// The halt that ended the run for good.
    ending: Option<Halt>,
    _home: Mapping,
}

// SAFETY: it owns all that it points to. A paused stack holds compiled frames and a service's, but none of the host's.
unsafe impl Send for Instance<'_> {}

impl<'a> Instance<'a> {
    pub fn new(executable: &'a Executable, constants: &'a [u8], inputs: &[i64], limits: &Limits) -> Option<Self> {
        let home = Mapping::new(HOME_BYTES)?;
        let (bottom, top) = (home.start() + HALF + MARGIN, home.start() + 2 * HALF - STATIC_BYTES as usize);
        let context = (home.start() + 2 * HALF + CONTEXT_SKEW) as *mut Context;
        let least = bottom + MARGIN + HOST_STACK_BYTES + 2 * executable.frame_bytes;
        let room = top.checked_sub(least)?.min((limits.memory as usize).saturating_add(executable.frame_bytes));
        let stack = HomeStack { top: top.try_into().ok()?, bottom: bottom.try_into().ok()? };
        let depth = limits.depth.min(i64::MAX as u64);
        // SAFETY: the home is new and laid out as `layout` says. The code starts with a function of this signature.
        let (machine, main) = unsafe {
            mapping::forbid(bottom, MARGIN)?;
            let heap = Heap::new(context, executable.static_sites, limits);
            let (borrowed, world, yielder) = (Vec::new(), ptr::null_mut(), ptr::null());
            let machine = Box::into_raw(Box::new(Machine { executable, constants, heap, borrowed, world, yielder }));
            ((*context).this, (*context).machine, (*context).stack_floor) =
                (context, machine.cast(), (top - room) as u64);
            for (global, &input) in (executable.globals - inputs.len()..).zip(inputs) {
                *context.byte_add(GLOBALS as usize + 16 * global).cast() = input;
            }
            (machine, mem::transmute::<usize, unsafe extern "C" fn(*mut Context, u64)>(executable.code.start()))
        };
        // SAFETY: the coroutine runs only inside `run`, while the instance and its executable are alive.
        let coroutine = Coroutine::with_stack(stack, move |yielder, ()| unsafe {
            (*(*context).machine.cast::<Machine>()).yielder = yielder;
            main(context, depth);
        });
        Some(Self { coroutine, machine, context, stack_top: top, steps: 0, ending: None, _home: home })
    }

    fn resume(&mut self) -> Halt {
        loop {
            match self.coroutine.resume(()) {
                CoroutineResult::Yield(Pause::Halt(halt)) => return halt,
                CoroutineResult::Yield(Pause::Panic(payload)) => {
                    self.ending = Some(Halt { stop: Stop::Interrupted, statement: 0 });
                    panic::resume_unwind(payload)
                }
                // SAFETY: the code is paused, so its tags are in its frames, their shadows, the slots or the globals.
                CoroutineResult::Yield(Pause::Collect(lowest)) => unsafe {
                    let (machine, context) = (&mut *self.machine, self.context as usize);
                    let globals = context..context + GLOBALS as usize + 16 * machine.executable.globals;
                    machine.heap.collect(&[lowest..self.stack_top, shadow(lowest)..shadow(self.stack_top), globals]);
                },
                CoroutineResult::Return(()) => unreachable!("the main program ends through a service"),
            }
        }
    }
}

impl Execution for Instance<'_> {
    fn run(&mut self, world: &mut World<'_, '_>, steps: u64) -> Halt {
        if let Some(ending) = self.ending {
            return ending;
        }
        // Centuries of steps, and far from overflow.
        let fuel = steps.min(1 << 62) as i64;
        // SAFETY: the code is paused.
        unsafe { ((*self.machine).world, (*self.context).fuel) = (ptr::from_mut(world).cast(), fuel) };
        let mut halt = self.resume();
        // SAFETY: it is paused again.
        let left = unsafe { (*self.context).fuel };
        self.steps += (fuel - left.max(0)) as u64;
        if left < 0 {
            halt.stop = Limit::Steps.into();
        }
        self.ending = Some(halt).filter(|halt| halt.stop != Stop::Await);
        halt
    }

    fn usage(&self) -> Usage {
        // SAFETY: the code is paused.
        let (heap, checks) = unsafe { (&(*self.machine).heap, (*self.context).checks) };
        Usage::new(self.steps, checks, heap.peak_cells, heap.arena.peak)
    }
}

impl Drop for Instance<'_> {
    fn drop(&mut self) {
        // SAFETY: no frame on a paused stack owns anything, and the machine came from a box.
        unsafe {
            self.coroutine.force_reset();
            drop(Box::from_raw(self.machine));
        }
    }
}
