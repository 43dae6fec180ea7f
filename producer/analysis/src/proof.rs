//! What the ranges prove of each statement. A plan may count on it only in a program that keeps its aborts.

use crate::ids::StmtId;
use crate::outline::Outline;
use index_vec::{IndexVec, index_vec};
use std::rc::Rc;

/// What is proved of one statement.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Verdict {
    pub proved: bool,
    pub is_storable: bool,
    pub guard: Option<bool>,
    pub is_bounded: bool,
}

/// A verdict for each statement.
pub type Verdicts = Rc<IndexVec<StmtId, Verdict>>;

pub fn nothing_proved(outline: &Outline<'_>) -> Verdicts {
    index_vec![Verdict::default(); outline.len()].into()
}
