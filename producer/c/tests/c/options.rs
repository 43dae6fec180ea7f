use crate::{lower_files, lower_paths, lower_with_sources, run};
use pcc_c::Options;
use pcc_runtime::Status;

fn status(text: &str, options: Options) -> Status {
    run(&lower_paths(&["-".into()], &Options { stdin: Some(text.into()), ..options }).unwrap().0, b"").0
}

#[test]
fn char_may_be_unsigned() {
    let text = "#include <limits.h>\nint main(void) { char c = -1; return (c > 0) + ('\\377' > 0) + !CHAR_MIN + (*\"\\377\" > 0); }";
    assert_eq!(status(text, Options::default()), Status::Exit(0));
    assert_eq!(status(text, Options { unsigned_char: true, ..Options::default() }), Status::Exit(4));
}

#[test]
fn a_strict_dialect_leaves_names_to_the_program() {
    let text = "#include <stdlib.h>\nint typeof, random = __STRICT_ANSI__;\nint main(void) { return __STDC_VERSION__ % 100 + random; }";
    assert_eq!(status(text, Options { standard: "c11".parse().unwrap(), ..Options::default() }), Status::Exit(13));
    assert!("c++17".parse::<pcc_c::Standard>().is_err());
}

#[test]
fn every_header_compiles_in_every_dialect() {
    let headers = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/library/include")).unwrap();
    let names =
        headers.map(|entry| entry.unwrap().file_name().into_string().unwrap()).filter(|name| name.ends_with(".h"));
    let text: String = names.chain(["sys/time.h".into()]).map(|name| format!("#include <{name}>\n")).collect();
    for standard in ["c89", "gnu89", "c99", "c11", "gnu17", "c23"] {
        let options = Options { standard: standard.parse().unwrap(), ..Options::default() };
        assert_eq!(status(&format!("{text}int main(void) {{ return puts(\"\"); }}"), options), Status::Exit(1));
    }
}

#[test]
fn headers_are_forced_and_searched_in_order() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    for (name, text) in
        [("forced", "#define A 1"), ("user", "#define B 2\n#include_next <x.h>"), ("system", "#define C 4")]
    {
        std::fs::create_dir(path(name)).unwrap();
        std::fs::write(path(name).join("x.h"), text).unwrap();
    }
    let options = Options {
        forced_includes: vec![path("forced/x.h")],
        include_dirs: vec![path("user")],
        system_dirs: vec![path("system")],
        undefines: vec!["__GNUC__".into()],
        ..Options::default()
    };
    assert_eq!(status("#include <x.h>\nint __GNUC__; int main(void) { return A + B + C; }", options), Status::Exit(7));
}

#[test]
fn a_missing_header_gets_advice_that_fits() {
    for (name, advice) in [
        ("\"config.h\"", "letter case matters, so write `Config.h`"),
        ("<STDIO.H>", "letter case matters, so write `stdio.h`"),
        ("\"include\\b.h\"", "in place of a backslash, as in `include/b.h`"),
        ("<Config.h>", "beside this file"),
        ("<pthread.h>", "no operating system"),
        ("<complex.h>", "lacks this standard header"),
        ("\"other.h\"", "name its folder with -I"),
    ] {
        let source = format!("#include {name}\n");
        let (line, message) =
            lower_files(&[("Config.h", b""), ("include/b.h", b""), ("a.c", source.as_bytes())], &[]).unwrap_err();
        assert!(line == 1 && message.contains(advice), "{name}: {message}");
    }
}

#[test]
fn text_that_hides_code_gets_a_warning() {
    for (line, warning) in [
        ("/* \u{202e} } \u{2066} */", Some("U+202E")),
        ("// in C:\\\nreturn 1;", Some("the next line is part of it")),
        ("// in C:\\ \nreturn 1;", Some("the next line is part of it")),
        ("// a \\\n// b \\\n", None),
        ("char *s = \"// \\\nstill a string\";", None),
    ] {
        let (program, sources) = lower_with_sources(&format!("int main(void) {{\n{line}\n}}")).unwrap();
        let found = pcc_c::warnings(&sources);
        assert_eq!(found.len(), usize::from(warning.is_some()), "{line}");
        assert!(
            found
                .iter()
                .all(|found| found.message.contains(warning.unwrap()) && sources.position(found.span).line == 2)
        );
        assert_eq!(run(&program, b"").0, Status::Exit(0));
    }
}
