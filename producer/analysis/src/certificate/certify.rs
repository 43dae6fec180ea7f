//! Certifies a plan: picks, from the solution and the marks, what the checker must be told.

use super::{Cell, Certificate, Integers, Offset, Pointee, Signature, Site, Status, Step, Tag, Type};
use crate::domain::{Address, Shape, Sites, Value};
use crate::facts::Facts;
use crate::graph::Node;
use crate::ids::{CellId, GroupId, Ids, NodeId, ProcId, SiteId, StmtId};
use crate::plan::{Fate, Plan};
use crate::staleness::{Mark, Staleness};
use crate::tracking::Class;
use index_vec::{IndexVec, index_vec};
use pcc_ir::{Op, Var};
use rustc_hash::FxHashMap;

/// The best certificate for `plan`. The checker accepts it if the plan is sound by its rules.
pub fn certify(facts: Facts<'_>, plan: &Plan) -> Certificate {
    let mut certifier = Certifier {
        facts,
        plan,
        staleness: Staleness::new(facts, plan),
        certificate: Certificate {
            ranges: facts.outline.program.keeps_aborts.then(Vec::new),
            ..Certificate::default()
        },
        site_numbers: index_vec![0; facts.domain.sites.list.len()],
        cell_numbers: index_vec![0; facts.domain.sites.cell_count()],
        set_numbers: FxHashMap::default(),
        sites_allocated: 0,
        latest_target: 0,
    };
    let cells = certifier.declare_sites();
    if facts.outline.program.is_numbered {
        let exposed = certifier.type_of(NodeId::EXPOSED);
        certifier.certificate.exposed = Some(Type { integers: Integers::Any, may_be_nil: true, ..exposed });
    }
    certifier.declare_cells(&cells);
    let statuses = certifier.statuses();
    certifier.declare_signatures(&statuses);
    for (procedure, &status) in statuses.iter_enumerated().filter(|&(_, &status)| status != Status::Unreachable) {
        certifier.procedure(procedure, status);
    }
    certifier.certificate
}

struct Certifier<'a> {
    facts: Facts<'a>,
    plan: &'a Plan,
    staleness: Staleness,
    certificate: Certificate,
    /// The certificate leaves out the sites that are never reached.
    site_numbers: IndexVec<SiteId, u32>,
    cell_numbers: IndexVec<CellId, u32>,
    set_numbers: FxHashMap<Vec<Address>, u32>,
    sites_allocated: u32,
    latest_target: u32,
}

