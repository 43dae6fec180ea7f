//! Branches, loops and jumps: where ways part and join.

use super::build::Builder;
use super::holds::Pending;
use super::scope::Mark;
use super::{Node, Way};
use crate::ids::{CellId, Location, NodeId, ProcId, StmtId};
use crate::lists::Lists;
use pcc_ir::{Op, Var};

/// The ways that have come to one place so far.
struct Meeting<'a> {
    reach: NodeId,
    changes: Vec<(Location, NodeId)>,
    pending: Vec<Pending<'a>>,
}

impl Meeting<'_> {
    const NONE: Self = Self { reach: NodeId::NOTHING, changes: Vec::new(), pending: Vec::new() };
}

pub struct Construct<'a> {
    statement: StmtId,
    start: Mark,
    exit: Meeting<'a>,
    back: Meeting<'a>,
    /// The way into an `if`'s second branch, while that is still to come.
    second_branch: Option<(NodeId, Vec<Pending<'a>>)>,
}

impl<'a> Builder<'a> {
    /// The join of an earlier way and `value`, which arrives from the current point.
    pub(super) fn join(&mut self, earlier: Way, value: NodeId) -> NodeId {
        if earlier.reach == NodeId::NOTHING || earlier.value == value {
            return value;
        }
        let ways = [earlier, Way { value, reach: self.reach }];
        self.add(Node::Join(ways), &[earlier.value, earlier.reach, value, self.reach])
    }

    /// For each loop of a procedure, counted from its first statement, the locations that the loop may change.
    pub(super) fn changed_in_loops(&mut self, procedure: ProcId) -> Lists<StmtId, Location> {
        let (outline, mut pairs) = (self.outline, Vec::new());
        let body = outline.body(procedure);
        let mut changed = Vec::new();
        for statement in body.clone() {
            changed.extend(outline.op(statement).target().and_then(|target| self.location(target)));
            changed.extend(outline.writes(statement).flat_map(|write| self.tracked_cells(write)).map(Location::from));
            if let Some(callee) = outline.callee(statement) {
                changed.extend(self.tracking.written_cells(outline.group_of[callee]).map(Location::from));
            }
            for location in changed.drain(..) {
                let previous = std::mem::replace(&mut self.last_change[location], statement + 1);
                // A local has no type before its first assignment, so no loop around that needs an invariant for it.
                if previous <= body.start && self.scope.get(location) == NodeId::UNKNOWN {
                    continue;
                }
                let loops = std::iter::successors(outline.enclosing_loop(statement), |&at| outline.enclosing_loop(at));
                pairs.extend(loops.take_while(|&head| head >= previous).map(|head| (head - body.start, location)));
            }
            if pairs.len() > self.max_work {
                break;
            }
        }
        self.work += pairs.len();
        Lists::new(body.len(), &pairs)
    }

    pub(super) fn head_of_loop(&mut self, statement: StmtId, changed: &[Location]) {
        self.settle(None);
        for &location in changed {
            let entry = self.scope.get(location);
            if entry != NodeId::UNKNOWN {
                let back = Way { value: NodeId::NOTHING, reach: NodeId::NOTHING };
                let head = self.add(Node::Head { location, entry, back }, &[entry]);
                self.scope.set(location, head);
                self.scope.extend_horizon(location, self.outline.partner(statement));
            }
        }
    }

    /// Adds a guard's two ways, and gives them. One that an earlier, coarser solution rules out stays ruled out.
    pub(super) fn ways_of_guard(&mut self, statement: StmtId) -> [NodeId; 2] {
        [true, false].map(|truth| {
            let is_open = self.earlier.is_none_or(|earlier| earlier.takes(statement, truth));
            let edge = self.add(if is_open { Node::Gathered } else { Node::RuledOut }, &[]);
            if is_open { edge } else { NodeId::NOTHING }
        })
    }

    pub(super) fn open(&mut self, statement: StmtId) {
        let (start, op) = (self.scope.mark(), self.outline.op(statement));
        self.open.push(Construct { statement, start, exit: Meeting::NONE, back: Meeting::NONE, second_branch: None });
        if op == Op::Block || self.reach == NodeId::NOTHING {
            return;
        }
        let [if_true, if_false] = self.ways_of_guard(statement);
        if op == Op::If {
            self.innermost().second_branch = Some((if_false, self.pending.clone()));
        } else {
            self.reach = if_false;
            self.jump(0, false);
        }
        self.reach = if_true;
    }

    pub(super) fn turn_to_second_branch(&mut self) {
        if let Some((reach, pending)) = self.innermost().second_branch.take() {
            self.jump(0, false);
            self.scope.rewind();
            (self.reach, self.pending) = (reach, pending);
        }
    }

    /// Takes the current point to the exit, or the head, of the construct `depth` out.
    pub(super) fn jump(&mut self, depth: u32, to_head: bool) {
        if self.reach == NodeId::NOTHING {
            return;
        }
        if to_head {
            self.settle(None);
        }
        let mut open = std::mem::take(&mut self.open);
        let construct = open.iter_mut().nth_back(depth as usize).expect("structure nests");
        let meeting = if to_head { &mut construct.back } else { &mut construct.exit };
        let end = self.outline.partner(construct.statement);
        self.work += self.scope.list_changes(construct.start, end, &mut meeting.changes);
        for (location, node) in &mut meeting.changes {
            *node = self.join(Way { value: *node, reach: meeting.reach }, self.scope.get(*location));
        }
        self.join_pending(&mut meeting.pending, meeting.reach);
        meeting.reach = self.join(Way { value: meeting.reach, reach: meeting.reach }, self.reach);
        (self.open, self.reach) = (open, NodeId::NOTHING);
    }

    pub(super) fn close(&mut self) {
        self.turn_to_second_branch();
        let statement = self.innermost().statement;
        self.jump(0, self.outline.op(statement) == Op::While);
        let Construct { start, exit, back, .. } = self.open.pop().expect("structure nests");
        self.scope.release(start);
        for (location, value) in back.changes {
            let head = self.scope.get(location);
            if let Node::Head { back: way, .. } = &mut self.graph.nodes[head] {
                *way = Way { value, reach: back.reach };
                self.depend(head, &[value, back.reach]);
            }
        }
        exit.changes.into_iter().for_each(|(location, node)| self.scope.set(location, node));
        (self.reach, self.pending) = (exit.reach, exit.pending);
    }

    fn innermost(&mut self) -> &mut Construct<'a> {
        self.open.last_mut().expect("structure nests")
    }

    /// Where a variable is in the scope, unless it is a fixed global.
    pub(super) fn location(&self, var: Var) -> Option<Location> {
        match var {
            Var::Local(index) => Some(Location::new(self.domain.sites.cell_count()) + index as usize),
            Var::Global(_) => CellId::of(var).filter(|&cell| self.tracking.is_tracked(cell)).map(Location::from),
        }
    }
}
