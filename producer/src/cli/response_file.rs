//! `@FILE`, which stands for the words in that file.

use pcc_cli::{Failure, read_file};
use std::ffi::OsString;
use std::path::Path;

const MAX_BYTES: usize = 16 << 20;

/// The words of the file, as gcc reads them: quotes of either kind join, and a backslash takes the next character.
pub fn read(path: &Path) -> Result<Vec<OsString>, Failure> {
    let wrong = |cause: &str| Failure::usage(format!("@{}: {cause}", path.display()));
    let bytes = read_file(path, MAX_BYTES)?;
    if bytes.len() > MAX_BYTES {
        return Err(wrong(&format!("it has more than {MAX_BYTES} bytes")));
    }
    let text = pcc_ir::decode("", &bytes).map_err(|cause| wrong(&cause))?.text;
    let (mut words, mut word, mut quote) = (Vec::new(), None::<String>, None);
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        match character {
            '\\' => characters
                .next()
                .filter(|&next| next != '\n')
                .into_iter()
                .for_each(|next| word.get_or_insert_default().push(next)),
            _ if quote == Some(character) => quote = None,
            '"' | '\'' if quote.is_none() => (quote, word) = (Some(character), Some(word.unwrap_or_default())),
            _ if quote.is_none() && character.is_whitespace() => words.extend(word.take().map(OsString::from)),
            _ => word.get_or_insert_default().push(character),
        }
    }
    if quote.is_some() {
        return Err(wrong("a quote is not closed"));
    }
    words.extend(word.map(OsString::from));
    Ok(words)
}
