//! Prints one statement, or the head of one that has a body.

use super::Printer;
use crate::additions::{ESCAPES, access_spelling};
use pcc_ir::{Access, Op, Stmt};

impl Printer<'_> {
    pub(super) fn statement(&mut self, stmt: &Stmt) {
        if let Some(target) = stmt.op.target() {
            self.variable(target);
            self.text(" := ");
        }
        if let Op::Store { volatile: true, .. } | Op::Fill { volatile: true } = stmt.op {
            self.text("volatile ");
        }
        match stmt.op {
            Op::Assign(_) => self.expr(&stmt.operands[0]),
            Op::Cons { .. } => self.with_arguments("cons", stmt),
            Op::Alloc { layout, .. } => {
                self.with_arguments("alloc", stmt);
                if layout != 0 {
                    self.text(" @layout ");
                    self.number(layout);
                }
            }
            Op::Load { offset, access, .. } => self.cell(access, stmt, offset),
            Op::Store { offset, access, .. } => {
                self.cell(access, stmt, offset);
                self.around(" := ", stmt, 1, "");
            }
            Op::Dispose { offset } => {
                self.text("dispose(");
                self.address(&stmt.operands[0], offset);
                self.text(")");
            }
            Op::Free => self.with_arguments("free", stmt),
            Op::If => self.around("if ", stmt, 0, " then"),
            Op::While => self.around("while ", stmt, 0, " do"),
            Op::Break(_) => self.text("break"),
            Op::Continue(_) => self.text("continue"),
            Op::Call { procedure, .. } => self.with_arguments(self.names.procedure(procedure as usize), stmt),
            Op::Return => self.around("return ", stmt, 0, ""),
            Op::Print => self.with_arguments("print", stmt),
            Op::Putc => self.with_arguments("putc", stmt),
            Op::Getc(_) => self.with_arguments("getc", stmt),
            Op::Assert => self.with_arguments("assert", stmt),
            Op::Copy => self.with_arguments("@copy", stmt),
            Op::Fill { .. } => self.with_arguments("@fill", stmt),
            Op::Data { element } => self.data(element, stmt),
            Op::Size(_) => self.with_arguments("@size", stmt),
            Op::PutError => self.with_arguments("@eputc", stmt),
            Op::Exit => self.with_arguments("@exit", stmt),
            Op::Else | Op::Loop | Op::Block | Op::End => {}
        }
    }

    fn around(&mut self, before: &str, stmt: &Stmt, operand: usize, after: &str) {
        self.text(before);
        self.expr(&stmt.operands[operand]);
        self.text(after);
    }

    fn with_arguments(&mut self, name: &str, stmt: &Stmt) {
        self.out.extend([name, "("]);
        self.list(&stmt.operands, Self::expr);
        self.text(")");
    }

    fn cell(&mut self, access: Access, stmt: &Stmt, offset: i32) {
        self.out.extend([access_spelling(access), "["]);
        self.address(&stmt.operands[0], offset);
        self.text("]");
    }

    fn data(&mut self, element: Access, stmt: &Stmt) {
        self.around("@data(", stmt, 0, ", ");
        self.out.extend([access_spelling(element), ": "]);
        if element.width() == 1 && is_text(&stmt.data) {
            self.text("\"");
            for &byte in &stmt.data {
                match ESCAPES.iter().find(|escape| escape.0 == byte) {
                    Some(&(_, letter)) => self.out.extend(['\\', letter.into()]),
                    None => self.out.push(byte.into()),
                }
            }
            self.text("\"");
        } else {
            let is_signed = !matches!(element, Access::U8 | Access::U16 | Access::U32);
            self.list(stmt.data.chunks(element.width() as usize), |printer, bytes| {
                let is_negative = is_signed && bytes[bytes.len() - 1] >= 0x80;
                printer.number(bytes.iter().rfold(-i64::from(is_negative), |high, &low| high << 8 | i64::from(low)));
            });
        }
        self.text(")");
    }
}

/// Whether the bytes are printable ASCII, followed by any number of NULs.
fn is_text(bytes: &[u8]) -> bool {
    let length = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    length > 0 && bytes[..length].iter().all(|byte| matches!(byte, b' '..=b'~' | b'\n' | b'\t'))
}
