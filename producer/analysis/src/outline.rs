//! The program's statements and operands in flat tables, with the structure that the analyses look up. They pass over
//! it many times, which is much slower through the program's own boxes.

use crate::unassigned::unassigned_reads;
use pcc_ir::{Heap, Op, Program, Stmt, Term, Var};
use std::ops::Range;

pub struct Outline<'a> {
    pub program: &'a Program,
    stmts: Vec<&'a Stmt>,
    ops: Vec<Op>,
    places: Vec<Place>,
    /// Each procedure's statements.
    pub bodies: Vec<Range<usize>>,
    /// The procedures that call each other, callees first.
    pub groups: Vec<Group>,
    pub group_of: Vec<usize>,
    /// For each procedure, the locals whose initial 0 may be read.
    pub zeroed_locals: Vec<Vec<u32>>,
    /// Operands are numbered through the whole program. Both tables end with an entry for where the last one ends.
    first_operands: Vec<u32>,
    operands: Vec<Operand>,
    terms: Vec<Term>,
    /// Each occurrence of a variable in an operand.
    pub vars: Vec<Var>,
}

#[derive(Clone, Copy)]
struct Operand {
    statement: u32,
    first_term: u32,
    first_var: u32,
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
}

impl<'a> Outline<'a> {
    pub fn new(program: &'a Program) -> Self {
        let (groups, count) = (groups(program), program.procedures.iter().map(|procedure| procedure.body.len()).sum());
        let mut outline = Self {
            program,
            stmts: Vec::with_capacity(count),
            ops: Vec::with_capacity(count),
            places: Vec::with_capacity(count),
            bodies: Vec::new(),
            group_of: (0..).zip(&groups).flat_map(|(index, group)| group.members.clone().map(move |_| index)).collect(),
            groups,
            zeroed_locals: Vec::new(),
            first_operands: Vec::with_capacity(count + 1),
            operands: Vec::new(),
            terms: Vec::new(),
            vars: Vec::new(),
        };
        let mut open = Vec::new();
        for procedure in &program.procedures {
            let start = outline.len();
            procedure.body.iter().for_each(|stmt| outline.add(stmt, &mut open));
            outline.bodies.push(start..outline.len());
        }
        outline.first_operands.push(outline.operands.len() as u32);
        outline.begin_operand();
        outline.zeroed_locals =
            (0..outline.bodies.len()).map(|procedure| unassigned_reads(&outline, procedure)).collect();
        outline
    }

    fn add(&mut self, stmt: &'a Stmt, open: &mut Vec<u32>) {
        let (index, parent) = (self.len() as u32, open.last().copied());
        let enclosing_loop = parent.and_then(|parent| match self.op(parent as usize) {
            Op::While => Some(parent),
            _ => self.places[parent as usize].enclosing_loop,
        });
        let mut partner = index;
        match stmt.op {
            Op::If | Op::While | Op::Block => open.push(index),
            Op::Break(depth) | Op::Continue(depth) => partner = open[open.len() - 1 - depth as usize],
            Op::End => self.places[open.pop().expect("structure nests") as usize].partner = index,
            _ => {}
        }
        self.first_operands.push(self.operands.len() as u32);
        for operand in &stmt.operands {
            self.begin_operand();
            self.terms.extend_from_slice(operand.terms());
            self.vars.extend(operand.vars());
        }
        if let Op::Constant { .. } = stmt.op {
            // Its length stands in as an operand, which makes it an allocation like any other.
            self.begin_operand();
            self.terms.push(Term::Int(stmt.data.len() as i64));
        }
        self.places.push(Place { procedure: self.bodies.len() as u32, parent, enclosing_loop, partner });
        self.stmts.push(stmt);
        self.ops.push(stmt.op);
    }

    fn begin_operand(&mut self) {
        let (first_term, first_var) = (self.terms.len() as u32, self.vars.len() as u32);
        self.operands.push(Operand { statement: self.len() as u32, first_term, first_var });
    }

    pub fn len(&self) -> usize {
        self.ops.len()
    }

    pub fn op(&self, statement: usize) -> Op {
        self.ops[statement]
    }

    /// The length of a `@data`.
    pub fn data_bytes(&self, statement: usize) -> u32 {
        self.stmts[statement].data.len() as u32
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
        self.first_operand(statement)..self.first_operand(statement + 1)
    }

    pub fn first_operand(&self, statement: usize) -> usize {
        self.first_operands[statement] as usize
    }

    pub fn operand_count(&self) -> usize {
        self.operands.len() - 1
    }

    pub fn owner(&self, operand: usize) -> usize {
        self.operands[operand].statement as usize
    }

    pub fn terms(&self, operand: usize) -> &[Term] {
        &self.terms[self.operands[operand].first_term as usize..self.operands[operand + 1].first_term as usize]
    }

    pub fn as_int(&self, operand: usize) -> Option<i64> {
        if let [Term::Int(literal)] = *self.terms(operand) { Some(literal) } else { None }
    }

    /// Where the variables of some operands are in [`Outline::vars`].
    pub fn occurrences(&self, operands: Range<usize>) -> Range<usize> {
        self.operands[operands.start].first_var as usize..self.operands[operands.end].first_var as usize
    }

    pub fn reads(&self, statement: usize) -> &[Var] {
        &self.vars[self.occurrences(self.operands(statement))]
    }

    /// The operands under which a statement's writes to the heap are recorded: one for each field of a `cons`, and
    /// otherwise the first. A `@copy` is treated apart.
    pub fn writes(&self, statement: usize) -> Range<usize> {
        let first = self.first_operand(statement);
        match self.op(statement) {
            Op::Cons { .. } => self.operands(statement),
            Op::Store { .. } | Op::Fill { .. } | Op::Data { .. } => first..first + 1,
            _ if self.allocates(statement) => first..first + 1,
            _ => first..first,
        }
    }

    pub fn allocates(&self, statement: usize) -> bool {
        matches!(self.op(statement), Op::Cons { .. } | Op::Alloc { .. } | Op::Constant { .. } | Op::Borrow { .. })
    }

    /// Whether a statement moves bytes in bulk, within the heap or to the firmware. Its cells are never tracked.
    pub fn moves_in_bulk(&self, statement: usize) -> bool {
        matches!(self.op(statement), Op::Copy | Op::Import { .. } | Op::GiveBack(_))
    }

    /// The operands that a statement's check reads: all but a value that it stores.
    pub fn checked_operands(&self, statement: usize) -> impl Iterator<Item = usize> + use<> {
        let stored = matches!(self.op(statement), Op::Store { .. } | Op::Fill { .. });
        let value = stored.then(|| self.first_operand(statement) + 1);
        self.operands(statement).filter(move |&operand| Some(operand) != value)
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
