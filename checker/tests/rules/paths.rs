//! Staleness that is held against a path.

use crate::harness::*;
use pcc_analysis::certificate::Tag;

/// `between` stands between a held store and the store that overwrites it. No cell is single.
fn overwritten(between: &str, verdict: &str) -> Case {
    case(&format!(
        "input a; output y; proc f() {{ skip }}
                   p := nil; q := nil; y := 0; while a do {{ q := p; p := cons(0, 0); a := a - 1 }}
                   [p + 1] := 1;        // hold
                   {between};
                   [p + 1] := 2;
                   x := [q + 1]; y := y + x
                   {verdict}"
    ))
    .all_fixed()
}

const REFUSED: &str = "// refused stale-output";

#[test]
fn a_store_to_the_same_path_clears_it() {
    for between in ["skip", "y := [p]", "y := [q]", "q := p", "[q + 1] := 5", "if a then [p + 1] := 3", "y := [p + 2]"]
    {
        overwritten(between, "").check();
    }
}

#[test]
fn a_load_that_may_alias_it_is_stale() {
    for between in [
        "y := [p + 1]",
        "y := [q + 1]",
        "r := p + 1; y := [r]",
        "y := [p + a]",
        "if a then y := [q + 1]",
        "if a then [p + 1] := 3; y := [q + 1]",
        "if a then [p + 1] := 3 else y := [q + 1]",
        "[p] := 3; y := [p + 1]",
        "[p + 2] := 3; y := [p + 1]",
        "[q + 1] := 3; y := [p + 1]",
    ] {
        overwritten(between, REFUSED).check();
    }
}

#[test]
fn it_moves_to_the_cells_when_the_variable_may_change_or_control_leaves() {
    for between in ["if a then p := q", "if a then p := [q]", "f()", "while a do a := 0"] {
        let text = |between: &str, verdict: &str| {
            format!(
                "input a; proc f() {{ skip }} p := alloc(2); q := p + 1;\n[p] := 1; // hold\n{between};\n[p] := 2; x := [q];\nprint(x) {verdict}"
            )
        };
        case(&text(between, "\n// refused cell-type")).all_fixed().check_altered(|it| {
            wide(it, 1).is_stale = false;
            *tag(it, 2) = Tag::Hold;
        });
    }
}

#[test]
fn it_moves_to_the_cells_at_the_end_of_a_round_a_procedure_or_the_program() {
    for (text, store) in [
        ("input a; p := alloc(2); while a do\n[p] := 1; // remove\nprint(1)", 2),
        ("proc f(p) {\n[p] := 1 // remove\n} p := alloc(2); f(p); print(1)", 0),
        ("p := alloc(2); print(1);\n[p] := 1 // remove", 2),
        ("@bytes; p := alloc(2); print(1);\n@i8[p] := 1; // remove\n@copy(nil, p, 1); @exit(0)", 2),
    ] {
        case(text).all_fixed().check_lie(|it| *tag(it, store) = Tag::Hold);
        case(&format!("{text}\n// refused cell-type")).all_fixed().check_lie(|it| {
            wide(it, 1).is_stale = false;
            *tag(it, store) = Tag::Hold;
        });
    }
}

#[test]
fn a_jump_carries_it_past_the_store() {
    case(
        "input a; output y; p := alloc(2);
          l: {
            [p] := 1;       // hold
            if a then break l;
            [p] := 2
          };
          y := [p]
          // refused stale-output",
    )
    .check();
}

#[test]
fn a_release_clears_what_it_ends() {
    let program = |release: &str, verdict: &str| {
        format!("output y; p := alloc(2); q := p;\n[p + 1] := 1; // hold\n{release}; y := [q]; [p + 1] := 0\n{verdict}")
    };
    case(&program("free(p)", "")).check();
    case(&program("dispose(p + 1)", "")).check();
    case(&program("dispose(p)", REFUSED)).check();
    case(&program("free(q)", REFUSED)).check();
}

#[test]
fn a_zeroed_field_can_be_held() {
    let program = |between: &str, verdict: &str| {
        format!(
            "input a; output y; y := 0; while a do {{\np := cons(a, a); // hold 1\n{between}; [p + 1] := 2; x := [p + 1]; y := y + x }}\n{verdict}"
        )
    };
    case(&program("y := [p]", "")).check();
    case(&program("y := [p + 1]", REFUSED)).check();
}

#[test]
fn on_the_byte_heap_the_later_store_covers_every_byte() {
    let program = |first: &str, second: &str, verdict: &str| {
        format!("@bytes; p := alloc(16);\n{first}; // hold\n{second};\nx := @i8[p + 5]; {verdict}\nprint(x); free(p)")
    };
    let refused = "// refused stale-read";
    for first in ["@i32[p + 4] := 1", "@i16[p + 5] := 1"] {
        case(&program(first, "@i32[p + 4] := 2", "")).check();
        case(&program(first, "@i64[p] := 2", "")).check();
        case(&program(first, "@i16[p + 4] := 2", refused)).check();
        case(&program(first, "@i32[p + 6] := 2", refused)).check();
    }
    for apart in ["@i8[p + 4] := 1", "@i8[p + 6] := 1", "@fill(p, 0, 5)", "@data(p, @i32: 1)"] {
        case(&program(apart, "skip", "")).check();
    }
    case(&program("@fill(p, 0, 6)", "skip", refused)).check();
}

#[test]
fn a_path_starts_at_a_variable() {
    case("input a; print(1); p := alloc(2);\n[p + a] := 1 // remove, refused no-path")
        .check_lie(|it| *tag(it, 2) = Tag::Hold);
    case("print(1); p := alloc(2);\n[-p] := 1 // remove, refused no-path").check_lie(|it| *tag(it, 2) = Tag::Hold);
}

#[test]
fn only_so_many_paths_are_held() {
    for (count, is_accepted) in [(64, true), (65, false)] {
        let stores: String = (0..count).map(|offset| format!("[p + {offset}] := 1; // remove\n")).collect();
        let subject = case(&format!("p := alloc(99);\n{stores}free(p); print(1)"));
        let mut certificate = subject.certificate();
        (1..=count).for_each(|store| *tag(&mut certificate, store) = Tag::Hold);
        let verdict = pcc_checker::derive(&subject.program.encode(), &certificate.to_bytes());
        assert_eq!(verdict.err().map(|refusal| refusal.code()), (!is_accepted).then_some("size-limit"));
    }
}
