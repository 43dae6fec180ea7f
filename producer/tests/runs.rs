//! Arguments, clocks and exports, as `pcc-run` and `pcc-produce run` both offer them.

mod common;

use common::Scratch;
use serde_json::json;
use std::io::Read;
use std::process::Stdio;
use std::time::SystemTime;

/// Builds `a.c`, and gives the starts of the two command lines that run it.
fn runners(scratch: &Scratch, flags: &str) -> [String; 2] {
    scratch.run(&format!("pcc-produce a.c{flags}")).exits(0);
    ["pcc-run a.pcc --no-pin".into(), format!("pcc-produce run a.c{flags}")]
}

#[test]
fn what_follows_two_dashes_is_the_programs() {
    let text = "#include <stdio.h>\nint main(int n, char **words) { for (int i = 1; i < n; i++) puts(words[i]); }";
    let scratch = Scratch::with(&[("a.c", text), ("b.wp", "input n; print(n)")]);
    for run in runners(&scratch, "") {
        assert_eq!(scratch.run(&format!("{run} -- --json -O2 @x  a.c")).exits(0).stdout, "--json\n-O2\n@x\n\na.c\n");
    }
    scratch.run("pcc-produce b.wp").exits(0);
    for line in ["pcc-run b.pcc --no-pin -- n=1", "pcc-run --no-pin -- b.pcc n=1", "pcc-produce run -- b.wp n=1"] {
        assert_eq!(scratch.run(line).exits(0).stdout, "1\n");
    }
}

#[test]
fn the_clocks_are_the_hosts() {
    let text =
        "#include <stdio.h>\n#include <time.h>\nint main(void) { printf(\"%ld\", time(0)); return clock() <= 0; }";
    let (scratch, now) = (Scratch::with(&[("a.c", text)]), || SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs());
    for run in runners(&scratch, "") {
        let (before, printed) = (now(), scratch.run(&run).exits(0).stdout);
        assert!((before..=now()).contains(&printed.parse().unwrap()));
    }
}

#[test]
fn fflush_shows_the_output_so_far() {
    let scratch =
        Scratch::with(&[("a.c", "#include <stdio.h>\nint main(void) { putchar('?'); fflush(stdout); for (;;); }")]);
    let mut command = scratch.command("pcc-produce", ["run", "a.c", "--max-steps", "2000000000"]);
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut prompt = [0];
    child.stdout.as_mut().unwrap().read_exact(&mut prompt).unwrap();
    let is_running = child.try_wait().unwrap().is_none();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(is_running && prompt == *b"?");
}

const BOARD: &str = "#include <stdint.h>
int sense(void);
int add(int8_t a, unsigned b); float half(float x); uint64_t most(void); void nothing(void);
int poll(void); int first(const int *p); int divide(int by);";
const MODULE: &str = "#include \"board.h\"
int add(int8_t a, unsigned b) { return a + b; }
float half(float x) { return x / 2; }
uint64_t most(void) { return -1; }
void nothing(void) {}
int poll(void) { return sense(); }
int first(const int *p) { return *p; }
int divide(int by) { return 6 / by; }";

#[test]
fn an_export_is_invoked_with_numbers_that_fit_it() {
    let scratch = Scratch::with(&[("a.c", MODULE), ("board.h", BOARD)]);
    for run in runners(&scratch, " --interface board.h") {
        let invoke = |words: &str| scratch.run(&format!("{run} --invoke {words}"));
        let results = ["add -3 0x10", "half -- -0.2", "most", "nothing"].map(|words| invoke(words).exits(0).stdout);
        assert_eq!(results, ["13\n", "-0.1\n", "18446744073709551615\n", ""]);
        assert_eq!(invoke("half 3 --json").json()["result"], json!(1.5));
        assert_eq!(invoke("divide 0 --json").exits(4).json()["code"], "division-by-zero");
        invoke("add 128 0").exits(2).says("`128` is no i8");
        invoke("add 1").exits(2).says("`add` takes (i8, u32)");
        invoke("first 1").exits(2).says("takes a pointer");
        invoke("poll").exits(2).says("calls the import `sense`");
        invoke("sense").exits(2).says("no export `sense`");
        scratch.run(&run).exits(2).says("--invoke");
    }
}

#[test]
fn the_auditor_and_the_build_server_write_the_same_glue() {
    let scratch = Scratch::with(&[("a.c", MODULE), ("board.h", BOARD)]);
    let flags = "a.c --interface board.h -o module.pcc --require bounded";
    scratch.run(&format!("pcc-produce pin {flags} --glue audited.c")).exits(0);
    scratch.run(&format!("pcc-produce {flags} --glue built.c")).exits(0);
    let glue = scratch.text("audited.c");
    assert!(glue == scratch.text("built.c") && glue.contains("module_load") && glue.contains("PCC_BOUNDED"));
    scratch.run(&format!("pcc-produce pin {flags} --glue a.c")).exits(2).says("overwrite a source");
    scratch.run("pcc-produce a.c --glue glue.c").exits(2).says("--interface");
}
