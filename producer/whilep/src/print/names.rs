//! Makes the program's names valid and unique: those from C may clash, or be keywords here.

use crate::token::{continues_name, is_name, keyword, starts_name};
use foldhash::HashMap;
use pcc_ir::{Program, Var};
use std::borrow::Cow;

/// The names that the printer uses.
pub struct Names<'a> {
    procedures: Vec<Cow<'a, str>>,
    globals: Vec<Cow<'a, str>>,
    locals: Vec<Vec<Cow<'a, str>>>,
}

/// The names taken, each with the last suffix tried for it.
#[derive(Default)]
struct Taken<'a>(HashMap<Cow<'a, str>, u32>);

impl<'a> Names<'a> {
    /// Names everything in `program`. Names that are valid and unique already stay.
    pub fn new(program: &'a Program) -> Self {
        let (nothing, mut procedures, mut globals) = (Taken::default(), Taken::default(), Taken::default());
        let called = &program.procedures[..program.procedures.len() - 1];
        Self {
            procedures: called.iter().map(|procedure| procedures.claim(&procedure.name, &nothing)).collect(),
            globals: program.globals.iter().map(|name| globals.claim(name, &nothing)).collect(),
            locals: (program.procedures.iter())
                .map(|procedure| {
                    let mut locals = Taken::default();
                    procedure.locals.iter().map(|name| locals.claim(name, &globals)).collect()
                })
                .collect(),
        }
    }

    /// The name of a procedure other than the main program.
    pub fn procedure(&self, index: usize) -> &str {
        &self.procedures[index]
    }

    /// The name of a variable as that procedure sees it.
    pub fn variable(&self, procedure: usize, var: Var) -> &str {
        match var {
            Var::Local(index) => &self.locals[procedure][index as usize],
            Var::Global(index) => &self.globals[index as usize],
        }
    }
}

impl<'a> Taken<'a> {
    fn claim(&mut self, wanted: &'a str, outer: &Self) -> Cow<'a, str> {
        let base = make_valid(wanted);
        let mut suffix = self.0.get(&base).copied().unwrap_or(1);
        let mut name = base.clone();
        while self.0.contains_key(&name) || outer.0.contains_key(&name) {
            suffix += 1;
            name = format!("{base}_{suffix}").into();
        }
        if suffix > 1 {
            self.0.insert(name.clone(), 1);
        }
        self.0.insert(base, suffix);
        name
    }
}

fn make_valid(name: &str) -> Cow<'_, str> {
    if is_name(name) {
        return name.into();
    }
    let mut valid: String = name.chars().map(|c| if continues_name(c) { c } else { '_' }).collect();
    if !valid.starts_with(starts_name) {
        valid.insert(0, '_');
    } else if keyword(&valid).is_some() {
        valid.push('_');
    }
    valid.into()
}
