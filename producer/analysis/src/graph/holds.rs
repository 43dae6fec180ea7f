//! Writes through a pointer that a later write or release through the same pointer may make dead.

use super::build::Builder;
use super::{Node, Read, Way};
use crate::ids::{NodeId, OperandId, StmtId};
use crate::outline::Outline;
use index_vec::{IndexVec, index_vec};
use pcc_ir::{Heap, Op, Term, Var};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Well below the checker's limit, because every load is compared with each.
const MAX_HELD: u8 = 24;

/// What gives a pointer. Only a numbered heap has paths from whole expressions, such as `p[i]`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Origin<'a> {
    Variable(Var),
    Expression(&'a [Term]),
}

impl Origin<'_> {
    /// Whether the checker takes an assignment to `target` to change it. In expressions it tells 64 variables apart.
    fn ends_with(self, target: Var) -> bool {
        let is_alike = |term: &Term| matches!(term, Term::Var(var) if var.code() % 64 == target.code() % 64);
        match self {
            Self::Variable(variable) => variable == target,
            Self::Expression(terms) => terms.iter().any(is_alike),
        }
    }
}

/// The units from `start` to `end` past a pointer.
#[derive(Clone, Copy)]
pub struct Path<'a> {
    origin: Origin<'a>,
    start: i64,
    end: i64,
}

impl<'a> Path<'a> {
    /// That of a statement's access. A `cons` has one for each field.
    fn of(outline: &'a Outline<'_>, statement: StmtId, field: usize) -> Option<Self> {
        let first = outline.first_operand(statement);
        let (start, width) = match outline.op(statement) {
            Op::Cons { to, .. } => {
                return Some(Self { origin: Origin::Variable(to), start: field as i64, end: field as i64 + 1 });
            }
            Op::Load { offset, access, .. } | Op::Store { offset, access, .. } => {
                (offset.into(), access.width().into())
            }
            Op::Dispose { offset } => (offset.into(), 1),
            Op::Data { .. } => (0, outline.data_bytes(statement).into()),
            Op::Fill { .. } => {
                let length = outline.as_int(first + 2).filter(|length| (1..=u32::MAX.into()).contains(length));
                (0, length.unwrap_or(i64::MAX))
            }
            Op::Free => (0, i64::MAX),
            _ => return None,
        };
        let origin = match *outline.terms(first) {
            [Term::Var(variable)] => Origin::Variable(variable),
            _ if outline.program.is_numbered => Origin::Expression(outline.terms(first)),
            _ => return None,
        };
        Some(Self { origin, start, end: start + width })
    }

    fn covers(self, other: Self) -> bool {
        self.origin == other.origin && self.start <= other.start && other.end <= self.end
    }

    fn is_apart_from(self, other: Self) -> bool {
        self.origin == other.origin && (self.end <= other.start || other.end <= self.start)
    }
}

/// A write that is not yet overwritten, on some way to the current point.
#[derive(Clone, Copy)]
pub struct Pending<'a> {
    write: OperandId,
    path: Path<'a>,
    node: NodeId,
}

const fn clears(op: Op) -> bool {
    matches!(op, Op::Store { .. } | Op::Dispose { .. } | Op::Free)
}

