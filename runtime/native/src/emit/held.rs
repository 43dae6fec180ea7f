//! The ways that a value is held in registers, and the moves between them.

use super::{Emitter, Origin};
use crate::graph::{Graph, Interval, Kind, NodeId, Precision, Rule, SiteId, Storage};
use crate::run::layout::{NIL_BITS, NIL_TAG, STATICS};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F32, F64, I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Type, Value};

#[derive(Clone, Copy, Debug)]
pub enum Held {
    /// In a register of any type. A narrow one is extended with its sign, or with zeros. Only 0 and 1 have 8 bits.
    Integer {
        value: Value,
        is_signed: bool,
    },
    /// The integer `bits`, or `nil` if `flaw` is not 0.
    Number {
        bits: Value,
        flaw: Value,
    },
    /// An offset in the site's block, or [`NIL_BITS`].
    Offset(SiteId, Value),
    Word(Word),
}

/// Any value, as [`layout`](crate::run::layout) describes it.
#[derive(Clone, Copy, Debug)]
pub struct Word {
    pub bits: Value,
    pub tag: Value,
}

/// How a value is held where several meet: in a phi, a parameter, a result or a global.
#[derive(Clone, Copy, Debug)]
pub enum Form {
    Integer(Type, bool),
    Number,
    Offset(SiteId),
    Word,
}

impl Held {
    pub fn unsigned(value: Value) -> Self {
        Self::Integer { value, is_signed: false }
    }
}

impl Form {
    pub fn of(graph: &Graph, id: NodeId) -> Self {
        let node = &graph.nodes[id];
        match node.kind {
            Kind::Integer(_) if node.precision == Some(Precision::Double) => Self::Integer(F64, false),
            Kind::Integer(_) if node.precision == Some(Precision::Single) => Self::Integer(F32, false),
            Kind::Integer(values) if values.is_within(Interval::U32) => Self::Integer(I32, false),
            Kind::Integer(values) if values.is_within(Interval::I32) => Self::Integer(I32, true),
            Kind::Integer(_) | Kind::Unreached => Self::Integer(I64, false),
            Kind::Number => Self::Number,
            Kind::Within(site, _) => Self::Offset(site),
            Kind::Any => Self::Word,
        }
    }

    pub fn types(self) -> impl Iterator<Item = Type> {
        match self {
            Self::Integer(register, _) => std::iter::repeat_n(register, 1),
            Self::Offset(_) => std::iter::repeat_n(I64, 1),
            Self::Number | Self::Word => std::iter::repeat_n(I64, 2),
        }
    }

    /// Takes its registers from the front of `values`.
    pub fn take(self, values: &mut impl Iterator<Item = Value>) -> Held {
        let mut next = || values.next().expect("a register for each of the form's types");
        match self {
            Self::Integer(_, is_signed) => Held::Integer { value: next(), is_signed },
            Self::Number => Held::Number { bits: next(), flaw: next() },
            Self::Offset(site) => Held::Offset(site, next()),
            Self::Word => Held::Word(Word { bits: next(), tag: next() }),
        }
    }
}

impl Emitter<'_, '_> {
    /// The node's value, which is computed here unless a variable or a statement has given it.
    pub(super) fn held(&mut self, id: NodeId) -> Held {
        let (graph, node) = (self.graph, &self.graph.nodes[id]);
        if let Some(constant) = graph.constant(id) {
            return Held::unsigned(self.int(constant));
        } else if let Some(held) = self.tables.values[id] {
            return held;
        }
        let held = match node.rule {
            Rule::Origin(site) => return Held::Offset(site, self.int(0)),
            Rule::Apply(term) => self.apply(id, term),
            Rule::Select => {
                let (form, guard) = (Form::of(graph, id), self.test(node.operands[0]));
                let (then, otherwise) =
                    (self.registers(node.operands[1], form), self.registers(node.operands[2], form));
                form.take(&mut then.into_iter().zip(otherwise).map(|(a, b)| self.code.ins().select(guard, a, b)))
            }
            Rule::Noted | Rule::Divisor => self.held(node.operands[0]),
            Rule::Nil => Held::Number { bits: self.int(0), flaw: self.int(1) },
            rule => unreachable!("{rule:?} is used before it is given"),
        };
        self.define(id, held)
    }

    /// Records a value, held as its kind allows.
    pub(super) fn define(&mut self, id: NodeId, held: Held) -> Held {
        let held = match (self.graph.kind(id), held) {
            (_, Held::Integer { .. }) => held,
            (Kind::Integer(_), _) => Held::unsigned(self.bits(held)),
            (Kind::Number, Held::Word(Word { bits, tag })) => Held::Number { bits, flaw: tag },
            (Kind::Any, _) => Held::Word(self.word(held)),
            _ => held,
        };
        self.tables.values[id] = Some(held);
        held
    }

