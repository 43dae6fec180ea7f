//! `pcc-produce explain` in a terminal.

mod common;

use common::Scratch;
use common::corpus::{Case, FOLDERS, cases};
use serde_json::{Value, json};

const MOTIVATING: &str = "output y;
x := cons(3, 4);
z := cons(5, 6);
[x] := 8;
y := [x];
i := 10;
[i] := 7;
z := y + 1
";

fn explain(file: &str, text: &str, flags: &str) -> String {
    let line = format!("pcc-produce explain {file} {flags}");
    Scratch::with(&[(file, text)]).run(line.trim_end()).exits(0).stdout
}

fn first_statement(file: &str, text: &str, line: usize) -> Value {
    let answer: Value = serde_json::from_str(&explain(file, text, &format!("--line {line} --json"))).unwrap();
    answer["explained"][0].clone()
}

/// The lines of a chain, with 0 for the library, and the role of its last.
fn chain(file: &str, text: &str, line: usize) -> (Vec<u64>, String) {
    let hops = first_statement(file, text, line)["chain"].as_array().unwrap().clone();
    let lines = hops.iter().map(|hop| hop["line"].as_u64().unwrap_or(0)).collect();
    (lines, hops.last().unwrap()["role"].as_str().unwrap().into())
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "expected {part:?} in:\n{text}");
}

#[test]
fn the_listing_marks_each_change_with_its_rule() {
    let listing = explain("a.wp", MOTIVATING, "--paper");
    assert_has(&listing, "\n2   x := cons(3, 4);\n3   z := cons(5, 6);\n4   [x] := 8;\n");
    assert_has(&listing, "\n7 ! [i] := 7;   corrected (mut1)\n    ^ it would abort whenever it is reached");
    assert_has(&listing, "\n8 - z := y + 1  removed (ass1)\n");
    assert_has(&listing, "7 statements: 1 corrected, 1 removed, 5 kept");

    let listing = explain("a.wp", "input n; output y;\np := cons(n, n);\nif 1 then\n y := [p];\nu := 1; print(n)", "");
    assert_has(&listing, "zeroed (dead-field)");
    assert_has(&listing, "folded (constant-guard)");
    assert_has(&listing, "column 1: removed (dead-assignment)");
}

#[test]
fn a_chain_is_a_shortest_one() {
    let text = "input n;\na := n + 1;\nb := a;\nc := b;\nprint(c);\nd := a;\nprint(d)";
    assert_eq!(chain("a.wp", text, 2), (vec![2, 6, 7], "writes output, which is an effect".into()));
    assert_eq!(chain("a.wp", text, 3).0, [3, 4, 5]);
}

#[test]
fn a_chain_leads_only_to_reads_that_the_value_can_reach() {
    let text = "input n; output y;\np := cons(n);\na := [p];\nprint(a);\n[p] := n + 1;\nb := [p];\ny := b";
    assert_eq!(chain("a.wp", text, 5), (vec![5, 6, 7], "assigns the output `y`".into()));

    let text = "input n; output y;\nx := n;\nif n then {\nx := 2;\nprint(x)\n};\nz := x;\ny := z";
    assert_eq!(chain("a.wp", text, 2).0, [2, 7, 8]);
}

#[test]
fn a_chain_follows_each_field_of_a_block_on_its_own() {
    let text = "input n;\na := n;\nb := n;\np := cons(a, b);\nx := [p];\nprint(x);\ny := [p + 1];\nz := y;\nprint(z)";
    assert_eq!(chain("a.wp", text, 2).0, [2, 4, 5, 6]);
    assert_eq!(chain("a.wp", text, 3).0, [3, 4, 7, 8, 9]);
}

#[test]
fn a_chain_crosses_calls() {
    let text = "input n; output y; global g;
        proc f(a) {
          g := a * 2;
          return a + 1
        }
        m := n;
        r := f(m);
        s := g;
        print(s);
        y := r";
    assert_eq!(chain("a.wp", text, 3).0, [3, 8, 9]);
    assert_eq!(chain("a.wp", text, 4).0, [4, 7, 10]);
    assert_has(&explain("a.wp", text, "--line 6"), "passes `a` to `f`");
}

#[test]
fn control_releases_and_termination_are_reasons_too() {
    let text = "input n;
        p := cons(n);
        while n > 0 do {
          if n = 5 then
            break;
          n := n - 1
        };
        x := [p];
        if x then
          print(1);
        dispose(p)";
    assert_eq!(chain("a.wp", text, 6), (vec![6, 3], "is a loop, and no rule proves that it ends".into()));
    assert_eq!(chain("a.wp", text, 4).0, [4, 5, 3]);
    assert_eq!(chain("a.wp", text, 9).0, [9, 10]);
    assert_has(&explain("a.wp", text, "--line 11"), "releases a block from line 2");
}

