use crate::{BODY_LINE, in_main, lower, lower_files, run};
use pcc_runtime::Status;

#[test]
fn a_source_that_is_too_deep_or_too_large_is_refused() {
    let chain: String = (0..2_000).map(|n| format!("#define M{} M{n}\n", n + 1)).collect();
    let deep = |part: &str| part.repeat(40_000);
    for (declarations, body, cause) in [
        (String::new(), format!("return {}1{};", deep("("), deep(")")), "parentheses are nested"),
        (String::new(), "{".repeat(1_000) + &"}".repeat(1_000), "nest"),
        (String::new(), format!("int x = 0; return {}1;", deep("x + ")), "too deeply"),
        (String::new(), format!("return {}1;", deep("!")), "too deeply"),
        (String::new(), format!("{};", deep("if (1) ; else ")), "too deeply"),
        (String::new(), format!("int {}p;", deep("*")), "too deeply"),
        (format!("#if {}1\n#endif", deep("1 + ")), String::new(), "#if"),
        (chain, String::new(), "expands through"),
        ("char a[] = {[0 ... 400000000] = 1};".into(), String::new(), "range of elements"),
    ] {
        let (line, message) = lower(&in_main(&declarations, &body)).expect_err(cause);
        assert!(line >= BODY_LINE - 1 && message.contains(cause), "{cause}: line {line}: {message}");
    }
    assert!(lower_files(&[("a.c", b"#include \"a.c\"\n")], &[]).unwrap_err().1.contains("include"));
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
