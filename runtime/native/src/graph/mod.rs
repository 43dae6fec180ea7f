//! The whole program in single-assignment form, with small procedures inlined, and what is known of each value.

mod build;
mod chain;
mod floats;
mod interval;
mod kinds;
mod uses;

pub use chain::{Chain, Step};
pub use floats::Precision;
pub use interval::Interval;
pub use kinds::{Kind, is_division, is_test};
pub use uses::address_operands;

use crate::read::{Listing, Statement};
use cranelift_codegen::entity::{PrimaryMap, entity_impl};
use pcc_format::instruction::Term;
use pcc_format::note::Note;

macro_rules! indices {
    ($($name:ident),*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);
        entity_impl!($name);
    )*};
}

indices!(NodeId, BlockId, SiteId, FunctionId);

/// How a value comes about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Int(i64),
    Nil,
    /// An operator on the operands.
    Apply(Term),
    /// The second operand if the first is true, else the third.
    Select,
    /// The operand, of which the note says more here.
    Noted,
    /// The operand, after `@check_divisor` has passed it.
    Divisor,
    /// One operand for each way into a block.
    Phi,
    /// A parameter, a function's result or a global: any of the operands, which lie in any function.
    Shared,
    /// What a statement takes out of its one operand, which is `Shared`.
    Received,
    /// What a statement gives, of this kind.
    Given(Kind),
    /// The start of a new block whose length is not a literal.
    Fresh,
    /// The start of the site's latest block.
    Origin(SiteId),
}

pub struct Node {
    pub rule: Rule,
    pub operands: Vec<NodeId>,
    pub note: Note,
    /// A variable has held it, so it may have many users. Any other operator has one.
    pub is_named: bool,
    pub kind: Kind,
    /// Its value is computed. An address that only leads to accesses is not: see [`Chain`].
    pub is_needed: bool,
    /// It is best kept in a floating register.
    pub precision: Option<Precision>,
}

pub enum Action<'a> {
    /// A statement begins. Only code that counts has these.
    Step {
        has_check: bool,
    },
    /// A variable takes this value.
    Define(NodeId),
    ReadGlobal {
        global: u32,
        result: NodeId,
    },
    WriteGlobal {
        global: u32,
        value: NodeId,
    },
    /// The limit on depth must allow a call from inside this many inlined calls.
    CheckDepth {
        nesting: u32,
    },
    Call {
        callee: FunctionId,
        nesting: u32,
        arguments: Vec<NodeId>,
        result: NodeId,
    },
    /// Any statement but an assignment, a call or a jump.
    Do(Operation<'a>),
}

pub struct Operation<'a> {
    pub statement: &'a Statement,
    pub operands: Vec<NodeId>,
    pub result: NodeId,
}

/// A way into a block, and its place among the block's predecessors.
#[derive(Clone, Copy)]
pub struct Edge {
    pub to: BlockId,
    pub index: usize,
}

#[derive(Clone, Copy, Default)]
pub enum Exit {
    Jump(Edge),
    Branch(NodeId, Edge, Edge),
    Return(NodeId),
    /// The main program ends.
    #[default]
    End,
}

#[derive(Default)]
pub struct Block<'a> {
    pub predecessors: Vec<BlockId>,
    pub phis: Vec<NodeId>,
    pub actions: Vec<Action<'a>>,
    pub exit: Exit,
    pub is_loop_head: bool,
}

pub struct Function {
    pub parameters: Vec<NodeId>,
    pub result: NodeId,
    /// Each comes after those that dominate it.
    pub blocks: Vec<BlockId>,
    pub is_recursive: bool,
    /// A call of it may end a block that has a descriptor.
    pub may_end_blocks: bool,
}

/// Where the blocks of a site lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// The site runs at most once. Its block lies this far into the statics, and has this descriptor.
    Static {
        position: u32,
        tag: u32,
    },
    /// In the function's frame, with no descriptor.
    Frame,
    Heap,
}

/// A statement that makes blocks of one length.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub length: u32,
    pub storage: Storage,
    pub is_read_only: bool,
    /// A block may have ended when a value of this site's [`Kind::Within`] is used.
    pub is_mortal: bool,
    /// Its blocks never hold an address.
    pub is_plain: bool,
}

#[derive(Default)]
pub struct Graph<'a> {
    pub nodes: PrimaryMap<NodeId, Node>,
    pub blocks: PrimaryMap<BlockId, Block<'a>>,
    pub sites: PrimaryMap<SiteId, Site>,
    /// The main program is first.
    pub functions: PrimaryMap<FunctionId, Function>,
    /// The program's globals, then one for each input.
    pub globals: Vec<NodeId>,
    pub static_sites: u32,
    /// Some statement may put an address in memory.
    pub stores_addresses: bool,
}

impl<'a> Graph<'a> {
    /// `counts` adds what counts steps and checks, and tests the depth at every call.
    pub fn new(listing: &'a Listing, counts: bool) -> Self {
        let mut graph = build::build(listing, counts);
        kinds::infer(&mut graph);
        uses::trace(&mut graph);
        floats::mark(&mut graph);
        graph
    }

    fn add(&mut self, rule: Rule, operands: Vec<NodeId>, note: Note) -> NodeId {
        let kind = Kind::Unreached;
        self.nodes.push(Node { rule, operands, note, is_named: false, kind, is_needed: false, precision: None })
    }

    pub fn kind(&self, node: NodeId) -> Kind {
        self.nodes[node].kind
    }

    /// The value, if it is always one integer.
    pub fn constant(&self, node: NodeId) -> Option<i64> {
        if let Kind::Integer(values) = self.kind(node) { values.only() } else { None }
    }

    /// The node that `node` only adds notes to.
    pub fn unnoted(&self, mut node: NodeId) -> NodeId {
        while self.nodes[node].rule == Rule::Noted {
            node = self.nodes[node].operands[0];
        }
        node
    }
}
