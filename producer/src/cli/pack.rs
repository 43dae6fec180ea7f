//! `pcc-produce pack`

use super::outputs::{Outputs, check_bundle_path};
use super::sources::bundle_name;
use pcc_checker::cli::refused;
use pcc_cli::serde_json::json;
use pcc_cli::{Console, Exit, Failure, Refused, clap, is_standard_stream, printable, read_file};
use pcc_format::Pin;
use pcc_format::limits::Limit;
use pcc_update::{Container, PinFile, Refusal, Signature, fingerprint, limits};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  pcc-produce pack module.pcc --pins audited.pins
  pcc-produce pack module.pcc --pins audited.pins --signature ann.sig --signature bo.sig -o update.pcu";

/// Put a bundle, its pin file and the signatures in one container, to send to a device
#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The bundle; `-` is standard input
    bundle: PathBuf,
    /// The signed pin file, in which the bundle is looked up by its file name less `.pcc`
    #[arg(long, value_name = "FILE")]
    pins: PathBuf,
    /// Look up this name in the pin file, whatever the file of the bundle is called
    #[arg(long, value_name = "NAME")]
    name: Option<String>,
    /// A signature of the pin file; may be repeated [default: its name and .sig]
    #[arg(long = "signature", value_name = "FILE")]
    signatures: Vec<PathBuf>,
    /// The container to write; `-` is standard output [default: NAME.pcu beside the bundle]
    #[arg(short, long, value_name = "NAME.pcu", value_parser = pcc_cli::parse_output())]
    output: Option<PathBuf>,
}

pub fn run(args: &Args, console: &Console) -> Exit {
    args.pack(console).map_or_else(|refusal| refusal.report(&args.bundle, console), |()| Exit::Done)
}

impl Args {
    fn pack(&self, console: &Console) -> Result<(), Refused> {
        let inputs = || [&self.bundle, &self.pins].into_iter().chain(&self.signatures).map(PathBuf::as_path);
        pcc_cli::one_standard_input(inputs())?;
        if is_standard_stream(&self.bundle) && self.name.is_none() {
            return Err(Failure::usage("standard input has no name to look up in a pin file: pass --name").into());
        }
        let name = self.name.clone().unwrap_or_else(|| bundle_name(&self.bundle).to_string_lossy().into());
        let output = self.output.clone().unwrap_or_else(|| self.bundle.with_file_name(format!("{name}.pcu")));
        check_bundle_path(&output, console)?;
        let bundle = read_file(&self.bundle, Limit::FileBytes.max())?;
        let pin_file = read_file(&self.pins, limits::PIN_FILE_BYTES)?;
        if pin_file.len() > limits::PIN_FILE_BYTES {
            return Err(Refusal::TooLarge.into());
        }
        let (pin, signatures) = (self.pin(&name, &bundle, &pin_file)?, self.signatures(&pin_file)?);
        let container = Container::pack(&bundle, &pin_file, &signatures)?;
        let beside = self.pins.with_added_extension("sig");
        let mut outputs = Outputs::new(inputs().chain([&*beside]).filter(|path| !is_standard_stream(path)));
        outputs.add(&output, &container)?;
        outputs.commit(console)?;

        let (path, bytes, sequence) = (output.to_string_lossy(), container.len(), PinFile(&pin_file).sequence());
        if sequence.is_none() {
            console.warn(&format!("a device with slots will refuse this: {}", Refusal::NoSequence));
        }
        let keys: Vec<String> = signatures.iter().map(|signature| fingerprint(signature.key())).collect();
        if console.json {
            console.print_json(&json!({
                "file": self.bundle.to_string_lossy(), "container": path, "container_bytes": bytes,
                "name": name, "pin": pin.to_string(), "sequence": sequence, "fingerprints": keys,
            }));
        } else if !console.quiet && !is_standard_stream(&output) {
            console.write(format!("{}: packed; {bytes} bytes, signed by {}\n", printable(&path), keys.join(" and ")));
        }
        Ok(())
    }

    /// The bundle's pin, if a device would find it in the pin file.
    fn pin(&self, name: &str, bundle: &[u8], pin_file: &[u8]) -> Result<Pin, Refused> {
        let found = pcc_checker::claimed_pin(bundle).map_err(|refusal| refused(&refusal))?;
        let file = self.pins.display();
        let (exit, code, reason) = match PinFile(pin_file).pin(name.as_bytes()) {
            Ok(pin) if pin == found => return Ok(pin),
            Ok(pin) => (Exit::Rejected, "pin-mismatch", format!("expected pin {pin}, but the source has {found}")),
            Err(Refusal::NotPinned) => (Exit::Rejected, "not-pinned", format!("{file} has no pin named `{name}`")),
            Err(refusal) => (Exit::Usage, refusal.code(), format!("{file}: {refusal}")),
        };
        Err(Refused { pin: Some(found), ..Refused::new(exit, code, reason) })
    }

    /// Which keys to trust is the device's question, but a signature that fits no key is a slip.
    fn signatures(&self, pin_file: &[u8]) -> Result<Vec<Signature>, Refused> {
        let checked = |(label, signature): (String, Result<Signature, String>)| {
            let signature = signature.and_then(|it| pcc_cli::check_signature(&it, pin_file).map(|()| it));
            signature
                .map_err(|why| Refused::new(Exit::Rejected, Refusal::BadSignature.code(), format!("{label}: {why}")))
        };
        pcc_cli::read_signatures(&self.pins, &self.signatures)?.into_iter().map(checked).collect()
    }
}
