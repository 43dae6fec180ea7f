//! Puts a program in its canonical order, so that names and layout do not reach the pin, and checks the limits.

use crate::{Diagnostic, Op, Procedure, Program, Span, Stmt, Var};
use pcc_format::limits::Limit;
use petgraph::graph::{DiGraph, NodeIndex};
use std::mem::take;

impl Program {
    /// Orders procedures callees first, numbers variables by first occurrence, and drops those that never occur.
    pub fn link(&mut self) -> Result<(), Diagnostic> {
        self.order_procedures();
        self.number_variables();
        self.place_constants();
        self.check_limits()
    }

    /// The groups of procedures that call each other, callees first. Those of a linked program are runs of indices.
    pub fn call_groups(&self) -> Vec<Vec<usize>> {
        let mut calls = DiGraph::<(), ()>::new();
        let procedures = &self.procedures[..self.procedures.len() - 1];
        // The search lists later nodes first, so they are added backwards to keep the order of the source.
        let mirrored = |index: usize| procedures.len() - 1 - index;
        procedures.iter().for_each(|_| _ = calls.add_node(()));
        for (caller, procedure) in procedures.iter().enumerate() {
            for callee in procedure.callees() {
                calls.add_edge(NodeIndex::new(mirrored(caller)), NodeIndex::new(mirrored(callee)), ());
            }
        }
        let indices = |group: Vec<NodeIndex>| {
            let mut group: Vec<usize> = group.iter().map(|node| mirrored(node.index())).collect();
            group.sort_unstable();
            group
        };
        let mut groups: Vec<Vec<usize>> = petgraph::algo::kosaraju_scc(&calls).into_iter().map(indices).collect();
        groups.push(vec![procedures.len()]);
        groups
    }

    fn order_procedures(&mut self) {
        let order = self.call_groups().concat();
        let mut new_index = vec![0; order.len()];
        for (new, &old) in order.iter().enumerate() {
            new_index[old] = new as u32;
        }
        self.procedures = order.iter().map(|&old| take(&mut self.procedures[old])).collect();
        for stmt in self.procedures.iter_mut().flat_map(|procedure| &mut procedure.body) {
            if let Op::Call { procedure, .. } = &mut stmt.op {
                *procedure = new_index[*procedure as usize];
            }
        }
    }

    fn number_variables(&mut self) {
        let mut globals = Numbering::new(take(&mut self.globals), 0);
        let main = self.procedures.len() - 1;
        for (index, procedure) in self.procedures.iter_mut().enumerate() {
            let mut locals = Numbering::new(take(&mut procedure.locals), procedure.parameters);
            let mut renumber = |var: &mut Var| match var {
                Var::Local(index) => *index = locals.number(*index),
                Var::Global(index) => *index = globals.number(*index),
            };
            if index == main {
                self.inputs.iter_mut().chain(&mut self.outputs).for_each(&mut renumber);
            }
            procedure.body.iter_mut().flat_map(Stmt::vars_mut).for_each(renumber);
            procedure.locals = locals.new_names;
        }
        self.globals = globals.new_names;
    }

    fn place_constants(&mut self) {
        let mut next = 0_u32;
        for stmt in self.procedures.iter_mut().flat_map(|procedure| &mut procedure.body) {
            if let Op::Constant { start, .. } = &mut stmt.op {
                (*start, next) = (next, next.saturating_add(stmt.data.len() as u32));
            }
        }
    }

    fn check_limits(&self) -> Result<(), Diagnostic> {
        let (main, span) = (self.main(), self.main().span);
        within(Limit::Procedures, self.procedures.len() - 1, span)?;
        within(Limit::Variables, self.globals.len(), span)?;
        within(Limit::Ports, self.inputs.len().max(self.outputs.len()), span)?;
        for &port in self.inputs.iter().chain(&self.outputs) {
            within(Limit::NameBytes, self.name(main, port).len(), span)?;
        }
        within(Limit::Functions, self.interface.len(), span)?;
        for function in &self.interface {
            within(Limit::NameBytes, function.name.len(), span)?;
            within(Limit::Parameters, function.parameters.len(), span)?;
        }
        within(Limit::Layouts, self.layouts.len(), span)?;
        let mut depth_and_cells: Vec<(usize, usize)> = vec![(0, 1)];
        for layout in &self.layouts {
            let (mut depth, mut cells) = (0, 0);
            for field in &layout.fields {
                let inner = field.inner.map(|inner| depth_and_cells[inner as usize]);
                depth = depth.max(inner.map_or(0, |(depth, _)| depth + 1));
                cells += inner.map_or(1, |(_, cells)| cells);
            }
            within(Limit::Layouts, layout.fields.len(), span)?;
            within(Limit::LayoutNesting, depth, span)?;
            within(Limit::Cells, cells, span)?;
            depth_and_cells.push((depth, cells));
        }
        self.procedures.iter().try_for_each(check_procedure_limits)
    }
}

fn check_procedure_limits(procedure: &Procedure) -> Result<(), Diagnostic> {
    within(Limit::Parameters, procedure.parameters as usize, procedure.span)?;
    within(Limit::Variables, procedure.locals.len(), procedure.span)?;
    let mut nesting = 0;
    for stmt in &procedure.body {
        match stmt.op {
            Op::If | Op::While | Op::Block => nesting += 1,
            Op::End => nesting -= 1,
            _ => {}
        }
        within(Limit::Nesting, nesting, stmt.span)?;
        let mut operands = 0;
        for term in stmt.operands.iter().flat_map(|operand| operand.terms()) {
            operands = operands + 1 - term.arity();
            within(Limit::Operands, operands, stmt.span)?;
        }
    }
    Ok(())
}

fn within(limit: Limit, count: usize, span: Span) -> Result<(), Diagnostic> {
    limit.check(count).map_err(|error| Diagnostic::new(span, format!("the program exceeds a limit: {error}")))
}

/// Gives variables new numbers in the order that they are asked for.
struct Numbering {
    old_names: Vec<String>,
    new_names: Vec<String>,
    numbers: Vec<Option<u32>>,
}

impl Numbering {
    fn new(old_names: Vec<String>, unchanged: u32) -> Self {
        let mut numbering = Self { numbers: vec![None; old_names.len()], old_names, new_names: Vec::new() };
        (0..unchanged).for_each(|index| _ = numbering.number(index));
        numbering
    }

    fn number(&mut self, old: u32) -> u32 {
        *self.numbers[old as usize].get_or_insert_with(|| {
            self.new_names.push(take(&mut self.old_names[old as usize]));
            self.new_names.len() as u32 - 1
        })
    }
}
