//! What the end of a run shows.

use crate::{Handle, Out, Stage, deliver, string};
use core::ffi::c_char;
use pcc_runtime::Value;

#[repr(i32)]
enum Kind {
    Nil,
    Integer,
    Address,
    Disposed,
}

/// `pcc_value`
#[repr(C)]
struct Shown {
    number: i64,
    block: u32,
    kind: Kind,
}

fn shown(cell: Option<Value>) -> Shown {
    let (kind, number, block) = match cell {
        Some(Value::Nil) => (Kind::Nil, 0, 0),
        Some(Value::Int(number)) => (Kind::Integer, number, 0),
        Some(Value::Address { block, offset }) => (Kind::Address, offset.into(), block as u32),
        None => (Kind::Disposed, 0, 0),
    };
    Shown { number, block, kind }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pcc_output(program: Option<&Handle>, name: *const c_char, value: Out<Shown>) -> bool {
    let Some(Handle { stage: Stage::Translated(program), outputs, .. }) = program else { return false };
    // SAFETY: The header asks for a string.
    let name = unsafe { string(name) };
    let output = program.outputs().zip(outputs).find(|(known, _)| Some(known.as_bytes()) == name);
    deliver(output.map(|(_, &output)| shown(Some(output))), value)
}

#[unsafe(no_mangle)]
extern "C" fn pcc_cell(program: Option<&Handle>, block: u32, offset: usize, value: Out<Shown>) -> bool {
    deliver(program.and_then(|handle| handle.blocks.get(block as usize)?.get(offset).copied()).map(shown), value)
}