impl Certifier<'_> {
    /// Gives the cells that the certificate has.
    fn declare_sites(&mut self) -> Vec<CellId> {
        let (sites, is_kept) = (&self.facts.domain.sites, self.facts.kept_sites(self.plan));
        let mut cells: Vec<CellId> = Ids::first(sites.cells(Sites::POOL).end.index()).collect();
        let mut is_listed = index_vec![false; sites.list.len()];
        let used = self.facts.allocations().map(|statement| sites.of_statement(statement));
        let mut order: Vec<SiteId> = (used.flat_map(|site| Ids::new(site, 1 + usize::from(sites.mode.reuses_blocks))))
            .filter(|&site| site != Sites::POOL && !std::mem::replace(&mut is_listed[site], true))
            .collect();
        if sites.mode.reuses_blocks {
            order.sort_unstable();
        }
        for (number, index) in (1..).zip(order) {
            let site = sites.list[index];
            let (Shape::Tuple(shape) | Shape::Layout(shape)) = site.shape;
            let marks = (!sites.mode.reuses_blocks).then_some((site.is_single, !is_kept[index]));
            if !sites.mode.reuses_blocks || site.is_single {
                self.certificate.sites.push(Site { shape, marks });
            }
            self.site_numbers[index] = number;
            cells.extend(sites.cells(index));
        }
        (0..).zip(&cells).for_each(|(number, &cell)| self.cell_numbers[cell] = number);
        cells
    }

    fn declare_cells(&mut self, cells: &[CellId]) {
        for &cell in cells {
            let declared = match self.facts.solution.tracking.classes[cell] {
                Class::Fixed => Cell::Fixed(self.type_of(NodeId::of_cell(cell))),
                Class::Shared(_) => Cell::Shared(self.type_of(NodeId::of_cell(cell))),
                Class::Private => Cell::Private,
            };
            self.certificate.cells.push(declared);
        }
    }

    fn statuses(&self) -> IndexVec<ProcId, Status> {
        let Facts { outline, solution, .. } = self.facts;
        let mut stays = index_vec![false; outline.procedures().len()];
        let kept = solution.reached().filter(|&statement| !self.plan.tag(statement).removes());
        kept.filter_map(|statement| outline.callee(statement)).for_each(|callee| stays[callee] = true);
        stays[outline.main()] = true;
        let status = |procedure: ProcId| match stays[procedure] {
            _ if !solution.is_called(procedure) => Status::Unreachable,
            _ if outline.is_recursive(procedure) => Status::Recursive(self.effects(outline.group_of[procedure])),
            true => Status::Kept,
            false => Status::Removed,
        };
        outline.procedures().map(status).collect()
    }

    /// Masks count only the shared cells that the certificate has.
    fn effects(&self, group: GroupId) -> [u64; 4] {
        let Facts { solution, graph, .. } = self.facts;
        let tracking = &solution.tracking;
        let is_declared = |&cell: &CellId| cell == 0 || self.cell_numbers[cell] != 0;
        let mut declared: Vec<CellId> = tracking.shared.iter().copied().filter(is_declared).collect();
        declared.sort_unstable_by_key(|&cell| self.cell_numbers[cell]);
        let mut masks = [0; 4];
        for (place, cell) in declared.into_iter().enumerate() {
            if tracking.touches[group] >> tracking.bit(cell) & 1 == 1 {
                let entry = tracking.entry(graph, group, cell);
                let is_read = self.staleness.reads[group] >> tracking.bit(cell) & 1 == 1;
                let is_left_stale = self.staleness.marks[entry + 1] == Mark::Stale;
                for (mask, holds) in masks.iter_mut().zip([true, is_read, solution.is_written(entry), is_left_stale]) {
                    *mask |= u64::from(holds) << place;
                }
            }
        }
        masks
    }

    fn declare_signatures(&mut self, statuses: &IndexVec<ProcId, Status>) {
        let Facts { outline, graph, .. } = self.facts;
        for (procedure, &status) in statuses.iter_enumerated().take(outline.main().index()) {
            let interface = graph.interfaces[procedure];
            let parameters = 0..outline.definition(procedure).parameters as usize;
            let nodes = parameters.map(|index| interface.first_parameter + index).chain([interface.result]);
            let types = nodes.filter(|_| status != Status::Unreachable).map(|node| self.type_of(node)).collect();
            self.certificate.signatures.push(Signature { status, types });
        }
    }

    fn push(&mut self, step: Step) {
        self.certificate.steps.push(step);
    }

    fn location(&self, var: Var) -> u32 {
        match var {
            Var::Global(global) => self.cell_numbers[CellId::from_raw(global)],
            Var::Local(index) => self.certificate.cells.len() as u32 + index,
        }
    }

    fn procedure(&mut self, procedure: ProcId, status: Status) {
        let Facts { outline, solution, .. } = self.facts;
        let mut next = outline.definition(procedure).parameters;
        for &local in &outline.zeroed_locals[procedure] {
            self.push(Step::Zeroed(local - next));
            next = local + 1;
        }
        self.push(Step::Bit(false));
        if let Some(&input) = outline.program.inputs.last().filter(|_| procedure == outline.main()) {
            self.latest_target = self.location(input);
        }
        for statement in outline.body(procedure).filter(|&statement| solution.is_reached(statement)) {
            if !matches!(outline.op(statement), Op::Else | Op::End) {
                let is_inside_removed = outline.parent(statement).map(|parent| self.plan.tag(parent).removes());
                let default =
                    if is_inside_removed.unwrap_or(status == Status::Removed) { Tag::Remove } else { Tag::Keep };
                self.push(Step::Rule(self.plan.tag(statement), default));
                self.choices(statement);
            }
            if let Some(target) = outline.op(statement).target().filter(|_| solution.completes(outline, statement)) {
                self.latest_target = self.location(target);
            }
        }
        self.push(Step::EndOfProcedure);
    }

    /// What follows a statement's rule.
    fn choices(&mut self, statement: StmtId) {
        let Facts { outline, domain, solution, .. } = self.facts;
        let (op, decision) = (outline.op(statement), self.plan.decisions[statement]);
        if outline.allocates(statement) && !outline.mode.reuses_blocks {
            let site = self.site_numbers[domain.sites.of_statement(statement)];
            self.push(Step::Site((site <= self.sites_allocated).then_some(site)));
            self.sites_allocated = self.sites_allocated.max(site);
        }
        if decision.tag == Tag::Zero {
            for operand in 0..outline.operands(statement).len() {
                let fate = self.plan.fate(statement, operand);
                self.push(Step::Bit(fate != Fate::Kept));
                if fate != Fate::Kept && outline.allocates(statement) {
                    self.push(Step::Bit(fate == Fate::Held));
                }
            }
            if let Op::Call { to: Some(_), .. } = op {
                self.push(Step::Bit(decision.drops_result));
            }
        }
        if op == Op::While && decision.tag != Tag::RemoveFalse {
            self.invariant(statement);
            self.push(Step::Bit(!solution.takes(statement, false)));
        }
    }

    fn invariant(&mut self, statement: StmtId) {
        let Facts { domain, solution, graph, .. } = self.facts;
        let mut entries = Vec::new();
        for head in graph.heads(statement) {
            let Node::Head { location, entry, .. } = graph.nodes[head] else { continue };
            let (before, after) = (solution.values[entry], solution.values[head]);
            let turns_stale = self.staleness.marks[head] != self.staleness.marks[entry];
            if before != Value::UNKNOWN && (before != after || turns_stale) {
                let local = location.raw().checked_sub(domain.sites.cell_count() as u32);
                let location = self.location(local.map_or(Var::Global(location.raw()), Var::Local));
                entries.push((location, self.added(before, after, turns_stale)));
            }
        }
        // The latest target tends to be the highest of them.
        entries.sort_unstable_by_key(|&(location, _)| std::cmp::Reverse(location));
        let mut previous = self.latest_target;
        for (location, added) in entries {
            self.push(Step::Invariant(i64::from(location) - i64::from(previous), added));
            previous = location;
        }
        self.push(Step::Bit(false));
    }

    /// A short type that, joined with `before`, gives `after`.
    fn added(&mut self, before: Value, after: Value, is_stale: bool) -> Type {
        let sets = &self.facts.domain.sets;
        let (old, new) = (sets.members(before.set), sets.members(after.set));
        let set = if old != new && self.set_numbers.contains_key(new) {
            self.set(new)
        } else {
            self.set(&new.iter().copied().filter(|address| old.binary_search(address).is_err()).collect::<Vec<_>>())
        };
        let integers = if before.integers == after.integers { Integers::None } else { after.integers };
        Type { integers, may_be_nil: after.may_be_nil, set, is_stale }
    }

    fn type_of(&mut self, node: NodeId) -> Type {
        let Value { integers, may_be_nil, set } = self.facts.solution.values[node];
        let set = self.set(self.facts.domain.sets.members(set));
        Type { integers, may_be_nil, set, is_stale: self.staleness.marks[node] == Mark::Stale }
    }

    fn set(&mut self, members: &[Address]) -> Option<u32> {
        if !members.is_empty() && !self.set_numbers.contains_key(members) {
            self.set_numbers.insert(members.to_vec(), self.certificate.sets.len() as u32);
            let pointees = members.iter().map(|&address| self.pointee(address)).collect();
            self.certificate.sets.push(pointees);
        }
        self.set_numbers.get(members).copied()
    }

    fn pointee(&self, address: Address) -> Pointee {
        let sites = &self.facts.domain.sites;
        let site = sites.owner(address.first_cell);
        let (mut first_cell, mut shape, mut arrays) = (sites.list[site].first_cell, sites.list[site].shape, Vec::new());
        while let Shape::Layout(layout) = shape
            && (first_cell, shape) != (address.first_cell, address.shape)
        {
            let fields = sites.fields(layout);
            let index = fields.partition_point(|field| first_cell + field.cells.end as usize <= address.first_cell);
            arrays.push(index as u32);
            first_cell += fields[index].cells.start as usize;
            shape = Shape::Layout(fields[index].inner.expect("a region inside a layout is one of its arrays"));
        }
        let (could_descend, has_one_offset) = match shape {
            Shape::Tuple(_) => (false, false),
            Shape::Layout(layout) => {
                (!matches!(sites.fields(layout), [only] if only.inner.is_none()), sites.stride(layout) == 1)
            }
        };
        let offset = if has_one_offset { Offset::Implied } else { address.offset.map_or(Offset::Anywhere, Offset::At) };
        Pointee { site: self.site_numbers[site], arrays, could_descend, offset }
    }
}
