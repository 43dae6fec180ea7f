//! Modules that behave and modules that do not, built from C and verified.

use crate::produce;
use pcc_checker::{Pin, verify, verify_in_place};
use pcc_runtime::{Argument, Host, Imports, Instance, Interrupt, Limits, Module, Number, Progress, Status};
use std::cell::{Cell, RefCell};
use std::ffi::CStr;
use std::sync::LazyLock;

const HEADER: &str = "
    #include <stdbool.h>
    #include <stddef.h>
    #include <stdint.h>
    struct pair { int32_t low; int64_t high; };
    void say(const char *text);
    bool fetch(struct pair *pair, float scale);
    void split(uint8_t *first, size_t m, uint8_t *second, size_t n);
    void send(const uint16_t *words, size_t count);

    int32_t count(void);
    void fill(uint8_t *bytes, size_t length, int32_t extra);
    int32_t kept_byte(void);
    void scribble(const uint8_t *bytes, size_t length);
    void spin(void);
    void hoard(void);
    int32_t recurse(int32_t depth);
    void quit(void);
    double talk(const char *name, float scale);
    uint32_t overlap(void);
    void leak(size_t count);
    int8_t narrow(int8_t small, bool flag);";

const SOURCE: &str = r#"
    #include "board.h"
    #include <stdlib.h>
    static int32_t calls;
    static uint8_t *kept;
    int32_t count(void) { return ++calls; }
    void fill(uint8_t *bytes, size_t length, int32_t extra) {
        kept = bytes;
        for (size_t i = 1; i < length + extra; i++) bytes[i] = 9;
    }
    int32_t kept_byte(void) { return kept[0]; }
    void scribble(const uint8_t *bytes, size_t length) { *(uint8_t *)bytes = length; }
    void spin(void) { for (;;) calls++; }
    void hoard(void) { while (count()) { uint8_t **link = malloc(100); *link = kept; kept = (uint8_t *)link; } }
    int32_t recurse(int32_t depth) { return depth ? recurse(depth - 1) * 3 + count() : 0; }
    void quit(void) { exit(4); }
    double talk(const char *name, float scale) {
        struct pair pair = {5, 6};
        say(name);
        return fetch(&pair, scale) ? pair.low + pair.high / 2.0 : -1;
    }
    uint32_t overlap(void) {
        uint32_t word = 0x04030201;
        split((uint8_t *)&word, 3, (uint8_t *)&word + 1, 3);
        return word;
    }
    void leak(size_t count) { uint16_t words[2] = {1, 2}; send(words, count); }
    int8_t narrow(int8_t small, bool flag) { return small / 2 + flag; }"#;

static BUNDLE: LazyLock<(Vec<u8>, Pin)> = LazyLock::new(|| produce(Some(HEADER), SOURCE));
static MODULE: LazyLock<Module> = LazyLock::new(|| Module::new(&verify(&BUNDLE.0, &BUNDLE.1).unwrap()).unwrap());

fn board<'h>() -> Imports<'h> {
    Imports::new()
        .define("say", |text: &CStr| if text == c"stop" { Err(Interrupt) } else { Ok(()) })
        .define("fetch", |pair: &mut [u8], scale: f32| {
            assert_eq!((pair.len(), pair.as_ptr().addr() % 8), (16, 0));
            pair[0] = scale as u8;
            true
        })
        .define("split", |first: &mut [u8], second: &mut [u8]| (first[1], second[2]) = (0xaa, 0xbb))
        .define("send", |words: &[u8]| assert!(words.len() <= 4, "the module passed out what is not its own"))
}

fn instance<H: Host>(host: H) -> Instance<'static, H> {
    let mut limits = Limits::default();
    (limits.steps, limits.depth, limits.memory) = (100_000, 50, 32 << 10);
    Instance::new(&MODULE, &limits, host).unwrap()
}

/// Sees that the call ends the instance with `code`, and that the module then serves a new one from the start.
#[track_caller]
fn assert_ends(mut old: Instance<impl Host>, export: &str, arguments: &mut [Argument], code: &str) {
    assert_eq!(old.fault(), None);
    let error = old.call(export, arguments).unwrap_err();
    assert_eq!((error.code(), old.fault()), (code, Some(error)));
    assert!(old.usage().peak_memory <= 32 << 10);
    assert_eq!(old.call("count", &mut []), Err(error));
    assert_eq!(instance(board()).call("count", &mut []), Ok(Number::Int(1)));
}

