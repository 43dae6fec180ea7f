//! Why statements stay: chains that end at an output or an effect.

use pcc_ir::Var;

/// How one statement of a chain serves the next, or why the last one has to stay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Because {
    /// The next statement reads this variable, which this one assigns or passes as an argument.
    Variable(Var),
    /// The next statement may read a cell that this one writes.
    Cell,
    /// The next statement is a call that receives what this one returns.
    Result,
    /// This is a branch, loop or block, and the next statement is inside it.
    Encloses,
    /// This is a jump out of the next statement, or a `return` from the procedure that the next one calls.
    Jumps,
    /// This is a call that leads to the next statement.
    Calls,
    /// This releases a block that the next statement allocates.
    Releases,
    /// The end: its value reaches this output.
    Output(Var),
    /// The end: it writes a cell that this output reaches.
    OutputCell(Var),
    /// The end: it is an effect.
    Effect,
    /// The end: it is a loop or a recursive call, which may run forever.
    MayNotEnd,
    /// The end: the rules in use keep every statement of its kind, or the analysis gave up on it.
    Rule,
}

/// One statement of a chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    /// Its index among [`Program::stmts`](pcc_ir::Program::stmts).
    pub statement: usize,
    /// Its part in the chain.
    pub because: Because,
}

/// The rest of a chain, in [`Reasons`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Chain(u32);

impl Chain {
    pub const END: Self = Self(u32::MAX);
}

/// All chains, sharing their tails.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reasons {
    links: Vec<(u32, Because, Chain)>,
    first: Vec<Chain>,
}

impl Reasons {
    pub fn new(statements: usize) -> Self {
        Self { links: Vec::with_capacity(statements), first: vec![Chain::END; statements] }
    }

    /// The chain of `statement` and then `rest`. A statement's first chain is the one that is reported.
    pub fn link(&mut self, statement: usize, because: Because, rest: Chain) -> Chain {
        let chain = Chain(self.links.len() as u32);
        self.links.push((statement as u32, because, rest));
        if self.first[statement] == Chain::END {
            self.first[statement] = chain;
        }
        chain
    }

    pub fn chain(&self, statement: usize) -> Vec<Link> {
        let link = |Chain(at): Chain| self.links.get(at as usize);
        let first = self.first.get(statement).copied().and_then(link);
        let chain: Vec<Link> = std::iter::successors(first, |&&(_, _, rest)| link(rest))
            .map(|&(statement, because, _)| Link { statement: statement as usize, because })
            .collect();
        if chain.is_empty() { vec![Link { statement, because: Because::Rule }] } else { chain }
    }
}
