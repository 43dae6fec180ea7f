use crate::{BODY_LINE, in_main, lower, lower_files, run};
use pcc_runtime::Status;

#[test]
fn a_source_that_is_too_deep_or_too_large_is_refused() {
    let deep = |part: &str| part.repeat(40_000);
    for (declarations, body, cause) in [
        (String::new(), format!("return {}1{};", deep("("), deep(")")), "nest"),
        (String::new(), "{".repeat(1_000) + &"}".repeat(1_000), "nest"),
        (String::new(), format!("int x = 0; return {}1;", deep("x + ")), "too deeply"),
        (String::new(), format!("return {}1;", deep("!")), "too deeply"),
        (String::new(), format!("{};", deep("if (1) ; else ")), "too deeply"),
        (String::new(), format!("int {}p;", deep("*")), "too deeply"),
        (format!("#if {}1\n#endif", deep("!")), String::new(), "#if is nested"),
        (String::new(), format!("int x; {}x;", deep("x, ")), "too deeply"),
        ("char a[] = {[0 ... 400000000] = 1};".into(), String::new(), "ranges of this initializer"),
    ] {
        let (line, message) = lower(&in_main(&declarations, &body)).expect_err(cause);
        assert!(line >= BODY_LINE - 1 && message.contains(cause), "{cause}: line {line}: {message}");
    }
    assert!(lower_files(&[("a.c", b"#include \"a.c\"\n")], &[]).unwrap_err().1.contains("include"));
}

/// `count` lines that each build on the one before, which `@` stands for as `$` does for the line itself.
fn ladder(line: &str, count: usize) -> String {
    (0..count).map(|n| line.replace('@', &n.to_string()).replace('$', &(n + 1).to_string()) + "\n").collect()
}

#[test]
fn macros_that_multiply_their_text_are_refused_at_their_use() {
    let doubling = format!("#define A0 1\n{}", ladder("#define A$ A@ A@", 60));
    let nested = |name: &str| format!("{}x{}", format!("{name}(").repeat(60), ")".repeat(60));
    for (definitions, last_line, name) in [
        (doubling.clone(), "A60".to_owned(), "A60"),
        (doubling, "#if A60\n#endif".into(), "A60"),
        (format!("#define E0\n{}", ladder("#define E$ E@ E@", 60)), "E60".into(), "E60"),
        (format!("#define F0(x) x x\n{}", ladder("#define F$(x) F@(F@(x))", 30)), "F30(1)".into(), "F30"),
        ("#define TWICE(x) x x\n".into(), nested("TWICE"), "TWICE"),
        ("#define P(x) x##x\n#define LONGER(x) P(x)\n".into(), nested("LONGER"), "LONGER"),
        ("#define S(x) #x\n#define QUOTE(x) S(x)\n".into(), nested("QUOTE"), "QUOTE"),
    ] {
        let (line, message) = lower(&format!("{definitions}{last_line}\n")).expect_err(name);
        assert!(message.starts_with(&format!("the macro `{name}` expands to too much")), "{message}");
        assert_eq!(line as usize, definitions.lines().count() + 1, "{name}");
    }
}

#[test]
fn a_macro_costs_nothing_where_it_is_not_expanded() {
    let doubling = format!("#define A0 1,\n{}#define DROP(x)\n#define NAME(x) #x\n", ladder("#define A$ A@ A@", 60));
    let unused = "#if !defined(A60) || __LINE__ < 60\nA60\n#elif 1\nDROP(A60)\n#else\nA60\n#endif\n";
    let main = "char a[] = {A14}; int main(void) { return sizeof a / 1024 + sizeof NAME(A60); }";
    assert_eq!(run(&lower(&format!("{doubling}{unused}{main}")).unwrap(), b"").0, Status::Exit(20));
}

#[test]
fn a_header_may_include_itself_but_not_without_end() {
    let main: (&str, &[u8]) = ("a.c", b"int main(void) { return 0\n#include \"a.h\"\n; }");
    let twice = |limit: u32| {
        let text = "+ 1 ".repeat(200);
        format!("#if __INCLUDE_LEVEL__ < {limit}\n#include \"a.h\"\n#include \"a.h\"\n#else\n{text}\n#endif\n")
    };
    let lower = |limit| lower_files(&[main, ("a.h", twice(limit).as_bytes())], &[]);
    assert_eq!(run(&lower(3).unwrap(), b"").0, Status::Exit((800 % 256) as u8));
    for (limit, cause) in [(1_000, "more than 200 deep"), (60, "too much is included")] {
        let (line, message) = lower(limit).unwrap_err();
        assert!((2..=3).contains(&line) && message.contains(cause), "line {line}: {message}");
    }
}

#[test]
fn long_lists_and_chains_of_macros_are_no_nesting() {
    let names = format!(
        "enum {{ N0, {} }};\n#define M0 N20000\n{}",
        ladder("N$ = N@ + 1,", 20_000),
        ladder("#define M$ M@", 5_000)
    );
    assert_eq!(run(&lower(&in_main(&names, "return M5000 / 1000;")).unwrap(), b"").0, Status::Exit(20));
}

#[test]
fn typedefs_chain_five_hundred_deep() {
    let source = |count| format!("typedef int T0;\n{}int main(void) {{ return 0; }}", ladder("typedef T@ T$;", count));
    assert!(lower(&source(499)).is_ok());
    assert_eq!(
        lower(&source(20_000)).unwrap_err(),
        (501, "this typedef ends a chain of more than 500 typedefs".into())
    );
}

#[test]
fn loops_nest_two_hundred_deep() {
    let level = |n: usize| match n % 3 {
        0 => "for (int i = 0, once = 1; i < 3; i++) { if (i != once) continue; x++;",
        1 => "for (;;) { x++;",
        _ => "for (y = x; y <= x; y += 1000) { x++;",
    };
    let ends: String = (0..200).rev().map(|n| if n % 3 == 0 { "}" } else { "break; }" }).collect();
    let body = format!("int x = 0, y; {} {ends} return x;", (0..200).map(level).collect::<String>());
    assert_eq!(run(&lower(&in_main("", &body)).unwrap(), b"").0, Status::Exit(200));
}

#[test]
fn a_source_just_within_the_limits_runs() {
    for (body, status) in [
        (format!("int x = 1; return {}0;", "x + ".repeat(25_000)), 25_000 % 256),
        (format!("int x = 7; return {}x;", "!".repeat(25_000)), 1),
        (format!("int x = 1; {} return 9;", "if (x == 2) return 1; else ".repeat(4_000)), 9),
    ] {
        assert_eq!(run(&lower(&in_main("", &body)).unwrap(), b"").0, Status::Exit(status as u8));
    }
}
