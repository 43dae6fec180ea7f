//! Operators on values that may be addresses.

use super::Emitter;
use super::held::{Held, Word};
use crate::graph::{Interval, Kind, NodeId, Rule, Step};
use crate::run::entries;
use crate::run::layout::{AGE, BLOCK, FLOOR, NIL_BITS, NIL_TAG, SPAN};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Type, Value};
use pcc_format::instruction::Term;
use pcc_format::note::Note;
use pcc_format::operator::Binary;

/// No distance in here takes the bits of `nil` to those of an address.
const NEAR: Interval = Interval::new(-1 << 61, 1 << 61);

/// A count and its stride.
#[derive(Clone, Copy)]
struct Distance {
    count: Value,
    stride: i64,
    is_near: bool,
}

impl Emitter<'_, '_> {
    /// A field of a descriptor, which any tag has.
    pub(super) fn describe(&mut self, tag: Value, register: Type, field: i32) -> Value {
        let descriptor = self.code.ins().iadd(self.context, tag);
        let value =
            self.code.ins().load(register, MemFlagsData::trusted().with_readonly().with_can_move(), descriptor, field);
        match register {
            I8 => self.code.ins().sextend(I64, value),
            I32 => self.code.ins().uextend(I64, value),
            _ => value,
        }
    }

    /// `None` if the operator gives `nil` for whatever operand is no integer.
    pub(super) fn apply_to_address(&mut self, id: NodeId, term: Term) -> Option<Held> {
        let (graph, node) = (self.graph, &self.graph.nodes[id]);
        let is_pointer = |index: usize| graph.kind(node.operands[index]).may_be_address();
        Some(match (graph.step(id), term) {
            (Some((base, Step::Move { count, stride })), _) => self.moved(id, base, count, stride),
            (Some((base, Step::Window(length))), _) => {
                let (Word { bits, tag }, length) = (self.word_of(base), self.int(length.into()));
                let tag = self.call_entry(entries::window as *const (), &[self.context, bits, tag, length], true);
                let is_address = self.is(tag, IntCC::NotEqual, NIL_TAG.into());
                Held::Word(Word { bits: self.select_or(is_address, bits, NIL_BITS), tag })
            }
            (_, Term::Widen) => match self.held(node.operands[0]) {
                Held::Word(Word { bits, tag }) => Held::Word(Word { bits, tag: self.describe(tag, I32, BLOCK) }),
                held => held,
            },
            (_, Term::Binary(Binary::Sub)) if is_pointer(0) && is_pointer(1) => self.difference(id),
            (_, Term::Binary(Binary::Add)) if node.kind == Kind::Any => self.sum(node.operands[0], node.operands[1]),
            _ => return None,
        })
    }

    fn moved(&mut self, id: NodeId, base: NodeId, count: NodeId, stride: i64) -> Held {
        let (graph, node) = (self.graph, &self.graph.nodes[id]);
        let (held, is_near) = (self.held(count), graph.kind(count).integers().times(stride).is_within(NEAR));
        let distance = Distance { count: self.bits(held), stride, is_near };
        let is_sure = node.note.has(Note::ADDRESS) || node.note.has(Note::WHOLE);
        let flaw = self.flaw(held).filter(|_| !is_sure);
        // A choice by a branch keeps the test off the path from one round of a loop to the next.
        let branches = node.is_named && graph.nodes[graph.unnoted(base)].rule == Rule::Phi;
        if let (Held::Offset(site, offset), Kind::Within(_, offsets)) = (self.held(base), node.kind) {
            let moved = self.shifted(offset, distance);
            if offsets.is_within(Interval::I32) {
                return Held::Offset(site, moved);
            }
            let mut tests = vec![self.fits_32_bits(moved)];
            tests.extend((!is_near).then(|| self.is_short_move(offset, distance.count)));
            tests.extend(flaw.map(|flaw| self.is(flaw, IntCC::Equal, 0)));
            let is_valid = tests.into_iter().reduce(|a, b| self.code.ins().band(a, b)).unwrap_or(moved);
            return Held::Offset(site, self.or_nil(is_valid, moved, branches));
        }
        let base = self.word_of(base);
        if is_sure {
            return Held::Word(Word { bits: self.shifted(base.bits, distance), ..base });
        }
        let word = self.moved_word(base, distance, branches);
        Held::Word(flaw.map_or(word, |flaw| self.nil_if(flaw, word)))
    }

