//! Runs the commands in a scratch folder.

#![allow(dead_code, reason = "each test uses its own share")]

pub mod corpus;

use serde_json::Value;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use tempfile::TempDir;

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// Cargo builds only this package's command for its tests, so the other two are built here, without the native
/// engine. `PCC_COMMANDS` names a folder that has them already.
static CONSUMERS: LazyLock<[PathBuf; 2]> = LazyLock::new(|| {
    if let Some(folder) = std::env::var_os("PCC_COMMANDS") {
        return ["pcc-check", "pcc-run"].map(|name| Path::new(&folder).join(name));
    }
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--offline", "--message-format=json", "-p", "pcc-checker", "-p", "pcc-runtime"]);
    cargo.args(["--no-default-features", "--features", "cli"]);
    cargo.args((!cfg!(debug_assertions)).then_some("--release"));
    // A folder of its own, because other tests may be running the commands that a build would replace.
    cargo.arg("--target-dir").arg(Path::new(env!("CARGO_TARGET_TMPDIR")).join("consumers"));
    let built = cargo.current_dir(repository()).output().unwrap();
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    let messages: Vec<Value> = serde_json::Deserializer::from_slice(&built.stdout).into_iter().flatten().collect();
    ["pcc-check", "pcc-run"].map(|name| {
        let about = messages.iter().filter(|message| message["target"]["name"] == name);
        about.filter_map(|message| message["executable"].as_str()).next_back().unwrap().into()
    })
});

pub fn executable(name: &str) -> &'static Path {
    match name {
        "pcc-produce" => Path::new(env!("CARGO_BIN_EXE_pcc-produce")),
        "pcc-check" => &CONSUMERS[0],
        "pcc-run" => &CONSUMERS[1],
        _ => panic!("there is no command {name}"),
    }
}

/// How a command ended.
#[derive(Debug)]
pub struct Ended {
    pub code: i32,
    pub bytes: Vec<u8>,
    pub stdout: String,
    pub stderr: String,
}

impl Ended {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(self.stderr.contains(words), "expected {words:?} in:\n{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("expected one JSON object: {self:?}"))
    }
}

pub struct Scratch(TempDir);

impl Scratch {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let scratch = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| scratch.write(name, text));
        scratch
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// The names at the top of the folder, in order and with spaces between.
    pub fn listing(&self) -> String {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names.join(" ")
    }

    /// Runs a command line whose words have single spaces between them.
    pub fn run(&self, line: &str) -> Ended {
        self.feed(line, "")
    }

    pub fn feed(&self, line: &str, stdin: &str) -> Ended {
        let mut words = line.split(' ');
        self.finish(&mut self.command(words.next().unwrap(), words), stdin)
    }

    pub fn command(&self, name: &str, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Command {
        let mut command = Command::new(executable(name));
        command.args(args).current_dir(self.0.path());
        command
    }

    pub fn finish(&self, command: &mut Command, stdin: &str) -> Ended {
        let mut input: File = tempfile::tempfile().unwrap();
        input.write_all(stdin.as_bytes()).and_then(|()| input.rewind()).unwrap();
        let output = command.current_dir(self.0.path()).stdin(input).output().unwrap();
        let [stdout, stderr] =
            [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
        let code = output.status.code().unwrap_or_else(|| panic!("{command:?} was killed: {stderr}"));
        Ended { code, bytes: output.stdout, stdout, stderr }
    }
}
