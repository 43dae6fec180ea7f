//! A certificate as plain data, in the order of its bits. Tests alter one to play a dishonest producer.

mod certify;
mod write;

pub use crate::domain::Integers;
pub(crate) use certify::certify;
pub use pcc_format::certificate::Tag;

/// What the checker cannot work out for itself. The manual gives the meaning of each part.
#[derive(Clone, Debug, Default)]
pub struct Certificate {
    /// The sites but for the pool. On the paper's heap each stands for a pair.
    pub sites: Vec<Site>,
    /// On a numbered heap, a type with the addresses that a number may give.
    pub exposed: Option<Type>,
    /// The globals, the pool's cell, and each site's cells.
    pub cells: Vec<Cell>,
    /// One for each procedure but the main program.
    pub signatures: Vec<Signature>,
    /// What is read in step with the code.
    pub steps: Vec<Step>,
    /// The sets that types name.
    pub sets: Vec<Vec<Pointee>>,
    /// If the program keeps its aborts, the second layer's bytes. With none, nothing is proved.
    pub ranges: Option<Vec<u8>>,
}

/// An allocation site.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    /// The number of fields of a `cons`, or the layout of an `alloc`.
    pub shape: u16,
    /// Whether it is single, and whether it is removed. The paper's sites say neither.
    pub marks: Option<(bool, bool)>,
}

/// A cell's class, with its program-wide type.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum Cell {
    Fixed(Type),
    Shared(Type),
    Private,
}

/// What callers may assume of a procedure.
#[derive(Clone, Debug)]
pub struct Signature {
    /// What becomes of it.
    pub status: Status,
    /// Those of its parameters, then that of its result.
    pub types: Vec<Type>,
}

/// What becomes of a procedure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Status {
    Kept,
    Removed,
    Unreachable,
    /// With the shared cells that it touches, reads, writes and leaves stale.
    Recursive([u64; 4]),
}

/// One entry among those that go with the code.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// A statement's rule, and the rule that is the default where it stands.
    Rule(Tag, Tag),
    /// A choice that the rule leaves open.
    Bit(bool),
    /// An allocation's site: an earlier one, or else the next.
    Site(Option<u32>),
    /// A local whose initial 0 is needed, as its distance from the one before.
    Zeroed(u32),
    /// A location, as its distance from the one before, and what a loop's invariant adds to its type.
    Invariant(i64, Type),
    /// It has no bits, but the sets that the procedure spelled out can no longer be referred to.
    EndOfProcedure,
}

/// What a location may hold, and whether the optimized program may disagree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Type {
    pub integers: Integers,
    pub may_be_nil: bool,
    /// An index into [`Certificate::sets`].
    pub set: Option<u32>,
    pub is_stale: bool,
}

/// An abstract address.
#[derive(Clone, Debug)]
pub struct Pointee {
    /// Its site. 0 is the pool.
    pub site: u32,
    /// The fields that lead to the array that it lies in.
    pub arrays: Vec<u32>,
    /// Whether the layout there has a form that could hold further arrays.
    pub could_descend: bool,
    /// Its offset in that array or site.
    pub offset: Offset,
}

/// Where in its region an address lies.
#[derive(Clone, Copy, Debug)]
pub enum Offset {
    /// The region repeats with every unit, so there is nothing to say.
    Implied,
    /// It is not known.
    Anywhere,
    /// Here.
    At(i32),
}
