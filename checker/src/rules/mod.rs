//! The rules, one function each, named as in the manual's table.
//!
//! Each keeps this true: on a run in which S has not aborted, S' is at the matching point, has shown the same, and
//! has a subset of S's blocks with the same cells left; and every location holds what its type says. If the program
//! keeps its aborts, S' aborts at the statement where S does, and in the same way.

mod allocation;
mod control;
mod locations;
mod memory;
mod numbers;
mod paths;
mod procedures;

pub use control::Nesting;
#[cfg(feature = "trace")]
pub use paths::Origin;
pub use paths::Path;
pub use procedures::Procedure;

use crate::pass::Pass;
use crate::refusal::Result;
use crate::types::Type;
use pcc_format::certificate::Tag;
use pcc_format::error::Flaw;
use pcc_format::instruction::{Op, Var};

impl Pass<'_> {
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn apply_rule(&mut self, op: Op, tag: Tag, data_bytes: u32) -> Result<()> {
        let removed = tag.drops_work();
        if tag.leaves_check() {
            self.leave_check(op, data_bytes)?;
        }
        match op {
            Op::Assign(to) => self.assign(to, removed),
            Op::Load { to, offset, access } => self.load(to, offset, access, removed),
            Op::Store { offset, access, .. } => self.store(offset, access, tag),
            Op::Fill { .. } => self.fill(None, tag),
            Op::Data { .. } => self.fill(Some(data_bytes), tag),
            Op::Copy => self.copy(removed),
            Op::Size(to) | Op::Getc(to) | Op::Ask { to, .. } => {
                self.assign_to(to, Type::ANY.stale_if(removed), removed)
            }
            Op::Number(to) => {
                self.expose(self.statement.operand(0)?.value, removed)?;
                self.assign_to(to, Type::ANY.stale_if(removed), removed)
            }
            Op::Address(to) => {
                let value = self.passed_on(0, removed).and_then(|number| self.recovered(number))?;
                self.assign_to(to, value, removed)
            }
            Op::Import { to, .. } => self.pass_out(to, false),
            Op::GiveBack(_) => self.pass_out(None, true),
            Op::Cons { to, fields } => self.cons(to, fields, tag),
            Op::Alloc { to, layout } | Op::Borrow { to, layout, .. } => {
                self.alloc(to, layout, self.statement.operand(0)?.value.constant(), removed)
            }
            Op::Constant { to, layout, .. } => self.alloc(to, layout, Some(data_bytes.into()), removed),
            Op::Dispose { offset } => self.release(Some(offset), removed),
            Op::Free => self.release(None, removed),
            Op::If => self.branch(tag),
            Op::Loop => self.head_of_loop(tag),
            Op::Block => self.block(removed),
            Op::Break(depth) => self.jump(depth, false, removed),
            Op::Continue(depth) => self.jump(depth, true, removed),
            Op::Call { to, procedure } => self.call(to, procedure, tag),
            Op::Return => self.return_value(tag),
            Op::Assert | Op::Exit => {
                self.state.is_reachable = op == Op::Assert && self.guard(tag.guard())?.0;
                Ok(())
            }
            Op::Print | Op::Putc | Op::PutError | Op::Reply | Op::Check(_) => Ok(()),
            Op::Else | Op::While | Op::End => Err(Flaw::Structure.into()),
        }
    }

    /// Rule `assign`: the target is stale if the statement is removed or the operand is stale.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn assign(&mut self, to: Var, removed: bool) -> Result<()> {
        let value = self.passed_on(0, removed)?;
        self.assign_to(to, value, removed)
    }

    /// Under [`Tag::Zero`], reads whether an operand is zeroed, and if so writes 0 in its place.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn zero(&mut self, index: usize, tag: Tag) -> Result<bool> {
        if tag != Tag::Zero || !self.certificate.bits.bit()? {
            return Ok(false);
        }
        let (operand, bytes) = (self.statement.operand(index)?, self.statement.operand_bytes(index)?);
        let is_zero_already = bytes.len() == 1 && operand.variable.is_none() && operand.value == Type::int(0);
        Flaw::UnusedEntry.unless(!is_zero_already)?;
        self.output.replace(bytes, Some(0), None)?;
        Ok(true)
    }
}

/// The rule that the current instruction is under, as the manual's table names it.
pub fn rule_name(pass: &Pass<'_>) -> &'static str {
    match pass.statement.op {
        Op::Assign(_) => "assign",
        Op::Load { .. } => "load",
        Op::Store { .. } => "store",
        Op::Fill { .. } | Op::Data { .. } => "fill",
        Op::Copy => "copy",
        Op::Size(_) => "size",
        Op::Cons { .. } => "cons",
        Op::Alloc { .. } | Op::Constant { .. } | Op::Borrow { .. } => "alloc",
        Op::Check(_) => "check",
        Op::Number(_) => "expose",
        Op::Address(_) => "recover",
        Op::Import { .. } | Op::GiveBack(_) => "import",
        Op::Dispose { .. } | Op::Free => "release",
        Op::If | Op::Else => "branch",
        Op::Loop | Op::While => "loop",
        Op::Block => "block",
        Op::Break(_) | Op::Continue(_) => "jump",
        Op::Call { .. } => "call",
        Op::Return => "return",
        Op::Print | Op::Putc | Op::PutError | Op::Getc(_) | Op::Ask { .. } | Op::Reply | Op::Assert | Op::Exit => {
            "effect"
        }
        Op::End if pass.nesting.depth > 1 => "loop",
        Op::End if pass.is_in_main() => "program",
        Op::End => "procedure",
    }
}
