//! Finds the locals that may be read before they are assigned. Only those need a type from the start.

use crate::ids::ProcId;
use crate::outline::Outline;
use pcc_ir::{Op, Var};

struct Construct {
    /// How many locals were assigned at its start.
    start: usize,
    /// Those that every way to its exit has assigned since; `None` while there is no such way.
    at_exit: Option<Vec<u32>>,
    was_reachable: bool,
    awaits_else: bool,
    is_loop: bool,
}

struct Walk {
    is_assigned: Vec<bool>,
    assigned: Vec<u32>,
    open: Vec<Construct>,
    is_reachable: bool,
    found: Vec<u32>,
}

/// Those of one procedure, in rising order.
pub fn unassigned_reads(outline: &Outline<'_>, index: ProcId) -> Vec<u32> {
    let program = outline.program;
    let (procedure, is_main) = (outline.definition(index), index == outline.main());
    let is_assigned = (0..procedure.locals.len() as u32).map(|local| local < procedure.parameters).collect();
    let mut walk = Walk { is_assigned, assigned: vec![], open: vec![], is_reachable: true, found: vec![] };
    if is_main {
        program.inputs.iter().for_each(|&input| walk.assign(input));
    }
    for statement in outline.body(index) {
        outline.reads(statement).iter().for_each(|&var| walk.read(var));
        outline.op(statement).target().into_iter().for_each(|var| walk.assign(var));
        walk.follow(outline.op(statement));
    }
    if is_main {
        program.outputs.iter().for_each(|&output| walk.read(output));
    }
    walk.found.sort_unstable();
    walk.found
}

impl Walk {
    fn read(&mut self, var: Var) {
        if let Var::Local(local) = var
            && self.is_reachable
            && !std::mem::replace(&mut self.is_assigned[local as usize], true)
        {
            self.found.push(local);
        }
    }

    fn assign(&mut self, var: Var) {
        if let Var::Local(local) = var
            && !std::mem::replace(&mut self.is_assigned[local as usize], true)
        {
            self.assigned.push(local);
        }
    }

    fn follow(&mut self, op: Op) {
        match op {
            Op::If | Op::While | Op::Block => {
                let (is_loop, was_reachable) = (op == Op::While, self.is_reachable);
                let at_exit = (is_loop && was_reachable).then(Vec::new);
                let start = self.assigned.len();
                self.open.push(Construct { start, at_exit, was_reachable, awaits_else: op == Op::If, is_loop });
            }
            Op::Else => self.turn_to_else(),
            Op::End => {
                if self.innermost().awaits_else {
                    self.turn_to_else();
                }
                if !self.innermost().is_loop {
                    self.reach_exit(0);
                }
                self.rewind();
                let at_exit = self.open.pop().and_then(|construct| construct.at_exit);
                self.is_reachable = at_exit.is_some();
                at_exit.into_iter().flatten().for_each(|local| self.assign(Var::Local(local)));
            }
            Op::Break(depth) => {
                self.reach_exit(depth as usize);
                self.is_reachable = false;
            }
            Op::Continue(_) | Op::Return | Op::Exit => self.is_reachable = false,
            _ => {}
        }
    }

    fn innermost(&mut self) -> &mut Construct {
        self.open.last_mut().expect("structure nests")
    }

    fn turn_to_else(&mut self) {
        self.reach_exit(0);
        self.rewind();
        self.innermost().awaits_else = false;
        self.is_reachable = self.innermost().was_reachable;
    }

    fn reach_exit(&mut self, depth: usize) {
        let construct = self.open.iter_mut().nth_back(depth).expect("structure nests");
        match &mut construct.at_exit {
            _ if !self.is_reachable => {}
            Some(common) => common.retain(|&local| self.is_assigned[local as usize]),
            none => *none = Some(self.assigned[construct.start..].to_vec()),
        }
    }

    fn rewind(&mut self) {
        let start = self.innermost().start;
        self.assigned.drain(start..).for_each(|local| self.is_assigned[local as usize] = false);
    }
}
