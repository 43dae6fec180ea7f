//! The rules of El-Zawawy's paper, on its own heap.

use crate::Rule;
use crate::domain::{Address, Domain, SetId, Shape, Sites, Value};
use crate::facts::Facts;
use crate::ids::StmtId;
use crate::liveness::{Liveness, Need};
use crate::mode::Mode;
use crate::outline::Outline;
use crate::plan::{Decision, Fate};
use pcc_format::certificate::Tag;
use pcc_ir::Op;
use std::collections::{BTreeMap, BTreeSet};

pub const PAPER: Mode = Mode {
    reuses_blocks: true,
    is_exhaustive: true,
    folds_guards: false,
    overwrites: false,
    add_sites,
    // Its types have no constants.
    stored: |value| Value::ANY.with(value.set),
    moved,
    always_needs,
    decide,
};

/// Each length has its first block, and all the rest.
fn add_sites(sites: &mut Sites, outline: &Outline<'_>) {
    let shape =
        |at| if let Op::Cons { fields, .. } = outline.op(at) { Some(Shape::Tuple(fields as u16)) } else { None };
    let mut firsts = BTreeMap::new();
    for shape in outline.statements().filter_map(shape).collect::<BTreeSet<Shape>>() {
        firsts.insert(shape, sites.add(shape, true));
        sites.add(shape, false);
    }
    for statement in outline.statements() {
        shape(statement).into_iter().for_each(|shape| sites.assign(statement, firsts[&shape]));
    }
}

/// An address never leaves its block.
fn moved(domain: &mut Domain, set: SetId, count: Option<i64>, _step: u32) -> SetId {
    let inside = |&address: &Address| {
        let cells = domain.sites.locate(domain.sites.moved(address, count, 1), Some(1)).cells;
        cells.map(move |cell| Address { offset: Some((cell - address.first_cell).raw() as i32), ..address })
    };
    domain.sets.of(&mut domain.sets.members(set).iter().flat_map(inside).collect())
}

/// Every `cons`, `dispose` and guard stays, and the address of a store is live even if the store goes.
fn always_needs(facts: Facts<'_>, statement: StmtId) -> Option<Need> {
    match facts.outline.op(statement) {
        Op::If | Op::Cons { .. } | Op::Dispose { .. } => Some(Need::Effect(statement)),
        Op::Store { .. } => Some(Need::Uses(facts.outline.first_operand(statement))),
        _ => None,
    }
}

fn decide(live: &Liveness, facts: Facts<'_>, statement: StmtId, fates: &mut Vec<Fate>) -> Decision {
    let either = |dead, needed| match live.stays(statement) {
        true => Decision::new(Tag::Keep, needed),
        false => Decision::new(Tag::Remove, dead),
    };
    let operands = facts.outline.operands(statement);
    let rule = match facts.outline.op(statement) {
        Op::Assign(_) => return either(Rule::Ass1, Rule::Ass2),
        Op::Load { .. } => return either(Rule::Lok1, Rule::Lok2),
        Op::Store { .. } => return either(Rule::Mut1, Rule::Mut2),
        Op::Cons { .. } if operands.clone().any(|operand| live.wants(operand)) => Rule::Con3,
        Op::Cons { .. } if live.needs(facts.graph.points[statement].node) => Rule::Con2,
        Op::Cons { .. } => {
            fates.extend(operands.map(|_| Fate::Zeroed));
            return Decision { rule: Rule::Con1, ..Decision::staying(facts, statement, fates, false) };
        }
        Op::If => Rule::If,
        Op::While => Rule::While,
        _ => Rule::Dis,
    };
    Decision::new(Tag::Keep, rule)
}
