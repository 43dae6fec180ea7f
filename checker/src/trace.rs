//! Shows the pass, step by step, to `pcc-produce explain`. It decides nothing, and devices are built without it.

use crate::address::{ANYWHERE, Set, Shape};
use crate::pass::{self, Pass};
use crate::refusal::Refusal;
use crate::rules::rule_name;
use crate::types::Mark;
use alloc::vec::Vec;
use pcc_format::certificate::Tag;
use pcc_format::instruction::{Op, Var};

/// A place that has a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Location {
    /// A global, or a local of the current procedure.
    Var(Var),
    /// A cell, counted within its site. Site 0 is the pool. On the paper's heap, each length has an odd site for its
    /// first block and the next for the rest.
    #[allow(missing_docs)]
    Cell { site: u32, cell: u32 },
}

/// An abstract address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pointee {
    /// Its site.
    pub site: u32,
    /// The first cell of its region, counted within the site: 0 unless it points into an inner array.
    pub first_cell: u32,
    /// Its offset in the region, if that is known.
    pub offset: Option<i32>,
}

/// What a location may hold in the source, and whether the optimized program agrees.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contents {
    /// The addresses that it may be.
    pub points_to: Vec<Pointee>,
    /// The one integer that it may be.
    pub constant: Option<i64>,
    /// Whether it may be any integer or `nil`.
    pub is_any: bool,
    /// Whether it may be `nil`.
    pub may_be_nil: bool,
    /// Whether the optimized program may disagree on it.
    pub is_stale: bool,
}

/// The pass at the start of a procedure, or just after an instruction.
pub struct Step<'a, 'b>(&'a Pass<'b>);

/// Runs the pass, and shows `observe` the start of each procedure and then each of its instructions, markers and
/// unreachable ones included. An empty certificate has no steps.
pub fn trace(program: &[u8], certificate: &[u8], mut observe: impl FnMut(Step<'_, '_>)) -> Result<(), Refusal> {
    let budget = crate::budget(program, certificate, usize::MAX);
    pass::derive(program, certificate, &budget, |pass| observe(Step(pass))).map(drop)
}

impl Step<'_, '_> {
    /// The instruction. The start of a procedure has [`Op::End`].
    pub fn op(&self) -> Op {
        self.0.op
    }

    /// The name of its rule in the manual.
    pub fn rule(&self) -> &'static str {
        rule_name(self.0)
    }

    /// What the certificate says of it; `None` for a marker or an unreachable instruction.
    pub fn tag(&self) -> Option<Tag> {
        self.0.tag
    }

    /// Whether the point after it is reachable. If not, the types mean nothing.
    pub fn is_reachable(&self) -> bool {
        self.0.is_reachable
    }

    /// Each site's number of cells, and whether it is a `cons`.
    pub fn sites(&self) -> impl Iterator<Item = (u32, bool)> + '_ {
        let ends = self.0.sites.iter().skip(1).map(|site| site.first_cell).chain([self.0.cells.len() as u32]);
        self.0.sites.iter().zip(ends).map(|(site, end)| (end - site.first_cell, matches!(site.shape, Shape::Tuple(_))))
    }

    /// The type of a location, unless the certificate gives it none.
    pub fn contents(&self, location: Location) -> Option<Contents> {
        let index = match location {
            Location::Var(var) => self.0.location(var),
            Location::Cell { site, cell } => self.0.sites.get(site as usize)?.first_cell + cell,
        };
        let value = self.0.state.get(index).ok().filter(|value| value.mark != Mark::Unknown)?;
        Some(Contents {
            points_to: self.pointees(value.set),
            constant: value.constant(),
            is_any: value.is_any(),
            may_be_nil: value.may_be_nil(),
            is_stale: value.mark == Mark::Stale,
        })
    }

    /// The cells that the instruction may access at `offset` from an operand; no width stands for any.
    pub fn cells(&self, operand: usize, offset: i32, width: Option<u32>) -> Vec<Location> {
        let all = &self.0.addresses;
        let set = self.0.operands.get(operand).map_or(Set::EMPTY, |operand| operand.value.set);
        let extent = |&address| all.locate(all.moved(address, Some(offset.into()), 1).ok()?, width).ok();
        let cells = all.members(set).unwrap_or_default().iter().filter_map(extent).flat_map(|extent| extent.cells);
        cells.map(|cell| self.in_site(cell)).map(|(site, cell)| Location::Cell { site, cell }).collect()
    }

    fn pointees(&self, set: Set) -> Vec<Pointee> {
        let members = self.0.addresses.members(set).unwrap_or_default().iter();
        members
            .map(|address| {
                (self.in_site(address.first_cell), Some(address.offset).filter(|&offset| offset != ANYWHERE))
            })
            .map(|((site, first_cell), offset)| Pointee { site, first_cell, offset })
            .collect()
    }

    fn in_site(&self, cell: u32) -> (u32, u32) {
        let site = self.0.sites.partition_point(|site| site.first_cell <= cell).saturating_sub(1);
        (site as u32, self.0.sites.get(site).map_or(0, |site| cell - site.first_cell))
    }
}
