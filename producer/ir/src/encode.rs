//! The binary form of a program.

use crate::{Op, Program, Stmt};
use pcc_format::Pin;
use pcc_format::bytes::{write_section, write_unsigned};
use pcc_format::program::{KEEPS_ABORTS, NUMBERED};

impl Program {
    /// The encoding. It is canonical once the program is linked.
    pub fn encode(&self) -> Vec<u8> {
        self.encode_with(|_, stmt, out| stmt.encode(out))
    }

    /// The encoding, with `write` standing in for each of [`Program::stmts`], which it gets with its index.
    pub fn encode_with(&self, mut write: impl FnMut(usize, &Stmt, &mut Vec<u8>)) -> Vec<u8> {
        let mut out = self.encode_header();
        let mut index = 0;
        for procedure in &self.procedures {
            write_unsigned(&mut out, procedure.locals.len() as u64);
            for stmt in &procedure.body {
                write(index, stmt, &mut out);
                index += 1;
            }
            Op::End.write(&[], &mut out);
        }
        out
    }

    /// The pin of a linked program.
    pub fn pin(&self) -> Pin {
        Pin::of_program(&self.encode())
    }

    /// The exports and imports, as the header lists them.
    pub fn encode_interface(&self) -> Vec<u8> {
        let mut out = Vec::new();
        for function in &self.interface {
            let mut record = Vec::new();
            write_section(&mut record, function.name.as_bytes());
            record.push((function.result as u8) << 1 | u8::from(function.is_export));
            function.parameters.iter().for_each(|parameter| parameter.write(&mut record));
            write_section(&mut out, &record);
        }
        out
    }

    fn encode_header(&self) -> Vec<u8> {
        let flags = u8::from(self.keeps_aborts) * KEEPS_ABORTS + u8::from(self.is_numbered) * NUMBERED;
        let mut out = vec![self.heap as u8 | flags];
        if self.is_numbered {
            write_section(&mut out, &self.encode_interface());
            let constants = self.stmts().filter(|stmt| matches!(stmt.op, Op::Constant { .. }));
            write_section(&mut out, &constants.map(|stmt| &*stmt.data).collect::<Vec<_>>().concat());
        }
        write_unsigned(&mut out, self.globals.len() as u64);
        for ports in [&self.inputs, &self.outputs] {
            write_unsigned(&mut out, ports.len() as u64);
            for &var in ports {
                write_section(&mut out, self.name(self.main(), var).as_bytes());
                write_unsigned(&mut out, var.code());
            }
        }
        let mut layouts = Vec::new();
        for layout in &self.layouts {
            write_unsigned(&mut layouts, layout.fields.len() as u64);
            for field in &layout.fields {
                write_unsigned(&mut layouts, field.bytes);
                write_unsigned(&mut layouts, field.inner.map_or(0, |inner| inner + 1));
            }
        }
        write_unsigned(&mut out, self.layouts.len() as u64);
        write_section(&mut out, &layouts);
        let procedures = &self.procedures[..self.procedures.len() - 1];
        write_section(&mut out, &procedures.iter().map(|procedure| procedure.parameters as u8).collect::<Vec<_>>());
        out
    }
}

impl Stmt {
    /// Appends the encoding.
    pub fn encode(&self, out: &mut Vec<u8>) {
        if self.op == Op::While {
            Op::Loop.write(&[], out);
        }
        for operand in &self.operands {
            operand.terms().iter().for_each(|term| term.write(out));
        }
        self.op.write(&self.data, out);
    }
}
