//! The forms of format 2: numbers of addresses, constants, checks, and modules with their firmware.

use super::Generator;
use pcc_ir::Heap;

/// Exports 0 to 2, then imports 3 to 6.
pub const INTERFACE: &str = r#"
@export "plain" (i64) i64; @export "lend" (i64, object(24, 0x0)) i64; @export "show" (i64, const_object(24, 0x0)) i64;
@extern "sense" (i64) i64; @extern "take" (const_buffer(1, 0x0), size) void; @extern "put" (object(8, 0x0)) i64;
@extern "say" (text) void;"#;

impl Generator<'_> {
    /// The loop in which a module serves its firmware. A buffer that is lent has no pointer in it, until one is stored.
    pub(super) fn serving_loop(&mut self) -> String {
        let mut text = String::from("while 1 do {\ncalled := @await();\n");
        for (export, borrow) in ["", "@borrow", "@borrow_const"].into_iter().enumerate() {
            text += &format!("if called = {export} then {{\na := @argument(0);\nn := a & 3;\n");
            if !borrow.is_empty() {
                let layout = self.pick(&["0", "1", "3", "5"]);
                let first_use = self.pick(&["b := @i64[lent]", "r := lent + 16", "q := lent", "skip"]);
                text += &format!("lent := {borrow}(1, 24) @layout {layout};\n{first_use};\n");
            }
            text += &self.sequence(2, 5);
            if borrow == "@borrow" {
                let last_use =
                    self.pick(&["@i64[lent + 16] := b", "@ptr[lent + 8] := p", "@copy(lent, p, 24)", "skip"]);
                text += &format!("{last_use};\n");
            }
            if !borrow.is_empty() {
                text +=
                    &format!("@give_back(1, lent);\n{};\n", self.pick(&["q := p; r := p", "q := p; r := p", "skip"]));
            }
            text += &format!("@reply({})\n}};\n", self.integer());
        }
        text + "};"
    }

    pub(super) fn numbered_statement(&mut self) -> String {
        let (pointer, other, integer) = (self.pointer(), self.pointer(), self.integer_variable());
        let (offset, length) =
            (self.pick(&["0", "4", "8", "8", "12", "16"]), self.pick(&["4", "8", "8", "12", "a & 7"]));
        match self.rng.u8(..20) {
            0 | 1 => format!("{integer} := @number({})", self.pick(&["p", "q", "r", "a"])),
            2 => format!("t := @number({other});\n{pointer} := @address(t)"),
            // The first number that is given out, which needs no exposure at this place.
            3 => "t := @address(0x100000000);\nif t != 0x100000000 then r := t".into(),
            4 => format!("t := @number({other});\n@i64[{pointer} + 8] := t"),
            5 | 6 => format!("{integer} := {}[{pointer} + {}]", self.pick(&["@i32", "@u8"]), self.pick(&["8", "12"])),
            7 | 8 => format!("t := alloc(24) @layout 5;\n@ptr[t + 8] := {other};\n{}", self.cut_and_read()),
            9 => format!("@ptr[{pointer} + 16] := {other};\n@i32[{pointer} + {}] := 1", self.pick(&["16", "20"])),
            10 => format!("t := alloc(24) @layout 1;\n@ptr[t + {offset}] := {other};\n{pointer} := @ptr[t + {offset}]"),
            11 | 12 => format!("@copy({pointer} + {}, {other} + {offset}, {length})", self.pick(&["0", "16"])),
            13 => format!("@fill({pointer} + {}, 0, {length})", self.pick(&["0", "16"])),
            14 => format!(
                "r := @widen(@window({pointer} + 16, {})) - {}",
                self.pick(&["4", "8"]),
                self.pick(&["0", "16"])
            ),
            15 => {
                let (layout, read) =
                    (self.pick(&["0", "1", "5"]), self.pick(&["@i64[t]", "@i64[@index(t, a & 1, 16)]"]));
                format!("t := @constant(@i64: 1, 0, 3) @layout {layout};\n{integer} := {read}")
            }
            16 => format!("{integer} := {}()", self.pick(&["@time", "@clock", "@flush", "@argument_byte"])),
            _ if self.kind.is_module => self.import(),
            _ => format!("@ptr[{pointer} + {}] := {}", self.pick(&["0", "16"]), self.pick(&["0", "p", "a"])),
        }
    }

    /// Overwrites some or all of the address at `t + 8`, which lies in two cells, and reads some of it.
    fn cut_and_read(&mut self) -> String {
        let write =
            self.pick(&["@i32[t + 8] := 5", "@i64[t + 8] := 5", "@fill(t + 6, 1, 4)", "@copy(t + 8, t, 4)", "skip"]);
        let read =
            self.pick(&["b := @i32[t + 12]", "@copy(t + 1, t + 8, 8)", "@copy(t + 16, t + 8, 8)", "@i32[t + 8] := 6"]);
        format!("{write};\n{read};\nh := @number({})", self.pointer())
    }

    fn import(&mut self) -> String {
        let (integer, address) = (self.integer_variable(), self.integer_address());
        match self.rng.u8(..6) {
            0 => format!("{integer} := @import(3, {})", self.integer()),
            1 | 2 => format!("@import(4, {address}, {})", self.pick(&["0", "8", "a & 7"])),
            3 => format!("@import(4, {}, 24)", self.pointer()),
            4 => format!("{integer} := @import(5, {address})"),
            _ => format!("@import(6, {address})"),
        }
    }

    /// A statement that aborts on some inputs, or one that a guard keeps from it, or nearly does.
    pub(super) fn risky_statement(&mut self) -> String {
        let (pointer, index, target) = (self.pointer(), self.pick(&["a", "n", "b"]), self.integer_variable());
        let is_bytes = self.heap == Heap::Bytes;
        let cell = if is_bytes {
            format!("@i64[@index({pointer}, {index}, 16)]")
        } else {
            format!("[{pointer} + {index} * 2]")
        };
        let statement = match self.rng.u8(..12) {
            0..3 => format!("{target} := {cell}"),
            3..6 => format!("{cell} := {}", self.pick(&["1", "b", "3 / a"])),
            6 => format!("{cell} := 1;\n{};\n{cell} := 2", self.simple()),
            7 => format!("{}({cell})", self.pick(&["@check_load", "@check_store"])),
            8 => format!("@check_divisor({index})"),
            9 if is_bytes => format!("@fill({pointer} + 16, {}, {index} * 4)", self.pick(&["0", "3 / a"])),
            10 if is_bytes => format!("@copy({pointer} + 16, {}, {index} * 4)", self.pointer()),
            _ => format!("t := alloc({index});\n{}", self.pick(&["free(t)", "skip", "free(t);\nfree(t)"])),
        };
        match self.rng.u8(..4) {
            0 => statement,
            _ => format!("if {index} >= 0 and {index} < {} then {{\n{statement}}}", self.pick(&["2", "2", "3"])),
        }
    }
}
