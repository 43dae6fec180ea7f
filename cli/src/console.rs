//! Standard output and standard error.

use clap::ColorChoice;
use std::env;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::OnceLock;

/// The flags that shape what a command prints, and the means to print it.
#[derive(clap::Args, Debug, Default)]
#[command(about = None, long_about = None)]
pub struct Console {
    /// Print one JSON object per input file, one to a line, on failure too
    #[arg(long, global = true, display_order = 900)]
    pub json: bool,
    /// Report only failures
    #[arg(short, long, global = true, display_order = 901)]
    pub quiet: bool,
    /// When to use colour; `auto` means on a terminal, unless NO_COLOR is set
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 902)]
    pub color: ColorChoice,
}

/// What a colour stands for.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum Tone {
    Good = 32,
    Bad = 31,
    Warning = 33,
}

/// The first failure to write to standard output, other than a closed pipe.
pub(crate) static OUTPUT_ERROR: OnceLock<io::Error> = OnceLock::new();

impl Console {
    /// Whether what goes to `stream` may have colour.
    pub fn has_color(&self, stream: &impl IsTerminal) -> bool {
        match self.color {
            ColorChoice::Always => true,
            ColorChoice::Never => false,
            ColorChoice::Auto => {
                stream.is_terminal()
                    && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
                    && env::var_os("TERM").is_none_or(|name| name != "dumb")
            }
        }
    }

    /// `word`, in colour if `stream` may have it.
    pub fn paint(&self, stream: &impl IsTerminal, tone: Tone, word: &str) -> String {
        if self.has_color(stream) { format!("\x1b[1;{}m{word}\x1b[0m", tone as u8) } else { word.into() }
    }

    /// Writes to standard output as it is, and says whether anyone still reads it.
    ///
    /// A closed pipe changes no exit code, so a rejection cannot pass for success. Any other failure is reported
    /// when the command ends.
    pub fn write(&self, bytes: impl AsRef<[u8]>) -> bool {
        let mut stdout = io::stdout().lock();
        match stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush()) {
            Ok(()) => return true,
            Err(error) if error.kind() == ErrorKind::BrokenPipe => {}
            Err(error) => drop(OUTPUT_ERROR.set(error)),
        }
        false
    }

    /// Writes to standard error as it is. If that fails, there is nowhere left to say so.
    pub fn write_error(&self, bytes: impl AsRef<[u8]>) {
        drop(io::stderr().write_all(bytes.as_ref()));
    }

    /// Prints one object on one line.
    pub fn print_json(&self, object: &impl serde::Serialize) {
        let mut line = String::new();
        for character in serde_json::to_string(object).unwrap_or_default().chars() {
            // JSON allows some characters in strings that a terminal would obey.
            if steers_terminal(character) {
                line += &format!("\\u{:04x}", u32::from(character));
            } else {
                line.push(character);
            }
        }
        self.write(line + "\n");
    }

    /// Prints `error: message` on standard error.
    pub fn error(&self, message: &str) {
        self.labelled(Tone::Bad, "error", message);
    }

    /// Prints `warning: message` on standard error, unless quiet.
    pub fn warn(&self, message: &str) {
        if !self.quiet {
            self.labelled(Tone::Warning, "warning", message);
        }
    }

    /// Prints `label: message` on standard error.
    pub fn labelled(&self, tone: Tone, label: &str, message: &str) {
        self.write_error(format!("{}: {}\n", self.paint(&io::stderr(), tone, label), printable(message)));
    }
}

/// `text` with an escape for each character that could steer a terminal, line ends included.
pub fn printable(text: &str) -> String {
    let mut shown = String::new();
    for character in text.chars() {
        if steers_terminal(character) { shown.extend(character.escape_default()) } else { shown.push(character) }
    }
    shown
}

/// Control characters, line separators, and those that reorder text.
fn steers_terminal(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
