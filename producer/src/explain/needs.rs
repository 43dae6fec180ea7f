//! Why statements stay: a breadth-first search back from the outputs and effects, along reads and control.
//!
//! A chain's length is the number of source lines that it passes, so the first chain to reach a statement is a
//! shortest one. Weaker reasons are tried only for what the outputs and effects leave unexplained.

use super::facts::{Facts, Location};
use super::live::{Index, Live, Origin};
use super::outline::Outline;
use super::source::Place;
use foldhash::{HashMap, HashSet};
use pcc_analysis::Plan;
use pcc_format::certificate::Tag;
use pcc_ir::{Heap, Op, Program, Var};
use std::collections::VecDeque;

/// How one statement of a chain serves the next, or why the last one has to stay.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Because {
    /// It writes what the next may read.
    Writes(Location),
    /// It writes what the next reads, and the certificate does not follow that location from point to point.
    WritesFixed(Location),
    /// It is a call, and passes the parameter with this index.
    Passes(usize),
    /// The next is a call that receives what this returns.
    Returns,
    /// The next is inside it.
    Encloses,
    /// It jumps out of the next or of a block around that, or returns to it.
    Jumps,
    /// It calls the procedure that holds the next.
    Calls,
    /// It releases a block that the next allocates.
    Releases,
    /// It is the end of the program, which shows this output and all that it reaches.
    Output(Var),
    Effect,
    /// It is a loop or a recursive call.
    MayNotEnd,
    /// The rules in use keep it, needed or not.
    Rule,
}

#[derive(Clone, Copy)]
pub struct Link {
    pub node: usize,
    pub because: Because,
    /// The next link's index.
    pub rest: Option<usize>,
    /// The number of source lines from here to the chain's end.
    pub length: usize,
    /// Whether the chain ends at something other than an output or an effect.
    pub is_weak: bool,
}

impl Link {
    fn last(node: usize, because: Because, length: usize) -> Self {
        Self { node, because, rest: None, length, is_weak: !matches!(because, Because::Effect | Because::Output(_)) }
    }
}

/// Which of a statement's values is needed, besides the operands that steer it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    None,
    Target,
    Operand(usize),
    Cell(Location),
}

pub struct Needs {
    pub links: Vec<Link>,
    /// For each node, the first link of its shortest chain.
    pub chains: Vec<Option<usize>>,
    pub live: Live,
}

struct Search<'a> {
    program: &'a Program,
    outline: &'a Outline<'a>,
    facts: &'a Facts,
    plan: &'a Plan,
    places: &'a [Place],
    index: Index,
    /// The jumps out of each loop and block, and under each procedure's end its `return`s.
    jumps: HashMap<usize, Vec<usize>>,
    /// What may release each site's blocks.
    releases: HashMap<usize, Vec<usize>>,
    /// The keys of `jumps` that have been followed.
    left: HashSet<usize>,
    needed_procedures: HashSet<usize>,
    done: HashSet<(usize, Part)>,
    /// The fixed locations that something needs, each with the first link to do so.
    fixed_reads: Vec<(Location, usize)>,
    is_fixed_read: Vec<bool>,
    queue: VecDeque<(Link, Part)>,
    needs: Needs,
}

impl Needs {
    pub fn new(program: &Program, outline: &Outline, facts: &Facts, plan: &Plan, places: &[Place]) -> Self {
        let mut search = Search {
            program,
            outline,
            facts,
            plan,
            places,
            index: Index::new(outline, facts),
            jumps: HashMap::default(),
            releases: HashMap::default(),
            left: HashSet::default(),
            needed_procedures: HashSet::default(),
            done: HashSet::default(),
            fixed_reads: vec![],
            is_fixed_read: vec![false; facts.is_fixed.len()],
            queue: VecDeque::new(),
            needs: Self { links: vec![], chains: vec![None; outline.nodes.len()], live: Live::new(outline) },
        };
        search.list_jumps_and_releases();
        search.run();
        search.needs
    }
}