#[test]
fn a_removed_line_tells_what_became_of_its_value() {
    let text = "input n; output y;\ny := 1;\na := n;\nb := a;\np := cons(n, 0);\n[p + 1] := 2;\ny := [p]";
    assert_has(&explain("a.wp", text, "--line 2"), "`y` is overwritten by line 7.");
    assert_has(&explain("a.wp", text, "--line 3"), "The reads of `a` go too: line 4.");
    assert_has(&explain("a.wp", text, "--line 6"), "No statement reads `p@5+1`.");
}

#[test]
fn a_removed_wipe_points_to_the_volatile_forms() {
    let text = "input key; output y;\np := cons(key);\ny := [p];\n[p] := 0;\ndispose(p)";
    assert_has(&explain("a.wp", text, ""), "^ it looks like a wipe; to keep one, use a volatile store");
}

#[test]
fn the_papers_derivation_has_its_rules_and_types() {
    let derivation = explain("a.wp", MOTIVATING, "--paper --derivation");
    let expected = "\
3: (con3)  z := cons(5, 6) : (pts, lsh) → (pts′, lsh′) ↪ z := cons(5, 6)
    pts  = {x ↦ {a¹₂,₁}}
    lsh  = {x, a¹₂,₁}
    pts′ = {x ↦ {a¹₂,₁}, z ↦ {a¹₂,₁, a⁺₂,₁}}
    lsh′ = {x, a¹₂,₁}
";
    assert_has(&derivation, expected);
    let removed = explain("a.wp", MOTIVATING, "--paper --derivation --line 7");
    assert!(removed.starts_with("7: (mut1)  [i] := 7 : (pts, lsh) → (pts′, lsh′) ↪ skip\n"), "{removed}");
    assert_has(&removed, "lsh  = {y, i}\n");
    assert_has(&removed, "lsh′ = {y}\n");
    assert_eq!(removed.matches('↪').count(), 1);
}

#[test]
fn a_loops_derivation_shows_its_invariant() {
    let text = "input n; output list;\nlist := nil;\nwhile n > 0 do {\nlist := cons(list);\nn := n - 1\n}";
    let derivation = explain("a.wp", text, "--derivation");
    assert_has(&derivation, "3: (loop, kept)  while n > 0 do …");
    assert_has(&derivation, "ptsᵢ = {list ↦ {list@4+0, nil}, list@4+0 ↦ {list@4+0, nil}}");
    assert_has(&derivation, "\n    5: (assign, kept)  n := n - 1");
    assert_has(&derivation, "\nend of (loop, kept) from line 3");
}

fn details_of_page(case: &Case) -> Value {
    let page = case.scratch.run(&format!("pcc-produce explain {}{} --html -", case.file, case.flags())).exits(0).stdout;
    let data = page.split_once("id=\"details\">").unwrap().1.split_once("</script>").unwrap().0;
    serde_json::from_str(data).unwrap()
}

#[test]
fn whatever_stays_in_the_corpus_has_a_real_reason() {
    let (mut chains, mut unexplained) = (0, vec![]);
    for case in FOLDERS.into_iter().filter(|folder| !["errors", "paper"].contains(folder)).flat_map(cases) {
        let details = details_of_page(&case);
        for (id, line) in details["lines"].as_object().unwrap() {
            for statement in line["statements"].as_array().unwrap() {
                let is_gone = statement["outcome"] == "removed" || statement["outcome"] == "corrected";
                assert_eq!(statement["chain"].is_null(), is_gone, "{} {id}", case.name());
                let hop = |link: &Value| details["hops"].get(link.to_string());
                let last = std::iter::successors(hop(&statement["chain"]), |before| hop(&before["next"])).last();
                chains += usize::from(last.is_some());
                if last.is_some_and(|last| last["role"].as_str().unwrap().contains("rules in use")) {
                    unexplained.push(format!("{} {id}", case.name()));
                }
            }
        }
    }
    assert!(chains > 1000);
    assert!(unexplained.is_empty(), "{unexplained:#?}");
}

