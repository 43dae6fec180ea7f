//! The points-to graph at one point: some variables, and the blocks that they reach.

use crate::explain::facts::Location;
use crate::explain::subject::Subject;
use pcc_checker::trace::Step;
use serde::Serialize;

const MAX_VARIABLES: usize = 8;
const MAX_NODES: usize = 16;
const MAX_FIELDS: usize = 8;

/// From a node's row to a node's row, or to the node as a whole.
type Edge = ((usize, usize), (usize, Option<usize>));

#[derive(Clone, Default, PartialEq, Eq, Hash, Serialize)]
pub struct Graph {
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    /// Whether something was left out.
    partial: bool,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
struct Node {
    /// A variable has no title, and one row.
    title: Option<String>,
    /// Each row's label, and whether it is live.
    rows: Vec<(String, bool)>,
    /// Its distance from the variables.
    column: usize,
}

struct Builder<'a> {
    subject: &'a Subject<'a>,
    live: &'a [Location],
    mentioned: &'a [Location],
    graph: Graph,
    /// For each node, its site if it is a block, and its rows' locations.
    members: Vec<(Option<usize>, Vec<Location>)>,
}

impl Graph {
    /// Starts from the variables that a line mentions, and then from the live ones.
    pub fn new(subject: &Subject, procedure: usize, mentioned: &[Location], live: &[Location], step: &Step) -> Self {
        let mut builder = Builder { subject, live, mentioned, graph: Self::default(), members: vec![] };
        let pointees = |location| step.contents(location).map_or(vec![], |contents| contents.points_to);
        for &variable in mentioned.iter().chain(live).filter(|&&location| subject.names.cell(location).is_none()) {
            if builder.members.iter().any(|(_, rows)| rows[0] == variable) || pointees(variable).is_empty() {
                continue;
            } else if builder.members.len() == MAX_VARIABLES {
                builder.graph.partial = true;
                break;
            }
            let row = (subject.names.location(procedure, variable), builder.is_live(variable));
            builder.graph.nodes.push(Node { title: None, rows: vec![row], column: 0 });
            builder.members.push((None, vec![variable]));
        }
        let mut from = 0;
        while let Some((_, rows)) = builder.members.get(from).cloned() {
            for (row, location) in rows.into_iter().enumerate() {
                for pointee in pointees(location) {
                    let Some(to) = builder.block(pointee.site, from, step) else { break };
                    let to_row = builder.members[to].1.iter().position(|&cell| Some(cell) == pointee.cell);
                    builder.graph.edges.push(((from, row), (to, to_row)));
                }
            }
            from += 1;
        }
        builder.graph.edges.dedup();
        builder.graph
    }
}

impl Builder<'_> {
    fn is_live(&self, location: Location) -> bool {
        self.live.binary_search(&location).is_ok()
    }

    /// The node of a site, unless the graph is full.
    fn block(&mut self, site: usize, from: usize, step: &Step) -> Option<usize> {
        let known = self.members.iter().position(|&(member, _)| member == Some(site));
        if known.is_some() || self.members.len() == MAX_NODES {
            self.graph.partial |= known.is_none();
            return known;
        }
        let Subject { names, facts, .. } = self.subject;
        let mut cells: Vec<Location> = facts.sites[site].cells.clone().collect();
        if cells.len() > MAX_FIELDS {
            let is_plain = |cell| step.contents(cell).is_none_or(|contents| contents.points_to.is_empty());
            cells.sort_by_cached_key(|&cell| (!self.mentioned.contains(&cell), is_plain(cell)));
            cells.truncate(MAX_FIELDS);
            cells.sort_unstable();
            self.graph.partial = true;
        }
        let label = |cell| names.cell(cell).map(|(_, field)| field).filter(|field| !field.is_empty()).unwrap_or("all");
        let rows =
            cells.iter().map(|&cell| (label(cell).trim_start_matches(',').to_owned(), self.is_live(cell))).collect();
        let column = self.graph.nodes[from].column + 1;
        self.graph.nodes.push(Node { title: Some(names.site(site).into()), rows, column });
        self.members.push((Some(site), cells));
        Some(self.members.len() - 1)
    }
}
