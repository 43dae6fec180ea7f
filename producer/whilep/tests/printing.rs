//! The printer's output parses back to the same pin.

mod common;

use common::parse;
use fastrand::Rng;
use pcc_ir::{Binary, FloatBinary, FloatUnary, Unary};
use pcc_whilep::{print, print_with_lines};

#[track_caller]
fn reads_back(source: &str) {
    let program = parse(source);
    let text = print(&program);
    let again = parse(&text);
    assert_eq!(again.pin(), program.pin(), "{source}\nprinted as\n{text}");
    assert_eq!(print(&again), text);
}

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

fn expr(rng: &mut Rng, depth: u32) -> String {
    if depth == 0 || rng.u8(..4) == 0 {
        return pick(rng, &["a", "b", "g", "nil", "0", "1", "-1", "7", "2147483648", "0x8000000000000000"]).into();
    }
    let (left, right) = (expr(rng, depth - 1), expr(rng, depth - 1));
    let operator = match rng.u8(..8) {
        0 => return format!("({}({left}))", pick(rng, Unary::ALL).spelling()),
        1 => return format!("{}({left})", pick(rng, FloatUnary::ALL).spelling()),
        2 => pick(rng, FloatBinary::ALL).spelling(),
        3 | 4 => pick(rng, &["+", "-"]),
        _ => pick(rng, Binary::ALL).spelling(),
    };
    if operator.starts_with('@') {
        format!("{operator}({left}, {right})")
    } else {
        format!("({left} {operator} {right})")
    }
}

fn statements(rng: &mut Rng, depth: u32, jumps: &[String]) -> String {
    (0..rng.u8(..4)).map(|_| statement(rng, depth, jumps) + ";\n").collect()
}

fn statement(rng: &mut Rng, depth: u32, jumps: &[String]) -> String {
    let (x, e, f) = (pick(rng, &["a", "b", "g"]), expr(rng, 3), expr(rng, 2));
    let with = |more: &[String]| [jumps, more].concat();
    let (leave, repeat) = (format!("break l{depth}"), format!("continue l{depth}"));
    match rng.u8(..if depth == 0 { 10 } else { 16 }) {
        0 => format!("{x} := {e}"),
        1 => format!("{x} := cons({e}, {f})"),
        2 => format!("{x} := [{e}]"),
        3 => format!("{}[{e}] := {f}", pick(rng, &["", "volatile "])),
        4 => format!("{}({e})", pick(rng, &["dispose", "free", "print", "putc", "assert"])),
        5 => format!("{x} := {}({e})", pick(rng, &["alloc", "f", "h"])),
        6 => format!("{x} := getc(); f({e})"),
        7..=9 => rng.choice(jumps).cloned().unwrap_or("skip".into()),
        10 => format!("if {e} then {{ {} }}", statements(rng, depth - 1, jumps)),
        11..=13 => {
            format!(
                "if {e} then {{ {} }} else {{ {} }}",
                statements(rng, depth - 1, jumps),
                statement(rng, depth - 1, jumps)
            )
        }
        14 => format!(
            "l{depth}: while {e} do {{ {} }}",
            statements(rng, depth - 1, &with(&[leave, repeat, "break".into()]))
        ),
        _ => {
            format!("l{depth}: {{ if {e} then {leave}; {} }}", statements(rng, depth - 1, &with(&[leave.clone()][..])))
        }
    }
}

#[test]
fn random_programs_read_back() {
    for seed in 0..2000 {
        let rng = &mut Rng::with_seed(seed);
        let returns = ["return".into(), "return a".into()];
        let (f, h, main) = (statements(rng, 3, &returns), statements(rng, 2, &returns), statements(rng, 4, &[]));
        reads_back(&format!(
            "input a; output g; global g; var b; {main} proc f(a) {{ var b; {f} print(a) }} proc h(b) {{ var a; {h} print(b) }}"
        ));
    }
}

#[test]
fn the_forms_for_c_read_back() {
    reads_back(
        r#"@bytes; @layout 1 (4, 4); @layout 2 (8, 32: 1);
        p := alloc(40) @layout 2; n := @size(p);
        @data(p, @u8: "a\"b\\\n\0"); @data(p + 8, @i16: -1, 2); @data(p, @u8: 255, 1); @data(p, @i64: -5);
        x := @u16[@index(@window(p + 8, 32), n, 8) + 4]; @ptr[p] := p; volatile @u8[p - 1] := x;
        @copy(p, p + 8, 8); volatile @fill(p, 0, n); @fill(p, 1, 2); @eputc(10); @exit(0)"#,
    );
}

#[test]
fn names_from_c_are_made_valid_and_unique() {
    let mut program = parse("global g; proc f(a, b, c) { g := a + b + c } f(1, 2, 3); print(g)");
    program.procedures[0].name = "free".into();
    program.procedures[0].locals = vec!["g".into(), "g".into(), "1.x".into()];
    assert_eq!(parse(&print(&program)).pin(), program.pin());
}

#[test]
fn the_text_is_indented_and_each_statement_knows_its_line() {
    let printed = print_with_lines(&parse("input n; while n do if n = 0x10 then break else if n < 0 then n := -n"));
    let expected =
        "input n;\n\nwhile n do {\n  if n = 16 then {\n    break;\n  } else if n < 0 then {\n    n := -n;\n  }\n}\n";
    assert_eq!(printed.text, expected);
    assert_eq!(printed.lines, [3, 4, 5, 0, 6, 7, 8, 0, 9]);
}
