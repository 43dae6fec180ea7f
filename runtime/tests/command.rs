//! `pcc-run`, called as users call it.

mod support;

use serde_json::{Value, json};
use std::fs::{self, File};
use std::process::{Command, Output};

/// A scratch folder with a source's bundle in `a.pcc`, and its installed form in `a.pci`.
struct Deployed {
    folder: tempfile::TempDir,
    pin: String,
}

fn deploy(text: &str) -> Deployed {
    let optimization = pcc_analysis::optimize(&support::parse(text, false)).unwrap();
    let installed = pcc_checker::verify(&optimization.bundle, &optimization.pin).unwrap().to_installed().unwrap();
    let deployed = Deployed { folder: tempfile::tempdir().unwrap(), pin: optimization.pin.to_string() };
    deployed.write("a.pcc", optimization.bundle);
    deployed.write("a.pci", installed);
    deployed.write("stdin", "hi");
    deployed.write("pins", format!("{}  a\n", deployed.pin));
    deployed
}

impl Deployed {
    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.folder.path().join(name), bytes).unwrap();
    }

    /// The words of `line`, in which `PIN` is the right pin and `OTHER` a wrong one.
    fn command(&self, line: &str) -> Command {
        let line = line.replace("PIN", &self.pin).replace("OTHER", &format!("sha256:{:064}", 0));
        let mut command = Command::new(env!("CARGO_BIN_EXE_pcc-run"));
        command.args(line.split_whitespace()).current_dir(&self.folder);
        command.stdin(File::open(self.folder.path().join("stdin")).unwrap());
        command
    }

    fn text(&self, line: &str) -> (i32, String, String) {
        let Output { status, stdout, stderr } = self.command(line).output().unwrap();
        (status.code().unwrap(), String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap())
    }

    /// Confirms the exit code and the given JSON fields.
    #[track_caller]
    fn assert(&self, line: &str, exit: i32, fields: Value) {
        let (code, stdout, _) = self.text(&format!("{line} --json"));
        let object: Value = serde_json::from_str(&stdout).unwrap();
        assert_eq!(code, exit, "{line}: {object}");
        for (name, expected) in fields.as_object().unwrap() {
            assert_eq!(&object[name], expected, "{line}: `{name}` in {object}");
        }
    }
}

const PAIR: &str = "input n; output p; c := getc(); putc(c); p := cons(n, nil)";

#[test]
fn runs_a_bundle_or_its_installed_form() {
    let deployed = deploy(PAIR);
    for file in
        ["a.pcc --pin PIN", "a.pcc --pins pins", "a.pcc --no-pin", "--installed a.pci", "--installed a.pci --pins pins"]
    {
        let fields = json!({
            "status": "ok", "stdout": "h", "steps": 3, "peak_cells": 2,
            "outputs": {"p": {"block": 0, "offset": 0}}, "blocks": [[16, null]],
        });
        deployed.assert(&format!("{file} n=0x10"), 0, fields);
    }
    assert_eq!(deployed.text("a.pcc --pin PIN n=-3"), (0, "h\np = #0\n#0 = [-3, nil]\n".into(), String::new()));
    assert_eq!(deployed.text("a.pcc --pin PIN n=1 --quiet").1, "h");
}

#[test]
fn blocks_are_numbered_as_met_and_show_what_has_ended() {
    let source = "output p, q; g := cons(1); q := cons(g, 2); p := cons(q + 1, 3); dispose(p + 1); free(g)";
    let blocks = json!([[{"block": 1, "offset": 1}, "disposed"], [{"block": 2, "offset": 0}, 2], []]);
    deploy(source).assert("a.pcc --pin PIN", 0, json!({"blocks": blocks}));
}

#[test]
fn nothing_runs_unless_it_is_verified() {
    let deployed = deploy("print(1)");
    for (line, exit, code) in [
        ("a.pcc --pin OTHER", 1, "pin-mismatch"),
        ("a.pcc", 2, "no-pin"),
        ("a.pci --pin PIN", 1, "not-a-bundle"),
        ("--installed a.pcc", 1, "not-installed"),
        ("--installed a.pci --pin OTHER", 1, "pin-mismatch"),
        ("--installed absent.pci", 2, "unreadable"),
    ] {
        deployed.assert(line, exit, json!({"code": code, "status": null}));
        assert_eq!(deployed.text(line).1, "");
    }
}

#[test]
fn inputs_are_checked() {
    let deployed = deploy(PAIR);
    for (inputs, cause) in [
        ("", "`n` has no value"),
        ("n=1 m=2", "it has n"),
        ("n=1 n=2", "has a value already"),
        ("n", "NAME=VALUE"),
        ("n=1.5", "64-bit integer"),
        ("n=18446744073709551616", "64-bit integer"),
    ] {
        let (code, _, stderr) = deployed.text(&format!("a.pcc --pin PIN {inputs}"));
        assert!(code == 2 && stderr.contains(cause), "{inputs}: {stderr}");
    }
    deployed.assert("a.pcc --pin PIN n=0xffffffffffffffff", 0, json!({"blocks": [[-1, null]]}));
}

#[test]
fn each_limit_ends_with_3() {
    let deployed = deploy("proc f(p) { q := cons(p); f(q); print(q) } f(0)");
    for limit in ["steps", "cells", "depth", "memory"] {
        deployed.assert(&format!("--installed a.pci --max-{limit} 500"), 3, json!({"status": "limit", "code": limit}));
    }
}

#[test]
fn an_abort_ends_with_4_and_keeps_the_output() {
    let deployed = deploy("input n; print(1); assert(n)");
    deployed.assert("a.pcc --pin PIN n=0", 4, json!({"status": "abort", "stdout": "1\n", "code": "assertion"}));
    let (_, stdout, stderr) = deployed.text("a.pcc --pin PIN n=0");
    assert!(stdout == "1\n" && stderr.starts_with("abort: a.pcc: statement 2"), "{stderr}");
}

#[test]
fn a_c_status_is_reported_and_not_passed_on() {
    let deployed = deploy("@bytes; input n; putc(255); @eputc(33); @exit(n)");
    deployed.assert("a.pcc --pin PIN n=0", 0, json!({"status": "ok", "exit": 0, "stdout_hex": "ff", "stderr": "!"}));
    deployed.assert("a.pcc --pin PIN n=1", 5, json!({"status": "ok", "exit": 1, "outputs": null}));
}

#[test]
fn a_closed_pipe_ends_an_endless_program_quietly() {
    let (_, closed) = std::io::pipe().unwrap();
    let deployed = deploy("while true do print(1)");
    let output = deployed.command("a.pcc --pin PIN").stdout(closed).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn describes_itself() {
    let deployed = deploy("print(1)");
    for (line, expected) in [("-h", "Examples:"), ("--man", ".TH pcc-run"), ("--completions fish", "max-steps")] {
        assert!(deployed.text(line).1.contains(expected), "{line}");
    }
}
