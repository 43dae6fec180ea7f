//! Rules `branch`, `loop`, `block`, `jump` and `unreachable`.

use crate::harness::*;
use pcc_analysis::certificate::{Integers, Step, Tag, Type};

#[test]
fn a_kept_branch_has_a_fresh_guard() {
    case(
        "input a; print(1);
          x := a;           // remove
          if x then         // remove
            y := 1 else y := 2",
    )
    .check();
    case(
        "input a; print(1);
          x := a;           // remove
          if x then         // refused stale-operand
            y := 1",
    )
    .check();
}

#[test]
fn a_folded_guard_is_constant_but_may_be_stale() {
    for (constant, branches) in
        [("1", "print(1) else print(2)"), ("0", "print(1) else print(2)"), ("1", "print(1)"), ("0", "print(1)")]
    {
        let text = format!("input a;\nx := {constant}; // remove\nif x then // fold\n{branches};\nprint(3)");
        case(&text).check();
        let variable = text
            .replace(&format!("x := {constant}"), "x := a")
            .replace("// fold", "// fold, refused guard-not-constant");
        case(&variable).check_certificate_of(&case(&text));
    }
}

#[test]
fn a_removed_branch_may_use_its_constant_guard() {
    case("output y;\nif 0 then // remove\nprint(1) else x := 1;\ny := 1").check();
    case("output y;\nif 1 then // remove\nx := 1 else print(1);\ny := 1").check();
    case("output y;\nif 1 then // remove\nprint(1) // refused effect-removed\n;y := 1").check();
}

#[test]
fn nothing_is_kept_inside_what_is_removed() {
    let text = "input a; print(1);\nif a then // remove\np := cons(1) // refused wrong-rule";
    case(text).check_lie(|it| *tag(it, 2) = Tag::Zero);
    case(text).check_lie(|it| {
        let at = position_of_tag(it, 2);
        it.steps[at] = Step::Rule(Tag::Remove, Tag::Keep);
    });
}

#[test]
fn a_tag_must_fit_its_statement() {
    for wrong in [Tag::Zero, Tag::Hold, Tag::KeepTrue, Tag::KeepFalse, Tag::RemoveTrue, Tag::RemoveFalse] {
        case("print(1);\nx := 1 // refused wrong-rule").check_lie(|it| *tag(it, 1) = wrong);
        case("print(1);\nl: { x := 1 }\n// refused wrong-rule").check_lie(|it| *tag(it, 1) = wrong);
    }
    case("print(1);\nwhile 1 do x := 1 // refused wrong-rule").check_lie(|it| *tag(it, 1) = Tag::RemoveTrue);
}

#[test]
fn the_type_after_a_branch_joins_both_ways() {
    let program = |first: &str, second: &str, verdict: &str| {
        format!("input a; output y;\ny := 1; // remove\nif a then\n{first}\n{second}\n{verdict}")
    };
    case(&program("y := 2", "else y := 3", "")).check();
    case(&program("y := 2", "", "// refused stale-output")).check();
    case(&program("y := 2", "else x := 3", "// refused stale-output")).check();
    case(&program("x := 2", "else y := 3", "// refused stale-output")).check();
    case(&program("{ y := 2; if a then y := 4 }", "else { x := 1; if a then y := 3 }", "// refused stale-output"))
        .check();
    case("input a; x := 1; if a then x := 2 else {\nif x = 1 then // fold\nprint(1) }").check();
}

#[test]
fn a_kept_loop_has_a_fresh_guard_on_every_round() {
    case(
        "input a; print(1);
          while a do {
            a := a - 1;
            x := x + 1      // remove
          }",
    )
    .check();
    case(
        "input a; print(1);
          while a do        // refused stale-operand
            a := a - 1      // remove",
    )
    .check();
}

#[test]
fn a_loop_goes_only_if_it_is_never_entered() {
    case("print(1);\nx := 0; // remove\nwhile x do // remove\nprint(2)").check();
    case("input a; print(1);\nwhile a do // remove, refused loop-removed\na := a - 1").check();
    case("input a; print(1); x := a;\nwhile x do // remove, refused guard-not-constant\nx := 1")
        .check_as_if("x := a", "x := 0");
}

