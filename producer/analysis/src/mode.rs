//! The one seam between the default rules and the paper's: all that differs is an entry of [`Mode`].

use crate::domain::{Domain, SetId, Sites, Value};
use crate::facts::Facts;
use crate::ids::StmtId;
use crate::liveness::{Liveness, Need};
use crate::outline::Outline;
use crate::paper::PAPER;
use crate::plan::{Decision, Fate};
use pcc_ir::Heap;

pub struct Mode {
    /// Sites come in pairs, for the first block of a length and for the rest, and none is ever removed.
    pub reuses_blocks: bool,
    /// Every cell is tracked and no set is widened or merged, even where that gains nothing.
    pub is_exhaustive: bool,
    pub folds_guards: bool,
    /// A store can be dead because a later one overwrites it.
    pub overwrites: bool,
    pub add_sites: fn(&mut Sites, &Outline<'_>),
    /// What a variable or cell keeps of a value.
    pub stored: fn(Value) -> Value,
    /// The addresses of a set, moved by a count of steps; no count stands for any.
    pub moved: fn(&mut Domain, SetId, Option<i64>, u32) -> SetId,
    /// What is needed of a statement that is no effect, even if nothing depends on it.
    pub always_needs: fn(Facts<'_>, StmtId) -> Option<Need>,
    /// What becomes of a statement and its operands.
    pub decide: fn(&Liveness, Facts<'_>, StmtId, &mut Vec<Fate>) -> Decision,
}

const DEFAULT: Mode = Mode {
    reuses_blocks: false,
    is_exhaustive: false,
    folds_guards: true,
    overwrites: true,
    add_sites: Sites::add_one_each,
    stored: |value| value,
    moved: |domain, set, count, step| domain.sets.map(set, |address| domain.sites.moved(address, count, step)),
    always_needs: |_, _| None,
    decide: Liveness::decide,
};

impl Mode {
    pub const fn of(heap: Heap) -> &'static Self {
        if let Heap::Paper = heap { &PAPER } else { &DEFAULT }
    }
}
