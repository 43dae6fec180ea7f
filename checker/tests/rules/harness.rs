//! Runs a case that is written as a program. A comment says what the plan does to the first statement on its line:
//! `remove`, `hold` (remove, held against its path), `check` (leave its check alone), `fold`, `zero N`,
//! `hold N` or `drop` (a call's result).
//! `refused CODE` marks where the checker must refuse; alone on a line, that is a marker or the end of a procedure.

use pcc_analysis::certificate::{Cell, Certificate, Integers, Step, Tag, Type};
use pcc_analysis::{Wish, certify_wishes};
use pcc_ir::{Op, Program, SourceFile, Sources};

pub const ANY: Type = Type { integers: Integers::Any, may_be_nil: true, set: None, is_stale: false };
pub const NOTHING: Type = Type { integers: Integers::None, may_be_nil: false, ..ANY };
pub const NIL: Type = Type { may_be_nil: true, ..NOTHING };

pub const fn int(constant: i64) -> Type {
    Type { integers: Integers::One(constant), ..NOTHING }
}

pub struct Case {
    text: String,
    pub program: Program,
    wishes: Vec<Wish>,
    /// The line of each of the program's statements.
    lines: Vec<usize>,
    tracks: bool,
}

/// A case on the heap that its text selects, with every cell tracked that can be.
pub fn case(text: &str) -> Case {
    Case::new(text, false)
}

pub fn paper_case(text: &str) -> Case {
    Case::new(text, true)
}

fn words(row: &str) -> Vec<&str> {
    row.split_once("//")
        .map_or(Vec::new(), |(_, comment)| comment.split([' ', ',']).filter(|word| !word.is_empty()).collect())
}

fn wish(row: &str) -> Wish {
    let (words, mut wish) = (words(row), Wish::default());
    for (at, &word) in words.iter().enumerate() {
        let operand = words.get(at + 1).and_then(|next| next.parse::<u8>().ok());
        wish.remove |= word == "remove" || (word == "hold" && operand.is_none() && !words.contains(&"check"));
        wish.leave_check |= word == "check";
        wish.hold |= word == "hold";
        wish.fold |= word == "fold";
        wish.drop_result |= word == "drop";
        wish.zero |= operand.map_or(0, |operand| 1 << operand);
    }
    wish
}

impl Case {
    fn new(text: &str, paper: bool) -> Self {
        let mut sources = Sources::default();
        sources.add(SourceFile::new("case.wp", text));
        let program = pcc_whilep::parse(&sources, &pcc_whilep::Options { paper, ..Default::default() }).unwrap();
        let line = |stmt: &pcc_ir::Stmt| sources.position(stmt.span).line as usize - 1;
        let lines: Vec<usize> = program
            .stmts()
            .map(|stmt| if matches!(stmt.op, Op::Else | Op::End) { usize::MAX } else { line(stmt) })
            .collect();
        let mut wishes = vec![Wish::default(); lines.len()];
        for (line, row) in text.lines().enumerate().filter(|(_, row)| wish(row) != Wish::default()) {
            wishes[lines.iter().position(|&other| other == line).expect("a marked line has a statement")] = wish(row);
        }
        Self { text: text.into(), program, wishes, lines, tracks: true }
    }

    /// The same with one type for each cell.
    pub fn all_fixed(self) -> Self {
        Self { tracks: false, ..self }
    }

    pub fn certificate(&self) -> Certificate {
        certify_wishes(&self.program, &self.wishes, usize::MAX, |_| self.tracks).unwrap().1
    }

    /// Checks the verdict on the best certificate for the plan. If that is a refusal, it must not rest on the
    /// certificate owning up to a stale cell.
    #[track_caller]
    pub fn check(&self) {
        self.check_altered(|_| ());
        let truth = self.certificate();
        let is_stale = |&cell: &usize| matches!(truth.cells[cell], Cell::Fixed(Type { is_stale: true, .. }));
        for cell in (0..truth.cells.len()).filter(is_stale).filter(|_| self.text.contains("refused")) {
            let mut lie = truth.clone();
            wide(&mut lie, cell).is_stale = false;
            let verdict = pcc_checker::derive(&self.program.encode(), &lie.to_bytes());
            assert!(verdict.is_err(), "accepted with cell {cell} declared fresh:\n{}", self.text);
        }
    }

