//! The generated programs are what the benchmark says they are. These tests need gcc.

use clap::ValueEnum;
use pcc_generate::{Shape, generate};
use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

fn output(executable: &Path, rounds: u32) -> String {
    let input = executable.with_extension("in");
    fs::write(&input, rounds.to_string()).unwrap();
    let mut command = Command::new(executable);
    let done = command.env("ASAN_OPTIONS", "detect_leaks=0").stdin(File::open(input).unwrap()).output().unwrap();
    assert!(done.status.success() && done.stderr.is_empty(), "{}", String::from_utf8_lossy(&done.stderr));
    String::from_utf8(done.stdout).unwrap()
}

#[test]
fn programs_run_clean_under_the_sanitizers_and_use_all_their_functions() {
    let folder = tempfile::tempdir().unwrap();
    let (source, executable) = (folder.path().join("program.c"), folder.path().join("program"));
    for &shape in Shape::value_variants() {
        let size = if matches!(shape, Shape::Mixed | Shape::Procedure) { 3000 } else { 30 };
        for seed in 1..=2 {
            fs::write(&source, generate(shape, size, seed).text).unwrap();
            let flags = ["-std=c11", "-pedantic-errors", "-Werror=unused-function", "-fsanitize=address,undefined"];
            let built = Command::new("gcc").args(flags).arg(&source).arg("-o").arg(&executable).status().unwrap();
            assert!(built.success(), "{shape:?} with seed {seed}");
            assert_ne!(output(&executable, 3), output(&executable, 20), "{shape:?} with seed {seed}");
        }
    }
}

#[test]
fn the_seed_alone_decides_the_program() {
    for &shape in Shape::value_variants() {
        assert_eq!(generate(shape, 200, 7).text, generate(shape, 200, 7).text);
        assert_ne!(generate(shape, 200, 7).text, generate(shape, 200, 8).text);
    }
}

#[test]
fn ten_times_the_size_is_about_ten_times_the_statements() {
    for &shape in Shape::value_variants() {
        let [small, large] = [1000, 10_000].map(|size| generate(shape, size, 1).statements as f64);
        assert!((9.0..11.0).contains(&(large / small)), "{shape:?}: {small} and {large}");
    }
}
