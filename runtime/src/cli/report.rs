//! How a run ended, for scripts and for people.

use super::streams::{MAX_KEPT_BYTES, Written};
use super::values::Returned;
use super::{Origin, Place};
use crate::{Engine, Module, Outcome, Status, Value};
use pcc_cli::serde_json::{Map, Value as Json, json};
use pcc_cli::{Console, Exit, Tone, printable};
use std::format;
use std::prelude::rust_2024::*;

pub struct Report<'a> {
    pub module: &'a Module<'a>,
    pub origin: &'a Origin<'a>,
    pub outcome: &'a Outcome,
    /// What an export gave.
    pub result: Option<Returned>,
    pub streams: Written,
    /// Where the statement that aborted is.
    pub place: Option<Place>,
}

impl Report<'_> {
    pub fn exit(&self) -> Exit {
        match self.outcome.status {
            Status::Ok | Status::Exit(0) => Exit::Done,
            Status::Exit(_) => Exit::ProgramFailed,
            Status::Abort { .. } => Exit::Aborted,
            // Whoever read the output has all they wanted.
            Status::Interrupted if !self.streams.overflowed => Exit::Done,
            _ => Exit::Limit,
        }
    }

    /// The code and the reason of a run that did not reach its end.
    fn trouble(&self) -> Option<(&'static str, String)> {
        match self.outcome.status {
            Status::Abort { cause, .. } => Some((cause.code(), cause.to_string())),
            Status::Limit(limit) => Some((limit.code(), format!("{limit} (--max-{})", limit.code()))),
            Status::Interrupted if self.streams.overflowed => {
                Some(("output", format!("--json holds at most {MAX_KEPT_BYTES} bytes of output")))
            }
            _ => None,
        }
    }

    pub fn to_json(&self) -> Json {
        let Outcome { status, steps, checks, peak_cells, peak_memory, outputs, blocks, .. } = self.outcome;
        let word = match self.exit() {
            Exit::Aborted => "abort",
            Exit::Limit => "limit",
            _ => "ok",
        };
        let engine = if self.module.engine() == Engine::Native { "native" } else { "interpreter" };
        let mut object = json!({
            "file": self.origin.file, "status": word, "engine": engine,
            "steps": steps, "checks": checks, "peak_cells": peak_cells, "peak_memory": peak_memory,
        });
        self.origin.endorsement.inspect(|endorsement| endorsement.add_to(&mut object));
        add_stream(&mut object, "stdout", &self.streams.output);
        if !self.streams.error.is_empty() {
            add_stream(&mut object, "stderr", &self.streams.error);
        }
        match *status {
            _ if let Some(result) = self.result => object["result"] = result.to_json(),
            Status::Ok => {
                let named = self.module.outputs().zip(outputs).map(|(name, &value)| (name.into(), value_json(value)));
                let cell = |cell: &Option<Value>| cell.map_or("disposed".into(), value_json);
                object["outputs"] = named.collect::<Map<_, _>>().into();
                object["blocks"] = blocks.iter().map(|cells| cells.iter().map(cell).collect::<Json>()).collect();
            }
            Status::Exit(status) => object["exit"] = status.into(),
            Status::Abort { statement, .. } => object["statement"] = statement.into(),
            _ => {}
        }
        if let Some((code, reason)) = self.trouble() {
            (object["code"], object["reason"]) = (code.into(), reason.into());
        }
        if let Some(Place { file, line, column }) = &self.place {
            (object["source"], object["line"], object["column"]) = (json!(file), json!(line), json!(column));
        }
        object
    }

    pub fn print(&self, console: &Console) {
        let file = self.origin.file;
        match (self.outcome.status, self.trouble()) {
            (Status::Abort { statement, .. }, Some((code, reason))) => {
                let place = match &self.place {
                    Some(Place { file, line, column }) => format!("{file}:{line}:{column}"),
                    None => format!("{file}: statement {statement} of the optimized program"),
                };
                console.labelled(Tone::Bad, "abort", &format!("{place}: {reason} [{code}]"));
                if self.place.is_none() && !console.quiet {
                    let hint =
                        format!("`pcc-produce explain SOURCE --statement {statement}` shows the line in the source");
                    console.labelled(Tone::Warning, "hint", &hint);
                }
            }
            (_, Some((_, reason))) => console.labelled(Tone::Warning, "limit", &format!("{file}: {reason}")),
            (Status::Exit(status @ 1..), _) => {
                console.labelled(Tone::Bad, "exit", &format!("{file}: the program ended with status {status}"));
            }
            _ if let Some(text) = self.result.and_then(Returned::text).filter(|_| !console.quiet) => {
                console.write(format!("{}{text}\n", if self.streams.mid_line { "\n" } else { "" }));
            }
            (Status::Ok, _) if !console.quiet && !self.outcome.outputs.is_empty() => {
                console.write(self.outputs_text());
            }
            _ => {}
        }
    }

    fn outputs_text(&self) -> String {
        let mut text = String::from(if self.streams.mid_line { "\n" } else { "" });
        for (name, &value) in self.module.outputs().zip(&self.outcome.outputs) {
            text += &format!("{} = {}\n", printable(name), value_text(value));
        }
        for (number, cells) in self.outcome.blocks.iter().enumerate() {
            let cells: Vec<String> = cells.iter().map(|cell| cell.map_or("disposed".into(), value_text)).collect();
            text += &format!("#{number} = [{}]\n", cells.join(", "));
        }
        text
    }
}

/// A JSON string cannot hold every sequence of bytes, so one that is not UTF-8 is also given in hexadecimal.
fn add_stream(object: &mut Json, name: &str, bytes: &[u8]) {
    object[name] = String::from_utf8_lossy(bytes).into();
    if str::from_utf8(bytes).is_err() {
        let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
        let hex: String = digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect();
        object[format!("{name}_hex")] = hex.into();
    }
}

fn value_json(value: Value) -> Json {
    match value {
        Value::Nil => Json::Null,
        Value::Int(number) => number.into(),
        Value::Address { block, offset } => json!({"block": block, "offset": offset}),
    }
}

fn value_text(value: Value) -> String {
    match value {
        Value::Nil => "nil".into(),
        Value::Int(number) => number.to_string(),
        Value::Address { block, offset: 0 } => format!("#{block}"),
        Value::Address { block, offset } => format!("#{block}{offset:+}"),
    }
}
