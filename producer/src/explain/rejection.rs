//! Turns the checker's verdict on a bundle into source lines.

use super::outline::Moment;
use super::source::Place;
use super::subject::Subject;
use super::terminal::BOLD;
use crate::statements::Statements;
use pcc_checker::{Refusal, verify};
use pcc_format::bundle::Bundle;
use pcc_format::certificate::Tag;
use pcc_ir::{Op, Var};
use std::io::{Result, Write};

const MAX_SUSPECTS_SHOWN: usize = 3;
const MAX_CALLERS_SHOWN: usize = 10;

pub struct Rejection {
    pub refusal: Refusal,
    pub scene: Scene,
    /// The variables that the refused statement reads although they are stale.
    pub stale: Vec<Var>,
    /// What the bundle removes or zeroes although it is needed: the latest first, and one node for each line.
    pub suspects: Vec<usize>,
    /// If there is no suspect, the user's calls that lead to the scene, one for each line. Callees are checked first.
    pub callers: Vec<usize>,
}

/// Where checking stops.
#[derive(Clone, Copy)]
pub enum Scene {
    At(usize),
    /// At the end of this construct, or of one of its branches.
    EndOf(usize),
    EndOfProcedure(usize),
    /// At no statement, for this reason.
    Elsewhere(&'static str),
}

impl Rejection {
    pub fn word(&self) -> &'static str {
        if self.refusal.is_limit() { "limit" } else { "rejected" }
    }
}

