//! The byte that begins each instruction, and how instructions are written. `code.rs` reads them.

use crate::bytes::{write_signed, write_unsigned};
use crate::instruction::{Check, Op, Question, Term, Var};
use alloc::vec::Vec;

pub const END: u8 = 0x00;
pub const ELSE: u8 = 0x01;
pub const IF: u8 = 0x02;
pub const LOOP: u8 = 0x03;
pub const WHILE: u8 = 0x04;
pub const BLOCK: u8 = 0x05;
pub const BREAK: u8 = 0x06;
pub const CONTINUE: u8 = 0x07;
pub const CALL: u8 = 0x08;
pub const CALL_INTO: u8 = 0x09;
pub const RETURN: u8 = 0x0a;
pub const ASSIGN: u8 = 0x0b;
pub const CONS: u8 = 0x0c;
pub const ALLOC: u8 = 0x0d;
pub const DISPOSE: u8 = 0x0e;
pub const FREE: u8 = 0x0f;
pub const PRINT: u8 = 0x10;
pub const PUTC: u8 = 0x11;
pub const GETC: u8 = 0x12;
pub const ASSERT: u8 = 0x13;
pub const COPY: u8 = 0x14;
pub const FILL: u8 = 0x15;
pub const VOLATILE_FILL: u8 = 0x16;
pub const DATA: u8 = 0x17;
pub const SIZE: u8 = 0x18;
pub const PUT_ERROR: u8 = 0x19;
pub const EXIT: u8 = 0x1a;
pub const CHECK_FILL: u8 = 0x1b;
pub const CHECK_COPY: u8 = 0x1c;
pub const CHECK_SIZE: u8 = 0x1d;
pub const CHECK_DIVISOR: u8 = 0x1e;
// These five add the code of their `Access`.
pub const LOAD: u8 = 0x20;
pub const LAST_LOAD: u8 = 0x28;
pub const STORE: u8 = 0x30;
pub const LAST_STORE: u8 = 0x35;
pub const VOLATILE_STORE: u8 = 0x38;
pub const LAST_VOLATILE_STORE: u8 = 0x3d;
pub const CHECK_LOAD: u8 = 0x40;
pub const LAST_CHECK_LOAD: u8 = 0x45;
pub const CHECK_STORE: u8 = 0x48;
pub const LAST_CHECK_STORE: u8 = 0x4d;
// These need a numbered heap.
pub const CONSTANT: u8 = 0x50;
pub const NUMBER: u8 = 0x51;
pub const ADDRESS: u8 = 0x52;
pub const ASK: u8 = 0x53;
pub const ARGUMENT: u8 = 0x54;
pub const IMPORT: u8 = 0x55;
pub const IMPORT_INTO: u8 = 0x56;
pub const BORROW_CONST: u8 = 0x57;
pub const BORROW: u8 = 0x58;
pub const GIVE_BACK: u8 = 0x59;
pub const REPLY: u8 = 0x5a;
/// The questions that `ASK` numbers.
pub const QUESTIONS: [Question; 5] =
    [Question::Time, Question::Clock, Question::Flush, Question::ArgumentByte, Question::Await];

pub const FIRST_TERM: u8 = 0x60;
pub const NIL: u8 = 0x60;
pub const INT: u8 = 0x61;
pub const VAR: u8 = 0x62;
pub const INDEX: u8 = 0x63;
pub const WINDOW: u8 = 0x64;
pub const FLOAT_UNARY: u8 = 0x65;
pub const FLOAT_BINARY: u8 = 0x66;
pub const WIDEN: u8 = 0x67;
// These four add an operator's code, an integer or a variable's code.
pub const UNARY: u8 = 0x70;
pub const BINARY: u8 = 0x80;
pub const SHORT_INT: u8 = 0xa0;
pub const SHORT_VAR: u8 = 0xc0;
pub const SHORT_INTS: i64 = 32;
pub const SHORT_VARS: u32 = 64;

impl Var {
    /// The number that stands for this variable: locals are even, globals odd.
    pub const fn code(self) -> u32 {
        match self {
            Self::Local(index) => index << 1,
            Self::Global(index) => index << 1 | 1,
        }
    }

    /// The inverse of [`Var::code`].
    #[inline]
    pub const fn from_code(code: u32) -> Self {
        if code & 1 == 0 { Self::Local(code >> 1) } else { Self::Global(code >> 1) }
    }
}

