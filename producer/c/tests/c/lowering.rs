//! The files of `tests/lowering`, whose lines each state the value of an expression.

use crate::{lower_paths, run};
use pcc_runtime::Status;
use std::path::PathBuf;
use std::process::Command;

fn holds(name: &str) {
    let path = PathBuf::from(format!("{}/tests/lowering/{name}.c", env!("CARGO_MANIFEST_DIR")));
    let (program, _) = lower_paths(std::slice::from_ref(&path), &Default::default()).unwrap();
    assert_eq!(run(&program, b""), (Status::Exit(0), String::new()));

    let folder = tempfile::tempdir().unwrap();
    let native = folder.path().join(name);
    let has_gcc = Command::new("gcc").arg("-dumpfullversion").output().is_ok_and(|version| version.status.success());
    assert!(has_gcc || std::env::var_os("PCC_REQUIRE_TOOLS").is_none(), "gcc is missing");
    if has_gcc && cfg!(all(target_os = "linux", target_arch = "x86_64")) {
        assert!(Command::new("gcc").arg("-w").arg(&path).arg("-o").arg(&native).status().unwrap().success());
        let output = Command::new(&native).output().unwrap();
        assert_eq!((output.status.code(), String::from_utf8_lossy(&output.stdout)), (Some(0), "".into()), "under gcc");
    }
}

#[test]
fn jumps() {
    holds("jumps");
}

#[test]
fn numbers() {
    holds("numbers");
}

#[test]
fn pointers() {
    holds("pointers");
}
