//! Everything that is measured on one program, for pcc and for the peers.

use crate::clang::Clang;
use crate::timing::{self, race, timed};
use crate::wasm::{self, Interpreter};
use crate::workload::{Generated, Output, Workload};
use anyhow::{Context, Result, bail, ensure};
use pcc_checker::verify;
use pcc_format::Pin;
use pcc_runtime::{Buffers, Limits, Program, Status};
use serde::Deserialize;
use std::fs;
use std::hint::black_box;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

/// No command is waited for longer than this.
const MAX_WAIT: Duration = Duration::from_secs(120);
/// clang is stopped once it has taken this many times as long as pcc-produce, which settles the target.
const CLANG_HEAD_START: u32 = 12;
const MIN_PRODUCER_RUNS: usize = 3;

pub struct Bench {
    pub produce: PathBuf,
    pub clang: Clang,
    /// The least time that clang is given.
    pub patience: Duration,
    pub folder: PathBuf,
}

/// Times are in seconds and sizes in bytes. A peer's figure is `None` if the peer refuses the module.
#[derive(Clone, Default)]
pub struct Row {
    pub name: String,
    pub generated: Option<Generated>,
    pub produce: f64,
    pub producer_memory: f64,
    pub clang: f64,
    /// Whether clang was stopped, so that its time is only a lower bound.
    pub clang_stopped: bool,
    pub check: f64,
    pub checker_memory: f64,
    pub validate: Option<f64>,
    pub validate_bare: Option<f64>,
    pub program: f64,
    pub certificate: f64,
    pub bundle: f64,
    pub module: f64,
    pub module_bare: f64,
    pub run: f64,
    pub wasmi: Option<f64>,
    /// The share of the lowered program's statements that the producer removed.
    pub removed: f64,
    /// Why a peer has no figure.
    pub refusal: Option<String>,
}

/// The part of pcc-produce's JSON that is needed here.
#[derive(Deserialize)]
struct Produced {
    pin: String,
    statements: f64,
    statements_kept: f64,
    program_bytes: f64,
    certificate_bytes: f64,
}

impl Bench {
    pub fn measure(&self, workload: Workload) -> Result<Row> {
        let mut row = Row { name: workload.name.clone(), generated: workload.generated, ..Row::default() };
        let (bundle, pin) = self.measure_producers(&workload, &mut row)?;
        let modules = self.clang.modules(&workload.source)?;
        [row.bundle, row.module, row.module_bare] = [&bundle, &modules.linked, &modules.bare].map(|b| b.len() as f64);

        let verified = verify(&bundle, &pin).context("the checker refuses the bundle")?;
        row.checker_memory = verified.peak_memory() as f64;
        row.refusal = wasm::validate(&modules.linked).err().map(|error| format!("wasmparser: {}", error.message()));
        (row.check, row.validate) = race_checkers(&bundle, &pin, &modules.linked)?;
        let (check_again, validate_bare) = race_checkers(&bundle, &pin, &modules.bare)?;
        (row.check, row.validate_bare) = (row.check.min(check_again), validate_bare);

        let (program, _) = Program::from_installed(&verified.to_installed()?)?;
        let interpreter = Interpreter::new(&modules.linked);
        row.refusal = row.refusal.or(interpreter.as_ref().err().map(|error| format!("wasmi: {error}")));
        self.compare_outputs(&workload, &program, interpreter.as_ref().ok())?;
        let inputs = || workload.runs.iter().map(|run| run.stdin.as_str());
        let ours = || inputs().map(|stdin| Ok(run(&program, stdin)?.1)).sum();
        let peer = interpreter.ok().map(|peer| move || inputs().map(|stdin| Ok(peer.run(stdin)?.1)).sum());
        (row.run, row.wasmi) = seconds(race(ours, peer)?);
        Ok(row)
    }

    fn measure_producers(&self, workload: &Workload, row: &mut Row) -> Result<(Vec<u8>, Pin)> {
        let path = self.folder.join(format!("{}.pcc", workload.name));
        let mut command = Command::new(&self.produce);
        command.arg(&workload.source).arg("-o").arg(&path).arg("--json");
        let finished = timing::command(&mut command, MIN_PRODUCER_RUNS, MAX_WAIT)?;
        let finished = finished.with_context(|| format!("pcc-produce did not end within {MAX_WAIT:?}"))?;
        let produced: Produced = serde_json::from_slice(&finished.stdout).context("cannot read pcc-produce's JSON")?;
        (row.produce, row.producer_memory) = (finished.time.as_secs_f64(), finished.peak_bytes as f64);
        (row.program, row.certificate) = (produced.program_bytes, produced.certificate_bytes);
        row.removed = 1.0 - produced.statements_kept / produced.statements;

        let limit = (finished.time * CLANG_HEAD_START).clamp(self.patience, MAX_WAIT);
        let time = self.clang.optimizing_time(&workload.source, limit)?;
        (row.clang, row.clang_stopped) = (time.unwrap_or(limit).as_secs_f64(), time.is_none());
        Ok((fs::read(path)?, produced.pin.parse()?))
    }

    fn compare_outputs(&self, workload: &Workload, program: &Program, peer: Option<&Interpreter>) -> Result<()> {
        for case in &workload.runs {
            let (ours, _) = run(program, &case.stdin)?;
            let reference = match peer {
                Some(peer) => peer.run(&case.stdin)?.0,
                None => self.clang.native_output(&workload.source, &case.stdin)?,
            };
            ensure!(ours == reference, "pcc gives {ours:?}, but clang's code gives {reference:?}");
            let expected = case.expected.as_ref().unwrap_or(&ours);
            ensure!(ours == *expected, "pcc gives {ours:?}, but the corpus records {expected:?}");
        }
        Ok(())
    }
}

fn race_checkers(bundle: &[u8], pin: &Pin, module: &[u8]) -> Result<(f64, Option<f64>)> {
    let ours = || Ok(timed(|| verify(black_box(bundle), pin).is_ok()).1);
    let peer = || Ok(timed(|| wasm::validate(black_box(module)).is_ok()).1);
    race(ours, wasm::validate(module).is_ok().then_some(peer)).map(seconds)
}

fn seconds((ours, peer): (Duration, Option<Duration>)) -> (f64, Option<f64>) {
    (ours.as_secs_f64(), peer.map(|time| time.as_secs_f64()))
}

fn run(program: &Program, stdin: &str) -> Result<(Output, Duration)> {
    let mut streams = Buffers::new(stdin.as_bytes());
    let (outcome, time) = timed(|| program.run(&[], &Limits::default(), &mut streams));
    let exit = match outcome?.status {
        Status::Exit(status) => status.into(),
        Status::Ok => 0,
        status => bail!("pcc's run ended with {status:?}"),
    };
    Ok((Output { stdout: String::from_utf8(streams.output)?, exit }, time))
}
