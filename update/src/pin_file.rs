//! What a signed pin file says.

use crate::{Pin, Refusal};

/// The lines of `pcc-produce pin` in UTF-8, with any line ends.
#[derive(Clone, Copy, Debug)]
pub struct PinFile<'a>(pub &'a [u8]);

impl<'a> PinFile<'a> {
    fn lines(self) -> impl Iterator<Item = &'a [u8]> {
        // Files that were joined can have a byte-order mark on any line.
        let trim = |line: &'a [u8]| line.strip_prefix(b"\xef\xbb\xbf").unwrap_or(line).trim_ascii();
        self.0.split(|&byte| byte == b'\n' || byte == b'\r').map(trim)
    }

    /// The value of the line `# field: value`, if there is exactly one. Spaces and the field's case do not matter, so
    /// that no second line hides behind them.
    fn field(self, field: &[u8]) -> Option<&'a [u8]> {
        let mut values = self.lines().filter_map(|line| {
            let (name, rest) = line.strip_prefix(b"#")?.trim_ascii().split_at_checked(field.len())?;
            rest.trim_ascii().strip_prefix(b":").filter(|_| name.eq_ignore_ascii_case(field))
        });
        Some(values.next().filter(|_| values.next().is_none())?.trim_ascii())
    }

    /// Its sequence, if it has exactly one.
    pub fn sequence(self) -> Option<u64> {
        let digits = self.field(b"sequence").filter(|digits| !digits.is_empty())?;
        digits.iter().try_fold(0_u64, |number, &digit| {
            number.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)?.into())
        })
    }

    /// Its device, if it has exactly one.
    pub fn device(self) -> Option<&'a [u8]> {
        self.field(b"device")
    }

    /// Fails unless it is for this device, and its sequence is at least this one.
    pub fn require(self, device: Option<&[u8]>, min_sequence: Option<u64>) -> Result<(), Refusal> {
        if let Some(device) = device {
            Refusal::WrongDevice.unless(self.device().ok_or(Refusal::NoDevice)? == device)?;
        }
        if let Some(least) = min_sequence {
            Refusal::RolledBack.unless(self.sequence().ok_or(Refusal::NoSequence)? >= least)?;
        }
        Ok(())
    }

    /// The pin that it gives to `name`. A malformed line anywhere is an error.
    pub fn pin(self, name: &[u8]) -> Result<Pin, Refusal> {
        let mut found = None;
        for line in self.lines().filter(|line| !matches!(line, [] | [b'#', ..] | [b'/', b'/', ..])) {
            let (pin, listed) = entry(line).ok_or(Refusal::BadPinFile)?;
            if listed == name {
                Refusal::BadPinFile.unless(*found.get_or_insert(pin) == pin)?;
            }
        }
        found.ok_or(Refusal::NotPinned)
    }
}

/// A pin and a name. It works on bytes, since decoding text would cost a device a kilobyte of flash.
fn entry(line: &[u8]) -> Option<(Pin, &[u8])> {
    let (algorithm, rest) = line.split_first_chunk::<7>()?;
    let (hex, name) = rest.split_first_chunk::<64>()?;
    let mut digest = [0; 32];
    for (byte, &[high, low]) in digest.iter_mut().zip(hex.as_chunks().0) {
        *byte = (char::from(high).to_digit(16)? << 4 | char::from(low).to_digit(16)?) as u8;
    }
    let is_entry = algorithm.eq_ignore_ascii_case(b"sha256:") && name.first()?.is_ascii_whitespace();
    is_entry.then(|| (Pin::from_bytes(digest), name.trim_ascii()))
}
