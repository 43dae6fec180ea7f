//! What random programs seldom reach: deep recursion, reused descriptors, and the process around the code.

use crate::{Subject, parse};
use pcc_runtime::{Cause, Host, Interrupt, Limit, Limits, Status};

fn subject(text: &str) -> Subject {
    Subject::unverified(text, &parse(&format!("@bytes; @numbered; {text}")))
}

fn run(text: &str) -> (String, Status) {
    let seen = subject(text).agrees(&[0x7ff0_0000_0000_0001], b"", &Limits::default());
    (String::from_utf8(seen.output()).unwrap().replace('\n', " "), seen.outcome.status)
}

fn cause(status: Status) -> Option<Cause> {
    if let Status::Abort { cause, .. } = status { Some(cause) } else { None }
}

const ENDLESS: &str =
    "proc down(n) { own := alloc(8); @i64[own] := n; x := down(n + 1); free(own); return x }; x := down(0)";

#[test]
fn endless_recursion_reaches_the_limit_on_depth() {
    assert_eq!(run(ENDLESS).1, Status::Limit(Limit::Depth));
}

#[test]
fn with_no_limit_on_depth_it_reaches_that_on_memory() {
    let limits = Limits::new(u64::MAX, u64::MAX, u64::MAX, 1 << 24);
    assert_eq!(subject(ENDLESS).fast.run(&[], &limits, &mut ()).unwrap().status, Status::Limit(Limit::Memory));
}

#[test]
fn a_leak_reaches_the_limit_on_memory() {
    let limits = Limits::new(u64::MAX, u64::MAX, 10, 1 << 20);
    let outcome = subject("global g; while 1 do g := alloc(0)").fast.run(&[], &limits, &mut ()).unwrap();
    assert_eq!(outcome.status, Status::Limit(Limit::Memory));
}

#[test]
fn ended_blocks_stay_ended_and_ordered_while_descriptors_are_reused() {
    let churn = "proc churn(n) { while n > 0 do { g := alloc(n & 63); h := @window(g, 9); free(g); n := n - 1 } }";
    let make = "proc make(n) { if n > 9 then n := make(n); p := alloc(16 + n); return p }";
    for (keep, fetch) in [
        ("kept := a", "a := kept"),
        ("", ""),
        ("@ptr[box] := a", "a := @ptr[box]"),
        ("@ptr[own] := a", "a := @ptr[own]"),
    ] {
        let (output, status) = run(&format!(
            "global g, h, kept; {churn}; {make};
            proc test(box) {{
              own := alloc(8); a := make(0); b := make(1); w := @window(b, 8); a := @window(a, 4); free(a); {keep};
              churn(20000); {fetch};
              c := make(2); print(a < b); print(a < c); print(a = c); @i64[w] := 1; free(b); @check_load(@u8[c]);
              if c < a then x := @i8[w]; x := @i8[a]
            }};
            box := alloc(8); test(box); test(box)"
        ));
        assert_eq!((output.as_str(), cause(status)), ("1 1 0 ", Some(Cause::Ended)), "{keep}");
    }
}

#[test]
fn a_window_that_outlives_a_collection_ends_with_its_block() {
    let (_, status) = run("global w, h; p := alloc(40000); w := @window(p, 8); i := 0;
        while i < 30000 do { h := @window(p + i, 8); @u8[h] := i; i := i + 1 }; x := @u8[w]; free(p); x := @u8[w]");
    assert_eq!(cause(status), Some(Cause::Ended));
}

#[test]
fn blocks_that_come_and_go_take_no_more_memory() {
    let churn = subject("global g; i := 0; while i < 500000 do { g := alloc(24); free(g); i := i + 1 }");
    assert_eq!(churn.fast.run(&[], &Limits::new(u64::MAX, 24, 10, 1 << 18), &mut ()).unwrap().status, Status::Exit(0));
}

#[test]
fn a_reused_block_holds_zeros_and_no_address() {
    for length in [16, 100, 5000, 5_000_000] {
        let text = format!(
            "global g; i := 0; while i < 3 do {{ g := alloc({length}); x := @ptr[g]; print(x); x := @ptr[g + {length} / 8 * 8 - 8];
            print(x); @ptr[g] := g; @ptr[g + {length} / 8 * 8 - 8] := g; free(g); i := i + 1 }}"
        );
        assert_eq!(run(&text).0, "0 ".repeat(6));
    }
}

#[test]
fn a_loop_sees_its_block_end() {
    let text = "proc drop(p, n) { if n = 99 then drop(p, n); if n = 2 then free(p) };
        proc sum(p) { i := 0; while i < 8 do { j := 0; while j < 2 do { x := @u8[p + j]; j := j + 1 }; print(i); drop(p, i); i := i + 1 } };
        input n; p := alloc(n & 15); p := alloc(2 + (n & 15)); sum(p)";
    let (output, status) = run(text);
    assert_eq!((output.as_str(), cause(status)), ("0 1 2 ", Some(Cause::Ended)));
}

#[test]
fn only_the_sixteen_blocks_that_ended_last_keep_their_numbers() {
    let (output, _) = run("first := alloc(1); n := @number(first); free(first); i := 0;
        while i < 17 do { if i > 14 then { n := @number(first); print(n) }; p := alloc(1); n := @number(p); free(p); i := i + 1 }");
    assert_eq!(output, "4294967296 2147483648 ");
}

#[test]
fn of_two_nans_the_first_is_the_result() {
    let (output, _) = run("input nan; global g; p := alloc(8); @i64[p] := nan + 1; g := nan + 2; i := 0;
        while i < 2 do { x := @i64[p]; print(@fadd(x, @fsub(nan, 0)) & 7); print(@fmul(g, @fsub(nan, 0)) & 7); i := i + 1 }");
    assert_eq!(output, "2 3 2 3 ");
}

#[test]
fn a_panic_of_the_host_reaches_the_caller() {
    struct Panicking;
    impl Host for Panicking {
        fn write(&mut self, _: &[u8]) -> Result<(), Interrupt> {
            std::panic::resume_unwind(Box::new(7))
        }
    }
    let subject = subject("putc(1)");
    let run = std::panic::AssertUnwindSafe(|| subject.fast.run(&[], &Limits::default(), &mut Panicking));
    assert_eq!(std::panic::catch_unwind(run).unwrap_err().downcast_ref(), Some(&7));
}

#[test]
#[cfg(target_os = "linux")]
fn no_page_is_writable_and_executable() {
    let _loaded = subject("putc(1)");
    let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
    let anonymous =
        || maps.lines().map(|line| line.split_whitespace().collect::<Vec<_>>()).filter(|fields| fields.len() == 5);
    assert!(anonymous().any(|fields| fields[1] == "r-xp"));
    assert!(!maps.contains(" rwx"));
}
