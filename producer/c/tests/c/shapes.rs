//! The forms that the optimizer and the bundle's size depend on.

use crate::{in_main, lower};
use pcc_ir::Op;

fn count(declarations: &str, body: &str, counts: impl Fn(Op) -> bool) -> usize {
    lower(&in_main(declarations, body)).unwrap().stmts().filter(|stmt| counts(stmt.op)).count()
}

fn procedures(body: &str) -> Vec<String> {
    lower(&in_main("", body)).unwrap().procedures.into_iter().map(|procedure| procedure.name).collect()
}

#[test]
fn the_library_adds_only_what_is_used() {
    assert_eq!(count("", "putchar(getchar());", |_| true), 2);
    assert_eq!(procedures("printf(\"%u\\n\", 1);"), ["__pcc_put_decimal", "main"]);
}

#[test]
fn scalars_and_small_structs_stay_out_of_memory_until_their_address_is_taken() {
    let allocations = |body| count("struct p { int x, y; } g;", body, |op| matches!(op, Op::Alloc { .. }));
    assert_eq!(allocations("int n = 1; struct p l = {n, 2}; g = l; return g.y;"), 0);
    assert_eq!(allocations("int n = 1, *a = &n, *b = &g.y; return *a + *b;"), 2);
}

#[test]
fn each_call_of_a_wrapper_of_malloc_is_a_site_with_its_own_layout() {
    let declarations = "void *get(size_t n) { void *p = malloc(n); if (!p) exit(1); return p; }\
                        struct a { int x, y; }; struct b { long x; char y; };";
    let program = lower(&in_main(declarations, "struct a *a = get(sizeof *a); struct b *b = get(sizeof *b);")).unwrap();
    let fields = |op| match op {
        Op::Alloc { layout, .. } => {
            Some(program.layouts[layout as usize - 1].fields.iter().map(|field| field.bytes).collect())
        }
        _ => None,
    };
    let layouts: Vec<Vec<u32>> = program.stmts().filter_map(|stmt| fields(stmt.op)).collect();
    assert_eq!(layouts, [vec![4, 4], vec![8, 1, 7]]);
}

#[test]
fn forward_jumps_make_no_loop() {
    let body =
        "int x = getchar(); do { if (x) break; x++; } while (0); switch (x) { case 1: goto end; default: x++; } end:;";
    assert_eq!(count("", body, |op| op == Op::While), 0);
}

#[test]
fn no_shared_helper_of_the_string_functions_writes_or_returns_a_pointer() {
    let body = "char a[9], *end; strcat(strcpy(a, \"1\"), strchr(\"a2\", '2')); strtol(strstr(a, \"2\"), &end, 10);";
    let program = lower(&in_main("", body)).unwrap();
    let (_, helpers) = program.procedures.split_last().unwrap();
    assert!(helpers.iter().all(|helper| !["strcat", "strcpy", "strchr", "strstr", "strtol"].contains(&&*helper.name)));
    assert!(helpers.iter().flat_map(|helper| &helper.body).all(|stmt| !matches!(stmt.op, Op::Store { .. } | Op::Copy)));
}

#[test]
fn a_buffer_that_the_library_fills_reaches_no_shared_code() {
    for call in ["sprintf(a, \"%d\", 1)", "snprintf(a, 9, \"%5s\", \"\")", "scanf(\"%8s\", a)", "fgets(a, 9, stdin)"] {
        let program = lower(&in_main("", &format!("char a[9]; {call};"))).unwrap();
        let writes = |stmt: &pcc_ir::Stmt| matches!(stmt.op, Op::Store { .. } | Op::Copy);
        let writers = program.procedures.iter().filter(|procedure| procedure.body.iter().any(writes));
        // `keep` writes only to the library's own buffer.
        let writers: Vec<_> =
            writers.map(|procedure| &procedure.name).filter(|name| !name.starts_with("keep")).collect();
        assert_eq!(writers, ["main"], "{call}");
    }
}

#[test]
fn a_printed_string_may_be_of_any_length() {
    let body = "char a[999], b[70]; int n = sprintf(a, \"%900d|\", 7), m = snprintf(b, 65, \"%s\", a + 837);\
                printf(\"%d %zu %d %s %d\", n, strlen(a), m, b + 62, snprintf(0, 0, \"%d\", 123));";
    assert_eq!(crate::run(&lower(&in_main("", body)).unwrap(), b"").1, "901 901 64 7| 3");
}

#[test]
fn a_table_that_nothing_writes_is_constant() {
    let constants = |table, body| count(table, body, |op| matches!(op, Op::Constant { .. }));
    assert_eq!(constants("const int t[] = {1, 2};", "const int *p = t; return *p;"), 1);
    assert_eq!(constants("int t[][1] = {1, 2};", "return t[getchar()][0];"), 1);
    assert_eq!(constants("int t[] = {1, 2};", "int *p = t; return *p;"), 0);
    assert_eq!(constants("const char t[1 << 17] = {1};", "return t[0];"), 1);
    assert_eq!(constants("char t[1 << 17] = {1};", "return t[0];"), 0);
}

#[test]
fn a_pointer_reaches_functions_of_another_type_only_after_a_cast() {
    let declarations = "struct a; struct b; void on_a(struct a *p) {} void on_b(struct b *p) {}";
    let reaches_both = |more| {
        let body = format!("void (*f)(struct a *) = on_a, (*g)(struct b *) = on_b; {more} f(0);");
        lower(&in_main(declarations, &body)).unwrap().procedures.iter().any(|procedure| procedure.name == "on_b")
    };
    assert!(!reaches_both("f = 0; free(malloc(sizeof f));"));
    assert!(reaches_both("f = (void (*)(struct a *))g;"));
    assert!(reaches_both("memcpy(&f, &g, sizeof f);"));
}

#[test]
fn only_a_call_that_may_jump_is_followed_by_a_test() {
    let declarations = "jmp_buf place; void stays(void) {} void jumps(void) { longjmp(place, 1); }";
    let tests = |body| count(declarations, body, |op| op == Op::If);
    assert_eq!(tests("jumps(); stays(); stays();"), tests("jumps();"));
    assert_eq!(tests("jumps(); jumps();"), tests("jumps();") + 1);
}

#[test]
fn a_postfix_change_needs_no_copy() {
    assert_eq!(count("", "char a[2], *p = a; int i = 0; *p++ = a[i++];", |op| matches!(op, Op::Assign(_))), 4);
}

#[test]
fn a_value_is_loaded_again_only_if_it_may_have_changed() {
    let loads = |between: &str| {
        let declarations = format!(
            "struct q {{ char items[8]; int n; }};\
             void push(struct q *q, int *other) {{ if (q->n >= 8) return; {between}; q->items[q->n] = 1; q->n++; }}"
        );
        count(&declarations, "push(0, 0);", |op| matches!(op, Op::Load { .. }))
    };
    assert_eq!(["", "*other = 1", "free(other)", "q++"].map(loads), [1, 2, 2, 2]);
}

#[test]
fn a_loop_spends_no_statement_on_a_short_address_or_an_unread_tally() {
    let statements = |body| count("int bins[64];", &format!("int n = 0; while (getchar()) {body};"), |_| true);
    assert_eq!(statements("bins[n & 63] += 2"), statements("") + 3);
    assert_eq!(statements("n += 2"), statements(""));
    assert_eq!(statements("putchar(n += 2)"), statements("") + 2);
}
