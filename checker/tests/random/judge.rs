//! Holds what the checker accepts against the interpreter, and counts the verdicts on each rule.

use crate::programs::Kind;
use crate::runs::{Run, runs};
use pcc_analysis::certificate::Certificate;
use pcc_checker::{Pin, Verified, verify};
use pcc_format::bundle::{Bundle, optimized_digest};
use pcc_ir::{Heap, Op, Program, SourceFile, Sources};
use std::collections::BTreeMap;

/// A source, with its runs.
pub struct Subject {
    pub kind: Kind,
    pub text: String,
    pub program: Program,
    encoding: Vec<u8>,
    pub runs: Vec<Run>,
}

impl Subject {
    pub fn new(text: String, kind: Kind) -> Self {
        let mut sources = Sources::default();
        sources.add(SourceFile::new("random.wp", text.as_str()));
        let options = pcc_whilep::Options { paper: kind.heap == Heap::Paper, ..Default::default() };
        let program = pcc_whilep::parse(&sources, &options).unwrap_or_else(|errors| panic!("{errors:?}\n{text}"));
        let encoding = program.encode();
        Self { kind, text, program, runs: runs(&encoding, &[], encoding.len() as u64), encoding }
    }

    pub fn assert_promise(&self, verified: &Verified, context: impl Fn() -> String) {
        for (ours, source) in
            runs(verified.program(), verified.notes(), self.encoding.len() as u64).iter().zip(&self.runs)
        {
            if let Some(broken) = ours.breach(source, self.kind.keeps_aborts) {
                panic!("wrong acceptance: {broken}\n{source:?}\n{ours:?}\n{}\n{}", self.text, context());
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
                self.assert_promise(&verified, || format!("{certificate:?}"));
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
pub const RULES: [&str; 22] = [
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
    "check",
    "expose",
    "recover",
    "import",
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
        Op::Alloc { .. } | Op::Constant { .. } | Op::Borrow { .. } => "alloc",
        Op::Check(_) => "check",
        Op::Number(_) => "expose",
        Op::Address(_) => "recover",
        Op::Import { .. } | Op::GiveBack(_) => "import",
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
