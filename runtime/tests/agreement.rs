//! On random programs and on all three heaps, the runtime does what the reference interpreter does.

mod reference;
mod support;

use fastrand::Rng;
use pcc_format::instruction::Heap;
use pcc_format::operator::{Binary, Unary};
use pcc_runtime::Status;

const NUMBERS: [&str; 3] = ["a", "b", "g"];
const POINTERS: [&str; 3] = ["p", "q", "h"];
/// Each lies at the edge of some instruction's operand.
const EDGES: [i64; 10] = [-1, 255, 32_767, 32_768, -32_769, 0x7fff_ffff, -0x8000_0000, 1 << 32, i64::MAX, i64::MIN];

struct Generator {
    rng: Rng,
    heap: Heap,
    in_procedure: bool,
    loops: u32,
}

impl Generator {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    /// Of any kind, so it may well be `nil`.
    fn expression(&mut self, depth: u32) -> String {
        let (mut operand, on_bytes) = (String::new(), self.heap == Heap::Bytes);
        if depth > 0 {
            operand = self.expression(depth - 1);
        }
        // The paper has none of the operators that are spelled with `@`.
        let (unary, binary) = if self.heap == Heap::Paper { (2, 18) } else { (Unary::ALL.len(), Binary::ALL.len()) };
        match self.rng.u8(..if depth == 0 { 9 } else { 22 }) {
            0..3 => self.rng.i8(-2..9).to_string(),
            3 => format!("{:#x}", self.pick(&EDGES)),
            4..7 => self.pick(&NUMBERS).into(),
            7 => self.pick(&POINTERS).into(),
            8 => self.pick(&["nil", "unset", "p"]).into(),
            9 if on_bytes => format!("@index({operand}, {}, {})", self.expression(0), self.pick(&[1, 8, 40_000])),
            10 if on_bytes => format!("@window({operand}, {})", self.pick(&[1, 8, 32_767])),
            11..15 => format!("({}({operand}))", self.pick(&Unary::ALL[..unary]).spelling()),
            _ => match (self.pick(&Binary::ALL[..binary]).spelling(), self.expression(depth - 1)) {
                (name, right) if name.starts_with('@') => format!("{name}({operand}, {right})"),
                (sign, right) => format!("({operand} {sign} {right})"),
            },
        }
    }

    /// Mostly an integer.
    fn number(&mut self) -> String {
        match self.rng.u8(..12) {
            0 => self.expression(2),
            1..4 => format!("{:#x}", self.rng.u64(..)),
            _ => format!("{} {} {}", self.pick(&NUMBERS), self.pick(&["+", "-", "*", "^"]), self.rng.u8(..40)),
        }
    }

    /// Mostly in bounds.
    fn address(&mut self) -> String {
        let base = self.pick(&POINTERS);
        match (self.heap, self.rng.u8(..40)) {
            (_, 0) => self.expression(1),
            (Heap::Bytes, 1..8) => {
                format!("@index({base}, {} & 3, 8) + {}", self.pick(&NUMBERS), self.pick(&[0, 0, 8, 3]))
            }
            (Heap::Bytes, 8..12) => format!("@window({base} + 8, 24) + {}", self.pick(&[0, 8, 8, 16, 17])),
            (Heap::Bytes, 12..18) => format!("{base} + {}", self.rng.u8(..42)),
            (Heap::Bytes, _) => format!("{base} + {}", 8 * self.rng.u8(..4)),
            _ => format!("{base} + {}", self.rng.u8(..2)),
        }
    }

    fn on_cells(&mut self) -> String {
        let (pointer, address) = (self.pick(&POINTERS), self.address());
        match self.rng.u8(..if self.heap == Heap::Paper { 8 } else { 11 }) {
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
            _ => format!("free({pointer}); {pointer} := alloc({})", self.rng.u8(1..9)),
        }
    }

    fn on_bytes(&mut self) -> String {
        let (pointer, address, length) = (self.pick(&POINTERS), self.address(), self.pick(&[0, 1, 3, 8, 8, 9, 16]));
        let access = self.pick(&["@i8", "@u8", "@i16", "@u16", "@i32", "@u32", "@i64", "@ptr"]);
        let volatile = self.pick(&["", "", "volatile "]);
        match self.rng.u8(..16) {
            0 | 1 => format!("a := {access}[{address}]; print(a)"),
            2 | 3 => format!("t := @ptr[{address}]; print(t - {pointer})"),
            4..7 => format!("{volatile}{access}[{address}] := {}", self.number()),
            7 => format!("{volatile}@ptr[{address}] := {}", self.address()),
            8 | 9 => format!("@copy({address}, {}, {length})", self.address()),
            10 => format!("{volatile}@fill({address}, {}, {length})", self.number()),
            11 => format!("@data({address}, @i16: -2, 515)"),
            13 | 14 => self.overlapping_copy(pointer),
            12 => format!("b := @size({pointer}); @eputc(b)"),
            _ => format!("free({pointer}); {pointer} := alloc(48)"),
        }
    }

