//! What the reference interpreter does not cover: causes, memory, hosts and floating operators.

use crate::support::{self, run};
use pcc_runtime::{Buffers, Host, Interrupt, Limit, Limits, Program, Status};

fn load(text: &str) -> Program {
    Program::from_encoded(&support::parse(text, false).encode()).unwrap()
}

#[test]
fn each_abort_names_its_cause() {
    for (text, code) in [
        ("x := [nil]", "not-an-address"),
        ("putc(nil)", "not-an-integer"),
        ("p := cons(1); x := [p + 1]", "out-of-bounds"),
        ("p := cons(1); free(p); q := cons(2); x := [p]", "ended"),
        ("p := cons(1, 2); dispose(p); [p] := 1", "disposed"),
        ("p := cons(1, 2); free(p + 1)", "not-a-block-start"),
        ("p := alloc(-1)", "negative-size"),
        ("assert(nil)", "assertion"),
        ("@bytes; p := alloc(16); x := @u8[@window(p, 4) + 4]", "out-of-bounds"),
        ("@bytes; p := alloc(16); @ptr[p] := p; x := @i64[p]", "address-bytes"),
        ("@bytes; p := alloc(16); @ptr[p + 4] := p", "misaligned"),
    ] {
        let status = run(text).outcome.status;
        assert!(matches!(status, Status::Abort { cause, .. } if cause.code() == code), "{text}: {status:?}");
    }
}

#[test]
fn an_ended_block_never_comes_back() {
    let text = "old := cons(1); free(old);
        while i < 5000 do { p := cons(i); assert(old < p); if i % 3 then free(p); i := i + 1 }; x := [old]";
    assert!(matches!(run(text).outcome.status, Status::Abort { statement: 9, .. }));
}

#[test]
fn memory_is_bounded_even_where_no_cell_is_held() {
    let mut limits = Limits::default();
    limits.memory = 1 << 20;
    for text in ["while true do p := alloc(0)", "@bytes; while true do p := alloc(0)", "proc f() { f() } f()"] {
        assert_eq!(load(text).run(&[], &limits, &mut ()).unwrap().status, Status::Limit(Limit::Memory), "{text}");
    }
    let reuses = load("@bytes; while i < 10000 do { p := alloc(4096); @ptr[p] := p; free(p); i := i + 1 }");
    assert_eq!(reuses.run(&[], &limits, &mut ()).unwrap().status, Status::Exit(0));
}

#[test]
fn deep_recursion_needs_no_native_stack() {
    let program = load("input n; proc f(n) { if n then { r := f(n - 1) }; return r + 1 } x := f(n); print(x)");
    let mut host = Buffers::new(b"");
    assert_eq!(program.run(&[999_999], &Limits::default(), &mut host).unwrap().status, Status::Ok);
    assert_eq!(host.output, b"1000000\n");
    assert_eq!(program.run(&[1_000_000], &Limits::default(), &mut ()).unwrap().status, Status::Limit(Limit::Depth));
}

#[test]
fn a_host_can_end_the_run() {
    struct Impatient;
    impl Host for Impatient {
        fn write(&mut self, _: &[u8]) -> Result<(), Interrupt> {
            Err(Interrupt)
        }
    }
    let outcome = load("while true do print(1)").run(&[], &Limits::default(), &mut Impatient).unwrap();
    assert_eq!((outcome.status, outcome.steps), (Status::Interrupted, 2));
}

#[test]
fn each_input_needs_a_value() {
    let error = load("input a, b; print(a + b)").run(&[1], &Limits::default(), &mut ()).unwrap_err();
    assert_eq!(error.code(), "input-count");
}

