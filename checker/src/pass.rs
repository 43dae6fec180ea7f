//! The one pass: each statement is read once, and goes to the rule that the certificate names for it.

use crate::address::Addresses;
use crate::certificate::Certificate;
use crate::declarations::Declared;
use crate::output::Output;
use crate::refusal::{Broken, Cause, Refusal, Result};
use crate::rules::{Nesting, Procedure, rule_name};
use crate::state::State;
use crate::statement::Statement;
use alloc::vec::Vec;
use pcc_format::budget::Budget;
use pcc_format::bytes::Reader;
use pcc_format::code::Code;
use pcc_format::error::Flaw;
use pcc_format::instruction::Op;
use pcc_format::layout::Layouts;
use pcc_format::limits::Limit;
use pcc_format::program::Program;

pub struct Pass<'a> {
    pub program: Program<'a>,
    pub budget: &'a Budget,

    // What is read.
    pub certificate: Certificate<'a>,
    pub declared: Declared,
    pub statement: Statement,

    // What is known at the current point.
    pub state: State<'a>,
    pub addresses: Addresses<'a>,
    pub nesting: Nesting,
    pub procedure: Procedure,
    /// The cells that the current access may touch.
    pub touched: Vec<u32>,

    pub output: Output<'a>,
}

/// The optimized program that `certificate` derives from `source`. `observe` sees the pass after each instruction.
pub fn derive(
    source: &[u8],
    certificate: &[u8],
    budget: &Budget,
    observe: impl FnMut(&Pass<'_>),
) -> core::result::Result<Vec<u8>, Refusal> {
    let mut at = ("start", 0);
    let derived = Pass::new(source, certificate, budget).and_then(|mut pass| {
        let checked = if certificate.is_empty() { pass.keep_everything() } else { pass.run(observe) };
        at = (rule_name(&pass), pass.statement.number);
        checked.and_then(|()| pass.output.finish())
    });
    derived.map_err(|failure| match Broken::behind(failure) {
        None => failure.into(),
        Some(broken) => Cause::Rule { broken, rule: at.0, statement: at.1 }.into(),
    })
}

impl<'a> Pass<'a> {
    fn new(source: &'a [u8], certificate: &'a [u8], budget: &'a Budget) -> Result<Self> {
        let program = Program::read(source)?;
        let is_layered = program.keeps_aborts && !certificate.is_empty();
        let certificate = if is_layered { Reader::new(certificate).section(Limit::FileBytes)? } else { certificate };
        Ok(Self {
            program,
            budget,
            certificate: Certificate::new(certificate, budget),
            declared: Declared::default(),
            statement: Statement::new(),
            state: State::new(budget),
            addresses: Addresses::new(Layouts::read(&program, budget)?, budget),
            nesting: Nesting::default(),
            procedure: Procedure::default(),
            touched: Vec::new(),
            output: Output::new(source, budget)?,
        })
    }

    /// An empty certificate changes nothing, so the program need only be well formed.
    fn keep_everything(&self) -> Result<()> {
        let mut code = Code::new(self.program, self.budget);
        for _ in 0..=self.program.arities.len() {
            code.begin()?;
            while code.in_procedure() {
                skip_to_op(&mut code)?;
            }
        }
        code.finish()
    }

    fn run(&mut self, mut observe: impl FnMut(&Self)) -> Result<()> {
        self.declare_sites()?;
        self.declare_cells()?;
        self.declare_signatures()?;
        self.certificate.defaults_left = self.certificate.bits.number()?;
        let (addresses, sets) = (self.addresses.len(), self.certificate.sets.len());
        let mut code = Code::new(self.program, self.budget);
        for procedure in 0..=self.program.arities.len() {
            (self.statement.op, self.statement.tag) = (Op::End, None);
            self.begin_procedure(procedure, code.begin()?)?;
            observe(self);
            while code.in_procedure() {
                self.instruction(&mut code)?;
                observe(self);
            }
            // Only declared types outlive a procedure.
            self.addresses.truncate(addresses);
            self.certificate.sets.truncate(sets);
        }
        Flaw::UnusedEntry.unless(self.certificate.defaults_left == 0 && self.declared.is_all_used())?;
        self.certificate.bits.finish()?;
        code.finish()
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn instruction(&mut self, code: &mut Code<'_>) -> Result<()> {
        let start = self.output.position(code.rest());
        self.statement.operands.clear();
        // A failure waits until the op is read, so that the refusal can name the statement and its rule.
        let evaluated = if self.state.is_reachable { self.evaluate_operands(code) } else { Ok(()) };
        let op = skip_to_op(code)?;
        (self.statement.op, self.statement.tag, self.statement.bytes) =
            (op, None, start..self.output.position(code.rest()));
        // A loop counts at its head, where its rule begins.
        self.statement.number += u32::from(matches!(op, Op::Loop) || (op.is_statement() && !matches!(op, Op::While)));
        evaluated?;
        match op {
            Op::Else if self.nesting.unreachable_depth == 0 => self.second_branch(),
            Op::End if self.nesting.unreachable_depth == 0 => self.close(),
            _ if !self.state.is_reachable => self.unreachable(),
            Op::While => self.guard_of_loop(),
            _ => {
                let tag = self.certificate.next_tag(self.nesting.is_inside_removed)?;
                self.statement.tag = Some(tag);
                if tag.removes() {
                    self.cut_statement()?;
                }
                self.meet_obligations(op, tag)?;
                self.apply_rule(op, tag, code.data().len() as u32)
            }
        }
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn evaluate_operands(&mut self, code: &mut Code<'_>) -> Result<()> {
        loop {
            self.statement.op_start = self.output.position(code.rest());
            let Some(term) = code.term()? else { return Ok(()) };
            self.evaluate(term, self.statement.op_start)?;
        }
    }

    /// Rule `unreachable`: what S never reaches is removed, and the certificate says nothing about it.
    fn unreachable(&mut self) -> Result<()> {
        match self.statement.op {
            Op::If | Op::Loop | Op::Block => self.nesting.unreachable_depth += 1,
            Op::End => self.nesting.unreachable_depth -= 1,
            _ => {}
        }
        self.cut_statement().map(drop)
    }

    /// Leaves the instruction out, and gives the output, for a replacement to be appended.
    pub fn cut_statement(&mut self) -> Result<&mut Vec<u8>> {
        self.output.cut(self.statement.bytes.clone())
    }

    pub fn is_in_main(&self) -> bool {
        self.procedure.index == self.program.arities.len()
    }
}

#[cfg_attr(not(target_os = "none"), inline(always))]
fn skip_to_op(code: &mut Code<'_>) -> Result<Op> {
    while code.term()?.is_some() {}
    code.op()
}
