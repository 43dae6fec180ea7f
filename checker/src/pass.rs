//! The one pass: each statement is read once, and goes to the rule that the certificate names for it.

use crate::address::{Addresses, Set};
use crate::declarations::{Cell, Effects, Signature, Site};
use crate::expression::Operand;
use crate::output::Output;
use crate::refusal::{Broken, Cause, Refusal, Result};
use crate::rules::{Frame, Path, rule_name};
use crate::state::State;
use crate::types::Type;
use alloc::vec::Vec;
use core::ops::Range;
use pcc_format::budget::Budget;
use pcc_format::certificate::{Bits, Tag};
use pcc_format::code::Code;
use pcc_format::error::Flaw;
use pcc_format::instruction::Op;
use pcc_format::layout::Layouts;
use pcc_format::program::Program;

pub struct Pass<'a> {
    pub program: Program<'a>,
    pub budget: &'a Budget,
    pub output: Output<'a>,

    pub bits: Bits<'a>,
    pub certificate_bytes: usize,
    /// How many more statements take their default rule.
    defaults_left: u32,
    pub declared_sets: Vec<Set>,
    pub latest_site: u32,
    pub latest_target: u32,

    pub sites: Vec<Site>,
    pub sites_allocated: usize,
    pub cells: Vec<Cell>,
    /// Each shared cell's location and program-wide type.
    pub shared: Vec<(u32, Type)>,
    pub signatures: Vec<Signature>,
    pub signature_types: Vec<Type>,

    /// The current procedure, and what it has done so far.
    pub procedure: usize,
    pub effects: Effects,
    pub is_removable: bool,
    pub may_return: bool,

    /// The type at the current point.
    pub state: State<'a>,
    pub addresses: Addresses<'a>,
    pub held: Vec<Path>,
    pub is_reachable: bool,

    /// The open constructs are the first `depth`. The rest are kept for their buffers.
    pub frames: Vec<Frame>,
    pub depth: usize,
    /// How many constructs have been opened in unreachable code.
    unreachable_depth: u32,
    /// Whether the current point is inside something removed.
    pub is_inside_removed: bool,

    /// The current instruction.
    pub statement: u32,
    pub op: Op,
    pub tag: Option<Tag>,
    pub operands: Vec<Operand>,
    /// Its bytes, and where its op starts among them.
    pub bytes: Range<usize>,
    pub op_start: usize,
    /// The cells that it may touch.
    pub touched: Vec<u32>,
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
        at = (rule_name(&pass), pass.statement);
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
        Ok(Self {
            program,
            budget,
            output: Output::new(source, budget)?,
            bits: Bits::new(certificate),
            certificate_bytes: certificate.len(),
            defaults_left: 0,
            declared_sets: Vec::new(),
            latest_site: 0,
            latest_target: 0,
            sites: Vec::new(),
            sites_allocated: 0,
            cells: Vec::new(),
            shared: Vec::new(),
            signatures: Vec::new(),
            signature_types: Vec::new(),
            procedure: 0,
            effects: Effects::default(),
            is_removable: false,
            may_return: false,
            state: State::new(budget),
            addresses: Addresses::new(Layouts::read(&program, budget)?, budget),
            held: Vec::new(),
            is_reachable: false,
            frames: Vec::new(),
            depth: 0,
            unreachable_depth: 0,
            is_inside_removed: false,
            statement: 0,
            op: Op::End,
            tag: None,
            operands: Vec::new(),
            bytes: 0..0,
            op_start: 0,
            touched: Vec::new(),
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
        self.defaults_left = self.bits.number()?;
        let (addresses, sets) = (self.addresses.len(), self.declared_sets.len());
        let mut code = Code::new(self.program, self.budget);
        for procedure in 0..=self.program.arities.len() {
            (self.procedure, self.op, self.tag) = (procedure, Op::End, None);
            self.begin_procedure(code.begin()?)?;
            observe(self);
            while code.in_procedure() {
                self.instruction(&mut code)?;
                observe(self);
            }
            // Only declared types outlive a procedure.
            self.addresses.truncate(addresses);
            self.declared_sets.truncate(sets);
        }
        let are_sites_used = self.sites.iter().skip(1).all(|site| site.is_used);
        Flaw::UnusedEntry.unless(self.defaults_left == 0 && are_sites_used && self.are_procedures_called())?;
        self.bits.finish()?;
        code.finish()
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn instruction(&mut self, code: &mut Code<'_>) -> Result<()> {
        let start = self.output.position(code.rest());
        self.operands.clear();
        // A failure waits until the op is read, so that the refusal can name the statement and its rule.
        let evaluated = if self.is_reachable { self.evaluate_operands(code) } else { Ok(()) };
        self.op = skip_to_op(code)?;
        self.bytes = start..self.output.position(code.rest());
        // A loop counts at its head, where its rule begins.
        self.statement +=
            u32::from(matches!(self.op, Op::Loop) || (self.op.is_statement() && !matches!(self.op, Op::While)));
        evaluated?;
        match self.op {
            Op::Else | Op::End if self.unreachable_depth == 0 => {
                self.tag = None;
                if matches!(self.op, Op::Else) { self.second_branch() } else { self.close() }
            }
            _ if !self.is_reachable => self.unreachable(),
            Op::While => self.guard_of_loop(),
            op => {
                let tag = self.next_tag()?;
                self.tag = Some(tag);
                if tag.removes() {
                    self.output.cut(self.bytes.clone())?;
                }
                self.apply_rule(op, tag, code.data().len() as u32)
            }
        }
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn evaluate_operands(&mut self, code: &mut Code<'_>) -> Result<()> {
        loop {
            self.op_start = self.output.position(code.rest());
            let Some(term) = code.term()? else { return Ok(()) };
            self.evaluate(term, self.op_start)?;
        }
    }

    /// Rule `unreachable`: what S never reaches is removed, and the certificate says nothing about it.
    fn unreachable(&mut self) -> Result<()> {
        self.tag = None;
        match self.op {
            Op::If | Op::Loop | Op::Block => self.unreachable_depth += 1,
            Op::End => self.unreachable_depth -= 1,
            _ => {}
        }
        self.output.cut(self.bytes.clone()).map(drop)
    }

    /// Nothing is kept inside what is removed.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn next_tag(&mut self) -> Result<Tag> {
        if self.defaults_left > 0 {
            self.defaults_left -= 1;
            return Ok(if self.is_inside_removed { Tag::Remove } else { Tag::Keep });
        }
        let tag = self.bits.choice(&Tag::CODED)?;
        self.defaults_left = self.bits.number()?;
        Broken::WrongRule.unless(!self.is_inside_removed || (tag.removes() && tag != Tag::Remove))?;
        Ok(tag)
    }

    pub fn is_in_main(&self) -> bool {
        self.procedure == self.program.arities.len()
    }
}

#[cfg_attr(not(target_os = "none"), inline(always))]
fn skip_to_op(code: &mut Code<'_>) -> Result<Op> {
    while code.term()?.is_some() {}
    code.op()
}
