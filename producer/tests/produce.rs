//! `pcc-produce SRC…`: its files and its reports.

mod common;

use common::Scratch;
use serde_json::{Value, json};

const SQUARE: &str = "input n; output y;\nunused := 1;\ny := n * n\n";

fn square() -> Scratch {
    Scratch::with(&[("src/square.wp", SQUARE)])
}

#[test]
fn the_files_go_to_the_current_folder_and_the_report_ends_with_the_pin() {
    let scratch = square();
    let report = scratch.run("pcc-produce src/square.wp").exits(0).stdout;
    assert_eq!(scratch.listing(), "square.opt.wp square.pcc src");
    assert_eq!(scratch.text("square.opt.wp"), "input n;\noutput y;\n\ny := n * n;\n");
    assert!(report.starts_with("src/square.wp:2:1: removed  unused := 1  (dead-assignment)\n"), "{report}");
    assert!(report.contains(&format!("1 of 2 statements kept; {} bytes", scratch.read("square.pcc").len())));
    assert!(report.ends_with(&scratch.run("pcc-produce pin src/square.wp").exits(0).stdout));
}

#[test]
fn json_counts_statements_and_lists_each_change_once() {
    let text = "input n; output y;\n\
                if n then { a := 1; skip };\n\
                p := cons(n, 0); y := [p];\n\
                q := cons(n, n); t := [q]; y := y + t;\n\
                done: { if 1 then print(y) else print(0) }";
    let report = Scratch::with(&[("a.wp", text)]).run("pcc-produce a.wp --json").exits(0).json();
    let change = |change: &Value| json!([change["line"], change["column"], change["action"]]);
    let changes: Value = report["changes"].as_array().unwrap().iter().map(change).collect();
    let expected =
        json!([[2, 1, "removed"], [2, 13, "removed"], [4, 1, "zeroed"], [5, 9, "folded"], [5, 33, "removed"]]);
    assert_eq!(changes, expected);
    assert_eq!([&report["statements"], &report["statements_kept"]], [10, 6]);
}

#[test]
fn a_fault_is_corrected_if_it_goes_and_a_warning_if_it_stays() {
    let scratch = Scratch::with(&[("a.wp", "input n; output y;\ni := 10;\nif n then [i] := 7\nelse y := [i]")]);
    let faults = &scratch.run("pcc-produce a.wp --json").exits(0).json()["faults"];
    let fault = |index: usize| json!([faults[index]["line"], faults[index]["column"], faults[index]["corrected"]]);
    assert_eq!([fault(0), fault(1)], [json!([3, 11, true]), json!([4, 6, false])]);
    let ended = scratch.run("pcc-produce a.wp").exits(0);
    ended.says("corrected: this aborts whenever it is reached, and is removed").says("warning: this aborts");
}

#[test]
fn a_removed_wipe_is_warned_of_with_the_form_that_stays() {
    let whilep = "input k;\nkey := cons(k); v := [key]; print(v);\n[key] := 0;\nfree(key)";
    let c = "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\nint main(void) {\n\
             char *key = malloc(8); key[0] = getchar(); putchar(key[0]);\nmemset(key, 0, 8);\nfree(key); }";
    let kept = whilep.replace("[key] := 0", "volatile [key] := 0");
    let scratch = Scratch::with(&[("a.wp", whilep), ("b.c", c), ("kept.wp", &kept)]);
    scratch.run("pcc-produce a.wp").exits(0).says("`volatile [p] := 0`").says("a.wp:3:1");
    scratch.run("pcc-produce b.c").exits(0).says("`explicit_bzero`").says("b.c:6:1");
    assert_eq!(scratch.run("pcc-produce a.wp --json").json()["warnings"][0]["code"], "wipe-removed");
    assert_eq!(scratch.run("pcc-produce kept.wp").exits(0).stderr, "");
}

#[test]
fn a_long_list_of_changes_is_cut_unless_verbose() {
    let scratch = Scratch::with(&[("a.wp", &format!("{}print(1)", "x := 1;\n".repeat(25)))]);
    assert!(scratch.run("pcc-produce a.wp").stdout.contains("and 5 more"));
    assert_eq!(scratch.run("pcc-produce a.wp --verbose").stdout.matches("removed").count(), 25);
}

#[test]
fn many_sources_give_the_same_bytes_and_order_on_any_number_of_threads() {
    let cases = common::corpus::cases("algorithms");
    let names: Vec<&str> = cases.iter().map(|case| case.file.as_str()).collect();
    let produce = |jobs: usize| {
        let scratch = Scratch::with(&cases.iter().map(|case| (&*case.file, &*case.text)).collect::<Vec<_>>());
        let ended = scratch.run(&format!("pcc-produce {} --json --out-dir out -j {jobs}", names.join(" "))).exits(0);
        let bundles = names.iter().map(|name| scratch.read(&format!("out/{}", name.replace(".wp", ".pcc"))));
        (ended.stdout, bundles.collect::<Vec<_>>())
    };
    let alone = produce(1);
    assert_eq!(alone.0.lines().count(), names.len());
    assert!(alone == produce(7));
}

