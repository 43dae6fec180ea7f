//! Writes a certificate's bits.

use super::{Cell, Certificate, Integers, Offset, Pointee, Status, Step, Tag, Type};
use pcc_format::bytes::{write_section, zigzag};

impl Certificate {
    /// The encoding.
    pub fn to_bytes(&self) -> Vec<u8> {
        let Some(ranges) = &self.ranges else { return self.marks() };
        let mut bytes = Vec::new();
        write_section(&mut bytes, &self.marks());
        bytes.extend_from_slice(ranges);
        bytes
    }

    /// The encoding of all but the ranges.
    pub fn marks(&self) -> Vec<u8> {
        let mut writer = Writer {
            certificate: self,
            bytes: Vec::new(),
            length: 0,
            declared: Vec::new(),
            places: vec![None; self.sets.len()],
            latest_site: 0,
        };
        writer.sites();
        self.exposed.into_iter().for_each(|exposed| writer.write_type(exposed));
        writer.cells();
        writer.signatures();
        writer.steps();
        writer.bytes
    }
}

struct Writer<'a> {
    certificate: &'a Certificate,
    bytes: Vec<u8>,
    /// In bits.
    length: usize,
    /// The sets that can be referred back to, and each set's place among them.
    declared: Vec<u32>,
    places: Vec<Option<usize>>,
    latest_site: u32,
}

impl Writer<'_> {
    fn bit(&mut self, bit: bool) {
        if self.length.is_multiple_of(8) {
            self.bytes.push(0);
        }
        self.bytes[self.length / 8] |= u8::from(bit) << (self.length % 8);
        self.length += 1;
    }

    fn bits(&mut self, value: u64, count: usize) {
        (0..count).for_each(|place| self.bit(value >> place & 1 == 1));
    }

    fn number(&mut self, number: u64) {
        let length = (u128::from(number) + 1).ilog2() as usize;
        self.bits(0, length);
        self.bit(true);
        self.bits(number.wrapping_add(1), length);
    }

    fn count(&mut self, count: usize) {
        self.number(count as u64);
    }

    fn sites(&mut self) {
        self.count(self.certificate.sites.len());
        for site in &self.certificate.sites {
            self.number(site.shape.into());
            if let Some((is_single, is_removed)) = site.marks {
                self.bit(is_single);
                self.bit(is_removed);
            }
        }
    }

    fn cells(&mut self) {
        let cells = &self.certificate.cells;
        let tracked = || cells.iter().enumerate().filter(|(_, cell)| !matches!(cell, Cell::Fixed(_)));
        self.count(tracked().count());
        let mut next = 0;
        for (location, cell) in tracked() {
            self.count(location - next);
            self.bit(matches!(cell, Cell::Shared(_)));
            next = location + 1;
        }
        for cell in cells {
            if let Cell::Fixed(wide) | Cell::Shared(wide) = *cell {
                self.write_type(wide);
            }
        }
    }

    fn signatures(&mut self) {
        let shared = self.certificate.cells.iter().filter(|cell| matches!(cell, Cell::Shared(_))).count();
        let mut latest = [0; 4];
        for signature in &self.certificate.signatures {
            match signature.status {
                Status::Kept => self.number(0),
                Status::Removed => self.number(1),
                Status::Unreachable => self.number(2),
                Status::Recursive(masks) => {
                    self.number(3);
                    self.bit(masks != latest);
                    if std::mem::replace(&mut latest, masks) != masks {
                        masks.into_iter().for_each(|mask| self.bits(mask, shared.min(64)));
                    }
                }
            }
            signature.types.iter().for_each(|&declared| self.write_type(declared));
        }
    }

    fn steps(&mut self) {
        let (steps, program_wide_sets) = (&self.certificate.steps, self.declared.len());
        self.defaults(steps);
        for (index, &step) in steps.iter().enumerate() {
            match step {
                Step::Rule(tag, default) if tag == default => {}
                Step::Rule(tag, _) => {
                    self.count(Tag::CODED.iter().position(|&coded| coded == tag).unwrap_or(Tag::CODED.len()));
                    self.defaults(&steps[index + 1..]);
                }
                Step::Bit(bit) => self.bit(bit),
                Step::Site(None) => self.bit(false),
                Step::Site(Some(number)) | Step::Zeroed(number) => {
                    self.bit(true);
                    self.number(number.into());
                }
                Step::Invariant(distance, added) => {
                    self.bit(true);
                    self.number(zigzag(distance));
                    self.write_type(added);
                }
                Step::EndOfProcedure => {
                    self.declared.drain(program_wide_sets..).for_each(|set| self.places[set as usize] = None);
                }
            }
        }
    }

    /// How many statements take their default rule before one does not.
    fn defaults(&mut self, steps: &[Step]) {
        let rules = steps
            .iter()
            .filter_map(|step| if let Step::Rule(tag, default) = step { Some(tag == default) } else { None });
        self.count(rules.take_while(|&is_default| is_default).count());
    }

    fn write_type(&mut self, written: Type) {
        let is_plain = written.integers == Integers::Any && written.set.is_none() && !written.is_stale;
        self.bit(!is_plain);
        if is_plain {
            return;
        }
        if written.integers == Integers::Unknown {
            return self.number(2);
        }
        self.number(written.is_stale.into());
        match written.integers {
            Integers::None => self.bits(written.may_be_nil.into(), 2),
            Integers::Any | Integers::Unknown => self.bits(2, 2),
            Integers::One(constant) => {
                self.bits(3, 2);
                self.number(zigzag(constant));
                self.bit(written.may_be_nil);
            }
        }
        match written.set {
            None => self.number(0),
            Some(set) => self.set(set),
        }
    }

    fn set(&mut self, set: u32) {
        if let Some(place) = self.places[set as usize] {
            return self.count(1 + self.declared.len() - place);
        }
        let members = &self.certificate.sets[set as usize];
        self.number(1);
        self.count(members.len() - 1);
        members.iter().for_each(|member| self.pointee(member));
        self.places[set as usize] = Some(self.declared.len());
        self.declared.push(set);
    }

    fn pointee(&mut self, pointee: &Pointee) {
        self.number(zigzag(i64::from(pointee.site) - i64::from(self.latest_site)));
        self.latest_site = pointee.site;
        for &field in &pointee.arrays {
            self.bit(true);
            self.number(field.into());
        }
        if pointee.could_descend {
            self.bit(false);
        }
        match pointee.offset {
            Offset::Implied => {}
            Offset::At(0) => self.number(0),
            Offset::Anywhere => self.number(1),
            Offset::At(offset) => self.number(zigzag(offset.into()) + 1),
        }
    }
}
