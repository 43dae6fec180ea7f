//! Which values each node can have. It decides how the value is held, and so how much code an operator needs.

use super::{Graph, Interval, NodeId, Rule, SiteId, Storage};
use cranelift_codegen::entity::{EntitySet, SecondaryMap};
use pcc_format::instruction::Term;
use pcc_format::note::Note;
use pcc_format::operator::{Binary, FloatBinary, FloatUnary, Unary};
use std::collections::VecDeque;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Only while inferring.
    Unreached,
    Integer(Interval),
    /// An integer or `nil`.
    Number,
    /// An address with no window in the site's latest block, at these offsets. If they exceed 32 bits it may be `nil`.
    Within(SiteId, Interval),
    Any,
}

impl Kind {
    pub const INTEGER: Self = Self::Integer(Interval::ALL);

    pub fn is_integer(self) -> bool {
        matches!(self, Self::Integer(_))
    }

    pub fn may_be_address(self) -> bool {
        matches!(self, Self::Within(..) | Self::Any)
    }

    pub fn site(self) -> Option<SiteId> {
        if let Self::Within(site, _) = self { Some(site) } else { None }
    }

    /// The values, where they are integers.
    pub fn integers(self) -> Interval {
        if let Self::Integer(values) = self { values } else { Interval::ALL }
    }

    fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Unreached, kind) | (kind, Self::Unreached) => kind,
            (Self::Integer(a), Self::Integer(b)) => Self::Integer(a.join(b)),
            (Self::Within(site, a), Self::Within(same, b)) if site == same => Self::Within(site, a.join(b)),
            _ if self.may_be_address() || other.may_be_address() => Self::Any,
            _ => Self::Number,
        }
    }

    fn widened(self, old: Self) -> Self {
        match (self, old) {
            (Self::Integer(new), Self::Integer(old)) => Self::Integer(new.widened(old)),
            (Self::Within(site, new), Self::Within(_, old)) => Self::Within(site, new.widened(old)),
            _ => self,
        }
    }

    fn noted(self, note: Note) -> Self {
        match self {
            Self::Unreached | Self::Integer(_) => self,
            _ if note.has(Note::INTEGER) => Self::INTEGER,
            Self::Within(site, offsets) if note.has(Note::ADDRESS) || note.has(Note::WHOLE) => {
                Self::Within(site, offsets.clamp(Interval::I32))
            }
            _ => self,
        }
    }

    /// This value plus `count` times `stride`.
    fn moved(self, count: Self, stride: i64) -> Self {
        match (self, count) {
            (Self::Integer(a), Self::Integer(b)) => Self::Integer(a.plus(b.times(stride))),
            (Self::Within(site, a), _) if a.is_within(Interval::I32) => {
                Self::Within(site, a.plus(count.integers().times(stride)))
            }
            (Self::Within(site, _), _) => Self::Within(site, Interval::ALL),
            (Self::Any, _) => Self::Any,
            _ => Self::Number,
        }
    }
}

/// How often a join may grow before it is widened.
const EXACT_GROWTHS: u8 = 3;

pub fn infer(graph: &mut Graph) {
    let mut users: SecondaryMap<NodeId, Vec<NodeId>> = SecondaryMap::new();
    for (id, node) in &graph.nodes {
        node.operands.iter().for_each(|&operand| users[operand].push(id));
    }
    let mut growths: SecondaryMap<NodeId, u8> = SecondaryMap::new();
    let mut queue: VecDeque<NodeId> = graph.nodes.keys().collect();
    let mut queued: EntitySet<NodeId> = EntitySet::new();
    queued.extend(graph.nodes.keys());
    // The result of a function that never returns must not vanish from a join: a site is known only below its statement.
    let mut unseeded = graph.nodes.keys();
    loop {
        let (id, kind) = match queue.pop_front() {
            Some(id) => (id, graph.derive(id)),
            None => match unseeded.find(|&id| graph.kind(id) == Kind::Unreached) {
                Some(id) => (id, Kind::Integer(Interval::ZERO)),
                None => return,
            },
        };
        queued.remove(id);
        let node = &mut graph.nodes[id];
        let mut kind = node.kind.join(kind);
        if kind == node.kind {
            continue;
        }
        if matches!(node.rule, Rule::Phi | Rule::Shared) {
            growths[id] = growths[id].saturating_add(1);
            if growths[id] > EXACT_GROWTHS {
                kind = kind.widened(node.kind);
            }
        }
        node.kind = kind;
        queue.extend(users[id].iter().filter(|&&user| queued.insert(user)));
    }
}