/// For each write, how many others may be pending if it is to be held too; 0 if it is not worth holding. Any choice
/// would be sound. The writes that are followed, in the text, by something that clears their path come first.
pub fn candidates(outline: &Outline<'_>) -> IndexVec<OperandId, u8> {
    let mut room = index_vec![0; outline.operand_count()];
    let mut later: FxHashMap<Origin<'_>, (Option<StmtId>, SmallVec<[Path<'_>; 2]>)> = FxHashMap::default();
    // Paths seen before the latest barrier are out of date.
    let (mut barrier, mut exit_follows) = (None, false);
    for statement in outline.statements().rev().filter(|_| outline.mode.overwrites) {
        let (op, is_last) = (outline.op(statement), outline.body(outline.procedure(statement)).end == statement + 1);
        if op == Op::While || outline.moves_in_bulk(statement) || is_last {
            (barrier, exit_follows) = (Some(statement), false);
        }
        exit_follows = op == Op::Exit || (exit_follows && outline.callee(statement).is_none());
        for (field, write) in outline.writes(statement).enumerate() {
            let Some(path) = Path::of(outline, statement, field) else { continue };
            let clearing = later.get(&path.origin).filter(|&&(since, _)| since == barrier);
            let is_cleared = clearing.is_some_and(|(_, paths)| paths.iter().any(|later| later.covers(path)));
            let is_volatile = matches!(op, Op::Store { volatile: true, .. } | Op::Fill { volatile: true });
            room[write] = match op {
                _ if is_volatile => 0,
                _ if is_cleared || exit_follows => MAX_HELD,
                // A path also tells apart the cells of an `alloc`, which have no layout here to do so.
                Op::Store { .. } if outline.program.heap == Heap::Cells => MAX_HELD / 2,
                _ => 0,
            };
        }
        if let Some(path) = Path::of(outline, statement, 0).filter(|_| clears(op)) {
            let (since, paths) = later.entry(path.origin).or_default();
            if std::mem::replace(since, barrier) != barrier || paths.len() == 4 * usize::from(MAX_HELD) {
                paths.clear();
            }
            paths.push(path);
        }
        // An assignment under a branch leaves the other way open.
        if let Some(target) =
            op.target().filter(|_| outline.allocates(statement) || outline.parent(statement).is_none())
        {
            later.remove(&Origin::Variable(target));
        }
    }
    room
}

impl<'a> Builder<'a> {
    pub(super) fn clear_paths(&mut self, statement: StmtId) {
        if !self.pending.is_empty()
            && clears(self.outline.op(statement))
            && let Some(path) = Path::of(self.outline, statement, 0)
        {
            self.pending.retain(|pending| !path.covers(pending.path));
        }
    }

    pub(super) fn hold(&mut self, statement: StmtId, write: OperandId) {
        if self.pending.len() >= usize::from(self.graph.room_to_hold[write]) {
            self.graph.room_to_hold[write] = 0;
        } else if let Some(path) =
            Path::of(self.outline, statement, (write - self.outline.first_operand(statement)).index())
        {
            let node = self.add(Node::Held(write), &[]);
            self.pending.push(Pending { write, path, node });
        }
    }

    pub(super) fn read_pending(&mut self, load: StmtId) {
        let path = if self.pending.is_empty() { None } else { Path::of(self.outline, load, 0) };
        let in_reach = self.pending.iter().filter(|pending| path.is_none_or(|path| !path.is_apart_from(pending.path)));
        self.graph.reads.extend(in_reach.map(|pending| Read::Held { write: pending.write, node: pending.node }));
    }

    /// Moves what is held against `variable`, or against any, to the cells.
    pub(super) fn settle(&mut self, variable: Option<Var>) {
        let is_due = |pending: &Pending<'_>| variable.is_none_or(|variable| pending.path.origin.ends_with(variable));
        while let Some(at) = self.pending.iter().position(is_due) {
            let Pending { write, node, .. } = self.pending.swap_remove(at);
            let held = Way { value: node, reach: self.reach };
            let settle = self.add(Node::Settle { write, held }, &[node]);
            for cell in self.tracked_cells(write) {
                let before = self.scope.get(cell.into());
                let after = self.add(Node::Settled { write, cell, before, settle }, &[before, settle]);
                self.scope.set(cell.into(), after);
            }
        }
    }

    /// Adds the current point's pending writes to those of the ways that `reach` stands for.
    pub(super) fn join_pending(&mut self, joined: &mut Vec<Pending<'a>>, reach: NodeId) {
        for &pending in &self.pending {
            if joined.iter().any(|other| other.write == pending.write) {
                continue;
            }
            if joined.len() < usize::from(MAX_HELD) {
                joined.push(Pending { node: NodeId::NOTHING, ..pending });
            } else {
                self.graph.room_to_hold[pending.write] = 0;
            }
        }
        for other in joined {
            let here = self.pending.iter().find(|pending| pending.write == other.write);
            other.node = self.join(Way { value: other.node, reach }, here.map_or(NodeId::NOTHING, |here| here.node));
        }
    }
}
