//! Each mistake, with the place and the words of its first error.

#[allow(dead_code)]
mod common;

use common::parse_with;
use pcc_whilep::Options;

#[track_caller]
fn refused(options: &Options, cases: &[(&str, &str, &str)]) {
    let is_wrong = |&(text, place, words): &(&str, &str, &str)| {
        let first = parse_with(text, options).map_or_else(|errors| errors[0].clone(), |_| "accepted".into());
        (!first.starts_with(&format!("{place} ")) || !first.contains(words)).then(|| format!("{text:?}: {first}"))
    };
    let wrong: Vec<String> = cases.iter().filter_map(is_wrong).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn syntax() {
    refused(
        &Options::default(),
        &[
            ("y := 1;\nif y = 1 y := 2", "2:10", "expected `then`"),
            ("y := 1;\nwhile y { y := 0 }", "2:9", "expected `do`"),
            ("y := 1\nz := 2", "2:1", "`;`"),
            ("y := ;", "1:6", "expected an expression"),
            ("y := 1 +", "1:9", "end of the file"),
            ("if 1 then {\ny := 1", "1:11", "never closed"),
            ("y := (1 + 2;", "1:12", "`)`"),
            ("y := 1 /* oops", "1:8", "`*/`"),
            ("y := 1 + [p]", "1:10", "a load"),
            ("y := [p] + 1", "1:10", "a load"),
            ("y := 1 + f(2)", "1:11", "a call"),
            ("print(cons(1))", "1:7", "cons"),
            ("y := cons()", "1:11", "operand"),
            ("y := 18446744073709551616", "1:6", "64 bits"),
            ("y := 12ab", "1:6", "not a number"),
            ("if 1 then x := 1; y := 2 else skip", "1:26", "no `if`"),
            ("proc f() { global g }", "1:12", "top level"),
            ("y := 1; free := 2", "1:14", "keyword"),
        ],
    );
}

#[test]
fn habits_of_other_languages() {
    refused(
        &Options::default(),
        &[
            ("y = 1", "1:3", "assign with `:=`"),
            ("if y := 1 then skip", "1:6", "compare with `=`"),
            ("if 1 then skip fi", "1:16", "no `fi`"),
            ("while 0 do skip; od", "1:18", "no `od`"),
            ("while 0 do begin skip end", "1:12", "no `begin`"),
            ("for i := 1", "1:1", "`while … do`"),
            ("y += 1", "1:3", "in full"),
            ("y := a[1]", "1:7", "`[a + i]`"),
            ("y := *p", "1:6", "`[p]`"),
            ("y := 1 <> 2", "1:9", "`!=`"),
            ("# note", "1:1", "`//`"),
            ("#include <stdio.h>", "1:1", "`-x c`"),
            ("p := NULL", "1:6", "`nil`"),
            ("print(\"hi\")", "1:7", "no strings"),
            ("y := 2 – 1", "1:8", "U+2013"),
            ("caf\u{fffd} := 1", "1:4", "UTF-8"),
        ],
    );
}

#[test]
fn names_and_jumps() {
    refused(
        &Options::default(),
        &[
            ("count := 1;\ny := cuont + 1", "2:6", "did you mean `count`?"),
            ("y := n", "1:6", "`input`"),
            ("k := 1; proc f() { print(k) }", "1:26", "`global`"),
            ("global g; proc f(g) { skip }", "1:18", "like a global"),
            ("proc f(a, a) { skip }", "1:11", "two parameters"),
            ("proc f() { skip } proc f() { skip }", "1:24", "twice"),
            ("proc twice(v) { skip } twice(1, 2)", "1:24", "`twice` takes 1 argument"),
            ("proc length() { skip } lenght()", "1:24", "did you mean `length`?"),
            ("return 1", "1:1", "main program"),
            ("skip; break", "1:7", "outside any loop"),
            ("a: { skip }; while 1 do break a", "1:25", "labelled `a`"),
            ("a: { continue a }", "1:6", "needs a loop"),
        ],
    );
}

#[test]
fn the_byte_heap() {
    refused(
        &Options::default(),
        &[
            ("p := alloc(4); x := @i32[p]", "1:16", "`@bytes`"),
            ("@bytes; p := alloc(4); x := [p]", "1:24", "needs a type"),
            ("@bytes; p := cons(1)", "1:9", "no `cons`"),
            ("@bytes; p := alloc(4) @layout 1", "1:31", "not declared"),
            ("@bytes; @data(0, @u8: 256)", "1:23", "does not fit"),
            ("@bytes; @fill(1, 2)", "1:9", "takes 3"),
            ("@bytes; x := @index(1, 2, 1 + 1)", "1:14", "literal length"),
            ("x := @nope(1)", "1:6", "no operator"),
        ],
    );
}

#[test]
fn the_paper_has_only_its_own_statements() {
    refused(
        &Options { paper: true, ..Options::default() },
        &[
            ("print(1)", "1:1", "`--paper`"),
            ("p := alloc(1)", "1:1", "`alloc`"),
            ("while 1 do break", "1:12", "`break`"),
            ("proc f() { skip }", "1:6", "a procedure"),
            ("volatile [0] := 1", "1:1", "`volatile`"),
        ],
    );
}

#[test]
fn live_must_name_a_variable() {
    let options = Options { live: vec!["totl".into()], ..Options::default() };
    refused(&options, &[("total := 1", "1:1", "did you mean `total`?")]);
}
