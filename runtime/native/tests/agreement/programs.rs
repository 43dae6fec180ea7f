//! Random programs on the numbered heap. Most statements pass their checks, so that runs get far; a few go to the edges.

use fastrand::Rng;
use pcc_format::operator::{Binary, FloatBinary, FloatUnary, Unary};

/// Each lies at the edge of a width, a window, an offset or a block's number, or is a NaN.
const EDGES: [i64; 20] = [
    -1,
    31,
    32,
    64,
    255,
    32_767,
    32_768,
    -32_769,
    0x7fff_ffff,
    -0x8000_0000,
    0xffff_ffff,
    1 << 32,
    1 << 61,
    i64::MAX,
    i64::MIN,
    0x7ff0_0000_0000_0001,
    0x7ff4_0000_2000_0000,
    -1 << 51,
    0x7fa0_0001,
    0x4008_0000_0000_0000,
];
const NARROWINGS: [&str; 6] = ["@i8", "@u8", "@i16", "@u16", "@i32", "@u32"];
const ACCESSES: [&str; 7] = ["@i8", "@u8", "@i16", "@u16", "@i32", "@u32", "@i64"];
const NUMBERS: [&str; 5] = ["a", "b", "c", "d", "g"];
/// Each mostly starts a block of 64 bytes. `own` is local, and `table` and `text` are assigned once.
const POINTERS: [&str; 7] = ["p", "q", "h", "own", "own", "table", "walker"];
const PROCEDURES: usize = 3;

pub struct Generator {
    rng: Rng,
    /// One in this many choices is wild.
    calm: u32,
    /// Whether `own` and `table` may become the values of other variables.
    leaks: bool,
    procedure: Option<usize>,
    loops: u32,
}

pub fn program(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let (calm, leaks) = ([15, 60, 400][rng.usize(..3)], rng.bool());
    let mut generator = Generator { rng, calm, leaks, procedure: None, loops: 0 };
    let mut text = String::from("@bytes; @numbered; @keep_aborts; input a; global g, h, table, text;\n");
    let (start, show) =
        ("own := alloc(64); walker := own; t := p; c := 0; d := 0", "print(a); print(b); print(c); print(d)");
    for index in 0..PROCEDURES {
        generator.procedure = Some(index);
        let (length, result) = (generator.rng.usize(1..8), generator.number(1));
        let body = generator.statements(length, 2);
        text += &format!("proc f{index}(a, b, p, q, fuel) {{ {start}; {body}; free(own); return {result} }};\n");
    }
    generator.procedure = None;
    let body = generator.statements(12, 3);
    text + &format!(
        "table := alloc(64); text := @constant(@u8: \"{}\"); h := alloc(64); p := alloc(64); q := alloc(64 + (a & 8));
        b := 7; fuel := 3; {start};\n{body};\n{show}; print(g); print(p < q); print(q - h); print(t);
        i := 0; while i < 64 do {{ x := @i64[table + i]; print(x); x := @i64[own + i]; print(x); x := @ptr[h + i]; print(x); i := i + 8 }}",
        "0123456789abcdef".repeat(4)
    )
}

impl Generator {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn is_wild(&mut self) -> bool {
        self.rng.u32(..self.calm) == 0
    }

    fn edge(&mut self) -> String {
        format!("{:#x}", self.pick(&EDGES))
    }

    fn number(&mut self, depth: u32) -> String {
        if self.is_wild() {
            return self.anything(depth);
        }
        let mut operand = || self.number(depth.saturating_sub(1));
        let (a, b) = if depth == 0 { Default::default() } else { (operand(), operand()) };
        match self.rng.u8(..if depth == 0 { 8 } else { 24 }) {
            0..2 => self.rng.i8(-2..40).to_string(),
            2 => self.edge(),
            3..8 => self.pick(&NUMBERS).into(),
            8..12 => format!("({}({a}))", self.pick(Unary::ALL).spelling()),
            12 => format!("{}({a})", self.pick(FloatUnary::ALL).spelling()),
            13 => format!("{}({a}, {b})", self.pick(FloatBinary::ALL).spelling()),
            14 => format!("({} {} {})", self.pointer(), self.pick(&["=", "!=", "<", ">="]), self.pointer()),
            15..18 => {
                let narrowing = self.pick(&NARROWINGS);
                self.binary(&format!("{narrowing}({a})"), &format!("{narrowing}({b})"))
            }
            _ => self.binary(&a, &b),
        }
    }

