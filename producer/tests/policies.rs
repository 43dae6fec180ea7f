//! The promise, the policies, and what is said where a policy is not met.

mod common;

use common::Scratch;
use serde_json::{Value, json};

const HEAD: &str = "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n";

/// The errors for a `main` with this body, which starts on line 6, after `declarations` on line 4.
fn errors(policy: &str, declarations: &str, body: &str) -> Vec<Value> {
    let text = format!("{HEAD}{declarations}\nint main(void) {{ int c = getchar();\n{body}\n}}");
    let scratch = Scratch::with(&[("a.c", &text)]);
    let refusal = scratch.run(&format!("pcc-produce a.c --require {policy} --json")).exits(1).json();
    assert_eq!((scratch.listing().as_str(), &refusal["code"]), ("a.c", &json!(format!("not-{policy}"))));
    refusal["errors"].as_array().unwrap().clone()
}

#[track_caller]
fn assert_says(policy: &str, cases: &[(&str, &str, u64, &str)]) {
    let mut wrong = String::new();
    for &(declarations, body, line, message) in cases {
        let found = errors(policy, declarations, body);
        if !found.iter().any(|error| error["line"] == line && error["message"] == message) {
            wrong += &format!("{body}\n  expected line {line}: {message}\n");
            found.iter().for_each(|error| wrong += &format!("  found line {}: {}\n", error["line"], error["message"]));
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn a_check_that_stays_is_explained_in_the_names_of_the_source() {
    let slots =
        "int slots[8]; struct { short rows[3][4]; char name[6]; int n; } s, *sp = &s; struct { int x, y; } at[5];";
    assert_says(
        "safe",
        &[
            (slots, "if (c >= 0 && c <= 8) slots[c] = 1;", 6, "`c` may be 8, and `slots` has 8 elements"),
            (slots, "if (c < 8) return slots[c];", 6, "`c` may be -1, which is before the start of `slots`"),
            (slots, "slots[c & 15]++;", 6, "`c & 15` may be as high as 15, and `slots` has 8 elements"),
            (slots, "return sp->name[c & 7];", 6, "`c & 7` may be as high as 7, and `sp->name` has 6 elements"),
            (slots, "return at[c & 7].y;", 6, "`c & 7` may be as high as 7, and `at` has 5 elements"),
            (
                slots,
                "int *p = slots + 6;\nreturn p[c & 3];",
                7,
                "`p[c & 3]` may read up to byte 39 of `slots`, which has 32 bytes",
            ),
            (slots, "memset(slots, 0, c & 63);", 6, "`memset` may write 63 bytes, and `slots` has 32 bytes"),
            (
                slots,
                "memset(slots, 0, c > 8 ? 8 : c);",
                6,
                "`memset` may get a negative size: `c > 8 ? 8 : c` is from -1 to 8",
            ),
            ("", "return 100 / (c - 5);", 6, "the divisor `(c - 5)` may be 0"),
            ("int x;", "int *p = c ? &x : 0;\nreturn *p;", 7, "`p` may be null"),
            ("", "char *p = c ? \"ab\" : \"cd\";\n*p = 0;", 7, "`*p` may change the constant, which is read-only"),
            (
                "",
                "int *p = malloc(4);\nif (c) free(p);\nreturn *p;",
                8,
                "`p` may point into the block after it is freed or out of scope",
            ),
        ],
    );
}

#[test]
fn a_check_in_the_library_is_reported_at_the_users_call() {
    let found = errors(
        "safe",
        "char small[4], text[9];",
        "for (int i = 0; i < 8; i++) text[i] = c;\nputchar(c);\nstrcpy(small, text);",
    );
    assert!(!found.is_empty() && found.iter().all(|error| error["file"] == "a.c" && error["line"] == 8), "{found:?}");
    assert!(found[0]["message"].as_str().unwrap().contains("`strcpy`"), "{found:?}");
}

#[test]
fn what_has_no_bound_is_named() {
    assert_says(
        "bounded",
        &[
            ("", "while (getchar() != EOF) putchar(c);", 6, "no bound is found for this loop"),
            (
                "",
                "int limit = c * 2;\nfor (unsigned char i = 0; i < limit; i++) putchar(i);",
                7,
                "this loop may not end: `limit` may be 510, and `i` wraps around after 255",
            ),
            (
                "int f(int n) { return n ? f(n - 1) * 2 : 1; }",
                "return f(c);",
                4,
                "`f` may recurse, so the depth of calls has no bound",
            ),
        ],
    );
}

const ONE_TOO_FAR: &str = "#include <stdio.h>
static int slots[8];
int main(void) {
    int i = getchar() & 15;
    if (i <= 8) slots[i] = 777001;
    putchar('!');
}";

#[test]
fn people_see_what_is_known_and_needed_in_errors_and_in_explain() {
    let scratch = Scratch::with(&[("a.c", ONE_TOO_FAR)]);
    let message = "`i` may be 8, and `slots` has 8 elements";
    let refused =
        scratch.run("pcc-produce a.c --require safe --require bounded").exits(1).says(message).says("a.c:5:17");
    refused.says("known: `i` is from 0 to 8").says("needed: 0 ≤ `i` < 8").says("`slots` is made here");
    for flags in ["", " --line 5", " --html -", " --json"] {
        assert!(scratch.run(&format!("pcc-produce explain a.c{flags}")).exits(0).stdout.contains(message), "{flags}");
    }
}

#[test]
fn c_keeps_its_aborts_unless_it_is_corrected() {
    let scratch = Scratch::with(&[("a.c", ONE_TOO_FAR)]);
    let outcomes = ["", " --correct"].map(|flag| {
        scratch.run(&format!("pcc-produce a.c{flag}")).exits(0);
        assert!(!scratch.text("a.opt.wp").contains("777001"));
        let verdict = scratch.run("pcc-check a.pcc --no-pin --json").json();
        (verdict["pin"].clone(), verdict["keeps_aborts"].clone(), scratch.feed("pcc-run a.pcc --no-pin", "8").code)
    });
    let [(kept_pin, keeps, 4), (corrected_pin, corrects, 0)] = outcomes else { panic!("{outcomes:?}") };
    assert!(kept_pin != corrected_pin && keeps == true && corrects == false);
    assert!(scratch.run("pcc-check a.pcc --no-pin").stdout.contains("aborts are not kept"));
    scratch.run("pcc-check a.pcc --no-pin --require safe").exits(1).says("does not keep its aborts");
    scratch.run("pcc-produce a.c --correct --require bounded").exits(1).says("does not keep its aborts");
}

#[test]
fn whilep_keeps_its_aborts_only_when_asked() {
    let scratch = Scratch::with(&[("a.wp", "input n; p := cons(1); x := [p + n]; y := [p]; print(y)")]);
    scratch.run("pcc-produce a.wp --require safe").exits(1).says("--keep-aborts");
    scratch.run("pcc-produce a.wp --paper --keep-aborts").exits(2).says("--paper");
    scratch.run("pcc-produce a.wp --correct --keep-aborts").exits(2);
    scratch.run("pcc-produce a.wp --keep-aborts").exits(0);
    scratch.run("pcc-run a.pcc --no-pin n=1").exits(4).says("--statement 2");
    let shown = scratch.run("pcc-produce explain a.wp --keep-aborts --statement 2").exits(0).stdout;
    assert!(shown.starts_with("a.wp:1:24: "), "{shown}");
    scratch.run("pcc-produce explain a.wp --keep-aborts --statement 9").exits(2).says("no statement 9");
    let proved: Vec<_> =
        scratch.text("a.opt.wp").lines().filter(|line| line.ends_with("// unchecked")).map(String::from).collect();
    assert!(matches!(&proved[..], [line] if line.starts_with("y := [p]")), "{proved:?}");
}

#[test]
fn an_installed_program_meets_no_policy() {
    let scratch = Scratch::with(&[("a.c", "int main(void) {}")]);
    scratch.run("pcc-produce a.c").exits(0);
    scratch.run("pcc-check a.pcc --no-pin --require safe,bounded --emit a.pci").exits(0);
    scratch.run("pcc-run --installed a.pci --require safe").exits(2).says("holds no proof");
}
