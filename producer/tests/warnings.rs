//! Warnings about C must be believed: each is given where it is due, and nowhere else.

mod common;

use common::Scratch;

const HEAD: &str = "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n";

/// The lines that end in `// warns` must be those that the report lists under `list`.
#[track_caller]
fn assert_warns(list: &str, programs: &[&str]) {
    let mut wrong = String::new();
    for (text, flag) in programs.iter().flat_map(|text| ["--keep-aborts", "--correct"].map(|flag| (text, flag))) {
        let text = format!("{HEAD}{text}");
        let report = Scratch::with(&[("a.c", &text)]).run(&format!("pcc-produce a.c {flag} --json")).exits(0).json();
        let found: Vec<u64> = report[list].as_array().unwrap().iter().map(|it| it["line"].as_u64().unwrap()).collect();
        let marked: Vec<u64> =
            (1..).zip(text.lines()).filter(|(_, row)| row.ends_with("// warns")).map(|it| it.0).collect();
        if found != marked {
            wrong += &format!("{text}\n{flag}: expected {marked:?}, found {found:?}\n\n");
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn a_wipe_that_is_removed_is_found_wherever_it_is_done() {
    assert_warns(
        "warnings",
        &[
            "static int key[1];
         int main(void) { key[0] = getchar(); putchar(key[0]);
           memset(key, 0, sizeof key); } // warns",
            "int main(void) { struct { int a, b; } key = {getchar(), getchar()}, *p = &key; putchar(p->a ^ p->b);
           memset(p, 0, sizeof key); } // warns",
            "struct key { int a, b; };
         static void wipe(struct key *key) { memset(key, 0, sizeof *key); } // warns
         int main(void) { struct key *key = malloc(sizeof *key); key->a = getchar(); key->b = getchar();
           putchar(key->a ^ key->b); wipe(key); free(key); }",
            "int main(void) { int *pin = malloc(4); *pin = getchar(); putchar(*pin);
           *pin = 0; // warns
           free(pin); }",
        ],
    );
}

#[test]
fn other_stores_of_zero_are_no_wipes() {
    assert_warns("warnings", &[
        "struct node { int value; struct node *next; };
         int main(void) { struct node *n = malloc(sizeof *n); n->next = n; n->value = getchar(); putchar(n->next->value);
           n->next = NULL; free(n); }",
        "struct queue { int length, items[4]; };
         int main(void) { struct queue *q = malloc(sizeof *q); q->length = getchar() & 3; q->items[q->length] = 1;
           putchar(q->length + q->items[0]); q->length = 0; free(q); }",
        "int main(void) { int *p = malloc(4); memset(p, 0, 4); *p = getchar(); putchar(*p); free(p); }",
        "int main(void) { struct { int used, unused[8]; } *s = malloc(sizeof *s); s->used = getchar(); putchar(s->used);
           memset(s->unused, 0, sizeof s->unused); free(s); }",
        "int main(void) { int *p = malloc(4); *p = getchar(); putchar(*p); explicit_bzero(p, 4); free(p); }",
    ]);
}

#[test]
fn a_fault_is_reported_only_where_it_is_evident_or_unavoidable() {
    assert_warns(
        "faults",
        &[
            "static int sum(const int *p, int n) { int t = 0; for (int i = 0; i < n; i++) t += p[i]; return t; }
         static void get(int mode, int *out) { if (mode < 300) return; *out = 1; }
         static struct { int *counts, n; } options;
         int main(void) { int c = getchar(); options.n = c % 7 == 9; if (options.n) options.counts[0]++;
           get(c * 256 % 256, NULL); return sum(NULL, c * 2 % 2); }",
            "int main(void) { int *p = NULL; if (getchar() == 'x')
           *p = 1; // warns
         }",
            "static void set(int *out) { *out = 1; } // warns
         int main(void) { if (getchar() == 'x') putchar('y'); set(NULL); }",
        ],
    );
}

#[test]
fn the_auditor_hears_of_text_that_misleads() {
    let scratch = Scratch::with(&[("a.c", "int main(void) { // note \\\nreturn 1;\n/* \u{202e} */ }")]);
    scratch.run("pcc-produce pin a.c -q").exits(0).says("the next line is part of it").says("U+202E");
    assert_eq!(scratch.run("pcc-produce pin a.c --json").json()["warnings"][1]["line"], 3);
}