#[test]
fn one_bad_source_does_not_stop_the_others() {
    let scratch = Scratch::with(&[("a.wp", "print(x)"), ("b.wp", SQUARE)]);
    scratch.run("pcc-produce a.wp b.wp").exits(1).says("a.wp:1:7");
    assert_eq!(scratch.listing(), "a.wp b.opt.wp b.pcc b.wp");
    let ended = scratch.run("pcc-produce a.wp missing.wp b.wp --json").exits(2);
    let codes = ended.stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()["code"].clone());
    assert_eq!(codes.collect::<Value>(), json!(["invalid-source", "unreadable", null]));
}

#[test]
fn a_failed_run_spares_the_earlier_files() {
    let scratch = square();
    scratch.run("pcc-produce src/square.wp").exits(0);
    let files = || (scratch.listing(), scratch.read("square.pcc"), scratch.read("square.opt.wp"));
    let before = files();
    scratch.write("src/square.wp", "print(");
    scratch.run("pcc-produce src/square.wp").exits(1);
    scratch.write("src/square.wp", "print(1)");
    scratch.run("pcc-produce src/square.wp --depfile absent/square.d").exits(2).says("cannot write absent/square.d");
    assert_eq!(files(), before);
}

#[test]
fn no_output_replaces_a_source_or_another_output() {
    let scratch = Scratch::with(&[("a.wp", SQUARE), ("a.opt.wp", SQUARE), ("b/a.wp", SQUARE), ("plain", SQUARE)]);
    for (line, cause) in [
        ("a.wp -o a.wp", "name of a source"),
        ("-o a.opt.wp a.wp", "name of a source"),
        ("plain -o ./plain", "would overwrite the source"),
        ("a.opt.wp -o a.pcc", "would overwrite the source"),
        ("a.wp a.opt.wp", "would overwrite the source"),
        ("a.wp -o c.pcc --depfile a.wp", "would overwrite"),
        ("a.wp -o c.pcc --depfile c.pcc", "would overwrite"),
        ("a.wp b/a.wp", "would both be named `a`"),
        ("a.wp -o b", "folder"),
    ] {
        scratch.run(&format!("pcc-produce {line}")).exits(2).says(cause);
        assert_eq!(scratch.listing(), "a.opt.wp a.wp b plain");
    }
    assert!(["a.wp", "a.opt.wp", "plain"].iter().all(|name| scratch.text(name) == SQUARE));
}

#[test]
fn options_stand_in_for_declarations() {
    let scratch = Scratch::with(&[("bare.wp", "unused := 1; y := n * n"), ("square.wp", SQUARE)]);
    scratch.run("pcc-produce bare.wp --input n").exits(1).says("--live");
    scratch.run("pcc-produce pin bare.wp --input n").exits(0).says("--live");
    scratch.run("pcc-produce bare.wp --input n --live z").exits(1).says("`--live` names `z`");
    scratch.run("pcc-produce bare.wp square.wp --input n --live y").exits(0);
    assert_eq!(scratch.read("bare.pcc"), scratch.read("square.pcc"));
}

#[test]
fn a_forgery_drops_only_the_first_statement_of_each_line() {
    let scratch = Scratch::with(&[("a.wp", "output y;\nunused := 1; y := 2;\nif y then {\n  print(y)\n}")]);
    let check = || scratch.run("pcc-check f.pcc --no-pin --json").json()["code"].clone();
    scratch.run("pcc-produce forge a.wp --remove 2 -o f.pcc").exits(0).says("is valid");
    assert_eq!(check(), Value::Null);
    assert_eq!(scratch.run("pcc-produce forge a.wp --remove 2,3 -o f.pcc --json").exits(0).json()["valid"], false);
    assert_eq!(check(), "effect-removed");
    scratch.run("pcc-produce forge a.wp --remove 5 -o f.pcc").exits(2).says("no statement starts on line 5");
    scratch.run("pcc-produce forge a.wp --remove 0 -o f.pcc").exits(2).says("counted from 1");
}

#[test]
fn a_run_that_aborts_names_its_line() {
    let scratch = Scratch::with(&[("a.wp", "input n;\nprint(n);\n  assert(n > 0)")]);
    assert_eq!(scratch.run("pcc-produce run a.wp n=0x10").exits(0).stdout, "16\n");
    scratch.run("pcc-produce run a.wp n=-1").exits(4).says("a.wp:3:3");
    scratch.run("pcc-produce run a.wp n=1 --max-steps 1").exits(3);
    scratch.run("pcc-produce run a.wp").exits(2).says("n=VALUE");
}
