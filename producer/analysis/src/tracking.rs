//! Chooses the cells whose type changes from point to point. Every other cell is fixed: it has one type throughout.

use crate::domain::{Domain, Sites};
use crate::graph::Graph;
use crate::ids::{CellId, GroupId, NodeId, ProcId, StmtId};
use crate::outline::Outline;
use crate::solution::Solution;
use index_vec::{IndexVec, index_vec};
use pcc_format::limits::Limit;
use pcc_ir::{Heap, Op};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Fixed,
    /// Tracked, and touched only by the main program.
    Private,
    /// Tracked through calls, with this bit in the masks.
    Shared(u8),
}

pub struct Tracking {
    pub classes: IndexVec<CellId, Class>,
    /// The shared cells, in rising order.
    pub shared: Vec<CellId>,
    /// For each group of procedures with its callees, the shared cells that it may touch, and those it may write.
    pub touches: IndexVec<GroupId, u64>,
    writes: IndexVec<GroupId, u64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Touch {
    Read,
    Initialize,
    Store,
    Copy,
}

#[derive(Clone, Copy, Default)]
struct Usage {
    touches: usize,
    is_in_procedure: bool,
    is_stored: bool,
    is_copied: bool,
}

impl Tracking {
    pub fn none(outline: &Outline<'_>, sites: &Sites) -> Self {
        let masks = index_vec![0; outline.groups.len()];
        Self {
            classes: index_vec![Class::Fixed; sites.cell_count()],
            shared: vec![],
            touches: masks.clone(),
            writes: masks,
        }
    }

    /// Tracks as many of the `wanted` cells as keeps the graph in proportion to the program, single ones first.
    /// Also tells whether that is all that could gain from it.
    pub fn choose(
        outline: &Outline<'_>,
        domain: &Domain,
        solution: &Solution,
        wanted: impl Fn(CellId) -> bool,
    ) -> (Self, bool) {
        let sites = &domain.sites;
        let mut usage: IndexVec<CellId, Usage> = index_vec![Usage::default(); sites.cell_count()];
        for_each_touch(outline, domain, solution, |statement, cell, touch| {
            let usage = &mut usage[cell];
            usage.touches += 1;
            usage.is_in_procedure |= outline.procedure(statement) != outline.main();
            usage.is_stored |= touch == Touch::Store;
            usage.is_copied |= touch == Touch::Copy;
        });
        let pool = sites.list[Sites::POOL].first_cell;
        let can_gain = |&cell: &CellId| {
            let Usage { is_stored, is_copied, .. } = usage[cell];
            cell != pool && (outline.mode.is_exhaustive || (is_stored && !is_copied && wanted(cell)))
        };
        let mut candidates: Vec<CellId> = usage.indices().filter(can_gain).collect();
        candidates.sort_by_key(|&cell| (!sites.is_single[cell], usage[cell].touches));
        let mut tracking = Self::none(outline, sites);
        let mut nodes_left = if outline.mode.is_exhaustive { 1 << 20 } else { 1 << 14 } + 2 * outline.len();
        let mut affords = |nodes: usize| nodes_left.checked_sub(nodes).map(|left| nodes_left = left).is_some();
        for &cell in &candidates {
            let Usage { touches, is_in_procedure, .. } = usage[cell];
            if !is_in_procedure && affords(touches) {
                tracking.classes[cell] = Class::Private;
            }
        }
        let is_shared = |cell: &&CellId| usage[**cell].is_in_procedure;
        let shared: Vec<CellId> = candidates.iter().filter(is_shared).take(Limit::SharedCells.max()).copied().collect();
        tracking.share(outline, domain, solution, &shared);
        let crossings = tracking.crossings(outline);
        let cost = |cell: CellId| usage[cell].touches + crossings[tracking.bit(cell)];
        let affordable: Vec<CellId> = shared.iter().copied().filter(|&cell| affords(cost(cell))).collect();
        if affordable != shared {
            tracking.share(outline, domain, solution, &affordable);
        }
        let is_complete = candidates.iter().all(|&cell| tracking.is_tracked(cell));
        (tracking, is_complete)
    }

