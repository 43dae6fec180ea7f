//! Interface headers and their glue. `device/run` links the glue with the library and runs it.

mod common;

use common::Scratch;

const INCLUDES: &str = "#include <stdbool.h>\n#include <stddef.h>\n#include <stdint.h>\n";
const MODULE: &str = "module.c --interface board.h -o module.pcc";

/// The header's declarations stand on line 4.
fn project(declarations: &str, definitions: &str) -> Scratch {
    let header = format!("{INCLUDES}{declarations}\nvoid tick(void);\n");
    Scratch::with(&[("board.h", &header), ("module.c", &format!("#include \"board.h\"\n{definitions}\n"))])
}

fn pin(declarations: &str, definitions: &str) -> String {
    project(declarations, definitions).run(&format!("pcc-produce pin {MODULE}")).exits(0).stdout
}

#[test]
fn what_cannot_cross_is_named_with_a_remedy() {
    let cases = [
        ("void f(char **lines);", "parameter `lines` of `f` points to a pointer: use an array"),
        ("void f(int, void *data);", "parameter `data` of `f` has no size: write `void *data, size_t length`"),
        ("void f(int, const void *);", "parameter 2 of `f` has no size"),
        ("void f(void *data, uint64_t length);", "`data` of `f` has no size"),
        ("void f(int16_t all[], int n);", "in its brackets, or write `int16_t all[], size_t length`"),
        ("void f(int n, int all[2 * n]);", "`all` of `f` needs a length that is a constant above 0, or a parameter"),
        ("void f(int n, int all[n][n]);", "`all` of `f` points to an array without a constant length"),
        ("void f(char all[1L << 31]);", "`all` of `f` points to more than 2147483647 bytes"),
        ("struct s { int x; }; void f(struct s one);", "`one` of `f` is passed by value: write `const struct s *one`"),
        ("struct s; void f(struct s *handle);", "`handle` of `f` points to `struct s`, which the header does not"),
        ("struct s { struct { char *name; } in[2]; }; void f(struct s *p);", "member `in.name` is a pointer"),
        ("struct s { int n; char rest[]; }; void f(struct s *p);", "member `rest` is an array without a constant"),
        ("void f(void (*done)(int));", "`done` of `f` points to a function: declare the function in the interface"),
        ("void f(__int128 wide);", "`wide` of `f` is `__int128`: write an integer of up to 64 bits"),
        ("const char *f(void);", "`f` returns `const char *`, and only a number can be returned"),
        ("struct s { int x; }; struct s f(void);", "`f` returns `struct s`"),
        ("void f(const char *format, ...);", "`f` takes `...`, which cannot cross"),
        ("extern int level;", "`level` is a variable, and only calls cross"),
        ("int main(void);", "`main` cannot be in an interface"),
        ("typedef void handler(int); handler f;", "write the parameters of `f` out"),
    ];
    for (declarations, message) in cases {
        let scratch = project(declarations, "void tick(void) {}");
        let report = scratch.run(&format!("pcc-produce {MODULE} --glue glue.c --json")).exits(1).json();
        let error = &report["errors"][0];
        assert!(error["message"].as_str().unwrap().contains(message), "{declarations}: {error}");
        assert_eq!((&error["file"], &error["line"]), (&"board.h".into(), &4.into()), "{declarations}");
        assert_eq!(scratch.listing(), "board.h module.c");
    }
}

#[test]
fn the_sources_must_agree_with_the_header() {
    let cases = [
        ("void idle(void) {}", "defines none of the functions"),
        ("void tick(int n) {}", "this definition of `tick` does not match"),
        ("int tick;", "this definition of `tick` does not match"),
        ("void send(int); void tick(void) { send(1); }", "this use of `send` does not match"),
        ("void other(void); void tick(void) { other(); }", "`other` is defined neither"),
    ];
    for (definitions, message) in cases {
        let scratch = project("void send(const char *text);", "");
        scratch.write("module.c", definitions);
        scratch.run(&format!("pcc-produce {MODULE}")).exits(1).says(message);
    }
}

