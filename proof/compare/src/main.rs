//! Holds the Rust checker and runtime to the checker and semantics that are extracted from the proof.

mod annotations;
mod certificate;
mod judge;
#[allow(dead_code)]
#[path = "../../../checker/tests/random/lies.rs"]
mod lies;
#[allow(dead_code)]
#[path = "../../../checker/tests/random/programs/mod.rs"]
mod programs;
mod random;
mod syntax;
#[allow(dead_code)]
#[path = "../../../checker/tests/ranges/programs.rs"]
mod walks;

use judge::{Difference, Judge, Outcome};
use pcc_format::bundle::Bundle;
use pcc_format::bytes::Reader;
use pcc_format::limits::Limit;
use std::process::ExitCode;

const USAGE: &str = "usage: compare MODEL random CASES [FIRST_SEED]   compares random programs
       compare MODEL bundles FILE...             says of each bundle how much of it is proved
       compare MODEL inside FILE...              fails unless each is wholly proved, if need be without its ranges";

/// Goes on until both checkers have accepted `cases` cases.
fn random(judge: &mut Judge, cases: u64, first_seed: u64) -> Result<(), Difference> {
    let mut seed = first_seed;
    while judge.tally.agreed < cases {
        random::compare(judge, seed)?;
        seed += 1;
    }
    println!("{:>8}  programs", seed - first_seed);
    Ok(())
}

/// A certificate with ranges starts with a section that holds its marks.
fn without_ranges(certificate: &[u8]) -> Result<&[u8], Difference> {
    let mut reader = Reader::new(certificate);
    reader.section(Limit::FileBytes).map_err(|error| error.to_string())?;
    Ok(&certificate[..certificate.len() - reader.rest().len()])
}

fn bundle(judge: &mut Judge, file: &str, must_be_inside: bool) -> Result<(), Difference> {
    let bytes = std::fs::read(file).map_err(|error| error.to_string())?;
    let bundle = Bundle::read(&bytes).map_err(|error| error.to_string())?;
    let mut outcome = judge.check(bundle.program, bundle.certificate, true)?;
    println!("{file}: {outcome}");
    if must_be_inside && outcome == Outcome::GivenVerdicts {
        outcome = judge.check(bundle.program, without_ranges(bundle.certificate)?, true)?;
        println!("{file}, with its marks alone: {outcome}");
    }
    let is_enough =
        if must_be_inside { matches!(outcome, Outcome::Inside { .. }) } else { outcome != Outcome::Refused };
    is_enough.then_some(()).ok_or(outcome.to_string())
}

fn bundles(judge: &mut Judge, files: &[&str], must_be_inside: bool) -> Result<(), Difference> {
    files.iter().try_for_each(|file| bundle(judge, file, must_be_inside).map_err(|why| format!("{file}: {why}")))
}

fn compare(arguments: &[&str]) -> Result<(), Difference> {
    let [model, command @ ..] = arguments else { return Err(USAGE.into()) };
    // A random program that runs for long most likely never ends.
    let max_steps = if command.first() == Some(&"random") { 5_000 } else { 100_000 };
    let judge = &mut Judge::start(model.as_ref(), max_steps).map_err(|error| format!("{model}: {error}"))?;
    let number = |text: &str| text.parse().map_err(|_| format!("`{text}` is not a number"));
    match command {
        ["random", cases] => random(judge, number(cases)?, 0),
        ["random", cases, first_seed] => random(judge, number(cases)?, number(first_seed)?),
        ["bundles", files @ ..] => bundles(judge, files, false),
        ["inside", files @ ..] => bundles(judge, files, true),
        _ => Err(USAGE.into()),
    }?;
    print!("{}", judge.tally);
    Ok(())
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match compare(&arguments.iter().map(String::as_str).collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(difference) => {
            eprintln!("error: {difference}");
            ExitCode::FAILURE
        }
    }
}
