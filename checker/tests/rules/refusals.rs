//! What a refusal says.

use crate::harness::*;
use pcc_analysis::certificate::{Certificate, Step};
use pcc_checker::Refusal;

fn refusal(text: &str, lie: impl FnOnce(&mut Certificate)) -> Refusal {
    let subject = case(text).all_fixed();
    let mut certificate = subject.certificate();
    lie(&mut certificate);
    pcc_checker::derive(&subject.program.encode(), &certificate.to_bytes()).unwrap_err()
}

#[test]
fn it_names_the_rule_the_statement_and_the_cause() {
    let refusal = refusal("x := 1;\nprint(x) // remove", |_| ());
    assert_eq!(refusal.to_string(), "rule `effect` fails at statement 2: an effect is removed");
    assert_eq!((refusal.code(), refusal.statement(), refusal.is_limit()), ("effect-removed", Some(2), false));
}

#[test]
fn at_an_end_it_names_what_ends() {
    let forget = |it: &mut Certificate| it.steps.retain(|step| !matches!(step, Step::Invariant(..)));
    for (refusal, start) in [
        (refusal("input a; x := 0; while a do x := 1; print(x)", forget), "rule `loop` fails at statement 3"),
        (
            refusal("proc f() { print(1) } f()", |it| it.signatures[0].types[0] = NIL),
            "rule `procedure` fails at statement 1",
        ),
        (refusal("output y;\ny := 1 // remove", |_| ()), "rule `program` fails at statement 1"),
    ] {
        assert!(refusal.to_string().starts_with(start), "{refusal}");
    }
}

#[test]
fn before_the_first_statement_it_names_none() {
    assert_eq!(refusal("global g; print(g)", |it| *wide(it, 0) = NIL).statement(), None);
}
