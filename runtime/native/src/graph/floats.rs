//! A floating value is an integer to the program. This finds those that belong in floating registers; a wrong guess
//! costs only a move.

use super::kinds::is_float_comparison;
use super::{Graph, Interval, NodeId, Rule};
use cranelift_codegen::entity::SecondaryMap;
use pcc_format::instruction::Term;
use pcc_format::operator::{FloatBinary, FloatUnary};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Single,
    Double,
}

/// What an operator takes, and what it gives.
fn precisions(term: Term) -> (Option<Precision>, Option<Precision>) {
    use FloatBinary::{Add32, Div32, Eq32, Ldexp, Le32, Lt32, Mul32, Sub32};
    use FloatUnary as Unary;
    let (single, double) = (Some(Precision::Single), Some(Precision::Double));
    match term {
        Term::FloatBinary(Ldexp) => (None, double),
        Term::FloatBinary(Add32 | Sub32 | Mul32 | Div32) | Term::FloatUnary(Unary::Sqrt32) => (single, single),
        Term::FloatBinary(Eq32 | Lt32 | Le32) | Term::FloatUnary(Unary::ToSigned32 | Unary::ToUnsigned32) => {
            (single, None)
        }
        Term::FloatBinary(operator) if is_float_comparison(operator) => (double, None),
        Term::FloatUnary(Unary::ToSigned | Unary::ToUnsigned) => (double, None),
        Term::FloatUnary(Unary::FromSigned32 | Unary::FromUnsigned32) => (None, single),
        Term::FloatUnary(
            Unary::FromSigned | Unary::FromUnsigned | Unary::SingleFromSigned | Unary::SingleFromUnsigned,
        ) => (None, double),
        Term::FloatUnary(Unary::SingleBits) => (double, single),
        Term::FloatUnary(Unary::SingleValue) => (single, double),
        Term::FloatUnary(_) | Term::FloatBinary(_) => (double, double),
        _ => (None, None),
    }
}

/// Spreads each operator's precision over the nodes that only pass a value on.
pub fn mark(graph: &mut Graph) {
    let mut neighbours: SecondaryMap<NodeId, Vec<NodeId>> = SecondaryMap::new();
    let mut found = Vec::new();
    for (id, node) in graph.nodes.iter().filter(|(_, node)| node.is_needed) {
        if let Rule::Apply(term) = node.rule {
            let (taken, given) = precisions(term);
            found.extend(given.map(|precision| (id, precision)));
            found.extend(node.operands.iter().filter_map(|&operand| Some((operand, taken?))));
        } else {
            for &operand in node.operands.iter().skip(usize::from(node.rule == Rule::Select)) {
                neighbours[id].push(operand);
                neighbours[operand].push(id);
            }
        }
    }
    while let Some((id, precision)) = found.pop() {
        let node = &mut graph.nodes[id];
        let fits = precision == Precision::Double || node.kind.integers().is_within(Interval::U32);
        if node.precision.is_none() && node.kind.is_integer() && fits && !matches!(node.rule, Rule::Int(_)) {
            node.precision = Some(precision);
            found.extend(neighbours[id].iter().map(|&neighbour| (neighbour, precision)));
        }
    }
}
