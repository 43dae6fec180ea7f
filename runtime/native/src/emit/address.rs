//! The quick test of an access: if it passes, no step of the address gave `nil`, and the bytes lie inside every window
//! and a block that is there.

use super::Emitter;
use super::detour::Detour;
use super::held::{Held, Word};
use crate::graph::{Interval, Kind, NodeId, Step};
use crate::run::layout::{PLACES, READ_ONLY, SHADOW, START};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use pcc_format::note::Note;

/// A count that needs no test to keep its product from wrapping.
const SHORT: Interval = Interval::new(-1 << 32, 1 << 32);
/// An address that is at most this far before a byte in reach is not `nil`.
const SLACK: i64 = 1 << 15;

#[derive(Clone, Copy)]
pub enum Width {
    /// At least 1.
    Fixed(i64),
    Variable(Value),
}

/// What an access needs of its address.
#[derive(Clone, Copy)]
pub struct Need {
    pub offset: i32,
    pub width: Width,
    pub is_write: bool,
    pub note: Note,
}

/// Where an access goes.
#[derive(Clone, Copy)]
pub struct Place {
    pub base: Value,
    pub displacement: i64,
    /// It is known to be at a multiple of 8.
    pub is_aligned: bool,
    /// The bytes may belong to an address.
    pub has_shadows: bool,
}

impl Place {
    pub fn shadow(self) -> Self {
        self.moved(SHADOW.into())
    }

    pub fn moved(self, distance: i64) -> Self {
        Self { displacement: self.displacement.wrapping_add(distance), ..self }
    }
}

#[derive(Clone, Copy)]
enum Bounds {
    Length(i64),
    /// Those of an address's descriptor. Positions count from that address.
    Described(Word, bool),
}

/// A constant plus a count times a stride.
#[derive(Clone, Copy)]
struct Position {
    constant: i64,
    variable: Option<(Value, i64)>,
    values: Interval,
}

impl Position {
    const fn fixed(constant: i64) -> Self {
        Self { constant, variable: None, values: Interval::point(constant) }
    }
}

impl Emitter<'_, '_> {
    pub(super) fn reach(&mut self, detour: &mut Detour, address: NodeId, need: Need) -> Place {
        let (graph, chain, is_proved) = (self.graph, self.graph.chain(address), need.note.has(Note::PROVED));
        let (mut base, mut total, mut bounds, mut position);
        let (mut is_aligned, mut has_shadows) = (false, graph.stores_addresses && !need.note.has(Note::PLAIN));
        if let (Held::Offset(id, offset), Kind::Within(_, offsets)) = (self.held(chain.root), graph.kind(chain.root)) {
            let (site, displacement);
            (site, (base, displacement)) = (graph.sites[id], self.origin(id));
            let values = if offsets.is_within(Interval::I32) { offsets } else { Interval::ALL };
            position =
                values.only().map_or(Position { constant: 0, variable: Some((offset, 1)), values }, Position::fixed);
            total = self.sum_of(position, Position::fixed(displacement));
            bounds = Bounds::Length(site.length.into());
            is_aligned = values.only().is_some_and(|offset| offset % 8 == 0) && need.offset % 8 == 0;
            has_shadows &= !site.is_plain;
            if need.is_write && site.is_read_only && !is_proved {
                self.never_pass(detour);
            } else if site.is_mortal && !is_proved {
                let tag = self.tag_of(id);
                let length = self.describe(tag, I32, PLACES);
                self.require(detour, length);
            }
        } else {
            let word = self.word_of(chain.root);
            (base, bounds) = (word.bits, Bounds::Described(word, need.is_write));
            (position, total) = (Position::fixed(0), Position::fixed(0));
        }
        let mut rest = &chain.steps[..];
        loop {
            let moves = rest
                .iter()
                .map_while(|&step| if let Step::Move { count, stride } = step { Some((count, stride)) } else { None });
            let moves: Vec<(NodeId, i64)> = moves.collect();
            let window =
                if let Some(&Step::Window(length)) = rest.get(moves.len()) { Some(length.into()) } else { None };
            let (offset, width) = window.map_or((need.offset.into(), need.width), |length| (0, Width::Fixed(length)));
            let variables = moves.iter().filter(|&&(count, _)| graph.constant(count).is_none()).count();
            let tests_count = variables == 1
                && position.variable.is_none()
                && matches!((bounds, width), (Bounds::Length(_), Width::Fixed(_)));
            let constants =
                moves.iter().filter_map(|&(count, stride)| Some(graph.constant(count)?.saturating_mul(stride)));
            // A proof does not say that a window lies in its block.
            let rest_of_sum = (tests_count && !(is_proved && window.is_some()))
                .then(|| constants.fold(position.constant + offset, i64::saturating_add));
            let distances: Vec<Position> = moves
                .iter()
                .map(|&(count, stride)| self.distance(detour, count, stride, is_proved, rest_of_sum))
                .collect();
            let mut so_far = Interval::ZERO;
            for (index, &distance) in distances.iter().enumerate() {
                (position, total) = (self.sum_of(position, distance), self.sum_of(total, distance));
                is_aligned &= distance.constant % 8 == 0 && distance.variable.is_none_or(|(_, stride)| stride % 8 == 0);
                // Could this step give `nil`, and later ones come back?
                so_far = so_far.plus(distance.values);
                let later =
                    distances[index + 1..].iter().fold(Interval::point(offset), |sum, next| sum.plus(next.values));
                if !is_proved && (later.low < 0 || (later.high > SLACK && so_far.low < 0)) {
                    detour.comes_back |= self.require_within(detour, bounds, position, Width::Fixed(1));
                }
            }
            position = self.sum_of(position, Position::fixed(offset));
            let is_tested = !is_proved && self.require_within(detour, bounds, position, width);
            // A window may be longer than its block, and nothing is asked of an address for no bytes.
            detour.comes_back |= is_tested && window.is_some() || matches!(width, Width::Variable(_));
            let Some(length) = window else { break };
            (bounds, position, rest) = (Bounds::Length(length), Position::fixed(0), &rest[moves.len() + 1..]);
        }
        if let Some(variable) = self.variable_part(total) {
            base = self.code.ins().iadd(base, variable);
        }
        Place { base, displacement: total.constant.wrapping_add(need.offset.into()), is_aligned, has_shadows }
    }

