//! Where a consumer's pins come from.

use crate::{Exit, Failure, Refused, is_standard_stream, read_file};
use pcc_format::limits::Limit;
use pcc_format::{InvalidPin, Pin};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// The flags that name the audited source.
#[derive(clap::Args, Debug)]
#[group(multiple = false)]
#[command(about = None, long_about = None)]
pub struct PinArgs {
    /// The pin of the audited source, as `pcc-produce pin` prints it
    #[arg(long, value_name = "PIN", value_parser = parse_argument)]
    pin: Option<Pin>,
    /// A file of lines from `pcc-produce pin`, in which a bundle is looked up by its file name less `.pcc`
    #[arg(long, value_name = "FILE")]
    pins: Option<PathBuf>,
    /// Take any source. This shows only that the bundle agrees with itself
    #[arg(long)]
    no_pin: bool,
}

/// The pins that a call gives.
#[derive(Debug)]
pub enum Pins {
    /// `--pin`
    One(Pin),
    /// `--pins`: the file, and its pins by name.
    Listed(PathBuf, BTreeMap<String, Pin>),
    /// `--no-pin`
    Waived,
    /// None of the three.
    Missing,
}

impl PinArgs {
    /// The pin file.
    pub fn file(&self) -> Option<&Path> {
        self.pins.as_deref()
    }

    /// Whether standard input holds the pins.
    pub fn reads_standard_input(&self) -> bool {
        self.file().is_some_and(is_standard_stream)
    }

    /// Reads the pin file, if there is one.
    pub fn load(&self) -> Result<Pins, Failure> {
        let Some(path) = &self.pins else {
            return Ok(self.pin.map_or(if self.no_pin { Pins::Waived } else { Pins::Missing }, Pins::One));
        };
        let malformed = |problem| Failure { code: "bad-pin-file", reason: format!("{}:{problem}", path.display()) };
        let bytes = read_file(path, Limit::SourceBytes.max())?;
        if bytes.len() > Limit::SourceBytes.max() {
            return Err(malformed(format!(" a pin file has at most {} bytes", Limit::SourceBytes.max())));
        }
        Ok(Pins::Listed(path.clone(), parse_file(&decode(&bytes)).map_err(malformed)?))
    }
}

impl Pins {
    /// The pin that `file` must have, or `None` if any will do. Its name in a pin file lacks `ending`.
    pub fn expected(&self, file: &Path, ending: &str) -> Result<Option<Pin>, Refused> {
        let (list, pins) = match self {
            Self::One(pin) => return Ok(Some(*pin)),
            Self::Waived => return Ok(None),
            Self::Listed(list, pins) => (list.display(), pins),
            Self::Missing => {
                let reason = "no pin was given, and any program is a correct optimization of itself: \
                              pass --pin or --pins, or --no-pin to take any source";
                return Err(Failure { code: "no-pin", reason: reason.into() }.into());
            }
        };
        if is_standard_stream(file) {
            return Err(Failure::usage("standard input has no name to look up with --pins: pass --pin").into());
        }
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let name = name.strip_suffix(ending).unwrap_or(&name);
        let unlisted = || Refused::new(Exit::Rejected, "not-pinned", format!("{list} has no pin named `{name}`"));
        pins.get(name).map(|&pin| Some(pin)).ok_or_else(unlisted)
    }
}

/// A pin alone, or one whole line of `pcc-produce pin`.
fn parse_argument(text: &str) -> Result<Pin, String> {
    if text.trim().contains(['\n', '\r']) {
        return Err("this is more than one line; give a file of pins to --pins".into());
    }
    split_line(text).0.parse().map_err(|error: InvalidPin| error.to_string())
}

/// The first word and the rest. Files that were joined can have a byte-order mark on any line.
fn split_line(line: &str) -> (&str, &str) {
    let line = line.trim_start_matches('\u{feff}').trim();
    line.split_once(char::is_whitespace).map_or((line, ""), |(pin, name)| (pin, name.trim_start()))
}

fn parse_file(text: &str) -> Result<BTreeMap<String, Pin>, String> {
    let mut pins = BTreeMap::new();
    for (line, number) in text.replace("\r\n", "\n").split(['\n', '\r']).zip(1..) {
        let (word, name) = split_line(line);
        if word.is_empty() || word.starts_with('#') || word.starts_with("//") {
            continue;
        }
        let pin: Pin = word.parse().map_err(|error| format!("{number}: {error}"))?;
        if name.is_empty() {
            return Err(format!("{number}: the program's name must follow its pin"));
        }
        if pins.insert(name.into(), pin).is_some_and(|earlier| earlier != pin) {
            return Err(format!("{number}: `{name}` has a different pin on an earlier line"));
        }
    }
    Ok(pins)
}

/// UTF-16 in either order, with or without its mark; or else UTF-8, where a stray byte is read as Latin-1.
fn decode(bytes: &[u8]) -> String {
    let unit: fn([u8; 2]) -> u16 = match bytes {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => u16::from_be_bytes,
        _ => {
            let mut text = String::new();
            for chunk in bytes.utf8_chunks() {
                text.push_str(chunk.valid());
                text.extend(chunk.invalid().iter().copied().map(char::from));
            }
            return text;
        }
    };
    let (pairs, odd_byte) = bytes.as_chunks();
    let text = String::from_utf16_lossy(&pairs.iter().copied().map(unit).collect::<Vec<_>>());
    if odd_byte.is_empty() { text } else { text + "\u{fffd}" }
}
