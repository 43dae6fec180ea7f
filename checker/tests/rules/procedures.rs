//! Rules `procedure`, `call` and `return`.

use crate::harness::*;
use pcc_analysis::certificate::{Cell, Certificate, Signature, Status, Step, Tag};

/// Takes the first bit of the masks, so that the cell under test has another.
const FIRST_SHARED: &str = "global first; proc pad() { first := 1 } pad();";

#[test]
fn a_zeroed_or_stale_argument_is_a_stale_parameter() {
    case("input a; proc f(u, v) { print(u) }\nf(a, a + 1) // zero 1").check();
    case("input a; proc f(u, v) {\nprint(v) // refused stale-operand\n}\nf(a, a + 1) // zero 1").check();
    let fresh = |it: &mut Certificate| it.signatures[0].types[1].is_stale = false;
    case("input a; proc f(u, v) { print(u) }\nf(a, a) // zero 1, refused signature").check_lie(fresh);
    case("input a; proc f(u, v) { print(u) }\nx := a; // remove\nf(a, x) // refused signature").check_lie(fresh);
}

#[test]
fn arguments_and_results_are_within_the_signature() {
    case("proc f(u) { print(u) } f(1);\nf(2) // refused signature").check_lie(|it| it.signatures[0].types[0] = int(1));
    case("proc f(u) { x := u } f(1); print(1);\nf(2) // remove, refused signature")
        .check_lie(|it| it.signatures[0].types[0] = int(1));
    case("proc f(u) { if u then\nreturn 2 // refused signature\n} x := f(1); print(x)")
        .check_lie(|it| it.signatures[0].types[1] = int(0));
    case("proc f(u) { if u then return 2 } x := f(1); print(x)\n// refused signature")
        .check_lie(|it| it.signatures[0].types[1] = int(2));
}

#[test]
fn a_result_that_is_zeroed_or_dropped_is_stale() {
    case("proc f() { print(1);\nreturn 5 // zero 0\n}\nx := f() // drop").check();
    case("proc f() {\nreturn 5 // zero 0\n} x := f();\nprint(x) // refused stale-operand").check();
    case("proc f() { return 5 }\nx := f(); // drop\nprint(x) // refused stale-operand").check();
    case("proc f() { return 5 } f();\nx := f(); // remove\nprint(x) // refused stale-operand").check();
    case("proc f() {\nx := 5; // remove\nreturn x } x := f();\nprint(x) // refused stale-operand").check();
}

#[test]
fn a_zero_tag_on_a_call_or_return_changes_something() {
    for (index, bits) in [(0, 1), (1, 2)] {
        case("proc f(u) { return u } x := f(1); print(x)\n// refused malformed").check_lie(|it| {
            *tag(it, index) = Tag::Zero;
            let at = position_of_tag(it, index) + 1;
            it.steps.splice(at..at, vec![Step::Bit(false); bits]);
        });
    }
}

#[test]
fn a_return_goes_only_with_its_procedure() {
    case("proc f() { return 1 } print(1);\nf() // remove").check();
    case("proc f() {\nreturn 1; // remove, refused jump-removed\n} f(); print(1)").check();
}

#[test]
fn a_call_goes_only_if_the_callee_ends_and_shows_nothing() {
    let program = |body: &str, verdict: &str| {
        format!(
            "input a; proc inner(n, p) {{ {body} }} proc outer(n, p) {{ inner(n, p) }}
                 p := cons(0); outer(a, p); print(1);
                 outer(a, p)    // remove {verdict}"
        )
    };
    for body in ["x := n", "[p] := n", "q := cons(n)", "q := alloc(n)", "return n"] {
        case(&program(body, "")).check();
        case(&program(body, "")).all_fixed().check();
    }
    for body in ["print(n)", "volatile [p] := 0", "free(p)", "while n do n := n - 1", "if n then inner(n - 1, p)"] {
        case(&program(body, "refused call-removed")).check();
    }
}

