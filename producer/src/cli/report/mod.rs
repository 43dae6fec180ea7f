//! What producing one bundle did.

mod json;
mod text;

use crate::changes::Changes;
use pcc_analysis::Action;
use pcc_checker::Verified;
use pcc_format::Pin;
use pcc_ir::{Heap, Sources};

pub struct Report {
    pub sources: Sources,
    pub heap: Heap,
    pub pin: Pin,
    pub verified: Verified,
    pub changes: Changes,
    pub bundle_bytes: usize,
    pub program_bytes: usize,
    pub certificate_bytes: usize,
    /// Where precision was given up.
    pub notices: Vec<String>,
}

impl Report {
    fn wipe_warning(&self) -> String {
        let remedy = match self.heap {
            Heap::Bytes => "use `explicit_bzero`, `memset_explicit` or a `volatile` store",
            Heap::Cells => "write `volatile [p] := 0`",
            Heap::Paper => "leave out `--paper` and write `volatile [p] := 0`",
        };
        format!("this looks like a wipe, but nothing reads it, so it is removed; to keep it, {remedy}")
    }
}

fn action_name(action: Action) -> &'static str {
    match action {
        Action::Kept => "kept",
        Action::Removed => "removed",
        Action::Zeroed => "zeroed",
        Action::Folded => "folded",
        Action::CheckAlone => "check-alone",
    }
}
