//! How `pcc-check` and `pcc-run` report a file that they do not accept.

use crate::{Console, Exit, Failure, Tone};
use pcc_format::Pin;
use pcc_update::Refusal;
use serde_json::json;
use std::path::Path;

/// A file that was not accepted.
#[derive(Clone, Debug)]
pub struct Refused {
    /// [`Exit::Rejected`], [`Exit::Limit`] or [`Exit::Usage`].
    pub exit: Exit,
    /// A stable name for the cause.
    pub code: &'static str,
    /// The cause in words.
    pub reason: String,
    /// The pin of the source in the file, if it can be read.
    pub pin: Option<Pin>,
    /// The statement at which a rule failed.
    pub statement: Option<u32>,
}

impl Refused {
    /// A refusal that names no pin and no statement.
    pub fn new(exit: Exit, code: &'static str, reason: String) -> Self {
        Self { exit, code, reason, pin: None, statement: None }
    }

    /// Prints it, and gives its exit code.
    pub fn report(&self, file: &Path, console: &Console) -> Exit {
        let (verdict, tone) = if self.exit == Exit::Limit { ("limit", Tone::Warning) } else { ("rejected", Tone::Bad) };
        let file = file.to_string_lossy();
        if console.json {
            let mut object = json!({
                "file": file,
                "verdict": verdict,
                "pin": self.pin.map(|pin| pin.to_string()),
                "code": self.code,
                "reason": self.reason,
            });
            if let Some((fields, statement)) = object.as_object_mut().zip(self.statement) {
                fields.insert("statement".into(), statement.into());
            }
            console.print_json(&object);
        } else if self.exit == Exit::Usage {
            console.error(&self.reason);
        } else {
            console.labelled(tone, verdict, &format!("{file}: {} [{}]", self.reason, self.code));
            if self.statement.is_some() && !console.quiet {
                let hint = format!("`pcc-produce explain SOURCE --bundle {file}` shows the line in the source");
                console.labelled(Tone::Warning, "hint", &hint);
            }
        }
        self.exit
    }
}

impl From<Failure> for Refused {
    fn from(failure: Failure) -> Self {
        Self::new(Exit::Usage, failure.code, failure.reason)
    }
}

impl From<Refusal> for Refused {
    fn from(refusal: Refusal) -> Self {
        let advice =
            if refusal == Refusal::NotAnUpdate { ": for a bundle, name its signed pins with --pins" } else { "" };
        let exit = if refusal == Refusal::TooLarge { Exit::Limit } else { Exit::Rejected };
        Self::new(exit, refusal.code(), format!("{refusal}{advice}"))
    }
}