#[test]
fn a_call_stays_if_the_callee_stores_to_a_fixed_cell_that_is_fresh() {
    for store in ["g := 0", "[p] := 0"] {
        case(&format!(
            "global g; proc f(p) {{ {store} }} p := cons(0); f(p); print(1);
                       f(p)     // remove, refused call-removed"
        ))
        .all_fixed()
        .check_lie(|it| {
            (0..it.cells.len()).for_each(|cell| wide(it, cell).is_stale = false);
        });
    }
}

#[test]
fn a_removed_call_leaves_stale_what_it_stores_to() {
    let program = |body: &str, verdict: &str| {
        format!(
            "{FIRST_SHARED} global g; proc inner() {{ {body} }} proc outer() {{ inner() }} outer(); g := 2;
                 outer();       // remove
                 print(g)       {verdict}"
        )
    };
    case(&program("x := g", "")).check();
    case(&program("g := 1", "// refused stale-operand")).check();
    case(
        "proc make() { p := cons(1); return p } p := make(); [p] := 2;
          make();       // remove
          x := [p]; print(x)",
    )
    .check();
    case(
        "proc make() { p := cons(1); return p } p := make();
          [p] := 2;     // remove
          make();       // remove
          x := [p];
          print(x)      // refused stale-operand",
    )
    .check();
}

#[test]
fn what_the_callee_reads_is_fresh_at_the_call() {
    let program = |body: &str, verdict: &str| {
        format!(
            "{FIRST_SHARED} input a; global g, h; proc inner(p) {{\n{body}\n}} proc outer(p) {{ inner(p) }} p := cons(0);
                 g := a;        // remove
                 [p] := a;      // remove
                 outer(p);      {verdict}
                 print(1)"
        )
    };
    for body in ["g := 1; print(g)", "[p] := 1; x := [p]", "x := g // remove", "x := [p] // remove", "print(h)"] {
        case(&program(body, "")).check();
    }
    for body in [
        "print(g)",
        "x := 1 + g",
        "x := g + h; h := 1",
        "x := g + g",
        "x := [p]",
        "if p then g := 1; print(g)",
        "return g",
    ] {
        case(&program(body, "// refused stale-read")).check();
    }
    case("global g; proc f() { print(g) } proc outer() {\ng := 1; // remove\nf() // refused stale-read\n} outer()")
        .check();
    case("global g; proc f() { x := g } f(); print(1);\ng := 1; // remove\nf() // remove").check();
}

