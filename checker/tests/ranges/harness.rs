//! Produces, forges and runs programs that keep their aborts.

use pcc_checker::{Pin, Refusal, Verified, verify};
use pcc_format::bundle::{Bundle, optimized_digest};
use pcc_ir::{Op, Program, SourceFile, Sources};
use pcc_runtime::observe::{Observation, audit, load};
use pcc_runtime::{Cause, Limits, Status};

pub const EDGES: [i64; 22] = {
    let (int, unsigned) = (i32::MAX as i64, u32::MAX as i64);
    [
        0,
        1,
        2,
        3,
        4,
        7,
        8,
        9,
        15,
        16,
        17,
        127,
        255,
        256,
        -1,
        -5,
        int,
        -int - 1,
        unsigned - 1,
        1 << 32,
        i64::MAX,
        i64::MIN,
    ]
};

pub struct Subject {
    pub sources: Sources,
    pub program: Program,
    pub encoding: Vec<u8>,
}

fn limits() -> Limits {
    let mut limits = Limits::default();
    (limits.steps, limits.cells, limits.depth) = (3_000, 1 << 16, 100);
    limits
}

impl Subject {
    pub fn new(text: &str) -> Self {
        let mut sources = Sources::default();
        sources.add(SourceFile::new("ranges.wp", text));
        let program =
            pcc_whilep::parse(&sources, &Default::default()).unwrap_or_else(|errors| panic!("{errors:?}\n{text}"));
        Self { sources, encoding: program.encode(), program }
    }

    pub fn text(&self) -> &str {
        &self.sources.files[0].text
    }

    /// The producer's certificate, which it must find without a fall back.
    pub fn certificate(&self) -> Vec<u8> {
        let optimization = pcc_analysis::optimize(&self.program).unwrap();
        assert!(
            optimization.notices.iter().all(|it| !it.contains("internal")),
            "{:?}\n{}",
            optimization.notices,
            self.text()
        );
        Bundle::read(&optimization.bundle).unwrap().certificate.to_vec()
    }

    /// Puts a certificate to the checker, in a bundle whose digests are right.
    pub fn check(&self, certificate: &[u8]) -> Result<Verified, Refusal> {
        let optimized_digest = optimized_digest(&pcc_checker::derive(&self.encoding, certificate)?);
        let bundle = Bundle { program: &self.encoding, certificate, optimized_digest };
        verify(&bundle.to_bytes().unwrap(), &Pin::of_program(&self.encoding))
    }

    pub fn run(&self, inputs: &[i64]) -> Observation {
        load(&self.encoding).unwrap().observe(inputs, b"ab\0\xff", &limits()).unwrap()
    }

    /// Runs what was accepted with its dropped checks switched on, beside the source.
    pub fn assert_promise(&self, verified: &Verified, inputs: &[[i64; 2]]) {
        let (source, audited) = (load(&self.encoding).unwrap(), audit(verified.program(), verified.notes()).unwrap());
        for inputs in inputs {
            let [theirs, ours] = [&source, &audited].map(|it| it.observe(inputs, b"ab\0\xff", &limits()).unwrap());
            let cause = |run: &Observation| {
                if let Status::Abort { cause, .. } = run.outcome.status { Some(cause) } else { None }
            };
            let is_kept = match theirs.outcome.status {
                Status::Limit(_) => ours.events.starts_with(&theirs.events) && cause(&ours) != Some(Cause::FalseNote),
                Status::Abort { .. } => (cause(&ours), &ours.events) == (cause(&theirs), &theirs.events),
                _ => ours.keeps_promise_of(&theirs).is_ok(),
            };
            let is_bounded = verified.bound().is_none_or(|bound| {
                let is_too_deep = ours.outcome.status == Status::Limit(pcc_runtime::Limit::Depth);
                ours.outcome.steps <= bound.steps && ours.outcome.peak_cells <= bound.bytes && !is_too_deep
            });
            let bound = verified.bound();
            assert!(
                is_kept && is_bounded,
                "wrong acceptance on {inputs:?}\n{theirs:?}\n{ours:?}\n{bound:?}\n{}",
                self.text()
            );
        }
    }

    /// The index of each statement that has a check or is a loop, with the last word of its line's comment.
    pub fn marked(&self) -> impl Iterator<Item = (usize, &str)> {
        let checked = self.program.stmts().enumerate().filter(|(_, stmt)| stmt.op.has_check() || stmt.op == Op::While);
        checked.filter_map(|(index, stmt)| {
            let line = self.text().lines().nth(self.sources.position(stmt.span).line as usize - 1)?;
            let mark = line.split_once("// ")?.1;
            (mark.ends_with("bounded") == (stmt.op == Op::While)).then_some((index, mark))
        })
    }
}
