//! GNU C's ways to leave a statement: computed `goto`, and the `cleanup` attribute.

use super::place::Place;
use super::switch::Range;
use super::{Lowering, Result};
use crate::flow::{self, Label, Node};
use crate::scalar::Scalar;
use crate::symbols::Symbol;
use crate::types::Kind;
use pcc_ir::{Expr, Op, Stmt};
use rucc_base::hash::Set;
use rucc_sema::{DeclId, ExprId, LabelId, StmtId};

/// The call that an object in scope is owed.
pub struct Cleanup {
    call: Stmt,
    /// Where the object's scope begins in the open sequence.
    start: usize,
}

/// `&&label`, which is a small integer.
pub fn label_address(label: LabelId) -> i64 {
    label.index() as i64 + 1
}

impl Lowering<'_> {
    /// A function's first computed `goto` searches for the label, and the others go there. In an interpreter that
    /// makes one loop around a `switch`.
    pub fn computed_goto(&mut self, statement: StmtId, target: ExprId) -> Result<()> {
        if let Some((var, search)) = self.function.computed_goto {
            self.value_into(var, target)?;
            self.frame.goto(search);
            return Ok(());
        }
        let (var, search) = (self.frame.variable("label"), self.frame.label());
        self.function.computed_goto = Some((var, search));
        self.value_into(var, target)?;
        self.frame.place_wild_label(search);
        let mut ranges = Vec::new();
        for label in self.unit.usage.addressed_labels_beside(statement) {
            let address = label_address(label);
            ranges.push(Range { low: address, high: address, label: self.named_label(label) });
        }
        self.search(&Scalar::var(var, Kind::LONG), &ranges)?;
        self.frame.emit(Op::Assert, [Expr::int(0)]);
        Ok(())
    }

    /// Has `handler` called with the address of `object` on every way out of the current scope.
    pub fn clean_up_later(&mut self, object: DeclId, handler: DeclId) -> Result<()> {
        let declared = Symbol { unit: self.unit, id: handler };
        let function = match self.symbols.own_definition(declared) {
            Some(function) => Some(function),
            None => self.symbols.in_library(declared.plain_name())?,
        };
        let function =
            function.filter(|function| function.decl().body.is_some() && function.words() == [Kind::Pointer]);
        let (Some(function), Place::Memory(address)) = (function, self.local(object)?) else {
            return Err(self.error(format!("`{}` must be defined, and take one pointer", declared.name())));
        };
        let procedure = self.procedures.number(function, Vec::new());
        let call = Stmt::new(Op::Call { to: None, procedure }, [address.value().expr], self.frame.span);
        self.function.cleanups.push(Cleanup { call, start: self.frame.nodes.len() });
        Ok(())
    }

    /// Calls the handlers of all objects in scope, as a `return` does.
    pub fn clean_up_all(&mut self) {
        self.frame.nodes.extend(self.function.cleanups.iter().rev().map(|cleanup| Node::Stmt(cleanup.call.clone())));
    }

    /// Runs `lower` as a scope: what it declares is cleaned up at its end, and before each jump out of it.
    pub fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.function.cleanups.len();
        let result = lower(self)?;
        for Cleanup { call, start } in self.function.cleanups.split_off(outer).into_iter().rev() {
            let mut scope = self.frame.nodes.split_off(start);
            let mut inside = Set::<Label>::default();
            flow::visit(&mut scope, &mut |node| match node {
                Node::Label(label, _) => inside.extend([*label]),
                Node::Loop(repeat) => inside.extend([repeat.again, repeat.exit]),
                _ => {}
            });
            flow::rewrite(&mut scope, &mut |node, nodes| {
                let leaves = matches!(node, Node::Goto(label, _) if !inside.contains(&label));
                nodes.extend(leaves.then(|| Node::Stmt(call.clone())).into_iter().chain([node]));
            });
            self.frame.nodes.extend(scope.into_iter().chain([Node::Stmt(call)]));
        }
        Ok(result)
    }
}
