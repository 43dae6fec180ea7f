//! The programs of `corpus/`, as its README describes them.

use super::{Scratch, repository};
use serde::Deserialize;
use serde_json::{Map, Value};
use std::fs;
use std::path::PathBuf;

pub const FOLDERS: [&str; 13] = [
    "algorithms",
    "bounded",
    "c",
    "devices",
    "errors",
    "language",
    "missed",
    "paper",
    "precision",
    "real",
    "safe",
    "traps",
    "unsafe",
];

/// One program, copied to a scratch folder.
pub struct Case {
    pub folder: &'static str,
    pub file: String,
    pub text: String,
    pub scratch: Scratch,
    path: PathBuf,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Run {
    pub args: Vec<String>,
    pub stdin: String,
    #[serde(default)]
    pub argv: Vec<String>,
    pub source: Map<String, Value>,
    pub corrected: Option<Map<String, Value>>,
}

pub fn cases(folder: &'static str) -> Vec<Case> {
    let entries = fs::read_dir(repository().join("corpus").join(folder)).unwrap();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|ending| ending == "wp" || ending == "c"));
    paths.sort();
    assert!(!paths.is_empty(), "{folder} has no programs");
    let case = |path: PathBuf| {
        let (file, text) = (path.file_name().unwrap().to_str().unwrap().to_owned(), fs::read_to_string(&path).unwrap());
        Case { folder, scratch: Scratch::with(&[(&file, &text)]), file, text, path }
    };
    paths.into_iter().map(case).collect()
}

impl Case {
    pub fn name(&self) -> String {
        format!("{}/{}", self.folder, self.file)
    }

    pub fn runs(&self) -> Vec<Run> {
        serde_json::from_slice(&fs::read(self.path.with_extension("json")).unwrap()).unwrap()
    }

    /// What to add to each `pcc-produce` command line.
    pub fn flags(&self) -> &'static str {
        if self.folder == "paper" { " --paper" } else { "" }
    }

    /// The exit code and the JSON of a command line.
    pub fn call(&self, line: &str) -> (i32, Value) {
        let ended = self.scratch.run(&format!("{line} --json"));
        (ended.code, ended.json())
    }

    /// The same for a command line that runs the program.
    pub fn call_with(&self, line: &str, run: &Run) -> (i32, Value) {
        let args: String = run.args.iter().map(|arg| format!(" {arg}")).collect();
        let argv: String = run.argv.iter().map(|arg| format!(" {arg}")).collect();
        let ended = self.scratch.feed(&format!("{line}{args} --max-steps 5000000 --json --{argv}"), &run.stdin);
        (ended.code, ended.json())
    }
}

/// Checks every case, and fails with all that went wrong.
pub fn check_each(folder: &'static str, check: impl Fn(&Case) -> Result<(), String>) {
    let failure = |case: &Case| check(case).err().map(|problem| format!("{}: {problem}", case.name()));
    let failures: Vec<String> = cases(folder).iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
