//! What statements read from and write to the heap, and which blocks they may end.
//!
//! On the byte heap a cell holds the low bytes of a value in its range. Only an access that covers it exactly moves
//! that value; any other reads or leaves any integer.

use super::advice::{Advice, Claim};
use super::expression::Operand;
use super::facts::{Fact, length_of};
use super::interval::Interval;
use super::linear::Linear;
use super::locations::{Known, Place};
use super::range::{BORN, COUNTED, ENDED, FRAME, HEAP, PASSED, READ_ONLY, Range, UNTERMINATED, ZERO};
use super::{Ranges, Step};
use crate::address::{Address, Shape};
use crate::refusal::Result;
use pcc_format::error::Flaw;
use pcc_format::instruction::{Access, Op, Var};

impl<A: Advice> Ranges<'_, A> {
    /// Lists the cells that `width` units at `offset` from an operand may touch, and tells if it covers each exactly.
    fn touch(&mut self, step: &Step<'_>, operand: usize, offset: i32, width: Option<u32>) -> Result<bool> {
        self.touched.clear();
        step.addresses.members(step.set(operand))?.iter().try_fold(true, |is_exact, &address| {
            let extent = step.addresses.locate(step.addresses.moved(address, Some(offset.into()), 1)?, width)?;
            self.budget.spend(1 + extent.cells.len())?;
            self.budget.reserve(&mut self.touched, extent.cells.len())?;
            self.touched.extend(extent.cells.clone());
            Ok(is_exact && (extent.is_exact || extent.cells.is_empty()))
        })
    }

    /// The join of the touched cells' declared ranges.
    fn touched_range(&mut self) -> Result<Range> {
        self.touched.iter().try_fold(Range::NOTHING, |all, &cell| {
            self.advice.reads(cell);
            Ok(all.join(self.declared.cell(cell)?))
        })
    }

    fn is_touched_plain(&mut self) -> Result<bool> {
        Ok(self.touched_range()?.is_integer())
    }

    /// Makes the touched cells' entries ready for a read or a write, but for the one of this very place.
    fn expect(&mut self, is_write: bool, except: Option<Place>) -> Result<()> {
        let touched = core::mem::take(&mut self.touched);
        let overlaps =
            |known: &Known| Some(known.place) != except && touched.iter().any(|cell| known.place.cells.contains(cell));
        if is_write {
            self.walk.summary.writes |= touched.iter().fold(0, |mask, cell| mask | 1 << (cell % 64));
        }
        if is_write { self.drop_known(overlaps) } else { self.publish(overlaps) }?;
        self.touched = touched;
        Ok(())
    }

    fn flow_to_touched(&mut self, value: Range) -> Result<()> {
        (0..self.touched.len())
            .try_for_each(|index| self.flow(*self.touched.get(index).ok_or(Flaw::OutOfRange)?, value))
    }

    /// The place of an exact access to the touched cells, if it can be told again.
    fn place(&self, address: &Operand, offset: i32, access: Access) -> Option<Place> {
        let cells = match *self.touched {
            [a] => [a; 3],
            [a, b] => [a, b, b],
            [a, b, c] => [a, b, c],
            _ => return None,
        };
        let Range { origin, length: (lo, hi), .. } = address.range;
        let text = (access.width() == 1 && !address.range.has(UNTERMINATED)).then_some(if lo == hi { lo } else { 0 });
        let offset = address.sum.filter(|_| address.range.is_address() && origin != 0)?.shifted(offset.into())?;
        Some(Place { origin, offset, cells, text })
    }

    /// Rule `load`. It tells whether the cells hold only integers.
    pub fn load(&mut self, step: &Step<'_>, to: Var, offset: i32, access: Access) -> Result<bool> {
        let is_exact = self.touch(step, 0, offset, Some(access.width()))?;
        let place = self.place(&self.operand(0)?, offset, access).filter(|_| is_exact);
        self.expect(false, place)?;
        let declared = self.touched_range()?;
        let known = self.walk.path.known.iter().find(|known| Some(known.place) == place).copied();
        let held = match known {
            Some(Known { holder: Some(holder), .. }) => self.read(holder)?,
            Some(known) => Operand::of(known.range),
            None if is_exact || declared == Range::NOTHING => Operand::of(declared),
            None => Operand::of(Range::ANYTHING),
        };
        let range = held.range.loaded(access);
        let is_same = range == held.range;
        self.assign(to, &if is_same { held } else { Operand::of(range) })?;
        let holder = Some(to).filter(|to| matches!(to, Var::Local(_)) && range != Range::ANYTHING);
        let is_stable = |place: &Place| place.offset.factor(super::linear::Atom::value(to)) == 0;
        // An integer load from a cell that may hold an address gives that address's number, which is another value.
        if let Some(place) = place.filter(is_stable).filter(|_| holder.is_some() && (is_same || declared.is_integer()))
        {
            match self.walk.path.known.iter_mut().find(|known| known.place == place) {
                Some(known) if is_same => known.holder = holder,
                Some(_) => {}
                None => self.list(Known { place, range, holder, is_owed: false })?,
            }
        }
        Ok(declared.is_integer() && known.is_none_or(|known| known.range.is_integer()))
    }

    /// Rule `store`. It tells whether the cells hold only integers.
    pub fn store(&mut self, step: &Step<'_>, offset: i32, access: Access) -> Result<bool> {
        let (address, value) = (self.operand(0)?, self.operand(1)?);
        let is_exact = self.touch(step, 0, offset, Some(access.width()))?;
        let is_integer = value.range.is_integer() || !matches!(access, Access::Cell | Access::Pointer);
        let is_whole = is_exact && (is_integer || access == Access::Cell || step.is_aligned(0, offset)?);
        let range = match value.range {
            _ if !is_whole => {
                if is_integer {
                    Range::ANY_INTEGER
                } else {
                    Range::ANYTHING
                }
            }
            range if is_integer && !range.is_integer() => Range::ANY_INTEGER,
            range => range,
        };
        let place = self.place(&address, offset, access).filter(|_| is_whole && is_integer);
        self.expect(true, place)?;
        self.walk.path.known.retain(|known| Some(known.place) != place);
        let holder = value.lone_variable().filter(|var| matches!(var, Var::Local(_)) && value.range.is_integer());
        match place {
            Some(place) => self.list(Known { place, range, holder, is_owed: true })?,
            None => self.flow_to_touched(range)?,
        }
        Ok(is_integer && self.is_touched_plain()?)
    }

    /// The most units that the length operand allows, and whether both addresses span whole elements of one layout.
    fn extent(&self, step: &Step<'_>, source: usize) -> Result<(Option<u32>, bool)> {
        let length = self.operand(2)?.range;
        let (targets, sources) = (step.addresses.members(step.set(0))?, step.addresses.members(step.set(source))?);
        let is_whole = match targets.first() {
            Some(&Address { shape: shape @ Shape::Layout(layout), .. }) if length.is_integer() => {
                targets.iter().chain(sources).all(|address| (address.shape, address.offset) == (shape, 0))
                    && length.at.stride.is_multiple_of(step.addresses.layouts.get(layout.into())?.0.stride)
            }
            _ => false,
        };
        Ok((u32::try_from(length.at.hi).ok().filter(|&most| most > 0 && !is_whole), is_whole))
    }

    /// Rule `fill`: whole cells that are filled with 0 hold 0.
    pub fn fill(&mut self, step: &Step<'_>) -> Result<bool> {
        let (most, is_whole) = self.extent(step, 0)?;
        let is_zero = is_whole && self.operand(1)?.range.is_zero();
        self.overwrite(step, 0, most, if is_zero { Range::int(0) } else { Range::ANY_INTEGER })
    }

    pub fn overwrite(&mut self, step: &Step<'_>, operand: usize, most: Option<u32>, value: Range) -> Result<bool> {
        self.touch(step, operand, 0, most)?;
        self.expect(true, None)?;
        self.flow_to_touched(value)?;
        self.is_touched_plain()
    }

    /// Rule `copy`: between whole elements of one layout each cell gets its counterpart's value.
    pub fn copy(&mut self, step: &Step<'_>) -> Result<bool> {
        let (most, is_whole) = self.extent(step, 1)?;
        self.touch(step, 1, 0, most)?;
        self.expect(false, None)?;
        let is_plain = self.is_touched_plain()?;
        if !is_whole || !(is_plain || (step.is_aligned(0, 0)? && step.is_aligned(1, 0)?)) {
            return Ok(
                self.overwrite(step, 0, most, if is_plain { Range::ANY_INTEGER } else { Range::ANYTHING })? && is_plain
            );
        }
        let is_plain = self.overwrite(step, 0, most, Range::NOTHING)? && is_plain;
        for source in step.addresses.members(step.set(1))? {
            for target in step.addresses.members(step.set(0))? {
                for cell in step.addresses.locate(*target, None)?.cells {
                    self.budget.spend(1)?;
                    self.flow(cell, self.declared.cell(source.first_cell + (cell - target.first_cell))?)?;
                }
            }
        }
        Ok(is_plain)
    }

    /// Rule `data`: each cell that an element covers exactly holds that element.
    pub fn data(&mut self, step: &Step<'_>, starts: &[Address], element: Access) -> Result<()> {
        let is_signed = !matches!(element, Access::U8 | Access::U16 | Access::U32);
        for &start in starts {
            let mut rest = step.data;
            while !rest.is_empty() {
                let address = step.addresses.moved(start, Some((step.data.len() - rest.len()) as i64), 1)?;
                let mut found = (step.addresses.locate(address, Some(1))?.cells, 1, Range::ANY_INTEGER);
                for width in [element.width(), 1, 2, 4, 8] {
                    let extent = step.addresses.locate(address, Some(width))?;
                    if let Some(bytes) = rest.get(..width as usize).filter(|_| extent.is_exact) {
                        let high = -i64::from(is_signed && bytes.last() >= Some(&0x80));
                        let value = bytes.iter().rfold(high, |high, &low| high << 8 | i64::from(low));
                        found = (extent.cells, width, Range::int(value));
                        break;
                    }
                }
                self.budget.spend(found.0.len())?;
                found.0.try_for_each(|cell| self.flow(cell, found.2))?;
                rest = rest.get(found.1 as usize..).unwrap_or_default();
            }
        }
        Ok(())
    }

    /// Rule `allocate`: the new block has the length of its size, and the lifetime of its site, which it tells.
    pub fn allocate(&mut self, step: &Step<'_>, to: Var) -> Result<u16> {
        let site = step.sites.get(step.site).ok_or(Flaw::OutOfRange)?;
        let start = Address { first_cell: site.first_cell, shape: site.shape, offset: 0 };
        let lifetime = *self.declared.lifetimes.get(step.site).ok_or(Flaw::OutOfRange)?;
        let fixed = |length: usize| Operand::of(Range::int(length as i64));
        let (size, flags, kind, contents) = match step.op {
            Op::Cons { fields, .. } => (fixed(fields as usize), UNTERMINATED, COUNTED, Range::NOTHING),
            Op::Constant { element, .. } => {
                self.data(step, &[start], element)?;
                let flags = if step.data.last() == Some(&0) { READ_ONLY } else { READ_ONLY | UNTERMINATED };
                (fixed(step.data.len()), flags, 0, Range::NOTHING)
            }
            Op::Borrow { is_writable, .. } => {
                let flags = (self.operand(0)?.range.flags & ZERO) | if is_writable { 0 } else { READ_ONLY };
                (self.operand(0)?, flags | UNTERMINATED, 0, Range::ANY_INTEGER)
            }
            _ => (self.operand(0)?, UNTERMINATED, COUNTED, Range::NOTHING),
        };
        for cell in step.addresses.locate(start, None)?.cells {
            self.budget.spend(1)?;
            self.flow(cell, contents)?;
        }
        for field in (0..self.operands.len()).filter(|_| matches!(step.op, Op::Cons { .. })) {
            let cells = step.addresses.locate(step.addresses.moved(start, Some(field as i64), 1)?, Some(1))?.cells;
            self.flow(cells.start, self.operand(field)?.range)?;
        }
        let length = if size.range.is_integer() { size.range.at } else { Interval::FULL };
        let range = Range::start(length, self.new_origin(BORN | kind)?, flags | lifetime);
        if step.is_kept && kind == COUNTED {
            self.walk.path.cost.bytes = self.walk.path.cost.bytes.saturating_add(range.length.1.into());
        }
        let difference =
            length_of(range).zip(size.sum.filter(|_| size.range.is_integer())).and_then(|(a, b)| a.plus(&b, -1));
        if let Some(sum) = difference.filter(|sum: &Linear| sum.terms().next().is_some()) {
            self.remember(Fact { sum, is_equality: true }, false)?;
        }
        self.assign(to, &Operand::of(range))?;
        if matches!(step.op, Op::Alloc { .. }) {
            self.defer_zeros(step, start, self.walk.range(to, &self.declared)?)?;
        }
        Ok(lifetime)
    }

    /// Rule `release`: the sites' lifetimes allow it, and every local that may name the block may have ended.
    pub fn release(&mut self, step: &Step<'_>) -> Result<()> {
        let Range { origin, length, .. } = self.operand(0)?.range;
        let lifetime = if origin & BORN != 0 { FRAME } else { HEAP };
        for address in step.addresses.members(step.set(0))? {
            self.budget.spend(1)?;
            let site = step.site_of(address.first_cell);
            let holds = self.declared.lifetimes.get(site).is_some_and(|&declared| declared >= lifetime);
            self.advice.meets(Claim::Lifetime(site as u32), Range::NOTHING.with(lifetime), holds)?;
        }
        if step.is_kept && step.op == Op::Free && origin & COUNTED != 0 && self.walk.path.cost.bytes < u64::MAX {
            self.walk.path.cost.bytes = self.walk.path.cost.bytes.saturating_sub(length.0.into());
        }
        self.end_blocks(origin)
    }

    /// A block that this call made is neither one that it was passed nor another that it made. Only the call that
    /// made a block can end it, unless its site is `HEAP`.
    pub fn end_blocks(&mut self, origin: u32) -> Result<()> {
        let is_own = origin & BORN != 0;
        self.walk.summary.releases |= !is_own;
        for known in &mut self.walk.path.known {
            known.range = Range { origin: known.range.origin, ..known.range.stored(0) };
        }
        self.budget.spend(self.walk.spare as usize / 4)?;
        for local in 0..self.walk.spare {
            let range = self.walk.locals.get(local)?;
            let is_apart = is_own && range.origin & (BORN | PASSED) != 0 && range.origin != origin;
            if range.has(if is_own { FRAME | HEAP } else { HEAP }) && !is_apart {
                self.walk.locals.set(local, range.with(ENDED))?;
            }
        }
        Ok(())
    }
}
