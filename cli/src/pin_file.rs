//! Pins as text, however people save them.

use pcc_format::{InvalidPin, Pin};
use std::collections::BTreeMap;

/// A pin alone, or one whole line of `pcc-produce pin`.
pub fn parse_argument(text: &str) -> Result<Pin, String> {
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

/// The pins by name, or the number of a line and what is wrong with it.
pub fn parse_file(text: &str) -> Result<BTreeMap<String, Pin>, String> {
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
pub fn decode(bytes: &[u8]) -> String {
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
