//! The report for scripts.

use super::{Report, action_name};
use crate::cli::diagnostics::Message;
use crate::cli::produce::Job;
use crate::place::{Place, Places};
use pcc_checker::cli::promise_json;
use pcc_cli::Console;
use pcc_cli::serde_json::Value;
use serde::Serialize;
use std::borrow::Cow;

#[derive(Serialize)]
struct Object<'a> {
    file: Cow<'a, str>,
    bundle: Cow<'a, str>,
    optimized: Option<Cow<'a, str>>,
    pin: String,
    statements: usize,
    statements_kept: usize,
    program_bytes: usize,
    certificate_bytes: usize,
    bundle_bytes: usize,
    changes: Vec<Change<'a>>,
    faults: Vec<Fault<'a>>,
    warnings: Vec<Warning<'a>>,
    notices: &'a [String],
    #[serde(flatten)]
    promise: Value,
}

#[derive(Serialize)]
struct Change<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    action: &'static str,
    rule: &'static str,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    partial: bool,
}

#[derive(Serialize)]
struct Fault<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    reason: &'static str,
    corrected: bool,
}

#[derive(Serialize)]
struct Warning<'a> {
    code: &'static str,
    #[serde(flatten)]
    message: Message<'a>,
}

impl Report {
    pub fn print_json(&self, job: &Job<'_>, console: &Console) {
        let (found, mut places, wipe) = (&self.changes, Places::new(&self.sources), self.wipe_warning());
        let changes = found.changes.iter().map(|change| Change {
            place: places.of(change.span),
            action: action_name(change.action),
            rule: change.rule.name(),
            partial: change.is_partial,
        });
        let changes = changes.collect();
        let faults = found.faults.iter().map(|fault| Fault {
            place: places.of(fault.span),
            reason: fault.reason,
            corrected: fault.is_corrected,
        });
        let faults = faults.collect();
        let wipes = found.wipes.iter().map(|&span| Message { place: places.of(span), message: &wipe });
        console.print_json(&Object {
            file: job.unit.paths[0].to_string_lossy(),
            bundle: job.bundle.to_string_lossy(),
            optimized: job.optimized.as_ref().map(|path| path.to_string_lossy()),
            pin: self.pin.to_string(),
            statements: found.statements,
            statements_kept: found.statements_kept,
            program_bytes: self.program_bytes,
            certificate_bytes: self.certificate_bytes,
            bundle_bytes: self.bundle_bytes,
            changes,
            faults,
            warnings: wipes.map(|message| Warning { code: "wipe-removed", message }).collect(),
            notices: &self.notices,
            promise: promise_json(&self.verified),
        });
    }
}
