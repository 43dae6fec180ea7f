//! Pin files that auditors have signed.

use crate::pin_file::decode;
use crate::{Exit, Failure, Refused, is_standard_stream, parse_count, read_file};
use pcc_update::{Key, NAMESPACE, PinFile, Refusal, Signature, Signer, fingerprint, limits};
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::num::NonZero;
use std::path::{Path, PathBuf};

/// The flags that say who must have signed the pins.
#[derive(clap::Args, Debug)]
#[command(about = None, long_about = None)]
pub(crate) struct SigningArgs {
    /// Take only pins that are signed by a key in this file, which is a `.pub` file or `allowed_signers`
    #[arg(long, value_name = "FILE", conflicts_with_all = ["pin", "no_pin"], help_heading = "Signed pins")]
    pub signers: Option<PathBuf>,
    /// A signature of the pin file; may be repeated [default: its name and .sig]
    #[arg(long = "signature", value_name = "FILE", requires_all = ["signers", "pins"], help_heading = "Signed pins")]
    pub signatures: Vec<PathBuf>,
    /// How many different signers are needed [default: 1]
    #[arg(long, value_name = "N", requires = "signers", help_heading = "Signed pins")]
    threshold: Option<NonZero<usize>>,
    /// Reject a pin file whose sequence is lower, or that has none
    #[arg(long, value_name = "N", value_parser = parse_count, requires = "signers", help_heading = "Signed pins")]
    min_sequence: Option<u64>,
    /// Reject a pin file that is not for this device
    #[arg(long, value_name = "NAME", requires = "signers", help_heading = "Signed pins")]
    device: Option<String>,
}

/// What a signed pin file must meet.
#[derive(Debug)]
pub struct Signing {
    file: PathBuf,
    signers: Vec<Signer>,
    threshold: usize,
    min_sequence: Option<u64>,
    device: Option<String>,
}

/// Who signed a pin file, and its sequence.
#[derive(Clone, Debug)]
pub struct Endorsement {
    signers: Vec<Signer>,
    sequence: Option<u64>,
}

/// A signature or what is wrong with it, and how messages call it.
pub type Offered = (String, Result<Signature, String>);

impl SigningArgs {
    pub fn load(&self) -> Result<Option<Signing>, Failure> {
        let Some(file) = &self.signers else { return Ok(None) };
        let malformed = |place: String, reason: &str| Failure {
            code: "bad-signers-file",
            reason: format!("{}{place}: {reason}", file.display()),
        };
        let bytes = read_file(file, limits::SIGNERS_FILE_BYTES)?;
        if bytes.len() > limits::SIGNERS_FILE_BYTES {
            return Err(malformed(String::new(), &format!("it has more than {} bytes", limits::SIGNERS_FILE_BYTES)));
        }
        let signers = Signer::parse_file(&decode(&bytes))
            .map_err(|error| malformed(error.line.map(|line| format!(":{line}")).unwrap_or_default(), &error.reason))?;
        let (threshold, device) = (self.threshold.map_or(1, NonZero::get), self.device.clone());
        Ok(Some(Signing { file: file.clone(), signers, threshold, min_sequence: self.min_sequence, device }))
    }
}

/// Reads the signatures of `pin_file`: those at `paths`, or else the one beside it.
pub fn read_signatures(pin_file: &Path, paths: &[PathBuf]) -> Result<Vec<Offered>, Failure> {
    let read = |path: &Path| {
        let parsed = Signature::parse_file(&read_file(path, limits::SIGNATURE_FILE_BYTES)?);
        Ok((path.display().to_string(), parsed.map_err(|error| error.reason)))
    };
    if !paths.is_empty() {
        return paths.iter().map(|path| read(path)).collect();
    }
    if is_standard_stream(pin_file) {
        return Err(Failure::usage("pins on standard input have no signature beside them: pass --signature"));
    }
    let beside = pin_file.with_added_extension("sig");
    if beside.try_exists().is_ok_and(|exists| !exists) {
        let advice = format!("sign with `ssh-keygen -Y sign -f KEY -n {NAMESPACE} {}`", pin_file.display());
        return Ok(vec![(beside.display().to_string(), Err(format!("there is no such file: {advice}")))]);
    }
    Ok(vec![read(&beside)?])
}

