//! What the certificate shows each statement to read and write, and where control can go.

use super::notation::Notation;
use super::outline::{Moment, Outline};
use pcc_checker::Refusal;
use pcc_checker::trace::{Site, Step};
use pcc_format::bundle::Bundle;
use pcc_format::certificate::Tag;
use pcc_ir::{Op, Program, Stmt, Var};
use std::collections::BTreeSet;

/// A global, a cell or a local, numbered as in the checker's trace.
pub type Location = u32;

#[derive(Clone, Default)]
pub struct Access {
    /// `None` for a marker, and for a statement that no run reaches.
    pub tag: Option<Tag>,
    /// The cells that it may read; for a release, those that it may end.
    pub reads: Vec<Location>,
    /// The cells that it may write. Those of a `cons` are one for each field, for each site.
    pub writes: Vec<Location>,
    /// The cells and globals whose earlier values cannot outlive it.
    pub overwrites: Vec<Location>,
    /// The sites that it may allocate from.
    pub sites: Vec<usize>,
    pub successors: [Option<usize>; 2],
}

pub struct Facts {
    /// One for each node.
    pub accesses: Vec<Access>,
    pub sites: Vec<Site>,
    /// For each global and cell, whether it has one type for the whole program.
    pub is_fixed: Vec<bool>,
    /// Each location that the end of a run shows, with the output that it is or that reaches it.
    pub shown: Vec<(Location, Var)>,
}

/// Whether the contents of a statement's `reads` matter to it. A release has them too, but only ends them.
pub fn reads_cells(op: Op) -> bool {
    matches!(op, Op::Load { .. } | Op::Copy | Op::Import { .. } | Op::GiveBack(_))
}

impl Facts {
    pub fn new(program: &Program, outline: &Outline, bundle: &Bundle) -> Result<Self, Refusal> {
        let mut facts = Self::without_certificate(program, outline);
        let mut was_reachable = false;
        let replayed = outline.replay(bundle, |moment, step| {
            let next = match moment {
                Moment::Entry(node) => Some(node),
                Moment::Head(_) => return,
                Moment::After(node) => {
                    facts.accesses[node] = facts.access(outline, node, step, was_reachable);
                    outline.nodes[node].stmt.map(|_| node + 1)
                }
            };
            if matches!(moment, Moment::Entry(0)) {
                facts.sites = step.sites();
                let cells = facts.sites.last().map_or(0, |site| site.cells.end);
                facts.is_fixed = (0..cells).map(|location| step.is_fixed(location)).collect();
            }
            if next == Some(outline.nodes.len() - 1) {
                facts.shown = facts.reached_from(&program.outputs, step);
            }
            was_reachable = step.is_reachable();
        });
        if !Notation::of(program).overwrites {
            facts.accesses.iter_mut().for_each(|access| access.overwrites.clear());
        }
        replayed.map(|()| facts).map_err(|(refusal, _)| refusal)
    }

    /// All that an empty certificate says: everything stays, and any access may touch any block.
    fn without_certificate(program: &Program, outline: &Outline) -> Self {
        let pool = program.globals.len() as Location;
        let pool_if = |touches: bool| if touches { vec![pool] } else { vec![] };
        let access = |at: usize| {
            let op = outline.nodes[at].op;
            let allocates = matches!(op, Op::Cons { .. } | Op::Alloc { .. } | Op::Constant { .. } | Op::Borrow { .. });
            let writes = match op {
                Op::Cons { fields, .. } => vec![pool; fields as usize],
                _ => pool_if(matches!(op, Op::Store { .. } | Op::Fill { .. } | Op::Data { .. } | Op::Copy)),
            };
            Access {
                tag: (!matches!(op, Op::Else | Op::End)).then_some(Tag::Keep),
                reads: pool_if(reads_cells(op) || matches!(op, Op::Free | Op::Dispose { .. })),
                writes,
                overwrites: vec![],
                sites: if allocates { vec![0] } else { vec![] },
                successors: outline.successors(at),
            }
        };
        let mut facts = Self {
            accesses: (0..outline.nodes.len()).map(access).collect(),
            sites: vec![Site { cells: pool..pool + 1, layout: Some(0), is_single: false }],
            is_fixed: vec![true; pool as usize + 1],
            shown: vec![],
        };
        facts.shown = program.outputs.iter().flat_map(|&var| [(facts.location(var), var), (pool, var)]).collect();
        facts
    }

