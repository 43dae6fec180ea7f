//! Each `programs/NAME.out` is what gcc 12 with glibc 2.36 gives: the output, then a line with the status.

use crate::{lower, lower_files, run};
use pcc_runtime::Status;

fn agrees_with_gcc(name: &str) {
    let read =
        |ending| std::fs::read_to_string(format!("{}/tests/programs/{name}.{ending}", env!("CARGO_MANIFEST_DIR")));
    let (status, output) = run(&lower(&read("c").unwrap()).unwrap(), read("in").unwrap_or_default().as_bytes());
    let Status::Exit(status) = status else { panic!("{status:?} after:\n{output}") };
    assert_eq!(format!("{output}status {status}\n"), read("out").unwrap());
}

macro_rules! programs {
    ($($name:ident)*) => {
        $(#[test] fn $name() { agrees_with_gcc(stringify!($name)) })*
    };
}

programs!(control floats initializers integers library printing records scanning);

#[test]
fn files_link_and_keep_their_statics_apart() {
    let header = b"#pragma once\nstruct pair { int a, b; };\nextern int shared;\nint sum(struct pair);";
    let first =
        b"#include <pair.h>\nstatic int own = 1;\nint main(void) { shared += own; return sum((struct pair){own, K}); }";
    let second = b"#include \"pair.h\"\nstatic int own = 10;\nint shared = 100;\n\
                   int sum(struct pair p) { return p.a + p.b + own + shared; }";
    let program = lower_files(&[("include/pair.h", header), ("a.c", first), ("b.c", second)], &["K=20"]).unwrap();
    assert_eq!(run(&program, b"").0, Status::Exit(132));
}

#[test]
fn the_users_definition_replaces_the_librarys_but_not_inside_it() {
    let text = "#include <string.h>\nsize_t strlen(const char *s) { return 40; }\n\
                int main(void) { char to[3]; return strlen(\"ab\") + (stpcpy(to, \"ab\") - to); }";
    assert_eq!(run(&lower(text).unwrap(), b"").0, Status::Exit(42));
}

#[test]
fn main_may_call_itself() {
    let text = "int depth; int main(void) { return ++depth < 5 ? main() + 2 : 0; }";
    assert_eq!(run(&lower(text).unwrap(), b"").0, Status::Exit(8));
}

/// The functions that a header declares, each with its count of named parameters.
fn offered(header: &str) -> Vec<(&str, usize)> {
    let mut functions: Vec<(&str, usize)> = Vec::new();
    for line in header.lines().filter(|line| line.ends_with(");")) {
        let mut depth = 0;
        for (at, mark) in line.match_indices(['(', ',', ')']) {
            let is_parameter = !["...", "void)"].iter().any(|end| line[at + 1..].trim_start().starts_with(end));
            match (mark, depth) {
                ("(", 0) => functions.push((line[..at].rsplit([' ', '*']).next().unwrap(), is_parameter.into())),
                (",", 1) => functions.last_mut().unwrap().1 += usize::from(is_parameter),
                _ => {}
            }
            depth += i32::from(mark == "(") - i32::from(mark == ")");
        }
    }
    functions.retain(|(name, _)| !name.starts_with("__"));
    functions
}

#[test]
fn every_function_that_a_header_offers_can_be_called_by_name_and_through_a_pointer() {
    for header in ["ctype.h", "math.h", "stdio.h", "stdlib.h", "string.h", "strings.h", "time.h", "unistd.h"] {
        let text = std::fs::read_to_string(format!("{}/library/include/{header}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        assert!(offered(&text).len() > 2, "{header}");
        for (name, count) in offered(&text) {
            let zeros = vec!["0"; count].join(", ");
            let body = format!("__typeof__({name}) *f = {name}; f({zeros}); {name}({zeros});");
            let program =
                lower(&format!("#define _GNU_SOURCE\n#include <{header}>\nint main(void) {{ {body} }}")).expect(name);
            // `sqrtl` and its kin are the functions for `double`.
            let stem = name.strip_suffix('l').filter(|_| header == "math.h").unwrap_or(name);
            assert!(program.procedures.iter().any(|procedure| procedure.name.starts_with(stem)), "{name}");
        }
    }
}
