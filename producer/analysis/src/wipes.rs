//! Removed stores that were meant to clear a secret.

use crate::facts::Facts;
use crate::ids::{CellId, Ids, NodeId, OperandId, ProcId, SiteId, StmtId};
use crate::plan::Plan;
use index_vec::{IndexVec, index_vec};
use pcc_ir::{Heap, Op};
use rustc_hash::{FxHashMap, FxHashSet};

/// On the cell heaps, how many statements may stand between a wipe and the end of its block.
const WIPE_DISTANCE: usize = 32;
/// The most statements to look at for all the wipes of a C program, for each statement that it has.
const STEPS_PER_STATEMENT: usize = 200;

/// A removed store of 0 that looks like a wipe.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wipe {
    /// The store, and then the calls that lead to it from where the secret was used, the innermost first.
    pub statements: Vec<usize>,
}

pub fn wipes(facts: Facts<'_>, plan: &Plan) -> Vec<Wipe> {
    let Facts { outline, solution, .. } = facts;
    let is_kept = facts.kept_sites(plan);
    let zeroings = solution.reached().filter(|&statement| is_removed_zeroing(facts, plan, statement));
    let written = |store| facts.sites_of(outline.first_operand(store)).filter(|&site| is_kept[site]).collect();
    let found: Vec<Vec<StmtId>> = if outline.program.heap == Heap::Bytes {
        let mut uses = None;
        let judge = |store| {
            let sites: Vec<SiteId> = written(store);
            let is_candidate = !sites.is_empty() && clears_in_bulk(facts, plan, store, &sites);
            is_candidate.then(|| uses.get_or_insert_with(|| Uses::new(facts, plan)).last_use(store, &sites))?
        };
        zeroings.filter_map(judge).collect()
    } else {
        zeroings.filter(|&store| precedes_release(facts, store, &written(store))).map(|store| vec![store]).collect()
    };
    found.into_iter().map(|chain| Wipe { statements: chain.into_iter().map(StmtId::index).collect() }).collect()
}

fn is_removed_zeroing(facts: Facts<'_>, plan: &Plan, statement: StmtId) -> bool {
    let value = || facts.solution.operands[facts.outline.first_operand(statement) + 1];
    matches!(facts.outline.op(statement), Op::Store { .. } | Op::Fill { .. })
        && plan.tag(statement).drops_work()
        && value().constant() == Some(0)
        && !value().may_be_address()
}

fn releases(facts: Facts<'_>, statement: StmtId, sites: &[SiteId]) -> bool {
    matches!(facts.outline.op(statement), Op::Dispose { .. } | Op::Free)
        && facts.sites_of(facts.outline.first_operand(statement)).any(|site| sites.contains(&site))
}

fn precedes_release(facts: Facts<'_>, store: StmtId, sites: &[SiteId]) -> bool {
    let later = Ids { start: store + 1, ..facts.outline.body(facts.outline.procedure(store)) };
    later.take(WIPE_DISTANCE).any(|statement| releases(facts, statement, sites))
}

/// C is full of stores such as `p->next = NULL` and `length = 0`. A wipe is a fill, a loop that only clears, or a run
/// of stores that clears all of a block of numbers.
fn clears_in_bulk(facts: Facts<'_>, plan: &Plan, store: StmtId, sites: &[SiteId]) -> bool {
    let Facts { outline, domain, solution, .. } = facts;
    let cells = &facts.extent(outline.first_operand(store)).cells;
    let is_zeroing = |statement: &StmtId| is_removed_zeroing(facts, plan, *statement);
    if matches!(outline.op(store), Op::Fill { .. }) {
        return true;
    } else if cells.iter().any(|&cell| facts.may_hold_address(NodeId::of_cell(cell))) {
        return false;
    }
    let is_bookkeeping = |statement| {
        let op = outline.op(statement);
        !op.is_statement() || matches!(op, Op::Assign(_) | Op::If | Op::Break(_) | Op::Continue(_))
    };
    let only_clears = |head: StmtId| {
        Ids { start: head + 1, end: outline.partner(head) }.all(|inside| is_zeroing(&inside) || is_bookkeeping(inside))
    };
    // The last store of a run stands for all of it.
    if outline.body(outline.procedure(store)).end > store + 1 && is_zeroing(&(store + 1)) {
        return false;
    }
    let earlier = Ids { end: store + 1, ..outline.body(outline.procedure(store)) };
    let width = |statement| if let Op::Store { access, .. } = outline.op(statement) { access.width() } else { 0 };
    let cleared: i64 = earlier.rev().take_while(is_zeroing).map(|statement| i64::from(width(statement))).sum();
    let is_covered = |allocation: StmtId| {
        let size = outline.operands(allocation).next().and_then(|size| solution.operands[size].constant());
        sites.contains(&domain.sites.of_statement(allocation)) && size.is_some_and(|size| size <= cleared)
    };
    outline.enclosing_loop(store).is_some_and(only_clears) || facts.allocations().any(is_covered)
}

