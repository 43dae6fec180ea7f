//! Prints one statement, or the head of one that has a body.

use super::Printer;
use crate::additions::{ESCAPES, access_spelling};
use pcc_ir::{Access, Check, Op, Question, Stmt};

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
            Op::Alloc { .. } => self.with_arguments("alloc", stmt),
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
            Op::Data { element } => {
                self.around("@data(", stmt, 0, ", ");
                self.elements(element, stmt);
            }
            Op::Constant { element, .. } => {
                self.text("@constant(");
                self.elements(element, stmt);
            }
            Op::Check(check @ (Check::Load { offset, access } | Check::Store { offset, access })) => {
                self.text(if matches!(check, Check::Load { .. }) { "@check_load(" } else { "@check_store(" });
                self.cell(access, stmt, offset);
                self.text(")");
            }
            Op::Check(Check::Fill) => self.with_arguments("@check_fill", stmt),
            Op::Check(Check::Copy) => self.with_arguments("@check_copy", stmt),
            Op::Check(Check::Size) => self.with_arguments("@check_size", stmt),
            Op::Check(Check::Divisor) => self.with_arguments("@check_divisor", stmt),
            Op::Number(_) => self.with_arguments("@number", stmt),
            Op::Address(_) => self.with_arguments("@address", stmt),
            Op::Ask { question: Question::Time, .. } => self.text("@time()"),
            Op::Ask { question: Question::Clock, .. } => self.text("@clock()"),
            Op::Ask { question: Question::Flush, .. } => self.text("@flush()"),
            Op::Ask { question: Question::ArgumentByte, .. } => self.text("@argument_byte()"),
            Op::Ask { question: Question::Await, .. } => self.text("@await()"),
            Op::Ask { question: Question::Argument(index), .. } => self.numbered("@argument", index.into(), stmt),
            Op::Import { function, .. } => self.numbered("@import", function, stmt),
            Op::Borrow { argument, is_writable, .. } => {
                self.numbered(if is_writable { "@borrow" } else { "@borrow_const" }, argument.into(), stmt);
            }
            Op::GiveBack(argument) => self.numbered("@give_back", argument.into(), stmt),
            Op::Reply => self.with_arguments("@reply", stmt),
            Op::Size(_) => self.with_arguments("@size", stmt),
            Op::PutError => self.with_arguments("@eputc", stmt),
            Op::Exit => self.with_arguments("@exit", stmt),
            Op::Else | Op::Loop | Op::Block | Op::End => {}
        }
        if let Op::Alloc { layout, .. } | Op::Constant { layout, .. } | Op::Borrow { layout, .. } = stmt.op
            && layout != 0
        {
            self.text(" @layout ");
            self.number(layout);
        }
    }

    /// A form whose first argument is a literal of its own.
    fn numbered(&mut self, name: &str, number: u32, stmt: &Stmt) {
        self.out.extend([name, "("]);
        self.number(number);
        (0..stmt.operands.len()).for_each(|operand| self.around(", ", stmt, operand, ""));
        self.text(")");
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

    fn elements(&mut self, element: Access, stmt: &Stmt) {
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
