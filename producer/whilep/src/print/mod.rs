//! Prints a program as whilep that parses back.

mod expr;
mod names;
mod outline;
mod statement;

pub use names::Names;
use outline::{Shape, outline};
use pcc_ir::{Function, Heap, Op, Parameter, Program, Scalar, Stmt, Var};

/// Deeper levels are not indented further, so the text stays linear in the program.
const DEEPEST_INDENT: &str = "                                        ";

/// A program's text.
#[derive(Clone, Debug)]
pub struct Printed {
    /// The text.
    pub text: String,
    /// For each of [`Program::stmts`], its line from 1, or 0 if it leaves no text.
    pub lines: Vec<u32>,
}

/// The text of a program. It has the same pin, unless the program has blocks that no jump names, an empty `else`, or
/// procedures that are empty and uncalled: those are left out.
pub fn print(program: &Program) -> String {
    print_with_lines(program).text
}

/// [`print`], with the line of each statement.
pub fn print_with_lines(program: &Program) -> Printed {
    print_with_proved(program, &|_| false)
}

/// [`print_with_lines`], with a comment on each of [`Program::stmts`] whose check `is_proved`.
pub fn print_with_proved(program: &Program, is_proved: &dyn Fn(usize) -> bool) -> Printed {
    let names = Names::new(program);
    let main = program.procedures.len() - 1;
    let mut printer = Printer::new(&names, main);
    let mut is_called = vec![false; main];
    let mut is_global_used = vec![false; program.globals.len()];
    let mut note_use = |var| {
        if let Var::Global(index) = var {
            is_global_used[index as usize] = true;
        }
    };
    program.inputs.iter().chain(&program.outputs).copied().for_each(&mut note_use);
    for stmt in program.stmts() {
        stmt.reads().chain(stmt.op.target()).for_each(&mut note_use);
        if let Op::Call { procedure, .. } = stmt.op {
            is_called[procedure as usize] = true;
        }
    }
    printer.header(program, &is_global_used);
    for (index, procedure) in program.procedures.iter().enumerate() {
        if index == main || is_called[index] || !procedure.body.is_empty() {
            printer.procedure(program, index, is_proved);
        }
    }
    Printed { text: printer.out, lines: printer.lines }
}

impl Names<'_> {
    /// One statement of that procedure, or the head of one that has a body, without labels.
    pub fn statement(&self, procedure: usize, stmt: &Stmt) -> String {
        let mut printer = Printer::new(self, procedure);
        printer.statement(stmt);
        printer.out
    }
}

struct Printer<'a> {
    names: &'a Names<'a>,
    procedure: usize,
    out: String,
    depth: usize,
    line: u32,
    lines: Vec<u32>,
    /// For each term of the expression being printed, where the operand that it ends begins.
    starts: Vec<usize>,
    tasks: Vec<expr::Task>,
}

impl<'a> Printer<'a> {
    fn new(names: &'a Names<'a>, procedure: usize) -> Self {
        Self { names, procedure, out: String::new(), depth: 0, line: 1, lines: vec![], starts: vec![], tasks: vec![] }
    }

    fn header(&mut self, program: &Program, is_global_used: &[bool]) {
        if program.heap == Heap::Bytes {
            self.end_line(if program.is_numbered { "@numbered;" } else { "@bytes;" });
        }
        if program.keeps_aborts {
            self.end_line("@keep_aborts;");
        }
        program.interface.iter().for_each(|function| self.function(function));
        for (number, layout) in (1u32..).zip(&program.layouts) {
            self.text("@layout ");
            self.number(number);
            self.text(" (");
            self.list(&layout.fields, |printer, field| {
                printer.number(field.bytes);
                if let Some(inner) = field.inner {
                    printer.text(": ");
                    printer.number(inner);
                }
            });
            self.end_line(");");
        }
        self.declaration("input ", &program.inputs);
        self.declaration("output ", &program.outputs);
        let used = (0..).zip(is_global_used).filter(|(_, is_used)| **is_used);
        self.declaration("global ", &used.map(|(index, _)| Var::Global(index)).collect::<Vec<_>>());
    }

