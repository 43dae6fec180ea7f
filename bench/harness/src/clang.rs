//! clang: the peer of the producer, and the maker of the other peers' modules.

use crate::timing::{self, succeed};
use crate::workload::Output;
use anyhow::{Context, Result};
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;
use std::time::Duration;
use std::{iter, thread};

const WASM: &str = "--target=wasm32-wasi";
/// As small as the linker can make it: no names, no unused function, no padded integer.
const SMALLEST: &str = "-Wl,--strip-all,--gc-sections,--compress-relocations";
/// The default of 64 KiB is too small for the call chain.
const LARGE_STACK: &str = "-Wl,-z,stack-size=1048576";
const IMPORT_LIBC: &str = "-Wl,--no-entry,--allow-undefined,--export-if-defined=main,--export-if-defined=__main_void";

pub struct Clang {
    program: PathBuf,
    cache: PathBuf,
    pub version: String,
}

/// One program's `-O0` code, linked in two ways.
pub struct Modules {
    /// With the parts of wasi-libc that it needs.
    pub linked: Vec<u8>,
    /// With the C library left as imports.
    pub bare: Vec<u8>,
}

impl Clang {
    pub fn new(program: PathBuf, cache: PathBuf) -> Result<Self> {
        fs::create_dir_all(&cache)?;
        let banner = String::from_utf8(succeed(Command::new(&program).arg("--version"))?)?;
        Ok(Self { program, cache, version: banner.lines().next().unwrap_or_default().into() })
    }

    /// How long `clang -O2 -c` takes, unless that is more than `limit`.
    pub fn optimizing_time(&self, source: &Path, limit: Duration) -> Result<Option<Duration>> {
        let mut command = Command::new(&self.program);
        command.args(["-O2", "-c", "-w", "-fintegrated-cc1", "-fno-temp-file"]).arg(source);
        command.arg("-o").arg(self.cache.join("optimized.o"));
        Ok(timing::command(&mut command, 1, limit)?.map(|finished| finished.time))
    }

    pub fn modules(&self, source: &Path) -> Result<Modules> {
        let object = self.build(source, &[WASM, "-O0", "-c", "-w"], "o")?;
        let linked = self.build(&object, &[WASM, SMALLEST, LARGE_STACK], "wasm")?;
        let bare = self.build(&object, &[WASM, SMALLEST, "-nostdlib", IMPORT_LIBC], "wasm")?;
        Ok(Modules { linked: fs::read(linked)?, bare: fs::read(bare)? })
    }

    /// Fills the cache on all cores, before anything is timed. A failure shows again when the module is asked for.
    pub fn prepare_modules(&self, sources: Vec<&Path>) {
        let pending = Mutex::new(sources);
        let next = || pending.lock().ok()?.pop();
        thread::scope(|scope| {
            for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
                scope.spawn(|| iter::from_fn(next).for_each(|source| drop(self.modules(source))));
            }
        });
    }

    /// What the program shows as native code. It is the reference where there is no module.
    pub fn native_output(&self, source: &Path, stdin: &str) -> Result<Output> {
        let executable = self.build(source, &["-O0", "-w"], "out")?;
        let input = self.cache.join("stdin");
        fs::write(&input, stdin)?;
        let output = Command::new(executable).stdin(File::open(input)?).output()?;
        let exit = output.status.code().context("the native program crashed")?;
        Ok(Output { stdout: String::from_utf8(output.stdout)?, exit })
    }

    /// Builds are deterministic, so they are kept from run to run. Their timings never are.
    fn build(&self, input: &Path, flags: &[&str], ending: &str) -> Result<PathBuf> {
        let mut key = DefaultHasher::new();
        (&self.version, flags, fs::read(input)?).hash(&mut key);
        let output = self.cache.join(format!("{:016x}.{ending}", key.finish()));
        if !output.exists() {
            let partial = output.with_extension("partial");
            succeed(Command::new(&self.program).args(flags).arg(input).arg("-o").arg(&partial))?;
            fs::rename(partial, &output)?;
        }
        Ok(output)
    }
}