impl Search<'_> {
    fn list_jumps_and_releases(&mut self) {
        for (at, node) in self.outline.nodes.iter().enumerate().filter(|&(at, _)| self.facts.stays(at)) {
            match (node.op, node.partner) {
                (Op::Break(_) | Op::Continue(_), Some(left)) => self.jumps.entry(left).or_default().push(at),
                (Op::Return, _) => self.jumps.entry(self.outline.end_of(node.procedure)).or_default().push(at),
                (Op::Free | Op::Dispose { .. }, _) => {
                    for cell in &self.facts.accesses[at].reads {
                        let site = self.facts.sites.partition_point(|site| site.cells.end <= *cell);
                        self.releases.entry(site).or_default().push(at);
                    }
                }
                _ => {}
            }
        }
    }

    fn run(&mut self) {
        let (outline, facts) = (self.outline, self.facts);
        let end = outline.nodes.len() - 1;
        for &(location, output) in &facts.shown {
            let link = self.record(Link::last(end, Because::Output(output), 0));
            self.read(location, link);
        }
        self.start_from(Because::Effect, |at| is_effect(outline.nodes[at].op));
        let mut group_of = vec![0; outline.procedures.len()];
        for (group, members) in self.program.call_groups().iter().enumerate() {
            members.iter().for_each(|&member| group_of[member] = group);
        }
        self.start_from(Because::MayNotEnd, |at| match outline.nodes[at].op {
            Op::Call { procedure, .. } => group_of[procedure as usize] == group_of[outline.nodes[at].procedure],
            op => op == Op::While,
        });
        if self.program.heap == Heap::Paper {
            // Rule mut1 removes a store, and keeps its address live all the same.
            for at in (0..end).filter(|&at| matches!(outline.nodes[at].op, Op::Store { .. }) && !facts.stays(at)) {
                let link = self.record(Link::last(at, Because::Rule, 1));
                self.read_operand(0, link);
            }
            self.drain();
        }
        self.follow_fixed_reads();
        // Later statements first, so that what they read gets a chain and not just the rule.
        for at in (0..end).rev().filter(|&at| facts.stays(at) && outline.nodes[at].op.is_statement()) {
            if self.needs.chains[at].is_none() {
                self.need(at, Part::None, Because::Rule, None);
                self.drain();
                self.follow_fixed_reads();
            }
        }
    }

    fn start_from(&mut self, because: Because, is_root: impl Fn(usize) -> bool) {
        for at in (0..self.outline.nodes.len()).filter(|&at| is_root(at)) {
            self.need(at, Part::None, because, None);
        }
        self.drain();
    }

    /// The checker takes every write of a fixed location to reach every read of it.
    fn follow_fixed_reads(&mut self) {
        while self.program.heap != Heap::Paper && !self.fixed_reads.is_empty() {
            for (location, rest) in std::mem::take(&mut self.fixed_reads) {
                for writer in self.index.writers[location as usize].clone() {
                    self.need(writer, self.part(writer, location), Because::WritesFixed(location), Some(rest));
                }
            }
            self.drain();
        }
    }

    fn need(&mut self, node: usize, part: Part, because: Because, rest: Option<usize>) {
        if !self.facts.stays(node) || self.done.contains(&(node, part)) {
            return;
        }
        let next = rest.map(|rest| self.needs.links[rest]);
        let is_on_same_line = |next: Link| self.places[next.node] == self.places[node] && next.length > 0;
        let is_free = self.places[node] == Place::Library || next.is_some_and(is_on_same_line);
        let link = match next {
            Some(next) => Link { node, because, rest, length: next.length + usize::from(!is_free), ..next },
            None => Link::last(node, because, usize::from(!is_free)),
        };
        if is_free { self.queue.push_front((link, part)) } else { self.queue.push_back((link, part)) }
    }

    fn record(&mut self, link: Link) -> usize {
        self.needs.links.push(link);
        self.needs.links.len() - 1
    }

    fn drain(&mut self) {
        while let Some((link, part)) = self.queue.pop_front() {
            if !self.done.insert((link.node, part)) {
                continue;
            }
            let recorded = self.record(link);
            self.need_value(part, recorded);
            if self.needs.chains[link.node].is_none() {
                self.needs.chains[link.node] = Some(recorded);
                self.need_to_run(recorded);
            }
        }
    }

    fn need_value(&mut self, part: Part, link: usize) {
        let at = self.needs.links[link].node;
        let access = &self.facts.accesses[at];
        match (part, self.outline.nodes[at].op) {
            (Part::Operand(operand), _) => self.read_operand(operand, link),
            (Part::Target, Op::Assign(_)) => self.read_operand(0, link),
            (Part::Target, Op::Load { .. }) => access.reads.iter().for_each(|&cell| self.read(cell, link)),
            (Part::Target, Op::Call { procedure, .. }) => {
                let returns = self.jumps.get(&self.outline.end_of(procedure as usize)).cloned();
                for node in returns.into_iter().flatten() {
                    self.need(node, Part::Operand(0), Because::Returns, Some(link));
                }
            }
            (Part::Cell(_), Op::Store { .. }) => self.read_operand(1, link),
            (Part::Cell(cell), op) => {
                for (index, _) in access.writes.iter().enumerate().filter(|&(_, &written)| written == cell) {
                    let lane = index % access.lanes;
                    if matches!(op, Op::Cons { .. }) {
                        self.read_operand(lane, link);
                    }
                    access.reads.iter().skip(lane).step_by(access.lanes).for_each(|&cell| self.read(cell, link));
                }
            }
            _ => {}
        }
    }

    /// What steers a statement, and what decides whether it runs.
    fn need_to_run(&mut self, link: usize) {
        let at = self.needs.links[link].node;
        let (node, access) = (&self.outline.nodes[at], &self.facts.accesses[at]);
        let steering = match node.op {
            Op::Assign(_) | Op::Cons { .. } | Op::Call { .. } | Op::Return => 0,
            Op::If if access.tag != Some(Tag::Keep) => 0,
            Op::Store { volatile: false, .. } => 1,
            _ => node.stmt.map_or(0, |stmt| stmt.operands.len()),
        };
        (0..steering).for_each(|operand| self.read_operand(operand, link));
        for site in &access.sites {
            for release in self.releases.remove(site).into_iter().flatten() {
                self.need(release, Part::None, Because::Releases, Some(link));
            }
        }
        match node.op {
            Op::Call { procedure, .. } => self.need_jumps(self.outline.end_of(procedure as usize), link),
            _ => self.need_jumps(at, link),
        }
        let mut parent = node.parent;
        while let Some(block) = parent.filter(|&parent| self.outline.nodes[parent].op == Op::Block) {
            self.need_jumps(block, link);
            parent = self.outline.nodes[block].parent;
        }
        if let Some(parent) = parent {
            self.need(parent, Part::None, Because::Encloses, Some(link));
        } else if self.needed_procedures.insert(node.procedure) {
            for call in self.index.calls[node.procedure].clone() {
                self.need(call, Part::None, Because::Calls, Some(link));
            }
        }
    }

    fn need_jumps(&mut self, left: usize, link: usize) {
        if self.left.insert(left) {
            for jump in self.jumps.get(&left).cloned().into_iter().flatten() {
                self.need(jump, Part::None, Because::Jumps, Some(link));
            }
        }
    }

    fn read_operand(&mut self, operand: usize, link: usize) {
        let at = self.needs.links[link].node;
        let Some(stmt) = self.outline.nodes[at].stmt else { return };
        if !self.plan.is_zeroed(self.outline.statement(at), operand) {
            stmt.operands[operand].vars().for_each(|var| self.read(self.facts.location(var), link));
        }
    }

    fn read(&mut self, location: Location, link: usize) {
        if self.facts.is_fixed.get(location as usize) == Some(&true)
            && !std::mem::replace(&mut self.is_fixed_read[location as usize], true)
        {
            self.fixed_reads.push((location, link));
        }
        let reader = self.needs.links[link].node;
        for origin in self.needs.live.demand((self.outline, self.facts, &self.index), reader, location) {
            match origin {
                Origin::Statement(at) => self.need(at, self.part(at, location), Because::Writes(location), Some(link)),
                Origin::Parameter { procedure, index } => self.need_arguments(procedure, index, link),
            }
        }
    }

    fn need_arguments(&mut self, procedure: usize, index: usize, link: usize) {
        if index >= self.program.procedures[procedure].parameters as usize {
            return;
        }
        for call in self.index.calls[procedure].clone() {
            if !self.plan.is_zeroed(self.outline.statement(call), index) {
                self.need(call, Part::Operand(index), Because::Passes(index), Some(link));
            }
        }
    }

    fn part(&self, writer: usize, location: Location) -> Part {
        let target = self.outline.nodes[writer].op.target().map(|var| self.facts.location(var));
        if target == Some(location) { Part::Target } else { Part::Cell(location) }
    }
}

fn is_effect(op: Op) -> bool {
    matches!(op, Op::Print | Op::Putc | Op::PutError | Op::Getc(_) | Op::Assert | Op::Exit)
        || matches!(op, Op::Store { volatile: true, .. } | Op::Fill { volatile: true })
}
