//! On random programs and on every heap, the runtime does what the reference interpreter does.

mod generator;
mod reference;
#[path = "../support/mod.rs"]
mod support;

use generator::{Generator, Language};
use pcc_runtime::Status;
use std::collections::BTreeSet;

/// Runs so many programs, or `PCC_SOAK` times as many, and sees that they abort for at least these causes.
fn agrees_on(language: Language, programs: u64, causes: &str) {
    let programs = programs * std::env::var("PCC_SOAK").map_or(1, |factor| factor.parse().unwrap());
    let (mut ended, mut limited, mut met) = (0, 0, BTreeSet::new());
    for seed in 0..programs {
        let mut generator = Generator::new(language, seed);
        let text = generator.program();
        let encoded = support::parse(&text, language == Language::Paper).encode();
        for max_steps in [600, generator.rng.u64(..30)] {
            match std::panic::catch_unwind(|| reference::assert_agrees(&encoded, max_steps)) {
                Ok(Status::Abort { cause, .. }) => drop(met.insert(cause.code())),
                Ok(Status::Limit(_)) => limited += 1,
                Ok(_) => ended += 1,
                Err(_) => panic!("seed {seed}, at most {max_steps} steps:\n{text}"),
            }
        }
    }
    assert!(ended > programs / 2 && limited > programs / 4, "{ended} ended, and {limited} reached a limit");
    assert!(causes.split(' ').all(|cause| met.contains(cause)), "only {met:?} were met");
}

#[test]
fn on_cells() {
    agrees_on(Language::Cells, 2_000, "not-an-address not-an-integer out-of-bounds ended disposed");
}

#[test]
fn on_the_papers_heap() {
    agrees_on(Language::Paper, 1_000, "not-an-address out-of-bounds");
}

#[test]
fn on_bytes() {
    agrees_on(Language::Bytes, 3_000, "address-bytes misaligned out-of-bounds ended division-by-zero negative-size");
}

#[test]
fn on_a_numbered_heap() {
    agrees_on(Language::Numbered, 4_000, "read-only out-of-bounds ended not-an-integer");
}

#[test]
fn in_modules() {
    agrees_on(Language::Module, 3_000, "assertion read-only out-of-bounds ended");
}

#[test]
fn with_more_locals_than_registers() {
    let many: String = (0..70_000).map(|number| format!("v{number} := {number};")).collect();
    let text = format!(
        "proc f(x, y) {{ return x - y }} {many} p := cons(v69999, v1); [p] := v69998 + v69997 * v2; last := [p];
         while last > 209990 do last := f(last, v1); print(last); dispose(p + 1)"
    );
    assert_eq!(reference::assert_agrees(&support::parse(&text, false).encode(), 100_000), Status::Ok);
}
