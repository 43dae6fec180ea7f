//! A guard folds only if it comes out one way for every value that its operands' types allow.

use crate::harness::*;
use pcc_analysis::certificate::Tag;

/// Statements that give `{}` each kind of type.
const OPERANDS: [&str; 12] = [
    "{} := 0",
    "{} := 1",
    "{} := 2",
    "{} := nil",
    "{} := p",
    "{} := a",
    "{} := 1; if a then {} := nil",
    "{} := 0; if a then {} := nil",
    "{} := 1; if a then {} := p",
    "{} := 0; if a then {} := p + a",
    "{} := nil; if a then {} := p",
    "{} := [nil]",
];

/// The producer has its own evaluator. Both must find the same guards constant, and a run must bear them out.
fn compare(expression: &str, x: &str, y: &str) {
    let (x, y) = (x.replace("{}", "x"), y.replace("{}", "y").replace("if a", "if b"));
    for test in ["z", "z = nil", "z = 1"] {
        let subject = case(&format!(
            "input a, b; p := cons(0); {x}; {y}; z := {expression};\nif {test} then // fold\nskip else skip; print(1)"
        ));
        let (source, mut certificate) = (subject.program.encode(), subject.certificate());
        let guard = subject.program.statement_count() - 2;
        let found = *tag(&mut certificate, guard);
        let is_dead_end = x.contains("[nil]") || y.contains("[nil]");
        for (claim, truth) in [(Tag::KeepTrue, "1"), (Tag::KeepFalse, "0")] {
            *tag(&mut certificate, guard) = claim;
            let is_accepted = pcc_checker::derive(&source, &certificate.to_bytes()).is_ok();
            assert!(
                is_accepted == (claim == found) || (is_dead_end && is_accepted && found == Tag::Keep),
                "{x}; {y}; {expression}; {test}: {claim:?}"
            );
            if is_accepted && !is_dead_end {
                let shown =
                    case(&format!("input a, b; p := cons(0); {x}; {y}; z := {expression}; print(not not ({test}))"))
                        .program
                        .encode();
                for inputs in [[0, 0], [0, 1], [1, 0], [2, 2]] {
                    let run = pcc_runtime::observe::observe(&shown, &inputs, b"", 100).unwrap();
                    assert_eq!(run.output().trim_ascii(), truth.as_bytes(), "{x}; {y}; {expression}; {test}");
                }
            }
        }
    }
}

#[test]
fn binary_operators() {
    for operator in ["+", "-", "/", "=", "!=", "<", "and", "or"] {
        OPERANDS.iter().for_each(|x| OPERANDS.iter().for_each(|y| compare(&format!("x {operator} y"), x, y)));
    }
}

#[test]
fn unary_and_floating_operators() {
    for expression in ["x", "not x", "-x", "@u8(x)", "@sqrt(x)", "@fadd(x, y)"] {
        OPERANDS.iter().for_each(|x| compare(expression, x, OPERANDS[0]));
    }
}
