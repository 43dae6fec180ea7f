//! The snippets of `docs/embedding.md`.

use crate::produce;
use pcc_checker::Pin;
use pcc_runtime::{
    Buffers, Engine, Function, Host, Imports, Instance, Limits, Module, Number, Options, Progress, Status,
};
use std::cell::Cell;
use std::error::Error;

const MANUAL: &str = include_str!("../../../docs/embedding.md");

thread_local!(static FEEDS: Cell<u32> = const { Cell::new(0) });

fn feed_watchdog() {
    FEEDS.set(FEEDS.get() + 1);
}

fn sample_twice(bundle: &[u8], pin: &Pin) -> Result<Vec<u8>, Box<dyn Error>> {
    let module = Module::new(&pcc_checker::verify_in_place(bundle, pin, 32 << 10)?)?;

    let mut sent = Vec::new();
    let board = Imports::new()
        .define("read_adc", |channel: u8| 10 * i32::from(channel))
        .define("radio_send", |bytes: &[u8]| sent.extend_from_slice(bytes));
    let mut limits = Limits::default();
    (limits.steps, limits.memory) = (10_000, 16 << 10);

    let mut meter = Instance::new(&module, &limits, board)?;
    assert_eq!(meter.call("sample", &mut [2.into()])?, Number::Int(20));
    assert_eq!(meter.call("sample", &mut [3.into()])?, Number::Int(50));
    drop(meter);
    Ok(sent)
}

fn checksum_in_slices(
    meter: &mut Instance<impl Host>,
    export: Function,
    packet: &[u8],
) -> Result<Number, Box<dyn Error>> {
    let mut arguments = [packet.into()];
    let mut call = meter.start(export.index(), &mut arguments)?;
    loop {
        match call.resume(100)? {
            Progress::Done(sum) => return Ok(sum),
            Progress::Paused => feed_watchdog(),
        }
    }
}

fn run(bundle: &[u8], pin: &Pin, input: &[u8]) -> Result<(Status, Vec<u8>), Box<dyn Error>> {
    let mut options = Options::default();
    options.engine = Engine::Auto;
    let module = Module::with_options(&pcc_checker::verify(bundle, pin)?, &options)?;

    let mut streams = Buffers::new(input);
    let outcome = module.run(&[], &Limits::default(), &mut streams)?;
    Ok((outcome.status, streams.output))
}

fn snippets(language: &str) -> Vec<&'static str> {
    MANUAL.split("```").filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

fn meter() -> (Vec<u8>, Pin) {
    let [header, source] = snippets("c")[..] else { panic!("the manual has other C") };
    produce(Some(header), source)
}

#[test]
fn this_file_has_every_snippet() {
    assert_eq!(snippets("rust").len(), 3);
    for snippet in snippets("rust") {
        assert!(include_str!("manual.rs").contains(snippet), "{snippet}");
    }
}

#[test]
fn a_module_keeps_its_state_and_calls_closures() {
    let (bundle, pin) = meter();
    assert_eq!(sample_twice(&bundle, &pin).unwrap(), [20, 0, 0, 0, 50, 0, 0, 0]);
}

#[test]
fn a_call_runs_in_slices() {
    let (bundle, pin) = meter();
    let module = Module::new(&pcc_checker::verify(&bundle, &pin).unwrap()).unwrap();
    let board = Imports::new().define("read_adc", |_: u8| 0).define("radio_send", |_: &[u8]| ());
    let mut meter = Instance::new(&module, &Limits::default(), board).unwrap();
    let sum = checksum_in_slices(&mut meter, module.export("checksum").unwrap(), &[7; 500]).unwrap();
    assert_eq!(sum, (0..500).fold(0_u32, |sum, _| sum.wrapping_mul(31).wrapping_add(7)).into());
    assert_eq!(u64::from(FEEDS.get()), (meter.usage().steps - 1) / 100);
}

#[test]
fn a_whole_program_runs() {
    let (bundle, pin) = produce(None, "#include <stdio.h>\nint main(void) { putchar(getchar() + 1); return 3; }");
    assert_eq!(run(&bundle, &pin, b"a").unwrap(), (Status::Exit(3), b"b".to_vec()));
}
