//! Shows the pass, step by step, to `pcc-produce explain`. It decides nothing, and devices are built without it.
//!
//! A location is a number: the globals come first, then the sites' cells, then the current procedure's locals.

use crate::address::{Address, Set, Shape};
use crate::declarations::Class;
use crate::pass::{self, Pass};
use crate::refusal::Refusal;
use crate::rules::rule_name;
use crate::types::Mark;
use alloc::vec::Vec;
use core::ops::Range;
use pcc_format::certificate::Tag;
use pcc_format::instruction::{Op, Var};

/// An allocation site. Site 0 is the pool. On the paper's heap, each length has an odd site for its first block, and
/// the next for the rest.
#[derive(Clone, Debug)]
pub struct Site {
    /// Its cells' locations.
    pub cells: Range<u32>,
    /// Its layout, unless it is a `cons`.
    pub layout: Option<u32>,
    /// Whether it makes at most one block in a run.
    pub is_single: bool,
}

/// An abstract address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pointee {
    /// Its site.
    pub site: usize,
    /// The cell that it names, if that is known.
    pub cell: Option<u32>,
}

/// What a location may hold in the source, and whether the optimized program agrees.
#[derive(Clone, Debug)]
pub struct Contents {
    /// The addresses that it may be.
    pub points_to: Vec<Pointee>,
    /// The one integer that it may be.
    pub constant: Option<i64>,
    /// Whether it may be any integer or `nil`.
    pub is_any: bool,
    /// Whether it may be `nil`.
    pub may_be_nil: bool,
}

/// The pass at the start of a procedure, or just after an instruction.
pub struct Step<'a, 'b> {
    pass: &'a Pass<'b>,
    sites_allocated_before: usize,
}

/// Runs the pass, and shows `observe` the start of each procedure and then each of its instructions, markers and
/// unreachable ones included. An empty certificate has no steps.
pub fn trace(program: &[u8], certificate: &[u8], mut observe: impl FnMut(&Step<'_, '_>)) -> Result<(), Refusal> {
    let budget = crate::budget(program, certificate, usize::MAX);
    let mut allocated = 0;
    let show = |pass: &Pass<'_>| {
        observe(&Step {
            pass,
            sites_allocated_before: core::mem::replace(&mut allocated, pass.declared.sites_allocated),
        });
    };
    pass::derive(program, certificate, pass::Options::default(), &budget, show).map(drop)
}

impl Step<'_, '_> {
    /// The instruction. The start of a procedure has [`Op::End`].
    pub fn op(&self) -> Op {
        self.pass.statement.op
    }

