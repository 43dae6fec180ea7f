//! The programs that are measured, and their inputs.

use anyhow::{Context, Result};
use pcc_generate::{Shape, generate};
use serde::Deserialize;
use std::fs;
use std::path::{Path, PathBuf};

const SEED: u64 = 1;
const MIXED_SIZES: [usize; 6] = [1_000, 5_000, 10_000, 50_000, 100_000, 500_000];
const LARGEST_QUICK_SIZE: usize = 50_000;
/// Each is measured at this size and at ten times it.
const UNFRIENDLY: [(Shape, usize); 6] = [
    (Shape::Procedure, 3_000),
    (Shape::Variables, 500),
    (Shape::Nested, 20),
    (Shape::Chain, 500),
    (Shape::Recursive, 300),
    (Shape::Helper, 500),
];
/// A generated program runs for about this many statements of its text, and at least `MIN_ROUNDS` rounds.
const STATEMENTS_TIMES_ROUNDS: usize = 500_000;
const MIN_ROUNDS: usize = 3;

pub struct Workload {
    pub name: String,
    pub source: PathBuf,
    /// `None` for a program of the corpus.
    pub generated: Option<Generated>,
    pub runs: Vec<Run>,
}

impl Workload {
    /// At `-O0` clang gives each temporary a local, and the peers refuse a function with more than 50,000. Finding
    /// that out would take clang a minute.
    pub fn fits_webassembly(&self) -> bool {
        let is_one_function = |shape| matches!(shape, Shape::Procedure | Shape::Variables);
        !self.generated.is_some_and(|program| is_one_function(program.shape) && program.statements > 10_000)
    }
}

#[derive(Clone, Copy)]
pub struct Generated {
    pub shape: Shape,
    pub size: usize,
    pub statements: usize,
}

#[derive(Deserialize)]
pub struct Run {
    pub stdin: String,
    /// What the corpus records from gcc.
    #[serde(rename = "source")]
    pub expected: Option<Output>,
}

/// What a run shows.
#[derive(Clone, Debug, Deserialize, PartialEq)]
pub struct Output {
    pub stdout: String,
    pub exit: i32,
}

/// The corpus, and then the generated programs, which are written to `folder`.
pub fn list(corpus: &Path, folder: &Path, quick: bool) -> Result<Vec<Workload>> {
    let mut sources = fs::read_dir(corpus)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    sources.retain(|path| path.extension().is_some_and(|ending| ending == "c"));
    sources.sort();
    fs::create_dir_all(folder)?;
    let mixed = MIXED_SIZES.into_iter().filter(|&size| !quick || size <= LARGEST_QUICK_SIZE);
    let unfriendly = UNFRIENDLY.into_iter().flat_map(|(shape, size)| [(shape, size), (shape, 10 * size)]);
    let shapes = mixed.map(|size| (Shape::Mixed, size)).chain(unfriendly);
    sources.into_iter().map(read).chain(shapes.map(|(shape, size)| write(folder, shape, size))).collect()
}

/// A program that is not measured, and is too large for a processor to learn.
pub fn decoy(folder: &Path) -> Result<Workload> {
    let (name, source) = ("decoy".into(), folder.join("decoy.c"));
    fs::write(&source, generate(Shape::Mixed, 10_000, SEED + 1).text)?;
    Ok(Workload { name, source, generated: None, runs: vec![] })
}

fn read(source: PathBuf) -> Result<Workload> {
    let path = source.with_extension("json");
    let context = || format!("cannot read {}", path.display());
    let runs = serde_json::from_slice(&fs::read(&path).with_context(context)?).with_context(context)?;
    let name = source.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    Ok(Workload { name, source, generated: None, runs })
}

fn write(folder: &Path, shape: Shape, size: usize) -> Result<Workload> {
    let name = format!("{}-{size}", shape.name());
    let source = folder.join(format!("{name}.c"));
    let program = generate(shape, size, SEED);
    fs::write(&source, program.text)?;
    let rounds = MIN_ROUNDS.max(STATEMENTS_TIMES_ROUNDS / program.statements);
    let runs = vec![Run { stdin: rounds.to_string(), expected: None }];
    Ok(Workload { name, source, generated: Some(Generated { shape, size, statements: program.statements }), runs })
}
