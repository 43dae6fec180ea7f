//! The program's statements in one list, with the structure that the analyses look up.

use crate::unassigned::unassigned_reads;
use pcc_ir::{Heap, Op, Program, Stmt, Var};
use std::ops::Range;

pub struct Outline<'a> {
    pub program: &'a Program,
    pub stmts: Vec<&'a Stmt>,
    places: Vec<Place>,
    /// Each procedure's statements.
    pub bodies: Vec<Range<usize>>,
    /// The procedures that call each other, callees first.
    pub groups: Vec<Group>,
    pub group_of: Vec<usize>,
    /// For each procedure, the locals whose initial 0 may be read.
    pub zeroed_locals: Vec<Vec<u32>>,
    /// Operands are numbered through the whole program. This is each one's statement.
    owners: Vec<u32>,
}

pub struct Group {
    pub members: Range<usize>,
    pub is_recursive: bool,
}

#[derive(Clone, Copy)]
struct Place {
    procedure: u32,
    parent: Option<u32>,
    enclosing_loop: Option<u32>,
    partner: u32,
    first_operand: u32,
}

impl<'a> Outline<'a> {
    pub fn new(program: &'a Program) -> Self {
        let stmts: Vec<&Stmt> = program.stmts().collect();
        let mut places: Vec<Place> = Vec::with_capacity(stmts.len());
        let (mut bodies, mut owners, mut open) = (Vec::new(), Vec::new(), Vec::<u32>::new());
        for (procedure, definition) in (0..).zip(&program.procedures) {
            let start = places.len();
            for stmt in &definition.body {
                let (index, parent) = (places.len() as u32, open.last().copied());
                let enclosing_loop = parent.and_then(|parent| match stmts[parent as usize].op {
                    Op::While => Some(parent),
                    _ => places[parent as usize].enclosing_loop,
                });
                let mut partner = index;
                match stmt.op {
                    Op::If | Op::While | Op::Block => open.push(index),
                    Op::Break(depth) | Op::Continue(depth) => partner = open[open.len() - 1 - depth as usize],
                    Op::End => places[open.pop().expect("structure nests") as usize].partner = index,
                    _ => {}
                }
                places.push(Place { procedure, parent, enclosing_loop, partner, first_operand: owners.len() as u32 });
                owners.extend(stmt.operands.iter().map(|_| index));
            }
            bodies.push(start..places.len());
        }
        let groups = groups(program);
        let group_of =
            (0..).zip(&groups).flat_map(|(index, group)| group.members.clone().map(move |_| index)).collect();
        let zeroed_locals = (0..bodies.len()).map(|procedure| unassigned_reads(program, procedure)).collect();
        Self { program, stmts, places, bodies, groups, group_of, zeroed_locals, owners }
    }

    pub fn len(&self) -> usize {
        self.stmts.len()
    }

    pub fn op(&self, statement: usize) -> Op {
        self.stmts[statement].op
    }

    pub fn main(&self) -> usize {
        self.bodies.len() - 1
    }

    pub fn is_paper(&self) -> bool {
        self.program.heap == Heap::Paper
    }

    pub fn procedure(&self, statement: usize) -> usize {
        self.places[statement].procedure as usize
    }

    pub fn group(&self, statement: usize) -> usize {
        self.group_of[self.procedure(statement)]
    }

    pub fn is_recursive(&self, procedure: usize) -> bool {
        self.groups[self.group_of[procedure]].is_recursive
    }

    /// The innermost construct around a statement. That of an `Else` or `End` is the one that it belongs to.
    pub fn parent(&self, statement: usize) -> Option<usize> {
        self.places[statement].parent.map(|parent| parent as usize)
    }

    pub fn enclosing_loop(&self, statement: usize) -> Option<usize> {
        self.places[statement].enclosing_loop.map(|head| head as usize)
    }

    /// The `End` of a construct, the construct that a jump names, or else the statement itself.
    pub fn partner(&self, statement: usize) -> usize {
        self.places[statement].partner as usize
    }

    pub fn callee(&self, statement: usize) -> Option<usize> {
        if let Op::Call { procedure, .. } = self.op(statement) { Some(procedure as usize) } else { None }
    }

    /// The numbers of a statement's operands.
    pub fn operands(&self, statement: usize) -> Range<usize> {
        let first = self.first_operand(statement);
        first..first + self.stmts[statement].operands.len()
    }

    pub fn first_operand(&self, statement: usize) -> usize {
        self.places[statement].first_operand as usize
    }

    pub fn operand_count(&self) -> usize {
        self.owners.len()
    }

    pub fn owner(&self, operand: usize) -> usize {
        self.owners[operand] as usize
    }

    /// The operands under which a statement's writes to the heap are recorded: one for each field of a `cons`, and
    /// otherwise the first. A `@copy` is treated apart.
    pub fn writes(&self, statement: usize) -> Range<usize> {
        let first = self.first_operand(statement);
        match self.op(statement) {
            Op::Cons { .. } => self.operands(statement),
            Op::Alloc { .. } | Op::Store { .. } | Op::Fill { .. } | Op::Data { .. } => first..first + 1,
            _ => first..first,
        }
    }

    pub fn allocates(&self, statement: usize) -> bool {
        matches!(self.op(statement), Op::Cons { .. } | Op::Alloc { .. })
    }

    pub fn global_target(&self, statement: usize) -> Option<u32> {
        if let Some(Var::Global(global)) = self.op(statement).target() { Some(global) } else { None }
    }
}

fn groups(program: &Program) -> Vec<Group> {
    let group = |members: Vec<usize>| {
        let first = members[0];
        let is_recursive = members.len() > 1 || program.procedures[first].callees().any(|callee| callee == first);
        Group { members: first..first + members.len(), is_recursive }
    };
    let mut groups: Vec<Group> = program.call_groups().into_iter().map(group).collect();
    groups.sort_unstable_by_key(|group| group.members.start);
    groups
}
