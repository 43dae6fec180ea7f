//! What a dishonest producer might try: bolder plans, altered certificates, and facts about another program.

use fastrand::Rng;
use pcc_analysis::certificate::{Cell, Certificate, Integers, Offset, Status, Step, Tag, Type};
use pcc_analysis::{Action, Wish, optimize};
use pcc_ir::{Expr, Heap, Op, Program, Stmt, Var};

/// The wishes that give the honest producer's plan.
pub fn honest_wishes(program: &Program) -> Vec<Wish> {
    let plan = optimize(program).unwrap().plan;
    let wish = |(index, stmt): (usize, &Stmt)| Wish {
        remove: plan.action(index) == Action::Removed,
        fold: program.heap != Heap::Paper,
        hold: true,
        assume: false,
        leave_check: plan.action(index) == Action::CheckAlone,
        zero: (0..stmt.operands.len()).map(|operand| u64::from(plan.is_zeroed(index, operand)) << operand).sum(),
        drop_result: plan.rewrite(index, stmt).is_some_and(|new| new.op != stmt.op),
    };
    program.stmts().enumerate().map(wish).collect()
}

/// Plans near the honest one lie on the border between the verdicts.
pub fn change_wishes(rng: &mut Rng, wishes: &mut [Wish]) {
    if rng.u8(..4) == 0 {
        wishes.iter_mut().filter(|_| rng.u8(..8) > 0).for_each(|wish| *wish = Wish::default());
    }
    for _ in 0..rng.u8(1..4) {
        let wish = &mut wishes[rng.usize(..wishes.len())];
        match rng.u8(..12) {
            0 => wish.fold ^= true,
            1 => wish.hold ^= true,
            2 | 3 => wish.zero ^= 1 << rng.u8(..3),
            4 => wish.drop_result ^= true,
            5 => wish.leave_check ^= true,
            6 => (wish.assume, wish.remove) = (true, rng.bool()),
            _ => wish.remove ^= true,
        }
    }
}

/// A program of the same shape that differs in one or two places. What holds for it may be false of the original.
pub fn look_alike(rng: &mut Rng, program: &Program) -> Program {
    let mut other = program.clone();
    for _ in 0..rng.u8(1..3) {
        let procedure = &mut other.procedures[rng.usize(..program.procedures.len())];
        let (locals, at) = (procedure.locals.len() as u32, rng.usize(..procedure.body.len().max(1)));
        let Some(stmt) = procedure.body.get_mut(at) else { continue };
        let slot = if program.heap == Heap::Bytes { 8 } else { 1 };
        let var = Var::Local(rng.u32(..locals));
        match (rng.u8(..4), &mut stmt.op) {
            (0, Op::Load { offset, .. } | Op::Store { offset, .. } | Op::Dispose { offset }) => {
                *offset = slot * rng.i32(0..3)
            }
            (1, Op::Store { volatile, .. } | Op::Fill { volatile }) => *volatile = false,
            (0 | 1, _) => rng.choice(stmt.vars_mut().collect::<Vec<_>>()).into_iter().for_each(|old| *old = var),
            _ => rng.choice(stmt.operands.iter_mut()).into_iter().for_each(|old| *old = Expr::int(rng.i64(0..2))),
        }
    }
    other
}

/// Weakens, strengthens or swaps one entry.
pub fn alter(rng: &mut Rng, certificate: &mut Certificate) {
    match rng.u8(..12) {
        _ if certificate.ranges.as_ref().is_some_and(|ranges| !ranges.is_empty()) && rng.bool() => {
            certificate.ranges.iter_mut().for_each(|ranges| alter_bits(rng, ranges));
        }
        0..4 => alter_type(rng, certificate),
        4 => types(certificate).into_iter().for_each(|declared| declared.is_stale &= rng.bool()),
        5 => alter_site(rng, certificate),
        6 => alter_set(rng, certificate),
        7 => alter_signature(rng, certificate),
        8 => {
            let Some(cell) = rng.choice(certificate.cells.iter_mut()) else { return };
            let any = Type { integers: Integers::Any, may_be_nil: true, set: None, is_stale: rng.bool() };
            *cell = match *cell {
                Cell::Fixed(wide) if rng.bool() => Cell::Shared(Type { is_stale: false, ..wide }),
                Cell::Shared(wide) if rng.bool() => Cell::Fixed(wide),
                Cell::Private => Cell::Fixed(any),
                _ => Cell::Private,
            };
        }
        _ => alter_step(rng, &mut certificate.steps),
    }
}

