//! Bundles that are built to cost the checker time, memory or stack. Their framing and digests are right.

mod encodings;
mod shapes;

use pcc_checker::{Pin, Refusal, Verified, verify_within};
use pcc_format::bundle::{Bundle, optimized_digest};

/// Checks a bundle that changes nothing, on a stack far too small for any recursion on the input.
fn check(program: &[u8], certificate: &[u8], max_memory: usize) -> Result<Verified, Refusal> {
    let bundle = Bundle { program, certificate, optimized_digest: optimized_digest(program) }.to_bytes().unwrap();
    let verify = || verify_within(&bundle, &Pin::of_program(program), max_memory);
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(64 << 10).spawn_scoped(scope, verify).unwrap().join()
    })
    .unwrap()
}

fn verdict(program: &[u8], certificate: &[u8], max_memory: usize) -> &'static str {
    check(program, certificate, max_memory).map_or_else(|refusal| refusal.code(), |_| "accepted")
}
