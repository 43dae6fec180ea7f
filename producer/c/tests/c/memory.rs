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
        ("int x, y; long far = (long)&x + (1 << 20); return *(int *)far + y;", Cause::NotAnAddress),
        ("int *p = malloc(4); long n = (long)p; free(p); return *(int *)n;", Cause::NotAnAddress),
        ("return *(volatile int *)0x40000000;", Cause::NotAnAddress),
        ("struct s s = {0}; char *p = (char *)s.a; return ((struct s *)p)->a[2];", Cause::OutOfBounds),
        ("struct s s = {0}; memset(s.a, 0, 13);", Cause::OutOfBounds),
        ("struct { struct s all[1]; int more[3]; } t; memset(t.all + 1, 0, 12);", Cause::OutOfBounds),
        ("char *p = \"ab\"; *p = 0;", Cause::ReadOnly),
        ("static const int table[] = {1, 2}; *(int *)table = 0;", Cause::ReadOnly),
        ("int n = 0; n = 1 / n;", Cause::DivisionByZero),
        ("long n = 1L << 32; return 1 % (int)n;", Cause::DivisionByZero),
        ("char *p = __builtin_alloca(2); return p[2];", Cause::OutOfBounds),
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
fn a_jump_into_a_call_that_has_returned_aborts() {
    let declarations = "jmp_buf place; int mark(void) { return setjmp(place); }";
    for body in ["mark(); longjmp(place, 1);", "longjmp(place, 1);", "void *p = &&end; goto *(p + 1); end:;"] {
        let program = lower(&in_main(declarations, body)).unwrap();
        assert!(matches!(run(&program, b"").0, Status::Abort { cause: Cause::Assertion, .. }), "{body}");
    }
}

#[test]
fn a_function_frees_its_locals_on_every_way_out() {
    let declarations =
        "int f(int n) { char a[1000], b[n + 1]; a[0] = b[0] = 1; if (n == 1) return a[0]; if (n) return b[0]; }";
    let program = lower(&in_main(declarations, "for (int i = 0; i < 300; i++) f(i % 3);")).unwrap();
    assert_eq!(peak_cells(&program), 1003);
}

#[test]
fn a_jump_frees_the_blocks_of_the_calls_that_it_leaves() {
    let declarations = "jmp_buf place; void f(int n) { char a[99]; for (int i = 0; i < 3; i++) __builtin_alloca(99);\
                        if (n) f(n - 1); longjmp(place, *a); }";
    let peak = |rounds: u32| {
        let body = format!("for (int i = 0; i < {rounds}; i++) if (!setjmp(place)) f(2);");
        peak_cells(&lower(&in_main(declarations, &body)).unwrap())
    };
    assert_eq!(peak(1), peak(20));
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

#[test]
fn a_barrier_keeps_the_wipe_before_it() {
    let declarations = "#define BARRIER(p) __asm__ volatile(\"\" : : \"r\"(p) : \"memory\")\n\
                        static void zero(char *p, int n) { while (n--) *p++ = 0; }\
                        static void wipe(void *p, int n) { memset(p, 0, n); BARRIER(p); }\
                        static void barrier(void *p) { BARRIER(p); }";
    for (body, bytes) in [
        ("key[0] = key[1] = 5; BARRIER(key); key[2] = 1;", 2),
        ("wipe(key, 12);", 12),
        ("zero(key, 12); BARRIER(key);", 12),
        ("memset(key, 0, 12); barrier(key);", 12),
        ("memcpy(key, \"0123456789a\", 12); BARRIER(key);", 12),
        ("memset(key, 0, 12); __asm__(\"\" : : \"r\"(key));", 0),
    ] {
        let mut host = VolatileBytes(0);
        let program = lower(&in_main(declarations, &format!("char key[12]; {body}"))).unwrap();
        assert_eq!((run_on(&program, &mut host), host.0), (Status::Exit(0), bytes), "{body}");
    }
}

fn peak_cells(program: &pcc_ir::Program) -> u64 {
    let runnable = pcc_runtime::Program::from_encoded(&program.encode()).unwrap();
    runnable.run(&[], &Default::default(), &mut ()).unwrap().peak_cells
}
