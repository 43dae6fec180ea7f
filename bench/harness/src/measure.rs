//! Everything that is measured on one program, for pcc and for the peers.

use crate::checkers::Input;
use crate::clang::Clang;
use crate::targets::is_unfriendly;
use crate::timing::{self, race, timed};
use crate::wasm::Interpreter;
use crate::workload::{Generated, Output, Workload};
use anyhow::{Context, Result, bail, ensure};
use pcc_checker::verify;
use pcc_format::Pin;
use pcc_runtime::{Buffers, Limits, Program, Status};
use serde::Deserialize;
use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

/// No command is waited for longer than this.
const MAX_WAIT: Duration = Duration::from_secs(180);
/// clang is stopped once it has taken this many times as long as pcc-produce, which settles the target.
const CLANG_HEAD_START: u32 = 11;
const MIN_PRODUCER_RUNS: usize = 3;

pub struct Bench {
    pub produce: PathBuf,
    pub clang: Clang,
    /// The least time that clang is given.
    pub patience: Duration,
    pub folder: PathBuf,
}

/// Times are in seconds and sizes in bytes. A peer's figure is `None` if the program does not fit WebAssembly.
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
    pub module: Option<f64>,
    pub module_bare: Option<f64>,
    pub run: f64,
    pub wasmi: Option<f64>,
    /// The share of the lowered program's statements that the producer removed.
    pub removed: f64,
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
    /// A program that is only there to be checked between the timed checks.
    pub fn decoy(&self, workload: &Workload) -> Result<Input> {
        let (mut command, path) = self.produce_command(workload);
        let produced: Produced = serde_json::from_slice(&timing::succeed(&mut command)?)?;
        Ok(Input {
            bundle: fs::read(path)?,
            pin: produced.pin.parse()?,
            module: Some(self.clang.modules(&workload.source)?.linked),
        })
    }

    pub fn measure(&self, workload: Workload, decoy: &Input) -> Result<Row> {
        let mut row = Row { name: workload.name.clone(), generated: workload.generated, ..Row::default() };
        let (bundle, pin) = self.measure_producers(&workload, &mut row)?;
        let modules = workload.fits_webassembly().then(|| self.clang.modules(&workload.source)).transpose()?;
        let (linked, bare) = modules.map(|modules| (modules.linked, modules.bare)).unzip();
        let size = |module: &Option<Vec<u8>>| module.as_ref().map(|bytes| bytes.len() as f64);
        (row.bundle, row.module, row.module_bare) = (bundle.len() as f64, size(&linked), size(&bare));

        let verified = verify(&bundle, &pin).context("the checker refuses the bundle")?;
        row.checker_memory = verified.peak_memory() as f64;
        let interpreter = linked.as_deref().map(Interpreter::new).transpose().context("wasmi refuses the module")?;
        let input = Input { bundle, pin, module: linked };
        (row.check, row.validate) = seconds(input.race(decoy)?);
        let (check_again, validate_bare) = seconds(Input { module: bare, ..input }.race(decoy)?);
        (row.check, row.validate_bare) = (row.check.min(check_again), validate_bare);

        let (program, _) = Program::from_installed(&verified.to_installed()?)?;
        self.compare_outputs(&workload, &program, interpreter.as_ref())?;
        let inputs = || workload.runs.iter().map(|run| run.stdin.as_str());
        let ours = || inputs().map(|stdin| Ok(run(&program, stdin)?.1)).sum();
        let peer = interpreter.map(|peer| move || inputs().map(|stdin| Ok(peer.run(stdin)?.1)).sum());
        (row.run, row.wasmi) = seconds(race(ours, peer)?);
        Ok(row)
    }

    /// The command, and the bundle that it writes.
    fn produce_command(&self, workload: &Workload) -> (Command, PathBuf) {
        let path = self.folder.join(format!("{}.pcc", workload.name));
        let mut command = Command::new(&self.produce);
        command.arg(&workload.source).arg("-o").arg(&path).arg("--json");
        (command, path)
    }

    fn measure_producers(&self, workload: &Workload, row: &mut Row) -> Result<(Vec<u8>, Pin)> {
        let (mut command, path) = self.produce_command(workload);
        let finished = timing::command(&mut command, MIN_PRODUCER_RUNS, MAX_WAIT)?;
        let finished = finished.with_context(|| format!("pcc-produce did not end within {MAX_WAIT:?}"))?;
        let produced: Produced = serde_json::from_slice(&finished.stdout).context("cannot read pcc-produce's JSON")?;
        (row.produce, row.producer_memory) = (finished.time.as_secs_f64(), finished.peak_bytes as f64);
        (row.program, row.certificate) = (produced.program_bytes, produced.certificate_bytes);
        row.removed = 1.0 - produced.statements_kept / produced.statements;

        let patience = if is_unfriendly(row) { self.patience.min(Duration::from_secs(2)) } else { self.patience };
        let limit = (finished.time * CLANG_HEAD_START).clamp(patience, MAX_WAIT);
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
