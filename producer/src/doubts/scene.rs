//! A doubt, and what the source calls the things that it is about.

use super::{Finding, expression};
use crate::Source;
use crate::statements::Statements;
use pcc_analysis::{Cause, Doubt};
use pcc_checker::Policy;
use pcc_ir::{Heap, Op, Span, Stmt};

/// The least and the greatest value.
pub type Range = (i64, i64);

/// A longer piece of the source is not quoted.
const MAX_QUOTED: usize = 48;
const MAX_ORIGINS: usize = 3;

pub struct Scene<'a> {
    pub source: &'a Source,
    pub statements: &'a Statements<'a>,
    pub doubt: &'a Doubt,
    /// The statement in doubt.
    pub index: usize,
    /// The user's statement that stands for it: itself, or a call of the library.
    pub shown: usize,
}

/// `text` as code, or `otherwise` if it is missing or long.
pub fn quote(text: Option<&str>, otherwise: &str) -> String {
    let fits = |text: &&str| (1..=MAX_QUOTED).contains(&text.len()) && !text.contains(['\n', '`']);
    text.filter(fits).map_or(otherwise.into(), |text| format!("`{text}`"))
}

/// `is 3`, `is from 0 to 8` or `may be any `int``
pub fn describe(range: Range) -> String {
    const INT: Range = (i32::MIN as i64, i32::MAX as i64);
    const UNSIGNED: Range = (0, u32::MAX as i64);
    match range {
        (low, high) if low == high => format!("is {low}"),
        (i64::MIN, i64::MAX) => "may be anything".into(),
        INT => "may be any `int`".into(),
        UNSIGNED => "may be any `unsigned`".into(),
        (low, high) if high == i64::MAX || high == INT.1 => format!("is at least {low}"),
        (low, high) if low == i64::MIN || low == INT.0 => format!("is at most {high}"),
        (low, high) => format!("is from {low} to {high}"),
    }
}

pub fn counted(count: i64, unit: &str) -> String {
    format!("{count} {unit}{}", if count == 1 { "" } else { "s" })
}

impl<'a> Scene<'a> {
    pub fn finding(&self) -> Finding {
        let is_endless = matches!(self.doubt.cause, Cause::NoMeasure | Cause::Recursion);
        let speaks_of_block = matches!(self.doubt.cause, Cause::OutOfBounds { .. } | Cause::Ended | Cause::ReadOnly);
        let origin =
            |index: usize| (self.statements[index].focus, format!("{} is made here", self.name_of_block(index)));
        let own =
            self.allocations().filter(|&index| speaks_of_block && self.source.is_own(self.statements[index].focus));
        Finding {
            policy: if is_endless { Policy::Bounded } else { Policy::Safe },
            statement: Some(self.shown),
            span: self.statements.focus(self.shown),
            words: self.words(),
            origins: own.take(MAX_ORIGINS).map(origin).collect(),
        }
    }

    pub fn stmt(&self) -> &Stmt {
        &self.statements[self.index]
    }

    pub fn is_c(&self) -> bool {
        self.source.program.heap == Heap::Bytes
    }

    pub fn unit(&self) -> &'static str {
        if self.is_c() { "byte" } else { "cell" }
    }

    fn text_of(&self, span: Span) -> &'a str {
        self.source.sources.file(span).text.get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    /// The user's expression.
    pub fn text(&self) -> &'a str {
        self.text_of(self.statements.focus(self.shown))
    }

    /// The same, if it is the C expression in doubt itself, so that its parts can be named.
    pub fn own_text(&self) -> Option<&'a str> {
        (self.is_c() && self.shown == self.index && expression::call(self.text()).is_none()).then(|| self.text())
    }

    /// What does the doubtful thing: the function that is called, or else the expression.
    pub fn actor(&self) -> String {
        quote(Some(expression::call(self.text()).filter(|_| self.is_c()).map_or(self.text(), |(name, _)| name)), "this")
    }

    /// The argument of the user's call that is this operand, where the call is the statement itself.
    pub fn argument(&self, operand: usize) -> Option<&'a str> {
        let (_, arguments) = expression::call(self.text()).filter(|_| self.shown == self.index)?;
        let is_direct =
            matches!(self.stmt().op, Op::Copy | Op::Fill { .. } | Op::Free | Op::Import { .. } | Op::Alloc { .. });
        arguments.get(operand).copied().filter(|_| is_direct && arguments.len() == self.stmt().operands.len())
    }

    /// The pointer in doubt.
    pub fn pointer(&self) -> String {
        let otherwise = if self.own_text().is_some() || !self.is_c() {
            "the address".into()
        } else {
            format!("a pointer that {} uses", self.actor())
        };
        quote(self.own_text().and_then(expression::pointer).or_else(|| self.argument(self.doubt.operand)), &otherwise)
    }

    /// The user's variables in the expression, with their values.
    pub fn values(&self) -> impl Iterator<Item = (&'a str, Range)> {
        let named = self.doubt.values.iter().map(|&(var, range)| (self.statements.name(self.index, var), range));
        named.filter(|(name, _)| self.shown == self.index && expression::mentions(self.text(), name))
    }

    pub fn known(&self) -> Vec<String> {
        self.values().map(|(name, range)| format!("`{name}` {}", describe(range))).collect()
    }

    /// The statements that may have made the block in doubt.
    pub fn allocations(&self) -> impl Iterator<Item = usize> {
        self.doubt.allocations.iter().filter_map(|&number| self.statements.numbered(number))
    }

    /// The C variable that a statement makes the block of.
    pub fn variable_of(&self, allocation: usize) -> Option<&'a str> {
        let (stmt, text) = (&self.statements[allocation], self.text_of(self.statements[allocation].focus));
        let name = self.statements.name(allocation, stmt.op.target()?);
        let is_declared =
            self.source.is_own(stmt.span) && expression::call(text).is_none() && expression::mentions(text, name);
        (self.is_c() && is_declared).then_some(name)
    }

    fn name_of_block(&self, allocation: usize) -> String {
        let otherwise = match self.statements[allocation].op {
            Op::Borrow { .. } => "the firmware's buffer",
            Op::Constant { .. } => "the constant",
            _ => "the block",
        };
        quote(self.variable_of(allocation), otherwise)
    }

    /// The block in doubt, or the blocks that it may be.
    pub fn block(&self) -> String {
        let mut names: Vec<String> = self.allocations().map(|allocation| self.name_of_block(allocation)).collect();
        names.sort();
        names.dedup();
        if (1..=MAX_ORIGINS).contains(&names.len()) { names.join(" or ") } else { "the block".into() }
    }
}
