//! The promise that aborts are kept: what the marks allow with a verdict from the ranges, and without one.

use crate::harness::*;
use pcc_analysis::certificate::{Certificate, Step, Tag};

/// `p` has four elements, `i` is one of their indices, and `a` is any integer.
fn bytes(body: &str) -> Case {
    case(&format!(
        "@keep_aborts; @numbered; input a; @layout 1 (8);
         p := alloc(32) @layout 1; i := a & 3;
         {body}"
    ))
}

fn cells(body: &str) -> Case {
    case(&format!("@keep_aborts; input a; p := alloc(4); i := a & 3;\n{body}"))
}

fn without_ranges(certificate: &mut Certificate) {
    certificate.ranges = Some(Vec::new());
}

/// Statements on the byte heap that pass their check if `N` is `i`, and may not if it is `a`.
const CHECKED: [&str; 7] = [
    "x := @u32[@index(p, N, 8) + 4]",
    "@i64[@index(p, N, 8)] := a + 1",
    "@ptr[@index(p, N, 8)] := p",
    "@fill(p, 7, N)",
    "@data(@index(p, N, 8), @u8: 1, 2)",
    "@copy(p, p + 8, N)",
    "x := alloc(N)",
];

#[test]
fn a_statement_goes_only_if_its_check_is_proved() {
    let others = ["@check_load(@i64[@index(p, N, 8)])", "@check_divisor(N + 1)", "x := @number(8 / (N + 1))"];
    for statement in CHECKED.into_iter().chain(others) {
        bytes(&format!("{} // remove", statement.replace('N', "i"))).check();
        bytes(&format!("{} // remove refused check-removed", statement.replace('N', "a"))).check();
    }
    cells("[p + i] := 1 // remove").check();
    cells("[p + a] := 1 // remove refused check-removed").check();
}

#[test]
fn with_no_ranges_nothing_is_proved() {
    cells("x := [p] // remove refused check-removed").check_lie(without_ranges);
}

#[test]
fn a_release_goes_only_if_it_is_proved() {
    cells("q := alloc(1); // remove\nfree(q) // remove").check();
    cells("q := alloc(1); // remove\nfree(q); // remove\nfree(q) // remove refused check-removed").check();
}

#[test]
fn a_program_that_may_be_corrected_loses_its_checks() {
    case("input a; @check_divisor(a) // remove").check();
    case("input a; p := alloc(1);\nx := [p + a] // check refused wrong-rule").check();
}

#[test]
fn a_check_may_stay_alone() {
    CHECKED.iter().for_each(|statement| bytes(&format!("{} // check", statement.replace('N', "a"))).check());
    cells("[p + a] := 1 / a // check").check();
}

#[test]
fn only_some_statements_have_a_check_of_their_own() {
    bytes("free(p) // refused wrong-rule").check_lie(|it| *tag(it, 2) = Tag::Check);
    bytes("x := @i64[p] // refused wrong-rule").check_lie(|it| *tag(it, 2) = Tag::HoldCheck);
    case("@keep_aborts; @bytes; p := alloc(8);\nx := @i64[p] // check refused wrong-rule").check();
}

#[test]
fn the_operands_of_a_check_are_fresh_but_not_the_value_that_it_leaves_out() {
    let stale = |statement: &str| bytes(&format!("n := a; // remove\n{statement}")).check();
    stale("@i64[@index(p, a, 8)] := n // check");
    stale("@fill(p, n, a) // check");
    for statement in CHECKED {
        stale(&format!("{} // check refused stale-operand", statement.replace('N', "n")));
    }
    stale("@copy(p, p + n, 1) // check refused stale-operand");
    stale("@check_divisor(n) // refused stale-operand");
}

#[test]
fn no_abort_goes_with_the_value() {
    bytes("@i64[@index(p, a, 8)] := 1 / (i + 1) // check").check();
    bytes("@i64[@index(p, a, 8)] := 1 / i // check refused check-removed").check();
    bytes("@fill(p, 1 / i, a) // check refused check-removed").check();
}

