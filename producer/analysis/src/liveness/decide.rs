//! Turns what is needed into a plan, and names the rule behind each decision.

use super::Liveness;
use crate::Rule;
use crate::facts::Facts;
use crate::ids::StmtId;
use crate::plan::{Decision, Fate, Plan};
use pcc_ir::Op;

impl Liveness {
    pub(crate) fn plan(&self, facts: Facts<'_>) -> Plan {
        Plan::from_decisions(facts, |statement, fates| (facts.outline.mode.decide)(self, facts, statement, fates))
    }

    pub(crate) fn decide(&self, facts: Facts<'_>, statement: StmtId, fates: &mut Vec<Fate>) -> Decision {
        if self.stays[statement] { self.kept(facts, statement, fates) } else { self.removed(facts, statement) }
    }

    fn kept(&self, facts: Facts<'_>, statement: StmtId, fates: &mut Vec<Fate>) -> Decision {
        let op = facts.outline.op(statement);
        if let Op::Cons { .. } | Op::Call { .. } | Op::Return = op {
            fates.extend(facts.outline.operands(statement).map(|operand| match self.operands[operand] {
                operand if operand.is_used => Fate::Kept,
                operand if operand.is_wanted => Fate::Held,
                _ => Fate::Zeroed,
            }));
        }
        let drops_result = matches!(op, Op::Call { to: Some(_), .. }) && !self.keeps_result[statement];
        Decision::staying(facts, statement, fates, drops_result)
    }

    fn removed(&self, facts: Facts<'_>, statement: StmtId) -> Decision {
        let Facts { outline, solution, .. } = facts;
        let procedure = outline.procedure(statement);
        let is_held =
            outline.writes(statement).any(|write| self.operands[write].is_wanted) && !outline.allocates(statement);
        let rule = match outline.op(statement) {
            _ if procedure != outline.main() && !self.procedure_stays[procedure] => Rule::DeadProcedure,
            _ if is_held => Rule::OverwrittenStore,
            Op::Load { .. } => Rule::DeadLoad,
            Op::Store { .. } | Op::Fill { .. } | Op::Data { .. } | Op::Copy => Rule::DeadStore,
            _ if outline.allocates(statement) => Rule::DeadAllocation,
            Op::Check(_) => Rule::DeadCheck,
            Op::Dispose { .. } | Op::Free => Rule::DeadRelease,
            Op::Call { .. } => Rule::DeadCall,
            Op::If if solution.only_way(statement).is_some() => Rule::ConstantGuard,
            Op::If | Op::Block => Rule::DeadBranch,
            Op::While if solution.takes(statement, true) => Rule::DeadLoop,
            Op::While => Rule::NeverEntered,
            Op::Break(_) | Op::Continue(_) => Rule::DeadJump,
            _ => Rule::DeadAssignment,
        };
        Decision::going(facts, statement, is_held, facts.owes_check(statement), rule)
    }
}
