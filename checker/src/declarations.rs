//! What the certificate declares for the whole program: sites, cells and signatures. The rules verify it all.

use crate::address::{Set, Shape};
use crate::pass::Pass;
use crate::refusal::Result;
use crate::types::{Mark, Type};
use alloc::vec::Vec;
use pcc_format::error::Flaw;
use pcc_format::instruction::Heap;
use pcc_format::limits::Limit;

/// The blocks of one or more allocation statements of one shape. Site 0 is the pool, which takes any shape.
#[derive(Clone, Copy)]
pub struct Site {
    pub first_cell: u32,
    pub shape: Shape,
    /// It makes at most one block in a run.
    pub is_single: bool,
    /// S' has none of its blocks.
    pub is_removed: bool,
    pub is_used: bool,
}

/// A global or an abstract cell of a site.
#[derive(Clone, Copy)]
pub struct Cell {
    pub class: Class,
    /// It stands for at most one cell or field of S, so a store can overwrite its type.
    pub is_single: bool,
    pub is_removed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    /// It has its program-wide type and mark at every point.
    Fixed,
    /// Its type changes from point to point, and only the main program touches it.
    Private,
    /// Its type changes too, and is within its program-wide type at calls and returns. This is its bit in [`Effects`].
    Shared(u8),
}

/// What a procedure, with its callees, does to the shared cells.
#[derive(Clone, Copy, Default)]
pub struct Effects {
    /// Those that it reads or writes in S.
    pub touches: u64,
    /// Those that must be fresh at the call.
    pub reads: u64,
    /// Those whose type it may change.
    pub writes: u64,
    /// Those of `writes` that it may store to, rather than only allocate.
    pub stores: u64,
    /// Those that it may leave stale.
    pub leaves_stale: u64,
    /// Those of `writes` that it may leave with their mark from before the call.
    pub inherits: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Kept,
    /// Only removed calls reach it.
    Removed,
    Unreachable,
    /// Kept, with declared effects, so that it can be called before it is checked.
    Recursive,
}

#[derive(Clone, Copy)]
pub struct Signature {
    pub effects: Effects,
    /// Where its parameters' types, and then its result's, are in `Declared::signature_types`.
    pub first_type: u32,
    pub status: Status,
    pub may_return: bool,
    /// It has no unbounded loop, recursion, effect, unproved check, kept release, or kept store to a fixed fresh cell.
    pub is_removable: bool,
    pub is_called: bool,
}

#[derive(Default)]
pub struct Declared {
    pub sites: Vec<Site>,
    /// How many sites have had their first statement.
    pub sites_allocated: usize,
    pub cells: Vec<Cell>,
    /// Each shared cell's location and program-wide type.
    pub shared: Vec<(u32, Type)>,
    /// On a numbered heap, each address that a number can give: anywhere in a site that may be exposed.
    pub exposed: Set,
    pub signatures: Vec<Signature>,
    signature_types: Vec<Type>,
}

impl Declared {
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn cell(&self, location: u32) -> Result<Cell> {
        Ok(*self.cells.get(location as usize).ok_or(Flaw::OutOfRange)?)
    }

    pub fn shared_cell(&self, bit: u32) -> Result<(u32, Type)> {
        Ok(*self.shared.get(bit as usize).ok_or(Flaw::OutOfRange)?)
    }

    pub fn signature(&self, procedure: usize) -> Result<Signature> {
        Ok(*self.signatures.get(procedure).ok_or(Flaw::OutOfRange)?)
    }

    pub fn signature_type(&self, procedure: usize, index: u32) -> Result<Type> {
        let first = self.signature(procedure)?.first_type;
        Ok(*self.signature_types.get((first + index) as usize).ok_or(Flaw::OutOfRange)?)
    }

    /// Each site has a statement, a kept procedure has a kept call, and a removed one a removed call.
    pub fn is_all_used(&self) -> bool {
        self.sites.iter().skip(1).all(|site| site.is_used)
            && self.signatures.iter().all(|signature| signature.is_called || signature.status == Status::Unreachable)
    }
}

