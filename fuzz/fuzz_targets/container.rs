//! The input is read as a container, and as a pin file whose signatures have passed.

#![no_main]

use pcc_update::{Container, PinFile, Policy, Signer};

const GOLDEN: &[u8] = include_bytes!("../../update/tests/golden/motivating.pcu");

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let keys = [Signer::parse_file(include_str!("../../update/tests/golden/auditor.pub")).unwrap()[0].key];
    if let Ok(container) = Container::read(data) {
        if Policy::new(&keys, "motivating").verify(&container).is_ok() {
            assert_eq!(container.pin_file(), Container::read(GOLDEN).unwrap().pin_file());
        }
        let signatures: Vec<_> = container.signatures().collect();
        let packed = Container::pack(container.bundle(), container.pin_file(), &signatures).unwrap();
        // A signature with an unknown hash is left out.
        assert!(packed == data || packed.len() < data.len());
    }
    let file = PinFile(data);
    if let Ok(pin) = file.pin(b"motivating") {
        assert!(String::from_utf8_lossy(data).to_ascii_lowercase().contains(&pin.to_string()));
    }
    assert_eq!(file.require(None, Some(7)).is_ok(), file.sequence() >= Some(7));
    assert_eq!(file.require(Some(b"meter"), None).is_ok(), file.device() == Some(b"meter"));
});