impl Subject<'_> {
    /// Why `file` is refused under this source's pin, if it is.
    pub fn reject(&self, file: &[u8]) -> Option<Rejection> {
        let refusal = verify(file, &self.optimization.pin).err()?;
        let (mut suspects, mut stale) = (Vec::new(), Vec::new());
        let scene = match Bundle::read(file) {
            Err(_) => Scene::Elsewhere("The file cannot be read as a bundle"),
            Ok(bundle) if bundle.program != self.bundle.program => {
                Scene::Elsewhere("The bundle holds another source, or this one read with other options")
            }
            Ok(bundle) => self.find_scene(&bundle, &mut suspects, &mut stale),
        };
        // The checker shows no step for the statement that it refuses.
        if let (Scene::At(node), true) = (scene, refusal.code().ends_with("-removed")) {
            suspects.push(node);
        }
        suspects.retain(|&node| self.source.places[node] != Place::Library && self.chain(node).is_some());
        suspects.reverse();
        suspects.dedup_by_key(|node| self.source.places[*node]);
        let callers = match scene {
            _ if !suspects.is_empty() => vec![],
            Scene::At(node) | Scene::EndOf(node) => self.callers(self.outline.nodes[node].procedure),
            Scene::EndOfProcedure(procedure) => self.callers(procedure),
            Scene::Elsewhere(_) => vec![],
        };
        Some(Rejection { refusal, scene, stale, suspects, callers })
    }

    /// The user's calls of a procedure, directly or through the library.
    fn callers(&self, procedure: usize) -> Vec<usize> {
        let statements = Statements::new(self.produced.source, |index| self.facts.stays(self.outline.node(index)));
        let mut calls: Vec<usize> =
            statements.own_calls(procedure).into_iter().map(|it| self.outline.node(it)).collect();
        calls.dedup_by_key(|call| self.source.places[*call]);
        calls
    }

    fn find_scene(&self, bundle: &Bundle, changed: &mut Vec<usize>, stale: &mut Vec<Var>) -> Scene {
        let mut has_begun = false;
        let replayed = self.outline.replay(bundle, |moment, step| {
            has_begun = true;
            let next = self.outline.nodes.get(moment.next()).and_then(|node| node.stmt);
            stale.clear();
            stale.extend(
                next.into_iter().flat_map(|stmt| stmt.reads()).filter(|&var| step.is_stale(step.location(var))),
            );
            if let Moment::After(node) = moment
                && let (Some(tag), Some(honest)) = (step.tag(), self.facts.accesses[node].tag)
                && ((tag.removes() && !honest.removes()) || (tag, honest) == (Tag::Zero, Tag::Keep))
            {
                changed.push(node);
            }
        });
        let Err((_, at)) = replayed else { return Scene::Elsewhere("Every rule holds") };
        match (self.outline.nodes[at].op, self.outline.nodes[at].partner) {
            _ if !has_begun => Scene::Elsewhere("Checking stops in the certificate's declarations"),
            (Op::End, None) => Scene::EndOfProcedure(self.outline.nodes[at].procedure),
            (Op::End | Op::Else, Some(opener)) => Scene::EndOf(opener),
            _ => Scene::At(at),
        }
    }

    pub fn write_rejection(&self, rejection: &Rejection, out: &mut dyn Write) -> Result<()> {
        let Rejection { refusal, scene, stale, suspects, callers } = rejection;
        writeln!(out, "{BOLD}{}{BOLD:#}: {refusal} [{}]", rejection.word(), refusal.code())?;
        match *scene {
            Scene::At(node) => {
                self.write_node("at", node, out)?;
                if self.source.places[node] != Place::Library {
                    self.write_stale(node, stale, suspects.is_empty(), out)?;
                }
            }
            Scene::EndOf(node) => self.write_node("at the end of what starts at", node, out)?,
            Scene::EndOfProcedure(procedure) => {
                writeln!(out, "Checking stops at the end of {}.", self.procedure_name(procedure))?
            }
            Scene::Elsewhere(reason) => writeln!(out, "{reason}, so there is no line to show.")?,
        }
        if !callers.is_empty() {
            writeln!(out, "A procedure is checked before its callers, so the cause may lie at or before these calls:")?;
        }
        for place in callers.iter().take(MAX_CALLERS_SHOWN).map(|&call| self.source.places[call]) {
            writeln!(out, "    {} | {}", self.source.label(place), self.source.text(place))?;
        }
        if callers.len() > MAX_CALLERS_SHOWN {
            writeln!(out, "    and {} more", callers.len() - MAX_CALLERS_SHOWN)?;
        }
        for &node in suspects.iter().take(MAX_SUSPECTS_SHOWN) {
            writeln!(
                out,
                "\nThe bundle cuts into {}, which is needed:",
                self.source.mention(self.source.places[node])
            )?;
            self.chain(node).into_iter().try_for_each(|first| self.write_chain(first, out))?;
        }
        if suspects.len() > MAX_SUSPECTS_SHOWN {
            writeln!(out, "\nIt does the same to {} more.", suspects.len() - MAX_SUSPECTS_SHOWN)?;
        }
        Ok(())
    }

    /// In a loop, the cause can lie beyond the point at which checking stops.
    fn write_stale(&self, at: usize, stale: &[Var], is_cause_ahead: bool, out: &mut dyn Write) -> Result<()> {
        let procedure = self.outline.nodes[at].procedure;
        for (_, &var) in stale.iter().enumerate().filter(|&(index, var)| !stale[..index].contains(var)) {
            let name = self.names.printer.variable(procedure, var);
            writeln!(out, "By the bundle's own certificate, `{name}` may differ there from what it is in the source.")?;
            let ahead = at..self.outline.end_of(procedure);
            let writers: Vec<_> = ahead.filter(|&node| self.outline.nodes[node].op.target() == Some(var)).collect();
            if is_cause_ahead && !writers.is_empty() {
                writeln!(out, "Further on, it is assigned by {}.", self.mentions(writers))?;
            }
        }
        Ok(())
    }

    fn write_node(&self, lead: &str, at: usize, out: &mut dyn Write) -> Result<()> {
        let node = &self.outline.nodes[at];
        match self.source.places[at] {
            Place::Library => writeln!(out, "Checking stops in the library's {}.", self.procedure_name(node.procedure)),
            place => {
                writeln!(out, "Checking stops {lead} {}:", self.source.position(node.span))?;
                writeln!(out, "    {} | {}", self.source.label(place), self.source.text(place))
            }
        }
    }
}