    /// The name of its rule in the manual.
    pub fn rule(&self) -> &'static str {
        rule_name(self.pass)
    }

    /// What the certificate says of it; `None` for a marker or an unreachable instruction.
    pub fn tag(&self) -> Option<Tag> {
        self.pass.statement.tag
    }

    /// Whether the point after it is reachable.
    pub fn is_reachable(&self) -> bool {
        self.pass.state.is_reachable
    }

    /// All sites, in the order of their cells.
    pub fn sites(&self) -> Vec<Site> {
        let ends = self.pass.declared.sites.iter().skip(1).map(|site| site.first_cell).chain([self
            .pass
            .declared
            .cells
            .len()
            as u32]);
        let layout = |shape| if let Shape::Layout(layout) = shape { Some(u32::from(layout)) } else { None };
        (self.pass.declared.sites.iter().zip(ends))
            .map(|(site, end)| Site {
                cells: site.first_cell..end,
                layout: layout(site.shape),
                is_single: site.is_single,
            })
            .collect()
    }

    /// A variable's location.
    pub fn location(&self, var: Var) -> u32 {
        self.pass.location(var)
    }

    /// Whether the certificate gives a global or a cell one type for the whole program.
    pub fn is_fixed(&self, location: u32) -> bool {
        self.pass.declared.cell(location).is_ok_and(|cell| cell.class == Class::Fixed)
    }

    /// Whether the optimized program may disagree with the source on a location.
    pub fn is_stale(&self, location: u32) -> bool {
        self.pass.state.types.get(location).is_ok_and(|value| value.mark >= Mark::Stale)
    }

    /// The type of a location, unless the certificate gives it none.
    pub fn contents(&self, location: u32) -> Option<Contents> {
        let value = self.pass.state.types.get(location).ok().filter(|value| value.mark != Mark::Unknown)?;
        let mut points_to: Vec<_> = self.members(value.set).iter().map(|&address| self.pointee(address)).collect();
        points_to.dedup();
        Some(Contents { points_to, constant: value.constant(), is_any: value.is_any(), may_be_nil: value.may_be_nil() })
    }

    /// An operand's value, if it can be only one integer.
    pub fn constant(&self, operand: usize) -> Option<i64> {
        self.pass.statement.operands.get(operand)?.value.constant()
    }

    /// The cells that may lie at `offset` from an operand, where no width stands for any; and whether a store there
    /// surely overwrites all that they stand for.
    pub fn cells(&self, operand: usize, offset: i32, width: Option<u32>) -> (Vec<u32>, bool) {
        let all = &self.pass.addresses;
        let extent = |&address| all.locate(all.moved(address, Some(offset.into()), 1).ok()?, width).ok();
        let extents = || self.addresses_of(operand).iter().filter_map(extent);
        let cells: Vec<u32> = extents().flat_map(|extent| extent.cells).collect();
        let is_lone_single = matches!(*cells, [cell] if self.pass.declared.cell(cell).is_ok_and(|cell| cell.is_single));
        (cells, is_lone_single && extents().all(|extent| extent.is_exact || extent.cells.is_empty()))
    }

    /// The sites that the new block of a `cons` or `alloc` may belong to.
    pub fn allocated(&self) -> Vec<usize> {
        match self.pass.statement.op {
            Op::Alloc { to, .. } | Op::Constant { to, .. } | Op::Borrow { to, .. } => {
                let pointer =
                    self.pass.state.types.get(self.pass.location(to)).map_or(Set::EMPTY, |pointer| pointer.set);
                let is_new = |site: &usize| {
                    self.pass.declared.sites_allocated == self.sites_allocated_before
                        || *site == self.pass.declared.sites_allocated
                };
                let members = self.pass.addresses.members(pointer).unwrap_or_default();
                members.iter().map(|address| self.site_of(address.first_cell)).filter(is_new).collect()
            }
            _ => self.pass.touched.iter().map(|&cell| self.site_of(cell)).collect(),
        }
    }

    /// The globals and cells that a procedure overwrites on every way to its end.
    pub fn overwritten_by(&self, procedure: u32) -> Vec<u32> {
        let effects = self.pass.declared.signatures.get(procedure as usize).map(|signature| signature.effects);
        let mask = effects.map_or(0, |effects| effects.writes & !effects.inherits);
        let shared = self.pass.declared.shared.iter().enumerate();
        shared.filter(|(bit, _)| mask >> bit & 1 == 1).map(|(_, &(location, _))| location).collect()
    }

    fn addresses_of(&self, operand: usize) -> &[Address] {
        self.members(self.pass.statement.operands.get(operand).map_or(Set::EMPTY, |operand| operand.value.set))
    }

    fn members(&self, set: Set) -> &[Address] {
        self.pass.addresses.members(set).unwrap_or_default()
    }

    fn pointee(&self, address: Address) -> Pointee {
        let cells = self.pass.addresses.locate(address, Some(1)).map_or(0..0, |extent| extent.cells);
        Pointee { site: self.site_of(address.first_cell), cell: (cells.len() == 1).then_some(cells.start) }
    }

    fn site_of(&self, cell: u32) -> usize {
        self.pass.declared.sites.partition_point(|site| site.first_cell <= cell).saturating_sub(1)
    }
}
