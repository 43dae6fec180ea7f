//! Decides how a procedure's structure prints: which labels are needed, and where `else if` can stay flat.

use pcc_ir::{Op, Stmt};

/// How one statement or marker prints.
#[derive(Clone, Copy, Default)]
pub struct Shape {
    /// A marker that leaves no text.
    pub is_hidden: bool,
    /// An `if` that goes on the line of the `else` before it.
    pub follows_else: bool,
    /// The label that a loop or block bears, or that a jump names; 0 for none.
    pub label: u32,
}

struct Open {
    at: usize,
    innermost_loop: Option<usize>,
}

pub fn outline(body: &[Stmt]) -> Vec<Shape> {
    let mut shapes = vec![Shape::default(); body.len()];
    label_jumps(body, &mut shapes);
    flatten_else(body, &mut shapes);
    shapes
}

/// Also hides the blocks that no jump names.
fn label_jumps(body: &[Stmt], shapes: &mut [Shape]) {
    let (mut open, mut labels) = (Vec::<Open>::new(), 0);
    for (at, stmt) in body.iter().enumerate() {
        let innermost_loop = open.last().and_then(|open| open.innermost_loop);
        match stmt.op {
            Op::If | Op::Block => open.push(Open { at, innermost_loop }),
            Op::While => open.push(Open { at, innermost_loop: Some(at) }),
            Op::Break(depth) | Op::Continue(depth) => {
                let target = open[open.len() - 1 - depth as usize].at;
                if innermost_loop != Some(target) {
                    if shapes[target].label == 0 {
                        labels += 1;
                        shapes[target].label = labels;
                    }
                    shapes[at].label = shapes[target].label;
                }
            }
            Op::End => {
                let start = open.pop().expect("structure nests").at;
                let is_hidden = body[start].op == Op::Block && shapes[start].label == 0;
                (shapes[start].is_hidden, shapes[at].is_hidden) = (is_hidden, is_hidden);
            }
            _ => {}
        }
    }
}

/// Hides an empty `else`, and the braces of one that holds only an `if`.
fn flatten_else(body: &[Stmt], shapes: &mut [Shape]) {
    // Each open construct with the item before it, and those two for the construct that the last item closed.
    let mut open: Vec<(usize, usize)> = Vec::new();
    let mut just_closed: Option<(usize, usize)> = None;
    let mut previous = 0;
    for (at, stmt) in body.iter().enumerate() {
        if shapes[at].is_hidden {
            continue;
        }
        let closed = just_closed.take();
        match stmt.op {
            Op::If | Op::While | Op::Block => open.push((at, previous)),
            Op::End => {
                if body[previous].op == Op::Else {
                    shapes[previous].is_hidden = true;
                } else if let Some((inner, before)) = closed
                    && (body[inner].op, body[before].op) == (Op::If, Op::Else)
                {
                    shapes[inner].follows_else = true;
                    (shapes[before].is_hidden, shapes[at].is_hidden) = (true, true);
                }
                just_closed = open.pop();
            }
            _ => {}
        }
        previous = at;
    }
}
