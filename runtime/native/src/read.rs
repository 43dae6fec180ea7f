//! The program as plain lists, and the shape of its calls.

use pcc_engine::Source;
use pcc_format::budget::Budget;
use pcc_format::code::Code;
use pcc_format::error::Result;
use pcc_format::instruction::{Op, Term, Var};
use pcc_format::note::Note;
use std::ops::Range;

pub struct Statement {
    pub op: Op,
    pub note: Note,
    /// Counted from 1 over the whole program.
    pub number: u32,
    pub terms: Vec<(Term, Note)>,
    /// The bytes of a `@data` in [`Listing::data`], or of a `@constant` in the program's pool.
    pub data: Range<usize>,
    /// For an op that opens a scope, the place of the `Else` or `End` that closes it.
    pub close: usize,
}

#[derive(Default)]
pub struct Procedure {
    pub arity: u32,
    pub statements: Vec<Statement>,
    /// Each assignment of a local, as the local and the statement's place, in order.
    assignments: Vec<(u32, usize)>,
    callees: Vec<usize>,
    /// Its terms and ops.
    pub size: usize,
    pub has_loop: bool,
    /// How many statements call it.
    pub calls: usize,
    /// It is in a cycle of calls, or is called from one, so it can run at any depth.
    pub is_deep: bool,
    /// It is in a cycle of calls, or calls into one.
    pub reaches_cycle: bool,
}

impl Procedure {
    pub fn assigns(&self, local: u32, places: &Range<usize>) -> bool {
        let first = self.assignments.partition_point(|&assignment| assignment < (local, places.start));
        self.assignments.get(first).is_some_and(|&assignment| assignment < (local, places.end))
    }

    pub fn is_recursive(&self) -> bool {
        self.is_deep && self.reaches_cycle
    }
}

pub struct Listing {
    /// The main program is last.
    pub procedures: Vec<Procedure>,
    pub globals: u32,
    pub inputs: Vec<Var>,
    pub data: Vec<u8>,
    pub has_notes: bool,
}

impl Listing {
    pub fn read(source: &Source) -> Result<Self> {
        let (program, budget) = (source.program, Budget::new(usize::MAX));
        let mut code = Code::new(program, &budget);
        let mut notes = source.notes.iter();
        let mut next_note = || notes.next().copied().unwrap_or(Note::UNKNOWN);
        let (mut procedures, mut all_data, mut number) = (Vec::new(), Vec::new(), 0);
        for arity in program.arities.iter().copied().chain([0]) {
            code.begin()?;
            let mut procedure = Procedure { arity: arity.into(), ..Procedure::default() };
            let mut open: Vec<usize> = Vec::new();
            while code.in_procedure() {
                let mut terms = Vec::new();
                while let Some(term) = code.term()? {
                    terms.push((term, next_note()));
                }
                let (op, place, mut data) = (code.op()?, procedure.statements.len(), 0..0);
                if matches!(op, Op::Else | Op::End)
                    && let Some(opener) = open.pop()
                {
                    procedure.statements[opener].close = place;
                }
                match op {
                    Op::If | Op::Else | Op::Loop | Op::Block => open.push(place),
                    Op::Call { procedure: callee, .. } => procedure.callees.push(callee as usize),
                    Op::Constant { start, .. } => data = start as usize..start as usize + code.data().len(),
                    Op::Data { .. } => {
                        data = all_data.len()..all_data.len() + code.data().len();
                        all_data.extend_from_slice(code.data());
                    }
                    _ => {}
                }
                if let Some(Var::Local(local)) = op.target() {
                    procedure.assignments.push((local, place));
                }
                number += u32::from(op.is_statement());
                procedure.has_loop |= op == Op::Loop;
                procedure.size += terms.len() + 1;
                procedure.statements.push(Statement { op, note: next_note(), number, terms, data, close: place });
            }
            procedure.assignments.sort_unstable();
            procedures.push(procedure);
        }
        code.finish()?;
        find_cycles(&mut procedures);
        let inputs = program.inputs.map(|(_, var)| var).collect();
        Ok(Self { procedures, globals: program.globals, inputs, data: all_data, has_notes: !source.notes.is_empty() })
    }
}

fn find_cycles(procedures: &mut [Procedure]) {
    let callees: Vec<Vec<usize>> = procedures.iter().map(|procedure| procedure.callees.clone()).collect();
    let mut callers = vec![Vec::new(); procedures.len()];
    for (caller, list) in callees.iter().enumerate() {
        list.iter().for_each(|&callee| callers[callee].push(caller));
    }
    let (deep, reaching) = (after_cycles(&callees, &callers), after_cycles(&callers, &callees));
    for (index, procedure) in procedures.iter_mut().enumerate() {
        (procedure.is_deep, procedure.reaches_cycle) = (deep[index], reaching[index]);
        procedure.calls = callers[index].len();
    }
}

/// The vertices that a cycle leads to: those that a topological sort leaves over.
fn after_cycles(successors: &[Vec<usize>], predecessors: &[Vec<usize>]) -> Vec<bool> {
    let mut waiting: Vec<usize> = predecessors.iter().map(Vec::len).collect();
    let mut ready: Vec<usize> = (0..waiting.len()).filter(|&vertex| waiting[vertex] == 0).collect();
    while let Some(vertex) = ready.pop() {
        for &next in &successors[vertex] {
            waiting[next] -= 1;
            if waiting[next] == 0 {
                ready.push(next);
            }
        }
    }
    waiting.into_iter().map(|count| count > 0).collect()
}