    fn shifted(&mut self, bits: Value, distance: Distance) -> Value {
        let delta = self.times(distance.count, distance.stride);
        self.code.ins().iadd(bits, delta)
    }

    pub(super) fn fits_32_bits(&mut self, value: Value) -> Value {
        let low = self.code.ins().ireduce(I32, value);
        let extended = self.code.ins().sextend(I64, low);
        self.code.ins().icmp(IntCC::Equal, extended, value)
    }

    /// Whether the bits are not `nil`'s, and the count is small enough that its product does not wrap.
    fn is_short_move(&mut self, bits: Value, count: Value) -> Value {
        let half = self.code.ins().sshr_imm_u(count, 1);
        let (is_small, is_address) = (self.fits_32_bits(half), self.is(bits, IntCC::NotEqual, NIL_BITS));
        self.code.ins().band(is_small, is_address)
    }

    fn or_nil(&mut self, is_valid: Value, bits: Value, branches: bool) -> Value {
        if branches {
            self.usually(is_valid, [bits], |this| [this.int(NIL_BITS)])[0]
        } else {
            self.select_or(is_valid, bits, NIL_BITS)
        }
    }

    fn moved_word(&mut self, Word { bits, tag }: Word, distance: Distance, branches: bool) -> Word {
        let (moved, floor, span) =
            (self.shifted(bits, distance), self.describe(tag, I64, FLOOR), self.describe(tag, I64, SPAN));
        let height = self.code.ins().isub(moved, floor);
        let mut is_valid = self.code.ins().icmp(IntCC::UnsignedLessThanOrEqual, height, span);
        if !distance.is_near {
            let (is_short, is_integer) = (self.is_short_move(bits, distance.count), self.is(tag, IntCC::Equal, 0));
            let is_exact = self.code.ins().bor(is_short, is_integer);
            is_valid = self.code.ins().band(is_valid, is_exact);
        }
        Word { bits: self.or_nil(is_valid, moved, branches), tag }
    }

    /// `a + b`, where either may be the address.
    fn sum(&mut self, a: NodeId, b: NodeId) -> Held {
        let (a, b) = (self.word_of(a), self.word_of(b));
        let mut pick = |first, second| self.code.ins().select(a.tag, first, second);
        let (base, count, flaw) =
            (Word { bits: pick(a.bits, b.bits), tag: pick(a.tag, b.tag) }, pick(b.bits, a.bits), pick(b.tag, a.tag));
        let word = self.moved_word(base, Distance { count, stride: 1, is_near: false }, false);
        Held::Word(self.nil_if(flaw, word))
    }