    pub fn location(&self, var: Var) -> Location {
        match var {
            Var::Global(index) => index,
            Var::Local(index) => self.first_local() + index,
        }
    }

    pub fn first_local(&self) -> Location {
        self.is_fixed.len() as Location
    }

    /// Whether a node is a statement or block of the optimized program.
    pub fn stays(&self, node: usize) -> bool {
        self.accesses[node].tag.is_some_and(|tag| !tag.removes())
    }

    /// Whether it stays as more than its check.
    pub fn works(&self, node: usize) -> bool {
        self.accesses[node].tag.is_some_and(|tag| !tag.drops_work())
    }

    /// The variables and cells that a statement mentions.
    pub fn mentioned<'a>(&'a self, node: usize, stmt: &'a Stmt) -> impl Iterator<Item = Location> + 'a {
        let access = &self.accesses[node];
        let variables = stmt.op.target().into_iter().chain(stmt.reads()).map(|var| self.location(var));
        variables.chain(access.reads.iter().chain(&access.writes).copied())
    }

    fn access(&self, outline: &Outline, at: usize, step: &Step, was_reachable: bool) -> Access {
        let node = &outline.nodes[at];
        let mut access = Access { tag: step.tag(), ..Access::default() };
        // An `End` may be reached from a guard, and not only from the node before it.
        if was_reachable || step.is_reachable() {
            access.successors = outline.successors(at);
        }
        let (Some(stmt), Some(tag)) = (node.stmt, step.tag()) else { return access };
        let length = || step.constant(2).and_then(|length| u32::try_from(length).ok()).filter(|&length| length > 0);
        let mut write = |offset, width| {
            let (cells, is_overwritten) = step.cells(0, offset, width);
            access.overwrites = if is_overwritten { cells.clone() } else { vec![] };
            access.writes = cells;
        };
        match stmt.op {
            Op::Store { offset, access, .. } => write(offset, Some(access.width())),
            Op::Fill { .. } => write(0, length()),
            Op::Data { .. } => write(0, Some(stmt.data.len() as u32)),
            Op::Load { offset, access: moved, .. } => access.reads = step.cells(0, offset, Some(moved.width())).0,
            Op::Dispose { offset } => access.reads = step.cells(0, offset, Some(1)).0,
            Op::Free => access.reads = step.cells(0, 0, None).0,
            Op::Copy => {
                (access.writes, access.reads) = (step.cells(0, 0, length()).0, step.cells(1, 0, length()).0);
            }
            Op::Import { .. } | Op::GiveBack(_) => {
                access.reads = (0..stmt.operands.len()).flat_map(|operand| step.cells(operand, 0, None).0).collect();
            }
            Op::Cons { .. } | Op::Alloc { .. } | Op::Constant { .. } | Op::Borrow { .. } => {
                access.sites = step.allocated();
                let sites = || access.sites.iter().map(|&site| &self.sites[site]);
                if let Op::Cons { fields, .. } = stmt.op {
                    // The pool has one cell for all fields.
                    let cells = |site: &Site| site.cells.clone().cycle().take(fields as usize);
                    access.writes = sites().flat_map(cells).collect();
                }
                access.overwrites = sites().filter(|site| site.is_single).flat_map(|site| site.cells.clone()).collect();
            }
            Op::Call { procedure, .. } if !tag.removes() => access.overwrites = step.overwritten_by(procedure),
            Op::If if tag.guard() == Some(true) => access.successors[1] = None,
            Op::If | Op::While if tag.guard() == Some(false) => access.successors[0] = None,
            Op::While if stmt.operands[0].as_int().is_some_and(|guard| guard != 0) => access.successors[1] = None,
            _ => {}
        }
        if matches!(stmt.op, Op::Call { .. } | Op::Assert) && !step.is_reachable() {
            access.successors = [None, None];
        }
        access
    }

    fn reached_from(&self, outputs: &[Var], step: &Step) -> Vec<(Location, Var)> {
        let mut shown: Vec<_> = outputs.iter().map(|&var| (self.location(var), var)).collect();
        let (mut seen, mut next) = (BTreeSet::new(), 0);
        while let Some(&(location, output)) = shown.get(next) {
            for pointee in step.contents(location).into_iter().flat_map(|contents| contents.points_to) {
                if seen.insert(pointee.site) {
                    shown.extend(self.sites[pointee.site].cells.clone().map(|cell| (cell, output)));
                }
            }
            next += 1;
        }
        shown
    }
}
