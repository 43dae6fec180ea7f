//! A program's statements by index and by number, and the user's calls that lead into the built-in library.

use crate::Source;
use pcc_ir::{Op, Span, Stmt, Var};
use std::collections::BTreeSet;
use std::ops::Index;

pub struct Statements<'a> {
    source: &'a Source,
    /// Each of [`pcc_ir::Program::stmts`], with its procedure.
    all: Vec<(&'a Stmt, usize)>,
    /// The indices of those that have numbers.
    numbered: Vec<usize>,
    /// The calls of each procedure.
    calls: Vec<Vec<usize>>,
}

impl<'a> Statements<'a> {
    /// Only the calls that `stays` picks lead anywhere.
    pub fn new(source: &'a Source, stays: impl Fn(usize) -> bool) -> Self {
        let procedures = source.program.procedures.iter().enumerate();
        let all: Vec<_> =
            procedures.flat_map(|(at, procedure)| procedure.body.iter().map(move |stmt| (stmt, at))).collect();
        let mut calls = vec![vec![]; source.program.procedures.len()];
        for (index, (stmt, _)) in all.iter().enumerate().filter(|&(index, _)| stays(index)) {
            if let Op::Call { procedure, .. } = stmt.op {
                calls[procedure as usize].push(index);
            }
        }
        let numbered = (0..all.len()).filter(|&index| all[index].0.op.is_statement()).collect();
        Self { source, all, numbered, calls }
    }

    /// The index of the statement that the checker calls `number`, counting from 1.
    pub fn numbered(&self, number: u32) -> Option<usize> {
        self.numbered.get((number as usize).checked_sub(1)?).copied()
    }

    /// The index of the procedure that holds a statement.
    pub fn procedure(&self, index: usize) -> usize {
        self.all[index].1
    }

    /// The expression that a statement is about. A front end's spans leave out parentheses at either end, and this adds
    /// those that the rest needs.
    pub fn focus(&self, index: usize) -> Span {
        let (mut span, text) = (self[index].focus, &self.source.sources.file(self[index].focus).text);
        let (mut unclosed, mut unopened) = (0_u32, 0);
        for byte in text.get(span.start as usize..span.end as usize).unwrap_or_default().bytes() {
            match byte {
                b'(' => unclosed += 1,
                b')' if unclosed > 0 => unclosed -= 1,
                b')' => unopened += 1,
                _ => {}
            }
        }
        for _ in 0..unopened {
            let before = text.get(..span.start as usize).and_then(|before| before.trim_end().strip_suffix('('));
            span.start = before.map_or(span.start, |before| before.len() as u32);
        }
        for _ in 0..unclosed {
            let after = text.get(span.end as usize..).and_then(|after| after.trim_start().strip_prefix(')'));
            span.end = after.map_or(span.end, |after| (text.len() - after.len()) as u32);
        }
        span
    }

    /// The name of a variable, as a statement sees it.
    pub fn name(&self, index: usize, var: Var) -> &'a str {
        self.source.program.name(&self.source.program.procedures[self.procedure(index)], var)
    }

    /// The statement itself if it is the user's, and otherwise the user's calls that lead to it.
    pub fn own(&self, index: usize) -> Vec<usize> {
        if self.source.is_own(self[index].span) { vec![index] } else { self.own_calls(self.procedure(index)) }
    }

    /// The user's calls of a procedure, directly or through the library.
    pub fn own_calls(&self, procedure: usize) -> Vec<usize> {
        let (mut found, mut seen, mut pending) = (Vec::new(), BTreeSet::from([procedure]), vec![procedure]);
        while let Some(callee) = pending.pop() {
            for &call in &self.calls[callee] {
                if self.source.is_own(self[call].span) {
                    found.push(call);
                } else if seen.insert(self.procedure(call)) {
                    pending.push(self.procedure(call));
                }
            }
        }
        found.sort_by_key(|&call| self[call].span);
        found.dedup_by_key(|call| self[*call].span);
        found
    }
}

impl Index<usize> for Statements<'_> {
    type Output = Stmt;

    fn index(&self, index: usize) -> &Stmt {
        self.all[index].0
    }
}