    /// `a - b`, where both may be addresses.
    fn difference(&mut self, id: NodeId) -> Held {
        let (graph, node) = (self.graph, &self.graph.nodes[id]);
        let (left, right) = (node.operands[0], node.operands[1]);
        let is_one_block = graph.kind(left).site().is_some() && graph.kind(left).site() == graph.kind(right).site();
        if is_one_block {
            let (a, b) = (self.integer(left, I64), self.integer(right, I64));
            let (least, bits) = (self.code.ins().smin(a, b), self.code.ins().isub(a, b));
            let is_nil = self.is(least, IntCC::Equal, NIL_BITS);
            return Held::Number { bits, flaw: self.code.ins().uextend(I64, is_nil) };
        }
        let (a, b) = (self.word_of(left), self.word_of(right));
        let bits = self.code.ins().isub(a.bits, b.bits);
        if node.kind.is_integer() {
            return Held::unsigned(bits);
        }
        // Usually both have one tag, and neither has the bits of `nil`.
        let (least, zero) = (self.code.ins().smin(a.bits, b.bits), self.int(0));
        let (is_same, is_whole) =
            (self.code.ins().icmp(IntCC::Equal, a.tag, b.tag), self.is(least, IntCC::NotEqual, NIL_BITS));
        let is_usual = self.code.ins().band(is_same, is_whole);
        let [bits, tag] = self.usually(is_usual, [bits, zero], |this| {
            let (ranks, nil) = ([this.rank(a), this.rank(b)], this.int(-1));
            let (gap, is_nil) =
                (this.code.ins().isub(ranks[0], ranks[1]), this.code.ins().icmp(IntCC::Equal, ranks[0], nil));
            let flaw = this.code.ins().select(is_nil, nil, gap);
            let between = this.nil_if(flaw, Word { bits, tag: zero });
            let moved = this.moved_word(a, Distance { count: b.bits, stride: -1, is_near: false }, false);
            [(between.bits, moved.bits), (between.tag, moved.tag)].map(|(x, y)| this.code.ins().select(b.tag, x, y))
        });
        Held::Word(Word { bits, tag })
    }

    pub(super) fn is_nil(&mut self, word: Word) -> Value {
        let (has_bits, has_tag) = (self.is(word.bits, IntCC::Equal, NIL_BITS), self.is(word.tag, IntCC::NotEqual, 0));
        self.code.ins().band(has_bits, has_tag)
    }

    /// -1 for `nil`, 0 for an integer, and for an address its block's age.
    fn rank(&mut self, word: Word) -> Value {
        let (is_nil, nil, age) = (self.is_nil(word), self.int(-1), self.describe(word.tag, I64, AGE));
        self.code.ins().select(is_nil, nil, age)
    }

    pub(super) fn is_true(&mut self, held: Held) -> Value {
        let Held::Offset(_, offset) = held else {
            let (Word { bits, tag }, nil) = (self.word(held), self.int(NIL_BITS));
            let falsehood = self.select_or(tag, nil, 0);
            return self.code.ins().icmp(IntCC::NotEqual, bits, falsehood);
        };
        self.is(offset, IntCC::NotEqual, NIL_BITS)
    }

    /// A comparison by the order of all values.
    pub(super) fn compare(&mut self, condition: IntCC, left: NodeId, right: NodeId) -> Value {
        let (graph, is_equality) = (self.graph, matches!(condition, IntCC::Equal | IntCC::NotEqual));
        if is_equality && graph.kind(left).is_integer() {
            return self.compare(condition, right, left);
        }
        let [a, b] = match (self.held(left), self.held(right)) {
            (Held::Offset(site, a), Held::Offset(same, b)) if site == same => [a, b],
            // Neither an address nor `nil` has the bits 0.
            (Held::Word(word), _) if is_equality && graph.constant(right) == Some(0) => [word.bits, self.int(0)],
            (a, b) if is_equality && graph.kind(right).is_integer() => {
                let (flaw, a, b) = (self.flaw(a), self.bits(a), self.bits(b));
                let difference = self.code.ins().bxor(a, b);
                [flaw.map_or(difference, |flaw| self.code.ins().bor(difference, flaw)), self.int(0)]
            }
            _ => {
                let (a, b) = (self.word_of(left), self.word_of(right));
                let keys = |this: &mut Self| {
                    let (x, y) = (this.rank(a), this.rank(b));
                    let is_tie = this.code.ins().icmp(IntCC::Equal, x, y);
                    [(a.bits, x), (b.bits, y)].map(|(bits, rank)| this.code.ins().select(is_tie, bits, rank))
                };
                let mut bits_decide = self.code.ins().icmp(IntCC::Equal, a.tag, b.tag);
                if is_equality {
                    let differ = self.code.ins().icmp(IntCC::NotEqual, a.bits, b.bits);
                    bits_decide = self.code.ins().bor(bits_decide, differ);
                }
                self.usually(bits_decide, [a.bits, b.bits], keys)
            }
        };
        self.code.ins().icmp(condition, a, b)
    }
}
