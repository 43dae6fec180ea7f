//! The numbered heap: rules `expose`, `recover` and `cut`, constants, and paths from expressions.

use crate::harness::*;

/// `p` has three words, `halves` a word in two cells, `bytes` no words, and `packed` an array of words at offset 4.
fn numbered(body: &str) -> Case {
    case(&format!(
        "@numbered; input a, i; @layout 1 (8, 8, 8); @layout 2 (4, 4); @layout 3 (8); @layout 4 (4, 16: 3, 4);
         q := alloc(24) @layout 1; p := alloc(24) @layout 1; halves := alloc(8) @layout 2;
         bytes := alloc(24); packed := alloc(24) @layout 4;
         {body}"
    ))
}

/// `statement` follows `before`, and can be removed unless it is an effect.
#[track_caller]
fn removal(before: &str, statement: &str, is_effect: bool) {
    let verdict = if is_effect { "refused effect-removed" } else { "" };
    let body = format!("{before};\n{statement} // remove {verdict}");
    numbered(&body).check();
    numbered(&body).all_fixed().check();
}

#[test]
fn taking_a_number_is_an_effect_if_it_may_be_of_an_address() {
    removal("skip", "x := @number(a)", false);
    removal("skip", "x := @number(p)", true);
    removal("y := a; if a then y := p", "x := @number(y)", true);
}

#[test]
fn a_store_exposes_its_value_unless_it_is_a_pointer_to_a_word() {
    removal("skip", "@ptr[p + 8] := q", false);
    removal("skip", "@ptr[@index(p, i, 24) - 8] := q", false);
    removal("skip", "@ptr[halves] := q", false);
    removal("skip", "@ptr[p + 4] := a", false);
    removal("skip", "@ptr[p + 4] := q", true);
    removal("skip", "@ptr[p + i] := q", true);
    removal("skip", "@ptr[bytes] := q", true);
    removal("skip", "@ptr[@window(packed + 4, 16)] := q", true);
    removal("skip", "@i64[p + 8] := q", true);
}

#[test]
fn a_layout_has_words_only_if_every_repetition_has() {
    let stored = |layouts: &str, verdict: &str| {
        let text = format!(
            "@numbered; input i; @layout 1 (8); {layouts}; p := alloc(96) @layout 3;
             @ptr[@index(@window(p, 8), i, 8)] := p // remove {verdict}"
        );
        case(&text).check();
    };
    stored("@layout 2 (8: 1, 8); @layout 3 (32: 2, 16)", "");
    stored("@layout 2 (8: 1, 4); @layout 3 (24: 2, 24)", "refused effect-removed");
    stored("@layout 2 (8: 1, 8); @layout 3 (32: 2, 4)", "refused effect-removed");
}

#[test]
fn a_load_exposes_what_it_reads_unless_it_is_a_pointer_from_a_word() {
    removal("@ptr[p + 8] := q", "x := @ptr[p + 8]", false);
    removal("@ptr[p + 8] := q", "x := @i64[p]", false);
    removal("@ptr[p + 8] := q", "x := @i64[p + 8]", true);
    removal("@ptr[p + 8] := q", "x := @u8[p + 15]", true);
    removal("@ptr[p + 8] := q", "x := @ptr[p + 4]", true);
}

#[test]
fn a_copy_exposes_what_it_reads_unless_it_moves_words() {
    removal("@ptr[p + 8] := q", "@copy(q, p, 24)", false);
    removal("@ptr[p + 8] := q", "@copy(q + 1, p, 7)", false);
    removal("@ptr[p + 8] := q", "@copy(q, p, 12)", true);
    removal("@ptr[p + 8] := q", "@copy(q, p, a)", true);
    removal("@ptr[p + 8] := q", "@copy(q + 4, p + 8, 8)", true);
    removal("@ptr[p + 8] := q", "@copy(q, p + 4, 8)", true);
}

#[test]
fn a_copy_that_may_expose_reads_fresh_addresses() {
    let copied = |copy: &str| {
        numbered(&format!(
            "@ptr[p + 8] := q; // remove
             @i64[p] := 1;     // remove
             {copy}"
        ))
        .check();
    };
    copied("@copy(q, p, 24)");
    copied("@copy(q, p, 4)");
    copied("@copy(q, p, 12) // refused stale-read");
}

#[test]
fn a_cell_keeps_the_addresses_that_the_optimized_program_may_still_have() {
    numbered(
        "@ptr[p] := q;
         @i64[p] := 1;
         x := @i64[p] // remove refused effect-removed",
    )
    .check();
}

#[test]
fn a_write_that_may_cut_an_address_is_an_effect() {
    removal("@ptr[halves] := q", "@i64[halves] := 1", false);
    removal("@ptr[halves] := q", "@fill(halves, a, 8)", false);
    removal("@ptr[p + 8] := q", "@i32[p + 4] := 1", false);
    removal("@ptr[halves] := q", "@i32[halves] := 1", true);
    removal("@ptr[halves] := q", "@fill(halves, 0, a)", true);
    removal("@ptr[halves] := q", "@data(halves + 4, @u8: 1)", true);
    removal("@ptr[halves] := q", "@copy(halves, p, 4)", true);
    removal("@ptr[p + 8] := q", "@i64[p + 4] := 1", true);
}

