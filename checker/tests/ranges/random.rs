//! Whatever is accepted of a random program holds when it runs with every dropped check switched on.

use crate::harness::{EDGES, Subject};
use crate::programs::Generator;
use fastrand::Rng;
use std::collections::BTreeMap;

const PROGRAMS: u64 = 150;
const LOOK_ALIKES: usize = 30;
const ALTERATIONS: usize = 60;

#[test]
fn honest_certificates_and_close_lies() {
    let rounds: u64 = std::env::var("PCC_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    let (mut verdicts, mut proved, mut checks, mut bounded) = (BTreeMap::<&str, u64>::new(), 0, 0, 0);
    for seed in 0..PROGRAMS * rounds {
        let (mut rng, mut generator) = (Rng::with_seed(seed), Generator::new(seed, usize::MAX));
        let inputs: Vec<[i64; 2]> = (0..12)
            .map(|index| [(); 2].map(|()| EDGES[rng.usize(..if index < 8 { 11 } else { EDGES.len() })]))
            .collect();
        let subject = Subject::new(&generator.program());
        let certificate = subject.certificate();
        let verified = subject.check(&certificate).unwrap();
        subject.assert_promise(&verified, &inputs);
        (proved, checks) = (proved + verified.checks_proved(), checks + verified.checks());
        bounded += u64::from(verified.bound().is_some());

        let mut judge = |subject: &Subject, certificate: &[u8]| {
            let verdict = subject.check(certificate).map(|verified| subject.assert_promise(&verified, &inputs));
            *verdicts.entry(verdict.map_or_else(|refusal| refusal.code(), |()| "accepted")).or_default() += 1;
        };
        for _ in 0..LOOK_ALIKES {
            judge(&Subject::new(&Generator::new(seed, rng.usize(..generator.holes)).program()), &certificate);
        }
        let marks =
            pcc_format::bytes::Reader::new(&certificate).section(pcc_format::limits::Limit::FileBytes).unwrap().len();
        for _ in 0..ALTERATIONS {
            let mut altered = certificate.clone();
            altered[rng.usize(marks + 1..certificate.len())] ^= 1 << rng.u8(..8);
            judge(&subject, &altered);
        }
    }
    println!(
        "{} cases: {verdicts:?}; {proved} of {checks} checks proved; {bounded} bounded",
        verdicts.values().sum::<u64>()
    );
    assert!(proved > checks / 2 && proved < checks && bounded > 0, "{proved} of {checks} checks, and {bounded} bounds");
    for code in ["accepted", "unproved", "cell-range", "lifetime", "measure", "invariant", "signature"] {
        assert!(verdicts.contains_key(code), "nothing was {code}: {verdicts:?}");
    }
}