#[test]
fn each_way_back_is_within_the_invariant() {
    let forget =
        |it: &mut pcc_analysis::certificate::Certificate| it.steps.retain(|step| !matches!(step, Step::Invariant(..)));
    case("input a; x := 0; while a do x := 1; print(x)\n// refused invariant").check_lie(forget);
    case(
        "input a; x := 0; while a do { if a then x := 0; if a then { x := 1; x := 2 } } print(x)\n// refused invariant",
    )
    .check_lie(forget);
    case("input a; x := 0; while a do { x := 1;\nif a then\ncontinue; // refused invariant\nx := 0 } print(x)")
        .check_lie(forget);
    case("input a; x := 0; while a do\nx := 0; // remove\nprint(a)\n// refused invariant").check_lie(forget);
    case("input a; x := 0; while a do x := nil; print(x)\n// refused invariant").check_lie(forget);
    case("input a; p := cons(1, 2); while a do p := p + 1; print(p)\n// refused invariant").check_lie(forget);
    case("input a; p := cons(1); while a do [p] := 2; print(p)\n// refused invariant").check_lie(forget);
    case("input a; x := 0; while a do { x := 1; x := 0 } print(x)").check_lie(forget);
}

#[test]
fn an_invariant_may_forget_a_local_that_is_then_not_read() {
    let forget = |it: &mut pcc_analysis::certificate::Certificate| {
        *invariants(it)[0] = Type { integers: Integers::Unknown, ..ANY }
    };
    case("input a; x := 0; while a do x := 1; print(a)").check_lie(forget);
    case("input a; x := 0; while a do x := 1; print(x)\n// refused unknown-variable").check_lie(forget);
    case("input a; output x; x := 0; while a do x := 1\n// refused stale-output").check_lie(forget);
    case("input a; p := cons(0); while a do [p] := 1; print(a)\n// refused malformed").check_lie(forget);
}

#[test]
fn an_invariant_entry_adds_something_to_a_location_that_is_not_fixed() {
    case("input a; x := 0; while a do x := 1; print(x)\n// refused malformed")
        .check_lie(|it| *invariants(it)[0] = int(0));
    case("global g; input a; g := 0; while a do g := 0; print(g)\n// refused malformed").all_fixed().check_lie(|it| {
        let at = position_of_tag(it, 1) + 1;
        it.steps.insert(at, Step::Invariant(0, ANY));
    });
}

#[test]
fn a_loop_whose_guard_is_always_true_is_left_only_by_jumps() {
    let program = |guard: &str, verdict: &str| {
        format!(
            "input a; output y;\ny := 0; // remove\nwhile {guard} do // fold {verdict}\n{{ y := 1; if a then break }}"
        )
    };
    case(&program("1", "")).check();
    case(&program("a", "refused guard-not-constant")).check_certificate_of(&case(&program("1", "")));
    case(&(program("a", "") + "\n// refused stale-output")).check();
}

#[test]
fn a_jump_goes_only_with_what_it_leaves() {
    case("input a; print(1);\nl: { // remove\nif a then break l; x := 1 }").check();
    case("input a; l: {\nif a then // remove\nbreak l; // refused jump-removed\nprint(1) }").check();
    case("input a; while a do { print(1);\nm: { // remove\ncontinue // refused jump-removed\n} }").check();
}

#[test]
fn a_jump_brings_its_type_to_the_exit() {
    let program = |jump: &str, verdict: &str| {
        format!(
            "input a; output y; y := 0; outer: {{ inner: {{\ny := 1; // remove\nif a then {jump} }} y := 2 }}\n{verdict}"
        )
    };
    case(&program("break inner", "")).check();
    case(&program("break outer", "// refused stale-output")).check();
}

#[test]
fn unreachable_code_goes_without_a_word() {
    case(
        "input a;\nl: { // fold\nbreak l; if a then { while a do print(1) } else m: { print(2) }; print(3) } print(4)",
    )
    .check();
    case("proc unused() { print(1) }\nprint(2) // fold").check();
}