    /// `rest_of_sum` is given if all else in the position is that constant, and the bounds are known. They will then be
    /// tested on the count itself, so its product cannot wrap unseen.
    fn distance(
        &mut self,
        detour: &mut Detour,
        count: NodeId,
        stride: i64,
        is_proved: bool,
        rest_of_sum: Option<i64>,
    ) -> Position {
        let mut counts = self.graph.kind(count).integers();
        if let Some(constant) = counts.only().filter(|_| counts.is_within(SHORT)) {
            return Position::fixed(constant * stride);
        }
        let held = match self.held(count) {
            // Where a negative count is out of bounds, so is the same with its sign taken for a high bit.
            Held::Integer { value, .. }
                if self.type_of(value) == I32 && rest_of_sum.is_some_and(|rest| (0..stride).contains(&rest)) =>
            {
                Held::unsigned(value)
            }
            held => held,
        };
        let value = self.bits(held);
        if !is_proved {
            self.require_integer(detour, count);
            if !counts.is_within(SHORT) && (rest_of_sum.is_none() || stride < 0 || counts.only().is_some()) {
                let is_short = self.fits_32_bits(value);
                self.require(detour, is_short);
                (counts, detour.comes_back) = (counts.clamp(Interval::I32), true);
            }
        }
        Position { constant: 0, variable: Some((value, stride)), values: counts.times(stride) }
    }

    fn variable_part(&mut self, position: Position) -> Option<Value> {
        position.variable.map(|(count, stride)| self.times(count, stride))
    }

    fn sum_of(&mut self, a: Position, b: Position) -> Position {
        let variable = match (a.variable, b.variable) {
            (Some((a, a_stride)), Some((b, b_stride))) => {
                let (a, b) = (self.times(a, a_stride), self.times(b, b_stride));
                Some((self.code.ins().iadd(a, b), 1))
            }
            (a, b) => a.or(b),
        };
        Position { constant: a.constant + b.constant, variable, values: a.values.plus(b.values) }
    }

    /// Requires `width` bytes at `position` to be in bounds. Gives whether that took a test.
    fn require_within(&mut self, detour: &mut Detour, bounds: Bounds, position: Position, width: Width) -> bool {
        if let (Bounds::Length(length), Width::Fixed(width)) = (bounds, width) {
            if position.values.is_within(Interval::new(0, length - width)) {
                return false;
            }
            let (count, stride) = position.variable.unwrap_or_else(|| (self.int(0), 1));
            let (count, stride) = if stride < 0 { (self.code.ins().ineg(count), -stride) } else { (count, stride) };
            let (least, most) =
                (-position.constant.div_euclid(stride), (length - width - position.constant).div_euclid(stride));
            if least > most {
                self.never_pass(detour);
            } else {
                let above_least = self.add(count, -least);
                self.require_that(detour, above_least, IntCC::UnsignedLessThanOrEqual, most - least);
            }
            return true;
        }
        let variable = self.variable_part(position);
        let (at, length) = match bounds {
            Bounds::Length(length) => {
                let variable = variable.unwrap_or_else(|| self.int(0));
                (self.add(variable, position.constant), self.int(length))
            }
            Bounds::Described(Word { bits, tag }, is_write) => {
                let start = self.describe(tag, I64, START);
                let from_start = self.code.ins().isub(bits, start);
                let from_start = variable.map_or(from_start, |variable| self.code.ins().iadd(from_start, variable));
                let at = self.add(from_start, position.constant);
                let class =
                    if let Width::Fixed(width @ (1 | 2 | 4 | 8)) = width { Some(width.ilog2() as i32) } else { None };
                let mut places = self.describe(tag, I32, PLACES + 4 * class.unwrap_or(0));
                if is_write {
                    let read_only = self.describe(tag, I8, READ_ONLY);
                    places = self.code.ins().band_not(places, read_only);
                }
                if class.is_some() {
                    let fits = self.code.ins().icmp(IntCC::UnsignedLessThan, at, places);
                    self.require(detour, fits);
                    return true;
                }
                (at, places)
            }
        };
        let (width, room) = (self.width(width), self.code.ins().isub(length, at));
        for (part, whole) in [(at, length), (width, room)] {
            let fits = self.code.ins().icmp(IntCC::UnsignedLessThanOrEqual, part, whole);
            self.require(detour, fits);
        }
        true
    }

    pub(super) fn width(&mut self, width: Width) -> Value {
        match width {
            Width::Fixed(width) => self.int(width),
            Width::Variable(width) => width,
        }
    }
}
