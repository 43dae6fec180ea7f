//! Random programs that alias heavily and mostly run to their end.
//!
//! Every block starts with an integer, a pointer and an integer. The variables `p`, `q` and `gp` point to blocks,
//! `r` to one of the integers, and the rest hold integers. A few statements break these habits on purpose.

mod numbered;

use fastrand::Rng;
use pcc_ir::Heap;

/// A heap with its flags.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Kind {
    pub heap: Heap,
    pub is_numbered: bool,
    pub keeps_aborts: bool,
    pub is_module: bool,
}

const CELLS: Kind = Kind { heap: Heap::Cells, is_numbered: false, keeps_aborts: false, is_module: false };
const NUMBERED: Kind = Kind { heap: Heap::Bytes, is_numbered: true, ..CELLS };

pub const KINDS: [Kind; 9] = [
    CELLS,
    Kind { heap: Heap::Paper, ..CELLS },
    Kind { heap: Heap::Bytes, ..CELLS },
    NUMBERED,
    Kind { is_module: true, ..NUMBERED },
    Kind { keeps_aborts: true, ..CELLS },
    Kind { keeps_aborts: true, heap: Heap::Bytes, ..CELLS },
    Kind { keeps_aborts: true, ..NUMBERED },
    Kind { keeps_aborts: true, is_module: true, ..NUMBERED },
];

const LAYOUTS: &str = "@layout 1 (8, 8, 8); @layout 2 (4); @layout 3 (4, 4, 8, 8: 2); @layout 4 (24: 1, 24: 3);
@layout 5 (8, 4, 4, 8); @layout 6 (8); @layout 7 (4, 16: 6, 4);";

pub struct Generator<'a> {
    rng: &'a mut Rng,
    kind: Kind,
    heap: Heap,
    pointers: &'static [&'static str],
    has_interior_pointer: bool,
    procedures: usize,
    current: Option<usize>,
    /// The open labels, and whether each is a loop's.
    labels: Vec<(usize, bool)>,
    next_label: usize,
}

impl<'a> Generator<'a> {
    pub fn new(rng: &'a mut Rng, kind: Kind) -> Self {
        let pointers = &["p", "p", "p", "q", "q", "gp"];
        Self {
            rng,
            kind,
            heap: kind.heap,
            pointers,
            has_interior_pointer: true,
            procedures: 0,
            current: None,
            labels: Vec::new(),
            next_label: 0,
        }
    }

    pub fn program(&mut self) -> String {
        self.procedures = if self.heap == Heap::Paper { 0 } else { self.rng.usize(0..4) };
        let mut text = String::new();
        for procedure in 0..self.procedures {
            self.current = Some(procedure);
            let (start, body) = (self.pick(&["q := p", "q := gp"]), self.sequence(2, 5));
            text += &format!("proc f{procedure}(n, p, a) {{\nvar b; {start}; r := {};\n{body}}}\n", self.slot("q", 2));
        }
        self.current = None;
        text += &format!("{};\n{};\n", self.allocation("p"), self.allocation("q"));
        let body = if self.kind.is_module { self.serving_loop() } else { self.sequence(3, 10) };
        text += &format!("gp := {};\nr := p;\n{body}", self.pick(&["p", "q"]));
        self.framed(&text)
    }

