//! Signed pins and containers through the three commands, with the real `ssh-keygen`.

mod common;
#[path = "common/tools.rs"]
mod tools;

use common::Scratch;
use serde_json::json;
use std::process::Command;

const CHECK: &str = "pcc-check module.pcc --pins audited.pins";

/// A bundle, and its pin file signed by `ann`. `bo` has a key too.
fn signed() -> Option<Scratch> {
    let scratch =
        tools::has("ssh-keygen").then(|| Scratch::with(&[("module.wp", "print(7)"), ("other.wp", "print(8)")]))?;
    scratch.run("pcc-produce module.wp other.wp").exits(0);
    for name in ["ann", "bo"] {
        scratch
            .finish(Command::new("ssh-keygen").args(["-t", "ed25519", "-N", "", "-C", name, "-f", name]), "")
            .exits(0);
    }
    scratch.write("both", scratch.text("ann.pub") + &scratch.text("bo.pub"));
    let pins = scratch.run("pcc-produce pin module.wp other.wp --sequence 7 --device meter").exits(0).stdout;
    assert!(pins.starts_with("# sequence: 7\n# device: meter\nsha256:") && pins.lines().count() == 4);
    scratch.write("audited.pins", pins);
    sign(&scratch, "ann", "audited.pins.sig");
    Some(scratch)
}

fn sign(scratch: &Scratch, key: &str, signature: &str) {
    let mut keygen = Command::new("ssh-keygen");
    keygen.args(["-Y", "sign", "-n", "pcc-pins", "-f", key]).env_remove("SSH_AUTH_SOCK");
    scratch.write(signature, scratch.finish(&mut keygen, &scratch.text("audited.pins")).exits(0).bytes);
}

#[track_caller]
fn assert_rejects(scratch: &Scratch, line: &str, code: &str, words: &str) {
    for line in [line.into(), line.replace("pcc-check", "pcc-run")] {
        let verdict = scratch.run(&format!("{line} --json")).exits(1).json();
        assert!(verdict["code"] == code && verdict["reason"].as_str().unwrap().contains(words), "{line}: {verdict}");
    }
}

#[test]
fn the_verdict_names_the_signers_and_the_sequence() {
    let Some(scratch) = signed() else { return };
    sign(&scratch, "bo", "bo.sig");
    let signatures = "--signature audited.pins.sig --signature bo.sig";
    scratch.run(&format!("pcc-produce pack module.pcc --pins audited.pins {signatures}")).exits(0);
    for files in [format!("module.pcc --pins audited.pins {signatures}"), "module.pcu".into()] {
        let flags = format!("{files} --signers both --threshold 2 --device meter --min-sequence 7 --json");
        for command in ["pcc-check", "pcc-run"] {
            let verdict = scratch.run(&format!("{command} {flags}")).exits(0).json();
            assert_eq!((&verdict["signers"], &verdict["sequence"]), (&json!(["ann", "bo"]), &json!(7)));
        }
    }
}

#[test]
fn each_rejection_has_its_code_and_cause() {
    let Some(scratch) = signed() else { return };
    scratch.run("pcc-produce pack module.pcc --pins audited.pins").exits(0);
    for start in [CHECK, "pcc-check module.pcu"] {
        for (flags, code, words) in [
            ("bo.pub", "bad-signature", "not among those that bo.pub allows"),
            ("both --threshold 2", "bad-signature", "1 of the 2"),
            ("both --min-sequence 8", "rolled-back", "sequence 7"),
            ("both --device pump", "wrong-device", "`meter`"),
            ("both --name other", "pin-mismatch", "expected pin"),
        ] {
            assert_rejects(&scratch, &format!("{start} --signers {flags}"), code, words);
        }
    }
    assert_rejects(&scratch, "pcc-check module.pcc --signers both", "not-an-update", "--pins");
    std::fs::remove_file(scratch.path("audited.pins.sig")).unwrap();
    assert_rejects(&scratch, &format!("{CHECK} --signers both"), "bad-signature", "ssh-keygen -Y sign");
}

#[test]
fn one_signer_counts_once_with_two_signatures_or_two_keys() {
    let Some(scratch) = signed() else { return };
    sign(&scratch, "bo", "bo.sig");
    let line =
        |second| format!("{CHECK} --signers allowed --threshold 2 --signature audited.pins.sig --signature {second}");
    let allow = |first, second| {
        scratch.write("allowed", format!("{first} {}{second} {}", scratch.text("ann.pub"), scratch.text("bo.pub")));
    };
    allow("*@example.com", "*@example.com");
    scratch.run(&line("bo.sig")).exits(0);
    assert_rejects(&scratch, &line("audited.pins.sig"), "bad-signature", "signed already");
    allow("ann", "lead,ann");
    assert_rejects(&scratch, &line("bo.sig"), "bad-signature", "ann has signed already");
}

#[test]
fn a_changed_pin_file_is_rejected_and_line_ends_get_the_blame_only_if_they_are_all() {
    let Some(scratch) = signed() else { return };
    let (pins, line) = (scratch.text("audited.pins"), format!("{CHECK} --signers both"));
    for (changed, words) in [
        (pins.replace('\n', "\r\n"), "line ends"),
        (pins.trim_end().into(), "line ends"),
        (pins.replace(": 7", ": 9"), "changed after signing"),
    ] {
        scratch.write("audited.pins", changed);
        assert_rejects(&scratch, &line, "bad-signature", words);
        scratch.run("pcc-produce pack module.pcc --pins audited.pins").exits(1).says(words);
    }
    scratch.write("audited.pins", format!("{pins}# sequence: 7\n# device: meter\n").replace('\n', "\r\n"));
    sign(&scratch, "ann", "audited.pins.sig");
    assert_eq!(scratch.run(&format!("{line} --json")).exits(0).json()["sequence"], json!(null));
    assert_rejects(&scratch, &format!("{line} --min-sequence 1"), "rolled-back", "exactly one");
    assert_rejects(&scratch, &format!("{line} --device meter"), "wrong-device", "exactly one");
}

#[test]
fn a_call_that_would_check_less_than_it_says_is_an_error() {
    let Some(scratch) = signed() else { return };
    for flags in ["--min-sequence 1", "--device meter", "--threshold 1", "--signature audited.pins.sig"] {
        scratch.run(&format!("{CHECK} {flags}")).exits(2).says("--signers");
    }
    scratch.run("pcc-check module.pcc --no-pin --signers both").exits(2);
    scratch.run(&format!("{CHECK} --signers both --threshold 0")).exits(2);
    scratch.write("allowed", format!("\nann valid-before=\"20200101\" {}", scratch.text("ann.pub")));
    scratch.run(&format!("{CHECK} --signers allowed")).exits(2).says("allowed:2: the option `valid-before`");
    scratch.run("pcc-produce pack other.pcc --name module --pins audited.pins").exits(1).says("pin-mismatch");
    scratch.run("pcc-produce pack module.pcc --pins audited.pins -o audited.pins.sig").exits(2).says("overwrite");
}
