//! The functions that compiled code calls.
//!
//! # Safety
//! Each takes the context of the run in progress. Tags are that run's, and bytes have been checked or proved.

use super::datum::{Datum, Span, Word};
use super::heap::{Heap, Purpose};
use super::layout::{Context, Descriptor};
use super::machine::{Machine, Pause, pause};
use super::service::{Performance, Servant, Task};
use pcc_engine::{Halt, Limit, Stop, Value, VolatileStore, float};
use pcc_format::operator::{FloatBinary, FloatUnary};
use std::panic::{self, AssertUnwindSafe};

/// In the flags of [`copy`] and [`fill`]: the shadows of the target, or of the source, must be looked at.
pub const TARGET_SHADOWS: i64 = 1;
pub const SOURCE_SHADOWS: i64 = 2;

#[inline]
unsafe fn machine<'a>(context: *mut Context) -> *mut Machine<'a> {
    // SAFETY: the module's rule.
    unsafe { (*context).machine.cast() }
}

#[inline]
unsafe fn heap<'a>(context: *mut Context) -> &'a mut Heap {
    // SAFETY: the module's rule; no caller keeps the reference across a pause.
    unsafe { &mut (*machine(context)).heap }
}

/// The heap, ready to give out a descriptor. The caller's own operands are in the frames, and so are kept.
#[inline]
unsafe fn tidy_heap<'a>(context: *mut Context) -> &'a mut Heap {
    // SAFETY: the module's rule.
    unsafe {
        if heap(context).wants_collection() {
            pause(machine(context), Pause::Collect);
        }
        heap(context)
    }
}

#[cold]
unsafe fn stop(context: *mut Context, limit: Limit) -> ! {
    loop {
        // SAFETY: the module's rule.
        unsafe { pause(machine(context), |_| Pause::Halt(Halt { stop: limit.into(), statement: 0 })) };
    }
}

/// Gives the service that the context names. It returns only if the run goes on.
pub unsafe extern "C" fn serve(context: *mut Context) {
    // SAFETY: the module's rule. The references that `perform` makes end before the pause.
    unsafe {
        let (machine, executable) = (machine(context), (*machine(context)).executable);
        let service = &executable.services[(*context).service as usize];
        let result = match &service.task {
            _ if (*context).fuel < service.steps.into() => Ok(Err((Limit::Steps.into(), 0))),
            Task::Stop(stop) => Ok(Err((*stop, 0))),
            Task::RaisePeak => Ok(heap(context).raise_peak().map_err(|limit| (limit.into(), 0))),
            Task::Perform(statement) => panic::catch_unwind(AssertUnwindSafe(|| perform(context, statement))),
        };
        match result {
            Ok(Ok(())) => {}
            Ok(Err((stop, statement))) => {
                (*context).fuel -= i64::from(service.steps);
                (*context).checks += u64::from(service.checks);
                pause(machine, |_| Pause::Halt(Halt { stop, statement }));
                // Only `@await` goes on, and the code updates its counts before it asks for that.
                (*context).slots[0] = (*(*machine).world).export();
            }
            Err(payload) => pause(machine, |_| Pause::Panic(payload)),
        }
    }
}

#[inline]
unsafe fn perform(context: *mut Context, statement: &Performance) -> Result<(), (Stop, u32)> {
    // SAFETY: the module's rule, and the world is set while the code runs.
    let mut servant = unsafe {
        tidy_heap(context);
        let Machine { executable, constants, heap, borrowed, world, .. } = &mut *machine(context);
        Servant { heap, world: &mut **world, data: &executable.data, constants, borrowed }
    };
    let result = servant.perform(statement).map_err(|stop| (stop, statement.number))?;
    servant.heap.context().slots[..2].copy_from_slice(&[result.bits, result.tag.into()]);
    Ok(())
}

/// `alloc` of a length that is not negative. Gives the tag.
pub unsafe extern "C" fn alloc(context: *mut Context, length: u64) -> u64 {
    // SAFETY: the module's rule.
    unsafe {
        let made =
            if (*context).fuel < 0 { Err(Limit::Steps) } else { tidy_heap(context).alloc(length, Purpose::ALLOC) };
        made.unwrap_or_else(|limit| stop(context, limit)).into()
    }
}

/// `free`. Gives 0, having done nothing, if it aborts.
pub unsafe extern "C" fn free(context: *mut Context, bits: i64, tag: u64) -> u64 {
    // SAFETY: the module's rule.
    let heap = unsafe { heap(context) };
    match heap.datum(Word { bits, tag: tag as u32 }) {
        Datum::Integer(0) => 1,
        datum => datum.block(true).map(|(address, _)| heap.end(address.block)).is_ok().into(),
    }
}

/// The tag of a `@window`.
pub unsafe extern "C" fn window(context: *mut Context, bits: i64, tag: u64, length: u64) -> u64 {
    // SAFETY: the module's rule.
    unsafe {
        let made = tidy_heap(context).window(Word { bits, tag: tag as u32 }, length as u32);
        made.unwrap_or_else(|limit| stop(context, limit)).into()
    }
}

pub unsafe extern "C" fn copy(context: *mut Context, target: usize, source: usize, length: usize, flags: i64) {
    let span = |start, flag: i64| Span { start, length, has_shadows: flags & flag != 0 };
    // SAFETY: the module's rule.
    unsafe {
        if length > 0
            && let Err(limit) = heap(context).copy(span(target, TARGET_SHADOWS), span(source, SOURCE_SHADOWS))
        {
            stop(context, limit);
        }
    }
}

pub unsafe extern "C" fn fill(context: *mut Context, start: usize, byte: u64, length: usize, flags: i64) {
    if length > 0 {
        // SAFETY: the module's rule.
        let heap = unsafe { heap(context) };
        heap.overwrite(Span { start, length, has_shadows: flags & TARGET_SHADOWS != 0 }).fill(byte as u8);
    }
}

/// Tells the host of a volatile store of an integer, unless the `steps` that are not counted yet exceed the limit.
pub unsafe extern "C" fn show_store(context: *mut Context, tag: u64, address: u64, width: u64, value: u64, steps: i64) {
    // SAFETY: the module's rule, and the world is set while the code runs.
    unsafe {
        let (machine, heap) = (machine(context), heap(context));
        let Descriptor { age, start, .. } = *heap.descriptor(heap.descriptor(tag as u32).block);
        let value = Value::Int((value & u64::MAX >> (64 - 8 * width)) as i64);
        let store = VolatileStore::new(age, (address - start) as u32, width as u32, value, false);
        if (*context).fuel >= steps
            && let Err(payload) =
                panic::catch_unwind(AssertUnwindSafe(|| (*(*machine).world).host.volatile_store(store)))
        {
            pause(machine, |_| Pause::Panic(payload));
        }
    }
}

pub extern "C" fn float_unary(operator: usize, a: i64) -> i64 {
    float::unary(FloatUnary::ALL[operator], a)
}

pub extern "C" fn float_binary(operator: usize, a: i64, b: i64) -> i64 {
    float::binary(FloatBinary::ALL[operator], a, b)
}
