//! Spells out what the pass knew, for the checker in `proof/`. It decides nothing, and devices are built without it.

#![allow(missing_docs)]

use crate::address::{ANYWHERE, Set, Shape};
use crate::declarations::{Class, Status};
use crate::pass::{self, Options, Pass};
use crate::ranges::cost::Bound;
use crate::ranges::linear::{Atom, Linear};
use crate::ranges::measure::Fall;
use crate::ranges::range::Range as ValueRange;
use crate::refusal::{Refusal, Result};
use crate::rules::{Origin, Path};
use crate::statement::Verdict;
use crate::types::{self, Mark};
use alloc::vec::Vec;
use core::ops::Range;
use pcc_format::certificate::{Bits, Tag};
use pcc_format::instruction::{Op, Var};
use pcc_format::note::Note;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location {
    Variable(Var),
    Cell { site: usize, index: u32 },
}

/// The fields of a `cons`, or a layout.
#[derive(Clone, Copy, Debug)]
pub struct Form {
    pub is_tuple: bool,
    pub number: u16,
}

#[derive(Clone, Debug)]
pub struct Address {
    pub site: usize,
    pub first_cell: u32,
    pub form: Form,
    pub is_nested: bool,
    pub offset: Option<i32>,
}

#[derive(Clone, Debug)]
pub struct Type {
    pub constant: Option<i64>,
    pub may_be_nil: bool,
    pub is_any: bool,
    pub addresses: Vec<Address>,
    pub is_inherited: bool,
    pub is_stale: bool,
}

#[derive(Clone, Debug)]
pub enum Base {
    Variable(Location),
    /// These bytes of the code.
    Expression(Range<usize>),
}

#[derive(Clone, Debug)]
pub struct Held {
    pub base: Base,
    pub offset: i32,
    pub width: Option<u32>,
    pub cells: Vec<Location>,
}

#[derive(Clone, Debug)]
pub struct State {
    /// Each location that is neither fixed nor unknown.
    pub types: Vec<(Location, Type)>,
    pub held: Vec<Held>,
    /// No single site from this one on has made its block.
    pub unborn: usize,
}

/// An open loop, as the range rules see it.
#[derive(Clone, Copy, Debug)]
pub struct Loop {
    pub measure: Atom,
    /// By how much its measure falls in a round, and the most rounds. None unless it falls by an amount.
    pub limit: Option<(u32, u64)>,
}

/// What the range rules know of variables at one point.
#[derive(Clone, Debug, Default)]
pub struct Knowledge {
    pub values: Vec<(Var, ValueRange)>,
    /// Each is at least 0.
    pub facts: Vec<Linear>,
    /// The innermost first.
    pub loops: Vec<Loop>,
}

/// The start of a procedure, or an instruction.
#[derive(Clone, Debug)]
pub struct Step {
    pub number: u32,
    pub tag: Option<Tag>,
    /// The bits that a zero tag, or the guard of a loop, read.
    pub bits: Vec<bool>,
    pub site: usize,
    pub verdict: Verdict,
    /// The state after a procedure's start, a loop's head or an `end`, if that is reachable.
    pub state: Option<State>,
    /// The same for the range rules, which may reach less.
    pub knowledge: Option<Knowledge>,
}

/// What a procedure does to a shared cell that it touches.
#[derive(Clone, Debug)]
pub struct Shared {
    pub location: Location,
    pub wide: Type,
    pub is_read: bool,
    pub is_written: bool,
    pub is_stored: bool,
    pub is_left_stale: bool,
    pub is_inherited: bool,
}

