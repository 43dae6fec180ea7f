//! The binary form of a program.

use crate::{Op, Program, Stmt};
use pcc_format::Pin;
use pcc_format::bytes::write_unsigned;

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

    fn encode_header(&self) -> Vec<u8> {
        let mut out = vec![self.heap as u8];
        write_unsigned(&mut out, self.globals.len() as u64);
        for ports in [&self.inputs, &self.outputs] {
            write_unsigned(&mut out, ports.len() as u64);
            for &var in ports {
                write_bytes(&mut out, self.name(self.main(), var).as_bytes());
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
        write_bytes(&mut out, &layouts);
        let procedures = &self.procedures[..self.procedures.len() - 1];
        write_bytes(&mut out, &procedures.iter().map(|procedure| procedure.parameters as u8).collect::<Vec<_>>());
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

fn write_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    write_unsigned(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}