    pub(super) fn registers(&mut self, id: NodeId, form: Form) -> Vec<Value> {
        match form {
            Form::Integer(register, _) => vec![self.integer(id, register)],
            Form::Word => {
                let word = self.word_of(id);
                vec![word.bits, word.tag]
            }
            _ => {
                let held = self.held(id);
                self.convert(held, form)
            }
        }
    }

    pub(super) fn convert(&mut self, held: Held, form: Form) -> Vec<Value> {
        match form {
            Form::Integer(register, _) => vec![self.cast(held, register)],
            Form::Number => vec![self.bits(held), self.flaw(held).unwrap_or_else(|| self.int(0))],
            Form::Offset(_) => vec![self.bits(held)],
            Form::Word => {
                let Word { bits, tag } = self.word(held);
                vec![bits, tag]
            }
        }
    }

    /// The value's 64 bits if it is an integer.
    pub(super) fn bits(&mut self, held: Held) -> Value {
        match held {
            Held::Integer { value, is_signed } => match self.type_of(value) {
                I64 => value,
                F64 => self.reinterpret(value, I64),
                F32 => {
                    let value = self.reinterpret(value, I32);
                    self.code.ins().uextend(I64, value)
                }
                _ if is_signed => self.code.ins().sextend(I64, value),
                _ => self.code.ins().uextend(I64, value),
            },
            Held::Number { bits, .. } | Held::Offset(_, bits) | Held::Word(Word { bits, .. }) => bits,
        }
    }

    /// As many of those bits as the register takes.
    pub(super) fn cast(&mut self, held: Held, register: Type) -> Value {
        let value = match held {
            Held::Integer { value, .. } if self.type_of(value).bits() >= register.bits() => value,
            _ => self.bits(held),
        };
        if self.type_of(value).bits() == register.bits() {
            return self.reinterpret(value, register);
        }
        let whole = self.reinterpret(value, self.type_of(value).as_int());
        let low = self.code.ins().ireduce(register.as_int(), whole);
        self.reinterpret(low, register)
    }

    pub(super) fn reinterpret(&mut self, value: Value, register: Type) -> Value {
        if self.type_of(value) == register {
            value
        } else {
            self.code.ins().bitcast(register, MemFlagsData::new(), value)
        }
    }

    /// A word that is 0 if and only if the value is an integer, unless it always is.
    pub(super) fn flaw(&mut self, held: Held) -> Option<Value> {
        match held {
            Held::Integer { .. } => None,
            Held::Number { flaw, .. } | Held::Word(Word { tag: flaw, .. }) => Some(flaw),
            Held::Offset(..) => Some(self.int(1)),
        }
    }

    pub(super) fn word(&mut self, held: Held) -> Word {
        match held {
            Held::Word(word) => word,
            Held::Integer { .. } => Word { bits: self.bits(held), tag: self.int(0) },
            Held::Number { bits, flaw } => {
                let tag = self.int(0);
                self.nil_if(flaw, Word { bits, tag })
            }
            Held::Offset(site, offset) => {
                let (base, displacement) = self.origin(site);
                let start = self.add(base, displacement);
                let (address, is_address) =
                    (self.code.ins().iadd(start, offset), self.is(offset, IntCC::NotEqual, NIL_BITS));
                Word { bits: self.select_or(is_address, address, NIL_BITS), tag: self.tag_of(site) }
            }
        }
    }

    pub(super) fn word_of(&mut self, id: NodeId) -> Word {
        match (self.held(id), self.graph.kind(id)) {
            (Held::Offset(site, offset), Kind::Within(_, offsets)) if offsets.is_within(Interval::I32) => {
                let (base, displacement) = self.origin(site);
                let address = self.code.ins().iadd(base, offset);
                Word { bits: self.add(address, displacement), tag: self.tag_of(site) }
            }
            (held, _) => self.word(held),
        }
    }

    pub(super) fn nil_if(&mut self, flaw: Value, word: Word) -> Word {
        let is_whole = self.is(flaw, IntCC::Equal, 0);
        Word {
            bits: self.select_or(is_whole, word.bits, NIL_BITS),
            tag: self.select_or(is_whole, word.tag, NIL_TAG.into()),
        }
    }

    /// The start of the site's block, as a base and a distance from it.
    pub(super) fn origin(&mut self, site: SiteId) -> (Value, i64) {
        match (self.graph.sites[site].storage, self.tables.origins[site]) {
            (Storage::Static { position, .. }, _) => (self.context, STATICS + i64::from(position)),
            (_, Some(Origin::Frame(slot))) => (self.code.ins().stack_addr(I64, slot, 0), 0),
            (_, Some(Origin::Heap { start, .. })) => (start, 0),
            (_, None) => unreachable!("a site comes before the uses of its block"),
        }
    }

    pub(super) fn tag_of(&mut self, site: SiteId) -> Value {
        match (self.graph.sites[site].storage, self.tables.origins[site]) {
            (Storage::Static { tag, .. }, _) => self.int(tag.into()),
            (_, Some(Origin::Heap { tag, .. })) => tag,
            _ => unreachable!("a block that needs a tag has escaped, and is in no frame"),
        }
    }
}