#[derive(Clone, Debug)]
pub struct Signature {
    pub parameters: Vec<Type>,
    pub result: Option<Type>,
    pub shared: Vec<Shared>,
    pub is_kept: bool,
    pub is_removable: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Witness {
    /// Each site's form, whether it is single, and whether it is removed.
    pub sites: Vec<(Form, bool, bool)>,
    /// Each global and cell, with its type if it is fixed.
    pub cells: Vec<(Location, Option<Type>)>,
    pub signatures: Vec<Option<Signature>>,
    /// None if the certificate is empty.
    pub steps: Vec<Step>,
    /// Whether a statement may expose an address.
    pub may_expose: bool,
    pub has_ranges: bool,
    /// The declared range of each global, and of each procedure's result.
    pub globals: Vec<ValueRange>,
    pub results: Vec<ValueRange>,
    pub bound: Option<Bound>,
    pub optimized: Vec<u8>,
    pub notes: Vec<Note>,
}

/// Runs the pass, and writes down what it knew if it accepts.
pub fn witness(program: &[u8], certificate: &[u8]) -> core::result::Result<Witness, Refusal> {
    let budget = crate::budget(program, certificate, usize::MAX);
    let (mut witness, mut unread, mut written) = (Witness::default(), Vec::new(), Ok(()));
    let derived = pass::derive(program, certificate, Options::default(), &budget, |pass| {
        written = written.and_then(|()| witness.add(pass, &unread));
        unread = bits_ahead(pass);
    })?;
    Ok(written.map(|()| Witness { optimized: derived.bytes, notes: derived.notes, bound: derived.bound, ..witness })?)
}

/// The bytes that the next instruction's entries begin with.
fn bits_ahead(pass: &Pass<'_>) -> Vec<u8> {
    let mut bits = pass.certificate.bits.clone();
    let byte = |bits: &mut Bits<'_>| (0..8).map(|place| u8::from(bits.bit() == Ok(true)) << place).sum();
    (0..96).map(|_| byte(&mut bits)).collect()
}

impl Witness {
    fn add(&mut self, pass: &Pass<'_>, unread: &[u8]) -> Result<()> {
        let (statement, mut bits) = (&pass.statement, Bits::new(unread));
        if statement.tag == Some(Tag::Zero) {
            let (_tag, _run) = (bits.number()?, bits.number()?);
            if matches!(statement.op, Op::Cons { .. }) && bits.bit()? {
                bits.number()?;
            }
        }
        let wanted = if statement.tag == Some(Tag::Zero) { 2 * statement.operands.len() + 1 } else { 1 };
        let has_state = matches!(statement.op, Op::End | Op::Loop) && pass.state.is_reachable;
        self.steps.push(Step {
            number: statement.number,
            tag: statement.tag,
            bits: core::iter::from_fn(|| bits.bit().ok()).take(wanted).collect(),
            site: statement.site,
            verdict: if statement.is_followed { statement.verdict } else { Verdict::default() },
            state: has_state.then(|| pass.spell_state()).transpose()?,
            knowledge: has_state.then(|| pass.spell_knowledge()).flatten(),
        });
        if pass.is_in_main() && self.sites.is_empty() { self.declare(pass) } else { Ok(()) }
    }

    /// At the start of the main program, every procedure's effects are known.
    fn declare(&mut self, pass: &Pass<'_>) -> Result<()> {
        let declared = &pass.declared;
        self.may_expose = !declared.exposed.is_empty();
        if let Some(ranges) = pass.lockstep.first().map(|lockstep| &lockstep.ranges.declared) {
            self.has_ranges = true;
            self.globals = ranges.cells.iter().take(pass.program.globals as usize).copied().collect();
            let ends = ranges.signatures.iter().zip(pass.program.arities);
            let result = |(first, arity): (u32, u8)| ranges.ranges.get(first as usize + usize::from(arity)).copied();
            self.results = ends.filter_map(|(signature, &arity)| result((signature.ranges, arity))).collect();
        }
        self.sites = declared.sites.iter().map(|site| (form(site.shape), site.is_single, site.is_removed)).collect();
        for (location, cell) in (0..).zip(&declared.cells) {
            let fixed = (cell.class == Class::Fixed).then(|| pass.spell_type(pass.state.types.get(location)?));
            self.cells.push((pass.spell_location(location), fixed.transpose()?));
        }
        for (index, (signature, &arity)) in declared.signatures.iter().zip(pass.program.arities).enumerate() {
            if signature.status == Status::Unreachable {
                self.signatures.push(None);
                continue;
            }
            let (effects, mut shared) = (signature.effects, Vec::new());
            for (bit, &(location, wide)) in declared.shared.iter().enumerate() {
                let has = |mask: u64| mask >> bit & 1 == 1;
                if has(effects.touches) {
                    shared.push(Shared {
                        location: pass.spell_location(location),
                        wide: pass.spell_type(wide)?,
                        is_read: has(effects.reads),
                        is_written: has(effects.writes),
                        is_stored: has(effects.stores & effects.writes),
                        is_left_stale: has(effects.leaves_stale),
                        is_inherited: has(effects.inherits),
                    });
                }
            }
            let spell = |at: u32| pass.spell_type(declared.signature_type(index, at)?);
            self.signatures.push(Some(Signature {
                parameters: (0..arity.into()).map(spell).collect::<Result<_>>()?,
                result: signature.may_return.then(|| spell(arity.into())).transpose()?,
                shared,
                is_kept: signature.status != Status::Removed,
                is_removable: signature.is_removable,
            }));
        }
        Ok(())
    }
}

fn form(shape: Shape) -> Form {
    let (Shape::Tuple(number) | Shape::Layout(number)) = shape;
    Form { is_tuple: matches!(shape, Shape::Tuple(_)), number }
}

impl Pass<'_> {
    fn spell_location(&self, location: u32) -> Location {
        let sites = &self.declared.sites;
        let site = sites.partition_point(|site| site.first_cell <= location).wrapping_sub(1);
        match (location.checked_sub(self.declared.cells.len() as u32), sites.get(site)) {
            (Some(local), _) => Location::Variable(Var::Local(local)),
            (None, Some(found)) => Location::Cell { site, index: location - found.first_cell },
            (None, None) => Location::Variable(Var::Global(location)),
        }
    }

