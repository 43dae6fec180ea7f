//! Allocation sites and their abstract cells. Cells are the globals, the pool's one, then each site's.

use crate::ids::{CellId, Ids, SiteId, StmtId};
use crate::mode::Mode;
use crate::outline::Outline;
use index_vec::{IndexVec, index_vec};
use pcc_format::layout::Layouts;
use pcc_ir::{Op, Program};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// How offsets map to cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Shape {
    /// A `cons` of this many fields.
    Tuple(u16),
    /// This layout, repeated.
    Layout(u16),
}

#[derive(Clone, Copy)]
pub struct Site {
    pub first_cell: CellId,
    pub shape: Shape,
    pub is_single: bool,
    /// It has taken in other sites' allocations.
    pub is_merged: bool,
    /// The site that took in its allocations, or itself.
    successor: SiteId,
}

pub struct Sites {
    pub list: IndexVec<SiteId, Site>,
    pub layouts: Rc<Layouts>,
    pub mode: &'static Mode,
    pub is_numbered: bool,
    /// For each layout, whether all its repetitions start at multiples of 8, wherever it is used.
    pub is_in_words: Vec<bool>,
    /// Whether each cell stands for at most one cell or field of a run.
    pub is_single: IndexVec<CellId, bool>,
    /// Each allocation statement's site. Where blocks are reused it is the first of a pair.
    of_statement: IndexVec<StmtId, SiteId>,
    owners: IndexVec<CellId, SiteId>,
    /// For each shape, the site that takes in others.
    hosts: BTreeMap<Shape, SiteId>,
}

impl Sites {
    pub const POOL: SiteId = SiteId::from_raw_unchecked(0);

    pub fn new(outline: &Outline<'_>, layouts: Rc<Layouts>) -> Self {
        let globals = outline.program.globals.len();
        let mut sites = Self {
            list: IndexVec::new(),
            layouts,
            mode: outline.mode,
            is_numbered: outline.program.is_numbered,
            is_in_words: layouts_in_words(outline.program),
            is_single: index_vec![true; globals],
            of_statement: index_vec![Self::POOL; outline.len()],
            owners: index_vec![Self::POOL; globals],
            hosts: BTreeMap::new(),
        };
        sites.add(Shape::Layout(0), false);
        (outline.mode.add_sites)(&mut sites, outline);
        sites
    }

    /// Gives each allocation a site of its own.
    pub fn add_one_each(&mut self, outline: &Outline<'_>) {
        // A short program can name huge layouts, and each cell costs the checker memory.
        let max_cells = self.cell_count() + 65_536 + 4 * outline.operand_count();
        for statement in outline.statements() {
            let (shape, is_one_element) = match outline.op(statement) {
                Op::Cons { fields, .. } => (Shape::Tuple(fields as u16), true),
                Op::Alloc { layout, .. } | Op::Constant { layout, .. } | Op::Borrow { layout, .. } => {
                    let stride = i64::from(self.stride(layout as u16));
                    (
                        Shape::Layout(layout as u16),
                        outline.as_int(outline.first_operand(statement)).is_some_and(|size| size <= stride),
                    )
                }
                _ => continue,
            };
            if self.cell_count() + self.cells_in(shape) as usize <= max_cells {
                let runs_once =
                    outline.procedure(statement) == outline.main() && outline.enclosing_loop(statement).is_none();
                self.of_statement[statement] = self.add(shape, runs_once && is_one_element);
            }
        }
    }

    pub fn assign(&mut self, statement: StmtId, site: SiteId) {
        self.of_statement[statement] = site;
    }

    pub fn add(&mut self, shape: Shape, is_single: bool) -> SiteId {
        let first_cell = self.is_single.next_idx();
        let end = self.cell_count() + self.cells_in(shape) as usize;
        self.is_single.resize(end, is_single);
        if let Shape::Layout(layout) = shape {
            let arrays = self.layouts.get(layout.into()).into_iter().flat_map(|(_, fields)| fields);
            for cell in arrays.filter(|field| field.inner.is_some()).flat_map(|field| field.cells.clone()) {
                self.is_single[first_cell + cell as usize] = false;
            }
        }
        self.owners.resize(end, self.list.next_idx());
        self.list.push(Site {
            first_cell,
            shape,
            is_single,
            is_merged: self.list.is_empty(),
            successor: self.list.next_idx(),
        })
    }

    /// Makes sites of one shape into one, which keeps their fields apart; or, if that would leave more than `most` or
    /// change nothing, sends them all to the pool. No cell's number changes.
    pub fn merge(&mut self, sites: &BTreeSet<SiteId>, most: usize) {
        let sites: Vec<SiteId> = sites.iter().copied().filter(|&site| site != Self::POOL).collect();
        let shapes = sites.iter().map(|&site| self.list[site].shape).collect::<BTreeSet<Shape>>().len();
        let goes_by_shape = shapes < sites.len() && shapes <= most;
        for site in sites {
            let host =
                if goes_by_shape { *self.hosts.entry(self.list[site].shape).or_insert(site) } else { Self::POOL };
            self.list[site].successor = if host == site { site } else { self.current(host) };
            (self.list[host].is_single, self.list[host].is_merged) = (false, true);
            self.cells(host).for_each(|cell| self.is_single[cell] = false);
        }
    }

    fn current(&self, site: SiteId) -> SiteId {
        let successor = self.list[site].successor;
        if successor == site { site } else { self.current(successor) }
    }

    /// Whether a site's blocks are in the optimized program whatever the plan.
    pub fn is_permanent(&self, site: SiteId) -> bool {
        site == Self::POOL || self.mode.reuses_blocks
    }

    pub fn cell_count(&self) -> usize {
        self.is_single.len()
    }

    pub fn of_statement(&self, statement: StmtId) -> SiteId {
        self.current(self.of_statement[statement])
    }

    /// The site of a cell that is no global.
    pub fn owner(&self, cell: CellId) -> SiteId {
        self.owners[cell]
    }

    pub fn cells(&self, site: SiteId) -> Ids<CellId> {
        let Site { first_cell, shape, .. } = self.list[site];
        Ids::new(first_cell, self.cells_in(shape) as usize)
    }

    pub fn cells_in(&self, shape: Shape) -> u32 {
        match shape {
            Shape::Tuple(fields) => fields.into(),
            Shape::Layout(layout) => self.layouts.get(layout.into()).map_or(0, |(layout, _)| layout.cells),
        }
    }

    pub fn stride(&self, layout: u16) -> u32 {
        self.layouts.get(layout.into()).map_or(1, |(layout, _)| layout.stride)
    }

    pub fn fields(&self, layout: u16) -> &[pcc_format::layout::Field] {
        self.layouts.get(layout.into()).map_or(&[], |(_, fields)| fields)
    }
}

fn layouts_in_words(program: &Program) -> Vec<bool> {
    let mut is_in_words = vec![true; program.layouts.len() + 1];
    is_in_words[0] = false;
    for (index, layout) in program.layouts.iter().enumerate().rev() {
        is_in_words[index + 1] &= layout.fields.iter().map(|field| field.bytes).sum::<u32>() % 8 == 0;
        let mut start = 0;
        for field in &layout.fields {
            if let Some(inner) = field.inner {
                is_in_words[inner as usize] &= is_in_words[index + 1] && start % 8 == 0;
            }
            start += field.bytes;
        }
    }
    is_in_words
}
