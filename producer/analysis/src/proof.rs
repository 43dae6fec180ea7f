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

/// The certificate of a program that keeps its aborts: the marks, then the ranges.
pub fn join_layers(marks: &[u8], ranges: &[u8]) -> Vec<u8> {
    let mut certificate = Vec::new();
    pcc_format::bytes::write_section(&mut certificate, marks);
    certificate.extend_from_slice(ranges);
    certificate
}
