//! Random programs that walk arrays, as C does. Most of their checks only just pass, or only just fail.
//!
//! Each bound and operator is a *hole*. The same seed with one hole changed gives a look-alike, for which the
//! original's certificate is a close lie about an interval, a fact, a lifetime or a measure.

use fastrand::Rng;
use std::fmt::Write;

const HEADER: &str = "@numbered; @keep_aborts; input m, n; global g, h, table, ring, text, spare;
@layout 1 (4); @layout 2 (8: 0, 4, 4, 8); @layout 3 (8);\n";
const INTEGERS: [&str; 6] = ["m", "n", "x", "y", "g", "h"];
const NARROWINGS: [&str; 6] = ["@u8", "@i8", "@u16", "@i32", "@u32", ""];
const PROCEDURES: usize = 2;

pub struct Generator {
    rng: Rng,
    text: String,
    /// The holes so far, the one to change, and how.
    pub holes: usize,
    changed: (usize, Rng),
    depth: usize,
    /// The procedures that may be called.
    callable: usize,
}

impl Generator {
    pub fn new(seed: u64, changed: usize) -> Self {
        let changed = (changed, Rng::with_seed(seed ^ changed as u64));
        Self { rng: Rng::with_seed(seed), text: HEADER.into(), holes: 0, changed, depth: 0, callable: 0 }
    }

    pub fn program(&mut self) -> String {
        let (below, access) = (self.usually(&["<", "<=", "!="]), self.access("r", 1));
        writeln!(
            self.text,
            "proc walk(r, end) {{ var size, m, n, x, y; while r {below} end do {{ {access} r := r + 1 }} }}"
        )
        .unwrap();
        for procedure in 0..PROCEDURES {
            writeln!(self.text, "proc f{procedure}(p, size, m, n) {{ var x, y; q := p;").unwrap();
            self.statements();
            let result = self.integer();
            writeln!(self.text, "return {result} }}").unwrap();
            self.callable += 1;
        }
        let (words, ring, last) = (self.number(32), self.number(24), self.number(0));
        writeln!(self.text, "table := alloc({words}) @layout 1; ring := alloc({ring}) @layout 2;").unwrap();
        writeln!(self.text, "text := @constant(@i8: 3, 7, 1, {last}); spare := alloc(8);").unwrap();
        let size = *self.rng.choice(&["8", "n & 15", "@u8(m) + 1"]).unwrap();
        writeln!(self.text, "var x, y; size := {size}; p := alloc(size); q := p;").unwrap();
        self.statements();
        self.statements();
        std::mem::take(&mut self.text)
    }

    fn is_changed(&mut self) -> bool {
        self.holes += 1;
        self.holes - 1 == self.changed.0
    }

    /// About `usual`.
    fn number(&mut self, usual: i64) -> i64 {
        let noise = if self.rng.u8(..12) == 0 { self.rng.i64(-1..=1) } else { 0 };
        usual + noise + if self.is_changed() { *self.changed.1.choice(&[-4, -1, 1, 1, 4]).unwrap() } else { 0 }
    }