    /// Few enough statements that every plan can be tried.
    pub fn tiny_program(&mut self) -> String {
        (self.pointers, self.has_interior_pointer, self.kind.is_module) = (&["p"], false, false);
        let mut text = String::new();
        if self.heap != Heap::Paper && self.rng.u8(..3) == 0 {
            self.current = Some(0);
            text += &format!("proc f0(n, p, a) {{ var b, q, r; {} }}\n", self.simple());
            (self.procedures, self.current) = (1, None);
        }
        let block = if self.heap == Heap::Bytes { "alloc(24) @layout 1" } else { "cons(a, 0, 0)" };
        text += &format!("var q, r; p := {block};\n");
        if self.procedures == 0 && self.rng.bool() {
            text += "q := p;\n";
            self.pointers = &["p", "q"];
        }
        let mut body = self.sequence(0, 3 - 2 * self.procedures);
        if self.procedures == 1 {
            body += self.pick(&["f0(0, p, 0);", "b := f0(0, p, 0);", "f0(0, p, a);"]);
        }
        if self.rng.u8(..4) == 0 {
            body += if self.heap == Heap::Bytes || (self.heap == Heap::Cells && self.rng.bool()) {
                "free(p);"
            } else {
                "dispose(p);"
            };
        }
        text += &match self.rng.u8(..6) {
            0 => format!("while n > 0 do {{ n := n - 1; {body} }};"),
            1 => format!("if n then {{ {body} }};"),
            _ => body,
        };
        self.framed(&text)
    }

    fn framed(&mut self, text: &str) -> String {
        let globals = if self.heap == Heap::Paper { "var g, h, gp" } else { "global g, h, gp" };
        let shown = self.pick(&["a", "b", "g", "b, h", "p", "b, q"]);
        let promise = if self.kind.keeps_aborts { "@keep_aborts; " } else { "" };
        if self.heap != Heap::Bytes {
            return format!("{promise}input n, a; var b; {globals}; output {shown};\n{text}");
        }
        let heap = if self.kind.is_numbered { "@numbered" } else { "@bytes" };
        let (interface, inputs) = if self.kind.is_module { (numbered::INTERFACE, "var") } else { ("", "input") };
        let last = self.integer_variable();
        format!("{promise}{heap}; {LAYOUTS}{interface}\n{inputs} n, a; var b; {globals};\n{text}\nprint({last})")
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    fn pointer(&mut self) -> &'static str {
        self.pick(self.pointers)
    }

