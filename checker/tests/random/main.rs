//! Seeded property tests: whatever the checker accepts keeps the promise, and it accepts all that the producer makes.
//!
//! `PCC_ROUNDS=100` runs a hundred times as many programs.

mod judge;
mod lies;
mod paper;
mod programs;
mod runs;

use fastrand::Rng;
use judge::{RULES, Subject, Tally};
use pcc_analysis::certificate::{Certificate, Tag};
use pcc_analysis::{Action, Wish, certify_wishes, optimize_within};
use pcc_ir::{Check, Heap, Op, Program};
use programs::{Generator, KINDS};
use runs::Ending;

fn for_each_program(
    seed: u64,
    count: u64,
    generate: fn(&mut Generator<'_>) -> String,
    mut test: impl FnMut(&mut Rng, &Subject),
) {
    let rounds: u64 = std::env::var("PCC_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    for number in 0..count * rounds {
        let (mut rng, kind) = (Rng::with_seed(seed << 32 | number), KINDS[number as usize % KINDS.len()]);
        let text = generate(&mut Generator::new(&mut rng, kind));
        test(&mut rng, &Subject::new(text, kind));
    }
}

/// Now and then so small that sites are merged.
fn set_size(rng: &mut Rng) -> usize {
    if rng.u8(..4) == 0 { rng.usize(1..6) } else { usize::MAX }
}

/// The best certificate for the wishes, with all, some or none of the cells tracked.
fn certify(rng: &mut Rng, program: &Program, wishes: &[Wish]) -> Certificate {
    let tracked = [u64::MAX, u64::MAX, rng.u64(..), 0][rng.usize(..4)];
    certify_wishes(program, wishes, set_size(rng), |cell| tracked >> (cell % 64) & 1 == 1).unwrap().1
}

#[test]
fn every_produced_bundle_is_accepted_and_keeps_the_promise() {
    let [mut runs, mut ended, mut aborted, mut statements, mut removed] = [[0; KINDS.len()]; 5];
    for_each_program(
        1,
        3_000,
        |generator| generator.program(),
        |rng, subject| {
            let set_size = set_size(rng);
            let optimization = optimize_within(&subject.program, set_size).unwrap();
            let is_expected = |notice: &String| set_size < usize::MAX && !notice.contains("internal error");
            assert!(optimization.notices.iter().all(is_expected), "{:?}\n{}", optimization.notices, subject.text);
            let verified = pcc_checker::verify(&optimization.bundle, &subject.program.pin()).unwrap();
            subject.assert_promise(&verified, || pcc_whilep::print(&optimization.plan.apply(&subject.program)));
            let kind = KINDS.iter().position(|&kind| kind == subject.kind).unwrap();
            aborted[kind] += subject.runs.iter().filter(|run| matches!(run.ending, Ending::Abort(_))).count();
            runs[kind] += subject.runs.len();
            ended[kind] += subject.runs.iter().filter(|run| run.ended()).count();
            for (index, _) in subject.program.stmts().enumerate().filter(|(_, stmt)| stmt.op.is_statement()) {
                statements[kind] += 1;
                removed[kind] += usize::from(optimization.plan.action(index) == Action::Removed);
            }
        },
    );
    println!(
        "{ended:?} of {runs:?} runs ended, and {aborted:?} aborted; {removed:?} of {statements:?} statements were removed"
    );
    for kind in 0..KINDS.len() {
        assert!(aborted[kind] * 20 > runs[kind] || !KINDS[kind].keeps_aborts, "too few runs abort");
        assert!(ended[kind] * 2 > runs[kind], "too few runs end for this test to mean much");
        assert!(removed[kind] * 5 > statements[kind], "too little is removed for this test to mean much");
    }
}

#[test]
fn on_the_papers_heap_each_statement_gets_the_rule_that_the_papers_systems_give() {
    let mut seen = std::collections::BTreeSet::new();
    for_each_program(
        7,
        3_000,
        |generator| generator.program(),
        |_, subject| {
            let program = &subject.program;
            if program.heap == Heap::Paper {
                let plan = optimize_within(program, usize::MAX).unwrap().plan;
                for (index, rule) in paper::rules(program).into_iter().enumerate().filter(|(_, rule)| !rule.is_empty())
                {
                    assert_eq!(plan.rule(index).name(), rule, "statement {index} of\n{}", subject.text);
                    assert_eq!(plan.action(index) == Action::Removed, ["ass1", "lok1", "mut1"].contains(&rule));
                    seen.insert(rule);
                }
            }
        },
    );
    assert_eq!(seen.len(), 12, "{seen:?}");
}

#[test]
fn every_accepted_random_plan_keeps_the_promise() {
    let mut tally = Tally::default();
    for_each_program(
        2,
        900,
        |generator| generator.program(),
        |rng, subject| {
            let honest = lies::honest_wishes(&subject.program);
            for _ in 0..12 {
                let mut wishes = honest.clone();
                lies::change_wishes(rng, &mut wishes);
                let certificate = certify(rng, &subject.program, &wishes);
                subject.judge(&certificate, &mut tally);
                let disagree = ["malformed", "invariant", "signature", "cell-type"]
                    .iter()
                    .any(|code| tally.codes.contains_key(code));
                assert!(
                    !disagree,
                    "the certifier and the checker disagree: {:?}\n{}\n{certificate:?}",
                    tally.codes, subject.text
                );
            }
        },
    );
    let never_refused_when_certified_well = ["assign", "block", "procedure", "recover"];
    let rules: Vec<&str> = RULES.into_iter().filter(|rule| !never_refused_when_certified_well.contains(rule)).collect();
    tally.assert_both_verdicts_on(&rules);
    tally.assert_refusals(&["stale-operand", "stale-output", "stale-read", "effect-removed", "jump-removed"]);
    tally.assert_refusals(&["loop-removed", "call-removed", "leak", "paper-heap", "check-removed"]);
    assert_eq!(tally.tags.len(), Tag::CODED.len(), "some tag was never accepted");
}

#[test]
fn the_producer_leaves_no_statement_that_the_checker_would_let_go() {
    let mut tally = Tally::default();
    for_each_program(
        6,
        450,
        |generator| generator.program(),
        |_, subject| {
            let (program, honest) = (&subject.program, lies::honest_wishes(&subject.program));
            let is_left = |&(index, stmt): &(usize, &pcc_ir::Stmt)| stmt.op.is_statement() && !honest[index].remove;
            for (index, stmt) in program.stmts().enumerate().filter(is_left).filter(|_| program.heap != Heap::Paper) {
                let mut wishes = honest.clone();
                wishes[index].remove = true;
                let certificate = certify_wishes(program, &wishes, usize::MAX, |_| true).unwrap().1;
                let place = stmt.span.start as usize;
                assert!(
                    !subject.judge(&certificate, &mut tally),
                    "{}<<{}",
                    &subject.text[..place],
                    &subject.text[place..]
                );
            }
        },
    );
    tally.assert_refusals(&["stale-operand", "stale-output", "leak", "call-removed"]);
}

/// Each way to treat one statement.
fn options(program: &Program, op: Op) -> Vec<Wish> {
    let keep = Wish { fold: program.heap != Heap::Paper, ..Wish::default() };
    let remove = Wish { remove: true, ..keep };
    let check = Wish { leave_check: true, hold: true, ..keep };
    match op {
        Op::Else | Op::End => vec![keep],
        _ if program.keeps_aborts && Check::of(op).is_some() => vec![keep, remove, check],
        Op::Store { .. } | Op::Fill { .. } | Op::Data { .. } => vec![keep, remove, Wish { hold: true, ..remove }],
        Op::If => vec![keep, remove, Wish { fold: false, ..keep }],
        Op::Return => vec![keep, remove, Wish { zero: 1, ..keep }],
        _ => vec![keep, remove],
    }
}

/// Each way to zero a statement's operands that are not 0 already, and to drop its result.
fn zeroings(stmt: &pcc_ir::Stmt) -> Vec<Wish> {
    let (can_hold, can_drop) = (matches!(stmt.op, Op::Cons { .. }), matches!(stmt.op, Op::Call { to: Some(_), .. }));
    let is_worth_zeroing =
        |zero: &u64| (0..).zip(&stmt.operands).all(|(at, it)| zero >> at & 1 == 0 || it.as_int() != Some(0));
    let masks = (0..1 << stmt.operands.len())
        .filter(is_worth_zeroing)
        .filter(|_| can_hold || matches!(stmt.op, Op::Call { .. }));
    let both = |zero| {
        [false, true].map(|other| Wish {
            zero,
            hold: other && can_hold,
            drop_result: other && can_drop,
            ..Wish::default()
        })
    };
    let mut wishes: Vec<Wish> = masks.flat_map(both).filter(|wish| wish.zero != 0 || wish.drop_result).collect();
    wishes.dedup();
    wishes
}

#[test]
fn every_accepted_plan_of_a_tiny_program_keeps_the_promise() {
    const MAX_PLANS: usize = 200;
    let (mut tally, mut programs) = (Tally::default(), 0);
    for_each_program(
        3,
        4_500,
        |generator| generator.tiny_program(),
        |_, subject| {
            let program = &subject.program;
            let choices: Vec<Vec<Wish>> =
                program.stmts().map(|stmt| [options(program, stmt.op), zeroings(stmt)].concat()).collect();
            let plans = choices.iter().map(Vec::len).fold(1, usize::saturating_mul);
            if plans > MAX_PLANS || subject.runs.iter().all(|run| !run.ended() && !program.keeps_aborts) {
                return;
            }
            programs += 1;
            for mut number in 0..plans {
                let mut choose = |wishes: &Vec<Wish>| {
                    let wish = wishes[number % wishes.len()];
                    number /= wishes.len();
                    wish
                };
                let wishes: Vec<Wish> = choices.iter().map(&mut choose).collect();
                subject.judge(&certify_wishes(program, &wishes, usize::MAX, |_| true).unwrap().1, &mut tally);
            }
        },
    );
    println!("{programs} programs");
    assert!(programs >= 2_000);
    tally.assert_both_verdicts_on(&["load", "store", "cons", "release", "branch", "loop", "call", "effect", "program"]);
}

#[test]
fn every_accepted_altered_certificate_keeps_the_promise() {
    let mut tally = Tally::default();
    for_each_program(
        4,
        900,
        |generator| generator.program(),
        |rng, subject| {
            let honest = lies::honest_wishes(&subject.program);
            for round in 0..4 {
                let mut wishes = honest.clone();
                (0..round).for_each(|_| lies::change_wishes(rng, &mut wishes));
                let certificate = certify(rng, &subject.program, &wishes);
                for _ in 0..12 {
                    let mut altered = certificate.clone();
                    (0..rng.u8(1..3)).for_each(|_| lies::alter(rng, &mut altered));
                    subject.judge(&altered, &mut tally);
                }
            }
        },
    );
    tally.assert_both_verdicts_on(&RULES);
    tally.assert_refusals(&["unknown-variable", "guard-not-constant", "site-mismatch", "cell-type", "private-cell"]);
    tally.assert_refusals(&["invariant", "signature", "procedure-removed", "no-path", "wrong-rule", "not-exposed"]);
}

#[test]
fn a_certificate_for_a_similar_program_is_accepted_only_if_it_is_true_of_this_one() {
    let mut tally = Tally::default();
    for_each_program(
        5,
        900,
        |generator| generator.program(),
        |rng, subject| {
            for _ in 0..6 {
                let other = lies::look_alike(rng, &subject.program);
                subject.judge(&certify(rng, &other, &lies::honest_wishes(&other)), &mut tally);
            }
        },
    );
    tally.assert_both_verdicts_on(&[
        "assign",
        "load",
        "store",
        "release",
        "branch",
        "loop",
        "call",
        "procedure",
        "program",
    ]);
}