/// Fails, with the likely cause, unless `signature` signs `pin_file`.
pub fn check_signature(signature: &Signature, pin_file: &[u8]) -> Result<(), String> {
    if signature.signs(pin_file) {
        return Ok(());
    }
    let lines: Vec<&[u8]> = pin_file.split(|&byte| byte == b'\n').collect();
    let lines: Vec<&[u8]> =
        lines.iter().flat_map(|line| line.strip_suffix(b"\r").unwrap_or(line).split(|&byte| byte == b'\r')).collect();
    let signs_with = |end: &[u8]| {
        let text = lines.join(end);
        signature.signs(&text) || signature.signs(text.strip_suffix(end).unwrap_or(&[&text, end].concat()))
    };
    Err(if signs_with(b"\n") || signs_with(b"\r\n") {
        "the pin file differs from what was signed only in its line ends: copy it as binary, or sign it again".into()
    } else {
        "it does not match the pin file, which may have been changed after signing".into()
    })
}

impl Signing {
    /// Verifies the pin file that messages call `name`.
    pub(crate) fn verify(&self, name: &str, pin_file: &[u8], offered: Vec<Offered>) -> Result<Endorsement, Refused> {
        let (mut signers, mut problems, count) = (Vec::new(), Vec::new(), offered.len());
        for (label, signature) in offered {
            match signature.and_then(|signature| self.new_signer(&signature, pin_file, &signers)) {
                Ok(signer) => signers.push(signer),
                Err(problem) => problems.push(format!("{label}: {problem}")),
            }
        }
        if signers.len() < self.threshold {
            if self.threshold > 1 || count != 1 {
                problems.insert(0, format!("{name} has {} of the {} signers needed", signers.len(), self.threshold));
            }
            return Err(Refused::new(Exit::Rejected, Refusal::BadSignature.code(), problems.join("; ")));
        }
        let text = decode(pin_file);
        let file = PinFile(text.as_bytes());
        file.require(self.device.as_deref().map(str::as_bytes), self.min_sequence).map_err(|refusal| {
            let reason =
                match (refusal, file.sequence().zip(self.min_sequence), file.device().zip(self.device.as_ref())) {
                    (Refusal::RolledBack, Some((found, least)), _) => {
                        format!("{name} has sequence {found}, and the least allowed is {least}")
                    }
                    (Refusal::WrongDevice, _, Some((found, device))) => {
                        format!("{name} is for the device `{}`, not `{device}`", String::from_utf8_lossy(found))
                    }
                    _ => format!("{name}: {refusal}"),
                };
            Refused::new(Exit::Rejected, refusal.code(), reason)
        })?;
        Ok(Endorsement { signers, sequence: file.sequence() })
    }

    /// Who made `signature`, if it is good and they are not `counted` yet.
    fn new_signer(&self, signature: &Signature, pin_file: &[u8], counted: &[Signer]) -> Result<Signer, String> {
        let key = signature.key();
        let signer = self.signers.iter().find(|signer| signer.key == *key).ok_or_else(|| {
            format!("its key, {}, is not among those that {} allows", fingerprint(key), self.file.display())
        })?;
        check_signature(signature, pin_file)?;
        let is_same = |other: &&Signer| other.key == *key || !self.holders(key).is_disjoint(&self.holders(&other.key));
        match counted.iter().find(is_same) {
            Some(same) => Err(format!("{} has signed already", name(same))),
            None => Ok(signer.clone()),
        }
    }

    /// The principals that hold `key`. One who holds two keys is still one signer. A pattern names nobody.
    fn holders(&self, key: &Key) -> BTreeSet<&str> {
        let lists = self.signers.iter().filter(|signer| signer.key == *key).filter_map(|it| it.principals.as_deref());
        lists.flat_map(|list| list.split(',')).filter(|name| !name.contains(['*', '?', '!'])).collect()
    }
}

fn name(signer: &Signer) -> String {
    let given = signer.principals.as_ref().unwrap_or(&signer.comment);
    if given.is_empty() { fingerprint(&signer.key) } else { given.clone() }
}

impl Endorsement {
    /// Adds its fields to a verdict.
    pub fn add_to(&self, object: &mut Value) {
        object["signers"] = self.signers.iter().map(name).collect();
        object["fingerprints"] = self.signers.iter().map(|signer| fingerprint(&signer.key)).collect();
        object["sequence"] = json!(self.sequence);
    }

    /// The same in words.
    pub fn describe(&self) -> String {
        let names: Vec<String> = self.signers.iter().map(name).collect();
        let sequence = self.sequence.map_or("no sequence".into(), |number| format!("sequence {number}"));
        format!("signed by {}; {sequence}", names.join(" and "))
    }
}
