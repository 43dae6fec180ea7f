//! Rules `assign`, `effect`, `load`, `store`, `fill`, `copy`, `size` and `program`.

use crate::harness::*;

#[test]
fn an_assignment_passes_staleness_on() {
    case(
        "input a; output y;
          x := a;       // remove
          z := x + 1;
          y := a",
    )
    .check();
    for use_of_x in ["x", "-x", "x + 1", "1 + x", "@sqrt(x)", "@fadd(1, x)", "0 and x"] {
        case(&format!(
            "input a; output y;
                       x := a;      // remove
                       y := {use_of_x}
                       // refused stale-output"
        ))
        .check();
    }
}

#[test]
fn a_fixed_global_keeps_its_type() {
    let text = "global g; output y; y := 1;
                g := 0;     // remove, refused cell-type
                y := 2";
    case(text).all_fixed().check_lie(|it| wide(it, 0).is_stale = false);
    case(
        "global g; output y;
          g := 5;       // refused cell-type
          y := g",
    )
    .all_fixed()
    .check_lie(|it| *wide(it, 0) = int(0));
}

#[test]
fn globals_start_at_zero_and_inputs_at_anything() {
    case("global g; print(g)\n// refused cell-type").all_fixed().check_lie(|it| *wide(it, 0) = int(1));
    case("global g; input g; print(g)\n// refused cell-type").all_fixed().check_lie(|it| *wide(it, 0) = int(0));
}

#[test]
fn effects_stay_and_have_fresh_operands() {
    for effect in
        ["print(x)", "putc(x)", "assert(x)", "@eputc(x)", "@exit(x)", "volatile @i8[p] := x", "volatile @fill(p, x, 1)"]
    {
        let head = "@bytes; input a; p := alloc(8);";
        case(&format!("{head} x := a;\n{effect};\nprint(1)")).check();
        case(&format!("{head} x := a;\n{effect}; // remove, refused effect-removed\nprint(1)")).check();
        case(&format!("{head}\nx := a; // remove\n{effect} // refused stale-operand")).check();
    }
    case("output y; y := 1;\nx := getc() // remove, refused effect-removed").check();
    case(
        "input a; p := cons(0);
          x := a;               // remove
          volatile [p] := x     // refused stale-operand",
    )
    .check();
}

#[test]
fn what_follows_an_exit_or_a_false_assertion_is_unreachable() {
    case("@bytes;\n@exit(1); // fold\nprint(2)").check();
    case("x := 0;\nassert(x); // fold\nprint(2)").check();
    case("input a; x := a;\nassert(x); // fold, refused guard-not-constant\nprint(2)").check_as_if("x := a", "x := 0");
}

#[test]
fn a_load_needs_a_fresh_address() {
    case(
        "output y; p := cons(1);
          q := p;       // remove
          x := [q];     // remove
          y := [p]",
    )
    .check();
    case(
        "output y; p := cons(1); y := 0;
          q := p;       // remove
          x := [q]      // refused stale-operand",
    )
    .check();
    case(
        "output y; p := cons(1);
          y := [p]      // remove
          // refused stale-output",
    )
    .check();
}

#[test]
fn a_load_is_stale_if_any_cell_that_it_may_read_is() {
    let program = |load: &str, verdict: &str| {
        format!("input a; output y; p := cons(1, 2);\n[p + 1] := 3; // remove\ny := {load}\n{verdict}")
    };
    case(&program("[p]", "")).check();
    case(&program("[p + 2]", "")).check();
    case(&program("[p - 1]", "")).check();
    for load in ["[p + 1]", "[p + a]", "[a + p]", "[p - a]", "[p + 3 - 2 + 0]", "[p - (0 - 1)]"] {
        case(&program(load, "// refused stale-output")).check();
        case(&program(load, "// refused stale-output")).all_fixed().check();
    }
}