    /// Mostly the first.
    fn usually<'c>(&mut self, choices: &[&'c str]) -> &'c str {
        let index = if self.rng.u8(..8) == 0 { self.rng.usize(..choices.len()) } else { 0 };
        choices[(index + if self.is_changed() { self.changed.1.usize(1..choices.len()) } else { 0 }) % choices.len()]
    }

    fn any<'c>(&mut self, choices: &[&'c str]) -> &'c str {
        let mut shuffled = choices.to_vec();
        self.rng.shuffle(&mut shuffled);
        self.usually(&shuffled)
    }

    fn integer(&mut self) -> String {
        let (a, b) = (self.any(&INTEGERS), self.any(&INTEGERS));
        match self.rng.u8(..9) {
            0 => self.number(3).to_string(),
            1 => format!("({a} & {})", self.number(7)),
            2 => format!("{}({a} {} {})", self.any(&NARROWINGS), self.any(&["+", "-", "*", "<<"]), self.number(2)),
            3 => format!("({}({a}) {} {})", self.any(&NARROWINGS), self.any(&["%", "/", ">>", "&"]), self.number(6)),
            4 => format!("({a} {} {b})", self.any(&["+", "-", "&", "|", "^", "%", "/", "<", "="])),
            5 => format!("{}({a}, {})", self.any(&["@urem", "@udiv", "@ushr"]), self.number(8)),
            6 => format!("(@u8({a}) {} size)", self.usually(&["%", "&", "/"])),
            _ => a.into(),
        }
    }

    /// An address, its length in elements, and the width of an element.
    fn array(&mut self) -> (&'static str, &'static str, i64) {
        let arrays =
            [("p", "size", 1), ("p", "size", 1), ("table", "8", 4), ("@window(ring, 8)", "8", 1), ("spare", "8", 1)];
        self.rng.choice(arrays).unwrap()
    }

    fn access(&mut self, address: &str, width: i64) -> String {
        let kind = if width == 4 {
            self.usually(&["@i32", "@u32", "@i16", "@i64"])
        } else {
            self.usually(&["@u8", "@i8", "@i16"])
        };
        match self.rng.bool() {
            true => format!("{kind}[{address}] := {};", self.integer()),
            false => format!("{0} := {kind}[{address}]; print({0});", self.any(&["x", "y"])),
        }
    }

    fn statements(&mut self) {
        for _ in 0..self.rng.usize(1..4) {
            let statement = self.statement();
            writeln!(self.text, "{statement}").unwrap();
        }
    }

    fn body(&mut self) -> String {
        if self.depth == 2 || self.rng.u8(..3) == 0 {
            return String::new();
        }
        let outer = std::mem::take(&mut self.text);
        self.depth += 1;
        self.statements();
        self.depth -= 1;
        std::mem::replace(&mut self.text, outer)
    }

    fn statement(&mut self) -> String {
        let (array, length, width) = self.array();
        let (counter, var) = (format!("i{}", self.depth), self.any(&INTEGERS));
        let below = self.usually(&["<", "<=", "!="]);
        match self.rng.u8(..23) {
            0 => format!("{var} := {};", self.integer()),
            1 => {
                let access = self.access(&format!("@index({array}, {var}, {width})"), width);
                let (least, both) = (self.number(0), self.usually(&["and", "or"]));
                format!("if {var} >= {least} {both} {var} {below} {length} then {{ {} {access} }}", self.body())
            }
            2 => {
                let index = self.integer();
                self.access(&format!("@index({array}, {index}, {width})"), width)
            }
            3 | 4 => {
                let access = self.access(&format!("@index({array}, {counter}, {width})"), width);
                let (start, step, narrowing) = (self.number(0), self.number(1), self.any(&NARROWINGS));
                let (body, jump) = (self.body(), self.usually(&["skip", "break", "continue"]));
                format!(
                    "{counter} := {start}; while {counter} {below} {length} do {{ {access} {body} if {var} = 3 then {jump}; \
                     {counter} := {narrowing}({counter} + {step}) }}"
                )
            }
            5 => {
                let (cursor, step) = (format!("c{}", self.depth), self.number(width));
                let (access, body) = (self.access(&cursor, width), self.body());
                format!(
                    "{cursor} := {array}; {counter} := @index({cursor}, {length}, {width}); \
                         while {cursor} {below} {counter} do {{ {access} {body} {cursor} := {cursor} + {step} }}"
                )
            }
            6 => {
                let (access, body, last) = (self.access("q", width), self.body(), self.number(0));
                format!(
                    "q := {array}; {counter} := {length}; \
                         while {counter} > {last} do {{ {counter} := {counter} - 1; {access} {body} q := q + {width} }}"
                )
            }
            7 => format!(
                "if {} {below} {} then {{ {} }} else {{ {} }}",
                self.integer(),
                self.integer(),
                self.body(),
                self.body()
            ),
            8 => {
                let (field, other, wrap) =
                    (self.usually(&["8", "12", "10"]), self.usually(&["8", "12"]), self.number(8));
                let (access, body) = (self.access("@window(ring, 8) + t", 1), self.body());
                format!(
                    "t := @u32[ring + {field}]; {access} @i32[ring + 8] := t + 1; {body} \
                         t := @u32[ring + {other}]; if t >= {wrap} then @i32[ring + 8] := 0;"
                )
            }
            9 if self.callable > 0 => {
                let (callee, more, offset) = (self.rng.usize(..self.callable), self.number(0), self.number(0));
                format!(
                    "{var} := f{callee}({array} + {offset}, {length} + {more}, {}, {});",
                    self.integer(),
                    self.integer()
                )
            }
            10 => {
                let (own, size) = (format!("own{}", self.depth), self.number(4));
                let (access, body, freed) =
                    (self.access(&own, 4), self.body(), self.usually(&[&own, "q", "spare", "0"]).to_owned());
                format!(
                    "{own} := alloc({size}) @layout 1; {} := {own}; {body} {access} free({freed});",
                    self.usually(&["t", "q", "spare"])
                )
            }
            11 => {
                let (count, most) = (self.integer(), self.usually(&[length, "9"]));
                let statement = match self.rng.u8(..3) {
                    0 => format!("@fill({array}, {}, t)", self.number(0)),
                    1 => {
                        format!("@copy({array}, {}, t)", self.any(&["p", "table", "ring", "@widen(@window(ring, 8))"]))
                    }
                    _ => format!("@copy({}, table, t * 4)", self.any(&["table", "ring"])),
                };
                format!("t := @u8({count}); if t > {most} then t := {most}; {statement};")
            }
            12 => {
                let (stored, slot) = (self.any(&["p", "table", "0", "text", "q"]), self.usually(&["16", "12"]));
                let (body, access) = (self.body(), self.access("r", 1));
                format!(
                    "@ptr[ring + {slot}] := {stored}; {body} r := @ptr[ring + {slot}]; if {} then {{ {access} }}",
                    self.usually(&["r", "1"])
                )
            }
            13 => {
                let (access, end) =
                    (self.access(&format!("@index({array}, t, {width})"), width), self.usually(&["= 0", "= 7", "< 0"]));
                format!(
                    "r := text; while 1 do {{ t := @i8[r]; if t {end} then break; {access} r := r + {} }}",
                    self.number(1)
                )
            }
            14 => {
                let (wrap, access) = (self.number(8), self.access(&format!("@index({array}, g, {width})"), width));
                format!(
                    "{access} g := g + 1; {} if g {} {wrap} then g := 0;",
                    self.body(),
                    self.usually(&["=", ">=", ">"])
                )
            }
            15 => format!("t := @number({array}); r := @address(t + {}); {}", self.number(0), self.access("r", 1)),
            16 => {
                let (access, top) =
                    (self.access(&format!("@index({array}, t, {width})"), width), format!("c{}", self.depth));
                let (step, divisor) = (self.number(1), self.number(2));
                format!(
                    "{counter} := 0; {top} := {length}; while {counter} {below} {top} do {{ \
                         t := {counter} + ({top} - {counter}) / {divisor}; {access} \
                         if t < {var} then {counter} := t + {step} else {top} := t }}"
                )
            }
            17 => {
                let (from, step) = (self.integer(), self.usually(&[">> 1", "/ 3", "/ 1", "* 2"]));
                format!(
                    "{counter} := @u8({from}); while {counter} do {{ {} {counter} := {counter} {step} }}",
                    self.body()
                )
            }
            18 => {
                let (own, size, second) =
                    (format!("own{}", self.depth), self.number(8), self.usually(&["4", "0", "5"]));
                let (first, between) = (self.number(1), self.usually(&["skip", "t := @i32[ring + 8]"]));
                let access = self.access(&format!("@index({array}, t - 1, {width})"), width);
                format!(
                    "{own} := alloc({size}) @layout 1; @i32[{own}] := {first}; {between}; @i32[{own} + {second}] := 2; \
                         t := @i32[@index({own}, {var} & 1, 4)]; {access}"
                )
            }
            19 => {
                let (other, again) = (self.any(&INTEGERS), self.usually(&["<=", "<", "=", ">="]));
                let (access, chosen) = (self.access(&format!("{array} + 99"), 1), self.usually(&[other, var]));
                format!(
                    "if {var} {below} {other} then {{ if {other} {again} {var} then {{ {access} }} t := {var} }} else t := {chosen}; \
                         if t > {var} then {{ {access} }}"
                )
            }
            20 => {
                let (end, more) = (self.usually(&[array, "table", "p"]), self.number(0));
                format!("walk({array}, @index({end}, {length} + {more}, {width}));")
            }
            21 => {
                let (index, apart, filled) = (self.integer(), self.number(0), self.number(width));
                let (first, again) = (self.access("r + t", 1), self.access(&format!("r + (t + {apart})"), 1));
                let (last, near) = (self.access("q", width), self.any(&INTEGERS));
                format!(
                    "t := @number({array}); r := @address(t + ({near} & 7)); q := r; t := @i8({index}); {first} {again} \
                         @fill(q, 0, {filled}); {last}"
                )
            }
            _ => format!(
                "if {var} {} 0 then @check_divisor({var}); putc({});",
                self.usually(&["!=", ">", ">="]),
                self.integer()
            ),
        }
    }
}