#[test]
fn instances_share_nothing() {
    let [mut first, mut second] = [(); 2].map(|()| instance(board()));
    let counts = [first.call("count", &mut []), first.call("count", &mut []), second.call("count", &mut [])];
    assert_eq!(counts, [1, 2, 1].map(|count| Ok(count.into())));
}

#[test]
fn bytes_that_the_other_side_leaves_alone_keep_their_value() {
    let (mut module, mut bytes) = (instance(board()), [1, 2, 3, 4]);
    module.call("fill", &mut [Argument::BytesMut(&mut bytes), (-1).into()]).unwrap();
    assert_eq!(bytes, [1, 9, 9, 4]);
    assert_eq!(module.call("fill", &mut [Argument::Null, 0.into()]), Ok(Number::Int(0)));
    assert_eq!(module.call("talk", &mut [c"name".into(), 7.5_f32.into()]), Ok(Number::F64(10.0)));
    assert_eq!(module.call("overlap", &mut []), Ok(0xbb03_aa01_u32.into()));
}

#[test]
fn scalars_are_converted_as_in_c() {
    assert_eq!(instance(board()).call("narrow", &mut [0x1f0.into(), 256.into()]), Ok(Number::Int(-7)));
}

#[test]
fn a_module_that_overruns_a_buffer_harms_nothing() {
    let mut bytes = [1; 8];
    assert_ends(instance(board()), "fill", &mut [Argument::BytesMut(&mut bytes[2..6]), 1.into()], "out-of-bounds");
    assert_ends(instance(board()), "scribble", &mut [Argument::BytesMut(&mut bytes)], "read-only");
    assert_eq!(bytes, [1; 8]);
    assert_ends(instance(board()), "leak", &mut [3.into()], "out-of-bounds");
    assert_ends(instance(board()), "leak", &mut [(1_u64 << 63).into()], "negative-size");
}

#[test]
fn a_module_that_keeps_a_buffer_cannot_use_it() {
    let mut module = instance(board());
    module.call("fill", &mut [Argument::BytesMut(&mut [1; 4]), 0.into()]).unwrap();
    assert_ends(module, "kept_byte", &mut [], "ended");
}

#[test]
fn a_module_that_spins_or_hoards_reaches_a_limit() {
    assert_ends(instance(board()), "spin", &mut [], "steps");
    assert_ends(instance(board()), "hoard", &mut [], "memory");
    assert_ends(instance(board()), "recurse", &mut [60.into()], "depth");
}

#[test]
fn either_side_can_end_an_instance() {
    assert_ends(instance(board()), "quit", &mut [], "exit");
    assert_ends(instance(board()), "talk", &mut [c"stop".into(), 0_f32.into()], "interrupted");
}

#[test]
fn the_limit_on_steps_is_for_each_call() {
    let (mut module, mut steps) = (instance(board()), 0);
    while steps < 300_000 {
        module.call("fill", &mut [Argument::BytesMut(&mut [0; 5_000]), 0.into()]).unwrap();
        steps += module.usage().steps;
    }
}

#[test]
fn a_call_paused_at_any_step_gives_the_same_result() {
    let export = MODULE.export("recurse").unwrap().index();
    let mut whole = instance(board());
    let expected = whole.call("recurse", &mut [6.into()]).unwrap();
    for pause in 0..whole.usage().steps {
        let (mut module, mut arguments) = (instance(board()), [6.into()]);
        let mut call = module.start(export, &mut arguments).unwrap();
        assert_eq!((call.resume(pause), call.usage().steps), (Ok(Progress::Paused), pause));
        assert_eq!(call.finish(), Ok(expected));
        assert_eq!(module.usage(), whole.usage());
    }
}

