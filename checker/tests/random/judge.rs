//! Holds what the checker accepts against the interpreter, and counts the verdicts on each rule.

use pcc_analysis::certificate::Certificate;
use pcc_checker::{Pin, verify};
use pcc_format::bundle::{Bundle, optimized_digest};
use pcc_ir::{Heap, Op, Program, SourceFile, Sources};
use pcc_runtime::observe::{Observation, observe};
use std::collections::BTreeMap;

const INPUTS: [[i64; 2]; 4] = [[0, 0], [1, 1], [2, 2], [3, -5]];
const MAX_STEPS: u64 = 5_000;

/// A source, with its runs.
pub struct Subject {
    pub text: String,
    pub program: Program,
    encoding: Vec<u8>,
    pub runs: Vec<Observation>,
}

fn run(encoding: &[u8]) -> Vec<Observation> {
    INPUTS.iter().map(|inputs| observe(encoding, inputs, b"\x01\x00\x02", MAX_STEPS).unwrap()).collect()
}

impl Subject {
    pub fn new(text: String, heap: Heap) -> Self {
        let mut sources = Sources::default();
        sources.add(SourceFile::new("random.wp", text.as_str()));
        let options = pcc_whilep::Options { paper: heap == Heap::Paper, ..Default::default() };
        let program = pcc_whilep::parse(&sources, &options).unwrap_or_else(|errors| panic!("{errors:?}\n{text}"));
        let encoding = program.encode();
        Self { text, program, runs: run(&encoding), encoding }
    }

    pub fn assert_promise(&self, optimized: &[u8], context: impl Fn() -> String) {
        for (ours, source) in run(optimized).iter().zip(&self.runs) {
            if let Err(broken) = ours.keeps_promise_of(source) {
                panic!("wrong acceptance: {broken}\n{}\n{}", self.text, context());
            }
        }
    }

    /// Puts the certificate to the checker, in a bundle whose digests are right.
    pub fn judge(&self, certificate: &Certificate, tally: &mut Tally) -> bool {
        let bytes = certificate.to_bytes();
        match pcc_checker::derive(&self.encoding, &bytes) {
            Ok(optimized) => {
                let bundle = Bundle {
                    program: &self.encoding,
                    certificate: &bytes,
                    optimized_digest: optimized_digest(&optimized),
                };
                let verified = verify(&bundle.to_bytes().unwrap(), &Pin::of_program(&self.encoding)).unwrap();
                self.assert_promise(verified.program(), || format!("{certificate:?}"));
                tally.accept(&self.program, certificate);
                true
            }
            Err(refusal) => {
                tally.refuse(refusal.code(), refusal.to_string().split('`').nth(1));
                false
            }
        }
    }
}

/// The rules of the manual's table.
pub const RULES: [&str; 18] = [
    "assign",
    "load",
    "store",
    "fill",
    "copy",
    "size",
    "cons",
    "alloc",
    "release",
    "branch",
    "loop",
    "block",
    "jump",
    "call",
    "return",
    "effect",
    "procedure",
    "program",
];

#[derive(Debug, Default)]
pub struct Tally {
    /// For each rule, the accepted bundles that use it.
    pub accepted: BTreeMap<String, usize>,
    pub refused: BTreeMap<String, usize>,
    /// The accepted certificates with each tag, and the refusals with each code.
    pub tags: BTreeMap<String, usize>,
    pub codes: BTreeMap<&'static str, usize>,
}

impl Tally {
    fn accept(&mut self, program: &Program, certificate: &Certificate) {
        let mut rules: Vec<&str> = program.main().body.iter().map(|stmt| rule_of(stmt.op)).collect();
        rules.push("program");
        let called = certificate.signatures.iter().zip(&program.procedures).filter(|(it, _)| !it.types.is_empty());
        rules.extend(called.flat_map(|(_, it)| it.body.iter().map(|stmt| rule_of(stmt.op)).chain(["procedure"])));
        RULES.iter().filter(|rule| rules.contains(rule)).for_each(|&rule| count(&mut self.accepted, rule));
        for step in &certificate.steps {
            if let pcc_analysis::certificate::Step::Rule(tag, default) = step
                && tag != default
            {
                count(&mut self.tags, &format!("{tag:?}"));
            }
        }
    }

    fn refuse(&mut self, code: &'static str, rule: Option<&str>) {
        *self.codes.entry(code).or_default() += 1;
        rule.into_iter().for_each(|rule| count(&mut self.refused, rule));
    }

    pub fn assert_both_verdicts_on(&self, rules: &[&str]) {
        println!("{self:?}");
        for &rule in rules {
            assert!(self.accepted.contains_key(rule), "rule `{rule}` was never accepted");
            assert!(self.refused.contains_key(rule), "rule `{rule}` was never refused");
        }
    }

    pub fn assert_refusals(&self, codes: &[&str]) {
        codes.iter().for_each(|code| assert!(self.codes.contains_key(code), "nothing was refused as {code}"));
    }
}

fn count(counts: &mut BTreeMap<String, usize>, key: &str) {
    *counts.entry(key.into()).or_default() += 1;
}

fn rule_of(op: Op) -> &'static str {
    match op {
        Op::Assign(_) => "assign",
        Op::Load { .. } => "load",
        Op::Store { .. } => "store",
        Op::Fill { .. } | Op::Data { .. } => "fill",
        Op::Copy => "copy",
        Op::Size(_) => "size",
        Op::Cons { .. } => "cons",
        Op::Alloc { .. } => "alloc",
        Op::Dispose { .. } | Op::Free => "release",
        Op::If => "branch",
        Op::While => "loop",
        Op::Block => "block",
        Op::Break(_) | Op::Continue(_) => "jump",
        Op::Call { .. } => "call",
        Op::Return => "return",
        Op::Else | Op::End | Op::Loop => "",
        _ => "effect",
    }
}
