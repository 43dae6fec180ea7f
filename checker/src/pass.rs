//! The one pass: each statement is read once, and goes to the rule that the certificate names for it.

use crate::address::Addresses;
use crate::certificate::Certificate;
use crate::declarations::Declared;
use crate::lockstep::Lockstep;
use crate::output::Output;
use crate::ranges::cost::Bound;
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
use pcc_format::note::Note;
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

    /// The range rules, if the certificate has any. It is one item at most, and lies off the stack.
    pub lockstep: Vec<Lockstep<'a>>,

    pub output: Output<'a>,
    pub options: Options,
}

#[derive(Clone, Copy, Default)]
pub struct Options {
    /// The output leaves out the header, which no rule changes.
    pub is_in_place: bool,
    /// For the producer, which has yet to find the ranges: every verdict is taken for granted.
    pub trusts_ranges: bool,
}

/// An optimized program, and what is proved of it.
#[derive(Clone, Debug)]
pub struct Derived {
    pub bytes: Vec<u8>,
    pub header_bytes: usize,
    pub notes: Vec<Note>,
    pub keeps_aborts: bool,
    pub checks: u32,
    pub checks_proved: u32,
    pub bound: Option<Bound>,
}

/// The optimized program that `certificate` derives from `source`. `observe` sees the pass after each instruction.
pub fn derive(
    source: &[u8],
    certificate: &[u8],
    options: Options,
    budget: &Budget,
    observe: impl FnMut(&Pass<'_>),
) -> core::result::Result<Derived, Refusal> {
    let mut at = ("start", 0);
    let derived = Pass::new(source, certificate, options, budget).and_then(|(mut pass, ranges)| {
        let checked = if certificate.is_empty() { pass.keep_everything() } else { pass.run(ranges, observe) };
        at = (rule_name(&pass), pass.statement.number);
        checked.and_then(|()| pass.output.finish())?;
        let Output { bytes, notes, checks, checks_proved, .. } = core::mem::take(&mut pass.output);
        let (header_bytes, keeps_aborts) = (source.len() - pass.program.code.len(), pass.program.keeps_aborts);
        let bound = pass.lockstep.first().and_then(|lockstep| lockstep.ranges.bound());
        Ok(Derived { bytes, header_bytes, notes, keeps_aborts, checks, checks_proved, bound })
    });
    derived.map_err(|failure| match Broken::behind(failure) {
        None => failure.into(),
        Some(broken) => Cause::Rule { broken, rule: at.0, statement: at.1 }.into(),
    })
}

impl<'a> Pass<'a> {
    /// It gives the certificate's range bits too, which can be read only once the sites are declared.
    fn new(source: &'a [u8], certificate: &'a [u8], options: Options, budget: &'a Budget) -> Result<(Self, &'a [u8])> {
        let program = Program::read(source)?;
        let is_layered = program.keeps_aborts && !certificate.is_empty();
        let mut reader = Reader::new(certificate);
        let certificate = if is_layered { reader.section(Limit::FileBytes) } else { reader.take(certificate.len()) }?;
        let pass = Self {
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
            lockstep: Vec::new(),
            output: Output::new(if options.is_in_place { program.code } else { source }, budget)?,
            options,
        };
        Ok((pass, reader.rest()))
    }

    /// An empty certificate changes nothing, so the program need only be well formed.
    fn keep_everything(&mut self) -> Result<()> {
        let mut code = Code::new(self.program, self.budget);
        for _ in 0..=self.program.arities.len() {
            code.begin()?;
            while code.in_procedure() {
                self.output.checks += u32::from(skip_to_op(&mut code)?.has_check());
            }
        }
        code.finish()
    }

    fn run(&mut self, ranges: &'a [u8], mut observe: impl FnMut(&Self)) -> Result<()> {
        self.declare_sites()?;
        self.declare_cells()?;
        self.declare_signatures()?;
        self.declare_ranges(ranges)?;
        self.certificate.defaults_left = self.certificate.bits.number()?;
        let (addresses, sets) = (self.addresses.len(), self.certificate.sets.len());
        let mut code = Code::new(self.program, self.budget);
        for procedure in 0..=self.program.arities.len() {
            (self.statement.op, self.statement.tag) = (Op::End, None);
            let locals = code.begin()?;
            self.begin_procedure(procedure, locals)?;
            self.follow_procedure(locals)?;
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
        self.lockstep.iter().try_for_each(|lockstep| lockstep.ranges.advice.bits.finish())?;
        code.finish()
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn instruction(&mut self, code: &mut Code<'_>) -> Result<()> {
        let start = self.output.position(code.rest());
        self.statement.operands.clear();
        self.follow_start();
        // A failure waits until the op is read, so that the refusal can name the statement and its rule.
        let evaluated = if self.state.is_reachable { self.evaluate_operands(code) } else { Ok(()) };
        let op = skip_to_op(code)?;
        (self.statement.op, self.statement.tag, self.statement.bytes) =
            (op, None, start..self.output.position(code.rest()));
        // A loop counts at its head, where its rule begins.
        self.statement.number += u32::from(matches!(op, Op::Loop) || (op.is_statement() && !matches!(op, Op::While)));
        evaluated?;
        let is_marker = matches!(op, Op::Else | Op::End);
        self.statement.is_followed = self.state.is_reachable || (is_marker && self.nesting.unreachable_depth == 0);
        if !self.statement.is_followed {
            return self.unreachable();
        }
        if !is_marker && !matches!(op, Op::While) {
            self.statement.tag = Some(self.certificate.next_tag(self.nesting.is_inside_removed)?);
        }
        let is_kept = self.is_kept();
        self.judge(code.data())?;
        match (op, self.statement.tag) {
            (Op::Else, _) => self.second_branch()?,
            (Op::End, _) => self.close()?,
            (_, None) => self.guard_of_loop()?,
            (_, Some(tag)) => {
                if tag.removes() {
                    self.cut_statement()?;
                }
                self.meet_obligations(op, tag)?;
                self.apply_rule(op, tag, code.data().len() as u32)?;
            }
        }
        self.follow_op(code.data(), is_kept)
    }

    /// Whether anything of the current statement stays.
    pub fn is_kept(&self) -> bool {
        self.statement.tag.map_or(!self.nesting.is_inside_removed, |tag| !tag.removes())
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn evaluate_operands(&mut self, code: &mut Code<'_>) -> Result<()> {
        loop {
            self.statement.op_start = self.output.position(code.rest());
            let Some(term) = code.term()? else { return Ok(()) };
            self.evaluate(term, self.statement.op_start)?;
            self.follow_term(term)?;
        }
    }

    /// Rule `unreachable`: what S never reaches is removed, and the certificate says nothing about it.
    fn unreachable(&mut self) -> Result<()> {
        match self.statement.op {
            Op::If | Op::Loop | Op::Block => self.nesting.unreachable_depth += 1,
            Op::End => self.nesting.unreachable_depth -= 1,
            _ => {}
        }
        self.cut_statement()
    }

    pub fn cut_statement(&mut self) -> Result<()> {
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
