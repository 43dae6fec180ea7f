//! Files of each released format version. They are never written again: every later release must open them.

use pcc_checker::{Pin, verify};
use pcc_ir::{SourceFile, Sources};
use pcc_runtime::{Limits, Program, Status, Value};
use std::fs;

fn read(name: &str, ending: &str) -> Vec<u8> {
    fs::read(format!("{}/tests/golden/{name}.{ending}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn assert_opens(name: &str, paper: bool, status: Status, first_output: Option<Value>, shown: &str) {
    let pin: Pin = String::from_utf8(read(name, "pin")).unwrap().trim().parse().unwrap();
    let mut sources = Sources::default();
    sources.add(SourceFile::new(name, String::from_utf8(read(name, "wp")).unwrap()));
    let source = pcc_whilep::parse(&sources, &pcc_whilep::Options { paper, ..Default::default() }).unwrap();
    assert_eq!(source.pin(), pin, "the source still has its pin");

    let verified = verify(&read(name, "pcc"), &pin).unwrap();
    assert!(verified.program().len() < source.encode().len());
    assert_eq!(verified.to_installed().unwrap(), read(name, "pci"));

    let (installed, installed_pin) = Program::from_installed(&read(name, "pci")).unwrap();
    assert_eq!(installed_pin, pin);
    for program in [Program::new(&verified).unwrap(), installed] {
        let run = program.observe(&[5], b"x", &Limits::default()).unwrap();
        assert_eq!((run.outcome.status, run.outcome.outputs.first().copied()), (status, first_output));
        assert_eq!(String::from_utf8(run.output()).unwrap(), shown);
    }
}

#[test]
fn version_1_on_the_papers_heap() {
    assert_opens("v1/motivating", true, Status::Ok, Some(Value::Int(8)), "");
}

#[test]
fn version_1_on_the_cell_heap() {
    assert_opens("v1/cells", false, Status::Ok, Some(Value::Int(5)), "6\n28\n4886718343\nx");
}

#[test]
fn version_1_on_the_byte_heap() {
    assert_opens("v1/bytes", false, Status::Exit(5), None, "8\n4295033107\n4295033076\n4265809567045333811\n160\n");
}
