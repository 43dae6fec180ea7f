//! `switch`: a binary search that ends in forward jumps.

use super::{Lowering, Result};
use crate::flow::Label;
use crate::scalar::Scalar;
use pcc_ir::Binary;
use rucc_sema::{Case, ExprId, Stmt, StmtId};

/// As many ranges as this are tested one by one.
const LINEAR_RANGES: usize = 4;

/// The values from `low` to `high`, as the core orders them, and where they go.
#[derive(Clone, Copy)]
pub struct Range {
    pub low: i64,
    pub high: i64,
    pub label: Label,
}

impl Lowering<'_> {
    pub fn switch(&mut self, cond: ExprId, body: StmtId, cases: &[Case], default: Option<StmtId>) -> Result<()> {
        let value = self.exact(cond)?;
        let value = self.frame.hold(value);
        let mut ranges = Vec::new();
        for case in cases.iter().rev().filter(|case| case.low <= case.high) {
            let (low, high, label) = (case.low as i64, case.high as i64, self.case_label(case.body));
            // A range of `unsigned long` may cross the sign bit.
            ranges.extend((low > high).then_some(Range { low: i64::MIN, high, label }));
            ranges.push(Range { low, high: if low > high { i64::MAX } else { high }, label });
        }
        ranges.sort_unstable_by_key(|range| range.low);
        ranges.dedup_by(|next, range| {
            let continues = next.label == range.label && range.high.checked_add(1) == Some(next.low);
            range.high = if continues { next.high } else { range.high };
            continues
        });
        let exit = self.frame.label();
        let default = default.map_or(exit, |body| self.case_label(body));
        self.search(&value, &ranges)?;
        self.frame.goto(default);
        self.with_jumps(exit, self.function.continue_to, &[body])?;
        self.frame.place_label(exit);
        Ok(())
    }

    /// The label of the statement under `body`. Cases that stand together share it.
    fn case_label(&mut self, body: StmtId) -> Label {
        if let Some(&(label, _)) = self.function.cases.get(&body) {
            return label;
        }
        let label = match self.unit.tast[body] {
            Stmt::Case { body, .. } | Stmt::Default { body } => self.case_label(body),
            _ => self.frame.label(),
        };
        self.function.cases.insert(body, (label, self.frame.depth));
        label
    }

    /// Lowers a statement that a `case` or `default` labels.
    pub fn case(&mut self, body: StmtId) -> Result<()> {
        if !matches!(self.unit.tast[body], Stmt::Case { .. } | Stmt::Default { .. })
            && let Some(&(label, depth)) = self.function.cases.get(&body)
        {
            self.frame.has_wild_jumps |= depth != self.frame.depth;
            self.frame.place_label(label);
        }
        self.statement(body)
    }

    /// Jumps if `value` lies in one of `ranges`.
    pub fn search(&mut self, value: &Scalar, ranges: &[Range]) -> Result<()> {
        if ranges.len() > LINEAR_RANGES {
            let (lower, upper) = ranges.split_at(ranges.len() / 2);
            let (then, ()) = self.nested(|lowering| lowering.search(value, lower))?;
            let (otherwise, ()) = self.nested(|lowering| lowering.search(value, upper))?;
            self.frame.branch(value.clone().with(Binary::Lt, upper[0].low), then, otherwise);
            return Ok(());
        }
        for &Range { low, high, label } in ranges {
            let matches = match high.wrapping_sub(low) {
                0 => value.clone().with(Binary::Eq, low),
                extent => value.clone().with(Binary::Sub, low).with(Binary::ULe, extent),
            };
            self.frame.goto_if(matches, label);
        }
        Ok(())
    }
}