#[test]
fn a_call_that_may_expose_stays() {
    let called = |argument: &str, verdict: &str| {
        numbered(&format!("proc f(r) {{ x := @number(r) }} f(a);\nf({argument}) // remove {verdict}")).check();
    };
    called("a", "");
    called("p", "refused call-removed");
}

#[test]
fn what_may_be_exposed_is_declared() {
    let hide = |it: &mut pcc_analysis::certificate::Certificate| it.exposed = Some(ANY);
    numbered("x := @number(p) // refused not-exposed").check_lie(hide);
    numbered("y := p; x := @number(q);\nx := @number(y) // refused not-exposed").check_as_if("y := p", "y := q");
}

/// The number of `q` is `n`, and a store to the second word of `q` is removed. `r` comes from `recovery`.
fn recovers(recovery: &str, may_be_q: bool) {
    let verdict = if may_be_q { "// refused stale-read" } else { "" };
    numbered(&format!(
        "n := @number(q); {recovery};
         @i64[q + 8] := 1; // remove
         x := @i64[r];     {verdict}
         print(x)"
    ))
    .all_fixed()
    .check();
}

#[test]
fn an_integer_may_give_any_address_that_is_exposed() {
    recovers("r := @address(a)", true);
    recovers("@i64[p] := n; r := @ptr[p]", true);
    recovers("@ptr[p] := n; r := @ptr[p]", true);
    recovers("@fill(p, a, 8); r := @ptr[p]", true);
    recovers("@i64[p + 8] := n; @copy(p, p + 8, 8); r := @ptr[p]", true);
    recovers("c := @constant(@i64: 1) @layout 3; r := @ptr[c]", true);
}

#[test]
fn a_word_that_holds_only_zero_or_addresses_gives_no_other() {
    recovers("@ptr[p] := halves; @ptr[p] := 0; r := @ptr[p]", false);
    recovers("@ptr[p] := @index(halves, i, 8); @fill(p, 0, 24); r := @ptr[p]", false);
    recovers("@ptr[p + 8] := halves; @copy(p, p + 8, 8); r := @ptr[p]", false);
    recovers("@ptr[p] := halves; @fill(p, 0, 4); r := @ptr[p]", true);
    recovers("@ptr[p] := @index(0, i, 8); r := @ptr[p]", true);
}

#[test]
fn an_address_from_a_stale_number_is_stale() {
    numbered(
        "n := a;           // remove
         r := @address(n);
         x := @i64[r]      // refused stale-operand",
    )
    .check();
}

#[test]
fn without_its_window_an_address_may_reach_its_whole_block() {
    let reads = |pointer: &str, verdict: &str| {
        numbered(&format!("@i32[packed] := 1; // remove\nx := @i32[{pointer}]; {verdict}\nprint(x)")).check();
    };
    reads("@window(packed + 4, 16) - 4", "");
    reads("@widen(packed + 4)", "");
    reads("@widen(@window(packed + 4, 16)) - 4", "// refused stale-read");
}

#[test]
fn a_constant_is_an_allocation() {
    numbered("c := @constant(@u8: 1, 2); // remove\nd := @constant(@u8: 3); x := @u8[d]; print(x)").check();
    numbered("c := @constant(@u8: 1, 2); // remove\nx := @u8[c] // refused stale-operand").check();
}

#[test]
fn a_question_to_the_host_is_an_effect() {
    ["@time", "@clock", "@flush", "@argument_byte"]
        .iter()
        .for_each(|it| removal("skip", &format!("x := {it}()"), true));
}

/// An element is stored twice, and the first store is held.
fn stored_twice(between: &str, verdict: &str) -> Case {
    numbered(&format!(
        "@i64[@index(p, i & 1, 24)] := 1; // hold
         {between};
         @i64[@index(p, i & 1, 24)] := 2;
         x := @i64[p];                    {verdict}
         print(x)"
    ))
    .all_fixed()
}

#[test]
fn a_path_may_start_from_an_expression_whose_variables_keep_their_values() {
    stored_twice("a := 3", "").check();
    stored_twice("y := @i64[@index(p, i & 1, 24) + 8]", "").check();
    stored_twice("i := 3", "// refused stale-read").check();
    stored_twice("p := p + 24", "// refused stale-read").check();
}

#[test]
fn another_expression_is_another_path() {
    numbered(
        "@i64[@index(p, i & 1, 24)] := 1; // hold
         @i64[@index(p, i & 2, 24)] := 2;
         x := @i64[p];                    // refused stale-read
         print(x)",
    )
    .all_fixed()
    .check_as_if("i & 2", "i & 1");
}

#[test]
fn an_index_into_an_integer_is_an_integer() {
    let text =
        "@numbered; input a; p := a;\nx := @index(p, 1, 8);\nif x then // fold, refused guard-not-constant\nputc(1)";
    case(text).check_as_if("p := a", "p := nil");
}
