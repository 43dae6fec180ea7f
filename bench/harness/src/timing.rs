//! Timings. Each is the least of several, since noise only ever adds time.

use anyhow::{Context, Result, ensure};
use std::fs::File;
use std::hint::black_box;
use std::path::Path;
use std::process::{Command, Output};
use std::time::{Duration, Instant};

const TURNS: usize = 3;
const TURN: Duration = Duration::from_millis(25);
const MAX_COMMAND_RUNS: usize = 10;
const COMMAND_BUDGET: Duration = Duration::from_millis(500);
/// The exit status of `timeout` when the time ran out.
const TIMED_OUT: i32 = 124;

/// What `work` gives, and how long it took.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let start = Instant::now();
    let result = black_box(work());
    (result, start.elapsed())
}

/// The least time that each side reports. They take turns, so that a busy spell of the machine meets both.
pub fn race(
    mut ours: impl FnMut() -> Result<Duration>,
    mut peer: Option<impl FnMut() -> Result<Duration>>,
) -> Result<(Duration, Option<Duration>)> {
    let (mut our_least, mut peer_least) = (Duration::MAX, Duration::MAX);
    for _ in 0..TURNS {
        our_least = our_least.min(turn(&mut ours)?);
        if let Some(peer) = &mut peer {
            peer_least = peer_least.min(turn(peer)?);
        }
    }
    Ok((our_least, peer.map(|_| peer_least)))
}

fn turn(side: &mut impl FnMut() -> Result<Duration>) -> Result<Duration> {
    let start = Instant::now();
    let mut least = side()?;
    while start.elapsed() < TURN {
        least = least.min(side()?);
    }
    Ok(least)
}

/// The cost of a command that ran to its end.
pub struct Finished {
    pub time: Duration,
    pub peak_bytes: usize,
}

/// Times a command by the wall clock. `None` means that it was stopped at `limit`.
pub fn command(command: &mut Command, limit: Duration) -> Result<Option<Finished>> {
    // A child's peak memory starts from its parent's, so a small parent has to measure it.
    let mut watched = Command::new("time");
    watched.args(["-f", "%M", "timeout", "--foreground", &limit.as_secs_f64().to_string()]);
    watched.arg(command.get_program()).args(command.get_args());
    watched.current_dir(command.get_current_dir().unwrap_or(Path::new(".")));
    let start = Instant::now();
    let (output, mut time) = timed(|| watched.output());
    let output = output.context("cannot start GNU time")?;
    if output.status.code() == Some(TIMED_OUT) {
        return Ok(None);
    }
    check(command, &output)?;
    let stderr = String::from_utf8_lossy(&output.stderr);
    let kibibytes: usize = stderr.lines().last().unwrap_or_default().parse().context("`time` is not GNU time")?;
    for _ in (1..MAX_COMMAND_RUNS).take_while(|_| start.elapsed() < COMMAND_BUDGET) {
        let (result, took) = timed(|| succeed(command));
        result?;
        time = time.min(took);
    }
    Ok(Some(Finished { time, peak_bytes: kibibytes * 1024 }))
}

/// One run of a program. Times are in seconds.
pub struct Ran {
    pub stdout: Vec<u8>,
    pub succeeded: bool,
    /// Translating or compiling it.
    pub load: f64,
    pub run: f64,
}

/// Runs a command that reports its own times, as `pcc-run --timings` does.
pub fn self_timed(command: &mut Command, input: &Path) -> Result<Ran> {
    let output = command.stdin(File::open(input)?).output().with_context(|| format!("cannot start {command:?}"))?;
    let stderr = String::from_utf8_lossy(&output.stderr);
    let after = |words: &str| stderr.rsplit_once(words)?.1.split_once(" s")?.0.parse().ok();
    let times = after("loaded in ").zip(after("ran in "));
    let (load, run) = times.with_context(|| format!("{command:?} ended with {}\n{stderr:.500}", output.status))?;
    Ok(Ran { stdout: output.stdout, succeeded: output.status.success(), load, run })
}

/// Runs a command that must succeed, and gives its standard output.
pub fn succeed(command: &mut Command) -> Result<Vec<u8>> {
    let output = command.output().with_context(|| format!("cannot start {}", command.get_program().display()))?;
    check(command, &output)?;
    Ok(output.stdout)
}

fn check(command: &Command, output: &Output) -> Result<()> {
    let start_of = |bytes: &[u8]| String::from_utf8_lossy(&bytes[..bytes.len().min(500)]).into_owned();
    let (status, stdout, stderr) = (output.status, start_of(&output.stdout), start_of(&output.stderr));
    ensure!(status.success(), "{command:?} ended with {status}\n{stdout}{stderr}");
    Ok(())
}
