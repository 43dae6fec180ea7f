//! Updates as a device receives them, from auditors whose keys are made here.

mod container;
mod flash;
mod openssh;
mod policy;
mod power_cuts;
mod slots;

use base64ct::{Base64, Encoding};
use ed25519_dalek::{Signer as _, SigningKey};
use pcc_update::{Container, Key, Pin, Signature};
use sha2::{Digest, Sha256, Sha512};

/// A bundle and its pin.
type Module = (&'static [u8], &'static str);

macro_rules! module {
    ($name:literal) => {
        (
            include_bytes!(concat!("../../../checker/tests/golden/v1/", $name, ".pcc")),
            include_str!(concat!("../../../checker/tests/golden/v1/", $name, ".pin")).trim_ascii(),
        )
    };
}

const MODULES: [Module; 3] = [module!("motivating"), module!("cells"), module!("bytes")];

/// The fields of a signature file, which a test may change before or after signing.
#[derive(Clone)]
struct Fields {
    version: u32,
    key: Key,
    namespace: &'static str,
    reserved: &'static str,
    hash: &'static str,
    value: Vec<u8>,
    trailer: &'static [u8],
}

fn strings(fields: &[&[u8]]) -> Vec<u8> {
    fields.iter().flat_map(|field| [&(field.len() as u32).to_be_bytes(), *field].concat()).collect()
}

fn key(auditor: u8) -> Key {
    SigningKey::from_bytes(&[auditor; 32]).verifying_key().to_bytes()
}

fn public_line(auditor: u8) -> String {
    format!("ssh-ed25519 {}", Base64::encode_string(&strings(&[b"ssh-ed25519", &key(auditor)])))
}

impl Fields {
    fn sign(auditor: u8, namespace: &'static str, hash: &'static str, file: &[u8]) -> Self {
        let digest = if hash == "sha256" { Sha256::digest(file).to_vec() } else { Sha512::digest(file).to_vec() };
        let message = [b"SSHSIG", &*strings(&[namespace.as_bytes(), b"", hash.as_bytes(), &digest])].concat();
        let value = SigningKey::from_bytes(&[auditor; 32]).sign(&message).to_bytes().into();
        Self { version: 1, key: key(auditor), namespace, reserved: "", hash, value, trailer: b"" }
    }

    fn armored(&self) -> String {
        let [key, value] = [&self.key[..], &self.value].map(|bytes| strings(&[b"ssh-ed25519", bytes]));
        let fields =
            strings(&[&key, self.namespace.as_bytes(), self.reserved.as_bytes(), self.hash.as_bytes(), &value]);
        let digits =
            Base64::encode_string(&[b"SSHSIG", &self.version.to_be_bytes()[..], &fields, self.trailer].concat());
        let lines: Vec<&str> = digits.as_bytes().chunks(70).map(|line| str::from_utf8(line).unwrap()).collect();
        format!("-----BEGIN SSH SIGNATURE-----\n{}\n-----END SSH SIGNATURE-----\n", lines.join("\n"))
    }
}

fn sign(auditor: u8, file: &[u8]) -> Signature {
    Signature::parse_file(Fields::sign(auditor, "pcc-pins", "sha512", file).armored().as_bytes()).unwrap()
}

fn pack(bundle: &[u8], pin_file: &str, auditors: &[u8]) -> Vec<u8> {
    let signatures: Vec<Signature> = auditors.iter().map(|&auditor| sign(auditor, pin_file.as_bytes())).collect();
    Container::pack(bundle, pin_file.as_bytes(), &signatures).unwrap()
}

/// One of [`MODULES`] under the name `module`, signed by auditor 1.
fn update(module: usize, sequence: u64) -> Vec<u8> {
    let (bundle, pin) = MODULES[module];
    pack(bundle, &format!("# sequence: {sequence}\n{pin}  module\n"), &[1])
}

/// Verifies the bundle, and says which of [`MODULES`] it is.
fn load(bundle: &[u8], pin: &Pin) -> Result<usize, &'static str> {
    pcc_checker::verify(bundle, pin).map_err(|refusal| refusal.code())?;
    Ok(MODULES.iter().position(|module| module.0 == bundle).unwrap())
}