impl Term {
    /// Appends the encoding.
    pub fn write(self, out: &mut Vec<u8>) {
        match self {
            Self::Nil => out.push(NIL),
            Self::Int(value @ 0..SHORT_INTS) => out.push(SHORT_INT + value as u8),
            Self::Int(value) => {
                out.push(INT);
                write_signed(out, value);
            }
            Self::Var(var) if var.code() < SHORT_VARS => out.push(SHORT_VAR + var.code() as u8),
            Self::Var(var) => write(out, VAR, &[var.code()]),
            Self::Unary(operator) => out.push(UNARY + operator as u8),
            Self::Binary(operator) => out.push(BINARY + operator as u8),
            Self::FloatUnary(operator) => write(out, FLOAT_UNARY, &[operator as u32]),
            Self::FloatBinary(operator) => write(out, FLOAT_BINARY, &[operator as u32]),
            Self::Index(stride) => write(out, INDEX, &[stride]),
            Self::Window(length) => write(out, WINDOW, &[length]),
            Self::Widen => out.push(WIDEN),
        }
    }
}

impl Op {
    /// Appends the encoding. Only [`Op::Data`] and [`Op::Constant`] have `data`.
    pub fn write(self, data: &[u8], out: &mut Vec<u8>) {
        match self {
            Self::End => out.push(END),
            Self::Else => out.push(ELSE),
            Self::If => out.push(IF),
            Self::Loop => out.push(LOOP),
            Self::While => out.push(WHILE),
            Self::Block => out.push(BLOCK),
            Self::Break(depth) => write(out, BREAK, &[depth]),
            Self::Continue(depth) => write(out, CONTINUE, &[depth]),
            Self::Call { to: None, procedure } => write(out, CALL, &[procedure]),
            Self::Call { to: Some(to), procedure } => write(out, CALL_INTO, &[to.code(), procedure]),
            Self::Return => out.push(RETURN),
            Self::Assign(to) => write(out, ASSIGN, &[to.code()]),
            Self::Cons { to, fields } => write(out, CONS, &[to.code(), fields]),
            Self::Alloc { to, layout } => write(out, ALLOC, &[to.code(), layout]),
            Self::Load { to, access, .. } => write(out, LOAD + access as u8, &[to.code()]),
            Self::Store { access, volatile, .. } => {
                out.push(if volatile { VOLATILE_STORE } else { STORE } + access.for_store() as u8);
            }
            Self::Dispose { .. } => out.push(DISPOSE),
            Self::Free => out.push(FREE),
            Self::Print => out.push(PRINT),
            Self::Putc => out.push(PUTC),
            Self::Getc(to) => write(out, GETC, &[to.code()]),
            Self::Assert => out.push(ASSERT),
            Self::Copy => out.push(COPY),
            Self::Fill { volatile } => out.push(if volatile { VOLATILE_FILL } else { FILL }),
            Self::Data { element } => {
                write(out, DATA, &[element as u32, data.len() as u32]);
                out.extend_from_slice(data);
            }
            Self::Size(to) => write(out, SIZE, &[to.code()]),
            Self::PutError => out.push(PUT_ERROR),
            Self::Exit => out.push(EXIT),
            Self::Check(check) => check.write(out),
            Self::Constant { to, layout, start, element } => {
                write(out, CONSTANT, &[to.code(), layout, start, element as u32, data.len() as u32]);
            }
            Self::Number(to) => write(out, NUMBER, &[to.code()]),
            Self::Address(to) => write(out, ADDRESS, &[to.code()]),
            Self::Ask { to, question: Question::Argument(index) } => write(out, ARGUMENT, &[to.code(), index.into()]),
            Self::Ask { to, question } => {
                write(out, ASK, &[to.code(), QUESTIONS.iter().take_while(|&&other| other != question).count() as u32]);
            }
            Self::Import { to: None, function } => write(out, IMPORT, &[function]),
            Self::Import { to: Some(to), function } => write(out, IMPORT_INTO, &[to.code(), function]),
            Self::Borrow { to, layout, argument, is_writable } => {
                write(out, BORROW_CONST + u8::from(is_writable), &[to.code(), layout, argument.into()]);
            }
            Self::GiveBack(argument) => write(out, GIVE_BACK, &[argument.into()]),
            Self::Reply => out.push(REPLY),
        }
        if let Self::Load { offset, .. } | Self::Store { offset, .. } | Self::Dispose { offset } = self {
            write_signed(out, offset);
        }
    }
}

impl Check {
    /// Appends the encoding.
    pub fn write(self, out: &mut Vec<u8>) {
        out.push(match self {
            Self::Load { access, .. } => CHECK_LOAD + access.for_store() as u8,
            Self::Store { access, .. } => CHECK_STORE + access.for_store() as u8,
            Self::Fill => CHECK_FILL,
            Self::Copy => CHECK_COPY,
            Self::Size => CHECK_SIZE,
            Self::Divisor => CHECK_DIVISOR,
        });
        if let Self::Load { offset, .. } | Self::Store { offset, .. } = self {
            write_signed(out, offset);
        }
    }
}

fn write(out: &mut Vec<u8>, opcode: u8, immediates: &[u32]) {
    out.push(opcode);
    for &immediate in immediates {
        write_unsigned(out, immediate);
    }
}
