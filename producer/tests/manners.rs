//! `pcc-produce` among other Unix tools, and on files as people save them.

mod common;

use common::Scratch;
use std::process::Stdio;

const CLEAN: &str = "input n; output y;\n// halve it\nif n > 1 then y := n / 2 else y := n\n";

#[test]
fn every_command_has_examples_and_is_in_the_manual_and_the_completions() {
    let scratch = Scratch::with(&[]);
    let [manual, completions] =
        ["--man", "--completions bash"].map(|flag| scratch.run(&format!("pcc-produce {flag}")).exits(0).stdout);
    for command in ["pin", "pack", "run", "forge", "explain"] {
        let help = scratch.run(&format!("pcc-produce {command} --help")).exits(0).stdout;
        assert!(help.contains(&format!("Examples:\n  pcc-produce {command} ")), "{help}");
        assert!(manual.contains(&format!("pcc-produce {command}")) && completions.contains(command));
    }
    assert_eq!(scratch.run("pcc-produce --version").stdout, concat!("pcc-produce ", env!("CARGO_PKG_VERSION"), "\n"));
    scratch.run("pcc-produce").exits(2).says("Examples:");
    scratch.run("pcc-produce --paper pin a.wp").exits(2).says("the command comes first");
    assert_eq!(scratch.run("pcc-produce --nonsense --json").exits(2).json()["code"], "usage");
}

#[test]
fn a_dash_is_a_standard_stream() {
    let scratch = Scratch::with(&[("a.wp", CLEAN)]);
    let piped = scratch.feed("pcc-produce - -o -", CLEAN).exits(0).says("verified");
    assert_eq!(scratch.listing(), "a.wp");
    scratch.run("pcc-produce a.wp").exits(0);
    assert_eq!(piped.bytes, scratch.read("a.pcc"));
    scratch.run("pcc-produce a.wp -o - --json").exits(2);
    scratch.run("pcc-produce pin - -").exits(2).says("only one");
}

#[test]
fn quiet_prints_only_failures_and_corrections() {
    let scratch = Scratch::with(&[("a.wp", "x := 1; print(1)"), ("b.wp", "[0] := 1; print(1)"), ("bad.wp", "print(")]);
    assert_eq!(scratch.run("pcc-produce b.wp --quiet").exits(0).says("corrected: ").stdout, "");
    let ended = scratch.run("pcc-produce a.wp --quiet").exits(0);
    assert_eq!(ended.stdout + &ended.stderr, "");
    scratch.run("pcc-produce bad.wp --quiet").exits(1).says("expected an expression");
}

#[test]
fn colour_needs_a_terminal_or_a_request() {
    let scratch = Scratch::with(&[("bad.wp", "y = 1")]);
    assert!(!scratch.run("pcc-produce bad.wp").exits(1).stderr.contains('\x1b'));
    scratch.run("pcc-produce bad.wp --color always").says("\x1b[");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let scratch = Scratch::with(&[("a.wp", CLEAN), ("endless.wp", "while true do print(1)")]);
    for args in [&["a.wp"][..], &["pin", "a.wp"], &["run", "endless.wp"], &["--help"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ended = scratch.finish(scratch.command("pcc-produce", args).stdout(Stdio::from(writer)), "").exits(0);
        assert_eq!(ended.stderr, "");
    }
}

#[test]
#[cfg(unix)]
fn control_characters_never_reach_the_terminal() {
    let scratch = Scratch::with(&[
        ("\x1b[2J.wp", "x := /* \x1b[2J \u{9b} \u{202e} */ 1; [0] := /* \x1b */ 1; print(1)"),
        ("\x1bbad.wp", "/* \x1b[2J \u{9b} \u{202e} */ \x07"),
    ]);
    for line in ["", " pin", " --json"].map(|start| format!("pcc-produce{start} \x1b[2J.wp \x1bbad.wp \x1bnone.wp")) {
        let ended = scratch.run(&line).exits(2);
        assert!(!(ended.stdout + &ended.stderr).contains(['\x1b', '\x07', '\u{9b}', '\u{202e}']), "{line:?}");
    }
}

#[test]
fn a_source_has_one_pin_however_it_is_saved_or_typed() {
    let scratch = Scratch::with(&[("a.wp", CLEAN)]);
    let pin = scratch.run("pcc-produce pin a.wp").exits(0).stdout;
    let variants: [Vec<u8>; 9] = [
        format!("\u{feff}{CLEAN}").into(),
        format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        CLEAN.replace("halve", "halvé").chars().map(|c| c as u8).collect(),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.replace(' ', "\t").into(),
        CLEAN.replace(' ', "\u{a0}").into(),
        CLEAN.replace("if", "IF").replace("then", "Then").into(),
        CLEAN.replace(" else", "; else").into(),
    ];
    for bytes in variants {
        scratch.write("a.wp", &bytes);
        assert_eq!(scratch.run("pcc-produce pin a.wp").exits(0).stdout, pin, "{}", bytes.escape_ascii());
    }
}

#[test]
fn what_cannot_be_read_as_meant_names_its_cause() {
    let scratch = Scratch::with(&[("a.wp", CLEAN)]);
    scratch.run("pcc-produce a.wp").exits(0);
    scratch.run("pcc-produce pin a.pcc").exits(1).says("this is a bundle");
    let typed = [("y = 1", "assign with `:=`"), ("if 1 then skip fi", "`fi`"), ("while 0 do skip od", "`od`")];
    for (text, cause) in typed {
        scratch.feed("pcc-produce -", text).exits(1).says(cause);
    }
}

#[test]
fn a_huge_or_deep_source_gets_a_short_refusal() {
    let deep = format!("{}print(1)", "if 1 then ".repeat(200_000));
    let scratch = Scratch::with(&[("deep.wp", &deep)]);
    let ended = scratch.run("pcc-produce deep.wp").exits(1).says("levels of nesting").says("deep.wp:1:100001");
    assert!(ended.stderr.len() < 1000, "{}", ended.stderr);
    std::fs::File::create(scratch.path("huge.wp")).unwrap().set_len(1 << 27).unwrap();
    scratch.run("pcc-produce huge.wp").exits(1).says("bytes in a source file");
}