#[test]
fn a_store_needs_a_fresh_address_unless_it_is_removed() {
    case(
        "output y; p := cons(1); y := 0;
          q := p;       // remove
          [q] := 1      // remove",
    )
    .check();
    case(
        "output y; p := cons(1); y := 0;
          q := p;       // remove
          [q] := 1      // refused stale-operand",
    )
    .check();
    case(
        "input a; output y; p := cons(1);
          x := a;       // remove
          [p] := x;
          y := [p]
          // refused stale-output",
    )
    .check();
}

#[test]
fn only_a_lone_single_cell_is_overwritten() {
    let program = |blocks: &str, verdict: &str| {
        format!("input a; output y; {blocks};\n[p] := 1; // remove\n[q] := 2;\ny := [p]\n{verdict}")
    };
    case(&program("p := cons(0); q := p", "")).check();
    case(&program("p := alloc(1); q := p", "")).check();
    case(&program("p := cons(0); q := p; if a then q := p + 5", "")).check();
    for blocks in [
        "p := cons(0); q := p; if a then q := cons(0)",
        "p := cons(0, 0); q := p + a",
        "p := alloc(2); q := p + 1",
        "p := nil; q := nil; while a do { q := p; p := cons(0); a := a - 1 }",
    ] {
        case(&program(blocks, "// refused stale-output")).check();
    }
}

#[test]
fn a_store_with_no_target_changes_nothing() {
    case(
        "output y; p := cons(1); i := 10;
          [i] := 7;     // remove
          y := [p]",
    )
    .check();
}

#[test]
fn an_output_shows_every_block_that_it_reaches() {
    let program = |output: &str, verdict: &str| {
        format!(
            "output y; p := cons(1, 2); q := cons(p, nil); [q + 1] := q;\n[p + 1] := 3; // remove\ny := {output}\n{verdict}"
        )
    };
    case(&program("p = q", "")).check();
    case(&program("p", "// refused stale-output")).check();
    case(&program("q + 1", "// refused stale-output")).check();
    case("output y; y := cons(0);\n[y] := y // fold").check();
}

#[test]
fn bytes_that_are_kept_move_only_fresh_values() {
    case(
        "@bytes; p := alloc(8);
          @i8[p] := 1;      // remove
          x := @i8[p];      // remove
          print(1)",
    )
    .check();
    case(
        "@bytes; p := alloc(8); print(1);
          @i8[p] := 1;      // remove
          x := @i8[p]       // refused stale-read",
    )
    .check();
    case(
        "@bytes; p := alloc(8); print(1);
          x := 1;           // remove
          @i8[p] := x       // refused stale-operand",
    )
    .check();
}

#[test]
fn bytes_keep_addresses_but_no_constants() {
    case(
        "@bytes; p := alloc(8); q := alloc(8); @ptr[q] := p; r := @ptr[q];
          @i8[r] := 1;      // remove
          x := @i8[p];      // refused stale-read
          print(x)",
    )
    .check();
    case(
        "@bytes; @layout 1 (8); p := alloc(8) @layout 1; @i64[p] := 256; x := @i8[p];
          if x then         // refused guard-not-constant
            print(1)",
    )
    .check_lie(|it| *tag(it, 3) = pcc_analysis::certificate::Tag::KeepTrue);
}

#[test]
fn a_fill_is_a_store_of_its_length() {
    let program = |fill: &str, verdict: &str| {
        format!(
            "@bytes; @layout 1 (4, 4); input a; p := alloc(8) @layout 1;\n{fill}; // remove\nx := @i32[p + 4]; {verdict}\nprint(x)"
        )
    };
    for fill in ["@fill(p, 0, 4)", "@data(p, @i32: 1)"] {
        case(&program(fill, "")).check();
    }
    for fill in ["@fill(p, 0, 5)", "@fill(p, 0, a)", "@fill(p, 0, 0)", "@data(p, @i32: 1, 2)"] {
        case(&program(fill, "// refused stale-read")).check();
    }
    for fill in ["@fill(x, 0, 1)", "@fill(p, x, 1)", "@fill(p, 0, x)", "@data(x, @u8: 1)"] {
        case(&format!("@bytes; p := alloc(8); print(1);\nx := p; // remove\n{fill} // refused stale-operand")).check();
    }
}