    fn function(&mut self, function: &Function) {
        self.out.extend([if function.is_export { "@export \"" } else { "@extern \"" }, &function.name, "\" ("]);
        self.list(&function.parameters, |printer, &parameter| match parameter {
            Parameter::Scalar(scalar) => printer.text(Scalar::ALL[scalar as usize].1),
            Parameter::Text => printer.text("text"),
            Parameter::Pointer { bytes, shape, is_counted, is_writable } => {
                let (constness, kind) =
                    (if is_writable { "" } else { "const_" }, ["object", "buffer"][usize::from(is_counted)]);
                printer.text(&format!("{constness}{kind}({bytes}, {shape:#x})"));
            }
        });
        self.out.extend([") ", Scalar::ALL[function.result as usize].1]);
        self.end_line(";");
    }

    fn declaration(&mut self, keyword: &str, vars: &[Var]) {
        for vars in vars.chunks(10) {
            self.indent();
            self.text(keyword);
            self.list(vars.iter().copied(), Self::variable);
            self.end_line(";");
        }
    }

    fn procedure(&mut self, program: &Program, index: usize, is_proved: &dyn Fn(usize) -> bool) {
        let (procedure, is_main) = (&program.procedures[index], index == program.procedures.len() - 1);
        self.procedure = index;
        if !self.out.is_empty() {
            self.end_line("");
        }
        if !is_main {
            self.out.extend(["proc ", self.names.procedure(index), "("]);
            self.list((0..procedure.parameters).map(Var::Local), Self::variable);
            self.open(") {");
        }
        self.declaration("var ", &never_assigned(program, index));
        for (stmt, shape) in procedure.body.iter().zip(outline(&procedure.body)) {
            if shape.is_hidden {
                self.lines.push(0);
            } else {
                self.item(stmt, shape, stmt.op.has_check() && is_proved(self.lines.len()));
            }
        }
        if !is_main {
            self.close();
            self.end_line("");
        }
    }

    fn item(&mut self, stmt: &Stmt, shape: Shape, is_proved: bool) {
        if shape.follows_else || matches!(stmt.op, Op::Else | Op::End) {
            self.close();
        } else {
            self.indent();
        }
        self.lines.push(self.line);
        match stmt.op {
            Op::End => self.end_line(""),
            Op::Else => self.open(" else {"),
            Op::If | Op::While | Op::Block => {
                if shape.follows_else {
                    self.text(" else ");
                }
                self.label("", shape.label, ": ");
                self.statement(stmt);
                self.open(if stmt.op == Op::Block { "{" } else { " {" });
            }
            _ => {
                self.statement(stmt);
                self.label(" ", shape.label, "");
                self.end_line(if is_proved { "; // unchecked" } else { ";" });
            }
        }
    }

    fn label(&mut self, before: &str, label: u32, after: &str) {
        if label != 0 {
            self.out.extend([before, "L"]);
            self.number(label);
            self.text(after);
        }
    }

    fn open(&mut self, text: &str) {
        self.end_line(text);
        self.depth += 1;
    }

    fn close(&mut self) {
        if self.out.ends_with("{\n") {
            self.indent();
            self.end_line("skip;");
        }
        self.depth -= 1;
        self.indent();
        self.text("}");
    }

    fn indent(&mut self) {
        self.text(&DEEPEST_INDENT[..DEEPEST_INDENT.len().min(2 * self.depth)]);
    }

    fn end_line(&mut self, text: &str) {
        self.out.extend([text, "\n"]);
        self.line += 1;
    }

    fn list<T>(&mut self, items: impl IntoIterator<Item = T>, print: impl Fn(&mut Self, T)) {
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 {
                self.text(", ");
            }
            print(self, item);
        }
    }

    fn text(&mut self, text: &str) {
        self.out.push_str(text);
    }

    fn number(&mut self, number: impl itoa::Integer) {
        self.text(itoa::Buffer::new().format(number));
    }

    fn variable(&mut self, var: Var) {
        self.text(self.names.variable(self.procedure, var));
    }
}

/// The locals that would be errors without a `var`.
fn never_assigned(program: &Program, index: usize) -> Vec<Var> {
    let procedure = &program.procedures[index];
    let mut is_declared = vec![false; procedure.locals.len()];
    let mut declare =
        |var| matches!(var, Var::Local(index) if !std::mem::replace(&mut is_declared[index as usize], true));
    let ports = program.inputs.iter().chain(&program.outputs).filter(|_| index == program.procedures.len() - 1);
    let targets = procedure.body.iter().filter_map(|stmt| stmt.op.target());
    (0..procedure.parameters).map(Var::Local).chain(ports.copied()).chain(targets).for_each(|var| _ = declare(var));
    procedure.body.iter().flat_map(Stmt::reads).filter(|&var| declare(var)).collect()
}
