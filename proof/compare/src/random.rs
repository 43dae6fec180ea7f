//! The random programs of the checker's own tests, with honest, forged and altered certificates.

use crate::judge::{Difference, Judge};
use crate::programs::{Generator, KINDS, Kind};
use crate::{lies, walks};
use fastrand::Rng;
use pcc_analysis::certificate::Certificate;
use pcc_analysis::{Wish, certify_wishes, optimize};
use pcc_format::bundle::Bundle;
use pcc_ir::{Heap, Program, SourceFile, Sources};
use std::collections::HashSet;

fn is_modelled(kind: &Kind) -> bool {
    let keeps_old_aborts = kind.heap == Heap::Bytes && kind.keeps_aborts && !kind.is_numbered;
    kind.heap != Heap::Paper && !kind.is_module && !keeps_old_aborts
}

/// Puts plain statements in place of those that would take most numbered programs out of the fragment.
fn inside_fragment(text: String) -> String {
    ["@number(", "@address("].iter().fold(text, |text, form| text.replace(form, "("))
}

/// The best certificate for the wishes, with all, some or none of the cells tracked, and now and then merged sites.
fn certify(rng: &mut Rng, program: &Program, wishes: &[Wish]) -> Certificate {
    let tracked = [u64::MAX, u64::MAX, rng.u64(..), 0][rng.usize(..4)];
    let set_size = if rng.u8(..4) == 0 { rng.usize(1..6) } else { usize::MAX };
    certify_wishes(program, wishes, set_size, |cell| tracked >> (cell % 64) & 1 == 1).expect("it is small").1
}

fn parse(text: &str) -> Program {
    let sources = Sources { files: vec![SourceFile::new("random.wp", text)] };
    pcc_whilep::parse(&sources, &Default::default()).expect("the generator writes whilep")
}

fn honest_certificate(program: &Program) -> Vec<u8> {
    let produced = optimize(program).expect("it is small").bundle;
    Bundle::read(&produced).expect("it was just made").certificate.to_vec()
}

/// Puts each case of one seed to the judge, once.
struct Cases<'a> {
    judge: &'a mut Judge,
    seed: u64,
    seen: HashSet<(Vec<u8>, Vec<u8>)>,
}

impl Cases<'_> {
    fn put(&mut self, program: &Program, bits: &[u8], also_runs: bool) -> Result<(), Difference> {
        let source = program.encode();
        if self.seen.insert((source.clone(), bits.to_vec())) {
            let told = |difference| format!("{difference}\nseed {}\n{}", self.seed, pcc_whilep::print(program));
            self.judge.check(&source, bits, also_runs).map_err(told)?;
        }
        Ok(())
    }

    /// A program that tries the marks, with bolder plans, altered entries, and the certificates of its look-alikes.
    fn of_marks(&mut self, rng: &mut Rng, kind: Kind) -> Result<(), Difference> {
        let is_tiny = rng.u8(..3) == 0;
        let mut generator = Generator::new(rng, kind);
        let program = parse(&inside_fragment(if is_tiny { generator.tiny_program() } else { generator.program() }));
        self.put(&program, &honest_certificate(&program), true)?;
        let honest = lies::honest_wishes(&program);
        for round in 0..6 {
            let mut wishes = honest.clone();
            (0..round % 3).for_each(|_| lies::change_wishes(rng, &mut wishes));
            let certificate = certify(rng, &program, &wishes);
            self.put(&program, &certificate.to_bytes(), false)?;
            for _ in 0..6 {
                let mut altered = certificate.clone();
                (0..rng.u8(1..3)).for_each(|_| lies::alter(rng, &mut altered));
                self.put(&program, &altered.to_bytes(), false)?;
            }
        }
        (0..2).try_for_each(|_| {
            let other = lies::look_alike(rng, &program);
            self.put(&program, &certify(rng, &other, &lies::honest_wishes(&other)).to_bytes(), false)
        })
    }

    /// A program that walks arrays, and its certificate put to programs in which one bound or operator differs.
    fn of_ranges(&mut self, rng: &mut Rng) -> Result<(), Difference> {
        let mut generator = walks::Generator::new(self.seed, usize::MAX);
        let program = parse(&inside_fragment(generator.program()));
        let certificate = honest_certificate(&program);
        self.put(&program, &certificate, true)?;
        (0..4).try_for_each(|_| {
            let other = walks::Generator::new(self.seed, rng.usize(..generator.holes)).program();
            self.put(&parse(&inside_fragment(other)), &certificate, false)
        })
    }
}

/// All the cases that `seed` gives. The seeds take each kind of program in turn, and then one that walks arrays.
pub fn compare(judge: &mut Judge, seed: u64) -> Result<(), Difference> {
    let kinds: Vec<Kind> = KINDS.into_iter().filter(is_modelled).collect();
    let (rng, mut cases) = (&mut Rng::with_seed(seed), Cases { judge, seed, seen: HashSet::new() });
    match kinds.get(seed as usize % (kinds.len() + 1)) {
        Some(&kind) => cases.of_marks(rng, kind),
        None => cases.of_ranges(rng),
    }
}
