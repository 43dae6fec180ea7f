//! The commands that build and run programs.

use crate::timing::succeed;
use crate::workload::Workload;
use anyhow::Result;
use pcc_format::Pin;
use serde::Deserialize;
use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;
use std::{fs, iter, thread};

const WASM: &str = "--target=wasm32-wasi";
/// As small as the linker can make it: no names, no unused function, no padded integer.
const SMALLEST: &str = "-Wl,--strip-all,--gc-sections,--compress-relocations";
/// The default of 64 KiB is too small for some programs.
const LARGE_STACK: &str = "-Wl,-z,stack-size=1048576";
const IMPORT_LIBC: &str = "-Wl,--no-entry,--allow-undefined,--export-if-defined=main,--export-if-defined=__main_void,--export-if-defined=__main_argc_argv";

pub struct Tools {
    /// The folder `bench`.
    home: PathBuf,
    bin: PathBuf,
    clang: PathBuf,
    cache: PathBuf,
    pub work: PathBuf,
    pub versions: String,
}

/// What the peers run.
pub struct PeerBuilds {
    pub optimized: PathBuf,
    pub sanitized: PathBuf,
    pub module: PathBuf,
}

#[derive(Deserialize)]
struct Produced {
    pin: String,
}

/// What runs have executed.
#[derive(Default, Deserialize)]
pub struct Counted {
    pub steps: u64,
    pub checks: u64,
}

impl Tools {
    pub fn new(home: &Path, bin: PathBuf, clang: PathBuf) -> Result<Self> {
        let (cache, work) = (home.join("target/cache"), home.join("target/work"));
        fs::create_dir_all(&cache).and(fs::create_dir_all(&work))?;
        let mut tools = Self { home: home.into(), bin, clang, cache, work, versions: String::new() };
        for mut command in [Command::new("gcc"), Command::new(&tools.clang), tools.wasmtime()] {
            let banner = String::from_utf8(succeed(command.arg("--version"))?)?;
            tools.versions += &format!("{}, ", banner.lines().next().unwrap_or_default());
        }
        tools.versions += crate::wasm::VERSIONS;
        Ok(tools)
    }

    pub fn wasmtime(&self) -> Command {
        let mut command = Command::new("python3");
        command.arg(self.home.join("time_wasmtime.py"));
        command
    }

    pub fn bundle_of(&self, workload: &Workload) -> PathBuf {
        self.work.join(format!("{}.pcc", workload.name))
    }

    pub fn pcc_produce(&self, workload: &Workload) -> Command {
        let mut command = Command::new(self.bin.join("pcc-produce"));
        command.args(&workload.flags).args(&workload.sources).arg("-o").arg(self.bundle_of(workload)).arg("--json");
        command
    }

    /// The bundle and its pin.
    pub fn produce(&self, workload: &Workload) -> Result<(Vec<u8>, Pin)> {
        let produced: Produced = serde_json::from_slice(&succeed(&mut self.pcc_produce(workload))?)?;
        Ok((fs::read(self.bundle_of(workload))?, produced.pin.parse()?))
    }

    pub fn pcc_run(&self, bundle: &Path, engine: &str) -> Command {
        let mut command = Command::new(self.bin.join("pcc-run"));
        command.arg(bundle).args(["--no-pin", "--timings", "--engine", engine]);
        command
    }

    /// The sums over a run of the bundle on each input.
    pub fn count(&self, bundle: &Path, inputs: &[String]) -> Result<Counted> {
        inputs.iter().try_fold(Counted::default(), |sum, stdin| {
            let output = self.pcc_run(bundle, "auto").arg("--json").stdin(File::open(self.input(stdin)?)?).output()?;
            let Counted { steps, checks } = serde_json::from_slice(&output.stdout)?;
            Ok(Counted { steps: sum.steps + steps, checks: sum.checks + checks })
        })
    }

    /// A file that holds `text`, to be a command's input.
    pub fn input(&self, text: &str) -> Result<PathBuf> {
        let path = self.work.join("stdin");
        fs::write(&path, text)?;
        Ok(path)
    }

    pub fn clang_optimizing(&self, workload: &Workload) -> Command {
        let mut command = Command::new(&self.clang);
        command.args(["-O2", "-c", "-w", "-fintegrated-cc1", "-fno-temp-file"]);
        command.args(&workload.flags).args(&workload.sources).current_dir(&self.cache);
        command
    }

    pub fn peer_builds(&self, workload: &Workload) -> Result<PeerBuilds> {
        let (gcc, stopwatch) = (Path::new("gcc"), self.home.join("stopwatch.c"));
        let stopwatch = &*stopwatch.to_string_lossy();
        Ok(PeerBuilds {
            optimized: self.build(gcc, workload, &["-O2", stopwatch, "-lm"])?,
            sanitized: self.build(gcc, workload, &["-O2", "-fsanitize=address", stopwatch, "-lm"])?,
            module: self.build(&self.clang, workload, &[WASM, "-O2", SMALLEST, LARGE_STACK])?,
        })
    }

    /// The program's own `-O0` code, with the C library left as imports.
    pub fn bare_module(&self, workload: &Workload) -> Result<Vec<u8>> {
        Ok(fs::read(self.build(&self.clang, workload, &[WASM, "-O0", SMALLEST, "-nostdlib", IMPORT_LIBC])?)?)
    }

    /// Builds are deterministic, so they are kept from run to run. Their timings never are.
    fn build(&self, compiler: &Path, workload: &Workload, flags: &[&str]) -> Result<PathBuf> {
        let (mut key, texts) =
            (DefaultHasher::new(), workload.sources.iter().map(fs::read).collect::<Result<Vec<_>, _>>()?);
        let options: Vec<_> = flags.iter().filter(|flag| flag.starts_with('-')).collect();
        (&self.versions, options, &workload.flags, texts).hash(&mut key);
        let output = self.cache.join(format!("{}-{:016x}", workload.name, key.finish()));
        if !output.exists() {
            let partial = output.with_extension("partial");
            let mut command = Command::new(compiler);
            succeed(
                command.arg("-w").args(&workload.flags).args(&workload.sources).args(flags).arg("-o").arg(&partial),
            )?;
            fs::rename(partial, &output)?;
        }
        Ok(output)
    }
}

/// For filling the cache before anything is timed. A failure shows again when the build is asked for.
pub fn on_all_cores(workloads: &[Workload], work: impl Fn(&Workload) + Sync) {
    let pending = Mutex::new(workloads.iter());
    let next = || pending.lock().ok()?.next();
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| iter::from_fn(next).for_each(&work));
        }
    });
}