    fn binary(&mut self, a: &str, b: &str) -> String {
        let (operator, is_wild) = (self.pick(Binary::ALL), self.is_wild());
        let b = match operator {
            Binary::Div | Binary::Rem | Binary::UDiv | Binary::URem if !is_wild => format!("({b} | 1)"),
            Binary::Shl | Binary::Shr | Binary::UShr if self.rng.bool() => format!("({b} & 31)"),
            _ => b.into(),
        };
        match operator.spelling() {
            name if name.starts_with('@') => format!("{name}({a}, {b})"),
            sign => format!("({a} {sign} {b})"),
        }
    }

    /// Of any kind, so it may well be `nil`.
    fn anything(&mut self, depth: u32) -> String {
        let mut operand = || self.anything(depth.saturating_sub(1));
        let (a, b) = if depth == 0 { Default::default() } else { (operand(), operand()) };
        match self.rng.u8(..if depth == 0 { 9 } else { 20 }) {
            0..2 => self.edge(),
            2 => self.pick(&NUMBERS).into(),
            3 => self.pick(&["nil", "0", "8", "text", "t"]).into(),
            4..9 => self.pointer(),
            9..11 => format!("@index({a}, {b}, {})", self.pick(&[1, 8, 40_000, 0x7fff_ffff])),
            11..13 => format!("@window({a}, {})", self.pick(&[1, 8, 64, 32_767])),
            13 => format!("@widen({a})"),
            14..18 => format!("({a} {} {b})", self.pick(&["+", "-"])),
            _ => self.binary(&a, &b),
        }
    }

    /// A value that can be kept.
    fn pointer(&mut self) -> String {
        let count = if self.leaks { POINTERS.len() - 1 } else { 3 };
        self.pick(&POINTERS[..count]).into()
    }

    /// Mostly below `bound`, which is a power of 2.
    fn count(&mut self, bound: u32) -> String {
        match self.rng.u8(..4) {
            _ if self.is_wild() => self.number(0),
            0 => self.rng.u32(..bound).to_string(),
            1 => format!("(({} & {}) - c + c)", self.number(0), bound - 1),
            _ => format!("({} & {})", self.number(1), bound - 1),
        }
    }

    /// Mostly with 8 bytes in reach.
    fn address(&mut self, is_read: bool) -> String {
        let root = if (is_read && self.rng.u8(..8) == 0) || self.is_wild() { "text" } else { self.pick(&POINTERS) };
        match self.rng.u8(..10) {
            _ if self.is_wild() => self.anything(2),
            _ if self.is_wild() => format!("{root} + {} - {}", self.edge(), self.edge()),
            _ if self.is_wild() => format!("@window({root} + {}, 16) + {}", self.rng.i8(-20..70), self.rng.i8(-2..18)),
            0..2 => format!("{root} + {}", 8 * self.rng.u8(..6)),
            2 => format!("{root} + {}", self.count(32)),
            3..5 => format!("@index({root}, {}, 8)", self.count(4)),
            5 => format!("@index(@window({root} + 8, 32), {}, 8)", self.count(4)),
            6 => format!("@index(@window(@index({root}, {}, 24), 24), {}, 4) + 4", self.count(2), self.count(4)),
            7 => format!("{root} + 40 - {} - 8", self.count(32)),
            8 => format!("@index({root} + 32, {} - 4, 8)", self.count(4)),
            _ => "t".into(),
        }
    }

    fn statements(&mut self, count: usize, depth: u32) -> String {
        (0..count).map(|_| self.statement(depth)).collect::<Vec<_>>().join(";\n")
    }

