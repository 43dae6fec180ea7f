//! Every truncation and every single-bit flip of bundles and of installed programs.

mod support;

use pcc_checker::{Pin, derive, verify};
use pcc_format::bundle::{Bundle, optimized_digest};
use pcc_runtime::observe::observe;
use pcc_runtime::{Limits, Program};
use sha2::{Digest, Sha256};
use std::path::Path;

const TRAILER: usize = 32;
const INPUT: &[u8] = b"250 290 320 350 340 270 240 230\n";

/// Corpus programs on each of the three heaps.
fn sources() -> [pcc_ir::Program; 3] {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpus");
    let read = |name| std::fs::read_to_string(corpus.join(name)).unwrap();
    let sensor = pcc_c::lower(&[corpus.join("devices/sensor.c")], &Default::default(), &mut Default::default());
    [
        support::parse(&read("paper/motivating.wp"), true),
        support::parse(&read("algorithms/hash_table.wp"), false),
        sensor.unwrap(),
    ]
}

fn damaged(bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let flip = |bit: usize| {
        let mut flipped = bytes.to_vec();
        flipped[bit / 8] ^= 1 << (bit % 8);
        flipped
    };
    (0..bytes.len()).map(|length| bytes[..length].to_vec()).chain((0..8 * bytes.len()).map(flip))
}

/// Each damaged form of a file, with a trailer that fits it.
fn mended(file: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    damaged(&file[..file.len() - TRAILER]).map(|contents| [&contents[..], &Sha256::digest(&contents)].concat())
}

fn assert_behaves_as(source: &[u8], optimized: &[u8]) {
    for inputs in [[0; 3], [5, 3, 2], [20, 7, 1]] {
        let [before, after] = [source, optimized].map(|program| observe(program, &inputs, INPUT, 100_000).unwrap());
        after.keeps_promise_of(&before).unwrap();
    }
}

#[test]
fn a_damaged_bundle_is_refused_or_behaves_as_its_source() {
    for source in sources() {
        let (bundle, pin, encoded) = (pcc_analysis::optimize(&source).unwrap().bundle, source.pin(), source.encode());
        assert!(damaged(&bundle).all(|file| verify(&file, &pin).is_err()));
        for verified in mended(&bundle).filter_map(|file| verify(&file, &pin).ok()) {
            assert_behaves_as(&encoded, verified.program());
        }
    }
}

/// An attacker mends the manifest too, which leaves only the rules.
#[test]
fn a_damaged_certificate_with_every_digest_mended_is_refused_or_sound() {
    let (mut accepted, mut broke_a_rule) = (0, 0);
    for source in sources() {
        let file = pcc_analysis::optimize(&source).unwrap().bundle;
        let bundle = Bundle::read(&file).unwrap();
        for certificate in damaged(bundle.certificate) {
            let optimized_digest = optimized_digest(&derive(bundle.program, &certificate).unwrap_or_default());
            match verify(
                &Bundle { certificate: &certificate, optimized_digest, ..bundle }.to_bytes().unwrap(),
                &source.pin(),
            ) {
                Ok(verified) => {
                    assert_behaves_as(bundle.program, verified.program());
                    accepted += 1;
                }
                Err(refusal) => broke_a_rule += u32::from(refusal.statement().is_some()),
            }
        }
    }
    assert!(accepted > 3 && broke_a_rule > 100, "{accepted} accepted, {broke_a_rule} broke a rule");
}

#[test]
fn a_damaged_installed_file_is_refused_or_runs_within_its_limits() {
    let mut limits = Limits::default();
    (limits.steps, limits.cells, limits.depth, limits.memory) = (2_000, 10_000, 50, 1 << 20);
    for source in sources() {
        let optimization = pcc_analysis::optimize(&source).unwrap();
        let installed = verify(&optimization.bundle, &optimization.pin).unwrap().to_installed().unwrap();
        assert!(damaged(&installed).all(|file| Program::from_installed(&file).is_err()));
        let loaded: Vec<(Program, Pin)> =
            mended(&installed).filter_map(|file| Program::from_installed(&file).ok()).collect();
        assert!(loaded.iter().any(|(_, pin)| *pin == optimization.pin));
        for (program, _) in loaded {
            let outcome = program.observe(&[5, 3, 2], INPUT, &limits).unwrap().outcome;
            assert!(outcome.steps <= limits.steps && outcome.peak_cells <= limits.cells);
        }
    }
}
