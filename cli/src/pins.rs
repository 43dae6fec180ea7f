//! Where a consumer's pins come from.

use crate::pin_file::{decode, parse_argument, parse_file};
use crate::signing::{Endorsement, Signing, SigningArgs, read_signatures};
use crate::{Exit, Failure, Refused, is_standard_stream, read_file};
use pcc_format::Pin;
use pcc_format::limits::Limit;
use pcc_update::{Container, Refusal};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// The flags that name the audited source.
#[derive(clap::Args, Debug)]
#[command(about = None, long_about = None)]
pub struct PinArgs {
    /// The pin of the audited source, as `pcc-produce pin` prints it
    #[arg(long, value_name = "PIN", value_parser = parse_argument, group = "source")]
    pin: Option<Pin>,
    /// A file of lines from `pcc-produce pin`, in which a bundle is looked up by its file name less `.pcc`
    #[arg(long, value_name = "FILE", group = "source")]
    pins: Option<PathBuf>,
    /// Take any source. This shows only that the bundle agrees with itself
    #[arg(long, group = "source")]
    no_pin: bool,
    /// Look up this name in the pin file, whatever the file of the bundle is called
    #[arg(long, value_name = "NAME", conflicts_with_all = ["pin", "no_pin"])]
    name: Option<String>,
    #[command(flatten)]
    signing: SigningArgs,
}

/// The pins that a call gives.
#[derive(Debug)]
pub struct Pins {
    origin: Origin,
    name: Option<String>,
}

#[derive(Debug)]
enum Origin {
    One(Pin),
    Listed(List),
    /// Each container brings its own pin file.
    Carried(Signing),
    Waived,
    Missing,
}

#[derive(Debug)]
struct List {
    /// How messages call it.
    label: String,
    pins: BTreeMap<String, Pin>,
    endorsement: Option<Endorsement>,
}

/// What a file must hold.
#[derive(Clone, Debug, Default)]
pub struct Expected {
    /// The pin of its source, or `None` if any will do.
    pub pin: Option<Pin>,
    /// Who signed that pin.
    pub endorsement: Option<Endorsement>,
}

impl PinArgs {
    /// The files that these flags name.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.pins.iter().chain(&self.signing.signers).chain(&self.signing.signatures).map(PathBuf::as_path)
    }

    /// Reads the pin file, if there is one, and verifies its signatures if signers are given.
    pub fn load(&self) -> Result<Pins, Refused> {
        let origin = match (&self.pins, self.signing.load()?) {
            (Some(path), signing) => {
                let (label, bytes) = (path.display().to_string(), read_file(path, Limit::SourceBytes.max())?);
                let verify =
                    |signing: Signing| signing.verify(&label, &bytes, read_signatures(path, &self.signing.signatures)?);
                Origin::Listed(List::new(&label, &bytes, signing.map(verify).transpose()?)?)
            }
            (None, Some(signing)) => Origin::Carried(signing),
            (None, None) => self.pin.map_or(if self.no_pin { Origin::Waived } else { Origin::Missing }, Origin::One),
        };
        Ok(Pins { origin, name: self.name.clone() })
    }
}

impl List {
    fn new(label: &str, bytes: &[u8], endorsement: Option<Endorsement>) -> Result<Self, Failure> {
        let malformed = |problem| Failure { code: "bad-pin-file", reason: format!("{label}:{problem}") };
        if bytes.len() > Limit::SourceBytes.max() {
            return Err(malformed(format!(" a pin file has at most {} bytes", Limit::SourceBytes.max())));
        }
        Ok(Self { label: label.into(), pins: parse_file(&decode(bytes)).map_err(malformed)?, endorsement })
    }
}

impl Pins {
    /// Whether the call gives no pin, and does not waive it either.
    pub fn is_missing(&self) -> bool {
        matches!(self.origin, Origin::Missing)
    }

    /// What `file` must hold. Its name in a pin file lacks one of `endings`.
    pub fn expected(&self, file: &Path, endings: &[&str]) -> Result<Expected, Refused> {
        let reason = match &self.origin {
            Origin::One(pin) => return Ok(Expected { pin: Some(*pin), endorsement: None }),
            Origin::Waived => return Ok(Expected::default()),
            Origin::Listed(list) => return self.look_up(list, file, endings),
            Origin::Carried(_) => "this is no container, so it brings no pins: name the signed file with --pins",
            Origin::Missing => {
                "no pin was given, and any program is a correct optimization of itself: \
                 pass --pin or --pins, --signers for a container, or --no-pin to take any source"
            }
        };
        Err(Failure { code: "no-pin", reason: reason.into() }.into())
    }

    /// Reads a bundle, or takes it out of a container, and says what it must hold.
    pub fn open(&self, file: &Path) -> Result<(Vec<u8>, Expected), Refused> {
        const ENDINGS: &[&str] = &[".pcc", ".pcu"];
        if let Origin::Carried(signing) = &self.origin {
            let bytes = read_file(file, Limit::FileBytes.max())?;
            let container = Container::read(&bytes)?;
            let (label, pin_file) = ("its pin file", container.pin_file());
            let offered = container.signatures().zip(1..).map(|(it, number)| (format!("signature {number}"), Ok(it)));
            let list = List::new(label, pin_file, Some(signing.verify(label, pin_file, offered.collect())?))?;
            return Ok((container.bundle().into(), self.look_up(&list, file, ENDINGS)?));
        }
        let (expected, bytes) = (self.expected(file, ENDINGS)?, read_file(file, Limit::FileBytes.max())?);
        match Container::read(&bytes) {
            Ok(container) => Ok((container.bundle().into(), expected)),
            Err(Refusal::NotAnUpdate) => Ok((bytes, expected)),
            Err(refusal) => Err(refusal.into()),
        }
    }

    fn look_up(&self, list: &List, file: &Path, endings: &[&str]) -> Result<Expected, Refused> {
        if is_standard_stream(file) && self.name.is_none() {
            return Err(Failure::usage("standard input has no name to look up in a pin file: pass --name").into());
        }
        let file_name = file.file_name().unwrap_or_default().to_string_lossy();
        let stem = endings.iter().find_map(|ending| file_name.strip_suffix(ending)).unwrap_or(&file_name);
        let name = self.name.as_deref().unwrap_or(stem);
        let pin = list.pins.get(name).ok_or_else(|| {
            let only = list.pins.keys().next().filter(|_| list.pins.len() == 1);
            let hint = only.map(|only| format!(", only one named `{only}` (see --name)")).unwrap_or_default();
            Refused::new(Exit::Rejected, "not-pinned", format!("{} has no pin named `{name}`{hint}", list.label))
        })?;
        Ok(Expected { pin: Some(*pin), endorsement: list.endorsement.clone() })
    }
}