    fn statement(&mut self, depth: u32) -> String {
        let (number, pointer, volatile) =
            (self.pick(&NUMBERS), self.pick(&POINTERS[..3]), ["", "", "", "volatile "][self.rng.usize(..4)]);
        match self.rng.u8(..if depth == 0 { 32 } else { 42 }) {
            _ if self.is_wild() => self.wild_statement(),
            0..4 => format!("{number} := {}", self.number(3)),
            4..8 => format!("{number} := {}[{}]", self.pick(&ACCESSES), self.address(true)),
            8..12 => format!("{volatile}{}[{}] := {}", self.pick(&ACCESSES), self.address(false), self.number(1)),
            12..14 => format!("{volatile}@ptr[{}] := {}", self.address(false), self.pointer()),
            14 => format!("x := @ptr[{}]; print(x); print(x < {pointer})", self.address(true)),
            15 => format!("t := {0}; @ptr[t] := {1}; {pointer} := @ptr[t]", self.address(false), self.pointer()),
            16 => format!("t := {}", self.address(false)),
            17 => format!(
                "{pointer} := {}",
                self.pick(&["p", "@window(q, 64)", "@widen(h)", "alloc(64)", "alloc(64 + (a & 1))"])
            ),
            18..20 => format!("@copy({}, {}, {})", self.address(false), self.address(true), self.length()),
            20 => {
                format!("@copy({}, {}, {})", self.pick(&POINTERS), self.pick(&POINTERS), self.pick(&[16, 21, 24, 40]))
            }
            21 => format!("{volatile}@fill({}, {}, {})", self.address(false), self.number(0), self.length()),
            22 => {
                format!("@data({}, @u8: {})", self.address(false), self.pick(&["1", "1, 2, 3", "9, 8, 7, 6, 5, 4, 3"]))
            }
            23 => format!("x := @number({}); print(x); x := @address(x + 8); print(x - {pointer})", self.pointer()),
            24 => format!("print({})", self.anything(3)),
            25 => format!(
                "x := {}; @check_divisor(x); {number} := {} / x",
                self.binary("a", "b") + " | 2",
                self.number(1)
            ),
            26 => {
                format!("@check_{}({}[{}])", self.pick(&["load", "store"]), self.pick(&ACCESSES), self.address(false))
            }
            27 => format!("x := alloc(24); @ptr[x + 8] := {}; y := @ptr[x + 8]; print(y = p); free(x)", self.pointer()),
            28 => format!("if {} then {number} := {} else c := {}", self.number(1), self.number(1), self.number(0)),
            29 if self.loops > 0 => format!("if {} then {}", self.number(1), self.pick(&["break", "continue"])),
            29..35 => {
                let (a, b, p, q, callee) =
                    (self.number(1), self.number(0), self.pointer(), self.pointer(), self.rng.usize(..PROCEDURES));
                match self.procedure {
                    Some(caller) if callee >= caller && !self.leaks => format!("if {a} then return {b}"),
                    _ => format!("if fuel > 0 then {number} := f{callee}({a}, {b}, {p}, {q}, fuel - 1)"),
                }
            }
            35..38 => format!(
                "if {} then {{ {} }} else {{ {} }}",
                self.number(2),
                self.statements(2, depth - 1),
                self.statements(1, depth - 1)
            ),
            _ => {
                self.loops += 1;
                let (counter, body) = (format!("i{}", self.loops), self.statements(3, depth - 1));
                self.loops -= 1;
                let step = self.pick(&["", "walker := walker + 1;"]);
                format!(
                    "{counter} := 0; while {counter} < 3 do {{ {counter} := @i32({counter} + 1); {step} {body} }}; walker := own"
                )
            }
        }
    }

    fn length(&mut self) -> String {
        if self.rng.bool() { self.count(8) } else { "8".into() }
    }

    fn wild_statement(&mut self) -> String {
        let (a, b) = (self.anything(1), self.anything(0));
        match self.rng.u8(..12) {
            0..3 => format!("free({})", self.pick(&POINTERS)),
            3 => format!("free({a})"),
            4 => format!("x := @size({a}); print(x)"),
            5 => format!("{} := {a}", self.pick(&POINTERS[..3])),
            6 => format!("@ptr[{}] := {a}", self.address(false)),
            7 => format!("@check_copy({a}, {b}, {})", self.length()),
            8 => format!("@check_fill({a}, {b})"),
            9 => format!("x := alloc({a})"),
            10 => format!("{}({a})", self.pick(&["assert", "putc", "@check_size", "@check_divisor"])),
            _ => format!("walker := walker + {b}"),
        }
    }
}