    /// The best certificate is accepted, and the verdict in the text is the one on what `lie` makes of it.
    #[track_caller]
    pub fn check_lie(&self, lie: impl FnOnce(&mut Certificate)) {
        pcc_checker::derive(&self.program.encode(), &self.certificate().to_bytes()).expect("the truth is accepted");
        self.check_altered(lie);
    }

    /// The plan is sound for `other`, a program of the same shape, and its certificate is offered for this one.
    #[track_caller]
    pub fn check_certificate_of(&self, other: &Self) {
        other.check();
        self.check_altered(|certificate| *certificate = other.certificate());
    }

    /// The same, where the other program has `from` replaced by `to`, and is accepted.
    #[track_caller]
    pub fn check_as_if(&self, from: &str, to: &str) {
        assert!(self.text.contains(from));
        let text = self.text.replacen(from, to, 1).replace("refused", "");
        self.check_certificate_of(&Self {
            tracks: self.tracks,
            ..Self::new(&text, self.program.heap == pcc_ir::Heap::Paper)
        });
    }

    #[track_caller]
    pub fn check_altered(&self, alter: impl FnOnce(&mut Certificate)) {
        let (plan, mut certificate) = certify_wishes(&self.program, &self.wishes, usize::MAX, |_| self.tracks).unwrap();
        alter(&mut certificate);
        let verdict = pcc_checker::derive(&self.program.encode(), &certificate.to_bytes());
        let refusal =
            |(line, row)| Some((line, row, *words(row).iter().skip_while(|&&word| word != "refused").nth(1)?));
        let Some((line, row, code)) = self.text.lines().enumerate().find_map(refusal) else {
            let optimized = verdict.unwrap_or_else(|refusal| panic!("{refusal}\n{}", self.text));
            if self.wishes.iter().any(|&wish| wish != Wish::default()) {
                let write =
                    |index, stmt: &_, out: &mut _| plan.rewrite(index, stmt).iter().for_each(|it| it.encode(out));
                assert_eq!(optimized, self.program.encode_with(write));
            }
            return;
        };
        let Err(refusal) = verdict else { panic!("accepted:\n{}", self.text) };
        assert_eq!(refusal.code(), code, "{refusal}\n{}", self.text);
        if !row.trim_start().starts_with("//") && code != "malformed" {
            let mut lines = self.program.stmts().zip(&self.lines).filter(|(stmt, _)| stmt.op.is_statement());
            let found = lines.nth(refusal.statement().unwrap() as usize - 1).unwrap().1;
            assert_eq!(*found, line, "{refusal}\n{}", self.text);
        }
    }
}

/// The program-wide type of a cell. Globals come first, then the pool's cell, then each site's.
pub fn wide(certificate: &mut Certificate, cell: usize) -> &mut Type {
    match &mut certificate.cells[cell] {
        Cell::Fixed(wide) | Cell::Shared(wide) => wide,
        Cell::Private => panic!("cell {cell} is private"),
    }
}

/// The tag of the statement or block that is reached `index`th in the bundle's order, from 0.
pub fn tag(certificate: &mut Certificate, index: usize) -> &mut Tag {
    let tags =
        certificate.steps.iter_mut().filter_map(|step| if let Step::Rule(tag, _) = step { Some(tag) } else { None });
    tags.into_iter().nth(index).unwrap()
}

/// What the invariants add, in order.
pub fn invariants(certificate: &mut Certificate) -> Vec<&mut Type> {
    certificate
        .steps
        .iter_mut()
        .filter_map(|step| if let Step::Invariant(_, added) = step { Some(added) } else { None })
        .collect()
}

/// The steps from the `index`th tag on.
pub fn position_of_tag(certificate: &Certificate, index: usize) -> usize {
    (0..).zip(&certificate.steps).filter(|(_, step)| matches!(step, Step::Rule(..))).nth(index).unwrap().0
}
