//! What the end of a whilep program's run shows.

use crate::foreign::{deliver, string};
use crate::program::{Program, Stage};
use core::ffi::c_char;
use core::mem::MaybeUninit;
use pcc_runtime::Value;

/// The kinds of a pcc_value.
pub const PCC_NIL: i32 = 0;
pub const PCC_INTEGER: i32 = 1;
pub const PCC_ADDRESS: i32 = 2;
pub const PCC_DISPOSED: i32 = 3;

/// What a whilep program's output or cell holds.
#[repr(C)]
pub struct Shown {
    /// The integer, or the address's offset.
    pub number: i64,
    /// The address's block.
    pub block: u32,
    /// PCC_NIL, PCC_INTEGER, PCC_ADDRESS, or for a cell PCC_DISPOSED.
    pub kind: i32,
}

fn shown(cell: Option<Value>) -> Shown {
    let (kind, number, block) = match cell {
        Some(Value::Nil) => (PCC_NIL, 0, 0),
        Some(Value::Int(number)) => (PCC_INTEGER, number, 0),
        Some(Value::Address { block, offset }) => (PCC_ADDRESS, offset.into(), block as u32),
        None => (PCC_DISPOSED, 0, 0),
    };
    Shown { number, block, kind }
}

/// An output of the latest run. False if there is none of that name, or the run did not end with PCC_OK.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pcc_output(
    program: Option<&Program>,
    name: *const c_char,
    value: Option<&mut MaybeUninit<Shown>>,
) -> bool {
    let Some(Program { stage: Stage::Translated(program), outputs, .. }) = program else { return false };
    // SAFETY: The header asks for a string.
    let name = unsafe { string(name) };
    let output = program.outputs().zip(outputs).find(|(known, _)| Some(known.as_bytes()) == name);
    deliver(output.map(|(_, &output)| shown(Some(output))), value)
}

/// A cell of a block that the outputs reach. False if there is no such cell, as in a block that has ended.
#[unsafe(no_mangle)]
pub extern "C" fn pcc_cell(
    program: Option<&Program>,
    block: u32,
    offset: usize,
    value: Option<&mut MaybeUninit<Shown>>,
) -> bool {
    deliver(program.and_then(|program| program.blocks.get(block as usize)?.get(offset).copied()).map(shown), value)
}
