//! Small programs that each abort, and would be proved if one premise of a rule were dropped.

use crate::harness::Subject;
use crate::rules::assert_verdicts;
use pcc_checker::ranges::{advice::Reader, procedures::Declared, range::AS_ON_ENTRY, recording::Recording};
use pcc_format::budget::Budget;
use std::collections::BTreeSet;

const HEADER: &str =
    "@numbered; @keep_aborts; input m, n; @layout 1 (4); @layout 2 (4, 4); @layout 3 (8); @layout 4 (1);";
const START: &str = "p := alloc(8); other := alloc(8); w := @window(p, 4); slot := alloc(8) @layout 3;";

/// Each case is what comes first, and then the statement that aborts.
fn assert_each_aborts(declarations: &str, cases: &[(&str, &str)]) {
    for (before, last) in cases {
        assert_verdicts(HEADER, &format!("{declarations} {START} {before}\n{last} // aborts\n"));
    }
}

#[test]
fn only_a_start_is_freed() {
    assert_each_aborts("", &[("", "free(p + 1)"), ("", "free(@window(p + 4, 4))")]);
}

#[test]
fn an_address_moves_by_an_integer() {
    assert_each_aborts(
        "",
        &[("", "x := @u8[p + other]"), ("", "x := @u8[@index(p, other, 1)]"), ("", "x := @u8[p - other]")],
    );
}

#[test]
fn an_address_that_moves_too_far_is_none() {
    let loose = "if m then u := w else u := 5; x := @u8[u];";
    assert_each_aborts(
        "",
        &[
            ("q := w - (n & 65535);", "x := @u8[q]"),
            ("q := w + (1 + (n & 65535));", "x := @u8[q - 1]"),
            ("q := p + n;", "@ptr[slot] := q"),
            (&format!("{loose} q := u + 70000;"), "@ptr[slot] := q"),
            (&format!("{loose} q := u - 70000;"), "@ptr[slot] := q"),
            ("if m then u := w else u := 0; u := @widen(u + 0);", "x := @u8[u]"),
            ("if m then u := w else u := 0;", "x := @u8[@widen(u)]"),
            ("if m then u := p else u := 0; i := 8; while i > 0 do {", "x := @u8[u]; u := u + 1; i := i - 1 }"),
            ("q := @widen(w) - @widen(@window(other, 4));", "putc(q)"),
        ],
    );
}

#[test]
fn a_quotient_is_named_once_and_of_natural_numbers() {
    assert_each_aborts(
        "",
        &[
            ("b := @i8(n) % 8; j := (m & 7) & b;", "x := @u8[p + b]"),
            ("a := @i8(n) % 8; j := a / 8;", "x := @u8[p + (a + j)]"),
            ("a := m & 15; b := n & 15;", "x := @u8[p + (a / 2 - b / 2)]"),
        ],
    );
}

#[test]
fn a_comparison_is_decided_only_between_like_values() {
    let beyond = "x := @u8[p + 8]";
    assert_each_aborts(
        "",
        &[
            ("if 1 = p + 1 then x := 1 else", beyond),
            ("if @ult(-1 - (n & 3), 8) then x := 1 else", beyond),
            ("a := @i8(n); b := @i8(m); if a < b then if @ult(a, b) then x := 1 else", beyond),
            ("i := n & 3; j := m & 3; if i = j then if p + i = other + j then x := 1 else", beyond),
            (
                "i := n & 3; j := m & 3; q := other + i; r := p + j; x := @u8[q]; x := @u8[r]; if i < j then if q < r then x := 1 else",
                beyond,
            ),
            ("if m = 1 or 0 then", beyond),
            ("if 0 or m = 1 then", beyond),
        ],
    );
}

#[test]
fn a_sum_is_not_equal_to_what_was_added_to_it() {
    assert_each_aborts("", &[("a := m & 15; b := n & 15; i := m & 3; i := i + a + b;", "x := @u8[p + (a + b)]")]);
}

#[test]
fn a_cell_holds_what_a_load_of_its_width_sees() {
    let (long, ints) =
        ("l := alloc(8) @layout 3; @i64[l] := 5;", "i := alloc(8) @layout 1; @i32[i] := 5; @i32[i + 4] := 5;");
    let either = "if m then q := l else q := i; k := @i32[q + 4];";
    assert_each_aborts(
        "",
        &[
            (&format!("{long} {ints} {either}"), "x := @u8[p + (k - 5)]"),
            (&format!("{ints} {long} {either}"), "x := @u8[p + (k - 5)]"),
            ("c := alloc(4) @layout 1; @i32[c] := 256; k := n & 3; @i8[c] := k; k := @i32[c];", "x := @u8[p + k]"),
            ("c := alloc(4) @layout 1; @i32[c] := 256; k := n & 3; @i8[c] := k; j := @i32[c];", "x := @u8[p + j]"),
            ("c := alloc(1) @layout 4; @i8[c] := 200; k := @i8[c];", "x := @u8[p + (k - 200)]"),
            ("@ptr[slot] := p; k := @i64[slot];", "x := @u8[k]"),
        ],
    );
}

#[test]
fn a_fill_or_a_copy_of_part_of_an_element_leaves_any_integer() {
    let pairs = "a := alloc(16) @layout 2; @i32[a] := 1; @i32[a + 4] := 100; @i32[a + 8] := 1; @i32[a + 12] := 100;";
    let ints = "a := alloc(4) @layout 1; @i32[a] := 255; b := alloc(4) @layout 1; @i32[b] := 256;";
    assert_each_aborts(
        "",
        &[
            (&format!("{pairs} b := alloc(8) @layout 2; @copy(b, a + 4, 8); k := @i32[b];"), "x := @u8[p + k]"),
            (&format!("{ints} @copy(b, a, 1); k := @i32[b];"), "x := @u8[p + (k - 255)]"),
            ("b := alloc(4) @layout 1; @i32[b] := -1; @fill(b, 0, 1); k := @i32[b];", "x := @u8[p + (k + 1)]"),
        ],
    );
}