/// Flips one bit, which changes a bound, fact, lifetime or measure, or shifts what follows.
fn alter_bits(rng: &mut Rng, bytes: &mut [u8]) {
    bytes[rng.usize(..bytes.len())] ^= 1 << rng.u8(..8);
}

fn types(certificate: &mut Certificate) -> Vec<&mut Type> {
    let cells = certificate.cells.iter_mut().filter_map(|cell| match cell {
        Cell::Fixed(wide) | Cell::Shared(wide) => Some(wide),
        Cell::Private => None,
    });
    let invariants = certificate.steps.iter_mut().filter_map(|step| match step {
        Step::Invariant(_, added) => Some(added),
        _ => None,
    });
    cells
        .chain(&mut certificate.exposed)
        .chain(certificate.signatures.iter_mut().flat_map(|signature| &mut signature.types))
        .chain(invariants)
        .collect()
}

fn alter_type(rng: &mut Rng, certificate: &mut Certificate) {
    let (sets, mut all) = (certificate.sets.len() as u32, types(certificate));
    if all.is_empty() {
        return;
    }
    let (one, other) = (rng.usize(..all.len()), rng.usize(..all.len()));
    match rng.u8(..6) {
        0 => (*all[one], *all[other]) = (*all[other], *all[one]),
        1 => all[one].is_stale ^= true,
        2 => all[one].may_be_nil ^= true,
        3 => all[one].set = Some(rng.u32(..=sets)).filter(|&set| set < sets),
        _ => {
            all[one].integers =
                [Integers::None, Integers::One(rng.i64(0..2)), Integers::Any, Integers::Unknown][rng.usize(..4)]
        }
    }
}

fn alter_site(rng: &mut Rng, certificate: &mut Certificate) {
    let (count, sites) = (certificate.sites.len(), &mut certificate.sites);
    match (rng.u8(..3), rng.choice(sites.iter_mut()).and_then(|site| site.marks.as_mut())) {
        (0, Some((is_single, _))) => *is_single ^= true,
        (1, Some((_, is_removed))) => *is_removed ^= true,
        _ if count > 0 => sites.swap(rng.usize(..count), rng.usize(..count)),
        _ => {}
    }
}

fn alter_set(rng: &mut Rng, certificate: &mut Certificate) {
    let sites = certificate.sites.len() as u32;
    let Some(set) = rng.choice(certificate.sets.iter_mut()) else { return };
    let at = rng.usize(..set.len());
    match rng.u8(..4) {
        0 | 1 if set.len() > 1 => _ = set.remove(at),
        2 => set[at].site = rng.u32(..=sites),
        _ => set[at].offset = if rng.bool() { Offset::Anywhere } else { Offset::At(rng.i32(0..3)) },
    }
}

fn alter_signature(rng: &mut Rng, certificate: &mut Certificate) {
    let Some(signature) = rng.choice(certificate.signatures.iter_mut()) else { return };
    signature.status = match signature.status {
        Status::Recursive(mut masks) if rng.u8(..4) > 0 => {
            masks[rng.usize(..4)] &= rng.u64(..);
            Status::Recursive(masks)
        }
        _ => [Status::Kept, Status::Removed, Status::Recursive([rng.u64(..); 4])][rng.usize(..3)],
    };
}

fn alter_step(rng: &mut Rng, steps: &mut Vec<Step>) {
    let at = rng.usize(..steps.len());
    match &mut steps[at] {
        Step::Rule(tag, default) => {
            *tag = rng.choice(Tag::CODED.into_iter().chain([*default]).collect::<Vec<_>>()).unwrap()
        }
        Step::Bit(bit) => *bit ^= true,
        Step::Site(site) => *site = rng.u32(..4).checked_sub(1),
        Step::Invariant(distance, _) if rng.bool() => *distance += rng.i64(-2..3),
        Step::Invariant(distance, _) => {
            let skipped = *distance;
            steps.remove(at);
            if let Step::Invariant(next, _) = &mut steps[at] {
                *next += skipped;
            }
        }
        Step::Zeroed(_) | Step::EndOfProcedure => _ = steps.remove(at),
    }
}