const FILTER: &str = "struct filter { int sum, calls; };
int add(struct filter *f, int value) {
    f->calls++;
    f->sum += value;
    return f->sum;
}
";
const MAIN: &str = "#include <stdio.h>
struct filter { int sum, calls; };
int add(struct filter *f, int value);
int main(void) {
    struct filter f = {0};
    int c = getchar();
    int sum = add(&f,
                  c);
    printf(\"%d\\n\", sum);
}
";

#[test]
fn c_is_explained_by_its_own_files_and_lines() {
    let scratch = Scratch::with(&[("main.c", MAIN), ("filter.c", FILTER)]);
    let explain = |flags: &str| scratch.run(&format!("pcc-produce explain main.c filter.c{flags}")).exits(0).stdout;
    assert_has(&explain(""), "3 -     f->calls++;  removed (dead-store)");
    let answer = explain(" --line filter.c:5");
    assert_has(&answer, "returns a value to main.c:7");
    assert_has(&answer, "library | writes output, which is an effect");
    assert_eq!(explain(" --line 8"), explain(" --line 7"));
}

#[test]
fn a_rejection_becomes_a_source_line() {
    let scratch =
        Scratch::with(&[("a.wp", "input n;\nx := n + 1;\ny := x;\nprint(y);\nprint(n)"), ("b.wp", "print(1)")]);
    scratch.run("pcc-produce forge a.wp --remove 2 -o forged.pcc").exits(0);
    let shown = scratch.run("pcc-produce explain a.wp --bundle forged.pcc").exits(1).stdout;
    assert_has(&shown, "Checking stops at a.wp:4:1:\n    4 | print(y);");
    assert_has(&shown, "The bundle cuts into line 2, which is needed:");

    scratch.run("pcc-produce forge a.wp --remove 5 -o forged.pcc").exits(0);
    let answer = scratch.run("pcc-produce explain a.wp --bundle forged.pcc --json").exits(1).json();
    assert_eq!(answer["code"], "effect-removed");
    assert_eq!(answer["at"], json!({"file": "a.wp", "line": 5, "column": 1}));

    scratch.run("pcc-produce a.wp").exits(0);
    assert_has(&scratch.run("pcc-produce explain a.wp --bundle a.pcc").exits(0).stdout, "accepted");
    assert_has(&scratch.run("pcc-produce explain b.wp --bundle a.pcc").exits(1).stdout, "holds another source");
    scratch.write("cut.pcc", &scratch.read("a.pcc")[..40]);
    assert_has(&scratch.run("pcc-produce explain a.wp --bundle cut.pcc").exits(1).stdout, "[damaged]");
}

#[test]
fn a_rejection_at_a_loops_head_points_into_its_body() {
    let scratch = Scratch::with(&[("a.wp", "input n;\nwhile n > 0 do {\nprint(1);\nn := n - 1\n}")]);
    scratch.run("pcc-produce forge a.wp --remove 4 -o forged.pcc").exits(0);
    let shown = scratch.run("pcc-produce explain a.wp --bundle forged.pcc").exits(1).stdout;
    assert_has(&shown, "Checking stops at a.wp:2:1");
    assert_has(&shown, "`n` may differ there from what it is in the source.\nFurther on, it is assigned by line 4.");
}

#[test]
fn a_rejection_inside_the_library_names_the_calls_that_lead_there() {
    let text = "#include <stdio.h>\nint main(void) {\nint c = getchar();\nc *= 2;\nprintf(\"%d\", c);\n}";
    let scratch = Scratch::with(&[("a.c", text)]);
    scratch.run("pcc-produce forge a.c --remove 4 -o forged.pcc").exits(0);
    let shown = scratch.run("pcc-produce explain a.c --bundle forged.pcc").exits(1).stdout;
    assert_has(&shown, "Checking stops in the library's");
    assert_has(&shown, "these calls:\n    5 | printf(");
}

#[test]
fn wrong_calls_name_their_cause_and_lose_nothing() {
    let scratch = Scratch::with(&[("a.wp", MOTIVATING)]);
    scratch.run("pcc-produce explain a.wp --line 99").exits(2).says("there is no line 99: a.wp has 8");
    scratch.run("pcc-produce explain a.wp --line 1").exits(2).says("line 1 of a.wp has no statement");
    scratch.run("pcc-produce explain a.wp --line b.wp:2").exits(2).says("b.wp is no part of the program");
    scratch.run("pcc-produce explain a.wp --bundle none.pcc").exits(2).says("cannot read none.pcc");
    scratch.run("pcc-produce explain a.wp --html a.wp").exits(2).says("not a page");
    assert_eq!(scratch.text("a.wp"), MOTIVATING);
}

#[test]
fn only_colour_that_was_asked_for_reaches_the_terminal() {
    let text = "input n;\nx := n; // \u{1b}[2J\u{202e}\nprint(n) // \u{1b}]0;title\u{7}";
    for flags in ["", "--line 2", "--line 3"] {
        assert!(!explain("a.wp", text, flags).contains(['\u{1b}', '\u{7}', '\u{202e}']));
    }
    let coloured = explain("a.wp", text, "--color always");
    assert!(coloured.contains("\u{1b}[31m") && !coloured.contains("\u{1b}[2J"));
}