#[test]
fn an_address_that_is_not_aligned_becomes_its_number() {
    let odd = "odd := alloc(12) @layout 5; far := p + 1000000;";
    assert_each_aborts(
        "@layout 5 (4, 8);",
        &[(&format!("{odd} @ptr[odd + 4] := far; r := @ptr[odd + 4];"), "x := @u8[r - 1000000]")],
    );
}

#[test]
fn what_is_listed_ends_when_a_global_changes() {
    assert_each_aborts(
        "global g; proc change() { g := g + 1 }",
        &[
            (
                "c := alloc(4) @layout 1; @i32[c] := @i8(n); g := @i32[c]; change(); k := 0; if g = 0 then k := @i32[c];",
                "x := @u8[p + k]",
            ),
            (
                "c := alloc(4) @layout 1; g := @i8(n); @i32[c] := g; change(); k := 0; if g = 0 then k := @i32[c];",
                "x := @u8[p + k]",
            ),
            (
                "c := alloc(64) @layout 1; @i32[c + 4] := 100; g := m & 1; k := @i32[@index(c, g, 4)];
                 if @ult(k, 8) then { change(); k := @i32[@index(c, g, 4)] } else k := 0;",
                "x := @u8[p + k]",
            ),
        ],
    );
}

#[test]
fn an_overshoot_on_one_way_is_still_owed_after_the_join() {
    let (cell, read) = ("c := alloc(4) @layout 1;", "k := read(c);");
    assert_each_aborts(
        "proc read(c) { k := @i32[c]; return k }",
        &[
            (&format!("{cell} if m then @i32[c] := 100 else k := @i32[c]; {read}"), "x := @u8[p + k]"),
            (&format!("{cell} if m then k := @i32[c] else @i32[c] := 100; {read}"), "x := @u8[p + k]"),
        ],
    );
}

#[test]
fn a_store_to_an_older_block_does_not_initialise_a_new_one() {
    assert_verdicts(
        HEADER,
        "
        proc chain(old, p, n) {
          while n do {
            new := alloc(8) @layout 3; @ptr[old] := p; r := @ptr[new];
            x := @u8[r]; // aborts
            old := new
          }
        }
        p := alloc(8); first := alloc(8) @layout 3; @ptr[first] := p; chain(first, p, n)",
    );
}

#[test]
fn a_block_of_no_known_origin_may_be_the_one_that_was_freed() {
    assert_each_aborts("", &[("if m then q := p else q := other; free(p);", "x := @u8[q]")]);
}

#[test]
fn bytes_that_may_hold_an_address_are_not_noted_as_plain() {
    let (to, ints) = ("to := alloc(8) @layout 3;", "ints := alloc(8) @layout 3; @i64[ints] := n & 3;");
    let read = "k := @i64[to]; r := @ptr[to]; putc(k = 0);";
    assert_each_aborts(
        "",
        &[
            (&format!("{to} @ptr[slot] := p; @copy(to, slot, m & 8); {read}"), "x := @u8[r]"),
            (&format!("{to} @ptr[slot] := p; @copy(to, slot, m & 7); {read}"), "x := @u8[r]"),
            (&format!("{to} {ints} @ptr[to] := p; @copy(to, ints, m & 8); {read}"), "x := @u8[r]"),
            (&format!("{to} {ints} @ptr[to] := p; @copy(to, ints, m & 7); {read}"), "x := @u8[r]"),
        ],
    );
}

#[test]
fn a_proved_store_says_nothing_of_its_value() {
    assert_verdicts(
        "@keep_aborts; input m, n;",
        "q := cons(1); p := cons(q); [p] := q + n; r := [p];
        if r then print(1) else x := [p + 1] // aborts",
    );
}

#[test]
fn disposing_of_one_cell_does_not_take_its_block_off_the_bound() {
    let body = "p := cons(m, n, m, n); x := [p + 1]; dispose(p); q := cons(x, x, x, x); print(p); print(q)";
    let subject = assert_verdicts("@keep_aborts; input m, n;", body);
    assert_eq!(subject.check(&subject.certificate()).unwrap().bound().unwrap().bytes, 8);
}

/// Any other origin would mean one block to the caller and another to the callee. No honest certificate has one.
#[test]
fn a_signature_names_only_the_origins_of_globals_and_of_the_parameter_before() {
    let subject = Subject::new("@keep_aborts; global g; proc f(p) { g := p; return p } x := f(1); print(g); print(x)");
    let (certificate, budget) = (subject.certificate(), Budget::new(usize::MAX));
    let program = Recording::new(&subject.encoding, &certificate, &budget).unwrap().program;
    let (mut rng, mut origins) = (fastrand::Rng::with_seed(1), [BTreeSet::new(), BTreeSet::new()]);
    for _ in 0..200_000 {
        let bytes = [(); 48].map(|()| rng.u8(..));
        let read =
            Reader::new(&bytes, &budget).and_then(|mut reader| Declared::read(&mut reader, &program, 0, 0, &budget));
        for (seen, range) in origins.iter_mut().zip(read.iter().flat_map(|declared| &declared.ranges)) {
            seen.insert(range.origin);
        }
    }
    assert_eq!(origins, [BTreeSet::from([0, 1, AS_ON_ENTRY]), BTreeSet::from([0, 1])]);
}
