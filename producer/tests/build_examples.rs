//! The Makefile and the build.ninja of docs/examples.

mod common;
#[path = "common/tools.rs"]
mod tools;

use common::{Ended, Scratch, executable, repository};
use std::fs::{self, File};
use std::process::Command;
use std::time::{Duration, SystemTime};
use std::{env, thread};

const FILES: [&str; 6] = ["Makefile", "build.ninja", "checksum.wp", "filter.c", "include/filter.h", "thermostat.c"];

fn copy_of_examples() -> Scratch {
    let scratch = Scratch::with(&[]);
    FILES.iter().for_each(|name| scratch.write(name, fs::read(repository().join("docs/examples").join(name)).unwrap()));
    scratch
}

fn build(scratch: &Scratch, tool: &str, targets: &[&str]) -> Ended {
    let folders = ["pcc-produce", "pcc-check"].map(|name| executable(name).parent().unwrap().to_owned());
    let path = env::join_paths(folders.into_iter().chain(env::split_paths(&env::var_os("PATH").unwrap()))).unwrap();
    scratch.finish(Command::new(tool).args(targets).env("PATH", path), "")
}

fn modified(scratch: &Scratch, name: &str) -> SystemTime {
    File::open(scratch.path(name)).unwrap().metadata().unwrap().modified().unwrap()
}

/// Writes until the file system shows the header as newer than the bundle, however coarse its clock is.
fn edit_header(scratch: &Scratch, from: &str, to: &str) {
    let text = scratch.text("include/filter.h").replace(from, to);
    scratch.write("include/filter.h", &text);
    while modified(scratch, "include/filter.h") <= modified(scratch, "out/thermostat.checked") {
        thread::sleep(Duration::from_millis(10));
        scratch.write("include/filter.h", &text);
    }
}

fn builds_what_changed_and_only_what_was_audited(tool: &str) {
    if !tools::has(tool) {
        return;
    }
    let scratch = copy_of_examples();
    assert_ne!(build(&scratch, tool, &[]).code, 0, "nothing is audited yet");
    build(&scratch, tool, &["audit"]).exits(0);
    build(&scratch, tool, &[]).exits(0);
    let run = |line: &str, stdin: &str| scratch.feed(&format!("pcc-run {line} --pins audited.pins"), stdin).exits(0);
    assert_eq!(run("out/thermostat.pcc", "200 230").stdout, "heat\nidle\n");
    assert_eq!(run("out/checksum.pcc --json", "abcde").json()["outputs"]["sum"], 0xc8f0);

    let times = || ["out/thermostat.pcc", "out/checksum.pcc"].map(|name| modified(&scratch, name));
    let (first, bundle) = (times(), scratch.read("out/thermostat.pcc"));
    build(&scratch, tool, &[]).exits(0);
    assert_eq!(times(), first);

    edit_header(&scratch, "The mean", "The average");
    build(&scratch, tool, &[]).exits(0);
    assert!(times()[0] > first[0] && times()[1] == first[1]);
    assert_eq!(scratch.read("out/thermostat.pcc"), bundle);

    edit_header(&scratch, "WINDOW = 4", "WINDOW = 8");
    let failed = build(&scratch, tool, &[]);
    assert!(failed.code != 0 && (failed.stdout + &failed.stderr).contains("pin-mismatch"));
    build(&scratch, tool, &["audit"]).exits(0);
    build(&scratch, tool, &[]).exits(0);
}

#[test]
fn make() {
    builds_what_changed_and_only_what_was_audited("make");
}

#[test]
fn ninja() {
    builds_what_changed_and_only_what_was_audited("ninja");
}

#[test]
fn a_worker_with_another_folder_and_no_environment_gives_the_same_bytes() {
    let arguments = "-I include -D TARGET=210 thermostat.c filter.c -o thermostat.pcc".split(' ');
    let (here, worker) = (copy_of_examples(), copy_of_examples());
    here.finish(&mut here.command("pcc-produce", arguments.clone()), "").exits(0);
    worker.finish(worker.command("pcc-produce", arguments).env_clear(), "").exits(0);
    assert_eq!(here.read("thermostat.pcc"), worker.read("thermostat.pcc"));
    assert_eq!(here.read("thermostat.opt.wp"), worker.read("thermostat.opt.wp"));
}