    fn spell_set(&self, set: Set) -> Result<Vec<Address>> {
        let spell = |address: &crate::address::Address| {
            let Location::Cell { site, index } = self.spell_location(address.first_cell) else { return None };
            let is_nested = self.declared.sites.get(site)?.shape != address.shape;
            let offset = Some(address.offset).filter(|&offset| offset != ANYWHERE);
            Some(Address { site, first_cell: index, form: form(address.shape), is_nested, offset })
        };
        Ok(self.addresses.members(set)?.iter().filter_map(spell).collect())
    }

    fn spell_type(&self, value: types::Type) -> Result<Type> {
        Ok(Type {
            constant: value.constant(),
            may_be_nil: value.may_be_nil(),
            is_any: value.is_any(),
            addresses: self.spell_set(value.set)?,
            is_inherited: value.mark == Mark::Inherited,
            is_stale: value.mark == Mark::Stale,
        })
    }

    fn spell_held(&self, path: &Path) -> Result<Held> {
        let mut cells = Vec::new();
        for &address in self.addresses.members(path.pointer)? {
            let start = self.addresses.moved(address, Some(path.offset.into()), 1)?;
            cells.extend(self.addresses.locate(start, path.width)?.cells.map(|cell| self.spell_location(cell)));
        }
        let base = match path.origin {
            Origin::Variable(location) => Base::Variable(self.spell_location(location)),
            Origin::Expression { start, end, .. } => Base::Expression(start as usize..end as usize),
            Origin::Unknown => Base::Expression(0..0),
        };
        Ok(Held { base, offset: path.offset, width: path.width, cells })
    }

    fn spell_knowledge(&self) -> Option<Knowledge> {
        let ranges = &self.lockstep.first()?.ranges;
        let walk = Some(&ranges.walk).filter(|walk| walk.path.is_reachable)?;
        let variables = (0..self.program.globals).map(Var::Global).chain((0..walk.spare).map(Var::Local));
        let loops = walk.frames.iter().enumerate().take(walk.depth).filter(|(_, frame)| frame.is_loop).rev();
        let loops = loops.map(|(depth, frame)| Loop {
            measure: Atom::measure(depth),
            limit: frame.measure.and_then(|measure| match measure.fall {
                Fall::By(amount) => Some((amount, frame.rounds)),
                Fall::ToPart(_) => None,
            }),
        });
        Some(Knowledge {
            values: variables.filter_map(|var| Some((var, walk.range(var, &ranges.declared).ok()?))).collect(),
            facts: walk.path.facts.iter().flat_map(|fact| fact.sides()).collect(),
            loops: loops.collect(),
        })
    }

    fn spell_state(&self) -> Result<State> {
        let mut types = Vec::new();
        for (location, value) in (0..).map_while(|location| Some((location, self.state.types.get(location).ok()?))) {
            let is_fixed = self.declared.cell(location).is_ok_and(|cell| cell.class == Class::Fixed);
            if !is_fixed && value.mark != Mark::Unknown {
                types.push((self.spell_location(location), self.spell_type(value)?));
            }
        }
        let held = self.state.held.iter().map(|path| self.spell_held(path)).collect::<Result<_>>()?;
        let mut allocated = self.declared.sites.iter().take(self.declared.sites_allocated + 1);
        let unborn = allocated.rposition(|site| site.is_single).map_or(0, |latest| latest + 1);
        Ok(State { types, held, unborn })
    }
}