#[test]
fn floating_operators_have_exact_results() {
    let bits = |number: f64| number.to_bits() as i64;
    let (nan, pi) = (0xfff8_0000_0000_0000_u64 as i64, std::f64::consts::PI);
    for (operator, a, b, expected) in [
        ("@fadd(a, b)", bits(0.1), bits(0.2), bits(0.1 + 0.2)),
        ("@fsub(a, b)", bits(f64::INFINITY), bits(f64::INFINITY), nan),
        ("@fmul(a, b)", bits(-0.0), bits(3.0), bits(-0.0)),
        ("@fdiv(a, b)", bits(-1.0), 0, bits(f64::NEG_INFINITY)),
        ("@fadd(a, b)", 0x7ff0_0000_0000_0001, nan, 0x7ff8_0000_0000_0001),
        ("@feq(a, b) + 2 * @fle(a, b)", nan, nan, 0),
        ("@feq(a, b) + 2 * @flt(a, b)", bits(-0.0), 0, 1),
        ("@ftoi(a) + @ftoi(b)", bits(-2.9), nan, -2),
        ("@ftoi(a) + @ftou(b)", bits(1e30), bits(-1.0), i64::MAX),
        ("@utof(a)", -1, 0, bits(2_f64.powi(64))),
        // Rounding to binary64 first would lose the 1, and give 2^60.
        ("@itof32(a)", (1 << 60) + (1 << 36) + 1, 0, bits(((1_u64 << 60) + (1 << 37)) as f64)),
        ("@f32(a)", bits(0.1), 0, bits(0.1_f32.into())),
        ("@f32bits(@f32value(a))", 0x7f80_0001, 0, 0x7f80_0001),
        ("@fsub(@round(a), @rint(a))", bits(2.5), 0, bits(1.0)),
        ("@fmod(a, b)", bits(-7.0), bits(4.0), bits(-3.0)),
        ("@pow(a, b)", bits(2.0), bits(10.0), bits(1024.0)),
        ("@ldexp(a, b)", bits(1.0), i64::MAX, bits(f64::INFINITY)),
        ("@atan2(a, b)", 0, bits(-1.0), bits(pi)),
        ("@sin(a)", bits(pi), 0, bits(1.224_646_799_147_353_2e-16)),
        ("@sqrt(a)", bits(-1.0), 0, nan),
    ] {
        let program = load(&format!("input a, b; output y; y := {operator}"));
        let outputs = program.run(&[a, b], &Limits::default(), &mut ()).unwrap().outputs;
        assert_eq!(outputs, [pcc_runtime::Value::Int(expected)], "{operator} of {a:#x} and {b:#x}");
    }
    assert_eq!(run("p := cons(1); print(@fadd(p, 0)); print(@sqrt(nil))").output(), b"nil\nnil\n");
}

#[test]
fn single_precision_operators_round_once_and_ignore_high_bits() {
    let bits = |number: f32| i64::from(number.to_bits());
    for (operator, a, b, expected) in [
        ("@sadd(a, b)", bits(0.1) | -1 << 32, bits(0.2), bits(0.1 + 0.2)),
        ("@ssub(a, b)", bits(f32::INFINITY), bits(f32::INFINITY), 0xffc0_0000),
        ("@smul(a, b)", 0x7f80_0001, 0xffc0_0002, 0x7fc0_0001),
        ("@sdiv(a, b)", bits(-1.0), bits(3.0), bits(-1.0 / 3.0)),
        ("@seq(a, b) + 2 * @slt(a, b) + 4 * @sle(a, b)", bits(-0.0), 0, 5),
        ("@ssqrt(a)", bits(2.0), 0, bits(std::f32::consts::SQRT_2)),
        ("@itos(a)", (1 << 60) + (1 << 36) + 1, 0, bits(((1_u64 << 60) + (1 << 37)) as f32)),
        ("@utos(a)", -1, 0, bits(2_f32.powi(64))),
        ("@stoi(a) + @stou(b)", bits(-2.9), bits(-1.0), -2),
    ] {
        let program = load(&format!("input a, b; output y; y := {operator}"));
        let outputs = program.run(&[a, b], &Limits::default(), &mut ()).unwrap().outputs;
        assert_eq!(outputs, [pcc_runtime::Value::Int(expected)], "{operator} of {a:#x} and {b:#x}");
    }
}

#[test]
fn long_code_and_long_loops_need_little_native_stack() {
    let straight = "@i32[p] := i; x := @i32[p]; i := i + x; q := alloc(8); free(q);".repeat(20_000);
    let program = load(&format!("@bytes; p := alloc(4); {straight} while n < 500000 do n := n + 1"));
    let thread = std::thread::Builder::new().stack_size(128 << 10);
    let outcome = thread.spawn(move || program.run(&[], &Limits::default(), &mut ())).unwrap().join().unwrap();
    assert_eq!(outcome.unwrap().status, Status::Exit(0));
}

#[test]
fn an_audit_finds_each_kind_of_false_note() {
    use pcc_format::note::Note;
    // The statement after this has its first note at index 5.
    let start = "@bytes; p := alloc(8); @ptr[p] := p;";
    for (statement, index, note) in [
        ("x := p", 0, Note::INTEGER),
        ("x := 1", 1, Note::ADDRESS),
        ("x := @window(p, 4)", 1, Note::WHOLE),
        ("x := @u8(300)", 1, Note::IDENTITY),
        ("x := @i32[p + 8]", 1, Note::PROVED),
        ("@i32[p] := 1", 2, Note::PLAIN),
        ("q := alloc(1); free(q)", 1, Note::PERMANENT),
    ] {
        let encoded = support::parse(&format!("{start} {statement}"), false).encode();
        let is_false = |notes: &[Note]| {
            let outcome = pcc_runtime::observe::audit(&encoded, notes).unwrap().run(&[], &Limits::default(), &mut ());
            matches!(outcome.unwrap().status, Status::Abort { cause: pcc_runtime::Cause::FalseNote, .. })
        };
        assert!(is_false(&[vec![Note::UNKNOWN; 5 + index], vec![note]].concat()) && !is_false(&[]), "{statement}");
    }
}
