//! OpenSSH's text formats: signature files, public keys and `allowed_signers`.

use crate::signature::Hash;
use crate::{Key, NAMESPACE, Signature, limits};
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use base64ct::{Base64, Base64Unpadded, Encoding};
use core::fmt;
use sha2::{Digest, Sha256};

const KEY_TYPE: &str = "ssh-ed25519";
const HEADER: &str = "-----BEGIN SSH SIGNATURE-----";
const FOOTER: &str = "\n-----END SSH SIGNATURE-----";

/// What is wrong with a signature file or a file of signers.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextError {
    /// The line at fault, counting from 1, if it is one line.
    pub line: Option<usize>,
    /// The cause. It may quote the file.
    pub reason: String,
}

impl fmt::Display for TextError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.line.iter().try_for_each(|line| write!(f, "line {line}: "))?;
        f.write_str(&self.reason)
    }
}

impl core::error::Error for TextError {}

impl Signature {
    /// Reads what `ssh-keygen -Y sign -n pcc-pins` wrote, with either kind of line end.
    pub fn parse_file(file: &[u8]) -> Result<Self, TextError> {
        unarmor(file).and_then(|blob| signature(&blob)).map_err(|reason| TextError { line: None, reason })
    }
}

fn unarmor(file: &[u8]) -> Result<Vec<u8>, String> {
    if file.len() > limits::SIGNATURE_FILE_BYTES {
        return Err(format!("a signature file has at most {} bytes", limits::SIGNATURE_FILE_BYTES));
    }
    let text = String::from_utf8_lossy(file);
    let body = text.strip_prefix(HEADER).filter(|body| body.starts_with('\n') || body.starts_with("\r\n"));
    let body = body.ok_or_else(|| {
        format!("a signature file starts with the line {HEADER}, in ASCII and with nothing else on it")
    })?;
    let (body, _) = body.split_once(FOOTER).ok_or("the signature file is cut short")?;
    let digits: String = body.split_ascii_whitespace().collect();
    Base64::decode_vec(&digits).map_err(|_| "the signature is not valid base64".into())
}

fn signature(blob: &[u8]) -> Result<Signature, String> {
    const MALFORMED: &str = "the signature is malformed";
    let (&version, rest) = blob.strip_prefix(b"SSHSIG").and_then(<[u8]>::split_first_chunk).ok_or(MALFORMED)?;
    if let version @ 2.. = u32::from_be_bytes(version) {
        return Err(format!("the signature has version {version}, and only 1 is known"));
    }
    let [key, namespace, _reserved, hash, value] = strings(rest).ok_or(MALFORMED)?;
    let key = *ed25519_bytes(key)?.as_array().ok_or(MALFORMED)?;
    if namespace != NAMESPACE.as_bytes() {
        return Err(format!("it is for the namespace `{}`: sign with `-n {NAMESPACE}`", quote(namespace)));
    }
    let hash = match hash {
        b"sha256" => Hash::Sha256,
        b"sha512" => Hash::Sha512,
        _ => return Err(format!("its hash is `{}`, and only sha256 and sha512 are allowed", quote(hash))),
    };
    Ok(Signature { key, hash, value: *ed25519_bytes(value)?.as_array().ok_or(MALFORMED)? })
}

/// Takes a string of SSH's wire format: a big-endian length, and that many bytes.
fn string<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = u32::from_be_bytes(*bytes.split_off(..4)?.as_array()?);
    bytes.split_off(..length as usize)
}

/// Exactly `N` strings.
fn strings<const N: usize>(mut bytes: &[u8]) -> Option<[&[u8]; N]> {
    let mut fields = [&[][..]; N];
    for field in &mut fields {
        *field = string(&mut bytes)?;
    }
    bytes.is_empty().then_some(fields)
}

/// The bytes of a key or a signature, which follow the name of its type.
fn ed25519_bytes(mut blob: &[u8]) -> Result<&[u8], String> {
    const MALFORMED: &str = "the key or signature is malformed";
    match string(&mut blob).ok_or(MALFORMED)? {
        name if name == KEY_TYPE.as_bytes() => strings(blob).map(|[bytes]| bytes).ok_or_else(|| MALFORMED.into()),
        name => Err(other_type(name)),
    }
}

fn other_type(name: &[u8]) -> String {
    format!("the key's type is `{}`, and only {KEY_TYPE} is taken: make one with `ssh-keygen -t ed25519`", quote(name))
}

fn quote(bytes: &[u8]) -> impl fmt::Display {
    bytes.get(..64).unwrap_or(bytes).escape_ascii()
}

/// The key's fingerprint, as `ssh-keygen -l` prints it.
pub fn fingerprint(key: &Key) -> String {
    let digest = Sha256::new().chain_update(b"\0\0\0\x0bssh-ed25519\0\0\0\x20").chain_update(key).finalize();
    format!("SHA256:{}", Base64Unpadded::encode_string(&digest))
}