/// Where the optimized program uses each cell.
struct Uses<'a> {
    facts: Facts<'a>,
    plan: &'a Plan,
    calls: IndexVec<ProcId, Vec<StmtId>>,
    /// For each cell, the statements that stay and read or write it.
    touching: FxHashMap<CellId, Vec<StmtId>>,
    steps_left: usize,
}

impl<'a> Uses<'a> {
    fn new(facts: Facts<'a>, plan: &'a Plan) -> Self {
        let outline = facts.outline;
        let (mut calls, mut touching) = (index_vec![vec![]; outline.procedures().len()], FxHashMap::default());
        for statement in facts.solution.reached() {
            outline.callee(statement).into_iter().for_each(|callee| calls[callee].push(statement));
            let pointers: Ids<OperandId> = match outline.op(statement) {
                _ if plan.tag(statement).drops_work() => continue,
                Op::Load { .. } | Op::Store { .. } | Op::Fill { .. } | Op::Data { .. } => {
                    Ids::new(outline.first_operand(statement), 1)
                }
                _ if outline.moves_in_bulk(statement) => outline.operands(statement),
                _ => continue,
            };
            for &cell in pointers.flat_map(|pointer| &facts.extent(pointer).cells) {
                touching.entry(cell).or_insert_with(Vec::new).push(statement);
            }
        }
        Self { facts, plan, calls, touching, steps_left: outline.len() * STEPS_PER_STATEMENT }
    }

    /// The store and the calls that lead to it, if it comes after a read of its cells and before no use of them.
    /// Otherwise it prepares memory for use, or clears what never held anything.
    fn last_use(&mut self, store: StmtId, sites: &[SiteId]) -> Option<Vec<StmtId>> {
        let Facts { outline, domain, .. } = self.facts;
        let cells = &self.facts.extent(outline.first_operand(store)).cells;
        let direct: Vec<StmtId> = cells.iter().filter_map(|cell| self.touching.get(cell)).flatten().copied().collect();
        let reads =
            |&statement: &StmtId| matches!(outline.op(statement), Op::Load { .. }) || outline.moves_in_bulk(statement);
        let readers = self.with_callers(direct.iter().copied().filter(reads).collect())?;
        let users = self.with_callers(direct)?;
        let (mut pending, mut seen) = (vec![vec![store]], FxHashSet::default());
        while let Some(chain) = pending.pop() {
            let at = *chain.last()?;
            let procedure = outline.procedure(at);
            self.steps_left = self.steps_left.checked_sub(outline.body(procedure).len())?;
            if self.is_used_after(at, &users, sites) {
                continue;
            }
            let allocates =
                |statement| outline.allocates(statement) && sites.contains(&domain.sites.of_statement(statement));
            let mut earlier = Ids { end: at, ..outline.body(procedure) }.rev();
            match earlier.find(|statement| users.contains(statement) || allocates(*statement)) {
                Some(latest) if allocates(latest) => {}
                Some(latest) if readers.contains(&latest) || earlier.any(|it| readers.contains(&it)) => {
                    return Some(chain);
                }
                _ if seen.insert(procedure) => {
                    pending.extend(self.calls[procedure].iter().map(|&call| [&chain[..], &[call]].concat()));
                }
                _ => {}
            }
        }
        None
    }

    /// These statements, and the calls that stay and lead to one.
    fn with_callers(&mut self, mut pending: Vec<StmtId>) -> Option<FxHashSet<StmtId>> {
        let (mut found, mut procedures) = (FxHashSet::default(), FxHashSet::default());
        while let Some(statement) = pending.pop() {
            self.steps_left = self.steps_left.checked_sub(1)?;
            let procedure = self.facts.outline.procedure(statement);
            if found.insert(statement) && procedures.insert(procedure) {
                pending.extend(self.calls[procedure].iter().filter(|&&call| !self.plan.tag(call).drops_work()));
            }
        }
        Some(found)
    }

    /// Whether one of `users` lies on the way from `from` to the block's release or the procedure's end.
    fn is_used_after(&self, from: StmtId, users: &FxHashSet<StmtId>, sites: &[SiteId]) -> bool {
        let outline = self.facts.outline;
        let (mut at, end) = (from + 1, outline.body(outline.procedure(from)).end);
        while at < end && !users.contains(&at) {
            // What lies in a construct that starts after `from` may be skipped.
            let is_certain = outline.parent(at).is_none_or(|parent| parent < from);
            at = match (outline.op(at), outline.parent(at)) {
                _ if !is_certain => at,
                (Op::Return | Op::Exit, _) => return false,
                _ if releases(self.facts, at, sites) => return false,
                (Op::Else, Some(branch)) => outline.partner(branch),
                (Op::Break(_) | Op::Continue(_), _) => outline.partner(outline.partner(at)),
                _ => at,
            } + 1;
        }
        at < end
    }
}
