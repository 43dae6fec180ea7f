//! Why a statement stays: its chain, in words.

use super::facts::Location;
use super::source::{Place, Statement};
use super::subject::Subject;
use pcc_analysis::{Because, Link};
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
        let links = statement.nodes.iter().rev().filter_map(|&node| self.chain(node));
        links.min_by_key(|&link| (self.reasons.links[link].is_weak, self.reasons.links[link].length))
    }

    pub fn hops(&self, first: usize) -> impl Iterator<Item = Hop> {
        std::iter::successors(Some(self.hop(first)), |hop| hop.next.map(|next| self.hop(next)))
    }

    pub fn hop(&self, first: usize) -> Hop {
        let links = &self.reasons.links;
        let place_of = |link: Link| self.source.places[self.outline.node(link.statement)];
        let mut link = links[first];
        while let Some(next) = link.rest.map(|rest| links[rest]).filter(|&next| place_of(next) == place_of(link)) {
            link = next;
        }
        let next = link.rest.map(|rest| self.outline.node(links[rest].statement));
        Hop {
            place: place_of(link),
            role: self.role(self.outline.node(link.statement), link.because, next),
            next: link.rest,
        }
    }

    fn role(&self, at: usize, because: Because, next: Option<usize>) -> String {
        let node = &self.outline.nodes[at];
        let there = next.map_or("the end of the program".into(), |next| self.source.mention(self.source.places[next]));
        let callee = if let Op::Call { procedure, .. } = node.op { procedure as usize } else { node.procedure };
        let enters_library = next.is_some_and(|next| self.source.places[next] == Place::Library);
        match because {
            // The library's own names would mean nothing to the reader.
            Because::Passes(_) if enters_library => "passes a value to the library".into(),
            Because::Calls if enters_library => "calls the library".into(),
            Because::Assigns => self.handing(at, node.op.target().map(|var| self.facts.location(var)), next),
            Because::Writes(operand) => self.handing(at, self.written_cell(at, operand, next), next),
            Because::Passes(index) => {
                let parameter = self.names.printer.variable(callee, Var::Local(index as u32));
                format!("passes `{parameter}` to `{}`, where {there} reads it", self.procedure_name(callee))
            }
            Because::Returns => format!("returns a value to {there}"),
            Because::Encloses => format!("decides whether {there} runs"),
            Because::Jumps if node.op == Op::Return => format!("returns to {there}"),
            Because::Jumps => format!("jumps, and so decides whether {there} runs"),
            Because::Calls => format!("calls `{}`, which runs {there}", self.procedure_name(callee)),
            Because::CallsWriter => {
                format!("calls `{}`, which writes what {there} may read", self.procedure_name(callee))
            }
            Because::Releases => format!("releases a block from {there}, which would leak otherwise"),
            Because::Effect => format!("{}, which is an effect", effect(node.op)),
            Because::Exposes => {
                "may turn an address into its number or write over part of one, which is an effect".into()
            }
            Because::MayAbort => "has a check that is not proved to pass, and aborts are kept".into(),
            Because::MayNotEnd if node.op == Op::While => "is a loop, and no rule proves that it ends".into(),
            Because::MayNotEnd => "is a recursive call, and no rule proves that it ends".into(),
            Because::Rule if !self.facts.stays(at) => "goes, but rule mut1 keeps its address live".into(),
            Because::Rule => "is one that the rules in use do not remove".into(),
        }
    }

    /// A cell that `at` writes by this operand, if possible one that `next` reads or the end of the program shows.
    fn written_cell(&self, at: usize, operand: usize, next: Option<usize>) -> Option<Location> {
        let fields = if let Op::Cons { fields, .. } = self.outline.nodes[at].op { fields as usize } else { 1 };
        let mut written = self.facts.accesses[at].writes.iter().copied().skip(operand).step_by(fields);
        let is_wanted = |cell: &Location| match next {
            Some(next) => self.facts.accesses[next].reads.contains(cell),
            None => self.facts.shown.iter().any(|(shown, _)| shown == cell),
        };
        written.clone().find(is_wanted).or_else(|| written.next())
    }

    /// How `at` hands a value to `next`, or to the end of the program.
    fn handing(&self, at: usize, location: Option<Location>, next: Option<usize>) -> String {
        let procedure = self.outline.nodes[at].procedure;
        let name = location.map_or("memory".into(), |it| format!("`{}`", self.names.location(procedure, it)));
        let is_variable = location.is_some_and(|location| self.names.cell(location).is_none());
        let (verb, reads) = if is_variable { ("assigns", "reads") } else { ("writes", "may read") };
        let Some(next) = next else {
            return match self.facts.shown.iter().find(|&&(shown, _)| Some(shown) == location) {
                Some(&(_, output)) if !is_variable => {
                    let output = self.names.printer.variable(self.outline.procedures.len() - 1, output);
                    format!("writes {name}, which the output `{output}` may reach")
                }
                _ => format!("{verb} the output {name}"),
            };
        };
        let role = format!("{verb} {name}, which {} {reads}", self.source.mention(self.source.places[next]));
        let is_fixed = location.is_some_and(|location| self.facts.is_fixed.get(location as usize) == Some(&true));
        let goes_back = next < at && self.outline.nodes[next].procedure == procedure;
        role + if is_fixed && goes_back { " (the certificate gives it one type for the whole run)" } else { "" }
    }
}

fn effect(op: Op) -> &'static str {
    match op {
        Op::Print | Op::Putc | Op::PutError => "writes output",
        Op::Getc(_) => "reads input",
        Op::Assert => "is an assertion",
        Op::Exit => "sets the exit status",
        Op::Ask { .. } => "turns to the host",
        Op::Import { .. } => "calls the firmware",
        Op::Borrow { .. } | Op::GiveBack(_) => "exchanges a buffer with the firmware",
        Op::Reply => "gives the firmware a result",
        _ => "is a volatile store",
    }
}
