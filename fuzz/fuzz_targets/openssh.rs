//! The input is read as a signature file, as the bytes inside one, and as a file of signers.

#![no_main]

use base64ct::{Base64, Encoding};
use pcc_update::{Signature, Signer};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let digits = Base64::encode_string(data);
    let armored = format!("-----BEGIN SSH SIGNATURE-----\n{digits}\n-----END SSH SIGNATURE-----\n");
    for file in [data, armored.as_bytes()] {
        assert!(!Signature::parse_file(file).is_ok_and(|signature| signature.signs(b"what nobody signed")));
    }
    let text = String::from_utf8_lossy(data);
    let lines = text.split(['\n', '\r']).count();
    match Signer::parse_file(&text) {
        Ok(signers) => assert!(signers.len() <= text.matches("ssh-ed25519").count()),
        Err(error) => assert!(error.line.is_none_or(|line| (1..=lines).contains(&line))),
    }
});
