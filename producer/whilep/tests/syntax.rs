//! What is accepted, and which spellings mean the same.

mod common;

use common::{parse, parse_with};
use pcc_whilep::{Options, print};

#[track_caller]
fn same(one: &str, other: &str) {
    assert_eq!(parse(one).pin(), parse(other).pin(), "{one}  ≠  {other}");
}

#[track_caller]
fn different(one: &str, other: &str) {
    assert_ne!(parse(one).pin(), parse(other).pin(), "{one}  =  {other}");
}

fn printing(expr: &str) -> String {
    format!("input a, b, c; print({expr})")
}

#[test]
fn operators_bind_loosest_first_and_to_the_left() {
    let levels = ["or", "and", "< = != <= > >=", "|", "^", "&", "<< >>", "+ -", "* / %"];
    for (level, loose) in levels.iter().enumerate() {
        for x in loose.split(' ') {
            for y in levels[level..].iter().flat_map(|operators| operators.split(' ')) {
                let (left, right) = (format!("(a {x} b) {y} c"), format!("a {x} (b {y} c)"));
                let is_same_level = loose.split(' ').any(|other| other == y);
                same(&printing(&format!("a {x} b {y} c")), &printing(if is_same_level { &left } else { &right }));
                different(&printing(&left), &printing(&right));
            }
        }
    }
    same(&printing("not a = b and c"), &printing("(not (a = b)) and c"));
    same(&printing("-a * b"), &printing("(-a) * b"));
}

#[test]
fn other_spellings_give_the_same_pin() {
    let clean = printing("not (a <= b) and a >= c or a != b * c - 1 or a = 1");
    same(&clean, &printing("¬(a ≤ b) ∧ a ≥ c ∨ a ≠ b × c − 1 ∨ a = true"));
    same(&clean, &printing("!(a <= b) && a >= c || a != b * c - 0x1 || a == 1"));
    same(&printing("-1"), &printing("0xFFFFFFFFFFFFFFFF"));
    same(&printing("-9223372036854775808"), &printing("9223372036854775808"));
}

#[test]
fn layout_comments_case_and_local_names_do_not_reach_the_pin() {
    let clean = "input n; output y; t := n; if t then { y := 1 } else { y := 2 }; print(y)";
    same(clean, "INPUT n; Output y; t := n; IF t THEN y := 1; ELSE y := 2; Print(y);;");
    same(
        clean,
        "input\u{a0}n;\toutput y; /* a\nb */ größe := n; // é\nif größe then (y := 1; skip) else {y := 2} print(y)",
    );
    same(clean, "t := n; if t then y := 1 else y := 2; output y; print(y); input n");
    different(clean, &clean.replace('y', "z"));
}

#[test]
fn else_binds_to_the_nearest_if() {
    let dangling = "input a, b; if a then if b then print(1) else print(2)";
    same(dangling, "input a, b; if a then { if b then print(1) else print(2) }");
    different(dangling, "input a, b; if a then { if b then print(1) } else print(2)");
}

#[test]
fn declarations_and_procedures_may_come_after_their_use() {
    same("global g; proc f(a) { g := a } f(1); print(g)", "f(1); print(g); proc f(b) { g := b } global g");
}

#[test]
fn options_stand_in_for_declarations() {
    let options = Options { input: vec!["n".into()], live: vec!["y".into()], ..Options::default() };
    assert_eq!(parse_with("y := n", &options).unwrap().pin(), parse("input n; output y; y := n").pin());
}

#[test]
fn the_heap_is_part_of_the_pin() {
    let (text, paper) = ("output y; y := cons(1)", Options { paper: true, ..Options::default() });
    assert_ne!(parse_with(text, &paper).unwrap().pin(), parse(text).pin());
}

#[test]
fn deep_sources_need_no_deep_stack() {
    let work = || {
        let depth = 200_000;
        let nested =
            |open: &str, inner: &str, close: &str| format!("{}{inner}{}", open.repeat(depth), close.repeat(depth));
        for expr in [nested("(", "a", ")"), nested("-", "a", ""), nested("not ", "a", ""), nested("", "a", " + a")] {
            let program = parse(&printing(&expr));
            assert_eq!(parse(&print(&program)).pin(), program.pin());
        }
        same(&nested("{", "print(1)", "}"), "print(1)");
        let refusal = |text: &str| parse_with(text, &Options::default()).unwrap_err().remove(0);
        assert!(refusal(&nested("if 1 then ", "print(1)", "")).contains("levels of nesting"));
        assert!(refusal(&printing(&nested("a + (", "a", ")"))).contains("operands at once"));
        assert!(refusal(&nested("{", "", "")).contains("never closed"));
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}