#[test]
fn a_copy_moves_staleness_field_by_field() {
    let program = |copy: &str, offset: u8, verdict: &str| {
        format!("@bytes; @layout 1 (4, 4); @layout 2 (4, 2, 2); input a;
                 p := alloc(8) @layout 1; q := alloc(16) @layout 1; r := alloc(8) @layout 2; s := p; if a then s := alloc(8) @layout 1;
                 @i32[s + 4] := 1;      // remove
                 {copy};
                 x := @i32[q + {offset}]; {verdict}
                 print(x)")
    };
    let refused = "// refused stale-read";
    case(&program("@copy(q, p, 8)", 0, "")).check();
    case(&program("@copy(q, s, 8)", 0, "")).check();
    case(&program("@copy(q, p, a)", 0, "")).check();
    case(&program("@copy(q, p, 4)", 4, "")).check();
    case(&program("@copy(q, nil, 8)", 4, "")).check();
    case(&program("@copy(q, p, 8)", 4, refused)).check();
    case(&program("@copy(q, s, 8)", 4, refused)).check();
    case(&program("@copy(q, p + 4, 4)", 0, refused)).check();
    case(&program("@copy(q + a, p + a, 4)", 0, refused)).check();
    case(&program("@copy(r, p, 8); @copy(q, r, 4)", 0, refused)).check();
}

#[test]
fn a_copy_takes_in_every_source_and_mixes_fields_that_do_not_lie_alike() {
    for (source, copy, load) in [
        ("second", "s := first; if a then s := second; @copy(q, s, 8)", "q + 4"),
        ("first", "s := first; if a then s := second; @copy(q, s, 8)", "q + 4"),
        ("first", "@copy(other, first, 8)", "other + 6"),
        ("first", "@copy(q + a, first + a, 4)", "q"),
    ] {
        case(&format!(
            "@bytes; @layout 1 (4, 4); @layout 2 (4, 2, 2); input a;
             first := alloc(8) @layout 1; second := alloc(8) @layout 1;
             q := alloc(8) @layout 1; other := alloc(8) @layout 2;
             @i32[{source} + 4] := 1;   // remove
             {copy};
             x := @i8[{load}];          // refused stale-read
             print(x)"
        ))
        .check();
    }
}

#[test]
fn a_copy_that_is_removed_changes_only_its_target() {
    case(
        "@bytes; @layout 1 (4, 4); p := alloc(8) @layout 1; q := alloc(8) @layout 1;
         @copy(q, p, 8);    // remove
         x := @i64[p]; print(x)",
    )
    .check();
}

#[test]
fn a_copy_has_fresh_operands_or_leaves_its_cells_stale() {
    let head = "@bytes; p := alloc(8); q := alloc(8);";
    case(&format!("{head}\n@copy(q, p, 8); // remove\nx := @i8[p]; print(x)")).check();
    case(&format!("{head}\n@copy(q, p, 8); // remove\nx := @i8[q]; // refused stale-read\nprint(x)")).check();
    for copy in ["@copy(x, p, 8)", "@copy(q, x, 8)", "@copy(q, p, x)"] {
        case(&format!("{head} print(1);\nx := p; // remove\n{copy} // refused stale-operand")).check();
    }
}

#[test]
fn a_size_needs_a_fresh_address() {
    case("@bytes; p := alloc(8); x := @size(p); print(x);\nx := @size(p) // remove").check();
    case("@bytes; p := alloc(8);\nx := @size(p); // remove\nprint(x) // refused stale-operand").check();
    case("@bytes; print(1);\np := alloc(8); // remove\nx := @size(p) // refused stale-operand").check();
}
