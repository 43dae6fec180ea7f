//! Looks over the whole program before it is translated: which variables always hold integers, and which globals always
//! name one block. It takes the checker's notes where there are any, and works out what it can where there are none.

use super::locals::Locals;
use super::reader::{Reader, Statement};
use super::{push, reserve};
use crate::operator::is_logical;
use alloc::vec::Vec;
use pcc_engine::{Source, float};
use pcc_format::budget::Budget;
use pcc_format::error::Result;
use pcc_format::instruction::{Access, Check, Heap, Op, Term, Var};
use pcc_format::note::Note;
use pcc_format::operator::Binary;

/// If the answer has not settled after so many passes, every variable is taken to be wide.
const PASSES: u32 = 32;

#[derive(Clone, Copy, Default)]
pub struct Procedure {
    pub wide: Locals,
    pub has_wide_result: bool,
    /// The most operands that a statement holds at once.
    pub operands: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Global {
    Untouched,
    Int,
    Wide,
    /// It is assigned once, before anything can read it, and so always names the block at this place.
    Static(u8),
}

/// What is known of an operand.
#[derive(Clone, Copy, Default)]
struct Kind {
    is_wide: bool,
    is_divisor: bool,
    var: Option<Var>,
}

#[derive(Default)]
pub struct Survey {
    /// The main program is last.
    pub procedures: Vec<Procedure>,
    pub globals: Vec<Global>,
    /// How many blocks the main program makes before it can have ended one.
    pub statics: u32,
    pub needs_library: bool,
    kinds: Vec<Kind>,
    /// The variable that `@check_divisor` has just passed.
    divisor: Option<Var>,
    has_changed: bool,
}

impl Survey {
    pub fn of(source: &Source<'_>) -> Result<Self> {
        let (mut survey, program) = (Self::default(), source.program);
        reserve(&mut survey.procedures, program.arities.len() + 1)?;
        survey.procedures.resize(program.arities.len() + 1, Procedure::default());
        reserve(&mut survey.globals, program.globals as usize)?;
        survey.globals.resize(program.globals as usize, Global::Untouched);
        program.inputs.for_each(|(_, var)| survey.touch(var));
        for pass in 0..PASSES {
            survey.has_changed = false;
            survey.pass(source, pass == 0)?;
            if !survey.has_changed {
                return Ok(survey);
            }
        }
        for procedure in &mut survey.procedures {
            (procedure.wide, procedure.has_wide_result) = (Locals::ALL, true);
        }
        survey.globals.fill(Global::Wide);
        Ok(survey)
    }

    fn pass(&mut self, source: &Source<'_>, is_first: bool) -> Result<()> {
        let budget = Budget::new(usize::MAX);
        let mut reader = Reader::new(source, &budget);
        for index in 0..self.procedures.len() {
            reader.code.begin()?;
            let mut is_prologue = index + 1 == self.procedures.len() && source.program.heap == Heap::Bytes;
            while let Some(mut statement) = reader.next()? {
                if is_first {
                    is_prologue &= stays_in_prologue(statement.op);
                    self.find_statics(&statement, is_prologue);
                }
                self.annotate(index, &mut statement)?;
            }
        }
        reader.code.finish()
    }

    fn touch(&mut self, var: Var) {
        if let Var::Global(index) = var
            && let Some(global @ Global::Untouched) = self.globals.get_mut(index as usize)
        {
            *global = Global::Int;
        }
    }

    fn find_statics(&mut self, statement: &Statement<'_>, is_prologue: bool) {
        for &(term, _) in statement.terms.iter() {
            self.needs_library |= float::needs_library(term);
            if let (Term::Var(var), true) = (term, is_prologue) {
                self.touch(var);
            }
        }
        let makes_static = is_prologue && matches!(statement.op, Op::Alloc { .. } | Op::Constant { .. });
        let place = u8::try_from(self.statics).ok().filter(|_| makes_static);
        self.statics += u32::from(place.is_some());
        if let Some(Var::Global(index)) = statement.op.target()
            && let Some(global) = self.globals.get_mut(index as usize)
        {
            *global = match *global {
                Global::Untouched => place.map_or(Global::Int, Global::Static),
                Global::Static(_) => Global::Wide,
                other => other,
            };
        }
    }

