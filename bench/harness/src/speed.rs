//! How fast one program runs on each engine.

use crate::timing::{Ran, self_timed};
use crate::tools::Tools;
use crate::wasm::Interpreter;
use crate::workload::Workload;
use anyhow::{Context, Result, ensure};
use pcc_format::bundle::{Bundle, optimized_digest};
use pcc_format::error::Error;
use std::fs;
use std::process::Command;

const TURNS: usize = 5;
/// A runner takes no more turns once it has had two and run for this many seconds.
const ENOUGH: f64 = 0.3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Runner {
    Gcc,
    Sanitized,
    Wasmtime,
    Wasmi,
    Native,
    Interpreter,
    /// The same source with an empty certificate.
    NativeUnproved,
    InterpreterUnproved,
}

impl Runner {
    const ALL: [Self; 8] = [
        Self::Gcc,
        Self::Sanitized,
        Self::Wasmtime,
        Self::Wasmi,
        Self::Native,
        Self::Interpreter,
        Self::NativeUnproved,
        Self::InterpreterUnproved,
    ];
}

pub struct Speed {
    pub name: String,
    pub group: String,
    pub checks: u64,
    pub checks_proved: u64,
    /// Of the checks that the source executes, the share that the bundle does not.
    pub unchecked: f64,
    /// The bundle takes under a tenth of the source's steps, so its time says nothing about an engine.
    pub is_hollow: bool,
    /// For each runner, its least seconds for all inputs, and for loading.
    times: [f64; 8],
    loads: [f64; 8],
}

impl Speed {
    pub fn time(&self, runner: Runner) -> f64 {
        self.times[runner as usize]
    }

    pub fn load(&self, runner: Runner) -> f64 {
        self.loads[runner as usize]
    }

    pub fn ratio(&self, runner: Runner, other: Runner) -> f64 {
        self.time(runner) / self.time(other)
    }

    pub fn is_safe(&self) -> bool {
        self.checks == self.checks_proved
    }
}

pub fn measure(tools: &Tools, workload: &Workload) -> Result<Speed> {
    let (builds, (file, pin)) = (tools.peer_builds(workload)?, tools.produce(workload)?);
    let accepted = pcc_checker::verify(&file, &pin).context("the checker refuses the bundle")?;
    let (proved, program) = (tools.bundle_of(workload), Bundle::read(&file).map_err(Error::from)?.program);
    let unproved = proved.with_extension("empty.pcc");
    fs::write(
        &unproved,
        Bundle { program, certificate: &[], optimized_digest: optimized_digest(program) }
            .to_bytes()
            .map_err(Error::from)?,
    )?;
    let wasmi = Interpreter::new(&fs::read(&builds.module)?).context("wasmi refuses the module")?;
    let run = |runner: Runner, stdin: &str| -> Result<Ran> {
        let input = tools.input(stdin)?;
        match runner {
            Runner::Gcc => self_timed(&mut Command::new(&builds.optimized), &input),
            Runner::Sanitized => {
                self_timed(Command::new(&builds.sanitized).env("ASAN_OPTIONS", "detect_leaks=0"), &input)
            }
            Runner::Wasmtime => self_timed(tools.wasmtime().arg(&builds.module), &input),
            Runner::Wasmi => wasmi.run(stdin),
            Runner::Native => self_timed(&mut tools.pcc_run(&proved, "native"), &input),
            Runner::Interpreter => self_timed(&mut tools.pcc_run(&proved, "interpreter"), &input),
            Runner::NativeUnproved => self_timed(&mut tools.pcc_run(&unproved, "native"), &input),
            Runner::InterpreterUnproved => self_timed(&mut tools.pcc_run(&unproved, "interpreter"), &input),
        }
    };

    let (name, group) = (workload.name.clone(), workload.group.clone());
    let (checks, checks_proved) = (accepted.checks(), accepted.checks_proved());
    let (left, all) = (tools.count(&proved, &workload.inputs)?, tools.count(&unproved, &workload.inputs)?);
    let (unchecked, is_hollow) = (1.0 - left.checks as f64 / all.checks.max(1) as f64, left.steps < all.steps / 10);
    let (times, loads) = ([f64::MAX; 8], [f64::MAX; 8]);
    let mut speed = Speed { name, group, checks, checks_proved, unchecked, is_hollow, times, loads };
    let expected = workload.inputs.iter().map(|stdin| run(Runner::Gcc, stdin)).collect::<Result<Vec<_>>>()?;
    let mut spent = [0.0; 8];
    // They take turns, so that a busy spell of the machine meets all.
    for (turn, runner) in (0..TURNS).flat_map(|turn| Runner::ALL.map(|runner| (turn, runner))) {
        let (index, start, mut total) = (runner as usize, std::time::Instant::now(), 0.0);
        if turn >= 2 && spent[index] > ENOUGH {
            continue;
        }
        for (stdin, expected) in workload.inputs.iter().zip(&expected) {
            let ran = run(runner, stdin).with_context(|| format!("{runner:?}"))?;
            ensure!(
                (&ran.stdout, ran.succeeded) == (&expected.stdout, expected.succeeded),
                "{runner:?} differs from gcc"
            );
            (total, speed.loads[index]) = (total + ran.run, speed.loads[index].min(ran.load));
        }
        speed.times[index] = speed.times[index].min(total);
        spent[index] += start.elapsed().as_secs_f64();
    }
    Ok(speed)
}
