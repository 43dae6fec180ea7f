//! Random programs that reach every form of statement, and every instruction that the interpreter fuses them into.

use crate::reference::INTERFACE;
use fastrand::Rng;
use pcc_format::operator::{Binary, FloatBinary, FloatUnary, Unary};

/// `i` and `n` are always integers, so they are unboxed with or without notes.
const NUMBERS: [&str; 6] = ["a", "b", "g", "i", "n", "n"];
/// On the heaps of bytes, `s` always names one block.
const POINTERS: [&str; 4] = ["p", "q", "h", "s"];
const ACCESSES: [&str; 8] = ["@i8", "@u8", "@i16", "@u16", "@i32", "@u32", "@i64", "@ptr"];
/// Each lies at the edge of some instruction's operand.
const EDGES: [i64; 12] =
    [-1, 127, 128, 255, 32_767, 32_768, -32_769, 0x7fff_ffff, -0x8000_0000, 1 << 32, i64::MAX, i64::MIN];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Language {
    Paper,
    Cells,
    Bytes,
    Numbered,
    Module,
}

pub struct Generator {
    pub rng: Rng,
    language: Language,
    in_procedure: bool,
    loops: u32,
}

impl Generator {
    pub fn new(language: Language, seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed), language, in_procedure: false, loops: 0 }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn unary(&mut self, operand: &str) -> String {
        // The paper has none of the operators that are spelled with `@`.
        let name = match self.rng.u8(..6) {
            _ if self.language == Language::Paper => self.pick(&Unary::ALL[..2]).spelling(),
            0 => self.pick(FloatUnary::ALL).spelling(),
            1 | 2 => self.pick(&["@i32", "@u32"]),
            _ => self.pick(Unary::ALL).spelling(),
        };
        format!("({name}({operand}))")
    }

    fn binary(&mut self, left: &str, right: &str) -> String {
        let name = match self.rng.u8(..8) {
            _ if self.language == Language::Paper => self.pick(&Binary::ALL[..18]).spelling(),
            0 => self.pick(FloatBinary::ALL).spelling(),
            1..4 => self.pick(&["+", "+", "-", "*", "&", "|", "^", "<<", ">>"]),
            _ => self.pick(Binary::ALL).spelling(),
        };
        if name.starts_with('@') { format!("{name}({left}, {right})") } else { format!("({left} {name} {right})") }
    }

    /// Of any kind, so it may well be `nil`.
    fn expression(&mut self, depth: u32) -> String {
        let operand = if depth > 0 { self.expression(depth - 1) } else { String::new() };
        let on_bytes = self.language >= Language::Bytes;
        match self.rng.u8(..if depth == 0 { 9 } else { 23 }) {
            0..3 => self.rng.i8(-2..9).to_string(),
            3 => format!("{:#x}", self.pick(&EDGES)),
            4..7 => self.pick(&NUMBERS).into(),
            7 => self.pick(&POINTERS).into(),
            8 => self.pick(&["nil", "unset", "p"]).into(),
            9 if on_bytes => format!("@index({operand}, {}, {})", self.expression(0), self.pick(&[1, 8, 40_000])),
            10 if on_bytes => format!("@window({operand}, {})", self.pick(&[1, 8, 32_767])),
            11 if self.language >= Language::Numbered => format!("@widen({operand})"),
            11..15 => self.unary(&operand),
            _ => {
                let right = self.expression(depth - 1);
                self.binary(&operand, &right)
            }
        }
    }

    /// Of integers only.
    fn arithmetic(&mut self, depth: u32) -> String {
        match self.rng.u8(..if depth == 0 { 7 } else { 24 }) {
            0 => self.rng.i8(-2..40).to_string(),
            1 => format!("{:#x}", if self.rng.bool() { self.pick(&EDGES) } else { self.rng.i64(..) }),
            2..7 => self.pick(&["i", "n", "n"]).into(),
            7..13 => {
                let operand = self.arithmetic(depth - 1);
                self.unary(&operand)
            }
            _ => {
                let (left, right) = (self.arithmetic(depth - 1), self.arithmetic(depth - 1));
                let term = self.binary(&left, &right);
                let may_be_nil = ["/", "%", "@udiv", "@urem"].iter().any(|sign| term.contains(sign));
                if may_be_nil { format!("({left} {} 7)", self.pick(&["+", "^"])) } else { term }
            }
        }
    }

    /// Mostly an integer.
    fn number(&mut self) -> String {
        match self.rng.u8(..16) {
            0 => self.expression(2),
            1..3 => format!("{:#x}", self.rng.u64(..)),
            3..5 => self.rng.i8(..).to_string(),
            5..11 => self.arithmetic(2),
            _ => format!("{} {} {}", self.pick(&NUMBERS), self.pick(&["+", "-", "*", "^"]), self.rng.u8(..40)),
        }
    }

    /// Mostly in bounds.
    fn address(&mut self) -> String {
        let base = self.pick(&POINTERS);
        if self.rng.u8(..60) == 0 {
            return self.expression(1);
        }
        if self.language < Language::Bytes {
            return format!("{base} + {}", self.rng.u8(..2));
        }
        let index = match self.rng.u8(..40) {
            0 => self.arithmetic(1),
            1..12 => "i".into(),
            _ => format!("({} & {})", self.pick(&NUMBERS), self.pick(&[1, 1, 3])),
        };
        let offset = self.pick(&[0, 0, 0, 8, 3]);
        match self.rng.u8(..40) {
            0..7 => format!("@index({base}, {index}, 8) + {offset}"),
            7..12 => format!("@index(@window({base} + 8, 32), {index}, {}) + {offset}", self.pick(&[4, 8])),
            12 => format!("@index(@window(@index({base}, i & 1, 24), 24), {index}, 4)"),
            13..16 => format!("@window({base} + 8, 24) + {}", self.pick(&[0, 8, 8, 16, 17])),
            16..19 => format!("{base} + {index}"),
            19..24 => format!("{base} + {}", self.rng.u8(..42)),
            _ => format!("{base} + {}", 8 * self.rng.u8(..4)),
        }
    }

    fn on_cells(&mut self) -> String {
        let (pointer, address) = (self.pick(&POINTERS), self.address());
        match self.rng.u8(..if self.language == Language::Paper { 8 } else { 12 }) {
            0 | 1 => format!(
                "{pointer} := cons({}, {}{})",
                self.expression(1),
                self.pick(&POINTERS),
                self.pick(&["", ", 1"])
            ),
            2 | 3 => format!("b := [{address}]"),
            4 | 5 => format!("[{address}] := {}", self.expression(1)),
            6 => format!("a := {pointer}; dispose(a); dispose(a + 1); {pointer} := cons(a, 2)"),
            7 => format!("a := {pointer} < {}", self.pick(&POINTERS)),
            8 => format!("volatile [{address}] := {}", self.expression(1)),
            9 => format!("{}([{address}])", self.pick(&["@check_load", "@check_store"])),
            _ => format!("free({pointer}); {pointer} := alloc({})", self.rng.u8(1..9)),
        }
    }

    fn on_bytes(&mut self) -> String {
        let (pointer, address) = (self.pick(&POINTERS[..3]), self.address());
        let (access, length) = (self.pick(&ACCESSES), self.pick(&[0, 1, 3, 8, 8, 9, 16]));
        let volatile = self.pick(&["", "", "", "volatile "]);
        match self.rng.u8(..20) {
            0 | 1 => format!("a := {access}[{address}]; print(a)"),
            2 => format!("n := {}[{address}]; print({})", self.pick(&ACCESSES[..7]), self.arithmetic(1)),
            3 | 4 => format!("t := @ptr[{address}]; print(t - {pointer})"),
            5..9 => format!("{volatile}{access}[{address}] := {}", self.number()),
            9 => format!("{volatile}@ptr[{address}] := {}", self.address()),
            10 | 11 => format!("@copy({address}, {}, {length})", self.address()),
            12 => format!("{volatile}@fill({address}, {}, {length})", self.number()),
            13 => format!("@data({address}, @i16: -2, 515)"),
            14 | 15 => self.overlapping_copy(pointer),
            16 => format!("b := @size({pointer}); @eputc(b)"),
            17 => self.check(&address, access, length),
            18 if self.rng.u8(..4) == 0 => self.pick(&["free(s)", "p := @window(p, 40)"]).into(),
            _ => format!("free({pointer}); {pointer} := alloc(48)"),
        }
    }

    fn check(&mut self, address: &str, access: &str, length: u32) -> String {
        match self.rng.u8(..7) {
            0 => format!("@check_load({access}[{address}])"),
            1 => format!("@check_store({access}[{address}])"),
            2 => format!("@check_fill({address}, {length})"),
            3 => format!("@check_copy({address}, {}, {length})", self.address()),
            4 => format!("@check_size({})", self.expression(0)),
            _ => {
                let divisor = self.pick(&NUMBERS);
                format!("@check_divisor({divisor}); n := 1000 {} {divisor}", self.pick(&["/", "%"]))
            }
        }
    }

    /// Moves an address, whole or in pieces, within one block, and looks at one place afterwards.
    fn overlapping_copy(&mut self, pointer: &str) -> String {
        let [stored, loaded] = [(); 2].map(|()| 8 * self.rng.u8(..5));
        let [to, from, length] = [(); 3].map(|()| self.pick(&[0, 3, 8, 8, 11, 13, 16, 16, 24]));
        format!(
            "@ptr[{pointer} + {stored}] := h; @copy({pointer} + {to}, {pointer} + {from}, {length});
             t := @ptr[{pointer} + {loaded}]; print(t = h); print(t)"
        )
    }

    fn on_numbers(&mut self) -> String {
        let (pointer, address) = (self.pick(&POINTERS[..3]), self.address());
        match self.rng.u8(..if self.language == Language::Module { 14 } else { 9 }) {
            0 | 1 => format!("b := @number({address}); print(b)"),
            2 | 3 => format!("b := @number({pointer}); t := @address(b + {}); print(t - {pointer})", self.rng.i8(-1..51)),
            4 => "t := @address(b); print(t)".into(),
            5 => format!("q := @constant(@u8: \"{}\", 0)", "constant".repeat(6)),
            6 => format!("n := {}(); print(n)", self.pick(&["@time", "@clock", "@flush", "@argument_byte"])),
            7 => format!("@ptr[{address}] := {pointer}; @u8[{address} + 5] := 1; b := @i64[{address}]; print(b)"),
            // Whether the first block is still remembered depends on the count.
            8 => format!(
                "t := alloc(1); b := @number(t); free(t); n := {};
                 while n do {{ a := alloc(5000 * (n = 0)); b := @number(a); free(a); n := n - 1 }}; b := @number(t); print(b)",
                self.rng.u8(14..18)
            ),
            9 | 10 => {
                let [written, shown] = [(); 2].map(|()| self.pick(&[0, 1, 4, 5]));
                format!("n := @import(1, {address}, {written}, {}, {shown}, {})", self.address(), self.number())
            }
            11 => format!("n := @import(2, {address}); print(n)"),
            12 => format!("n := @argument({}); print(n)", self.rng.u8(..4)),
            _ => format!("@reply({})", self.number()),
        }
    }

    fn guard(&mut self) -> String {
        if self.rng.bool() { self.arithmetic(2) } else { self.expression(1) }
    }

    fn statement(&mut self, depth: u32) -> String {
        match self.rng.u8(..if self.language == Language::Paper { 12 } else { 27 }) {
            0 | 1 if depth > 0 => {
                format!("if {} then {} else {}", self.guard(), self.block(depth - 1), self.block(depth - 1))
            }
            2 if depth > 0 => format!("if {} then {}", self.guard(), self.block(depth - 1)),
            3 if depth > 0 => self.repetition(depth),
            4 => format!("{} := {}", self.pick(&NUMBERS[..3]), self.number()),
            5 => format!("t := {}", self.expression(3)),
            6 => format!("n := {}", self.arithmetic(3)),
            12 | 13 => format!("print({})", self.expression(3)),
            14 => format!("print({})", self.arithmetic(3)),
            15 | 16 if self.loops > 0 => {
                let jump = format!("{} l{}", self.pick(&["break", "continue"]), self.rng.u32(..self.loops));
                format!("if {} then {{ {}{jump} }}", self.guard(), self.pick(&["", "", "skip; n := n; "]))
            }
            17 if depth > 0 => {
                format!(
                    "b{depth}: {{ unset := 1; if {} then break b{depth}; {} }}",
                    self.guard(),
                    self.block(depth - 1)
                )
            }
            18 => format!("{}f({}, {})", self.pick(&["", "t := ", "g := "]), self.number(), self.pick(&POINTERS)),
            19 => format!("{} := leaf({}, {})", self.pick(&["n", "n", "t"]), self.arithmetic(1), self.pick(&POINTERS)),
            20 if self.in_procedure => format!("if {} then return {}", self.guard(), self.number()),
            21 => self.pick(&["b := getc()", "putc(a)", "assert(p)", "assert(n + 1)", "print(t)"]).into(),
            22..25 if self.language >= Language::Numbered => self.on_numbers(),
            _ if self.language >= Language::Bytes => self.on_bytes(),
            _ => self.on_cells(),
        }
    }

    fn repetition(&mut self, depth: u32) -> String {
        if self.language == Language::Paper {
            return format!("i := 0; while i < 3 do {{ i := i + 1; {} }}", self.block(depth - 1));
        }
        let guard =
            self.pick(&["i < 3", "2 >= i", "i != 2", "not (i > 1)", "@ult(i, 3)", "3 - i", "i <= a & 3", "i < n"]);
        let step = self.pick(&["i := i + 1", "i := @i32(i + 1)", "i := @u32(i + 1)"]);
        let label = format!("l{}", self.loops);
        self.loops += 1;
        let body = self.block(depth - 1);
        self.loops -= 1;
        let (load, leave) = (self.statement(0), format!("if not ({guard}) then break {label}"));
        match self.rng.u8(..5) {
            0 => format!("i := 0; {label}: while 1 do {{ {load}; {leave}; {step}; {body} }}"),
            1 => format!("i := 0; {label}: while 1 do {{ {body}; {step}; {leave} }}"),
            2 => format!("i := 0; {label}: while {guard} do {{ {body}; {step} }}"),
            _ => format!("i := 0; {label}: while {guard} do {{ {step}; {body} }}"),
        }
    }

    fn block(&mut self, depth: u32) -> String {
        let mut statements: Vec<String> = (0..self.rng.u8(1..5)).map(|_| self.statement(depth)).collect();
        if self.rng.u8(..200) == 0 {
            // A jump over these has counts that do not fit a byte.
            statements.push(vec!["n := n + 1"; 130].join(";"));
        }
        format!("{{ {} }}", statements.join(";\n"))
    }

    /// Now and then, so many locals or operands that the others lie beyond the registers.
    fn padding(&mut self) -> String {
        match self.rng.u8(..40) {
            0 => (0..self.rng.u32(100..300)).map(|number| format!("v{number} := {number};")).collect(),
            1 => format!("t := {}n{};", "(n + i) - (".repeat(120), ")".repeat(120)),
            _ => String::new(),
        }
    }

    /// A small procedure that calls no other.
    fn leaf(&mut self) -> String {
        let load = if self.language >= Language::Bytes { "i := @u8[p + (n & 63)]" } else { "t := [p]" };
        let early = format!("if {} then return {}", self.arithmetic(1), self.arithmetic(1));
        let body = self.pick(&["skip", "i := i + n", load, &early]).to_string();
        format!("proc leaf(n, p) {{ var i; {body}; return {} }}", self.arithmetic(2))
    }

    pub fn program(&mut self) -> String {
        const LOCALS: &str = "var a, b, i, t, unset;";
        let main = self.block(3);
        if self.language == Language::Paper {
            let start = "g := 1; n := 5; p := cons(1, 2); q := p; h := cons(p, 3); s := h";
            return format!("output a, n, t, p; {LOCALS} {start}; {main}");
        }
        self.in_procedure = true;
        let (padding, body) = (self.padding(), self.block(1));
        let procedures = format!("proc f(a, p) {{ var b, i, n, t, unset; {padding} q := h; {body} }} {}", self.leaf());
        let (header, new) = match self.language {
            Language::Paper | Language::Cells => ("output a, n, t, p;".into(), "alloc(2)"),
            Language::Bytes => ("@bytes;".into(), "alloc(48)"),
            Language::Numbered => ("@numbered;".into(), "alloc(48)"),
            Language::Module => (format!("@numbered; {INTERFACE}"), "alloc(48)"),
        };
        let main = match self.language {
            Language::Module => format!(
                "while 1 do {{ t := @await(); lent := {}(0, {}); q := lent; {main}; {} }}",
                self.pick(&["@borrow", "@borrow", "@borrow_const"]),
                if self.rng.u8(..30) == 0 { 47 } else { 48 },
                if self.rng.u8(..10) == 0 { "skip" } else { "@give_back(0, lent)" },
            ),
            _ => main,
        };
        let start = format!("{} s := {new}; p := {new}; q := {new}; h := {new}; n := 5", self.padding());
        format!("{header} global g, h, s; {procedures} {LOCALS} {start}; {main}")
    }
}
