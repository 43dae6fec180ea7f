//! Decodes a program, and writes it as the S-expressions that `model/reader.ml` reads.

use pcc_format::budget::Budget;
use pcc_format::code::Code;
use pcc_format::instruction::{Access, Check, Heap, Op, Term, Var};
use pcc_format::note::Note;
use pcc_format::program::Program;
use std::collections::HashMap;
use std::fmt::Display;
use std::ops::Range;

/// Why a program lies outside the proved fragment.
pub type Outside = &'static str;

pub struct Instruction {
    pub op: Op,
    pub operands: Vec<String>,
    /// The variables in its operands.
    pub reads: Vec<Var>,
    data: Vec<u8>,
    is_proved: bool,
}

pub struct Decoded<'a> {
    pub header: Program<'a>,
    /// Each procedure's instructions, with its own `end`.
    pub procedures: Vec<Vec<Instruction>>,
    /// The operand at each span of the code.
    pub operands: HashMap<Range<usize>, String>,
}

pub fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    format!("({})", items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(" "))
}

/// An option is a list of one item or none.
pub fn option<T: Display>(item: Option<T>) -> String {
    list(item)
}

pub fn variable(var: Var) -> String {
    match var {
        Var::Local(index) => format!("(local {index})"),
        Var::Global(index) => format!("(global {index})"),
    }
}

fn term(term: Term, operands: &[String]) -> String {
    let name = match term {
        Term::Int(value) => return value.to_string(),
        Term::Nil => return "nil".into(),
        Term::Var(var) => return variable(var),
        Term::Unary(operator) => format!("{operator:?}"),
        Term::Binary(operator) => format!("{operator:?}"),
        Term::FloatUnary(operator) => format!("(float {})", operator as u8),
        Term::FloatBinary(operator) => format!("(float {})", operator as u8),
        Term::Index(stride) => format!("(index {stride})"),
        Term::Window(length) => format!("(window {length})"),
        Term::Widen => "Widen".into(),
    };
    format!("(apply {name} {})", operands.join(" "))
}

impl<'a> Decoded<'a> {
    pub fn new(bytes: &'a [u8], notes: &[Note]) -> Self {
        let (header, budget) = (Program::read(bytes).expect("the checker read it"), Budget::new(usize::MAX));
        let mut decoded = Self { header, procedures: Vec::new(), operands: HashMap::new() };
        let (mut code, mut notes) = (Code::new(header, &budget), notes.iter());
        for _ in 0..=header.arities.len() {
            code.begin().expect("the checker read it");
            let mut body = Vec::new();
            while code.in_procedure() {
                body.push(decoded.instruction(&mut code, &mut notes));
            }
            decoded.procedures.push(body);
        }
        decoded
    }

    fn instruction(&mut self, code: &mut Code<'_>, notes: &mut std::slice::Iter<'_, Note>) -> Instruction {
        let position = |code: &Code<'_>| self.header.code.len() - code.rest().len();
        let (mut starts, mut operands, mut end) = (Vec::new(), Vec::new(), position(code));
        let mut reads = Vec::new();
        while let Some(next) = code.term().expect("the checker read it") {
            if let Term::Var(var) = next {
                reads.push(var);
            }
            let first = operands.len() - next.arity();
            let text = term(next, &operands.split_off(first));
            operands.push(text);
            starts.push(end);
            starts.truncate(first + 1);
            end = position(code);
            notes.next();
        }
        starts.push(end);
        self.operands.extend(starts.windows(2).map(|pair| pair[0]..pair[1]).zip(operands.iter().cloned()));
        let op = code.op().expect("the checker read it");
        let data = if matches!(op, Op::Data { .. } | Op::Constant { .. }) { code.data().to_vec() } else { Vec::new() };
        Instruction { op, operands, reads, data, is_proved: notes.next().is_some_and(|note| note.has(Note::PROVED)) }
    }

    pub fn text(&self) -> Result<String, Outside> {
        let header = self.header;
        if header.heap == Heap::Paper {
            return Err("the paper's heap");
        }
        let mut bodies = Vec::new();
        for body in &self.procedures {
            bodies.push(list(body.iter().map(|next| self.statement(next)).collect::<Result<Vec<_>, _>>()?));
        }
        let [inputs, outputs] = [header.inputs, header.outputs].map(|ports| list(ports.map(|(_, var)| variable(var))));
        Ok(format!("({inputs} {outputs} {})", list(bodies)))
    }

    fn statement(&self, instruction: &Instruction) -> Result<String, Outside> {
        let (op, mut operands, header) = (instruction.op, instruction.operands.clone(), self.header);
        let (target, given) = (option(op.target().map(variable)), operands.join(" "));
        if header.heap == Heap::Bytes && !header.is_numbered && (header.keeps_aborts || matches!(op, Op::Check(_))) {
            return Err("aborts that are kept on format 1's byte heap");
        }
        let load = |access: Access, offset| format!("(load {access:?} {offset})");
        let store = |access: Access, offset, volatile| format!("(store {access:?} {offset} {volatile})");
        if matches!(op, Op::Check(Check::Store { .. } | Check::Fill)) {
            operands.insert(1, "0".into());
        }
        let name = match op {
            Op::If | Op::While | Op::Return => return Ok(format!("({op:?} {given})")),
            Op::Else | Op::End | Op::Loop | Op::Block => return Ok(format!("{op:?}")),
            Op::Break(depth) => return Ok(format!("(Break {depth})")),
            Op::Continue(depth) => return Ok(format!("(Continue {depth})")),
            Op::Call { procedure, .. } => return Ok(format!("(Call {target} {procedure} ({given}))")),
            Op::Assign(_) => "assign".into(),
            Op::Cons { .. } => "cons".into(),
            Op::Alloc { .. } => "alloc".into(),
            Op::Constant { .. } => format!("(constant {})", list(&instruction.data)),
            Op::Load { access, offset, .. } => load(access, offset),
            Op::Store { access, offset, volatile } => store(access, offset, volatile),
            Op::Fill { volatile } => format!("(fill {volatile})"),
            Op::Data { .. } => format!("(data {})", list(&instruction.data)),
            Op::Copy => "copy".into(),
            Op::Size(_) => "size".into(),
            Op::Dispose { offset } => format!("(dispose {offset})"),
            Op::Free => format!("(free {})", header.heap == Heap::Bytes),
            Op::Getc(_) => "Getc".into(),
            Op::Print | Op::Putc | Op::PutError | Op::Assert | Op::Exit => format!("{op:?}"),
            Op::Check(Check::Load { access, offset }) => format!("(check {})", load(access, offset)),
            Op::Check(Check::Store { access, offset }) => format!("(check {})", store(access, offset, false)),
            Op::Check(Check::Fill) => "(check (fill false))".into(),
            Op::Check(Check::Copy) => "(check copy)".into(),
            Op::Check(Check::Size) => "(check alloc)".into(),
            Op::Check(Check::Divisor) => "divisor".into(),
            Op::Number(_) | Op::Address(_) => return Err("@number or @address"),
            Op::Ask { question, .. } if header.interface.is_empty() => format!("{question:?}"),
            _ => return Err("a module"),
        };
        Ok(format!("(Do {} {target} {name} {})", !instruction.is_proved, list(operands)))
    }
}
