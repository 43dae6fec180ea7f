//! What the page shows of each line. Lines share their hops, names, live sets and graphs, which keeps it small.

use super::graph::Graph;
use super::panes::id;
use crate::explain::facts::Location;
use crate::explain::outline::Moment;
use crate::explain::source::Place;
use crate::explain::subject::Subject;
use indexmap::IndexSet;
use pcc_checker::trace::Step;
use pcc_cli::serde_json;
use pcc_ir::Op;
use pcc_whilep::Printed;
use serde::Serialize;
use std::collections::BTreeMap;

/// A larger live set is shown in part, with its size.
const MAX_LIVE_SHOWN: usize = 60;

#[derive(Default, Serialize)]
struct Details {
    lines: BTreeMap<String, Line>,
    /// By the index of the link that each starts with.
    hops: BTreeMap<usize, Hop>,
    names: IndexSet<String>,
    /// Indices of names, and the set's size.
    sets: IndexSet<(Vec<usize>, usize)>,
    graphs: IndexSet<Graph>,
}

#[derive(Default, Serialize)]
struct Line {
    statements: Vec<Statement>,
    /// The lines of the optimized program that come from it.
    optimized: Vec<u32>,
    /// The line of the optimized program at which it would stand.
    near: u32,
    before: Option<usize>,
    after: Option<usize>,
    graph: Option<usize>,
}

#[derive(Serialize)]
struct Statement {
    text: String,
    outcome: &'static str,
    headline: String,
    reasons: Vec<String>,
    chain: Option<usize>,
}

#[derive(Serialize)]
struct Hop {
    id: Option<String>,
    label: String,
    role: String,
    next: Option<usize>,
}

pub fn json(subject: &Subject, printed: &Printed) -> String {
    let mut details = Details::default();
    let printed_lines = printed_lines(subject, printed);
    // The first and the last node of each line, in the first copy of it that some run reaches.
    let (mut firsts, mut lasts) = (BTreeMap::new(), BTreeMap::new());
    for (&place, statements) in &subject.source.lines {
        let mut nodes: Vec<usize> = statements.iter().flat_map(|statement| &statement.nodes).copied().collect();
        nodes.sort_unstable();
        let optimized =
            nodes.iter().map(|&node| printed_lines[node]).filter(|&(_, is_own)| is_own).map(|(line, _)| line);
        let mut line = Line { optimized: optimized.collect(), near: printed_lines[nodes[0]].0, ..Line::default() };
        for (statement, verdict) in statements.iter().zip(&subject.verdicts[&place]) {
            let chain = subject.first_link(statement).inspect(|&first| details.add_hops(subject, first));
            let (text, reasons) = (subject.source.excerpt(statement.span), subject.reasons(verdict));
            line.statements.push(Statement {
                text,
                outcome: verdict.outcome.word(),
                headline: verdict.headline(),
                reasons,
                chain,
            });
        }
        details.lines.insert(id(place).unwrap_or_default(), line);
        nodes.retain(|&node| subject.facts.accesses[node].tag.is_some());
        let is_in_run = |a: &usize, b: &usize| {
            (a + 1..*b).all(|node| !subject.outline.nodes[node].op.is_statement())
                && subject.outline.nodes[*a].procedure == subject.outline.nodes[*b].procedure
        };
        if let Some(run @ [first, ..]) = nodes.chunk_by(is_in_run).next() {
            firsts.insert(*first, place);
            lasts.insert(end_of_line(subject, run, place), (place, run.to_vec()));
        }
    }
    subject.replay(|moment, step| {
        let next = match moment {
            Moment::Entry(first) => first,
            Moment::Head(_) => return,
            Moment::After(at) => {
                lasts.get(&at).into_iter().for_each(|(place, run)| details.add_after(subject, *place, run, at, step));
                at + 1
            }
        };
        if let Some(&place) = firsts
            .get(&next)
            .filter(|_| matches!(moment, Moment::Entry(_)) || subject.outline.nodes[next - 1].stmt.is_some())
        {
            details.line(place).before = Some(details.add_set(subject, next, subject.live_before(next, step)));
        }
    });
    serde_json::to_string(&details).expect("the details are plain data")
}

/// The last node of a line's run, or the `End` of a construct that both starts and ends in it.
fn end_of_line(subject: &Subject, run: &[usize], place: Place) -> usize {
    let nodes = &subject.outline.nodes;
    let is_whole = |&opener: &usize| {
        let inside = || (opener + 1..nodes[opener].last).filter(|&node| nodes[node].op.is_statement());
        nodes[opener].op != Op::Block && inside().all(|node| subject.source.places[node] == place)
    };
    run.iter().copied().map(|node| if is_whole(&node) { nodes[node].last } else { node }).max().unwrap_or_default()
}

/// For each node, a line of the optimized text, and whether that is its own and not just the nearest before it.
fn printed_lines(subject: &Subject, printed: &Printed) -> Vec<(u32, bool)> {
    let (mut lines, mut latest) = (printed.lines.iter().copied(), 1);
    let plan = &subject.optimization.plan;
    let line = |(at, node): (usize, &crate::explain::outline::Node)| {
        let stays = node.stmt.is_some() && plan.action(subject.outline.statement(at)) != pcc_analysis::Action::Removed;
        let own = stays.then(|| lines.next()).flatten().filter(|&line| line > 0);
        latest = own.unwrap_or(latest);
        (latest, own.is_some())
    };
    subject.outline.nodes.iter().enumerate().map(line).collect()
}

impl Details {
    fn line(&mut self, place: Place) -> &mut Line {
        self.lines.entry(id(place).unwrap_or_default()).or_default()
    }

    fn add_hops(&mut self, subject: &Subject, first: usize) {
        let mut next = Some(first);
        while let Some(link) = next.filter(|link| !self.hops.contains_key(link)) {
            let hop = subject.hop(link);
            next = hop.next;
            self.hops
                .insert(link, Hop { id: id(hop.place), label: subject.source.label(hop.place), role: hop.role, next });
        }
    }

    fn add_after(&mut self, subject: &Subject, place: Place, run: &[usize], at: usize, step: &Step) {
        let node = &subject.outline.nodes[at];
        let live = if node.op == Op::End { subject.live_before(at + 1, step) } else { subject.live_after(at, step) };
        let mentioned = |&node: &usize| {
            subject.outline.nodes[node].stmt.into_iter().flat_map(move |stmt| subject.facts.mentioned(node, stmt))
        };
        let mentioned: Vec<Location> = run.iter().rev().flat_map(mentioned).collect();
        let graph = self.graphs.insert_full(Graph::new(subject, node.procedure, &mentioned, &live, step)).0;
        let after = self.add_set(subject, at, live);
        let line = self.line(place);
        (line.after, line.graph) = (Some(after), Some(graph));
    }

    fn add_set(&mut self, subject: &Subject, at: usize, mut live: Vec<Location>) -> usize {
        let is_local = |location| location >= subject.facts.first_local();
        live.sort_by_key(|&location| !is_local(location));
        let name =
            |&location| self.names.insert_full(subject.names.location(subject.outline.nodes[at].procedure, location)).0;
        let names = live.iter().take(MAX_LIVE_SHOWN).map(name).collect();
        self.sets.insert_full((names, live.len())).0
    }
}
