use crate::{MODULES, key, sign};
use pcc_update::{Policy, Refusal, Signed, limits};

fn verify(policy: Policy<'_>, text: &str, auditors: &[u8]) -> Result<Signed, Refusal> {
    let file = text.replace("PIN", MODULES[0].1).replace("OTHER", MODULES[1].1);
    policy.verify_pin_file(file.as_bytes(), auditors.iter().map(|&auditor| sign(auditor, file.as_bytes())))
}

#[test]
fn only_different_known_keys_count() {
    let keys = [key(1), key(2), key(1), key(3)];
    let signers = |threshold, auditors| {
        verify(Policy::new(&keys, "module").threshold(threshold), "PIN  module", auditors).map(|signed| signed.signers)
    };
    assert_eq!(signers(2, &[3, 9, 1]), Ok(0b1001));
    for (threshold, auditors) in [(2, &[1, 1][..]), (2, &[1, 9]), (1, &[9]), (1, &[]), (0, &[]), (4, &[1, 2, 3, 1])] {
        assert_eq!(signers(threshold, auditors), Err(Refusal::BadSignature), "{threshold} of {auditors:?}");
    }
    let many = [key(1); limits::SIGNERS + 1];
    assert_eq!(verify(Policy::new(&many, "module"), "PIN  module", &[1]), Err(Refusal::TooLarge));
}

#[test]
fn a_sequence_that_is_asked_for_stands_once_and_is_high_enough() {
    let keys = [key(1)];
    let sequence = |lines: &str| {
        let signed = verify(Policy::new(&keys, "module").min_sequence(7), &format!("{lines}\nPIN  module"), &[1]);
        signed.map(|signed| signed.sequence.unwrap())
    };
    assert_eq!(sequence("# sequence: 7"), Ok(7));
    assert_eq!(sequence("\u{feff}#Sequence : 010 \r"), Ok(10));
    assert_eq!(sequence("# sequence: 18446744073709551615"), Ok(u64::MAX));
    assert_eq!(sequence("# sequence: 6"), Err(Refusal::RolledBack));
    let twice = ["# sequence: 7\n# sequence: 7", "# sequence: 9\r#SEQUENCE:1"];
    let unreadable = ["# sequence:", "# sequence: -8", "# sequence: 8a", "# sequence: 18446744073709551623"];
    for lines in ["", "# sequences: 8"].iter().chain(&twice).chain(&unreadable) {
        assert_eq!(sequence(lines), Err(Refusal::NoSequence), "{lines}");
    }
}

#[test]
fn a_device_that_is_asked_for_stands_once_and_is_the_same() {
    let keys = [key(1)];
    let refusal =
        |lines| verify(Policy::new(&keys, "module").device("meter"), &format!("{lines}\nPIN  module"), &[1]).err();
    assert_eq!(refusal("# device: meter"), None);
    assert_eq!(["# device: meter 2", "# device: Meter"].map(refusal), [Some(Refusal::WrongDevice); 2]);
    assert_eq!(["", "# device: meter\n# device: pump"].map(refusal), [Some(Refusal::NoDevice); 2]);
}

#[test]
fn the_pin_is_the_one_under_the_name_that_the_device_says() {
    let keys = [key(1)];
    let pin = |text| verify(Policy::new(&keys, "module"), text, &[1]).map(|signed| signed.pin.to_string());
    assert_eq!(pin("OTHER  other\r\n// note\r\n\r\nPIN\tmodule \r\nPIN  module"), Ok(MODULES[0].1.into()));
    assert_eq!(pin("PIN  module2"), Err(Refusal::NotPinned));
    for text in ["PIN  module\nOTHER  module", "PIN  module\nnonsense", "PINmodule", "PIN", "PIN0  module"] {
        assert_eq!(pin(text), Err(Refusal::BadPinFile), "{text}");
    }
}
