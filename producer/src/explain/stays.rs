//! Why a statement stays: its chain, in words.

use super::needs::{Because, Link};
use super::source::{Place, Statement};
use super::subject::Subject;
use pcc_ir::{Op, Var};

/// One line of a chain. Links on one line, or in the library, make one hop.
pub struct Hop {
    pub place: Place,
    /// Its part in the chain, as a predicate: "assigns `x`, which line 7 reads".
    pub role: String,
    /// The link that the next hop starts with.
    pub next: Option<usize>,
}

impl Subject<'_> {
    /// The first link of the shortest chain from a source statement, unless all of it goes.
    pub fn first_link(&self, statement: &Statement) -> Option<usize> {
        let needs = self.needs();
        let links = statement.nodes.iter().rev().filter_map(|&node| needs.chains[node]);
        links.min_by_key(|&link| (needs.links[link].is_weak, needs.links[link].length))
    }

    pub fn hops(&self, first: usize) -> impl Iterator<Item = Hop> {
        std::iter::successors(Some(self.hop(first)), |hop| hop.next.map(|next| self.hop(next)))
    }

    pub fn hop(&self, first: usize) -> Hop {
        let links = &self.needs().links;
        let place_of = |link: Link| self.source.places[link.node];
        let is_output = |link: Link| matches!(link.because, Because::Output(_));
        let mut link = links[first];
        while let Some(next) = link.rest.map(|rest| links[rest]).filter(|&next| place_of(next) == place_of(link)) {
            if is_output(next) {
                break;
            }
            link = next;
        }
        let next = link.rest.map(|rest| links[rest]);
        Hop {
            place: place_of(link),
            role: self.role(link, next),
            next: link.rest.filter(|&rest| !is_output(links[rest])),
        }
    }

    fn role(&self, link: Link, next: Option<Link>) -> String {
        let node = &self.outline.nodes[link.node];
        let there = next.map_or(String::new(), |next| self.source.mention(self.source.places[next.node]));
        let callee = if let Op::Call { procedure, .. } = node.op { procedure as usize } else { node.procedure };
        let enters_library = next.is_some_and(|next| self.source.places[next.node] == Place::Library);
        match link.because {
            // The library's own names would mean nothing to the reader.
            Because::Passes(_) if enters_library => "passes a value to the library".into(),
            Because::Calls if enters_library => "calls the library".into(),
            Because::Writes(location) | Because::WritesFixed(location) => {
                let name = self.names.location(node.procedure, location);
                let (verb, reads) = match self.names.cell(location) {
                    Some(_) => ("writes", "may read"),
                    None => ("assigns", "reads"),
                };
                let role = match next.map(|next| next.because) {
                    Some(Because::Output(output)) if self.facts.location(output) == location => {
                        format!("assigns the output `{name}`")
                    }
                    Some(Because::Output(output)) => {
                        let output = self.names.printer.variable(self.outline.procedures.len() - 1, output);
                        format!("writes `{name}`, which the output `{output}` may reach")
                    }
                    _ => format!("{verb} `{name}`, which {there} {reads}"),
                };
                let is_fixed = link.because == Because::WritesFixed(location);
                role + if is_fixed { " (the certificate gives it one type for the whole run)" } else { "" }
            }
            Because::Passes(index) => {
                let parameter = self.names.printer.variable(callee, Var::Local(index as u32));
                format!("passes `{parameter}` to `{}`, where {there} reads it", self.procedure_name(callee))
            }
            Because::Returns => format!("returns a value to {there}"),
            Because::Encloses => format!("decides whether {there} runs"),
            Because::Jumps if node.op == Op::Return => format!("returns to {there}"),
            Because::Jumps => format!("jumps, and so decides whether {there} runs"),
            Because::Calls => format!("calls `{}`, which runs {there}", self.procedure_name(callee)),
            Because::Releases => format!("releases a block from {there}, which would leak otherwise"),
            Because::Output(_) => "ends the program".into(),
            Because::Effect => effect(node.op).into(),
            Because::MayNotEnd if node.op == Op::While => "is a loop, and no rule proves that it ends".into(),
            Because::MayNotEnd => "is a recursive call, and no rule proves that it ends".into(),
            Because::Rule if !self.facts.stays(link.node) => "goes, but rule mut1 keeps its address live".into(),
            Because::Rule => "is one that the rules in use do not remove".into(),
        }
    }
}

fn effect(op: Op) -> &'static str {
    match op {
        Op::Print | Op::Putc | Op::PutError => "writes output, which is an effect",
        Op::Getc(_) => "reads input, which is an effect",
        Op::Assert => "is an assertion, which is an effect",
        Op::Exit => "sets the exit status, which is an effect",
        _ => "is a volatile store, which is an effect",
    }
}