    pub fn is_wide(&self, procedure: usize, var: Var) -> bool {
        match var {
            Var::Local(local) => self.procedures[procedure].wide.contains(local) != Some(false),
            Var::Global(index) => matches!(self.globals.get(index as usize), Some(Global::Wide | Global::Static(_))),
        }
    }

    fn widen(&mut self, procedure: usize, var: Option<Var>) {
        let Some(var) = var.filter(|&var| !self.is_wide(procedure, var)) else { return };
        match var {
            Var::Local(local) => self.procedures[procedure].wide.insert(local),
            // One that the prologue has yet to assign must stay as it is.
            Var::Global(index) if self.globals[index as usize] == Global::Untouched => return,
            Var::Global(index) => self.globals[index as usize] = Global::Wide,
        }
        self.has_changed = true;
    }

    /// Notes each term that is an integer by what is known so far, and widens what the statement may make wide.
    pub fn annotate(&mut self, procedure: usize, statement: &mut Statement<'_>) -> Result<()> {
        self.kinds.clear();
        for (term, note) in statement.terms.iter_mut() {
            let mut kind = self.kind_of(procedure, *term);
            kind.is_wide &= !note.has(Note::INTEGER);
            *note = note.with(Note::INTEGER, !kind.is_wide);
            push(&mut self.kinds, kind)?;
            let most = &mut self.procedures[procedure].operands;
            *most = (*most).max(self.kinds.len() as u32);
        }
        let (op, first) = (statement.op, self.kinds.first().copied().unwrap_or_default());
        let is_wide = match op {
            Op::Assign(_) => first.is_wide,
            Op::Load { access, .. } => matches!(access, Access::Cell | Access::Pointer),
            Op::Cons { .. } | Op::Alloc { .. } | Op::Constant { .. } | Op::Borrow { .. } | Op::Address(_) => true,
            Op::Call { procedure: callee, .. } => {
                for position in 0..self.kinds.len() {
                    let parameter = self.kinds[position].is_wide.then_some(Var::Local(position as u32));
                    self.widen(callee as usize, parameter);
                }
                self.procedures[callee as usize].has_wide_result
            }
            _ => false,
        };
        self.widen(procedure, op.target().filter(|_| is_wide && !statement.note.has(Note::INTEGER)));
        match op {
            // Whatever is used as an address will turn out wide, so this saves passes.
            Op::Load { .. } | Op::Store { .. } => self.widen(procedure, first.var),
            Op::Return if first.is_wide => {
                self.has_changed |= !core::mem::replace(&mut self.procedures[procedure].has_wide_result, true);
            }
            _ => {}
        }
        self.divisor = match op {
            Op::Check(Check::Divisor) => first.var,
            Op::Assign(to) | Op::Load { to, .. } => self.divisor.filter(|&divisor| divisor != to),
            _ => None,
        };
        Ok(())
    }

    fn kind_of(&mut self, procedure: usize, term: Term) -> Kind {
        let mut take = |needed| if term.arity() >= needed { self.kinds.pop() } else { None }.unwrap_or_default();
        let (right, left) = (take(2), take(1));
        let is_wide = match term {
            Term::Int(value) => return Kind { is_divisor: value != 0, ..Kind::default() },
            Term::Var(var) => {
                let is_divisor = self.divisor == Some(var);
                return Kind { is_wide: self.is_wide(procedure, var) && !is_divisor, is_divisor, var: Some(var) };
            }
            Term::Nil => true,
            Term::Index(_) | Term::Window(_) => {
                self.widen(procedure, left.var);
                true
            }
            Term::Binary(Binary::Div | Binary::Rem | Binary::UDiv | Binary::URem) => left.is_wide || !right.is_divisor,
            _ => (left.is_wide || right.is_wide) && !super::expression::operator_of(term).is_some_and(is_logical),
        };
        Kind { is_wide, ..Kind::default() }
    }
}

/// Whether the statement runs at most once and ends no block, if the same holds for all before it.
fn stays_in_prologue(op: Op) -> bool {
    matches!(op, Op::Assign(_) | Op::Alloc { .. } | Op::Constant { .. } | Op::Load { .. } | Op::Store { .. })
        || matches!(op, Op::Data { .. } | Op::Copy | Op::Fill { .. } | Op::Check(_) | Op::Number(_) | Op::Address(_))
}
