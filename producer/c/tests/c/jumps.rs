//! Random tangles of `goto`, loops and `switch`, each beside a list of plain jumps that means the same.

use crate::{lower, run};
use fastrand::Rng;
use std::collections::HashMap;
use std::fmt::Write;

const LABELS: usize = 5;
/// `coin` reads a bit of the input, and ends the program when there is none.
const PRELUDE: &str = "int getchar(void), putchar(int); void exit(int);\n\
                       int coin(void) { int c = getchar(); if (c < 0) exit(0); return c & 1; }\n";

enum Step {
    Print(char),
    Label(usize),
    Jump(usize),
    JumpUnlessCoin(usize),
}

#[derive(Clone, Copy, Default)]
struct Targets {
    break_to: Option<usize>,
    continue_to: Option<usize>,
    /// The label that `case 0:` may still be placed for.
    case: Option<usize>,
}

struct Tangle {
    rng: Rng,
    text: String,
    steps: Vec<Step>,
    labels: usize,
    placed: Vec<usize>,
}

impl Tangle {
    fn add(&mut self, text: &str, steps: impl IntoIterator<Item = Step>) {
        writeln!(self.text, "{text}").unwrap();
        self.steps.extend(steps);
    }

    fn place(&mut self, label: usize, text: &str) {
        if !self.placed.contains(&label) {
            self.placed.push(label);
            self.add(text, [Step::Label(label)]);
        }
    }

    fn block(&mut self, depth: u32, targets: Targets) {
        (0..self.rng.u32(1..5)).for_each(|_| self.statement(depth, targets));
    }

    fn statement(&mut self, depth: u32, targets: Targets) {
        use Step::{Jump, JumpUnlessCoin, Label, Print};
        let (named, [a, b, c]) = (self.rng.usize(..LABELS), [0, 1, 2].map(|n| self.labels + n));
        self.labels += 3;
        let in_loop = Targets { break_to: Some(b), continue_to: Some(c), ..targets };
        let maybe = |label| [JumpUnlessCoin(a), Jump(label), Label(a)];
        match self.rng.u32(..if depth == 0 { 7 } else { 11 }) {
            0 | 1 => self.place(named, &format!("l{named}:;")),
            2 => self.add(&format!("if (coin()) goto l{named};"), maybe(named)),
            3 if let Some(label) = targets.break_to => self.add("if (coin()) break;", maybe(label)),
            4 if let Some(label) = targets.continue_to => self.add("if (coin()) continue;", maybe(label)),
            5 if let Some(label) = targets.case => self.place(label, "case 0:;"),
            7 => {
                self.add("if (coin() && coin()) {", [JumpUnlessCoin(a), JumpUnlessCoin(a)]);
                self.block(depth - 1, targets);
                self.add("} else {", [Jump(b), Label(a)]);
                self.block(depth - 1, targets);
                self.add("}", [Label(b)]);
            }
            8 => {
                self.add("for (; coin(); putchar('+')) {", [Label(a), JumpUnlessCoin(b)]);
                self.block(depth - 1, in_loop);
                self.add("}", [Label(c), Print('+'), Jump(a), Label(b)]);
            }
            9 => {
                self.add("do {", [Label(a)]);
                self.block(depth - 1, in_loop);
                self.add("} while (coin());", [Label(c), JumpUnlessCoin(b), Jump(a), Label(b)]);
            }
            10 => {
                self.add("switch (coin()) { default:;", [JumpUnlessCoin(a)]);
                self.block(depth - 1, Targets { break_to: Some(b), case: Some(a), ..targets });
                self.place(a, "case 0:;");
                self.add("}", [Label(b)]);
            }
            _ => {
                let letter = self.rng.alphabetic();
                self.add(&format!("putchar('{letter}');"), [Print(letter)]);
            }
        }
    }

    fn output(&self, input: &[u8]) -> String {
        let position =
            |(at, step): (usize, &Step)| if let Step::Label(label) = step { Some((*label, at)) } else { None };
        let positions: HashMap<_, _> = self.steps.iter().enumerate().filter_map(position).collect();
        let (mut output, mut coins, mut at) = (String::new(), input.iter(), 0);
        while let Some(step) = self.steps.get(at) {
            at += 1;
            match step {
                Step::Print(letter) => output.push(*letter),
                Step::Label(_) => {}
                Step::Jump(label) => at = positions[label],
                Step::JumpUnlessCoin(label) => match coins.next() {
                    Some(coin) if coin & 1 == 0 => at = positions[label],
                    Some(_) => {}
                    None => break,
                },
            }
        }
        output
    }
}

#[test]
fn every_jump_arrives() {
    for seed in 0..400 {
        let mut tangle =
            Tangle { rng: Rng::with_seed(seed), text: String::new(), steps: vec![], labels: LABELS, placed: vec![] };
        (0..3).for_each(|_| tangle.block(3, Targets::default()));
        (0..LABELS).for_each(|label| tangle.place(label, &format!("l{label}:;")));
        let program = lower(&format!("{PRELUDE}int main(void) {{\n{}}}", tangle.text)).unwrap();
        for _ in 0..5 {
            let input: Vec<u8> = (0..100).map(|_| tangle.rng.u8(..)).collect();
            assert_eq!(run(&program, &input).1, tangle.output(&input), "seed {seed}:\n{}", tangle.text);
        }
    }
}
