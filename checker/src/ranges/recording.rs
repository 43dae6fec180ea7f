//! What the marks know of each instruction, recorded so that the producer can apply the range rules many times.
//! It decides nothing, and devices are built without it.

use super::Step;
use crate::address::{Addresses, Set};
use crate::declarations::Site;
use crate::pass::{Options, Pass, derive};
use crate::refusal::{Refusal, Result};
use crate::types::Mark;
use alloc::vec::Vec;
use core::ops::Range;
use pcc_format::budget::Budget;
use pcc_format::code::Code;
use pcc_format::instruction::{Op, Term};
use pcc_format::layout::Layouts;
use pcc_format::program::Program;

/// One instruction that the range rules follow.
#[derive(Clone, Debug)]
pub struct Event<'a> {
    pub op: Op,
    /// The number of its statement; a loop's head and its guard share one.
    pub number: u32,
    pub is_reachable: bool,
    pub is_kept: bool,
    /// The site of the block that it makes.
    pub site: usize,
    pub terms: Range<usize>,
    sets: Range<usize>,
    data: &'a [u8],
}

#[derive(Clone, Debug)]
pub struct Procedure<'a> {
    pub locals: u32,
    /// The locals whose first value is read.
    pub zeroed: Vec<u32>,
    pub is_reachable: bool,
    pub events: Vec<Event<'a>>,
}

pub struct Recording<'a> {
    pub program: Program<'a>,
    pub procedures: Vec<Procedure<'a>>,
    pub terms: Vec<Term>,
    pub statements: u32,
    /// How many globals and abstract cells there are.
    pub cells: usize,
    sites: Vec<Site>,
    sets: Vec<Set>,
    addresses: Addresses<'a>,
}

impl<'a> Recording<'a> {
    /// Follows the marks of `certificate`, and takes for granted whatever they need from ranges.
    pub fn new(source: &'a [u8], certificate: &[u8], budget: &'a Budget) -> core::result::Result<Self, Refusal> {
        let program = Program::read(source)?;
        let mut addresses = Addresses::new(Layouts::read(&program, budget)?, budget);
        addresses.find_aligned_layouts()?;
        let (procedures, terms, sites, sets) = Default::default();
        let mut recording = Self { program, procedures, terms, statements: 0, cells: 0, sites, sets, addresses };
        let (mut code, mut was_reachable, mut recorded) = (Code::new(program, budget), false, Ok(()));
        let observe = |pass: &Pass<'_>| {
            recorded = recorded.and_then(|()| recording.record(pass, &mut code, was_reachable));
            was_reachable = pass.state.is_reachable;
        };
        let options = Options { trusts_ranges: true, ..Options::default() };
        derive(source, certificate, options, &crate::budget(source, certificate, usize::MAX), observe)?;
        Ok(recorded.map(|()| recording)?)
    }

    fn record(&mut self, pass: &Pass<'_>, code: &mut Code<'a>, is_reachable: bool) -> Result<()> {
        let (statement, first_term, first_set) = (&pass.statement, self.terms.len(), self.sets.len());
        if !code.in_procedure() {
            if self.procedures.is_empty() {
                (self.sites, self.cells) = (pass.declared.sites.clone(), pass.declared.cells.len());
            }
            let (locals, first) = (code.begin()?, pass.declared.cells.len() as u32);
            let is_read = |local: &u32| pass.state.types.get(first + local).is_ok_and(|it| it.mark != Mark::Unknown);
            let zeroed = (0..locals).filter(is_read).collect();
            self.procedures.push(Procedure {
                locals,
                zeroed,
                is_reachable: pass.state.is_reachable,
                events: Vec::new(),
            });
            return Ok(());
        }
        while let Some(term) = code.term()? {
            self.terms.push(term);
        }
        for operand in &statement.operands {
            let start = self.addresses.len();
            pass.addresses
                .members(operand.value.set)?
                .iter()
                .try_for_each(|&address| self.addresses.add(start, address))?;
            self.sets.push(self.addresses.finish(start)?);
        }
        let (op, terms, sets) = (code.op()?, first_term..self.terms.len(), first_set..self.sets.len());
        let (number, is_kept, site) = (statement.number, pass.is_kept(), statement.site);
        self.statements = number;
        if let Some(procedure) = self.procedures.last_mut().filter(|_| statement.is_followed) {
            procedure.events.push(Event { op, number, is_reachable, is_kept, site, terms, sets, data: code.data() });
        }
        Ok(())
    }

    pub fn site_count(&self) -> usize {
        self.sites.len()
    }

    pub fn step(&self, event: &Event<'a>) -> Step<'_> {
        let sets = self.sets.get(event.sets.clone()).unwrap_or_default();
        let Event { op, data, is_kept, site, .. } = *event;
        Step { op, data, is_kept, sets, site, sites: &self.sites, addresses: &self.addresses }
    }

    /// The sites that an operand may name.
    pub fn sites_of(&self, event: &Event<'a>, operand: usize) -> Vec<usize> {
        let members = self.addresses.members(self.step(event).set(operand)).unwrap_or_default();
        members.iter().map(|address| self.step(event).site_of(address.first_cell)).collect()
    }
}
