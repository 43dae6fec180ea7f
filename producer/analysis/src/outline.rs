//! The program's statements and operands in flat tables, with the structure that the analyses look up. They pass over
//! it many times, which is much slower through the program's own boxes.

use crate::ids::{CellId, GroupId, Ids, OperandId, ProcId, StmtId};
use crate::mode::Mode;
use crate::unassigned::unassigned_reads;
use index_vec::IndexVec;
use pcc_ir::{Op, Procedure, Program, Stmt, Term, Var};
use std::ops::Range;

pub struct Outline<'a> {
    pub program: &'a Program,
    pub mode: &'static Mode,
    stmts: IndexVec<StmtId, &'a Stmt>,
    ops: IndexVec<StmtId, Op>,
    places: IndexVec<StmtId, Place>,
    /// Each procedure's statements.
    bodies: IndexVec<ProcId, Ids<StmtId>>,
    /// The procedures that call each other, callees first.
    pub groups: IndexVec<GroupId, Group>,
    pub group_of: IndexVec<ProcId, GroupId>,
    /// For each procedure, the locals whose initial 0 may be read.
    pub zeroed_locals: IndexVec<ProcId, Vec<u32>>,
    /// Operands are numbered through the whole program. Both tables end with an entry for where the last one ends.
    first_operands: IndexVec<StmtId, OperandId>,
    operands: IndexVec<OperandId, Operand>,
    terms: Vec<Term>,
    /// Each occurrence of a variable in an operand.
    pub vars: Vec<Var>,
}

#[derive(Clone, Copy)]
struct Operand {
    statement: StmtId,
    first_term: u32,
    first_var: u32,
}

pub struct Group {
    pub members: Ids<ProcId>,
    pub is_recursive: bool,
}

#[derive(Clone, Copy)]
struct Place {
    procedure: ProcId,
    parent: Option<StmtId>,
    enclosing_loop: Option<StmtId>,
    partner: StmtId,
}

impl<'a> Outline<'a> {
    pub fn new(program: &'a Program) -> Self {
        let (groups, count) = (groups(program), program.procedures.iter().map(|procedure| procedure.body.len()).sum());
        let mut outline = Self {
            program,
            mode: Mode::of(program.heap),
            stmts: IndexVec::with_capacity(count),
            ops: IndexVec::with_capacity(count),
            places: IndexVec::with_capacity(count),
            bodies: IndexVec::new(),
            group_of: groups.iter_enumerated().flat_map(|(id, group)| group.members.clone().map(move |_| id)).collect(),
            groups,
            zeroed_locals: IndexVec::new(),
            first_operands: IndexVec::with_capacity(count + 1),
            operands: IndexVec::new(),
            terms: Vec::new(),
            vars: Vec::new(),
        };
        let mut open = Vec::new();
        for procedure in &program.procedures {
            let start = outline.ops.next_idx();
            procedure.body.iter().for_each(|stmt| outline.add(stmt, &mut open));
            outline.bodies.push(Ids::new(start, procedure.body.len()));
        }
        outline.first_operands.push(outline.operands.next_idx());
        outline.begin_operand();
        outline.zeroed_locals = outline.procedures().map(|procedure| unassigned_reads(&outline, procedure)).collect();
        outline
    }

    fn add(&mut self, stmt: &'a Stmt, open: &mut Vec<StmtId>) {
        let (index, parent) = (self.ops.next_idx(), open.last().copied());
        let enclosing_loop = parent.and_then(|parent| match self.op(parent) {
            Op::While => Some(parent),
            _ => self.places[parent].enclosing_loop,
        });
        let mut partner = index;
        match stmt.op {
            Op::If | Op::While | Op::Block => open.push(index),
            Op::Break(depth) | Op::Continue(depth) => partner = open[open.len() - 1 - depth as usize],
            Op::End => self.places[open.pop().expect("structure nests")].partner = index,
            _ => {}
        }
        self.first_operands.push(self.operands.next_idx());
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
        self.places.push(Place { procedure: self.bodies.next_idx(), parent, enclosing_loop, partner });
        self.stmts.push(stmt);
        self.ops.push(stmt.op);
    }

    fn begin_operand(&mut self) {
        let (first_term, first_var) = (self.terms.len() as u32, self.vars.len() as u32);
        self.operands.push(Operand { statement: self.ops.next_idx(), first_term, first_var });
    }

    pub fn len(&self) -> usize {
        self.ops.len()
    }

    pub fn statements(&self) -> Ids<StmtId> {
        Ids::first(self.len())
    }

    /// The main program comes last.
    pub fn procedures(&self) -> Ids<ProcId> {
        Ids::first(self.bodies.len())
    }

    pub fn body(&self, procedure: ProcId) -> Ids<StmtId> {
        self.bodies[procedure].clone()
    }

