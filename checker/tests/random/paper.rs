//! The paper's three type systems as the manual's table gives them, with whole states and restarted loops.

use pcc_ir::{Binary, Expr, Op, Program, Stmt, Term, Var};
use std::collections::{BTreeMap, BTreeSet};

/// A block's length, whether it is a later one of that length, and an offset.
type Cell = (i64, bool, i64);
type Cells = BTreeSet<Cell>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Location {
    Var(Var),
    Cell(Cell),
}

type PointsTo = BTreeMap<Location, Cells>;
type Live = BTreeSet<Location>;

/// The name of each statement's rule.
pub fn rules(program: &Program) -> Vec<&'static str> {
    let body = &program.main().body;
    let mut model = Model { body, cells: vec![Cells::new(); body.len()], rules: vec![""; body.len()] };
    let at_end = model.forward(0, PointsTo::new());
    let mut live: Live = program.outputs.iter().map(|&output| Location::Var(output)).collect();
    loop {
        let reached: Cells = live.iter().filter_map(|location| at_end.get(location)).flatten().copied().collect();
        let before = live.len();
        live.extend(moved(&reached, None).into_iter().map(Location::Cell));
        if live.len() == before {
            model.backward(0, live);
            return model.rules;
        }
    }
}

fn moved(cells: &Cells, distance: Option<i64>) -> Cells {
    let each = |&(length, is_later, offset): &Cell| {
        let fits = move |to: &i64| distance.is_none_or(|distance| *to == offset + distance);
        (0..length).filter(fits).map(move |to| (length, is_later, to))
    };
    cells.iter().flat_map(each).collect()
}

fn addresses(expr: &Expr, types: &PointsTo) -> Cells {
    let mut stack: Vec<(Option<i64>, Cells)> = Vec::new();
    for &term in expr.terms() {
        let operands = stack.split_off(stack.len() - term.arity());
        stack.push(match (term, &operands[..]) {
            (Term::Int(literal), _) => (Some(literal), Cells::new()),
            (Term::Var(var), _) => (None, types.get(&Location::Var(var)).cloned().unwrap_or_default()),
            (Term::Binary(operator), [(Some(a), _), (Some(b), _)]) => (operator.apply(*a, *b), Cells::new()),
            (Term::Binary(Binary::Add), [a, b]) => (None, &moved(&a.1, b.0) | &moved(&b.1, a.0)),
            (Term::Binary(Binary::Sub), [a, b]) => (None, moved(&a.1, b.0.map(|distance| -distance))),
            _ => (None, Cells::new()),
        });
    }
    stack.pop().unwrap().1
}

fn joined(mut types: PointsTo, more: PointsTo) -> PointsTo {
    more.into_iter().for_each(|(location, cells)| types.entry(location).or_default().extend(cells));
    types
}

struct Model<'a> {
    body: &'a [Stmt],
    /// What each statement may read, write or allocate.
    cells: Vec<Cells>,
    rules: Vec<&'static str>,
}

impl Model<'_> {
    /// The statements from `start` to the next marker at their depth, and that marker.
    fn sequence(&self, start: usize) -> (Vec<usize>, usize) {
        let (mut statements, mut depth) = (Vec::new(), 0);
        for (at, stmt) in self.body.iter().enumerate().skip(start) {
            match stmt.op {
                Op::Else | Op::End if depth == 0 => return (statements, at),
                _ if depth == 0 => statements.push(at),
                _ => {}
            }
            depth += i32::from(matches!(stmt.op, Op::If | Op::While)) - i32::from(stmt.op == Op::End);
        }
        (statements, self.body.len())
    }

    /// Where an `if`'s second branch starts. Without one that is its `End`, where a sequence is empty.
    fn second_branch(&self, at: usize) -> usize {
        let marker = self.sequence(at + 1).1;
        marker + usize::from(self.body[marker].op == Op::Else)
    }

    fn forward(&mut self, start: usize, mut types: PointsTo) -> PointsTo {
        for at in self.sequence(start).0 {
            let stmt = &self.body[at];
            let values: Vec<Cells> = stmt.operands.iter().map(|operand| addresses(operand, &types)).collect();
            match stmt.op {
                Op::Assign(to) => _ = types.insert(Location::Var(to), values[0].clone()),
                Op::Cons { to, fields } => {
                    let (length, mut blocks) = (i64::from(fields), Cells::new());
                    blocks.insert((length, types.contains_key(&Location::Cell((length, false, 0))), 0));
                    blocks.insert((length, false, 0));
                    self.cells[at] = moved(&blocks, None);
                    for &cell in &self.cells[at] {
                        types.entry(Location::Cell(cell)).or_default().extend(&values[cell.2 as usize]);
                    }
                    types.insert(Location::Var(to), blocks);
                }
                Op::Load { to, offset, .. } => {
                    self.cells[at] = moved(&values[0], Some(offset.into()));
                    let held = self.cells[at].iter().filter_map(|&cell| types.get(&Location::Cell(cell)));
                    types.insert(Location::Var(to), held.flatten().copied().collect());
                }
                Op::Store { offset, .. } => {
                    self.cells[at] = moved(&values[0], Some(offset.into()));
                    for &cell in &self.cells[at] {
                        let held = types.entry(Location::Cell(cell)).or_default();
                        *held = if self.cells[at].len() == 1 { values[1].clone() } else { &*held | &values[1] };
                    }
                }
                Op::If => {
                    types = joined(self.forward(at + 1, types.clone()), self.forward(self.second_branch(at), types))
                }
                Op::While => loop {
                    let wider = joined(types.clone(), self.forward(at + 1, types.clone()));
                    if std::mem::replace(&mut types, wider) == types {
                        break;
                    }
                },
                _ => {}
            }
        }
        types
    }

    fn backward(&mut self, start: usize, mut live: Live) -> Live {
        for at in self.sequence(start).0.into_iter().rev() {
            let stmt = &self.body[at];
            let free = |operand: usize| stmt.operands[operand].vars().map(Location::Var);
            let live_cells: Cells =
                self.cells[at].iter().copied().filter(|&cell| live.contains(&Location::Cell(cell))).collect();
            let is_live = stmt.op.target().is_some_and(|to| live.remove(&Location::Var(to)));
            let (rule, read): (_, Vec<Location>) = match stmt.op {
                Op::Assign(_) if is_live => ("ass2", free(0).collect()),
                Op::Assign(_) => ("ass1", vec![]),
                Op::Cons { .. } if live_cells.is_empty() => (if is_live { "con2" } else { "con1" }, vec![]),
                Op::Cons { .. } => ("con3", live_cells.iter().flat_map(|cell| free(cell.2 as usize)).collect()),
                Op::Load { .. } if is_live => {
                    ("lok2", free(0).chain(self.cells[at].iter().copied().map(Location::Cell)).collect())
                }
                Op::Load { .. } => ("lok1", vec![]),
                Op::Store { .. } if live_cells.is_empty() => ("mut1", free(0).collect()),
                Op::Store { .. } => ("mut2", free(0).chain(free(1)).collect()),
                Op::If => {
                    live = &self.backward(at + 1, live.clone()) | &self.backward(self.second_branch(at), live);
                    ("if", free(0).collect())
                }
                Op::While => {
                    live.extend(free(0));
                    while let more = self.backward(at + 1, live.clone())
                        && !more.is_subset(&live)
                    {
                        live.extend(more);
                    }
                    ("whl", vec![])
                }
                _ => ("dis", free(0).collect()),
            };
            self.rules[at] = rule;
            live.extend(read);
        }
        live
    }
}