/// A key that may sign pin files.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Signer {
    /// The key.
    pub key: Key,
    /// Whose it is, on a line of `allowed_signers`: names or patterns, with commas between them.
    pub principals: Option<String>,
    /// What follows the key on its line.
    pub comment: String,
}

impl Signer {
    /// Reads lines as in a `.pub` file or in `allowed_signers`.
    ///
    /// A key whose option `namespaces` excludes `pcc-pins` is left out. Any other option or key type is an error.
    pub fn parse_file(text: &str) -> Result<Vec<Self>, TextError> {
        if text.len() > limits::SIGNERS_FILE_BYTES {
            let reason = format!("a file of signers has at most {} bytes", limits::SIGNERS_FILE_BYTES);
            return Err(TextError { line: None, reason });
        }
        let mut signers = Vec::new();
        for (line, number) in text.replace("\r\n", "\n").split(['\n', '\r']).zip(1..) {
            let line = line.trim_start_matches('\u{feff}').trim();
            if !line.is_empty() && !line.starts_with('#') {
                signers.extend(signer(line).map_err(|reason| TextError { line: Some(number), reason })?);
            }
        }
        Ok(signers)
    }
}

fn signer(line: &str) -> Result<Option<Signer>, String> {
    if line.starts_with("-----BEGIN") && line.contains("PRIVATE KEY") {
        return Err("this is a private key: give the `.pub` file".into());
    }
    let words = split_unquoted(line, char::is_whitespace);
    // Every key's base64 starts so, because its first field is short.
    let is_key = |pair: &[&str]| matches!(pair, [_, digits] if digits.starts_with("AAAA"));
    let found = words.windows(2).take(3).position(is_key).and_then(|index| words.split_at_checked(index));
    let Some((before, [key_type, digits, comment @ ..])) = found else {
        return Err(format!("expected `[PRINCIPALS [OPTIONS]] {KEY_TYPE} KEY [COMMENT]`"));
    };
    if *key_type != KEY_TYPE {
        return Err(other_type(key_type.as_bytes()));
    }
    let blob = Base64::decode_vec(digits).map_err(|_| "the key is not valid base64")?;
    let key = *ed25519_bytes(&blob)?.as_array().ok_or("the key is not 32 bytes long")?;
    let (principals, options) = match *before {
        // Options without principals, as in `authorized_keys`, must not pass for a name.
        [word] if word.contains("=\"") || split_unquoted(word, |c| c == ',').into_iter().any(is_option) => (None, word),
        [principals] => (Some(principals), ""),
        [principals, options] => (Some(principals), options),
        _ => (None, ""),
    };
    let mut is_allowed = true;
    for option in split_unquoted(options, |c| c == ',') {
        is_allowed &= allows_pins(option)?;
    }
    let principals = principals.map(|names| names.trim_matches('"').into());
    Ok(is_allowed.then(|| Signer { key, principals, comment: comment.join(" ") }))
}

fn option_name(option: &str) -> &str {
    option.split_once('=').map_or(option, |(name, _)| name)
}

fn is_option(word: &str) -> bool {
    let known = ["cert-authority", "namespaces", "valid-after", "valid-before"];
    known.iter().any(|name| option_name(word).eq_ignore_ascii_case(name))
}

/// Whether the option lets its key sign pin files.
fn allows_pins(option: &str) -> Result<bool, String> {
    let name = option_name(option);
    if !name.eq_ignore_ascii_case("namespaces") {
        return Err(format!("the option `{}` is not enforced, so it is not taken: remove it", quote(name.as_bytes())));
    }
    let list = option.get(name.len()..).and_then(|rest| rest.strip_prefix("=\"")?.strip_suffix('"'));
    let patterns = list.ok_or("the option is written `namespaces=\"LIST\"`")?.split(',');
    let is_excluded = patterns.clone().filter_map(|pattern| pattern.strip_prefix('!')).any(matches_namespace);
    Ok(!is_excluded && patterns.into_iter().any(matches_namespace))
}

/// `*` stands for any text, and `?` for one character.
fn matches_namespace(pattern: &str) -> bool {
    // Bit `i` says that the pattern so far matches the first `i` characters.
    let reached = pattern.bytes().fold(1_u32, |reached, wanted| match wanted {
        b'*' => reached | reached.wrapping_neg(),
        _ => {
            (reached & NAMESPACE.bytes().rfold(0, |fits, c| fits << 1 | u32::from(wanted == b'?' || wanted == c))) << 1
        }
    });
    reached >> NAMESPACE.len() & 1 == 1
}

/// The parts of `text` between the separators that are outside double quotes.
fn split_unquoted(text: &str, is_separator: fn(char) -> bool) -> Vec<&str> {
    let mut is_quoted = false;
    let parts = text.split(|character| {
        is_quoted ^= character == '"';
        !is_quoted && is_separator(character)
    });
    parts.filter(|part| !part.is_empty()).collect()
}
