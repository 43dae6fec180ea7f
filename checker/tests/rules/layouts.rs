//! Which cells of a layout an address may reach.

use crate::harness::*;

/// A repetition of 32 bytes: two integers, an array of two pairs, and an integer. A store to `stored` is removed.
fn reads(stored: &str, load: &str, is_stale: bool) {
    let verdict = if is_stale { "// refused stale-read" } else { "" };
    let text = format!(
        "@bytes; @layout 1 (4, 4); @layout 2 (4, 4, 16: 1, 8); input a;
                        o := alloc(1); p := alloc(64) @layout 2; array := @window(p + 8, 16);
                        {stored} := 1;      // remove
                        x := {load};        {verdict}
                        print(x)"
    );
    case(&text).all_fixed().check();
}

#[test]
fn fields_are_told_apart() {
    reads("@i32[p + 4]", "@i32[p]", false);
    reads("@i32[p + 4]", "@i32[p + 8]", false);
    reads("@i32[p + 4]", "@i8[p + 7]", true);
    reads("@i32[p + 4]", "@i32[p + 1]", true);
    reads("@i32[p + 4]", "@i64[p]", true);
    reads("@i32[p]", "@i64[p]", true);
    reads("@i64[p + 24]", "@i64[p]", false);
    reads("@i64[p + 24]", "@i64[p + 16]", false);
    reads("@i64[p + 24]", "@i64[p + 17]", true);
    reads("@i32[p]", "@i64[p + 24]", false);
}

#[test]
fn offsets_are_taken_modulo_the_stride() {
    reads("@i32[p + 4]", "@i32[p + 32]", false);
    reads("@i32[p + 4]", "@i32[p + 36]", true);
    reads("@i32[p + 4]", "@i32[p - 28]", true);
    reads("@i32[p]", "@i64[p + 28]", true);
    reads("@i32[p + 4]", "@i32[p + 0x100000000 - 0x100000000]", true);
}

#[test]
fn an_index_keeps_the_field_but_a_product_does_not() {
    reads("@i32[p + 4]", "@i32[@index(p, a, 32)]", false);
    reads("@i32[p + 4]", "@i32[@index(p, a, 64)]", false);
    reads("@i32[p + 4]", "@i32[@index(p, 2, 4)]", false);
    reads("@i32[p + 4]", "@i32[@index(p, nil, 4)]", false);
    reads("@i32[p + 4]", "@i32[@index(p, a, 32) + 4]", true);
    reads("@i32[p + 4]", "@i32[@index(p, 2, 2)]", true);
    reads("@i32[p + 4]", "@i32[@index(p, a, 16)]", true);
    reads("@i32[p + 4]", "@i32[p + a * 32]", true);
    reads("@i32[p + 4]", "@i32[@index(p + a, 1, 32)]", true);
}

#[test]
fn the_elements_of_an_inner_array_share_their_cells() {
    reads("@i32[p + 12]", "@i32[p + 16]", false);
    reads("@i32[p + 12]", "@i32[p + 20]", true);
    reads("@i32[p + 8]", "@i64[p + 12]", true);
    reads("@i32[p + 8]", "@i32[p]", false);
}

#[test]
fn a_window_keeps_an_address_inside_its_array() {
    reads("@i32[p + 4]", "@i32[array + a]", false);
    reads("@i32[p + 12]", "@i32[@index(array, a, 8)]", false);
    reads("@i32[p + 12]", "@i32[array + a]", true);
    reads("@i32[p + 12]", "@i32[@index(array, a, 8) + 4]", true);
    reads("@i32[p + 4]", "@i32[@window(p + 8, 17) + a]", true);
}

#[test]
fn a_store_overwrites_only_a_whole_single_field() {
    let program = |first: &str, second: &str, verdict: &str| {
        format!(
            "@bytes; @layout 1 (4); @layout 2 (4, 4, 8: 1); input a; p := alloc(16) @layout 2; q := p;
                 {first} := 1;      // remove
                 {second} := 2;
                 x := {first};      {verdict}
                 print(x)"
        )
    };
    let refused = "// refused stale-read";
    case(&program("@i32[p + 4]", "@i32[q + 4]", "")).check();
    case(&program("@i32[p + 4]", "@i16[q + 4]", refused)).check();
    case(&program("@i32[p + 4]", "@i16[q + 6]", refused)).check();
    case(&program("@i32[p + 8]", "@i32[q + 12]", refused)).check();
    case(
        "@bytes; @layout 1 (4); input a; p := alloc(4) @layout 1;
          @i32[p] := 1;     // remove
          @i8[p + a] := 2;
          x := @i32[p];     // refused stale-read
          print(x)",
    )
    .check();
}

#[test]
fn a_certificate_names_addresses_inside_arrays() {
    let program = |argument: &str, verdict: &str| {
        format!(
            "@bytes; @layout 1 (4, 4); @layout 2 (8, 16: 1); @layout 3 (8, 48: 2); input a;
                 proc f(r) {{
                   x := @i32[r]; print(x)
                 }}
                 p := alloc(56) @layout 3;
                 f({argument})      {verdict}"
        )
    };
    let arguments = ["p", "p + 55", "p + a", "@window(p + 8, 48)", "@window(p + 16, 16)", "@window(p + 16, 16) + 7"];
    for declared in arguments {
        for given in arguments.into_iter().filter(|&given| given != declared) {
            let is_covered = declared == "p + a" && !given.contains("window");
            let verdict = if is_covered { "" } else { "// refused signature" };
            case(&program(given, verdict)).check_certificate_of(&case(&program(declared, "")));
        }
    }
}