#[test]
fn what_a_check_leaves_out_is_stale() {
    bytes("x := @i64[p + a]; // check\nprint(x) // refused stale-operand").check();
    bytes("@i64[p + a] := 1; // check\nx := @i64[p] // refused stale-read").check();
    bytes("@fill(p, 1, a); // check\nx := @i64[p] // refused stale-read").check();
    bytes("@copy(p, p + 8, a); // check\nx := @i64[p] // refused stale-read").check();
    bytes("q := alloc(a); // check\nfree(q) // refused stale-operand").check();
}

#[test]
fn or_it_is_held() {
    bytes("@i64[p + a] := 1; // check hold\n@i64[p + a] := 2; x := @i64[p]").check();
    bytes("@i64[p + a] := 1; // check hold\nx := @i64[p]; // refused stale-read\n@i64[p + a] := 2").check();
}

#[test]
fn an_effect_is_more_than_its_check() {
    bytes("volatile @i64[p + a] := 1 // check refused effect-removed").check();
    bytes("@ptr[p + a] := p // check refused effect-removed").check();
    bytes("@ptr[p] := p;\nx := @i64[p] // check refused effect-removed").check();
}

#[test]
fn a_call_goes_only_if_all_the_checks_of_its_callee_are_proved() {
    let called = |index: &str, verdict: &str| {
        let procedures = format!("proc f(q, n) {{\nx := [q + {index}] // check\n}} proc g(q, n) {{ f(q, n) }}");
        cells(&format!("{procedures} g(p, a);\ng(p, a) // remove {verdict}")).check();
    };
    called("(n & 3)", "");
    called("n", "refused call-removed");
}

#[test]
fn a_guard_folds_on_its_verdict() {
    cells("if i > 3 then print(1) // fold").check();
    cells("if i > 3 then print(1) // fold refused guard-not-constant").check_lie(without_ranges);
    cells("if i > 2 then print(1) // fold refused guard-not-constant").check_as_if("i > 2", "i > 3");
    cells("if i < 3 then print(1) // fold refused guard-not-constant").check_as_if("i < 3", "i < 4");
}

#[test]
fn a_loop_goes_only_if_it_is_bounded() {
    cells("while i > 0 do i := i - 1 // remove").check();
    cells("while i > 0 do i := i - 1 // remove refused loop-removed").check_lie(without_ranges);
    cells("while i > 0 do i := i - 0 // remove refused loop-removed").check();
    case("input a; i := a & 3;\nwhile i > 0 do i := i - 1 // remove refused loop-removed").check();
}

#[test]
fn a_removed_loop_has_an_invariant_and_leaves_stale_what_it_assigns() {
    cells("x := 0;\nwhile i > 0 do { i := i - 1; x := 1 }; // remove\nprint(x) // refused stale-operand").check();
    cells("x := 0;\nwhile i > 0 do { i := i - 1; x := 1 } // remove\n// refused invariant")
        .check_lie(|it| it.steps.retain(|step| !matches!(step, Step::Invariant(..))));
}

#[test]
fn a_call_goes_only_if_the_loops_of_its_callee_are_bounded() {
    let called = |step: &str, verdict: &str| {
        let procedure = format!("proc f(n) {{ while n > 0 do n := n - {step} }}");
        cells(&format!("{procedure} f(i);\nf(i) // remove {verdict}")).check();
    };
    called("1", "");
    called("0", "refused call-removed");
}

#[test]
fn a_byte_heap_without_numbers_takes_no_ranges() {
    let text = "@bytes; @keep_aborts; p := alloc(4); x := @u8[p]; putc(x)";
    let mut certificate = case(text).certificate();
    certificate.ranges = case(&text.replace("@bytes", "@numbered")).certificate().ranges;
    assert!(certificate.ranges.is_some());
    let refusal = pcc_checker::derive(&case(text).program.encode(), &certificate.to_bytes()).unwrap_err();
    assert!(refusal.to_string().contains("heap"), "{refusal}");
}
