//! The input is a program and its certificate. The digests are computed here, and what is accepted is run.

#![no_main]

use pcc_checker::{Pin, derive, verify, verify_within};
use pcc_format::bundle::{Bundle, optimized_digest};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (program, certificate) = pcc_fuzz::split_after_program(data);
    let (pin, derived) = (Pin::of_program(program), derive(program, certificate));
    let optimized_digest = optimized_digest(derived.as_deref().unwrap_or_default());
    let bundle = Bundle { program, certificate, optimized_digest }.to_bytes().unwrap();
    match verify(&bundle, &pin) {
        Ok(verified) => {
            assert!(verify_within(&bundle, &pin, verified.peak_memory() - 1).unwrap_err().is_limit());
            pcc_fuzz::assert_promise(program, verified.program());
        }
        Err(refusal) => assert_eq!(Err(refusal.to_string()), derived.map_err(|refusal| refusal.to_string())),
    }
    // The same bytes as a whole file, for the framing.
    assert!(verify(data, &Pin::from_bytes([0; 32])).is_err());
});
