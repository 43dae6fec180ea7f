//! C sources on the command line.

mod common;

use common::Scratch;

const FILES: &str = "sensor.c filter.c -I include -D GAIN=7";

fn project() -> Scratch {
    let sensor = "#include <stdio.h>\n#include \"filter.h\"\nint main(void) {\n  printf(\"%d\\n\", filter(6));\n}\n";
    let filter = "#include \"filter.h\"\nstatic int calls;\nint filter(int x) {\n  calls++;\n  return x * GAIN;\n}\n";
    Scratch::with(&[("sensor.c", sensor), ("filter.c", filter), ("include/filter.h", "int filter(int x);\n")])
}

#[test]
fn linked_files_are_pinned_produced_and_run_as_one_program() {
    let scratch = project();
    scratch.write("pins", scratch.run(&format!("pcc-produce pin {FILES} -o app.pcc")).exits(0).stdout);
    let report = scratch.run(&format!("pcc-produce {FILES} -o app.pcc --json")).exits(0).json();
    let changes = report["changes"].as_array().unwrap();
    assert!(changes.iter().any(|change| change["file"] == "filter.c" && change["line"] == 4), "{report}");
    assert!(changes.iter().all(|change| change["file"] == "filter.c" || change["file"] == "sensor.c"), "{report}");
    assert_eq!(scratch.run("pcc-run app.pcc --pins pins").exits(0).stdout, "42\n");
    assert_eq!(scratch.run(&format!("pcc-produce run {FILES}")).exits(0).stdout, "42\n");

    scratch.run(&format!("pcc-produce forge {FILES} --remove filter.c:5 -o app.pcc")).exits(0);
    scratch.run("pcc-check app.pcc --pins pins").exits(1);
}

#[test]
fn the_dependency_file_lists_the_users_files() {
    let scratch = project();
    let args = FILES.split(' ').chain(["-o", "my $app.pcc", "--depfile", "app.d"]);
    scratch.finish(&mut scratch.command("pcc-produce", args), "").exits(0);
    let expected = "my\\ $$app.pcc: \\\n  sensor.c \\\n  filter.c \\\n  include/filter.h\n\ninclude/filter.h:\n";
    assert_eq!(scratch.text("app.d"), expected);
}

#[test]
fn an_error_in_a_header_names_the_header() {
    let scratch = project();
    scratch.write("include/filter.h", "\nint filter(int x) = ;\n");
    let error = &scratch.run(&format!("pcc-produce {FILES} -o app.pcc --json")).exits(1).json()["errors"][0];
    assert!(error["file"] == "include/filter.h" && error["line"] == 2, "{error}");
}

#[test]
fn standard_input_can_be_c_and_a_status_is_not_passed_on() {
    let ended = project().feed("pcc-produce run -x c - --json", "int main(void) { return 42; }").exits(5);
    assert_eq!(ended.json()["exit"], 42);
}

#[test]
fn wrong_calls_are_not_source_errors() {
    let scratch = project();
    scratch.write("a.wp", "print(1)");
    for (line, cause) in [
        ("sensor.c missing.c -o app.pcc", "cannot read missing.c"),
        ("sensor.c a.wp -o app.pcc", "only C files link"),
        ("sensor.c --paper", "--paper is for whilep"),
        ("sensor.c filter.c --depfile app.d", "link with -o"),
        ("pin sensor.c -o audited.pins", "redirect"),
    ] {
        scratch.run(&format!("pcc-produce {line}")).exits(2).says(cause);
    }
}

#[test]
fn deep_nesting_is_refused_without_overflowing_the_stack() {
    let deep = format!("int main(void) {{ return {}1{}; }}", "(".repeat(100_000), ")".repeat(100_000));
    Scratch::with(&[("a.c", &deep), ("b.c", &deep)]).run("pcc-produce a.c b.c").exits(1).says("nested").says("b.c:1:");
}
