//! Names for variables, blocks and cells.

use super::facts::{Facts, Location};
use super::notation::Notation;
use super::outline::Outline;
use super::source::Place;
use foldhash::HashMap;
use pcc_checker::trace::{Contents, Pointee};
use pcc_ir::{Program, Var};

pub struct Names<'a> {
    pub printer: pcc_whilep::Names<'a>,
    sites: Vec<String>,
    /// For each cell, its site and its place there.
    cells: Vec<(usize, String)>,
    globals: Location,
}

impl<'a> Names<'a> {
    /// A block is named for the variable that first holds it and the line that allocates it, as `list@12`.
    /// A `*` says that later statements share the site.
    pub fn new(program: &'a Program, outline: &Outline, facts: &Facts, places: &[Place]) -> Self {
        let printer = pcc_whilep::Names::new(program);
        let mut sites = vec![String::from("heap"); facts.sites.len()];
        let mut statements = vec![0; sites.len()];
        let mut uses = HashMap::<String, usize>::default();
        for ((node, access), place) in outline.nodes.iter().zip(&facts.accesses).zip(places) {
            let Some(target) = node.op.target() else { continue };
            for &site in access.sites.iter().filter(|&&site| site > 0) {
                statements[site] += 1;
                match statements[site] {
                    1 => {
                        let variable = printer.variable(node.procedure, target);
                        let name = match place {
                            Place::Line { line, .. } => format!("{variable}@{line}"),
                            Place::Library => format!("{variable}@lib"),
                        };
                        let count = uses.entry(name.clone()).or_default();
                        *count += 1;
                        sites[site] = if *count == 1 { name } else { format!("{name}#{count}") };
                    }
                    2 => sites[site].push('*'),
                    _ => {}
                }
            }
        }
        let (mut cells, notation) = (Vec::new(), Notation::of(program));
        for (index, site) in facts.sites.iter().enumerate() {
            if let Some(name) = (notation.site)(site).filter(|_| index > 0) {
                sites[index] = name;
            }
            let fields = match site.layout {
                Some(layout) => fields_of_layout(program, layout),
                None => (0..site.cells.len()).map(notation.field).collect(),
            };
            cells.extend(fields.into_iter().map(|field| (index, field)));
        }
        Self { printer, sites, cells, globals: program.globals.len() as Location }
    }

    pub fn site(&self, site: usize) -> &str {
        &self.sites[site]
    }

    /// A cell's site and its place there; `None` for a variable.
    pub fn cell(&self, location: Location) -> Option<(usize, &str)> {
        self.cells.get(location.checked_sub(self.globals)? as usize).map(|(site, field)| (*site, field.as_str()))
    }

    pub fn location(&self, procedure: usize, location: Location) -> String {
        if let Some((site, field)) = self.cell(location) {
            return format!("{}{field}", self.sites[site]);
        }
        let local = location.checked_sub(self.globals + self.cells.len() as Location);
        self.printer.variable(procedure, local.map_or(Var::Global(location), Var::Local)).into()
    }

    /// The addresses, and with `scalars` the other values too, that a location may hold.
    pub fn values(&self, contents: &Contents, scalars: bool) -> Vec<String> {
        let address = |pointee: &Pointee| match pointee.cell {
            Some(cell) => self.location(0, cell),
            None => format!("{}+?", self.sites[pointee.site]),
        };
        let mut values: Vec<String> = contents.points_to.iter().map(address).collect();
        if scalars && contents.is_any {
            values.push("int".into());
        } else if scalars {
            values.extend(contents.constant.map(|constant| constant.to_string()));
            values.extend(contents.may_be_nil.then(|| "nil".into()));
        }
        values
    }
}

/// Byte offsets, with `[]` for an inner array. Linking has limited how deep layouts nest.
fn fields_of_layout(program: &Program, layout: u32) -> Vec<String> {
    let Some(index) = layout.checked_sub(1) else { return vec![String::new()] };
    let (fields, mut offset, mut names) = (&program.layouts[index as usize].fields, 0, Vec::new());
    for field in fields {
        let start = if fields.len() == 1 { String::new() } else { format!("+{offset}") };
        match field.inner {
            Some(inner) => names.extend(fields_of_layout(program, inner).iter().map(|rest| format!("{start}[]{rest}"))),
            None => names.push(start),
        }
        offset += field.bytes;
    }
    names
}
