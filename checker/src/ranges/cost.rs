//! Bounds on what the optimized program costs. `u64::MAX` stands for no bound.

/// What a way through a procedure has cost so far, as if no open loop had gone round yet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cost {
    pub steps: u64,
    /// The cells or bytes that it holds more than at the procedure's start.
    pub bytes: u64,
}

impl Cost {
    pub const UNBOUNDED: Self = Self { steps: u64::MAX, bytes: u64::MAX };

    pub fn max(self, other: Self) -> Self {
        Self { steps: self.steps.max(other.steps), bytes: self.bytes.max(other.bytes) }
    }

    pub fn plus(self, other: Self) -> Self {
        Self { steps: self.steps.saturating_add(other.steps), bytes: self.bytes.saturating_add(other.bytes) }
    }

    /// What `rounds` rounds cost, if each goes from `head` to this.
    pub fn repeated(self, head: Self, rounds: u64) -> Self {
        let all = |back: u64, head| back.saturating_sub(head).saturating_mul(rounds);
        Self { steps: all(self.steps, head.steps), bytes: all(self.bytes, head.bytes) }
    }
}

/// What a procedure, with its callees, may do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    /// The most that it has cost at any point.
    pub worst: Cost,
    /// The most bytes that it leaves allocated.
    pub retains: u64,
    /// The most calls that it has in progress at once.
    pub depth: u32,
    /// The locations that it writes, by their number modulo 64.
    pub writes: u64,
    /// It ends blocks that it did not make.
    pub releases: bool,
}

impl Summary {
    /// What is assumed of a procedure that is not checked yet.
    pub const UNKNOWN: Self =
        Self { worst: Cost::UNBOUNDED, retains: u64::MAX, depth: 0, writes: u64::MAX, releases: true };
}

/// The most that a run of the optimized program takes, or in a module that one call of an export takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bound {
    /// Statements executed.
    pub steps: u64,
    /// Calls in progress at once.
    pub depth: u64,
    /// Bytes held at once, or cells in whilep. In a module: those held after loading, and those that one call adds.
    pub bytes: u64,
}
