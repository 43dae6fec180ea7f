//! Reads the certificate's tags and types. It trusts none of them: the rules verify it all.

use crate::address::{ANYWHERE, Address, Addresses, Set, Shape};
use crate::declarations::Site;
use crate::refusal::{Broken, Result};
use crate::types::{Mark, Type};
use alloc::vec::Vec;
use pcc_format::budget::Budget;
use pcc_format::bytes::unzigzag;
use pcc_format::certificate::{Bits, Tag};
use pcc_format::error::Flaw;
use pcc_format::layout::Field;

pub struct Certificate<'a> {
    pub bits: Bits<'a>,
    pub length: usize,
    /// How many more statements take their default rule.
    pub defaults_left: u32,
    /// The sets spelled out so far, and the origins of distances.
    pub sets: Vec<Set>,
    pub latest_target: u32,
    latest_site: u32,
    budget: &'a Budget,
}

impl<'a> Certificate<'a> {
    pub fn new(bytes: &'a [u8], budget: &'a Budget) -> Self {
        let (bits, length) = (Bits::new(bytes), bytes.len());
        Self { bits, length, defaults_left: 0, sets: Vec::new(), latest_target: 0, latest_site: 0, budget }
    }

    /// Nothing is kept inside what is removed.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn next_tag(&mut self, is_inside_removed: bool) -> Result<Tag> {
        if self.defaults_left > 0 {
            self.defaults_left -= 1;
            return Ok(if is_inside_removed { Tag::Remove } else { Tag::Keep });
        }
        let tag = self.bits.choice(&Tag::CODED)?;
        self.defaults_left = self.bits.number()?;
        Broken::WrongRule.unless(!is_inside_removed || (tag.removes() && tag != Tag::Remove))?;
        Ok(tag)
    }

    /// A type whose mark is at most `stalest`. One bit stands for the commonest: any integer, fresh.
    pub fn read_type(&mut self, stalest: Mark, sites: &[Site], addresses: &mut Addresses<'_>) -> Result<Type> {
        if !self.bits.bit()? {
            return Ok(Type::ANY);
        }
        let mark = self.bits.choice(&[Mark::Fresh, Mark::Stale, Mark::Unknown])?;
        Flaw::OutOfRange.unless(mark <= stalest)?;
        if mark == Mark::Unknown {
            return Ok(Type::UNKNOWN);
        }
        let scalar = match self.bits.bits(2)? {
            0 => Type::NOTHING,
            1 => Type::NIL,
            2 => Type::ANY,
            _ => Type::int(self.bits.signed()?).or_nil_if(self.bits.bit()?),
        };
        let set = match self.bits.number()? {
            0 => Set::EMPTY,
            1 => self.read_set(sites, addresses)?,
            earlier => *self.sets.iter().nth_back(earlier as usize - 2).ok_or(Flaw::OutOfRange)?,
        };
        let declared = scalar.with_set(set).with_mark(mark);
        Flaw::NonMinimal.unless(declared != Type::ANY)?;
        Ok(declared)
    }

    fn read_set(&mut self, sites: &[Site], addresses: &mut Addresses<'_>) -> Result<Set> {
        let start = addresses.len();
        for count in 0..=self.bits.number()? as usize {
            let address = self.read_address(sites, addresses)?;
            addresses.add(start, address)?;
            Flaw::UnusedEntry.unless(addresses.len() == start + count + 1)?;
        }
        let set = addresses.finish(start)?;
        self.budget.push(&mut self.sets, set)?;
        Ok(set)
    }

    /// A site, the arrays entered within it, and an offset.
    fn read_address(&mut self, sites: &[Site], addresses: &Addresses<'_>) -> Result<Address> {
        self.latest_site = self.bits.near(self.latest_site)?;
        let Site { mut first_cell, mut shape, .. } = *sites.get(self.latest_site as usize).ok_or(Flaw::OutOfRange)?;
        let mut offsets = ANYWHERE + 1..=i32::MAX;
        while let Shape::Layout(layout) = shape {
            let (layout, fields) = addresses.layouts.get(layout.into())?;
            offsets = 0..=layout.stride as i32 - 1;
            if matches!(fields, [Field { inner: None, .. }]) || !self.bits.bit()? {
                break;
            }
            let field = fields.get(self.bits.number()? as usize).ok_or(Flaw::OutOfRange)?;
            (first_cell, shape) = (first_cell + field.cells.start, Shape::Layout(field.inner.ok_or(Flaw::OutOfRange)?));
        }
        let offset = match if *offsets.end() == 0 { 0 } else { self.bits.wide()? } {
            0 => Some(0),
            1 => Some(ANYWHERE),
            code => i32::try_from(unzigzag(code - 1)).ok().filter(|offset| offsets.contains(offset)),
        };
        Ok(Address { first_cell, shape, offset: offset.ok_or(Flaw::OutOfRange)? })
    }
}
