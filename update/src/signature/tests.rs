use super::verify_strictly;
use alloc::vec::Vec;

/// The key, the message and the signature of tests 1, 2, 3 and SHA(abc) in RFC 8032, section 7.1.
const RFC_8032: [[&str; 3]; 4] = [
    [
        "d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a",
        "",
        "e5564300c360ac729086e2cc806e828a84877f1eb8e5d974d873e06522490155\
         5fb8821590a33bacc61e39701cf9b46bd25bf5f0595bbe24655141438e7a100b",
    ],
    [
        "3d4017c3e843895a92b70aa74d1b7ebc9c982ccf2ec4968cc0cd55f12af4660c",
        "72",
        "92a009a9f0d4cab8720e820b5f642540a2b27b5416503f8fb3762223ebdb69da\
         085ac1e43e15996e458f3613d0f11d8c387b2eaeb4302aeeb00d291612bb0c00",
    ],
    [
        "fc51cd8e6218a1a38da47ed00230f0580816ed13ba3303ac5deb911548908025",
        "af82",
        "6291d657deec24024827e69c3abe01a30ce548a284743a445e3680d7db5ac3ac\
         18ff9b538d16f290ae67f760984dc6594a7c15e9716ed28dc027beceea1ec40a",
    ],
    [
        "ec172b93ad5e563bf4932c70e1245034c35467ef2efd4d64ebf819683467e2bf",
        "ddaf35a193617abacc417349ae20413112e6fa4e89a97ea20a9eeee64b55d39a\
         2192992a274fc1a836ba3c23a3feebbd454d4423643ce80e2a9ac94fa54ca49f",
        "dc2a4459e7369633a52b1bf277839a00201009a3efbf3ecb69bea2186c26b589\
         09351fc9ac90b3ecfdfbc7c66431e0303dca179c138ac17ad9bef1177331a704",
    ],
];

/// The order of the base point, least byte first.
const ORDER: &str = "edd3f55c1a631258d69cf7a2def9de1400000000000000000000000000000010";

fn bytes(hex: &str) -> Vec<u8> {
    (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect()
}

fn verifies([key, message, signature]: &[Vec<u8>; 3]) -> bool {
    verify_strictly(key.as_array().unwrap(), message, signature.as_array().unwrap())
}

#[test]
fn the_values_of_rfc_8032_verify_and_their_neighbours_do_not() {
    for case in RFC_8032.map(|case| case.map(bytes)) {
        assert!(verifies(&case));
        for part in 0..3 {
            for at in (0..case[part].len()).step_by(7) {
                let mut changed = case.clone();
                changed[part][at] ^= 1;
                assert!(!verifies(&changed));
            }
        }
    }
}

#[test]
fn a_scalar_that_is_not_reduced_is_refused() {
    let (mut case, mut carry) = (RFC_8032[0].map(bytes), false);
    for (byte, addend) in case[2][32..].iter_mut().zip(bytes(ORDER)) {
        (*byte, carry) = byte.carrying_add(addend, carry);
    }
    assert!(!carry && !verifies(&case));
}

#[test]
fn the_neutral_point_signs_nothing() {
    // With it as the key and the commitment, and 0 as the scalar, the equation holds for every message.
    let (mut key, mut signature) = ([0; 32], [0; 64]);
    (key[0], signature[0]) = (1, 1);
    assert!(!verify_strictly(&key, b"anything", &signature));
}
