//! `pcc-check`, called as users call it.

mod emit;
mod manners;
mod pins;
mod verdicts;

use pcc_analysis::Optimization;
use pcc_ir::{Program, SourceFile, Sources};
use serde_json::Value;
use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Command, Stdio};

const SOURCE: &str = "input n; output y; p := cons(n, 2); unused := n * 3; y := [p]; print(y)";

fn parse(text: &str) -> Program {
    let sources = Sources { files: vec![SourceFile::new("test.wp", text)] };
    pcc_whilep::parse(&sources, &Default::default()).unwrap()
}

/// A scratch folder that holds `good.pcc`, the bundle of [`SOURCE`].
struct Folder {
    folder: tempfile::TempDir,
    bundle: Vec<u8>,
    pin: String,
}

struct Finished {
    code: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn new() -> Self {
        let Optimization { bundle, pin, .. } = pcc_analysis::optimize(&parse(SOURCE)).unwrap();
        let folder = Self { folder: tempfile::tempdir().unwrap(), bundle, pin: pin.to_string() };
        folder.write("good.pcc", &folder.bundle);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    fn open(&self, name: &str) -> File {
        File::open(self.path(name)).unwrap()
    }

    /// The words of `line`, in which `PIN` is the right pin and `OTHER` a wrong one.
    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pcc-check"));
        command.args(line.replace("PIN", &self.pin).replace("OTHER", &other_pin()).split_whitespace());
        command.current_dir(&self.folder).stdin(Stdio::null()).env_remove("NO_COLOR").env("TERM", "xterm");
        command
    }

    fn check(&self, line: &str) -> Finished {
        finish(&mut self.command(line))
    }

    /// The exit code and the one JSON object.
    fn json(&self, line: &str) -> (i32, Value) {
        let finished = self.check(&format!("{line} --json"));
        (finished.code, serde_json::from_str(&finished.stdout).unwrap())
    }

    #[track_caller]
    fn assert_refuses(&self, line: &str, exit: i32, code: &str) -> String {
        let (found, object) = self.json(line);
        assert_eq!((found, object["code"].as_str()), (exit, Some(code)), "{line}: {object}");
        let text = self.check(line);
        assert_eq!((text.code, text.stdout.as_str()), (exit, ""), "{line}");
        assert!(!text.stderr.is_empty());
        object["reason"].as_str().unwrap().into()
    }
}

fn other_pin() -> String {
    format!("sha256:{}", "0".repeat(64))
}

fn finish(command: &mut Command) -> Finished {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    Finished { code: output.status.code().unwrap(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
}
