//! A program's header: its heap, variables, inputs, outputs, layouts and procedures.

use crate::bytes::Reader;
use crate::error::{Flaw, Result};
use crate::instruction::{Heap, Var};
use crate::interface::Interface;
use crate::limits::Limit;

/// The flag, in a program's first byte, that no bundle may lose one of its aborts.
pub const KEEPS_ABORTS: u8 = 4;
/// The flag that its heap of bytes is numbered, and that its header has constants and an interface.
pub const NUMBERED: u8 = 8;

/// A program, read in place. [`Code`](crate::code::Code) reads its procedures.
#[derive(Clone, Copy, Debug)]
pub struct Program<'a> {
    /// The heap that it runs on.
    pub heap: Heap,
    /// Whether an optimized program must abort where this one does.
    pub keeps_aborts: bool,
    /// Whether its byte heap gives numbers to the addresses that are exposed, where format 1's aborts.
    pub is_numbered: bool,
    /// Its exports and imports.
    pub interface: Interface<'a>,
    /// The bytes of its read-only blocks.
    pub constants: &'a [u8],
    /// How many globals it has.
    pub globals: u32,
    /// The variables that the caller sets.
    pub inputs: Ports<'a>,
    /// The variables that the end of a run shows.
    pub outputs: Ports<'a>,
    /// Each procedure's number of parameters. The main program is not among them.
    pub arities: &'a [u8],
    /// All that follows the header.
    pub code: &'a [u8],
    pub(crate) declared_layouts: u32,
    pub(crate) layouts: &'a [u8],
    /// How many locals the main program needs for its inputs and outputs.
    pub(crate) port_locals: u32,
}

impl<'a> Program<'a> {
    /// Reads the header.
    pub fn read(bytes: &'a [u8]) -> Result<Self> {
        let mut reader = Reader::new(bytes);
        let heaps = [Heap::Cells, Heap::Paper, Heap::Bytes];
        let first = reader.byte()?;
        let heap = *heaps.get(usize::from(first & !(KEEPS_ABORTS | NUMBERED))).ok_or(Flaw::OutOfRange)?;
        let (keeps_aborts, is_numbered) = (first & KEEPS_ABORTS != 0, first & NUMBERED != 0);
        Flaw::WrongHeap.unless((!is_numbered || heap == Heap::Bytes) && (!keeps_aborts || heap != Heap::Paper))?;
        let mut section = || if is_numbered { reader.section(Limit::FileBytes) } else { Ok(&[][..]) };
        let (interface, constants) = (Interface::read(section()?)?, section()?);
        let globals = reader.count(Limit::Variables)?;
        let (inputs, outputs) = (Ports::read(&mut reader)?, Ports::read(&mut reader)?);
        let mut port_locals = 0;
        for (_, var) in inputs.chain(outputs) {
            match var {
                Var::Local(index) => port_locals = port_locals.max(index + 1),
                Var::Global(index) => Flaw::Port.unless(index < globals)?,
            }
        }
        let declared_layouts = reader.count(Limit::Layouts)?;
        let (layouts, arities) = (reader.section(Limit::FileBytes)?, reader.section(Limit::Procedures)?);
        Flaw::WrongHeap.unless(if heap == Heap::Bytes {
            outputs.0.rest().is_empty()
        } else {
            declared_layouts == 0
        })?;
        Flaw::WrongHeap.unless(heap != Heap::Paper || arities.is_empty())?;
        Ok(Self {
            heap,
            keeps_aborts,
            is_numbered,
            interface,
            constants,
            globals,
            inputs,
            outputs,
            arities,
            code: reader.rest(),
            declared_layouts,
            layouts,
            port_locals,
        })
    }
}

/// The names and variables of the inputs or outputs. A local is one of the main program's.
#[derive(Clone, Copy, Debug)]
pub struct Ports<'a>(Reader<'a>);

impl<'a> Ports<'a> {
    fn read(reader: &mut Reader<'a>) -> Result<Self> {
        let count = reader.count(Limit::Ports)?;
        let start = *reader;
        for _ in 0..count {
            read_port(reader)?;
        }
        Ok(Self(Reader::new(reader.since(start))))
    }
}

impl<'a> Iterator for Ports<'a> {
    type Item = (&'a str, Var);

    fn next(&mut self) -> Option<Self::Item> {
        read_port(&mut self.0).ok()
    }
}

/// Names hold no control character, so they are safe to print.
fn read_port<'a>(reader: &mut Reader<'a>) -> Result<(&'a str, Var)> {
    let name = core::str::from_utf8(reader.section(Limit::NameBytes)?).map_err(|_| Flaw::Port)?;
    Flaw::Port.unless(!name.is_empty() && !name.chars().any(char::is_control))?;
    Ok((name, Var::from_code(reader.index()?)))
}
