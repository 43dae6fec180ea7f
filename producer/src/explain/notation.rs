//! All that `explain` shows differently under the paper's rules.

use pcc_checker::trace::Site;
use pcc_ir::{Heap, Program};

pub struct Notation {
    /// Whether a store can end a cell's life.
    pub overwrites: bool,
    /// Whether the derivation names the plan's rules and shows `pts` whole, with addresses alone.
    pub derives_by_plan: bool,
    /// A site's name, unless it is named for the line that allocates it.
    pub site: fn(&Site) -> Option<String>,
    /// What follows a site's name for this field of a `cons`.
    pub field: fn(usize) -> String,
}

const OURS: Notation =
    Notation { overwrites: true, derives_by_plan: false, site: |_| None, field: |field| format!("+{field}") };

const PAPERS: Notation = Notation {
    overwrites: false,
    derives_by_plan: true,
    site: |site| Some(format!("a{}{}", if site.is_single { '¹' } else { '⁺' }, subscript(site.cells.len()))),
    field: |field| format!(",{}", subscript(field + 1)),
};

impl Notation {
    pub fn of(program: &Program) -> &'static Self {
        if program.heap == Heap::Paper { &PAPERS } else { &OURS }
    }
}

fn subscript(number: usize) -> String {
    let lower = |digit: char| char::from_u32('₀' as u32 + digit.to_digit(10)?);
    number.to_string().chars().filter_map(lower).collect()
}
