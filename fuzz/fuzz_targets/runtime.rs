//! The input is any program, verified or not. It is installed with a right digest, and run beside the reference.

#![no_main]

#[path = "../../runtime/tests/agreement/reference/mod.rs"]
#[allow(unused_imports, dead_code, reason = "the tests use more of it")]
mod reference;

use pcc_format::Pin;
use pcc_format::bundle::Installed;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (program, _) = pcc_fuzz::split_after_program(data);
    let file = Installed { pin: Pin::from_bytes([0; 32]), program }.to_bytes().unwrap();
    if pcc_runtime::Program::from_installed(&file).is_ok() {
        reference::assert_agrees(program, 500 + data.len() as u64);
    }
});