impl Pass<'_> {
    pub fn declare_sites(&mut self) -> Result<()> {
        self.add_cells(self.program.globals, true, false)?;
        self.add_site(Shape::Layout(0), false, false)?;
        for _ in 0..self.certificate.bits.number()? {
            let number = u16::try_from(self.certificate.bits.number()?).map_err(|_| Flaw::OutOfRange)?;
            let is_tuple = number > 0 && self.program.heap != Heap::Bytes;
            let shape = if is_tuple { Shape::Tuple(number) } else { Shape::Layout(number) };
            if self.program.heap == Heap::Paper {
                // Each length, in rising order, has its first block and all the rest.
                let previous = self.declared.sites.iter().skip(1).next_back();
                Flaw::OutOfRange.unless(is_tuple && previous.is_none_or(|site| site.shape < shape))?;
                self.add_site(shape, true, false)?;
                self.add_site(shape, false, false)?;
            } else {
                let (is_single, is_removed) = (self.certificate.bits.bit()?, self.certificate.bits.bit()?);
                self.add_site(shape, is_single, is_removed)?;
            }
        }
        if self.program.is_numbered {
            self.addresses.find_aligned_layouts()?;
            self.declared.exposed = self.read_type(Mark::Fresh)?.set;
        }
        Ok(())
    }

    fn add_site(&mut self, shape: Shape, is_single: bool, is_removed: bool) -> Result<()> {
        let site = Site { first_cell: self.declared.cells.len() as u32, shape, is_single, is_removed, is_used: false };
        self.budget.push(&mut self.declared.sites, site)?;
        let layout = match shape {
            Shape::Tuple(fields) => return self.add_cells(fields.into(), is_single, is_removed),
            Shape::Layout(layout) => layout.into(),
        };
        for index in 0..self.addresses.layouts.get(layout)?.1.len() {
            let field = self.addresses.layouts.get(layout)?.1.get(index).ok_or(Flaw::Layout)?;
            self.add_cells(field.cells.len() as u32, is_single && field.inner.is_none(), is_removed)?;
        }
        Ok(())
    }

    fn add_cells(&mut self, count: u32, is_single: bool, is_removed: bool) -> Result<()> {
        let total = self.declared.cells.len() + count as usize;
        Limit::Cells.check(total)?;
        // Each cell takes a bit or more of the certificate, so a short one cannot claim much memory.
        Flaw::Truncated.unless(total / 8 <= self.certificate.length)?;
        self.budget.reserve(&mut self.declared.cells, count as usize)?;
        self.declared.cells.resize(total, Cell { class: Class::Fixed, is_single, is_removed });
        Ok(())
    }

    /// Lists the cells that are not fixed, then gives a type to each that is not private.
    pub fn declare_cells(&mut self) -> Result<()> {
        self.state.types.resize(0, self.declared.cells.len(), Type::NOTHING)?;
        let mut next = 0_u32;
        for _ in 0..self.certificate.bits.number()? {
            let location = next.saturating_add(self.certificate.bits.number()?);
            let cell = self.declared.cells.get_mut(location as usize).ok_or(Flaw::OutOfRange)?;
            cell.class = if self.certificate.bits.bit()? {
                Class::Shared(self.declared.shared.len() as u8)
            } else {
                Class::Private
            };
            if cell.class != Class::Private {
                self.budget.push(&mut self.declared.shared, (location, Type::NOTHING))?;
                Limit::SharedCells.check(self.declared.shared.len())?;
            }
            next = location + 1;
        }
        for location in 0..self.declared.cells.len() as u32 {
            match self.declared.cell(location)?.class {
                Class::Private => {}
                Class::Fixed => {
                    self.read_type(Mark::Stale).and_then(|wide| self.state.types.initialize(location, wide))?
                }
                Class::Shared(bit) => {
                    let wide = self.read_type(Mark::Fresh)?;
                    *self.declared.shared.get_mut(usize::from(bit)).ok_or(Flaw::OutOfRange)? = (location, wide);
                    self.state.types.initialize(location, wide.with_mark(Mark::Inherited))?;
                }
            }
        }
        Ok(())
    }

    pub fn declare_signatures(&mut self) -> Result<()> {
        let mut declared = Effects::default();
        self.budget.reserve(&mut self.declared.signatures, self.program.arities.len())?;
        for &arity in self.program.arities {
            let status = self.certificate.bits.choice(&[
                Status::Kept,
                Status::Removed,
                Status::Unreachable,
                Status::Recursive,
            ])?;
            // The members of a recursive group share their effects, so only the first spells them out.
            if status == Status::Recursive && self.certificate.bits.bit()? {
                let mut mask = || self.certificate.bits.bits(self.declared.shared.len());
                let (touches, reads, writes, leaves_stale) = (mask()?, mask()?, mask()?, mask()?);
                declared = Effects { touches, reads, writes, stores: writes, leaves_stale, inherits: writes };
            }
            let effects = if status == Status::Recursive { declared } else { Effects::default() };
            let first_type = self.declared.signature_types.len() as u32;
            let signature =
                Signature { effects, first_type, status, may_return: true, is_removable: false, is_called: false };
            self.budget.push(&mut self.declared.signatures, signature)?;
            for _ in 0..if status == Status::Unreachable { 0 } else { u16::from(arity) + 1 } {
                let declared = self.read_type(Mark::Stale)?;
                self.budget.push(&mut self.declared.signature_types, declared)?;
            }
        }
        Ok(())
    }

    pub fn read_type(&mut self, stalest: Mark) -> Result<Type> {
        self.certificate.read_type(stalest, &self.declared.sites, &mut self.addresses)
    }
}
