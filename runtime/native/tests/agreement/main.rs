//! Both engines show the same. `PCC_ROUNDS` multiplies the number of random programs.

#![cfg(supported)]

mod c;
mod edges;
mod modules;
mod programs;

use pcc_runtime::observe::{Observation, load_with};
use pcc_runtime::{Engine, Limit, Limits, Module, Options, Status};
use std::collections::BTreeSet;

/// A program, with the checker's notes or without.
struct Subject {
    name: String,
    interpreted: Module<'static>,
    counting: Module<'static>,
    fast: Module<'static>,
}

impl Subject {
    fn new(name: &str, load: impl Fn(&Options) -> Result<Module<'static>, pcc_runtime::Error>) -> Self {
        let [interpreted, counting, fast] =
            [(Engine::Interpreter, true), (Engine::Native, true), (Engine::Native, false)].map(|(engine, counts)| {
                let mut options = Options::default();
                (options.engine, options.counts) = (engine, counts);
                load(&options).unwrap_or_else(|error| panic!("{name}: {error}"))
            });
        Self { name: name.into(), interpreted, counting, fast }
    }

    fn unverified(name: &str, program: &pcc_ir::Program) -> Self {
        Self::new(name, |options| load_with(&program.encode(), &[], options))
    }

    fn verified(name: &str, program: &pcc_ir::Program) -> Self {
        let pcc_analysis::Optimization { bundle, pin, .. } = pcc_analysis::optimize(program).expect(name);
        let accepted = pcc_checker::verify(&bundle, &pin).expect(name);
        Self::new(name, |options| Module::with_options(&accepted, options))
    }

    fn agrees(&self, inputs: &[i64], input: &[u8], limits: &Limits) -> Observation {
        let observe = |module: &Module, limits: &Limits| module.observe(inputs, input, limits).unwrap();
        let (mut expected, mut counted) = (observe(&self.interpreted, limits), observe(&self.counting, limits));
        if expected.outcome.status == Status::Limit(Limit::Steps) {
            (expected.outcome.checks, counted.outcome.checks) = (0, 0);
        } else {
            let mut unbounded = *limits;
            unbounded.steps = u64::MAX;
            let mut fast = observe(&self.fast, &unbounded);
            (fast.outcome.steps, fast.outcome.checks) = (expected.outcome.steps, expected.outcome.checks);
            self.compare(&fast, &expected, "without counts", limits);
        }
        self.compare(&counted, &expected, "with counts", limits);
        expected
    }

    fn compare(&self, native: &Observation, expected: &Observation, how: &str, limits: &Limits) {
        let same = native.events.iter().zip(&expected.events).take_while(|(a, b)| a == b).count();
        let tail = |run: &Observation| {
            String::from_utf8_lossy(&run.output()[same.min(run.output().len()).saturating_sub(40)..]).into_owned()
        };
        let (name, ours, theirs) = (&self.name, &native.outcome, &expected.outcome);
        assert!(
            native == expected,
            "{name}\n{how}, {limits:?}\n{ours:?}\n{theirs:?}\nafter {same} events: {:.100?}\n{:.100?}",
            tail(native),
            tail(expected)
        );
    }

    /// Also with each limit just reached, and well short of that.
    fn agrees_under_limits(&self, inputs: &[i64], input: &[u8], steps: u64) -> Observation {
        let limits = Limits::new(steps, 1 << 24, 100_000, 1 << 30);
        let whole = self.agrees(inputs, input, &limits);
        let (steps, cells) = (whole.outcome.steps, whole.outcome.peak_cells);
        for steps in [steps, steps.saturating_sub(1), steps / 2, steps / 7] {
            self.agrees(inputs, input, &Limits::new(steps, limits.cells, limits.depth, limits.memory));
        }
        for cells in [cells, cells.saturating_sub(1), cells / 2] {
            self.agrees(inputs, input, &Limits::new(limits.steps, cells, limits.depth, limits.memory));
        }
        for depth in [1, 4] {
            self.agrees(inputs, input, &Limits::new(limits.steps, limits.cells, depth, limits.memory));
        }
        whole
    }
}

fn parse(text: &str) -> pcc_ir::Program {
    let sources = pcc_ir::Sources { files: vec![pcc_ir::SourceFile::new("test.wp", text)] };
    pcc_whilep::parse(&sources, &Default::default()).unwrap_or_else(|error| panic!("{text}\n{error:?}"))
}

fn rounds() -> u64 {
    std::env::var("PCC_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap())
}

#[test]
fn random_programs() {
    let mut endings = BTreeSet::new();
    for seed in 0..120 * rounds() {
        let text = programs::program(seed);
        let (name, program) = (format!("seed {seed}:\n{text}"), parse(&text));
        let subject =
            if seed % 2 == 0 { Subject::unverified(&name, &program) } else { Subject::verified(&name, &program) };
        let mut runs = vec![subject.agrees_under_limits(&[seed as i64], b"", 100_000)];
        runs.extend(
            [0, -1, 8, 1 << 31]
                .map(|input| subject.agrees(&[input], b"", &Limits::new(100_000, 1 << 20, 100, 1 << 30))),
        );
        endings.extend(runs.iter().map(|run| match run.outcome.status {
            Status::Abort { cause, .. } => cause.code(),
            Status::Exit(_) => "exit",
            _ => "limit",
        }));
    }
    for ending in ["exit", "not-an-address", "not-an-integer", "out-of-bounds", "ended", "read-only"] {
        assert!(endings.contains(ending), "no run ends with {ending}");
    }
}