    fn share(&mut self, outline: &Outline<'_>, domain: &Domain, solution: &Solution, cells: &[CellId]) {
        self.shared.drain(..).for_each(|cell| self.classes[cell] = Class::Fixed);
        self.shared.extend(cells);
        self.shared.sort_unstable();
        (0..).zip(&self.shared).for_each(|(bit, &cell)| self.classes[cell] = Class::Shared(bit));
        self.touches.raw.fill(0);
        self.writes.raw.fill(0);
        if cells.is_empty() {
            return;
        }
        for_each_touch(outline, domain, solution, |statement, cell, touch| {
            if let Class::Shared(bit) = self.classes[cell] {
                self.touches[outline.group(statement)] |= 1 << bit;
                self.writes[outline.group(statement)] |= u64::from(touch != Touch::Read) << bit;
            }
        });
        for statement in solution.reached() {
            if let Some(callee) = outline.callee(statement) {
                self.touches[outline.group(statement)] |= self.touches[outline.group_of[callee]];
                self.writes[outline.group(statement)] |= self.writes[outline.group_of[callee]];
            }
        }
    }

    /// For each shared cell, how many calls and returns it crosses.
    fn crossings(&self, outline: &Outline<'_>) -> [usize; 64] {
        let mut crossings = [0; 64];
        for statement in outline.statements() {
            let mask = match outline.op(statement) {
                Op::Call { procedure, .. } => self.touches[outline.group_of[ProcId::from_raw(procedure)]],
                Op::Return => self.writes[outline.group(statement)],
                _ => 0,
            };
            bits(mask).for_each(|bit| crossings[bit] += 1);
        }
        crossings
    }

    pub fn is_tracked(&self, cell: CellId) -> bool {
        self.classes[cell] != Class::Fixed
    }

    pub fn tracks_any(&self) -> bool {
        self.classes.iter().any(|&class| class != Class::Fixed)
    }

    pub fn is_shared(&self, cell: CellId) -> bool {
        matches!(self.classes[cell], Class::Shared(_))
    }

    /// A shared cell's place in the masks.
    pub fn bit(&self, cell: CellId) -> usize {
        self.shared.partition_point(|&other| other < cell)
    }

    pub fn touched_cells(&self, group: GroupId) -> impl Iterator<Item = CellId> {
        bits(self.touches[group]).map(|bit| self.shared[bit])
    }

    pub fn written_cells(&self, group: GroupId) -> impl Iterator<Item = CellId> {
        bits(self.writes[group]).map(|bit| self.shared[bit])
    }

    pub fn may_write(&self, group: GroupId, cell: CellId) -> bool {
        self.writes[group] >> self.bit(cell) & 1 == 1
    }

    /// The entry node of a shared cell that `group` touches.
    pub fn entry(&self, graph: &Graph, group: GroupId, cell: CellId) -> NodeId {
        graph.entries[group] + 2 * (self.touches[group] & ((1 << self.bit(cell)) - 1)).count_ones() as usize
    }
}

fn bits(mask: u64) -> impl Iterator<Item = usize> {
    let masks = std::iter::successors(Some(mask), |mask| Some(mask & mask.wrapping_sub(1)));
    masks.take_while(|&mask| mask != 0).map(|mask| mask.trailing_zeros() as usize)
}

fn for_each_touch(
    outline: &Outline<'_>,
    domain: &Domain,
    solution: &Solution,
    mut visit: impl FnMut(StmtId, CellId, Touch),
) {
    for statement in solution.reached() {
        for &var in outline.reads(statement) {
            if let Some(cell) = CellId::of(var) {
                visit(statement, cell, Touch::Read);
            }
        }
        if let Some(cell) = outline.global_target(statement) {
            // A C object with static storage is a global that is given its block once.
            let is_static = outline.program.heap == Heap::Bytes && outline.allocates(statement);
            visit(statement, cell, if is_static { Touch::Initialize } else { Touch::Store });
        }
        let touch = match outline.op(statement) {
            Op::Load { .. } => Touch::Read,
            _ if outline.allocates(statement) => Touch::Initialize,
            Op::Store { .. } | Op::Fill { .. } | Op::Data { .. } => Touch::Store,
            _ if outline.moves_in_bulk(statement) => Touch::Copy,
            _ => continue,
        };
        for operand in outline.operands(statement) {
            solution.extent(domain, operand).cells.iter().for_each(|&cell| visit(statement, cell, touch));
        }
    }
}
