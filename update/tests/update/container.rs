use crate::{MODULES, key, load, pack, sign};
use pcc_update::{Container, Policy, Refusal, Signature, limits};

/// All that a device goes on to rely on.
fn verified(file: &[u8]) -> Option<(Vec<u8>, usize)> {
    let (keys, container) = ([key(1), key(2)], Container::read(file).ok()?);
    let signed = Policy::new(&keys, "module").device("meter").min_sequence(7).verify(&container).ok()?;
    Some((container.pin_file().into(), load(container.bundle(), &signed.pin).ok()?))
}

fn signed_by(auditors: &[u8]) -> Vec<u8> {
    pack(MODULES[0].0, &format!("# sequence: 7\n# device: meter\n{}  module\n", MODULES[0].1), auditors)
}

fn flips(file: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..file.len() * 8).map(|bit| {
        let mut flipped = file.to_vec();
        flipped[bit / 8] ^= 1 << (bit % 8);
        flipped
    })
}

#[test]
fn every_truncation_extension_and_flipped_bit_is_rejected() {
    let file = signed_by(&[1]);
    assert!(verified(&file).is_some() && verified(&[&file[..], &[0]].concat()).is_none());
    for length in 0..file.len() {
        let mut cut = file[..length].to_vec();
        assert_eq!(Container::read(&cut).unwrap_err(), Refusal::Damaged);
        if let Some(field) = cut.get_mut(5..9) {
            field.copy_from_slice(&(length as u32).to_le_bytes());
            assert_eq!(verified(&cut), None, "cut to {length} bytes, with its length mended");
        }
    }
    assert!(flips(&file).all(|flipped| verified(&flipped).is_none()));
}

#[test]
fn a_flipped_bit_in_a_spare_signature_changes_nothing_that_is_verified() {
    let file = signed_by(&[1, 9]);
    let (whole, accepted) = (verified(&file).unwrap(), flips(&file).filter_map(|flipped| verified(&flipped)));
    assert_eq!(accepted.inspect(|flipped| assert_eq!(*flipped, whole)).count(), 97 * 8);
}

#[test]
fn the_first_bytes_give_the_length_or_say_what_else_the_file_is() {
    let file = signed_by(&[1]);
    assert_eq!(Container::length(&file[..Container::PREFIX_BYTES]), Ok(file.len() as u32));
    assert_eq!(Container::length(MODULES[0].0), Err(Refusal::NotAnUpdate));
    assert_eq!(Container::length(b"\x89PCU\x02"), Err(Refusal::NewerVersion));
}

#[test]
fn the_limits_hold_when_packing_and_when_reading() {
    let signatures = [sign(1, b""); limits::SIGNATURES + 1];
    assert_eq!(Container::pack(b"", b"", &signatures), Err(Refusal::TooLarge));
    assert_eq!(Container::pack(b"", &vec![0; limits::PIN_FILE_BYTES + 1], &[]), Err(Refusal::TooLarge));
    let mut file = Container::pack(&[0; 97], b"", &signatures[1..]).unwrap();
    assert!(Container::read(&file).is_ok());
    file[Container::PREFIX_BYTES] += 1;
    assert_eq!(Container::read(&file).unwrap_err(), Refusal::TooLarge);
}

#[test]
fn packing_still_gives_the_released_bytes() {
    let golden = include_bytes!("../golden/motivating.pcu");
    let parts = Container::read(golden).unwrap();
    let signatures = [Signature::parse_file(include_bytes!("../golden/audited.pins.sig")).unwrap()];
    assert_eq!(Container::pack(parts.bundle(), parts.pin_file(), &signatures).unwrap(), golden);
}