#[test]
fn a_cell_is_fresh_after_a_call_only_if_every_way_overwrites_it() {
    let program = |body: &str, verdict: &str| {
        format!(
            "{FIRST_SHARED} input a; global g; proc inner(n) {{\n{body}\n}} proc outer(n) {{ inner(n) }}
                 g := a;        // remove
                 outer(a);
                 print(g)       {verdict}"
        )
    };
    case(&program("g := 1", "")).check();
    case(&program("if n then { g := 1; return }; g := 2", "")).check();
    for body in
        ["skip", "if n then g := 1", "if n then return; g := 1", "g := 1 // remove", "if n then { g := 1; return }"]
    {
        case(&program(body, "// refused stale-operand")).check();
    }
    case("global g; proc f(n) { if n then {\ng := 1; // remove\nreturn }; if n then {\ng := 2; // remove\nreturn }; g := 3 } f(1);
          print(g)      // refused stale-operand").check();
}

#[test]
fn a_shared_cell_is_within_its_type_at_calls_and_returns() {
    case("global g; proc f() { print(g) } g := 1; f(); g := 2;\nf() // refused cell-type")
        .check_lie(|it| *wide(it, 0) = int(1));
    case("global g; proc f() { g := 1 } f(); print(g)\n// refused cell-type").check_lie(|it| *wide(it, 0) = int(0));
    case("global g; proc f() { print(g) } proc o() { f() } g := 1;\no() // refused cell-type")
        .check_lie(|it| *wide(it, 0) = int(0));
    case(
        "global g; proc f() { g := 1 } proc o() { f() } o();
          if g then     // refused guard-not-constant
            print(1)",
    )
    .check_lie(|it| *tag(it, 3) = Tag::KeepFalse);
    case(
        "global g, h; proc f() { h := g } proc k() { h := 1 } f(); g := 5; k();
          if g then     // fold
            print(1)",
    )
    .check();
}

#[test]
fn a_callee_that_only_folds_on_a_shared_cell_still_relies_on_its_type() {
    case("global g; proc f() {\nif g then // fold\nprint(1) } g := 0; f();\ng := 1; f() // refused cell-type")
        .check_as_if("g := 1", "g := 0");
}

#[test]
fn a_call_goes_although_the_callee_has_a_held_store_to_a_fixed_fresh_cell() {
    case("proc f() {\np := alloc(1); // remove\n[p] := 1; // hold\nfree(p) // remove\n} f(); print(1);\nf() // remove")
        .all_fixed()
        .check();
}

#[test]
fn a_private_cell_is_touched_only_by_the_main_program() {
    for touch in ["print(g)", "g := 1"] {
        case(&format!("global g; proc f() {{\n{touch} // refused private-cell\n}} g := 2; f(); print(g)"))
            .check_lie(|it| it.cells[0] = Cell::Private);
    }
}

#[test]
fn a_recursive_procedure_stays_within_its_declared_effects() {
    let text = "global g, h; proc f(n) { print(g);\nh := n; // remove\nif n then f(n - 1) } g := 1; f(2)\n// refused signature";
    for mask in 0..4 {
        case(text).check_lie(|it| {
            if let Status::Recursive(masks) = &mut it.signatures[0].status {
                masks[mask] = 0;
            }
        });
    }
    case("global g; proc f(n) { g := 1; if n then f(n - 1) }\ng := 2; // remove\nf(2);\nprint(g) // refused stale-operand").check();
    case("global g; proc f(n) { if n then k(n) } proc k(n) { print(g); f(n - 1) }\ng := 2; // remove\nf(2) // refused stale-read").check();
}

#[test]
fn a_procedure_that_is_called_before_it_is_checked_declares_its_effects() {
    case("proc f(n) { if n then\nf(n - 1) // refused signature\n} f(2); print(1)")
        .check_lie(|it| it.signatures[0].status = Status::Kept);
}

#[test]
fn a_kept_call_has_a_kept_callee() {
    case("proc f() { x := 1 } print(1);\nf() // remove, refused procedure-removed")
        .check_lie(|it| *tag(it, 2) = Tag::Keep);
    case("proc f() { skip } print(1);\nf() // remove, refused procedure-removed").check_lie(|it| {
        it.signatures[0] = Signature { status: Status::Unreachable, types: vec![] };
        it.steps.drain(..2);
    });
}

#[test]
fn a_procedure_is_kept_only_for_a_kept_call() {
    case("proc f() { skip } print(1);\nf() // remove, refused malformed")
        .check_lie(|it| it.signatures[0].status = Status::Kept);
    case("proc f() { skip } proc k() { skip } k(); print(1) // refused malformed").check_lie(|it| {
        it.signatures[0] = Signature { status: Status::Removed, types: vec![ANY] };
        it.steps.insert(0, Step::Bit(false));
    });
}

#[test]
fn what_follows_a_call_that_never_returns_is_unreachable() {
    case("global g; proc f() {\nwhile 1 do // fold\nprint(1) } g := f(); print(2)").all_fixed().check();
    case("global g; proc f() { assert(0) // fold\n}\ng := f() // drop").all_fixed().check();
}

#[test]
fn a_local_has_no_type_until_it_is_assigned_or_its_zero_is_asked_for() {
    case("proc f(u) { var v, w; x := u; print(v); print(w) } f(1)").check();
    case("proc f(u) { var v;\nprint(v) // refused unknown-variable\n} f(1)").check_lie(|it| _ = it.steps.remove(0));
    case("var v;\nif v then // fold\nprint(1)").check();
}
