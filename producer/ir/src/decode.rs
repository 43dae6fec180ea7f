//! Turns a source file's bytes, however an editor saved them, into text.

use crate::SourceFile;
use pcc_format::limits::Limit;

/// What a front end says about U+FFFD outside a comment.
pub const NOT_UTF8: &str = "this character is not UTF-8 (the file may be Latin-1); save the file as UTF-8";

/// Reads UTF-8, UTF-16 or UTF-32 with any line endings, or gives the cause why it cannot.
///
/// No code page is guessed. A byte that is not UTF-8 becomes U+FFFD, which is harmless in a comment; anywhere else the
/// front end refuses it with [`NOT_UTF8`].
pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<SourceFile, String> {
    Limit::SourceBytes.check(bytes.len()).map_err(|error| format!("the source exceeds a limit: {error}"))?;
    let mut text = match bytes {
        [0x89, b'P', b'C', b'C' | b'I', ..] => return Err("this is a bundle or installed program, not a source".into()),
        [0xff, 0xfe, 0, 0, ..] | [1..=0xff, 0, 0, 0, ..] => from_utf32(bytes, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0xff, ..] => from_utf32(bytes, u32::from_be_bytes)?,
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => from_utf16(bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => from_utf16(bytes, u16::from_be_bytes)?,
        _ => str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes).into_owned(), str::to_owned),
    };
    if text.contains('\0') {
        return Err("the file holds a NUL byte, so it is not text; save it as UTF-8".into());
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // DOS editors end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    Ok(SourceFile::new(name, text))
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (units, rest) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(units.iter().copied().map(unit)).collect();
    text.ok().filter(|_| rest.is_empty()).ok_or_else(|| damaged("UTF-16"))
}

fn from_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, String> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().map(|&bytes| char::from_u32(unit(bytes))).collect();
    text.filter(|_| rest.is_empty()).ok_or_else(|| damaged("UTF-32"))
}

fn damaged(encoding: &str) -> String {
    format!("the file begins like {encoding} but is not valid {encoding}; save it as UTF-8")
}

#[cfg(test)]
mod tests {
    use super::decode;

    const CLEAN: &str = "x := 2 × 3;\nprint(x)\n";

    fn text(bytes: &[u8]) -> Result<String, String> {
        decode("a.wp", bytes).map(|file| file.text)
    }

    #[test]
    fn every_unicode_encoding_and_line_ending_gives_the_same_text() {
        for mark in ["", "\u{feff}"] {
            for ending in ["\n", "\r\n", "\r"] {
                let saved = format!("{mark}{}", CLEAN.replace('\n', ending));
                let encodings: [Vec<u8>; 5] = [
                    saved.clone().into_bytes(),
                    saved.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                    saved.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                    saved.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
                    saved.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
                ];
                encodings.iter().for_each(|bytes| assert_eq!(text(bytes).as_deref(), Ok(CLEAN), "{bytes:?}"));
            }
        }
    }

    #[test]
    fn a_code_page_is_not_guessed() {
        assert_eq!(text(b"// caf\xe9\n").as_deref(), Ok("// caf\u{fffd}\n"));
    }

    #[test]
    fn what_is_not_text_is_refused_with_its_cause() {
        assert!(text(b"\x89PCC\x01").unwrap_err().contains("bundle"));
        assert!(text(b"\x7fELF\0\0").unwrap_err().contains("NUL"));
        assert!(text(b"\xff\xfex\0y").unwrap_err().contains("UTF-16"));
    }
}
