//! What the ranges prove of each statement. A plan may count on it only in a program that keeps its aborts.

use crate::certificate::certify;
use crate::facts::Facts;
use crate::ids::StmtId;
use crate::outline::Outline;
use crate::plan::Plan;
use crate::source::Source;
use index_vec::{IndexVec, index_vec};
use pcc_checker::Refusal;
use pcc_prover::{Options, Proof, Verdict, prove};
use std::rc::Rc;

/// A verdict for each statement.
pub type Verdicts = Rc<IndexVec<StmtId, Verdict>>;

pub fn nothing_proved(outline: &Outline<'_>) -> Verdicts {
    index_vec![Verdict::default(); outline.len()].into()
}

/// Each statement with the number that the checker and the prover give it. Markers and blocks have none.
pub fn numbered<'a>(outline: &'a Outline<'_>) -> impl Iterator<Item = (StmtId, u32)> + 'a {
    outline.statements().filter(|&statement| outline.op(statement).is_statement()).zip(1..)
}

/// The proof under a plan that removes only what no run reaches. Its ranges fit any plan with the same `facts`.
pub fn survey(source: &Source<'_>, facts: Facts<'_>, assumed: &[u32]) -> Result<Proof, Refusal> {
    prove(&source.encoding, &certify(facts, &Plan::keeping(facts)).marks(), &Options { assumed, earlier: None })
}

pub fn verdicts_of(outline: &Outline<'_>, proof: &Proof) -> Verdicts {
    let mut verdicts = index_vec![Verdict::default(); outline.len()];
    numbered(outline).for_each(|(statement, number)| verdicts[statement] = proof.verdicts[number as usize]);
    verdicts.into()
}

/// What both say.
pub fn shared(one: &Verdicts, other: &Verdicts) -> Verdicts {
    let both = |(&one, &other): (&Verdict, &Verdict)| match (one.is_unreached, other.is_unreached) {
        (_, true) => one,
        (true, _) => Verdict { guard: one.guard.filter(|_| one.guard == other.guard), ..other },
        _ => Verdict {
            proved: one.proved && other.proved,
            is_storable: one.is_storable && other.is_storable,
            guard: one.guard.filter(|_| one.guard == other.guard),
            is_bounded: one.is_bounded && other.is_bounded,
            is_unreached: false,
        },
    };
    Rc::new(one.iter().zip(other.iter()).map(both).collect())
}
