//! Turns each backward jump into the `continue` of a new loop, which starts at the node that holds its label.

use super::{Jumps, Label, Loop, Node, Tangled, goto_if};
use pcc_format::limits::Limit;
use pcc_ir::{Expr, Span};
use std::collections::{BTreeMap, BTreeSet, VecDeque};

pub fn remove(nodes: &mut Vec<Node>, jumps: &mut Jumps) -> Result<(), Tangled> {
    let mut rewrite = Rewrite { jumps, labels_seen: 0, detours: VecDeque::new(), nested: BTreeMap::new() };
    rewrite.add_loops(nodes)?;
    rewrite.redirect(nodes);
    Ok(())
}

/// How a backward jump goes: to the head of a loop, having set the target if its label is not right there.
#[derive(Clone, Copy)]
struct Detour {
    again: Label,
    sets_target: bool,
}

/// A jump that a node makes to a label outside it, or from one of its branches back into the other.
struct Escape {
    label: Label,
    span: Span,
    /// Its place among all jumps to ranked labels.
    number: usize,
}

/// A loop to be made.
struct Head {
    /// The last node that it must hold.
    last: usize,
    again: Label,
    span: Span,
}

struct Rewrite<'a> {
    jumps: &'a mut Jumps,
    labels_seen: usize,
    detours: VecDeque<Option<Detour>>,
    /// For the `again` of a new loop, the labels inside its first node that it must lead on to.
    nested: BTreeMap<Label, BTreeSet<Label>>,
}

impl Rewrite<'_> {
    /// Adds the loops for jumps whose label is in or under `nodes`, and gives the other jumps.
    fn add_loops(&mut self, nodes: &mut Vec<Node>) -> Result<Vec<Escape>, Tangled> {
        let first_rank = self.labels_seen + 1;
        let (mut last_ranks, mut escapes) = (Vec::new(), Vec::new());
        for (index, node) in nodes.iter_mut().enumerate() {
            match *node {
                Node::Label(..) => self.labels_seen += 1,
                Node::Goto(label, span) if self.jumps.rank_of(label) > 0 => {
                    escapes.push((index, Escape { label, span, number: self.detours.len() }));
                    self.detours.push_back(None);
                }
                _ => {}
            }
            for inner in node.sequences() {
                escapes.extend(self.add_loops(inner)?.into_iter().map(|escape| (index, escape)));
            }
            last_ranks.push(self.labels_seen);
        }
        let (mut heads, mut further) = (BTreeMap::<usize, Head>::new(), Vec::new());
        for (from, escape) in escapes {
            let rank = self.jumps.rank_of(escape.label);
            let to = last_ranks.partition_point(|&last| last < rank);
            if rank < first_rank || to == nodes.len() {
                further.push(escape);
            } else if to <= from {
                let (span, sets_target) = match nodes[to] {
                    Node::Label(_, span) => (span, false),
                    _ => (escape.span, true),
                };
                let head = heads.entry(to).or_insert_with(|| Head { last: to, again: self.jumps.new_label(), span });
                head.last = from;
                if sets_target {
                    self.nested.entry(head.again).or_default().insert(escape.label);
                }
                self.detours[escape.number] = Some(Detour { again: head.again, sets_target });
            }
        }
        if !heads.is_empty() {
            *nodes = self.wrap(std::mem::take(nodes), heads)?;
        }
        Ok(further)
    }

    /// A loop ends once it holds its last node and every loop that began inside it has ended.
    fn wrap(&mut self, nodes: Vec<Node>, mut heads: BTreeMap<usize, Head>) -> Result<Vec<Node>, Tangled> {
        let (mut current, mut open) = (Vec::new(), Vec::new());
        for (index, node) in nodes.into_iter().enumerate() {
            // A label stays outside its loop, so that a forward jump to it enters nothing.
            let (before, inside) =
                if matches!(node, Node::Label(..)) { (Some(node), None) } else { (None, Some(node)) };
            current.extend(before);
            open.extend(heads.remove(&index).map(|head| (head, std::mem::take(&mut current))));
            Limit::Nesting.check(open.len()).map_err(|_| Tangled)?;
            current.extend(inside);
            while let Some((Head { again, span, .. }, outer)) = open.pop_if(|(head, _)| head.last <= index) {
                let (mut body, exit) = (std::mem::replace(&mut current, outer), self.jumps.new_label());
                if !body.last().is_some_and(Node::leaves) {
                    body.push(Node::Goto(exit, span));
                }
                current.push(Node::Loop(Loop { guard: Expr::int(1), body, again, exit, span }));
            }
        }
        Ok(current)
    }

    fn redirect(&mut self, nodes: &mut Vec<Node>) {
        for mut node in std::mem::take(nodes) {
            node.sequences().for_each(|inner| self.redirect(inner));
            match &mut node {
                Node::Goto(label, span) if self.jumps.rank_of(*label) > 0 => {
                    if let Some(Detour { again, sets_target }) = self.detours.pop_front().flatten() {
                        nodes.extend(sets_target.then(|| self.jumps.aim_at(self.jumps.rank_of(*label), *span)));
                        *label = again;
                    }
                }
                Node::Loop(Loop { body, again, span, .. }) => {
                    let lead_on = |label| {
                        let rank = self.jumps.rank_of(label);
                        goto_if(self.jumps.aims_between(rank, rank), label, *span)
                    };
                    body.splice(..0, self.nested.remove(again).into_iter().flatten().map(lead_on));
                }
                _ => {}
            }
            nodes.push(node);
        }
    }
}