#[test]
fn a_call_that_is_dropped_half_done_ends_the_instance() {
    let (mut module, spin) = (instance(board()), MODULE.export("spin").unwrap().index());
    drop(module.start(spin, &mut []));
    assert_eq!(module.call("count", &mut []), Ok(Number::Int(1)));
    assert_eq!(module.start(spin, &mut []).unwrap().resume(20), Ok(Progress::Paused));
    assert_eq!(module.fault().unwrap().status(), Some(Status::Interrupted));
}

#[test]
fn an_import_cannot_call_back_into_its_instance() {
    let shared: &RefCell<Option<Instance<Imports>>> = Box::leak(Box::default());
    let refused: &Cell<bool> = Box::leak(Box::default());
    let host = board().define("say", |_: &CStr| refused.set(shared.try_borrow_mut().is_err()));
    shared.replace(Some(instance(host)));
    shared.borrow_mut().as_mut().unwrap().call("talk", &mut [c"".into(), 0_f32.into()]).unwrap();
    assert!(refused.get());
}

#[test]
fn a_call_that_does_not_fit_changes_nothing() {
    let mut module = instance(board());
    for (export, arguments, message) in [
        ("say", &mut [][..], "the module has no export `say`"),
        ("count", &mut [1.into()], "argument 1 of `count` is missing, spare or not of its type"),
        ("fill", &mut [Argument::Bytes(b"read-only"), 0.into()], "argument 1 of `fill`"),
        ("talk", &mut [Argument::Bytes(b"no zero"), 0_f32.into()], "argument 1 of `talk`"),
        ("talk", &mut [c"".into(), 0_f64.into()], "argument 2 of `talk`"),
        ("talk", &mut [c"".into()], "argument 2 of `talk`"),
    ] {
        let error = module.call(export, arguments).unwrap_err();
        assert!(error.to_string().starts_with(message) && error.status().is_none(), "{error}");
    }
    assert_eq!(module.call("count", &mut []), Ok(Number::Int(1)));
}

#[test]
fn an_import_needs_its_name_and_type() {
    let others = || Imports::new().define("fetch", |_: &mut [u8], _: f32| true).define("send", |_: &[u8]| ());
    let others = || others().define("split", |_: &mut [u8], _: &mut [u8]| ());
    for host in [others(), others().define("say", |_: &[u8]| ()), others().define("say", |_: &CStr| 0)] {
        let error = Instance::new(&MODULE, &Limits::default(), host).err().unwrap();
        assert_eq!(error.code(), "interface-mismatch");
        assert_eq!(error.to_string(), "the host offers no import `say` of the module's type");
    }
}

#[test]
fn a_constant_table_is_read_in_place() {
    let header = "#include <stddef.h>\nvoid show(const char *bytes, size_t length); int pick(int index);";
    let memory = |length: usize| {
        let source = format!(
            "#include \"board.h\"\nstatic const char table[{length}] = {{[0 ... {length} - 1] = 7, [40] = 8}};
             int pick(int index) {{ show(table, sizeof table); return table[index]; }}"
        );
        let (bundle, pin) = produce(Some(header), &source);
        let accepted = verify_in_place(&bundle, &pin, usize::MAX).unwrap();
        let module = Module::new(&accepted).unwrap();
        let host =
            Imports::new().define("show", |bytes: &[u8]| assert!(bundle.as_ptr_range().contains(&bytes.as_ptr())));
        let mut instance = Instance::new(&module, &Limits::default(), host).unwrap();
        assert_eq!(instance.call("pick", &mut [40.into()]), Ok(Number::Int(8)));
        accepted.peak_memory() as u64 + instance.usage().peak_memory
    };
    assert!(memory(100_000) < memory(100) + 100);
}

#[test]
fn without_the_maths_library_a_program_that_needs_it_is_refused() {
    for (operator, is_refused) in [("@sin(x)", true), ("@pow(x, x)", true), ("@fdiv(@itof(x), x)", false)] {
        let encoded = crate::support::parse(&format!("input x; print({operator})"), false).encode();
        let source = pcc_engine::Source { program: pcc_format::program::Program::read(&encoded).unwrap(), notes: &[] };
        let refusal = pcc_interpreter::translate(&source, None).err();
        assert_eq!(refusal, is_refused.then_some(pcc_interpreter::Untranslatable::NeedsLibrary));
    }
}
