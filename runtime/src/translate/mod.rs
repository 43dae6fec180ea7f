//! Translates an encoded program to register code, in one pass.

mod expression;
mod flow;

use crate::inst::{Code, Effect, Inst, Procedure, Reg, SCRATCH};
use alloc::vec::Vec;
use expression::Operand;
use flow::{Label, Scope};
use pcc_format::budget::Budget;
use pcc_format::code;
use pcc_format::error::{Error, Flaw, Result};
use pcc_format::instruction::{Access, Op, Var};
use pcc_format::program::Program;

/// A translated program.
#[derive(Clone, Debug, Default)]
pub struct Translation {
    pub code: Vec<Inst>,
    /// The main program is last.
    pub procedures: Vec<Procedure>,
    /// The bytes of every `@data`.
    pub data: Vec<u8>,
}

#[derive(Default)]
struct Translator {
    out: Translation,
    /// The number of the latest statement.
    step: i32,
    procedure: Procedure,
    /// The slot of the first temporary.
    temporaries: u32,
    operands: Vec<Operand>,
    scopes: Vec<Scope>,
    labels: Vec<Label>,
    /// For each local, the label of a scope that has assigned it, if any has.
    assigned_in: Vec<Option<u32>>,
}

pub fn translate(program: Program<'_>) -> Result<Translation> {
    let budget = Budget::new(usize::MAX);
    let mut reader = code::Code::new(program, &budget);
    let mut translator = Translator::default();
    for index in 0..=program.arities.len() {
        let parameters = program.arities.get(index).copied();
        translator.begin(reader.begin()?, parameters.unwrap_or(0).into())?;
        while reader.in_procedure() {
            while let Some(term) = reader.term()? {
                translator.term(term)?;
            }
            translator.op(reader.op()?, reader.data())?;
        }
        translator.finish(parameters.is_none())?;
    }
    reader.finish()?;
    Ok(translator.out)
}

fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    if items.capacity() - items.len() < more {
        // Slower than doubling, which would waste too much of a microcontroller's memory.
        items.try_reserve_exact(more.max(items.len() / 4).max(16)).map_err(|_| Error::OutOfMemory)?;
    }
    Ok(())
}

fn push<T>(items: &mut Vec<T>, item: T) -> Result<()> {
    reserve(items, 1)?;
    items.push(item);
    Ok(())
}

impl Translator {
    fn begin(&mut self, locals: u32, parameters: u32) -> Result<()> {
        // Every procedure may declare many locals and use none, so this table grows on use.
        self.assigned_in.clear();
        self.temporaries = SCRATCH + locals + SCRATCH;
        let (entry, first) = (self.out.code.len() as u32, SCRATCH + parameters);
        self.procedure = Procedure { entry, step: self.step, zeroed: (first, first), frame: self.temporaries };
        self.open_procedure()
    }

    fn finish(&mut self, is_main: bool) -> Result<()> {
        if is_main {
            self.statement(Effect::End.into())?;
        } else {
            let a = self.register(Operand::Int(0), 0)?;
            self.statement(Inst { a, ..Inst::new(Code::Return) })?;
        }
        self.resolve_jumps();
        push(&mut self.out.procedures, self.procedure)
    }

    fn emit(&mut self, inst: Inst) -> Result<()> {
        push(&mut self.out.code, inst)
    }

    /// Emits an instruction that may stop the run.
    fn statement(&mut self, inst: Inst) -> Result<()> {
        self.emit(Inst { step: self.step, ..inst })
    }

    fn statement_into(&mut self, to: Var, inst: Inst) -> Result<()> {
        self.emit_into(to.into(), Inst { step: self.step, ..inst })
    }

