//! Takes apart each forward jump into an `if` or a loop.
//!
//! The jump sets the target and stops before the outermost node that it would enter. While the target is set, guards
//! let control in and each sequence sends it on to the next such node; the label clears it.

use super::{If, Jumps, Label, Loop, Node, Tangled, goto_if};
use pcc_ir::{Binary, Expr, Span};

/// The most pairs of a label and an `if` or loop that is entered for it.
const STOPS: usize = 1 << 22;

pub fn remove(nodes: &mut Vec<Node>, jumps: &mut Jumps) -> Result<(), Tangled> {
    let (first_jumps, stops) = (vec![None; jumps.labels], vec![Vec::new(); jumps.labels]);
    let mut rewrite = Rewrite { jumps, clock: 0, first_jumps, stops, stop_count: 0 };
    rewrite.open_sequence(nodes);
    if rewrite.stop_count > STOPS {
        return Err(Tangled);
    }
    rewrite.clock = 0;
    rewrite.redirect(nodes);
    Ok(())
}

struct Rewrite<'a> {
    jumps: &'a mut Jumps,
    /// How many jumps to ranked labels have been passed.
    clock: usize,
    /// For each label, the clock at the first jump to it.
    first_jumps: Vec<Option<usize>>,
    /// For each label, innermost first, the nodes that are entered for it: the clock and the label before each.
    stops: Vec<Vec<(usize, Label)>>,
    stop_count: usize,
}

impl Rewrite<'_> {
    fn is_entered_before(&self, label: Label, clock: usize) -> bool {
        self.first_jumps[label].is_some_and(|first| first < clock)
    }

    fn aims_at_any(&self, labels: &[Label]) -> Option<Expr> {
        Some(self.jumps.aims_between(self.jumps.rank_of(*labels.first()?), self.jumps.rank_of(*labels.last()?)))
    }

    /// Prepares `nodes` for the jumps from before them, and gives the labels of those.
    fn open_sequence(&mut self, nodes: &mut Vec<Node>) -> Vec<Label> {
        let start = self.clock;
        let (mut entered, mut send_on) = (Vec::new(), Vec::new());
        for mut node in std::mem::take(nodes) {
            let clock = self.clock;
            let Some((mut labels, span)) = self.open_node(&mut node, start).filter(|(labels, _)| !labels.is_empty())
            else {
                nodes.push(node);
                continue;
            };
            let (stop, arrives) = (self.jumps.new_label(), matches!(node, Node::Label(..)));
            nodes.extend([Node::Label(stop, span), node]);
            if arrives {
                nodes.push(self.jumps.aim_at(0, span));
            } else {
                self.stop_count += labels.len();
                if self.stop_count > STOPS {
                    return Vec::new();
                }
                labels.iter().for_each(|&label| self.stops[label].push((clock, stop)));
            }
            labels.retain(|&label| self.is_entered_before(label, start));
            send_on.extend(self.aims_at_any(&labels).map(|guard| goto_if(guard, stop, span)));
            entered.extend(labels);
        }
        nodes.splice(..0, send_on);
        entered
    }

    /// Lets control into `node`, and gives the labels that it is let in for. Its sequence began at `start`.
    fn open_node(&mut self, node: &mut Node, start: usize) -> Option<(Vec<Label>, Span)> {
        match node {
            Node::Label(label, span) if self.is_entered_before(*label, start) => Some((vec![*label], *span)),
            Node::Goto(label, _) if self.jumps.rank_of(*label) > 0 => {
                self.first_jumps[*label].get_or_insert(self.clock);
                self.clock += 1;
                None
            }
            Node::If(If { guard, then, otherwise, span }) => {
                let (mut labels, others) = (self.open_sequence(then), self.open_sequence(otherwise));
                if !others.is_empty() {
                    *guard = self.jumps.aims_between(0, 0).binary(Binary::And, guard);
                }
                self.let_in(guard, &labels);
                labels.extend(others);
                Some((labels, *span))
            }
            Node::Loop(Loop { guard, body, span, .. }) => {
                let labels = self.open_sequence(body);
                self.let_in(guard, &labels);
                Some((labels, *span))
            }
            _ => None,
        }
    }

    fn let_in(&self, guard: &mut Expr, labels: &[Label]) {
        if let Some(aimed) = self.aims_at_any(labels).filter(|_| guard.as_int() != Some(1)) {
            *guard = aimed.binary(Binary::Or, guard);
        }
    }

    fn redirect(&mut self, nodes: &mut Vec<Node>) {
        for mut node in std::mem::take(nodes) {
            node.sequences().for_each(|inner| self.redirect(inner));
            if let Node::Goto(label, span) = &mut node
                && let rank @ 1.. = self.jumps.rank_of(*label)
            {
                if let Some(&(_, stop)) = self.stops[*label].iter().rfind(|&&(start, _)| start > self.clock) {
                    nodes.push(self.jumps.aim_at(rank, *span));
                    *label = stop;
                }
                self.clock += 1;
            }
            nodes.push(node);
        }
    }
}
