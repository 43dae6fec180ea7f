use crate::{BODY_LINE, in_main, lower, lower_with_sources, run, run_on};
use pcc_runtime::{Cause, Host, Status, VolatileStore};

#[test]
fn a_bad_access_aborts_at_its_line() {
    let declarations = "struct s { int a[2], b; }; int *escape(void) { int x = 1, *p = &x; return p; }";
    for (body, expected) in [
        ("int a[2], i = 2; return a[i];", Cause::OutOfBounds),
        ("struct s s = {0}; int i = 2; s.a[i] = 1;", Cause::OutOfBounds),
        ("struct s s = {0}; return s.a[2];", Cause::OutOfBounds),
        ("struct s s = {0}; int *p = &s.a[1]; return p[1];", Cause::OutOfBounds),
        ("char *p = \"ab\", *q = \"cd\"; return p[3] + *q;", Cause::OutOfBounds),
        ("char to[2]; strcpy(to, \"ab\");", Cause::OutOfBounds),
        ("int *p = malloc(4); free(p); return *p;", Cause::Ended),
        ("int *p = malloc(4), *q = realloc(p, 8); return *p;", Cause::Ended),
        ("int *p = malloc(4); free(p); free(p);", Cause::Ended),
        ("return *escape();", Cause::Ended),
        ("struct s *p = 0; return p->b;", Cause::NotAnAddress),
        ("int x; union { int *p; long n; } u = {&x}; return u.n;", Cause::AddressBytes),
        ("return !calloc(1L << 32, 1L << 32);", Cause::NegativeSize),
        ("int x = 0; assert(x);", Cause::Assertion),
    ] {
        let (program, sources) = lower_with_sources(&in_main(declarations, body)).unwrap();
        let Status::Abort { cause, statement } = run(&program, b"").0 else { panic!("{body} ran to its end") };
        let line = sources.position(program.statement(statement).unwrap().span).line;
        assert_eq!((cause, line), (expected, BODY_LINE), "{body}");
    }
}

#[test]
fn a_call_through_a_pointer_to_no_such_function_aborts() {
    for pointer in ["0", "(int (*)(int))half"] {
        let declarations = "int same(int x) { return x; } double half(double x) { return x / 2; }";
        let program = lower(&in_main(declarations, &format!("int (*f)(int) = same; f = {pointer}; f(1);"))).unwrap();
        assert!(matches!(run(&program, b"").0, Status::Abort { cause: Cause::Assertion, .. }), "{pointer}");
    }
}

#[test]
fn a_function_frees_its_locals_on_every_way_out() {
    let declarations =
        "int f(int n) { char a[1000], b[n + 1]; a[0] = b[0] = 1; if (n == 1) return a[0]; if (n) return b[0]; }";
    let program = lower(&in_main(declarations, "for (int i = 0; i < 300; i++) f(i % 3);")).unwrap();
    let runnable = pcc_runtime::Program::from_encoded(&program.encode()).unwrap();
    assert_eq!(runnable.run(&[], &Default::default(), &mut ()).unwrap().peak_cells, 1003);
}

struct VolatileBytes(u32);

impl Host for VolatileBytes {
    fn volatile_store(&mut self, store: VolatileStore) {
        self.0 += store.length;
    }
}

#[test]
fn wipes_are_volatile_stores() {
    for (body, bytes) in [
        ("memset(key.bytes, 0, 12);", 0),
        ("explicit_bzero(key.bytes, 12);", 12),
        ("memset_explicit(key.bytes, 0, 12);", 12),
        ("void *(*volatile wipe)(void *, int, size_t) = memset; wipe(key.bytes, 0, 12);", 8 + 12),
        ("for (volatile char *p = key.bytes; p < key.bytes + 12;) *p++ = 0;", 12),
        ("((volatile struct key *)&key)->bytes[1] = 0;", 1),
        ("*(volatile struct key *)&key = (struct key){0};", 12),
        ("volatile struct { int a, b : 4; } s; s.a = 1, s.b = 2;", 5),
        ("volatile short local; local = 1, local++;", 4),
    ] {
        let mut host = VolatileBytes(0);
        let program = lower(&in_main("struct key { char bytes[12]; } key;", body)).unwrap();
        assert_eq!((run_on(&program, &mut host), host.0), (Status::Exit(0), bytes), "{body}");
    }
}
