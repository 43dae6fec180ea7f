//! Valid programs and certificates whose checking would take more than linear work. Each shape is accepted while it
//! is small, which shows that the refusal of the large one is for its cost.

use crate::{check, verdict};
use pcc_analysis::certificate::{Cell, Certificate, Integers, Signature, Site, Status, Step, Tag, Type};
use pcc_format::limits::Limit;
use pcc_ir::{Op, SourceFile, Sources};

const ANY: Type = Type { integers: Integers::Any, may_be_nil: true, set: None, is_stale: false };

/// A program that has no globals, and the certificate that keeps it all, with a site for each `cons`.
fn kept(text: &str) -> (Vec<u8>, Vec<u8>) {
    let sources = Sources { files: vec![SourceFile::new("hostile.wp", text)] };
    let program = pcc_whilep::parse(&sources, &Default::default()).unwrap();
    let mut certificate = Certificate { cells: vec![Cell::Fixed(ANY)], ..Certificate::default() };
    for procedure in &program.procedures {
        certificate
            .signatures
            .push(Signature { status: Status::Kept, types: vec![ANY; procedure.parameters as usize + 1] });
        certificate.steps.push(Step::Bit(false));
        for stmt in procedure.body.iter().filter(|stmt| !matches!(stmt.op, Op::Else | Op::End)) {
            certificate.steps.push(Step::Rule(Tag::Keep, Tag::Keep));
            match stmt.op {
                Op::While => certificate.steps.extend([Step::Bit(false); 2]),
                Op::Cons { fields, .. } => {
                    certificate.steps.push(Step::Bit(false));
                    certificate.sites.push(Site { shape: fields as u16, marks: Some((false, false)) });
                    certificate.cells.extend((0..fields).map(|_| Cell::Private));
                }
                _ => {}
            }
        }
    }
    certificate.signatures.pop();
    (program.encode(), certificate.to_bytes())
}

fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

fn assignments(count: usize) -> String {
    each(count, |index| format!("v{index} := c;"))
}

#[track_caller]
fn costs_too_much(large: usize, shape: impl Fn(usize) -> String) {
    for (size, expected) in [(40, "accepted"), (large, "work-limit")] {
        let (program, certificate) = kept(&format!("input c; {} print(c)", shape(size)));
        assert_eq!(verdict(&program, &certificate, 128 << 20), expected, "at size {size}");
    }
}

#[track_caller]
fn takes_linear_memory(large: usize, shape: impl Fn(usize) -> String) {
    let [small, large] = [large / 10, large].map(|size| {
        let (program, certificate) = kept(&format!("input c; {} print(c)", shape(size)));
        check(&program, &certificate, usize::MAX).unwrap().peak_memory()
    });
    assert!(large <= 16 * small, "{small} bytes, then {large}");
}

#[test]
fn a_wide_state_joined_at_many_jumps() {
    costs_too_much(5_000, |size| format!("l: {{ {} {} }};", assignments(size), "if c then break l;".repeat(size)));
}

#[test]
fn a_wide_state_compared_at_many_ways_back() {
    let shape = |size| {
        let (changes, jumps) = (each(size, |index| format!("v{index} := 1;")), "if c then continue;".repeat(size));
        format!("{} while c do {{ {changes} {jumps} }};", assignments(size))
    };
    costs_too_much(5_000, shape);
}

#[test]
fn a_wide_state_carried_out_of_deep_nesting() {
    costs_too_much(5_000, |size| {
        let changes = each(size, |index| format!("v{index} := 1;"));
        format!("{} {changes} {};", each(size, |index| format!("l{index}: {{")), "}".repeat(size))
    });
}

#[test]
fn a_points_to_set_that_grows_at_every_join() {
    costs_too_much(10_000, |size| format!("p := nil; {}", "if c then p := cons(0);".repeat(size)));
}

#[test]
fn a_large_points_to_set_used_many_times() {
    for statement in ["x := [p];", "[p] := c;", "x := p + 1;", "free(p);"] {
        costs_too_much(500, |size| {
            format!("p := nil; {} {}", "if c then p := cons(0);".repeat(size), statement.repeat(size * size / 10))
        });
    }
}

#[test]
fn a_wide_block_read_at_any_offset_many_times() {
    costs_too_much(5_000, |size| format!("p := cons(0{}); {}", ", 0".repeat(size), "x := [p + c];".repeat(size)));
}

#[test]
fn the_deepest_nesting() {
    for opener in ["if c then {", "while c do {"] {
        takes_linear_memory(Limit::Nesting.max(), |depth| {
            format!("{} putc(c) {};", opener.repeat(depth), "}".repeat(depth))
        });
    }
}

#[test]
fn a_long_chain_of_calls() {
    takes_linear_memory(50_000, |length| {
        let chain = each(length, |index| format!("proc f{}(x) {{ f{index}(x) }}", index + 1));
        format!("proc f0(x) {{ putc(x) }} {chain} f{length}(c);")
    });
}

#[test]
fn every_budget_below_the_peak_is_a_limit() {
    let (program, certificate) =
        kept("input c; proc f(x) { return x } p := cons(c, 1); if c then p := cons(p); y := f(c); print(y)");
    let peak = check(&program, &certificate, usize::MAX).unwrap().peak_memory();
    for budget in (0..peak).rev().step_by(7) {
        assert_eq!(verdict(&program, &certificate, budget), "memory-limit");
    }
}
