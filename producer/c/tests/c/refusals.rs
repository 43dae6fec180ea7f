use crate::{BODY_LINE, in_main, lower, lower_files};

#[test]
fn what_the_core_cannot_express_is_refused_with_its_line() {
    for (body, cause) in [
        ("__asm__(\"nop\");", "assembly"),
        ("__int128 x = 1; return x;", "`__int128`"),
        ("_Complex double z = 1; return z;", "_Complex"),
        ("printf(\"%d\", 1.5);", "another type"),
        ("printf(\"%d %s\", 1);", "`%s` has no argument"),
        ("int x; scanf(\"%[a\", &x);", "`%[a`"),
        ("struct p { int x, y; } p = {0}; struct { struct p p; } s = {.p = p, .p.x = 1};", "overrides part"),
        ("int x = 4; int inner(void) { return x; } return inner();", "inside a function"),
        ("goto in; return sizeof(({ in: 1; }));", "statement expression"),
        ("switch (1) { return 0 && ({ case 1:; 1; }); }", "statement expression"),
        ("int missing(void); return missing();", "`missing` is defined neither"),
        ("static char big[1L << 32]; return big[0];", "the limit is"),
        ("void missing(int *); __attribute__((cleanup(missing))) int x;", "`missing` must be defined"),
        ("struct { long a[2]; } s, t; __atomic_load(&s, &t, 0);", "only on a number or a pointer"),
    ] {
        let (line, message) = lower(&in_main("", body)).expect_err(body);
        assert!(line == BODY_LINE && message.contains(cause), "{body}: line {line}: {message}");
    }
}

#[test]
fn what_main_does_not_reach_is_not_refused() {
    assert!(lower(&in_main("void unused(void) { __asm__(\"nop\"); }", "")).is_ok());
}

#[test]
fn files_that_disagree_are_refused() {
    for (first, second, cause) in [
        ("int x; int main(void) { return x; }", "int x;", "more than one file"),
        ("extern int x; int main(void) { return x; }", "double x;", "one type here"),
        ("extern int *x; int main(void) { return *x; }", "int x[2];", "one type here"),
        ("int f(int); int main(void) { return f(1); }", "int f(double x) { return x; }", "does not match"),
        ("int f(); int main(void) { return f(); }", "int f(int x) { return x; }", "does not match"),
        ("int f(void); int main(void) { return f(); }", "int f;", "does not match"),
        ("int f;", "int g;", "no function `main`"),
    ] {
        let (_, message) = lower_files(&[("a.c", first.as_bytes()), ("b.c", second.as_bytes())], &[]).expect_err(first);
        assert!(message.contains(cause), "{first}: {message}");
    }
}

#[test]
fn a_slip_of_the_keyboard_is_named() {
    for (body, cause) in [
        ("puts(“hi”);", "write `\"`"),
        ("return 2 − 1;", "write `-`"),
        ("IF (1) RETURN 0;", "lower case"),
        ("if (1) {}; else {}", "spare `;`"),
    ] {
        let (line, message) = lower(&in_main("", body)).expect_err(body);
        assert!(line == BODY_LINE && message.contains(cause), "{body}: line {line}: {message}");
    }
    let (line, message) = lower_files(&[("a.c", b"\nchar *s = \"caf\xe9\";")], &[]).unwrap_err();
    assert!(line == 2 && message.contains("UTF-8"), "{message}");
}

#[test]
fn a_tangle_of_gotos_is_refused() {
    let jump = |label: usize| format!("l{label}: if (getchar()) goto l{};", label * 7919 % 30_000);
    let (_, message) = lower(&in_main("", &(0..30_000).map(jump).collect::<String>())).unwrap_err();
    assert!(message.contains("cross each other"), "{message}");
}