    fn op(&mut self, op: Op, data: &[u8]) -> Result<()> {
        self.step += i32::from(op.is_statement());
        match op {
            Op::If | Op::Else | Op::Loop | Op::While | Op::Block | Op::End | Op::Break(_) | Op::Continue(_) => {
                self.flow(op)
            }
            Op::Assign(to) => self.pop().and_then(|value| self.assign(to.into(), value)),
            Op::Load { to, offset, access } => {
                let inst = self.memory_access(offset, LOADS[access as usize])?;
                self.statement_into(to, inst)
            }
            Op::Store { offset, access, volatile } => self.store(offset, access, volatile),
            Op::Call { to, procedure } => {
                self.gather_operands()?;
                let inst =
                    Inst { imm: procedure as i32, ..Inst::new(Code::Call) }.with_wide(self.temporaries - SCRATCH);
                match to {
                    Some(to) => self.statement_into(to, inst),
                    None => self.statement(inst),
                }
            }
            Op::Return => {
                let a = self.pop_register(0)?;
                self.statement(Inst { a, ..Inst::new(Code::Return) })
            }
            Op::Cons { to, fields } => {
                self.gather_operands()?;
                self.statement_into(to, Inst { imm: fields as i32, ..Effect::Cons.into() }.with_wide(self.temporaries))
            }
            Op::Data { .. } => {
                let inst = Inst { a: self.pop_register(0)?, imm: self.out.data.len() as i32, ..Effect::Data.into() };
                reserve(&mut self.out.data, data.len())?;
                self.out.data.extend_from_slice(data);
                self.statement(inst.with_wide(data.len() as u32))
            }
            Op::Alloc { .. } => self.effect(op, Effect::Alloc.into()),
            Op::Dispose { offset } => self.effect(op, Inst { imm: offset, ..Effect::Dispose.into() }),
            Op::Free => self.effect(op, Effect::Free.into()),
            Op::Print => self.effect(op, Effect::Print.into()),
            Op::Putc => self.effect(op, Effect::Putc.into()),
            Op::Getc(_) => self.effect(op, Effect::Getc.into()),
            Op::Assert => self.effect(op, Effect::Assert.into()),
            Op::Copy => self.effect(op, Effect::Copy.into()),
            Op::Fill { volatile: false } => self.effect(op, Effect::Fill.into()),
            Op::Fill { volatile: true } => self.effect(op, Effect::VolatileFill.into()),
            Op::Size(_) => self.effect(op, Effect::Size.into()),
            Op::PutError => self.effect(op, Effect::PutError.into()),
            Op::Exit => self.effect(op, Effect::Exit.into()),
            _ => todo!(),
        }?;
        match op.target() {
            Some(Var::Local(local)) => self.note_assignment(local),
            _ => Ok(()),
        }
    }

    fn effect(&mut self, op: Op, inst: Inst) -> Result<()> {
        let mut registers = [0; SCRATCH as usize];
        for position in (0..self.operands.len()).rev() {
            registers[position] = self.pop_register(position as Reg)?;
        }
        let [b, c, a] = registers;
        let inst = Inst { a, b, c, ..inst };
        match op.target() {
            Some(to) => self.statement_into(to, inst),
            None => self.statement(inst),
        }
    }

    fn store(&mut self, offset: i32, access: Access, volatile: bool) -> Result<()> {
        let value = self.pop()?;
        let inst = if volatile {
            Inst { b: self.pop_register(0)?, c: access as Reg, imm: offset, ..Effect::VolatileStore.into() }
        } else {
            self.memory_access(offset, STORES[access.for_store() as usize])?
        };
        let a = self.register(value, 2)?;
        self.statement(Inst { a, ..inst })
    }

    /// A load or store through the top operand, which takes in an `@index` that was just computed.
    fn memory_access(&mut self, offset: i32, (plain, indexed): (Code, Code)) -> Result<Inst> {
        let address = self.pop()?;
        // With such an offset, no address in bounds comes from an `@index` that gave `nil`.
        let fits = |index: &Inst| index.code == Code::Index && index.imm < 1 << 15 && (0..1 << 15).contains(&offset);
        Ok(match self.take_producer(address, fits) {
            Some(index) => Inst { code: indexed, imm: index.imm << 16 | offset, ..index },
            None => Inst { b: self.register(address, 0)?, imm: offset, ..Inst::new(plain) },
        })
    }

    /// Puts every operand in its own temporary.
    fn gather_operands(&mut self) -> Result<()> {
        for position in 0..self.operands.len() {
            let (temporary, operand) = (self.temporary(position), self.operands[position]);
            if operand != temporary {
                self.assign(temporary, operand)?;
            }
        }
        self.operands.clear();
        Ok(())
    }

    fn pop(&mut self) -> Result<Operand> {
        self.operands.pop().ok_or(Flaw::OperandCount.into())
    }

    fn pop_register(&mut self, scratch: Reg) -> Result<Reg> {
        self.pop().and_then(|operand| self.register(operand, scratch))
    }
}

/// For each access, the plain and the indexed form. A heap of cells has no `@index`.
const LOADS: [(Code, Code); 9] = [
    (Code::LoadCell, Code::LoadCell),
    (Code::LoadI8, Code::LoadI8At),
    (Code::LoadI16, Code::LoadI16At),
    (Code::LoadI32, Code::LoadI32At),
    (Code::LoadI64, Code::LoadI64At),
    (Code::LoadPointer, Code::LoadPointerAt),
    (Code::LoadU8, Code::LoadU8At),
    (Code::LoadU16, Code::LoadU16At),
    (Code::LoadU32, Code::LoadU32At),
];

const STORES: [(Code, Code); 6] = [
    (Code::StoreCell, Code::StoreCell),
    (Code::Store8, Code::Store8At),
    (Code::Store16, Code::Store16At),
    (Code::Store32, Code::Store32At),
    (Code::Store64, Code::Store64At),
    (Code::StorePointer, Code::StorePointerAt),
];