    fn integer_variable(&mut self) -> &'static str {
        self.pick(&["a", "a", "b", "b", "g", "h"])
    }

    fn integer(&mut self) -> String {
        match self.rng.u8(..20) {
            0..6 => self.rng.u8(..4).to_string(),
            6..13 => self.integer_variable().into(),
            13..18 => {
                let operator = self.pick(&["+", "+", "-", "*", "<", "=", "!=", "and", "or", "&"]);
                format!("({} {operator} {})", self.integer_variable(), self.integer())
            }
            18 => format!("({} {} {})", self.pointer(), self.pick(&["=", "!=", "<"]), self.pick(&["p", "q", "nil"])),
            _ => format!("({} {})", self.pick(&["not", "-"]), self.integer_variable()),
        }
    }

    fn slot(&self, pointer: &str, index: usize) -> String {
        format!("{pointer} + {}", if self.heap == Heap::Bytes { 8 * index } else { index })
    }

    fn pointer_cell(&self, pointer: &str) -> String {
        format!("{}[{}]", if self.heap == Heap::Bytes { "@ptr" } else { "" }, self.slot(pointer, 1))
    }

    fn integer_address(&mut self) -> String {
        let (pointer, index) = (self.pointer(), self.integer_variable());
        match self.rng.u8(..12) {
            0 if self.heap == Heap::Bytes => format!("@index({pointer}, {index} & 1, 16)"),
            0 => format!("{pointer} + ({index} & 1) * 2"),
            1 if self.heap == Heap::Bytes => format!("@index(@window({pointer} + 16, 8), 0, 4)"),
            1..4 if self.has_interior_pointer => "r".into(),
            4..8 => self.slot(pointer, 0),
            _ => self.slot(pointer, 2),
        }
    }

    fn integer_cell(&mut self) -> String {
        let address = self.integer_address();
        match self.rng.u8(..8) {
            _ if self.heap != Heap::Bytes => format!("[{address}]"),
            0 => format!("@u8[{address} + {}]", self.rng.u8(..8)),
            1 | 2 => format!("@i32[{address} + {}]", self.pick(&["0", "4"])),
            _ => format!("@i64[{address}]"),
        }
    }

    /// A new block in `to`, with a pointer in its second slot.
    fn allocation(&mut self, to: &str) -> String {
        let link = format!("{} := {to}", self.pointer_cell(to));
        match self.heap {
            Heap::Bytes => format!(
                "{to} := alloc({}) @layout {};\n{link}",
                self.pick(&["24", "24", "48"]),
                self.pick(&["0", "1", "1", "1", "1", "3", "3", "4", "4", "5", "7"])
            ),
            Heap::Cells if self.rng.u8(..6) == 0 => {
                format!("{to} := alloc({});\n{link}", self.pick(&["3", "3 + (a & 1)"]))
            }
            _ => format!(
                "{to} := cons({}, nil, {}{});\n{link}",
                self.integer(),
                self.integer(),
                self.pick(&["", "", ", 7"])
            ),
        }
    }

    fn sequence(&mut self, depth: usize, longest: usize) -> String {
        (0..self.rng.usize(1..=longest)).map(|_| self.statement(depth) + ";\n").collect()
    }

    fn statement(&mut self, depth: usize) -> String {
        match self.rng.u8(..24) {
            0..3 if depth > 0 => {
                let (guard, first) = (self.integer(), self.sequence(depth - 1, 3));
                let second = if self.rng.bool() {
                    format!(" else {{\n{}}}", self.sequence(depth - 1, 3))
                } else {
                    String::new()
                };
                format!("if {guard} then {{\n{first}}}{second}")
            }
            3..5 if depth > 0 => self.labelled(depth - 1, true),
            5 if depth > 0 && self.heap != Heap::Paper => self.labelled(depth - 1, false),
            6 | 7 if self.heap != Heap::Paper => self.jump(),
            8..12 => self.call(),
            12 => {
                let (cell, between) = (self.integer_cell(), self.statement(depth.min(1)));
                format!("{cell} := {};\n{between};\n{cell} := {}", self.integer(), self.integer())
            }
            _ => self.simple(),
        }
    }

    fn labelled(&mut self, depth: usize, is_loop: bool) -> String {
        self.next_label += 1;
        let label = self.next_label;
        self.labels.push((label, is_loop));
        let body = self.sequence(depth, 4);
        self.labels.pop();
        let name = if self.heap == Heap::Paper { String::new() } else { format!("l{label}: ") };
        let (start, step) =
            (format!("k{label} := {};\n{name}", self.pick(&["0", "2", "n"])), format!("k{label} := k{label} - 1"));
        match self.rng.u8(..4) {
            _ if !is_loop => format!("{name}{{\n{body}}}"),
            0 if self.heap != Heap::Paper => {
                format!("{start}while 1 do {{\n{step};\nif k{label} < 0 then break;\n{body}}}")
            }
            _ => format!("{start}while k{label} > 0 do {{\n{step};\n{body}}}"),
        }
    }

    fn jump(&mut self) -> String {
        let jump = match self.labels.get(self.rng.usize(..=self.labels.len())) {
            Some(&(label, true)) if self.rng.bool() => format!("continue l{label}"),
            Some(&(label, _)) => format!("break l{label}"),
            None if self.current.is_some() => format!("return {}", self.integer()),
            None if self.heap == Heap::Bytes && self.rng.u8(..4) == 0 => format!("@exit({})", self.integer()),
            None => return self.simple(),
        };
        if self.rng.u8(..8) == 0 { jump } else { format!("if {} then\n{jump}", self.integer()) }
    }

    /// A call that may recurse lowers `n`, so most programs end.
    fn call(&mut self) -> String {
        let callee = self.rng.usize(..self.procedures.max(1));
        let may_recurse = self.current.is_some_and(|caller| callee >= caller);
        if self.procedures == 0 || (may_recurse && self.rng.bool()) {
            return self.simple();
        }
        let target = self.pick(&["", "", "a := ", "b := ", "g := "]);
        let rest = format!("{}, {}", self.pointer(), self.integer());
        if may_recurse {
            format!("if n > 0 then\n{target}f{callee}(n - 1, {rest})")
        } else {
            format!("{target}f{callee}(n, {rest})")
        }
    }

    fn simple(&mut self) -> String {
        let (pointer, other) = (self.pointer(), self.pointer());
        match self.rng.u8(..32) {
            0..5 if self.kind.is_numbered => return self.numbered_statement(),
            5 | 6 if self.kind.keeps_aborts => return self.risky_statement(),
            _ => {}
        }
        match self.rng.u8(..64) {
            0..10 => format!("{} := {}", self.integer_variable(), self.integer()),
            10..20 => format!("{} := {}", self.integer_variable(), self.integer_cell()),
            20..34 => format!("{} := {}", self.integer_cell(), self.integer()),
            34..38 => format!("{pointer} := {other}"),
            38..41 => format!("{pointer} := {}", self.pointer_cell(other)),
            41..44 => format!("{} := {other}", self.pointer_cell(pointer)),
            44..46 => format!("r := {}", self.integer_address()),
            46..49 => self.allocation(pointer),
            49 if self.heap != Heap::Bytes => {
                format!("{pointer} := cons({}, {other}, {})", self.integer(), self.integer())
            }
            50 | 51 => self.release(),
            52 if self.rng.u8(..3) == 0 => self.wild(),
            53..58 if self.heap != Heap::Paper => self.effect(),
            49 | 58.. if self.heap == Heap::Bytes => self.bulk(),
            _ => format!("{} := {}", self.integer_variable(), self.integer_cell()),
        }
    }

    fn release(&mut self) -> String {
        let release = match self.rng.u8(..3) {
            _ if self.heap == Heap::Bytes => "free(t)",
            0 if self.heap == Heap::Cells => "free(t)",
            1 => "dispose(t + 2)",
            _ => "dispose(t);\ndispose(t + 1);\ndispose(t + 2)",
        };
        let (block, access) = (self.allocation("t"), if self.heap == Heap::Bytes { "@i64" } else { "" });
        let between = match self.rng.u8(..6) {
            0 => "t := q".into(),
            1 | 2 => format!("{} := {access}[t]", self.integer_variable()),
            _ => self.simple(),
        };
        format!("{block};\n{access}[t] := {};\n{between};\n{access}[t] := 0;\n{release}", self.integer())
    }

    fn wild(&mut self) -> String {
        let value = self.pick(&["nil", "3", "p + 1", "q - 1", "r", "p - q", "a / b", "p + a", "a + q", "1 - p"]);
        format!("{} := {value}", self.pick(&["p", "q", "r", "a", "g"]))
    }

    fn effect(&mut self) -> String {
        match self.rng.u8(..8) {
            0 => format!("{} := getc()", self.integer_variable()),
            1 => format!("putc({})", self.integer()),
            2 => format!("assert({} != 3)", self.integer()),
            3 => format!("volatile {} := {}", self.integer_cell(), self.integer()),
            _ => format!("print({})", self.integer()),
        }
    }

    fn bulk(&mut self) -> String {
        let (to, from) = (self.integer_address(), self.integer_address());
        match self.rng.u8(..8) {
            0 | 1 => format!("@copy({}, {}, 24)", self.pointer(), self.pointer()),
            2 => format!("@copy({to}, {from}, {})", self.pick(&["4", "8", "a & 7"])),
            3 | 4 => format!(
                "{}@fill({to}, {}, {})",
                self.pick(&["", "", "volatile "]),
                self.integer(),
                self.pick(&["4", "8", "a & 7"])
            ),
            5 | 6 => format!("@data({to}, @i32: {})", self.pick(&["1", "2, 3"])),
            _ => format!("{} := @size({})", self.integer_variable(), self.pointer()),
        }
    }
}
