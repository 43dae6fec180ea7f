//! One procedure, or the main program, while it is being read.

use crate::token::Name;
use foldhash::HashMap;
use pcc_ir::{Span, Stmt};

/// Until the whole file is read, every variable counts as a local, since `global` may come last.
#[derive(Default)]
pub struct Scope<'a> {
    pub variables: Vec<Variable<'a>>,
    pub body: Vec<Stmt>,
    indices: HashMap<u32, u32>,
}

pub struct Variable<'a> {
    /// Its first occurrence.
    pub name: Name<'a>,
    /// Whether anything assigns or declares it.
    pub is_defined: bool,
    /// Where a parameter list or `var` says that it is local.
    pub declared_local: Option<Span>,
}

impl<'a> Scope<'a> {
    pub fn variable(&mut self, name: Name<'a>) -> (u32, &mut Variable<'a>) {
        let index = *self.indices.entry(name.id).or_insert_with(|| {
            self.variables.push(Variable { name, is_defined: false, declared_local: None });
            self.variables.len() as u32 - 1
        });
        (index, &mut self.variables[index as usize])
    }
}