#[test]
fn parameters_cross_by_how_they_are_written() {
    let cases = [
        ("bool a, int8_t b, uint64_t c, size_t d, float e, double g", "(bool, i8, u64, size, f32, f64)"),
        ("const char *text, int n", "(text, i32)"),
        ("const char *text, size_t n", "(const_buffer(1, "),
        ("const void *data, count n", "(const_buffer(1, "),
        ("int32_t *all, const size_t n", "(buffer(4, "),
        ("int32_t all[], size_t n", "(buffer(4, "),
        ("int32_t *one, uint64_t time", "(object(4, "),
        ("char *one", "(object(1, "),
        ("const char name[static 2 * WIDTH], size_t n", "(const_object(6, "),
        ("const key k", "(const_object(16, "),
        ("int16_t grid[2][WIDTH]", "(object(12, "),
        ("int n, int16_t all[n]", "(i32, buffer(2, "),
    ];
    for (parameters, listed) in cases {
        let types = "typedef size_t count; typedef uint32_t key[4]; enum { WIDTH = 3 };";
        let scratch = project(&format!("{types} void f({parameters});"), &format!("void f({parameters}) {{}}"));
        scratch.run(&format!("pcc-produce {MODULE}")).exits(0);
        let text = scratch.text("module.opt.wp");
        assert!(text.contains(&format!("@export \"f\" {listed}")), "{parameters}:\n{text}");
    }
}

#[test]
fn the_pin_covers_the_exports_and_the_imports_in_use() {
    let (shared, body) = ("struct s { int a, b; };", "void tick(void) { struct s s = {0}; send(&s); }");
    let base = pin(&format!("{shared} void send(struct s *s);"), body);
    assert_eq!(base, pin(&format!("{shared} void unused(int); void send(struct s *other_name);"), body));
    assert_ne!(base, pin(&format!("{shared} void send(const struct s *s);"), body));
    assert_ne!(base, pin(&format!("{shared} int send(struct s *s);"), body));
    assert_ne!(base, pin("struct s { int b, a; }; void send(struct s *s);", body));
    assert_ne!(base, pin(&format!("{shared} void post(struct s *s);"), &body.replace("send", "post")));
}

#[test]
fn the_auditor_and_the_build_server_write_the_same_glue() {
    let scratch = project("int32_t read_adc(uint8_t channel);", "void tick(void) { read_adc(1); }");
    let flags = "module.c --interface board.h -o heat-pump.pcc --require safe --glue";
    scratch.write("pins", scratch.run(&format!("pcc-produce pin {flags} audited.c")).exits(0).stdout);
    scratch.run(&format!("pcc-produce {flags} built.c")).exits(0);
    scratch.run("pcc-check heat-pump.pcc --pins pins --require safe --require bounded").exits(0);
    let glue = scratch.text("audited.c");
    assert_eq!(glue, scratch.text("built.c"));
    assert!(glue.contains("pcc_result heat_pump_load(") && glue.contains(".require = PCC_SAFE}"), "{glue}");
}

#[test]
fn the_glue_needs_a_name_that_is_free_in_c() {
    let scratch = project("void pump_load(void);", "void tick(void) {}");
    let produce = |name: &str| scratch.run(&format!("pcc-produce module.c --interface board.h --glue g.c -o {name}"));
    produce("2.pcc").exits(2).says("must start with a letter");
    produce("pump.pcc").exits(2).says("the glue defines `pump_load`");
    assert_eq!(scratch.listing(), "board.h module.c");
}

#[test]
fn no_import_and_nothing_that_another_call_reads_can_be_removed() {
    let definitions = "static int level;\nvoid tick(void) {\nlevel = 5;\nchar text[2] = {0};\ntext[0] = 'a';\nsay(text);\n}\n\
                       void fill(int *to) {\n*to = level;\n}";
    let scratch = project("void say(const char *text); void fill(int *to);", definitions);
    scratch.write("pins", scratch.run(&format!("pcc-produce pin {MODULE}")).exits(0).stdout);
    for line in [4, 6, 7, 10] {
        scratch.run(&format!("pcc-produce forge {MODULE} --remove {line}")).exits(0);
        scratch.run("pcc-check module.pcc --pins pins").exits(1);
    }
}
