//! Chooses the cells whose type changes from point to point. Every other cell is fixed: it has one type throughout.

use crate::domain::{Domain, Sites};
use crate::graph::{Graph, NodeId};
use crate::outline::Outline;
use crate::solution::Solution;
use pcc_format::limits::Limit;
use pcc_ir::{Heap, Op, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Fixed,
    /// Tracked, and touched only by the main program.
    Private,
    /// Tracked through calls, with this bit in the masks.
    Shared(u8),
}

pub struct Tracking {
    pub classes: Vec<Class>,
    /// The shared cells, in rising order.
    pub shared: Vec<u32>,
    /// For each group of procedures with its callees, the shared cells that it may touch, and those it may write.
    pub touches: Vec<u64>,
    writes: Vec<u64>,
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
        let masks = vec![0; outline.groups.len()];
        Self { classes: vec![Class::Fixed; sites.cell_count()], shared: vec![], touches: masks.clone(), writes: masks }
    }

    /// Tracks as many of the `wanted` cells as keeps the graph in proportion to the program, single ones first.
    /// Also tells whether that is all that could gain from it.
    pub fn choose(
        outline: &Outline<'_>,
        domain: &Domain,
        solution: &Solution,
        wanted: impl Fn(u32) -> bool,
    ) -> (Self, bool) {
        let sites = &domain.sites;
        let mut usage = vec![Usage::default(); sites.cell_count()];
        for_each_touch(outline, domain, solution, |statement, cell, touch| {
            let usage = &mut usage[cell as usize];
            usage.touches += 1;
            usage.is_in_procedure |= outline.procedure(statement) != outline.main();
            usage.is_stored |= touch == Touch::Store;
            usage.is_copied |= touch == Touch::Copy;
        });
        let pool = sites.list[Sites::POOL].first_cell;
        let can_gain = |&cell: &u32| {
            let Usage { is_stored, is_copied, .. } = usage[cell as usize];
            cell != pool && (outline.is_paper() || (is_stored && !is_copied && wanted(cell)))
        };
        let mut candidates: Vec<u32> = (0..sites.cell_count() as u32).filter(can_gain).collect();
        candidates.sort_by_key(|&cell| (!sites.is_single[cell as usize], usage[cell as usize].touches));
        let mut tracking = Self::none(outline, sites);
        let mut nodes_left = if outline.is_paper() { 1 << 20 } else { 1 << 14 } + 2 * outline.len();
        let mut affords = |nodes: usize| nodes_left.checked_sub(nodes).map(|left| nodes_left = left).is_some();
        for &cell in &candidates {
            let Usage { touches, is_in_procedure, .. } = usage[cell as usize];
            if !is_in_procedure && affords(touches) {
                tracking.classes[cell as usize] = Class::Private;
            }
        }
        let is_shared = |cell: &&u32| usage[**cell as usize].is_in_procedure;
        let shared: Vec<u32> = candidates.iter().filter(is_shared).take(Limit::SharedCells.max()).copied().collect();
        tracking.share(outline, domain, solution, &shared);
        let crossings = tracking.crossings(outline);
        let cost = |cell: u32| usage[cell as usize].touches + crossings[tracking.bit(cell)];
        let affordable: Vec<u32> = shared.iter().copied().filter(|&cell| affords(cost(cell))).collect();
        if affordable != shared {
            tracking.share(outline, domain, solution, &affordable);
        }
        let is_complete = candidates.iter().all(|&cell| tracking.is_tracked(cell));
        (tracking, is_complete)
    }

    fn share(&mut self, outline: &Outline<'_>, domain: &Domain, solution: &Solution, cells: &[u32]) {
        self.shared.drain(..).for_each(|cell| self.classes[cell as usize] = Class::Fixed);
        self.shared.extend(cells);
        self.shared.sort_unstable();
        (0..).zip(&self.shared).for_each(|(bit, &cell)| self.classes[cell as usize] = Class::Shared(bit));
        self.touches.fill(0);
        self.writes.fill(0);
        if cells.is_empty() {
            return;
        }
        for_each_touch(outline, domain, solution, |statement, cell, touch| {
            if let Class::Shared(bit) = self.classes[cell as usize] {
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
        for statement in 0..outline.len() {
            let mask = match outline.op(statement) {
                Op::Call { procedure, .. } => self.touches[outline.group_of[procedure as usize]],
                Op::Return => self.writes[outline.group(statement)],
                _ => 0,
            };
            bits(mask).for_each(|bit| crossings[bit] += 1);
        }
        crossings
    }

    pub fn is_tracked(&self, cell: u32) -> bool {
        self.classes[cell as usize] != Class::Fixed
    }

    pub fn tracks_any(&self) -> bool {
        self.classes.iter().any(|&class| class != Class::Fixed)
    }

    pub fn is_shared(&self, cell: u32) -> bool {
        matches!(self.classes[cell as usize], Class::Shared(_))
    }

    /// A shared cell's place in the masks.
    pub fn bit(&self, cell: u32) -> usize {
        self.shared.partition_point(|&other| other < cell)
    }

    pub fn touched_cells(&self, group: usize) -> impl Iterator<Item = u32> {
        bits(self.touches[group]).map(|bit| self.shared[bit])
    }

    pub fn written_cells(&self, group: usize) -> impl Iterator<Item = u32> {
        bits(self.writes[group]).map(|bit| self.shared[bit])
    }

    pub fn may_write(&self, group: usize, cell: u32) -> bool {
        self.writes[group] >> self.bit(cell) & 1 == 1
    }

    /// The entry node of a shared cell that `group` touches.
    pub fn entry(&self, graph: &Graph, group: usize, cell: u32) -> NodeId {
        graph.entries[group].plus(2 * (self.touches[group] & ((1 << self.bit(cell)) - 1)).count_ones() as usize)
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
    mut visit: impl FnMut(usize, u32, Touch),
) {
    for statement in solution.reached() {
        for &var in outline.reads(statement) {
            if let Var::Global(cell) = var {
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