    /// Moves an address, whole or in pieces, within one block, and looks at one place afterwards.
    fn overlapping_copy(&mut self, pointer: &str) -> String {
        let [stored, loaded] = [(); 2].map(|()| 8 * self.rng.u8(..5));
        let [to, from, length] = [(); 3].map(|()| self.pick(&[0, 3, 8, 8, 13, 16, 16, 24]));
        format!(
            "@ptr[{pointer} + {stored}] := h; @copy({pointer} + {to}, {pointer} + {from}, {length});
             t := @ptr[{pointer} + {loaded}]; print(t = h)"
        )
    }

    fn statement(&mut self, depth: u32) -> String {
        match self.rng.u8(..if self.heap == Heap::Paper { 11 } else { 20 }) {
            0 | 1 if depth > 0 => {
                format!("if {} then {} else {}", self.expression(2), self.block(depth - 1), self.block(depth - 1))
            }
            2 if depth > 0 => format!("if {} then {}", self.expression(1), self.block(depth - 1)),
            3 if depth > 0 => self.repetition(depth),
            4 => format!("{} := {}", self.pick(&NUMBERS), self.number()),
            5 => format!("t := {}", self.expression(3)),
            11..14 => format!("print({})", self.expression(3)),
            14 if self.loops > 0 => format!(
                "if {} then {} l{}",
                self.expression(1),
                self.pick(&["break", "continue"]),
                self.rng.u32(..self.loops)
            ),
            15 if depth > 0 => format!(
                "b{depth}: {{ unset := 1; if {} then break b{depth}; {} }}",
                self.expression(1),
                self.block(depth - 1)
            ),
            16 => format!("{}f({}, {})", self.pick(&["", "t := ", "g := "]), self.number(), self.pick(&POINTERS)),
            17 if self.in_procedure => format!("if {} then return {}", self.expression(1), self.number()),
            18 => self.pick(&["b := getc()", "putc(a)", "assert(p)", "print(t)"]).into(),
            _ if self.heap == Heap::Bytes => self.on_bytes(),
            _ => self.on_cells(),
        }
    }

    fn repetition(&mut self, depth: u32) -> String {
        let label = if self.heap == Heap::Paper { String::new() } else { format!("l{}: ", self.loops) };
        let guard = self.pick(&["i < 3", "2 >= i", "i != 2", "not (i > 1)", "@ult(i, 3)", "3 - i", "i <= a & 3"]);
        let guard = if self.heap == Heap::Paper { "i < 3" } else { guard };
        self.loops += 1;
        let body = self.block(depth - 1);
        self.loops -= 1;
        format!("i := 0; {label}while {guard} do {{ i := i + 1; {body} }}")
    }

    fn block(&mut self, depth: u32) -> String {
        let statements: Vec<String> = (0..self.rng.u8(1..5)).map(|_| self.statement(depth)).collect();
        format!("{{ {} }}", statements.join(";\n"))
    }

    fn program(&mut self) -> String {
        const LOCALS: &str = "var a, b, t, unset;";
        let main = self.block(3);
        if self.heap == Heap::Paper {
            return format!("output a, t, p; {LOCALS} g := 1; p := cons(1, 2); q := p; h := cons(p, 3); {main}");
        }
        self.in_procedure = true;
        let (header, new) =
            if self.heap == Heap::Bytes { ("@bytes", "alloc(48)") } else { ("output a, t, p", "alloc(2)") };
        let procedure = format!("proc f(a, p) {{ var b, t, unset; q := h; {} }}", self.block(1));
        format!("{header}; global g, h; {procedure} {LOCALS} p := {new}; q := {new}; h := {new}; {main}")
    }
}

fn agrees_on(heap: Heap, programs: u64) {
    let (mut ended, mut aborted, mut limited) = (0, 0, 0);
    for seed in 0..programs {
        let mut generator = Generator { rng: Rng::with_seed(seed), heap, in_procedure: false, loops: 0 };
        let text = generator.program();
        let encoded = support::parse(&text, heap == Heap::Paper).encode();
        for max_steps in [1_000, generator.rng.u64(..30)] {
            match std::panic::catch_unwind(|| reference::assert_agrees(&encoded, max_steps)) {
                Ok(Status::Abort { .. }) => aborted += 1,
                Ok(Status::Limit(_)) => limited += 1,
                Ok(_) => ended += 1,
                Err(_) => panic!("seed {seed}, at most {max_steps} steps:\n{text}"),
            }
        }
    }
    assert!(ended > programs / 2 && aborted > programs / 50 && limited > programs / 4, "{ended} {aborted} {limited}");
}

#[test]
fn on_cells() {
    agrees_on(Heap::Cells, 4_000);
}

#[test]
fn on_the_papers_heap() {
    agrees_on(Heap::Paper, 2_000);
}

#[test]
fn on_bytes() {
    agrees_on(Heap::Bytes, 8_000);
}

#[test]
fn with_more_locals_than_registers() {
    let many: String = (0..70_000).map(|number| format!("v{number} := {number};")).collect();
    let text = format!(
        "proc f(x, y) {{ return x - y }} {many} p := cons(v69999, v1); [p] := v69998 + v69997 * v2; last := [p];
         while last > 209990 do last := f(last, v1); print(last); dispose(p + 1)"
    );
    assert_eq!(reference::assert_agrees(&support::parse(&text, false).encode(), 100_000), Status::Ok);
}