    pub fn definition(&self, procedure: ProcId) -> &'a Procedure {
        &self.program.procedures[procedure.index()]
    }

    pub fn op(&self, statement: StmtId) -> Op {
        self.ops[statement]
    }

    /// The length of a `@data`.
    pub fn data_bytes(&self, statement: StmtId) -> u32 {
        self.stmts[statement].data.len() as u32
    }

    pub fn main(&self) -> ProcId {
        self.bodies.last_idx()
    }

    pub fn procedure(&self, statement: StmtId) -> ProcId {
        self.places[statement].procedure
    }

    pub fn group(&self, statement: StmtId) -> GroupId {
        self.group_of[self.procedure(statement)]
    }

    pub fn is_recursive(&self, procedure: ProcId) -> bool {
        self.groups[self.group_of[procedure]].is_recursive
    }

    /// The innermost construct around a statement. That of an `Else` or `End` is the one that it belongs to.
    pub fn parent(&self, statement: StmtId) -> Option<StmtId> {
        self.places[statement].parent
    }

    pub fn enclosing_loop(&self, statement: StmtId) -> Option<StmtId> {
        self.places[statement].enclosing_loop
    }

    /// The `End` of a construct, the construct that a jump names, or else the statement itself.
    pub fn partner(&self, statement: StmtId) -> StmtId {
        self.places[statement].partner
    }

    pub fn callee(&self, statement: StmtId) -> Option<ProcId> {
        if let Op::Call { procedure, .. } = self.op(statement) { Some(ProcId::from_raw(procedure)) } else { None }
    }

    /// The numbers of a statement's operands.
    pub fn operands(&self, statement: StmtId) -> Ids<OperandId> {
        Ids { start: self.first_operand(statement), end: self.first_operand(statement + 1) }
    }

    pub fn first_operand(&self, statement: StmtId) -> OperandId {
        self.first_operands[statement]
    }

    pub fn operand_count(&self) -> usize {
        self.operands.len() - 1
    }

    pub fn owner(&self, operand: OperandId) -> StmtId {
        self.operands[operand].statement
    }

    pub fn terms(&self, operand: OperandId) -> &[Term] {
        &self.terms[self.operands[operand].first_term as usize..self.operands[operand + 1].first_term as usize]
    }

    pub fn as_int(&self, operand: OperandId) -> Option<i64> {
        if let [Term::Int(literal)] = *self.terms(operand) { Some(literal) } else { None }
    }

    /// Where the variables of some operands are in [`Outline::vars`].
    pub fn occurrences(&self, operands: Ids<OperandId>) -> Range<usize> {
        self.operands[operands.start].first_var as usize..self.operands[operands.end].first_var as usize
    }

    pub fn reads(&self, statement: StmtId) -> &[Var] {
        &self.vars[self.occurrences(self.operands(statement))]
    }

    /// The operands under which a statement's writes to the heap are recorded: one for each field of a `cons`, and
    /// otherwise the first. A `@copy` is treated apart.
    pub fn writes(&self, statement: StmtId) -> Ids<OperandId> {
        let first = self.first_operand(statement);
        match self.op(statement) {
            Op::Cons { .. } => self.operands(statement),
            Op::Store { .. } | Op::Fill { .. } | Op::Data { .. } => Ids::new(first, 1),
            _ if self.allocates(statement) => Ids::new(first, 1),
            _ => Ids::new(first, 0),
        }
    }

    pub fn allocates(&self, statement: StmtId) -> bool {
        matches!(self.op(statement), Op::Cons { .. } | Op::Alloc { .. } | Op::Constant { .. } | Op::Borrow { .. })
    }

    /// Whether a statement moves bytes in bulk, within the heap or to the firmware. Its cells are never tracked.
    pub fn moves_in_bulk(&self, statement: StmtId) -> bool {
        matches!(self.op(statement), Op::Copy | Op::Import { .. } | Op::GiveBack(_))
    }

    /// The operands that a statement's check reads: all but a value that it stores.
    pub fn checked_operands(&self, statement: StmtId) -> impl Iterator<Item = OperandId> + use<> {
        let stored = matches!(self.op(statement), Op::Store { .. } | Op::Fill { .. });
        let value = stored.then(|| self.first_operand(statement) + 1);
        self.operands(statement).filter(move |&operand| Some(operand) != value)
    }

    pub fn global_target(&self, statement: StmtId) -> Option<CellId> {
        self.op(statement).target().and_then(CellId::of)
    }
}

fn groups(program: &Program) -> IndexVec<GroupId, Group> {
    let group = |members: Vec<usize>| {
        let first = members[0];
        let is_recursive = members.len() > 1 || program.procedures[first].callees().any(|callee| callee == first);
        Group { members: Ids::new(first.into(), members.len()), is_recursive }
    };
    let mut groups: Vec<Group> = program.call_groups().into_iter().map(group).collect();
    groups.sort_unstable_by_key(|group| group.members.start);
    groups.into()
}