impl Graph<'_> {
    fn derive(&self, id: NodeId) -> Kind {
        let node = &self.nodes[id];
        let mut operands = node.operands.iter().map(|&operand| self.kind(operand));
        let kind = match node.rule {
            Rule::Int(value) => Kind::Integer(Interval::point(value)),
            Rule::Nil => Kind::Number,
            Rule::Given(kind) => kind,
            Rule::Fresh => Kind::Any,
            Rule::Origin(site) => Kind::Within(site, Interval::ZERO),
            Rule::Select => operands.skip(1).fold(Kind::Unreached, Kind::join),
            Rule::Phi | Rule::Noted | Rule::Divisor | Rule::Received => operands.fold(Kind::Unreached, Kind::join),
            Rule::Shared => match operands.fold(Kind::Unreached, Kind::join) {
                Kind::Within(site, _) if !matches!(self.sites[site].storage, Storage::Static { .. }) => Kind::Any,
                kind => kind,
            },
            Rule::Apply(term) => {
                let a = operands.next().unwrap_or(Kind::Unreached);
                let b = operands.next().unwrap_or(a);
                if a == Kind::Unreached || b == Kind::Unreached { Kind::Unreached } else { self.apply(id, term, a, b) }
            }
        };
        kind.noted(node.note)
    }

    /// `b` is `a` again for an operator of one operand.
    fn apply(&self, id: NodeId, term: Term, a: Kind, b: Kind) -> Kind {
        let node = &self.nodes[id];
        let is_known = node.note.has(Note::INTEGER);
        let integers =
            |values| if is_known || (a.is_integer() && b.is_integer()) { Kind::Integer(values) } else { Kind::Number };
        match term {
            _ if is_test(term) => Kind::Integer(Interval::BOOL),
            Term::Widen => a,
            Term::Window(_) => Kind::Any,
            Term::Index(stride) => a.moved(b, stride.into()),
            Term::Binary(Binary::Add) if a.may_be_address() && b.may_be_address() => Kind::Any,
            Term::Binary(Binary::Add) if b.may_be_address() => b.moved(a, 1),
            Term::Binary(Binary::Add) => a.moved(b, 1),
            Term::Binary(Binary::Sub) => match (a, b) {
                (Kind::Within(site, a), Kind::Within(same, b))
                    if site == same && a.join(b).is_within(Interval::I32) =>
                {
                    Kind::Integer(a.binary(Binary::Sub, b))
                }
                (_, Kind::Within(..)) => Kind::Number,
                (_, Kind::Any) if self.nodes[node.operands[1]].note.has(Note::ADDRESS) => Kind::Number,
                (_, Kind::Any) if a.may_be_address() => Kind::Any,
                (Kind::Integer(a), Kind::Integer(b)) => Kind::Integer(a.binary(Binary::Sub, b)),
                _ => a.moved(b, -1),
            },
            Term::Binary(operator) if is_division(operator) && self.may_divide_by_zero(id) => Kind::Number,
            Term::Binary(operator) => integers(a.integers().binary(operator, b.integers())),
            Term::Unary(operator) if operator != Unary::Neg && node.note.has(Note::IDENTITY) => {
                integers(a.integers().clamp(Interval::of(operator)))
            }
            Term::Unary(operator) => integers(a.integers().unary(operator)),
            Term::FloatBinary(operator) if is_float_comparison(operator) => integers(Interval::BOOL),
            Term::FloatBinary(FloatBinary::Add32 | FloatBinary::Sub32 | FloatBinary::Mul32 | FloatBinary::Div32)
            | Term::FloatUnary(
                FloatUnary::SingleBits | FloatUnary::Sqrt32 | FloatUnary::FromSigned32 | FloatUnary::FromUnsigned32,
            ) => integers(Interval::U32),
            _ => integers(Interval::ALL),
        }
    }

    pub fn may_divide_by_zero(&self, division: NodeId) -> bool {
        let node = &self.nodes[division];
        let divisor = node.operands[1];
        !node.note.has(Note::INTEGER)
            && self.kind(divisor).integers().has(0)
            && self.nodes[self.unnoted(divisor)].rule != Rule::Divisor
    }
}

/// Whether the operator gives 1 or 0 for any values.
pub fn is_test(term: Term) -> bool {
    match term {
        Term::Unary(Unary::Not) | Term::Binary(Binary::And | Binary::Or) => true,
        Term::Binary(operator) => operator.is_comparison(),
        _ => false,
    }
}

pub fn is_division(operator: Binary) -> bool {
    matches!(operator, Binary::Div | Binary::Rem | Binary::UDiv | Binary::URem)
}

pub fn is_float_comparison(operator: FloatBinary) -> bool {
    use FloatBinary::{Eq, Eq32, Le, Le32, Lt, Lt32};
    matches!(operator, Eq | Lt | Le | Eq32 | Lt32 | Le32)
}
