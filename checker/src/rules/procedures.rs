//! Procedures, calls and the main program. Each procedure is checked once, against its signature.

use super::locations::Write;
use super::paths::Path;
use crate::declarations::{Effects, Status};
use crate::pass::Pass;
use crate::refusal::{Broken, Result};
use crate::types::{Mark, Type};
use pcc_format::certificate::Tag;
use pcc_format::error::Flaw;
use pcc_format::instruction::{Op, Var};

/// The current procedure, and what it has done so far.
#[derive(Default)]
pub struct Procedure {
    pub index: usize,
    pub effects: Effects,
    pub is_removable: bool,
    may_return: bool,
}

impl Pass<'_> {
    /// Rule `procedure`: parameters have their declared types, and shared cells their program-wide ones, inherited.
    /// Locals are unknown, but for those whose initial 0 the certificate asks for.
    pub fn begin_procedure(&mut self, index: usize, locals: u32) -> Result<()> {
        self.state.types.resize(self.declared.cells.len(), locals as usize, Type::UNKNOWN)?;
        self.procedure = Procedure { index, is_removable: true, ..Procedure::default() };
        let status =
            self.declared.signatures.get(self.procedure.index).map_or(Status::Kept, |signature| signature.status);
        self.state.is_reachable = status != Status::Unreachable;
        self.state.held.clear();
        self.open(false, status == Status::Removed)?;
        if !self.state.is_reachable {
            return Ok(());
        }
        let parameters = self.program.arities.get(self.procedure.index).map_or(0, |&arity| arity.into());
        for index in 0..parameters {
            self.state.types.initialize(
                self.location(Var::Local(index)),
                self.declared.signature_type(self.procedure.index, index)?,
            )?;
        }
        let mut next = self.location(Var::Local(parameters));
        while self.certificate.bits.bit()? {
            let location = next.saturating_add(self.certificate.bits.number()?);
            self.state.types.initialize(location, self.as_stored(Type::int(0)))?;
            next = location + 1;
        }
        if self.is_in_main() { self.begin_program() } else { Ok(()) }
    }

    /// Rule `program`, at the start: there are no blocks, globals are 0, and inputs are any integers.
    fn begin_program(&mut self) -> Result<()> {
        for &(location, _) in &self.declared.shared {
            self.state.types.initialize(location, Type::NOTHING)?;
        }
        for global in 0..self.program.globals {
            self.write_cell(global, Type::int(0), Write::Strong, false)?;
        }
        self.program.inputs.into_iter().try_for_each(|(_, input)| self.assign_to(input, Type::ANY, false))
    }

    /// Rule `program`, at the end: the outputs are fresh, and so is every cell of every block that they reach.
    fn end_program(&mut self) -> Result<()> {
        self.settle_paths(None)?;
        self.touched.clear();
        for (_, output) in self.program.outputs {
            let location = self.location(output);
            self.budget.push(&mut self.touched, location)?;
        }
        while let Some(location) = self.touched.pop() {
            let value = self.state.types.get(location)?;
            Broken::StaleOutput.unless(value.is_fresh())?;
            // Nothing follows, so emptying the type is how a location is visited only once.
            self.state.types.initialize(location, Type::NOTHING)?;
            self.find_cells(Path::all_of(value.set))?;
        }
        Ok(())
    }

    /// Rule `procedure`, at the end: a recursive one stays within its declared effects; any other's are derived.
    pub fn end_procedure(&mut self) -> Result<()> {
        match self.state.is_reachable {
            true if self.is_in_main() => self.end_program()?,
            true => self.leave_procedure(Type::int(0))?,
            false => {}
        }
        self.leave_frame()?;
        let Some(signature) = self.declared.signatures.get_mut(self.procedure.index) else { return Ok(()) };
        let (done, declared) = (self.procedure.effects, signature.effects);
        if signature.status != Status::Recursive {
            (signature.effects, signature.is_removable, signature.may_return) =
                (done, self.procedure.is_removable, self.procedure.may_return);
            return Ok(());
        }
        Broken::Signature.unless(done.touches & !declared.touches == 0)?;
        Broken::Signature.unless(done.reads & !declared.reads == 0)?;
        Broken::Signature.unless(done.writes & !declared.writes == 0)?;
        Broken::Signature.unless(done.leaves_stale & !declared.leaves_stale == 0)
    }

    /// Rule `return`: it is removed only with its procedure. A zeroed result is stale.
    pub fn return_value(&mut self, tag: Tag) -> Result<()> {
        Broken::JumpRemoved
            .unless(!tag.removes() || self.declared.signature(self.procedure.index)?.status == Status::Removed)?;
        let is_zeroed = self.zero(0, tag)?;
        Flaw::UnusedEntry.unless(is_zeroed == (tag == Tag::Zero))?;
        let result = self.passed_on(0, tag != Tag::Keep)?;
        self.leave_procedure(result)
    }

    /// The result is within the signature, and each shared cell within its program-wide type.
    fn leave_procedure(&mut self, result: Type) -> Result<()> {
        self.settle_paths(None)?;
        let declared = self.result_type(self.procedure.index)?;
        Broken::Signature.unless(result.is_within(declared, &mut self.addresses)?)?;
        // A cell that is not written yet keeps the caller's mark on this way out.
        self.procedure.effects.inherits |= !self.procedure.effects.writes;
        for bit in bits(self.procedure.effects.writes) {
            match self.shared_within_type(bit)?.mark {
                Mark::Fresh => {}
                Mark::Inherited => self.procedure.effects.inherits |= 1 << bit,
                Mark::Stale | Mark::Unknown => self.procedure.effects.leaves_stale |= 1 << bit,
            }
        }
        (self.procedure.may_return, self.state.is_reachable) = (true, false);
        Ok(())
    }

    /// Rule `call`: the arguments are within the signature, where a zeroed one is stale, and the callee was checked
    /// earlier or declares its effects. Kept, the callee is kept; removed, the callee is removable.
    pub fn call(&mut self, to: Option<Var>, procedure: u32, tag: Tag) -> Result<()> {
        let (index, removed) = (procedure as usize, tag.removes());
        let callee = self.declared.signature(index)?;
        Broken::ProcedureRemoved.unless(callee.status != Status::Unreachable)?;
        Broken::ProcedureRemoved.unless(removed || callee.status != Status::Removed)?;
        Broken::Signature.unless(index < self.procedure.index || callee.status == Status::Recursive)?;
        Broken::CallRemoved.unless(!removed || callee.is_removable)?;
        self.procedure.is_removable &= callee.is_removable;
        self.declared.signatures.get_mut(index).ok_or(Flaw::OutOfRange)?.is_called |=
            !removed || callee.status == Status::Removed;
        let mut is_changed = false;
        for argument in 0..self.statement.operands.len() {
            let is_zeroed = self.zero(argument, tag)?;
            let value = self.passed_on(argument, removed || is_zeroed)?;
            let value = if removed { value.with_mark(Mark::Fresh) } else { value };
            Broken::Signature
                .unless(value.is_within(self.declared.signature_type(index, argument as u32)?, &mut self.addresses)?)?;
            is_changed |= is_zeroed;
        }
        let drops_result = tag == Tag::Zero && to.is_some() && self.certificate.bits.bit()?;
        if drops_result {
            let call = Op::Call { to: None, procedure };
            self.output.replace(self.statement.op_start..self.statement.bytes.end, None, Some(call))?;
        }
        Flaw::UnusedEntry.unless((is_changed || drops_result) == (tag == Tag::Zero))?;
        self.settle_paths(None)?;
        self.apply_effects(callee.effects, removed)?;
        self.state.is_reachable = callee.may_return;
        match to {
            Some(to) if callee.may_return => {
                let is_left_out = removed || drops_result;
                self.assign_to(to, self.result_type(index)?.stale_if(is_left_out), is_left_out)
            }
            _ => Ok(()),
        }
    }

    /// What the callee touches is within its program-wide type. Kept, what it reads is fresh, and what it leaves
    /// stale becomes stale; removed, all that it stores to is stale.
    fn apply_effects(&mut self, callee: Effects, removed: bool) -> Result<()> {
        self.procedure.effects.touches |= callee.touches;
        self.procedure.effects.writes |= callee.writes;
        self.procedure.effects.stores |= callee.stores;
        for bit in bits(callee.touches) {
            let has = |mask: u64| mask >> bit & 1 == 1;
            let before = self.shared_within_type(bit)?.mark;
            if !removed && has(callee.reads) && before != Mark::Fresh {
                Broken::StaleRead.unless(before == Mark::Inherited && !self.is_in_main())?;
                self.procedure.effects.reads |= 1 << bit;
            }
            if has(callee.writes) {
                let mark = if removed || has(callee.inherits) { before } else { Mark::Fresh };
                let is_stale = has(if removed { callee.stores } else { callee.leaves_stale });
                let (location, wide) = self.declared.shared_cell(bit)?;
                self.state.types.set(location, wide.with_mark(mark).stale_if(is_stale))?;
            }
        }
        Ok(())
    }

    /// The current type of a shared cell, once its value is found to be within its program-wide type.
    fn shared_within_type(&mut self, bit: u32) -> Result<Type> {
        self.budget.spend(1)?;
        let (location, wide) = self.declared.shared_cell(bit)?;
        let now = self.state.types.get(location)?;
        Broken::CellType.unless(now.with_mark(Mark::Fresh).is_within(wide, &mut self.addresses)?)?;
        Ok(now)
    }

    fn result_type(&self, procedure: usize) -> Result<Type> {
        self.declared.signature_type(procedure, self.program.arities.get(procedure).map_or(0, |&arity| arity.into()))
    }
}

/// The places of the 1 bits.
fn bits(mut mask: u64) -> impl Iterator<Item = u32> {
    core::iter::from_fn(move || {
        let lowest = (mask != 0).then(|| mask.trailing_zeros())?;
        mask &= mask - 1;
        Some(lowest)
    })
}
